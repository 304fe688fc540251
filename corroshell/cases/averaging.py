"""A surface as the elements see it, and what they miss."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import scipy

from corroshell.arrays import Flags, Floats
from corroshell.surfaces import Surface


class Averaged(NamedTuple):
    """For each element, row by row."""

    top_loss: Floats
    bottom_loss: Floats
    holes: Flags
    doubts: list[str]


def thickness_facts(thickness: Floats) -> dict[str, float]:
    values = thickness.mean(), thickness.std(), thickness.min()
    return dict(zip(("mean_thickness", "deviation", "min_thickness"), map(float, values), strict=True))


def averaging_doubts(kept: float, surface: str = "the surface") -> Iterator[str]:
    """`kept` is the share of a surface's deviation that is left once it is averaged onto elements."""
    if kept < 0.85:
        yield (
            f"The mesh is coarse for {surface}: the elements keep only {kept:.0%} of its deviation."
            " The peak is likely to be too high."
        )


def _unopened(surface: Surface, gone: Flags, lines: tuple[Floats, Floats], holes: Flags) -> int:
    """How many perforations touch no element that is a hole."""
    labels, count = scipy.ndimage.label(gone)
    column, row = (
        np.searchsorted(edges[1:-1], centres)
        for edges, centres in zip(lines, (surface.grid.x, surface.grid.y), strict=True)
    )
    return count - len(np.unique(labels[gone & holes[np.ix_(row, column)]]))


def averaged(surface: Surface, lines: tuple[Floats, Floats], limit: float, name: str) -> Averaged:
    """An element is a hole if its mean thickness is at most `limit`, or if half of it is gone right through."""
    (top, bottom), cells = surface.average(*lines), surface.thickness
    thickness, gone = surface.wall - top - bottom, cells <= 1e-12 * surface.wall
    holes, doubts = thickness <= limit, []
    if gone.any():
        holes |= surface.grid.average(gone.astype(float), *lines) >= 0.5 - 1e-9
        if missed := _unopened(surface, gone, lines, holes):
            doubts.append(
                f"{missed} perforations of {name} are narrower than the elements, which are only thinned by them."
                " If one is a long slit, the peak is too high."
            )
    if (deviation := cells.std()) > 1e-6:
        areas = np.outer(np.diff(lines[1]), np.diff(lines[0]))
        doubts += averaging_doubts(
            float(np.sqrt(np.cov(thickness.ravel(), aweights=areas.ravel(), ddof=0)) / deviation), name
        )
    return Averaged(top.ravel(), bottom.ravel(), holes.ravel(), doubts)
