"""Any input that a command takes, as a job."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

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
    if changes:
        raise InputError(f"{source}: a deck has no keys to set; make it the member of a case")
    return deck_job(read_deck(Path(source)), modes)
