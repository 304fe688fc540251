"""From a case or a deck to its job."""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from corroshell import fe
from corroshell.arrays import Floats
from corroshell.cases.case import Case
from corroshell.cases.imperfection import mode_shift
from corroshell.cases.imported import DeckMember
from corroshell.cases.job import Job, gauge
from corroshell.cases.mesh_corrosion import corrode
from corroshell.cases.tube import Tube
from corroshell.cases.tube_job import tube_job
from corroshell.errors import InputError
from corroshell.fe.distributed import nodal_normals
from corroshell.formats.abaqus.deck import Deck, read_deck
from corroshell.formats.abaqus.mesh import Names
from corroshell.surfaces.generator import scattered_waviness


class Modes(NamedTuple):
    """Whether to solve for the buckling modes that imperfections are made of, and with how many threads."""

    wanted: bool = True
    threads: int | None = None


_SOLVE = Modes()


def _moved(model: fe.Model, shift: Floats) -> fe.Model:
    try:
        return model.moved(shift) if shift.any() else model
    except InputError as error:
        raise InputError(f"imperfection: it is so large that, counting from 0, {error}") from None


def _imperfect(deck: Deck, modes: Modes) -> fe.Model:
    shift = deck.shift.copy()
    for source, step, scales, nodes, theirs in deck.mode_shifts if modes.wanted else ():
        shift[nodes] += mode_shift(_imperfect(source, modes), source.steps[:step], scales, modes.threads)[theirs]
    return _moved(deck.model, shift)


def deck_job(deck: Deck, modes: Modes = _SOLVE) -> Job:
    model = _imperfect(deck, modes)
    resolved = {"deck": deck.path.name, "digest": deck.digest}
    fields: dict[str, Floats] = {"thickness": model.thickness}
    return Job(deck.title, model, deck.steps, resolved, deck.nodes, fields, notes=deck.notes, warnings=[*deck.warnings])


def _sound_job(case: Case, modes: Modes) -> tuple[Job, Names]:
    """An imported member before corrosion, and the names of its elements."""
    member, analysis = case.member, case.analysis
    assert not isinstance(member, Tube)
    if isinstance(member, DeckMember):
        deck = read_deck(Path(member.file))
        return deck_job(deck, modes), deck.elements
    assert case.steel
    model, loads, nodes, elements = member.build(case.steel, analysis.section_points)
    return Job("", model, [analysis.step(loads=loads)], {}, nodes, {}), elements


def _imported_job(case: Case, modes: Modes) -> Job:
    assert not isinstance(case.member, Tube)
    job, elements = _sound_job(case, modes)
    model, fields, facts, warnings = corrode(job.model, elements, case.surface)
    if case.imperfection.amplitude and case.imperfection.correlation_length:
        waves = scattered_waviness(model.nodes, case.imperfection.correlation_length[0], case.surface.seed)
        model = _moved(model, case.imperfection.amplitude * waves[:, None] * nodal_normals(model.nodes, model.elements))
    job = replace(
        job, title=case.title, model=model, element_fields=fields, facts=facts, warnings=job.warnings + warnings
    )
    drive = gauge(model, job.nodes, case.member.load_at, "member.load_at")._replace(sign=0.0)
    return replace(job, input=case.model_dump(mode="json", exclude_none=True), drive=drive, seed=case.surface.seed)


def build(case: Case, modes: Modes = _SOLVE) -> Job:
    case = case.resolved()
    job = tube_job(case, case.member) if isinstance(case.member, Tube) else _imported_job(case, modes)
    imperfection, last = case.imperfection, job.steps[-1]
    shift = imperfection.given_shift(job.model, job.warnings) if imperfection.has_shape else np.zeros(1)
    if imperfection.modes and modes.wanted:
        buckle = fe.Buckle(last.loads, last.supports, modes=max(mode for mode, _ in imperfection.modes))
        shift = shift + mode_shift(job.model, [buckle], imperfection.modes, modes.threads)
    return replace(job, model=_moved(job.model, shift))
