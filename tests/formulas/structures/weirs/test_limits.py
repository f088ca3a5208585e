"""Each published limit is quiet at its edge and speaks just past it; what is impossible is refused by name."""

import pytest

from xlhydro.cells.values import CellError
from xlhydro.formulas import check, evaluate

_ = None
BOX = [["height", "width"], [0, 1], [0.5, 1]]

# A rating, its arguments with one pair (at the limit, past it), and what is said past it.
LIMITS = [
    ("VNOTCH", (("0.2 ft", 0.06),), "cling"),
    ("VNOTCH", (("1.25 ft", 0.39),), "calibrated"),
    ("VNOTCH", (0.2, (100, 101)), "25 to 100"),
    ("VNOTCH", (0.2, (25, 24)), "25 to 100"),
    ("VNOTCH", (0.1, 90, _, (0.45, 0.44)), "crest_height 0.44 m is below 0.45 m"),
    ("VNOTCH", (0.3, 90, _, (0.75, 0.74)), "0.4 of the crest height"),
    ("VNOTCH", (0.1, 90, _, _, (0.9, 0.89)), "channel_width 0.89 m is below 0.9 m"),
    ("VNOTCH", (0.3, 30, _, _, (1.5, 1.49)), "a fifth of the channel"),
    ("VNOTCH", (0.3, 90, _, _, (1.8, 1.79)), "side clearance, 0.595 m"),
    ("VNOTCH", (0.2, 90, _, _, _, ("-0.2 ft", -0.05)), "ventilated"),
    ("RECT_WEIR", ((0.3, 0.31), 0.9), "a third of the width"),
    ("RECT_WEIR", ((0.3, 0.31), 1.8, _, 4), "a third of the width"),
    ("RECT_WEIR", (0.2, 1, _, 2, _, (0.4, 0.39)), "twice the head"),
    ("RECT_WEIR", (0.2, 1, _, 2, _, _, (1.8, 1.79)), "side clearance"),
    ("RECT_WEIR", (0.2, 1, _, 0, _, _, (1, 2)), "contractions is 0"),
    ("THIN_PLATE", ((0.03, 0.029), 1, 0.5), "cling"),
    ("THIN_PLATE", (0.1, (0.15, 0.14), 0.5), "width 0.14 m is below"),
    ("THIN_PLATE", (0.1, 1, (0.1, 0.09)), "crest_height 0.09 m is below"),
    ("THIN_PLATE", ((1, 1.01), 1, 0.5), "H/P"),
    ("THIN_PLATE", (0.2, 0.5, 0.5, (1, 0.9)), "kb is unconfirmed"),
    ("THIN_PLATE", ((0.5, 0.51), 1, 0.5, _, "rehbock"), "H/P"),
    ("THIN_PLATE", ((0.75, 0.76), 1, 2, _, "rehbock"), "the most for Rehbock"),
    ("THIN_PLATE", (0.1, (0.3, 0.29), 0.5, _, "rehbock"), "the least for Rehbock"),
    ("TRAP_WEIR", (0.2, 0.5, 1, _, _, (1.7, 1.69)), "side clearance"),
    ("CIPOLLETTI", ((0.3, 0.31), 0.9), "a third of the width"),
    ("CIPOLLETTI", (0.2, 1, _, (0.4, 0.39)), "twice the head"),
    ("CIPOLLETTI", (0.2, 1, _, _, (1.9, 1.89)), "side clearance"),
    ("BROAD_WEIR", ((0.08, 0.079), 1, _, 1), "friction"),
    ("BROAD_WEIR", ((1.5, 1.51), 1, _, 1), "springs clear"),
    ("BROAD_WEIR", ((0.35, 0.36), 1, _, _, 0.65), "0.35 of the upstream depth"),
    ("OGEE", (2, 10, _, _, (0, 0.1)), "tailwater is above the crest"),
    ("OGEE", (2, 10, _, (10, 2)), "approach velocity head"),
    ("SUTRO", ((0.1, 0.09), 0.5, 0.1), "not yet proportional"),
    ("COMPOUND_WEIR", ((0.5, 0.51), BOX), "top of the outline"),
    ("SUBMERGED_WEIR", (1, (0.9, 0.91), 3), "91% of the head"),
    ("PARSHALL", (("0.1 ft", "0.09 ft"), "6 in"), "narrower"),
    ("PARSHALL", (("1.5 ft", "1.51 ft"), "6 in"), "wider"),
    ("PARSHALL", (("3.75 ft", "3.8 ft"), "10 ft"), "wider"),
    ("PARSHALL", (0.3, ("18 in", "20 in")), "not a standard size"),
    ("ORIFICE", ((0.2, 0.19), 0.2), "less than the diameter"),
    ("ORIFICE", ((0.2, 0.09), 0.2), "part full"),
]


@pytest.mark.parametrize(("name", "args", "said"), LIMITS)
def test_a_limit_is_warned_of_by_both_twins(name, args, said):
    for side in (0, 1):
        head, *rest = (arg[side] if isinstance(arg, tuple) else arg for arg in args)
        flow = evaluate(f"{name}_Q", (head, *rest))
        for verdict in (check(f"{name}_Q", (head, *rest)), check(f"{name}_H", (flow, *rest))):
            assert said in verdict if side else verdict == "OK"


@pytest.mark.parametrize(
    ("name", "args", "site"),
    [
        ("VNOTCH_Q", (0.3, 90, _), (0.2, 0.7, 0)),
        ("RECT_WEIR_Q", (0.3, 1, _, 2, _), (0.2, 1.2, 0)),
        ("THIN_PLATE_Q", (0.3, 1, 0.5, _, _), (0,)),
        ("TRAP_WEIR_Q", (0.3, 1, 1, _), (0.2, 1.7, 0)),
        ("CIPOLLETTI_Q", (0.3, 1, _), (0.2, 1.2, 0)),
        ("BROAD_WEIR_Q", (0.3, 1, _, _, _), (0.198,)),
        ("OGEE_Q", (2, 10, _, _), (1,)),
        ("SUTRO_Q", (0.3, 0.5, 0.03, _), (0,)),
        ("COMPOUND_WEIR_Q", (0.3, BOX, _), (0,)),
        ("PARSHALL_Q", (0.3, "2 ft"), (0.21,)),
    ],
)
def test_the_checking_arguments_leave_the_flow_alone_until_it_drowns(name, args, site):
    assert evaluate(name, (*args, *site)) == evaluate(name, args) > 0
    for tail, said in ((0.8 * args[0], "tail_head"), (1.1 * args[0], "backwards")):
        error = evaluate(name, (*args, *site[:-1], tail))
        assert error.code == "#NUM!" and said in error.why


@pytest.mark.parametrize(("throat", "limit"), [("3 in", 0.5), ("9 in", 0.6), ("8 ft", 0.7), ("10 ft", 0.8)])
def test_a_drowned_flume_is_never_read_as_free(throat, limit):
    flow = evaluate("PARSHALL_Q", (0.3, throat))
    assert evaluate("PARSHALL_Q", (0.3, throat, 0.3 * limit)) == flow
    assert "drowned" in evaluate("PARSHALL_Q", (0.3, throat, 0.301 * limit)).why
    assert "drowned" in evaluate("PARSHALL_H", (flow, throat, 0.301 * limit)).why


@pytest.mark.parametrize(
    ("name", "args", "said"),
    [
        ("VNOTCH_Q", (0.2, 90, _, _, _, 0.1), "roughly 92.8% of its free flow"),
        ("VNOTCH_Q", (0.5, 90, _, _, 0.9), "less than the 1 m width"),
        ("VNOTCH_H", (-1,), "flow is -1"),
        ("RECT_WEIR_Q", (3, 1, _, 2), "half of width"),
        ("RECT_WEIR_H", (50, 1, _, 2), "half of width"),
        ("RECT_WEIR_Q", (0.3, 2, _, 0, 0.5), "approach_area"),
        ("RECT_WEIR_H", (1, 2, _, 0, 0.3), "approach_area"),
        ("THIN_PLATE_Q", (0.3, 2, 0.5, 1), "channel_width 1 m is less"),
        ("THIN_PLATE_Q", (0.3, 1, 0.5, 2, "rehbock"), "as wide as its channel"),
        ("THIN_PLATE_Q", (6, 1, 0.5), "sill"),
        ("THIN_PLATE_H", (300, 1, 0.5), "sill"),
        ("TRAP_WEIR_H", (1, 0, 0), "no opening"),
        ("BROAD_WEIR_Q", (1, 1, 1.05, _, 0.01), "too low"),
        ("SUBMERGED_WEIR_Q", (0.3, 0.4, 2), "backwards"),
        ("SUBMERGED_WEIR_Q", (0.3, 0.1, 2, _, _, _, 0.8), "two-part"),
        ("SUBMERGED_WEIR_H", (1, 0.5, 2, _, "two-part", 0.3), "approach_area"),
        ("PARSHALL_Q", (0.3, 6), 'nearest is "20 ft"'),
        ("PARSHALL_Q", (0.3, "4 in"), 'nearest is "3 in"'),
        ("COMPOUND_WEIR_Q", (0.3, [["height", "span"], [0, 1], [1, 1]]), "needs two columns"),
        ("COMPOUND_WEIR_Q", (0.3, [["height", "width"], [0, 1], [1, _]]), "row 2: width is blank"),
        ("COMPOUND_WEIR_Q", (0.3, [["height", "width"], [0, 0], [1, 0]]), "no opening"),
        ("COMPOUND_WEIR_Q", (0.3, [["height", "width"], [0, 1], [0, 2]]), "one height"),
        ("COMPOUND_WEIR_Q", (0.3, [["height", "width"], [0, 1], [2, 1], [1, 2], [3, 2]]), "row 3"),
        ("COMPOUND_WEIR_Q", (0.3, "oval 2"), 'like "circle 0.3"'),
        ("COMPOUND_WEIR_Q", (0.3, "parabola 2"), 'like "circle 0.3"'),
        ("COMPOUND_WEIR_Q", (0.3, "circle 0"), "outline size is 0 m"),
        ("COMPOUND_WEIR_H", (4e5, BOX), "thousand times"),
    ],
)
def test_refusals_name_their_cause(name, args, said):
    error = evaluate(name, args)
    assert isinstance(error, CellError) and said in error.why


def test_limits_are_quoted_in_the_users_units():
    assert "head 1 in is below 2.4 in" in check("VNOTCH_Q", (1, "US; head=in"))
    assert "head 1.117 in is below 2.4 in" in check("CIPOLLETTI_H", (0.0956, 1, "US; head=in"))


def test_one_sheet_of_units_reaches_the_related_arguments():
    in_mm = evaluate("SUBMERGED_WEIR_Q", (500, 200, 3, "head=mm"))
    assert in_mm == pytest.approx(evaluate("SUBMERGED_WEIR_Q", (0.5, 0.2, 3)))


def test_a_narrow_crest_is_not_passed_as_free_up_to_a_broad_crests_limit():
    assert "drowns sooner" in check("BROAD_WEIR_Q", [0.6, 2, _, 0.5, _, 0.38])
    assert check("BROAD_WEIR_Q", [0.6, 2, _, [[2], [0.5]], _, [[0.38], [-0.1]]]) == [["OK"], ["OK"]]


def test_a_round_notch_takes_the_unit_of_diameters():
    in_metres = evaluate("COMPOUND_WEIR_Q", [0.15, "circle 0.3"])
    assert evaluate("COMPOUND_WEIR_Q", [0.15, "circle 300", "diameter=mm"]) == pytest.approx(in_metres)


def test_an_ogee_names_the_velocity_head_of_its_whole_approach():
    """2 × 10 × 4^1.5 = 160 m3/s, in a channel 10 m wide and 8 m deep, runs at 2 m/s."""
    assert "about 0.2039 m" in check("OGEE_Q", (4, 10, 2, 4))
