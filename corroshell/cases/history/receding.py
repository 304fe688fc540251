"""The faces that a member's corrode steps go through."""

from typing import NamedTuple

import numpy as np

from corroshell.arrays import Floats
from corroshell.cases.body import Body, Losses
from corroshell.cases.corrosion import Corrosion
from corroshell.cases.history.steps import CorrodeStep


class Stations(NamedTuple):
    """Evenly along a step, after its start."""

    faces: Floats  # (stations, 2, elements)
    ages: list[float]


class Receding:
    def __init__(self, body: Body, surface: Corrosion, warnings: list[str]) -> None:
        self._body, self._surface, self._warnings = body, surface, warnings
        self.final = body.losses(surface, [])
        self._sound = Losses(0 * body.wall, 0 * body.wall, body.wall < 0)
        self._now, self._age = self._sound, 0.0

    def _share(self, start: Losses, end: Losses, share: float) -> Losses:
        top, bottom = (first + share * (last - first) for first, last in zip(start[:2], end[:2], strict=True))
        thin = self._body.wall - top - bottom <= self._surface.hole_limit(self._body.wall)
        return Losses(top, bottom, end.holes & (thin | (share == 1)))

    def _no_gain(self, losses: Losses) -> Losses:
        now, wall = self._now, self._body.wall
        top, bottom = np.maximum(losses.top, now.top), np.maximum(losses.bottom, now.bottom)
        if count := np.sum((top + bottom - losses.top - losses.bottom > 0.01 * wall) & ~losses.holes):
            self._warnings.append(
                f"Metal would return to {count:,} elements between two corrode steps. They keep the earlier loss."
            )
        gone = (top + bottom > 0) & (wall - top - bottom <= self._surface.hole_limit(wall))
        return Losses(top, bottom, losses.holes | now.holes | gone)

    def _end(self, step: CorrodeStep) -> Losses:
        if step.surface:
            own = {
                key: getattr(self._surface, key)
                for key in ("outer_share", "hole_below")
                if getattr(step.surface, key) is None
            }
            return self._body.losses(step.surface.model_copy(update=own | {"seed": self._surface.seed}), self._warnings)
        return self._share(self._sound, self.final, 1.0 if step.share is None else step.share)

    def through(self, step: CorrodeStep) -> Stations:
        """Raises `MemberSevered`."""
        ages, shares = list[float](), np.linspace(0, 1, step.stretches + 1)[1:]
        if self._surface.ageing:
            end_age = self._surface.ageing.now if step.age is None else step.age
            ages, self._age = (self._age + shares * (end_age - self._age)).tolist(), end_age
            stations = (self._body.losses(self._surface.at_age(age), []) for age in ages)
        else:
            start, end = self._now, self._no_gain(self._end(step))
            shares = shares if (end.holes & ~start.holes).any() else shares[-1:]
            stations = (self._share(start, end, share) for share in shares)
        faces = []
        for losses in stations:
            self._now = self._no_gain(losses)
            faces.append(self._body.faces(self._now, []))
        return Stations(np.array(faces), ages)
