"""Arithmetic on coordinates, from a case file. It is parsed and walked here, and never run as code."""

import ast
from collections.abc import Callable
from typing import Any

import numpy as np

from corroshell.arrays import Floats

_FUNCTIONS = {name: getattr(np, name) for name in ("sin", "cos", "tan", "exp", "log", "sqrt", "abs", "tanh", "sign")}
_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: np.power,
    ast.USub: np.negative,
    ast.UAdd: np.positive,
}


def evaluate(formula: str, points: Floats, **more: Floats) -> Floats:
    """In x, y, z, and r and angle (radians) about the z axis, and `more`. Raises `ValueError`."""
    x, y, z = points.T
    names = {"x": x, "y": y, "z": z, "r": np.hypot(x, y), "angle": np.arctan2(y, x) % (2 * np.pi), "pi": np.pi, **more}

    def value(node: ast.expr) -> Any:
        match node:
            case ast.Constant(int() | float() as number):
                return float(number)
            case ast.Name(name) if name in names:
                return names[name]
            case ast.UnaryOp(operator, operand) if type(operator) in _OPERATORS:
                return _OPERATORS[type(operator)](value(operand))
            case ast.BinOp(left, operator, right) if type(operator) in _OPERATORS:
                return _OPERATORS[type(operator)](value(left), value(right))
            case ast.Call(ast.Name(name), [argument], []) if name in _FUNCTIONS:
                return _FUNCTIONS[name](value(argument))
        raise ValueError(
            f"'{ast.unparse(node)}' is not a number, + - * / ^, or one of {', '.join([*names, *_FUNCTIONS])}"
        )

    try:
        with np.errstate(all="ignore"):
            return np.broadcast_to(value(ast.parse(formula.strip().replace("^", "**"), mode="eval").body), x.shape)
    except (SyntaxError, RecursionError, MemoryError, OverflowError):
        raise ValueError(f"'{formula[:80]}' is not a formula") from None
