"""Gates, meters and draining against conservation laws, fluids, and numerical integration."""

import math

import numpy as np
import pytest
from fluids.flow_meter import differential_pressure_meter_solver
from scipy.integrate import quad
from scipy.optimize import brentq

from xlhydro import hydraulics as h
from xlhydro import udfs

G = 9.80665


def test_a_free_gate_keeps_its_energy_and_drowns_at_the_sequent_depth():
    gate = h.sluice_flow(2, 0.5, 3)
    q, jet, tail = gate.flow / 3, 0.61 * 0.5, gate.drowning_tailwater
    assert 2 + q**2 / (2 * G * 4) == pytest.approx(jet + q**2 / (2 * G * jet**2))
    assert jet**2 / 2 + q**2 / (G * jet) == pytest.approx(tail**2 / 2 + q**2 / (G * tail))
    assert h.sluice_flow(2, 0.5, 3, 0.999 * tail).flow == gate.flow


def test_a_drowned_gate_balances_energy_and_momentum():
    def momentum_lost(q):
        depth = 2 + q**2 / (2 * G) * (1 / 4 - 1 / 0.305**2)
        return depth**2 / 2 + q**2 / (G * 0.305) - 1.7**2 / 2 - q**2 / (G * 1.7)

    gate = h.sluice_flow(2, 0.5, 3, 1.7)
    assert (gate.flow, gate.drowned_share) == pytest.approx((3 * brentq(momentum_lost, 0.1, 1.3), 1))


def test_a_gates_two_laws_are_joined_over_two_percent_of_tailwater():
    start = h.sluice_flow(2, 0.5, 3).drowning_tailwater
    gate = h.sluice_flow(2, 0.5, 3, start * np.array([1.005, 1.02]))
    assert gate.drowned_share == pytest.approx([0.25, 1])
    assert gate.flow[0] == pytest.approx(0.75 * gate.free_flow + 0.25 * gate.drowned_flow[0])


@pytest.mark.parametrize(
    ("design", "meter_type", "taps"),
    [
        ("as cast", "as cast convergent venturi tube", None),
        ("machined", "machined convergent venturi tube", None),
        ("welded", "rough welded convergent venturi tube", None),
        ("corner", "ISO 5167 orifice", "corner"),
        ("flange", "ISO 5167 orifice", "flange"),
        ("D and D/2", "ISO 5167 orifice", "D"),
        ("long radius", "long radius nozzle", None),
    ],
)
def test_meters_agree_with_fluids(design, meter_type, taps):
    oil = {"rho": 850, "mu": 0.0034, "k": 1.4, "epsilon_specified": 1}
    mass = differential_pressure_meter_solver(D=0.2, D2=0.12, P1=5e5, P2=4.7e5, meter_type=meter_type, taps=taps, **oil)
    reading = h.meter_flow(3e4, 0.2, 0.12, design, 4e-6, 850)
    assert (reading.flow, reading.reynolds) == pytest.approx((mass / 850, 4 * mass / (math.pi * 0.2 * 0.0034)))
    assert h.meter_pressure_drop([0, mass / 850], 0.2, 0.12, design, 4e-6, 850).pressure_drop == pytest.approx([0, 3e4])


def test_the_asme_nozzle_as_the_textbooks_write_it():
    reading = h.meter_pressure_drop(0.1 * math.pi / 40, 0.1, 0.05, "asme", viscosity=1e-6)
    assert reading.cd == pytest.approx(0.9975 - 0.00653 * (1e6 * 0.5 / 1e5) ** 0.5)


def test_a_meter_holds_the_sheets_water_unless_told_otherwise():
    assert h.meter_flow(25e3, 0.1, 0.05, "asme").flow == pytest.approx(
        udfs.NOZZLE_Q(25e3, 0.1, 0.05, "asme"), rel=1e-12
    )
    ideal = h.meter_flow(7500, 0.2, 0.1, 0.9, density=1000)
    assert ideal.velocity == pytest.approx(0.9)  # 1 m/s in the pipe is 4 m/s in the throat.


@pytest.mark.parametrize(("exponent", "allowance"), [(0.5, 0), (1.5, 0), (2.5, 0.001)])
def test_drain_time_is_the_integral_of_area_over_flow(exponent, allowance):
    seconds = quad(lambda head: 50 / (0.7 * (head + allowance) ** exponent), 0.1, 2)[0]
    assert h.drain_time(50, 2, 0.1, 0.7, exponent, allowance) == pytest.approx(seconds)


def test_a_tank_empties_through_an_orifice_in_twice_the_time_at_its_first_flow():
    first = 0.6 * math.pi * 0.05**2 * (2 * G * 3) ** 0.5
    assert h.drain_time(12, 3, 0, h.orifice_flow(1, 0.1), 0.5) == pytest.approx(2 * 36 / first)


@pytest.mark.parametrize(
    ("name", "args", "reason"),
    [
        ("sluice_flow", (1, 1, 3), "opening"),
        ("sluice_flow", (1, 0.3, 3, 1.2), "tailwater"),
        ("sluice_flow", (1, 0.3, 3, None, 61), "cc"),
        ("meter_flow", (1e4, 0.1, 0.1, 0.6), "throat must be less"),
        ("meter_flow", (1e4, 0.1, 0.05, "venturi"), "as cast"),
        ("meter_flow", (1e4, 0.1, 0.095, "corner"), "too large"),
        ("meter_pressure_drop", (1e-4, 0.1, 0.05, "corner"), "laminar"),
        ("drain_time", (50, 1, 2, 0.7, 1.5), "above head_from"),
        ("drain_time", (50, 1, 0, 0.7, 1.5), "for a weir"),
    ],
)
def test_an_impossible_outlet_is_refused(name, args, reason):
    with pytest.raises(h.HydraulicError, match=reason):
        getattr(h, name)(*args)
