"""Pumps against closed forms: with a fixed friction factor and a parabolic curve, each duty is a square root."""

import math
import pickle
from dataclasses import replace

import numpy as np
import pytest

from xlhydro import hydraulics as h
from xlhydro.hydraulics.pipes.pipe_sets import as_pipes
from xlhydro.hydraulics.pipes.pipeline import Pipeline
from xlhydro.hydraulics.pipes.pump_station import pipeline_duty

# Water at 20 C, from the IAPWS steam tables.
WEIGHT, ABOVE_VAPOUR = 998.207 * 9.80665, (101_325 - 2339.3) / (998.207 * 9.80665)
# H = 40 - 4000 Q², and NPSH required = 2 + 40 Q.
CURVE = h.PumpCurve([0, 0.05, 0.1], [40, 30, 0], efficiencies=[0, 0.8, 0], npsh_required=[2, 4, 6])
SUCTION = h.StationPipe(10, 0.15, friction_factor=0.02, k_minor=1)
BRANCH = h.StationPipe(5, 0.15, friction_factor=0.02, k_minor=2)
MAIN = h.StationPipe(1000, 0.25, friction_factor=0.02)
STATION = h.PumpStation(CURVE, [BRANCH, MAIN], [SUCTION], inlet_level=3)


def resistance(pipe):
    return 8 * (0.02 * pipe.length / pipe.diameter + pipe.k_minor) / (math.pi**2 * 9.80665 * pipe.diameter**4)


@pytest.mark.parametrize(("running", "in_series", "speed"), [(1, 1, 1), (3, 1, 1), (2, 2, 0.8)])
def test_a_duty_point(running, in_series, speed):
    station = replace(STATION, in_series=in_series, speed=speed, motor_efficiency=0.9)
    duty = h.pump_duty(station, supply_level=1, delivery_level=21, running=running)
    steepness = 4000 * in_series + resistance(SUCTION) + resistance(BRANCH) + resistance(MAIN) * running**2
    each = math.sqrt((40 * speed**2 * in_series - 20) / steepness)
    head, efficiency = in_series * (40 * speed**2 - 4000 * each**2), 0.8 - 16 * abs(each / speed - 0.05)
    assert (duty.static_lift, duty.flow, duty.head) == pytest.approx((20, running * each, head))
    assert duty.efficiency == pytest.approx(efficiency)
    assert duty.shaft_power == pytest.approx(WEIGHT * each * head / in_series / efficiency, rel=1e-5)
    assert duty.energy_use == pytest.approx(WEIGHT * head / efficiency / 0.9, rel=1e-5)
    available, required = ABOVE_VAPOUR - 2 - resistance(SUCTION) * each**2, (2 + 40 * each / speed) * speed**2
    npsh = duty.npsh_available, duty.npsh_required, duty.npsh_margin
    assert npsh == pytest.approx((available, required, available - required), abs=1e-3)
    assert duty.velocities == pytest.approx(
        4 * each / math.pi * np.array([1, 1, running]) / np.square([0.15, 0.15, 0.25])
    )


def test_hot_water_at_altitude_leaves_less_npsh():
    # At 60 C: 19,946 Pa and 983.2 kg/m3. The standard atmosphere has 79,501 Pa at 2,000 m.
    above_vapour = (79_501 - 19_946) / (983.2 * 9.80665)
    assert h.npsh_available(-3, 0.5, 60, 2000) == pytest.approx(above_vapour - 3.5, abs=1e-3)
    station = h.PumpStation(CURVE, [MAIN], inlet_level=0, temperature=60, altitude=2000)
    assert h.pump_duty(station, 0, 20).npsh_available == pytest.approx(above_vapour, abs=1e-3)
    oil = h.npsh_available(2, 0, surface_pressure=5e4, vapor_pressure=51_325, density=800)
    assert oil == pytest.approx(2 + 1e5 / (800 * 9.80665))


def test_the_greatest_power_may_lie_between_the_duty_points():
    station = h.PumpStation(replace(CURVE, efficiencies=[0.8] * 3), [replace(MAIN, length=10)], inlet_level=0)
    duties = [h.pump_duty(station, supply, 35) for supply in (0, 25)]
    worst, peak = h.pump_duty_range(station, duties), math.sqrt(40 / 12_000)
    assert worst.max_shaft_power == pytest.approx(WEIGHT * peak * 80 / 3 / 0.8, rel=2e-4)
    assert worst.max_shaft_power > 1.1 * max(duty.shaft_power for duty in duties)
    assert (worst.min_flow, worst.max_head, worst.min_npsh_margin) == (
        duties[0].flow,
        duties[0].head,
        duties[0].npsh_margin,
    )
    assert (worst.max_flow, worst.max_velocity) == (duties[1].flow, duties[1].velocities[0])


def test_the_worst_efficiency_and_energy_are_at_the_far_duty():
    duties = [h.pump_duty(STATION, 0, level) for level in (20, 30)]
    worst = h.pump_duty_range(STATION, duties)
    assert (worst.min_efficiency, worst.max_energy_use) == pytest.approx((duties[1].efficiency, duties[1].energy_use))


@pytest.mark.parametrize(
    ("delivery", "own"),
    [
        ([BRANCH, BRANCH, MAIN], [True, True, False]),
        ([BRANCH, replace(BRANCH, diameter=0.25), MAIN], [True, False, False]),
        ([replace(BRANCH, length=51), MAIN], [False, False]),
        ([MAIN, BRANCH, replace(BRANCH, check_valve=True)], [False, False, True]),
        ([replace(BRANCH, each_pump=False), replace(MAIN, each_pump=True)], [False, True]),
        ([BRANCH], [False]),
    ],
)
def test_which_delivery_pipes_are_each_pumps_own(delivery, own):
    assert h.PumpStation(CURVE, delivery).pipework.own.tolist() == own


def test_suction_pipes_are_judged_outwards_from_the_pumps():
    wide = replace(SUCTION, diameter=0.4)
    assert h.PumpStation(CURVE, [MAIN], [SUCTION, wide, SUCTION, wide]).pipework.own.tolist()[:4] == [0, 0, 1, 1]


def test_a_humped_curve_gives_the_higher_flow_and_names_the_other():
    humped = h.PumpCurve([0.1, 0.02, 0], [10, 42, 38])
    duty = h.pump_duty(h.PumpStation(humped, [replace(MAIN, length=0)]), 0, 40)
    assert (duty.flow, duty.other_flow) == pytest.approx((0.025, 0.01))
    assert np.isnan([duty.efficiency, duty.shaft_power, duty.npsh_available, duty.npsh_margin]).all()


def test_curves_are_read_as_epanet_reads_them():
    assert h.pump_head(h.PumpCurve([0.05], [30]), [0, 0.05, 0.1]) == pytest.approx([40, 30, 0])
    assert h.pump_head(h.PumpCurve([0, 0.05, 0.1], [40, 35, 0]), 0.025) == pytest.approx(40 - 5 / 8)
    heads = h.pump_head(h.PumpCurve([0.02, 0.05, 0.1], [40, 35, 0]), [0.01, 0.035, 0.11])
    assert heads == pytest.approx([math.nan, 37.5, math.nan], nan_ok=True)
    assert h.pump_head(CURVE, 0.06, speed=0.9, in_parallel=2, in_series=3) == pytest.approx(3 * 28.8)
    assert h.pump_power(0.05, 30, 0.75, 1000) == pytest.approx(19_613.3)


def test_efficiency_is_never_read_beyond_its_points():
    curve = replace(CURVE, efficiencies=[0.2, 0.8, None])
    found = curve.performance(np.array([0.025, 0.06]), 1000).efficiency
    assert found == pytest.approx([0.5, math.nan], nan_ok=True)
    assert np.isnan(replace(CURVE, efficiencies=[None, 0.8, 0.2]).performance(0.04, 1000).efficiency)
    assert np.isnan(replace(CURVE, efficiencies=[0, 0, 0.5]).performance(0.04, 1000).power)


def test_pumps_on_a_profile_are_helped_by_a_booster():
    pipes, zeros = as_pipes([BRANCH, MAIN, replace(MAIN, length=0)]), np.zeros(3)
    profile = Pipeline(np.array([0, 5, 1005]), zeros, pipes, np.array([0, 6, 0]), zeros, zeros * np.nan)
    duty = pipeline_duty(CURVE.scaled(1, 2), 2, profile, np.array([True, False, False]), (1, 27), 1e-6)
    each = math.sqrt(20 / (4000 + resistance(BRANCH) + 4 * resistance(MAIN)))
    assert duty.pipe_flows == pytest.approx([each, 2 * each, 2 * each])
    assert duty.delivered_head == pytest.approx(21 + 4 * resistance(MAIN) * each**2)


@pytest.mark.parametrize(
    ("work", "reason"),
    [
        (lambda: h.pump_duty(STATION, 0, 45), "gives at most 40 m, and the system needs 45 m at 0 m3/s"),
        (lambda: h.pump_duty(STATION, 50, 0), "past the end"),
        (lambda: h.pump_duty(h.PumpStation(h.PumpCurve([0.05, 0.1], [30, 10]), [MAIN]), 0, 35), "before the start"),
        (lambda: h.pump_duty(STATION, 0, math.nan), "delivery_level"),
        (lambda: h.pump_duty(STATION, 0, 20, running=0), "whole numbers"),
        (lambda: h.pump_duty(STATION, 0, 20, running=1.5), "whole numbers"),
        (lambda: h.pump_duty_range(STATION, [h.pump_duty(STATION, 0, 20, count) for count in (1, 2)]), "same number"),
        (lambda: h.PumpStation(CURVE, []), "at least one pipe"),
        (lambda: replace(STATION, speed=1450), "speed"),
        (lambda: replace(STATION, motor_efficiency=92), "motor_efficiency"),
        (lambda: replace(STATION, temperature=293), "temperature"),
        (lambda: replace(CURVE, efficiencies=[0, 80, 0]), "efficiencies must be from 0 to 1"),
        (lambda: h.PumpCurve([0, 0.1], [40]), "a list of heads"),
        (lambda: h.PumpCurve([0, 0.1], [40, -1]), "heads must be finite numbers, 0 or more"),
        (lambda: h.PumpCurve([0.1, 0.1], [40, 30]), "same flow"),
        (lambda: h.PumpCurve([0, 0.1], [30, 40]), "does not fall"),
        (lambda: h.pump_head(CURVE, 0.05, speed=90), "fraction"),
        (lambda: h.pump_head(CURVE, 0.05, in_parallel=1.5), "whole numbers"),
        (lambda: h.pump_power(0.05, 30, 75), "fraction"),
        (lambda: h.npsh_available(0, 0, surface_pressure=-2e5), "vacuum"),
    ],
)
def test_impossible_input_is_refused(work, reason):
    with pytest.raises(h.HydraulicError, match=reason) as caught:
        work()
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)
