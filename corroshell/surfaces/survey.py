"""From gauge readings to the statistics of a surface (Satake 2015, 5.3)."""

from typing import Annotated

import numpy as np
from pydantic import Field

from corroshell.schema import NonNegative, Table
from corroshell.surfaces.statistics import Statistics

MILL_TOLERANCE = 1.25  # a reading this far above the wall is a slip of the pen
SURVEY_DEVIATIONS = 1.8
"""A survey's representative thickness is its mean less so many of its deviations."""

Readings = Annotated[tuple[NonNegative, ...], Field(min_length=2)]


class Survey(Table):
    """Thickness readings of one section, in mm; a hole reads 0.

    The usual pattern has 20: the corners and centres of four 100 mm squares. For that pattern Satake found
    that the evaluation thickness exceeds the true mean less than 1 % of the time with `alpha` = 1, and
    about 5 % of the time with 0.6.
    """

    readings: Readings
    alpha: NonNegative = 1.0

    @property
    def mean(self) -> float:
        return float(np.mean(self.readings))

    @property
    def deviation(self) -> float:
        """The sample standard deviation, with n - 1."""
        return float(np.std(self.readings, ddof=1)) if np.ptp(self.readings) else 0.0

    @property
    def evaluation_thickness(self) -> float:
        """mean - alpha * deviation (equation 5.2)."""
        return self.mean - self.alpha * self.deviation

    @property
    def representative_thickness(self) -> float:
        """mean - 1.8 deviation, for Plantema's formula (equation 5.7); too high less than 3 % of the time."""
        return self.mean - SURVEY_DEVIATIONS * self.deviation

    @property
    def grinding_allowance(self) -> float:
        """0.51 deviation: the metal ground away to seat a 12 mm probe, fitted on surveys of about 20 points (5.2).

        The readings are too thin by this much. It is not added to them.
        """
        return 0.51 * self.deviation

    def statistics(self, correlation_length: float | tuple[float, float] = 30.0) -> Statistics:
        """For `generate`: the evaluation thickness as the mean, with the readings' deviation."""
        keys = {"mean_thickness": self.evaluation_thickness, "deviation": self.deviation}
        return Statistics.from_keys({**keys, "correlation_length": correlation_length})
