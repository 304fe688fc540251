"""The result of a run, as plain values and arrays."""

from dataclasses import dataclass, field
from typing import Any

from corroshell.arrays import Floats, Indices
from corroshell.surfaces import Surface

FORMAT_VERSION = 1

NODE_FIELDS = ("displacement", "rotation", "reaction_force", "reaction_moment")
Frame = dict[str, Floats]
"""Fields by name: those of `NODE_FIELDS` have a row for each node, and the rest a row for each element."""


@dataclass(frozen=True, eq=False)
class Result:
    summary: dict[str, Any]
    """As in summary.json."""
    input: dict[str, Any] = field(repr=False)
    """The case with every default written out; for a deck, its name and digest."""
    curve: dict[str, Floats] = field(repr=False)
    """The columns of curve.csv."""
    nodes: Floats = field(repr=False)
    elements: Indices = field(repr=False)
    surface: Surface | None = field(repr=False)
    peak: Frame = field(repr=False)
    """The fields at the highest load; empty if no increment converged."""
    last: Frame = field(repr=False)
    restart: dict[str, Floats] = field(repr=False)
    """The solver's state at the last increment."""
    modes: Floats = field(repr=False)
    """(modes, nodes, 3): the displacements of the buckling modes, in the order of `eigenvalues`."""

    @property
    def status(self) -> str:
        """`finished`, or `stopped` if the analysis ended early. In the files of a killed run, `running`."""
        return self.summary["status"]

    @property
    def peak_load(self) -> float | None:
        """The highest load reached, in N. It is the member's strength only if `passed_peak`."""
        return self.summary["peak_load"]

    @property
    def displacement_at_peak(self) -> float | None:
        return self.summary["displacement_at_peak"]

    @property
    def passed_peak(self) -> bool | None:
        return self.summary["passed_peak"]

    @property
    def eigenvalues(self) -> list[float] | None:
        return self.summary["eigenvalues"]

    @property
    def warnings(self) -> list[str]:
        return self.summary["warnings"]

    @property
    def displacement(self) -> Floats:
        return self.curve["displacement"]

    @property
    def load(self) -> Floats:
        return self.curve["load"]
