"""From a case to its model and steps."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from corroshell.arrays import Flags, Floats
from corroshell.cases.case import Case
from corroshell.cases.job import Drive, Job
from corroshell.errors import InputError
from corroshell.fe import Model, Section, Step, Support
from corroshell.surfaces import Surface
from corroshell.surfaces.generator import waviness


def _bulge(case: Case) -> Floats | float:
    tube, amplitude, lengths = case.member, case.imperfection.amplitude, case.imperfection.correlation_length
    if not (amplitude and lengths):
        return 0.0
    try:
        grid, shape = waviness(tube.size, lengths, case.surface.seed, periodic=True)
    except InputError as error:
        raise InputError(f"imperfection.{error}") from None
    around, along = tube.lines()
    return amplitude * grid.sample(shape, around[:-1], along)


def _step(case: Case) -> Step:
    tube, analysis = case.member, case.analysis
    assert analysis.shortening is not None
    # Whichever comes first of yield and classical elastic buckling sets the scale of the path.
    strain = min(case.steel.hardening()[0, 1] / case.steel.youngs_modulus, 0.6 * tube.wall / tube.radius)
    return Step(
        supports=[Support(tube.rings()[-1], 3, -analysis.shortening)],
        arc_length=analysis.control == "arc-length",
        end_below_peak=analysis.end_below_peak or None,
        first_increment=0.2 * strain * tube.length / analysis.shortening,
        max_increment=analysis.max_increment,
        max_increments=analysis.max_increments,
        tolerance=analysis.tolerance,
    )


def _holes(case: Case, thickness: Floats) -> Flags:
    """Elements that are too thin to count, and pieces that those cut loose."""
    tube, elements = case.member, case.member.elements()
    base, top = tube.rings()[[0, -1]]
    holes = thickness <= (case.surface.hole_below or 0.0) + 1e-9 * tube.wall
    corners = elements[~holes]
    links = np.ones(corners.size), (corners.ravel(), np.roll(corners, 1, axis=1).ravel())
    _, part_of = csgraph.connected_components(sparse.coo_array(links, shape=(tube.rings().size,) * 2))
    bearing = np.intersect1d(part_of[base], part_of[top])
    if not len(bearing):
        raise InputError("surface: the wall is lost right round the tube, so no load can pass from top to base")
    return holes | ~np.isin(part_of[elements[:, 0]], bearing)


def _spread(thickness: Floats) -> dict[str, float]:
    values = thickness.mean(), thickness.std(), thickness.min()
    return dict(zip(("mean_thickness", "deviation", "min_thickness"), map(float, values), strict=True))


def _facts(case: Case, surface: Surface, model: Model) -> dict[str, Any]:
    facts: dict[str, Any] = {"surface": _spread(surface.thickness), "elements": _spread(model.thickness)}
    if survey := case.surface.survey:
        names = "mean", "deviation", "alpha", "evaluation_thickness"
        facts["survey"] = {
            "readings": len(survey.readings),
            **{name: getattr(survey, name) for name in names},
        }
    return facts


def _doubts(case: Case, surface: Surface, model: Model) -> Iterator[str]:
    tube = case.member
    around, along = tube.size[0] / tube.elements_around, tube.length / tube.elements_along
    # The axisymmetric buckle of the thinnest ring of elements.
    half_wave = 1.73 * math.sqrt(tube.radius * model.thickness.reshape(tube.elements_along, -1).mean(axis=1).min())
    if along > half_wave / 3 or around > half_wave / 2:
        yield (
            f"The mesh is coarse for the buckle: elements of {around:.3g} x {along:.3g} mm, against a half-wave of"
            f" {half_wave:.3g} mm. The peak is likely to be too high."
        )
    if (deviation := surface.thickness.std()) > 1e-6 and (kept := model.thickness.std() / deviation) < 0.85:
        yield (
            f"The mesh is coarse for the surface: the elements keep only {kept:.0%} of its deviation."
            " The peak is likely to be too high."
        )
    if holes := len(model.elements) - len(model.solid):
        yield f"{holes} elements are left out as holes: thinner than {case.surface.hole_below:g} mm, or cut loose."
    for survey in filter(None, (region.survey for region in (case.surface, *case.surface.zones))):
        if above := sum(reading > tube.wall for reading in survey.readings):
            yield f"{above} readings are above the wall of {tube.wall:g} mm. They count in the mean and the deviation."
        if len(survey.readings) < 20:
            yield f"Only {len(survey.readings)} readings: the safety of the evaluation thickness is known for 20."


def build(case: Case) -> Job:
    case = case.resolved()
    tube = case.member
    surface = case.surface.generate(tube)
    outer, inner = (loss.ravel() for loss in surface.average(*tube.lines()))
    bottom = inner - tube.wall / 2
    thickness = tube.wall - outer - inner
    thickness[_holes(case, thickness)] = 0.0
    section = Section(case.steel, bottom, bottom + thickness, points=case.analysis.section_points)
    base, top = tube.rings()[[0, -1]]
    sets = {"BASE": base, "TOP": top, "DRIVEN": top}
    model = Model(tube.nodes(_bulge(case)), tube.elements(), [section], tube.supports(), sets)
    return Job(
        model=model,
        steps=[_step(case)],
        input=case.model_dump(mode="json", exclude_none=True),
        drive=Drive(top, 3, -1.0),
        seed=case.surface.seed,
        surface=surface,
        element_fields={"thickness": model.thickness, "loss_top": outer, "loss_bottom": inner},
        facts=_facts(case, surface, model),
        warnings=list(_doubts(case, surface, model)),
    )
