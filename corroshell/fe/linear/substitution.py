"""Forward and back substitution through the fronts. Their time is that of reading the factor from memory.

Each front has its own stretch of `borders`, so that independent fronts never write to the same place.
"""

from corroshell.arrays import Floats, Indices
from corroshell.compiled import inline, kernel
from corroshell.fe.elements.algebra import Vector, dot, plus
from corroshell.fe.linear.dense import three
from corroshell.fe.linear.fronts import DEFINITE, Factor, front_size
from corroshell.fe.linear.lapack import LOWER, fortran
from corroshell.fe.linear.packs import load, no_pack, pack_size, prefetch, store, total
from corroshell.fe.linear.tree import Tree

_AHEAD = 1024  # the least number of values between those read and those asked for


@inline
def _three_columns(panel: Floats, start: int, height: int, ahead: int) -> Vector:
    for b in range(3):
        prefetch(panel, start + b * height + ahead)
    return load(panel, start), load(panel, start + height), load(panel, start + 2 * height)


@inline
def _ahead(height: int) -> int:
    """To the same rows of a later node's columns."""
    return 6 * height * (1 + _AHEAD // (6 * height))


@inline
def _push(panel: Floats, j: int, rows: tuple[int, int], local: Floats) -> None:
    """local[rows] -= panel[rows, j : j + 6] @ local[j : j + 6]"""
    (first, height), left, right, ahead = rows, three(local, j), three(local, j + 3), _ahead(rows[1])
    for i in range(first, height, pack_size(panel)):
        change = dot(_three_columns(panel, j * height + i, height, ahead), left)
        change += dot(_three_columns(panel, (j + 3) * height + i, height, ahead), right)
        store(local, i, load(local, i) - change, height - i)


@inline
def _pull(panel: Floats, j: int, rows: tuple[int, int], local: Floats) -> None:
    """local[j : j + 6] -= local[rows] @ panel[rows, j : j + 6]. `local` has zeros beyond the rows."""
    (first, height), zero, ahead = rows, no_pack(panel), -_ahead(rows[1])
    left = right = (zero, zero, zero)
    for i in range(first, height, pack_size(panel)):
        left = plus(left, load(local, i), _three_columns(panel, j * height + i, height, ahead))
        right = plus(right, load(local, i), _three_columns(panel, (j + 3) * height + i, height, ahead))
    for b in range(3):
        local[j + b] -= total(left[b])
        local[j + 3 + b] -= total(right[b])


@inline
def _copy(source: Floats, start: int, target: Floats, place: int, count: int) -> None:
    into, given = target[place : place + count], source[start : start + count]
    for i in range(count):
        into[i] = given[i]


@kernel
def forward(
    tree: Tree, run: tuple[int, int], factor: Factor, vectors: tuple[Floats, Floats, Floats], status: Indices
) -> None:
    """`vectors` are the right-hand side in elimination order, the borders, and room for the largest front."""
    values, borders, local = vectors
    for front in range(run[0], run[1]):
        (k, r), first = front_size(tree, front), 6 * tree.first[front]
        panel, definite = factor.panels[tree.panel_start[front] :], factor.inertia[front] == DEFINITE
        _copy(values, first, local, 0, k)
        local[k : k + r] = 0.0
        for child in tree.children[front]:
            if child >= 0:
                for i in range(tree.border_start[child], tree.border_start[child + 1]):
                    into, given = local[6 * tree.in_parent[i] :], borders[6 * i :]
                    for a in range(6):
                        into[a] += given[a]
        for j in range(0, k, 6):
            if definite:
                corner, own = panel[j * (k + r + 1) :], local[j:]
                for b in range(6):
                    column = corner[b * (k + r) :]
                    own[b] /= column[b]
                    for a in range(b + 1, 6):
                        own[a] -= column[a] * own[b]
            _push(panel, j, (j + 6 if definite else k, k + r), local)
        if not definite:
            fortran("sytrs", (LOWER, k, 1, panel, k + r, factor.swaps[first:], local, k, status))
        _copy(local, 0, values, first, k)
        _copy(local, k, borders, 6 * tree.border_start[front], r)


@kernel
def backward(tree: Tree, run: tuple[int, int], factor: Factor, values: Floats, local: Floats) -> None:
    for front in range(run[1] - 1, run[0] - 1, -1):
        (k, r), first = front_size(tree, front), 6 * tree.first[front]
        panel, definite = factor.panels[tree.panel_start[front] :], factor.inertia[front] == DEFINITE
        _copy(values, first, local, 0, k)
        for i in range(r // 6):
            _copy(values, 6 * tree.border[tree.border_start[front] + i], local, k + 6 * i, 6)
        local[k + r : k + r + pack_size(panel)] = 0.0
        for j in range(k - 6, -1, -6):
            _pull(panel, j, (j + 6 if definite else k, k + r), local)
            if definite:
                corner, own = panel[j * (k + r + 1) :], local[j:]
                for b in range(5, -1, -1):
                    column = corner[b * (k + r) :]
                    for a in range(b + 1, 6):
                        own[b] -= column[a] * own[a]
                    own[b] /= column[b]
        _copy(local, 0, values, first, k)
