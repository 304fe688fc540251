import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from benchmarks.meshes import SYMMETRY, patch, rectangle
from corroshell import InputError
from corroshell.fe import Gravity, Model, PointLoad, Pressure, Section, Step, Support, solve
from corroshell.materials import Steel

ELASTIC = Steel(youngs_modulus=2e5, poisson_ratio=0, density=7.85e-9)
STRIP = rectangle(100, 10, 20, 1)
ROOT, TIP = STRIP.at[0], STRIP.at[-1]
RIGIDITY = 2e5 * 10 / 12


def ends(model, *steps):
    """The last increment of each step."""
    return list({each.step: each for each in solve(model, steps)}.values())


def cantilever(steel=ELASTIC):
    return STRIP.model(steel, 1, [Support(ROOT)])


def quarter_ring(radius, thickness, divisions):
    mesh = patch(lambda s, t: (radius * np.cos(np.pi / 2 * s), radius * np.sin(np.pi / 2 * s), t), divisions, 1)
    planes = [Support(mesh.at[0], SYMMETRY["y"]), Support(mesh.at[-1], SYMMETRY["x"])]
    return mesh.model(ELASTIC, thickness, [*planes, Support(mesh.at.ravel(), SYMMETRY["z"])])


def test_pressure_follows_an_inflating_ring():
    (end,) = ends(quarter_ring(100, 1, 32), Step([Pressure(-2e5 * np.log(1.1) / 1.1**2 / 100)]))
    assert end.displacement[0, 0] == pytest.approx(10, rel=2e-3)


def test_ring_under_follower_pressure_loses_stability_at_three_ei_over_r_cubed():
    # A pressure of fixed direction would give four.
    increments = list(solve(quarter_ring(100, 1, 32), [Step([Pressure(4 * 2e5 / 12 / 100**3)])]))
    assert 4 * next(each.load_factor for each in increments if each.unstable) == pytest.approx(3, rel=0.015)


def test_follower_pressure_on_a_cantilever_acts_across_its_chord():
    (end,) = ends(cantilever(), Step([Pressure(-0.12)]))
    x, _, z = STRIP.nodes[TIP[0]] + end.displacement[TIP[0]]
    assert z > 60
    assert_allclose(end.reaction[ROOT, :3].sum(axis=0), 1.2 * np.array([z, 0, -x]), atol=0.2)


def test_weight_is_that_of_the_metal_left_and_acts_at_its_centre():
    model = Model(STRIP.nodes, STRIP.elements, [Section(ELASTIC, 1, 2)], [Support(ROOT)])
    weight = 7.85e-9 * 9810 * 1000
    down, along = ends(model, Step([Gravity([0, 0, -9810])]), Step([Gravity([9810, 0, 0])]))
    assert_allclose(down.displacement[TIP, 2], -weight * 100**3 / (8 * RIGIDITY), rtol=2e-3)
    assert_allclose(along.reaction[ROOT].sum(axis=0)[[0, 4]], [-weight, -1.5 * weight], rtol=2e-3)


def test_steps_keep_change_and_release():
    steel = Steel(youngs_modulus=2e5, poisson_ratio=0, yield_stress=200, tangent_modulus=2e4)
    pull = PointLoad(TIP, 1, 400)
    model = STRIP.model(steel, 1, [Support(ROOT, (1, 3, 4, 5)), Support(0, 2)])
    steps = Step([pull]), Step([pull]), Step(supports=[Support(TIP, 1, 0.5)]), Step()
    pulled, kept, stretched, released = ends(model, *steps)
    assert_allclose(pulled.displacement[TIP, 0], 100 * 80 / 2e5, rtol=1e-3)
    assert_allclose(kept.displacement, pulled.displacement, rtol=1e-3, atol=1e-9)
    stress = 200 + 2e4 * (np.log(1.005) - 0.001)
    assert stretched.reaction[TIP, 0].sum() == pytest.approx(10 * stress / 1.005, rel=1e-3)
    assert_allclose(released.displacement[TIP, 0], 100 * (1.005 * np.exp(-stress / 2e5) - 1), rtol=2e-3)
    assert_allclose(released.reaction, 0, atol=2)


def test_prescribed_rotation_rolls_a_strip_past_a_whole_turn():
    (end,) = ends(cantilever(), Step(supports=[Support(TIP, 5, 2.5 * np.pi), Support(TIP, (2, 4, 6))]))
    assert_allclose(end.rotation[TIP], [[0, 2.5 * np.pi, 0]] * 2, atol=1e-9)
    assert end.reaction[TIP, 4].sum() == pytest.approx(RIGIDITY * 2.5 * np.pi / 100, rel=0.01)


def test_supports_can_carry_a_model_away_without_force():
    (end,) = ends(STRIP.model(ELASTIC, 1), Step(supports=[Support(0), Support(0, 6, 2.0), Support(0, 1, 30.0)]))
    assert_allclose(
        STRIP.nodes[TIP[0]] + end.displacement[TIP[0]], [30 + 100 * np.cos(2), 100 * np.sin(2), 0], atol=1e-6
    )
    assert_allclose(end.reaction, 0, atol=1e-4)


def test_a_hole_carries_nothing():
    mesh = rectangle(40, 30, 4, 3)
    top = np.where(mesh.nodes[mesh.elements, 1].min(axis=1) < 20, 0.5, -0.5)
    model = Model(mesh.nodes, mesh.elements, [Section(ELASTIC, -0.5, top)], [Support(mesh.at[0])])
    (end,) = ends(model, Step(supports=[Support(mesh.at[-1], 1, 0.004)]))
    assert end.reaction[mesh.at[-1], 0].sum() == pytest.approx(2e5 * 20 * 1e-4, rel=1e-3)
    with pytest.raises(InputError, match="touches no metal"):
        solve(model, [Step([PointLoad(mesh.at[-1], 1, 1.0)])])


def test_threads_change_no_bit():
    mesh = rectangle(100, 100, 46, 46)
    model = mesh.model(Steel(youngs_modulus=2e5, yield_stress=200), 2, [Support(mesh.at[[0, -1]].ravel())])
    step = Step([Pressure(0.4)], first_increment=0.5, max_increment=0.5)
    one, three = (list(solve(model, [step], threads))[-1] for threads in (1, 3))
    assert one.plastic_strain.any()
    assert_array_equal(one.displacement, three.displacement)


@pytest.mark.parametrize(
    ("supports", "message"),
    [
        ([], "slide along x, slide along y, slide along z, turn about x, turn about y, turn about z"),
        ([Support(ROOT, (1, 2, 3))], "it can turn about y$"),
        ([Support(ROOT, (1, 2, 4, 5, 6))], "it can slide along z$"),
    ],
)
def test_free_model_is_refused_with_its_motions(supports, message):
    with pytest.raises(InputError, match=f"the model is free to move.*{message}"):
        solve(STRIP.model(ELASTIC, 1, supports), [Step([PointLoad(TIP, 1, 1.0)])])


def test_loose_piece_and_a_later_free_step_are_refused_before_anything_runs():
    cut = Model(STRIP.nodes, STRIP.elements, [Section(ELASTIC, 0, np.arange(20) != 9)], [Support(ROOT)])
    with pytest.raises(InputError, match=r"piece with a node at \(50, 0, 0\) is free"):
        solve(cut, [Step()])
    with pytest.raises(InputError, match="free to move in step 2"):
        solve(STRIP.model(ELASTIC, 1), [Step(supports=[Support(ROOT)]), Step()])


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Model(STRIP.nodes, [[0, 2, 1, 3]], [Section(ELASTIC, 0, 1)]), "element 0 is collapsed"),
        (lambda: Model(STRIP.nodes, [[0, 2, 3, 99]], [Section(ELASTIC, 0, 1)]), "99 is not between"),
        (lambda: Model(STRIP.nodes, STRIP.elements, [Section(ELASTIC, 1, 0)]), "top face below"),
        (lambda: Model(STRIP.nodes, STRIP.elements, [Section(ELASTIC, 0, 1, [0])]), "element 1 has no section"),
        (lambda: Model(STRIP.nodes, STRIP.elements, [Section(ELASTIC, 0, 1, points=4)]), "odd number"),
        (lambda: solve(cantilever(), [Step([PointLoad(TIP, 0, 1.0)])]), "are 1 to 6"),
        (lambda: solve(cantilever(), [Step([PointLoad(TIP, 1, np.nan)])]), "finite"),
        (lambda: solve(cantilever(Steel(youngs_modulus=1)), [Step([Gravity([0, 0, 1])])]), "density"),
    ],
)
def test_bad_model_is_refused(make, message):
    with pytest.raises(InputError, match=message):
        make()
