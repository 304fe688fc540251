"""How a rigid deck shares a horizontal load among its piles (Note 501, 3.5 b)."""

import numpy as np

from corroshell.arrays import Floats
from corroshell.errors import InputError


def simple_shares(stiffness: Floats, places: Floats, force: float, line: float) -> Floats:
    """H_i = H K_i / sum K + e H K_i X_i / sum K X^2, for a force whose `line` is measured as the `places` are.

    X and e are from the centre of stiffness. Only forces along the load resist the turning.
    """
    centre = np.average(places, weights=stiffness)
    arms, shares = places - centre, stiffness / stiffness.sum()
    if np.ptp(places):
        return force * (shares + (line - centre) * stiffness * arms / np.sum(stiffness * arms**2))
    if force and abs(line - centre) > 1e-6:
        raise InputError("at: piles in one line cannot take a load that lies beside it")
    return force * shares


def exact_shares(
    stiffness: Floats, x: Floats, y: Floats, force: tuple[float, float], at: tuple[float, float]
) -> Floats:
    """The forces along x and along y, with both resisting the turning; the piles' own torsion is left out.

    About the centre of stiffness the deck turns by T / sum K r^2. That is equations 3.2 to 3.4 without their centre
    of rotation, which goes to infinity when the deck does not turn.
    """
    centre = np.average(x, weights=stiffness), np.average(y, weights=stiffness)
    torque = force[1] * (at[0] - centre[0]) - force[0] * (at[1] - centre[1])
    swing = np.array([centre[1] - y, x - centre[0]])
    turn = torque / np.sum(stiffness * swing**2)
    return np.multiply.outer(force, stiffness / stiffness.sum()) + turn * stiffness * swing
