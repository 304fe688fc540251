"""Order and analyse once; then factorise and solve many times."""

from typing import Any

import numpy as np
from scipy import sparse

from corroshell.arrays import Flags, Floats
from corroshell.fe.linear.fronts import SINGULAR, Factor, factorise_fronts
from corroshell.fe.linear.ordering import dissect
from corroshell.fe.linear.packs import MARGIN
from corroshell.fe.linear.substitution import backward, forward
from corroshell.fe.linear.tree import analyse
from corroshell.fe.team import Team


class SingularMatrix(ArithmeticError):
    """The factor cannot be used."""


class BlockSolver:
    """Solves K x = b for the unknowns that are not held. Vectors are shaped (nodes, 6)."""

    def __init__(self, graph: sparse.csr_array, coordinates: Floats, team: Team) -> None:
        """`graph` has an entry for each block of K, the diagonal included, in the order of K's blocks."""
        self.plan = analyse(graph, dissect(graph, coordinates), team.size)
        self.factorizations = 0
        self._team = team
        tree = self.plan.tree
        self._largest = 6 * int((np.diff(tree.first) + np.diff(tree.border_start)).max()) + MARGIN
        self._place, self._updates = np.argsort(tree.order), np.empty(0)
        swaps, inertia = np.zeros(6 * len(coordinates), dtype=np.int32), np.zeros(len(tree.children), dtype=np.int64)
        self._factor = Factor(np.empty(0), swaps, inertia)
        self._held: Flags = np.zeros((len(coordinates), 6), dtype=bool)
        self._compile()

    def _compile(self) -> None:
        """Both precisions at once, on no fronts, so that no later analysis has to wait for the other."""
        for none in np.empty(0, np.float32), np.empty(0):
            tree, factor, status = self.plan.tree, self._factor._replace(panels=none), np.zeros(1, np.int32)
            factorise_fronts(tree, (0, 0), (np.empty((0, 6, 6)), self._held), factor, (none, none, status))
            forward(tree, (0, 0), factor, (none, none, none), status)
            backward(tree, (0, 0), factor, none, none)

    def _reserve(self, precision: type[np.floating[Any]]) -> None:
        if not len(self._updates) or self._updates.dtype != precision:
            self._updates = np.zeros(self.plan.work_size, precision)
            self._factor = self._factor._replace(panels=np.zeros(self.plan.tree.panel_start[-1], precision))

    def factorise(self, matrix: sparse.bsr_array, held: Flags, single: bool = False) -> int:
        """Factorise a symmetric matrix, and return the number of its negative eigenvalues.

        A factor in `single` precision takes half the time and memory; see `error` for whether it will do.
        """
        tree = self.plan.tree

        def factorise_run(run: tuple[int, int]) -> None:
            spare = np.empty(np.diff(tree.panel_start[run[0] : run[1] + 1]).max(), self._updates.dtype)
            work = self._updates, spare, np.zeros(1, dtype=np.int32)
            factorise_fronts(tree, run, (matrix.data, held), self._factor, work)

        self._reserve(np.float32 if single else np.float64)
        self._held = held
        self.factorizations += 1
        for runs in self.plan.rounds:
            self._team.each(factorise_run, runs)
        inertia = self._factor.inertia
        if (inertia == SINGULAR).any():
            raise SingularMatrix
        # Pivoting stays within a front, so an indefinite factor is not stable by construction.
        if (inertia >= 0).any():
            solution, residual, scale = self._probe(matrix)
            size = np.sqrt(solution.size / 2) + np.linalg.norm(solution * scale)
            if not np.linalg.norm(residual / scale) <= (1e-4 if single else 1e-8) * size:
                raise SingularMatrix
        return int(inertia[inertia > 0].sum())

    def _probe(self, matrix: sparse.bsr_array) -> tuple[Floats, Floats, Floats]:
        """The solution for a rough load of the unknowns' own scale, its residual, and that scale."""
        scale = np.sqrt(np.abs(matrix.diagonal())).reshape(-1, 6)
        scale[self._held | (scale == 0)] = 1.0
        load = scale * np.random.default_rng(0).uniform(-1, 1, scale.shape)
        solution = self.solve(load)
        return solution, np.where(self._held, 0.0, load - (matrix @ solution.ravel()).reshape(-1, 6)), scale

    def error(self, matrix: sparse.bsr_array) -> float:
        """The relative error of the latest factor in the softest modes, where it is largest."""
        solution, residual, scale = self._probe(matrix)
        return float(np.linalg.norm(self.solve(residual) * scale) / (np.linalg.norm(solution * scale) or 1.0))

    def solve(self, load: Floats) -> Floats:
        """The solution by the latest factor, with zeros where it is held."""
        tree, factor, precision = self.plan.tree, self._factor, self._updates.dtype
        load = np.where(self._held, 0.0, load)
        size = max(load.max(), -load.min()) or 1.0  # keeps any units within the range of single precision
        values = (load / size).astype(precision, copy=False).take(tree.order, axis=0).ravel()
        borders = np.empty(6 * len(tree.border), precision)

        def room() -> Floats:
            return np.zeros(self._largest, precision)

        for runs in self.plan.rounds:
            self._team.each(
                lambda run: forward(tree, run, factor, (values, borders, room()), np.zeros(1, np.int32)), runs
            )
        for runs in reversed(self.plan.rounds):
            self._team.each(lambda run: backward(tree, run, factor, values, room()), runs)
        return np.multiply(values.reshape(-1, 6).take(self._place, axis=0), size, dtype=float)
