"""`corroshell assess tube`"""

import math
from pathlib import Path

import numpy as np

from corroshell.assess.ranges import warn
from corroshell.assess.tube import BAND_DEVIATIONS, Plantema, band_length
from corroshell.errors import InputError
from corroshell.formats.scans.reading import ScanFile, losses
from corroshell.jobs.assessing.base import Name, Size, Thickness, blaming, given
from corroshell.jobs.assessing.survey import check_against_wall, read_surveys
from corroshell.jobs.assessing.thickness import MemberInput
from corroshell.report.calculation import Calculation
from corroshell.report.calculation import Quantity as Q
from corroshell.surfaces.gauging import worst_band
from corroshell.surfaces.scan import Scan
from corroshell.surfaces.survey import SURVEY_DEVIATIONS

_ROWS_IN_BAND = 20  # at least, so that a coarse scan's band has the right length


def _even_rows(scan: Scan, band: float) -> tuple[np.ndarray, int]:
    """The nearest reading, on rows evenly spaced; and how many make a band. Interpolating would lower the deviation."""
    from scipy.spatial import KDTree

    (dx, dy), read = scan.spacing, np.isfinite(scan.values)
    step = dy / math.ceil(_ROWS_IN_BAND * dy / band)
    x, y = (
        np.arange(places.min() - spacing / 2 + size / 2, places.max() + spacing / 2, size)
        for places, spacing, size in ((scan.x, dx, dx), (scan.y, dy, step))
    )
    if len(x) * len(y) > 25e6:
        raise InputError("scan: is too long for its spacing; check its unit")
    tree = KDTree(np.stack(scan.places, axis=-1)[read])
    return scan.values[read][tree.query(np.stack(np.meshgrid(x, y), axis=-1))[1]], round(band / step)


class TubeInput(MemberInput):
    subject = "Compressive strength of a corroded tube"
    source = "Plantema's formula, as in Satake (2015), equations 5.3 to 5.7"
    outer_diameter: Size = given("Outer diameter, 2 R", "mm")
    wall: Thickness = given("Wall as built, t_0", "mm")
    file: str | None = None
    sheet: Name | None = given("Sheet of the workbook", default=None)
    scan: ScanFile | None = None

    def _from_scan(self, sheet: Calculation, file: ScanFile) -> float:
        measured, name, doubts = file.read(), Path(file.file).name, list[str]()
        if not measured.spaced:
            raise InputError(f"scan.spacing: missing; {name} has no axes")
        scan = measured.scan.with_values(self.wall - losses(measured, self.wall, name, doubts).values)
        radius, band = self.outer_diameter / 2, band_length(self.outer_diameter / 2, self.wall)
        turns = (np.ptp(scan.x) + scan.spacing[0]) / math.tau / (1 if measured.angular else radius)
        if abs(turns - 1) > 0.1:
            doubts.append(
                f"The scan goes {turns:.2f} times round the tube, and stands for all of it."
                " If its second coordinate runs round, set transpose."
            )
        if gaps := np.isnan(scan.values).sum():
            doubts.append(
                f"{gaps:,} points have no reading, and take the nearest. If they are holes, the load is too high."
            )
        thickness, rows = _even_rows(scan, band)
        if rows > len(thickness):
            doubts.append("The scan is shorter than the band, and is taken whole.")
        for doubt in doubts:
            warn(doubt)
        mean, deviation = worst_band(thickness, rows, BAND_DEVIATIONS)
        sheet.say(f"{name} is read as {measured.description}. Its first coordinate runs round the tube.")
        sheet.line(Q("band_length", "Length of a band", "mm", 1), band, "3 sqrt(R t_0)")
        sheet.line(Q("mean_thickness", "Mean of the worst band, t", "mm", 2), mean)
        sheet.line(Q("deviation", "Its standard deviation, s", "mm", 2), deviation)
        return mean - BAND_DEVIATIONS * deviation

    def _from_sheet(self, sheet: Calculation, file: str) -> float:
        rows = [
            (each.name, each.survey.mean, each.survey.deviation, each.survey.representative_thickness)
            for each in read_surveys(file, self.sheet, self.wall)
        ]
        sheet.say(f"From the points of {Path(file).name}. The worst section is taken.")
        labels = {"mean": "Mean, t", "deviation": "Deviation, s", "representative_thickness": "t - 1.8 s"}
        sheet.table("sections", [Q("section", "Section"), *(Q(*each, "mm", 2) for each in labels.items())], rows)
        return min(row[-1] for row in rows)

    def _thickness(self, sheet: Calculation) -> float:
        stated = (self.readings, self.mean_thickness, self.deviation) != (None,) * 3
        if stated + bool(self.file) + bool(self.scan) != 1:
            raise InputError("give one of: readings; mean_thickness and deviation; a gauge sheet's file; a scan")
        if self.scan:
            return self._from_scan(sheet, self.scan)
        if self.file:
            return self._from_sheet(sheet, self.file)
        mean, deviation = self.statistics(sheet)
        check_against_wall(self.readings or (mean,), self.wall)
        if self.readings and len(self.readings) < 20:
            warn(f"Only {len(self.readings)} readings: the safety of t - 1.8 s is known for 20.")
        return mean - SURVEY_DEVIATIONS * deviation

    def work(self, sheet: Calculation) -> None:
        if self.wall > self.outer_diameter / 10:
            raise InputError("wall: is over a tenth of the diameter; the formula is for a thin tube")
        formula = Plantema(
            radius=self.outer_diameter / 2, yield_stress=self.yield_stress, youngs_modulus=self.youngs_modulus
        )
        sheet.part("Thickness")
        if (thickness := self._thickness(sheet)) > self.wall:
            warn(
                f"The representative thickness, {thickness:.2f} mm, is above the wall as built, which is taken instead."
            )
            thickness = self.wall
        rule = "t - 0.8 s, for a scan" if self.scan else "t - 1.8 s, for a survey"
        sheet.line(Q("representative_thickness", "Representative thickness, t_R", "mm", 2), thickness, rule)
        with blaming("representative"):
            load, sound = formula.load(thickness), formula.load(self.wall)
        sheet.part("Strength")
        sheet.line(
            Q("slenderness", "Slenderness, R_t", "", 3), formula.slenderness(thickness), "1.65 (f_y / E) (R / t_R)"
        )
        rule = "1 up to R_t = 0.119, then 0.723 + 0.0330 / R_t up to 0.355"
        sheet.line(Q("reduction", "Reduction for buckling", "", 3), formula.reduction(thickness), rule)
        sheet.line(Q("load", "Strength, P_u", "kN", 0), load, "2 pi R t_R f_y, times the reduction")
        sheet.line(Q("load_as_built", "Strength as built", "kN", 0), sound, "the same, with t_0")
        sheet.conclusions.append(
            f"The tube carries {load / 1e3:.0f} kN, which is {100 * load / sound:.0f} % of that as built."
        )
        sheet.notes.append("Local buckling in pure compression: no bending, no buckling as a column, no safety factor.")
