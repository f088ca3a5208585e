import math

import numpy as np
import pytest

from tests.support.calls import report
from xlhydro.formulas import check, evaluate


@pytest.mark.parametrize("angle", [11.25, 45, 90, 180])
def test_a_bend_is_pushed_outwards_along_its_bisector(angle):
    area = math.pi * 0.4**2 / 4
    got = report("BEND_FORCE", 8e5, 0.3, 0.4, angle, None, None, 1000)
    assert got["resultant"] == pytest.approx(2 * (8e5 * area + 90 / area) * math.sin(math.radians(angle / 2)))
    assert got["direction"] == pytest.approx(angle / 2 - 90)
    assert report("BEND_FORCE", 8e5, -0.3, 0.4, angle, None, None, 1000) == got


def test_a_reducer_feels_the_pressure_on_its_cone():
    areas = np.linspace(math.pi * 0.1**2, math.pi * 0.2**2, 20001)
    pressures = 2e5 + 500 * ((0.3 / areas[-1]) ** 2 - (0.3 / areas) ** 2)
    got = report("BEND_FORCE", 2e5, 0.3, 0.4, 0, 0.2, None, 1000)
    assert (got["force_x"], got["force_y"]) == pytest.approx((np.trapezoid(pressures, areas), 0))


def test_a_reducer_that_cannot_pass_the_flow_is_refused():
    assert "below a vacuum" in evaluate("BEND_FORCE", [1e5, 0.3, 0.4, 0, 0.05]).why


@pytest.mark.parametrize("height", [3, None])
def test_a_tilted_plate_under_pressure_matches_the_sum_over_strips(height):
    along = np.linspace(-1, 1, 200001) * (height or 2) / 2
    widths = np.full_like(along, 2) if height else 2 * np.sqrt(1 - along**2)
    depths = 2 + along * math.sin(math.radians(40))
    loads = (5000 + 9806.65 * depths) * widths
    got = report("PLATE_FORCE", 2, 2, height, 5000, 1000, 40)
    assert got["force"] == pytest.approx(np.trapezoid(loads, along))
    assert got["pressure_centre_depth"] == pytest.approx(np.trapezoid(loads * depths) / np.trapezoid(loads))


def test_a_plate_must_be_wetted_all_over():
    assert "at least 1.5 m" in evaluate("PLATE_FORCE", [1, 2, 3]).why
    assert check("PLATE_FORCE", [0, 0.3, None, "6 bar"]) == "OK"


@pytest.mark.parametrize(("density", "stable"), [(210, True), (212, False), (788, False), (790, True)])
def test_a_square_block_is_stable_only_when_light_or_heavy(density, stable):
    """The limits are (3 ± √3) / 6."""
    assert report("FLOAT_STABILITY", 1, 1, density, 1000)["stable"] is stable
    assert (check("LARGEST_LOG", [1, 2, 1, density, "square", 1000]) == "OK") is stable


def test_a_body_that_sinks_is_refused():
    assert "sinks" in evaluate("FLOAT_STABILITY", [1, 1, 1200]).why


@pytest.mark.parametrize("density", [150, 500, 830])
def test_the_largest_round_log_displaces_its_weight_and_touches_the_banks(density):
    got = report("LARGEST_LOG", 1, 0.2, 0.75, density, "round", 1000)
    radius, centre = got["size"] / 2, 1 - got["draft"] + got["size"] / 2
    angle = 2 * math.acos(1 - got["draft"] / radius)
    assert (angle - math.sin(angle)) / (2 * math.pi) == pytest.approx(density / 1000)
    assert got["limit"] == "banks"
    assert (0.1 + 0.75 * centre) / 1.25 == pytest.approx(radius)


def test_the_corners_of_the_largest_square_log_touch_the_banks():
    got = report("LARGEST_LOG", 1, 0.2, 0.75, 830, "square", 1000)
    assert (got["draft"], got["size"]) == pytest.approx((0.83 * got["size"], 0.2 + 1.5 * (1 - got["draft"])))


def test_in_a_wide_channel_the_bed_sets_the_log():
    assert report("LARGEST_LOG", 1, 10, 0, 800, "square", 1000) == {"size": 1.25, "draft": 1, "limit": "bed"}


def test_drag_follows_the_flow():
    assert evaluate("DRAG_FORCE", [1.2, -2, 1.5, 1000]) == pytest.approx(-3600)


@pytest.mark.parametrize(("working", "passes"), [("10 bar", True), ("13 bar", False)])
def test_an_allowance_for_surge_does_not_raise_a_stock_pipes_working_pressure(working, passes):
    pipe = [["flow", "5 L/s"], ["inside diameter", "160 PE100 PN10"], ["length", 500], ["allowable pressure", "15 bar"]]
    said = evaluate("PIPE_FORCES_STUDY", [[*pipe, ["working pressure", working]], "verdict"])
    assert said.startswith("OK") if passes else "more than the pipe's own rating" in said


MAIN = [["flow", 0.1], ["inside diameter", 0.3], ["wall thickness", "6 mm"], ["wall material", "steel"]]
MAIN += [["length", 1200], ["working pressure", "1 bar"], ["allowable pressure", "25 bar"]]


@pytest.mark.parametrize(("seconds", "closure"), [(1.5, "fast"), (2.5, "slow")])
def test_a_closure_is_slow_once_the_wave_is_back(seconds, closure):
    """The wave runs at about 1200 m/s."""
    assert evaluate("PIPE_FORCES_STUDY", [[*MAIN, ["closure time", seconds]], "results", "closure"]) == closure


def test_the_chart_of_minimum_pressure_stops_where_this_water_boils():
    """At 80 C water boils at 47.41 kPa, and the air at 2000 m is at 79.50 kPa."""
    curve = evaluate("PIPE_FORCES_STUDY", [[*MAIN, ["water temperature", 80], ["altitude", 2000]], "curves", "minimum"])
    assert curve[0] == pytest.approx([0, 47_410 - 79_500], rel=0.001)


@pytest.mark.parametrize(("throat", "said"), [("85 mm", "OK"), ("75 mm", "would boil")])
def test_a_nozzles_throat_may_run_below_atmospheric_but_not_below_vapour_pressure(throat, said):
    """These throats drop about 157 and 259 kPa, from 199 kPa above vapour pressure."""
    assert said in dict(evaluate("PIPE_FORCES_STUDY", [[*MAIN, ["nozzle throat", throat]], "checks"]))["Nozzle"]
