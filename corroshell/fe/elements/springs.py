"""The two stiffnesses of a section that stay elastic: transverse shear and drilling."""

import numpy as np

from corroshell.arrays import Floats
from corroshell.fe.elements.geometry import Geometry


def shear_stiffness(shape: Geometry, thickness: Floats, shear_modulus: Floats) -> Floats:
    """For the four edge strains, each interpolated linearly across the element (Dvorkin and Bathe's field)."""
    # Slender elements need only enough stiffness to hold the normal; more spoils the conditioning.
    stiffness = 5 / 6 * shear_modulus * thickness**3 / (thickness**2 + 0.25e-4 * shape.area)
    metric = np.linalg.inv(shape.half_sides @ shape.half_sides.transpose(0, 2, 1))
    mean = np.array([[0.5, 0.5, 0, 0], [0, 0, 0.5, 0.5]])
    slope = mean * [-1, 1, -1, 1]
    return stiffness[:, None, None] * (mean.T @ metric @ mean + slope.T @ (metric * np.eye(2)) @ slope / 3)


def drilling_stiffness(shape: Geometry, thickness: Floats, shear_modulus: Floats) -> Floats:
    """For the mean drilling strain and its three patterns.

    The mean ties the nodes' turn about the normal to the membrane's, and carries moment across kinks in a
    curved or warped mesh. It is one condition for each element, so the nodes can always meet it, and it
    can be as stiff as the membrane. The patterns would lock a thin shell or prop up a plastic one, so they
    are small beside both the bending and the membrane stiffness.
    """
    membrane = shear_modulus * thickness
    bending = membrane * thickness**2 / shape.area
    mean = membrane / (1 + shape.area / D1 / thickness**2)
    patterns = membrane / (1 / D2 + shape.area / D3 / thickness**2)
    return np.column_stack([mean, patterns, patterns, patterns])


D1, D2, D3 = 100, 1e-3, 0.1
