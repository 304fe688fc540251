"""The metal that repairs add: further elements on the member's own nodes."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from corroshell import fe
from corroshell.arrays import Flags, Floats, Indices
from corroshell.cases.body import Body, WalledBody
from corroshell.cases.history.steps import RepairStep
from corroshell.cases.walls import named_walls
from corroshell.schema import KeyProblem

_THINNEST_FILL = 0.02  # of the wall


class Repairs:
    """Each layer keeps its own stresses, which one section with a step in them could not."""

    def __init__(self, model: fe.Model, body: Body) -> None:
        self._model, self._body = model, body
        self.sections: list[fe.Section] = []
        self.beneath: Indices = np.zeros(0, dtype=int)
        """For each added element, the member's own that it lies on."""
        self.faces: Floats = np.zeros((2, 0))
        self.step_of: list[int] = []

    def _layers(self, step: RepairStep, now: Floats) -> Iterator[tuple[Flags, Floats, Floats]]:
        chosen, wall = self._body.within(step, step.elements), self._body.wall
        if not chosen.any():
            raise KeyProblem("thickness" if step.thickness else "restore", "its place holds no element's middle")
        bottom, top = self._body.offset - wall / 2, self._body.offset + wall / 2
        if step.thickness and step.face != "inner":
            yield chosen, top, top + step.thickness
        if step.thickness and step.face != "outer":
            yield chosen, bottom - step.thickness, bottom
        if step.restore:
            inner, outer = np.where(now[1] > now[0], now, bottom)
            yield chosen & (top - outer > _THINNEST_FILL * wall), outer, top
            yield chosen & (inner - bottom > _THINNEST_FILL * wall), bottom, inner

    def _parts(self, step: RepairStep) -> Indices:
        if not isinstance(self._body, WalledBody):
            raise KeyProblem("parts", "are for the built-in members only")
        walls = list(self._body.meshed)
        try:
            parts = named_walls(walls, step.parts)
        except KeyProblem as problem:
            raise KeyProblem("parts", str(problem)) from None
        for wall in (wall for wall in parts if wall.welds or wall is walls[0]):
            raise KeyProblem("parts", f"the member cannot stand without its {wall.name}")
        return np.flatnonzero(np.isin(self._body.wall_of, [walls.index(wall) for wall in parts]))

    def add(self, step: RepairStep, number: int, now: Floats) -> Indices:
        """On the faces as they are `now`. Returns the elements that enter. Raises `KeyProblem`."""
        first = len(self._model.elements) + len(self.beneath)
        for chosen, bottom, top in self._layers(step, now) if step.thickness or step.restore else ():
            for kind, section in enumerate(self._model.sections):
                if len(own := np.flatnonzero(chosen & (self._model.section_of == kind))):
                    added = len(self._model.elements) + len(self.beneath) + np.arange(len(own))
                    layer = replace(section, bottom=bottom[own], top=top[own], elements=added, initial_stress=0.0)
                    self.sections.append(replace(layer, steel=step.steel or section.steel))
                    self.beneath, self.faces = (
                        np.r_[self.beneath, own],
                        np.hstack([self.faces, [bottom[own], top[own]]]),
                    )
                    self.step_of += [number] * len(own)
        added = np.arange(first, len(self._model.elements) + len(self.beneath))
        return np.r_[self._parts(step), added] if step.parts else added
