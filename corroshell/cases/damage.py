"""Local damage in a case: further loss on top of the general corrosion."""

from collections.abc import Iterator, Sequence
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from corroshell.cases.walls import COORDINATES, Place, PlateNames, Wall, named_walls, refuse_beyond
from corroshell.schema import AnyCase, KeyProblem, NonNegative, Number, Positive, Table, Whole
from corroshell.surfaces import Surface, damage
from corroshell.surfaces.damage import Window
from corroshell.surfaces.statistics import Lengths, Share, both


class Damage(Table):
    """`outer_share` is by default that of the surface."""

    cells: ClassVar[int] = 8
    """How many cells of the grid it takes to show a size."""
    outer_share: Share | None = None

    def windows(self, walls: Sequence[Wall], default: Sequence[str]) -> Iterator[tuple[Wall, Window]]:
        raise NotImplementedError

    def detail(self, window: Window) -> tuple[float, float]:
        """The smallest size that it has in each direction."""
        return window.size

    def edges(self) -> dict[str, tuple[float, ...]]:
        """Coordinates at which the mesh should have lines."""
        return {}

    def applied(self, surface: Surface, window: Window, share: float, random: np.random.Generator) -> Surface:
        raise NotImplementedError


class _Rectangle(Place, Damage):
    def edges(self) -> dict[str, tuple[float, ...]]:
        return dict(self.ranges)


class Patch(_Rectangle):
    """An even further loss of `depth`. Its sides slope over the width `taper`."""

    depth: Positive
    taper: NonNegative = 0.0

    def applied(self, surface: Surface, window: Window, share: float, random: np.random.Generator) -> Surface:
        return surface.deepened(self.depth * damage.patch(surface.grid, window, self.taper), share)


class Groove(_Rectangle):
    """A trough along the longer side of its place: half an ellipse in section, `depth` deep in the middle."""

    cells: ClassVar[int] = 16
    depth: Positive

    def edges(self) -> dict[str, tuple[float, ...]]:
        """An element on the floor sees nearly the whole depth."""
        name, (low, high) = min(self.ranges.items(), key=lambda each: each[1][1] - each[1][0], default=("x", (0, 0)))
        return {**self.ranges, name: tuple(np.linspace(low, high, 4))}

    def applied(self, surface: Surface, window: Window, share: float, random: np.random.Generator) -> Surface:
        return surface.deepened(self.depth * damage.groove(surface.grid, window), share)


_Between = Annotated[tuple[Positive, Positive], BeforeValidator(both)]


class Pits(Place, Damage):
    """`count` half ellipsoids at random on each plate. `diameter` and `depth` may be [least, most].

    Each is on one face: the outer with the chance `outer_share`.
    """

    count: Annotated[Whole, Field(ge=1, le=100_000)]
    diameter: _Between
    depth: _Between

    def detail(self, window: Window) -> tuple[float, float]:
        return (min(self.diameter),) * 2

    def applied(self, surface: Surface, window: Window, share: float, random: np.random.Generator) -> Surface:
        grid = surface.grid
        spans = window.x if grid.periodic else np.clip(window.x, 0, grid.width), np.clip(window.y, 0, grid.length)
        low, high = np.array([*spans, sorted(self.diameter), sorted(self.depth), (0, 1)]).T
        drawn = random.uniform(low, high, (self.count, 5))
        for face, own in (1.0, drawn[drawn[:, 4] < share]), (0.0, drawn[drawn[:, 4] >= share]):
            surface = surface.deepened(damage.pits(grid, own[:, :2], own[:, 2], own[:, 3]), face)
        return surface


class Hole(_Rectangle):
    """Right through: the ellipse within its place, or the whole rectangle."""

    cells: ClassVar[int] = 32
    shape: Annotated[Literal["ellipse", "rectangle"], AnyCase] = "ellipse"

    def applied(self, surface: Surface, window: Window, share: float, random: np.random.Generator) -> Surface:
        return surface.deepened(surface.wall * damage.opening(surface.grid, window, self.shape == "ellipse"), share)


class Parting(Damage):
    """The web is gone for a `height` beside one flange, over the range `x`."""

    x: tuple[Number, Number]
    height: Positive = 15.0
    flange: Annotated[Literal["bottom", "top"], AnyCase] = "bottom"

    @model_validator(mode="after")
    def _check_range(self) -> Self:
        if self.x[0] >= self.x[1]:
            raise KeyProblem("x", "should be [from, to], with from below to")
        return self

    def as_hole(self, walls: Sequence[Wall]) -> Hole:
        """Raises `KeyProblem`."""
        if walls[0].name != "web":
            raise KeyProblem("flange", "this member has none")
        if self.height >= (top := walls[0].axes[1].end):
            raise KeyProblem("height", f"is not less than the web's, {top:g}")
        z = (0.0, self.height) if self.flange == "bottom" else (top - self.height, top)
        return Hole(plates=("web",), x=self.x, z=z, shape="rectangle", outer_share=self.outer_share)


class ThinSpot(Damage):
    """A smooth further loss, `depth` exp(-(distance / radius)^2). `radius` may be one for each direction."""

    cells: ClassVar[int] = 4
    plates: PlateNames = ()
    x: Number | None = None
    y: Number | None = None
    z: Number | None = None
    angle: Number | None = None
    depth: Positive
    radius: Lengths

    def windows(self, walls: Sequence[Wall], default: Sequence[str]) -> Iterator[tuple[Wall, Window]]:
        centre: dict[str, Any] = {name: getattr(self, name) for name in COORDINATES if getattr(self, name) is not None}
        for name, value in centre.items():
            refuse_beyond(walls, name, (value, value))
        for wall in named_walls(walls, self.plates or default):
            for axis in (axis for axis in wall.axes if axis.name not in (*centre, "angle")):
                raise KeyProblem(axis.name, "missing")
            x, y = (axis.local(centre.get(axis.name, 0.0)) for axis in wall.axes)
            yield (
                wall,
                Window(
                    (x - self.radius[0] / 2, x + self.radius[0] / 2), (y - self.radius[1] / 2, y + self.radius[1] / 2)
                ),
            )

    def applied(self, surface: Surface, window: Window, share: float, random: np.random.Generator) -> Surface:
        return surface.with_thin_spot((sum(window.x) / 2, sum(window.y) / 2), self.radius, self.depth, share)
