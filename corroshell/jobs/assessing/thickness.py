"""A member's measured thickness, as its statistics or as readings."""

from corroshell.errors import InputError
from corroshell.jobs.assessing.base import Assessment, Modulus, Stress, Thickness, given
from corroshell.report.calculation import Calculation, Quantity
from corroshell.schema import NonNegative
from corroshell.surfaces.survey import Readings, Survey


class MemberInput(Assessment):
    yield_stress: Stress = given("Yield stress, f_y", "MPa")
    youngs_modulus: Modulus = given("Young's modulus, E", "MPa", 200e3)
    mean_thickness: Thickness | None = given("Mean thickness, t", "mm", None)
    deviation: NonNegative | None = given("Its standard deviation, s", "mm", None)
    readings: Readings | None = None

    def statistics(self, sheet: Calculation) -> tuple[float, float]:
        if self.readings and (self.mean_thickness, self.deviation) != (None, None):
            raise InputError("readings: give these, or mean_thickness and deviation, not both")
        if self.readings:
            survey = Survey(readings=self.readings)
            sheet.say(f"Readings, mm: {', '.join(f'{each:g}' for each in self.readings)}")
            sheet.line(Quantity("mean_thickness", "Mean thickness, t", "mm", 2), survey.mean)
            sheet.line(Quantity("deviation", "Its standard deviation, s", "mm", 2), survey.deviation, "with n - 1")
            return survey.mean, survey.deviation
        if self.mean_thickness is None or self.deviation is None:
            raise InputError("mean_thickness and deviation: give both, or readings")
        return self.mean_thickness, self.deviation
