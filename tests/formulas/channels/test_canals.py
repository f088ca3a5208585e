from random import Random

import numpy as np
import pytest

from tests.support.calls import number, refusal, report, warnings
from tests.support.channels import Channel
from xlhydro.cells.values import CellError
from xlhydro.formulas import evaluate

CANAL = (10, 0.014, 0.0004, 1.5)


def searched(flow, n, slope, side, digging, lining, limits):
    """The least cost among many depths, each with the bed width that bisection gives it; inf if none is allowed."""
    depth = (flow * n / slope**0.5) ** 0.375 * np.geomspace(0.02, 30, 6000)
    low, high = np.zeros_like(depth), np.full_like(depth, 1e7)
    for _ in range(70):
        width = (low + high) / 2
        enough = Channel("trapezoid", width, side, side).conveyance(depth, n) * slope**0.5 > flow
        low, high = np.where(enough, low, width), np.where(enough, width, high)
    channel = Channel("trapezoid", width, side, side)
    c = np.interp(flow / 0.3048**3, (20, 3000), (1.5, 2.5)) * 0.3048
    dug, lined, top = channel.geometry(depth + np.sqrt(c * depth))
    velocity = flow / channel.geometry(depth)[0]
    allowed = low > 0
    for value, limit, sign in zip((velocity, velocity, depth, width, top), limits, (1, -1, 1, -1, 1), strict=True):
        allowed &= limit is None or sign * value <= sign * limit
    return np.where(allowed, digging * dug + lining * lined, np.inf).min()


@pytest.mark.parametrize("seed", range(40))
def test_no_canal_within_the_limits_is_cheaper(seed):
    random = Random(seed)
    problem = (10 ** random.uniform(-1, 3), 0.02, 10 ** random.uniform(-4, -2.5), random.choice((0, 0.5, 1.5, 3)))
    prices = random.uniform(1, 20), random.choice((0, 50))
    best = report("ECON_TRAPEZOID", *problem)
    typical = (
        0.95 * best["velocity"],
        0.85 * best["velocity"],
        0.9 * best["depth"],
        2 * best["width"],
        1.8 * best["top_width"],
    )
    limits = [random.choice((None, value * random.uniform(0.8, 1.2))) for value in typical]
    cheapest = searched(*problem, *prices, limits)
    rows = evaluate("CANAL_DESIGN", (*problem, *prices, None, *limits))
    if isinstance(rows, CellError):
        assert cheapest == np.inf
        assert "no canal carries" in rows.why or "cannot be reached" in rows.why
        return
    found = {name: value for name, value, _ in rows}
    assert cheapest * 0.995 < found["cost"] <= cheapest * (1 + 1e-9)
    channel = Channel("trapezoid", found["width"], problem[3], problem[3])
    assert channel.conveyance(found["depth"], 0.02) * problem[2] ** 0.5 == pytest.approx(problem[0], rel=1e-9)


def test_the_limit_that_governs_is_named_and_just_met():
    assert report("CANAL_DESIGN", *CANAL)["governed_by"] == "cost"
    found = report("CANAL_DESIGN", *CANAL, 12, 40, None, "silt clay")
    assert (found["governed_by"], found["velocity"]) == ("max_velocity", pytest.approx(3.5 * 0.3048))


def test_only_the_limits_that_conflict_are_named():
    why = refusal("CANAL_DESIGN", *CANAL, 1, 0, None, 5, None, 1, 0.5, 10)
    assert "within max_depth 1 m and max_bank_width 10 m;" in why
    fastest = number("ECON_TRAPEZOID", *CANAL, "velocity")
    assert f"runs at {fastest:.4g} m/s" in refusal("CANAL_DESIGN", *CANAL, 1, 0, None, None, 3)


def test_prices_take_their_own_units():
    by_the_foot = report("CANAL_DESIGN", 350, *CANAL[1:], 9 / 27, 33 / 9, "US")
    assert report("CANAL_DESIGN", 350, *CANAL[1:], "9 per yd3", "33 per yd2", "US") == pytest.approx(by_the_foot)
    assert report(
        "CANAL_DESIGN", 350, *CANAL[1:], 9, 33, "US; excavation_cost=yd^-3; lining_cost=yd^-2"
    ) == pytest.approx(by_the_foot)
    assert by_the_foot["cost"] == pytest.approx(
        by_the_foot["excavation_area"] / 3 + by_the_foot["lining_perimeter"] * 33 / 9
    )
    assert "not a price" in refusal("CANAL_DESIGN", *CANAL, "12 m3", code="#VALUE!")
    assert "both 0" in refusal("CANAL_DESIGN", *CANAL, 0, 0)


def test_freeboard_follows_the_bureau_between_and_beyond_its_flows():
    assert evaluate("FREEBOARD", ([[5], [20], [1510], [9000]], 6, "US")) == [
        [pytest.approx((6 * c) ** 0.5)] for c in (1.5, 1.5, 2, 2.5)
    ]
    assert "generous" in warnings("FREEBOARD", 5, 1, "US")


def test_grass_is_warned_of_and_an_unknown_bed_refused():
    assert "maintained cover" in warnings("PERMISSIBLE_VELOCITY", "Bermuda grass on silt clay")
    assert '"fine sand"' in refusal("PERMISSIBLE_VELOCITY", "sand", code="#N/A")


@pytest.mark.parametrize(("rule", "shown"), [(None, "usbr"), ("Lacey", "lacey")])
def test_the_working_names_the_freeboard_rule(rule, shown):
    working = evaluate("HYDRO_STEPS", ["CANAL_DESIGN", *CANAL, 1, 0, rule])
    assert ["input", "freeboard", shown] in [row[:3] for row in working]
