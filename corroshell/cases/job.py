"""What any input becomes: a model, its steps, and what the results need to know of their origin."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from corroshell.arrays import Floats, Indices
from corroshell.cases.imported import named
from corroshell.errors import InputError
from corroshell.fe import Model
from corroshell.fe.step import AnyStep
from corroshell.formats.abaqus.mesh import Names
from corroshell.surfaces import Surface


class Gauge(NamedTuple):
    """Nodes and a global degree of freedom at which a displacement and a force are read, times the sign."""

    name: str
    nodes: Indices
    dof: int
    sign: float = 1.0


def gauge(model: Model, names: Names, text: str, key: str) -> Gauge:
    """From SET:DOF, where SET is a node set in any letter case, a node's label, or INSTANCE.label."""
    name, _, dof = (part.strip() for part in text.rpartition(":"))
    if not name or dof not in list("123456"):
        raise InputError(f"{key} {text}: expected SET:DOF, with a degree of freedom from 1 to 6")
    found = names.lookup(name)
    if found is None:
        # A bare name will do where only one instance has it.
        matches = [each for prefix in names.labels if (each := names.lookup(name, prefix)) is not None]
        found = matches[0] if len(matches) == 1 else None
    nodes = named(names, name, key) if found is None or not len(found) else found
    in_holes = np.isin(nodes, model.elements) & ~model.attached[nodes]
    if in_holes.all():
        raise InputError(f"{key} {text}: touches no metal")
    return Gauge(name, nodes[~in_holes], int(dof))


@dataclass(frozen=True, eq=False)
class Job:
    title: str
    model: Model
    steps: list[AnyStep]
    input: dict[str, Any]
    """As resolved, in plain values."""
    nodes: Names
    element_fields: dict[str, Floats]
    """Constant through the analysis."""
    drive: Gauge | None = None
    """Where a case's displacement and load are read. A deck has none."""
    seed: int | None = None
    surface: Surface | None = None
    facts: dict[str, Any] = field(default_factory=dict)
    """For the summary."""
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
