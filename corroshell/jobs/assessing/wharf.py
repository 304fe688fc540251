"""`corroshell assess wharf`"""

import warnings
from typing import Annotated, Any

from pydantic import Field, StrictBool

from corroshell.assess import Repair, Wharf, WharfLoad
from corroshell.assess.port.wharf import METHODS
from corroshell.assess.ranges import warn
from corroshell.errors import InputError, MemberSevered
from corroshell.jobs.assessing.base import (
    Distance,
    Name,
    Reach,
    Several,
    Size,
    Thickness,
    blaming,
    doubt_small,
    given,
    tabulate,
)
from corroshell.jobs.assessing.piles import LayerKeys, PiledInput, PileKeys, describe_piles
from corroshell.report.calculation import Calculation
from corroshell.report.calculation import Quantity as Q
from corroshell.schema import Number, Positive, Table, Whole
from corroshell.surfaces.statistics import Lengths

_LOAD, _ROW = Q("load", "Load"), Q("row", "Row")
_FORCES = {
    "across": Q("across", "H_x", "kN", 1),
    "along": Q("along", "H_y", "kN", 1),
    "deflection": Q("deflection", "Sway", "mm", 1),
    "head_moment": Q("head_moment", "Head's M", "kN m", 1),
    "axial_force": Q("axial_force", "P", "kN", 1),
    "depth": Q("depth", "At depth", "mm", 0),
    "stress": Q("stress", "Stress", "MPa", 1),
}


class RowKeys(PileKeys):
    name: Name = ""
    x: Number


class LoadKeys(Table):
    name: Name = given("Load", default="")
    across: Number = given("Across, x", "kN", 0.0)
    along: Number = given("Along, y", "kN", 0.0)
    at: tuple[Distance, Distance] | None = given("At x, y", "mm", None)
    pressure: Annotated[Number, Field(gt=-1, lt=1)] = given("Pressure", "MPa", 0.0)
    either_way: StrictBool = given("Either way", default=False)
    allowable_factor: Annotated[Positive, Field(le=2)] = given("Allowable times", "", 1.0)


class RepairKeys(Table):
    thickness: Thickness
    depth: Size
    rows: tuple[Name, ...] = ()


class WharfInput(PiledInput):
    subject = "Soundness of a wharf block on vertical piles"
    source = "PHRI Technical Note 501 (1984), 3.5, 5.1 and 6.4"
    method: Annotated[Whole, Field(ge=1, le=8)] = given("Method of Table 2", "", 5)
    bents: Several[Number] = given("Bents, at y", "mm")
    overhangs: tuple[Reach, Reach] = given("Deck beyond the outer rows", "mm", (0.0, 0.0))
    end_overhangs: tuple[Reach, Reach] = given("Deck beyond the outer bents", "mm", (0.0, 0.0))
    beam_rigidity: Lengths = given("EI of the beams across and along", "N mm2")
    layers: tuple[LayerKeys, ...] = ()
    rows: Several[RowKeys]
    loads: Several[LoadKeys]
    repair: RepairKeys | None = None

    @property
    def _names(self) -> list[str]:
        return [row.name or str(number) for number, row in enumerate(self.rows, start=1)]

    def build(self) -> tuple[Wharf, dict[str, WharfLoad]]:
        piles = [self.pile_of(f"rows.{number}", row, self.layers) for number, row in enumerate(self.rows)]
        keys = self.model_dump(include={"bents", "overhangs", "end_overhangs", "beam_rigidity"})
        wharf, loads = Wharf(rows=[row.x for row in self.rows], piles=piles, **keys), {}
        for number, load in enumerate(self.loads, start=1):
            keys = load.model_dump(exclude={"name", "allowable_factor"})
            loads[load.name or str(number)] = WharfLoad(
                allowable_stress=self.allowable_stress * load.allowable_factor, **keys
            )
        for key, names in ("rows", set(self._names)), ("loads", set(loads)):
            if len(names) < len(getattr(self, key)):
                raise InputError(f"{key}: two have the same name")
        if min(self.beam_rigidity) < 5 * self.youngs_modulus * max(pile.sections[0].second_moment for pile in piles):
            warn(
                "The beams are under 5 times as stiff as a pile, yet the methods fix the piles' heads. EI is in N mm2."
            )
        return wharf, loads

    def _state(self, sheet: Calculation, wharf: Wharf, loads: dict[str, WharfLoad]) -> dict[str, Any]:
        for name, pile in zip(self._names, wharf.piles, strict=True):
            if not all(segment.thickness for segment in pile.segments):
                raise MemberSevered(f"row {name} is corroded through")
        sheet.say(f"By method {self.method}; the worst pile of each row.")
        rows = []
        for name, load in loads.items():
            forces = wharf.forces(load, self.method)
            bending = forces.head_moment.max() / wharf.piles[0].sections[0].section_modulus
            doubt_small(float(bending), load.allowable_stress, f"The horizontal force of load {name}", "N")
            for row, bent in enumerate(forces.stress.argmax(axis=1)):
                values = [getattr(forces, key)[row, bent] for key in _FORCES]
                rows.append([name, self._names[row], wharf.bents[bent], *values, values[-1] / load.allowable_stress])
        columns = [_LOAD, _ROW, Q("y", "Worst, y", "mm"), *_FORCES.values(), Q("utilisation", "/ allowable", "", 3)]
        sheet.table("piles", columns, rows)
        return {"utilisation": float(max(row[-1] for row in rows)), "piles": sheet.results.pop("piles")}

    def _soundness(self, sheet: Calculation, wharf: Wharf, loads: dict[str, WharfLoad], repaired: list[str]) -> None:
        state = f", with {_listed(repaired)} repaired" if repaired else ", unrepaired"
        self.judge(sheet, "The block is", lambda years: self._state(sheet, wharf.aged(years), loads), state)
        for found in sheet.results["states"]:
            found.setdefault("repaired", repaired)

    def _methods(self, sheet: Calculation, wharf: Wharf, loads: dict[str, WharfLoad]) -> None:
        sheet.part("The greatest stress now, by each method")
        sheet.say(
            "1 to 4 take each pile as uniform, with its weakest section, and 5 to 8 as stepped. The shares of the"
            " horizontal force are exact in 1, 2, 5 and 6, and the axial forces in 1, 3, 5 and 7."
        )

        def stresses(load: WharfLoad, method: int) -> Any:
            try:
                return wharf.forces(load, method).stress.max(axis=1)
            except InputError as problem:
                warn(f"Some methods are left out: {problem}.")
                return [None] * len(self.rows)

        with warnings.catch_warnings(record=True) as caught:
            found = {name: [stresses(load, method) for method in METHODS] for name, load in loads.items()}
        for each in caught:
            warn(f"In the table of methods: {each.message}")
        rows = [[name, *row] for name, each in found.items() for row in zip(self._names, *each, strict=True)]
        sheet.table("methods", [_LOAD, _ROW, *(Q(f"method_{n}", str(n), "MPa", 1) for n in METHODS)], rows)

    def _repairs(self, sheet: Calculation, wharf: Wharf, loads: dict[str, WharfLoad], keys: RepairKeys) -> None:
        repair = Repair(thickness=keys.thickness, depth=keys.depth)
        if unknown := set(keys.rows) - set(self._names):
            raise InputError(f"rows: there is no row {min(unknown)}; they are {', '.join(self._names)}")
        if self.method != 5:
            warn("After a repair the Note asks for method 5, by which the fewest rows are found.")
        fewest = repair.fewest_rows(wharf, list(loads.values()), self.years_ahead or 0.0)
        names = sheet.results["fewest_rows"] = None if fewest is None else [self._names[row] for row in fewest]
        chosen = list(keys.rows) or (self._names if names is None else names)
        if chosen:
            self._soundness(sheet, repair.applied(wharf, [*map(self._names.index, chosen)]), loads, chosen)
        enough = "Repairing every row is not enough" if names is None else f"The fewest repairs are {_listed(names)}"
        sheet.conclusions.append(
            "No row needs repair."
            if names == []
            else f"{enough}, with a plate of {keys.thickness:g} mm down to {keys.depth:g} mm below the head."
        )
        sheet.notes.append(
            "A repair plate acts with the metal beneath it, shares all loads, and corrodes in its place."
        )

    def work(self, sheet: Calculation) -> None:
        wharf, loads = self.build()
        tabulate(sheet, tuple(load.model_copy(update={"at": load.at or wharf.middle}) for load in self.loads))
        if weightless := [name for name, load in loads.items() if not load.pressure]:
            warn(f"Load {', '.join(weightless)} has no pressure, so the deck's own weight is left out.")
        describe_piles(sheet, dict(zip(self._names, wharf.piles, strict=True)))
        sheet.part("Stiffness of each pile, as stepped")
        columns = [
            _ROW,
            Q("x", "At x", "mm"),
            Q("stiffness", "Across, K_H", "kN/mm", 3),
            Q("lever", "Head's M / H", "mm", 0),
        ]
        rows = []
        for number, (name, x, pile) in enumerate(zip(self._names, wharf.rows, wharf.piles, strict=True)):
            with blaming(f"rows.{number}"):
                rows.append([name, x, pile.response.stiffness, pile.response.head_moment, pile.axial_stiffness])
        sheet.table("rows", [*columns, Q("axial_stiffness", "Axial, omega", "kN/mm", 1)], rows)
        self._methods(sheet, wharf, loads)
        self._soundness(sheet, wharf, loads, [])
        if self.repair:
            with blaming("repair"):
                self._repairs(sheet, wharf, loads, self.repair)
        sheet.notes.append(
            "Stress is |P| / A + |M| / Z on the corroded section. The deck is rigid in plan and fixes the piles' heads."
            " Buckling, the piles' torsion, the ground's bearing and neighbouring blocks are left out."
        )


def _listed(rows: list[str]) -> str:
    return f"{'rows' if len(rows) > 1 else 'row'} {', '.join(rows)}"
