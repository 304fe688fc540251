"""The local element: 18 strains from the 18 local values of `corotation`.

    0..2    stretch of the section's own mid-surface, in Mohr coordinates
    3..4    membrane hourglass strains
    5..7    curvature, in Mohr coordinates
    8..9    bending hourglass strains
    10..13  transverse shear along each edge, times half its length
    14..17  drilling: the mean, and the xi, eta and xi-eta patterns

A point at height z along the normal moves by z (ry, -rx). An eccentric section hangs from the nodes on
rigid links.
"""

import math

from corroshell.arrays import Floats
from corroshell.compiled import inline
from corroshell.fe.elements.algebra import Vector, dot, vector
from corroshell.fe.elements.corotation import ROTATIONS, TAPER
from corroshell.fe.elements.geometry import ETA, XI, XI_ETA, Geometry
from corroshell.intrinsics import scratch

HOURGLASS, BENDING, SHEAR, DRILLING = 3, 5, 10, 14

# The edges at eta = -1, eta = 1, xi = -1 and xi = 1: their nodes, the g that they follow, their side.
EDGES = ((0, 1, 0, -1), (3, 2, 0, 1), (0, 3, 1, -1), (1, 2, 1, 1))


@inline
def _add_stretched(factor: float, line: Floats, direction: int, row: Floats) -> None:
    """Add to `row` the derivatives of one component of (U - I) line."""
    row[0] += 0.5 * factor * line[direction]
    row[1] += (0.5 - direction) * factor * line[direction]
    row[2] += 0.5 * factor * line[1 - direction]


@inline
def _uniform_rows(gradient: Floats, offset: float, matrix: Floats) -> None:
    for i in range(4):
        rx, ry = ROTATIONS + 3 * i, ROTATIONS + 3 * i + 1
        b1, b2 = gradient[i, 0], gradient[i, 1]
        by_rx, by_ry = (-b2, b2, -b1), (b1, b1, b2)
        for a in range(3):
            matrix[BENDING + a, rx], matrix[BENDING + a, ry] = by_rx[a], by_ry[a]
            matrix[a, rx], matrix[a, ry] = offset * by_rx[a], offset * by_ry[a]
    for a in range(3):
        matrix[a, a] = 1.0


@inline
def _hourglass_rows(shape: Geometry, e: int, offset: float, matrix: Floats) -> None:
    """Each hourglass mode is pure bending of the fibres along one side: no shear, no lateral stress."""
    shift, tilt = scratch(2, 18), scratch(2, 18)
    taper = shape.taper[e]
    for i in range(4):
        # The part of the xi-eta pattern that no uniform strain can give.
        weight = 0.25 * XI_ETA[i] - shape.gradient[e, i, 0] * taper[0] - shape.gradient[e, i, 1] * taper[1]
        tilt[0, ROTATIONS + 3 * i + 1], tilt[1, ROTATIONS + 3 * i] = weight, -weight
    for a in range(2):
        for j in range(18):
            shift[a, j] = offset * tilt[a, j]
        shift[a, TAPER + a] = 1.0
        _add_stretched(-1.0, taper, a, shift[a])
    for side in range(2):
        gx, gy = shape.half_sides[e, side, 0], shape.half_sides[e, side, 1]
        x, y = gx / (gx * gx + gy * gy), gy / (gx * gx + gy * gy)
        for j in range(18):
            matrix[HOURGLASS + side, j] = (x * shift[0, j] + y * shift[1, j]) / math.sqrt(3.0)
            matrix[BENDING + HOURGLASS + side, j] = (x * tilt[0, j] + y * tilt[1, j]) / math.sqrt(3.0)
            # In-plane bending turns the edges, and nodes that turn with them are not drilling.
            matrix[DRILLING + 2 - side, j] = y * shift[0, j] - x * shift[1, j]


@inline
def _drilling_rows(matrix: Floats) -> None:
    for i in range(4):
        patterns = 1.0, XI[i], ETA[i], XI_ETA[i]
        for k in range(4):
            matrix[DRILLING + k, ROTATIONS + 3 * i + 2] = 0.25 * patterns[k]


@inline
def _edge_shear(shape: Geometry, e: int, local: Floats, strain: Floats, matrix: Floats) -> None:
    """The tilt of the normals along each edge as it now lies, less the edge's own slope."""
    for k in range(4):
        first, second, along, side = EDGES[k]
        line, row = shape.half_sides[e, along], matrix[SHEAR + k]
        row[TAPER + 2] = side
        strain[SHEAR + k] = side * local[TAPER + 2]
        for a in range(2):
            change = scratch(5)
            _add_stretched(1.0, line, a, change)
            change[TAPER + a] = side
            i, j, sign = ROTATIONS + 3 * first + 1 - a, ROTATIONS + 3 * second + 1 - a, 0.5 - a
            edge, tilt = line[a] + side * shape.taper[e, a], sign * (local[i] + local[j])
            for m in range(5):
                edge += change[m] * local[m]
                row[m] += change[m] * tilt
            row[i] = row[j] = sign * edge
            strain[SHEAR + k] += tilt * edge


@inline
def _warp_stretch(gradient: Floats) -> Vector:
    """How much the edges stretch for each unit of warp^2 / 2, as a strain in Mohr coordinates.

    With this, neighbours agree on the length of the edge that they share; without it a thin shell locks.
    """
    xx = xy = yy = 0.0
    for i in range(4):
        xx, xy, yy = xx + gradient[i, 0] ** 2, xy + gradient[i, 0] * gradient[i, 1], yy + gradient[i, 1] ** 2
    return 4.0 * (xx + yy), 4.0 * (xx - yy), 8.0 * xy


@inline
def local_strains(shape: Geometry, e: int, offset: float, local: Floats, strain: Floats, matrix: Floats) -> None:
    """Write the strains, and their (18, 18) derivatives by the local values."""
    _uniform_rows(shape.gradient[e], offset, matrix)
    _hourglass_rows(shape, e, offset, matrix)
    _drilling_rows(matrix)
    for k in range(18):
        total = 0.0
        for j in range(18):
            total += matrix[k, j] * local[j]
        strain[k] = total
    _edge_shear(shape, e, local, strain, matrix)
    stretch, built, change = _warp_stretch(shape.gradient[e]), shape.taper[e, 2], local[TAPER + 2]
    for a in range(3):
        strain[a] += stretch[a] * (built + 0.5 * change) * change
        matrix[a, TAPER + 2] = stretch[a] * (built + change)


@inline
def add_strain_curvature(shape: Geometry, e: int, force: Floats, stiffness: Floats) -> None:
    """Add the section forces times the strains' second derivatives to the local stiffness."""
    stiffness[TAPER + 2, TAPER + 2] += dot(_warp_stretch(shape.gradient[e]), vector(force, 0))
    for k in range(4):
        first, second, along, side = EDGES[k]
        for a in range(2):
            change = scratch(5)
            _add_stretched(1.0, shape.half_sides[e, along], a, change)
            change[TAPER + a] = side
            for node in first, second:
                i = ROTATIONS + 3 * node + 1 - a
                for m in range(5):
                    stiffness[i, m] += (0.5 - a) * force[SHEAR + k] * change[m]
                    stiffness[m, i] = stiffness[i, m]
