"""RATING_FIT, RATING_Q, WEIR_CALIBRATE and GAUGING_AUDIT as a sheet calls them."""

import re
from datetime import datetime, timedelta

import numpy as np
import pytest

from tests.support.gaugings import STATIONS, by_name, down, gaugings
from xlhydro.formulas import check, evaluate

HEADS = np.linspace(0.08, 0.35, 16)
FLOWS = 1.4 * HEADS**2.5 * np.exp(np.random.default_rng(1).normal(0, 0.02, 16))
RUNS = (down(HEADS), down(FLOWS))


def audited(*args):
    header, *rows = evaluate("GAUGING_AUDIT", args)
    return {name.split(" (")[0]: list(column) for name, column in zip(header, zip(*rows, strict=True), strict=True)}


@pytest.mark.parametrize("units", ["SI", "US", "head=mm; flow=L/s", "US; stage=in; flows=gpm"])
def test_the_parameters_are_in_the_users_own_units(units):
    heads = np.linspace(20, 90, 12)
    flows = np.where(heads < 50, 0.02 * (heads - 7) ** 2.2, 0.02 * 43**2.2 * (np.maximum(heads - 40, 0) / 10) ** 1.5)
    fit = by_name(evaluate("RATING_FIT", (down(heads), down(flows), 7, 2, units)))
    names = ("coefficient", "exponent", "zero_head", "break_2", "coefficient_2", "exponent_2", "zero_head_2")
    assert [fit[name] for name in names] == pytest.approx(
        [0.02, 2.2, 7, 50, 0.02 * 43**2.2 / 10**1.5, 1.5, 40], rel=1e-5
    )
    assert fit["equation"].startswith("Q = 0.02 (h - 7)^2.2; from h = 50: Q = 2.48")


@pytest.mark.parametrize("name", ["RATING_FIT", "WEIR_CALIBRATE"])
@pytest.mark.parametrize(
    ("heads", "flows", "said"),
    [
        ([0.1], [0.004], "at least"),
        ([0.1, 0.2, 0.3, 0.4], [0.004, 0, 0.07, 0.14], "flows row 2 is 0 m3/s"),
        ([0.1, 0.2, 0.3, 0.4], [0.004, 0.02, -0.07, 0.14], "flows row 3 is -0.07"),
        ([0.1, 0.2, 0.3, 0.4], [0.004, 0.02, 0.07], "heads has 4 cells and flows has 3"),
        ([0.1, -0.2, 0.3, 0.4], [0.004, 0.02, 0.07, 0.14], "heads row 2 is -0.2 m"),
        (["Head", 0.2, 0.3, 0.4], [0.004, 0.02, 0.07, 0.14], "heads row 1"),
    ],
)
def test_unusable_readings_are_refused_by_cause_or_row(name, heads, flows, said):
    others = ("v-notch", 90) if name == "WEIR_CALIBRATE" else (0,)
    assert said in evaluate(name, (down(heads), down(flows), *others)).why


def test_one_repeated_head_gives_a_cd_but_no_rating():
    runs = (down([0.2] * 5), down([0.0246, 0.0247, 0.0249, 0.0245, 0.0246]))
    assert "every reading is at the same head" in evaluate("RATING_FIT", runs).why
    assert "only there" in check("WEIR_CALIBRATE", (*runs, "v-notch", 90))


def test_depths_down_to_the_water_are_not_rated():
    assert "do not rise" in evaluate("RATING_FIT", (down(1 - HEADS), down(FLOWS))).why


def test_a_switched_off_or_blank_row_is_as_if_it_were_not_there():
    heads, flows = down([0.5, None, 0.2, 0.3, *HEADS]), down([-9, None, 7, 8, *FLOWS])
    include = down(["No", None, False, 0, "yes", True, 1, *[None] * 13])
    assert evaluate("RATING_FIT", (heads, flows, None, 1, None, None, include)) == evaluate("RATING_FIT", RUNS)


def test_an_uncertain_reading_counts_for_less():
    flows, uncertainties = FLOWS.copy(), 0.02 * FLOWS
    flows[-1] *= 1.3
    uncertainties[-1] *= 25
    without = evaluate("RATING_Q", (0.3, RUNS[0][:-1], RUNS[1][:-1]))
    weighted = evaluate("RATING_Q", (0.3, RUNS[0], down(flows), None, 1, None, down(uncertainties)))
    assert weighted == pytest.approx(without, rel=0.002)
    assert evaluate("RATING_Q", (0.3, RUNS[0], down(flows))) > 1.03 * without
    assert "not as a percentage" in check("RATING_FIT", (*RUNS, None, 1, None, down([0.02] * 16)))


def test_the_bands_nest_and_extrapolation_is_flagged():
    heads = down([-1, 0.01, 0.2, 0.5])
    grid = np.array(evaluate("RATING_Q", (heads, *RUNS, None, 1, [["low", "curve low", "fit", "curve high", "high"]])))
    assert not grid[0].any()
    assert (np.diff(grid[1:], axis=1) > 0).all() and (np.diff(grid, axis=0) > 0).all()
    said = [row[0] for row in check("RATING_Q", (heads, *RUNS))]
    assert ["below the lowest" in said[1], said[2], "above the highest" in said[3]] == [True, "OK", True]


def test_one_power_law_is_warned_of_for_a_compound_weir():
    runs = [down(each) for each in gaugings("mahurangi_artificial")]
    assert "another segment" in check("RATING_FIT", runs)
    # Three segments follow the bends, but its few flood gaugings disagree among themselves by a third.
    assert re.fullmatch(
        "the curve misses its highest gaugings by 2.%[^;]*;[^;]*", check("RATING_FIT", (*runs, None, 3))
    )


def test_a_rating_that_misses_its_highest_gaugings_on_either_side_is_warned_of():
    assert "misses its highest gaugings by 12%" in check("RATING_FIT", [down(it) for it in gaugings("provo_natural")])


@pytest.mark.parametrize(
    ("weir", "size", "extra", "name", "args"),
    [
        ("v-notch", 60, (), "VNOTCH_Q", (60,)),
        ("rectangular", 1.2, (), "RECT_WEIR_Q", (1.2,)),
        ("contracted rectangular", 1.2, (), "RECT_WEIR_Q", (1.2, None, 2)),
        ("cipolletti", "4 ft", (), "CIPOLLETTI_Q", ("4 ft",)),
        ("trapezoidal", 1.2, (0.5,), "TRAP_WEIR_Q", (1.2, 0.5)),
        ("sutro", 0.4, (None, 0.03), "SUTRO_Q", (0.4, 0.03)),
        ("broad-crested", 2, (), "BROAD_WEIR_Q", (2,)),
        ("ogee", 2, (), "OGEE_Q", (2,)),
        ("parshall", "9 in", (), "PARSHALL_Q", ("9 in",)),
        ("orifice", 0.05, (), "ORIFICE_Q", (0.05,)),
    ],
)
@pytest.mark.parametrize("units", ["SI", "US"])
def test_flows_3_percent_over_a_structures_formula_calibrate_to_that(weir, size, extra, name, args, units):
    flows = 1.03 * np.array(evaluate(name, (RUNS[0], *args, units)))
    given = (down(HEADS + 5), flows.tolist(), weir, size, "difference", None, None, 5, *extra, units)
    assert evaluate("WEIR_CALIBRATE", given) == pytest.approx(0.03, abs=1e-9)


def test_a_wrong_gauge_zero_and_a_stray_run_are_warned_of():
    assert check("WEIR_CALIBRATE", (*RUNS, "v-notch", 90)) == "OK"
    assert "gauge zero" in check("WEIR_CALIBRATE", (down(HEADS + 0.008), RUNS[1], "v-notch", 90))
    assert "row 16" in check("WEIR_CALIBRATE", (RUNS[0], [*RUNS[1][:-1], [1.0]], "v-notch", 90))


@pytest.mark.parametrize("row", range(16))
@pytest.mark.parametrize(("column", "factor"), [("flow", 10), ("flow", 0.1), ("head", 10), ("head", 0.1)])
def test_a_misplaced_decimal_point_is_flagged_and_does_not_pull_the_trend(row, column, factor):
    spoiled = {"head": HEADS.copy(), "flow": FLOWS.copy()}
    spoiled[column][row] *= factor
    found = audited(down(spoiled["head"]), down(spoiled["flow"]))
    assert np.flatnonzero(found["outlier"]).tolist() == [row]
    assert found["reason"][row].startswith(f"{column} looks 10 times too {'large' if factor > 1 else 'small'}")
    others = [down(np.delete(each, row)) for each in (HEADS, FLOWS)]
    assert np.delete(found["expected"], row) == pytest.approx(np.ravel(evaluate("RATING_Q", (others[0], *others))))
    assert found["estimate"][row] == (pytest.approx(FLOWS[row], rel=0.07) if column == "flow" else "")


@pytest.mark.parametrize("station", STATIONS)
def test_a_slip_in_real_gaugings_is_flagged(station):
    heads, flows = gaugings(station)
    for row in range(0, len(heads), 4):
        spoiled = flows * np.where(np.arange(len(heads)) == row, 10, 1)
        assert audited(down(heads), down(spoiled))["outlier"][row], row


def test_outliers_do_not_hide_one_another_and_sound_sets_are_left_alone():
    rng, heads, alarms = np.random.default_rng(7), np.linspace(0.3, 2, 40), 0
    for _ in range(100):
        flows = 3 * heads**2 * np.exp(rng.normal(0, 0.03, 40))
        alarms += any(audited(down(heads), down(flows))["outlier"])
    assert alarms <= 4
    flows[[8, 9, 10, 22, 23]] *= 1.3
    assert np.flatnonzero(audited(down(heads), down(flows))["outlier"]).tolist() == [8, 9, 10, 22, 23]


def test_the_audit_keeps_to_the_rows_that_it_was_given():
    heads, flows = down([None, 0.2, None, 0.2, 0.2, *HEADS, None]), down([None, None, 1, 0, 0.25, *FLOWS, None])
    found = audited(heads, flows, None, None, 1, None, None, down([None] * 4 + ["no"] + [None] * 17))
    assert [reason.split(":")[0] for reason in found["reason"][:5]] == [
        *("", "no flow given", "no head", "no flow, at a head where the trend has some"),
        "left out; flow looks 10 times too large",
    ]
    assert found["outlier"] == ["", "", "", True, True, *[False] * 16, ""]
    assert found["estimate"][1] == pytest.approx(1.4 * 0.2**2.5, rel=0.02)
    assert found["deviation"][5:-1] == audited(*RUNS)["deviation"]


def test_drift_shows_with_dates_in_any_form():
    rng = np.random.default_rng(11)
    heads, days = rng.uniform(0.3, 2, 60), rng.permutation(60) * 30
    runs = (down(heads), down(3 * heads**2 * np.exp(rng.normal(0, 0.01, 60) - 0.15 * days / days.max())))
    dates = [datetime(2020, 1, 1) + timedelta(int(day)) for day in days]
    drift = audited(*runs, down(dates))["drift"]
    assert drift == audited(*runs, down(43831 + days))["drift"] == audited(*runs, down(map(str, dates)))["drift"]
    assert drift[days.argmax()] - drift[days.argmin()] == pytest.approx(-0.14, abs=0.03)
    assert re.search(r"fallen by about 1[345]%", check("GAUGING_AUDIT", (*runs, down(dates))))
    assert check("GAUGING_AUDIT", (*RUNS, down(45000 + rng.permutation(16)))) == "OK"
