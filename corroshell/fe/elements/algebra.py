"""Vectors as tuples, which stay in registers, and products of small matrices."""

import math

from corroshell.arrays import Floats
from corroshell.compiled import inline
from corroshell.intrinsics import add_six

Vector = tuple[float, float, float]
Frame = tuple[Vector, Vector, Vector]


@inline
def vector(values: Floats, start: int) -> Vector:
    return values[start], values[start + 1], values[start + 2]


@inline
def dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@inline
def cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@inline
def scaled(factor: float, a: Vector) -> Vector:
    return factor * a[0], factor * a[1], factor * a[2]


@inline
def plus(a: Vector, factor: float, b: Vector) -> Vector:
    """a + factor b"""
    return a[0] + factor * b[0], a[1] + factor * b[1], a[2] + factor * b[2]


@inline
def unit(a: Vector) -> Vector:
    return scaled(1.0 / math.sqrt(dot(a, a)), a)


@inline
def components(frame: Frame, a: Vector) -> Vector:
    return dot(frame[0], a), dot(frame[1], a), dot(frame[2], a)


@inline
def axis(index: int) -> Vector:
    return 1.0 * (index == 0), 1.0 * (index == 1), 1.0 * (index == 2)


@inline
def add_row(row: Floats, factor: float, other: Floats) -> None:
    """row += factor other, for a length that is a multiple of six."""
    for j in range(0, len(row), 6):
        add_six(row[j:], factor, other[j:])


@inline
def add_transposed_product(matrix: Floats, values: Floats, out: Floats) -> None:
    """out += matrix^T values"""
    for k in range(len(matrix)):
        add_row(out[: matrix.shape[1]], values[k], matrix[k])


@inline
def add_congruent(jacobian: Floats, stiffness: Floats, work: Floats, out: Floats) -> None:
    """out += jacobian^T stiffness jacobian. `work` is zeros in the shape of `jacobian`."""
    for i in range(len(jacobian)):
        add_transposed_product(jacobian, stiffness[i], work[i])
    for i in range(jacobian.shape[1]):
        add_transposed_product(work, jacobian[:, i], out[i])
