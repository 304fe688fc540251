"""A circular tube along z, and its mesh."""

import math
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from corroshell.arrays import Floats, Indices
from corroshell.cases.walls import Axis, Wall
from corroshell.fe import Support
from corroshell.schema import AnyCase, KeyProblem, Positive, Table, Whole

End = Annotated[Literal["clamped", "pinned", "free"], AnyCase]
_HELD = {"clamped": (1, 2, 3, 4, 5, 6), "pinned": (1, 2, 3), "free": ()}
_MAX_ELEMENTS = 2_000_000


class Tube(Table):
    """Its base is at z = 0, and its top is pushed down evenly. Angles run from the x axis towards y.

    The rim of a `clamped` end can neither move nor turn; a `pinned` rim can turn, but stays in its plane;
    a `free` top is pushed down but not otherwise held.
    """

    type: Annotated[Literal["tube"], AnyCase] = "tube"
    outer_diameter: Positive
    wall: Positive
    length: Positive
    elements_around: Annotated[Whole, Field(ge=8)] = 160
    elements_along: Annotated[Whole, Field(ge=2)] = 150
    base: End = "clamped"
    top: End = "clamped"

    @model_validator(mode="after")
    def _check_proportions(self) -> Self:
        if self.base == "free":
            raise KeyProblem("base", "with a free base the tube is free to move: it would slide along z unloaded")
        if self.wall < 0.05:
            raise KeyProblem("wall", f"{self.wall:g} mm is too thin to be meant; sizes are in mm")
        if self.wall > self.outer_diameter / 5:
            raise KeyProblem("wall", "is over a fifth of outer_diameter, too thick for a shell; sizes are in mm")
        if self.length < 2 * self.wall:
            raise KeyProblem("length", "is under twice the wall; sizes are in mm")
        if self.elements_around * self.elements_along > _MAX_ELEMENTS:
            raise KeyProblem("elements_along", f"times elements_around is over the limit of {_MAX_ELEMENTS:,}")
        return self

    @property
    def radius(self) -> float:
        """Of the as-built mid-surface."""
        return (self.outer_diameter - self.wall) / 2

    @property
    def size(self) -> tuple[float, float]:
        """Of the unrolled mid-surface."""
        return 2 * math.pi * self.radius, self.length

    def walls(self) -> list[Wall]:
        axes = Axis("angle", 0.0, 360.0, math.radians(self.radius)), Axis("z", 0.0, self.length)
        return [Wall("tube", (), self.wall, axes, outer_scale=self.outer_diameter / 2 / self.radius)]

    def lines(self) -> tuple[Floats, Floats]:
        """The mesh lines on the unrolled mid-surface; the seam comes twice."""
        width, length = self.size
        return np.linspace(0, width, self.elements_around + 1), np.linspace(0, length, self.elements_along + 1)

    def rings(self) -> Indices:
        """Node numbers, indexed [along, around]."""
        return np.arange((self.elements_along + 1) * self.elements_around).reshape(-1, self.elements_around)

    def nodes(self, bulge: Floats | float) -> Floats:
        """With a radial `bulge` at each node, indexed [along, around]."""
        around, along = self.lines()
        angle, z = np.meshgrid(around[:-1] / self.radius, along)
        radius = self.radius + bulge
        return np.stack([radius * np.cos(angle), radius * np.sin(angle), z], axis=-1).reshape(-1, 3)

    def elements(self) -> Indices:
        """Their first axis runs round the tube, their second along it, and their normal points outwards."""
        here = self.rings()
        beside = np.roll(here, -1, axis=1)
        return np.stack([here[:-1], beside[:-1], beside[1:], here[1:]], axis=-1).reshape(-1, 4)

    def supports(self) -> list[Support]:
        ends = (self.rings()[0], self.base), (self.rings()[-1], self.top)
        return [Support(nodes, _HELD[end]) for nodes, end in ends if end != "free"]
