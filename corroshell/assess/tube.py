"""The compressive strength of a corroded tube, by Plantema's formula."""

import math
from dataclasses import asdict, dataclass

from corroshell.assess.ranges import require_positive
from corroshell.errors import InputError

BAND_DEVIATIONS = 0.8
"""The representative thickness is the worst band's mean less so many of its deviations."""
_STOCKY, _SLENDEREST = 0.119, 0.355


def band_length(radius: float, wall: float) -> float:
    """3 sqrt(R t), over which a buckle forms."""
    return 3 * math.sqrt(radius * wall)


@dataclass(frozen=True, kw_only=True)
class Plantema:
    """P = 2 pi R t f_y, times 0.723 + 0.0330 / R_t above R_t = 0.119 (Satake 2015, equations 5.3 to 5.5).

    R_t = 1.65 (f_y / E) (R / t), and must be at most 0.355. In N, mm and MPa; R is the outer radius. It is the
    strength of a short length in pure compression. t is the representative thickness: of a scan, the worst band's
    mean less 0.8 deviations; of a survey, the mean less 1.8. The thesis's Table 2.6 prints 2R for R in R_t.
    """

    radius: float
    yield_stress: float
    youngs_modulus: float = 200e3

    def __post_init__(self) -> None:
        require_positive(**asdict(self))

    @property
    def _scale(self) -> float:
        """R_t t"""
        return 1.65 * self.yield_stress / self.youngs_modulus * self.radius

    def slenderness(self, thickness: float) -> float:
        """R_t"""
        if not thickness >= self._scale / _SLENDEREST:
            raise InputError(
                f"thickness: the formula holds from {self._scale / _SLENDEREST:.3g} mm, not {thickness:.3g}"
            )
        return self._scale / thickness

    def reduction(self, thickness: float) -> float:
        """The strength over the squash load of this thickness."""
        slenderness = self.slenderness(thickness)
        return min(1.0, 0.723 + 0.0330 / slenderness) if slenderness > _STOCKY else 1.0

    def load(self, thickness: float) -> float:
        return 2 * math.pi * self.radius * thickness * self.yield_stress * self.reduction(thickness)

    def thickness(self, load: float) -> float:
        """The even wall that carries this load: the inverse of `load`, in the same range."""
        squashed, bend = load / (2 * math.pi * self.radius * self.yield_stress), 0.0330 / self._scale
        thickness = max(squashed, (math.sqrt(0.723**2 + 4 * bend * max(squashed, 0)) - 0.723) / (2 * bend))
        self.load(thickness)
        return thickness
