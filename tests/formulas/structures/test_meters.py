import math

import numpy as np
import pytest
from fluids.flow_meter import differential_pressure_meter_solver

from xlhydro.formulas import check, evaluate

METERS = [
    ("VENTURI", "as cast", "as cast convergent venturi tube", None),
    ("VENTURI", "machined", "machined convergent venturi tube", None),
    ("VENTURI", "welded", "rough welded convergent venturi tube", None),
    ("ORIFICE_METER", "corner", "ISO 5167 orifice", "corner"),
    ("ORIFICE_METER", "flange", "ISO 5167 orifice", "flange"),
    ("ORIFICE_METER", "D and D/2", "ISO 5167 orifice", "D"),
    ("NOZZLE", "long radius", "long radius nozzle", None),
]


@pytest.mark.parametrize(("meter", "design", "meter_type", "taps"), METERS)
@pytest.mark.parametrize(("drop", "diameter", "throat"), [(2e3, 0.06, 0.04), (8e4, 0.5, 0.2)])
def test_flow_agrees_with_the_solver_of_fluids(meter, design, meter_type, taps, drop, diameter, throat):
    mass = differential_pressure_meter_solver(
        D=diameter,
        D2=throat,
        P1=1e6,
        P2=1e6 - drop,
        rho=850,
        mu=850 * 3e-6,
        k=1.4,
        meter_type=meter_type,
        taps=taps,
        epsilon_specified=1,
    )
    assert evaluate(f"{meter}_Q", (drop, diameter, throat, design, 3e-6, 850)) == pytest.approx(mass / 850, rel=1e-7)


@pytest.mark.parametrize(("meter", "cd"), [*(row[:2] for row in METERS), ("NOZZLE", "asme"), ("VENTURI", 0.97)])
def test_the_twins_invert_each_other(meter, cd):
    flows = [[0.0], *([flow] for flow in np.logspace(-3.4, 0, 40).tolist())]
    drops = evaluate(f"{meter}_DP", (flows, 0.2, 0.12, cd))
    assert np.all(np.diff(np.ravel(drops)) > 0)
    assert np.ravel(evaluate(f"{meter}_Q", (drops, 0.2, 0.12, cd))) == pytest.approx(np.ravel(flows), rel=1e-9)


def test_an_ideal_meter_obeys_bernoulli():
    slow, fast = (0.1 / (math.pi / 4 * diameter**2) for diameter in (0.3, 0.15))
    assert evaluate("VENTURI_DP", (0.1, 0.3, 0.15, 1, None, 1000)) == pytest.approx(500 * (fast**2 - slow**2))


def test_numbers_and_names_mix_in_a_column_of_cd():
    (named,), (number,) = evaluate("VENTURI_Q", (2e4, 0.3, 0.15, [["Machined"], [0.995]]))
    assert named == pytest.approx(number) == pytest.approx(evaluate("VENTURI_Q", (2e4, 0.3, 0.15)) * 0.995 / 0.984)


@pytest.mark.parametrize(
    ("name", "args", "said", "refused"),
    [
        ("VENTURI_Q", (2e4, 0.15, 0.3), "must be less than diameter", True),
        ("VENTURI_Q", (-1, 0.3, 0.15), "pressure_drop is -1", True),
        ("VENTURI_Q", (2e4, 0.3, 0.15, "flange"), "not a known", True),
        ("VENTURI_Q", (2e4, 0.3, 0.15, 0.6), "unusually small", False),
        ("VENTURI_DP", (0.01, 0.3, 0.15), "Reynolds number", False),
        ("VENTURI_DP", (1, 0.3, 0.15), "is above 2000000", False),
        ("NOZZLE_DP", (1e-4, 0.1, 0.05), "laminar", True),
        ("NOZZLE_Q", (1, 0.1, 0.05), "laminar", True),
        ("NOZZLE_DP", (1e-4, 0.1, 0.05, 0.95), "OK", False),
        ("ORIFICE_METER_Q", (2e4, 0.1, 0.095), "far beyond", True),
        ("ORIFICE_METER_Q", (2e4, 0.1, 0.075), "OK", False),
        ("ORIFICE_METER_Q", (2e4, 0.1, 0.08), "0.8, is above 0.75", False),
        ("ORIFICE_METER_Q", (2e4, 0.04, 0.02), "diameter 0.04 m is below", False),
        ("ORIFICE_METER_Q", (2e4, 0.05, 0.012), "throat 0.012 m is below", False),
        ("ORIFICE_METER_Q", (3e5, 0.1, 0.05), "pressure_drop 300000 Pa is above", False),
        ("ORIFICE_METER_DP", (0.0005, 0.1, 0.07), "is below 7840", False),
        ("ORIFICE_METER_DP", (0.01, 0.5, 0.35, "flange"), "is below 41650", False),
        ("MANOMETER_HEAD", (0.3, 1), "shows nothing", True),
    ],
)
def test_warnings_and_refusals(name, args, said, refused):
    assert said in check(name, args)
    assert isinstance(evaluate(name, args), float) != refused


@pytest.mark.parametrize(("gauge", "fluid", "head"), [(13.6, 1, 2.52), (13.6, 0.8, 3.2), (0, 1, 0.2), (0.8, 1, 0.04)])
def test_manometer(gauge, fluid, head):
    assert evaluate("MANOMETER_HEAD", (0.2, gauge, fluid)) == pytest.approx(head)


def test_water_that_is_named_for_its_viscosity_brings_its_density():
    # 971.79 kg/m3 at 80 C and 998.21 at 20 C, from the IAPWS steam tables.
    flows = evaluate(
        "VENTURI_Q", ["10 kPa", 0.3, 0.15, 0.98, [["water 80 C"], [1e-6], ["water 80 C"]], [[None], [None], [900]]]
    )
    ideal = [0.98 * 0.0176714587 * (2e4 / density / (1 - 0.5**4)) ** 0.5 for density in (971.79, 998.21, 900)]
    assert [flow for (flow,) in flows] == pytest.approx(ideal, rel=2e-5)
    assert evaluate("VENTURI_Q", ["10 kPa", 0.3, 0.15, 0.98, "water 80 C"]) == pytest.approx(ideal[0], rel=2e-5)


@pytest.mark.parametrize(("name", "given"), [("VENTURI_Q", "10 kPa"), ("ORIFICE_METER_DP", 0.05)])
def test_another_liquid_with_the_density_of_cold_water_is_warned_of(name, given):
    assert "give density too" in check(name, [given, 0.3, 0.15, None, "0.36 cSt"])
    assert check(name, [given, 0.3, 0.15, None, "water 80 C", "water 80 C"]) == "OK"
    assert check(name, [given, 0.3, 0.15, None, "water 10 C"]) == "OK"
