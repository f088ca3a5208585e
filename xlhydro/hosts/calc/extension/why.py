"""HYDRO_WHY in Calc: gathers a cell's formula and inputs for the worker to explain."""

from __future__ import annotations

from typing import Any

from . import array_form, sheets, syntax, wire
from .settings import WORKER

UNTOLD = 511  # Calc's "variable missing".
_BAD_PARAMETERS = 504


def explain(book: Any, target: Any, whole: bool = False) -> str:
    """About the first cell of `target`, or about the `whole` result of its formula."""
    sheet, cell = target.Spreadsheet, target.getCellByPosition(0, 0)
    shown = sheets.values(cell)[0][0]
    formula = cell.getFormula() if cell.Type.value == "FORMULA" else ""
    ours = syntax.PREFIX in formula.upper()
    if ours and cell.getError() == UNTOLD:
        return (
            "Calc passes a blank cell as 0, and here the two could not be told apart; fill in the blank cells that "
            "formulas like this one refer to, or write the reference as a range (D7:D7), or add +0 to mean zero"
        )
    formula = syntax.to_xlsx(array_form.as_typed(formula))
    inputs = _inputs_of(book, sheet, formula)
    for reference, rows in inputs.items():
        errors = [value for row in rows for value in row if value != value]
        if ours and errors and cell.getError() == _BAD_PARAMETERS:
            return f"{reference} holds {wire.error_code(errors[0])}, and Calc then refuses the whole range; mend it"
    here, corner = cell.RangeAddress, sheets.array_of(cell).RangeAddress
    at = (here.StartRow - corner.StartRow, here.StartColumn - corner.StartColumn)
    return WORKER.ask("explain", formula, inputs, shown, (-1, 0) if whole else at)


def describe(book: Any, sheet: Any, typed: str) -> tuple[tuple[int, int], str]:
    """The rows and columns that a formula on that sheet gives, and how it was read."""
    formula = syntax.to_xlsx(typed)
    return WORKER.ask("entry", formula, _inputs_of(book, sheet, formula))


def _inputs_of(book: Any, sheet: Any, formula: str) -> dict[str, list[list[Any]]]:
    """The cells of each reference in a formula in .xlsx syntax."""
    found = {each: _input(book, sheet, each) for each in (WORKER.ask("references", formula) if formula else ())}
    return {reference: rows for reference, rows in found.items() if rows is not None}


def _input(book: Any, sheet: Any, reference: str) -> list[list[Any]] | None:
    cells = sheets.find(book, sheet, reference)
    if cells is None:
        return None
    rows = [[None if value == "" else value for value in row] for row in sheets.values(cells)]
    if len(rows) == 1 and len(rows[0]) == 1:
        logical = sheets.LOGICAL_FORMULAS.get(cells.getCellByPosition(0, 0).getFormula())
        for typed in [logical] if logical is not None else sheets.typed_cells(book, cells).values():
            return [[typed]]
    return rows
