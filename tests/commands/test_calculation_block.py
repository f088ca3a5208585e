"""Insert a calculation, for every function: its cells are written to a workbook and calculated."""

import io
import re

import pytest
import xlsxwriter

from xlhydro.cells.outputs import Output, Report
from xlhydro.commands.calculation_block import block_at, has_a_block, worked_example
from xlhydro.formulas import catalogue, evaluate
from xlhydro.hosts.embedded import calculate_book
from xlhydro.xlsx.addresses import parse_area

FORMULAS = [formula for formula in catalogue().values() if has_a_block(formula)]


def calculated(blocks, inputs=None):
    with xlsxwriter.Workbook(saved := io.BytesIO()) as book:
        for name, cells in blocks.items():
            sheet = book.add_worksheet(name)
            for area, style, content in cells:
                if style == "array":
                    sheet.write_array_formula(area, content)
                elif style != "width":
                    sheet.write(area, content)
    return calculate_book(saved.getvalue(), inputs)


def in_r1c1(cell):
    """The form in which Excel's FormulaArray counts its characters."""
    corner = parse_area(cell.area)

    def relative(match):
        at = parse_area(match[0])
        return f"R[{at.top - corner.top}]C[{at.left - corner.left}]"

    return re.sub(r"\b[A-Z]{1,2}\d+\b", relative, cell.content)


def beside(cells, label):
    return next(cells[at + 1].area for at, cell in reversed(list(enumerate(cells))) if cell[1:] == ("label", label))


@pytest.mark.parametrize("edition", ["si", "us"])
def test_every_block_calculates_its_worked_example(edition):
    blocks = {formula.name: block_at("B2", formula, edition)[1] for formula in FORMULAS}
    book, compared = calculated(blocks), 0
    assert not book.failures
    for formula in FORMULAS:
        cells, example = blocks[formula.name], formula.examples[0]
        assert all(len(in_r1c1(cell)) <= 255 for cell in cells if cell.style == "array"), formula.name
        assert isinstance(book[f"{formula.name}!{beside(cells, 'check')}"], str), formula.name
        named = (
            [each for each in formula.outputs if each.name in example.args] if type(formula.result) is Report else []
        )
        for output in [formula.result] if isinstance(formula.result, Output) else named[:1]:
            if isinstance(example.expect, str | bool) or example.at != (0, 0):
                continue
            shown = book[f"{formula.name}!{beside(cells, output.name.replace('_', ' '))}"]
            *_, units = worked_example(formula, edition)
            in_si = output.unit(units, alone=False).to_si(shown)
            theirs = output.dimension.us_unit if "US" in example.args else output.dimension.si_unit
            if not any("=" in str(arg) or str(arg).startswith("US;") for arg in example.args[-1:]):
                assert in_si == pytest.approx(theirs.to_si(example.expect), rel=max(2e-3, example.rel_tol)), (
                    formula.name
                )
                compared += 1
    assert compared > 120


def test_a_block_keeps_within_its_area_and_writes_no_cell_twice():
    for formula in FORMULAS:
        whole, cells = block_at("C5", formula, "si")
        used = [at for cell in cells if cell.style != "width" for at in parse_area(cell.area).positions()]
        assert len(used) == len(set(used)) and set(used) <= set(parse_area(whole).positions()), formula.name


def test_it_follows_its_inputs_and_its_check_speaks():
    cells = block_at("A1", catalogue()["VNOTCH_Q"], "us")[1]
    book = calculated({"a": cells}, {"a!B2": 3, "a!B3": 90})
    assert book[beside(cells, "flow")] == evaluate("VNOTCH_Q", [3, 90, "US"])
    assert book[beside(cells, "check")].startswith("head 3 ft is above")


def test_a_table_that_outgrows_its_cells_says_so():
    cells = block_at("A1", catalogue()["VELOCITY_AREA_TABLE"], "si")[1]
    assert calculated({"a": cells})[beside(cells, "result")] == ""
    assert "more rows than are shown" in calculated({"a": cells}, {"a!B9": [[6, 0, 0]]})[beside(cells, "result")]
