"""Running a formula's body, and turning one cell's answer into a result."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from xlhydro.cells.bare_numbers import vet_arguments
from xlhydro.cells.call import Call
from xlhydro.cells.declaration import Formula
from xlhydro.cells.outputs import NO_ANSWER, Output, Rows, Several, column_cells, pick
from xlhydro.cells.systems import Units
from xlhydro.cells.values import NUM, CellError, Refusal, Result, result_rows
from xlhydro.problems import HydraulicError

OK = "OK"
_MOST_WARNINGS = 6


def run_body(formula: Formula, call: Call, typed: Callable[[str], Any]) -> tuple[Output | None, Any]:
    """The output asked for and its SI values, or None and the mapping of them all."""
    inputs = dict(call.inputs)
    chosen = inputs.pop("output", None) if isinstance(formula.result, Several) else formula.result
    vet_arguments(call, formula.parameters, typed)
    for parameter in formula.settled:
        inputs[parameter.name] = parameter.settle(call, typed)
        call.inputs = {**call.inputs, parameter.name: inputs[parameter.name]}
    if chosen:
        chosen.vet(call)
    if call.checking:
        call.warn_inputs(formula.parameters)
    try:
        values = call.answer = formula.body(call, **inputs)
    except HydraulicError as problem:
        raise Refusal(NUM, str(problem)) from None
    except (ArithmeticError, np.linalg.LinAlgError):
        raise Refusal(NUM, NO_ANSWER.why) from None
    return chosen, pick(values, chosen) if chosen and isinstance(formula.result, Several) else values


def run_single(
    formula: Formula, inputs: dict[str, Any], typed: Callable[[str], Any], units: Units, checking: bool
) -> tuple[Result, Call]:
    call = Call(formula.named, inputs, units, checking)
    try:
        chosen, values = run_body(formula, call, typed)
        if chosen is None:
            assert isinstance(formula.result, Several)
            return formula.result.table(values, units), call
        if isinstance(formula.result, Rows):
            column = column_cells(chosen, values, chosen.unit(units)) or [""]
            return [[cell] for cell in column] if len(column) > 1 else column[0], call
        return chosen.cell(values, chosen.unit(units)), call
    except Refusal as refusal:
        return refusal.error, call


def verdict(result: Result, warnings: Sequence[str]) -> str:
    """What HYDRO_WHY says of a result: its first error's reason, else the warnings, else OK."""
    for row in result_rows(result):
        for cell in row:
            if isinstance(cell, CellError):
                return cell.why
    return join_warnings(warnings, _MOST_WARNINGS)


def join_warnings(warnings: Iterable[str], most: int) -> str:
    distinct = list(dict.fromkeys(warnings))
    return "; ".join([*distinct[:most], f"and {len(distinct) - most} more"] if len(distinct) > most else distinct) or OK
