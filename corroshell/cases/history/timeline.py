"""How far corrosion has gone at each point of an analysis."""

from typing import NamedTuple

import numpy as np

from corroshell.arrays import Floats


class Period(NamedTuple):
    """One step. The rest are at even load factors from 0 to 1; `ages` is empty if the member does not age."""

    kind: str
    ages: list[float]
    mean_losses: list[float]
    """In mm, over the elements that corrode."""


class Timeline(NamedTuple):
    periods: list[Period]
    built: Floats
    """(2, elements): the faces before any loss."""
    severed: bool = False
    """The history ends where the member is about to be corroded right through, and no analysis follows."""

    def at(self, step: int, factor: float) -> dict[str, float]:
        period, final = self.periods[step - 1], self.periods[-1].mean_losses[-1]
        found = {
            name: float(np.interp(factor, np.linspace(0, 1, len(values)), values))
            for name, values in {"age": period.ages, "mean_loss": period.mean_losses}.items()
            if values
        }
        return found | {"loss_share": found["mean_loss"] / final if final else 1.0}
