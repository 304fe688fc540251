"""The walls of a built-in member as corrosion sees them, and the places on them that a case can name."""

from collections.abc import Iterator, Sequence
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import BeforeValidator, model_validator

from corroshell.schema import KeyProblem, Number, Table, plain_word
from corroshell.surfaces.damage import Span, Window


def listed(value: Any) -> Any:
    return [value] if isinstance(value, str) else value


def _plate_name(name: Any) -> Any:
    return plain_word(name).replace(" ", "_").replace("-", "_") if isinstance(name, str) else name


PlateNames = Annotated[tuple[Annotated[str, BeforeValidator(_plate_name)], ...], BeforeValidator(listed)]
COORDINATES = "x", "y", "z", "angle"
Welds = Literal["edges", "middle"] | None
"""Where a plate is welded along its first axis."""


class Axis(NamedTuple):
    """A coordinate of the member that runs over a wall."""

    name: str
    start: float
    end: float
    scale: float = 1.0
    """mm for each of its units."""

    def local(self, value: Any) -> Any:
        """In mm from the wall's edge."""
        return (value - self.start) * self.scale

    def reaches(self, span: Span) -> bool:
        return self.name == "angle" or (span[0] < self.end and span[1] > self.start)


class Wall(NamedTuple):
    """A tube's wall or a flat plate, unrolled. A surface's x and y run along its two axes."""

    name: str
    groups: tuple[str, ...]
    thickness: float
    axes: tuple[Axis, Axis]
    plane: tuple[str, float] | None = None
    """The coordinate that stands still on a plate, and its value."""
    outer_scale: float = 1.0
    """A length round a tube's outside, over the same on its mid-surface."""
    welds: Welds = None
    by_default: bool = False
    """It corrodes where no plates are named, even if it is not the first."""

    @property
    def periodic(self) -> bool:
        return self.axes[0].name == "angle"

    @property
    def size(self) -> tuple[float, float]:
        first, second = (axis.local(axis.end) for axis in self.axes)
        return first, second


def named_walls(walls: Sequence[Wall], names: Sequence[str]) -> list[Wall]:
    """With no names, the web, the only one, or all of a box. Raises `KeyProblem`."""
    known = dict.fromkeys([*(wall.name for wall in walls), *(group for wall in walls for group in wall.groups), "all"])
    for name in (name for name in names if name not in known):
        raise KeyProblem("plates", f"the member has no '{name}'; it has {', '.join(known)}")
    if not names:
        return [wall for wall in walls if wall.by_default or wall is walls[0]]
    return [wall for wall in walls if {wall.name, *wall.groups, "all"} & set(names)]


def refuse_beyond(walls: Sequence[Wall], name: str, span: Span) -> None:
    """Raises `KeyProblem` if the member has no such coordinate, or does not reach so far."""
    ends = [end for wall in walls for axis in wall.axes if axis.name == name for end in axis[1:3]]
    if not ends:
        own = dict.fromkeys(axis.name for wall in walls for axis in wall.axes)
        raise KeyProblem(name, f"is not a coordinate of this member, which has {' and '.join(own)}")
    slack = 1e-9 * (max(ends) - min(ends))
    if name != "angle" and (span[0] < min(ends) - slack or span[1] > max(ends) + slack):
        raise KeyProblem(name, f"reaches beyond the member, which runs from {min(ends):g} to {max(ends):g}")


class Place(Table):
    """A rectangle on each of some plates, by ranges of the member's coordinates. A range left out is the whole.

    A tube has `z` and `angle`, in degrees. A plate that lies across a range counts if it lies within it.
    """

    plates: PlateNames = ()
    x: tuple[Number, Number] | None = None
    y: tuple[Number, Number] | None = None
    z: tuple[Number, Number] | None = None
    angle: tuple[Number, Number] | None = None

    @model_validator(mode="after")
    def _check_ranges(self) -> Self:
        for name, (low, high) in self.ranges.items():
            if name == "angle" and not 0 < high - low <= 360:
                raise KeyProblem("angle", "should be [from, to], rising by up to 360; write [-30, 30] to cross 0")
            if low >= high:
                raise KeyProblem(name, "should be [from, to], with from below to")
        return self

    @property
    def ranges(self) -> dict[str, Span]:
        return {name: span for name in COORDINATES if (span := getattr(self, name))}

    def windows(self, walls: Sequence[Wall], default: Sequence[str]) -> Iterator[tuple[Wall, Window]]:
        """`default` names the plates if this does not. Raises `KeyProblem` for a place that is not on the member."""
        ranges, found = self.ranges, False
        for name, span in ranges.items():
            refuse_beyond(walls, name, span)
        for wall in named_walls(walls, self.plates or default):
            spans = [ranges.get(axis.name, (axis.start, axis.end)) for axis in wall.axes]
            name, level = wall.plane or ("", 0.0)
            low, high = ranges.get(name, (level, level))
            if low <= level <= high and all(map(Axis.reaches, wall.axes, spans)):
                found = True
                x, y = ((axis.local(span[0]), axis.local(span[1])) for axis, span in zip(wall.axes, spans, strict=True))
                yield wall, Window(x, y)
        if not found:
            raise KeyProblem(next(iter(ranges)), "covers no part of the plates named")
