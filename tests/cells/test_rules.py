"""The rules that every formula follows, shown on the headline ones."""

from datetime import datetime

import numpy as np
import pytest

from xlhydro.cells.values import MAX_RESULT_CELLS, CellError
from xlhydro.formulas import check, evaluate

PIPE = (0.2, 0.2, 500, 0.00026)
LOSS = pytest.approx(109.279138154, rel=1e-6)
FOOT = 0.3048


def darcy(*args):
    return evaluate("DARCY_HL", args)


def assert_error(result, code, *words):
    assert isinstance(result, CellError) and result.code == code, result
    assert all(word in result.why for word in words), result.why


class TestUnits:
    def test_us_units_are_exact_conversions(self):
        in_feet = darcy(0.2 / FOOT**3, 0.2 / FOOT, 500 / FOOT, 0.00026 / FOOT, "us")
        assert in_feet * FOOT == LOSS

    def test_they_may_follow_the_last_argument_used(self):
        assert darcy(*PIPE, "US") == darcy(*PIPE, None, "US") == darcy(*PIPE, None, None, None, "US") != darcy(*PIPE)

    def test_overrides_by_argument_and_output_name(self):
        assert darcy(200, 200, 500, 0.26, "flow=L/s; Diameter = mm, roughness=mm; head loss=km") * 1000 == LOSS

    def test_result_wins_over_the_output_name(self):
        assert darcy(*PIPE, "head_loss=km; result=mm") / 1000 == LOSS

    def test_text_keeps_its_own_unit(self):
        assert darcy("200 L/s", "0.2 m", "0.5 km", "cast iron", "US; result=m") == LOSS

    def test_a_name_that_another_formula_uses_is_ignored(self):
        assert darcy(*PIPE, "width=in; depth=mm") == LOSS

    def test_result_leaves_a_plain_number_alone(self):
        assert evaluate("ECON_TRAPEZOID", (10, 0.014, 0.0004, 2, "side_slope", "result=mm")) == 2

    def test_a_default_does_not_change_with_them(self):
        assert evaluate("VNOTCH_Q", (0.2, None, 0.6, "angle=rad")) == evaluate("VNOTCH_Q", (0.2, 90, 0.6))

    @pytest.mark.parametrize(
        ("units", "words"),
        [
            ("US; diamter=in", ["diamter", "did you mean diameter"]),
            ("diameter=gpm", ["diameter", "a flow"]),
            ("result=gpm", ["head_loss", "a flow"]),
            ("width=parsec", ["parsec"]),
            ("US; SI", ["both"]),
            ("flow=gpm; flow=cfs", ["two different"]),
            ("imperial", ['"SI", "US"']),
            (0, ["count the commas"]),
            ([["US"], ["SI"]], ["one cell"]),
        ],
    )
    def test_bad_units_are_refused(self, units, words):
        assert_error(darcy(*PIPE, None, None, None, units), "#VALUE!", *words)

    def test_they_must_come_last(self):
        assert_error(darcy(*PIPE, "US", 0.5), "#VALUE!", "last argument")
        assert_error(darcy(*PIPE, 1e-6, 0, 0.02, "US", 1), "#VALUE!")

    def test_a_coefficient_is_not_taken_for_units(self):
        assert darcy(*PIPE, None, "K=0.5") == darcy(*PIPE, None, 0.5)


class TestNames:
    @pytest.mark.parametrize("name", ["cast iron", " CAST  IRON ", "Cast-Iron", "castiron", "iron, cast"])
    def test_case_and_spacing_do_not_matter(self, name):
        assert darcy(0.2, 0.2, 500, name) == LOSS

    def test_a_near_match_is_offered_and_not_used(self):
        assert_error(darcy(0.2, 0.2, 500, "cast irn"), "#N/A", "roughness", '"cast iron"')

    def test_water_at_a_temperature(self):
        # IAPWS: 1.1221e-6 m2/s at 60 F.
        assert darcy(*PIPE, "water 60 F") == pytest.approx(darcy(*PIPE, 1.1221e-6), rel=1e-5)
        assert darcy(*PIPE, "Water at 20") == darcy(*PIPE)
        assert_error(darcy(*PIPE, "water 120 C"), "#NUM!", "viscosity", "100 C")
        assert_error(darcy(*PIPE, "oil"), "#N/A", "viscosity")

    def test_a_stock_pipe(self):
        assert darcy(0.005, "NPS 1-1/2 sch 40", 50, 0) == pytest.approx(darcy(0.005, "1.610 in", 50, 0), rel=0.01)


class TestRanges:
    def test_a_column_by_a_row_is_a_grid(self):
        flows, diameters = [0.1, "50 L/s", 0.3], [0.2, "NPS 6"]
        grid = darcy([[flow] for flow in flows], [diameters], 500, "pvc")
        assert grid == [[pytest.approx(darcy(q, d, 500, "pvc"), rel=1e-13) for d in diameters] for q in flows]

    def test_a_row_stays_a_row(self):
        assert darcy([[0.2, 0.0]], *PIPE[1:]) == [[LOSS, 0]]

    def test_a_bad_row_spoils_only_itself(self):
        rows = darcy(0.2, [[0.2], [-1], ["wide"], [CellError("#REF!")], [0.0004], [True], [0.2]], 500, 0.00026)
        assert [getattr(cell, "code", cell) for (cell,) in rows] == [
            *(LOSS, "#NUM!", "#VALUE!", "#REF!", "#NUM!", "#VALUE!", LOSS)
        ]

    def test_a_blank_row_stays_blank_and_a_half_blank_row_is_an_error(self):
        (full,), (blank,), (half,) = darcy([[0.2], [None], [0.2]], [[0.2], [" "], [""]], 500, 0.00026)
        assert (full, blank) == (LOSS, "")
        assert_error(half, "#VALUE!", "diameter is blank")

    def test_an_unused_row_of_a_grid_stays_blank(self):
        assert darcy([[0.2], [None]], [[0.2, None]], 500, 0.00026) == [[LOSS, ""], ["", ""]]

    def test_a_blank_option_takes_its_default_row_by_row(self):
        rows = evaluate("VNOTCH_Q", ([[0.2], [1]], 90, [[None], [0.6]]))
        assert rows == [[pytest.approx(0.0246886596, rel=1e-6)], [pytest.approx(1.41718097645)]]

    def test_rows_may_differ_in_every_choice(self):
        shapes = [2, "circle", "box 3", "1 & 2", None, "box 2.5", 0.5, "parabola 1"]
        rows = evaluate("NORMAL_DEPTH", ([[10]] * len(shapes), 0.014, 0.0004, 4, [[shape] for shape in shapes]))
        assert rows == [[pytest.approx(evaluate("NORMAL_DEPTH", (10, 0.014, 0.0004, 4, shape)))] for shape in shapes]

    def test_ranges_of_different_lengths_are_refused(self):
        assert_error(darcy([[0.1], [0.2]], [[0.1], [0.2], [0.3]], 500, 0), "#VALUE!", "flow is 2 by 1", "diameter is 3")

    def test_a_long_range_keeps_its_order(self):
        heads = np.linspace(0.01, 1, 40_000)
        flows = evaluate("VNOTCH_Q", (heads, 90, 0.6))
        np.testing.assert_allclose(np.ravel(flows), 1.41718097645 * heads**2.5, rtol=1e-10)

    def test_unit_text_in_a_range_reads_as_it_does_alone(self):
        texts = ["5 L/s", "5l/s", "5", "5 gpm", "1,5 L/s", "1,200 gpm", "5 m", "5%", "5e", "5e-3", "5 ml/d", "-5 cfs"]
        for text, (got,) in zip(texts, darcy([[text] for text in texts], *PIPE[1:], "US"), strict=True):
            alone = darcy(text, *PIPE[1:], "US")
            assert got == (alone if isinstance(alone, CellError) else pytest.approx(alone, rel=1e-13))

    @pytest.mark.parametrize("text", ["50%", "2", "60 deg", "2 m", "1e0"])
    def test_text_with_a_meaning_of_its_own_is_not_read_as_a_plain_quantity(self, text):
        for name, before, after in [
            ("NORMAL_DEPTH", (10, 0.014, 0.0004, 4), ()),
            ("ECON_TRAPEZOID", (10, 0.014, 0.0004), ("depth",)),
            ("DARCY_HL", (*PIPE, None), ()),
            ("HYDRO_CONVERT", (), ("mm",)),
        ]:
            alone = evaluate(name, (*before, text, *after))
            expected = alone if isinstance(alone, CellError) else pytest.approx(alone)
            assert evaluate(name, (*before, [[text], [text]], *after)) == [[expected], [expected]]


class TestErrors:
    @pytest.mark.parametrize("flow", [None, "", True, datetime(2024, 1, 2), "5 m", "much"])
    def test_unreadable_input(self, flow):
        assert_error(darcy(flow, *PIPE[1:]), "#VALUE!", "flow")

    def test_an_error_propagates_with_its_reason(self):
        assert_error(darcy(CellError("#DIV/0!"), *PIPE[1:]), "#DIV/0!", "flow")
        assert_error(darcy(CellError("#NUM!", "from upstream"), *PIPE[1:]), "#NUM!", "from upstream")

    def test_zero_is_not_replaced_by_a_default(self):
        assert_error(darcy(*PIPE, 0), "#NUM!", "viscosity is 0")
        assert_error(evaluate("VNOTCH_Q", (0.2, 90, 0)), "#NUM!", "cd is 0")

    def test_a_percentage_without_its_sign(self):
        assert_error(evaluate("PUMP_POWER", (0.05, 30, 75)), "#NUM!", '"75%"')

    def test_still_water_is_no_error(self):
        assert darcy(0, *PIPE[1:]) == evaluate("VNOTCH_Q", (-0.1,)) == evaluate("NORMAL_DEPTH", (0, 0.01, 0.01, 1)) == 0

    def test_the_reason_is_in_the_users_units_and_its_advice_works(self):
        pipe = (0.013, 0.001, 12, "circle", "US; flow=gpm; width=in")
        error = evaluate("NORMAL_DEPTH", (1000, *pipe))
        assert_error(error, "#NUM!", "flow 1000 gpm", "15.5 in or more")
        assert evaluate("NORMAL_DEPTH", (1000, 0.013, 0.001, 15.5, *pipe[3:])) > 0


class TestChecks:
    def test_a_sound_call_is_ok(self):
        assert check("DARCY_HL", PIPE) == "OK"

    def test_slips_of_unit_are_warned_of(self):
        verdict = check("DARCY_HL", (0.2, 15, 500, 0.26))
        assert "diameter 15 m" in verdict and "roughness 0.26 m" in verdict

    def test_the_other_depth_is_named(self):
        assert "0.99 m" in check("NORMAL_DEPTH", (0.79, 0.013, 0.001, 1, "circle"))

    def test_hydro_check_broadcasts(self):
        ok, blank, error, warning = evaluate("HYDRO_CHECK", ("vnotch_q", [[0.2, None, "x", 0.02]], 90, "SI"))[0]
        assert (ok, blank) == ("OK", "")
        assert "not a number" in error and "below" in warning

    def test_hydro_check_of_an_unknown_formula(self):
        assert_error(evaluate("HYDRO_CHECK", ("DARCY_LH", 1)), "#N/A", "DARCY_HL")


class TestSeveralResults:
    CANAL = (0.014, 0.0004, 1.5)

    def test_a_table_of_name_value_and_unit(self):
        table = evaluate("ECON_TRAPEZOID", (10, *self.CANAL, "result=mm"))
        rows = {name: rest for name, *rest in table}
        assert rows["width"] == [pytest.approx(1129.94681899), "mm"]
        assert rows["area"][1] == "m2"

    def test_one_output_broadcasts(self):
        rows = evaluate("ECON_TRAPEZOID", ([[10], [10 * 2 ** (8 / 3)]], *self.CANAL, "Width"))
        assert rows == [[pytest.approx(1.12994681899)], [pytest.approx(2 * 1.12994681899)]]

    def test_a_range_needs_an_output(self):
        assert_error(evaluate("ECON_TRAPEZOID", ([[1], [2]], *self.CANAL)), "#VALUE!", "output")

    def test_an_unknown_output(self):
        assert_error(evaluate("ECON_TRAPEZOID", (10, *self.CANAL, "dept")), "#N/A", '"depth"')


class TestLimits:
    def test_a_whole_column_is_handled(self):
        rows = darcy([[0.2]] + [[None]] * (2**20 - 1), *PIPE[1:])
        assert (len(rows), rows[0], rows[-1]) == (2**20, [LOSS], [""])

    def test_too_large_a_grid_is_refused(self):
        assert_error(darcy([[0.2]] * 3000, [[0.2] * 3000], 500, 0), "#VALUE!", f"{MAX_RESULT_CELLS:,}")

    def test_a_range_full_of_unknown_names_gets_suggestions_only_at_first(self):
        rows = darcy(0.2, 0.2, 500, [["cast irn" + " " * row] for row in range(300)])
        assert_error(rows[0][0], "#N/A", "did you mean")
        assert_error(rows[-1][0], "#N/A", "HYDRO_LIST")
        assert_error(darcy(0.2, 0.2, 500, "cast irn"), "#N/A", "did you mean")

    def test_too_long_a_text_is_refused(self):
        assert_error(darcy(*PIPE, None, "exit; " * 1000), "#VALUE!", "characters")
