"""A function's first example, in the units that a user works in."""

import re
from typing import Any, NamedTuple

from xlhydro.cells.declaration import Formula
from xlhydro.cells.dimensions import LENGTH
from xlhydro.cells.headers import match_headers
from xlhydro.cells.outputs import Output
from xlhydro.cells.parameters import Parameter, Quantity
from xlhydro.cells.studies.declaration import Study
from xlhydro.cells.systems import Units, is_unit, looks_like_units, read_units
from xlhydro.cells.tables import Series, Table, columns_of
from xlhydro.formulas import unit_names

_WITH_A_RISE = re.compile(r"(box|parabola) ([\d.]+)")
_RISE = Quantity("rise", "", LENGTH)


class WorkedExample(NamedTuple):
    arguments: dict[str, Any]  # all that are to have cells, with None for one that is left empty
    units_text: str
    units: Units


def has_a_block(formula: Formula) -> bool:
    """A study's calculator is its template."""
    return bool(formula.examples) and not isinstance(formula.result, Study)


def worked_example(formula: Formula, edition: str) -> WorkedExample:
    """It keeps its own units where some number's meaning depends on the other arguments."""
    args, own_text = list(formula.examples[0].args), "SI"
    last = args[-1] if args and formula.takes_units else None
    if isinstance(last, str) and (looks_like_units(last) or (len(args) > len(formula.parameters) and is_unit(last))):
        own_text = str(args.pop())
    parameters = formula.parameters
    given = {each.name: _as_lists(it) for each, it in zip(parameters, [*args, *[None] * 20], strict=False)}
    # A function about other functions has many spare arguments, and an optional table needs its header.
    shown = [
        each
        for each in parameters
        if (each.name != "output" or formula.result is None)
        and (given[each.name] is not None or not (formula.result is None or isinstance(each, Table)))
    ]
    customary = formula.result.customary if isinstance(formula.result, Output) else None
    our_text = edition.upper() + (f"; result={customary[edition == 'us']}" if customary else "")
    own, ours = (read_units(text, unit_names()) for text in (own_text, our_text))
    try:
        converted = {each.name: _converted(each, given[each.name], own, ours) for each in shown}
        return WorkedExample(converted, our_text, ours)
    except _NoSingleUnit:
        return WorkedExample({each.name: given[each.name] for each in shown}, own_text, own)


def unit_label(parameter: Parameter, units: Units) -> str:
    item = parameter.named_item if isinstance(parameter, Series) else parameter
    kinds = (item,) if isinstance(item, Quantity) else getattr(item, "meanings", ())
    return " or ".join(dict.fromkeys(filter(None, (units.of(kind).label for kind in kinds))))


class _NoSingleUnit(Exception):
    """The number's dimension depends on the other arguments."""


def _as_lists(argument: Any) -> Any:
    return [list(row) for row in argument] if isinstance(argument, list | tuple) else argument


def _converted(parameter: Parameter, given: Any, own: Units, ours: Units) -> Any:
    if isinstance(given, list) and columns_of(parameter):
        return _table(parameter, given, own, ours)
    item = parameter.named_item if isinstance(parameter, Series) else parameter
    if isinstance(given, list):
        return [[_converted(item, cell, own, ours) for cell in row] for row in given]
    if isinstance(given, str) and (shape := _WITH_A_RISE.fullmatch(given)):
        return f"{shape[1]} {_converted(_RISE, float(shape[2]), own, ours):g}"
    if type(given) not in (int, float):
        return given
    if not isinstance(item, Quantity):
        if hasattr(item, "meanings") and (own.us != ours.us or own.overrides):
            raise _NoSingleUnit
        return given
    theirs, wanted = own.of(item), ours.of(item)
    return given if theirs[1:] == wanted[1:] else float(f"{wanted.from_si(theirs.to_si(given)):.5g}")


def _table(parameter: Parameter, rows: list[list[Any]], own: Units, ours: Units) -> list[list[Any]]:
    """Each header gains its unit."""
    columns = {column.name: column for column in columns_of(parameter)}
    for name, heading in match_headers(rows[0], list(columns.values())).items():
        if heading.unit is None and (unit := unit_label(columns[name], ours)):
            rows = [list(row) for row in rows]
            rows[0][heading.position] += f" ({unit})"
            for row in rows[1:]:
                row[heading.position] = _converted(columns[name], row[heading.position], own, ours)
    return rows
