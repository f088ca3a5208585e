"""Numbers with no unit of their own, which may have been meant in another. All arguments pass through here."""

from collections.abc import Callable, Sequence
from functools import partial
from numbers import Real
from typing import Any

import numpy as np

from xlhydro.cells.call import Call
from xlhydro.cells.dimensions import ANGLE
from xlhydro.cells.parameters import Parameter, Quantity
from xlhydro.cells.quantities import is_bare_number
from xlhydro.cells.ranges import as_grid
from xlhydro.cells.settings import SettingValues
from xlhydro.cells.systems import Units
from xlhydro.cells.tables import Series, TableData, columns_of

# Up to half a turn in radians. Degrees as small as this are typed in halves and quarters.
_MOST_RADIANS, _DEGREE_STEP = 3.2, 0.25
# No drain is narrower, and no tunnel wider [m].
_LEAST_PART_FULL, _MOST_PART_FULL = 0.03, 20.0
_TWO_READINGS = (
    '{name} is taken as {number} {taken}, by "{kind}={taken}" in units, but only {number} {plain} makes sense; write '
    '"{number} {plain}" or add "{name}={plain}" to units, or write "{number} {taken}" if that is meant'
)
_ODD_SIZE = '{name} is taken as {number} {taken}; write "{number} {other}" if that is meant, or else "{number} {taken}"'


def vet_arguments(call: Call, parameters: Sequence[Parameter], typed: Callable[[str], Any]) -> None:
    """`typed` gives an argument as it was in the cells: for a range that is broadcast, those of the call's rows."""
    if not (call.checking or call.units.overrides):
        return
    for parameter in parameters:
        value, item = call.inputs[parameter.name], parameter.named_item if isinstance(parameter, Series) else parameter
        if isinstance(value, TableData | SettingValues):
            for column in columns_of(parameter):
                if isinstance(column, Quantity) and column.name in value.typed:
                    if isinstance(value, SettingValues):
                        own, values = value.units[column.name], value.get(column.name)
                    else:
                        own, values = value.units_of(column, call.units), value[column.name]
                    _vet(call, column, own, values, partial(value.typed.get, column.name))
        elif isinstance(item, Quantity):
            _vet(call, item, call.units, value, partial(typed, parameter.name), not parameter.takes_range)


def vet_number(call: Call, item: Quantity, value: float, cell: Any) -> None:
    """For a number that a formula reads for itself."""
    _vet(call, item, call.units, value, lambda: cell)


def _vet(call: Call, item: Quantity, units: Units, values: Any, cells: Callable[[], Any], by_row: bool = False) -> None:
    """`values` are in SI. If they are `by_row`, each is one row of the call's."""
    if not isinstance(values, Real | np.ndarray) or not units.overrides.keys().isdisjoint((item.name, *item.also)):
        return

    def bare_rows(where: Any, typed: Any) -> tuple[Any, Any]:
        """The call's rows in which a condition holds of a bare number, and the number to quote in each."""
        bare = np.array([*map(is_bare_number, as_grid(item.name, cells()).cells)])
        where = where & (bare if isinstance(values, np.ndarray) and values.ndim else bare[0])
        return (where, typed) if by_row else (np.any(where), np.ravel(typed)[np.argmax(where)])

    taken = units.of(item)
    for kind in units.by_kind(item):
        plain, typed = units.named(item.dimension), taken.from_si(values)
        meant, absurd = plain.to_si(typed), ~item.is_usual(values)
        if units.is_round and kind == "diameter":
            absurd |= (values < _LEAST_PART_FULL) & (meant < _MOST_PART_FULL)
        if np.any(absurd := absurd & item.allows(meant) & item.is_usual(meant)):
            where, number = bare_rows(absurd, typed)
            labels = {"taken": taken.label, "plain": plain.label}
            call.refuse(where, _TWO_READINGS, name=item.name, number=number, kind=kind, **labels)
    if call.checking and (item.dimension is ANGLE or (item.least_pascals and not units.us)):
        typed = taken.from_si(values)
        size = abs(typed)
        if item.dimension is ANGLE:
            odd, other = (size < _MOST_RADIANS) & (np.round(size / _DEGREE_STEP, 9) % 1 > 0), "rad"
        else:
            odd, other = (size > 0) & (size < item.least_pascals), "kPa"
        where, number = bare_rows(odd, typed)
        call.warn(where, _ODD_SIZE, name=item.name, number=number, taken=taken.label, other=other)
