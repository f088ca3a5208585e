"""A bad cell in a gauging study's table withholds only the results that depend on it."""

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


def spoiled(table, column, cell, row=2):
    """The table with that cell in one of its rows."""
    rows = [list(each) for each in table]
    rows[row][rows[0].index(column)] = cell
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
    assert isinstance(evaluate("DILUTION_STUDY", [samples, [*meter, ["tracer mass", 2]], "results", "flow"]), CellError)


PASSAGE = [["time", "reading"], [0, 20], [60, 180], [120, 100], [180, 40], [240, 20]]
SLUG = [["tracer mass", "2 kg"], ["background reading", 20], ["concentration per unit", 0.5]]


@pytest.mark.parametrize("cell", [CellError("#REF!"), "?", None])
@pytest.mark.parametrize(
    ("column", "results", "second"), [("time", {"peak_concentration": 90}, pytest.approx(90)), ("reading", {}, "")]
)
def test_a_bad_sample_withholds_the_slugs_flow_and_leaves_the_other_concentrations(column, results, second, cell):
    def study(*part):
        return evaluate("DILUTION_STUDY", [spoiled(PASSAGE, column, cell), SLUG, *part])

    shown = {name: study("results", name) for name in ("flow", "peak_concentration")}
    assert {name: it for name, it in shown.items() if not isinstance(it, CellError)} == pytest.approx(results)
    assert study("samples", "concentration") == [[10], [second], [50], [20], [10]]
    assert study("checks", "Samples") == "Not checked"
    assert study("verdict").startswith(f"Not OK. Inputs: Samples row 2: {column} ")


# Twelve wet verticals, none of which carries a tenth of the flow. The fifth row is counted, and the seventh is deep.
VERTICALS = [["station", "depth", "v_02", "v_06", "v_08", "turns_06", "time_06", "factor"], [0, 0, *[None] * 6]]
VERTICALS += [[at + 0.01 * at**2, 0.7 - 0.01 * at, None, 0.5, None, None, None, 0.95] for at in range(1, 13)]
VERTICALS += [[14.7, 0, *[None] * 6]]
VERTICALS[5][3:7] = None, None, 80, 40
VERTICALS[7][1:5] = 0.8, 0.5, None, 0.3
METER = [["meter pitch", 0.25], ["stage at start", 0.6]]
SECTION = {"mean_stage", "width", "area"}
EVERY_ROW = set(range(1, 15))


def gauging(verticals, *part, method="mid-section"):
    return evaluate("GAUGING_STUDY", [verticals, [*METER, ["method", method]], *part])


def blank_rows(verticals, column, method="mid-section"):
    """The rows of a column of results that are blank. Each of the others must be as it is in the sound table."""
    shown, sound = (gauging(it, "verticals", column, method=method) for it in (verticals, VERTICALS))
    assert all(got in ([""], wanted) for got, wanted in zip(shown, sound, strict=True))
    return {row for row, cell in enumerate(shown, 1) if cell == [""]}


def test_the_sound_field_sheet_passes():
    assert gauging(VERTICALS, "verdict") == "OK: every check passes"


@pytest.mark.parametrize("cell", [CellError("#REF!"), "?", None])
@pytest.mark.parametrize(
    ("column", "row", "results", "no_velocity", "no_area", "no_flow", "curves"),
    [
        ("v_06", 3, SECTION, {3}, set(), {3}, {"bed", "surface"}),
        ("v_08", 7, SECTION, {7}, set(), {7}, {"bed", "surface"}),
        ("turns_06", 5, SECTION, {5}, set(), {5}, {"bed", "surface"}),
        ("time_06", 5, SECTION, {5}, set(), {5}, {"bed", "surface"}),
        ("depth", 3, {"mean_stage", "width"}, set(), {3}, {3}, {"surface", "velocity"}),
        ("depth", 1, {"mean_stage", "width"}, {1}, {1}, {1}, {"surface"}),
        ("station", 3, {"mean_stage", "width"}, set(), {2, 4}, {2, 4}, {"surface"}),
        ("station", 14, {"mean_stage"}, set(), {13, 14}, {13, 14}, set()),
    ],
)
def test_a_bad_vertical_leaves_what_does_not_depend_on_it(
    column, row, results, no_velocity, no_area, no_flow, curves, cell
):
    verticals = spoiled(VERTICALS, column, cell, row)
    assert gauging(verticals, "results") == [it for it in gauging(VERTICALS, "results") if it[0] in results]
    assert isinstance(gauging(verticals, "results", "flow"), CellError)
    blanks = [blank_rows(verticals, name) for name in ("mean velocity", "area", "flow", "share")]
    assert blanks == [no_velocity, no_area, no_flow, EVERY_ROW]
    for curve in ("bed", "surface", "velocity"):
        assert gauging(verticals, "curves", curve) == (gauging(VERTICALS, "curves", curve) if curve in curves else "")
    assert gauging(verticals, "checks", "Verticals") == "Not checked"
    assert gauging(verticals, "verdict").startswith(f"Not OK. Inputs: Verticals row {row}: ")


@pytest.mark.parametrize(("column", "cell"), [("turns_06", "?"), ("time_06", None), ("time_06", 0.01), ("v_06", 0.5)])
def test_the_meters_check_cannot_pass_without_one_of_its_counts(column, cell):
    verticals = spoiled(VERTICALS, column, cell, row=5)
    assert gauging(verticals, "checks", "Meter readings") == "Not checked"
    assert blank_rows(verticals, "mean velocity") == {5}


@pytest.mark.parametrize(("column", "row"), [("factor", 3), ("v_02", 3), ("turns_06", 3), ("v_06", 7), ("v_06", 1)])
def test_a_bad_cell_that_could_have_been_blank_is_not_taken_as_blank(column, row):
    assert blank_rows(spoiled(VERTICALS, column, "?", row), "flow") == {row}


def test_a_bad_time_with_no_turns_withholds_nothing_but_is_named():
    verticals = spoiled(VERTICALS, "time_06", "?")
    assert gauging(verticals, "results") == gauging(VERTICALS, "results")
    assert gauging(verticals, "verdict").startswith("Not OK. Inputs: Verticals row 2: time")


@pytest.mark.parametrize(("column", "no_area"), [("v_06", set()), ("depth", {3, 4}), ("station", {3, 4})])
def test_by_mean_section_a_bad_vertical_blanks_the_panels_on_both_sides(column, no_area):
    verticals = spoiled(VERTICALS, column, "?", row=3)
    assert [blank_rows(verticals, name, "mean-section") for name in ("area", "flow")] == [no_area, {3, 4}]


def test_the_sound_stations_must_still_be_in_order():
    verticals = spoiled(spoiled(VERTICALS, "station", "?"), "station", 50, row=6)
    assert gauging(verticals, "verdict").startswith("No results.")


def test_with_no_sound_station_the_velocities_remain():
    verticals = [VERTICALS[0], *(["?", *row[1:]] for row in VERTICALS[1:])]
    assert [blank_rows(verticals, name) for name in ("mean velocity", "area")] == [set(), EVERY_ROW]


def numbers_shown(name, table, settings, results, rows, curves):
    """Each result, each cell of the table of results, and each whole curve, unless it is blank or an error."""

    def study(*part):
        return evaluate(name, [table, settings, *part])

    header, *cells = study(rows)
    shown = {result: study("results", result) for result in results} | {it: study("curves", it) for it in curves}
    shown |= {(title, at): it for at, row in enumerate(cells, 1) for title, it in zip(header, row, strict=True)}
    return {key: it for key, it in shown.items() if it != "" and not isinstance(it, CellError)}


# Between walls, so that no panel is zero whatever its readings. It has each way of giving a velocity.
FLUME = [
    VERTICALS[0],
    [0, 0.3, None, 0.2, None, None, None, 0.9],
    [1, 0.5, None, None, None, 80, 40, 0.8],
    [2.5, 0.9, 0.7, None, 0.4, None, None, 0.95],
    [3, 0.8, 0.8, 0.6, 0.3, None, None, 1],
    [4.2, 0.4, None, 0.35, None, None, None, 0.85],
]
FIELD_SHEET = (*SECTION, "flow", "mean_velocity", "max_panel_share"), "verticals", ("bed", "surface", "velocity")
SAMPLES = ("flow", "peak_concentration"), "samples", ("measured", "background")
PLATEAU = [["time", "reading"], [0, 52], [60, 53], [120, 51]]
STEADY = [["injection", "constant rate"], ["injection rate", "12 mL/s"], ["solution reading", 200_000], *SLUG[1:]]


@pytest.mark.parametrize(
    ("name", "table", "settings", "parts"),
    [
        pytest.param("GAUGING_STUDY", FLUME, [*METER, ["method", "mid"]], FIELD_SHEET, id="mid-section"),
        pytest.param("GAUGING_STUDY", FLUME, [*METER, ["method", "mean"]], FIELD_SHEET, id="mean-section"),
        pytest.param("DILUTION_STUDY", PASSAGE, SLUG, SAMPLES, id="slug"),
        pytest.param("DILUTION_STUDY", PLATEAU, STEADY, SAMPLES, id="constant rate"),
    ],
)
@pytest.mark.parametrize("bad", [CellError("#REF!"), "?", True, "3 kg"])
def test_a_bad_cell_withholds_just_what_moves_when_that_cell_is_changed(name, table, settings, parts, bad):
    sound = numbers_shown(name, table, settings, *parts)
    cells = [(row, column, it) for row in range(1, len(table)) for column, it in zip(table[0], table[row], strict=True)]
    for row, column, value in (cell for cell in cells if cell[2] is not None):
        changed = value + (200 if column == "reading" else 0.125)
        other = numbers_shown(name, spoiled(table, column, changed, row), settings, *parts)
        moved = {key for key in sound if other[key] != sound[key]}
        shown = numbers_shown(name, spoiled(table, column, bad, row), settings, *parts)
        assert shown.items() <= sound.items() and not moved & shown.keys(), (row, column)
        # The background is drawn from the earliest time to the latest, and any time could be one of those. By
        # mean-section the first row has no panel, and its share is nothing over an unknown flow.
        excused = {"background"} if column == "time" else {key for key in sound if key == ("share", 1)}
        assert sound.keys() - moved - excused <= shown.keys(), (row, column)
        assert evaluate(name, [spoiled(table, column, bad, row), settings, "verdict"]).startswith("Not OK. Inputs: ")


@pytest.mark.parametrize("row", [2, 5])
@pytest.mark.parametrize("curve", ["measured", "background"])
def test_no_line_is_drawn_past_a_slugs_missing_time(curve, row):
    assert evaluate("DILUTION_STUDY", [spoiled(PASSAGE, "time", None, row), SLUG, "curves", curve]) == ""


def test_a_constant_rate_needs_no_times():
    samples = spoiled(PLATEAU, "time", None)
    assert evaluate("DILUTION_STUDY", [samples, STEADY, "verdict"]) == "OK: every check passes"
    assert evaluate("DILUTION_STUDY", [samples, STEADY, "curves", "measured"]) == [[0, 26], [120, 25.5]]


@pytest.mark.parametrize(("column", "cell"), [("depth", -0.5), ("depth", 700), ("v_06", 500), ("factor", 95)])
def test_an_impossible_number_is_a_bad_cell_too(column, cell):
    impossible, unreadable = (spoiled(VERTICALS, column, it) for it in (cell, "?"))
    assert all(gauging(impossible, part) == gauging(unreadable, part) for part in ("results", "verticals"))
