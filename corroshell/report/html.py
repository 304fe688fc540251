"""One HTML file with its pictures inside. All text is escaped, and the page can run no script."""

import base64
import json
import tempfile
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import jinja2

from corroshell.formats.atomic import write_text
from corroshell.version import __version__


class Section(NamedTuple):
    title: str
    lines: Sequence[str] = ()
    pictures: Sequence[tuple[str, str]] = ()
    rows: Sequence[Sequence[object]] = ()
    """The first is the heading."""


def embedded(name: str, draw: Callable[[Path], None]) -> tuple[str, str]:
    with tempfile.TemporaryDirectory() as folder:
        draw(path := Path(folder) / "picture.png")
        return name, base64.b64encode(path.read_bytes()).decode()


def key_rows(keys: Any, prefix: str = "") -> Iterator[tuple[str, str]]:
    """Dotted keys and their values, without those that are empty."""
    if isinstance(keys, dict) or (isinstance(keys, list) and any(isinstance(each, dict) for each in keys)):
        for key, value in keys.items() if isinstance(keys, dict) else enumerate(keys):
            yield from key_rows(value, f"{prefix}{key}.")
    elif keys not in (None, [], ""):
        yield (
            prefix[:-1],
            keys if isinstance(keys, str) else f"{keys:.6g}" if isinstance(keys, float) else json.dumps(keys),
        )


def write_page(path: Path, title: str, warnings: Sequence[str], sections: Sequence[Section]) -> None:
    template = jinja2.Template(Path(__file__).with_name("page.html").read_text(encoding="utf-8"), autoescape=True)
    write_text(path, template.render(title=title, warnings=warnings, sections=sections, version=__version__))
