import math

import pytest

from xlhydro.formulas import check, evaluate

NOTCH = 8 / 15 * 0.6 * math.sqrt(2 * 9.80665)


def solve(*args):
    return evaluate("HYDRO_SOLVE", args)


def why(*args):
    return check("HYDRO_SOLVE", args)


def test_it_broadcasts_over_targets_and_arguments():
    grid = solve("VNOTCH_Q", [[0.1], [None], ["20 L/s"]], "?", [[90, 60]], 0.6)
    expected = [[(q / NOTCH / math.tan(math.radians(a / 2))) ** 0.4 for a in (90, 60)] for q in (0.1, 0.02)]
    assert grid == [pytest.approx(expected[0]), ["", ""], pytest.approx(expected[1])]


def test_many_targets_keep_their_order():
    flows = [0.001 * (1 + row) for row in range(600)]
    heads = solve("VNOTCH_Q", [[flow] for flow in flows], "?", 90, 0.6)
    assert [head for (head,) in heads] == pytest.approx([(flow / NOTCH) ** 0.4 for flow in flows])


def test_target_and_answer_are_in_the_users_units():
    assert solve("VNOTCH_Q", 1000 * NOTCH, "?", 90, 0.6, "head=mm; flow=L/s") == pytest.approx(1000)
    assert solve("VNOTCH_Q", f"{NOTCH} m3/s", "?", 90, 0.6, "US") == pytest.approx(1 / 0.3048)
    assert solve("VNOTCH_Q", NOTCH, 1, "?", 0.6) == pytest.approx(90)


def test_a_negative_answer():
    assert solve("DARCY_HL", -109.279138154, "?", 0.2, 500, 0.00026) == pytest.approx(-0.2, rel=1e-6)


def test_of_two_answers_it_gives_the_smaller_and_names_the_other():
    args = ("MANNING_Q", 0.79, "?", 0.013, 0.001, 1, "circle")
    assert solve(*args) == pytest.approx(0.863473807003)
    assert "0.99 m" in why(*args)


def test_two_answers_either_side_of_a_narrow_peak():
    greatest = evaluate("MANNING_Q", (0.93818121643, 0.013, 0.001, 1, "circle"))
    assert solve("MANNING_Q", greatest * (1 - 1e-8), "?", 0.013, 0.001, 1, "circle") == pytest.approx(0.9381, abs=1e-4)


def test_an_answer_beside_the_edge_of_what_is_possible():
    flow = solve("NORMAL_DEPTH", 0.938, "?", 0.013, 0.001, 1, "circle")
    assert flow == pytest.approx(evaluate("MANNING_Q", (0.938, 0.013, 0.001, 1, "circle")), rel=1e-10)


def test_a_flat_gives_its_end():
    assert solve("VNOTCH_Q", 0, "?") == 0
    assert "any from" in why("VNOTCH_Q", 0, "?")
    # Michaud's formula holds for any wave that is back within the closure: from 2 x 1000 / 5 = 400 m/s.
    assert "any from 400 m/s up" in why("SURGE_PRESSURE", 800_000, "?", 2, 1000, 1000, 5)


@pytest.mark.parametrize(
    "args",
    [("FROUDE", 0, 10, "?", 4), ("HAZEN_HL", 0, 0.1, "?", 500, 130), ("PRESSURE_HEAD", 0, "100 kPa", "?")],
)
def test_a_result_that_only_tends_to_the_target_has_no_answer(args):
    assert solve(*args).code == "#NUM!"


@pytest.mark.parametrize(
    ("args", "code", "reason"),
    [
        (("NORMAL_DEPTH", 0.95, "?", 0.013, 0.001, 1, "circle"), "#NUM!", "from 0 m to 0.9382 m"),
        (("ECON_TRAPEZOID", 6, 10, 0.014, 0.0004, "?", "area"), "#NUM!", "6.982 m2 or more"),
        # With upright sides: A = 8 m2 and R = 1 m, so Q = 8 x 0.02 / 0.016.
        (("MANNING_Q", 5, 2, 0.016, 0.0004, 4, "?"), "#NUM!", "can only be 10 m3/s or more"),
        (("NORMAL_DEPTH", -1, 10, "?", 0.0004, 4, 2), "#NUM!", "can only be 0 m or more"),
        (("VNOTCH_Q", 1e-9, "?"), "#NUM!", "steps past"),
        (("DARCY_HL", 1, 0.1, 0.2, 500, "?", None, None, 0.02), "#NUM!", "does not depend on roughness"),
        (("DARCY_HL", 1, 0.1, "?", 500, "cast irn"), "#N/A", "cast iron"),
        (("DARCY_HL", 1, "?", "?", 500, 0), "#VALUE!", "exactly one"),
        (("DARCY_HL", 1, 0.1, 0.2, 500, 0), "#VALUE!", "exactly one"),
        (("DARCY_HL", "1 kg", "?", 0.2, 500, 0), "#VALUE!", "target"),
        (("DARCY_HL", None, "?", 0.2, 500, 0), "#VALUE!", "target is blank"),
        (("ECON_TRAPEZOID", 1, "?", 0.014, 0.0004), "#VALUE!", "output must name"),
        (("FLOW_REGIME", 1, "?"), "#VALUE!", "does not give a number"),
        (("HYDRO_VERSION", 1), "#VALUE!", "does not give one number"),
    ],
)
def test_refusals(args, code, reason):
    error = solve(*args)
    assert error.code == code and reason in error.why, error
    assert why(*args) == error.why


def test_the_warnings_of_the_solved_formula_are_passed_on():
    assert "cling" in why("VNOTCH_Q", 1e-4, "?", 90, 0.6)
    assert why("VNOTCH_Q", 0.02, "?") == "OK"
