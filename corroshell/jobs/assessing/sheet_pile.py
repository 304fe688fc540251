"""`corroshell assess sheet-pile`"""

from dataclasses import replace
from typing import Any

from corroshell.assess import SheetPile
from corroshell.errors import InputError, MemberSevered
from corroshell.jobs.assessing.base import Name, Several, Size, Thickness, doubt_small, given, tabulate
from corroshell.jobs.assessing.piles import PortInput
from corroshell.report.calculation import Calculation
from corroshell.report.calculation import Quantity as Q
from corroshell.schema import NonNegative, Number, Positive, Table

_SIDES = "seaward", "recessed"
_AREA, _INERTIA = Q("area", "A", "cm2/m", 1), Q("second_moment", "I", "cm4/m", 0)
_MODULUS = Q("section_modulus", "Z", "cm3/m", 0)
_COLUMNS = [Q("years", "Ahead", "years"), Q("level", "Level"), *(Q(f"{s}_loss", s.title(), "mm", 2) for s in _SIDES)]
_COLUMNS += [Q("holed", "Holed"), _AREA, _INERTIA, Q("left", "Z left", "%", 1), _MODULUS]
_COLUMNS += [Q("stress", "M / Z", "MPa", 1), Q("utilisation", "/ allowable", "", 3)]


class Level(Table):
    name: Name = given("Level", default="")
    moment: Number = given("Moment", "kN m/m")
    seaward_loss: NonNegative = given("Seaward loss", "mm")
    recessed_loss: NonNegative = given("Recessed loss", "mm")
    seaward_rate: NonNegative | None = given("Seaward rate", "mm/year", None)
    recessed_rate: NonNegative | None = given("Recessed rate", "mm/year", None)


class SheetPileInput(PortInput):
    subject = "Soundness of a corroded sheet-pile wall"
    source = "PHRI Technical Note 501 (1984), 4.4 and 5.2, on a section of flanges and sloping webs"
    pitch: Size = given("Length of a wave, two piles", "mm")
    depth: Size = given("Depth over both flanges", "mm")
    flange_width: Size = given("Flange's width", "mm")
    flange_thickness: Thickness = given("Flange's thickness", "mm")
    web_thickness: Thickness = given("Web's thickness", "mm")
    section_modulus: Positive | None = given("Maker's section modulus", "cm3/m", None)
    levels: Several[Level]

    def _row(self, built: SheetPile, number: int, years: float) -> list[Any]:
        level = self.levels[number]
        losses = {f"{side}_loss": getattr(level, f"{side}_loss") for side in _SIDES}
        rates = [
            self.rate(f"levels.{number}.{s}_rate", getattr(level, f"{s}_rate"), losses[f"{s}_loss"]) for s in _SIDES
        ]
        wall = replace(built, **losses).aged(years, *rates)
        start = [years, level.name or str(number + 1), wall.seaward_loss, wall.recessed_loss]
        try:
            left = wall.section_modulus / built.section_modulus
        except MemberSevered:
            return [*start, True, *[None] * 6]
        modulus = left * (self.section_modulus or built.section_modulus)
        stress = wall.stress(level.moment) * wall.section_modulus / modulus
        return [*start, False, wall.area, wall.second_moment, left, modulus, stress, stress / self.allowable_stress]

    def _stresses(self, sheet: Calculation, built: SheetPile, years: float) -> dict[str, Any]:
        rows = [self._row(built, number, years) for number in range(len(self.levels))]
        sheet.table("levels", _COLUMNS, rows)
        if holed := [row[1] for row in rows if row[-1] is None]:
            raise MemberSevered(f"it is corroded through ({', '.join(holed)}), and the fill can escape")
        *_, stress, utilisation = max(rows, key=lambda row: row[-1])
        doubt_small(stress, self.allowable_stress, "The moment", "N mm/mm, of which 1000 are 1 kN m/m")
        return {"utilisation": utilisation}

    def work(self, sheet: Calculation) -> None:
        built = SheetPile(
            **self.model_dump(include={"pitch", "depth", "flange_width", "flange_thickness", "web_thickness"})
        )
        if self.section_modulus and not 2 / 3 < self.section_modulus / built.section_modulus < 1.5:
            raise InputError(
                f"section_modulus: the sizes give {built.section_modulus:.0f} cm3/m, far from {self.section_modulus:g}"
            )
        tabulate(sheet, self.levels)
        sheet.part("Section as built, for a metre of wall")
        for quantity in _AREA, _INERTIA, _MODULUS:
            sheet.line(quantity, getattr(built, quantity.key))
        sheet.say(
            "The webs lose the mean of the flanges' losses."
            + " The maker's Z is reduced as ours is." * bool(self.section_modulus)
        )
        self.judge(sheet, "The wall is", lambda years: self._stresses(sheet, built, years))
        sheet.notes.append(
            "The moments are the designer's, and do not change with the loss. The interlocks add no metal and do not"
            " slip. A mean loss does not show a local hole, which makes a wall unsound whatever its stress."
        )
