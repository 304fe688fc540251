"""What is known of a corroded wall."""

import math
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator, Field

from corroshell.schema import KeyProblem, NonNegative, Number, Positive, Table


def _both_directions(value: Any) -> Any:
    return value if isinstance(value, list | tuple | np.ndarray) else (value, value)


Lengths = Annotated[tuple[Positive, Positive], BeforeValidator(_both_directions)]
Share = Annotated[Number, Field(ge=0, le=1)]
Correlation = Annotated[Number, Field(ge=-1, le=1)]


class Statistics(Table):
    """The remaining thickness's mean and standard deviation, and how it varies from place to place.

    `correlation_length` is the distance at which the correlation of thickness falls to 1/e: one number, or
    one for x and one for y. `top_share` is the share of the mean loss that is on the top face. With loss on
    both, `face_correlation` is the correlation between the two losses at one point.
    """

    mean_thickness: NonNegative
    deviation: NonNegative
    correlation_length: Lengths = (30.0, 30.0)
    top_share: Share = 1.0
    face_correlation: Correlation = 1.0

    def check_within(self, wall: float) -> None:
        """Raise `KeyProblem` if no surface within the wall can have these statistics."""
        mean, loss = self.mean_thickness, wall - self.mean_thickness
        if loss < 0:
            raise KeyProblem("mean_thickness", f"{mean:g} is more than the wall, {wall:g}")
        if self.deviation > 0 and self.deviation**2 >= mean * loss:
            raise KeyProblem(
                "deviation",
                f"no thickness between 0 and the wall, {wall:g}, can have a mean of {mean:g} and a deviation of"
                f" {self.deviation:g}; the deviation must be below {math.sqrt(mean * loss):.3g}",
            )
        if self.face_correlation == 1:
            return
        if self.top_share in (0, 1) or self.deviation == 0:
            raise KeyProblem("face_correlation", "needs loss on both faces, and a deviation above 0")
        lowest = self.faces_correlation_at(wall, self.top_share * (1 - self.top_share))
        if self.face_correlation <= lowest:
            raise KeyProblem("face_correlation", f"must be above {lowest:.3g} for this mean loss and deviation")

    def faces_correlation_at(self, wall: float, share_variance: float) -> float:
        """If the top face takes a random share of the loss, independent of it, with this variance."""
        share, variance = self.top_share, self.deviation**2
        shuffled = share_variance * ((wall - self.mean_thickness) ** 2 + variance)
        top, bottom = share**2 * variance + shuffled, (1 - share) ** 2 * variance + shuffled
        return (share * (1 - share) * variance - shuffled) / math.sqrt(top * bottom)
