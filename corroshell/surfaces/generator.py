"""Random corroded surfaces with given statistics."""

import functools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import ArrayLike

from corroshell.arrays import Floats, Indices
from corroshell.errors import InputError
from corroshell.schema import KeyProblem
from corroshell.surfaces.autocorrelation import AT_CORRELATION_LENGTH, Known, Noise
from corroshell.surfaces.conditioning import as_gaussian, known_losses
from corroshell.surfaces.grid import MAX_CELLS, Grid
from corroshell.surfaces.marginal import Marginal
from corroshell.surfaces.scattered import ScatteredNoise, sample_points
from corroshell.surfaces.statistics import Statistics
from corroshell.surfaces.surface import Surface

# Independent streams of one seed. A changed number would change every user's surfaces.
_LOSS, _SHARE, _IMPERFECTION, _ATTACKS = 0, 1, 2, 3


@dataclass(frozen=True)
class Zone:
    """A rectangle with its own statistics. A range left out is the whole; round a tube, x may cross the seam."""

    statistics: Statistics
    x: tuple[float, float] | None = None
    y: tuple[float, float] | None = None


def _grid(size: tuple[float, float], shortest: Floats, periodic: bool, spacing: float | None) -> Grid:
    if spacing is None:
        dx, dy = np.minimum(shortest / 8, np.array(size) / 500)
    elif 0 < spacing <= shortest.min() / 3:
        dx = dy = spacing
    else:
        raise InputError(f"spacing: should be above 0, and at most {shortest.min() / 3:.3g} to show the detail")
    grid = Grid.covering(size, (dx, dy), periodic)
    if grid.columns * grid.rows > MAX_CELLS:
        key = "correlation_length" if spacing is None else "spacing"
        raise InputError(f"{key}: detail this fine would need {grid.columns * grid.rows:.2g} cells; is it in mm?")
    return grid


def _share_variance(wall: float, statistics: Statistics) -> float:
    """Of the top face's share of the loss, such that the faces have the correlation asked for."""
    low, high = 0.0, statistics.top_share * (1 - statistics.top_share)
    for _ in range(50):
        middle = (low + high) / 2
        too_alike = statistics.faces_correlation_at(wall, middle) > statistics.face_correlation
        low, high = (middle, high) if too_alike else (low, middle)
    return middle


def _faces(
    wall: float, statistics: Statistics, noise: Callable[[int], Noise | ScatteredNoise], known: Known | None = None
) -> tuple[Floats | float, ...]:
    """Top and bottom loss. The total is drawn first and then shared, so the thickness keeps its law."""
    mean, variance, lengths = (
        wall - statistics.mean_thickness,
        statistics.deviation**2,
        statistics.correlation_length,
    )

    def draw(law: Marginal, stream: int, correlation: float, known: Known | None = None) -> Floats:
        source, correlation = noise(stream), law.gaussian_correlation(correlation)
        if known and isinstance(source, Noise):
            return law(source.field(lengths, correlation, as_gaussian(known, law)))
        return law(source.field(lengths, correlation))

    loss: Floats | float = mean
    share: Floats | float = statistics.top_share
    if variance > 0:
        loss = wall * draw(statistics.loss_law(wall), _LOSS, AT_CORRELATION_LENGTH, known)
    if statistics.face_correlation < 1:
        # A product decorrelates sooner than its factors; this gives each face the correlation length too.
        correlation = AT_CORRELATION_LENGTH * (mean**2 + variance) / (mean**2 + variance * AT_CORRELATION_LENGTH)
        share = draw(Marginal.beta(statistics.top_share, _share_variance(wall, statistics)), _SHARE, correlation)
    return share * loss, (1 - share) * loss


def _labels(grid: Grid, zones: Sequence[Zone]) -> Indices:
    """0 for the background and n for the nth zone. A later zone covers an earlier one."""
    labels = np.zeros((grid.rows, grid.columns), dtype=np.int64)
    for number, zone in enumerate(zones):
        (left, right), (low, high) = zone.x or (0, grid.width), zone.y or (0, grid.length)
        x = (grid.x - left) % grid.width + left if grid.periodic else grid.x
        inside = np.outer((low <= grid.y) & (grid.y < high), (left <= x) & (x < right))
        if not inside.any():
            raise InputError(f"zones.{number}: covers no part of the surface")
        labels[inside] = number + 1
    return labels


def _blend_cells(grid: Grid, background: Statistics, zones: Sequence[Zone], blend: float | None) -> list[int]:
    if blend is None:
        extents = [high - low for zone in zones for low, high in filter(None, (zone.x, zone.y))]
        blend = min([*background.correlation_length, *(extent / 2 for extent in extents)])
    elif blend > max(grid.width, grid.length):
        raise InputError(f"blend: {blend:g} mm is more than the whole wall")
    return [2 * math.floor(blend / step / 2) + 1 for step in grid.spacing[::-1]]


def generate(
    wall: float,
    size: tuple[float, float],
    statistics: Statistics,
    seed: int,
    *,
    periodic: bool = False,
    zones: Sequence[Zone] = (),
    blend: float | None = None,
    spacing: float | None = None,
    located_readings: ArrayLike | None = None,
) -> Surface:
    """One random surface of `size` (width in x, length in y), seamless in x if `periodic`.

    Zones fade into each other over the width `blend`: by default the correlation length, or half the
    narrowest zone. The grid's `spacing` is by default 1/8 of the correlation length or 1/500 of the size.
    The surface passes through `located_readings`, which are rows of x, y and thickness.
    """
    if not all(0 < value < math.inf for value in (wall, *size)):
        raise InputError("the wall and the size should be greater than 0")
    if seed < 0 or (blend or 0) < 0:
        raise InputError("the seed and the blend should not be negative")
    regions = [statistics, *(zone.statistics for zone in zones)]
    for number, region in enumerate(regions):
        try:
            region.check_within(wall)
        except KeyProblem as problem:
            raise InputError(f"{f'zones.{number - 1}.' if number else ''}{problem.key}: {problem}") from None
    lengths = np.array([region.correlation_length for region in regions])
    grid = _grid(size, lengths.min(axis=0), periodic, spacing)
    noise = functools.cache(lambda stream: Noise(grid, tuple(lengths.max(axis=0)), seed, stream))

    labels, window = _labels(grid, zones), _blend_cells(grid, statistics, zones, blend)
    weights = [(labels == number).astype(float) for number in range(len(regions))]
    if zones:
        edges = ["nearest", "wrap" if periodic else "nearest"]
        weights = [scipy.ndimage.uniform_filter(weight, window, mode=edges).clip(0, 1) for weight in weights]
    known = None if located_readings is None else known_losses(wall, grid, located_readings, regions, weights)
    top, bottom = np.zeros((2, grid.rows, grid.columns))
    for number, region in enumerate(regions):
        if region.attacks:
            lost = np.minimum(region.attacks.loss(grid, region.correlation_length, seed, _ATTACKS), wall)
            faces: tuple[Floats | float, ...] = region.top_share * lost, (1 - region.top_share) * lost
        else:
            faces = _faces(wall, region, noise, known[number] if known else None)
        for face, loss in zip((top, bottom), faces, strict=True):
            face += weights[number] * loss
    return Surface(wall, grid, top, bottom)


def waviness(size: tuple[float, float], lengths: tuple[float, float], seed: int, periodic: bool) -> tuple[Grid, Floats]:
    """A Gaussian shape imperfection whose largest magnitude is 1, independent of the seed's corrosion."""
    grid = _grid(size, np.array(lengths), periodic, None)
    field = Noise(grid, lengths, seed, _IMPERFECTION).field(lengths)
    return grid, field / np.abs(field).max()


def scattered_losses(wall: float, corners: Floats, statistics: Statistics, seed: int) -> tuple[Floats, Floats, float]:
    """Top and bottom loss of elements anywhere in space, and the share of the deviation that averaging keeps."""
    points, weights = sample_points(corners, statistics.correlation_length[0] / 4)
    top, bottom = (
        loss + 0 * weights for loss in _faces(wall, statistics, functools.partial(ScatteredNoise, points, seed))
    )
    means = np.sum(top * weights, axis=1), np.sum(bottom * weights, axis=1)
    return *means, float(np.std(means[0] + means[1]) / np.std(top + bottom)) if statistics.deviation else 1.0


def scattered_waviness(points: Floats, length: float, seed: int) -> Floats:
    """Like `waviness`, at points anywhere in space."""
    field = ScatteredNoise(points, seed, _IMPERFECTION).field((length, length))
    return field / np.abs(field).max()
