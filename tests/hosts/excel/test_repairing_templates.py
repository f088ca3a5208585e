"""The add-in's repair, run on whole templates: protected, with hidden sheets and array formulas."""

import re
from pathlib import Path

import pytest

from tests.support.earlier import earlier
from tests.support.workbooks import stored
from xlhydro.hosts.calc.extension.syntax import PREFIX
from xlhydro.workbooks.templates import template_names
from xlhydro.xlsx import open_package
from xlhydro.xlsx.syntax import functions_in, our_name

TEMPLATES = Path(__file__).parents[3] / "templates"
NO = 7
LONGEST_FORMULA, LINK_LENGTH = 8192, 100


def our_formulas(path):
    return {
        (sheet.name, *at): formula.text
        for sheet in stored(path.read_bytes()).values()
        for at, formula in sheet.formulas.items()
        if any(map(our_name, functions_in(formula.text)))
    }


def plain(formula):
    """Excel spells a number in its own way when a formula is entered."""
    return re.sub(r"\b\d+(\.\d+)?(E[-+]\d+)?", lambda number: f"{float(number[0]):.14g}", formula.replace(PREFIX, ""))


def state(book):
    facts = set()
    for sheet in book.sheets_:
        facts.add((sheet.name, sheet.protection, sheet.vba_get("Visible")))
        facts |= {(sheet.name, at, area.bottom, area.right) for at, area in sheet.array_formulas.items()}
        facts |= {(sheet.name, at, plain(cell.formula)) for at, cell in sheet.cells_.items() if cell.formula}
    return facts


@pytest.fixture
def check_repair(excel, host, large_sheets, monkeypatch):
    """Every formula of ours is entered again, under its plain name, and nothing else changes."""
    block, written = type(excel.range("A1")), set()
    set_member = block.vba_set

    def on_set(self, name, value, *args, **keywords):
        set_member(self, name, value, *args, **keywords)
        written.add((self.sheet.name, self.first.top, self.first.left))

    monkeypatch.setattr(block, "vba_set", on_set)

    def check(path: Path):
        ours = our_formulas(path)
        book = excel.app.open_workbook(path)
        before = state(book)
        assert ours and all(sheet.protection for sheet in book.sheets_)
        excel.run("RepairWorkbook", book)
        assert excel.app.dialogs == []
        assert written.union(host.replaced) == set(ours)
        assert not [at for sheet in book.sheets_ for at, cell in sheet.cells_.items() if PREFIX in cell.formula]
        assert state(book) ^ before == set()
        return ours.values()

    return check


@pytest.mark.parametrize("path", sorted(TEMPLATES.glob("[!~]*.xlsx")), ids=lambda path: path.stem)
def test_no_template_holds_a_formula_that_could_not_be_entered_again(path):
    for formula in our_formulas(path).values():
        # On another PC, each call comes with the path of the sender's add-in.
        calls = sum(1 for name in functions_in(formula) if our_name(name))
        assert len(formula) + calls * LINK_LENGTH < LONGEST_FORMULA
    # VBA cannot read a hidden formula, nor enter an array in merged cells.
    package = open_package(path)
    assert not re.search(rb'<protection [^>]*hidden="1"', package.parts["xl/styles.xml"])
    for sheet in stored(path.read_bytes()).values():
        merged = set(re.findall(rb'<mergeCell ref="(\w+):', package.parts[sheet.part]))
        assert not merged & set(re.findall(rb'<f t="array" ref="(\w+)', package.parts[sheet.part])), sheet.name


@pytest.mark.parametrize("name", ["self-test", *(f"{name}-si" for name in template_names())])
def test_every_template_is_entered_again_whole(check_repair, name):
    check_repair(TEMPLATES / f"{name}.xlsx")


def test_a_template_of_format_2_is_an_earlier_one(excel, host, large_sheets):
    assert excel.run("IsEarlierTemplate", excel.app.open_workbook(earlier(2, "pipeline-profile")))


def test_a_released_template_whose_name_hides_a_function_is_explained(excel, host, large_sheets):
    path = earlier(1, "pipe-forces")
    excel.app.interpreter.answers.append(NO)
    excel.run("RepairWorkbook", excel.app.open_workbook(path))
    [(_, message, _, _)] = excel.app.dialogs
    assert "hides the function WAVE_SPEED" in message and "today's template" in message


@pytest.mark.calc
@pytest.mark.parametrize("name", ["self-test", "pump-system-si"])
def test_what_calc_saved_is_mended(check_repair, calc, host, tmp_path, name):
    with calc.open(TEMPLATES / f"{name}.xlsx") as book:
        book.save(tmp_path / "saved.xlsx")
    # LibreOffice 7.4 saves each call with its prefix, and 25.2 none.
    assert len({PREFIX in formula for formula in check_repair(tmp_path / "saved.xlsx")}) == 1
    assert host.replaced or name != "self-test", "it should hold an array formula that is too long for FormulaArray"
