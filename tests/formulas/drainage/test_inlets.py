"""Gutters and inlets. Example numbers are those of HEC-22, 3rd edition, whose figures are rounded at each step."""

import random
from itertools import pairwise

import numpy as np
import pytest

from tests.support.calls import over, report
from xlhydro.cells.values import CellError
from xlhydro.formulas import check, evaluate

STREET = (0.016, 0.01, 0.02)
STEEP = (0.016, 0.04, 0.025)


@pytest.mark.parametrize(
    ("example", "name", "args", "output", "printed", "within"),
    [
        ("4-8", "GRATE_INLET", (6.62, *STEEP, 2, 2, "P-50"), "intercepted", 3.21, 0.03),
        # Its flows are converted from SI, where 0.19 m3/s is rounded up; its own US figures give 2.81 here.
        ("4-8", "GRATE_INLET", (6.62, *STEEP, 2, 2, "reticuline"), "intercepted", 2.89, 0.035),
        ("4-8", "GRATE_INLET", (6.62, *STEEP, 4, 2, "P-50"), "intercepted", 3.63, 0.03),
        ("4-8", "GRATE_INLET", (6.62, *STEEP, 4, 2, "reticuline"), "intercepted", 3.63, 0.03),
        ("4-8", "GRATE_INLET", (6.62, *STEEP, 4, 2, "reticuline"), "velocity", 5.4, 0.02),
        ("4-7", "GRATE_INLET", (2.3, *STREET, 2, 2, "curved vane", 2, "2 in"), "velocity", 2.74, 0.01),
        ("4-9a", "CURB_INLET", (1.77, *STREET, 9.84), "intercepted", 1.08, 0.01),
        ("4-9a", "CURB_INLET", (1.77, *STREET, 9.84, 2, "1 in"), "full_length", 14.34, 0.01),
        ("4-9a", "CURB_INLET", (1.77, *STREET, 9.84, 2, "1 in"), "intercepted", 1.55, 0.01),
        ("4-10", "COMBINATION_INLET", (1.77, *STREET, 2, 2, "vane", 9.84, 2, "1 in"), "intercepted", 1.76, 0.01),
        # It prints the mean depth over the grate, 0.43 ft, and the curb is 0.05 ft deeper.
        ("4-11", "SAG_INLET", (6.71, "grate", 0.05, 6, 2, None, "P-50", 0, 0, None, 0.5), "depth", 0.48, 0.01),
        ("4-12", "SAG_INLET", (1.6, "curb", 0.02, 8.2, None, 0.43), "spread", 8.2, 0.02),
        ("4-12", "SAG_INLET", (1.7, "curb", 0.02, 8.2, None, 0.43, None, 2, "1 in"), "depth", 0.25, 0.04),
        # Its SI answer; the US one, read from a chart, is 10 ft.
        ("4-13", "SAG_INLET", ("0.14 m3/s", "slotted", 0.02, "3.66 m", "45 mm"), "depth", 0.09 / 0.3048, 0.03),
        ("4-14", "SAG_INLET", (5.3, "combination", 0.03, 4, 2, 0.325, "P-50"), "spread", 13, 0.02),
        ("4-14", "SAG_INLET", (5.3, "combination", 0.03, 4, 2, 0.325, "P-50", 0, 0, None, 1), "spread", 24.7, 0.01),
        ("4-17", "DITCH_INLET", (9.9, 0.03, 0.02, 3.9, 6, 2, 2, "P-50"), "intercepted", 3.27, 0.02),
        ("4-18", "DITCH_INLET", (9.9, 0.03, 0.03, 2, 6, 2, 2, "P-50"), "bypass", 4.07, 0.02),
        ("4-19", "SAG_INLET", (9.9, "ditch", 1 / 6, 2, 2, None, "P-50"), "depth", 0.55, 0.01),
    ],
)
def test_worked_examples(example, name, args, output, printed, within):
    assert report(name, *args, "US")[output] == pytest.approx(printed, rel=within), example


def test_flowmaster_s_depressed_curb_opening():
    """From Bentley's published step-by-step calculation."""
    got = report("CURB_INLET", 0.00688, 0.016, 0.0045, 0.0253, 0.94, 0.38, "28.386 mm")
    assert got["full_length"] == pytest.approx(1.007, rel=0.002)
    assert got["efficiency"] == pytest.approx(0.992, abs=0.001)


@pytest.mark.parametrize("local", [0, 0.2])
def test_the_equivalent_cross_slope_adds_a_over_w_times_the_upstream_share(local):
    spread, width, depression, ratio = 8, 2, 1 / 6, 1 + (1 / 6) / (2 * 0.02)
    share = 1 / (1 + ratio / ((1 + ratio / (spread / width - 1)) ** 2.67 - 1))
    flow = 0.56 / 0.016 * 0.02**1.67 * 0.1 * (spread - width) ** 2.67 / (1 - share)
    length = 0.6 * flow**0.42 * 0.01**0.3 / (0.016 * (0.02 + (depression + local) / width * share)) ** 0.6
    got = report("CURB_INLET", flow, *STREET, 5, width, depression, None, 0, local, "US")
    assert (got["spread"], got["full_length"]) == pytest.approx((spread, length))


def test_spread_inverts_flow_within_the_gutter_and_beyond():
    spreads = [[each] for each in (0, 1e-4, 0.3, 0.6, 0.6001, 2, 9)]
    flows = evaluate("GUTTER_Q", [spreads, *STREET, 0.6, 0.05])
    assert over("GUTTER_SPREAD", flows, *STREET, 0.6, 0.05) == pytest.approx(np.ravel(spreads))
    assert flows[2][0] == pytest.approx(evaluate("GUTTER_Q", [0.3, 0.016, 0.01, 0.02 + 0.05 / 0.6]))


def test_a_narrow_grate_takes_the_gutter_s_flow_by_area():
    def share(width):
        steps = evaluate("HYDRO_STEPS", ["GRATE_INLET", flow, *STREET, 0.6, width, "P-50", 0.6, 0.06])
        return next(row[2] for row in steps if row[1] == "frontal_share")

    flow = evaluate("GUTTER_Q", [2, *STREET, 0.6, 0.06])
    # 100 mm deep at the curb, 64 mm at 0.3 m and 28 mm at the gutter's edge.
    assert share(0.3) / share(0.6) == pytest.approx(0.3 * 82 / (0.6 * 64))
    assert share(0.6 - 1e-9) == pytest.approx(share(0.6 + 1e-9))


def test_a_maker_s_splash_velocity_replaces_the_fit():
    args = (6.62, *STEEP, 2, 2)
    fitted = 0.28 + 2.28 * 2 - 0.18 * 4 + 0.01 * 8
    own = report("GRATE_INLET", *args, "other", 0, 0, None, 0, fitted, "US")
    assert own == pytest.approx(report("GRATE_INLET", *args, "reticuline", "US"))


def test_a_combination_with_no_opening_upstream_is_its_grate():
    grate = (0.08, *STREET, 0.9, 0.6, "P-30")
    assert report("COMBINATION_INLET", *grate, "900 mm") == pytest.approx(report("GRATE_INLET", *grate))


@pytest.mark.parametrize("inlet_type", ["curb", "grate", "combination", "slotted", "ditch"])
@pytest.mark.parametrize(("depression", "clogging"), [(0, 0), (0.05, 0.5), (0.1, 0.9)])
def test_a_pond_deepens_steadily_with_flow(inlet_type, depression, clogging):
    flows = [[each] for each in np.geomspace(1e-5, 2, 600)]
    args = (inlet_type, 0.02, 0.9, 0.45, 0.15, "vane", 0.6, depression, "depth", clogging, 2)
    growth = np.diff(np.log(over("SAG_INLET", flows, *args)))
    # Nothing is steeper than an orifice, whose head goes as the square of the flow.
    assert growth.min() > 0 and growth.max() < 2.001 * np.log(flows[1][0] / flows[0][0])


HEADER = ["label", "runoff (L/s)", "slope", "cross slope", "type", "length", "width", "grate", "height", "curb length"]
RUN = [
    HEADER,
    ["A", 60, "2%", 0.02, "grate", 0.9, 0.6, "P-30", None, None],
    [None] * 10,
    ["B", 30, 0.01, 0.03, "kerb", 2, None, None, None, None],
    ["C", 40, 0.01, 0.02, "combination", 0.6, 0.6, "vane", None, 1.8],
    [None, 50, 0, 0.02, "curb", 3, None, None, 0.15, None],
]


def test_a_street_carries_each_bypass_to_the_next_inlet():
    gutter = (0.6, 0.025)
    first = report("GRATE_INLET", 0.06, 0.016, 0.02, 0.02, 0.9, 0.6, "P-30", *gutter)
    second = report("CURB_INLET", 0.03 + first["bypass"], 0.016, 0.01, 0.03, 2, *gutter)
    third = report("COMBINATION_INLET", 0.04 + second["bypass"], *STREET, 0.6, 0.6, "vane", 1.8, *gutter)
    sag = report("SAG_INLET", 0.05 + third["bypass"], "curb", 0.02, 3, None, 0.15, None, *gutter)
    spreads = [each["spread"] for each in (first, second, third, sag)]
    assert over("STREET_INLETS", RUN, 0.016, *gutter, "spread") == pytest.approx(spreads)
    assert over("STREET_INLETS", RUN, 0.016, *gutter, "intercepted").sum() == pytest.approx(0.18)


@pytest.mark.parametrize(
    ("name", "args", "words"),
    [
        ("GUTTER_Q", (2, *STREET, None, 0.05), "needs gutter_width"),
        ("CURB_INLET", (0.05, *STREET, 3, 0, 0, None, 0, 0.05), "needs gutter_width"),
        ("GRATE_INLET", (0.05, *STREET, 1, 1, "other"), "splash_velocity is needed"),
        ("GRATE_INLET", (0.05, *STREET, 1, 1, "P-50", 0, 0, None, 50), "clogging is 50"),
        ("COMBINATION_INLET", (0.05, *STREET, 1, 1, "P-50", 0.5), "less than the grate's length"),
        ("SAG_INLET", (0.05, "curb", 0.02, 2), "height is blank"),
        ("SAG_INLET", (0.05, "grate", 0.02, 1, 1, None, "tilt bar 45"), "give opening_ratio"),
        ("SAG_INLET", (0.05, "grate", 0.02, 1, 1, None, "P-50", 0, 0, None, "100%"), "no way out"),
        ("STREET_INLETS", ([*RUN, ["D", 1, 0.01, 0.02, "grate", 1, *[None] * 4]], 0.016), "row 6: width is blank"),
    ],
)
def test_what_cannot_be_worked_out_says_why(name, args, words):
    error = evaluate(name, args)
    assert isinstance(error, CellError) and words in error.why


def test_a_depression_in_the_wrong_unit_is_warned_of():
    assert "depression 2 ft is unusually large" in check("GUTTER_SPREAD", [2, *STREET, 2, 2, "US"])


def test_a_dry_street_is_no_error():
    dry = report("COMBINATION_INLET", 0, *STREET, 0.6, 0.6, "vane", 3, 0.6, 0.05)
    assert (dry["intercepted"], dry["bypass"], dry["spread"]) == (0, 0, 0)
    assert report("SAG_INLET", 0, "curb", 0.02, 2, None, 0.15, None, 0.6, 0.05)["depth"] == 0
    assert report("DITCH_INLET", 0, 0.03, 0.01, 0, 4, 0.6, 0.6, "P-50")["bypass"] == 0


@pytest.mark.parametrize("kind", ["curb", "grate", "combination", "slotted", "ditch"])
def test_clogging_never_lowers_a_sags_pond(kind):
    rng, shares = random.Random(kind), [[share / 100] for share in range(96)]
    for _ in range(40):
        inlet = [kind, 0.02, rng.uniform(0.5, 7), rng.uniform(0.05, 0.9), 0.13, "P-50"]
        gutter = [rng.uniform(0.4, 1.5), rng.choice([0, 0.025, 0.1])]
        depths = [row[0] for row in evaluate("SAG_INLET", [rng.uniform(0.01, 0.4), *inlet, *gutter, "depth", shares])]
        assert all(after >= before * (1 - 1e-9) for before, after in pairwise(depths)), (inlet, gutter)
