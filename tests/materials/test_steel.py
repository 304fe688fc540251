import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import root

from corroshell import InputError
from corroshell.materials import Steel, true_curve

TABLE = [[0, 300], [0.01, 300], [0.0101, 380], [0.05, 450]]
STEELS = {
    "elastic": {},
    "perfect": {"yield_stress": 300},
    "bilinear": {"yield_stress": 300, "tangent_modulus": 2000},
    "table": {"plastic_curve": TABLE},
}


def load_to(steel, stress, plastic, target):
    """The strain increment that gives the target stress, and the new plastic strain."""

    def mismatch(strain):
        new, _, tangent = steel.respond(stress, plastic, strain)
        return new - target, tangent

    strain = root(mismatch, np.zeros(3), jac=True, tol=1e-13).x
    assert_allclose(mismatch(strain)[0], 0, atol=1e-6)
    return strain, steel.respond(stress, plastic, strain)[1]


def test_nafems_plane_stress_path():
    # NAFEMS R0049, as given in the Ansys Verification Manual, VMR049-PL2; ten increments a leg.
    steel = Steel(youngs_modulus=250e3, poisson_ratio=0.25, yield_stress=5)
    corners = 2.5e-5 * np.array([[0, 0], [1, 0], [2, 0], [2, 1], [2, 2], [1, 2], [0, 2], [0, 1], [0, 0]])
    stress, plastic = np.zeros(3), 0.0
    for step in np.repeat(np.diff(corners, axis=0) / 10, 10, axis=0):
        stress, plastic, _ = steel.respond(stress, plastic, [*step, 0])
    assert_allclose(stress, [-3.3494, -5.7473, 0], atol=1e-4)


def test_tension_and_shear_path():
    # code_aster SSNP15, analytical. Columns: s_xx, s_xy, e_xx, e_xy (tensor), equivalent plastic strain.
    steel = Steel(youngs_modulus=195000, yield_stress=181, tangent_modulus=1930)
    stress, plastic, strain = np.zeros(3), 0.0, np.zeros(3)
    for normal, shear, *expected in [
        (151.2, 93.1, 0.0148297, 0.0136014, 0.0205473),
        (257.2, 33.1, 0.035265, 0.020471, 0.042329),
    ]:
        for target in np.linspace(stress, [normal, 0, shear], 501)[1:]:
            step, plastic = load_to(steel, stress, plastic, target)
            stress, strain = target, strain + step
        assert_allclose([strain[0], strain[2] / 2, plastic], expected, rtol=1e-3)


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
