"""A bad cell among a cross-section's points withholds only the results that depend on its column."""

import pytest

from tests.support.calls import columns
from xlhydro.cells.values import CellError
from xlhydro.formulas import evaluate

# A trapezoid with a bed of 4 m and banks of 2 to 1, between flood plains.
POINTS = [
    ["station", "elevation", "n", "panel"],
    [-40, 104, 0.06, None],
    [-38, 102, None, None],
    [0, 102, 0.03, "x"],
    [4, 100, None, None],
    [8, 100, None, None],
    [12, 102, None, None],
    [50, 102, None, None],
    [52, 104, None, None],
]
SETTINGS = [["flow", 60], ["bed slope", 0.001]]
GEOMETRY = ("stage", "depth", "area", "wetted_perimeter", "top_width", "hydraulic_radius")
REF = CellError("#REF!")


def spoiled(row, column, cell, points=POINTS):
    rows = [list(each) for each in points]
    rows[row][rows[0].index(column)] = cell
    return rows


def study(points, *choices):
    return evaluate("XSECTION_STUDY", [points, SETTINGS, *choices])


@pytest.mark.parametrize(("row", "column", "cell"), [(1, "n", REF), (3, "n", "rouhg"), (3, "n", -1), (3, "panel", REF)])
def test_a_bad_n_or_panel_leaves_the_ground_and_the_geometry_at_each_stage(row, column, cell):
    points = spoiled(row, column, cell)
    rating, sound = (columns("XSECTION_STUDY", each, SETTINGS, "rating") for each in (points, POINTS))
    assert rating == {name: cells if name in GEOMETRY else [""] * 21 for name, cells in sound.items()}
    assert (rating["stage"][5], rating["area"][5], rating["top_width"][5]) == pytest.approx((101, 6, 8))
    assert study(points, "curves", "ground") == study(POINTS, "curves", "ground")
    assert not any(study(points, "curves", name) for name in ("water surface", "rating", "this flow"))
    assert bool(study(points, "curves", "panels")) == (column == "n")
    assert isinstance(study(points, "results", "water level"), CellError)
    assert study(points, "checks", "Water level") == "Not checked"
    assert study(points, "verdict").startswith(f"Not OK. Inputs: Points row {row}: {column} ")


@pytest.mark.parametrize("cell", [REF, "see book", None])
@pytest.mark.parametrize("column", ["station", "elevation"])
def test_a_bad_station_or_level_leaves_only_the_other_points_drawn(column, cell):
    points = spoiled(4, column, cell)
    assert study(points, "curves", "ground") == [row[:2] for row in POINTS[1:4] + POINTS[5:]]
    assert all(isinstance(study(points, part), CellError) for part in ("results", "rating"))
    assert study(points, "checks", "Water level") == "Not checked"
    assert study(points, "verdict").startswith(f"No results. Points row 4: {column} ")


@pytest.mark.parametrize("row", [1, 4, 8])
def test_a_bad_coordinate_in_plan_is_named(row):
    plan = [["easting", "northing", "elevation"], *([each[0], 500, each[1]] for each in POINTS[1:])]
    assert study(spoiled(row, "northing", REF, plan), "verdict").startswith(f"No results. Points row {row}: northing ")


def test_the_formulas_still_refuse_a_bad_cell():
    assert evaluate("XSECTION_TABLE", [spoiled(3, "n", REF), 0.001]).code == "#REF!"


def test_points_in_plan_with_no_rows_are_asked_for():
    assert study([["x", "y", "z"]], "verdict").startswith("No results. Points has 0 rows of data")
