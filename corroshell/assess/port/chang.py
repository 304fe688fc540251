"""Chang's equation, EI y'''' + E_s y = 0, on a pile made of even pieces (Note 501, appendix 4).

The Note solves for all the coefficients of exp(+-beta x) at once, which overflows on a long pile. Here the stiffness
of what lies below is carried up from the toe, by exact steps no longer than 1 / beta, and the deflection back down.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from corroshell.arrays import Floats, Indices

_DIED_OUT = 40.0  # times 1 / beta: what is left of the deflection there is below rounding
_STATIONS = 41  # in a step: a peak of the moment between two of them is missed by under 0.02 %
_POWERS = np.arange(28)
_FACTORIALS = np.array([float(math.factorial(power)) for power in _POWERS])


class Piece(NamedTuple):
    length: float
    rigidity: float
    """EI"""
    ground: float
    """E_s = B k_h, which is 0 above the ground."""

    @property
    def beta(self) -> float:
        return (self.ground / (4 * self.rigidity)) ** 0.25

    def transfer(self, distances: Floats) -> Floats:
        """exp(A x), which takes y, y', M = EI y'' and V = M' down by each distance. A^4 is a number."""
        rates = np.diag([1, 1 / self.rigidity, 1], 1) + np.diag([-self.ground], -3)
        reach = -self.ground / self.rigidity * distances[:, None] ** 4
        terms = reach ** (_POWERS // 4) * distances[:, None] ** (_POWERS % 4) / _FACTORIALS
        powers = np.array([np.linalg.matrix_power(rates, power) for power in range(4)])
        return np.tensordot(terms.reshape(len(distances), -1, 4).sum(axis=1), powers, 1)


class Bending(NamedTuple):
    """Under a force of 1 N at the head, at stations from the head down. Each piece has stations at both its ends."""

    depth: Floats
    deflection: Floats
    moment: Floats
    """Positive at a fixed head."""
    piece: Indices


def _steps(pieces: Sequence[Piece]) -> Iterator[tuple[int, float]]:
    left = _DIED_OUT
    for number, piece in enumerate(pieces):
        length = min(piece.length, left / piece.beta) if piece.beta else piece.length
        count = max(1, math.ceil(piece.beta * length))
        yield from [(number, length / count)] * count
        left -= piece.beta * length
        if left < 1e-9:
            return


def bend(pieces: Sequence[Piece], fixed_head: bool) -> Bending:
    """The toe is free of moment and shear. A fixed head slides without turning."""
    steps, below, upward = list(_steps(pieces)), np.zeros((2, 2)), []
    for number, length in reversed(steps):
        # The state at the step's top, for each unit movement of its foot.
        top = pieces[number].transfer(np.array([-length]))[0] @ np.vstack([np.eye(2), below])
        to_foot = np.linalg.inv(top[:2])
        below = top[2:] @ to_foot
        upward.append((below, to_foot))
    movement = np.array([1 / below[1, 0], 0]) if fixed_head else np.linalg.solve(below, [0, 1])
    depths, states, start = [], [], 0.0
    for (number, length), (below, to_foot) in zip(steps, reversed(upward), strict=True):
        stations = np.linspace(0, length, _STATIONS)
        states.append(pieces[number].transfer(stations) @ np.r_[movement, below @ movement])
        depths.append(start + stations)
        movement, start = to_foot @ movement, start + length
    deflection, _, moment, _ = np.concatenate(states).T
    return Bending(np.concatenate(depths), deflection, -moment, np.repeat([step[0] for step in steps], _STATIONS))
