"""Forward and back substitution through the fronts.

Each front has its own stretch of `borders`, so that independent fronts never write to the same place.
"""

from corroshell.arrays import Floats, Indices
from corroshell.compiled import kernel
from corroshell.fe.linear.fronts import DEFINITE, Factor, front_size
from corroshell.fe.linear.lapack import LOWER, PLAIN, TRANSPOSED, fortran
from corroshell.fe.linear.tree import Tree


@kernel
def forward(tree: Tree, run: tuple[int, int], factor: Factor, values: Floats, borders: Floats, status: Indices) -> None:
    """`values` is the right-hand side in elimination order, and `borders` starts as zeros."""
    for front in range(run[0], run[1]):
        k, r = front_size(tree, front)
        panel = factor.panels[tree.panel_start[front] :]
        own, border = values[6 * tree.first[front] :], borders[6 * tree.border_start[front] :]
        for child in tree.children[front]:
            if child >= 0:
                for i in range(tree.border_start[child], tree.border_start[child + 1]):
                    place = 6 * tree.in_parent[i]
                    into, given = own[place:] if place < k else border[place - k :], borders[6 * i :]
                    for a in range(6):
                        into[a] += given[a]
        if k == 0:
            continue
        definite = factor.inertia[front] == DEFINITE
        if definite:
            fortran("dtrsv", (LOWER, PLAIN, PLAIN, k, panel, k + r, own, 1))
        fortran("dgemv", (PLAIN, r, k, -1.0, panel[k:], k + r, own, 1, 1.0, border, 1))
        if not definite:
            fortran("dsytrs", (LOWER, k, 1, panel, k + r, factor.swaps[6 * tree.first[front] :], own, k, status))


@kernel
def backward(tree: Tree, run: tuple[int, int], factor: Factor, values: Floats, borders: Floats) -> None:
    for front in range(run[1] - 1, run[0] - 1, -1):
        k, r = front_size(tree, front)
        if k == 0:
            continue
        panel = factor.panels[tree.panel_start[front] :]
        own, border = values[6 * tree.first[front] :], borders[6 * tree.border_start[front] :]
        for i in range(tree.border_start[front], tree.border_start[front + 1]):
            into, known = borders[6 * i :], values[6 * tree.border[i] :]
            for a in range(6):
                into[a] = known[a]
        fortran("dgemv", (TRANSPOSED, r, k, -1.0, panel[k:], k + r, border, 1, 1.0, own, 1))
        if factor.inertia[front] == DEFINITE:
            fortran("dtrsv", (LOWER, TRANSPOSED, PLAIN, k, panel, k + r, own, 1))
