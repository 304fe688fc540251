"""Find a gauge sheet's headings, and what each column holds."""

import math
import re
from itertools import pairwise, zip_longest
from pathlib import Path
from typing import NamedTuple

from corroshell.errors import InputError
from corroshell.formats.tables import Row, number

HOLE = {"hole", "孔", "穴"}
# The first that matches a heading, in lower case and without its unit, gives the column's role.
_ROLES = {
    "other": r".*(mean|average|avg|loss|rate|remark|note|comment|date|平均|腐食|備考).*"
    r"|(min|max|std)\w*( thickness)?|deviation|repeat|trial|by|surveyor|inspector",
    "wall": r"(wall|nominal|original|initial|as built|design)( wall)?( thickness)?|t ?0|初期肉厚.*",
    "square": r"(square|patch|direction|angle)( no| number| id)?|肉厚測定点.*",
    "point": r"(point|pt)( no| number| id)?|点|測点",
    "count": r"no|#|id",
    "section": r"(section|site|pile|member|location|station|level|elevation|depth|zone)( no| number| id| name)?"
    r"|調査地点.*|測定[箇個]所.*",
    "reading": r"((reading|thickness|measurement|measured|point|repeat|trial|pt|[prtm]) ?)*(\d+(st|nd|rd|th)?)?"
    r"( reading)?|readings|first|second|third|\d回目?|現在肉厚.*|肉厚|板厚",
}
_UNIT = re.compile(r"[(\[]?(mm|m|in|inch|inches|mm/y\w*)[)\]]?")
_SUMMARY = re.compile(r"(mean|average|avg|total|min|minimum|max|maximum|平均値?)[.:]?")


class Column(NamedTuple):
    role: str
    scale: float = 1.0
    """To mm."""


def thickness(cell: str) -> float:
    """NaN if the cell holds none."""
    return 0.0 if cell.lower() in HOLE else number(cell.lower().removesuffix("mm"))


def _column(heading: str) -> Column:
    text = heading.lower()
    scale = 25.4 if re.search(r"[(\[_ ](in|inch|inches)[)\]]?$", text) else 1.0
    name = " ".join(re.sub(r"[(\[].*?[)\]]|[_ ](mm|in|inch|inches)$|[-_.:/]", " ", text).split())
    roles = (role for role, pattern in _ROLES.items() if name and re.fullmatch(pattern, name))
    return Column(next(roles, "unknown"), scale)


def _has_number(cells: list[str]) -> bool:
    return any(math.isfinite(thickness(cell)) for cell in cells)


def _counts(cells: list[str]) -> bool:
    """Whether they run 1, 2, 3 and so on, perhaps starting again or repeating: labels, and not thicknesses."""
    values = [value for value in map(number, cells) if value.is_integer()]
    steps = all(after in (1, before, before + 1) for before, after in pairwise(values))
    return len(values) > max(1, len([*filter(None, cells)]) / 2) and values[0] == 1 and max(values) > 1 and steps


def _merged(upper: list[str], lower: list[str]) -> list[str] | None:
    """If the lower row holds the upper's units, or the parts of its merged cells."""
    words = [cell for cell in lower if cell]
    numbered = not lower[0] and words == [str(count + 1) for count in range(len(words))]
    parts = not lower[0] and not _has_number(words) and any(_column(cell).role == "reading" for cell in words)
    if not (numbered or parts or all(_UNIT.fullmatch(cell.lower()) for cell in words)):
        return None
    headings, inches = [], False
    for above, below in zip_longest(upper, lower, fillvalue=""):
        inches = _column(above).scale > 1 if above else inches
        is_unit = _UNIT.fullmatch(below.lower())
        headings.append(f"{above} {below}" if is_unit else f"{below}{' (in)' * inches}" if below else above)
    return headings


def _headings(rows: list[Row]) -> tuple[list[str], list[Row]]:
    """Those that name the most columns, and the rows below. A sheet of bare numbers has none."""
    best: tuple[int, list[str], list[Row]] = 0, [], rows
    for count, row in enumerate(rows):
        if any(re.fullmatch(r"\d*[.,]\d+", cell) for cell in row.cells):
            continue
        merged = _merged(row.cells, rows[count + 1].cells) if count + 1 < len(rows) else None
        roles = [_column(cell).role for cell in merged or row.cells if not _has_number([cell])]
        if {"square", "point", "reading"} & set(roles) and (known := len(roles) - roles.count("unknown")) > best[0]:
            best = known, merged or row.cells, rows[count + 1 + bool(merged) :]
    return best[1:]


def _is_data(row: Row, headings: list[str]) -> bool:
    """Not a repeated heading, a row of means, or a remark."""
    roles = [_column(cell).role for cell in headings] + ["unknown"] * len(row.cells)
    own = [(cell, role) for cell, role in zip(row.cells, roles, strict=False) if cell and role != "other"]
    if not own or all(cell in headings and not _has_number([cell]) for cell, _ in own):
        return False
    leading = [cell for count, (cell, role) in enumerate(own) if not count or role != "unknown"]
    if any(_SUMMARY.fullmatch(cell.lower()) for cell in leading):
        return False
    return _has_number(row.cells) or len(row.cells) > 1 or own[0][1] == "section"


def _refuse_unknown(path: Path, place: int, heading: str, cells: list[str], before_readings: bool) -> None:
    """Words after the readings are remarks. Before them, they may tell sections apart."""
    if _has_number(cells) or (before_readings and len({*filter(None, cells)}) > 1):
        raise InputError(
            f"{path}: column {place}, headed '{heading[:40]}', is not understood; the headings are section, level,"
            " square, point, wall, reading 1, reading 2 and so on, and remarks"
        )


def find_columns(path: Path, rows: list[Row]) -> tuple[list[Column], list[Row]]:
    """And the rows of data."""
    headings, rows = _headings(rows)
    rows, columns = [row for row in rows if _is_data(row, headings)], list[Column]()
    has_points = any(_column(heading).role == "point" for heading in headings)
    for heading, *cells in zip_longest(headings, *(row.cells for row in rows), fillvalue=""):
        column = _column(heading) if headings else Column("reading" if any(cells) else "other")
        if column.role == "count":
            column = Column("other" if has_points else "point")
        elif column.role == "reading" and _counts(cells):
            if not headings or has_points:
                raise InputError(f"{path}: column {len(columns) + 1} counts 1, 2, 3; head it square or point")
            column, has_points = Column("point"), True  # as on Note 501's form
        elif column.role == "unknown":
            before_readings = all(each.role != "reading" for each in columns)
            _refuse_unknown(path, len(columns) + 1, heading, cells, before_readings)
            column = column if before_readings else Column("other")
        columns.append(column)
    if rows and all(column.role != "reading" for column in columns):
        raise InputError(f"{path}: has no column of readings; head them reading 1, reading 2 and so on")
    return columns, rows
