"""Read an assessment's input, and work its sheet."""

import importlib
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from corroshell.errors import AnalysisWarning, InputError
from corroshell.formats.keys import anchor_files, changed_keys, file_entries, find_shipped
from corroshell.formats.toml import read_toml
from corroshell.jobs.assessing.base import Assessment, blaming, repeat
from corroshell.report.calculation import Calculation

_SHIPPED = Path(__file__).with_name("shipped")
_TAKE_A_SHEET = "survey", "tube"


def input_table(kind: str) -> type[Assessment]:
    """That of `sheet-pile` is `SheetPileInput`, in the module `sheet_pile`."""
    module = importlib.import_module(f"{__package__}.{kind.replace('-', '_')}")
    return getattr(module, f"{kind.title().replace('-', '')}Input")


def shipped(kind: str) -> dict[str, Path]:
    return {path.stem.removeprefix(f"{kind}-"): path for path in sorted(_SHIPPED.glob(f"{kind}-*.toml"))}


def copy_example(kind: str, file: Path) -> list[Path]:
    """With the sheets that it reads. No file is replaced."""
    original = shipped(kind)["example"]
    names = [holder[key] for holder, key in file_entries(read_toml(original))]
    copies = {file: original} | {file.with_name(name): original.with_name(name) for name in names}
    for copy in copies:
        if copy.exists() and (copy == file or copy.read_bytes() != copies[copy].read_bytes()):
            raise InputError(f"{copy}: exists already")
    try:
        for copy, source in copies.items():
            copy.write_bytes(source.read_bytes())
    except OSError as error:
        raise InputError(f"{file}: cannot be written: {error.strerror}") from None
    return list(copies)


def _keys(kind: str, source: str) -> dict[str, Any]:
    path = Path(source)
    if not path.is_file():
        path = find_shipped(source, shipped(kind), "no such file or shipped example")
    if kind in _TAKE_A_SHEET and path.suffix.lower() in (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods"):
        return {"file": source}
    anchor_files(keys := read_toml(path), path.parent)
    return keys


def calculate(kind: str, source: str | None, changes: Mapping[str, Any]) -> Calculation:
    """`source` is a TOML file, a gauge sheet or a shipped example's name; with none, `changes` are all the keys."""
    keys = changed_keys(_keys(kind, source) if source else {}, changes)
    origin = f"the shipped {kind}-{source}.toml" if source and not Path(source).is_file() else source
    name = (
        ", ".join([origin, *(f"{key} = {value}" for key, value in changes.items())]) if origin else "the command line"
    )
    with blaming(source or "--set"), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", AnalysisWarning)
        table = input_table(kind).from_keys({key: value for key, value in keys.items() if value is not None})
        sheet = Calculation(table.title, table.subject, table.source, name, table.model_dump(mode="json"))
        sheet.part("Given")
        repeat(sheet, table)
        try:
            with np.errstate(over="raise"):
                table.work(sheet)
        except ArithmeticError:
            raise InputError("a value is too large or too small to work with; the units are N, mm and MPa") from None
    sheet.warnings = list(dict.fromkeys(str(each.message) for each in caught))
    return sheet
