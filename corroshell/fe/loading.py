"""A step's supports and loads as arrays, and their ramp from the step before."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from corroshell.arrays import Flags, Floats
from corroshell.errors import InputError
from corroshell.fe import checks
from corroshell.fe.assembly import Assembly
from corroshell.fe.distributed import nodal_areas, pressure_stiffness, weight_moments
from corroshell.fe.loads import Gravity, PointLoad, Pressure
from corroshell.fe.model import Model
from corroshell.fe.step import Step


class Loads(NamedTuple):
    nodal: Floats  # (nodes, 6)
    pressure: Floats  # (elements)
    weight: Floats  # (elements, 3), per as-built area

    @classmethod
    def none(cls, model: Model) -> "Loads":
        return cls(np.zeros((len(model.nodes), 6)), np.zeros(len(model.elements)), np.zeros((len(model.elements), 3)))

    def plus(self, factor: float, other: "Loads") -> "Loads":
        return Loads(*(mine + factor * theirs for mine, theirs in zip(self, other, strict=True)))


class Target(NamedTuple):
    """What a step asks for at load factor 1."""

    held: Flags  # (nodes, 6)
    displacement: Floats  # where held
    loads: Loads


def _supports(model: Model, step: Step) -> tuple[Flags, Floats]:
    """A later support overrides an earlier one, and a step's override the model's."""
    held, displacement = np.zeros((len(model.nodes), 6), dtype=bool), np.zeros((len(model.nodes), 6))
    for support in (*model.supports, *step.supports):
        nodes = checks.indices(support.nodes, len(model.nodes), "nodes of a support").ravel()
        place = np.ix_(nodes, checks.columns(support.dofs, "support"))
        held[place] = True
        displacement[place] = checks.numbers(support.displacement, nodes.shape, "displacement of a support")[:, None]
    held[~model.attached] = True
    return held, displacement


def _loads(model: Model, step: Step) -> Loads:
    loads = Loads.none(model)
    for load in step.loads:
        if isinstance(load, PointLoad):
            nodes = checks.indices(load.nodes, len(model.nodes), "nodes of a point load").ravel()
            if not model.attached[nodes].all():
                raise InputError(f"node {nodes[~model.attached[nodes]][0]} has a load, but touches no metal")
            column = checks.columns([load.dof], "point load")[0]
            np.add.at(loads.nodal[:, column], nodes, checks.numbers(load.value, nodes.shape, "point load"))
        elif isinstance(load, Pressure):
            elements = model.chosen_elements(load.elements, "elements of a pressure")
            loads.pressure[elements] += checks.numbers(load.value, elements.shape, "pressure")
        elif isinstance(load, Gravity):
            elements = model.chosen_elements(load.elements, "elements under gravity")
            density = np.array([section.steel.density or 0 for section in model.sections])[model.section_of[elements]]
            if not density.all():
                raise InputError("gravity needs the steel's density")
            if np.shape(load.acceleration) != (3,):
                raise InputError("gravity: the acceleration needs its x, y and z components")
            acceleration = checks.numbers(load.acceleration, (3,), "gravity")
            loads.weight[elements] += np.outer(density * model.thickness[elements], acceleration)
        else:
            raise InputError(f"loads: {type(load).__name__} is not a PointLoad, Pressure or Gravity")
    loads.pressure[model.thickness == 0] = 0.0
    return loads


def target(model: Model, step: Step) -> Target:
    return Target(*_supports(model, step), _loads(model, step))


def nodal_forces(model: Model, loads: Loads, displacement: Floats) -> Floats:
    """All the loads as forces and moments on the displaced nodes."""
    loaded = np.flatnonzero((loads.pressure != 0) | loads.weight.any(axis=1))
    if not len(loaded):
        return loads.nodal
    nodes = model.elements[loaded]
    corners = model.nodes[nodes] + displacement[nodes, :3]
    forces = np.zeros((len(loaded), 4, 6))
    if loads.weight.any():
        weights = np.linalg.norm(nodal_areas(model.nodes[nodes]), axis=2)[:, :, None] * loads.weight[loaded, None]
        forces += np.concatenate([weights, weight_moments(corners, model.offset[loaded], weights)], axis=2)
    forces[:, :, :3] -= loads.pressure[loaded, None, None] * nodal_areas(corners)
    total = loads.nodal.copy()
    np.add.at(total, nodes, forces)
    return total


def add_load_stiffness(assembly: Assembly, loads: Loads, displacement: Floats) -> None:
    pressed = np.flatnonzero(loads.pressure)
    nodes = assembly.model.elements[pressed]
    blocks = pressure_stiffness(assembly.model.nodes[nodes] + displacement[nodes, :3], loads.pressure[pressed])
    np.add.at(assembly.tangent.data[:, :3, :3], assembly.shells.blocks[pressed], blocks)


@dataclass(frozen=True)
class Ramp:
    """Supports and loads as straight lines in the load factor."""

    held: Flags
    motion: Floats  # of the held unknowns, for a unit load factor; zero elsewhere
    start: Loads
    change: Loads

    def loads(self, factor: float) -> Loads:
        return self.start.plus(factor, self.change)
