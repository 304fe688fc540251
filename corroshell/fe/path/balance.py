"""The equilibrium equations of one step."""

from typing import NamedTuple

import numpy as np

from corroshell.arrays import Floats
from corroshell.fe.assembly import Assembly, Response
from corroshell.fe.elements.corotation import Placement
from corroshell.fe.elements.section import History
from corroshell.fe.loading import Loads, Ramp, Target, add_load_stiffness, nodal_forces


class Move(NamedTuple):
    """A change of all the unknowns."""

    motion: Floats  # (nodes, 6): displacements and spins, of the held unknowns too
    factor: float

    def times(self, scale: float) -> "Move":
        return Move(scale * self.motion, scale * self.factor)

    def plus(self, scale: float, other: "Move") -> "Move":
        return Move(self.motion + scale * other.motion, self.factor + scale * other.factor)

    def dot(self, other: "Move") -> float:
        return float(np.vdot(self.motion, other.motion)) + self.factor * other.factor


class Point(NamedTuple):
    """A state of the structure, in equilibrium or on the way to it."""

    place: Placement
    factor: float
    history: History
    residual: Floats  # external less internal forces, where not held
    reaction: Floats
    force_scale: float  # the largest so far

    def since(self, earlier: "Point") -> Move:
        return Move(self.place.displacement - earlier.place.displacement, self.factor - earlier.factor)

    def yields_since(self, earlier: "Point") -> bool:
        return bool((self.history.plastic_strain > earlier.history.plastic_strain).any())


class Balance:
    def __init__(
        self,
        assembly: Assembly,
        place: Placement,
        history: History,
        loads: Loads,
        aim: Target,
        force_scale: float,
    ) -> None:
        """A step from the given state, under the given loads, towards `aim`."""
        self.assembly = assembly
        self.lengths = np.array([1.0, 1.0, 1.0, *[assembly.element_size] * 3])
        """Makes rotations comparable with displacements, and forces with moments."""

        self._span = np.ptp(assembly.model.nodes, axis=0).max()

        # Whatever is out of balance at the start fades out over the step: the reaction of a released
        # support, or an initial stress.
        response = assembly.respond(place, history)
        excess = response.force - nodal_forces(assembly.model, loads, place.displacement)
        start = loads._replace(nodal=loads.nodal + np.where(aim.held, 0.0, excess))
        motion = np.where(aim.held, aim.displacement - place.displacement, 0.0)
        motion[np.abs(motion) <= 1e-12 * np.abs(aim.displacement)] = 0.0
        self.ramp = Ramp(aim.held, motion, start, aim.loads.plus(-1.0, start))
        reaction = np.where(aim.held, excess, 0.0)
        force_scale = max(force_scale, self._force_scale(response, response.force))
        self.origin = Point(place, 0.0, response.history, np.zeros_like(excess), reaction, force_scale)
        self.driven = bool(motion.any())
        self._moments = loads.nodal[:, 3:], aim.loads.nodal[:, 3:]

    def at(self, start: Point, base: Point, move: Move, with_tangent: bool = False) -> Point:
        """The state at `base` plus `move`, strained in one go from the converged `start`."""
        place, factor = base.place.moved(move.motion), base.factor + move.factor
        loads = self.ramp.loads(factor)
        response = self.assembly.respond(place, start.history, with_tangent)
        if with_tangent:
            add_load_stiffness(self.assembly, loads, place.displacement)
        applied = nodal_forces(self.assembly.model, loads, place.displacement)
        external = np.where(self.ramp.held, response.force, applied)
        force_scale = max(start.force_scale, self._force_scale(response, external))
        return Point(place, factor, response.history, external - response.force, external - applied, force_scale)

    def _force_scale(self, response: Response, external: Floats) -> float:
        """What a residual is small beside: the elements' forces, and also all the loads and reactions together.

        In a bent thin shell the first is mostly moment, and a residual small beside it can outweigh the load.
        """
        forces, moments = np.abs(external).sum(axis=0).reshape(2, 3).sum(axis=1)
        return min(response.force_scale, float(forces + moments / self._span))

    def stiffness_force(self, motion: Floats) -> Floats:
        """The latest tangent times `motion`."""
        return (self.assembly.tangent @ motion.ravel()).reshape(-1, 6)

    def load_rate(self, point: Point) -> Floats:
        """The external forces' change with the load factor."""
        return nodal_forces(self.assembly.model, self.ramp.change, point.place.displacement)

    def fixed_moments(self, point: Point) -> Floats:
        """The moments of fixed direction, applied or from supports, on nodes that can still turn two ways."""
        first, last = self._moments
        held = self.ramp.held[:, 3:]
        moments = first + point.factor * (last - first) + point.reaction[:, 3:]
        return np.where(held.sum(axis=1, keepdims=True) < 2, moments, 0.0)

    def load(self, point: Point) -> float:
        """The load whose peak matters: the work-conjugate of the supports' motion if they move, else the factor."""
        return float(np.vdot(point.reaction, self.ramp.motion)) if self.driven else point.factor

    def load_slope(self, point: Point, rate: Move) -> float:
        """The change of `load` along `rate`, by the latest tangent."""
        if not self.driven:
            return rate.factor
        return float(np.vdot(self.stiffness_force(rate.motion) - self.load_rate(point), self.ramp.motion))

    def least_load(self, point: Point) -> float:
        """A `load` below this is no more than the error in the reactions."""
        return 1e-2 * point.force_scale * self.length(self.ramp.motion) / self.ramp.held.size**0.5

    def length(self, motion: Floats) -> float:
        return float(np.linalg.norm(motion * self.lengths))

    def error(self, point: Point) -> float:
        return float(np.linalg.norm(point.residual / self.lengths))

    def rounding(self, point: Point) -> float:
        """The residual below which nothing is gained by iterating."""
        travel = np.abs(point.place.displacement[:, :3]).max() / self.assembly.element_size
        return 2e-14 * self.assembly.membrane_rigidity * (1.0 + float(travel))
