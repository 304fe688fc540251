"""Other authors' rules, as Satake (2015) lists them in Table 2.6. In N, mm and MPa.

The table gives no ranges of validity. Each function refuses what has no meaning, and warns of what cannot be so.
"""

import math

from corroshell.assess.ranges import require_non_negative, require_positive, require_within, warn
from corroshell.assess.tube import BAND_DEVIATIONS
from corroshell.assess.web import plate_buckling_stress
from corroshell.errors import InputError

__all__ = [
    "DEVIATIONS",
    "bending_ratio",
    "column_curve",
    "column_ratio",
    "compression_ratio",
    "ductility",
    "effective_thickness",
    "plate_slenderness",
    "stress_concentration",
    "tension_yield_load",
]

DEVIATIONS = {
    "tension yield": -0.7,
    "compression": -1.0,
    "flange buckling, correlated surface": 2.0,
    "flange buckling, aged surface": 1.0,
    "plate buckling, wavy surface": 0.0,
    "tube, thinnest section": -0.6,
    "tube, worst band": -BAND_DEVIATIONS,
    "shear buckling, even corrosion": 0.0,
}
"""For each purpose, how many deviations are added to the mean thickness."""


def effective_thickness(purpose: str, mean_thickness: float, deviation: float) -> float:
    """The mean and `DEVIATIONS[purpose]` deviations, which must come to more than 0.

    Those above the mean go with their authors' buckling curves, which the table does not give.
    """
    if purpose not in DEVIATIONS:
        raise InputError(f"purpose: should be one of {'; '.join(DEVIATIONS)}")
    require_positive(mean_thickness=mean_thickness)
    require_non_negative(deviation=deviation)
    thickness = mean_thickness + DEVIATIONS[purpose] * deviation
    require_positive(**{f"the effective thickness for {purpose}": thickness})
    return thickness


def tension_yield_load(mean_thickness: float, deviation: float, width: float, yield_stress: float) -> float:
    """(t - 0.7 s) B f_y, from tests on corroded plates."""
    require_positive(width=width, yield_stress=yield_stress)
    return effective_thickness("tension yield", mean_thickness, deviation) * width * yield_stress


def ductility(variation: float) -> float:
    """The elongation over that at yield, 1 / (0.03 + 0.7 V). V is the thickness's deviation over its mean, up to 1."""
    require_within(0, 1, variation=variation)
    return 1 / (0.03 + 0.7 * variation)


def stress_concentration(variation: float) -> float:
    """K_t = 2.919 + 0.379 ln V, for fatigue. V, as in `ductility`, must give at least 1."""
    require_within(math.exp(-1.919 / 0.379), 1, variation=variation)
    return 2.919 + 0.379 * math.log(variation)


def plate_slenderness(
    thickness: float,
    width: float,
    k: float,
    yield_stress: float,
    youngs_modulus: float = 200e3,
    poisson_ratio: float = 0.3,
) -> float:
    """R = (b / t) sqrt(12 (1 - nu^2) f_y / (pi^2 k E)), with which to enter a sound plate's buckling curve."""
    require_positive(thickness=thickness, width=width, k=k, yield_stress=yield_stress, youngs_modulus=youngs_modulus)
    require_within(0, 0.5, poisson_ratio=poisson_ratio)
    return math.sqrt(yield_stress / plate_buckling_stress(k, thickness, width, youngs_modulus, poisson_ratio))


def compression_ratio(slenderness: float) -> float:
    """The strength over the yield stress, (0.628 / lambda)^1.04 - 0.083 and at most 1, on the thickness t - s.

    From tests on plates cut from a girder. It is refused where it falls to 0, and warns where it is above Euler's.
    """
    require_positive(slenderness=slenderness)
    ratio = min(1.0, (0.628 / slenderness) ** 1.04 - 0.083)
    if ratio <= 0:
        raise InputError(f"slenderness: the curve leaves no strength at {slenderness:g}; it is sqrt(f_y / f_cr)")
    if ratio > slenderness**-2:
        warn(f"At a slenderness of {slenderness:g} the compression curve is above the elastic buckling stress.")
    return ratio


def column_curve(slenderness: float) -> float:
    """A sound column's strength over its squash load: 0.186 l^3 - 0.657 l^2 + 0.179 l + 1, and at most 1.

    Up to l = 2.2, beyond which the cubic rises again.
    """
    require_within(0, 2.2, slenderness=slenderness)
    return min(1.0, 0.186 * slenderness**3 - 0.657 * slenderness**2 + 0.179 * slenderness + 1)


def column_ratio(area_loss: float, slenderness: float | None = None) -> float:
    """A corroded column's strength over its squash load as built, where `area_loss` is the worst section's share.

    (1 - 0.833 a) times `column_curve`; without a slenderness 0.966 - 0.805 a, which is that of a stocky column.
    It warns where that is more than the worst section can carry.
    """
    require_within(0, 1, area_loss=area_loss)
    ratio = 0.966 - 0.805 * area_loss if slenderness is None else (1 - 0.833 * area_loss) * column_curve(slenderness)
    if ratio > 1 - area_loss:
        warn(f"The column rule gives {ratio:.3f} of the squash load; the worst section yields at {1 - area_loss:.3f}.")
    return ratio


def bending_ratio(area_loss: float) -> float:
    """A composite I-girder's bending strength over that as built, 1 - 0.468 a, for a share a lost at mid-span.

    It always warns: the table does not say of which area a is the share, and the rule leaves 53 % when all is lost.
    """
    require_within(0, 1, area_loss=area_loss)
    warn(
        "The bending rule is for a composite I-girder. Its source does not say of which area the loss is a share,"
        " and it leaves 53 % when all is lost: check it against the section's plastic moment."
    )
    return 1 - 0.468 * area_loss
