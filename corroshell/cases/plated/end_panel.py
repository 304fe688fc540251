"""The end of a girder, in shear."""

import math
from typing import Annotated, ClassVar, Literal

import numpy as np

from corroshell.arrays import Floats, Indices
from corroshell.assess import CrossSection
from corroshell.cases.analysis import Analysis
from corroshell.cases.gauge import Gauge
from corroshell.cases.plated.by_formula import web_formula
from corroshell.cases.plated.ibeam import IBeam
from corroshell.cases.plated.member import Control, Rig
from corroshell.cases.plated.plating import Plating
from corroshell.errors import InputError
from corroshell.fe import PointLoad
from corroshell.materials import Steel
from corroshell.schema import AnyCase, NonNegative, Positive
from corroshell.surfaces.damage import Span


class EndPanel(IBeam):
    """From the bearing, at x = `overhang`, to a plane of symmetry `length` further on, which carries the shear.

    The shear is spread as by beam theory. With `edge_shear = "as-built"` each element of the web takes the as-built
    section's stress on the metal that it has left; with `"measured"`, the corroded section's flow, however thin it is.
    """

    controls: ClassVar[tuple[Control, ...]] = ("arc-length",)
    type: Annotated[Literal["end-panel"], AnyCase] = "end-panel"
    length: Positive
    overhang: NonNegative = 0.0
    edge_shear: Annotated[Literal["as-built", "measured"], AnyCase] = "as-built"

    @property
    def extent(self) -> Span:
        return 0.0, self.overhang + self.length

    @property
    def bearings(self) -> tuple[float]:
        return (self.overhang,)

    def ends(self, mesh: Plating) -> list[list[Indices]]:
        return [[self.seat_nodes(mesh, self.overhang), mesh.select(x=self.extent[1])]]

    def default_displacement(self) -> float:
        return self.length / 50

    def _edge_section(self, mesh: Plating, thickness: Floats) -> CrossSection:
        """Each plate keeps its as-built middle."""
        rectangles = []
        for number, (plate, (_, across)) in enumerate(zip(mesh.plates, mesh.lines, strict=True)):
            if plate.spans.get("x", (0, 0))[1] == self.extent[1]:
                own = thickness[mesh.plate_of == number].reshape(len(across) - 1, -1)[:, -1]
                middle = plate.level + plate.outward * plate.offset
                flat = np.diff(across), middle - own / 2, middle + own / 2
                rectangles.append(np.array(flat if plate.normal == "z" else (own, across[:-1], across[1:])))
        return CrossSection(*np.hstack(rectangles))

    def _edge_forces(self, mesh: Plating, thickness: Floats) -> tuple[Indices, Floats]:
        """For a shear of 1. What the flanges carry goes in where they meet the web."""
        up, as_built = mesh.lines[0][1], np.array([plate.thickness for plate in mesh.plates])[mesh.plate_of]
        section = self._edge_section(mesh, thickness if self.edge_shear == "measured" else as_built)
        edge = np.flatnonzero(mesh.plate_of == 0).reshape(len(up) - 1, -1)[:, -1]
        left = thickness[edge] / self.web_thickness
        if not left.any():
            raise InputError("surface: the web is gone all along the loaded edge")
        web = section.shear_flow(1.0, (up[1:] + up[:-1]) / 2) * np.diff(up)
        web *= left > 0 if self.edge_shear == "measured" else left
        nodes, forces = [mesh.elements[edge, 1], mesh.elements[edge, 2]], [web / 2, web / 2]
        for side, z, outward in ("bottom", 0.0, -1), ("top", self.web_height, 1):
            depth = self.depth_outside(side, self.extent[1])
            nodes.append(mesh.select(f"{side}_flange", x=self.extent[1], y=0.0))
            flow = section.shear_flow(1.0, z + outward * depth * (np.arange(20) + 0.5) / 20)
            forces.append(np.full(len(nodes[-1]), flow.mean() * depth))
        total = np.bincount(np.concatenate(nodes), np.concatenate(forces))
        return np.flatnonzero(total), total[total != 0] / total.sum()

    def rig(self, mesh: Plating, thickness: Floats, steel: Steel, analysis: Analysis) -> Rig:
        rig, far = Rig(), self.extent[1]
        bearing = self.mount(mesh, rig, self.overhang, sliding=True)
        rig.hold(mesh.select(x=far), [1, 5, 6])
        for x in self.overhang, far:
            self.hold_sideways(mesh, rig, x)
        nodes, shares = self._edge_forces(mesh, thickness)
        rig.sets = {"BEARING": bearing, "DRIVEN": nodes}
        rig.drive = Gauge("DRIVEN", nodes, 3, -1.0)
        area, stress = (
            self.smallest_web_area(mesh, thickness, (self.overhang, far)),
            self.strength(steel) / math.sqrt(3),
        )
        shear = stress * max(area, self.web_height * self.web_thickness / 10)
        rig.steps = [analysis.loaded([PointLoad(nodes, 3, -shear * shares)], rig.drive, 1.0)]
        rig.facts = {"smallest_web_area": area, **web_formula(self, mesh, thickness, steel, (self.overhang, far))}
        if area and np.isfinite(yielding := steel.hardening()[0, 1] / math.sqrt(3) * area):
            rig.findings = lambda _, loads: {"shear_strength_ratio": float(loads.max() / yielding)}
        return rig
