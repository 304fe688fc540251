"""Loads as engineers read them."""

from typing import Any


def load_unit(newtons: float) -> tuple[float, str]:
    return (1e6, "MN") if abs(newtons) >= 1e6 else (1e3, "kN")


def describe_load(newtons: float) -> str:
    size, unit = load_unit(newtons)
    return f"{round(newtons, 3) / size + 0.0:#.4g} {unit}"


def highest_name(summary: dict[str, Any]) -> str:
    if summary.get("collapse"):
        return "Collapse"
    if summary["passed_peak"]:
        return "Peak load"
    return "Plateau load" if summary.get("reached_plateau") else "Highest load (no peak reached)"
