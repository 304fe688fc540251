"""From a predicted state to equilibrium: Newton's method, with BFGS updates while a factor still serves."""

from typing import NamedTuple

import numpy as np

from corroshell.arrays import Floats
from corroshell.fe.linear.solver import BlockSolver, SingularMatrix
from corroshell.fe.path.balance import Balance, Move, Point

_MAX_FACTORIZATIONS = 12
import os

DEBUG = os.environ.get("DEBUG")


class NoEquilibrium(Exception):
    """This attempt has failed. Its message says how."""


class _Secant(NamedTuple):
    move: Move
    drop: Floats  # of the residual
    inverse_work: float


class Corrector:
    def __init__(self, balance: Balance, solver: BlockSolver, tolerance: float) -> None:
        self.balance, self._solver, self._tolerance = balance, solver, tolerance
        self.iterations = 0
        self.negative_pivots = 0
        self._secants: list[_Secant] = []
        self._rate: Move | None = None
        # Counted, not timed, so that a run repeats exactly. An iteration costs as much as 20,000 flops a node.
        cost = solver.plan.flops / (20_000 * len(balance.lengths) / 6 * len(balance.ramp.held))
        self._patience = int(min(2 + cost**0.5 * PAT, 20))

    def tangent(self, point: Point) -> Move:
        """The path's direction at a converged point, for a unit load factor, if no point goes on yielding."""
        self.factorise(point, point)
        return self._unit_response(point)

    def factorise(self, start: Point, point: Point) -> None:
        self.balance.at(start, point, Move(np.zeros_like(point.residual), 0.0), with_tangent=True)
        self._factorise()

    def _factorise(self) -> None:
        self._secants, self._rate = [], None
        try:
            self.negative_pivots = self._solver.factorise(
                self.balance.assembly.tangent, self.balance.ramp.held
            )
        except SingularMatrix:
            raise NoEquilibrium("the stiffness matrix is singular") from None

    def _unit_response(self, point: Point) -> Move:
        if self._rate is None:
            motion = self.balance.ramp.motion
            load = self.balance.load_rate(point) - self.balance.stiffness_force(motion)
            self._rate = Move(self._solver.solve(load) + motion, 1.0)
        return self._rate

    def _correction(self, point: Point, normal: Move | None) -> Move:
        """The two-loop BFGS recursion round the factor. Every term keeps to the plane that `normal` defines."""
        residual, shares = point.residual, []
        for secant in reversed(self._secants):
            shares.append(secant.inverse_work * float(np.vdot(secant.move.motion, residual)))
            residual = residual - shares[-1] * secant.drop
        move = Move(self._solver.solve(residual), 0.0)
        if normal is not None:
            rate = self._unit_response(point)
            move = move.plus(-normal.dot(move) / (normal.dot(rate) or np.nan), rate)
        for secant, share in zip(self._secants, reversed(shares), strict=True):
            move = move.plus(
                share - secant.inverse_work * float(np.vdot(secant.drop, move.motion)), secant.move
            )
        return move

    def _search(self, start: Point, point: Point, move: Move) -> tuple[Point, Move]:
        """Shorten a correction that overshoots. Yielding causes that; large rotations only seem to."""
        trial = self.balance.at(start, point, move)
        if np.array_equal(point.history.plastic_strain, start.history.plastic_strain):
            return trial, move
        slope, length = np.vdot(move.motion, point.residual), 1.0
        for _ in range(4):
            ratio = float(np.vdot(move.motion, trial.residual) / slope)
            if ratio > -LS:
                break
            length *= max(0.2, 1 / (1 - ratio)) if np.isfinite(ratio) else 0.2
            trial = self.balance.at(start, point, move.times(length))
        if DEBUG and length < 1:
            print("      ls", length)
        return trial, move.times(length)

    def _remember(self, move: Move, drop: Floats) -> None:
        work = float(np.vdot(move.motion, drop))
        if work > 0:
            self._secants.append(_Secant(move, drop, 1 / work))

    def correct(self, start: Point, predicted: Move, normal: Move | None) -> Point:
        """Find equilibrium near `start + predicted`: in the plane across `normal`, or at that load factor."""
        balance = self.balance
        point = balance.at(start, start, predicted, with_tangent=True)
        self._refuse_collapse(point)
        self._factorise()
        for _ in range(_MAX_FACTORIZATIONS):
            best = first = balance.error(point)
            for age in range(self._patience):
                if balance.error(point) <= balance.rounding(point):
                    return point
                move = self._correction(point, normal)
                self.iterations += 1
                travelled = balance.length(point.since(start).motion)
                if DEBUG:
                    print(
                        "    ",
                        age,
                        "%.2e %.2e"
                        % (balance.error(point) / point.force_scale, balance.length(move.motion) / travelled),
                        self.negative_pivots,
                    )
                if (
                    balance.error(point) <= self._tolerance * point.force_scale
                    and balance.length(move.motion) <= self._tolerance * travelled
                ):
                    return point
                trial, move = self._search(start, point, move)
                self._refuse_collapse(trial)
                if balance.length(trial.since(start).motion) > 10 * balance.length(predicted.motion):
                    raise NoEquilibrium("the iterations diverge")
                self._remember(move, point.residual - trial.residual)
                point = trial
                if balance.error(point) > GROW * best:
                    break
                best = min(best, balance.error(point))
            self.factorise(start, point)
        raise NoEquilibrium("the iterations do not converge")

    @staticmethod
    def _refuse_collapse(point: Point) -> None:
        if not np.isfinite(point.residual).all():
            raise NoEquilibrium("an element is crushed flat or turned inside out")


PAT, LS, GROW = 3, 0.6, 2.0
