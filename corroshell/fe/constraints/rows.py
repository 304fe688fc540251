"""Constraints as rows g = 0, with their first and second derivatives.

Each row is linear in the displacements and summed spins, plus terms (d + u_p x c) . (R_q r) - d . r, in which
node q turns the arm r. Unknown 6 n + a is column a of node n, in global axes.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from corroshell.arrays import Floats, Indices
from corroshell.errors import InputError
from corroshell.fe import checks
from corroshell.fe.constraints.kinds import Distributing, Equation, Link
from corroshell.fe.elements.corotation import Placement
from corroshell.fe.model import Model

_XYZ = np.arange(3)


class _Arms(NamedTuple):
    row: Indices
    q: Indices
    r: Floats
    d: Floats
    p: Indices
    c: Floats


def _skew(vectors: Floats) -> Floats:
    return np.cross(np.eye(3), vectors[:, None, :])


class Rows:
    def __init__(self, model: Model) -> None:
        self._model, self.size = model, 6 * len(model.nodes)
        self._axes = np.broadcast_to(np.eye(3) if model.axes is None else model.axes, (len(model.nodes), 3, 3))
        self.preferred: list[int] = []
        """For each row the unknown, in its node's own axes, that it is meant to eliminate."""
        self.names: list[str] = []
        none = np.zeros(0, dtype=np.int64), np.zeros((0, 3))
        self._terms = [(none[0], none[0], np.zeros(0))]
        self._arm_groups = [_Arms(none[0], none[0], none[1], none[1], none[0], none[1])]
        for each in model.constraints:
            if isinstance(each, Equation):
                self._add_equation(each)
            elif isinstance(each, Link):
                self._add_link(each)
            else:
                self._add_distributing(each)
        row, column, value = map(np.concatenate, zip(*self._terms, strict=True))
        self.linear = sparse.csr_array((value, (row, column)), shape=(len(self.names), self.size))
        self.linear.eliminate_zeros()
        arms = _Arms(*map(np.concatenate, zip(*self._arm_groups, strict=True)))
        self.arms = _Arms._make(values[arms.r.any(axis=1)] for values in arms)

    def _nodes(self, nodes: object, name: str) -> Indices:
        return checks.indices(np.asarray(nodes), len(self._model.nodes), f"nodes of {name}")

    def _new_rows(self, nodes: Indices, column: int, name: str) -> tuple[Indices, Floats]:
        """A row for each node, and the direction of its degree of freedom."""
        rows = len(self.names) + np.arange(len(nodes))
        self.preferred += (6 * nodes + column).tolist()
        self.names += [name] * len(nodes)
        return rows, self._axes[nodes, column % 3]

    def _add_terms(self, rows: Indices, nodes: Indices, column: int, vectors: Floats) -> None:
        arrays = np.broadcast_arrays(rows[:, None], 6 * nodes[:, None] + 3 * (column // 3) + _XYZ, vectors)
        self._terms.append((arrays[0].ravel(), arrays[1].ravel(), arrays[2].ravel()))

    def _add_equation(self, equation: Equation) -> None:
        nodes, columns = (
            np.atleast_2d(self._nodes(equation.nodes, equation.name)),
            checks.columns(equation.dofs, equation.name),
        )
        if len(columns) != nodes.shape[1]:
            raise InputError(f"{equation.name}: needs a node and a degree of freedom for each term")
        rows, _ = self._new_rows(nodes[:, 0], columns[0], equation.name)
        coefficients = checks.numbers(equation.coefficients, nodes.shape, equation.name)
        for term, column, coefficient in zip(nodes.T, columns, coefficients.T, strict=True):
            self._add_terms(rows, term, column, coefficient[:, None] * self._axes[term, column % 3])

    def _add_link(self, link: Link) -> None:
        nodes, leaders = self._nodes(link.nodes, link.name).ravel(), self._nodes(link.leaders, link.name)
        leaders = leaders if leaders.ndim == 2 else leaders[:, None]
        if len(leaders) not in (1, len(nodes)):
            raise InputError(f"{link.name}: needs one leader, or one for each node")
        leaders = np.broadcast_to(leaders, (len(nodes), leaders.shape[1]))
        weights, positions = checks.numbers(link.weights, leaders.shape, link.name), self._model.nodes
        if not np.allclose(weights.sum(axis=1), 1):
            raise InputError(f"{link.name}: the leaders' weights should add up to 1")
        arm = positions[nodes] - np.einsum("nk,nkc->nc", weights, positions[leaders])
        arm[np.abs(arm).max(axis=1) < 1e-12 * np.abs(positions).max()] = 0.0
        for column in checks.columns(link.dofs, link.name):
            rows, direction = self._new_rows(nodes, column, link.name)
            self._add_terms(rows, nodes, column, direction)
            for leader, weight in zip(leaders.T, weights.T, strict=True):
                pull = -weight[:, None] * direction
                self._add_terms(rows, leader, column, pull)
                if link.arm and column < 3:
                    self._arm_groups.append(_Arms(rows, leader, arm, pull, leader, 0 * arm))

    def _add_distributing(self, coupling: Distributing) -> None:
        reference, nodes = self._nodes(coupling.reference, coupling.name), self._nodes(coupling.nodes, coupling.name)
        weights = (
            checks.numbers(coupling.weights, nodes.shape, coupling.name)[:, None] * self._model.attached[nodes, None]
        )
        if weights.min() < 0 or not weights.any():
            raise InputError(f"{coupling.name}: needs positive weights on nodes that touch metal")
        weights /= weights.sum()
        centre = np.sum(weights * self._model.nodes[nodes], axis=0)
        spokes, hub = self._model.nodes[nodes] - centre, np.repeat(reference, len(nodes))
        for column in checks.columns(coupling.dofs, coupling.name):
            row, direction = self._new_rows(reference, column, coupling.name)
            rows = np.repeat(row, len(nodes))
            if column < 3:
                self._add_terms(row, reference, column, direction)
                self._add_terms(rows, nodes, column, -weights * direction)
                arm = self._model.nodes[reference] - centre
                self._arm_groups.append(_Arms(row, reference, arm, -direction, reference, 0 * arm))
            else:
                # The turned spokes have no moment about the displaced ones.
                sway = weights * direction / (np.sum(weights * spokes**2) or 1.0)
                self._arm_groups.append(_Arms(rows, hub, spokes, np.cross(spokes, sway), nodes, sway))

    def _turned(self, place: Placement) -> tuple[Floats, Floats]:
        """R r and d + u x c of each arm."""
        arms = self.arms
        if not len(arms.row):
            return arms.r, arms.d
        w, vector = place.orientation[arms.q, :1], place.orientation[arms.q, 1:]
        turned = arms.r + 2 * np.cross(vector, np.cross(vector, arms.r) + w * arms.r)
        return turned, arms.d + np.cross(place.displacement[arms.p, :3], arms.c)

    def gaps(self, place: Placement) -> Floats:
        arm, direction = self._turned(place)
        terms = np.sum(direction * arm - self.arms.d * self.arms.r, axis=1)
        return self.linear @ place.displacement.ravel() + np.bincount(self.arms.row, terms, len(self.names))

    def _with_arms(self, by_spin: Floats, by_shift: Floats) -> sparse.csr_array:
        columns = np.concatenate([6 * self.arms.q[:, None] + 3 + _XYZ, 6 * self.arms.p[:, None] + _XYZ])
        entries = np.concatenate([by_spin, by_shift]).ravel(), (np.tile(self.arms.row, 2).repeat(3), columns.ravel())
        return self.linear + sparse.csr_array(entries, shape=self.linear.shape)

    def gradient(self, place: Placement) -> sparse.csr_array:
        arm, direction = self._turned(place)
        return self._with_arms(np.cross(arm, direction), np.cross(self.arms.c, arm))

    def pattern(self) -> sparse.csr_array:
        """Has an entry wherever `gradient` can have one."""
        some = np.full_like(self.arms.r, np.pi)
        return abs(self._with_arms(some, some * self.arms.c.any(axis=1, keepdims=True)))

    def curvature(self, place: Placement, multipliers: Floats) -> sparse.coo_array:
        """The rows' second derivatives times their multipliers: the stiffness of turning arms under load."""
        arms, (arm, direction) = self.arms, self._turned(place)
        outer = arm[:, :, None] * direction[:, None, :]
        turning = (outer + outer.transpose(0, 2, 1)) / 2 - np.trace(outer, axis1=1, axis2=2)[:, None, None] * np.eye(3)
        mixed = -_skew(arm) @ _skew(arms.c)
        blocks = (
            np.concatenate([turning, mixed, mixed.transpose(0, 2, 1)])
            * np.tile(multipliers[arms.row], 3)[:, None, None]
        )
        spin, shift = 6 * arms.q + 3, 6 * arms.p
        rows, columns = np.broadcast_arrays(
            np.r_[spin, spin, shift][:, None, None] + _XYZ[:, None], np.r_[spin, shift, spin][:, None, None] + _XYZ
        )
        return sparse.coo_array((blocks.ravel(), (rows.ravel(), columns.ravel())), shape=(self.size, self.size))
