import csv
import math
from pathlib import Path
from random import Random

import numpy as np
import pytest

from tests.support.calls import columns, number, refusal, warnings
from xlhydro.formulas import evaluate

DATA = Path(__file__).parents[4] / "shared" / "data" / "cross_sections"
# A slot 10 wide and 2 deep between flat flood plains 100 wide.
COMPOUND = [(0, 5), (0, 2), (100, 2), (100, 0), (110, 0), (110, 2), (210, 2), (210, 5)]


def table(points, header=("station", "elevation", "n", "panel")):
    return [list(header), *([*point, *[None] * (len(header) - len(point))] for point in points)]


def with_column(points, n=None, panel=None):
    return table([(*point, (n or {}).get(row), (panel or {}).get(row)) for row, point in enumerate(points)])


def conveyance(area, perimeter, n=0.03):
    return area ** (5 / 3) / perimeter ** (2 / 3) / n


def flow(stage, points, n=0.03):
    return number("XSECTION_Q", stage, points, 0.01, n) * 10


@pytest.mark.parametrize(
    "points",
    [
        [(0, 3), (0, 0), (4, 0), (4, 3)],
        [(0, 3), (0, 3), (0, 1), (0, 0), (2, 0), (2, 0), (4, 0), (4, 3)],
        [(4, 3), (4, 0), (0, 0), (0, 3)],
    ],
)
def test_walls_and_repeated_points_in_either_order_make_a_rectangle(points):
    assert flow(2, table(points)) == pytest.approx(conveyance(8, 8))
    assert warnings("XSECTION_Q", 2, table(points), 0.01, 0.03) == "OK"


@pytest.mark.parametrize(
    "marks",
    [
        {2: "x", 5: "x"},
        {3: 1, 4: 1, 0: 0, 7: 0} | {4: 0, 5: 1},
        {2: True, 3: False, 5: "right bank"},
        dict(enumerate("LLCCCRRR")),
    ],
)
def test_panels_divide_the_flow_and_walls_go_with_the_water_at_their_foot(marks):
    expected = conveyance(30, 14) + 2 * conveyance(100, 101)
    assert flow(3, with_column(COMPOUND, panel=marks)) == pytest.approx(expected)


def test_a_change_of_n_starts_a_panel_and_a_blank_repeats_it():
    expected = conveyance(100, 101, 0.08) + conveyance(30, 14, 0.03) + conveyance(100, 101, 0.05)
    assert flow(3, with_column(COMPOUND, n={0: 0.08, 2: 0.03, 5: 0.05}), None) == pytest.approx(expected)
    assert flow(3, with_column(COMPOUND, n={2: 0.03, 5: 0.05}), 0.08) == pytest.approx(expected)
    assert "n is not used" in warnings(
        "XSECTION_Q", 3, with_column(COMPOUND, n={0: 0.08, 2: 0.03, 5: 0.05}), 0.01, 0.02
    )
    assert "n is missing" in refusal("XSECTION_Q", 3, table(COMPOUND), 0.01, code="#VALUE!")


def test_walls_of_another_n_still_slow_the_water():
    horton = ((4 * 0.012**1.5 + 4 * 0.03**1.5) / 8) ** (2 / 3)
    flume = table([(0, 3, 0.012), (0, 0, 0.03), (4, 0, 0.012), (4, 3)])
    assert flow(2, flume, None) == pytest.approx(conveyance(8, 8, horton))
    leaning = table([(0, 3, 0.012), (0.1, 0, 0.03), (4, 0, 0.012), (4, 3)])
    assert flow(2, leaning, None) == pytest.approx(conveyance(8, 8, horton), rel=0.02)
    leaning[2][3] = "x"
    assert "only a steep bank" in warnings("XSECTION_Q", 2, leaning, 0.01)


@pytest.mark.parametrize("side_slope", [1, 2, 4])
def test_rough_banks_are_not_divided_from_their_bed(side_slope):
    """With 1:1 banks this is figure 6-6 of TxDOT's Hydraulic Design Manual. Divided, it acts as if n were 0.034."""
    run, bank = 10 * side_slope, 10 * math.hypot(1, side_slope)
    brushy = table([(0, 10, 0.1), (run, 0, 0.035), (run + 50, 0, 0.1), (2 * run + 50, 10)])
    horton = ((50 * 0.035**1.5 + 2 * bank * 0.1**1.5) / (50 + 2 * bank)) ** (2 / 3)
    assert flow(10, brushy, None) == pytest.approx(conveyance(10 * (50 + run), 50 + 2 * bank, horton))


def test_an_island_is_dry_and_is_mentioned():
    points = table([(0, 2), (2, 0), (4, 2), (6, 0), (8, 2)])
    assert flow(1, points) == pytest.approx(conveyance(2, 4 * math.sqrt(2)))
    assert "2 separate parts" in warnings("XSECTION_Q", 1, points, 0.01, 0.03)


def test_water_above_an_end_is_said():
    points = table([(0, 101), (1, 100), (3, 102)])
    assert flow(101.5, points) == pytest.approx(conveyance(1 + 1.125, 2.5 * math.sqrt(2)))
    assert "at 101.5 m, is above an end of the survey, at 101 m" in warnings("XSECTION_Q", 101.5, points, 0.01, 0.03)
    assert "above an end" in warnings("XSECTION_STAGE", 50, points, 0.01, 0.03)
    assert columns("XSECTION_TABLE", points, 0.01, 0.03, [[99], [101], [None], [101.5]])["note"] == [
        "below the bed",
        "",
        "",
        "above an end",
    ]
    assert warnings("XSECTION_TABLE", points, 0.01, 0.03) == "OK"


def test_a_flood_plain_that_is_level_with_the_water_is_dry_in_any_unit():
    points = table([(x, z + 100.7) for x, z in COMPOUND])
    assert flow(102.7, points) == flow("10270 cm", points) == pytest.approx(conveyance(20, 14))
    assert number("XSECTION_STAGE", conveyance(20, 14) / 10, points, 0.01, 0.03) == pytest.approx(102.7)


def test_a_depth_given_as_a_stage_is_pointed_out():
    points = table([(0, 101), (1, 100), (2, 101)])
    assert flow(0.5, points) == 0
    assert "a level, not a depth" in warnings("XSECTION_Q", 0.5, points, 0.01, 0.03)
    assert number("XSECTION_STAGE", 0, points, 0.01, 0.03) == 100


def test_a_station_out_of_order_names_its_row():
    assert "points row 3: the station steps back" in refusal(
        "XSECTION_Q", 1, table([(0, 2), (3, 0), (2, 0), (5, 2)]), 0.01, 0.03
    )
    assert "at one station" in refusal("XSECTION_Q", 1, table([(1, 2), (1, 0)]), 0.01, 0.03)


def test_a_range_of_n_equals_its_cells():
    points = table(COMPOUND)
    stages = evaluate("XSECTION_STAGE", (400, points, 0.01, [[0.02], [0.05]]))
    assert [flow(stage, points, n) for (stage,), n in zip(stages, (0.02, 0.05), strict=True)] == pytest.approx(
        [4000] * 2
    )


@pytest.mark.parametrize("seed", range(20))
def test_the_stage_of_any_flow_is_the_only_one_that_carries_it(seed):
    random = Random(seed)
    stations = np.cumsum([random.choice((0, 0.5, 3, 40)) for _ in range(14)] + [1]).tolist()
    points = table([(x, round(random.uniform(0, 3), 1), None, random.choice([None] * 6 + ["x"])) for x in stations])
    flows = [[10 ** random.uniform(-6, 5)] for _ in range(30)]
    stages = evaluate("XSECTION_STAGE", (flows, points, 0.001, 0.03))
    assert np.ravel(evaluate("XSECTION_Q", (stages, points, 0.001, 0.03))) == pytest.approx(
        np.ravel(flows), rel=1e-9, abs=0
    )
    levels = np.arange(301) / 100
    carried = np.ravel(evaluate("XSECTION_Q", (levels[:, None].tolist(), points, 0.001, 0.03)))
    for (each,), (stage,) in zip(flows, stages, strict=True):
        assert ((carried < each) == (levels < stage)).all()


@pytest.mark.skipif(not DATA.exists(), reason="the river section is not beside the repository")
@pytest.mark.parametrize(
    ("column", "marks", "alike"),
    [
        ("no_panel", (), [9]),
        ("panel_all", range(37), range(14)),
        ("panel6", (5,), [9, 10, 11]),
        ("panel34", (5, 33), range(9, 14)),
    ],
)
def test_a_river_agrees_with_infoworks(column, marks, alike):
    """The conveyance is alike at the stages where no ledge or flood plain has just wetted within one of its panels."""
    survey, curve = (
        list(csv.DictReader((DATA / name).read_text("utf-8-sig").splitlines()))
        for name in ("cross_section_16.csv", "conveyance_curve_16.csv")
    )
    # The levels were whole centimetres before they were written to 0.001 ft.
    heights = [round((float(row["z"]) - 107.448) * 30.48) / 30.48 for row in survey]
    rows = [(row["offset"], z, None, at in marks) for at, (row, z) in enumerate(zip(survey, heights, strict=True))]
    # InfoWorks counts ground that is level with the water as wet.
    stages = [[level + 1e-9] for level in sorted(set(heights))[1:]]
    found = columns("XSECTION_TABLE", table(rows), 0.001, 0.05, stages, "US")
    theirs = {
        "area": "Area (ft2)",
        "wetted_perimeter": "Perimeter (ft)",
        "top_width": "Width (ft)",
    }
    # Their conveyances are printed to 0.01, and the least is 0.80.
    for name, header in theirs.items():
        assert found[name] == pytest.approx([float(row[header]) for row in curve[1:]], rel=0.005, abs=0.005), name
    ours, printed = np.array(found["conveyance"]), np.array([float(row[column]) for row in curve[1:]])
    assert ours[alike] == pytest.approx(printed[alike], rel=0.005, abs=0.005)
    assert (ours > 0.995 * printed).all() and (np.diff(ours) > 0).all()


@pytest.mark.skipif(not DATA.exists(), reason="the river section is not beside the repository")
def test_the_river_is_read_as_it_was_exported():
    rows = list(csv.reader((DATA / "cross_section_16.csv").read_text("utf-8-sig").splitlines()))
    marked = table([(row[0], row[3], None, at in (7, 30)) for at, row in enumerate(rows[1:])])
    assert number("XSECTION_Q", 111, rows, 0.001, "US") == number("XSECTION_Q", 111, marked, 0.001, 0.05, "US")


@pytest.mark.parametrize("panels", ["LLCCCRRR", [*"LLCCCRR", None], [0, 0, 1, 1, 1, 2, 2, 2]])
def test_panels_named_on_every_row_are_the_panels_marked_at_their_starts(panels):
    points = [(0, 4), (10, 2), (20, 2), (22, 0), (28, 0), (30, 2), (40, 2), (50, 4)]
    overbank, channel = (12.5, 10 + math.hypot(5, 1)), (26, 6 + 2 * math.hypot(2, 2))
    conveyance = sum(area ** (5 / 3) / perimeter ** (2 / 3) for area, perimeter in (overbank, channel, overbank)) / 0.03
    named = with_column(points, panel=dict(enumerate(panels)))
    assert number("XSECTION_Q", 3, named, 0.001, 0.03) == pytest.approx(conveyance * 0.001**0.5)


@pytest.mark.parametrize("header", ["Manning", "n value", "Manning's n"])
def test_a_column_of_n_is_found_under_its_usual_headers(header):
    slot = table([(0, 2, 0.05), (0, 0), (4, 0), (4, 2)], ("station", "elevation", header))
    assert number("XSECTION_Q", 2, slot, 0.0004, 0.03) == pytest.approx(8 * 0.02 / 0.05)


def test_a_column_of_roughness_is_not_dropped_in_silence():
    slot = table([(0, 2, 0.05), (0, 0), (4, 0), (4, 2)], ("station", "elevation", "Roughness"))
    assert 'head it "n"' in warnings("XSECTION_Q", 1, slot, 0.0004, 0.03)


def test_a_panel_mark_of_nought_is_none_however_it_is_written():
    def conveyance(mark):
        points = [("station", "elevation", "panel"), *((x, z, mark) for x, z in ((0, 2), (4, 0), (8, 0), (12, 2)))]
        return evaluate("XSECTION_Q", [1.5, points, 0.001, 0.03])

    assert conveyance("0.0") == conveyance("0,00") == conveyance(None) < conveyance("x")
