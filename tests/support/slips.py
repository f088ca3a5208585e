"""Ordinary slips of scale, made in turn to each quantity of each example in the catalogue."""

import math

from tests.support.catalogue import cells, same_result, spelled_out
from xlhydro.cells import dimensions as dim
from xlhydro.cells.parameters import Quantity
from xlhydro.cells.ranges import as_grid, read_or_error
from xlhydro.cells.settings import Settings, label_key
from xlhydro.cells.tables import Series, TableData, columns_of
from xlhydro.formulas import catalogue, check, evaluate
from xlhydro.formulas.pipes.arguments.pipes import HEAD_OR_PRESSURE

# What each slip multiplies the true value by.
SLIPS = {
    dim.PRESSURE: {"kPa as Pa": 1e-3, "bar as Pa": 1e-5},
    dim.LENGTH: {"inches as feet": 12, "mm as m": 1000},
    HEAD_OR_PRESSURE: {"inches as feet": 12, "mm as m": 1000},
    dim.FLOW: {"L/s as m3/s": 1000},
    dim.SLOPE: {"per cent": 100},
    dim.NUMBER: {"per cent": 100},
    dim.ANGLE: {"radians": math.pi / 180},
    dim.TIME: {"minutes": 1 / 60},
    dim.VISCOSITY: {"cSt": 1e6},
    dim.DENSITY: {"specific gravity": 1e-3},
}


def _scaled(item, cell, factor, units):
    """The cell, slipped, as a bare number; a name such as "cast iron" has no scale."""
    value = read_or_error(item, cell, units)
    if cell in (None, "") or not isinstance(value, float) or (isinstance(cell, str) and cell[0].isalpha()):
        return cell
    return float(units.of(item).from_si(value * factor))


def _slipped(parameter, argument, units):
    """Each quantity's name, the slip, and the argument with it made. A column slips as a whole."""
    if argument is None:
        return
    grid = as_grid(parameter.name, argument)
    rows = [list(grid.cells[at : at + grid.shape[1]]) for at in range(0, len(grid.cells), grid.shape[1])]
    value = read_or_error(parameter, argument, units) if parameter.takes_range or grid.shape[1] > 1 else None
    if isinstance(parameter, Settings):
        places = {
            item: ([(r, 1) for r, row in enumerate(rows) if label_key(row[0]) == label_key(item.name)], units)
            for item in parameter.columns
        }
    elif isinstance(value, TableData):
        places = {
            item: ([(r, value.headings[item.name].position) for r in range(1, len(rows))], value.units_of(item, units))
            for item in columns_of(parameter)
            if item.name in value
        }
    else:
        every = [(r, c) for r in range(len(rows)) for c in range(len(rows[0]))]
        places = {parameter.named_item if isinstance(parameter, Series) else parameter: (every, units)}
    for item, (where, own_units) in places.items():
        is_fraction = isinstance(item, Quantity) and (item.dimension is not dim.NUMBER or "%" in item.help)
        for slip, factor in SLIPS.get(item.dimension, {}).items() if is_fraction else ():
            if slip.endswith(" Pa") and own_units.of(item).label != "Pa":
                continue
            changed = [list(row) for row in rows]
            for r, c in where:
                changed[r][c] = _scaled(item, rows[r][c], factor, own_units)
            yield item.name, slip, changed


def unnoticed(formula):
    """Each (argument, slip) that moves an example's answer by over 1%, and draws no error or warning of its own."""
    found = set()
    for example in formula.examples:
        args, units = spelled_out(formula, example)
        answer, said = evaluate(formula.name, args), cells(check(formula.name, args))
        for place, parameter in enumerate(formula.parameters):
            for name, slip, argument in _slipped(parameter, args[place], units):
                slipped = [*args[:place], argument, *args[place + 1 :]]
                if cells(check(formula.name, slipped)) == said:
                    got = evaluate(formula.name, slipped)
                    if len(cells(got)) != len(cells(answer)) or not same_result(got, answer, rel_tol=0.01):
                        found.add((name, slip))
    return found


CALCULATING = [formula for formula in catalogue().values() if formula.result is not None]
