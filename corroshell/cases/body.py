"""A member's elements as built, and how any surface falls on them."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from corroshell.arrays import Flags, Floats, Indices
from corroshell.cases.averaging import averaged
from corroshell.cases.corroding import Corroding
from corroshell.cases.corrosion import Corrosion
from corroshell.cases.pieces import hole_doubts, pieces, spanning
from corroshell.cases.walls import Place, Wall
from corroshell.errors import MemberSevered
from corroshell.surfaces import Surface


class Losses(NamedTuple):
    """For each element."""

    top: Floats
    bottom: Floats
    holes: Flags


class Body:
    def __init__(self, elements: Indices, wall: Floats, offset: Floats) -> None:
        self.elements, self.wall, self.offset = elements, wall, offset

    def losses(self, table: Corrosion, warnings: list[str]) -> Losses:
        raise NotImplementedError

    def within(self, place: Place, sets: Sequence[str]) -> Flags:
        """The elements whose middles are in a place of a built-in member, or in the sets of an imported one."""
        raise NotImplementedError

    def _carrying(self, holes: Flags, piece_of: Indices) -> Flags:
        raise NotImplementedError

    def faces(self, losses: Losses, warnings: list[str]) -> Floats:
        """(2, elements): bottom and top. They meet in holes, and in what those cut loose. Raises `MemberSevered`."""
        solid, bottom = ~losses.holes, self.offset - self.wall / 2 + losses.bottom
        if losses.holes.any():
            solid = self._carrying(losses.holes, piece_of := pieces(self.elements, solid))
            warnings += hole_doubts(self.elements, losses.holes, solid, piece_of)
        return np.array([bottom, bottom + (self.wall - losses.top - losses.bottom) * solid])


class WalledBody(Body):
    """Of a built-in member. Each wall's elements follow those of the one before, row by row."""

    def __init__(
        self,
        elements: Indices,
        meshed: dict[Wall, tuple[Floats, Floats]],
        offsets: Sequence[float],
        ends: list[list[Indices]],
    ) -> None:
        """The mesh lines are in mm from each wall's edges. A piece carries load if it joins all of one of `ends`."""
        self.meshed, self._ends = meshed, ends
        self.wall_of = np.repeat(np.arange(len(meshed)), [(len(x) - 1) * (len(y) - 1) for x, y in meshed.values()])
        walls = np.array([wall.thickness for wall in meshed])
        super().__init__(elements, walls[self.wall_of], np.array(offsets)[self.wall_of])

    def each(self) -> Iterator[tuple[Wall, tuple[Floats, Floats], Flags]]:
        for number, (wall, lines) in enumerate(self.meshed.items()):
            yield wall, lines, self.wall_of == number

    def averaged(self, surfaces: dict[str, Surface], table: Corrosion, warnings: list[str]) -> Losses:
        (top, bottom), holes = np.zeros((2, len(self.wall))), np.zeros(len(self.wall), dtype=bool)
        for wall, lines, own in self.each():
            if surface := surfaces.get(wall.name):
                limit, name = table.hole_limit(wall.thickness), "the surface" if wall.periodic else f"the {wall.name}"
                top[own], bottom[own], holes[own], doubts = averaged(surface, lines, limit, name)
                warnings += doubts
        return Losses(top, bottom, holes)

    def losses(self, table: Corrosion, warnings: list[str]) -> Losses:
        corroding = Corroding(table, list(self.meshed))
        surfaces = corroding.surfaces()
        warnings += corroding.warnings
        return self.averaged(surfaces, table, warnings)

    def within(self, place: Place, sets: Sequence[str]) -> Flags:
        chosen, windows = np.zeros(len(self.wall), dtype=bool), dict(place.windows(list(self.meshed), ()))
        for wall, lines, own in (each for each in self.each() if each[0] in windows):
            x, y = ((edges[1:] + edges[:-1]) / 2 - span[0] for edges, span in zip(lines, windows[wall], strict=True))
            x, (width, length) = x % wall.size[0] if wall.periodic else x, windows[wall].size
            chosen[own] = np.outer((y >= 0) & (y <= length), (x >= 0) & (x <= width)).ravel()
        return chosen

    def _carrying(self, holes: Flags, piece_of: Indices) -> Flags:
        main, *others = (spanning(self.elements, piece_of, ~holes, ends) for ends in self._ends)
        if not main.any():
            gap = (
                "the wall is lost right round the tube"
                if next(iter(self.meshed)).periodic
                else "the holes cut right through the member"
            )
            raise MemberSevered(f"surface: {gap}, so no load can pass along it")
        return np.any([main, *others], axis=0)
