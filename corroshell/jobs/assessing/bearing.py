"""`corroshell assess bearing`"""

from corroshell.assess import Bearing
from corroshell.assess.ranges import warn
from corroshell.errors import InputError
from corroshell.jobs.assessing.base import Assessment, Modulus, Size, Stress, Thickness, given, if_valid
from corroshell.report.calculation import Calculation
from corroshell.report.calculation import Quantity as Q
from corroshell.schema import NonNegative, Positive


class BearingInput(Assessment):
    subject = "Yield load of a girder over its bearing"
    source = "Liu, Miyashita and Nagai, equations 1 to 4, with the stiffener's thickness in its buckling stress"
    web_thickness: Thickness = given("Web's thickness, t_w", "mm")
    web_height: Size = given("Web's height, h_w", "mm")
    flange_thickness: Thickness = given("Flange's thickness, t_f", "mm")
    flange_width: Size = given("Flange's width, B_c", "mm")
    sole_plate_length: NonNegative = given("Sole plate along the girder, t_b", "mm")
    weld: NonNegative = given("Weld, r", "mm", 0.0)
    overhang: Positive | None = given("From the bearing's middle to the end", "mm", None)
    stiffener_thickness: Thickness | None = given("Stiffeners' thickness, t_s", "mm", None)
    stiffener_width: Size | None = given("Their width in all, B_s", "mm", None)
    yield_stress: Stress = given("Yield stress, f_y", "MPa")
    flange_yield_stress: Stress | None = given("That of the flange, f_fy", "MPa", None)
    stiffener_yield_stress: Stress | None = given("That of the stiffeners", "MPa", None)
    youngs_modulus: Modulus = given("Young's modulus, E", "MPa", 200e3)
    poisson_ratio: NonNegative = given("Poisson's ratio, nu", "", 0.3)

    def work(self, sheet: Calculation) -> None:
        if (self.stiffener_thickness is None) != (self.stiffener_width is None):
            raise InputError("stiffener_thickness and stiffener_width: give both, or neither")
        bearing = Bearing(**self.model_dump(exclude={"title"}, exclude_none=True))
        if self.stiffener_thickness:
            sheet.part("Stiffeners")
            buckling = Q("stiffener_buckling_stress", "Buckling stress", "MPa", 0)
            sheet.line(buckling, bearing.stiffener_buckling_stress, "4 pi^2 E (t_s / h_w)^2 / (12 (1 - nu^2))")
            rule = "B_s t_s, times the lesser of that and yield"
            sheet.line(Q("stiffener_load", "Their load, P_s", "kN", 0), bearing.stiffener_load, rule)
        rules = {"spreading": "5 (t_f + r) + t_b", "mechanism": "t_b + 2 t_f sqrt(B_c f_fy / (t_w f_y))"}
        loads = {name: if_valid(f"The load by {name}", getattr, bearing, f"load_by_{name}") for name in rules}
        for name, rule in rules.items():
            sheet.part(f"By {name}" if name == "spreading" else "By a mechanism in the flange")
            sheet.line(Q(f"{name}_length", "Length of web, L", "mm", 1), getattr(bearing, f"{name}_length"), rule)
            sheet.line(Q(f"load_by_{name}", "Yield load", "kN", 0), loads[name], "L t_w f_y + P_s")
        if loads["spreading"] is None:
            raise InputError(f"overhang: is less than the {bearing.spreading_length / 2:.0f} mm that the load spreads")
        if self.overhang is None:
            reach = max(bearing.spreading_length, bearing.mechanism_length) / 2
            warn(f"The formulas need {reach:.0f} mm of girder each side of the bearing. Give overhang to check it.")
        sheet.results["load"] = load = min(each for each in loads.values() if each is not None)
        sheet.conclusions.append(f"The region yields at {load / 1e3:.0f} kN, by the lesser formula that applies.")
        sheet.notes.append(
            "The paper's five analyses gave 1.06 to 1.28 times the load by spreading, and 0.94 to 1.13 times that by"
            " the mechanism. The web's buckling is not checked, and there is no safety factor."
        )
