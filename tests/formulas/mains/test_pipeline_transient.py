"""PIPELINE_TRANSIENT against closed forms, other programs and a laboratory rig."""

import math

import numpy as np
import pytest

from tests.support.calls import columns, number, over, refusal, warnings
from tests.support.water_hammer import plain_loop
from xlhydro.hydraulics.mains.transients import events

NAME, G = "PIPELINE_TRANSIENT", 9.80665
HEADER = ["station", "elevation", "diameter", "friction_factor", "wave_speed"]
VAPOUR = 2339 - 101_325


def pipe(length=1200, bore=0.5, friction=1e-9, speed=1200, rise=0):
    return [HEADER, [0, 0, bore, friction, speed], [length, rise, None, None, None]]


def flow_at(velocity, bore=0.5):
    return velocity * math.pi / 4 * bore**2


def test_an_instant_stop_gives_joukowskys_surge():
    rise = 1200 * 0.8 / G
    shut = columns(NAME, pipe(), flow_at(0.8), 200, "valve", 0)
    assert (shut["max_head"][-1], shut["min_head"][-1]) == pytest.approx((200 + rise, 200 - rise))
    assert shut["max_head"][0] == shut["min_head"][0] == pytest.approx(200)
    tripped = columns(NAME, pipe(), flow_at(0.8), 200, "pump trip", 0)
    assert (tripped["min_head"][0], tripped["max_head"][0]) == pytest.approx((200 - rise, 200 + rise))


def test_so_too_where_the_step_does_not_fit_the_pipes():
    profile = [HEADER, [0, 0, 0.5, 1e-9, 400], [1037.3, 0, 0.4, None, 1130], [1500, 0, None, None, None]]
    args = (profile, flow_at(0.5, 0.4), 300, "valve", 0, 0.5)
    assert 0.01 < number(NAME, *args, "wave_speed_adjustment", *[None] * 4, 0.3) < 0.5
    assert over(NAME, *args, "head", *[None] * 4, 0.3)[1] == pytest.approx(300 + 1130 * 0.5 / G)


def test_further_outputs_share_one_run_and_a_slower_valve_does_not(monkeypatch):
    runs, args, solver = [], (pipe(), flow_at(0.61), 200, "valve"), events.pipeline_transient
    monkeypatch.setattr(events, "pipeline_transient", lambda *it, **named: runs.append(it) or solver(*it, **named))
    table = columns(NAME, *args, 0)
    for name in ("max_head", "min_head"):
        assert list(over(NAME, *args, 0, None, name)) == list(table[name])
    assert len(runs) == 1
    assert over(NAME, *args, 10, None, "max_head")[-1] < table["max_head"][-1] and len(runs) == 2


def test_a_slow_trip_gives_michauds_surge():
    assert min(over(NAME, pipe(), flow_at(1), 200, "pump trip", 10, None, "min_head")) == pytest.approx(
        200 - 2 * 1200 / (G * 10), rel=1e-6
    )


@pytest.mark.parametrize("closure", [1, 7, 25])
def test_a_closing_valve_with_friction_agrees_with_a_plain_loop(closure):
    highest, lowest = plain_loop(4800, 0.5, 0.02, 1200, 0.7, 120, closure, 48, 600)
    profile = [HEADER, [0, 0, 0.5, 0.02, 1200], *([station, 0, None, None, None] for station in (1200, 3000, 4800))]
    ours = columns(NAME, profile, flow_at(0.7), 120, "valve", closure, 50, *[None] * 5, 4 / 48)
    slack = 0.005 * (max(highest) - 120)
    assert ours["max_head"] == pytest.approx([highest[at] for at in (0, 12, 30, 48)], abs=slack)
    assert ours["min_head"] == pytest.approx([lowest[at] for at in (0, 12, 30, 48)], abs=slack)


@pytest.mark.parametrize("offtake", [0, 1e-9])
def test_an_instant_closure_leaves_no_spike_on_its_front(offtake):
    """Any offtake brings in the model of cavities."""
    highest, lowest = plain_loop(4800, 0.2, 0.02, 1200, 1, 300, 1e-9, 100, 800)
    rows = ([at, 0, 0.2, 0.02, 1200, offtake] for at in (0, 1200, 4800))
    ours = columns(NAME, [[*HEADER, "offtake"], *rows], flow_at(1, 0.2), 300, "valve", 0, 32)
    assert [*ours["max_head"], *ours["min_head"]] == pytest.approx(
        [it[at] for it in (highest, lowest) for at in (0, 25, 100)], abs=0.3
    )


def test_hammers_extremes_at_a_change_of_size():
    profile = [HEADER, [0, 0, 0.6, 0.018, 1200], [1200, 0, 1.2, 0.021, 1200], [3600, 0, 1.2, 0.021, 1200]]
    ours = columns(NAME, profile, 0.05, 750, "valve", 2, 60)
    assert ours["max_head"][1:] == pytest.approx([759.3, 761.8], abs=0.06)
    assert ours["min_head"][1:] == pytest.approx([740.6, 738.3], abs=0.06)


def test_an_air_vessel_agrees_with_another_program_within_a_foot():
    profile = [
        ["station", "elevation", "diameter (in)", "c_factor", "wave_speed"],
        [0, 0, 12, 150, 4000],
        [4000, 0, 12, 150, 4000],
    ]
    head = 400 + number("PIPELINE_HL", [row[:4] for row in profile], "700 gpm", "US")
    args = (profile, "700 gpm", head, "pump trip", 0, 30)
    ours = columns(NAME, *args, None, 20, "US")
    assert (ours["min_head"][0], ours["max_head"][0]) == pytest.approx((316.3, 501.0), abs=1)
    air = over(NAME, *args, "air_volume", 20, "US")
    assert air.max() == pytest.approx(20 * ((head + 33.96) / (ours["min_head"][0] + 33.96)) ** (1 / 1.2), rel=1e-3)
    assert columns(NAME, *args, None, 20, None, 500, "US")["max_head"][0] < ours["max_head"][0] - 20


@pytest.mark.parametrize(("velocity", "friction", "measured"), [(0.3, 0.034, 1015), (1.4, 0.024, 2057)])
def test_the_peak_after_a_cavity_is_a_little_above_that_measured(velocity, friction, measured):
    """Bergant and Simpson's rig, in kPa absolute, at third hand."""
    args = (pipe(37.23, 0.0221, friction, 1319, 2.03), flow_at(velocity, 0.0221), 22, "valve", 0.009)
    ours = columns(NAME, *args)
    assert 1 < (max(ours["max_pressure"]) + 101_325) / 1000 / measured < 1.08
    assert "the column parts" in warnings(NAME, *args) and "vapour" in ours["note"][-1]


def seeded(seed):
    rng = np.random.default_rng(seed)
    stations = np.append(0, np.cumsum(rng.uniform(150, 1500, 4))).round()
    rows = np.column_stack(
        [stations, rng.uniform(0, 30, 5), rng.uniform(0.25, 0.4, 5), np.full(5, 0.018), rng.uniform(350, 1200, 5)]
    )
    rows[-1, 2:] = rows[-2, 2:]
    return [HEADER, *rows.tolist()]


@pytest.mark.parametrize("seed", range(6))
def test_halving_the_step_moves_an_extreme_by_under_one_per_cent(seed):
    event, vessel = (("valve", None), ("pump trip", None), ("pump trip", 0.5))[seed % 3]
    args = (seeded(seed), 0.05, 250, event, 3, 60)
    step = number(NAME, *args, "time_step", vessel)
    coarse, fine = (columns(NAME, *args, None, vessel, None, None, None, it) for it in (None, step / 2))
    surge = max(fine["max_head"]) - 250
    assert max(coarse["max_head"]) == pytest.approx(max(fine["max_head"]), abs=0.01 * surge)
    assert min(coarse["min_head"]) == pytest.approx(min(fine["min_head"]), abs=0.01 * surge)


@pytest.mark.parametrize("seed", range(3))
def test_no_pressure_is_ever_below_vapour_pressure(seed):
    args = (seeded(seed), 0.15, 90, ("pump trip", "valve")[seed % 2], 0, 40)
    assert min(columns(NAME, *args)["min_pressure"]) == pytest.approx(VAPOUR, abs=500)
    assert min(columns(NAME, *args)["min_pressure"]) > VAPOUR - 1 and "vapour pressure at chainage" in warnings(
        NAME, *args
    )


def test_an_offtake_leaves_the_steady_flow_steady_and_only_the_rest_is_stopped():
    profile = [[*HEADER, "offtake"], [0, 0, 0.5, 0.02, 1200, None], [600, 0, *[None] * 3, 0.1], [1200, 0, *[None] * 4]]
    slow = columns(NAME, profile, 0.15, 200, "valve", 1e5, 5)
    assert slow["max_head"] == pytest.approx(slow["steady_head"], abs=0.01)
    heads = over(NAME, profile, 0.15, 200, "valve", 0, 5, "head")
    assert heads[1] - heads[0] == pytest.approx(1200 * 0.05 / flow_at(1) / G, rel=1e-3)


def test_an_extreme_between_stations_gets_a_row_of_its_own():
    ours = columns(NAME, pipe(rise=30), flow_at(0.3), 65, "pump trip", 0)
    assert len(ours["station"]) > 2 and "between stations" in ours["note"][-2]
    assert min(ours["min_pressure"]) / 9789 == pytest.approx(65 - 1200 * 0.3 / G - 30, abs=0.31)


def test_a_wall_or_a_stock_pipe_gives_the_wave_speed():
    speed = number("WAVE_SPEED", "160 PE100 SDR11", "14.6 mm", "pe")
    given = {"wave_speed": speed}, {"wall": "14.6 mm", "modulus": "pe"}, {}
    peaks = [
        over(
            NAME,
            [
                ["station", "elevation", "diameter", *it],
                [0, 0, "160 PE100 SDR11", *it.values()],
                [900, 0, *[None] * (len(it) + 1)],
            ],
            0.01,
            60,
            "valve",
            0,
            None,
            "max_head",
        )[-1]
        for it in given
    ]
    assert peaks == pytest.approx([peaks[0]] * 3) and peaks[0] == pytest.approx(60 + speed * 0.7442 / G, abs=0.5)


def test_us_units_give_the_same_surge():
    profile = seeded(0)
    feet = [["station (m)", "elevation (m)", "diameter (m)", "friction_factor", "wave_speed (m/s)"], *profile[1:]]
    us = over(NAME, feet, "50 L/s", "250 m", "valve", 3, None, "max_head", "US")
    assert us * 0.3048 == pytest.approx(over(NAME, profile, 0.05, 250, "valve", 3, None, "max_head"))


def test_a_run_goes_on_until_its_cavity_has_closed_or_else_says_so():
    args = (pipe(friction=0.015), flow_at(2), 8, "pump trip", 0)
    assert "first swing" in warnings(NAME, *args, 17) and "first swing" not in warnings(NAME, *args)
    assert max(columns(NAME, *args)["max_head"]) > 10 * max(columns(NAME, *args, 17)["max_head"])


def test_a_crest_that_drains_and_a_rating_that_is_passed_are_named():
    profile = [[*HEADER, "rating"], [0, 0, 0.5, 0.02, 1200, "5 bar"], [600, 40, *[None] * 4], [900, 0, *[None] * 4]]
    profile[2][2] = 0.2
    why = warnings(NAME, profile, flow_at(0.7), 45, "pump trip", 0)
    assert "crest at chainage 600 m drains" in why and "exceeds the rating" in why and "first swing" not in why


@pytest.mark.parametrize(
    ("args", "code", "why"),
    [
        (([row[:4] for row in pipe()], 0.1, 50, "valve", 1), "#VALUE!", "row 1: give a wave_speed"),
        ((pipe(rise=55), 0.1, 50, "valve", 1), "#NUM!", "5 m too low"),
        ((pipe(rise=70), 0.1, 50, "pump trip", 1), "#NUM!", "already at vapour pressure"),
        ((pipe(), 0.1, 50, "valve", 1, None, None, 2), "#VALUE!", "pump trip"),
        ((pipe(), 0.1, 50, "valve", 1, 1e7), "#NUM!", "too many steps"),
        ((pipe(), 0.1, 50, "valve", 1, *[None] * 5, 1300), "#NUM!", "not on the line"),
        ((pipe(), 0.1, 50, "burst", 1), "#N/A", "valve"),
    ],
)
def test_refusals_say_why(args, code, why):
    assert why in refusal(NAME, *args, code=code)
