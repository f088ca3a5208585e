import numpy as np
import pytest

from xlhydro.cells import dimensions as dim
from xlhydro.cells.parameters import Parameter, Quantity
from xlhydro.cells.systems import SI, Units
from xlhydro.cells.tables import Series, Table
from xlhydro.cells.values import CellError, Refusal

STATION = Quantity("station", "", dim.LENGTH, also=("chainage", "distance"))
FLOW = Quantity("flow", "", dim.FLOW, at_least=0, usual=(0, 100), default=None, also=("q",))
SURVEY = Table("survey", "", (STATION, FLOW, Parameter("label", "", default=None)))


@pytest.mark.parametrize(
    "header",
    ["Station (km)", "CHAINAGE [km]", "Distance_km", "distance, km", "Station in km", " station\n(km) ", "station/km"],
)
def test_header_spellings(header):
    assert SURVEY.read([[header], [1.5]], Units(us=True))["station"] == [1500]


@pytest.mark.parametrize("header", ["Q [L/s]", "flow_l_s", "Flow L/s", "q_lps"])
def test_compound_units_in_headers(header):
    assert SURVEY.read([["station", header], [0, 5]], SI)["flow"] == [0.005]


def test_blank_rows_are_skipped_and_unknown_columns_left_alone():
    rows = [[None] * 4, ["label", "q_sigma", "Q", "station"], [7, CellError("#REF!"), None, "1+250"]]
    table = SURVEY.read([*rows, ["", "a remark", " ", None], ["=A1", True, "5 L/s", 2]], SI)
    assert table["station"].tolist() == [1250, 2]
    np.testing.assert_array_equal(table["flow"], [np.nan, 0.005])
    assert table["label"] == ["7", "=A1"]
    assert table.where(1) == "survey row 3"


def test_units_apply_to_a_column_with_none_of_its_own():
    table = SURVEY.read([["distance", "flow (m3/s)"], [10, 1]], Units(True, {"flow": "gpm"}))
    assert (table["station"], table["flow"]) == ([3.048], [1])


def test_a_columns_own_name_wins_over_a_synonym():
    assert SURVEY.read([["distance", "station"], [1, 2]], SI)["station"] == [2]


@pytest.mark.parametrize(
    ("rows", "code", "reason"),
    [
        ([[0, 1], [1, 2]], "#VALUE!", "include the header row"),
        ([["station"]], "#VALUE!", "0 rows"),
        ([["chainage", "distance"], [1, 2]], "#VALUE!", "two columns for station"),
        ([["station (kg)"], [1]], "#VALUE!", "a mass"),
        ([["station", "flow"], [0, 1], [None, 1]], "#VALUE!", "survey row 2: station is blank"),
        ([["station", "flow (L/s)"], [0, 1], [None, None], [1, -5]], "#NUM!", "survey row 3: flow is -5 L/s"),
        ([["station"], [CellError("#DIV/0!")]], "#DIV/0!", "survey row 1"),
        (CellError("#REF!"), "#REF!", "survey"),
        (None, "#VALUE!", "survey is blank"),
    ],
)
def test_refusals_name_the_row_or_column(rows, code, reason):
    with pytest.raises(Refusal, match=reason) as refusal:
        SURVEY.read(rows, SI)
    assert refusal.value.error.code == code


def test_a_misspelt_optional_column_and_an_odd_value_are_warned_of():
    table = SURVEY.read([["station", "flow", "lable"], [0, 1, "a"], [1, 500, "b"]], SI)
    odd, misspelt = (warning for _, warning in SURVEY.warnings(table, SI))
    assert "row 2: flow 500 m3/s" in odd
    assert '"lable" was not used' in misspelt


@pytest.mark.parametrize(
    ("header", "warning"),
    [
        ("Consumption (L/s)", "rename it if it is flow"),
        ("Sum of Q", "rename it if it is flow"),
        ("chainage", '"station" gives station'),
        ("Easting (m)", "if it does not matter, leave it out or head it as a note"),
        ("Remarks", None),
    ],
)
def test_an_unused_column_that_may_matter_is_warned_of(header, warning):
    table = SURVEY.read([["station", header], [0, 1]], SI)
    expected = [f'survey column "{header}" was not used: {warning}'] if warning else []
    assert [text for _, text in SURVEY.warnings(table, SI)] == expected


def test_a_series_keeps_its_blanks_in_place():
    flows = Series("flows", "", FLOW)
    np.testing.assert_array_equal(flows.read([[1, None, "2 m3/s"]], Units(False, {"flow": "L/s"})), [0.001, np.nan, 2])
    with pytest.raises(Refusal, match="flows row 2"):
        flows.read([[1], ["x"]], SI)
