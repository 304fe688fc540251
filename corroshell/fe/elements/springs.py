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
    can be as stiff as the membrane, up to a few hundred times the bending stiffness. The patterns would lock
    a thin shell or prop up a plastic one, so they are a thousandth of that.
    """
    membrane, stoutness = shear_modulus * thickness, thickness**2 / shape.area
    mean = membrane * stoutness / (stoutness + 0.01)
    return np.outer(mean, [1.0, 1e-3, 1e-3, 1e-3])
