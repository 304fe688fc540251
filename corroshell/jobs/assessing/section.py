"""`corroshell assess section`"""

from itertools import combinations
from typing import Annotated

import numpy as np
from pydantic import Field

from corroshell.arrays import Floats
from corroshell.assess.beam import LONG_GAP, SHORT_GAP, CrossSection
from corroshell.assess.ranges import warn
from corroshell.errors import InputError
from corroshell.jobs.assessing.base import Assessment, Name, Several, Size, doubt_small, given, tabulate
from corroshell.report.calculation import Calculation
from corroshell.report.calculation import Quantity as Q
from corroshell.schema import NonNegative, Number, Positive, Table


class Rectangle(Table):
    name: Name = given("Plate", default="")
    width: Positive = given("Width", "mm")
    bottom: Number = given("From z", "mm")
    top: Number = given("To z", "mm")


class SectionInput(Assessment):
    subject = "Shear stress in a measured section"
    source = "Beam theory, as tested by Satake (2015), 6.3.2"
    shear: Positive = given("Shear force, V", "kN")
    web_height: Size = given("Height of the web", "mm")
    web: Several[NonNegative]
    plates: tuple[Rectangle, ...] = ()
    gap_length: Annotated[Number, Field(ge=1)] | None = given("Length of the web's gap, along the girder", "mm", None)

    def _sections(self, edges: Floats) -> dict[str, CrossSection]:
        for number, plate in enumerate(self.plates):
            if plate.top <= plate.bottom:
                raise InputError(f"plates.{number}.top: should be above its bottom")
        strips = [*zip(self.web, edges, edges[1:], strict=False), *((p.width, p.bottom, p.top) for p in self.plates)]
        if any(one == other for one, other in combinations(self.plates, 2)):
            warn("Two plates are the same, and are taken as standing side by side.")
        sections, gaps = {"whole": CrossSection(*np.array(strips).T)}, np.flatnonzero(np.array(self.web) == 0)
        if not len(gaps):
            if self.gap_length:
                raise InputError("gap_length: the web has no gap; give its thickness as 0 where it is gone")
            return sections
        if edges[gaps[-1] + 1] > self.web_height / 3:
            raise InputError(
                "web: has a hole above its lower third; beam theory was tested only with a gap at its foot"
            )
        sections["parted"] = sections["whole"].above(edges[gaps[-1] + 1])
        if self.gap_length is None or SHORT_GAP < self.gap_length < LONG_GAP:
            warn("The gap is not known to be short (up to 50 mm) or long (from 150 mm), so the worse section is taken.")
            return sections
        name = "parted" if self.gap_length >= LONG_GAP else "whole"
        return {name: sections[name]}

    def work(self, sheet: Calculation) -> None:
        edges = np.linspace(0, self.web_height, len(self.web) + 1)
        sections, middles = self._sections(edges), (edges[1:] + edges[:-1]) / 2
        if self.plates:
            tabulate(sheet, self.plates)
        sheet.part("Section")
        sheet.say(
            "z runs up from the web's foot."
            + " The parted section leaves out all below the gap." * ("parted" in sections)
        )
        columns = [Q("section", "Section"), Q("area", "Area", "mm2", 0), Q("centroid", "Centroid, z", "mm", 1)]
        rows = [(name, each.area, each.centroid, each.second_moment) for name, each in sections.items()]
        sheet.table("sections", [*columns, Q("second_moment", "I", "mm4", 0)], rows)
        sheet.part("Shear stress in the web")
        sheet.say("tau = V Q / (I b), where Q is the first moment of the metal above z, and b the metal's width at z.")
        columns = [Q("z", "z", "mm", 1), Q("thickness", "Thickness", "mm")]
        stresses = [each.shear_stress(self.shear, middles) for each in sections.values()]
        columns += [Q(name, f"tau, {name}", "MPa", 1) for name in sections]
        sheet.table("stresses", columns, list(zip(middles, self.web, *stresses, strict=True))[::-1])
        (stress, height), name = max((each.peak_shear_stress(self.shear), name) for name, each in sections.items())
        doubt_small(stress, 100, "The shear", "N")
        sheet.results |= {"peak_stress": stress, "peak_height": height}
        sheet.conclusions.append(
            f"The greatest shear stress is {stress:.1f} MPa, at z = {height:.1f} mm of the {name} section."
        )
        sheet.notes.append(
            "Elastic, with all plates acting as one. Bolted repair plates did not do so in the thesis's test."
        )
