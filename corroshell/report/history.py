"""A member's history as lines of text."""

from collections.abc import Iterator
from typing import Any

from corroshell.report.units import describe_load


def collapse_line(collapse: dict[str, Any]) -> str:
    load, age = (
        describe_load(collapse["load"]),
        f"an age of {collapse['age']:.1f} years and " if "age" in collapse else "",
    )
    how = (
        f"under its standing load of {load}"
        if collapse["during"] == "corrode"
        else f"at {load} in step {collapse['step']} ({collapse['during']})"
    )
    loss = f"a mean loss of {collapse['mean_loss']:.2f} mm ({collapse['loss_share']:.0%} of the whole)"
    return f"The member collapsed {how}, at {age}{loss}"


def history_lines(summary: dict[str, Any]) -> Iterator[str]:
    if found := summary.get("residual_stress"):
        yield (
            f"Residual stress of up to {found['largest_given']:.0f} MPa: equilibrium changed it by"
            f" {found['mean_change']:.1f} MPa on average and {found['largest_change']:.1f} at most, and moved the"
            f" member by up to {found['largest_displacement']:.3f} mm"
        )
    if collapse := summary.get("collapse"):
        yield collapse_line(collapse)
