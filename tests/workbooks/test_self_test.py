import io
import re
from dataclasses import replace

import openpyxl
import pytest

from tests.support.workbooks import stored
from xlhydro.cli import main
from xlhydro.formulas import catalogue
from xlhydro.workbooks.self_test import cases
from xlhydro.workbooks.self_test.cases import BEHAVIOUR
from xlhydro.workbooks.self_test.workbook import build_self_test
from xlhydro.xlsx import open_package
from xlhydro.xlsx.syntax import functions_in, tokens

IN_EXCEL_2007 = {"ABS", "AND", "COUNTIF", "ERROR.TYPE", "EXACT", "FIND", "IF", "IFERROR", "INDEX", "ISNUMBER"}
IN_EXCEL_2007 |= {"ISTEXT", "LEN", "MAX", "NOW", "RAND", "SUM", "SUMPRODUCT"}
IN_EXCEL_2007 |= {"CHAR", "CHOOSE", "INFO", "ISERROR", "LEFT"}


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    made = tmp_path_factory.mktemp("self-test") / "self-test.xlsx"
    made.write_bytes(build_self_test())
    return made


def failing(book):
    sheets = book.sheets()
    return [row[2] for name in ("Functions", "Behaviour") for row in sheets[name] if row[6] == "FAIL"]


def test_it_calls_every_function_and_nothing_that_an_old_excel_lacks(path):
    formulas = [formula.text for sheet in stored(path).values() for formula in sheet.formulas.values()]
    assert {name for text in formulas for name in functions_in(text)} - IN_EXCEL_2007 == set(catalogue())
    assert max(len(it.text[1:-1]) for formula in formulas for it in tokens(formula) if it.detail == "Text") <= 255


def test_the_text_to_copy_is_the_formula_that_is_calculated(path):
    rows = [row for row in openpyxl.load_workbook(path)["Functions"].iter_rows(min_row=4) if row[2].value]
    assert len(rows) == sum(len(formula.examples) for formula in catalogue().values())
    for _, _, text, live, *_ in rows:
        assert (text.data_type, live.data_type, text.value) == ("s", "f", live.value)


def test_a_reader_of_stored_values_sees_fail(path):
    book = openpyxl.load_workbook(io.BytesIO(path.read_bytes()), data_only=True)
    [(sheet, cell)] = book.defined_names["verdict"].destinations
    assert book[sheet][cell].value == "FAIL"
    assert "PASS" not in {value for sheet in book for row in sheet.values for value in row}
    assert {row[6] for row in book["Functions"].values} == {None, "Check", "FAIL"}


def test_it_is_listed_and_never_overwrites_a_file(path, capsys):
    assert main(["new", "self-test", str(path)]) == 2
    assert main(["new"]) == 0
    printed = capsys.readouterr()
    assert "already exists" in printed.err
    assert "\nself-test " in printed.out


def test_the_shipped_file_is_not_stale(path, tmp_path):
    shipped = tmp_path / "shipped.xlsx"
    assert main(["new", "self-test", str(shipped)]) == 0
    same = open_package(shipped).parts == open_package(path).parts
    assert same, "run: python -m xlhydro.workbooks self-test"


@pytest.mark.calc
def test_it_passes_in_calc(calc, path):
    with calc.open(path) as book:
        assert failing(book) == []
        assert book["verdict"] == "PASS"
        first, _, program, last = book["report"].split(".\n")
    assert re.fullmatch(r"xlhydro self-test: PASS, (\d+) of \1 cases passed", first)
    assert "unknown" not in program and last == "Answering now: yes"


@pytest.mark.calc
def test_it_fails_where_a_name_or_the_hidden_working_does(calc, tmp_path, monkeypatch):
    monkeypatch.setitem(cases.NAMES, "named_flow", "=#REF!")
    monkeypatch.setitem(cases.WORK_ARRAYS, "G1:G1", "=NOT_CONNECTED(1)")
    (tmp_path / "wrong.xlsx").write_bytes(build_self_test())
    with calc.open(tmp_path / "wrong.xlsx") as book:
        assert (book["verdict"], failing(book)) == ("FAIL", ["=named_flow", "=Work!G1"])
        listed = book["report"].split(".\n")[4:]
    assert [re.search(r"Behaviour row \d+: (.*); expected 0\.\d+$", line)[1] for line in listed] == [
        "=named_flow gave #REF!",
        "=Work!G1 gave #NAME?",
    ]


@pytest.mark.calc
def test_one_wrong_answer_of_any_kind_fails_it(calc, tmp_path, monkeypatch):
    number, error, text = BEHAVIOUR[0], BEHAVIOUR[3], next(case for case in BEHAVIOUR if case.expect == "OK")
    wrong = [
        replace(number, expect=number.expect * (1 + 3 * number.rel_tol)),
        replace(number, formula=f'="{number.expect}"'),
        replace(number, expect=True),
        replace(error, formula="=NA()"),
        replace(error, formula="=3"),
        replace(text, expect="ok"),
        replace(text, expect="kg", partly=True),
    ]
    monkeypatch.setattr(cases, "BEHAVIOUR", (*BEHAVIOUR, *wrong))
    (tmp_path / "wrong.xlsx").write_bytes(build_self_test())
    with calc.open(tmp_path / "wrong.xlsx") as book:
        assert failing(book) == [case.formula for case in wrong]
        assert book["verdict"] == "FAIL"
        assert "Do not rely on it" in book["advice"]


@pytest.mark.calc
def test_it_fails_in_a_calc_without_the_extension(calc_without_extension, path):
    with calc_without_extension.open(path) as book:
        assert book["verdict"] == "FAIL"
        assert "Check xlhydro" in book["advice"]
        assert "installed none" in book["report"] and "Answering now: no, #NAME?" in book["report"]
        assert "Functions row 5: =" in book["report"] and len(book["report"]) < 2000


@pytest.mark.calc
@pytest.mark.parametrize("name", ["passed.xlsx", "passed.ods"])
def test_a_copy_that_passed_fails_without_the_extension(calc, calc_without_extension, path, tmp_path, name):
    with calc.open(path) as book:
        assert book["verdict"] == "PASS"
        copy = book.save(tmp_path / name)
    with calc_without_extension.open(copy) as book:
        assert book["verdict"] == "FAIL"
    with calc.open(copy) as book:
        assert book["verdict"] == "PASS"
