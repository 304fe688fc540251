"""`corroshell assess weld`"""

from corroshell.assess.rivets import CRACKS_ABOVE, hot_cracking_index
from corroshell.jobs.assessing.base import Assessment, Name, Several, blaming, given, tabulate
from corroshell.report.calculation import Calculation
from corroshell.report.calculation import Quantity as Q
from corroshell.schema import NonNegative, Table


class Composition(Table):
    name: Name = given("Steel", default="")
    carbon: NonNegative = given("C", "wt%")
    silicon: NonNegative = given("Si", "wt%", 0.0)
    manganese: NonNegative = given("Mn", "wt%")
    phosphorus: NonNegative = given("P", "wt%")
    sulphur: NonNegative = given("S", "wt%")
    nickel: NonNegative = given("Ni", "wt%", 0.0)
    chromium: NonNegative = given("Cr", "wt%", 0.0)
    molybdenum: NonNegative = given("Mo", "wt%", 0.0)
    vanadium: NonNegative = given("V", "wt%", 0.0)


class WeldInput(Assessment):
    subject = "Hot cracking of old steel in welding"
    source = "Satake (2015), equation 3.1"
    steels: Several[Composition]

    def work(self, sheet: Calculation) -> None:
        tabulate(sheet, self.steels)
        rows = []
        for number, steel in enumerate(self.steels):
            with blaming(f"steels.{number}"):
                index = hot_cracking_index(**steel.model_dump(exclude={"name"}))
            rows.append((steel.name or str(number + 1), index, index > CRACKS_ABOVE))
        sheet.part("Index")
        sheet.say("HCS = 1000 C (S + P + Si / 25 + Ni / 100) / (3 Mn + Cr + Mo + V)")
        sheet.table("steels", [Q("steel", "Steel"), Q("index", "HCS", "", 2), Q("cracks", "Above 4")], rows)
        cracking = ", ".join(name for name, _, cracks in rows if cracks)
        sheet.conclusions.append(f"Do not weld: {cracking}." if cracking else "No index is above 4.")
        sheet.notes.append("The index tells of cracking as a weld freezes, not of cold cracking or lamellar tearing.")
