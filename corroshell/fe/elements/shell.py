"""The four-node shell: frame, local element and section joined into forces and a tangent.

It works on a group of elements at once, one in each of the `lanes`. They share a steel and a number of points.
"""

from typing import NamedTuple

from corroshell.arrays import Floats, Indices
from corroshell.compiled import inline, kernel
from corroshell.fe.elements.algebra import add_congruent, add_row, add_transposed_product, dot, gather, mirror, vector
from corroshell.fe.elements.corotation import (
    Placement,
    add_frame_stiffness,
    add_rotation_stiffness,
    corotate,
    frame_spin,
    nodal_forces,
)
from corroshell.fe.elements.geometry import Geometry
from corroshell.fe.elements.section import History, Layers, respond
from corroshell.fe.elements.strains import add_strain_curvature, local_forces, local_strains
from corroshell.lanes import WIDTH, Rows, add_to_column, column, scratch

_LANES = tuple(range(WIDTH))


class Shells(NamedTuple):
    coordinates: Floats  # (nodes, 3), as built
    nodes: Indices  # (elements, 4)
    blocks: Indices  # (elements, 4, 4): where each pair of nodes lies in the tangent
    shape: Geometry
    layers: Layers


class Groups(NamedTuple):
    """Both are (groups, lanes). A short group repeats its last element, with no area."""

    elements: Indices
    area: Floats


class Totals(NamedTuple):
    """What the elements add to."""

    force: Floats  # (nodes, 6)
    squares: Floats  # (nodes, 2): squared element forces and moments, the scale for a residual
    tangent: Floats  # (blocks, 6, 6); empty when only forces are wanted


class Trial(NamedTuple):
    """What the elements are asked. The last two are empty in a plain nonlinear step."""

    place: Placement
    old: History
    new: History
    motion: Floats  # (nodes, 6): strains are linear in this, about `place`, and forces do not turn
    preload: Floats  # (elements, 18): the tangent is only the stiffness that these section forces give


@inline
def _rows(values: Indices, group: Rows) -> Rows:
    a, b, c, d, e, f, g, h = group
    return values[a], values[b], values[c], values[d], values[e], values[f], values[g], values[h]


@inline
def _at_corners(array: Floats, nodes: Indices, group: Rows, out: Floats) -> Floats:
    for i in range(4):
        gather(array, _rows(nodes[:, i], group), out[i])
    return out


@inline
def _linear_strains(motion: Floats, jacobian: Floats, strain_matrix: Floats, strain: Floats) -> None:
    change = scratch(18)
    add_transposed_product(jacobian.T, motion, change)
    for k in range(18):
        strain[k] = 0.0
    add_transposed_product(strain_matrix.T, change, strain)


@inline
def _add_stiffness(shells: Shells, group: Rows, area: float, stiffness: Floats, tangent: Floats) -> None:
    """From the lower triangle."""
    mirror(stiffness)
    for i in range(4):
        for j in range(4):
            blocks = _rows(shells.blocks[:, i, j], group)
            for a in range(6):
                for b in range(6):
                    add_to_column(tangent, blocks, 6 * a + b, area * stiffness[6 * i + a, 6 * j + b])


@inline
def _add_forces(nodes: Indices, group: Rows, area: float, force: Floats, totals: Totals) -> None:
    for i in range(4):
        corner = _rows(nodes[:, i], group)
        for a in range(6):
            add_to_column(totals.force, corner, a, area * force[6 * i + a])
        for half in range(2):
            part = vector(force, 6 * i + 3 * half)
            add_to_column(totals.squares, corner, half, area * area * dot(part, part))


@inline
def _add_group(shells: Shells, group: Rows, area: float, trial: Trial, totals: Totals) -> None:
    built, linear, wanted = shells.shape, len(trial.motion) > 0, len(totals.tangent) > 0
    shape = Geometry(
        gather(built.frame, group, scratch(3, 3)),
        gather(built.half_sides, group, scratch(2, 2)),
        gather(built.taper, group, scratch(3)),
        gather(built.gradient, group, scratch(4, 2)),
        scratch(1),
    )
    place = Placement(
        _at_corners(trial.place.displacement, shells.nodes, group, scratch(4, 3)),
        _at_corners(trial.place.orientation, shells.nodes, group, scratch(4, 4)),
    )
    local, spin, strain, offset = scratch(18), scratch(3, 24), scratch(18), column(shells.layers.offset, group, 0)
    now = corotate(shape, place, local)
    frame_spin(shape.gradient, now, spin)
    local_strains(shape, offset, local, strain)
    # The derivatives of the strains by the local values, and of those by the nodal unknowns. Forces need neither.
    strain_matrix, jacobian, unit = scratch(0, 18), scratch(0, 24), scratch(18)
    if wanted or linear:
        strain_matrix, jacobian = scratch(18, 18), scratch(18, 24)
    for k in range(len(jacobian)):
        unit[k - 1], unit[k] = 0.0, 1.0
        local_forces(shape, offset, local, unit, strain_matrix[k])
        nodal_forces(shape.gradient, now, local, spin, unit, jacobian[k])
    if linear:
        motion = scratch(24)
        for i in range(4):
            gather(trial.motion, _rows(shells.nodes[:, i], group), motion[6 * i : 6 * i + 6])
        _linear_strains(motion, jacobian, strain_matrix, strain)
    section_force, local_force, force = scratch(18), scratch(18), scratch(24)
    section_tangent = scratch(18, 18) if wanted else scratch(0, 18)
    if len(trial.preload):
        gather(trial.preload, group, section_force)
    else:
        respond(shells.layers, group, strain, (trial.old, trial.new), (section_force, section_tangent), linear)
    local_forces(shape, offset, local, section_force, local_force)
    nodal_forces(shape.gradient, now, local, spin, local_force, force)
    _add_forces(shells.nodes, group, area, force, totals)
    if not wanted:
        return

    local_stiffness, stiffness, work = scratch(18, 18), scratch(24, 24), scratch(18, 24)
    if not linear:
        add_strain_curvature(shape, section_force, local_stiffness)
        add_rotation_stiffness(local, local_force, local_stiffness)
        corners = _at_corners(shells.coordinates, shells.nodes, group, scratch(4, 3))
        for i in range(4):
            add_row(corners[i], 1.0, place.displacement[i])
        add_frame_stiffness(corners, now.frame, spin, force, stiffness)
    add_congruent(strain_matrix, section_tangent, work, local_stiffness)
    mirror(local_stiffness)
    add_congruent(jacobian, local_stiffness, work, stiffness)
    _add_stiffness(shells, group, area, stiffness, totals.tangent)


@kernel
def add_shells(shells: Shells, groups: Groups, trial: Trial, totals: Totals) -> None:
    """Add the groups' elements to the totals, and write their trial history.

    The tangent is the second derivative of the incremental energy. It is symmetric, and differs from the
    derivative of the forces by half the nodal moments' cross product, which sums to zero at equilibrium.
    """
    for number in range(len(groups.elements)):
        group = _rows(groups.elements[number], _LANES)
        _add_group(shells, group, column(groups.area[number], _LANES, 0), trial, totals)
