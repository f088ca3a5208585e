"""The screening estimate and the transient, against Joukowsky, Michaud and the rigid water column."""

import math

import numpy as np
import pytest

from tests.support.calls import columns
from xlhydro import hydraulics as h
from xlhydro.hydraulics.mains.transients import characteristics

G, DENSITY, AREA = 9.80665, 998.207, math.pi / 4 * 0.5**2
FLOW = 0.5 * AREA


def line(station=(0, 1200), elevation=None, **columns):
    usual = {"diameter": 0.5, "friction_factor": 1e-9, "wave_speed": 1200, "pressure_rating": 10e5}
    return h.Pipeline.from_survey(station, elevation or [0] * len(station), **usual | columns)


def test_the_screening_is_joukowskys_for_a_quick_stop_and_michauds_for_a_slow_one():
    main = h.steady_main(line([0, 300, 1200]), h.MainDuty(FLOW, 80, 70))
    quick, slow = (h.main_surge_screening(main, time) for time in (0, 10))
    assert quick.peak - quick.steady == pytest.approx([DENSITY * 1200 * 0.5] * 3, rel=1e-5)
    assert slow.peak - slow.steady == pytest.approx(2 * DENSITY * np.array([0, 300, 1200]) * 0.5 / 10, rel=1e-5)
    assert slow.trough[-1] == pytest.approx(DENSITY * (80 * G - 120), rel=1e-5)


def test_the_screening_takes_each_pipes_own_wave_speed_and_the_length_along_the_pipe():
    pipes = line([0, 600, 1200], diameter=[0.5, 0.25, None], wave_speed=[1200, 400, None], length=[900, 900, None])
    main = h.steady_main(pipes, h.MainDuty(FLOW, 80, 70))
    rises = [(it.peak - it.steady)[-1] for it in (h.main_surge_screening(main, time) for time in (0, 60))]
    assert rises == pytest.approx([DENSITY * 400 * 2, 2 * DENSITY * 1800 * 2 / 60], rel=1e-5)


def test_after_a_trip_the_trough_falls_from_the_delivery_level_to_no_less_than_vapour_pressure():
    main = h.steady_main(line(), h.MainDuty(FLOW, 0, 30, pumped=True))
    assert h.main_surge_screening(main, 10).trough[0] == pytest.approx(DENSITY * (30 * G - 120), rel=1e-5)
    assert h.main_surge_screening(main, 0).trough[0] == pytest.approx(2339 - 101_325, rel=1e-4)


@pytest.mark.parametrize("allowance", [0, 0.1, 0.2])
def test_the_surge_allowance_is_a_share_of_the_rating(allowance):
    main = h.steady_main(line(), h.MainDuty(FLOW, 80, 70, surge_allowance=allowance))
    allowed = 10e5 * (1 + allowance)
    assert h.main_surge_screening(main, 5).allowed == pytest.approx(allowed)
    assert h.main_transient(main, h.FlowStop(5)).allowed == pytest.approx(allowed)
    assert h.main_closure_time(main) == pytest.approx(DENSITY * 1200 / (allowed - 80 * G * DENSITY), rel=1e-4)


@pytest.mark.parametrize(("source", "rating", "time"), [(80, 20e5, 0), (80, 7e5, math.inf), (20, None, 1200 / G / 20)])
def test_the_closure_time_may_be_none_or_endless_or_set_by_the_trough(source, rating, time):
    main = h.steady_main(line(pressure_rating=rating), h.MainDuty(FLOW, source, 10))
    assert h.main_closure_time(main) == pytest.approx(time)


def test_an_instant_stop_swings_by_joukowskys_head_with_the_period_of_the_pipe():
    surge, rise = h.pipeline_transient(line(), FLOW, 200, h.FlowStop(0)), 1200 * 0.5 / G
    assert np.interp([1, 3, 5], surge.times, surge.heads) == pytest.approx([200 + rise, 200 - rise, 200 + rise])
    assert surge.max_pressure[-1] == pytest.approx(DENSITY * G * (200 + rise), rel=1e-5)
    assert not surge.cut_short and h.pipeline_transient(line(), FLOW, 200, h.FlowStop(0, duration=3.9)).cut_short
    middle = h.pipeline_transient(line(pump_head=[50, 0]), FLOW, 150, h.FlowStop(0, at_station=600), pump_trip=True)
    assert np.interp([0.25, 1, 2], middle.times, middle.heads) == pytest.approx([200, 200 - rise, 200])
    profile = [["station", "elevation", "diameter", "friction_factor", "wave_speed"], [0, 0, 0.5, 1e-9, 1200]]
    sheet = columns("PIPELINE_TRANSIENT", [*profile, [1200, 0, None, None, None]], FLOW, 200, "valve", 0)
    assert surge.min_head[surge.surveyed] == pytest.approx(sheet["min_head"])


def test_a_large_vessel_swings_as_a_rigid_column_on_a_spring():
    stop = h.FlowStop(0, h.AirVessel(air_volume=100, exponent=1.3))
    surge = h.pipeline_transient(line(), FLOW, 50, stop, pump_trip=True)
    frequency = math.sqrt(G * AREA / 1200 * 1.3 * (50 + 101_325 / (DENSITY * G)) / 100)
    assert np.ptp(surge.air_volumes) / 2 == pytest.approx(FLOW / frequency, rel=0.005)
    assert surge.times[-1] == pytest.approx(1.5 * 4 * math.pi / frequency, rel=1e-3)


def test_water_that_returns_to_a_vessel_loses_its_velocity_heads():
    surge = h.pipeline_transient(line(), FLOW, 50, h.FlowStop(0, h.AirVessel(5, k_return=200)), pump_trip=True)
    absolute, returning = 101_325 / (DENSITY * G), -np.gradient(surge.air_volumes, surge.times).min() / AREA
    loss = surge.heads - ((50 + absolute) * (5 / surge.air_volumes) ** 1.2 - absolute)
    assert loss.max() == pytest.approx(200 * returning**2 / (2 * G), rel=0.02)


def test_a_summit_between_two_nodes_parts_the_column():
    pipes = line([0, 602, 603, 604, 1200], [0, 0, 30, 0, 0], length=[602, 1, 1, 596, None])
    surge = h.pipeline_transient(pipes, FLOW, 70, h.FlowStop(0, duration=1), pump_trip=True)
    assert surge.first_parting == pytest.approx((0.5, 603), rel=0.03)


def test_the_outlet_takes_a_pumps_residual_head_and_a_valve_shuts_with_none_to_take():
    pumped = h.steady_main(line(), h.MainDuty(FLOW, 0, 70, pumped=True, pump_head=85))
    assert h.main_transient(pumped, h.FlowStop(5)).transients[0].steady_head[[0, -1]] == pytest.approx([85, 70])
    surge = h.main_transient(h.steady_main(line(), h.MainDuty(FLOW, 80, 80)), h.FlowStop(0))
    assert (surge.peak - surge.steady).max() == pytest.approx(DENSITY * 600, rel=1e-5)


def test_each_section_of_a_gravity_main_has_its_own_transient():
    pipes = line([0, 1200, 1800], tank_level=[None, 90, None], wave_speed=[1200, 400, None])
    surge = h.main_transient(h.steady_main(pipes, h.MainDuty(FLOW, 200, 20)), h.FlowStop(0, at_station=1500))
    assert (surge.peak - surge.steady)[surge.rows] == pytest.approx(DENSITY * np.array([0, 600, 0, 200]), abs=5)


def test_where_two_classes_meet_the_lower_counts():
    surge = h.pipeline_transient(line([0, 600, 1200], pressure_rating=[6e5, 9e5, None]), FLOW, 40, h.FlowStop(60))
    assert surge.pressure_rating[surge.surveyed].tolist() == [6e5, 6e5, 9e5]


def test_the_grid_is_the_same_when_its_joints_are_fitted_in_batches(monkeypatch):
    pipes = line([0, 137, 500, 871, 1200], wave_speed=[1200, 400, 900, 350, None])
    whole = h.pipeline_transient(pipes, FLOW, 200, h.FlowStop(1, duration=2)).grid
    monkeypatch.setattr(characteristics, "_JOINTS_AT_ONCE", 1)
    batched = h.pipeline_transient(pipes, FLOW, 200, h.FlowStop(1, duration=2)).grid
    assert batched.time_step == whole.time_step and whole.adjustment < 0.003


@pytest.mark.parametrize(
    ("solve", "why"),
    [
        (lambda: h.pipeline_transient(line(wave_speed=None), FLOW, 50, h.FlowStop(1)), "needs a wave_speed"),
        (lambda: h.pipeline_transient(line(), -FLOW, 50, h.FlowStop(1)), "flow must be more than zero"),
        (lambda: h.pipeline_transient(line(), FLOW, 50, h.FlowStop(1), outlet_head=53), "is 3 m too low"),
        (lambda: h.pipeline_transient(line(), FLOW, -10.05, h.FlowStop(1)), "already at vapour pressure"),
        (lambda: h.pipeline_transient(line(offtake=[FLOW, 0]), FLOW, 50, h.FlowStop(1)), "offtakes draw it all"),
        (lambda: h.pipeline_transient(line(pump_head=[0, 5]), FLOW, 50, h.FlowStop(1)), "booster"),
        (lambda: h.pipeline_transient(line(), FLOW, 50, h.FlowStop(1, h.AirVessel(1))), "pump_trip=True"),
        (lambda: h.pipeline_transient(line(), FLOW, 50, h.FlowStop(1, at_station=-1)), "not on the line"),
        (lambda: h.pipeline_transient(line(), FLOW, 50, h.FlowStop(1, time_step=2e-4)), "or a longer time_step"),
        (lambda: h.main_transient(h.steady_main(line(), h.MainDuty(FLOW, 5, 9)), h.FlowStop(1)), "short of head"),
        (lambda: h.FlowStop(-1), "time must be zero or more"),
        (lambda: h.AirVessel(1, exponent=2), "from 1 to 1.4"),
    ],
)
def test_an_impossible_transient_is_refused_with_its_cause(solve, why):
    with pytest.raises(h.HydraulicError, match=why):
        solve()
