"""A range as a flat list of cells, and those cells read for one argument."""

import re
import struct
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from contextvars import copy_context
from itertools import chain, compress
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from xlhydro.cells.parameters import RANGE_TYPES, Parameter, Quantity
from xlhydro.cells.systems import Units
from xlhydro.cells.values import MAX_RANGE_CELLS, VALUE, Cell, CellError, Refusal, is_blank
from xlhydro.spelling import suggesting

_UNREAD = -1
_MOST_SUGGESTIONS = 100
_PLAIN_QUANTITY = re.compile(r"(-?[0-9]{1,17}(?:\.[0-9]{1,20})?(?:[eE][+-]?[0-9]{1,2})?) ?([a-zA-Z][a-zA-Z/23]*|%|)")


class Grid(NamedTuple):
    cells: Sequence[Cell]
    shape: tuple[int, int]

    def rows(self) -> list[Any]:
        width = self.shape[1]
        return [self.cells[at : at + width] for at in range(0, len(self.cells), width)]


def as_grid(name: str, argument: Any) -> Grid:
    """Rows, a flat list (which is a column) or one cell."""
    if isinstance(argument, np.ndarray):
        argument = argument.tolist()
    if not isinstance(argument, RANGE_TYPES):
        return Grid([argument], (1, 1))
    if not len(argument) or not isinstance(argument[0], RANGE_TYPES):
        return Grid(list(argument) or [None], (len(argument) or 1, 1))
    height, width = len(argument), len(argument[0])
    if height * width > MAX_RANGE_CELLS:
        raise Refusal(VALUE, f"{name} has more than {MAX_RANGE_CELLS:,} cells; select only the cells with data")
    with suppress(TypeError, ValueError):
        if width == 1:
            return Grid([cell for (cell,) in argument], (height, 1))
        if width and set(map(len, argument)) == {width}:
            return Grid(list(chain.from_iterable(argument)), (height, width))
    raise Refusal(VALUE, f"{name} has rows of unequal length")


def _plain_numbers(cells: Sequence[Cell]) -> NDArray[np.float64]:
    """The cells that are numbers, with NaN for all others."""
    try:
        numbers = np.frombuffer(struct.Struct(f"{len(cells)}d").pack(*cells))
        # TRUE and FALSE were packed as 1 and 0.
        suspects = (numbers == 0) | (numbers == 1)
        if not suspects.any() or set(map(type, compress(cells, suspects.tobytes()))) <= {float, int}:
            return numbers
    except struct.error:
        pass
    return np.array([cell if type(cell) in (float, int) else np.nan for cell in cells], float)


def _plain_quantities(cells: Sequence[Cell]) -> Iterator[tuple[str, NDArray[np.intp], NDArray[np.float64]]]:
    """Each unit text that follows a simple number, with the positions and numbers of its cells."""
    found: dict[str, tuple[list[int], list[float]]] = {}
    for position, cell in enumerate(cells):
        if type(cell) is str and (match := _PLAIN_QUANTITY.fullmatch(cell)):
            number, label = match.groups()
            positions, numbers = found.get(label) or found.setdefault(label, ([], []))
            positions.append(position)
            numbers.append(float(number))
    return ((label, np.array(positions), np.array(numbers)) for label, (positions, numbers) in found.items())


class Bulk(NamedTuple):
    """The reading of all the cells that were read at once: each has its own number, for `build`."""

    build: Callable[[Any], Any]


class Column:
    """Cells read for one argument: plain quantities in bulk, and each other distinct cell once.

    `codes` holds each cell's place in `readings`. Where that is a Bulk, the cell's SI number is in `numbers`.
    """

    def __init__(self, parameter: Parameter, cells: Sequence[Cell], units: Units) -> None:
        self.numbers = np.full(len(cells), np.nan)
        self.codes = np.full(len(cells), _UNREAD)
        self.readings: list[Any] = []
        self._blank_codes: set[int] = set()
        if isinstance(parameter, Quantity):
            self._read_bulk(parameter, None, None, slice(None), _plain_numbers(cells), units)
            if _UNREAD not in self.codes:
                return
            for label, positions, typed in _plain_quantities(cells):
                self._read_bulk(parameter, label, cells[positions[0]], positions, typed, units)
        copy_context().run(self._read_singly, parameter, cells, units)

    def _read_bulk(
        self, parameter: Quantity, label: str | None, sample: Cell, where: Any, typed: NDArray[np.float64], units: Units
    ) -> None:
        with suppress(Refusal):
            if way := parameter.in_bulk(label, sample, units):
                unit, reading = way[0], Bulk(way[1])
                if reading not in self.readings:
                    self.readings.append(reading)
                self.numbers[where] = numbers = unit.to_si(typed)
                self.codes[where] = np.where(parameter.allows(numbers), self.readings.index(reading), _UNREAD)

    def _read_singly(self, parameter: Parameter, cells: Sequence[Cell], units: Units) -> None:
        seen: dict[Any, int] = {}
        unread = (self.codes == _UNREAD).nonzero()[0]
        codes, errors = [], 0
        for position in unread.tolist():
            cell = cells[position]
            # The type is in the key because TRUE equals 1.
            key = (type(cell), None if isinstance(cell, RANGE_TYPES) else cell)
            code = seen.get(key)
            if code is None:
                code = seen[key] = len(self.readings)
                self.readings.append(read_or_error(parameter, cell, units))
                errors += isinstance(self.readings[-1], CellError)
                if errors == _MOST_SUGGESTIONS:
                    suggesting.set(False)
                if is_blank(cell):
                    self._blank_codes.add(code)
            codes.append(code)
        self.codes[unread] = codes

    def per_cell(self, of_readings: Sequence[Any]) -> NDArray[Any]:
        values = np.array(of_readings)
        return np.full(len(self.codes), values[0]) if len(values) == 1 else values[self.codes]

    def blanks(self) -> NDArray[np.bool_]:
        return self.per_cell([code in self._blank_codes for code in range(len(self.readings))])

    def failures(self) -> NDArray[np.bool_]:
        return self.per_cell([isinstance(reading, CellError) for reading in self.readings])

    def value(self, position: int) -> Any:
        reading = self.readings[self.codes[position]]
        return reading.build(self.numbers[position]) if isinstance(reading, Bulk) else reading


def read_or_error(parameter: Parameter, cell: Any, units: Units) -> Any:
    try:
        return parameter.read(cell, units)
    except Refusal as refusal:
        return refusal.error
