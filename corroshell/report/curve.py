"""curve.png: the load path, or the eigenvalues of a run that has none."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes

from corroshell.formats import Result
from corroshell.report.style import BLUE, RED, picture
from corroshell.report.units import describe_load, highest_name, load_unit


def _case_path(axes: Axes, result: Result) -> None:
    peak, at = result.peak_load, result.displacement_at_peak
    if peak is None or at is None:
        peak, at = float(result.load[-1]), float(result.displacement[-1])
    size, unit = load_unit(peak)
    x, y = np.r_[0, result.displacement], np.r_[0, result.load] / size
    axes.plot(x, y, "-o", color=BLUE, linewidth=1.2, markersize=2.2, label="Converged increments")
    label = f"{highest_name(result.summary)}: {describe_load(peak)} at {at:.3g} mm"
    axes.plot(at, peak / size, "o", color=RED, fillstyle="none", markersize=7, label=label)
    across, up = ("Shortening", "Axial load") if "tube" in result.surfaces else ("Displacement", "Load")
    axes.set(xlabel=f"{across} (mm)", ylabel=f"{up} ({unit})")
    axes.legend(loc="lower right", frameon=False)


def _corrosion_path(axes: Axes, result: Result) -> None:
    """Up to a collapse under the standing load."""
    collapse = result.summary["collapse"]
    key, name, unit = ("age", "Age", "years") if "age" in collapse else ("mean_loss", "Mean loss", "mm")
    label = f"Under {describe_load(collapse['load'])}"
    axes.plot(result.curve[key], result.displacement, "-o", color=BLUE, linewidth=1.2, markersize=2.2, label=label)
    label = f"Collapse at {collapse[key]:.3g} {unit}"
    axes.plot(collapse[key], collapse["displacement"], "o", color=RED, fillstyle="none", markersize=7, label=label)
    axes.set(xlabel=f"{name} ({unit})", ylabel="Displacement (mm)")
    axes.legend(loc="lower right", frameon=False)


def _deck_path(axes: Axes, result: Result) -> None:
    """Against the first monitor if there is one. A deck's units are not known."""
    curve = result.curve
    across = next((name for name in curve if "@" in name), "max_displacement")
    for step in np.unique(curve["step"]):
        rows = np.flatnonzero(curve["step"] == step)
        x, y = curve[across][rows], curve["step_load"][rows]
        x, y = (np.r_[0, x], np.r_[0, y]) if rows[0] == 0 else (x, y)
        axes.plot(x, y, "-o", linewidth=1.2, markersize=2.2, label=f"Step {step}")
    axes.xaxis.set_inverted(bool(curve[across].sum() < 0))
    driven = not np.array_equal(curve["step_load"], curve["load_factor"])
    axes.set_xlabel(across.replace("max_displacement", "Largest displacement"), parse_math=False)
    axes.set_ylabel("Force on the moving supports" if driven else "Load factor")
    axes.legend(frameon=False)


def draw_curve(result: Result, path: Path) -> None:
    with picture(path, (4.6, 3.3)) as figure:
        axes = figure.add_axes((0.15, 0.13, 0.82, 0.81))
        axes.margins(0.04, 0.1)
        if len(result.curve["step"]):
            corroding = (result.summary.get("collapse") or {}).get("during") == "corrode"
            (_corrosion_path if corroding else _case_path if "load" in result.curve else _deck_path)(axes, result)
            for line in axes.lines:
                line.sticky_edges.x.append(0)
                line.sticky_edges.y.append(0)
        else:
            axes.bar(1 + np.arange(len(result.modes)), result.eigenvalues or [], color=BLUE, zorder=2)
            axes.set(xlabel="Mode", ylabel="Buckling load factor")
            axes.locator_params("x", integer=True)
        axes.tick_params(top=True, right=True)
        axes.grid(color="0.9", linewidth=0.5)
