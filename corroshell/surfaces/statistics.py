"""What is known of a corroded wall."""

import math
from typing import Annotated, Any, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from corroshell.arrays import Floats
from corroshell.schema import KeyProblem, NonNegative, Number, Positive, Table
from corroshell.surfaces.attacks import Attacks
from corroshell.surfaces.marginal import Marginal


def both(value: Any) -> Any:
    """One value stands for a pair."""
    return value if isinstance(value, list | tuple | np.ndarray) else (value, value)


Lengths = Annotated[tuple[Positive, Positive], BeforeValidator(both)]
Share = Annotated[Number, Field(ge=0, le=1)]
Correlation = Annotated[Number, Field(ge=-1, le=1)]


class Histogram(Table):
    """How many readings fell in each of the equal bins from `low` to `high`."""

    low: Number
    high: Number
    counts: Annotated[tuple[NonNegative, ...], Field(min_length=1)]

    @model_validator(mode="after")
    def _check_content(self) -> Self:
        if self.high <= self.low:
            raise KeyProblem("high", "should be above low")
        if not any(self.counts):
            raise KeyProblem("counts", "are all 0")
        return self

    @property
    def edges(self) -> Floats:
        return np.linspace(self.low, self.high, len(self.counts) + 1)


class Statistics(Table):
    """The remaining thickness's mean and standard deviation, and how it varies from place to place.

    `correlation_length` is the distance at which the correlation of thickness falls to 1/e: one number, or
    one for x and one for y. `top_share` is the share of the mean loss that is on the top face. With loss on
    both, `face_correlation` is the correlation between the two losses at one point. The thickness follows a beta
    law, or has the shape of a measured `histogram`.
    """

    mean_thickness: NonNegative
    deviation: NonNegative
    correlation_length: Lengths = (30.0, 30.0)
    top_share: Share = 1.0
    face_correlation: Correlation = 1.0
    histogram: Histogram | None = None
    attacks: Attacks | None = None
    """If given, they make the surface, and the mean and deviation only say what to expect."""

    def loss_law(self, wall: float) -> Marginal:
        """Of the loss as a share of the wall. The deviation must be above 0."""
        mean, variance = 1 - self.mean_thickness / wall, (self.deviation / wall) ** 2
        if self.histogram is None:
            return Marginal.beta(mean, variance)
        edges, counts = 1 - self.histogram.edges[::-1] / wall, np.array(self.histogram.counts[::-1])
        used = np.flatnonzero(counts)
        try:
            return Marginal.histogram(edges[used[0] : used[-1] + 2], counts[used[0] : used[-1] + 1], mean, variance)
        except ValueError as problem:
            raise KeyProblem("histogram", str(problem)) from None

    def check_within(self, wall: float) -> None:
        """Raise `KeyProblem` if no surface within the wall can have these statistics."""
        if self.attacks:
            return
        mean, loss = self.mean_thickness, wall - self.mean_thickness
        if loss < 0:
            raise KeyProblem("mean_thickness", f"{mean:g} is more than the wall, {wall:g}")
        if self.deviation > 0 and self.deviation**2 >= mean * loss:
            raise KeyProblem(
                "deviation",
                f"no thickness between 0 and the wall, {wall:g}, can have a mean of {mean:g} and a deviation of"
                f" {self.deviation:g}; the deviation must be below {math.sqrt(mean * loss):.3g}",
            )
        if self.histogram and self.deviation > 0:
            self.loss_law(wall)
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
