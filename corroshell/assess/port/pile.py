"""A stepped tubular pile in layered ground."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from corroshell.arrays import Floats
from corroshell.assess.port.chang import Bending, Piece, bend
from corroshell.assess.port.segments import Segment, TubeSection
from corroshell.assess.ranges import require_non_negative, require_positive, require_within, warn
from corroshell.errors import InputError, MemberSevered

Support = Literal["end-bearing", "sand", "clay"]
_WORKING_SHARE = {"end-bearing": 1.0, "sand": 2 / 3, "clay": 1 / 2}  # of the buried length (equation 3.6)


@dataclass(frozen=True, kw_only=True)
class Layer:
    """`subgrade_modulus` is k_h in N/mm^3; 1 kgf/cm^3 is 0.0098. The last layer goes down to the toe."""

    subgrade_modulus: float
    thickness: float = math.inf

    def __post_init__(self) -> None:
        require_within(0, 1, "N/mm3", subgrade_modulus=self.subgrade_modulus)
        require_positive(thickness=min(self.thickness, 1.0))


class Response(NamedTuple):
    """To a force of 1 N across the head."""

    stiffness: float
    head_moment: float
    moments: Floats
    """The greatest magnitude in each segment."""
    depths: Floats
    """Where that is."""


@dataclass(frozen=True, kw_only=True)
class Pile:
    """By Chang's equation (Note 501, 3.5 and appendix 4), in N, mm and MPa.

    `segments` run from the head to the toe. `layers` start at the virtual ground, `free_length` below the head.
    Steel and ground are linear, and the axial force does not add to the bending. `support` says whether the pile
    bears on its end, or by friction in sand or clay. One with no metal left in a segment raises `MemberSevered`.
    """

    diameter: float
    free_length: float
    segments: Sequence[Segment]
    layers: Sequence[Layer] = ()
    youngs_modulus: float = 200e3
    fixed_head: bool = True
    support: Support = "end-bearing"

    def __post_init__(self) -> None:
        require_positive(diameter=self.diameter, youngs_modulus=self.youngs_modulus)
        require_non_negative(free_length=self.free_length)
        if not self.segments or self.edges[-1] <= self.free_length:
            raise InputError("free_length: the pile should reach below the ground")
        if max(segment.wall for segment in self.segments) > self.diameter / 2:
            raise InputError("wall: is more than half the diameter")
        if self.support not in _WORKING_SHARE:
            raise InputError(f"support: should be {' or '.join(_WORKING_SHARE)}, not {self.support!r}")
        if any(layer.thickness == math.inf for layer in self.layers[:-1]):
            raise InputError("layers: all but the last need a thickness")

    @cached_property
    def edges(self) -> Floats:
        """The depths below the head at which segments meet, with the head and the toe."""
        return np.cumsum([0.0, *(segment.length for segment in self.segments)])

    @cached_property
    def sections(self) -> list[TubeSection]:
        for segment, top in zip(self.segments, self.edges, strict=False):
            if segment.thickness <= 1e-9:
                raise MemberSevered(f"no metal is left from {top:g} to {top + segment.length:g} mm below the head")
        return [segment.section(self.diameter) for segment in self.segments]

    @cached_property
    def bending(self) -> Bending:
        """Its `piece` is the segment's number."""
        tops = self.free_length + np.cumsum([0.0, *(layer.thickness for layer in self.layers[:-1])])
        cuts = np.unique(np.r_[self.edges, tops[tops < self.edges[-1]]])
        middles, moduli = (cuts[1:] + cuts[:-1]) / 2, [0.0, *(layer.subgrade_modulus for layer in self.layers), 0.0]
        owners = np.searchsorted(self.edges[1:-1], middles)
        pieces = [
            Piece(length, self.youngs_modulus * self.sections[owner].second_moment, self.diameter * moduli[layer])
            for length, owner, layer in zip(np.diff(cuts), owners, np.searchsorted(tops, middles), strict=True)
        ]
        if not any(piece.ground for piece in pieces):
            raise InputError("layers: the pile reaches no ground that holds it")
        if (reach := sum(piece.beta * piece.length for piece in pieces)) < math.pi:
            warn(f"A pile is buried only {reach:.2f} / beta deep, under pi / beta: the ground may give way.")
        found = bend(pieces, self.fixed_head)
        return found._replace(piece=owners[found.piece])

    @cached_property
    def response(self) -> Response:
        found, (moments, depths) = self.bending, (np.zeros(len(self.segments)), self.edges[:-1].copy())
        for number in np.unique(found.piece):
            peak = np.where(found.piece == number, np.abs(found.moment), -1).argmax()
            moments[number], depths[number] = abs(found.moment[peak]), found.depth[peak]
        return Response(float(1 / found.deflection[0]), float(found.moment[0]) * self.fixed_head, moments, depths)

    @cached_property
    def axial_stiffness(self) -> float:
        """omega in N/mm: 1 / omega = sum l / (E A), the buried part counting 1, 2/3 or 1/2 (equation 3.6)."""
        above = np.diff(np.minimum(self.edges, self.free_length))
        working = above + _WORKING_SHARE[self.support] * (np.diff(self.edges) - above)
        return float(self.youngs_modulus / np.sum(working / [section.area for section in self.sections]))

    def stresses(self, axial_force: float, moments: Floats | float) -> Floats:
        """|P| / A + |M| / Z in each segment (equation 3.10)."""
        area, _, modulus = np.array(self.sections).T
        return abs(axial_force) / area + np.abs(moments) / modulus

    def aged(self, years: float) -> "Pile":
        return replace(self, segments=[segment.aged(years) for segment in self.segments])

    def repaired(self, plate: float, depth: float) -> "Pile":
        """With a plate of this thickness welded round it, from the head to a depth above the ground."""
        require_positive(plate=plate, depth=depth)
        require_within(0, self.free_length, "mm", depth=depth)

        def parts(segment: Segment, top: float) -> Iterator[Segment]:
            if (covered := min(depth - top, segment.length)) > 1e-6:
                yield replace(segment, length=covered, plate=segment.plate + plate)
            if (bare := segment.length - max(covered, 0)) > 1e-6:
                yield replace(segment, length=bare)

        pairs = zip(self.segments, self.edges.tolist(), strict=False)
        return replace(self, segments=[part for pair in pairs for part in parts(*pair)])
