"""A length of tubular pile with an even loss."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

from corroshell.assess.ranges import require_non_negative, require_positive


class TubeSection(NamedTuple):
    area: float
    second_moment: float
    section_modulus: float


@dataclass(frozen=True, kw_only=True)
class Segment:
    """`loss` is off the outside of the as-built `wall`, and grows at `rate` a year. In mm.

    `plate` is the thickness of a repair welded round the as-built outside. It acts with what is left beneath it,
    and corrodes in its place.
    """

    length: float
    wall: float
    loss: float = 0.0
    rate: float = 0.0
    plate: float = 0.0

    def __post_init__(self) -> None:
        require_positive(length=self.length, wall=self.wall)
        require_non_negative(loss=self.loss, rate=self.rate, plate=self.plate)

    @property
    def thickness(self) -> float:
        return max(self.wall - self.loss, 0.0) + self.plate

    def aged(self, years: float) -> "Segment":
        require_non_negative(years=years)
        eaten = min(self.rate * years, self.plate)
        return replace(self, plate=self.plate - eaten, loss=self.loss + self.rate * years - eaten)

    def section(self, diameter: float) -> TubeSection:
        outside = diameter / 2
        rings = [(outside - self.wall, outside - min(self.loss, self.wall))]
        rings += [(outside, outside + self.plate)] * bool(self.plate)
        second_moment = math.pi / 4 * sum(outer**4 - inner**4 for inner, outer in rings)
        area = math.pi * sum(outer**2 - inner**2 for inner, outer in rings)
        return TubeSection(area, second_moment, second_moment / rings[-1][1])
