"""Cases from TOML files, with keys overridden from outside."""

import difflib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from corroshell.cases.case import Case
from corroshell.errors import InputError
from corroshell.formats.toml import read_toml

_SHIPPED = Path(__file__).with_name("shipped")


def shipped_cases() -> dict[str, Path]:
    """The cases that come with the package, by name."""
    return {path.stem: path for path in sorted(_SHIPPED.glob("*.toml"))}


def shipped_case(name: str, problem: str = "no such shipped case") -> Path:
    cases = shipped_cases()
    if name not in cases:
        close = difflib.get_close_matches(name, cases, n=1)
        hint = f"did you mean {close[0]}?" if close else f"the shipped cases are {', '.join(cases)}"
        raise InputError(f"{name}: {problem}; {hint}")
    return cases[name]


def _set(keys: dict[str, Any], dotted: str, value: Any) -> None:
    """Numbers in the key index lists, from 0."""
    *parents, last = dotted.strip().lower().split(".")

    def slot(holder: Any, part: str) -> Any:
        if isinstance(holder, dict) and part:
            return part
        if isinstance(holder, list) and part.isdecimal() and int(part) < len(holder):
            return int(part)
        raise InputError(f"{dotted}: the case has no place for '{part}' there")

    holder: Any = keys
    for part in parents:
        if isinstance(holder, dict) and holder.get(part) is None:
            holder[part] = {}
        holder = holder[slot(holder, part)]
    holder[slot(holder, last)] = value


def _anchor_files(keys: Any, folder: Path) -> None:
    """Files are named relative to the case."""
    for key, value in keys.items() if isinstance(keys, dict) else enumerate(keys) if isinstance(keys, list) else ():
        if key in ("file", "points") and isinstance(value, str):
            keys[key] = str(folder / value.replace("\\", "/"))
        _anchor_files(value, folder)


def read_case(source: Case | str | Path, changes: Mapping[str, Any] | None = None) -> Case:
    """A case from a TOML file, a shipped case's name or another case, with `changes` to its dotted keys."""
    if isinstance(source, Case):
        keys, place = source.model_dump(mode="json"), ""
    else:
        path = Path(source)
        if not path.is_file():
            path = shipped_case(str(source), "is a folder" if path.is_dir() else "no such file or shipped case")
        keys, place = read_toml(path), f"{source}: "
        _anchor_files(keys, path.parent.absolute())
    for dotted, value in (changes or {}).items():
        _set(keys, dotted, value)
    try:
        return Case.from_keys(keys)
    except InputError as error:
        raise InputError("\n".join(place + line for line in str(error).splitlines())) from None
