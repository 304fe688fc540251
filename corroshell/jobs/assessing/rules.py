"""`corroshell assess rules`"""

from typing import Annotated

from pydantic import Field

from corroshell.assess import rules
from corroshell.errors import InputError
from corroshell.jobs.assessing.base import Size, given, if_valid
from corroshell.jobs.assessing.thickness import MemberInput
from corroshell.report.calculation import Calculation
from corroshell.report.calculation import Quantity as Q
from corroshell.schema import NonNegative, Positive


class RulesInput(MemberInput):
    subject = "Effective thicknesses and strength rules"
    source = "Other authors' rules, as listed by Satake (2015), Table 2.6"
    width: Size | None = given("Width of the plate, B", "mm", None)
    buckling_coefficient: Positive | None = given("Its buckling coefficient, k", "", None)
    slenderness: Positive | None = given("Slenderness, lambda = sqrt(f_y / f_cr)", "", None)
    area_loss: Annotated[NonNegative, Field(lt=1)] | None = given("Share of the worst section lost, a", "", None)

    def _thicknesses(self, sheet: Calculation, mean: float, deviation: float) -> None:
        sheet.part("Effective thickness")
        rows = []
        for purpose, count in rules.DEVIATIONS.items():
            thickness = if_valid(f"The thickness for {purpose}", rules.effective_thickness, purpose, mean, deviation)
            plate, ratio = (self.width, self.buckling_coefficient), None
            if thickness and plate[0] and plate[1] and purpose.startswith(("flange", "plate", "shear")):
                ratio = rules.plate_slenderness(thickness, plate[0], plate[1], self.yield_stress, self.youngs_modulus)
            rows.append([purpose, "t" + f" {'-+'[count > 0]} {abs(count):g} s" * bool(count), thickness, ratio])
        columns = [Q("purpose", "For"), Q("rule", "Rule"), Q("thickness", "Thickness", "mm", 2)]
        sheet.table("thicknesses", [*columns, Q("plate_slenderness", "R = sqrt(f_y / f_cr)", "", 3)], rows)

    def _plate(self, sheet: Calculation, mean: float, deviation: float) -> None:
        sheet.part("Plate")
        sheet.line(Q("variation", "Variation, V", "", 3), variation := deviation / mean, "s / t")
        ductility = if_valid("The ductility", rules.ductility, variation)
        sheet.line(Q("ductility", "Elongation over that at yield", "", 1), ductility, "1 / (0.03 + 0.7 V)")
        notch = if_valid("The stress concentration", rules.stress_concentration, variation)
        sheet.line(Q("stress_concentration", "Stress concentration, K_t", "", 2), notch, "2.919 + 0.379 ln V")
        if self.width:
            load = if_valid("The yield load", rules.tension_yield_load, mean, deviation, self.width, self.yield_stress)
            sheet.line(Q("tension_yield_load", "Yield load in tension", "kN", 1), load, "(t - 0.7 s) B f_y")
            sheet.conclusions += [f"In tension the plate yields at {load / 1e3:.1f} kN."] if load else []
        if self.slenderness:
            ratio = if_valid("The compression curve", rules.compression_ratio, self.slenderness)
            rule = "(0.628 / lambda)^1.04 - 0.083, at most 1; on t - s"
            sheet.line(Q("compression_ratio", "Compressive strength over f_y", "", 3), ratio, rule)

    def _member(self, sheet: Calculation, loss: float) -> None:
        sheet.part("Member")
        rule = "0.966 - 0.805 a, for a stocky column"
        if self.slenderness:
            curve = if_valid("The column curve", rules.column_curve, self.slenderness)
            rule = "0.186 lambda^3 - 0.657 lambda^2 + 0.179 lambda + 1, at most 1"
            sheet.line(Q("column_curve", "Sound column over its squash load", "", 3), curve, rule)
            rule = "that, times 1 - 0.833 a"
        column = if_valid("The column rule", rules.column_ratio, loss, self.slenderness)
        sheet.line(Q("column_ratio", "Corroded column over that load", "", 3), column, rule)
        sheet.line(
            Q("bending_ratio", "Girder's bending, over as built", "", 3), rules.bending_ratio(loss), "1 - 0.468 a"
        )
        sheet.conclusions += (
            [f"As a column the member carries {column:.3f} of its squash load as built."] if column else []
        )

    def work(self, sheet: Calculation) -> None:
        if self.buckling_coefficient and not self.width:
            raise InputError("buckling_coefficient: needs the plate's width")
        if self.area_loss is None or (self.readings, self.mean_thickness, self.deviation) != (None,) * 3:
            mean, deviation = self.statistics(sheet)
            self._thicknesses(sheet, mean, deviation)
            self._plate(sheet, mean, deviation)
        if self.area_loss is not None:
            self._member(sheet, self.area_loss)
        sheet.notes.append(
            "Each rule is from its own tests or analyses, whose ranges the table does not give. The thicknesses for"
            " buckling go with their authors' curves, which it does not give either. There is no safety factor."
        )
