"""The four-node shell: frame, local element and section joined into forces and a tangent."""

from typing import NamedTuple

from corroshell.arrays import Floats, Indices
from corroshell.compiled import inline, kernel
from corroshell.fe.elements.algebra import add_congruent, add_row, add_transposed_product
from corroshell.fe.elements.corotation import (
    Placement,
    add_frame_stiffness,
    add_rotation_stiffness,
    corotate,
    frame_spin,
    local_jacobian,
)
from corroshell.fe.elements.geometry import Geometry
from corroshell.fe.elements.section import History, Layers, respond
from corroshell.fe.elements.strains import add_strain_curvature, local_strains
from corroshell.intrinsics import add_six, scratch


class Shells(NamedTuple):
    coordinates: Floats  # (nodes, 3), as built
    nodes: Indices  # (elements, 4)
    blocks: Indices  # (elements, 4, 4): where each pair of nodes lies in the tangent
    shape: Geometry
    layers: Layers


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
def _linear_strains(nodes: Indices, motion: Floats, jacobian: Floats, strain_matrix: Floats, strain: Floats) -> None:
    change = scratch(18)
    for k in range(18):
        for j in range(24):
            change[k] += jacobian[k, j] * motion[nodes[j // 6], j % 6]
    for k in range(18):
        strain[k] = 0.0
        for j in range(18):
            strain[k] += strain_matrix[k, j] * change[j]


@inline
def _respond(shells: Shells, e: int, trial: Trial, force: Floats, stiffness: Floats, wanted: bool) -> None:
    """Write the 24 nodal forces of one element and, if wanted, its tangent; both per as-built area."""
    shape, nodes, linear = shells.shape, shells.nodes[e], len(trial.motion) > 0
    local, spin, jacobian = scratch(18), scratch(3, 24), scratch(18, 24)
    now = corotate(shape, e, nodes, trial.place, local)
    frame_spin(shape.gradient[e], now, spin)
    local_jacobian(shape.gradient[e], now, local, spin, jacobian)

    strain, strain_matrix = scratch(18), scratch(18, 18)
    local_strains(shape, e, shells.layers.offset[e], local, strain, strain_matrix)
    if linear:
        _linear_strains(nodes, trial.motion, jacobian, strain_matrix, strain)
    section_force, section_tangent, local_force = scratch(18), scratch(18, 18), scratch(18)
    if len(trial.preload):
        add_row(section_force, 1.0, trial.preload[e])
    else:
        respond(shells.layers, e, strain, (trial.old, trial.new), (section_force, section_tangent), wanted, linear)
    add_transposed_product(strain_matrix, section_force, local_force)
    add_transposed_product(jacobian, local_force, force)
    if not wanted:
        return

    local_stiffness, corners = scratch(18, 18), scratch(4, 3)
    if not linear:
        add_strain_curvature(shape, e, section_force, local_stiffness)
        add_rotation_stiffness(local, local_force, local_stiffness)
        for i in range(4):
            for a in range(3):
                corners[i, a] = shells.coordinates[nodes[i], a] + trial.place.displacement[nodes[i], a]
        add_frame_stiffness(corners, now.frame, spin, force, stiffness)
    add_congruent(strain_matrix, section_tangent, scratch(18, 18), local_stiffness)
    add_congruent(jacobian, local_stiffness, scratch(18, 24), stiffness)


@kernel
def add_shells(shells: Shells, chosen: Indices, trial: Trial, totals: Totals) -> None:
    """Add the chosen elements to the totals, and write their trial history.

    The tangent is the second derivative of the incremental energy. It is symmetric, and differs from the
    derivative of the forces by half the nodal moments' cross product, which sums to zero at equilibrium.
    """
    wanted = len(totals.tangent) > 0
    for e in chosen:
        force, stiffness, area = scratch(24), scratch(24, 24), shells.shape.area[e]
        _respond(shells, e, trial, force, stiffness, wanted)
        for i in range(4):
            node = shells.nodes[e, i]
            for a in range(6):
                totals.force[node, a] += area * force[6 * i + a]
                totals.squares[node, a // 3] += (area * force[6 * i + a]) ** 2
        if wanted:
            for i in range(4):
                for j in range(4):
                    block = totals.tangent[shells.blocks[e, i, j]]
                    for a in range(6):
                        add_six(block[a], area, stiffness[6 * i + a][6 * j :])
