"""Riveted joints, and the old steel that they join (Satake 2015, chapter 3)."""

import math
from dataclasses import dataclass

from corroshell.assess.ranges import require_positive, require_within, warn
from corroshell.errors import InputError

CRACKS_ABOVE = 4.0
"""The hot cracking index above which a weld is expected to crack."""


@dataclass(frozen=True, kw_only=True)
class Rivet:
    """One rivet and the plate that it bears on, in N, mm and MPa. The plate's net section and edges are not checked.

    `plate_thickness` is the least that remains on either side of the joint, the two outer plates of a double-shear
    joint counting as one. `head_left` is the share of the head's height that remains.
    """

    diameter: float
    yield_stress: float
    plate_thickness: float
    plate_yield_stress: float
    shear_planes: int = 1
    head_left: float = 1.0

    def __post_init__(self) -> None:
        require_positive(diameter=self.diameter, plate_thickness=self.plate_thickness)
        require_positive(yield_stress=self.yield_stress, plate_yield_stress=self.plate_yield_stress)
        require_within(0, 1, head_left=self.head_left)
        if self.shear_planes not in (1, 2):
            raise InputError(f"shear_planes: should be 1 or 2, not {self.shear_planes}")

    @property
    def shear_load(self) -> float:
        """n (pi d^2 / 4) f_y / sqrt 3, at which the shank yields (3.3.2)."""
        return self.shear_planes * math.pi * self.diameter**2 / 4 * self.yield_stress / math.sqrt(3)

    @property
    def bearing_load(self) -> float:
        """d t f_y, at which the plate yields (equation 3.2)."""
        return self.diameter * self.plate_thickness * self.plate_yield_stress

    @property
    def head_factor(self) -> float:
        """1 with a quarter of the head or more; below that the value with none, since nothing between was tested.

        That is 0.8 in single shear (3.5), and 0.85 in double shear (Hashimoto et al., as reported in 2.1.2).
        """
        if (
            self.shear_planes == 1
            and self.head_left < 1
            and (self.head_left < 0.25 or self.bearing_load < self.shear_load)
        ):
            warn(
                "The factor for the head comes from one test on a stiff angle. On flat plates that yield in bearing,"
                " others found 0.5 with no head, and under 0.8 with half of one."
            )
        if self.head_left >= 0.25:
            return 1.0
        if self.shear_planes == 2:
            warn("Satake tested no headless rivet in double shear; 0.85 is what he reports of others' work.")
        return 0.8 if self.shear_planes == 1 else 0.85

    @property
    def load(self) -> float:
        """The lesser of the two yield loads, times the factor for the head, which was found on ultimate loads."""
        return min(self.shear_load, self.bearing_load) * self.head_factor


def hot_cracking_index(
    *,
    carbon: float,
    manganese: float,
    phosphorus: float,
    sulphur: float,
    silicon: float = 0.0,
    nickel: float = 0.0,
    chromium: float = 0.0,
    molybdenum: float = 0.0,
    vanadium: float = 0.0,
) -> float:
    """HCS = 1000 C (S + P + Si / 25 + Ni / 100) / (3 Mn + Cr + Mo + V), in per cent by mass (equation 3.1).

    Above 4, do not weld. It is for structural steel, so a content above 5 % is refused.
    """
    require_within(0, 5, "% by mass", **locals())
    require_positive(carbon=carbon, manganese=manganese)
    impurities = sulphur + phosphorus + silicon / 25 + nickel / 100
    return 1000 * carbon * impurities / (3 * manganese + chromium + molybdenum + vanadium)
