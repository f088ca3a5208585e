"""A bad cell among a street's inlets withholds only the results that depend on it."""

import pytest

from tests.support.calls import columns, report
from xlhydro.cells.values import CellError
from xlhydro.formulas import evaluate
from xlhydro.formulas.drainage.street import TWO_GRATES

# Two sound values for each column. The first is the one that every row has, unless it says otherwise.
VALUES = {
    "runoff": (0.03, 0.2),
    "slope": (0.02, 0),
    "cross_slope": (0.03, 0.015),
    "inlet_type": ("grate", "curb"),
    "length": (0.6, 1.1),
    "width": (0.5, 0.3),
    "grate": ("reticuline", "curved vane"),
    "curb_length": (1.2, 3),
    "height": (0.12, 0.05),
    "local_depression": (0, 0.05),
    "clogging": (0, 0.4),
    "splash_velocity": (2, 0.1),
    "opening_ratio": (0.8, 0.1),
}
REF = CellError("#REF!")
LIMITS = [["Manning's n", 0.016], ["gutter width", 0.6], ["curb height", 0.5], ["allowable bypass", 1]]
ROOMY, NARROW = ([*LIMITS, ["allowable spread", spread]] for spread in (15, 1))


def street(row=None, kind="grate", **changes):
    """Five inlets of one kind, the third of them in a sag."""
    usual = {name: values[0] for name, values in VALUES.items()} | {"inlet_type": kind}
    rows = [{"label": label} | usual | ({"slope": 0} if label == "C" else {}) for label in "ABCDE"]
    return [list(rows[0]), *(list((it | changes if at == row else it).values()) for at, it in enumerate(rows, 1))]


def shown(inlets, *names):
    table = columns("STREET_STUDY", inlets, ROOMY, "inlets")
    return tuple("".join("." if cell == "" else "x" for cell in table[name]) for name in names)


@pytest.mark.parametrize(
    ("row", "column", "flow", "spread", "bypass"),
    [
        (1, "runoff", "...xx", "...xx", "..xxx"),
        (2, "slope", "xx.xx", "x..xx", "x.xxx"),
        (2, "clogging", "xx.xx", "xx.xx", "x.xxx"),
        (3, "slope", "xxx..", "xx...", "xx..."),
        (3, "length", "xxxxx", "xx.xx", "xxxxx"),
        (5, "inlet_type", "xxxxx", "xxxxx", "xxxx."),
        (2, "height", "xxxxx", "xxxxx", "xxxxx"),
    ],
)
def test_a_bad_cell_reaches_down_the_street_as_far_as_a_sag(row, column, flow, spread, bypass):
    inlets = street(row, **{column: REF})
    assert shown(inlets, "flow", "spread", "bypass") == (flow, spread, bypass)
    checks = report("STREET_STUDY", inlets, ROOMY, "checks")
    [[widest, last]] = evaluate("STREET_STUDY", [inlets, ROOMY, "results", [["max spread", "bypass at last inlet"]]])
    assert isinstance(widest, float) == (checks["Spread"] == "OK") == (checks["Depth"] == "OK") == ("." not in spread)
    assert isinstance(last, float) == (checks["Bypass"] == "OK") == bypass.endswith("x")
    assert "." not in spread + bypass or checks["Inlets"] != "OK"
    assert evaluate("STREET_STUDY", [inlets, ROOMY, "verdict"]).startswith(f"Not OK. Inputs: Inlets row {row}: ")


@pytest.mark.parametrize("kind", ["grate", "curb", "combination", "slotted"])
@pytest.mark.parametrize("row", [1, 3])
def test_whatever_is_shown_is_the_same_for_any_value_of_the_bad_cell(row, kind):
    def parts(**cell):
        return (evaluate("STREET_STUDY", [street(row, kind, **cell), ROOMY, part]) for part in ("inlets", "results"))

    for column, values in VALUES.items():
        table, results = parts(**{column: "?"})
        for value in values:
            sound_table, sound_results = parts(**{column: value})
            for cells, sound in zip(table, sound_table, strict=True):
                assert all(cell in ("", other) for cell, other in zip(cells, sound, strict=True)), (column, value)
            assert isinstance(results, CellError) or all(each in sound_results for each in results), (column, value)


def test_a_limit_that_a_known_inlet_breaks_still_fails():
    assert evaluate("STREET_STUDY", [street(4, runoff=REF), NARROW, "checks", "Spread"]).startswith("Too wide at inlet")


def test_a_bad_label_leaves_the_numbers_and_names_its_inlet_by_row():
    def study(row, part, *output):
        inlets = [list(each) for each in TWO_GRATES]
        inlets[row][0] = REF
        return evaluate("STREET_STUDY", [inlets, NARROW, part, *output])

    spread, inlet = study(1, "results", [["max spread", "inlet with max spread"]])[0]
    assert (spread, inlet.code) == (pytest.approx(1.83, rel=0.01), "#REF!")  # HEC-22's example of inlet spacing.
    assert study(1, "checks", "Spread").startswith("Too wide at inlet in row 1:")
    assert study(2, "results", "inlet with max spread") == "A"
    assert study(2, "verdict").startswith("Not OK. Inputs: Inlets row 2: label ")


def test_the_formula_still_refuses_a_bad_cell():
    assert evaluate("STREET_INLETS", [street(2, height=REF), 0.016]).code == "#REF!"
