"""What every declaration must have. A new formula joins these by itself."""

import re
import subprocess
import sys

import pytest

from tests.support.catalogue import cells, examples, gives_one_value, numeric_places, same_cell, spelled_out
from xlhydro.cells.outputs import Report
from xlhydro.cells.values import CellError
from xlhydro.formulas import catalogue, check, evaluate
from xlhydro.formulas.general.about import PASSED_ON


@pytest.mark.parametrize("name", catalogue())
def test_declaration_is_complete(name):
    formula = catalogue()[name]
    assert re.fullmatch(r"[A-Z][A-Z_]+", name)
    assert 10 < len(formula.summary) <= 255
    assert all(0 < len(argument.help) <= 255 for argument in formula.arguments)
    assert len({argument.name for argument in formula.arguments}) == len(formula.arguments)
    assert formula.examples or formula.takes_reference
    assert all(example.source for example in formula.examples)
    if formula.result is not None:
        assert formula.equation and formula.validity and formula.source
        assert len(formula.arguments) <= len(PASSED_ON), "HYDRO_CHECK could not pass them all on"


@pytest.mark.parametrize(("formula", "example"), examples())
def test_example_holds(formula, example):
    result = evaluate(formula.name, example.args)
    assert example.holds(result), result
    assert not [cell for cell in cells(result) if isinstance(cell, CellError)]


def shows_text(formula, example):
    if type(formula.result) is not Report:
        return isinstance(evaluate(formula.name, example.args), str)
    outputs = [output.name for output in formula.outputs]
    table = evaluate(formula.name, [None if arg in outputs else arg for arg in example.args])
    return isinstance(table, list) and any(isinstance(row[1], str) and row[1] for row in table if len(row) > 1)


def test_a_formula_that_gives_text_says_so():
    showing = {name for name, it in catalogue().items() if any(shows_text(it, example) for example in it.examples)}
    assert {name for name, it in catalogue().items() if it.gives_text} == showing


@pytest.mark.parametrize(("formula", "example"), examples(lambda formula, _: formula.result is not None))
def test_working_shows_the_result(formula, example):
    if any(each.spreads(arg) for each, arg in zip(formula.parameters, example.args, strict=False)):
        assert "single cells" in evaluate("HYDRO_STEPS", (formula.name, *example.args)).why
        return
    rows = evaluate("HYDRO_STEPS", (formula.name, *example.args))
    assert isinstance(rows, list), rows
    assert not [cell for cell in cells(rows) if isinstance(cell, CellError)]
    said = {row[0]: row[2] for row in rows}
    assert (said["equation"], said["source"]) == (formula.equation, formula.source)
    assert said["check"] == check(formula.name, example.args)
    assert "result" in said
    if gives_one_value(formula, example):
        result = evaluate(formula.name, example.args)
        assert any(same_cell(row[-2], result) for row in rows if row[0] == "result")


@pytest.mark.parametrize(
    ("formula", "example"),
    examples(lambda formula, example: gives_one_value(formula, example) and not isinstance(example.expect, str | bool)),
)
def test_every_numeric_argument_can_be_solved_for(formula, example):
    given, units = spelled_out(formula, example)
    target = evaluate(formula.name, given)
    for place in numeric_places(formula, given):
        if isinstance(given[place], str) and not isinstance(formula.parameters[place].read(given[place], units), float):
            continue  # Text such as "circle" or "haaland" stands for no number.
        args = [*given[:place], "?", *given[place + 1 :]]
        found = evaluate("HYDRO_SOLVE", (formula.name, target, *args))
        if isinstance(found, CellError):
            assert "does not depend on" in found.why, (formula.parameters[place].name, found)
        else:
            args[place] = found
            assert same_cell(evaluate(formula.name, args), target, 1e-8, 1e-12), (formula.parameters[place].name, found)


def test_a_first_result_loads_no_heavy_library():
    program = (
        "import sys; from xlhydro.formulas import evaluate; evaluate('NORMAL_DEPTH', (10, 0.014, 0.0004, 4, 2));"
        "print([name for name in ('scipy', 'pint', 'fluids', 'xlwings', 'openpyxl') if name in sys.modules])"
    )
    assert subprocess.run([sys.executable, "-c", program], capture_output=True, text=True).stdout == "[]\n"
