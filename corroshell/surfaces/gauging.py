"""Surveys of a known surface round a tube, by the five-point squares of Satake (2015, 5.3)."""

import numpy as np

from corroshell.arrays import Floats
from corroshell.surfaces.grid import Grid

SQUARE = 100.0  # mm
_POINTS = SQUARE / 2 * np.array([[0, 0], [-1, -1], [1, -1], [1, 1], [-1, 1]])


def draw_surveys(grid: Grid, thickness: Floats, sections: Floats, squares: int, random: np.random.Generator) -> Floats:
    """A row of readings for each section's height: one square at random in each equal sector."""
    centres = (np.arange(squares) + random.random((len(sections), squares))) * grid.width / squares
    x, y = np.broadcast_arrays(centres[:, :, None] + _POINTS[:, 0], sections[:, None, None] + _POINTS[:, 1])
    return thickness[grid.cells(x, y)].reshape(len(sections), -1)


def worst_band(thickness: Floats, rows: int, weight: float) -> tuple[float, float]:
    """The mean and deviation of the band of so many rows in which the mean less `weight` deviations is least."""
    window = np.ones(rows := min(max(rows, 1), len(thickness))) / rows
    mean, square = (np.convolve(each.mean(axis=1), window, "valid") for each in (thickness, thickness**2))
    deviation = np.sqrt(np.maximum(square - mean**2, 0))
    worst = np.argmin(mean - weight * deviation)
    return float(mean[worst]), float(deviation[worst])
