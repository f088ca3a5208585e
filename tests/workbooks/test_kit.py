"""What the kit does for every template."""

import re
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image

from tests.support.calc import convert_without_extension
from tests.support.sample_template import TEMPLATE
from tests.support.workbooks import built, calculated, column, laid_out, opened
from xlhydro.cells.values import CellError, Refusal
from xlhydro.cli import main
from xlhydro.hosts.embedded import calculate_book
from xlhydro.workbooks.kit import Axis, Chart, Check, Column, Input, Result, Series
from xlhydro.workbooks.kit.build import lay_out
from xlhydro.workbooks.kit.sheet import MISSING

PIPELINE = "pipeline-profile"


def survey(count):
    return [(None, 5 * point, 45 - point / 100 + 3 * (point == 777)) for point in range(count)]


def plotted(book, template, title):
    """The distinct points of each series."""
    figure = next(it for page in laid_out(template).pages for it in page.figures if it.description == title)
    columns = [[book[str(area)] for area in (line.x, line.y)] for line in figure.lines]
    series = [
        zip(*(cells if isinstance(cells, list) else [[cells]] for cells in pair), strict=True) for pair in columns
    ]
    return [list(dict.fromkeys((x, y) for (x,), (y,) in points if isinstance(y, float))) for points in series]


def after_a_long_table(sheet):
    sheet.input_table("runs", [Column("head", "Head", "m")], [])
    sheet.text("more")


@pytest.mark.parametrize(
    ("slip", "complaint"),
    [
        (lambda sheet: sheet.inputs(Input("q1", "Size", 1)), "cannot be a name"),
        (lambda sheet: sheet.results(Result("total_volume", "Total volume")), "hide the function TOTAL_VOLUME"),
        (lambda sheet: sheet.inputs(Input("project", "Size", 1)), "used twice"),
        (lambda sheet: sheet.inputs(Input("size", "Sise", 1)), "not a known setting"),
        (lambda sheet: sheet.results(Result("flow", "Peak flwo")), "not a known output"),
        (lambda sheet: sheet.input_table("runs", [Column("x", "Colour")], []), "would not read a column"),
        (lambda sheet: sheet.result_table("flows", "logger", [Column("flow", "Flwo")], rows=5), "not a known output"),
        (
            lambda sheet: sheet.main_chart(Chart("", Axis(""), Axis(""), [Series("Fitted"), Series("X")])),
            "no curve",
        ),
        (lambda sheet: sheet.checks(Check("Inpts")), "not a known check"),
        (after_a_long_table, "must be the last thing"),
    ],
)
def test_an_authors_slip_stops_the_build(slip, complaint):
    def slipping(book):
        book.study("WEIR_STUDY", "runs", "logger", "settings")
        slip(book.panels("A"))

    with pytest.raises((ValueError, Refusal), match=complaint):
        lay_out(replace(TEMPLATE, sheets=(slipping,)), "si")


@pytest.mark.parametrize("count", [5, 2000])
def test_tables_and_charts_follow_the_rows_used(count):
    rows = survey(count)
    book = calculated(PIPELINE, survey=rows, delivery_level=0)
    assert book["survey_rows"] == len(column(book, "lines_hgl")) == count
    ground = plotted(book, PIPELINE, "Long section")[0]
    points = [tuple(map(float, row[1:])) for row in rows]
    assert set(ground) <= set(points) and {points[0], points[-1], points[min(777, count - 1)]} <= set(ground)
    assert len(ground) >= min(count, 100) and not book.failures


def test_a_long_section_names_its_labelled_points():
    book, figure = calculated(PIPELINE), laid_out(PIPELINE).pages[0].figures[0]
    labels = {book[str(line.name)]: book[str(line.x)] for line in figure.lines if not isinstance(line.name, str)}
    assert labels.items() >= {"Ridge": 700, "River crossing": 1330, "Service tank": 2800}.items()


def test_a_result_that_outgrows_its_table_says_so_in_the_last_row():
    stepping = [(None, 5 * point, 20, None, None, None, 0.001) for point in range(1200)]
    assert column(calculated(PIPELINE, survey=stepping), "lines_station")[-1] == "101 more rows"


@pytest.mark.calc
def test_an_input_that_is_an_error_leaves_no_result_and_no_ok(calc):
    with opened(calc, "pipe-forces", flow="=1/0") as book:
        assert book["verdict"].startswith(("Not OK", "No results")) and book["surge"] == ""


@pytest.mark.calc
def test_prints_only_the_rows_used(calc, tmp_path):
    with opened(calc, TEMPLATE) as book:
        few = book.pages(tmp_path)
        book["runs_head"] = [[0.1 + step / 1000] for step in range(120)]
        more = book.pages(tmp_path)
    assert [sum("Reason" in page for page in pages) for pages in (few, more)] == [1, 3]


def pitch(lines):
    """Of grid lines, from the pixels that they are on. A level line of the drawing may hide one."""
    gaps = np.diff(lines)
    return np.ptp(lines) / np.round(gaps / np.median(gaps[gaps > 2])).sum()


@pytest.mark.calc
@pytest.mark.parametrize("width", [0.5, 40])
def test_a_drawing_is_to_true_scale(calc, tmp_path, width):
    with opened(calc, "channel-design", width=width, height=4) as book:
        square = float(re.search(r"one square is ([\d.]+) m", book.pages(tmp_path)[0])[1])
        page = np.asarray(Image.open(book.pictures(tmp_path, dpi=250, most=1)[0]).convert("RGB"))
    picture = page[:, int(0.62 * page.shape[1]) :]
    grid = (np.abs(picture.astype(int) - 0xD9) < 16).all(axis=2) & (np.ptp(picture, axis=2) == 0)
    rows = np.flatnonzero(grid.sum(axis=1) > picture.shape[1] / 2)
    columns = np.flatnonzero(grid[rows[0] : rows[-1]].mean(axis=0) > 0.6)
    pitches = [pitch(rows), pitch(columns)]
    assert pitches[0] == pytest.approx(pitches[1], rel=0.01)
    down, across = np.nonzero((picture[rows[0] : rows[-1]] < 40).all(axis=2))
    drawn = [np.ptp(pixels) / pitches[0] * square for pixels in (across, down)]
    assert drawn == pytest.approx([width + 16, 4], abs=0.2 * square)


@pytest.mark.calc
def test_the_banner_shows_in_a_calc_without_the_add_in(calc_present, tmp_path):
    (tmp_path / "a.xlsx").write_bytes(built("pipe-forces"))
    assert MISSING.encode() in convert_without_extension(tmp_path / "a.xlsx", "csv").read_bytes()


@pytest.mark.calc
@pytest.mark.parametrize("saved_as", [None, "xlsx", "ods"])
def test_no_sheet_says_ok_in_a_calc_without_the_add_in(calc, calc_without_extension, tmp_path, saved_as):
    (path := tmp_path / "a.xlsx").write_bytes(built("channel-design"))
    if saved_as:
        with calc.open(path) as book:
            path = book.save(tmp_path / f"saved.{saved_as}")
    with calc_without_extension.open(path) as book:
        for page in laid_out("channel-design").pages:
            for area in (entry.area.first for entry in page.entries if entry.style == "verdict"):
                assert book[str(area)].startswith("Not OK. Nothing is calculated here"), page.name


@pytest.mark.parametrize(
    ("template", "rows"),
    [
        ("weir-calibration", "Timestamp,Level (m)\n2025-01-01 00:00,0.12\n2025-01-01 00:15,0.13\n"),
        ("channel-design", "Station (m),Elevation (m)\n0,5\n4,1\n9,5\n"),
        (PIPELINE, "Chainage (m),Ground (m)\n0,50\n400,30\n900,41\n1200,20\n"),
    ],
)
def test_a_template_filled_from_a_file_waits_without_an_error_anywhere(tmp_path, template, rows):
    (tmp_path / "theirs.csv").write_text(rows)
    main(["new", template, str(tmp_path / "a.xlsx"), "--data", str(tmp_path / "theirs.csv")])
    book = calculate_book(tmp_path / "a.xlsx")
    assert sum(book[name].startswith("No results") for name in laid_out(template).verdicts) == 1
    assert not [cell for sheet in book.values.values() for cell in sheet.values() if isinstance(cell, CellError)]
