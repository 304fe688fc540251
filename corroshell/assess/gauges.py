"""From an ultrasonic gauge's readings to a thickness and a rate of corrosion, by PHRI Technical Note 501 (1984)."""

from collections.abc import Sequence
from statistics import fmean
from typing import Any, NamedTuple

from corroshell.assess.ranges import require_finite, require_non_negative, require_positive, require_within, warn
from corroshell.errors import InputError
from corroshell.surfaces.survey import Survey

_REPEATS_AGREE = 0.5  # mm; on the Note's own sheet all but one point agree to about 0.1


class GaugedSection:
    """One section of a member: its squares, their points, and each point's repeated readings, in mm.

    The Note's pattern is four squares of five points, each read three times (2.3.4 to 2.3.6). A point is the mean of
    its readings, and a square of its points. A hole reads 0. A square that is one hole counts for a full set of points.
    """

    def __init__(self, squares: Sequence[Sequence[Sequence[float]]]) -> None:
        if not (len(squares) and all(len(square) and all(map(len, square)) for square in squares)):
            raise InputError("squares: every square needs a point, and every point a reading")
        self.readings = [[[float(each) for each in point] for point in square] for square in squares]
        for square, points in enumerate(self.readings, start=1):
            for point, readings in enumerate(points, start=1):
                _check_repeats(f"square {square}, point {point}", readings)
        means = [[fmean(point) if all(point) else 0.0 for point in square] for square in self.readings]
        self.points = [square if any(square) else [0.0] * max(map(len, means)) for square in means]
        self.squares = [fmean(square) for square in self.points]
        self.thinnest = min(map(min, self.points))

    @property
    def one_stands_out(self) -> bool:
        """Whether the highest of four squares is further above the second than the second is above the lowest.

        The Note asks for the highest to be lowered if it alone is large, and gives no measure: this one is ours.
        """
        ordered = sorted(self.squares)
        return len(ordered) == 4 and ordered[3] - ordered[2] > ordered[2] - ordered[0]

    def thickness(self, lower_highest: bool | None = None) -> float:
        """The mean of the squares, with the highest lowered to the second if asked or if it stands out (3.2)."""
        ordered = sorted(self.squares)
        if len(ordered) > 1 and (self.one_stands_out if lower_highest is None else lower_highest):
            ordered[-1] = ordered[-2]
        return fmean(ordered)

    def survey(self, alpha: float = 1.0) -> Survey:
        """The points, for Satake's evaluation and representative thickness. It warns of fewer than his 20."""
        keys = self.surface_keys(alpha)
        if len(keys["readings"]) < 2:
            raise InputError("has only one point, which gives no deviation")
        if len(keys["readings"]) < 20:
            warn(f"Only {len(keys['readings'])} points: the safety of Satake's thicknesses is known for 20.")
        return Survey.from_keys(keys)

    def surface_keys(self, alpha: float = 1.0) -> dict[str, Any]:
        """For a case's `surface`, or one of its zones."""
        return {"readings": [point for square in self.points for point in square], "alpha": alpha}


def _check_repeats(place: str, readings: list[float]) -> None:
    for reading in readings:
        require_non_negative(**{place: reading})
    if max(readings) - min(readings) > _REPEATS_AGREE:
        taken = "They are averaged" if all(readings) else "It is taken as a hole"
        warn(f"The readings of {place} run from {min(readings):g} to {max(readings):g} mm. {taken}; check them.")


class Rates(NamedTuple):
    """In mm a year."""

    unprotected: float
    protected: float


def corrosion_rates(
    loss: float, unprotected_years: float, protected_years: float = 0.0, efficiency: float = 0.9
) -> Rates:
    """v_c = c / (y_c + (1 - p) y_b) without cathodic protection, and (1 - p) v_c with it (Note 501, 2.3.6).

    The loss c is in mm, and the protection's efficiency p from 0 to 1. A loss below 0 warns, and gives no corrosion.
    """
    require_finite(loss=loss)
    require_non_negative(unprotected_years=unprotected_years, protected_years=protected_years)
    require_within(0, 1, efficiency=efficiency)
    exposure = unprotected_years + (1 - efficiency) * protected_years
    require_positive(**{"unprotected_years, with the unprotected share of protected_years": exposure})
    if loss < 0:
        warn("A measured thickness is above the wall as built, and shows no rate. The true rate is not known.")
    rate = max(loss, 0.0) / exposure
    return Rates(rate, (1 - efficiency) * rate)


def later_thickness(thickness: float, rate: float, years: float) -> float:
    """t - v y in mm, and not below 0, at a steady rate in mm a year (Note 501, 3.3)."""
    require_non_negative(thickness=thickness, rate=rate, years=years)
    return max(thickness - rate * years, 0.0)
