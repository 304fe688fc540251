"""TOML files and values."""

import re
import tomllib
import unicodedata
from pathlib import Path
from typing import Any

from corroshell.errors import InputError
from corroshell.formats.text import read_text

_TYPOGRAPHY = str.maketrans("\u201c\u201d\u2018\u2019\u2212", "\"\"''-")


def _plain(line: str) -> str:
    """ASCII for the full-width characters, fixed spaces and curly quotes that editors put in."""
    return unicodedata.normalize("NFKC", line).translate(_TYPOGRAPHY)


def _lower_keys(value: Any, path: Path) -> Any:
    if isinstance(value, list):
        return [_lower_keys(item, path) for item in value]
    if not isinstance(value, dict):
        return value
    table = {}
    for key, item in value.items():
        if key.lower() in table:
            raise InputError(f"{path}: {key} is given twice")
        table[key.lower()] = _lower_keys(item, path)
    return table


def read_toml(path: Path) -> dict[str, Any]:
    """The file's tables, with keys in lower case."""
    lines = read_text(path).split("\n")
    while True:
        try:
            return _lower_keys(tomllib.loads("\n".join(lines)), path)
        except tomllib.TOMLDecodeError as error:
            problem, _, place = str(error).partition(" (at ")
            number = int(found[1]) if (found := re.match(r"line (\d+)", place)) else len(lines)
            line = lines[number - 1]
            # Only a line that fails is changed, so that titles keep their characters.
            lines[number - 1] = _plain(line)
            if lines[number - 1] == line:
                hint = "; write decimals with a point" if re.search(r"=\s*-?\d+,\d", line) else ""
                raise InputError(f"{path}, line {number}: {problem}{hint}\n    {line.strip()[:200]}") from None


def read_value(text: str) -> Any:
    """A value typed on a command line: TOML if it is that, `none` for a key left out, and otherwise text."""
    if text.strip().lower() == "none":
        return None
    try:
        return tomllib.loads(f"value = {_plain(text)}")["value"]
    except tomllib.TOMLDecodeError:
        try:
            return float(text)  # TOML has no ".5" or "5."
        except ValueError:
            return text.strip()
