"""The yield load of a girder's web and stiffeners over a bearing."""

import math
from dataclasses import asdict, dataclass

from corroshell.assess.ranges import require_non_negative, require_positive
from corroshell.assess.web import plate_buckling_stress


@dataclass(frozen=True, kw_only=True)
class Bearing:
    """By the two formulas of Liu, Miyashita and Nagai, in N, mm and MPa.

    The thicknesses are those that remain, taken as even over the length that carries the load, and that length
    must lie within the girder. `stiffener_width` is the sum of both sides'.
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

    def __post_init__(self) -> None:
        require_non_negative(**asdict(self))
        require_positive(web_height=self.web_height, yield_stress=self.yield_stress, youngs_modulus=self.youngs_modulus)

    @property
    def stiffener_load(self) -> float:
        """B_s t_s f_s, where f_s is the lesser of the yield stress and the buckling stress with k = 4.

        The paper's equation 3 has the web's thickness in the buckling stress; its Table 1 needs the stiffener's.
        """
        buckling = plate_buckling_stress(
            4, self.stiffener_thickness, self.web_height, self.youngs_modulus, self.poisson_ratio
        )
        return self.stiffener_width * self.stiffener_thickness * min(self.yield_stress, buckling)

    @property
    def load_by_spreading(self) -> float:
        """(5 (t_f + r) + t_b) t_w f_y, and the stiffeners'."""
        length = 5 * (self.flange_thickness + self.weld) + self.sole_plate_length
        return length * self.web_thickness * self.yield_stress + self.stiffener_load

    @property
    def load_by_mechanism(self) -> float:
        """(2 t_f sqrt(B_c t_w) + t_b t_w) f_y, and the stiffeners': with hinges in the flange."""
        hinges = 2 * self.flange_thickness * math.sqrt(self.flange_width * self.web_thickness)
        return (hinges + self.sole_plate_length * self.web_thickness) * self.yield_stress + self.stiffener_load
