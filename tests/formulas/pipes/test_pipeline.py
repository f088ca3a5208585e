"""Sets of pipes and pipelines, against the one-pipe formulas and hand calculation."""

import math

import numpy as np
import pytest

from xlhydro.formulas import check, evaluate

MIXED = [
    ["Length", "Diameter (mm)", "Roughness", "C", "f", "Fittings"],
    [300, 200, "cast iron", None, None, "entrance"],
    [500, 150, None, 130, None, "butterfly valve"],
    [200, 250, None, None, 0.02, 1],
]
TWO_TANKS = [
    ["station", "elevation", "diameter (in)", "friction_factor", "fittings"],
    [0, 0, 3, 0.02, 0.52438],
    [70, 0, 2, 0.02, 0.52438],
    [100, 0, 2, 0.02, 1],
]
BOOSTED = [
    ["Chainage", "Level", "Dia", "Roughness", "C", "Fittings", "Pump head", "Offtake", "Length"],
    ["0+000", 10, 0.3, "0.1 mm", None, "entrance", None, None, 520],
    ["0+500", 12, None, None, None, None, 25, None, None],
    [None] * 9,
    ["1+000", 20, 0.2, None, 120, None, None, 0.03, None],
    ["1+800", 15, None, None, None, "exit", None, None, None],
]


def each_loss(flows):
    return [
        evaluate("DARCY_HL", (flows[0], 0.2, 300, "cast iron", None, 0.5)),
        evaluate("HAZEN_HL", (flows[1], 0.15, 500, 130, "butterfly valve")),
        evaluate("DARCY_HL", (flows[2], 0.25, 200, 0, None, 1, 0.02)),
    ]


def lines(profile, flow, head, output, units=None):
    return [cell for (cell,) in evaluate("PIPELINE_HGL", (profile, flow, head, None, None, output, units))]


def plain(*levels, **columns):
    """A 300 mm line with stations 1 km apart."""
    rows = [[1000 * at, level, 0.3, 130, *(own[at] for own in columns.values())] for at, level in enumerate(levels)]
    return [["station", "elevation", "diameter", "c_factor", *columns], *rows]


@pytest.mark.parametrize("flow", [0.05, -0.05, 5e-4, 1e-6, 0])
def test_series_and_parallel_pipes_each_keep_their_own_law(flow):
    loss = evaluate("SERIES_HL", (flow, MIXED))
    assert loss == pytest.approx(sum(each_loss([flow] * 3)), rel=1e-12)
    assert evaluate("SERIES_Q", (loss, MIXED)) == pytest.approx(flow, rel=1e-10)
    _, flows, _, _, losses = zip(*evaluate("PARALLEL_PIPES", (flow, MIXED))[1:], strict=True)
    assert sum(flows) == pytest.approx(flow, rel=1e-10)
    assert each_loss(flows) == pytest.approx(losses, rel=1e-10)


@pytest.mark.parametrize("arrangement", ["series", "parallel"])
def test_the_equivalent_pipe_loses_the_same_head(arrangement):
    diameter = evaluate("EQUIV_DIAMETER", (MIXED, arrangement, 700, 0.05, "pvc"))
    theirs = (
        evaluate("PARALLEL_PIPES", (0.05, MIXED))[1][4] if arrangement == "parallel" else sum(each_loss([0.05] * 3))
    )
    assert evaluate("DARCY_HL", (0.05, diameter, 700, "pvc")) == pytest.approx(theirs, rel=1e-9)
    assert "flow is needed" in evaluate("EQUIV_DIAMETER", (MIXED, arrangement)).why


def test_two_tanks_lose_the_five_printed_heads():
    flow = evaluate("PIPELINE_Q", (TWO_TANKS, 8, 0, "US"))
    header, *rows = evaluate("PIPELINE_HGL", (TWO_TANKS, flow, 8, "US"))
    assert [name.split()[0] for name in header] == (
        ["station", "velocity", "friction_loss", "minor_loss", "egl", "hgl", "pressure_head", "pressure", "note"]
    )
    assert [row[2] + row[3] for row in rows] == pytest.approx([0, 0.130, 1.395, 0.657, 4.550, 1.263], abs=0.007)
    assert (rows[0][5], rows[-1][5]) == pytest.approx((8, 0), abs=1e-9)


def test_a_pump_an_offtake_and_a_change_of_pipe():
    first, second = (evaluate("DARCY_HL", (0.08, 0.3, length, 1e-4)) for length in (520, 500))
    third = evaluate("HAZEN_HL", (0.05, 0.2, 800, 120))
    wide, narrow = ((flow / (math.pi * bore**2 / 4)) ** 2 / (2 * 9.80665) for flow, bore in ((0.08, 0.3), (0.05, 0.2)))
    egl = np.cumsum([15, -wide / 2, -first, 25, -second, 0, -third, -narrow])
    assert lines(BOOSTED, 0.08, 15, "station") == [0, 0, 500, 500, 1000, 1000, 1800, 1800]
    assert lines(BOOSTED, 0.08, 15, "row") == [1, 1, 2, 2, 4, 4, 5, 5]
    assert lines(BOOSTED, 0.08, 15, "egl") == pytest.approx(egl)
    assert lines(BOOSTED, 0.08, 15, "hgl") == pytest.approx(egl - [0, *[wide] * 4, narrow, narrow, 0])
    assert evaluate("PIPELINE_HL", (BOOSTED, 0.08)) == pytest.approx(40 - egl[-1])
    assert evaluate("PIPELINE_Q", (BOOSTED, 15, egl[-1])) == pytest.approx(0.08, rel=1e-10)


@pytest.mark.parametrize("flow", [0.2, 0.05, 0.02, 0, -0.1])
def test_flow_comes_back_whichever_end_feeds_the_offtake(flow):
    profile = plain(0, 0, 0, offtake=[None, 0.05, None])
    assert evaluate("PIPELINE_Q", (profile, 50, lines(profile, flow, 50, "egl")[-1])) == pytest.approx(flow, abs=1e-10)


def test_the_flow_unit_reaches_offtakes_but_a_flow_column_is_not_one():
    assert lines(plain(0, 0, offtake=[20, None]), 50, 9, "flow", "flow=L/s") == pytest.approx([30, 30])
    assert lines(plain(0, 0, Flow=[20, 20], Head=[5, 5]), 0, 9, "egl") == [9, 9]


def test_notes():
    notes = lines(plain(90, 101, 95, 109, 112, 0, 50, pressure_rating=["9 bar"] * 7), 0, 100, "note")
    assert notes == [
        "",
        "pipe above HGL; high point: air valve",
        "low point: washout",
        "pipe more than 8 m above HGL: air lock",
        "vapour pressure: the water column breaks; high point: air valve",
        "pressure exceeds rating; low point: washout",
        "",
    ]
    assert lines(plain(90, 0, pressure_rating=["9 bar", None]), 0.25, 100, "note") == [
        "velocity above 3 m/s from here",
        "static pressure exceeds rating",
    ]
    assert lines(plain(0, 0), 0.01, 9, "note")[0] == "velocity below 0.6 m/s from here"


def test_both_pipes_are_judged_where_the_class_changes():
    profile = plain(90, 0, 0, pressure_rating=["6 bar", "16 bar", None])
    assert ["rating" in note for note in lines(profile, 0.1, 100, "note")] == [False, True, False, False]


def test_a_broken_siphon_is_warned_of_in_only_its_own_cell():
    verdicts = check("PIPELINE_Q", (plain(90, 105, 80), [[120], [100]], [[110], [85]]))
    assert verdicts[0] == ["OK"] and "row 2: the pressure falls to vapour pressure" in verdicts[1][0]


@pytest.mark.parametrize(
    ("profile", "words"),
    [
        ([*plain(0, 0), [999.5, 0, None, None]], "row 3: station steps back from 1000 m to 999.5 m"),
        (plain(0, 0, roughness=[None, 1e-4]), "row 2: give only one"),
        ([["station", "elevation", "diameter"], [0, 0, 0.3], [9, 0, None]], "row 1: give a roughness"),
        ([["station", "elevation", "c"], [0, 0, 130], [9, 0, None]], "row 1: the first row needs a diameter"),
        (plain(0, 0, 0, length=[None, 1050, 1020]), "row 3: the last row has a length"),
        (plain(0, 0, fittings=[None, "exit"], K=[None, 1]), "row 2: give fittings or a K"),
        (plain(0, 0, pump_head=[5, None]), "row 1: the water would run backwards"),
    ],
)
def test_a_bad_profile_names_its_row(profile, words):
    assert words in evaluate("PIPELINE_Q", (profile, 10, 20)).why


def test_a_k_column_counts_beside_a_fittings_column():
    apart = evaluate("PIPELINE_HL", (plain(0, 0, Fittings=["entrance", None], K=[None, 4]), 0.1))
    assert apart == evaluate("PIPELINE_HL", (plain(0, 0, Fittings=[0.5, 4]), 0.1))


def test_a_steep_line_is_warned_of_until_it_has_lengths():
    assert "steep" in check("PIPELINE_HL", (plain(400, 0), 0.1))
    assert check("PIPELINE_HL", (plain(400, 0, length=[1077, None]), 0.1)) == "OK"


def test_two_sizes_just_use_the_head():
    sizes = [["NPS 8 sch 40", "NPS 4 sch 40", None, "NPS 6 sch 40"]]

    def design(flow):
        return evaluate("PIPELINE_SIZE", (flow, 20, 2000, "commercial steel", sizes, "10%"))

    found = {name: value for name, value, _ in design(0.03)}
    parts = [(found[f"{size}_diameter"], found[f"{size}_length"]) for size in ("large", "small")]
    lost = 1.1 * sum(evaluate("DARCY_HL", (0.03, *part, "commercial steel")) for part in parts)
    assert lost + found["spare_head"] == pytest.approx(20) and 0 < found["spare_head"] < 0.02
    assert parts[0][0] > found["required_diameter"] > parts[1][0] > 0.15 and parts[0][1] + parts[1][1] == 2000
    short = 1.1 * evaluate("DARCY_HL", (0.3, "NPS 8 sch 40", 2000, "commercial steel")) - 20
    assert f"too small: it is short of head by {short:.4g} m" in design(0.3).why
    ample = {name: value for name, value, _ in design(0.003)}
    assert (ample["large_length"], ample["small_length"]) == (2000, 0) and 0 < ample["spare_head"] < 20


def test_pressures_of_another_fluid_need_its_density():
    assert "give density too" in check("PIPELINE_HGL", [BOOSTED, 0.05, 30, "0.36 cSt"])
    hot = [BOOSTED, 0.05, 30, "water 80 C"]
    assert evaluate("PIPELINE_HGL", hot) == evaluate("PIPELINE_HGL", [*hot, "water 80 C"])
    assert "density" not in check("PIPELINE_HGL", [BOOSTED, 0.05, 30, "water 80 C", "water 80 C"])
