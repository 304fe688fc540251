"""The increment loop that load, displacement and arc-length control share."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from corroshell.errors import AnalysisStopped
from corroshell.fe.path.balance import Move, Point
from corroshell.fe.path.corrector import Corrector, NoEquilibrium, DEBUG
from corroshell.fe.step import Step

_BEND = 0.02  # how far an increment should end from the straight line that predicted it
_PEAK_GAP = 0.002  # how far the true peak could lie above the highest increment, if the curve had a corner
_SMALLEST = 1e-6  # beside the path so far, or the first increment


class Found(NamedTuple):
    point: Point
    negative_pivots: int
    unstable: bool


class _Station(NamedTuple):
    """A converged point, and what the next increment needs to know of the path up to it."""

    point: Point
    heading: Move  # for a unit distance
    load: float
    load_slope: float
    distance: float  # along the path: the load factor, or the arc length
    top_load: float
    negative_pivots: int
    yielding: bool
    number: int


class _Path:
    def __init__(self, corrector: Corrector, step: Step) -> None:
        self.corrector, self.balance, self.step = corrector, corrector.balance, step
        origin = self.balance.origin
        self.elastic = corrector.tangent(origin)
        self.unit = self.balance.length(self.elastic.motion) or 1.0
        slope = 1.0
        if self.balance.driven:
            force = self.balance.stiffness_force(self.elastic.motion) - self.balance.load_rate(origin)
            slope = float(np.vdot(force, self.balance.ramp.motion))
        load = self.balance.load(origin)
        self.first = _Station(
            origin, self.elastic, load, slope, 0.0, load, corrector.negative_pivots, False, 0
        )
        self.load_scale = abs(load)

    def distance(self, move: Move) -> float:
        """Arc length is scaled so that it equals the load factor while the response is linear."""
        if not self.step.arc_length:
            return move.factor
        return math.hypot(self.balance.length(move.motion) / self.unit, move.factor) / math.sqrt(2)

    def normal(self, station: _Station) -> Move:
        """Corrections keep to the plane across the heading (Riks).

        While the steel yields, motion is counted net of the elastic response. Elastic unloading has none of
        that, so it cannot satisfy the condition, however close it runs to a snap-back.
        """
        weights = (self.balance.lengths / self.unit) ** 2
        heading = station.heading
        if not station.yielding:
            return Move(weights * heading.motion, heading.factor)
        inelastic = weights * (heading.motion - heading.factor * self.elastic.motion)
        return Move(inelastic, PSI * heading.factor - float(np.vdot(inelastic, self.elastic.motion)))

    def advance(self, station: _Station, size: float) -> tuple[_Station, float]:
        """One increment, and how much it bent beside what it should. Raises `NoEquilibrium`."""
        start, step = station.point, self.step
        predicted = station.heading.times(size)
        left = step.end_factor - start.factor
        last = predicted.factor >= left * (1 - 1e-9)
        if last:
            predicted = predicted.times(left / predicted.factor)
        normal = self.normal(station) if step.arc_length and not last else None
        point = self.corrector.correct(start, predicted, normal)
        if point.factor > step.end_factor and not last:
            share = left / (point.factor - start.factor)
            predicted, last = point.since(start).times(share), True
            point = self.corrector.correct(start, predicted, None)
        if last:
            point = point._replace(factor=step.end_factor)
        if self.corrector.negative_pivots != station.negative_pivots:
            self.corrector.factorise(start, point)

        move, load = point.since(start), self.balance.load(point)
        distance = self.distance(move)
        yielding = bool((point.history.plastic_strain > start.history.plastic_strain).any())
        if normal is not None and station.yielding and not yielding and move.factor < 0:
            raise NoEquilibrium("the path turns into elastic unloading")
        new = _Station(
            point=point,
            heading=move.times(1 / distance),
            load=load,
            load_slope=(load - station.load) / distance,
            distance=station.distance + distance,
            top_load=max(station.top_load, load),
            negative_pivots=self.corrector.negative_pivots,
            yielding=yielding,
            number=station.number + 1,
        )
        return new, self._bend(station, predicted, new)

    def _bend(self, station: _Station, predicted: Move, new: _Station) -> float:
        miss = new.point.since(station.point).plus(-1.0, predicted)
        travel = max(self.balance.length(point.place.displacement) for point in (station.point, new.point))
        bend = self.balance.length(miss.motion) / max(travel, self.unit * new.distance * 1e-3)
        if new.point.force_scale > 1e3 * self.balance.rounding(new.point):
            expected = station.load + station.load_slope * self.distance(predicted)
            scale = max(abs(new.load), abs(new.top_load), self.load_scale, 1e-300)
            bend = max(bend, abs(new.load - expected) / scale)
        if self.step.arc_length:
            bend = max(bend, _BEND * self.distance(miss) / self.distance(predicted) / 0.4)
        return bend / _BEND

    def finished(self, station: _Station) -> bool:
        step = self.step
        if (
            step.end_below_peak
            and station.top_load > 0
            and station.load <= step.end_below_peak * station.top_load
        ):
            return True
        if step.end_displacement:
            node, dof, value = step.end_displacement
            begin, now = (
                point.place.displacement[node, dof - 1] for point in (self.first.point, station.point)
            )
            if (now - value) * (value - begin) >= 0:
                return True
        return station.point.factor >= step.end_factor


def _peak_gap(before: _Station, top: _Station, after: _Station) -> float:
    """How much higher than `top` a concave curve could rise between its neighbours, as a share of its load."""
    if not (top.load >= top.top_load > 0 and top.load > before.load and after.load < top.load):
        return 0.0
    rise = top.load_slope * (after.distance - top.distance)
    return max(rise, -after.load_slope * (top.distance - before.distance)) / top.load


def _found(station: _Station, following: _Station) -> Found:
    """A falling load factor explains one negative pivot."""
    falling = min(station.heading.factor, following.heading.factor) < 0
    return Found(station.point, station.negative_pivots, station.negative_pivots > falling)


def follow(corrector: Corrector, step: Step, number: int) -> Iterator[Found]:
    """Yield the step's converged points. Each is held back until the next shows that it hides no peak."""
    try:
        path = _Path(corrector, step)
    except NoEquilibrium as failure:
        raise AnalysisStopped(f"step {number} cannot start: {failure}") from None
    before, station = None, path.first
    size = min(step.first_increment, step.max_increment)
    careful_size, careful_until = math.inf, 0.0
    while not path.finished(station):
        problem = None
        smallest = _SMALLEST * max(station.distance, step.first_increment)
        if station.number >= step.max_increments:
            problem = f"it has used all its {step.max_increments} increments"
        else:
            size = min(size, step.max_increment / max(abs(station.heading.factor), 1e-12))
            if station.distance < careful_until:
                size = min(size, careful_size)
            try:
                new, bend = path.advance(station, size)
            except NoEquilibrium as failure:
                if DEBUG:
                    print("FAIL", failure, size)
                size /= 4
                if size >= smallest:
                    continue
                problem = f"{failure}, however small the increment"
        if problem:
            if before:
                yield _found(station, station)
            raise AnalysisStopped(
                f"step {number} stopped at load factor {station.point.factor:.6g}: {problem}"
            )
        if DEBUG:
            print(
                "INC",
                new.number,
                "size %.4g f %.5g load %.6g bend %.2f piv %d"
                % (size, new.point.factor, new.load, bend, new.negative_pivots),
                corrector.iterations,
                corrector._solver.factorizations,
            )

        size = min(size, new.distance - station.distance)
        fine = size <= 1e-3 * new.distance or size <= 4 * smallest
        if bend > 3 and not fine:
            size *= max(0.1, 0.8 / bend**0.5)
            continue
        if (
            new.negative_pivots > station.negative_pivots
            and new.load >= station.top_load
            and size > 0.01 * new.distance
        ):
            careful_size, careful_until = size / 3, new.distance
            continue
        if before and not fine and (gap := _peak_gap(before, station, new)) > _PEAK_GAP:
            widest = max(size, station.distance - before.distance)
            careful_size, careful_until = widest * min(0.5, max(0.2, (_PEAK_GAP / gap) ** 0.5)), new.distance
            before, station = None, before
            continue
        if before:
            yield _found(station, new)
        before, station = station, new
        size *= min(2.0, max(0.5, 1 / max(bend, 1e-9) ** 0.5))
    if before:
        yield _found(station, station)


PSI = 0.05
