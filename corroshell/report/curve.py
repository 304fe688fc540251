"""curve.png: the load path."""

from pathlib import Path

import numpy as np

from corroshell.formats import Result
from corroshell.report.style import picture
from corroshell.report.units import describe_load, load_unit


def draw_curve(result: Result, path: Path) -> None:
    peak, at = result.peak_load or 0.0, result.displacement_at_peak or 0.0
    size, unit = load_unit(peak)
    with picture(path, (4.6, 3.3)) as figure:
        axes = figure.add_axes((0.125, 0.135, 0.85, 0.835))
        x, y = np.r_[0, result.displacement], np.r_[0, result.load] / size
        axes.plot(x, y, "-o", color="#1f4e79", linewidth=1.2, markersize=2.2, label="Converged increments")
        name = "Peak" if result.passed_peak else "Highest load (no peak reached)"
        label = f"{name}: {describe_load(peak)} at {at:.3g} mm"
        axes.plot(at, peak / size, "o", color="#c0392b", fillstyle="none", markersize=7, label=label)
        axes.set(xlabel="Shortening (mm)", ylabel=f"Axial load ({unit})")
        axes.set(xlim=(min(x), 1.04 * max(x)), ylim=(min(y), 1.1 * max(y)))
        axes.tick_params(top=True, right=True)
        axes.grid(color="0.9", linewidth=0.5)
        axes.legend(loc="lower right", frameon=False)
