"""The command line: parse, call, print."""

from corroshell.cli.commands import main

__all__ = ["main"]
