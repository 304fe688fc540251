"""From gauge readings to the statistics of a surface (Satake 2015, 5.3)."""

from typing import Annotated

import numpy as np
from pydantic import Field

from corroshell.schema import NonNegative, Table
from corroshell.surfaces.statistics import Statistics

MILL_TOLERANCE = 1.25  # a reading this far above the wall is a slip of the pen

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

    def statistics(self, correlation_length: float | tuple[float, float] = 30.0) -> Statistics:
        """For `generate`: the evaluation thickness as the mean, with the readings' deviation."""
        keys = {"mean_thickness": self.evaluation_thickness, "deviation": self.deviation}
        return Statistics.from_keys({**keys, "correlation_length": correlation_length})
