"""What the commands share."""

import sys
from collections.abc import Iterator, Sequence
from typing import Annotated, Any

import typer

from corroshell.errors import InputError

BAD_INPUT, STOPPED_EARLY = 2, 3

Input = Annotated[str, typer.Argument(metavar="INPUT", help="A TOML case, an ABAQUS .inp deck, or a shipped case.")]
Settings = Annotated[
    list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="Change a key, as in surface.seed=2.")
]


def note(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def aligned(rows: Sequence[Sequence[str]]) -> Iterator[str]:
    widths = [
        max(len(row[column]) for row in rows if column < len(row)) for column in range(len(rows[0]) if rows else 0)
    ]
    return ("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def group() -> typer.Typer:
    return typer.Typer(
        add_completion=False, no_args_is_help=True, rich_markup_mode=None, pretty_exceptions_enable=False
    )


def read_settings(settings: list[str] | None) -> dict[str, Any]:
    from corroshell.formats.toml import read_value

    changes = {}
    for setting in settings or []:
        key, equals, value = setting.partition("=")
        if not (key and equals):
            raise InputError(f"--set {setting}: expected KEY=VALUE, as in surface.seed=2")
        changes[key] = read_value(value)
    return changes
