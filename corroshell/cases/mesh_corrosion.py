"""Corrosion on the named sets of any mesh."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from corroshell import fe
from corroshell.arrays import Floats, Indices
from corroshell.cases.corrosion import Corrosion, CorrosionZone, averaging_doubts, thickness_facts
from corroshell.cases.imported import named
from corroshell.errors import InputError
from corroshell.formats.abaqus.mesh import Names
from corroshell.schema import KeyProblem
from corroshell.surfaces.generator import scattered_losses


def _regions(surface: Corrosion, names: Names, count: int) -> Iterator[tuple[str, Corrosion | CorrosionZone, Indices]]:
    regions: dict[str, Corrosion | CorrosionZone] = {"surface": surface} if surface.is_given else {}
    regions |= {f"surface.zones.{number}": zone for number, zone in enumerate(surface.zones)}
    for key, region in regions.items():
        sets = [named(names, name, f"{key}.elements") for name in region.elements]
        yield key, region, np.unique(np.concatenate(sets)) if sets else np.arange(count)


def corrode(
    model: fe.Model, names: Names, surface: Corrosion
) -> tuple[fe.Model, dict[str, Floats], dict[str, Any], list[str]]:
    """The corroded model, its element fields, facts for the summary, and warnings. A later zone covers an earlier."""
    top, bottom = np.zeros((2, len(model.elements)))
    corroded, warnings = np.zeros(len(top), dtype=bool), list(surface.survey_doubts(model.thickness.max()))
    for key, region, elements in _regions(surface, names, len(top)):
        walls = model.thickness[elements]
        if np.ptp(walls) > 1e-6 * walls.max():
            raise InputError(
                f"{key}.elements: these are {walls.min():g} to {walls.max():g} thick; give each wall its own zone"
            )
        try:
            statistics = surface.statistics_of(region, float(walls.max()))
        except KeyProblem as problem:
            raise InputError(f"{key}.{problem.key}: {problem}") from None
        corners = model.nodes[model.elements[elements]]
        top[elements], bottom[elements], kept = scattered_losses(float(walls.max()), corners, statistics, surface.seed)
        corroded[elements] = True
        warnings += averaging_doubts(kept)
    thickness = model.thickness - top - bottom
    limit = model.thickness / 50 if surface.hole_below is None else surface.hole_below
    thickness[corroded & (thickness <= limit)] = 0.0
    if holes := np.sum(thickness == 0):
        warnings.append(f"{holes} elements are too thin to count, and are left out as holes.")
    underside = model.offset - model.thickness / 2 + bottom
    sections = []
    for section in model.sections:
        own = model.chosen_elements(section.elements, "a section")
        sections.append(replace(section, bottom=underside[own], top=underside[own] + thickness[own]))
    new = model.replaced(sections=sections)
    facts = {"elements": thickness_facts(thickness[corroded]), **surface.survey_facts()} if corroded.any() else {}
    return new, {"thickness": new.thickness, "loss_top": top, "loss_bottom": bottom}, facts, warnings
