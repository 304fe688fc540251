"""What the inputs of all assessments share."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Annotated, Any, ClassVar, TypeVar

from pydantic import AfterValidator, BeforeValidator, Field

from corroshell.assess.ranges import warn
from corroshell.errors import InputError
from corroshell.report.calculation import Calculation, Quantity
from corroshell.schema import Number, Table

_Value = TypeVar("_Value")


def _plausible(low: float, high: float, unit: str) -> AfterValidator:
    """A formula gives a number for any unit, so a value in another is caught here."""

    def check(value: float) -> float:
        if not low <= value <= high:
            raise ValueError(f"should be from {low:g} to {high:g} {unit}, not {value:g}")
        return value

    return AfterValidator(check)


def _not_metres(value: float) -> float:
    if 0 < abs(value) < 50:
        raise ValueError(f"is in mm, so {value:g} is too little to be meant")
    return value


Distance = Annotated[Number, AfterValidator(_not_metres)]
Reach = Annotated[Distance, Field(ge=0)]
Stress = Annotated[Number, _plausible(10, 1200, "MPa")]
Modulus = Annotated[Number, _plausible(50e3, 300e3, "MPa")]
Size = Annotated[Number, _plausible(10, 1e6, "mm")]
Thickness = Annotated[Number, _plausible(0.1, 200, "mm")]
Name = Annotated[str, BeforeValidator(lambda name: str(name) if type(name) in (int, float) else name)]
Several = Annotated[tuple[_Value, ...], Field(min_length=1)]


def given(label: str, unit: str = "", default: Any = ...) -> Any:
    """A key that the sheet repeats under this label."""
    return Field(default, title=label, description=unit)


def repeat(sheet: Calculation, table: Table) -> None:
    for key, field in type(table).model_fields.items():
        if field.title and getattr(table, key) is not None:
            sheet.line(Quantity("", field.title, field.description or ""), getattr(table, key))


def tabulate(sheet: Calculation, tables: tuple[Table, ...]) -> None:
    fields = {key: field for key, field in type(tables[0]).model_fields.items() if field.title}
    columns = [Quantity(key, str(field.title), field.description or "") for key, field in fields.items()]
    sheet.table("", columns, ([getattr(table, key) for key in fields] for table in tables))


@contextmanager
def blaming(place: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise error if str(error).startswith((f"{place}:", f"{place},")) else error.within(place) from None


def if_valid(what: str, formula: Callable[..., _Value], *arguments: Any) -> _Value | None:
    """For one of several estimates: outside its range it is left out, with a warning."""
    try:
        return formula(*arguments)
    except InputError as error:
        warn(f"{what} is left out: {error}.")
        return None


def doubt_small(stress: float, allowable: float, load: str, unit: str) -> None:
    """A load in kN would pass any structure."""
    if 0 < stress < allowable / 200:
        warn(f"{load} gives only {stress:.2g} MPa. Check that it is in {unit}.")


class Assessment(Table):
    subject: ClassVar[str]
    source: ClassVar[str]
    title: Name = ""

    def work(self, sheet: Calculation) -> None:
        """Goes on from the part that repeats the input."""
        raise NotImplementedError
