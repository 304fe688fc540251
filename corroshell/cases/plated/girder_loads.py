"""The loads on a girder's top flange."""

from typing import Self

import numpy as np
from pydantic import StrictBool, model_validator

from corroshell.arrays import Floats
from corroshell.cases.plated.ibeam import IBeam
from corroshell.cases.plated.member import Rig, standing
from corroshell.cases.plated.plating import Plating
from corroshell.fe import Link, PointLoad
from corroshell.schema import KeyProblem, NonNegative, Number, Positive, Table
from corroshell.surfaces.damage import Span


class GirderLoad(Table):
    """Downwards: a `force` at the station `x`, or a load `per_length` over the range `x`, by default the whole.

    A force acts through a stiff pad across the flange, `length` long. If it `tilts`, it lets the flange twist.
    """

    x: Number | tuple[Number, Number] | None = None
    force: Positive | None = None
    per_length: Positive | None = None
    length: NonNegative = 0.0
    tilts: StrictBool = True

    @model_validator(mode="after")
    def _check_kind(self) -> Self:
        if (self.force is None) == (self.per_length is None):
            raise KeyProblem("force", "give this or per_length")
        if isinstance(self.x, float) != (self.force is not None):
            raise KeyProblem("x", "should be one station for a force, and [from, to] for a load per_length")
        if self.per_length and (self.length or not self.tilts):
            raise KeyProblem("length" if self.length else "tilts", "is for a force")
        return self

    def span(self, whole: Span) -> Span:
        if isinstance(self.x, int | float):
            return self.x - self.length / 2, self.x + self.length / 2
        return self.x or whole

    def total(self, whole: Span) -> float:
        low, high = self.span(whole)
        return self.force or (self.per_length or 0.0) * (high - low)

    def shear(self, stations: Floats, whole: Span, bearings: tuple[float, ...]) -> Floats:
        """By statics, on two bearings."""
        (low, high), (left, right) = self.span(whole), bearings
        on_right = ((low + high) / 2 - left) / (right - left)
        passed = np.clip((stations - low) / max(high - low, 1e-9), 0, 1)
        return self.total(whole) * ((1 - on_right) * (stations > left) + on_right * (stations > right) - passed)


class Pads:
    """Turns loads into forces on nodes. Loads at one station share a pad."""

    def __init__(self, girder: IBeam, mesh: Plating, rig: Rig) -> None:
        self._girder, self._mesh, self._rig = girder, mesh, rig
        self._pads: dict[Span, int] = {}

    def node(self, load: GirderLoad) -> int:
        """On top of the flange, where the force acts."""
        girder, mesh, span = self._girder, self._mesh, load.span(self._girder.extent)
        if span not in self._pads:
            x, top = sum(span) / 2, girder.web_height
            leader = girder.junction(mesh, "top", x, "the load")
            under = np.setdiff1d(mesh.select("top_flange", "cover_plates", x=span, z=top), [leader])
            self._pads[span] = mesh.add_node((x, 0.0, top + girder.depth_outside("top", x) * load.tilts))
            name = f"the pad at x = {x:g}"
            self._rig.constraints += [Link(self._pads[span], leader, name=name), Link(under, leader, [3], name=name)]
            self._rig.hold(np.array([leader] * (not load.tilts)), [4])
        return self._pads[span]

    def forces(self, load: GirderLoad) -> PointLoad:
        whole = self._girder.extent
        if load.force:
            return PointLoad(self.node(load), 3, -load.force)
        line = standing(self._mesh.select("top_flange", x=load.span(whole), y=0.0), "a distributed load")
        return PointLoad(line, 3, -load.total(whole) * self._mesh.shares(line, "x", load.span(whole)))
