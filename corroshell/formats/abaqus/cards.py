"""A deck as a list of cards: a keyword, its parameters and its data lines, each knowing where it came from."""

import math
import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from corroshell.errors import InputError
from corroshell.formats.text import read_text

_MAX_INCLUDE_DEPTH, _MAX_FILES = 20, 10_000
_FIELD = re.compile(r'(?:^|,)((?:"[^"]*"|[^,])*)')
_FORTRAN = re.compile(r"(?<=[\d.])(?:[dD]|(?=[+-]))")


class Refusal(Exception):
    """One thing wrong with a deck, with its file and line."""


def name_of(text: str) -> str:
    """Names are the same in any letter case, with or without quotes."""
    return text.replace('"', "").strip().upper()


def _word(text: str) -> str:
    return "".join(text.upper().split())


def _fields(text: str) -> list[str]:
    fields = [item.strip() for item in (_FIELD.findall(text) if '"' in text else text.split(","))]
    while fields and not fields[-1]:
        fields.pop()
    return fields


class Line(NamedTuple):
    fields: list[str]
    file: Path
    row: int

    def refusal(self, problem: str) -> Refusal:
        return Refusal(f"{self.file}, line {self.row}: {problem}")

    def text(self, position: int) -> str:
        return self.fields[position] if position < len(self.fields) else ""

    def real(self, position: int, default: float | None = None) -> float:
        text = self.text(position)
        if not text and default is not None:
            return default
        return self.parse(text, f"field {position + 1}")

    def parse(self, text: str, what: str) -> float:
        try:
            value = float(text)
        except ValueError:
            try:
                value = float(_FORTRAN.sub("e", text, count=1))
            except ValueError:
                value = math.nan
        if not abs(value) < 1e100:
            raise self.refusal(f"{what} should be a number, not '{text}'")
        return value

    def whole(self, position: int, default: int | None = None) -> int:
        value = self.real(position, default)
        if value != int(value) or abs(value) > 1e15:
            raise self.refusal(f"field {position + 1} should be a whole number, not '{self.text(position)}'")
        return int(value)

    def dof(self, position: int, default: int | None = None) -> int:
        if not 1 <= (dof := self.whole(position, default)) <= 6:
            raise self.refusal(f"degree of freedom {dof} is not one of 1 to 6")
        return dof

    def reals(self, start: int, count: int) -> list[float]:
        return [self.real(position, 0.0) for position in range(start, start + count)]


@dataclass
class Card:
    keyword: str
    """In capitals, without spaces; so are the parameters' names."""
    parameters: dict[str, str]
    head: Line
    lines: list[Line] = field(default_factory=list)

    def refusal(self, problem: str) -> Refusal:
        return self.head.refusal(f"*{self.head.fields[0].upper()}: {problem}")

    def name(self, parameter: str) -> str:
        if not self.parameters.get(parameter):
            raise self.refusal(f"needs the parameter {parameter}")
        return name_of(self.parameters[parameter])

    def option(self, parameter: str, default: str = "") -> str:
        return _word(self.parameters.get(parameter) or default)

    def real(self, parameter: str, default: float) -> float:
        text = self.parameters.get(parameter)
        return self.head.parse(text, parameter) if text else default

    def first(self) -> Line:
        """The first data line; an empty one if there is none."""
        return next((line for line in self.lines if line.fields), self.head._replace(fields=[]))

    def data(self) -> Iterator[Line]:
        return (line for line in self.lines if line.fields)

    def file(self, parameter: str) -> Path:
        """Named relative to the file that holds this card, in any letter case."""
        self.name(parameter)
        return find_file(self.head.file.parent / self.parameters[parameter].strip("\"' ").replace("\\", "/"))


def find_file(path: Path) -> Path:
    if path.exists() or not path.parent.is_dir():
        return path
    return next((other for other in path.parent.iterdir() if other.name.lower() == path.name.lower()), path)


class Findings:
    """Everything that is wrong with a deck, so that the user hears of it all at once."""

    def __init__(self) -> None:
        self.problems: dict[str, None] = {}
        self.notes: dict[str, None] = {}
        self.warnings: dict[str, None] = {}
        self.files: list[Path] = []

    def add(self, refusal: Refusal) -> None:
        self.problems[str(refusal)] = None

    @contextmanager
    def collecting(self) -> Iterator[None]:
        try:
            yield
        except Refusal as refusal:
            self.add(refusal)

    def raise_any(self) -> None:
        if self.problems:
            raise InputError("\n".join(self.problems))


def _lines(path: Path, chain: tuple[Path, ...], findings: Findings) -> Iterator[Line | Card]:
    texts = read_text(path).split("\n")
    findings.files.append(path)
    continued: Card | None = None
    for row, text in enumerate(texts, start=1):
        text = (text if text.isascii() else unicodedata.normalize("NFKC", text)).strip()
        if text.startswith("**"):
            continue
        if continued and ("=" not in text or text.startswith("*")):
            yield from _expanded(continued, chain, findings)
            continued = None
        if not (continued or text.startswith("*")):
            yield Line(_fields(text), path, row)
            continue
        fields = _fields(text.removeprefix("*")) or [""]
        card = continued or Card(_word(fields[0]), {}, Line([fields.pop(0)], path, row))
        card.parameters |= {
            _word(key): value.strip() for key, _, value in (item.partition("=") for item in fields) if key
        }
        continued = card if text.endswith(",") else None
        if not continued:
            yield from _expanded(card, chain, findings)
    if continued:
        yield from _expanded(continued, chain, findings)


def _expanded(card: Card, chain: tuple[Path, ...], findings: Findings) -> Iterator[Line | Card]:
    """The card, and the lines of the file that its INPUT parameter names."""
    if card.keyword != "INCLUDE":
        yield card
    if card.keyword == "INCLUDE" or "INPUT" in card.parameters:
        with findings.collecting():
            path = card.file("INPUT")
            del card.parameters["INPUT"]
            if path.resolve() in chain or len(chain) > _MAX_INCLUDE_DEPTH:
                raise card.refusal(f"{path.name} includes itself, or lies over {_MAX_INCLUDE_DEPTH} files deep")
            if len(findings.files) >= _MAX_FILES:
                raise card.refusal(f"the deck includes files over {_MAX_FILES:,} times")
            try:
                yield from _lines(path, (*chain, path.resolve()), findings)
            except InputError as error:
                raise card.refusal(str(error)) from None


def read_cards(path: Path, findings: Findings) -> list[Card]:
    cards: list[Card] = []
    for item in _lines(path, (path.resolve(),), findings):
        if isinstance(item, Card):
            cards.append(item)
        elif cards:
            cards[-1].lines.append(item)
        elif item.fields:
            raise InputError(str(item.refusal("data before the first keyword; is this an ABAQUS deck?")))
    return cards
