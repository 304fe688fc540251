"""The section of a corroded wall of U or Z sheet piles (Note 501, 4.4)."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

from corroshell.assess.beam import CrossSection
from corroshell.assess.ranges import require_finite, require_non_negative, require_positive
from corroshell.errors import InputError, MemberSevered


@dataclass(frozen=True, kw_only=True)
class SheetPile:
    """One wave of the wall, as two flanges and two sloping webs, in mm. Results are for 1 mm of wall.

    `pitch` is the wave's length, which is two piles, and `depth` is over both flanges. The losses are on the sea's side
    of the flange that stands out to sea and of the recessed one; the webs lose their mean, as the Note allows. The
    interlocks add no metal, and do not slip. The Note's charts for makers' sections are lost. A flange or web
    that is corroded through raises `MemberSevered`: the fill escapes, whatever the stress.
    """

    pitch: float
    depth: float
    flange_width: float
    flange_thickness: float
    web_thickness: float
    seaward_loss: float = 0.0
    recessed_loss: float = 0.0

    def __post_init__(self) -> None:
        require_positive(pitch=self.pitch, depth=self.depth, flange_width=self.flange_width)
        require_positive(flange_thickness=self.flange_thickness, web_thickness=self.web_thickness)
        require_non_negative(seaward_loss=self.seaward_loss, recessed_loss=self.recessed_loss)
        if self.flange_width > self.pitch / 2:
            raise InputError("flange_width: is more than half the pitch, which is that of a whole wave of two piles")
        if self.depth <= 2 * self.flange_thickness:
            raise InputError("depth: is no more than the two flanges")

    @cached_property
    def _wave(self) -> CrossSection:
        """Heights run from the land to the sea."""
        flange, web = self.flange_thickness, self.web_thickness - (self.seaward_loss + self.recessed_loss) / 2
        if min(web, flange - self.seaward_loss, flange - self.recessed_loss) <= 0:
            raise MemberSevered("the wall is corroded through")
        rise = self.depth - flange
        webs = 2 * web * math.hypot(rise, self.pitch / 2 - self.flange_width) / rise
        tops = flange - self.recessed_loss, rise, self.depth - self.seaward_loss
        return CrossSection([self.flange_width, webs, self.flange_width], [0, flange, rise], tops)

    @property
    def area(self) -> float:
        return self._wave.area / self.pitch

    @property
    def second_moment(self) -> float:
        return self._wave.second_moment / self.pitch

    @property
    def section_modulus(self) -> float:
        """The lesser of the two faces', in mm^3/mm, which is also cm^3/m."""
        return self.second_moment / max(self._wave.centroid, self.depth - self.seaward_loss - self._wave.centroid)

    def stress(self, moment: float) -> float:
        """|M| / Z in MPa, for a moment in N mm/mm; 1 kN m/m is 1000."""
        require_finite(moment=moment)
        return abs(moment) / self.section_modulus

    def aged(self, years: float, seaward_rate: float, recessed_rate: float) -> "SheetPile":
        require_non_negative(years=years, seaward_rate=seaward_rate, recessed_rate=recessed_rate)
        seaward, recessed = self.seaward_loss + seaward_rate * years, self.recessed_loss + recessed_rate * years
        return replace(self, seaward_loss=seaward, recessed_loss=recessed)
