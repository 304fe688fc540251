"""The shapes of local damage, as depths on a grid."""

from typing import NamedTuple

import numpy as np

from corroshell.arrays import Flags, Floats
from corroshell.surfaces.grid import Grid

Span = tuple[float, float]


class Window(NamedTuple):
    """A rectangle on a grid. It may reach beyond the edges, and round a tube it may cross the seam."""

    x: Span
    y: Span

    @property
    def size(self) -> tuple[float, float]:
        return self.x[1] - self.x[0], self.y[1] - self.y[0]

    def offsets(self, grid: Grid) -> tuple[Floats, Floats]:
        """Of the cells from its centre, in units of its half sizes."""
        dx, dy = grid.offsets((sum(self.x) / 2, sum(self.y) / 2))
        return 2 * dx / self.size[0], 2 * dy / self.size[1]


def _plateau(offsets: Floats, span: Span, extent: float, ramp: float, periodic: bool) -> Floats:
    """1 inside the span, falling to 0 over ramps centred on its ends. An edge of the wall is not an end."""
    half, rounding = (span[1] - span[0]) / 2, 1e-9 * extent
    ends = (2 * half < extent - rounding,) * 2 if periodic else (span[0] > rounding, span[1] < extent - rounding)
    rise, fall = (
        np.clip(half * (1 + side * offsets) / ramp + 0.5, 0, 1) if is_end else np.ones_like(offsets)
        for side, is_end in zip((1, -1), ends, strict=True)
    )
    return rise + fall - 1


def patch(grid: Grid, window: Window, taper: float = 0.0) -> Floats:
    """A flat floor of unit depth. Its sides slope over the width `taper`, which changes no volume."""
    (dx, dy), (x_ramp, y_ramp) = window.offsets(grid), np.maximum(grid.spacing, taper)
    across = _plateau(dx, window.x, grid.width, x_ramp, grid.periodic)
    return np.outer(_plateau(dy, window.y, grid.length, y_ramp, periodic=False), across)


def groove(grid: Grid, window: Window) -> Floats:
    """A trough of unit depth along the window's longer side, half an ellipse in section."""
    dx, dy = window.offsets(grid)
    across = dy[:, None] if window.size[0] >= window.size[1] else dx
    return patch(grid, window) * np.sqrt(np.maximum(1 - across**2, 0))


def opening(grid: Grid, window: Window, rounded: bool) -> Flags:
    """The cells in the window, or in the ellipse that it holds."""
    dx, dy = window.offsets(grid)
    return dx**2 + dy[:, None] ** 2 <= 1 if rounded else np.outer(np.abs(dy) <= 1, np.abs(dx) <= 1)


def pits(grid: Grid, centres: Floats, diameters: Floats, depths: Floats) -> Floats:
    """Half ellipsoids. Where they overlap, the deeper counts."""
    floor = np.zeros((grid.rows, grid.columns))
    for centre, diameter, depth in zip(centres, diameters, depths, strict=True):
        dx, dy = (2 * offsets / diameter for offsets in grid.offsets(centre))
        columns, rows = np.flatnonzero(np.abs(dx) < 1), np.flatnonzero(np.abs(dy) < 1)
        near = np.ix_(rows, columns)
        floor[near] = np.maximum(
            floor[near], depth * np.sqrt(np.maximum(1 - dx[columns] ** 2 - dy[rows, None] ** 2, 0))
        )
    return floor


def bell(grid: Grid, centre: tuple[float, float], radius: tuple[float, float]) -> Floats:
    """exp(-(dx / radius[0])^2 - (dy / radius[1])^2)"""
    dx, dy = grid.offsets(centre)
    return np.outer(np.exp(-((dy / radius[1]) ** 2)), np.exp(-((dx / radius[0]) ** 2)))
