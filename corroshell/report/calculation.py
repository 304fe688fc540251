"""A calculation sheet: the working as text to file, and the same numbers as JSON."""

import json
import math
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import Any, NamedTuple

from rich.cells import cell_len

from corroshell.schema import plain
from corroshell.version import __version__

_WIDTH = 110
_SIZES = {"kN": 1e3, "kN m": 1e6, "kN/mm": 1e3, "kN m/m": 1e3, "%": 0.01, "cm2/m": 0.1, "cm4/m": 10, "cm3": 1e3}


class Quantity(NamedTuple):
    """A value is held in N, mm and MPa, and shown in `unit`; with all its digits if no `decimals` are given."""

    key: str
    label: str
    unit: str = ""
    decimals: int | None = None

    def show(self, value: Any) -> str:
        if isinstance(value, str):
            return " ".join(value.split())
        if value is None or isinstance(value, bool):
            return {None: "-", True: "yes", False: "no"}[value]
        if isinstance(value, list):
            return ", ".join(map(self.show, value))
        value /= _SIZES.get(self.unit, 1)
        return f"{value:.7g}" if self.decimals is None else f"{round(value, self.decimals) + 0.0:.{self.decimals}f}"


def _aligned(rows: Sequence[Sequence[str]], numeric: Sequence[bool]) -> Iterator[str]:
    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        gaps = [" " * (width - cell_len(cell)) for cell, width in zip(row, widths, strict=True)]
        cells = (gap + cell if right else cell + gap for cell, gap, right in zip(row, gaps, numeric, strict=True))
        yield f"  {'  '.join(cells)}".rstrip()


def _wrapped(text: str, first: str = "  ") -> str:
    return textwrap.fill(text, _WIDTH, initial_indent=first, subsequent_indent=" " * len(first), break_on_hyphens=False)


def _stored(value: Any) -> Any:
    value = plain(value)
    return None if isinstance(value, float) and not math.isfinite(value) else value


@dataclass
class Calculation:
    title: str
    subject: str
    source: str
    file: str
    input: dict[str, Any]
    results: dict[str, Any] = field(default_factory=dict)
    conclusions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    _body: list[str | tuple[str, str, str, str]] = field(default_factory=list)
    _parts: int = 0

    def part(self, heading: str) -> None:
        self._parts += 1
        self._body += ["", f"{self._parts}. {heading}"]

    def say(self, text: str) -> None:
        self._body.append(_wrapped(text))

    def quote(self, lines: Iterable[str]) -> None:
        self._body += [f"    {line}" for line in lines]

    def line(self, quantity: Quantity, value: Any, formula: str = "") -> None:
        """One without a key is not a result."""
        if quantity.key:
            self.results[quantity.key] = _stored(value)
        self._body.append((quantity.label, quantity.show(_stored(value)), quantity.unit, formula))

    def table(self, key: str, columns: Sequence[Quantity], rows: Iterable[Sequence[Any]]) -> None:
        """A column with no value is not shown."""
        records = [{each.key: _stored(value) for each, value in zip(columns, row, strict=True)} for row in rows]
        if key:
            self.results.setdefault(key, []).extend(records)
        shown = [each for each in columns if any(record[each.key] not in (None, "") for record in records)]
        cells = [[each.label for each in shown], [each.unit for each in shown]]
        cells += [[each.show(record[each.key]) for each in shown] for record in records]
        numeric = [bool(each.unit) or each.decimals is not None for each in shown]
        self._body += [""] * (isinstance(self._body[-1], tuple)) + list(_aligned([*filter(any, cells)], numeric))

    def _working(self) -> Iterator[str]:
        for is_text, items in groupby(self._body, lambda item: isinstance(item, str)):
            block = list(items)
            yield from map(str, block) if is_text else _aligned(block, [False, True, False, False])

    def text(self) -> str:
        lines = [self.title] * bool(self.title) + [self.subject, "=" * _WIDTH]
        lines += [_wrapped(self.source, "Method: "), f"Input:  {self.file}", f"By:     corroshell {__version__}"]
        lines += self._working()
        for heading, texts in ("Result", self.conclusions), ("Warnings", self.warnings), ("Basis", self.notes):
            lines += ["", heading, *(_wrapped(text, "  - ") for text in texts)] if texts else []
        return "\n".join(lines)

    def json(self) -> str:
        names = "title", "subject", "source", "file", "input", "results", "conclusions", "warnings", "notes"
        content = {"format_version": 1, "version": __version__, "units": "N, mm, MPa, years"}
        return json.dumps(content | {name: getattr(self, name) for name in names}, indent=2)
