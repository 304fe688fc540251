import numpy as np
import pytest
from numpy.testing import assert_allclose

from benchmarks import exact
from corroshell import InputError
from corroshell.materials import Steel, true_curve

TABLE = [[0, 300], [0.01, 300], [0.0101, 380], [0.05, 450]]
STEELS = {
    "elastic": {},
    "perfect": {"yield_stress": 300},
    "bilinear": {"yield_stress": 300, "tangent_modulus": 2000},
    "table": {"plastic_curve": TABLE},
}


def test_published_paths():
    assert exact.plane_stress_path() < 2e-5
    assert exact.tension_shear_path() < 1e-3


@pytest.mark.parametrize("kind", STEELS)
@pytest.mark.parametrize("size", [1e-3, 8e-3, 3e-2, 0.2])
def test_tangent_is_the_derivative_and_stress_is_on_the_curve(kind, size):
    steel = Steel(youngs_modulus=2e5, **STEELS[kind])
    old, step = [120, -80, 60], size * np.array([1.0, -0.3, 0.7])
    (s11, s22, s12), plastic, tangent = steel.respond(old, 0.002, step)
    columns = [
        steel.respond(old, 0.002, step + h)[0] - steel.respond(old, 0.002, step - h)[0] for h in 1e-8 * np.eye(3)
    ]
    assert_allclose(tangent, np.transpose(columns) / 2e-8, atol=0.5)
    if kind != "elastic":
        curve = {
            "perfect": 300,
            "bilinear": 300 + plastic * 2000 / 0.99,
            "table": np.interp(plastic, *np.transpose(TABLE)),
        }
        assert np.sqrt(s11**2 - s11 * s22 + s22**2 + 3 * s12**2) == pytest.approx(curve[kind], rel=1e-12)


def test_curve_from_tensile_strength_reaches_it_at_the_uniform_elongation():
    steel = Steel(youngs_modulus=204700, yield_stress=395, tensile_strength=519.5)
    strain, elastic = np.log(1.15), 519.5 * 1.15 / 204700
    stress, _, _ = steel.respond(np.zeros(3), 0.0, [strain, -0.3 * elastic - 0.5 * (strain - elastic), 0])
    assert_allclose(stress / 1.15, [519.5, 0, 0], atol=1e-6)


def test_nominal_curve_is_made_true():
    assert_allclose(true_curve([[0.2, 500]], 2e5), [[np.log(1.2) - 0.003, 600]])
    steel = Steel(youngs_modulus=2e5, nominal_curve=np.array([[0.002, 400], [0.2, 500]]))
    assert_allclose(steel.hardening()[:, :2], [[0, 400.8], [np.log(1.2) - 0.003, 600]])


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"yield_stress": 400, "tensile_strength": 300}, "tensile_strength: is below"),
        ({"tensile_strength": 300}, "tensile_strength: needs yield_stress"),
        ({"yield_stress": 400, "plastic_curve": TABLE}, "plastic_curve: give this or"),
        ({"yield_stress": 400, "tangent_modulus": 3e5}, "tangent_modulus: must be below"),
        ({"plastic_curve": [[300, 0], [400, 0.1]]}, "plastic_curve: the first row"),
        ({"plastic_curve": [[0, 300], [0.1, 250]]}, "true stress falls"),
        ({"plastic_curve": [[0, 300], [0, 350]]}, "strain does not grow"),
        ({"nominal_curve": [[0.2, 400], [15, 500]]}, "nominal_curve: the first row"),
        ({"yield_stress": float("nan")}, "yield_stress: should be a finite"),
        ({"yield_stress": True}, "yield_stress: should be a valid number"),
    ],
)
def test_bad_steel_is_refused_by_key(keys, message):
    with pytest.raises(InputError, match=message):
        Steel(youngs_modulus=2e5, **keys)
