"""The yield load of a girder's web and stiffeners over a bearing."""

import math
from dataclasses import asdict, dataclass

from corroshell.assess.ranges import require_non_negative, require_positive, require_within
from corroshell.assess.web import plate_buckling_stress
from corroshell.errors import InputError


@dataclass(frozen=True, kw_only=True)
class Bearing:
    """By the two formulas of Liu, Miyashita and Nagai, in N, mm and MPa.

    The thicknesses are those that remain, taken as even over the length that carries the load. That length must lie
    within the girder, which is checked if `overhang`, from the bearing's middle to the girder's end, is given.
    `stiffener_width` is the sum of both sides'. `yield_stress` is the web's, and by default that of all.
    """

    web_thickness: float
    web_height: float
    flange_thickness: float
    flange_width: float
    sole_plate_length: float
    yield_stress: float
    stiffener_thickness: float = 0.0
    stiffener_width: float = 0.0
    weld: float = 0.0
    youngs_modulus: float = 200e3
    poisson_ratio: float = 0.3
    flange_yield_stress: float | None = None
    stiffener_yield_stress: float | None = None
    overhang: float | None = None

    def __post_init__(self) -> None:
        given = {name: value for name, value in asdict(self).items() if value is not None}
        require_non_negative(**given)
        require_positive(**{name: given[name] for name in given if name.endswith(("stress", "modulus", "height"))})
        require_within(0, 0.5, poisson_ratio=self.poisson_ratio)

    @property
    def stiffener_buckling_stress(self) -> float:
        """With k = 4. The paper's equation 3 has the web's thickness here; its Table 1 needs the stiffener's."""
        return plate_buckling_stress(
            4, self.stiffener_thickness, self.web_height, self.youngs_modulus, self.poisson_ratio
        )

    @property
    def stiffener_load(self) -> float:
        """B_s t_s f_s, where f_s is the lesser of the yield stress and the buckling stress."""
        stress = min(self.stiffener_yield_stress or self.yield_stress, self.stiffener_buckling_stress)
        return self.stiffener_width * self.stiffener_thickness * stress

    @property
    def spreading_length(self) -> float:
        """5 (t_f + r) + t_b"""
        return 5 * (self.flange_thickness + self.weld) + self.sole_plate_length

    @property
    def mechanism_length(self) -> float:
        """t_b + 2 t_f sqrt(B_c f_fy / (t_w f_wy)), between the flange's outer hinges; t_b if no web is left."""
        if not self.web_thickness:
            return self.sole_plate_length
        flange = self.flange_width * (self.flange_yield_stress or self.yield_stress)
        reach = self.flange_thickness * math.sqrt(flange / (self.web_thickness * self.yield_stress))
        return self.sole_plate_length + 2 * reach

    def _load(self, length: float) -> float:
        if self.overhang is not None and length / 2 > self.overhang:
            raise InputError(
                f"overhang: the formula needs {length / 2:.0f} mm of girder each side of the bearing,"
                f" not {self.overhang:g}"
            )
        return length * self.web_thickness * self.yield_stress + self.stiffener_load

    @property
    def load_by_spreading(self) -> float:
        """(5 (t_f + r) + t_b) t_w f_wy, and the stiffeners'."""
        return self._load(self.spreading_length)

    @property
    def load_by_mechanism(self) -> float:
        """2 t_f sqrt(B_c t_w f_wy f_fy) + t_b t_w f_wy, and the stiffeners': with hinges in the flange."""
        return self._load(self.mechanism_length)
