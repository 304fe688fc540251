"""Find the block of numbers in a scan file, and what is written above it."""

import math
import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from corroshell.arrays import Flags, Floats
from corroshell.errors import InputError
from corroshell.formats.tables import Row, number, read_rows, refuse_mixed_decimals

_NO_READING = {"", "nd", "n.d.", "nan", "na", "n/a", "#n/a", "-", "--", "---", "none", "null"}
_BAD_POINT = -9999.0  # profilometers write -99999.9999
_SETTING = re.compile(r"([^=]+?)\s*=\s*(.*)")


class Block(NamedTuple):
    path: Path
    numbers: Floats
    """NaN where a cell holds none."""
    words: Flags
    """Where a cell holds text that does not mean 'no reading'."""
    rows: list[Row]
    heading: Row | None
    """The row of text just above."""
    settings: dict[str, str]
    """From `key=value` lines above, with keys in lower case."""

    def refuse_words(self, among: Flags) -> None:
        for row, column in np.argwhere(self.words & among)[:1]:
            place, cells, _ = self.rows[row]
            raise InputError(f"{place}: '{cells[column][:40]}' is not a number, nor a mark for no reading such as ND")

    def place(self, row: int) -> str:
        return self.rows[row].place if self.rows else f"{self.path}, row {row + 1}"


def _is_word(cell: str) -> bool:
    return math.isnan(number(cell)) and cell.lower() not in _NO_READING


def _starts_data(row: Row) -> bool:
    """One label or remark may stand among the numbers, or two among many."""
    words = sum(map(_is_word, row.cells))
    numbers = sum(bool(cell) and cell.strip("-") != "" for cell in row.cells) - words
    return numbers >= 2 and words <= 1 + (numbers > 2) and "=" not in "".join(row.cells)


def _array(path: Path) -> Floats:
    try:
        array = np.load(path, allow_pickle=False)
    except (OSError, ValueError, EOFError) as error:
        raise InputError(f"{path}: cannot be read as an array of numbers: {error}") from None
    if not isinstance(array, np.ndarray) or array.ndim != 2 or array.dtype.kind not in "fiu":
        raise InputError(f"{path}: should hold one two-dimensional array of numbers")
    return np.where(np.isfinite(array) & (array > _BAD_POINT), array, np.nan).astype(float)


def read_block(path: Path, sheet: str | None) -> Block:
    if path.suffix.lower() == ".npy":
        numbers = _array(path)
        return Block(path, numbers, np.zeros(numbers.shape, dtype=bool), [], None, {})
    rows = read_rows(path, sheet)
    first = next((count for count, row in enumerate(rows) if _starts_data(row)), None)
    if first is None:
        raise InputError(f"{path}: has no rows of numbers")
    above, rows = rows[:first], rows[first:]
    while _is_word(next(filter(None, rows[-1].cells))) and not _starts_data(rows[-1]):
        rows.pop()  # a closing remark
    refuse_mixed_decimals(rows)

    width, indent = max(len(row.cells) for row in rows), min(np.argmax([*map(bool, row.cells)]) for row in rows)
    if rows[0].spaced and len(rows[0].cells) == width - 1:
        rows[0].cells.insert(0, "")  # the empty corner above an axis
    if short := next((row for row in rows if row.spaced and len(row.cells) < width), None):
        raise InputError(f"{short.place}: has {len(short.cells)} values where other rows have {width}")
    rows = [row._replace(cells=(row.cells + [""] * (width - len(row.cells)))[indent:]) for row in rows]
    numbers = np.array([[number(cell) for cell in row.cells] for row in rows])
    words = np.isnan(numbers)
    words[words] = [_is_word(rows[row].cells[column]) for row, column in np.argwhere(words)]
    numbers[numbers <= _BAD_POINT] = np.nan

    found = [
        _SETTING.fullmatch(("," if len(row.cells) == 2 and not row.spaced else " ").join(row.cells)) for row in above
    ]
    settings = {each[1].lower(): each[2].strip(" ,") for each in found if each}
    heading = above[-1]._replace(cells=above[-1].cells[indent:]) if above and not found[-1] else None
    return Block(path, numbers, words, rows, heading, settings)
