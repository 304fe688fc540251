"""Between Cartesian components (11, 22, 12) and the Mohr coordinates that the kernels work in."""

import numpy as np

from corroshell.arrays import Floats
from corroshell.materials.plasticity import MISES_WEIGHTS

# Rows are Mohr coordinates. The same matrix takes strain one way and stress the other.
STRAIN_TO_MOHR = np.array([[1.0, 1, 0], [1, -1, 0], [0, 0, 1], [0, 0, 0], [0, 0, 0]])


def cartesian_stress(mohr: Floats) -> Floats:
    return mohr @ STRAIN_TO_MOHR


def mohr_stress(cartesian: Floats) -> Floats:
    return (cartesian * [0.5, 0.5, 1.0]) @ STRAIN_TO_MOHR.T


def von_mises(mohr: Floats) -> Floats:
    """The von Mises stress at the point itself, where the hourglass stresses are zero."""
    return np.sqrt(mohr[..., :3] ** 2 @ MISES_WEIGHTS[:3])
