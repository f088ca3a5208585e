""".ods and .xls."""

import io
import zipfile
from datetime import datetime, time

import openpyxl
import pytest

from xlhydro.commands.intake import read_data
from xlhydro.importers.hints import Hints
from xlhydro.problems import UserError
from xlhydro.workbooks.templates import find_template


def read(path):
    return read_data(path, find_template("weir-calibration"), "si", Hints())


@pytest.mark.calc
@pytest.mark.parametrize("ending", ["ods", "xls"])
def test_what_calc_saves_gives_the_rows_of_the_xlsx(calc, tmp_path, ending):
    book = openpyxl.Workbook()
    for row in (["Mühle"], [], [None, "Date", "Time", "Level (cm)"], [None, datetime(2024, 2, 1), time(9, 30), 25]):
        book.active.append(row)
    book.active.append([None, datetime(2024, 2, 2), time(0, 0), "=10+20"])
    book.active.append([None, datetime(2024, 2, 3), time(6, 0), "=1/0"])
    book.copy_worksheet(book.active).sheet_state = "hidden"
    book.save(tmp_path / "a.xlsx")
    with calc.open(tmp_path / "a.xlsx") as opened:
        intake = read(opened.save(tmp_path / f"a.{ending}"))
    assert intake.rows == [[datetime(2024, 2, 1, 9, 30), 0.25], [datetime(2024, 2, 2), 0.3]]
    assert "Left out row 6" in intake.account[-1]


def ods(content):
    saved = io.BytesIO()
    with zipfile.ZipFile(saved, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("content.xml", content)
    return saved.getvalue()


FAR = (
    '<table:table><table:table-row table:number-rows-repeated="1000000"><table:table-cell '
    'table:number-columns-repeated="1000" office:value="1"/></table:table-row></table:table>'
)


@pytest.mark.parametrize(
    ("content", "cause"),
    [(FAR, "too large"), ('<!DOCTYPE a [<!ENTITY b "c">]><a/>', "declares XML entities"), ("<a>", "damaged")],
    ids=["repeats", "entities", "damaged"],
)
def test_an_ods_has_the_same_limits(tmp_path, content, cause):
    (tmp_path / "a.ods").write_bytes(ods(content))
    with pytest.raises(UserError, match=cause):
        read(tmp_path / "a.ods")


@pytest.mark.calc
@pytest.mark.parametrize("ending", ["ods", "xls"])
def test_a_slope_that_is_shown_as_a_percentage(calc, tmp_path, ending):
    book = openpyxl.Workbook()
    book.active.title = "R&D"
    for row in (["From", "To", "Length", "Slope (%)"], ["A", "B", 50, 0.015], ["B", "C", 50, 0.004]):
        book.active.append(row)
        book.active.cell(book.active.max_row, 4).number_format = "0.00%"
    book.save(tmp_path / "a.xlsx")
    with calc.open(tmp_path / "a.xlsx") as opened:
        intake = read_data(opened.save(tmp_path / f"a.{ending}"), find_template("storm-sewer"), "si", Hints())
    assert [row[7] for row in intake.rows] == [1.5, 0.4]
