"""A table with a scenario in each row."""

import math
import re
from pathlib import Path
from typing import Any

from corroshell.errors import InputError
from corroshell.formats.keys import anchor_files
from corroshell.formats.tables import number, read_rows, refuse_mixed_decimals
from corroshell.formats.toml import read_value

NAME = "scenario"
_REMARKS = "remarks", "remark", "notes", "note", "comments", "comment", "備考"
_KEY = re.compile(r"[a-z_]+(\.\w+)+")


def _value(cell: str) -> Any:
    if math.isnan(value := number(cell)):
        return read_value(cell.lower() if cell.lower() in ("true", "false") else cell)
    return int(value) if value.is_integer() else value


def read_scenarios(path: Path) -> list[dict[str, Any]]:
    """The heading has dotted keys, and may have `scenario` or `name`. An empty cell changes nothing."""
    rows = read_rows(path)
    first = next(
        (n for n, row in enumerate(rows[:-1]) if any(_KEY.fullmatch(each.lower()) for each in row.cells)), None
    )
    if first is None:
        raise InputError(f"{path}: needs a heading of dotted keys, such as surface.deviation, and rows below it")
    keys = [NAME if cell.lower() == "name" else cell.lower().replace(" ", "_") for cell in rows[first].cells]
    for key in filter(None, keys):
        if keys.count(key) > 1 or not (key in (NAME, *_REMARKS) or _KEY.fullmatch(key)):
            raise InputError(f"{rows[first].place}: '{key}' comes twice, or is neither a dotted key nor `scenario`")
    refuse_mixed_decimals(rows[first + 1 :])
    scenarios = []
    for count, row in enumerate(rows[first + 1 :], start=1):
        cells = dict(zip(keys, row.cells, strict=False))
        if len(row.cells) > len(keys) or cells.get("") or (row.spaced and len(row.cells) < len(keys)):
            raise InputError(f"{row.place}: its cells do not match the heading's")
        scenarios.append(
            {NAME: cells.pop(NAME, "") or str(count)}
            | {k: _value(cell) for k, cell in cells.items() if cell and k not in _REMARKS}
        )
    anchor_files(scenarios, path.parent.absolute())
    return scenarios
