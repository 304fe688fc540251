"""`corroshell assess survey`"""

import json
import textwrap
import warnings
from pathlib import Path
from typing import Annotated, Any, NamedTuple

from pydantic import Field, StrictBool

from corroshell.assess import GaugedSection, corrosion_rates, later_thickness
from corroshell.assess.ranges import warn
from corroshell.errors import InputError
from corroshell.formats.gauges.reading import SheetSection, read_gauge_sheet
from corroshell.jobs.assessing.base import Assessment, Name, Thickness, given
from corroshell.report.calculation import Calculation
from corroshell.report.calculation import Quantity as Q
from corroshell.schema import NonNegative, Positive
from corroshell.surfaces.survey import MILL_TOLERANCE, Survey

_SECTION = Q("section", "Section")
_RATES = [Q("loss", "Loss", "mm", 2), Q("unprotected_rate", "Unprotected", "mm/year", 3)]
_RATES += [Q("protected_rate", "Protected", "mm/year", 3)]


class Surveyed(NamedTuple):
    name: str
    labels: list[str]
    gauged: GaugedSection
    survey: Survey
    wall: float


def check_against_wall(readings: tuple[float, ...], wall: float) -> None:
    if max(readings) > MILL_TOLERANCE * wall:
        raise InputError(f"a thickness of {max(readings):g} mm is far above the wall of {wall:g} mm")
    if 0 < max(readings) < wall / 10:
        raise InputError(f"no thickness is above {max(readings):g}, on a wall of {wall:g} mm; give them in mm")


def _surveyed(section: SheetSection, wall: float | None, alpha: float) -> Surveyed:
    if wall and section.wall and abs(wall - section.wall) > 0.01:
        raise InputError(f"wall: is {wall:g} mm, but the sheet says {section.wall:g}")
    if not (wall := wall or section.wall):
        raise InputError("wall: missing; give the thickness as built, as in --set wall=12.7")
    gauged = GaugedSection(list(section.squares.values()))
    survey = gauged.survey(alpha)
    check_against_wall(survey.readings, wall)
    if len(set(map(len, gauged.points))) > 1:
        warn("The squares have unequal numbers of points; a missing one may be where the metal was too rough to read.")
    if any(min(points) == 0 < max(points) for points in gauged.points):
        warn("A hole counts as 0 among its square's points. Note 501 gives a hole a square of its own, of thickness 0.")
    if survey.representative_thickness <= 0:
        warn("The points scatter so widely that the representative thickness is not above 0: no formula applies.")
    return Surveyed(section.name, list(section.squares), gauged, survey, wall)


def read_surveys(file: str, sheet: str | None, wall: float | None, alpha: float = 1.0) -> list[Surveyed]:
    """Errors and warnings name their section."""
    found = []
    for section in read_gauge_sheet(file, sheet):
        with warnings.catch_warnings(record=True) as caught:
            try:
                found.append(_surveyed(section, wall, alpha))
            except InputError as error:
                raise error.within(f"section {section.name}") if section.name else error from None
        for each in caught:
            warn(f"Section {section.name}: " * bool(section.name) + str(each.message))
    return found


class SurveyInput(Assessment):
    subject = "Thickness survey"
    source = "PHRI Technical Note 501 (1984), 2.3.6, 3.2 and 3.3; Satake (2015), 5.2 to 5.4"
    file: str
    sheet: Name | None = given("Sheet of the workbook", default=None)
    wall: Thickness | None = given("Wall as built, t_0", "mm", None)
    unprotected_years: NonNegative = given("Time without cathodic protection, y_c", "years", 0.0)
    protected_years: NonNegative = given("Time with cathodic protection, y_b", "years", 0.0)
    efficiency: Annotated[NonNegative, Field(le=1)] = given("Efficiency of the protection, p", "", 0.9)
    alpha: NonNegative = given("Deviations off the mean, alpha", "", 1.0)
    lower_highest: StrictBool | None = given("Lower the highest square", default=None)
    years_ahead: Positive | None = given("Time ahead, y", "years", None)

    def _rates(self, section: Surveyed, thickness: float) -> list[Any]:
        loss, years = section.wall - thickness, (self.unprotected_years, self.protected_years)
        return [loss, *(corrosion_rates(loss, *years, self.efficiency) if any(years) else (None, None))]

    def _squares(self, sheet: Calculation, sections: list[Surveyed]) -> None:
        sheet.part(f"Squares of {Path(self.file).name}")
        sheet.say("A point is the mean of its readings, and a square the mean of its points. A hole counts as 0.")
        if self.unprotected_years or self.protected_years:
            sheet.say("The rate is v_c = loss / (y_c + (1 - p) y_b) unprotected, and (1 - p) v_c protected.")
        columns = [_SECTION, Q("square", "Square"), Q("readings", "Readings", "", 0), Q("points", "Points", "mm", 2)]
        rows = [
            [each.name, label, sum(map(len, readings)), points, mean, *self._rates(each, mean)]
            for each in sections
            for label, readings, points, mean in zip(
                each.labels, each.gauged.readings, each.gauged.points, each.gauged.squares, strict=True
            )
        ]
        sheet.table("squares", [*columns, Q("thickness", "Mean", "mm", 2), *_RATES], rows)

    def _sections(self, sheet: Calculation, sections: list[Surveyed]) -> None:
        sheet.part("Sections, by Note 501")
        sheet.say("The thickness is the mean of the squares, with the highest lowered to the second if it stands out.")
        columns = [_SECTION, Q("wall", "Wall", "mm"), Q("thinnest", "Thinnest point", "mm", 2), Q("lowered", "Lowered")]
        rows = []
        for each in sections:
            thickness = each.gauged.thickness(self.lower_highest)
            lowered = thickness < each.gauged.thickness(False)
            rows.append([each.name, each.wall, each.gauged.thinnest, lowered, thickness, *self._rates(each, thickness)])
        sheet.table("sections", [*columns, Q("thickness", "Thickness", "mm", 2), *_RATES], rows)

    def _statistics(self, sheet: Calculation, sections: list[Surveyed]) -> None:
        sheet.part("Sections, by Satake")
        sheet.say("Of all the points: evaluation = T - alpha S; representative = T - 1.8 S; ground away = 0.51 S.")
        labels = {"mean": "Mean, T", "deviation": "Deviation, S", "evaluation_thickness": "Evaluation"}
        labels |= {"representative_thickness": "Representative", "grinding_allowance": "Ground away"}
        rows = [[each.name, *(getattr(each.survey, key) for key in labels)] for each in sections]
        sheet.table("statistics", [_SECTION, *(Q(key, label, "mm", 2) for key, label in labels.items())], rows)
        sheet.notes.append("The readings are too thin by the metal ground away for the probe. It is not added back.")

    def _later(self, sheet: Calculation, sections: list[Surveyed], years: float) -> None:
        if not (self.unprotected_years or self.protected_years):
            raise InputError("years_ahead: needs unprotected_years or protected_years, to give a rate")
        sheet.part(f"Thickness {years:g} years ahead")
        sheet.say("Note 501's thickness, less the section's rate times y.")
        rows: list[list[Any]] = []
        for each in sections:
            thickness = each.gauged.thickness(self.lower_highest)
            rates = self._rates(each, thickness)[1:]
            rows.append([each.name, *(later_thickness(thickness, rate, years) for rate in rates)])
        columns = [Q("unprotected", "If unprotected", "mm", 2), Q("protected", "If protected", "mm", 2)]
        sheet.table("later", [_SECTION, *columns], rows)
        bare, protected = (min(row[column] for row in rows) for column in (1, 2))
        sheet.conclusions.append(
            f"In {years:g} years the least thickness is {bare:.2f} mm unprotected, or {protected:.2f} mm protected."
        )

    def work(self, sheet: Calculation) -> None:
        sections = read_surveys(self.file, self.sheet, self.wall, self.alpha)
        worst = min(sections, key=lambda each: each.survey.evaluation_thickness / each.wall)
        sheet.conclusions.append(
            f"The {'worst ' * (len(sections) > 1)}section{f' ({worst.name})' * bool(worst.name)} keeps"
            f" {worst.gauged.thickness(self.lower_highest):.2f} mm of {worst.wall:g}. Its evaluation thickness is"
            f" {worst.survey.evaluation_thickness:.2f} mm, and its thinnest point {worst.gauged.thinnest:.2f} mm."
        )
        self._squares(sheet, sections)
        self._sections(sheet, sections)
        self._statistics(sheet, sections)
        if self.years_ahead:
            self._later(sheet, sections, self.years_ahead)
        sheet.part("To paste into a case" + f": section {worst.name}" * bool(worst.name))
        keys = sheet.results["surface"] = worst.gauged.surface_keys(self.alpha)
        readings = json.dumps([round(point, 3) for point in keys["readings"]])
        sheet.quote(["[surface]", *textwrap.wrap(f"readings = {readings}", 100), f"alpha = {self.alpha}"])
