"""Any input that a command takes, as a job."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from corroshell.cases.analysis import Iteration
from corroshell.cases.building import Modes, build, deck_job
from corroshell.cases.case import Case
from corroshell.cases.job import Job
from corroshell.cases.reading import read_case
from corroshell.errors import InputError
from corroshell.formats.abaqus.deck import read_deck


def is_deck(source: Case | str | Path) -> bool:
    return not isinstance(source, Case) and Path(source).suffix.lower() == ".inp"


def read_job(source: Case | str | Path, changes: Mapping[str, Any] | None, modes: Modes) -> Job:
    if isinstance(source, Case) or not is_deck(source):
        return build(read_case(source, changes), modes)
    keys = {key.strip().lower().removeprefix("analysis."): value for key, value in (changes or {}).items()}
    if not set(keys) <= set(Iteration.model_fields):
        raise InputError(
            f"{source}: a deck has no keys to set but analysis.tolerance and analysis.newton; make it a case's member"
        )
    iteration, job = Iteration.from_keys(keys), deck_job(read_deck(Path(source)), modes)
    return replace(job, steps=[iteration.applied(step) for step in job.steps], input=job.input | keys)
