"""From the cell values of a call to the cell values of its result."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from xlhydro.cells.call import Call, verdict
from xlhydro.cells.declaration import Formula
from xlhydro.cells.outputs import NO_ANSWER
from xlhydro.cells.parameters import RANGE_TYPES
from xlhydro.cells.ranges import as_grid, read_or_error
from xlhydro.cells.running import Broadcast, run_single
from xlhydro.cells.studies.declaration import Study
from xlhydro.cells.studies.running import run_study
from xlhydro.cells.systems import SI, Units, could_be_unit, is_unit, looks_like_units, read_units
from xlhydro.cells.values import MAX_TEXT, VALUE, Argument, CellError, Refusal, Result, is_blank

INTERNAL_FAULT = "xlhydro has a fault of its own"


def run(
    formula: Formula, args: Sequence[Argument], unit_names: frozenset[str], checking: bool
) -> tuple[Result, Call | None]:
    """The result, or when `checking` the verdict on it; and the Call, where one cell's body ran. Never raises."""
    try:
        with np.errstate(all="ignore"):
            given, units = bind(formula, args, unit_names)
            if formula.result is None:
                return formula.body(given, checking), None
            return run_bound(formula, given, units, checking)
    except Refusal as refusal:
        error = refusal.error
    except OverflowError:
        error = NO_ANSWER
    except Exception as fault:
        # An exception would reach the sheet as text, which SUM skips and IFERROR misses.
        error = CellError(VALUE, f"{INTERNAL_FAULT} in {formula.name} ({fault!r}); please report this formula")
    return error.why if checking else error, None


def bind(formula: Formula, args: Sequence[Argument], unit_names: frozenset[str]) -> tuple[list[Any], Units]:
    """One argument for each parameter (None where omitted; a one-cell range as its cell), and the units."""
    given = [_single(argument) if isinstance(argument, RANGE_TYPES) else argument for argument in args]
    while given and is_blank(given[-1]):
        given.pop()
    count = len(formula.parameters)
    units = SI
    if formula.result is not None and given:
        own_place = formula.takes_units and len(given) == count + 1
        if own_place or looks_like_units(given[-1]) or _is_results_unit(formula, given):
            units = _read_units(given.pop(), unit_names)
        if any(map(looks_like_units, given)):
            raise Refusal(VALUE, f"units must be the last argument: {formula.signature}")
    if len(given) > count:
        raise Refusal(VALUE, f"there are too many arguments for {formula.signature}")
    return given + [None] * (count - len(given)), units


def _is_results_unit(formula: Formula, given: Sequence[Any]) -> bool:
    """A unit alone, in the place of an option that cannot read it."""
    cell = given[-1]
    if not isinstance(cell, str) or len(given) > len(formula.parameters) or not could_be_unit(cell):
        return False
    place = formula.parameters[len(given) - 1]
    if not place.optional or not formula.takes_units or not isinstance(read_or_error(place, cell, SI), CellError):
        return False
    return is_unit(cell) and any(output.dimension.si for output in formula.outputs)


def _single(argument: Any) -> Any:
    """The cell of a one-cell range; any other range as it is."""
    if getattr(argument, "ndim", 1) == 0:
        return argument.item()
    if len(argument) > 1:
        return argument
    cells, _ = as_grid("a range", argument)
    return cells[0] if len(cells) == 1 else argument


def _read_units(cell: Any, unit_names: frozenset[str]) -> Units:
    if isinstance(cell, CellError):
        raise Refusal(cell.code, cell.why or f"units is {cell.code}; mend the cell that it comes from")
    if not isinstance(cell, str) or len(cell) > MAX_TEXT:
        raise Refusal(VALUE, 'units must be one cell of text, such as "SI" or "US; flow=gpm"; count the commas')
    return read_units(cell, unit_names)


def run_bound(formula: Formula, given: Sequence[Any], units: Units, checking: bool) -> tuple[Result, Call | None]:
    """As `run`, for arguments that `bind` has matched; a fault in the whole call is raised as a Refusal."""
    if formula.shaping is None or "diameter" not in units.overrides:
        return _run_in(formula, given, units, checking)
    circles = round_cells(formula, given, units)
    if circles.all() or not circles.any():
        return _run_in(formula, given, replace(units, is_round=bool(circles.all())), checking)
    # A range of shapes: each cell is taken from the run that reads its width rightly.
    others, rounds = (_run_in(formula, given, replace(units, is_round=it), checking)[0] for it in (False, True))
    return np.where(circles, np.array(rounds, object), np.array(others, object)).tolist(), None


def round_cells(formula: Formula, given: Sequence[Any], units: Units) -> NDArray[np.bool_]:
    """Whether the section is a circle, for each cell of the argument that says so."""
    if formula.shaping is None:
        return np.array(False)
    parameter, argument = formula.parameters[formula.shaping], given[formula.shaping]

    def is_circle(cell: Any) -> bool:
        try:
            return parameter.makes_round(cell, units)
        except Refusal:
            return False

    if not parameter.spreads(argument):
        return np.array(is_circle(argument))
    cells, shape = as_grid(parameter.name, argument)
    circles = {cell: is_circle(cell) for cell in set(cells)}
    return np.reshape([circles[cell] for cell in cells], shape)


def _run_in(formula: Formula, given: Sequence[Any], units: Units, checking: bool) -> tuple[Result, Call | None]:
    if isinstance(formula.result, Study):
        return run_study(formula, given, units, checking)
    fixed: dict[str, Any] = {}
    typed: dict[str, Any] = {}
    for parameter, argument in zip(formula.parameters, given, strict=True):
        typed[parameter.name] = argument
        if not parameter.spreads(argument):
            fixed[parameter.name] = read_or_error(parameter, argument, units)
    if len(fixed) < len(typed):
        return Broadcast(formula, fixed, typed, units, checking).solve(), None
    for reading in fixed.values():
        if isinstance(reading, CellError):
            missing = [each.name for each in formula.parameters if not each.optional and is_blank(typed[each.name])]
            if len(missing) > 1 and not any(isinstance(cell, CellError) for cell in given):
                *first, last = missing
                raise Refusal(VALUE, f"{', '.join(first)} and {last} are blank or missing; give {formula.signature}")
            raise Refusal(reading.code, reading.why)
    result, call = run_single(formula, fixed, typed.get, units, checking)
    return verdict(result, call.warnings.get(0, ())) if checking else result, call
