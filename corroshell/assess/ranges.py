"""Refuse what a formula cannot take."""

import math

from corroshell.errors import InputError


def require_positive(**values: float) -> None:
    for name, value in values.items():
        if not 0 < value < math.inf:
            raise InputError(f"{name}: should be greater than 0, not {value}")


def require_non_negative(**values: float) -> None:
    for name, value in values.items():
        if not 0 <= value < math.inf:
            raise InputError(f"{name}: should be 0 or more, not {value}")
