import json
from pathlib import Path

import openpyxl

from xlhydro.cli import main
from xlhydro.commands.check import Finding, findings, findings_book
from xlhydro.hosts.embedded import calculate_book

TEMPLATES = Path(__file__).parents[2] / "templates"


def test_errors_come_first_then_each_warning_with_its_own_cell(tmp_path, capsys):
    sheet = (book := openpyxl.Workbook()).active
    for row in ([0.2, "=2*VNOTCH_Q(A1,90)"], [0.6, "=2*VNOTCH_Q(A2,90)"], ["x", "=VNOTCH_Q(A3,90)"]):
        sheet.append(row)
    sheet["C1"] = openpyxl.worksheet.formula.ArrayFormula("C1:C2", "=VNOTCH_Q(A1:A2,90)")
    sheet["D1"], sheet["D2"] = '=IFERROR(VNOTCH_Q(A3,90),"")', "=HYDRO_WHY(B2)"
    book.save(path := tmp_path / "weir.xlsx")
    saved = path.read_bytes()
    assert main(["check", str(path), "--json"]) == 1
    found = json.loads(capsys.readouterr().out)
    assert [(it["cell"], it["kind"]) for it in found] == [("B3", "#VALUE!"), ("C2", "doubt"), ("B2", "doubt")]
    assert main(["check", str(path)]) == 1
    assert capsys.readouterr().out.endswith("calibrated\n1 error and 2 warnings\n") and path.read_bytes() == saved


def test_a_study_that_fails_is_listed_once_at_its_verdict(tmp_path):
    calculate_book(TEMPLATES / "pipe-forces-si.xlsx", {"rating": 700}).write_copy(path := tmp_path / "weak.xlsx")
    [found] = findings(path)
    assert (found.place, found.why[:9]) == ("Forces!A8", "Pressure:")


def test_the_listing_keeps_text_as_text(tmp_path):
    (tmp_path / "list.xlsx").write_bytes(findings_book([Finding("", "", "doubt", "odd", "=1+1")]))
    assert openpyxl.load_workbook(tmp_path / "list.xlsx").active["A2"].data_type == "s"


def test_calc_prints_a_warning_on_standard_error(capsys):
    assert main(["calc", "=VNOTCH_Q({0.2;0.6},90)", "=VNOTCH_Q(0.2,90)", "=HYDRO_WHY(VNOTCH_Q(0.6,90))"]) == 0
    printed = capsys.readouterr()
    assert "Warning" not in printed.out and printed.err.count("\n") == 1
    assert printed.err.startswith("Warning: row 2: head 0.6 m is above")
