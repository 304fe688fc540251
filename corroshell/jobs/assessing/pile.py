"""`corroshell assess pile`"""

from pydantic import StrictBool

from corroshell.assess import Pile
from corroshell.jobs.assessing.base import doubt_small, given
from corroshell.jobs.assessing.piles import PiledInput, PileKeys, describe_piles
from corroshell.report.calculation import Calculation
from corroshell.report.calculation import Quantity as Q
from corroshell.schema import Number


class PileInput(PiledInput):
    subject = "Stress in a corroded pile under a horizontal force"
    source = "Chang's equation for a stepped pile: PHRI Technical Note 501 (1984), 3.5, 5.1 and appendix 4"
    force: Number = given("Force across the head, H", "kN")
    axial_force: Number = given("Axial force, P", "kN", 0.0)
    fixed_head: StrictBool = given("Head held from turning", "", True)
    pile: PileKeys

    def _stresses(self, sheet: Calculation, pile: Pile, years: float) -> dict[str, float]:
        response, force = pile.response, abs(self.force)
        stresses = pile.stresses(self.axial_force, force * response.moments)
        doubt_small(pile.stresses(0, force * response.moments).max(), self.allowable_stress, "The force", "N")
        doubt_small(pile.stresses(self.axial_force, 0.0).max(), self.allowable_stress, "The axial force", "N")
        head = [
            (Q("stiffness", "Stiffness across, K_H", "kN/mm", 3), response.stiffness, "EI y'''' + B k_h y = 0"),
            (Q("axial_stiffness", "Axial stiffness, omega", "kN/mm", 1), pile.axial_stiffness, "equation 3.6"),
            (Q("deflection", "Head's deflection", "mm", 1), force / response.stiffness, "H / K_H"),
            (Q("head_moment", "Head's moment", "kN m", 1), force * response.head_moment, ""),
        ]
        for quantity, value, rule in head:
            sheet.line(quantity._replace(key=""), value, rule)
        columns = [
            Q("years", "Ahead", "years"),
            Q("top", "From", "mm"),
            Q("bottom", "To", "mm"),
            Q("thickness", "Thickness", "mm", 2),
        ]
        columns += [
            Q("moment", "Greatest M", "kN m", 1),
            Q("depth", "At", "mm", 0),
            Q("stress", "P / A + M / Z", "MPa", 1),
        ]
        walls, edges = [each.thickness for each in pile.segments], pile.edges
        rows = zip(edges, edges[1:], walls, force * response.moments, response.depths, stresses, strict=False)
        sheet.table("stresses", columns, ((years, *row) for row in rows))
        peak = {"stress": float(stresses.max()), "depth": float(response.depths[stresses.argmax()])}
        peak["utilisation"] = peak["stress"] / self.allowable_stress
        return {quantity.key: value for quantity, value, _ in head} | peak

    def work(self, sheet: Calculation) -> None:
        pile = self.pile_of("pile", self.pile, fixed_head=self.fixed_head)
        describe_piles(sheet, {"": pile})
        self.judge(sheet, "The pile is", lambda years: self._stresses(sheet, pile.aged(years), years))
        sheet.notes.append("Linear steel and ground. Buckling, and the moment of P on the deflection, are not checked.")
