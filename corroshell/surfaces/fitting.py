"""The statistics of a scan."""

import math
from typing import NamedTuple

import numpy as np
import scipy

from corroshell.arrays import Floats
from corroshell.errors import InputError
from corroshell.surfaces.autocorrelation import AT_CORRELATION_LENGTH, decay
from corroshell.surfaces.grid import MAX_CELLS
from corroshell.surfaces.scan import Scan
from corroshell.surfaces.statistics import Histogram

_LEAST_PAIRS = 10
_MAX_BINS = 40


class Correlogram(NamedTuple):
    """The correlation between readings that lie a distance apart in one direction, up to half the scan."""

    distance: Floats
    correlation: Floats

    @property
    def falls(self) -> bool:
        return bool((self.correlation < AT_CORRELATION_LENGTH).any())

    @property
    def length(self) -> float | None:
        """Where it first falls to 1/e. Before the first distance or beyond the last, by the model's curve."""
        if len(self.distance) < 2 or self.correlation.min() > 0.95:
            return None
        first = int(np.argmax(self.correlation < AT_CORRELATION_LENGTH)) if self.falls else -1
        if abs(first) == 1:
            scale = decay(AT_CORRELATION_LENGTH) / decay(min(max(self.correlation[first], 0.02), 0.95))
            return float(scale * self.distance[first])
        pair = [first, first - 1]
        return float(np.interp(AT_CORRELATION_LENGTH, self.correlation[pair], self.distance[pair]))


class Fit(NamedTuple):
    mean: float
    deviation: float
    histogram: Histogram | None
    """None if all the readings are equal."""
    correlograms: tuple[Correlogram, Correlogram]
    """In x and in y."""


def _binned(scan: Scan) -> tuple[Floats, Floats, tuple[float, float]]:
    """The sum of the departures from the mean in each cell of an even grid, their number, and the cells' size."""
    read = np.isfinite(scan.values)
    dx, dy = (step if scan.is_grid else step / 2 for step in scan.spacing)
    if not (np.ptp(scan.places[0]) / dx + 1) * (np.ptp(scan.places[1]) / dy + 1) < 4 * MAX_CELLS + 100 * read.size:
        raise InputError("the readings lie too unevenly to show a correlation; is one of the coordinates wrong?")
    column, row = (
        np.rint((places[read] - places.min()) / step).astype(int)
        for places, step in zip(scan.places, (dx, dy), strict=True)
    )
    sums, counts = np.zeros((2, row.max() + 1, column.max() + 1))
    np.add.at(sums, (row, column), scan.readings - scan.readings.mean())
    np.add.at(counts, (row, column), 1)
    return sums, counts, (dx, dy)


def _correlogram(sums: Floats, counts: Floats, step: float) -> Correlogram:
    """Along the last axis. From the mean square difference of pairs, which an error in the mean cannot bias."""
    size = 2 * sums.shape[1]

    def lagged(first: Floats, second: Floats) -> Floats:
        spectrum = np.sum(scipy.fft.rfft(first, size) * scipy.fft.rfft(second, size).conj(), axis=0).real
        return scipy.fft.irfft(spectrum, size)[: size // 4 + 1]

    squares, pairs = sums**2 / np.maximum(counts, 1), lagged(counts, counts)
    # Points that nearly form a grid leave distances between its lines with a few pairs, all in odd places.
    usual = np.r_[0, scipy.ndimage.maximum_filter1d(pairs[1:], 5)] if len(pairs) > 1 else pairs
    lags = np.flatnonzero(pairs > np.maximum(_LEAST_PAIRS - 0.5, usual / 3))
    semivariance = (lagged(squares, counts) - lagged(sums, sums))[lags] / pairs[lags]
    return Correlogram(lags * step, 1 - semivariance / (squares.sum() / counts.sum() or math.inf))


def fit(scan: Scan) -> Fit:
    readings, (sums, counts, (dx, dy)) = scan.readings, _binned(scan)
    histogram = None
    if np.ptp(readings) > 0:
        heights, edges = np.histogram(readings, min(_MAX_BINS, math.ceil(2 * math.sqrt(len(readings)))))
        histogram = Histogram.from_keys({"low": edges[0], "high": edges[-1], "counts": [*heights]})
    else:
        sums[:] = 0.0
    correlograms = _correlogram(sums, counts, dx), _correlogram(sums.T, counts.T, dy)
    return Fit(float(readings.mean()), float(readings.std()) if histogram else 0.0, histogram, correlograms)
