"""The attack model: attacks land at random as time goes on, and each removes F exp(-beta d) at a distance d.

With n attacks on a unit of area the mean loss is 2 pi n F / beta^2 and its variance pi n F^2 / (2 beta^2), so
the variance is always F / 4 times the mean. The mean therefore serves as the clock: it is called the dose, and
counts the loss that the wall was too thin to suffer too.
"""

from typing import NamedTuple

import numpy as np
import scipy

from corroshell.arrays import Floats
from corroshell.errors import InputError
from corroshell.surfaces.autocorrelation import AT_CORRELATION_LENGTH, decay, padded_shape
from corroshell.surfaces.grid import Grid

_MOST_ATTACKS = 20_000_000


class Attacks(NamedTuple):
    depth: float
    """F, in mm; 0 for an even loss."""
    dose: float

    def moments(self, wall: float) -> tuple[float, float]:
        """The mean and deviation of the loss, which stops at the wall.

        For that stop the sum of the attacks is taken as a gamma law, whose skewness is 9/8 of its own.
        """
        if not (self.depth and self.dose):
            return min(self.dose, wall), 0.0
        scale = self.depth / 4
        within, first, second = scipy.special.gammainc(self.dose / scale + np.arange(3), wall / scale)
        mean = self.dose * first + wall * (1 - within)
        square = self.dose * (self.dose + scale) * second + wall**2 * (1 - within)
        return float(mean), float(max(square - mean**2, 0.0) ** 0.5)

    @classmethod
    def with_mean(cls, wall: float, depth: float, mean: float) -> "Attacks":
        """The `mean` loss must be less than the wall."""
        if not (depth and mean):
            return cls(depth, mean)
        dose = scipy.optimize.brentq(lambda x: cls(depth, x).moments(wall)[0] - mean, mean / 2, 100 * (wall + depth))
        return cls(depth, dose)

    @classmethod
    def calibrated(cls, wall: float, mean: float, deviation: float) -> "Attacks":
        """To a survey's mean loss and deviation, which the wall must be able to have. Raises `ValueError`."""
        if not deviation:
            return cls(0.0, mean)

        def excess(depth: float) -> float:
            return cls.with_mean(wall, depth, mean).moments(wall)[1] - deviation

        return cls.with_mean(wall, scipy.optimize.brentq(excess, 2 * deviation**2 / mean, 100 * wall), mean)

    def loss(self, grid: Grid, lengths: tuple[float, float], seed: int, stream: int) -> Floats | float:
        """A larger dose of one seed has all the attacks of a smaller one, and more. It is not stopped at the wall."""
        if not (self.depth and self.dose):
            return self.dose
        rows, columns = shape = padded_shape(grid, lengths)
        dx, dy = (
            np.minimum(np.arange(count), count - np.arange(count)) * step / length
            for count, step, length in zip((columns, rows), grid.spacing, lengths, strict=True)
        )
        crater = np.exp(-decay(AT_CORRELATION_LENGTH) * np.hypot(dx, dy[:, None]))
        crater *= self.depth / 4 * crater.sum() / np.sum(crater**2)  # so that the variance is exact on this grid
        expected = self.dose * crater.size / crater.sum()
        if expected > _MOST_ATTACKS:
            raise InputError(f"deviation: is so small that ageing would take {expected:.2g} attacks; make it 0")
        clock, aim = (np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(stream, n))) for n in (0, 1))
        count = np.searchsorted(np.cumsum(clock.exponential(size=int(expected + 10 * expected**0.5 + 30))), expected)
        hits = np.bincount((aim.random(count) * crater.size).astype(int), minlength=crater.size).reshape(shape)
        loss = scipy.fft.irfft2(scipy.fft.rfft2(hits) * scipy.fft.rfft2(crater), shape)
        return np.maximum(loss[: grid.rows, : grid.columns], 0.0)
