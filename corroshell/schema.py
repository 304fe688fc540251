"""The base of every validated input table, and its error messages."""

import difflib
import re
import unicodedata
from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Any, Self

import numpy as np
from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, model_validator

from corroshell.errors import InputError


def plain(value: Any) -> Any:
    """Python's own numbers and lists for NumPy's, and for ranges."""
    if isinstance(value, list | tuple | range):
        return [plain(item) for item in value]
    return value.tolist() if isinstance(value, np.generic | np.ndarray) else value


def _whole_number(value: Any) -> Any:
    value = plain(value)
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _within_reason(value: float) -> float:
    """So that no power of it overflows."""
    if abs(value) > 1e30:
        raise ValueError(f"{value:g} is too large to be meant")
    return value


def plain_word(value: Any) -> Any:
    return unicodedata.normalize("NFKC", value).strip().lower() if isinstance(value, str) else value


AnyCase = BeforeValidator(plain_word)
# Strict, so that `true` or "9" is never taken for a number.
Number = Annotated[float, Field(strict=True), BeforeValidator(plain), AfterValidator(_within_reason)]
Whole = Annotated[int, Field(strict=True), BeforeValidator(_whole_number)]
Positive = Annotated[Number, Field(gt=0)]
NonNegative = Annotated[Number, Field(ge=0)]


class KeyProblem(ValueError):
    """Raised by a validator to blame one key of its table."""

    def __init__(self, key: str, problem: str) -> None:
        super().__init__(problem)
        self.key = key

    def within(self, table: str) -> "KeyProblem":
        return KeyProblem(f"{table}.{self.key}", str(self))


if TYPE_CHECKING:
    from pydantic._internal._model_construction import ModelMetaclass
else:
    ModelMetaclass = type(BaseModel)


class _Checked(ModelMetaclass):
    # Not in __init__: pydantic would call that for nested tables too, and lose their place.
    def __call__(cls: Any, /, **keys: Any) -> Any:
        return cls.from_keys(keys)


class Table(BaseModel, metaclass=_Checked):
    """An immutable group of keys. A wrong one raises `InputError` with its dotted name."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)

    @classmethod
    def from_keys(cls, keys: dict[str, Any]) -> Self:
        try:
            return cls.model_validate(keys)
        except ValidationError as error:
            raise InputError("\n".join(_describe(error))) from None

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, keys: Any) -> Any:
        version, own = (
            keys.get("format_version") if isinstance(keys, dict) else None,
            cls.model_fields.get("format_version"),
        )
        if own and isinstance(version, int) and version > own.default:
            raise KeyProblem("format_version", f"this has format version {version}, and needs a newer corroshell")
        unknown = [key for key in keys if key not in cls.model_fields] if isinstance(keys, dict) else []
        if unknown:
            raise _UnknownKeys(unknown, list(cls.model_fields))
        return keys


class _UnknownKeys(ValueError):
    def __init__(self, unknown: list[str], known: list[str]) -> None:
        self.hints = {key: _hint(str(key), known) for key in unknown}


def _hint(key: str, known: list[str]) -> str:
    close = difflib.get_close_matches(key.lower(), known, n=1) or [name for name in known if key in name]
    return f"did you mean {close[0]}?" if close else f"the keys here are {', '.join(known)}"


def _describe(error: ValidationError) -> Iterator[str]:
    for problem in error.errors():
        place, cause = problem["loc"], problem.get("ctx", {}).get("error")
        if isinstance(cause, _UnknownKeys):
            yield from (f"{_dotted(*place, key)}: unknown key; {hint}" for key, hint in cause.hints.items())
        elif isinstance(cause, KeyProblem):
            yield f"{_dotted(*place, cause.key)}: {cause}"
        elif cause is not None:
            yield f"{_dotted(*place)}: {cause}"
        elif problem["type"] == "type":
            yield f"{_dotted(*place, 'type')}: {problem['msg']}"
        elif problem["type"] == "missing":
            yield f"{_dotted(*place)}: missing"
        else:
            expected = _EXPECTED.get(problem["type"]) or problem["msg"].removeprefix("Input ")
            yield f"{_dotted(*place)}: {expected}, not {problem['input']!r}"


_EXPECTED = {"model_type": "should be a table of keys", "tuple_type": "should be a list"}


def _dotted(*place: str | int) -> str:
    # Pydantic also names the branch of a union, which means nothing to a user.
    return ".".join(str(part) for part in place if not re.match(r"<|dict\[|function-|str$|Case$", str(part)))
