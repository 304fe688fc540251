"""Order and analyse once; then factorise and solve many times."""

import numpy as np
from scipy import sparse

from corroshell.arrays import Flags, Floats
from corroshell.fe.linear.fronts import SINGULAR, Factor, factorise_fronts
from corroshell.fe.linear.ordering import dissect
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
        self._updates = np.empty(self.plan.work_size)
        self._factor = Factor(
            panels=np.empty(tree.panel_start[-1]),
            swaps=np.zeros(6 * len(coordinates), dtype=np.int32),
            inertia=np.zeros(len(tree.children), dtype=np.int64),
        )
        self._held: Flags = np.zeros((len(coordinates), 6), dtype=bool)

    def factorise(self, matrix: sparse.bsr_array, held: Flags) -> int:
        """Factorise a symmetric matrix, and return the number of its negative eigenvalues."""
        tree = self.plan.tree

        def factorise_run(run: tuple[int, int]) -> None:
            spare = np.empty(np.diff(tree.panel_start[run[0] : run[1] + 1]).max())
            work = self._updates, spare, np.zeros(1, dtype=np.int32)
            factorise_fronts(tree, run, (matrix.data, held), self._factor, work)

        self._held = held
        self.factorizations += 1
        for runs in self.plan.rounds:
            self._team.each(factorise_run, runs)
        inertia = self._factor.inertia
        if (inertia == SINGULAR).any():
            raise SingularMatrix
        if (inertia >= 0).any():
            self._check_residual(matrix)
        return int(inertia[inertia > 0].sum())

    def _check_residual(self, matrix: sparse.bsr_array) -> None:
        """Pivoting stays within a front, so an indefinite factor is not stable by construction."""
        scale = np.sqrt(np.abs(matrix.diagonal())).reshape(-1, 6)
        scale[self._held | (scale == 0)] = 1.0
        load = np.where(self._held, 0.0, np.cos(np.arange(scale.size)).reshape(-1, 6))
        solution = self.solve(load * scale)
        residual = (matrix @ solution.ravel()).reshape(-1, 6) / scale - load
        size = np.linalg.norm(load) + np.linalg.norm(solution * scale)
        if not np.linalg.norm(residual[~self._held]) <= 1e-8 * size:
            raise SingularMatrix

    def solve(self, load: Floats) -> Floats:
        """The solution by the latest factor, with zeros where it is held."""
        tree, factor = self.plan.tree, self._factor
        values = np.where(self._held, 0.0, load).take(tree.order, axis=0).ravel()
        borders = np.zeros(6 * len(tree.border))
        for runs in self.plan.rounds:
            self._team.each(lambda run: forward(tree, run, factor, values, borders, np.zeros(1, np.int32)), runs)
        for runs in reversed(self.plan.rounds):
            self._team.each(lambda run: backward(tree, run, factor, values, borders), runs)
        solution = np.empty((len(tree.order), 6))
        solution[tree.order] = values.reshape(-1, 6)
        return solution
