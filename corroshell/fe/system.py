"""The tangent on the free unknowns of a step, and its factor."""

from contextlib import suppress

import numpy as np
from scipy import sparse

from corroshell.arrays import Floats, Indices
from corroshell.fe.assembly import Assembly
from corroshell.fe.constraints.freedom import Freedom, Reduction
from corroshell.fe.linear.solver import BlockSolver, SingularMatrix
from corroshell.fe.team import Team

_SINGLE_FLOPS = 2e8  # a smaller factorisation takes too little time for single precision to save any
# Errors in the softest mode. The iterations mend them, but at 1 a pivot has the wrong sign.
_FIRST_ERROR = 0.01
_LATER_ERROR = 0.2


def _keys(matrix: sparse.csr_array | sparse.bsr_array) -> Indices:
    count = len(matrix.indptr) - 1
    return np.repeat(np.arange(count) * count, np.diff(matrix.indptr)) + matrix.indices


class System:
    """Loads and motions are (nodes, 6) in global axes, whatever the constraints."""

    freedom: Freedom
    solver: BlockSolver

    def __init__(self, assembly: Assembly, team: Team) -> None:
        self.assembly, self._team = assembly, team
        self._graph = sparse.csr_array((1, 1))
        self._earlier_factorizations = 0
        self.single: bool | None = False
        """Whether factors are in single precision; None until the next one has shown whether that will do."""

    @property
    def factorizations(self) -> int:
        return self._earlier_factorizations + self.solver.factorizations

    def use(self, freedom: Freedom, try_single: bool = False) -> None:
        """Order the unknowns anew only if this step's constraints join other nodes."""
        self.freedom, graph = freedom, self.assembly.graph
        if freedom.rows.names:
            arms, spread = freedom.rows.arms, sparse.eye_array(graph.shape[0])
            pairs = sparse.csr_array((np.ones(len(arms.q)), (arms.q, arms.p)), shape=graph.shape)
            if len(freedom.pivots):
                spread = spread + freedom.reach()
            graph = sparse.csr_array(spread.T @ (graph + pairs + pairs.T) @ spread)
            graph.sort_indices()
        if not np.array_equal(_keys(graph), _keys(self._graph)):
            self._earlier_factorizations = self.factorizations if hasattr(self, "solver") else 0
            self._graph, self.solver = graph, BlockSolver(graph, self.assembly.model.nodes, self._team)
        self.single = None if try_single and self.solver.plan.flops > _SINGLE_FLOPS else False

    def reduced(self, reduction: Reduction, multipliers: Floats) -> sparse.bsr_array:
        """The assembled tangent in the nodes' own axes, with the eliminated unknowns folded into the others."""
        tangent, axes, rows = self.assembly.tangent, self.assembly.model.axes, self.freedom.rows
        self._curvature = rows.curvature(reduction.place, multipliers)
        if axes is None and not rows.names:
            return tangent
        keys, graph = _keys(self._graph), self._graph
        own_keys = _keys(tangent)
        source = np.searchsorted(own_keys, keys).clip(max=len(own_keys) - 1)
        matrix = sparse.bsr_array((tangent.data.take(source, axis=0), graph.indices, graph.indptr), shape=tangent.shape)
        matrix.data[own_keys[source] != keys] = 0.0

        def add(blocks: sparse.bsr_array) -> None:
            matrix.data[np.searchsorted(keys, _keys(blocks))] += blocks.data

        add(self._curvature.tobsr((6, 6)))
        if axes is not None:
            own = (axes != np.eye(3)).any(axis=(1, 2))
            row, column = np.divmod(keys, len(axes))
            turned = np.flatnonzero(own[row] | own[column])
            left, right = (np.kron(np.eye(2), axes[nodes[turned]]) for nodes in (row, column))
            matrix.data[turned] = left @ matrix.data[turned] @ right.transpose(0, 2, 1)
        if len(self.freedom.pivots):
            following = reduction.following().tobsr((6, 6))
            passed = following.T @ matrix
            for blocks in passed, passed.T, passed @ following:
                add(blocks)
        return matrix

    def factorise(self, reduction: Reduction, multipliers: Floats) -> int:
        """Of the tangent that has just been assembled. Returns its negative pivots."""
        self._reduction, matrix = reduction, self.reduced(reduction, multipliers)
        if self.single is not False:
            with suppress(SingularMatrix):
                pivots = self.solver.factorise(matrix, self.freedom.bound, single=True)
                self.solver.round_off()
                if self.solver.error(matrix) < (_LATER_ERROR if self.single else _FIRST_ERROR):
                    self.single = True
                    return pivots
            self.single = False
        return self.solver.factorise(matrix, self.freedom.bound)

    def solve(self, load: Floats) -> Floats:
        return self._reduction.expand(self.solver.solve(self._reduction.condense(load)[0]))

    def force(self, motion: Floats) -> Floats:
        """The latest tangent times `motion`."""
        return (self.assembly.tangent @ motion.ravel() + self._curvature @ motion.ravel()).reshape(-1, 6)
