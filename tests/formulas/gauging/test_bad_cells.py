"""A bad cell in a gauging study's table withholds only the results that depend on its column."""

import pytest

from xlhydro.cells.values import CellError
from xlhydro.formulas import evaluate

HEADS = [0.08, 0.1, 0.12, 0.14, 0.16, 0.18, 0.2, 0.22, 0.24, 0.26, 0.28, 0.3]
# A 90 degree notch with cd 0.58, read 1% high and 1% low in turn.
UNIT_FLOW = 8 / 15 * 0.58 * (2 * 9.80665) ** 0.5
RUNS = [["date", "head", "flow"]]
RUNS += [[45_000 + day, head, UNIT_FLOW * head**2.5 * 1.01 ** (-1) ** day] for day, head in enumerate(HEADS)]
LOGGER = [["time", "head"], ["2024-03-01 06:00", 0.2], ["2024-03-01 07:00", 0.2], ["2024-03-01 08:00", 0.2]]
NOTCH = [["structure", "V-notch"], ["size", 90], ["gauge zero", 0], ["rating to use", "fitted cd"]]
TOTALS = {"total_volume", "duration", "mean_flow", "peak_flow"}


def spoiled(table, column, cell):
    """The table with that cell in its second row."""
    rows = [list(row) for row in table]
    rows[2][rows[0].index(column)] = cell
    return rows


def weir(part, *output, runs=RUNS, logger=LOGGER):
    return evaluate("WEIR_STUDY", [runs, logger, NOTCH, part, *output])


def test_the_sound_tables_pass_and_give_the_volume():
    assert weir("verdict") == "OK: every check passes"
    assert weir("results", "total volume") == pytest.approx(7200 * UNIT_FLOW * 0.2**2.5)


@pytest.mark.parametrize("cell", [CellError("#REF!"), "NAN", None])
@pytest.mark.parametrize(("column", "check"), [("head", "Inputs"), ("time", "Logger volume")])
def test_a_bad_cell_in_the_logger_leaves_the_calibration_and_withholds_the_totals(column, check, cell):
    logger = spoiled(LOGGER, column, cell)
    assert weir("results", logger=logger) == [row for row in weir("results") if row[0] not in TOTALS]
    assert weir("results", "fitted cd", logger=logger) == pytest.approx(0.58)
    assert weir("rating table", logger=logger) == weir("rating table")
    assert weir("verdict", logger=logger).startswith(f"Not OK. {check}: Logger row 2: {column} ")


def test_the_loggers_flows_need_its_heads_but_not_its_times():
    flows = [[pytest.approx(UNIT_FLOW * 0.2**2.5)]] * 3
    assert weir("logger", "flow", logger=spoiled(LOGGER, "time", "noon")) == flows
    assert weir("logger", "flow", logger=spoiled(LOGGER, "head", "dry")) == ""
    assert weir("checks", "Logger flows", logger=spoiled(LOGGER, "head", "dry")) == "Not checked"


def test_a_bad_date_leaves_the_fits_but_the_check_of_drift_cannot_pass():
    runs = spoiled(RUNS, "date", "last week")
    assert weir("results", runs=runs) == weir("results")
    assert weir("checks", "Outliers and drift", runs=runs) == "Not checked"
    assert weir("verdict", runs=runs).startswith("Not OK. Inputs: Runs row 2: date ")


@pytest.mark.parametrize("column", ["head", "flow"])
def test_a_bad_reading_among_the_runs_gives_no_results(column):
    assert weir("verdict", runs=spoiled(RUNS, column, "?")).startswith(f"No results. Runs row 2: {column} ")


def test_a_bad_time_stops_a_slug_but_not_a_constant_rate():
    samples = spoiled([["time", "reading"], [0, 52], [60, 52], [120, 52]], "time", CellError("#REF!"))
    meter = [["background reading", 12], ["concentration per unit", 1]]
    steady = [*meter, ["injection", "constant rate"], ["injection rate", "12 mL/s"], ["solution reading", 200_000]]
    assert evaluate("DILUTION_STUDY", [samples, steady, "results", "flow"]) == pytest.approx(12e-6 * 199_948 / 40)
    assert evaluate("DILUTION_STUDY", [samples, steady, "verdict"]).startswith("Not OK. Inputs: Samples row 2: time ")
    assert evaluate("DILUTION_STUDY", [samples, [*meter, ["tracer mass", 2]], "verdict"]).startswith("No results.")
