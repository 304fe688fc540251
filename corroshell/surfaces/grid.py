"""The grid that a surface lives on, which is independent of any mesh."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from corroshell.arrays import Floats, Indices

MAX_CELLS = 25_000_000


@dataclass(frozen=True)
class Grid:
    """Equal cells over a rectangle, x across and y along. Arrays on it are indexed [y, x].

    If `periodic`, x runs round a tube and its two ends are one line.
    """

    width: float
    length: float
    columns: int
    rows: int
    periodic: bool

    @classmethod
    def covering(cls, size: tuple[float, float], spacing: tuple[float, float], periodic: bool) -> "Grid":
        columns, rows = (math.ceil(extent / step - 1e-9) for extent, step in zip(size, spacing, strict=True))
        return cls(size[0], size[1], columns, rows, periodic)

    @property
    def spacing(self) -> tuple[float, float]:
        return self.width / self.columns, self.length / self.rows

    @property
    def x(self) -> Floats:
        return (np.arange(self.columns) + 0.5) * self.spacing[0]

    @property
    def y(self) -> Floats:
        return (np.arange(self.rows) + 0.5) * self.spacing[1]

    def offsets(self, centre: Sequence[float]) -> tuple[Floats, Floats]:
        """Of the columns and the rows from a point; round a tube, the shorter way."""
        dx = self.x - centre[0]
        return (dx + self.width / 2) % self.width - self.width / 2 if self.periodic else dx, self.y - centre[1]

    def cells(self, x: Floats, y: Floats) -> tuple[Indices, Indices]:
        """The row and the column that hold each point."""
        column = (x % self.width if self.periodic else x) / self.spacing[0]
        return (y / self.spacing[1]).astype(int).clip(0, self.rows - 1), column.astype(int).clip(0, self.columns - 1)

    def average(self, values: Floats, x_edges: Floats, y_edges: Floats) -> Floats:
        """The exact mean of the cells' values over each rectangle between the edges: no metal is gained or lost."""
        across = _mean_between(values.T, x_edges / self.spacing[0])
        return _mean_between(across.T, y_edges / self.spacing[1])

    def sample(self, values: Floats, x: Floats, y: Floats) -> Floats:
        """Bilinear interpolation at every pair of `y` and `x`."""
        return interpolate(values, (self.x, self.y), x, y, self.width if self.periodic else None)


def interpolate(
    values: Floats, axes: tuple[Floats, Floats], x: Floats, y: Floats, period: float | None = None
) -> Floats:
    """Bilinear, from `values[y, x]` on the axes to every pair of `y` and `x`; constant beyond the ends."""
    across = np.array([np.interp(x, axes[0], row, period=period) for row in values])
    return np.array([np.interp(y, axes[1], column) for column in across.T]).T


def _mean_between(values: Floats, edges: Floats) -> Floats:
    """Along the first axis, with edges counted in cells."""
    cell = np.clip(np.floor(edges).astype(int), 0, len(values) - 1)
    integral = np.cumsum(values, axis=0)[cell] - (cell + 1 - edges)[:, None] * values[cell]
    return np.diff(integral, axis=0) / np.diff(edges)[:, None]
