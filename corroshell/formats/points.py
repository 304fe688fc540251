"""Measured points in space, from a table."""

import math
import re
from pathlib import Path

import numpy as np

from corroshell.arrays import Floats
from corroshell.errors import InputError
from corroshell.formats.tables import Row, number, read_rows, refuse_mixed_decimals


def column_names(heading: Row) -> list[str]:
    """In lower case, without the unit that may follow."""
    cells = [cell for cell in heading.cells if not (heading.spaced and cell[0] in "([")]
    return [re.split(r"[\s(\[_/]", cell.lower())[0] for cell in cells]


def _columns(row: Row) -> list[int] | None:
    """Where x, y, z and w are, if this row is a heading."""
    names = column_names(row)
    if not set("xyz") <= set(names):
        return None
    others = [column for column, name in enumerate(names) if name not in ("x", "y", "z")]
    if "w" not in names and len(others) != 1:
        raise InputError(f"{row.place}: call the column of the measured departure w")
    return [*map(names.index, "xyz"), names.index("w") if "w" in names else others[0]]


def read_points(path: Path) -> Floats:
    """Rows of x, y, z and w: by a heading's names, or else in that order. Titles and comments are passed over."""
    points: list[list[float]] = []
    rows, columns, width = read_rows(path), None, 4
    for row in rows:
        values = [number(cell) for cell in row.cells]
        if not (points or columns) and np.isfinite(values).sum() < 3:
            if columns := _columns(row):
                width = len(row.cells)
            continue
        point = [values[column] if column < len(values) else math.nan for column in columns or range(4)]
        if len(values) > width or not np.isfinite(point).all():
            raise InputError(f"{row.place}: expected numbers for x, y, z and w, not '{', '.join(row.cells)[:80]}'")
        points.append(point)
    if not points:
        raise InputError(f"{path}: has no rows of x, y, z and w")
    refuse_mixed_decimals(rows[-len(points) :])
    return np.array(points)
