"""Measured points in a text or CSV file."""

import math
import re
import unicodedata
from pathlib import Path

import numpy as np

from corroshell.arrays import Floats
from corroshell.errors import InputError
from corroshell.formats.text import read_text


def _cells(line: str) -> list[str]:
    # Where semicolons or tabs part the columns, a comma can only be a decimal one.
    separator = next((mark for mark in ";\t," if mark in line), None)
    return [cell.strip(' "').replace(",", ".") for cell in line.rstrip(" \t,;").split(separator)]


def _number(cell: str) -> float:
    try:
        return float(cell.lower().replace("d", "e").replace("\u2212", "-"))
    except ValueError:
        return math.nan


def _columns(cells: list[str], place: str) -> list[int] | None:
    """Where x, y, z and w are, if this line is a heading. A unit may follow a name."""
    names = [re.split(r"[\s(\[_]", cell.lower())[0] for cell in cells]
    if not set("xyz") <= set(names):
        return None
    others = [column for column, name in enumerate(names) if name not in ("x", "y", "z")]
    if "w" not in names and len(others) != 1:
        raise InputError(f"{place}: call the column of the measured departure w")
    return [*map(names.index, "xyz"), names.index("w") if "w" in names else others[0]]


def read_points(path: Path) -> Floats:
    """Rows of x, y, z and w: by a heading's names, or else in that order. Titles and comments are passed over."""
    rows: list[list[float]] = []
    columns, width = None, 4
    for number, line in enumerate(unicodedata.normalize("NFKC", read_text(path)).split("\n"), start=1):
        cells, place = _cells("" if re.match(r"\s*#(\s|#|$)", line) else line), f"{path}, line {number}"
        if not any(cells):
            continue
        values = [_number(cell) for cell in cells]
        if not (rows or columns) and np.isfinite(values).sum() < 3:
            if columns := _columns(cells, place):
                width = len(cells)
            continue
        row = [values[column] if column < len(values) else math.nan for column in columns or range(4)]
        if len(values) > width or not np.isfinite(row).all():
            raise InputError(f"{place}: expected numbers for x, y, z and w, not '{line.strip()[:80]}'")
        rows.append(row)
    if not rows:
        raise InputError(f"{path}: has no rows of x, y, z and w")
    return np.array(rows)
