"""Von Mises return mapping in plane stress, with isotropic hardening.

Stress and strain are held as the coordinates of Mohr's circle, in which both the elastic law and the
yield function are diagonal:

    stress  ((s11 + s22) / 2, (s11 - s22) / 2, s12, h1, h2)
    strain  (e11 + e22, e11 - e22, 2 e12, k1, k2)

h1 and h2 are the root-mean-square values of two uniaxial stresses that vary linearly across a shell
element, its hourglass stresses. They share the yield surface, so they relax as the point flows. At a
plain material point they are zero.
"""

import math

from corroshell.arrays import Floats
from corroshell.compiled import inline, kernel
from corroshell.intrinsics import scratch

# Squared von Mises stress = sum of weight * component^2. The last two count each hourglass stress at
# its value on the element's edge.
MISES_WEIGHTS = (1.0, 3.0, 3.0, 3.0, 3.0)


@inline
def flow_stress(hardening: Floats, plastic_strain: float) -> tuple[float, float]:
    """Yield stress and its slope, from rows of (plastic strain, stress, slope from there on)."""
    row = 0
    while row + 1 < len(hardening) and plastic_strain >= hardening[row + 1, 0]:
        row += 1
    slope = hardening[row, 2]
    return hardening[row, 1] + slope * (plastic_strain - hardening[row, 0]), slope


@inline
def _plastic_increment(moduli: Floats, hardening: Floats, plastic_strain: float, trial: Floats) -> float:
    """Solve sum(w trial^2 / (yield + w modulus increment)^2) = 1, in a form that is nearly linear."""
    low, high, increment = 0.0, math.inf, 0.0
    for _ in range(100):
        strength, slope = flow_stress(hardening, plastic_strain + increment)
        total, rate = 0.0, 0.0
        for i in range(5):
            stiffness = MISES_WEIGHTS[i] * moduli[i]
            inverse = 1.0 / (strength + stiffness * increment)
            share = MISES_WEIGHTS[i] * (trial[i] * inverse) ** 2
            total += share
            rate += share * inverse * (slope + stiffness)
        step = total * (math.sqrt(total) - 1.0) / rate
        if abs(total - 1.0) < 1e-9:
            return increment + step
        if total > 1.0:
            low = increment
        else:
            high = increment
        # Newton's method can cycle round a corner of the table.
        increment = increment + step if low < increment + step < high else 0.5 * (low + high)
    return math.nan


@inline
def return_map(
    moduli: Floats, hardening: Floats, stress: Floats, plastic_strain: float, secant: Floats, flow: Floats
) -> tuple[float, float]:
    """Turn the elastic trial `stress` into the true one. Returns the new equivalent plastic strain, and c.

    The consistent tangent is diag(secant) - c outer(flow, flow). Under steep hardening c can be negative.
    """
    mises_squared = 0.0
    for i in range(5):
        mises_squared += MISES_WEIGHTS[i] * stress[i] ** 2
        secant[i], flow[i] = moduli[i], 0.0
    # The margin keeps a point that rests on the yield surface elastic, whatever the rounding.
    if mises_squared <= (1.0 + 1e-11) * flow_stress(hardening, plastic_strain)[0] ** 2:
        return plastic_strain, 0.0

    increment = _plastic_increment(moduli, hardening, plastic_strain, stress)
    strength, slope = flow_stress(hardening, plastic_strain + increment)
    multiplier = increment / strength
    resistance, lag = slope, 1.0 - slope * multiplier
    for i in range(5):
        relaxation = 1.0 / (1.0 + multiplier * MISES_WEIGHTS[i] * moduli[i])
        stress[i] *= relaxation
        secant[i] *= relaxation
        normal = MISES_WEIGHTS[i] * stress[i] / strength
        flow[i] = secant[i] * normal
        resistance += lag * flow[i] * normal
    return plastic_strain + increment, lag / resistance


@kernel
def update_point(moduli: Floats, hardening: Floats, stress: Floats, plastic_strain: float, tangent: Floats) -> float:
    """`return_map` for one point, with the tangent written out."""
    secant, flow = scratch(5), scratch(5)
    plastic_strain, softening = return_map(moduli, hardening, stress, plastic_strain, secant, flow)
    for i in range(5):
        for j in range(5):
            tangent[i, j] = -softening * flow[i] * flow[j]
        tangent[i, i] += secant[i]
    return plastic_strain
