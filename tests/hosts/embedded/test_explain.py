import gc
from datetime import datetime

import pytest

from tests.support.books import notch_flow
from xlhydro.cells.values import CellError
from xlhydro.formulas import check
from xlhydro.hosts.embedded.engine import Engine
from xlhydro.hosts.embedded.single_formula import explain, references

VALUE, NUM, NA = CellError("#VALUE!"), CellError("#NUM!"), CellError("#N/A")
NEGATIVE_N = check("NORMAL_DEPTH", [10, -1, 0.001, 4])


def test_references_are_listed_as_written():
    formula = "=LET(x,'My sheet'!$A$1:B2,SUM(x,Flow,A:A,\"C3\",{1,2},A1#,_xlfn.ANCHORARRAY(D4),Flow,TRUE))"
    assert references(formula) == ["'My sheet'!$A$1:B2", "Flow", "A:A", "A1#", "D4#"]
    assert references("=SUM(") == references("") == []


@pytest.mark.parametrize(
    "formula",
    [
        "={}",
        "=2*ROUND({},2)+1",
        "=IF(A1>0,{},NORMAL_DEPTH(-5,1,1,1))",
        "=IFERROR(NORMAL_DEPTH(-5,1,1,1),0)+{}",
        "=SUM(1,{})",
        "=INDEX({},3,2)",
        "=VNOTCH_Q({})",
        '="depth "&TEXT({},"0.00")',
    ],
)
def test_the_call_that_really_failed_is_found(formula):
    assert explain(formula.format("[1]!NORMAL_DEPTH(A1,n,0.001,4)"), {"A1": 10, "n": -1}, NUM) == NEGATIVE_N


def test_each_row_of_an_array_has_its_own_reason():
    heads = {"A1:A4": [[0.1], ["two"], [None], ["3 kg"]]}
    shown = [notch_flow(0.1), VALUE, "", VALUE]
    said = [explain("=VNOTCH_Q(A1:A4,90,0.6)", heads, cell, (row, 0)) for row, cell in enumerate(shown)]
    assert said == ["OK", check("VNOTCH_Q", ["two"]), "OK", check("VNOTCH_Q", ["3 kg"])]
    assert explain("=INDEX(VNOTCH_Q(A1:A4),4)", heads, VALUE) == said[3]
    assert explain("=SUM(VNOTCH_Q(A1:A4))", heads, VALUE) == said[1]
    assert "more cells" in explain("=VNOTCH_Q(A1:A4)", heads, NA, (4, 0))


@pytest.mark.parametrize(
    ("formula", "values", "place"),
    [
        ("=VNOTCH_Q($B$3)", {"$B$3": NUM}, "B3"),
        ("=VNOTCH_Q(2*Head)", {"Head": NUM}, "Head"),
        ("=SUM('My data'!B2:B4)", {"'My data'!B2:B4": [[1], [2], [NUM]]}, "'My data'!B4"),
        ("=IFERROR(A1,0)+A2", {"A1": NUM, "A2": NUM}, "A2"),
    ],
)
def test_an_error_from_another_cell_names_it(formula, values, place):
    assert f"comes from {place};" in explain(formula, values, NUM)


def test_warnings_are_those_of_the_calls_that_count():
    warning = check("VNOTCH_Q", [0.2, 90, 6])
    assert warning != "OK"
    assert explain("=VNOTCH_Q(0.2,90,A1)*2", {"A1": 6}, 2 * notch_flow(0.2, 6)) == warning
    assert explain("=IF(TRUE,1,VNOTCH_Q(0.2,90,6))", {}, 1) == "OK"
    assert explain("=INDEX(VNOTCH_Q(0.2,90,{0.6;6}),1)", {}, notch_flow(0.2)) == "OK"
    assert warning in explain("=SUM(VNOTCH_Q(0.2,90,{0.6;6}))", {}, notch_flow(0.2, 6.6))


def test_a_hidden_failure_is_told():
    assert NEGATIVE_N in explain('=IFERROR(NORMAL_DEPTH(10,-1,0.001,4),"")', {}, "")


def test_blanks_and_dates_reach_the_function_as_they_are():
    assert explain("=VNOTCH_Q(A1)", {"A1": None}, VALUE) == check("VNOTCH_Q", [None])
    assert "date" in explain("=VNOTCH_Q(A1)", {"A1": datetime(2024, 1, 2)}, VALUE)


@pytest.mark.parametrize(
    ("formula", "values", "shown"),
    [
        ("=VNOTCH_Q(0.2)", {}, 99.0),
        ("=VNOTCH_Q(0.2)", {}, NUM),
        ('=VNOTCH_Q("x")', {}, 1.0),
        ("=VNOTCH_Q(A1)", {}, VALUE),
        ("=VNOTCH_Q(OFFSET(A1,1,0))", {"A1": 1}, VALUE),
        ("=VNOTCH_Q(ROW())", {}, 1.0),
        ("=VNOTCH_Q(", {}, VALUE),
    ],
)
def test_what_cannot_be_reproduced_is_not_explained(formula, values, shown):
    assert "HYDRO_CHECK" in explain(formula, values, shown)


def test_a_blocked_spill_says_how_much_room_it_needs():
    assert "3 by 1" in explain("=VNOTCH_Q({0.1;0.2;0.3})", {}, CellError("#SPILL!"))


def test_constants():
    assert explain("", {}, 3.0) == "OK"
    assert "no formula" in explain("", {}, NA)


def test_nothing_is_kept_between_calls():
    def engines():
        gc.collect()
        return sum(type(thing) is Engine for thing in gc.get_objects())

    before = engines()
    explain("=ROUND(VNOTCH_Q(A1),2)", {"A1": "x"}, VALUE)
    assert engines() == before


@pytest.mark.parametrize("verdict", ["Not OK. Pressure: it is too high", "No results. Flow is empty"])
def test_a_cell_that_repeats_a_failing_verdict_is_not_ok(verdict):
    assert explain("=A8", {"A8": verdict}, verdict) == verdict
    assert explain('=IF(ISERROR(HYDRO_VERSION()),"",A8)', {"A8": verdict}, verdict) == verdict
    assert explain("=A8", {"A8": "OK: every check passes"}, "OK: every check passes") == "OK"
