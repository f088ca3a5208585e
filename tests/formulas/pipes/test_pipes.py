"""One pipe: its inverses, its fittings and its refusals."""

import math

import numpy as np
import pytest
from fluids import fittings as crane

from tests.support.calls import over
from xlhydro.cells.values import CellError
from xlhydro.formulas import check, evaluate
from xlhydro.hydraulics.pipes.friction import LAWS

VISCOSITY = 1e-6


def random_pipes(least_reynolds=10, count=800):
    rng = np.random.default_rng(3)
    diameter = 10 ** rng.uniform(-2, 0.7, count)
    reynolds = np.append(10 ** rng.uniform(math.log10(least_reynolds), 8, count - 200), rng.uniform(2050, 4100, 200))
    flow = rng.choice([-1, 1], count) * reynolds * VISCOSITY * math.pi * diameter / 4
    length, roughness = diameter * 10 ** rng.uniform(1, 5, count), diameter * 10 ** rng.uniform(-5, -1.3, count)
    # The others are refused, as no real pipe runs so fast or loses so much.
    velocity = reynolds * VISCOSITY / diameter
    real = (velocity < 150) & (velocity**2 * length / diameter < 3e6)
    return flow[real], diameter[real], length[real], roughness[real]


@pytest.mark.parametrize("method", [*LAWS, 0.02])
@pytest.mark.parametrize("k_minor", [0, "entrance; foot valve; exit"])
def test_darcy_flow_and_diameter_come_back_in_every_regime(method, k_minor):
    flow, diameter, *pipe = random_pipes()
    pipe += [VISCOSITY, k_minor, method]
    loss = over("DARCY_HL", flow, diameter, *pipe)
    np.testing.assert_allclose(over("DARCY_Q", loss, diameter, *pipe), flow, rtol=1e-10)
    np.testing.assert_allclose(over("DARCY_D", flow, loss, *pipe), diameter, rtol=1e-10)


def test_roughness_comes_back_in_transitional_and_turbulent_flow():
    flow, diameter, length, roughness = random_pipes(least_reynolds=2050)
    loss = over("DARCY_HL", flow, diameter, length, roughness, VISCOSITY, 2)
    np.testing.assert_allclose(
        over("DARCY_ROUGHNESS", flow, loss, diameter, length, VISCOSITY, 2), roughness, rtol=1e-9
    )
    smooth = evaluate("DARCY_HL", (0.1, 0.2, 100, 0))
    assert evaluate("DARCY_ROUGHNESS", (0.1, smooth, 0.2, 100)) == pytest.approx(0, abs=1e-15)


@pytest.mark.parametrize("k_minor", [0, "entrance; butterfly valve"])
def test_hazen_inverses_come_back(k_minor):
    flow, diameter, length, _ = random_pipes()
    loss = over("HAZEN_HL", flow, diameter, length, 120, k_minor)
    np.testing.assert_allclose(over("HAZEN_Q", loss, diameter, length, 120, k_minor), flow, rtol=1e-10)
    np.testing.assert_allclose(over("HAZEN_D", flow, loss, length, 120, k_minor), diameter, rtol=1e-10)
    if not k_minor:
        np.testing.assert_allclose(over("HAZEN_C", flow, loss, diameter, length), 120, rtol=1e-10)


@pytest.mark.parametrize(("width", "constant"), [(1, 56.91), (2, 62.19), (5, 76.28), (1e5, 96), (0.5, 62.19)])
def test_laminar_ducts_have_the_published_constants(width, constant):
    height, velocity = 0.001, 0.01
    diameter = 2 * height * width / (width + 1)
    loss = evaluate("DUCT_HL", (velocity * width * height**2, width * height, height, 100, 0, 1e-4))
    assert loss == pytest.approx(constant * 1e-4 * 100 * velocity / (2 * 9.80665 * diameter**2), rel=1e-4)


@pytest.mark.parametrize(
    ("fittings", "k"),
    [
        ("Entrance, 2 x ELBOW 90, exit", 2.1),
        ("elbow 90 x 3 + K=0.7", 1.6),
        ("2*gate valve 1/2 closed\n0,5", 4.7),
        (1.25, 1.25),
        ([["entrance"], [None], ["2 x elbow 90"], [0.4]], 1.5),
        ([["entrance", "exit"]], 1.5),
        ([["elbow 90", 2]], 0.6),
        ([["elbow 90", 2], ["exit", None], ["globe valve", 0], [None, None]], 1.6),
        ([["Qty", "Fitting"], [2, "elbow 90"], [1, "exit"]], 1.6),
        ([["Fitting", "K", "Qty"], ["elbow 90", 0.9, 4], ["our valve", 0.2, None]], 3.8),
        ([["K", "Qty"], [0.9, 4], [0.2, 1]], 3.8),
    ],
)
def test_fittings_add_up(fittings, k):
    assert evaluate("FITTING_K", (fittings,)) == pytest.approx(k)


@pytest.mark.parametrize(
    ("name", "theirs"),
    [
        ("butterfly valve", crane.K_butterfly_valve_Crane(0.15)),
        ("butterfly valve double-offset", crane.K_butterfly_valve_Crane(0.15, style=1)),
        ("foot valve with strainer", crane.K_foot_valve_Crane(0.15)),
        ("foot valve hinged", crane.K_foot_valve_Crane(0.15, style=1)),
        ("globe valve L/D", crane.K_globe_valve_Crane(0.15, 0.15)),
        ("gate valve L/D", crane.K_gate_valve_Crane(0.15, 0.15, 0)),
        ("lift check valve", crane.K_lift_check_valve_Crane(0.15, 0.15, angled=False)),
        ("tilting-disc check valve", crane.K_tilting_disk_check_valve_Crane(0.15, 15)),
        ("plug valve", crane.K_plug_valve_Crane(0.15, 0.15, 0)),
        ("diaphragm valve weir", crane.K_diaphragm_valve_Crane(0.15)),
        ("miter bend 60", crane.bend_miter(60, 0.15, method="Crane")),
    ],
)
def test_equivalent_lengths_agree_with_fluids(name, theirs):
    assert evaluate("FITTING_K", (name, 0.15)) == pytest.approx(theirs, rel=0.02)


@pytest.mark.parametrize("angle", [5, 20, 44, 60, 180])
def test_cones_agree_with_fluids_and_never_beat_a_sudden_change(angle):
    widening = crane.diffuser_conical(0.1, 0.2, angle=angle, method="Crane")
    assert evaluate("EXPANSION_K", (0.1, 0.2, angle)) == pytest.approx(widening)
    narrowing = crane.contraction_conical_Crane(0.2, 0.1, angle=angle)
    assert evaluate("CONTRACTION_K", (0.2, 0.1, angle)) == pytest.approx(min(narrowing, 0.33))


def test_a_gradual_contraction_follows_its_table():
    assert over("CONTRACTION_K", 1, [0.2, 0.4, 0.6, 0.8], "Gradual") == pytest.approx([0.3, 0.25, 0.15, 0.1])


@pytest.mark.parametrize(
    ("name", "args", "code", "words"),
    [
        ("DARCY_D", (0.1, 0, 100, 0), "#NUM!", "head_loss is 0"),
        ("DARCY_D", (0.1, -1, 100, 0), "#NUM!", "opposite signs"),
        ("DARCY_D", (1e-4, 10, 100, 0.26), "#NUM!", "room for roughness"),
        ("DARCY_Q", (1, 0.2, 0, 0), "#NUM!", "nothing loses head"),
        ("DARCY_ROUGHNESS", (1e-5, 1, 0.1, 100), "#NUM!", "laminar"),
        ("DARCY_ROUGHNESS", (0.1, 1, 0.2, 100), "#NUM!", "perfectly smooth"),
        ("MOD_HAZEN_HL", (0.1, 0.3, 1000, 130), "#NUM!", "at most 2"),
        ("FITTING_K", ("foot valve",), "#VALUE!", "needs the diameter"),
        ("FITTING_K", ("elbo 90",), "#N/A", '"elbow 90"'),
        ("FITTING_K", ("-1 x exit",), "#NUM!", "negative"),
        ("FITTING_K", ([["entrance", 0.5], ["exit", 1]],), "#NUM!", "whole number"),
        ("FITTING_K", ([["fitting", "K"], ["exit", 1]],), "#VALUE!", "two columns"),
        ("FITTING_K", ([[4, "elbow 90"]],), "#VALUE!", "then their counts"),
        ("EXPANSION_K", (0.2, 0.1), "#NUM!", "CONTRACTION_K"),
        ("CONTRACTION_K", (0.2, 0.1, 30, 0.6), "#VALUE!", "only one"),
    ],
)
def test_refusals_say_why(name, args, code, words):
    error = evaluate(name, args)
    assert isinstance(error, CellError) and error.code == code and words in error.why, error


@pytest.mark.parametrize(
    ("name", "args", "words"),
    [
        ("HAZEN_HL", (1e-5, 0.1, 100, 130), "turbulent"),
        ("HAZEN_HL", (2e-4, 0.015, 100, 155), "smooth pipe"),
        ("FRICTION_FACTOR", (3000, 0.001), "transitional"),
        ("FRICTION_FACTOR", (1e6, 0, "blasius"), "outside the range"),
        ("HYDRAULIC_DIAMETER", (1.8, 0.18), "check their order"),
    ],
)
def test_warnings(name, args, words):
    assert words in check(name, args)


def test_still_water_is_no_error():
    assert evaluate("DARCY_Q", (0, 0.2, 100, 0)) == evaluate("HAZEN_Q", (0, 0.2, 100, 130)) == 0
