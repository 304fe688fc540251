import numpy as np
import pytest
import scipy

from corroshell import studies
from corroshell.studies import statistics
from corroshell.studies.forecast import forecast


def test_intervals_hold_the_truth_in_95_of_100_studies():
    found = [statistics.describe(each) for each in np.random.default_rng(1).normal(10, 2, (2000, 100))]
    fifth = scipy.stats.norm.ppf(0.05, 10, 2)
    for key, truth in {"mean": 10, "deviation": 2, "normal_characteristic": fifth, "characteristic": fifth}.items():
        covered = np.mean([each[f"{key}_low"] <= truth <= each[f"{key}_high"] for each in found])
        # Ranks are whole numbers, so their interval is wider than it need be.
        assert 0.935 < covered < (0.995 if key == "characteristic" else 0.965)
    assert np.isnan(statistics.describe(np.arange(18.0))["characteristic"])


def test_the_chance_of_falling_short_allows_for_samples_without_a_strength():
    exact = scipy.stats.binomtest(3, 50).proportion_ci()
    assert list(statistics.chance(3, 47, 0).values()) == pytest.approx([0.06, exact.low, exact.high])
    worst = scipy.stats.binomtest(8, 55).proportion_ci()
    assert statistics.chance(3, 47, 5)["chance_below_high"] == pytest.approx(worst.high)


def test_both_fits_recover_beta_as_often_as_their_intervals_say():
    random, fits = np.random.default_rng(1), []
    for _ in range(1000):
        mean, deviation = random.uniform(4, 8, 50), random.uniform(0.5, 2, 50)
        effective = mean - 0.7 * deviation + random.normal(0, 0.1, 50)
        by_proportion = statistics.beta_by_proportion(mean, deviation, 5e5 * effective)
        fits.append((statistics.beta_by_formula(mean, deviation, effective), by_proportion))
    for own in zip(*fits, strict=True):
        assert np.mean([fit["beta_low"] < 0.7 < fit["beta_high"] for fit in own]) == pytest.approx(0.95, abs=0.02)
        assert np.mean([fit["scatter"] for fit in own]) == pytest.approx(0.1, rel=0.02)
    assert statistics.beta_by_proportion(mean, mean / 5, mean) == {}


def test_the_year_in_which_a_load_is_lost_lies_between_two_ages():
    ages = np.array([0.0, 20, 40])
    strengths = np.linspace(81, 119, 39) - ages[:, None]
    found = forecast(ages, strengths, np.full_like(strengths, np.nan), 70, 1990)
    assert found["age_lost"] == pytest.approx({"lower": 12, "median": 30, "upper": None, "formula": None})
    assert found["year_lost"]["median"] == 2020


def test_surveys_of_independent_normal_readings_follow_students_law():
    rough = {"surface.mean_thickness": 4.5, "surface.deviation": 0.3, "surface.correlation_length": 4}
    (row,) = studies.simulate_surveys(
        "tube-tidal", squares=[4], alphas=[0.3, 0.6], surfaces=1, changes=rough | {"surface.spacing": 1}
    )
    for alpha in 0.3, 0.6:
        assert row[f"alpha {alpha}"] == pytest.approx(scipy.stats.t.sf(alpha * 20**0.5, 19), rel=0.15)
    assert row["mean_error"] == pytest.approx(2.576 * 0.3 / 20**0.5, rel=0.05)
    assert row["worst alpha 0.3"] > row["alpha 0.3"]
