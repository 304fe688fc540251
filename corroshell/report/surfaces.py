"""Pictures of corroded surfaces, and of the fit to a scan."""

from collections.abc import Sequence
from pathlib import Path

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable

from corroshell.cases.walls import Wall
from corroshell.report.style import BLUE, RED, picture
from corroshell.surfaces import Surface
from corroshell.surfaces.autocorrelation import AT_CORRELATION_LENGTH, model_correlation
from corroshell.surfaces.fitting import Fit
from corroshell.surfaces.scan import Scan

_COLOURS = matplotlib.colormaps["viridis"].with_extremes(bad="white")


def draw_surfaces(walls: Sequence[tuple[Wall, Surface]], path: Path) -> None:
    """Each to scale, with holes left white."""
    heights = [min(4.5, max(0.5, 5.2 * wall.size[1] / wall.size[0])) + 0.75 for wall, _ in walls]
    with picture(path, (7.0, sum(heights))) as figure:
        figure.set_layout_engine("compressed")
        for axes, (wall, surface) in zip(
            figure.subplots(len(walls), squeeze=False, height_ratios=heights).flat, walls, strict=True
        ):
            (first, second), thickness = wall.axes, surface.thickness
            extent = first.start, first.end, second.start, second.end
            metal = np.ma.masked_less_equal(thickness, 1e-9)
            image = axes.imshow(
                metal, _COLOURS, origin="lower", extent=extent, aspect=1 / first.scale, vmax=wall.thickness
            )
            axes.set(xlabel=f"{first.name} ({'degrees' if wall.periodic else 'mm'})", ylabel=f"{second.name} (mm)")
            axes.set_title(f"{wall.name}: mean {thickness.mean():.2f} mm, deviation {thickness.std():.2f} mm")
            figure.colorbar(image, ax=axes, label="mm")


def _map(axes: Axes, scan: Scan) -> ScalarMappable:
    if scan.is_grid:
        return axes.pcolormesh(scan.x, scan.y, scan.values, cmap=_COLOURS, shading="nearest")
    return axes.scatter(
        scan.x, scan.y, 9e4 / len(scan.x) if len(scan.x) > 1500 else 30, scan.values, cmap=_COLOURS, lw=0
    )


def draw_fit(scan: Scan, fit: Fit, quantity: str, units: tuple[str, str], path: Path) -> None:
    """`units` are those of x and y."""
    with picture(path, (7.0, 5.6)) as figure:
        figure.set_layout_engine("constrained")
        axes, label = figure.subplot_mosaic("mmm;hxy", height_ratios=[3, 2]), f"{quantity.capitalize()} (mm)"
        figure.colorbar(_map(axes["m"], scan), ax=axes["m"], label=label)
        axes["m"].set(
            xlabel=f"x ({units[0]})", ylabel=f"y ({units[1]})", aspect="equal" if len(set(units)) == 1 else "auto"
        )
        if fit.histogram:
            axes["h"].stairs(fit.histogram.counts, fit.histogram.edges, fill=True, color=BLUE)
        axes["h"].set(
            xlabel=label, ylabel="Readings", title=f"Mean {round(fit.mean, 6) + 0.0:.3g}, deviation {fit.deviation:.3g}"
        )
        for name, unit, correlogram in zip("xy", units, fit.correlograms, strict=True):
            axes[name].plot(*correlogram, "o", color=BLUE, markersize=2)
            axes[name].axhline(AT_CORRELATION_LENGTH, color="0.6", linewidth=0.6)
            axes[name].set(xlabel=f"Distance along {name} ({unit})", ylabel="Correlation", ylim=(-0.5, 1.05))
            if length := correlogram.length:
                distance = np.linspace(0, min(5 * length, correlogram.distance[-1]), 100)
                axes[name].plot(distance, model_correlation(distance, length), color=RED, linewidth=1, label="Model")
                axes[name].set(xlim=(0, distance[-1]), title=f"Length {length:.3g} {unit}")
                axes[name].legend(frameon=False)
