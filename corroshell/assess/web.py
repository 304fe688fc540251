"""The shear strength of a corroded web panel."""

import math

from corroshell.assess.ranges import require_non_negative, require_positive


def plate_buckling_stress(k: float, thickness: float, width: float, youngs_modulus: float, poisson: float) -> float:
    return k * math.pi**2 * youngs_modulus * (thickness / width) ** 2 / (12 * (1 - poisson**2))


def shear_buckling_stress(
    thickness: float, length: float, height: float, youngs_modulus: float = 200e3, poisson_ratio: float = 0.3
) -> float:
    """k pi^2 E (t / b)^2 / (12 (1 - nu^2)) in MPa, for an elastic, simply supported panel; sizes in mm.

    b is the shorter side and a the longer, and k = 5.34 + 4 (b / a)^2 (Satake 2015, equation 6.4).
    """
    require_positive(thickness=thickness, length=length, height=height, youngs_modulus=youngs_modulus)
    short, long = sorted((length, height))
    return plate_buckling_stress(5.34 + 4 * (short / long) ** 2, thickness, short, youngs_modulus, poisson_ratio)


def web_shear_ratio(
    mean_thickness: float,
    deviation: float,
    length: float,
    height: float,
    yield_stress: float,
    youngs_modulus: float = 200e3,
    poisson_ratio: float = 0.3,
) -> float:
    """The shear strength over the shear yield stress, on the smallest section of the web (Satake 2015, 6.4.2).

    The thickness is the mean less the deviation, both of the corroded part, and must be above 0. With
    lambda = sqrt(tau_y / tau_cr) the ratio is 1 up to 0.6, then 1 - 0.614 (lambda - 0.6) up to sqrt 2, and then
    1 / lambda^2. The thesis prints 1 / lambda, which would jump from 0.50 to 0.71.
    """
    require_non_negative(deviation=deviation)
    require_positive(**{"mean_thickness less deviation": mean_thickness - deviation}, yield_stress=yield_stress)
    buckling = shear_buckling_stress(mean_thickness - deviation, length, height, youngs_modulus, poisson_ratio)
    slenderness = math.sqrt(yield_stress / math.sqrt(3) / buckling)
    return min(1.0, 1 - 0.614 * (slenderness - 0.6)) if slenderness <= math.sqrt(2) else slenderness**-2
