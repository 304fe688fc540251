"""From a predicted state to equilibrium: Newton's method, keeping each factor for as long as it serves."""

import math

import numpy as np

from corroshell.fe.linear.solver import SingularMatrix
from corroshell.fe.path.balance import Balance, Move, Point
from corroshell.fe.path.secants import InverseTangent

_MAX_FACTORIZATIONS = 12  # in one attempt
_MAX_SPIN = 0.5  # radians in one correction
_MAX_DESCENTS = 80
_RELIABLE_RESIDUAL = 0.05
_LEAST_SHIFT = 1e-7
_CORRECTION_ALLOWANCE = 5  # times the tolerance
_FLOPS_PER_ITERATION = 20_000  # for each node, in the time that a factorisation would do as many


class NoEquilibrium(Exception):
    """This attempt has failed. Its message says how."""


def _refuse_collapse(point: Point) -> Point:
    if not np.isfinite(point.residual).all():
        raise NoEquilibrium("an element is crushed flat or turned inside out")
    return point


class Corrector:
    inverse: InverseTangent

    def __init__(self, balance: Balance, tolerance: float) -> None:
        self.balance, self._tolerance = balance, tolerance
        self.iterations = 0
        # The dearer a factor, the longer it is kept. Counted, not timed, so that a run repeats exactly.
        cost = balance.system.solver.plan.flops / (_FLOPS_PER_ITERATION * len(balance.motion))
        self._patience = int(min(2 + 3 * cost**0.5, 20))

    def factorise(self, start: Point, base: Point, move: Move | None = None, shift: float = 0.0) -> Point:
        """Make `inverse` that of the tangent at `base` plus `move`, and return that point.

        `shift` stiffens the tangent's diagonal by that share.
        """
        move = move or Move(np.zeros_like(base.residual), 0.0)
        point = _refuse_collapse(self.balance.at(start, base, move, with_tangent=True))
        if shift:
            assembly = self.balance.assembly
            assembly.add_to_diagonal(shift * np.abs(assembly.tangent.diagonal()).reshape(-1, 6))
        try:
            self.inverse = InverseTangent(self.balance, point)
        except SingularMatrix:
            raise NoEquilibrium("the stiffness matrix is singular") from None
        return point

    def _search(self, start: Point, point: Point, move: Move, always: bool) -> tuple[Point, float]:
        """Shorten a correction that overshoots. Yielding causes that; large rotations only seem to."""
        spin = 0.0 if self.balance.linear else float(np.abs(move.motion[:, 3:]).max())
        length = _MAX_SPIN / max(spin, _MAX_SPIN)
        trial = self.balance.at(start, point, move.times(length))
        if not (always or point.yields_since(start)):
            return trial, length
        slope = np.vdot(move.motion, point.residual)
        for _ in range(4):
            ratio = float(np.vdot(move.motion, trial.residual) / slope)
            if ratio > -0.6:
                break
            length *= max(0.2, 1 / (1 - ratio)) if np.isfinite(ratio) else 0.2
            trial = self.balance.at(start, point, move.times(length))
        return trial, length

    def _settled(self, start: Point, point: Point, correction: Move) -> bool:
        """A small residual is not enough: a thin shell can be far from equilibrium in a soft mode."""
        balance = self.balance
        allowed = _CORRECTION_ALLOWANCE * self._tolerance * self.inverse.trust**0.5
        if balance.error(point) > self._tolerance * point.force_scale:
            return False
        return balance.length(correction.motion) <= allowed * balance.length(point.since(start).motion)

    def _iterate(self, start: Point, point: Point, normal: Move | None, reach: float) -> tuple[Point, bool]:
        """As far as the present factor goes, and whether that is equilibrium.

        With no limit on `reach`, only the line search keeps the iterations from running away.
        """
        balance, best = self.balance, self.balance.error(point)
        # A straight-line prediction stretches a turning shell. A factor made there is too stiff in bending to
        # judge convergence, or stability.
        reliable = best <= _RELIABLE_RESIDUAL * point.force_scale
        for _ in range(self._patience):
            if balance.error(point) <= balance.rounding(point):
                return point, True
            self.iterations += 1
            move = self.inverse.correction(point.residual, normal)
            if self._settled(start, point, move):
                return point, reliable
            trial, length = self._search(start, point, move, always=reach == math.inf)
            if balance.length(_refuse_collapse(trial).since(start).motion) > reach:
                raise NoEquilibrium("the iterations diverge")
            self.inverse.learn(move.times(length), point.residual - trial.residual, length)
            point = trial
            if balance.error(point) > 2 * best or length < 0.06:
                break
            best = min(best, balance.error(point))
        return point, False

    def correct(self, start: Point, predicted: Move, normal: Move | None) -> Point:
        """Find equilibrium near `start` plus `predicted`: in the plane across `normal`, or at that factor."""
        balance, point = self.balance, start
        # However short the increment, it may have to mend what the tolerance left in the one before.
        travel = balance.length(start.since(balance.origin).motion)
        reach = 10 * balance.length(predicted.motion) + 0.1 * travel
        for attempt in range(_MAX_FACTORIZATIONS):
            point = self.factorise(start, point, None if attempt else predicted)
            point, converged = self._iterate(start, point, normal, reach)
            if converged:
                return point
        raise NoEquilibrium("the iterations do not converge")

    def descend(self, start: Point, predicted: Move) -> Point:
        """Find a stable equilibrium at the predicted load factor, however far off, by going downhill in energy."""
        point, shift = self.factorise(start, start, predicted), 0.0
        for _ in range(_MAX_DESCENTS):
            while self.inverse.negative_pivots and shift < 1:
                shift = max(4 * shift, _LEAST_SHIFT)
                self.factorise(start, point, shift=shift)
            point, converged = self._iterate(start, point, None, math.inf)
            if converged and not shift:
                return point
            shift = shift / 16 if shift > _LEAST_SHIFT else 0.0
            self.factorise(start, point, shift=shift)
        raise NoEquilibrium("no stable state lies beyond")
