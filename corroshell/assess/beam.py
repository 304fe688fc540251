"""Beam theory on a measured section."""

import numpy as np
from numpy.typing import ArrayLike

from corroshell.arrays import Floats
from corroshell.errors import InputError

SHORT_GAP, LONG_GAP = 50.0, 150.0  # mm along the girder


class CrossSection:
    """Rectangles of metal, each with a `width` between the heights `bottom` and `top`, in mm.

    They may stand side by side. The section bends about a horizontal axis, stays plane, and is elastic.
    """

    def __init__(self, width: ArrayLike, bottom: ArrayLike, top: ArrayLike) -> None:
        self._width, self._bottom, self._top = np.atleast_1d(*np.broadcast_arrays(width, bottom, top))
        depth = self._top - self._bottom
        areas, middles = self._width * depth, (self._top + self._bottom) / 2
        if not ((self._width >= 0).all() and (depth >= 0).all() and 0 < areas.sum() < np.inf):
            raise InputError("a section needs some metal, no negative width, and each top above its bottom")
        self.area = float(areas.sum())
        self.centroid = float(areas @ middles / self.area)
        self.second_moment = float(areas @ ((middles - self.centroid) ** 2 + depth**2 / 12))

    def shear_flow(self, shear: float, heights: ArrayLike) -> Floats:
        """V Q / I in N/mm, where Q is the first moment of the metal above each height."""
        cut = np.clip(np.asarray(heights, dtype=float)[..., None], self._bottom, self._top)
        first_moment = ((self._top - self.centroid) ** 2 - (cut - self.centroid) ** 2) @ self._width / 2
        return shear * first_moment / self.second_moment

    def shear_stress(self, shear: float, heights: ArrayLike) -> Floats:
        """V Q / (I b) in MPa (Satake 2015, equation 6.2); NaN where there is no metal."""
        level = np.asarray(heights, dtype=float)[..., None]
        width = ((self._bottom <= level) & (level < self._top)) @ self._width
        return self.shear_flow(shear, heights) / np.where(width > 0, width, np.nan)

    def peak_shear_stress(self, shear: float) -> tuple[float, float]:
        """The greatest stress and its height, which is the centroid's or that of a change of width."""
        edges = np.unique([self._bottom, self._top])
        heights = np.r_[self.centroid, edges, np.nextafter(edges, -np.inf)]
        stresses = np.abs(self.shear_stress(shear, heights))
        return float(np.nanmax(stresses)), float(heights[np.nanargmax(stresses)])

    def above(self, height: float) -> "CrossSection":
        """Without the metal below a height.

        Satake's tests (6.3.2) follow this section where the web has parted from the flange over `LONG_GAP`, and the
        whole section up to `SHORT_GAP`.
        """
        return CrossSection(self._width, np.clip(height, self._bottom, self._top), self._top)
