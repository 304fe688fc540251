import json

import pytest
from typer.testing import CliRunner

from corroshell.cli.commands import app


@pytest.fixture(scope="session")
def command():
    """`corroshell assess`, in this process. Bad input raises `InputError`."""

    def call(*arguments, **changes):
        settings = [f"--set={key.replace('__', '.')}={value}" for key, value in changes.items()]
        return CliRunner().invoke(app, ["assess", *map(str, arguments), *settings], catch_exceptions=False).stdout

    return call


@pytest.fixture(scope="session")
def sheet(command):
    return lambda *arguments, **changes: json.loads(command(*arguments, "--json", **changes))
