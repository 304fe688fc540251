"""The axial forces that a deck's beam puts on the piles beneath it (Note 501, 3.5 d and e).

`places` rise along the beam, and compression is positive. A positive moment presses the beam's far end down.
"""

import numpy as np

from corroshell.arrays import Floats
from corroshell.assess.ranges import warn


def simple_reactions(places: Floats, moments: Floats) -> Floats:
    """Each span's shear is the sum of its end moments over its length.

    An end pile gives its span all its moment. An inner one gives each side 0.6; or, with three spans, 0.5 to the
    outer and 0.7 to the inner. The Note stops there, so with more spans it warns, and keeps that pattern.
    """
    before, after = np.full((2, len(places)), 0.6)
    if len(places) > 3:
        before[[1, -2]], after[[1, -2]] = (0.5, 0.7), (0.7, 0.5)
    if len(places) > 4 and np.abs(moments).max() > 1:
        warn("The simple axial forces are given for up to three spans; beyond, the inner piles give each side 0.6.")
    before[-1] = after[0] = 1
    shears = ((after * moments)[:-1] + (before * moments)[1:]) / np.diff(places)
    return -np.diff(np.r_[0, shears, 0])


def exact_reactions(places: Floats, moments: Floats, springs: Floats, rigidity: float) -> Floats:
    """Of a continuous beam of stiffness EI, on the piles' axial springs."""
    matrix = np.diag(np.column_stack([springs, 0 * springs]).ravel())
    for first, span in enumerate(np.diff(places)):
        # The ends' rotations from the chord, for the settlement and the rotation of each.
        turns = np.array([[1 / span, 1, -1 / span, 0], [1 / span, 0, -1 / span, 1]])
        own = slice(2 * first, 2 * first + 4)
        matrix[own, own] += rigidity / span * turns.T @ np.array([[4, 2], [2, 4]]) @ turns
    return springs * np.linalg.solve(matrix, np.column_stack([0 * moments, moments]).ravel())[::2]


def carried_lengths(places: Floats, overhangs: tuple[float, float]) -> Floats:
    """The reactions to an even load of 1 on simple spans, whose ends overhang."""
    spans, (first, last) = np.diff(places), overhangs
    lengths = np.r_[first, spans / 2] + np.r_[spans / 2, last]
    if len(spans):
        lengths[:2] += np.array([1, -1]) * first**2 / (2 * spans[0])
        lengths[-2:] += np.array([-1, 1]) * last**2 / (2 * spans[-1])
    return lengths
