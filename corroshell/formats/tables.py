"""Rows of cells from a text file or a workbook, as people save them."""

import csv
import math
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from corroshell.errors import InputError
from corroshell.formats.text import read_text, refuse_if_huge

_DECIMAL_COMMA = re.compile(r"[-+]?\d*,\d+([eEdD][-+]?\d+)?")
_DECIMAL_POINT = re.compile(r"[-+]?\d*\.\d+")
# Not a ditto mark, which a space or a separator follows, nor one of inches, which follows a number.
_QUOTED_CELL = re.compile(r'"(?<![^;\t,\n]")[^\s;,"](?:[^"]|"")*+"(?![^;\t,\n])')
_MARKS = ";\t,"
_SAMPLED_LINES = 50

Cells = list[tuple[Any, ...]]


class Row(NamedTuple):
    place: str
    """The file and the line, for messages."""
    cells: list[str]
    spaced: bool = False
    """Only spaces part its cells, so an empty cell cannot be seen."""


def number(cell: str) -> float:
    """NaN if the cell holds none."""
    try:
        value = float(cell)
    except ValueError:
        try:
            value = float(cell.lower().replace("d", "e").replace("\u2212", "-").replace(",", "."))
        except ValueError:
            return math.nan
    return value if math.isfinite(value) and "_" not in cell else math.nan


def _split(place: str, line: str, separators: Iterable[str]) -> Row:
    """By the first of the separators that the line holds, or else by spaces."""
    words = line.split()
    separator = next((mark for mark in separators if mark in line.rstrip()), None)
    # Where spaces part the columns, a comma can only be a decimal one.
    if separator == "," and len(words) > 1 and any(map(_DECIMAL_COMMA.fullmatch, words)):
        separator = "," if any(word.endswith(",") or word.count(",") > 1 for word in words) else None
    if separator is None:
        return Row(place, [word.strip('"') for word in words], spaced=True)
    cells = (
        next(csv.reader([line], delimiter=separator, skipinitialspace=True)) if '"' in line else line.split(separator)
    )
    return Row(place, [cell.strip() for cell in cells])


def _number_columns(cells: list[str]) -> list[int]:
    return [column for column, cell in enumerate(cells) if math.isfinite(number(cell))]


def _count_numbers(row: Row) -> int:
    return len(_number_columns(row.cells))


def _is_punctuation(mark: str, rival: str, lines_with: dict[str, list[str]]) -> bool:
    """Whether it stands in fewer lines than the rival, and parts fewer numbers in those that hold both."""
    if not 0 < len(lines_with[mark]) < len(lines_with[rival]):
        return False
    both = [line for line in lines_with[mark] if rival in line][:_SAMPLED_LINES]
    own, rivals = ([_split("", line, each) for line in both] for each in (mark, rival))
    parted = [sum(_count_numbers(row) for row in rows if not row.spaced) for rows in (own, rivals)]
    return parted[0] < max(parted[1], 1)


def _separators(lines: list[str]) -> list[str]:
    """In the order to try them, so that a remark's punctuation does not split its row."""
    lines_with = {mark: [line for line in lines if mark in line] for mark in _MARKS}
    return sorted(_MARKS, key=lambda mark: any(_is_punctuation(mark, rival, lines_with) for rival in _MARKS))


def _lines(path: Path) -> Iterator[tuple[str, str]]:
    """With their places. A quoted cell may run over several."""
    text, count = unicodedata.normalize("NFKC", read_text(path)), 1
    for line in _QUOTED_CELL.sub(lambda cell: cell[0].replace("\n", "\r"), text).split("\n"):
        if line.strip() and not re.match(r"\s*#(\s|#|$)", line):
            yield f"{path}, line {count}", line.replace("\r", " ")
        count += 1 + line.count("\r")


def _text_rows(path: Path) -> list[Row]:
    lines = dict(_lines(path))
    try:
        separators = _separators(list(lines.values()))
        rows = [_split(place, line, separators) for place, line in lines.items()]
    except csv.Error as error:
        raise InputError(f"{path}: is not a table: {error}") from None
    if 2 * sum(row.spaced for row in rows) <= len(rows):
        return rows
    # Spaces part most rows, so a mark in one of the others may be only a remark's.
    return [
        row if row.spaced else max(row, _split(row.place, lines[row.place], ""), key=_count_numbers) for row in rows
    ]


def _sheet_cells(path: Path, sheet: str | None) -> tuple[str, Cells, Cells]:
    """The sheet's name, its stored values, and what was typed."""
    import openpyxl

    with zipfile.ZipFile(path) as archive:
        refuse_if_huge(path, sum(member.file_size for member in archive.infolist()))
    with path.open("rb") as file, warnings.catch_warnings(action="ignore"):
        book, typed = (openpyxl.load_workbook(file, data_only=stored) for stored in (True, False))
    filled = [
        each
        for each in book.worksheets
        if any(sum(isinstance(cell, int | float) for cell in row) > 1 for row in each.values)
    ]
    chosen = [each for each in filled if sheet is None or each.title.casefold() == sheet.casefold()]
    if len(chosen) != 1:
        problem = "name the sheet to read" if sheet is None else f"has no sheet '{sheet}'"
        raise InputError(
            f"{path}: {problem}; those with rows of numbers are: {', '.join(each.title for each in filled)}"
        )
    return chosen[0].title, list(chosen[0].values), list(typed[chosen[0].title].values)


def _workbook_rows(path: Path, sheet: str | None) -> list[Row]:
    try:
        title, values, formulas = _sheet_cells(path, sheet)
    except InputError:
        raise
    except Exception as error:  # a damaged workbook can fail anywhere in the zip and XML readers
        raise InputError(f"{path}: cannot be read as a workbook: {error}") from None
    rows = []
    for count, (row, written) in enumerate(zip(values, formulas, strict=True), start=1):
        place = f"{path}, sheet {title}, row {count}"
        if any(
            value is None and source and '""' not in str(source) for value, source in zip(row, written, strict=True)
        ):
            raise InputError(f"{place}: a formula has no stored value; open the workbook and save it again")
        rows.append(
            Row(place, ["" if cell is None else unicodedata.normalize("NFKC", str(cell)).strip() for cell in row])
        )
    return rows


def refuse_mixed_decimals(rows: list[Row]) -> None:
    """Beside decimal points, the comma of 1,250 would be one of thousands."""
    commas = (row for row in rows if any("," in cell and _DECIMAL_COMMA.fullmatch(cell) for cell in row.cells))
    if (row := next(commas, None)) and any(_DECIMAL_POINT.fullmatch(cell) for each in rows for cell in each.cells):
        raise InputError(f"{row.place}: has a comma in a number, while other numbers have a decimal point")


def _hidden_numbers(row: Row) -> list[int]:
    """The columns that would hold numbers, if the first cell were parted too."""
    first = row.cells[0]
    if math.isfinite(number(first)):
        return []
    if re.search(r"[;|]", first):
        return _number_columns(re.split(r"[;|]", ",".join(row.cells)))
    if "," in first:
        return _number_columns(first.split(","))
    words = first.split()
    return _number_columns(words) if sum(bool(_DECIMAL_POINT.fullmatch(word)) for word in words) > 1 else []


def _refuse_unparted(rows: list[Row]) -> None:
    """A row pasted into one cell, or parted unlike those beside it, would pass for a title or a remark."""
    for count, row in enumerate(rows):
        if (hidden := _hidden_numbers(row)) and hidden != _number_columns(row.cells):
            beside = rows[max(count - 1, 0) : count + 2]
            if any(hidden == _number_columns(each.cells) for each in beside):
                raise InputError(f"{row.place}: '{row.cells[0][:40]}' holds several values; give each its own cell")


def read_rows(path: Path, sheet: str | None = None) -> list[Row]:
    """The rows that hold anything, without their empty cells at the end. Lines that start with '# ' are comments."""
    if path.suffix.lower() in (".xls", ".ods"):
        raise InputError(f"{path}: save it as xlsx or CSV")
    is_workbook = path.suffix.lower() in (".xlsx", ".xlsm") or zipfile.is_zipfile(path)
    if sheet is not None and not is_workbook:
        raise InputError(f"{path}: is not a workbook, and has no sheets")
    rows = _workbook_rows(path, sheet) if is_workbook and path.is_file() else _text_rows(path)
    for row in rows:
        while row.cells and not row.cells[-1]:
            row.cells.pop()
    rows = [row for row in rows if row.cells]
    _refuse_unparted(rows)
    return rows
