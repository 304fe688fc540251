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
    surfaces: dict[str, Surface] = field(repr=False)
    """Of a built-in member's corroded plates by name, or of its `tube`."""
    peak: Frame = field(repr=False)
    """The fields at the highest load; empty if no increment converged."""
    last: Frame = field(repr=False)
    at_load: Frame = field(repr=False)
    """The fields at the case's `cuts.load`, between two increments; empty if there is none, or it was not reached."""
    restart: dict[str, Floats] = field(repr=False)
    """The solver's state at the last increment."""
    modes: Floats = field(repr=False)
    """(modes, nodes, 3): the displacements of the buckling modes, in the order of `eigenvalues`."""

    @property
    def surface(self) -> Surface | None:
        """The first of `surfaces`: the tube's, the plate's, or the web's if that is corroded."""
        return next(iter(self.surfaces.values()), None)

    @property
    def status(self) -> str:
        """`finished`, or `stopped` if the analysis ended early. In the files of a killed run, `running`."""
        return self.summary["status"]

    @property
    def peak_load(self) -> float | None:
        """The highest load reached, in N. It is the member's strength only if `passed_peak` or `reached_plateau`."""
        return self.summary["peak_load"]

    @property
    def displacement_at_peak(self) -> float | None:
        return self.summary["displacement_at_peak"]

    @property
    def passed_peak(self) -> bool | None:
        return self.summary["passed_peak"]

    @property
    def reached_plateau(self) -> bool | None:
        """The load has levelled off without falling."""
        return self.summary.get("reached_plateau")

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
