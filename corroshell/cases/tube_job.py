"""From a tube's case to its model and step."""

import math
from collections.abc import Iterator

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from corroshell.arrays import Flags, Floats
from corroshell.cases.case import Case
from corroshell.cases.corrosion import averaging_doubts, thickness_facts
from corroshell.cases.job import Gauge, Job
from corroshell.cases.tube import Tube
from corroshell.errors import InputError
from corroshell.fe import Model, Section, Step, Support
from corroshell.formats.abaqus.mesh import Names
from corroshell.surfaces import Surface
from corroshell.surfaces.generator import waviness


def _bulge(case: Case, tube: Tube) -> Floats | float:
    amplitude, lengths = case.imperfection.amplitude, case.imperfection.correlation_length
    if not (amplitude and lengths):
        return 0.0
    try:
        grid, shape = waviness(tube.size, lengths, case.surface.seed, periodic=True)
    except InputError as error:
        raise InputError(f"imperfection.{error}") from None
    around, along = tube.lines()
    return amplitude * grid.sample(shape, around[:-1], along)


def _step(case: Case, tube: Tube) -> Step:
    analysis = case.analysis
    assert analysis.shortening and case.steel
    # Whichever comes first of yield and classical elastic buckling sets the scale of the path.
    strain = min(case.steel.hardening()[0, 1] / case.steel.youngs_modulus, 0.6 * tube.wall / tube.radius)
    push = Support(tube.rings()[-1], 3, -analysis.shortening)
    return analysis.step(supports=[push], first_increment=0.2 * strain * tube.length / analysis.shortening)


def _holes(case: Case, tube: Tube, thickness: Floats) -> Flags:
    """Elements that are too thin to count, and pieces that those cut loose."""
    elements = tube.elements()
    base, top = tube.rings()[[0, -1]]
    holes = thickness <= (case.surface.hole_below or 0.0) + 1e-9 * tube.wall
    corners = elements[~holes]
    links = np.ones(corners.size), (corners.ravel(), np.roll(corners, 1, axis=1).ravel())
    _, part_of = csgraph.connected_components(sparse.coo_array(links, shape=(tube.rings().size,) * 2))
    bearing = np.intersect1d(part_of[base], part_of[top])
    if not len(bearing):
        raise InputError("surface: the wall is lost right round the tube, so no load can pass from top to base")
    return holes | ~np.isin(part_of[elements[:, 0]], bearing)


def _doubts(case: Case, tube: Tube, surface: Surface, model: Model) -> Iterator[str]:
    around, along = tube.size[0] / tube.elements_around, tube.length / tube.elements_along
    # The axisymmetric buckle of the thinnest ring of elements.
    half_wave = 1.73 * math.sqrt(tube.radius * model.thickness.reshape(tube.elements_along, -1).mean(axis=1).min())
    if along > half_wave / 3 or around > half_wave / 2:
        yield (
            f"The mesh is coarse for the buckle: elements of {around:.3g} x {along:.3g} mm, against a half-wave of"
            f" {half_wave:.3g} mm. The peak is likely to be too high."
        )
    if (deviation := surface.thickness.std()) > 1e-6:
        yield from averaging_doubts(model.thickness.std() / deviation)
    if holes := len(model.elements) - len(model.solid):
        yield f"{holes} elements are left out as holes: thinner than {case.surface.hole_below:g} mm, or cut loose."
    yield from case.surface.survey_doubts(tube.wall)


def tube_job(case: Case, tube: Tube) -> Job:
    """`case` has been resolved."""
    assert case.steel
    surface = case.surface.generate(tube)
    outer, inner = (loss.ravel() for loss in surface.average(*tube.lines()))
    bottom = inner - tube.wall / 2
    thickness = tube.wall - outer - inner
    thickness[_holes(case, tube, thickness)] = 0.0
    section = Section(case.steel, bottom, bottom + thickness, points=case.analysis.section_points)
    base, top = tube.rings()[[0, -1]]
    sets = {"BASE": base, "TOP": top, "DRIVEN": top}
    model = Model(tube.nodes(_bulge(case, tube)), tube.elements(), [section], tube.supports(), sets)
    names = Names.counted("node", len(model.nodes))
    names.sets = sets
    return Job(
        title=case.title,
        nodes=names,
        model=model,
        steps=[_step(case, tube)],
        input=case.model_dump(mode="json", exclude_none=True),
        drive=Gauge("TOP", top, 3, -1.0),
        seed=case.surface.seed,
        surface=surface,
        element_fields={"thickness": model.thickness, "loss_top": outer, "loss_bottom": inner},
        facts={
            "surface": thickness_facts(surface.thickness),
            "elements": thickness_facts(model.thickness),
            **case.surface.survey_facts(),
        },
        warnings=list(_doubts(case, tube, surface, model)),
    )
