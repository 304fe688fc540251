"""Cases from TOML files, with keys overridden from outside."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from corroshell.cases.case import Case
from corroshell.errors import InputError
from corroshell.formats.keys import anchor_files, changed_keys, find_shipped
from corroshell.formats.toml import read_toml

_SHIPPED = Path(__file__).with_name("shipped")


def shipped_cases() -> dict[str, Path]:
    """The cases that come with the package, by name."""
    return {path.stem: path for path in sorted(_SHIPPED.glob("*.toml"))}


def read_case(source: Case | str | Path, changes: Mapping[str, Any] | None = None) -> Case:
    """A case from a TOML file, a shipped case's name or another case, with `changes` to its dotted keys."""
    if isinstance(source, Case):
        return Case.from_keys(changed_keys(source.model_dump(mode="json"), changes or {}))
    path = Path(source)
    if not path.is_file():
        path = find_shipped(
            str(source), shipped_cases(), "is a folder" if path.is_dir() else "no such file or shipped case"
        )
    anchor_files(keys := read_toml(path), path.parent.absolute())
    changed_keys(keys, changes or {})
    try:
        return Case.from_keys(keys)
    except InputError as error:
        raise error.within(str(source)) from None
