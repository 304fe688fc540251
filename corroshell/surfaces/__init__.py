"""Corroded faces of a plate or tube wall: statistics, generation, and averaging onto elements. Lengths in mm."""

# These modules write `scipy.fft` and the like in full, so that SciPy loads each part only once it is used.

from corroshell.surfaces.generator import Zone, generate
from corroshell.surfaces.statistics import Statistics
from corroshell.surfaces.surface import Surface
from corroshell.surfaces.survey import Survey

__all__ = ["Statistics", "Surface", "Survey", "Zone", "generate"]
