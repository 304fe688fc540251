"""The two stiffnesses of a section that stay elastic: transverse shear and drilling."""

import numpy as np

from corroshell.arrays import Flags, Floats
from corroshell.fe.elements.geometry import ETA, XI, XI_ETA, Geometry


def shear_stiffness(shape: Geometry, thickness: Floats, shear_modulus: Floats, triangles: Flags) -> Floats:
    """For the four edge strains, each interpolated linearly across the element (Dvorkin and Bathe's field)."""
    # Slender elements need only enough stiffness to hold the normal; more spoils the conditioning.
    stiffness = 5 / 6 * shear_modulus * thickness**3 / (thickness**2 + 0.25e-4 * shape.area)
    metric = np.linalg.inv(shape.half_sides @ shape.half_sides.transpose(0, 2, 1))
    mean = np.array([[0.5, 0.5, 0, 0], [0, 0, 0.5, 0.5]])
    slope = mean * [-1, 1, -1, 1]
    weights = mean.T @ metric @ mean + slope.T @ (metric * np.eye(2)) @ slope / 3
    weights[triangles] = _triangle_weights(shape.half_edges()[triangles], shape.area[triangles], thickness[triangles])
    return stiffness[:, None, None] * weights


def _triangle_weights(half_edges: Floats, area: Floats, thickness: Floats) -> Floats:
    """A uniform shear and a circulating one. Triangles have more edges to a node, and lock unless eased."""
    circulation = np.array([1.0, 0, -1, 1])
    uniform = np.linalg.solve(half_edges[:, [0, 2]], np.eye(4)[[0, 2]] - np.outer([1, -1], circulation) / 3)
    squares = 4 * np.sum(half_edges**2, axis=2)
    swirl = (squares.sum(axis=1) / (36 * area**2))[:, None, None] * np.outer(circulation, circulation)
    easing = thickness**2 / (thickness**2 + 0.1 * squares.max(axis=1, initial=0))
    return easing[:, None, None] * (uniform.transpose(0, 2, 1) @ uniform + swirl)


def drilling_stiffness(shape: Geometry, thickness: Floats, shear_modulus: Floats, triangles: Flags) -> Floats:
    """For the mean drilling strain and its three patterns.

    The mean ties the nodes' turn about the normal to the membrane's, and carries moment across kinks in a
    curved or warped mesh. It is one condition for each element, so the nodes can always meet it, and it
    can be as stiff as the membrane, up to a few hundred times the bending stiffness. The patterns would lock
    a thin shell or prop up a plastic one, so they are a thousandth of that. There are two triangles to a
    node, so theirs is a hundredth, at each corner alike.
    """
    membrane, stoutness = shear_modulus * thickness, thickness**2 / shape.area
    mean = membrane * stoutness / (stoutness + 0.01)
    corners = np.array([np.ones(4), XI, ETA, XI_ETA])[:, :3]
    weights = np.where(triangles[:, None, None], 0.01 * corners @ corners.T / 3, np.diag([1.0, 1e-3, 1e-3, 1e-3]))
    return mean[:, None, None] * weights
