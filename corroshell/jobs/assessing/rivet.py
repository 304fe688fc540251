"""`corroshell assess rivet`"""

from corroshell.assess import Rivet
from corroshell.jobs.assessing.base import Assessment, Stress, Thickness, given
from corroshell.report.calculation import Calculation
from corroshell.report.calculation import Quantity as Q
from corroshell.schema import NonNegative, Whole


class RivetInput(Assessment):
    subject = "Yield load of a corroded rivet"
    source = "Satake (2015), 3.3 to 3.5 and equation 3.2"
    diameter: Thickness = given("Rivet's diameter, d", "mm")
    yield_stress: Stress = given("Its yield stress, f_y", "MPa")
    shear_planes: Whole = given("Planes of shear, n", "", 1)
    head_left: NonNegative = given("Share of the head's height left", "", 1.0)
    plate_thickness: Thickness = given("Plate's thickness left, t", "mm")
    plate_yield_stress: Stress = given("Its yield stress, f_p", "MPa")

    def work(self, sheet: Calculation) -> None:
        rivet = Rivet(**self.model_dump(exclude={"title"}))
        sheet.part("One rivet")
        sheet.line(Q("shear_load", "Shank yields in shear", "kN", 1), rivet.shear_load, "n (pi d^2 / 4) f_y / sqrt 3")
        sheet.line(Q("bearing_load", "Plate yields in bearing", "kN", 1), rivet.bearing_load, "d t f_p")
        rule = "1 with a quarter left; else 0.8, or 0.85 in double shear"
        sheet.line(Q("head_factor", "Factor for the head", "", 2), rivet.head_factor, rule)
        sheet.line(Q("load", "Yield load", "kN", 1), rivet.load, "the lesser, times the factor")
        part = "the plate's bearing" if rivet.bearing_load < rivet.shear_load else "its shear"
        sheet.conclusions.append(f"One rivet yields at {rivet.load / 1e3:.1f} kN, which {part} governs.")
        sheet.notes.append(
            "The thesis's joints softened below these formulas: at 90 kN for 104 in shear, and some at 30 to 50 kN for"
            " 77 in bearing. They broke at about 140 kN. The plate's net section is not checked; no safety factor."
        )
