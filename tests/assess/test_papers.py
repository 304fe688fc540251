"""The numbers that the papers print, and the ends of each formula's range."""

import math
import re
from pathlib import Path

import numpy as np
import pytest

from corroshell import AnalysisWarning, InputError
from corroshell.assess import (
    Bearing,
    Bolt,
    CrossSection,
    GaugedSection,
    Plantema,
    Rivet,
    corrosion_rates,
    hot_cracking_index,
    later_thickness,
    rules,
    web_shear_ratio,
)
from corroshell.surfaces import Survey

PILE = Plantema(radius=203.2, yield_stress=395, youngs_modulus=204_700)
RIVET = {"diameter": 24, "yield_stress": 400, "plate_yield_stress": 320}


def test_gauge_sheet_of_note_501(sheet):
    squares = sheet("survey", "example")["results"]["squares"]
    printed = [
        [11.75, 12.04, 11.76, 10.95, 11.89],
        [10.05, 11.59, 11.33, 10.82, 10.66],
        [9.33, 9.14, 9.72, 10.01, 9.78],
        [10.53, 10.19, 10.79, 11.05, 10.05],
    ]
    # The Note cuts off the third decimal, but for two points that it rounds up; and again in each square.
    points = np.array([square["points"] for square in squares])
    assert np.abs(points - printed).max() < 0.007
    assert [math.floor(100 * np.mean(each) + 1e-9) / 100 for each in printed] == [11.67, 10.89, 9.59, 10.52]
    assert [each["thickness"] for each in squares] == pytest.approx([11.67, 10.89, 9.59, 10.52], abs=0.0101)
    rates = [each["unprotected_rate"] for each in squares]
    assert [round(rates[square], 2) for square in (0, 1, 3)] == [0.12, 0.21, 0.26]
    # The third's 0.3649 would round down; the Note divides its cut-off loss.
    assert rates[2] == pytest.approx(0.37, abs=0.0052) and round((12.7 - 9.59) / 8.5, 2) == 0.37


def test_rates_give_back_the_loss_with_and_without_protection():
    bare, protected = corrosion_rates(2.0, 1.5, 14.3)
    assert (bare, protected) == pytest.approx((2 / 2.93, 0.2 / 2.93))
    assert 1.5 * bare + 14.3 * protected == pytest.approx(2.0)
    assert [later_thickness(10, 0.25, years) for years in (8, 80)] == [8, 0]
    with pytest.warns(AnalysisWarning, match="above the wall"):
        assert corrosion_rates(-0.2, 10) == (0, 0)
    with pytest.raises(InputError, match="unprotected_years"):
        corrosion_rates(1, 0, 10, efficiency=1)


def test_square_that_stands_out_is_lowered_and_a_hole_counts_for_a_whole_square():
    section = GaugedSection([[[thickness]] * 5 for thickness in (6, 7, 6.5, 11)])
    assert (section.thickness(), section.thickness(lower_highest=False)) == (26.5 / 4, 30.5 / 4)
    holed = GaugedSection([[[8]] * 5] * 3 + [[[0]]])
    assert (holed.thickness(), holed.survey().mean, holed.thinnest) == (6, 6, 0)


@pytest.mark.parametrize(
    ("mean", "deviation", "evaluation", "representative", "ratio"),
    [
        (4.86, 1.54, 3.32, 2.09, 0.83),
        (5.10, 1.80, 3.30, 1.86, 0.82),
        (6.30, 1.29, 5.01, 3.98, 0.93),
        (5.88, 0.81, 5.07, 4.42, 0.95),
        (8.30, 0.71, 7.59, 7.02, 1.00),
        (8.08, 0.63, 7.45, 6.95, 1.00),
    ],
)
def test_surveys_of_table_5_4(mean, deviation, evaluation, representative, ratio):
    survey = Survey(readings=mean + deviation * math.sqrt(19 / 20) * np.resize([1, -1], 20))
    found = (
        survey.evaluation_thickness,
        survey.representative_thickness,
        PILE.reduction(survey.representative_thickness),
    )
    assert [round(each, 2) for each in found] == [evaluation, representative, ratio]
    assert survey.grinding_allowance == pytest.approx(0.51 * deviation)


@pytest.mark.parametrize(
    ("mean", "deviation", "representative", "ratio"),
    [(4.06, 2.28, 2.24, 0.84), (6.01, 1.21, 5.04, 0.98), (7.90, 1.17, 6.96, 1.00)],
)
def test_scans_of_table_5_4(sheet, tmp_path, mean, deviation, representative, ratio):
    """A stretch a little longer than the band has the row's statistics, in a tube that is otherwise sound."""
    scan = np.full((60, 128), 9.0)
    scan[20:34] = mean + deviation * np.resize([0.5, 0.5, 0.5, 0.5, -2] if mean > 7 else [1, -1], 130)[:128]
    scan[20:34] += mean - scan[20].mean()
    scan[20:34] = mean + (scan[20:34] - mean) * deviation / scan[20].std()
    np.savetxt(tmp_path / "scan.csv", scan, delimiter=",")
    changes = {"mean_thickness": "none", "deviation": "none", "scan__file": tmp_path / "scan.csv", "scan__spacing": 10}
    found = sheet("tube", "example", **changes)
    assert [round(found["results"][key], 2) for key in ("representative_thickness", "reduction")] == [
        representative,
        ratio,
    ]
    assert not found["warnings"]


@pytest.mark.parametrize(
    ("losses", "strain", "printed"),
    [
        ((4, 0, 4), 2034, 189.6),
        ((8, 0, 8), 1580, 106.5),
        ((4, 0, 0), 2147, 200.1),
        ((8, 0, 0), 2352, 158.5),
        ((0, 0, 8), 950, 139.1),
        ((0, 0, 4), 1346, 197.0),
        ((0, 0, 0), 1393, 203.9),
        ((0, 0, 0), 1444, 211.3),
        ((0, 4, 0), 1344, 197.7),
        ((0, 8, 0), 811, 166.2),
    ],
)
@pytest.mark.filterwarnings("ignore:Beyond a loss of 6")
def test_bolts_of_table_4_1(losses, strain, printed):
    bolt = Bolt(height_loss=losses[0], width_loss=losses[1], nut_loss=losses[2])
    # The table was worked with more digits than the equations' three decimals of a kN for a microstrain.
    assert bolt.force_by_satake(strain) / 1e3 == pytest.approx(printed, abs=0.0005 * strain + 0.05)


def test_product_of_factors_is_near_the_two_bolts_that_it_was_not_taken_from():
    shares = [Bolt(height_loss=loss, nut_loss=loss).share_by_factors for loss in (4, 8)]
    assert shares == pytest.approx([0.864, 0.468], abs=0.05)
    assert Bolt(height_loss=7).share_by_volume == pytest.approx(1 - 0.7 / 4)
    assert Bolt(width_loss=9).lost_volume == pytest.approx(1 - 0.75**2)


def test_tsurutas_height_factor_follows_satakes_with_the_sign_corrected():
    forces = np.array([Bolt(height_loss=loss).force_by_tsuruta(1000) for loss in (0, 3, 6)])
    satake = np.array([Bolt(height_loss=loss).force_by_satake(1000) for loss in (0, 3, 6)])
    assert forces[0] == 174e3 and (forces / forces[0]).round(2).tolist() == [1, 0.66, 0.51]
    assert forces / forces[0] == pytest.approx(satake / satake[0], abs=0.06)
    assert Bolt(width_loss=6).force_by_tsuruta(1000) == pytest.approx(174e3 * 0.928)


def test_manual_gives_the_estimates_for_the_real_bolts_as_they_are_computed(sheet):
    page, found = (Path(__file__).parents[2] / "docs/joints.md").read_text("utf-8"), sheet("bolt", "real")["results"]
    rows = [[cell.strip() for cell in row.split("|")] for row in re.findall(r"^\| (\d+ \|.*) \|$", page, re.MULTILINE)]
    keys = "measured_force", "by_volume", "by_factors"
    assert [row[3:] for row in rows] == [
        [f"{bolt[key] / 1e3:.0f}" if bolt[key] else "out of range" for key in keys] for bolt in found["bolts"]
    ]
    for each in found["errors"]:
        spread = " | ".join(f"{each[key] / 1e3:.0f}" for key in ("mean", "deviation", "lowest", "highest"))
        assert f"| {each['estimate']} | {each['too_high']} of {each['bolts']} | {spread} |" in page


def test_rivet_loads_and_cracking_indices_of_the_thesis(sheet):
    rivet = Rivet(plate_thickness=10, **RIVET)
    assert (round(rivet.shear_load / 1e3), round(rivet.bearing_load / 1e3)) == (104, 77)
    assert Rivet(plate_thickness=30, shear_planes=2, head_left=0.25, **RIVET).load == 2 * rivet.shear_load
    with pytest.warns(AnalysisWarning, match="others found 0.5"):
        headless = Rivet(plate_thickness=30, head_left=0.1, **RIVET).load
    assert headless / rivet.shear_load == pytest.approx(113.4 / np.mean([139.7, 138.4, 137.0, 145.2]), abs=0.01)
    assert [round(each["index"], 1) for each in sheet("weld", "example")["results"]["steels"]] == [5.8, 5.4, 8.7]


@pytest.mark.filterwarnings("ignore:The column rule gives 0.917")
def test_rules_of_table_2_6_agree_with_each_other_and_with_plate_theory():
    assert rules.tension_yield_load(10, 1, 100, 200) == pytest.approx(186e3)
    assert [rules.effective_thickness(each, 10, 1) for each in rules.DEVIATIONS] == [9.3, 9, 12, 11, 10, 9.4, 9.2, 10]
    # Winter's 0.526 (b / t) sqrt(f_y / E)
    assert rules.plate_slenderness(10, 500, 4, 200) == pytest.approx(0.526 * 50 * 1e-3**0.5, rel=1e-3)
    assert (rules.compression_ratio(0.3), rules.compression_ratio(0.628)) == pytest.approx((1, 0.917))
    assert (rules.column_curve(0.1), rules.column_curve(1)) == pytest.approx((1, 0.708))
    assert rules.column_ratio(0.1) == pytest.approx(0.966 * rules.column_ratio(0.1, 0), abs=1e-4)
    assert (rules.ductility(0.1), rules.stress_concentration(1 / math.e)) == pytest.approx((10, 2.54))
    with pytest.warns(AnalysisWarning, match="worst section yields at 0.500"):
        assert rules.column_ratio(0.5) == pytest.approx(0.5635)
    with pytest.warns(AnalysisWarning, match="plastic moment"):
        assert rules.bending_ratio(0.5) == pytest.approx(0.766)


def test_bearing_takes_each_plates_own_yield_stress():
    sizes = {"web_height": 280, "flange_thickness": 20, "flange_width": 250, "sole_plate_length": 200}
    stresses = {"yield_stress": 200, "flange_yield_stress": 288, "stiffener_yield_stress": 300}
    bearing = Bearing(web_thickness=10, stiffener_thickness=12, stiffener_width=100, **sizes, **stresses)
    assert bearing.load_by_mechanism == pytest.approx(40 * math.sqrt(250 * 10 * 200 * 288) + 200 * 10 * 200 + 360e3)


def test_web_parted_from_its_flanges_has_the_shear_stress_of_a_rectangle(sheet):
    flange = "[{width=200, bottom=-20, top=0}]"
    changes = {"web": [0, 10, 10, 10], "web_height": 400, "plates": flange, "shear": 90e3}
    long, short, unknown = (sheet("section", "example", gap_length=gap, **changes) for gap in (150, 50, 100))
    assert (long["results"]["peak_stress"], long["results"]["peak_height"]) == pytest.approx((1.5 * 30, 250))
    whole = CrossSection([200, 10], [-20, 100], [0, 400])
    first_moment = 4000 * (whole.centroid + 10)
    assert short["results"]["stresses"][-1]["whole"] is None
    assert short["results"]["peak_stress"] >= 90e3 * first_moment / whole.second_moment / 10
    assert unknown["results"]["peak_stress"] == max(each["results"]["peak_stress"] for each in (long, short))


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        (lambda: PILE.load(1.8), "holds from 1.82 mm"),
        (lambda: Bolt(height_loss=8.1).force_by_satake(1000), "height_loss: should be from 0 to 8 mm"),
        (lambda: Bolt(width_loss=6.1).force_by_tsuruta(1000), "width_loss: should be from 0 to 6 mm"),
        (lambda: Bolt(width_loss=10.1).share_by_volume, "from 0 to 10 mm"),
        (lambda: Bolt(nut_loss=1).share_by_volume, "sound nut"),
        (lambda: Bolt().force_by_satake(0.0014), "microstrain"),
        (lambda: Bolt(height_loss=math.nan), "height_loss"),
        (lambda: Rivet(plate_thickness=10, head_left=25, **RIVET), "head_left"),
        (lambda: hot_cracking_index(carbon=17, manganese=68, phosphorus=2, sulphur=4), "carbon"),
        (lambda: rules.column_curve(2.3), "from 0 to 2.2"),
        (lambda: rules.compression_ratio(80), "no strength"),
        (lambda: rules.stress_concentration(0.006), "variation"),
        (lambda: rules.effective_thickness("compression", 2, 3), "greater than 0"),
    ],
)
def test_formula_refuses_what_is_beyond_its_range(formula, message):
    with pytest.raises(InputError, match=message):
        formula()


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        (lambda: web_shear_ratio(3.5, 0, 580, 423, 240), "up to 1.13"),
        (lambda: Bolt(width_loss=7).force_by_satake(900), "Beyond a loss of 6 mm"),
        (lambda: Bolt().force_by_tsuruta(1600), "yield load"),
        (lambda: rules.compression_ratio(3), "above the elastic buckling stress"),
    ],
)
def test_formula_warns_where_it_was_not_checked(formula, message):
    with pytest.warns(AnalysisWarning, match=message):
        formula()
