"""Refuse what a formula cannot take, and warn of what it was not made for."""

import math
import warnings

from corroshell.errors import AnalysisWarning, InputError


def require_positive(**values: float) -> None:
    for name, value in values.items():
        if not 0 < value < math.inf:
            raise InputError(f"{name}: should be greater than 0, not {value}")


def require_non_negative(**values: float) -> None:
    for name, value in values.items():
        if not 0 <= value < math.inf:
            raise InputError(f"{name}: should be 0 or more, not {value}")


def require_finite(**values: float) -> None:
    for name, value in values.items():
        if not math.isfinite(value):
            raise InputError(f"{name}: should be a number, not {value}")


def require_within(low: float, high: float, unit: str = "", /, **values: float) -> None:
    for name, value in values.items():
        if not low <= value <= high:
            raise InputError(f"{name}: should be from {low:g} to {high:g}{f' {unit}'.rstrip()}, not {value:g}")


def warn(doubt: str) -> None:
    warnings.warn(doubt, AnalysisWarning, stacklevel=3)
