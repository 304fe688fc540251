from itertools import pairwise

import pytest

from corroshell import InputError
from corroshell.assess import Bearing, CrossSection, web_shear_ratio


@pytest.mark.parametrize(
    ("mean", "deviation", "ratio"),
    [(13, 0, 1.0), (9.1, 4.1, 0.842), (8.4, 3.8, 0.796), (7.6, 2.8, 0.820), (6.8, 2.6, 0.742), (6.1, 2.3, 0.676)],
)
def test_web_formula_on_the_rows_of_satakes_table(mean, deviation, ratio):
    assert web_shear_ratio(mean, deviation, 580, 423, 240) == pytest.approx(ratio, abs=6e-4)


@pytest.mark.filterwarnings("ignore:The web.s slenderness")
def test_web_formula_has_no_jump_and_refuses_a_web_that_is_gone():
    ratios = [web_shear_ratio(2.5 + step / 100, 0, 580, 423, 240) for step in range(100)]
    assert ratios[0] < 0.5 < ratios[-1]
    assert all(0 < after - before < 0.004 for before, after in pairwise(ratios))
    with pytest.raises(InputError, match="mean_thickness less deviation"):
        web_shear_ratio(3, 3, 580, 423, 240)


@pytest.mark.parametrize(
    ("web", "stiffener", "first", "second"),
    [(12, 0, 992, 1131), (12, 12, 1604, 1744), (6, 12, 1109, 1252), (12, 6, 1299, 1437), (12, 3, 1042, 1180)],
)
def test_bearing_formulas_give_lius_table(web, stiffener, first, second):
    sizes = {"web_height": 280, "flange_thickness": 14.3, "flange_width": 200, "sole_plate_length": 250}
    bearing = Bearing(web_thickness=web, stiffener_thickness=stiffener, stiffener_width=198, yield_stress=257, **sizes)
    # The sizes are lost, and these fit the printed loads only so closely.
    assert (bearing.load_by_spreading / 1e3, bearing.load_by_mechanism / 1e3) == pytest.approx((first, second), 3e-3)


def test_shear_stress_in_a_rectangle_is_a_parabola():
    section = CrossSection([4, 6], [0, 0], [100, 100])
    assert section.second_moment == pytest.approx(10 * 100**3 / 12)
    assert section.shear_stress(1000, [0, 25, 50]) == pytest.approx([0, 1.125, 1.5])
