"""What any input becomes: a model, its steps, and what the results need to know of their origin."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from corroshell.arrays import Floats, Indices
from corroshell.fe import Model, Step
from corroshell.surfaces import Surface


class Drive(NamedTuple):
    """Where a case's displacement and load are read: the mean and the sum over nodes, times the sign."""

    nodes: Indices
    dof: int
    sign: float


@dataclass(frozen=True, eq=False)
class Job:
    model: Model
    steps: list[Step]
    input: dict[str, Any]
    """As resolved, in plain values."""
    drive: Drive
    seed: int
    surface: Surface
    element_fields: dict[str, Floats]
    """Constant through the analysis."""
    facts: dict[str, Any]
    """For the summary."""
    warnings: list[str] = field(default_factory=list)
