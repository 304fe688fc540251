"""From the case of a member of plates to its model and steps."""

from collections.abc import Iterator

import numpy as np

from corroshell import fe
from corroshell.arrays import Flags, Floats
from corroshell.cases.averaging import averaged, thickness_facts
from corroshell.cases.case import Case
from corroshell.cases.corroding import Corroding
from corroshell.cases.corrosion import Corrosion
from corroshell.cases.job import Job
from corroshell.cases.pieces import hole_doubts, pieces, spanning
from corroshell.cases.plated.member import PlatedMember
from corroshell.cases.plated.plating import Plating
from corroshell.errors import MemberSevered
from corroshell.formats.abaqus.mesh import Names
from corroshell.surfaces import Surface

_ELEMENTS_PER_BUCKLE = 12  # with fewer across a panel, its buckling load is over 2 % too high


def _losses(
    mesh: Plating, surfaces: dict[str, Surface], table: Corrosion, warnings: list[str]
) -> tuple[Floats, Floats, Flags]:
    (top, bottom), holes = np.zeros((2, len(mesh.elements))), np.zeros(len(mesh.elements), dtype=bool)
    for number, (plate, (first, second)) in enumerate(zip(mesh.plates, mesh.lines, strict=True)):
        if surface := surfaces.get(plate.name):
            own, lines = mesh.plate_of == number, (first - first[0], second - second[0])
            top[own], bottom[own], holes[own], doubts = averaged(
                surface, lines, table.hole_limit(plate.thickness), f"the {plate.name}"
            )
            warnings += doubts
    return top, bottom, holes


def _open_holes(member: PlatedMember, mesh: Plating, holes: Flags) -> Iterator[str]:
    """Leave in `mesh.solid` only what can carry load."""
    piece_of = pieces(mesh.elements, ~holes)
    main, *others = (spanning(mesh.elements, piece_of, ~holes, ends) for ends in member.ends(mesh))
    if not main.any():
        raise MemberSevered("surface: the holes cut right through the member, so no load can pass along it")
    mesh.solid = np.any([main, *others], axis=0)
    return hole_doubts(mesh.elements, holes, mesh.solid, piece_of)


def _mesh_doubts(mesh: Plating) -> Iterator[str]:
    largest = max(np.diff(lines).max() for lines in mesh.lines[0])
    if largest > (panel := min(mesh.plates[0].wall.size)) / _ELEMENTS_PER_BUCKLE * (1 + 1e-6):
        yield (
            f"The mesh is coarse for the buckle: elements of {largest:.3g} mm, on a {mesh.plates[0].name} of"
            f" {panel:.3g} mm. The peak is likely to be too high."
        )


def plated_job(case: Case, member: PlatedMember) -> Job:
    """`case` has been resolved."""
    assert case.steel
    corroding, marks = Corroding(case.surface, member.walls()), member.marks()
    surfaces, warnings = corroding.surfaces(), corroding.warnings
    mesh = Plating(
        member.plates(), member.sizes(), {name: marks.get(name, []) + corroding.edges[name] for name in "xyz"}
    )
    warnings += _mesh_doubts(mesh)
    top, bottom, holes = _losses(mesh, surfaces, case.surface, warnings)
    warnings += _open_holes(member, mesh, holes)
    wall, offset = np.array([(plate.thickness, plate.offset) for plate in mesh.plates])[mesh.plate_of].T
    thickness, underside = (wall - top - bottom) * mesh.solid, offset - wall / 2 + bottom
    rig = member.rig(mesh, thickness, case.steel, case.analysis)

    section = fe.Section(case.steel, underside, underside + thickness, points=case.analysis.section_points)
    sets = {name: nodes for name, nodes in rig.sets.items() if len(nodes)}
    nodes = mesh.nodes + (case.imperfection.bow or 0.0) * member.bow(mesh)
    model = fe.Model(nodes, mesh.elements, [section], rig.supports, sets, rig.constraints)
    names = Names.counted("node", len(nodes))
    names.sets = {
        plate.name.upper(): np.unique(mesh.elements[mesh.elements_of(plate.name)]) for plate in mesh.plates
    } | sets
    plate_facts = {name: thickness_facts(surface.thickness) for name, surface in surfaces.items()}
    return Job(
        title=case.title,
        model=model,
        steps=rig.steps,
        input={},
        nodes=names,
        element_fields={
            "thickness": model.thickness,
            "loss_top": top,
            "loss_bottom": bottom,
            "offset": model.offset,
            "plate": mesh.plate_of.astype(float),
        },
        drive=rig.drive,
        surfaces=surfaces,
        facts={
            "plates": [plate.name for plate in mesh.plates],
            **({"surface": next(iter(plate_facts.values())), "surfaces": plate_facts} if surfaces else {}),
            **case.surface.survey_facts(),
            **rig.facts,
        },
        findings=rig.findings,
        notes=corroding.notes,
        warnings=warnings + rig.warnings,
    )
