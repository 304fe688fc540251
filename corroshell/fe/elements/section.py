"""The section of an element: layers of steel between two faces, elastic transverse shear, and drilling."""

from typing import NamedTuple

from corroshell.arrays import Floats, Indices
from corroshell.compiled import inline
from corroshell.fe.elements.algebra import add_congruent, add_transposed_product
from corroshell.fe.elements.strains import BENDING, DRILLING, SHEAR
from corroshell.fe.elements.stretch import add_stretch_curvature, true_strains
from corroshell.intrinsics import scratch
from corroshell.materials.plasticity import return_map


class Layers(NamedTuple):
    """What each element's section is made of."""

    thickness: Floats
    offset: Floats  # from the nodes to the section's own mid-surface, along the normal
    points: Indices  # how many of Simpson's points
    steel: Indices  # a row of the next two
    moduli: Floats  # (steels, 5)
    hardening: Floats  # (steels, rows, 3), padded with infinite strains
    shear: Floats  # (elements, 4, 4): stiffness of the edges' shear strains, per area
    drilling: Floats  # (elements, 4, 4): stiffness of the drilling strains, per area


class History(NamedTuple):
    """What each element remembers. Section points run from the bottom face to the top."""

    stress: Floats  # (elements, points, 5), in Mohr coordinates
    plastic_strain: Floats  # (elements, points)
    strain: Floats  # (elements, 18): as in `strains`, the first ten made true
    force: Floats  # (elements, 18): their conjugates, per as-built area


@inline
def simpson_point(point: int, count: int) -> tuple[float, float]:
    """Height and weight of a section point, as shares of the thickness."""
    weight = 1.0 if point == 0 or point == count - 1 else 2.0 + 2.0 * (point % 2)
    return point / (count - 1) - 0.5, weight / (3 * (count - 1))


@inline
def _integrate(layers: Layers, e: int, old: History, new: History, tangent: Floats, wanted: bool) -> None:
    """Take every layer from the old strain to the new, and sum their forces and (10, 10) tangent."""
    moduli, hardening = layers.moduli[layers.steel[e]], layers.hardening[layers.steel[e]]
    change, force = scratch(10), scratch(10)
    stress, secant, flow = scratch(5), scratch(5), scratch(5)
    for i in range(10):
        change[i] = new.strain[e, i] - old.strain[e, i]
    for point in range(layers.points[e]):
        height, weight = simpson_point(point, layers.points[e])
        z, dz = height * layers.thickness[e], weight * layers.thickness[e]
        for i in range(5):
            stress[i] = old.stress[e, point, i] + moduli[i] * (change[i] + z * change[BENDING + i])
        new.plastic_strain[e, point], softening = return_map(
            moduli, hardening, stress, old.plastic_strain[e, point], secant, flow
        )
        for i in range(5):
            new.stress[e, point, i] = stress[i]
            force[i] += dz * stress[i]
            force[BENDING + i] += dz * z * stress[i]
        if wanted:
            for i in range(5):
                for j in range(5):
                    modulus = dz * (secant[i] * (i == j) - softening * flow[i] * flow[j])
                    tangent[i, j] += modulus
                    tangent[i, BENDING + j] += modulus * z
                    tangent[BENDING + i, j] += modulus * z
                    tangent[BENDING + i, BENDING + j] += modulus * z * z
    for i in range(10):
        new.force[e, i] = force[i]


@inline
def respond(
    layers: Layers,
    e: int,
    strain: Floats,
    states: tuple[History, History],
    out: tuple[Floats, Floats],
    wanted: bool,
    linear: bool,
) -> None:
    """Write to `out` the forces conjugate to the 18 strains, per as-built area, and their tangent if wanted."""
    (old, new), (force, tangent) = states, out
    jacobian, layered = scratch(10, 12), scratch(10, 10)  # rows come in sixes
    for i in range(10):
        new.strain[e, i], jacobian[i, i] = strain[i], 1.0
    if not linear:
        true_strains(strain, new.strain[e], jacobian)
    _integrate(layers, e, old, new, layered, wanted)
    add_transposed_product(jacobian, new.force[e], force)
    for i in range(4):
        for j in range(4):
            force[DRILLING + i] += layers.drilling[e, i, j] * strain[DRILLING + j]
            force[SHEAR + i] += layers.shear[e, i, j] * strain[SHEAR + j]
    for i in range(SHEAR, 18):
        new.strain[e, i], new.force[e, i] = strain[i], force[i]

    if wanted:
        add_congruent(jacobian, layered, scratch(10, 12), tangent)
        if not linear:
            add_stretch_curvature(strain, new.force[e], tangent)
        for i in range(4):
            for j in range(4):
                tangent[DRILLING + i, DRILLING + j] = layers.drilling[e, i, j]
                tangent[SHEAR + i, SHEAR + j] = layers.shear[e, i, j]
