"""A repair by angles that are bolted to the foot of the web."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from corroshell.arrays import Indices
from corroshell.cases.plated.member import Rig, Thickness
from corroshell.cases.plated.plating import FlatPlate, Plating
from corroshell.fe import Link
from corroshell.schema import AnyCase, KeyProblem, Number, Positive, Table

_SIDES = {"front": -1, "back": 1}


class RepairAngles(Table):
    """They stand on the bottom flange, `height` up the web and `width` out from it, over the range `x`.

    There is a bolt through the web at every pair of `bolts_x` and `bolts_z`, and at each `bolts_x` one through
    the flange `flange_bolts_y` from the web's middle, if that is given. A bolt is a pin: it neither slips nor fails.
    """

    x: tuple[Number, Number]
    height: Positive
    width: Positive
    thickness: Thickness
    bolts_x: Annotated[tuple[Number, ...], Field(min_length=2)]
    bolts_z: Annotated[tuple[Positive, ...], Field(min_length=1)]
    flange_bolts_y: Positive | None = None
    side: Annotated[Literal["both", "front", "back"], AnyCase] = "both"

    @model_validator(mode="after")
    def _check_bolts(self) -> Self:
        if min(self.height, self.width) < 2 * self.thickness:
            raise KeyProblem("thickness", "is over half of a leg")
        if not all(self.x[0] < x < self.x[1] for x in self.bolts_x) or len(set(self.bolts_x)) < len(self.bolts_x):
            raise KeyProblem("bolts_x", "should all differ, and lie within x")
        if not all(self.thickness < z < self.height for z in self.bolts_z):
            raise KeyProblem("bolts_z", "should lie between the angle's thickness and its height")
        if len(set(self.bolts_z)) < 2 and not self.flange_bolts_y:
            raise KeyProblem("bolts_z", "one row of pins is a hinge; give a second row, or flange_bolts_y")
        return self

    def names(self, number: int) -> dict[str, int]:
        """Of its one or two angles, with the sign of y on their side."""
        return {f"angle_{number}_{side}": sign for side, sign in _SIDES.items() if self.side in (side, "both")}

    def plates(self, number: int, web_thickness: float) -> list[FlatPlate]:
        plates, heel = [], (web_thickness + self.thickness) / 2
        for name, sign in self.names(number).items():
            low, high = sorted((sign * heel, sign * (web_thickness / 2 + self.width)))
            upright = {"x": self.x, "z": (self.thickness / 2, self.height)}, sign * heel, sign
            foot = {"x": self.x, "y": (low, high)}, self.thickness / 2, 1
            plates += [
                FlatPlate(f"{name}_{leg}", (name, "angles"), self.thickness, *shape, joint="bolted")
                for leg, shape in (("upright", upright), ("foot", foot))
            ]
        return plates

    def marks(self) -> dict[str, list[float]]:
        across = [self.flange_bolts_y, -self.flange_bolts_y] if self.flange_bolts_y else []
        return {"x": [*self.bolts_x, *self.x], "y": across, "z": list(self.bolts_z)}

    def _bolts(self, mesh: Plating, name: str, sign: int) -> list[tuple[Indices, Indices]]:
        """For each bolt the angle's node and the girder's; either is empty where that is in a hole."""
        places = [(f"{name}_upright", "web", {"z": z}) for z in self.bolts_z]
        if self.flange_bolts_y:
            places.append((f"{name}_foot", "bottom_flange", {"y": sign * self.flange_bolts_y}))
        return [
            (mesh.select(leg, x=x, **row), mesh.select(plate, x=x, **row))
            for leg, plate, row in places
            for x in self.bolts_x
        ]

    def ends(self, mesh: Plating, number: int) -> list[list[Indices]]:
        return [[np.concatenate([own for own, _ in self._bolts(mesh, *each)])] for each in self.names(number).items()]

    def fasten(self, mesh: Plating, rig: Rig, number: int) -> None:
        for name, sign in self.names(number).items():
            bolts = self._bolts(mesh, name, sign)
            holding = np.array([[own[0], other[0]] for own, other in bolts if len(own) and len(other)], dtype=int)
            if len(holding):
                rig.constraints.append(Link(holding[:, 0], holding[:, 1], (1, 2, 3), name=f"the bolts of {name}"))
            if lost := len(bolts) - len(holding):
                rig.warnings.append(f"{lost} of the {len(bolts)} bolts of {name} lie in holes, and hold nothing.")
