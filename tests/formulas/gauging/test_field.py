"""Current meters, tracers, timed volumes, flood marks and times, against closed forms."""

from datetime import datetime, time, timedelta

import numpy as np
import pytest
from scipy import stats

from tests.support.gaugings import down
from xlhydro.formulas import check, evaluate

START = datetime(2024, 3, 1, 6)
FLOWS = down([1, 3, 2, 1])
MINUTES = (0, 15, 30, 60)


@pytest.mark.parametrize(
    ("times", "units"),
    [
        ([60 * each for each in MINUTES], "SI"),
        (MINUTES, "times=min"),
        (MINUTES, "time=min"),
        ([each / 60 for each in MINUTES], "times=h"),
        ([f"{each} min" for each in MINUTES], "SI"),
        ([START + timedelta(minutes=each) for each in MINUTES], "SI"),
        ([45352.25 + each / 1440 for each in MINUTES], "SI"),
        ([45352.25 + each / 1440 for each in MINUTES], "time=min"),
        ([f"{START + timedelta(minutes=each)} [UTC-07:00]" for each in MINUTES], "SI"),
        ([time(6 + each // 60, each % 60) for each in MINUTES], "SI"),
        ([0.25 + each / 1440 for each in MINUTES], "SI"),
        (["6:00", "06:15", "6:30:00", "7:00"], "SI"),
    ],
)
def test_times_mean_the_same_however_they_arrive(times, units):
    for order in (slice(None), slice(None, None, -1)):
        args = (down(times)[order], FLOWS[order], units)
        assert evaluate("TOTAL_VOLUME", args) == pytest.approx(6750, rel=1e-12)
        assert check("TOTAL_VOLUME", args) == "OK"


@pytest.mark.parametrize(
    ("times", "units", "said"),
    [
        (MINUTES, "SI", "read as seconds"),
        ([0, 0.25, 0.5, 1], "SI", "read as days"),
        ([36000, 36900, 37800, 39600], "SI", "read as dates"),
        ([45352.25, 45352.26, 45352.27, 45352.28], "times=s", "need no unit"),
        ([time(23), time(23, 30), time(0), time(0, 30)], "SI", "row 3 is out of order"),
        (["01/03/2024 06:00", 1, 2, 3], "SI", "not a clear date"),
        ([0, None, 1800, 3600], "SI", "times row 2 is blank"),
        ([0, 900, 1800, 90000], "SI", "gap of 24.5 h before row 4"),
    ],
)
def test_times_that_may_mean_something_else_are_questioned(times, units, said):
    assert said in check("TOTAL_VOLUME", (down(times), FLOWS, units))


def test_a_blank_flow_is_bridged_and_said_to_be():
    args = (down([0, 900, 1800, None]), down([1, None, 3, None]))
    assert evaluate("TOTAL_VOLUME", args) == 3600
    assert "row 2 is blank" in check("TOTAL_VOLUME", args)


@pytest.mark.parametrize("stopwatch", [time(0, 0, 45), 45 / 86400])
def test_a_clock_time_is_no_stopwatch_reading_in_any_host(stopwatch):
    for name, args in (("TIMED_Q", (0.02, stopwatch)), ("CURRENT_METER_V", (50, stopwatch, 0.25))):
        error = evaluate(name, args)
        assert error.code == "#NUM!" and "86400" in error.why


def test_volumes_and_masses_may_share_a_column():
    flows = evaluate("TIMED_Q", (down([30, "30 L", "30 kg", None]), 20, 1000, "collected=lb; result=L/s"))
    assert flows == [[pytest.approx(0.680388555)], [pytest.approx(1.5)], [pytest.approx(1.5)], [""]]


def test_a_rotor_follows_its_line_and_at_rest_reads_zero():
    assert evaluate("CURRENT_METER_V", (down([80, 0]), 40, 0.25, 0.02)) == [[pytest.approx(0.52)], [0]]


@pytest.mark.parametrize(("count", "feet", "said"), [(11, 2.5, "OK"), (9, 2.5, "carries 11.1%"), (11, 2.6, "too deep")])
def test_the_usgs_limits_on_a_vertical(count, feet, said):
    wet = [[station, feet, 1] for station in range(1, count + 1)]
    verticals = [["station", "depth", "v_06"], [0, 0, 0], *wet, [count + 1, 0, 0]]
    assert said in check("VELOCITY_AREA_Q", (verticals, "US"))


@pytest.mark.parametrize(("feet", "said"), [(0.5, "OK"), (0.49, "errors in the marks")])
def test_flood_marks_need_a_fall_of_half_a_foot(feet, said):
    sections = [["station", "stage", "area", "conveyance"], [0, feet, 200, 8000], [500, 0, 200, 8000]]
    assert said in check("SLOPE_AREA_Q", (sections, "US"))


@pytest.mark.parametrize("method", ["mid-section", "mean-section"])
def test_verticals_add_up_to_the_integral_from_either_bank(method):
    across = np.linspace(-1, 1, 201)
    rows = [[5 * x, 1 - x * x, 0.8 * (1 - x * x)] for x in across.tolist()]
    for listed in (rows, rows[::-1]):
        flow = evaluate("VELOCITY_AREA_Q", ([["Distance", "Depth", "Velocity"], *listed], method))
        assert flow == pytest.approx(5 * 0.8 * 16 / 15, rel=1e-4)


def test_each_vertical_takes_the_method_that_its_readings_allow():
    verticals = [
        ["station", "depth", "V 0.2 (m/s)", "V0.6", "v_08", "factor"],
        *([0, 0, *[None] * 4], [1, 0.5, None, 0.4, None, None], [None] * 6, [2, 1, 0.9, None, 0.5, None]),
        *([3, 1, 1, 0.9, 0.6, 0.5], [4, 0, *[None] * 4]),
    ]
    velocities = evaluate("VELOCITY_AREA_TABLE", (verticals, None, "velocity"))
    assert [row[0] for row in velocities] == [0, 0.4, "", pytest.approx(0.7), pytest.approx(0.425), 0]
    assert "verticals row 4 carries 52.8%" in check("VELOCITY_AREA_Q", (verticals,))
    verticals[4][4] = None
    assert "row 4: readings at 0.2 and 0.8" in evaluate("VELOCITY_AREA_Q", (verticals,)).why
    verticals[4][2] = None
    assert "row 4: there is water but no velocity" in evaluate("VELOCITY_AREA_Q", (verticals,)).why
    verticals[4][0] = 0.5
    assert "row 4: the station steps back" in evaluate("VELOCITY_AREA_Q", (verticals,)).why


def test_a_slug_gives_back_the_flow_that_diluted_it():
    seconds = np.arange(0, 900, 5.0)
    readings = 20 + 3000 / 0.4 * stats.gamma.pdf(seconds, 6, scale=30)
    by_mass = ("3 kg", down(readings), 20, None, down(seconds))
    by_volume = ("20 L", down(readings), 20, 150020, down(seconds))
    assert [evaluate("DILUTION_Q", args) for args in (by_mass, by_volume)] == pytest.approx([0.4, 0.4], rel=1e-4)
    assert evaluate("DILUTION_Q", (3 / 0.45359237, *by_mass[1:], "US")) == pytest.approx(0.4 / 0.3048**3, rel=1e-4)
    assert check("DILUTION_Q", by_mass) == "OK"
    assert "part of the slug was missed" in check("DILUTION_Q", (3, by_mass[1][:50], 20, None, by_mass[4][:50]))


def test_a_plateau_gives_back_the_flow_that_diluted_it():
    mixed = (0.25 * 12 + 2e-5 * 180000) / (0.25 + 2e-5)
    assert evaluate("DILUTION_Q", ("20 mL/s", down([mixed - 0.1, mixed + 0.1]), 12, "180 g/L")) == pytest.approx(0.25)
    assert "not mixed" in check("DILUTION_Q", ("20 mL/s", down([20, 30]), 12, 180000))
    assert "no tracer was seen" in evaluate("DILUTION_Q", ("20 mL/s", 12, 12, 180000)).why
    assert "not a flow" in evaluate("DILUTION_Q", ("2 kg", 30, 12, 180000)).why


def test_marks_along_a_backwater_curve_give_back_its_flow():
    depths = np.linspace(1.5, 1.2, 41).tolist()
    stations = [evaluate("BACKWATER_DISTANCE", (10, 0.02, 0.0003, 1.5, depth, 4, 2)) for depth in depths]
    rows = [[x, 50 - 0.0003 * x + depth, depth, 4, "2H:1V"] for x, depth in zip(stations, depths, strict=True)]
    sections = [["station", "water level", "depth", "width", "shape"], *rows]
    assert evaluate("SLOPE_AREA_Q", (sections, 0.02)) == pytest.approx(10, rel=2e-4)
    assert "upstream first" in evaluate("SLOPE_AREA_Q", ([sections[0], *rows[::-1]], 0.02)).why


def test_a_widening_reach_regains_half_its_velocity_head():
    fall = 30**2 * 200 / (800 * 1200) - 0.5 * (1.1 * 1.5**2 - 1) / (2 * 9.80665)
    sections = [["station", "stage", "area", "conveyance", "alpha"], [0, fall, 20, 800, 1.1], [200, 0, 30, 1200, 1]]
    assert evaluate("SLOPE_AREA_Q", (sections,)) == pytest.approx(30)
    assert "widens" in check("SLOPE_AREA_Q", (sections,))


def test_a_loggers_mark_for_no_reading_is_not_a_backflow():
    times = down([0, 900, 1800, 3600])
    assert "flows row 3" in evaluate("TOTAL_VOLUME", [times, down([1, 3, -9999, 1])]).why
    assert evaluate("TOTAL_VOLUME", [times, down([1, 3, -2, 1])]) == pytest.approx(1800 + 450 - 900)


@pytest.mark.parametrize("times", [(45352.25, 45352.25 + 1 / 24), (1.7e9, 1.7e9 + 3600), ("3 h", "4 h")])
def test_a_loggers_duration_and_mean_flow_agree_with_its_volume(times):
    """An hour at 1 ft of head in a 2 ft Parshall flume, which passes 8 cfs."""
    logger = [["time", "head"], *([time, 1] for time in times)]
    flume = [["structure", "Parshall"], ["size", 2], ["rating to use", "standard equation"]]
    names = ("total volume", "duration", "mean flow")
    results = [evaluate("WEIR_STUDY", [None, logger, flume, "results", name, "US"]) for name in names]
    assert results == pytest.approx([8 * 3600, 1, 8])
