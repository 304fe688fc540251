"""Facts and findings as lines of text."""

import sys
from collections.abc import Iterator
from typing import Any

from corroshell.report.units import describe_load


def note(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def surface_lines(facts: dict[str, Any], seed: int | None) -> Iterator[str]:
    if survey := facts.get("survey"):
        yield (
            f"{survey['readings']} readings: mean {survey['mean']:.2f} mm, deviation {survey['deviation']:.2f} mm,"
            f" evaluation thickness {survey['evaluation_thickness']:.2f} mm"
        )
    surfaces = {f"Surface of the {name}": each for name, each in facts.get("surfaces", {}).items()}
    for name, surface in (surfaces or {"Surface": facts.get("surface") or facts.get("elements")}).items():
        if surface:
            yield (
                f"{name} (seed {seed}): mean {surface['mean_thickness']:.2f} mm,"
                f" deviation {surface['deviation']:.2f} mm, thinnest {surface['min_thickness']:.2f} mm"
            )


def cut_line(cut: dict[str, Any]) -> str:
    parts = dict.fromkeys(("web", "flanges", "angles"), 0.0)
    for name, shear in cut["shear_by_plate"].items():
        parts["web" if name == "web" else "angles" if name.startswith("angle") else "flanges"] += shear
    shares = ", ".join(f"{name} {describe_load(shear)}" for name, shear in parts.items() if shear)
    return (
        f"Cut at x = {cut['x']:.6g} mm: shear {describe_load(cut['shear'])} ({shares}),"
        f" moment {cut['moment'] / 1e6:#.4g} kNm, axial force {cut['axial_force'] / 1e3:.1f} kN"
    )


def finding_lines(summary: dict[str, Any]) -> Iterator[str]:
    if loads := summary.get("buckling_loads"):
        yield f"Buckling loads: {', '.join(map(describe_load, loads))}"
    if (multiple := summary.get("load_multiple")) is not None:
        dead = f", on top of a dead load of {describe_load(summary['dead_load'])}" * bool(summary["dead_load"])
        yield f"That is {multiple:#.4g} times the live load of {describe_load(summary['live_load'])}{dead}"
    if ratio := summary.get("shear_strength_ratio"):
        yield f"That is {ratio:.3f} of shear yield on the smallest web section, {summary['smallest_web_area']:.0f} mm2"
    if load := summary.get("yield_load"):
        yield f"Yield load, where the stiffness has fallen to a third: {describe_load(load)}"
    yield from map(cut_line, summary.get("cuts", ()))
