"""All that an analysis needs to go on from an increment, and the same as named arrays."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from corroshell.arrays import Floats
from corroshell.fe.elements.corotation import Placement
from corroshell.fe.elements.section import History
from corroshell.fe.loading import Loads
from corroshell.fe.path.balance import Standing
from corroshell.fe.path.stations import Bookmark


class Tally(NamedTuple):
    """Sums since the analysis began."""

    work: Floats  # by each of the 18 strains
    most_work: float
    damped_work: float = 0.0
    iterations: int = 0
    factorizations: int = 0


class Checkpoint(NamedTuple):
    step: int
    number: int
    stretch: int
    step_start: Standing | None
    """None at rest."""
    stretch_start: Standing | None
    """None in a step's first stretch."""
    now: Standing
    bookmark: Bookmark
    tally: Tally

    def arrays(self) -> dict[str, Floats]:
        found: dict[str, Any] = {"increment": [self.step, self.number, self.stretch]}
        for prefix, standing in ("", self.now), ("step.", self.step_start), ("stretch.", self.stretch_start):
            if standing:
                own = standing.place._asdict() | standing.history._asdict() | standing.loads._asdict()
                own |= {"force_scale": standing.force_scale, "fictitious": standing.fictitious}
                found |= {prefix + name: values for name, values in own.items() if values is not None}
        found |= {f"path.{name}": value for name, value in (self.bookmark._asdict() | self.tally._asdict()).items()}
        return {name: np.asarray(values) for name, values in found.items()}

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Floats]) -> "Checkpoint":
        def read(kind: Any, prefix: str) -> Any:
            values = (np.asarray(arrays[prefix + name]) for name in kind._fields)
            return kind(*(each if each.ndim else each.item() for each in values))

        def standing(prefix: str) -> Standing:
            place, history, loads = (read(kind, prefix) for kind in (Placement, History, Loads))
            return Standing(
                place, history, loads, float(arrays[f"{prefix}force_scale"]), arrays.get(f"{prefix}fictitious")
            )

        step, number, stretch = arrays["increment"].tolist()
        first, second = (
            standing(prefix) if f"{prefix}force_scale" in arrays else None for prefix in ("step.", "stretch.")
        )
        return cls(step, number, stretch, first, second, standing(""), read(Bookmark, "path."), read(Tally, "path."))
