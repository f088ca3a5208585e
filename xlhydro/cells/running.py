"""Running a formula's body, for one cell or for ranges: a column gives a column, a column by a row gives a grid.

Rows that share every choice (a method, a kind of shape, an omitted option) go to the formula together, as arrays.
"""

import gc
from collections.abc import Callable, Hashable, Mapping
from functools import cached_property, partial
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from xlhydro.cells.bare_numbers import vet_arguments
from xlhydro.cells.call import OK, Call, verdict
from xlhydro.cells.declaration import Formula
from xlhydro.cells.outputs import NO_ANSWER, Output, Report, Rows, Several, column_cells
from xlhydro.cells.parameters import Parameter
from xlhydro.cells.ranges import Bulk, Column, Grid, as_grid
from xlhydro.cells.systems import Units
from xlhydro.cells.values import MAX_RESULT_CELLS, NOT_AVAILABLE, NUM, VALUE, CellError, Refusal, Result, ResultCell
from xlhydro.problems import HydraulicError

Positions: TypeAlias = NDArray[np.intp]

# Arrays of this length stay in the processor's cache, and bound the memory that a long range needs.
_CHUNK = 16_384
_NO_OUTPUT = CellError(VALUE, "output is blank; in a range, each row must name the one result that it gives")
# What ends a calculation with an error that is no fault of ours.
FAILURES = (Refusal, HydraulicError, ArithmeticError, np.linalg.LinAlgError)


def error_of(failure: Exception) -> CellError:
    if isinstance(failure, Refusal):
        return failure.error
    return CellError(NUM, str(failure)) if isinstance(failure, HydraulicError) else NO_ANSWER


def _run_body(formula: Formula, call: Call, typed: Callable[[str], Any]) -> tuple[Output | None, Any]:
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
    values = call.answer = formula.body(call, **inputs)
    if not chosen or not isinstance(formula.result, Several):
        return chosen, values
    if chosen.name not in values:
        raise Refusal(NOT_AVAILABLE, f'output "{chosen.name}" does not apply to these inputs')
    return chosen, values[chosen.name]


def run_single(
    formula: Formula, inputs: dict[str, Any], typed: Callable[[str], Any], units: Units, checking: bool
) -> tuple[Result, Call]:
    call = Call(formula.named, inputs, units, checking)
    try:
        chosen, values = _run_body(formula, call, typed)
        if chosen is None:
            assert isinstance(formula.result, Report | Rows)
            return formula.result.table(values, units), call
        if isinstance(formula.result, Rows):
            column = column_cells(chosen, values, chosen.unit(units)) or [""]
            return [[cell] for cell in column] if len(column) > 1 else column[0], call
        return chosen.cell(values, chosen.unit(units)), call
    except FAILURES as failure:
        return error_of(failure), call


def result_shape(grids: Mapping[str, Grid]) -> tuple[int, int]:
    height, width = (max(grid.shape[axis] for grid in grids.values()) for axis in (0, 1))
    if any(grid.shape[0] not in (1, height) or grid.shape[1] not in (1, width) for grid in grids.values()):
        sizes = ", ".join(f"{name} is {grid.shape[0]} by {grid.shape[1]}" for name, grid in grids.items())
        raise Refusal(VALUE, f"the ranges do not match in size ({sizes}); give each the same rows")
    if height * width > MAX_RESULT_CELLS:
        raise Refusal(VALUE, f"the result would have more than {MAX_RESULT_CELLS:,} cells; select only the data")
    return height, width


def unused_cells(blanks: list[tuple[tuple[int, int], NDArray[np.bool_]]], shape: tuple[int, int]) -> NDArray[np.bool_]:
    """The cells of a result that stay blank, from each range's own shape and its blanks stretched to `shape`."""
    by_shape: dict[tuple[int, int], NDArray[np.bool_]] = {}
    for own_shape, blank in blanks:
        by_shape[own_shape] = blank & by_shape.get(own_shape, True)
    # In a grid of a column by a row, an unused row or column is blank all along.
    combine = np.logical_and if shape in by_shape else np.logical_or
    return combine.reduce(list(by_shape.values()))


class _Spread(Column):
    """One range argument, read and stretched over the cells of the result."""

    def __init__(self, parameter: Parameter, grid: Grid, shape: tuple[int, int], units: Units) -> None:
        super().__init__(parameter, grid.cells, units)
        self.grid = grid
        self._source = None
        if grid.shape != shape:
            self._source = np.broadcast_to(np.arange(len(grid.cells)).reshape(grid.shape), shape).ravel()

    def stretch(self, per_cell: NDArray[Any]) -> NDArray[Any]:
        return per_cell if self._source is None else per_cell[self._source]

    def source(self, positions: Any) -> Any:
        return positions if self._source is None else self._source[positions]

    @cached_property
    def _records(self) -> tuple[list[int], NDArray[np.float64]]:
        """For each reading, which variant it is and the numbers in it."""
        variants: dict[Hashable, int] = {}
        split = [_split(reading) for reading in self.readings]
        numbers = np.zeros((len(split), max((len(fields) for _, fields in split), default=0)))
        for code, (_, fields) in enumerate(split):
            numbers[code, : len(fields)] = fields
        return [variants.setdefault(label, len(variants)) for label, _ in split], numbers

    def variants(self) -> NDArray[np.intp]:
        return self.stretch(self.per_cell(self._records[0]))

    def values(self, positions: Positions) -> Any:
        """The argument for cells that are all of one variant."""
        source = self.source(positions)
        reading = self.readings[self.codes[source[0]]]
        if isinstance(reading, Bulk):
            return reading.build(self.numbers[source])
        return _join(reading, self._records[1][self.codes[source]].T)


def _split(reading: Any) -> tuple[Any, list[float]]:
    """A float, or a NamedTuple's floats, can be stacked into arrays; all else sets the variant."""
    if isinstance(reading, float):
        return float, [reading]
    if hasattr(reading, "_fields"):
        label = tuple(float if isinstance(field, float) else field for field in reading)
        return (type(reading), label), [field for field in reading if isinstance(field, float)]
    return CellError if isinstance(reading, CellError) else (type(reading), reading), []


def _join(model: Any, arrays: NDArray[np.float64]) -> Any:
    if isinstance(model, float):
        return arrays[0]
    if hasattr(model, "_fields"):
        stacked = iter(arrays)
        return type(model)(*(next(stacked) if isinstance(field, float) else field for field in model))
    return model


class Broadcast:
    """One call with ranges among its arguments. `fixed` holds the readings of the other arguments."""

    def __init__(
        self, formula: Formula, fixed: dict[str, Any], typed: dict[str, Any], units: Units, checking: bool
    ) -> None:
        self.formula, self.fixed, self.typed, self.units, self.checking = formula, fixed, typed, units, checking
        grids = {name: as_grid(name, argument) for name, argument in typed.items() if name not in fixed}
        if isinstance(formula.result, Rows):
            raise Refusal(VALUE, f"{next(iter(grids))} must be one value, because {formula.name} gives a table")
        if isinstance(formula.result, Report) and fixed.get("output", True) is None:
            first = formula.outputs[0].name
            raise Refusal(VALUE, f'{next(iter(grids))} is a range, so choose one result with output, such as "{first}"')
        self.shape, parameters = result_shape(grids), {each.name: each for each in formula.parameters}
        self.spreads = {name: _Spread(parameters[name], grid, self.shape, units) for name, grid in grids.items()}
        self.numbers: NDArray[Any] = np.zeros(self.shape[0] * self.shape[1])
        # Every cell that is not a plain number: errors, text and the verdicts of a check.
        self.others: dict[int, ResultCell] = {}

    def solve(self) -> Result:
        spreads = self.spreads.values()
        blank = unused_cells([(each.grid.shape, each.stretch(each.blanks())) for each in spreads], self.shape)
        for group in self._groups(self._without_errors(~blank)):
            if self.formula.vectorised:
                for start in range(0, len(group), _CHUNK):
                    self._solve_together(group[start : start + _CHUNK])
            else:
                for position in group.tolist():
                    self._solve_alone(position)
        if not self.others and not self.checking and not blank.any():
            return _as_rows(self.numbers, self.shape)
        cells = np.full(len(blank), OK, object) if self.checking else self.numbers.astype(object)
        for position, cell in self.others.items():
            cells[position] = cell.why if self.checking and isinstance(cell, CellError) else cell
        cells[blank] = ""
        return _as_rows(cells, self.shape)

    def _without_errors(self, live: NDArray[np.bool_]) -> NDArray[np.bool_]:
        for parameter in self.formula.parameters:
            if spread := self.spreads.get(parameter.name):
                failed = np.flatnonzero(live & spread.stretch(spread.failures()))
                errors = [spread.readings[code] for code in spread.codes[spread.source(failed)].tolist()]
            elif isinstance(self.fixed[parameter.name], CellError):
                failed = np.flatnonzero(live)
                errors = [self.fixed[parameter.name]] * len(failed)
            else:
                continue
            self.others.update(zip(failed.tolist(), errors, strict=True))
            live[failed] = False
        return live

    def _groups(self, live: NDArray[np.bool_]) -> list[Positions]:
        positions = np.flatnonzero(live)
        keys = [spread.variants()[positions] for spread in self.spreads.values() if len(spread.readings) > 1]
        if not len(positions) or not keys:
            return [positions]
        order = np.lexsort(keys)
        changes = np.any([np.diff(key[order]) for key in keys], axis=0)
        return np.split(positions[order], np.flatnonzero(changes) + 1)

    def _typed_at(self, positions: Any, name: str) -> Any:
        if spread := self.spreads.get(name):
            return [spread.grid.cells[at] for at in np.ravel(spread.source(positions)).tolist()]
        return self.typed[name]

    def _solve_alone(self, position: int) -> None:
        own = {name: spread.value(spread.source(position)) for name, spread in self.spreads.items()}
        typed = partial(self._typed_at, position)
        result, call = run_single(self.formula, self.fixed | own, typed, self.units, self.checking)
        result = _NO_OUTPUT if isinstance(result, list) else result
        self.others[position] = verdict(result, call.warnings.get(0, ())) if self.checking else result

    def _solve_together(self, positions: Positions) -> None:
        own = {name: spread.values(positions) for name, spread in self.spreads.items()}
        call = Call(self.formula.named, self.fixed | own, self.units, self.checking, len(positions))
        try:
            output, values = _run_body(self.formula, call, partial(self._typed_at, positions))
            if output is None:
                raise Refusal(_NO_OUTPUT.code, _NO_OUTPUT.why)
            unit = output.unit(self.units)
            values = np.broadcast_to(values, len(positions))
            unusual: Any = range(len(positions))
            if values.dtype.kind in "fiu":
                self.numbers[positions] = numbers = unit.from_si(values)
                unusual = np.flatnonzero(~np.isfinite(numbers)).tolist()
            cells = {row: output.cell(values[row], unit) for row in unusual}
        except FAILURES as failure:
            cells = dict.fromkeys(range(len(positions)), error_of(failure))
        cells |= call.errors
        if self.checking:
            cells = {row: verdict(cells.get(row, 0.0), call.warnings.get(row, ())) for row in (*cells, *call.warnings)}
        self.others.update(zip(positions[list(cells)].tolist(), cells.values(), strict=True))


def _as_rows(cells: NDArray[Any], shape: tuple[int, int]) -> list[list[Any]]:
    # A list for each row would set off the garbage collector over and over, at several times the cost of the solve.
    collecting = gc.isenabled()
    gc.disable()
    try:
        return cells.reshape(shape).tolist()
    finally:
        if collecting:
            gc.enable()
