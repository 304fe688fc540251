"""Cholesky's method on the small fronts, for which BLAS spends longer on packing than on arithmetic.

Matrices lie by columns, and are worked on one node, or six columns, at a time.
"""

import math

from corroshell.arrays import Floats
from corroshell.compiled import inline
from corroshell.fe.elements.algebra import Vector, plus
from corroshell.fe.linear.packs import load, no_pack, pack_size, repeat, store

Spot = tuple[int, int]
"""Where a block begins in its array, and how far apart its columns are."""


@inline
def three(array: Floats, start: int) -> Vector:
    return repeat(array, start), repeat(array, start + 1), repeat(array, start + 2)


@inline
def _take_away(target: Floats, spot: Spot, products: Vector, count: int, fresh: bool) -> None:
    for b in range(3):
        place = spot[0] + b * spot[1]
        store(target, place, -products[b] if fresh else load(target, place) - products[b], count)


@inline
def _subtract_products(target: Floats, into: Spot, panel: Floats, at: Spot, size: tuple[int, int], fresh: bool) -> None:
    """Six columns of `target` less L L[:6]^T, where L is `size` values of `panel`. If `fresh`, they count as zeros."""
    (rows, depth), step, zero = size, pack_size(panel), no_pack(panel)
    for i in range(0, rows, 2 * step):
        upper_left = upper_right = lower_left = lower_right = (zero, zero, zero)
        for p in range(depth):
            top = at[0] + p * at[1]
            upper, lower = load(panel, top + i), load(panel, top + i + step)
            left, right = three(panel, top), three(panel, top + 3)
            upper_left, upper_right = plus(upper_left, upper, left), plus(upper_right, upper, right)
            lower_left, lower_right = plus(lower_left, lower, left), plus(lower_right, lower, right)
        first, stride = into[0] + i, into[1]
        _take_away(target, (first, stride), upper_left, rows - i, fresh)
        _take_away(target, (first + 3 * stride, stride), upper_right, rows - i, fresh)
        if rows - i > step:
            _take_away(target, (first + step, stride), lower_left, rows - i - step, fresh)
            _take_away(target, (first + step + 3 * stride, stride), lower_right, rows - i - step, fresh)


@inline
def factorise_panel(panel: Floats, k: int, height: int) -> bool:
    """L of the first k columns, in place. False if they are not positive definite."""
    for j in range(0, k, 6):
        corner, rows = j * (height + 1), height - j
        if j:
            _subtract_products(panel, (corner, height), panel, (j, height), (rows, j), False)
        for b in range(6):
            column, pivot = corner + b * height, panel[corner + b * height + b]
            for a in range(b):
                pivot -= panel[corner + a * height + b] * panel[corner + a * height + b]
            if not pivot > 0.0:
                return False
            scale = 1.0 / math.sqrt(pivot)
            for i in range(0, rows, pack_size(panel)):
                values = load(panel, column + i)
                for a in range(b):
                    values -= load(panel, corner + a * height + i) * repeat(panel, corner + a * height + b)
                store(panel, column + i, scale * values, rows - i)
    return True


@inline
def write_update(panel: Floats, k: int, r: int, update: Floats) -> None:
    """The lower triangle of -L21 L21^T."""
    for j in range(0, r, 6):
        _subtract_products(update, (j * (r + 1), r), panel, (k + j, k + r), (r - j, k), True)
