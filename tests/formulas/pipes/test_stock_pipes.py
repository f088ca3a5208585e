from datetime import datetime

import pytest

from xlhydro.formulas import check, evaluate


def test_sizes_by_schedules_give_a_grid_with_errors_in_place():
    grid = evaluate("PIPE_ID", [[[2], ["DN 200"]], [[40, "sch 80", 20]], "result=in"])
    assert grid[0][:2] == pytest.approx([2.067, 1.939], rel=1e-3)
    assert grid[0][2].code == "#N/A"
    assert grid[1] == pytest.approx([7.981, 7.625, 8.125], rel=1e-3)


@pytest.mark.parametrize(
    ("name", "args", "code", "why"),
    [
        ("PIPE_ID", [50, 40, "US"], "#N/A", '"DN 50"'),
        ("PIPE_ID", [2, "sch 45"], "#N/A", 'schedule "sch 45"'),
        ("PIPE_ID", [None, 40], "#VALUE!", "nominal is blank"),
        ("PIPE_ID", [datetime(2026, 1, 2)], "#VALUE!", "date"),
        ("PIPE_WALL", ["NPS 2 sch 80", 40], "#N/A", "one place only"),
        ("PIPE_OD", ["DN 100", "C900 DR 18"], "#N/A", "inch sizes only"),
        ("NEXT_PIPE_SIZE", [2], "#NUM!", "NPS 36 sch 40"),
        ("NEXT_PIPE_NAME", [0], "#NUM!", "more than 0"),
    ],
)
def test_refusals_say_why(name, args, code, why):
    error = evaluate(name, args)
    assert error.code == code
    assert why in error.why


def test_a_size_that_could_be_millimetres_is_warned_of():
    assert '"DN 20"' in check("PIPE_ID", [20])
    assert [check("PIPE_ID", args) for args in (["NPS 20"], [20, "US"], [2])] == ["OK"] * 3


def test_a_schedule_that_starts_too_large_is_warned_of():
    assert "starts at NPS 8" in check("NEXT_PIPE_SIZE", ["50 mm", 20])


@pytest.mark.parametrize("units", ["SI", "US", "US; diameter=in", "diameter=mm"])
def test_the_next_size_and_its_name_feed_other_formulas_under_the_same_units(units):
    bore, name = (evaluate(each, ["100 mm", "PE DR 11", units]) for each in ("NEXT_PIPE_SIZE", "NEXT_PIPE_NAME"))
    assert name == "NPS 5 PE DR 11"
    assert evaluate("PIPE_ID", [name, units]) == bore == evaluate("NEXT_PIPE_SIZE", [bore, "PE DR 11", units])
    by_bore, by_name = (evaluate("DARCY_HL", ["10 L/s", pipe, "50 m", "pe", units]) for pipe in (bore, name))
    assert by_bore == pytest.approx(by_name, rel=1e-12)


@pytest.mark.parametrize("name", ["NEXT_PIPE_SIZE", "NEXT_PIPE_NAME"])
def test_a_range_equals_its_cells(name):
    diameters, schedules = [0.01, 0.1, "NPS 4 sch 80", 0.7, 5], [40, "10S", "PVC SDR 21"]
    grid = evaluate(name, [[[each] for each in diameters], [schedules]])
    assert grid == [[evaluate(name, [each, schedule]) for schedule in schedules] for each in diameters]


def test_the_lists_hold_what_the_formulas_accept():
    _, *pipes = evaluate("HYDRO_LIST", ["pipe sizes"])
    _, *schedules = evaluate("HYDRO_LIST", ["schedules"])
    assert {row[1] for row in pipes} == {row[0] for row in schedules}
    for column, name in enumerate(["PIPE_ID", "PIPE_OD", "PIPE_WALL"], start=4):
        lengths = evaluate(
            name,
            [
                [[f"NPS {row[2]}" if row[2] else f"DN {row[3]}"] for row in pipes],
                [[row[1]] for row in pipes],
                "result=mm",
            ],
        )
        assert [length for (length,) in lengths] == pytest.approx([row[column] for row in pipes])


@pytest.mark.parametrize("size", ["DN 600", "dn600", "600 mm NB"])
def test_a_metric_size_alone_is_not_taken_for_steel_pipe(size):
    assert '"DN 600 sch 40"' in evaluate("DARCY_HL", [0.4, size, 1000, "ductile iron"]).why
    assert evaluate("MANNING_Q", [0.3, 0.013, 0.005, size, "circle"]).code == "#N/A"
    assert evaluate("PIPE_ID", [size, "result=in"]) == pytest.approx(22.624, rel=1e-3)
