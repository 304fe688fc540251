"""The schema of a study, and its files."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from corroshell.cases import Case
from corroshell.errors import InputError
from corroshell.formats.keys import anchor_files, find_shipped
from corroshell.formats.toml import read_toml
from corroshell.schema import KeyProblem, NonNegative, Number, Positive, Table, Whole, plain
from corroshell.studies.variables import Method, Variable

_SHIPPED = Path(__file__).with_name("shipped")


def _dotted(is_value: Callable[[dict[str, Any]], bool] = lambda _: False) -> BeforeValidator:
    """TOML makes tables of a dotted key that is not in quotes."""

    def entries(table: dict[str, Any], prefix: str) -> Iterator[tuple[str, Any]]:
        for key, value in table.items():
            if isinstance(value, dict) and value and not is_value(value):
                yield from entries(value, f"{prefix}{key}.")
            else:
                yield f"{prefix}{key}".strip().lower(), value if isinstance(value, Table) else plain(value)

    return BeforeValidator(lambda table: dict(entries(table, "")) if isinstance(table, dict) else table)


Columns = Annotated[dict[str, Annotated[list[Any], Field(min_length=1)]], _dotted()]


class Random(Table):
    samples: Annotated[Whole, Field(ge=1, le=1_000_000)]
    method: Method = "latin-hypercube"
    variables: Annotated[dict[str, Variable], Field(min_length=1), _dotted(lambda table: "distribution" in table)]


class Forecast(Table):
    """Each surface is aged through `ages`, in years. `built` is the calendar year of age 0."""

    ages: Annotated[tuple[NonNegative, ...], Field(min_length=2)]
    built: Number | None = None

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        if list(self.ages) != sorted(set(self.ages)):
            raise KeyProblem("ages", "should rise")
        return self


class Study(Table):
    """A base `case` with `changes`, times the `scenarios`, `lists`, `grid`, `random` points and `surfaces`."""

    format_version: Literal[1] = 1
    title: str = ""
    case: str | Case
    changes: Annotated[dict[str, Any], _dotted()] = Field(default_factory=dict)
    scenarios: str | None = None
    lists: Columns = Field(default_factory=dict)
    grid: Columns = Field(default_factory=dict)
    random: Random | None = None
    forecast: Forecast | None = None
    surfaces: Annotated[Whole, Field(ge=1, le=1_000_000)] = 1
    common_surfaces: Annotated[bool, Field(strict=True)] = False
    seed: Annotated[Whole, Field(ge=0, lt=2**63)] = 1
    required_load: Positive | None = None
    time_limit: Positive = 3600.0

    @model_validator(mode="before")
    @classmethod
    def _paths_as_text(cls, keys: Any) -> Any:
        return {k: str(v) if isinstance(v, Path) else v for k, v in keys.items()} if isinstance(keys, dict) else keys

    @model_validator(mode="after")
    def _check_axes(self) -> Self:
        if len({len(values) for values in self.lists.values()}) > 1:
            raise KeyProblem("lists", "should all be of one length; a grid takes every combination")
        for key in (key for key in ("scenarios", "lists", "grid") if self.forecast and getattr(self, key)):
            raise KeyProblem(key, "cannot go with a forecast, which is of one member")
        return self


def shipped_studies() -> dict[str, Path]:
    return {path.stem: path for path in sorted(_SHIPPED.glob("*.toml"))}


def read_study(source: Study | str | Path) -> Study:
    """From a TOML file or a shipped study's name. Files are named relative to it."""
    if isinstance(source, Study):
        return source
    path = Path(source) if Path(source).is_file() else find_shipped(str(source), shipped_studies(), "no such study")
    keys, folder = read_toml(path), path.parent.absolute()
    for key in "case", "scenarios":
        if isinstance(name := keys.get(key), str):
            beside = folder / name.replace("\\", "/")
            keys[key] = str(beside) if beside.is_file() or beside.suffix or key != "case" else name
    anchor_files(keys, folder)
    try:
        return Study.from_keys(keys)
    except InputError as error:
        raise error.within(str(source)) from None
