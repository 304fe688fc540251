"""The spatial autocorrelation model: depth is a sum of independent random depths, weighted by exp(-beta d).

Its correlation at a distance h is (beta h)^2 K2(beta h) / 2. The correlation length is the h at which that
has fallen to 1/e, which is 2.55 / beta.
"""

import math
from typing import NamedTuple

import numpy as np
import scipy

from corroshell.arrays import Floats, Indices
from corroshell.errors import InputError
from corroshell.surfaces.grid import Grid

AT_CORRELATION_LENGTH = 1 / math.e
_MAX_CELLS = 50_000_000
_MOST_SURPRISE = 5.0  # deviations, in the mean; beyond it the field swings wildly between the known values


class Known(NamedTuple):
    """Values in different cells of a grid."""

    rows: Indices
    columns: Indices
    values: Floats


def _correlation(decayed: Floats) -> Floats:
    return decayed**2 * scipy.special.kv(2, decayed) / 2


def model_correlation(distance: Floats, length: float) -> Floats:
    return _correlation(np.maximum(distance * decay(AT_CORRELATION_LENGTH) / length, 1e-9))


def decay(correlation: float) -> float:
    """The beta h at which the correlation has the given value."""
    distance = np.geomspace(30.0, 1e-3, 4000)
    return float(np.interp(correlation, _correlation(distance), distance))


def padded_shape(grid: Grid, longest: tuple[float, float]) -> tuple[int, int]:
    """For a convolution, which is circular: a margin keeps opposite edges apart."""
    columns, rows = (
        cells + math.ceil(5 * reach / step)
        for cells, reach, step in zip((grid.columns, grid.rows), longest, grid.spacing, strict=True)
    )
    columns = grid.columns if grid.periodic else columns
    if columns * rows > _MAX_CELLS:
        raise InputError(
            f"correlation_length: the surface would need {columns * rows:.2g} cells, and the limit is"
            f" {_MAX_CELLS:.0g}; is the length in mm, and within a few times the member's size?"
        )
    return rows, columns


class Noise:
    """The independent depths of one seed. Fields made from one `Noise` rise and fall together."""

    def __init__(self, grid: Grid, longest: tuple[float, float], seed: int, stream: int) -> None:
        """`longest` is the largest correlation length in x and y that will be asked for."""
        self._grid = grid
        self._shape = padded_shape(grid, longest)
        random = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(stream,)))
        self._spectrum = scipy.fft.rfft2(random.standard_normal(self._shape))

    def _power(self, lengths: tuple[float, float], correlation: float) -> Floats:
        (rows, columns), scale = self._shape, 2 * np.pi / decay(correlation)
        kx = scipy.fft.fftfreq(columns, self._grid.spacing[0]) * lengths[0] * scale
        ky = scipy.fft.fftfreq(rows, self._grid.spacing[1]) * lengths[1] * scale
        power = 1 / (1 + kx**2 + ky[:, None] ** 2) ** 3  # the squared transform of exp(-beta d)
        return power[:, : columns // 2 + 1] / power.mean()

    def field(
        self, lengths: tuple[float, float], correlation: float = AT_CORRELATION_LENGTH, known: Known | None = None
    ) -> Floats:
        """A standard Gaussian field that has the given correlation at `lengths` in x and in y.

        It is made to pass through the `known` values by kriging its misses.
        """
        power = self._power(lengths, correlation)
        field = scipy.fft.irfft2(self._spectrum * np.sqrt(power), self._shape)
        if known is not None and len(known.values):
            rows, columns, values = known
            covariance = scipy.fft.irfft2(power, self._shape)[rows[:, None] - rows, columns[:, None] - columns]
            wanted, missed = np.linalg.solve(covariance, np.column_stack([values, values - field[rows, columns]])).T
            if not 0 <= wanted @ values <= _MOST_SURPRISE**2 * len(values):
                raise InputError(
                    "located_readings: they differ far more than this deviation and correlation length allow"
                )
            impulses = np.zeros(self._shape)
            impulses[rows, columns] = missed
            field += scipy.fft.irfft2(scipy.fft.rfft2(impulses) * power, self._shape)
        return field[: self._grid.rows, : self._grid.columns]
