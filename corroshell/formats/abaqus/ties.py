"""Where the nodes of one surface lie on another."""

from typing import NamedTuple

import numpy as np
import scipy

from corroshell.arrays import Floats, Indices
from corroshell.fe.elements.geometry import ETA, XI

_SIGNS = np.array([XI, ETA])


class Feet(NamedTuple):
    """For each point, the nearest place on the facets."""

    corners: Indices
    weights: Floats
    distance: Floats
    facet_size: Floats


def _shape_functions(natural: Floats) -> Floats:
    return np.prod(1 + natural[..., None] * _SIGNS, axis=-2) / 4


def nearest_feet(points: Floats, nodes: Floats, facets: Indices) -> Feet:
    """`facets` are rows of four nodes, which repeat for a triangle, an edge or a point."""
    candidates = scipy.spatial.KDTree(nodes[facets].mean(axis=1)).query(
        points, k=list(range(1, min(12, len(facets)) + 1))
    )[1]
    corners = nodes[facets[candidates]]
    natural = np.zeros((*candidates.shape, 2))
    for _ in range(25):
        # One coordinate at a time, so that the result stays the nearest when it reaches an edge.
        for axis in 0, 1:
            miss = points[:, None] - np.einsum("pck,pckx->pcx", _shape_functions(natural), corners)
            slopes = _SIGNS[axis] * (1 + natural[..., [1 - axis]] * _SIGNS[1 - axis]) / 4
            along = np.einsum("pck,pckx->pcx", slopes, corners - corners[:, :, :1])
            step = np.sum(miss * along, axis=2) / np.maximum(np.sum(along**2, axis=2), 1e-300)
            natural[..., axis] = np.clip(natural[..., axis] + step, -1, 1)
    weights = _shape_functions(natural)
    distance = np.linalg.norm(points[:, None] - np.einsum("pck,pckx->pcx", weights, corners), axis=2)
    best = np.arange(len(points)), distance.argmin(axis=1)
    weights = np.where(weights[best] < 1e-7, 0.0, weights[best])
    size = np.linalg.norm(np.ptp(corners[best], axis=1), axis=1)
    return Feet(facets[candidates[best]], weights / weights.sum(axis=1, keepdims=True), distance[best], size)
