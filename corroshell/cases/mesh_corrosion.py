"""Corrosion on the named sets of any mesh."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from corroshell import fe
from corroshell.arrays import Flags, Floats, Indices
from corroshell.cases.averaging import averaging_doubts, thickness_facts
from corroshell.cases.corrosion import Corrosion, CorrosionZone, survey_doubts
from corroshell.cases.imported import named
from corroshell.cases.pieces import hole_doubts, pieces
from corroshell.errors import InputError
from corroshell.fe.constraints.rows import Rows
from corroshell.fe.step import AnyStep
from corroshell.formats.abaqus.mesh import Names
from corroshell.schema import KeyProblem
from corroshell.surfaces.generator import scattered_losses


def _regions(surface: Corrosion, names: Names, count: int) -> Iterator[tuple[str, Corrosion | CorrosionZone, Indices]]:
    regions: dict[str, Corrosion | CorrosionZone] = {"surface": surface} if surface.is_given else {}
    regions |= {f"surface.zones.{number}": zone for number, zone in enumerate(surface.zones)}
    for key, region in regions.items():
        sets = [named(names, name, f"{key}.elements") for name in region.elements]
        yield key, region, np.unique(np.concatenate(sets)) if sets else np.arange(count)


def _anchored(model: fe.Model, steps: Sequence[AnyStep], holes: Flags, piece_of: Indices) -> Flags:
    """The largest piece of each as-built part, and the pieces that a support, a constraint or a point load holds."""
    items = [*model.supports, *(item for step in steps for item in (*step.supports, *step.loads))]
    held = [np.ravel(item.nodes) for item in items if isinstance(item, fe.Support | fe.PointLoad)]
    held.append(Rows(model).pattern().indices // 6)
    kept = piece_of[np.isin(model.elements, np.concatenate(held)).any(axis=1)]
    part_of, by_size = (
        pieces(model.elements, np.ones_like(holes)),
        np.argsort(-np.bincount(piece_of)[piece_of] * ~holes),
    )
    largest = piece_of[by_size[np.unique(part_of[by_size], return_index=True)[1]]]
    return ~holes & np.isin(piece_of, np.r_[kept, largest])


def corrode(
    model: fe.Model, steps: Sequence[AnyStep], names: Names, surface: Corrosion
) -> tuple[fe.Model, dict[str, Floats], dict[str, Any], list[str]]:
    """The corroded model, its element fields, facts for the summary, and warnings. A later zone covers an earlier."""
    top, bottom = np.zeros((2, len(model.elements)))
    corroded = np.zeros(len(top), dtype=bool)
    warnings: list[str] = []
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
        warnings += [*averaging_doubts(kept), *survey_doubts(region, float(walls.max()))]
    thickness = model.thickness - top - bottom
    if (holes := corroded & (thickness <= surface.hole_limit(model.thickness))).any():
        piece_of = pieces(model.elements, ~holes)
        thickness[~(anchored := _anchored(model, steps, holes, piece_of))] = 0.0
        warnings += hole_doubts(model.elements, holes, anchored, piece_of)
    underside = model.offset - model.thickness / 2 + bottom
    sections = []
    for section in model.sections:
        own = model.chosen_elements(section.elements, "a section")
        sections.append(replace(section, bottom=underside[own], top=underside[own] + thickness[own]))
    new = model.replaced(sections=sections)
    facts = {"elements": thickness_facts(thickness[corroded]), **surface.survey_facts()} if corroded.any() else {}
    return new, {"thickness": new.thickness, "loss_top": top, "loss_bottom": bottom}, facts, warnings
