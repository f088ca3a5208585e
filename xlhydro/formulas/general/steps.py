"""HYDRO_STEPS: a formula's working, laid out for a checker."""

from collections.abc import Iterator
from typing import Any, TypeAlias

import numpy as np

from xlhydro.cells.binding import bind
from xlhydro.cells.declaration import Formula
from xlhydro.cells.dimensions import LENGTH, NUMBER, Dimension
from xlhydro.cells.single_cell import OK
from xlhydro.cells.tables import columns_of
from xlhydro.cells.units import Unit
from xlhydro.cells.values import VALUE, CellError, Refusal, Result, ResultCell
from xlhydro.formulas import evaluate, formula_names, trace, unit_names
from xlhydro.formulas.general.about import NAME, PASSED_ON, about, read_one
from xlhydro.formulas.kit import Call, Example, Output, Parameter, Quantity, Report, Rows
from xlhydro.formulas.table_kit import Series, SettingValues, TableData

Row: TypeAlias = list[ResultCell]

_MOST_LISTED = 12
# The dimensions of the fields of a compound argument, such as a shape.
_FIELD_DIMENSIONS = {"rise": LENGTH}


@about(
    NAME,
    *PASSED_ON,
    examples=[Example(("DARCY_HL", 0.2, 0.2, 500, "cast iron"), 0.00026, "roughness of cast iron", at=(6, 2))],
)
def hydro_steps(args: list[Any], checking: bool) -> Result:
    """A formula's working for a checker: equation, inputs in SI, intermediate values, result, validity and source."""
    formula = read_one(NAME, args[0], formula_names())
    if formula.result is None:
        raise Refusal(VALUE, f"{formula.name} is no calculation of its own, so it has no working")
    result = evaluate(formula.name, args[1:])
    if isinstance(result, CellError):
        raise Refusal(result.code, result.why)
    verdict, call = trace(formula.name, args[1:])
    if call is not None and call.answer is None:
        raise Refusal(VALUE, str(verdict))
    if call is None:
        raise Refusal(VALUE, "the working is for one calculation; give single cells, not ranges")
    if checking:
        return verdict
    given, _ = bind(formula, args[1:], unit_names())
    rows: list[Row] = [
        ["part", "item", "value", "unit", "in your units", "unit"],
        ["formula", formula.name, formula.summary],
        ["equation", "", formula.equation],
        *(
            ["input", *row]
            for each, typed in zip(formula.parameters, given, strict=True)
            for row in _input(call, each, typed)
        ),
        *(["working", *_line(name, value, dimension, call.unit(dimension))] for name, value, dimension in call.steps),
        *(["result", *row] for row in _results(formula, call)),
        ["check", "", str(verdict) or OK],
        ["valid for", "", formula.validity],
        ["source", "", formula.source],
    ]
    width = 6 if call.units.us or call.units.overrides else 4
    return [(row + [""] * width)[:width] for row in rows]


def _line(name: str, value: Any, dimension: Dimension = NUMBER, users: Unit | None = None) -> Row:
    si = dimension.si_unit
    if np.size(value) != 1:
        return [name, *_listed(value, si), *_listed(value, users or si)]
    value = np.ravel(value)[0]
    if isinstance(value, str):
        return [name, str(value), "", str(value)]
    output = Output(name, may_be_blank=True)
    if isinstance(value, np.floating) and np.isinf(value):
        return [name, "infinite"]
    return [name, output.cell(value, si), si.label, output.cell(value, users or si), (users or si).label]


def _listed(values: Any, unit: Unit) -> Row:
    cells = [Output("", may_be_blank=True).cell(value, unit) for value in np.ravel(values)]
    texts = [f"{cell:.6g}" if isinstance(cell, float) else str(cell) for cell in cells if cell != ""]
    more = [f"... ({len(texts)} values)"] if len(texts) > _MOST_LISTED else []
    return ["; ".join(texts[:_MOST_LISTED] + more), unit.label]


def _input(call: Call, parameter: Parameter, typed: Any) -> Iterator[Row]:
    value = call.inputs.get(parameter.name)
    if value is None or parameter.name == "output":
        return
    if isinstance(value, TableData):
        for column in columns_of(parameter):
            if column.name in value:
                yield from _values(call, f"{parameter.name}: {column.name}", column, value[column.name])
    elif isinstance(value, SettingValues):
        for item in columns_of(parameter):
            if (setting := value.get(item.name)) is not None:
                yield from _setting(call, item, setting, value.typed.get(item.name, item.default))
    elif isinstance(parameter, Quantity | Series):
        yield from _values(call, parameter.name, parameter.item if isinstance(parameter, Series) else parameter, value)
    else:
        yield [parameter.name, str(parameter.default if typed in (None, "") else typed)]


def _setting(call: Call, item: Parameter, value: Any, typed: Any) -> Iterator[Row]:
    return (
        _values(call, item.name, item, value)
        if isinstance(item, Quantity) and isinstance(value, float)
        else iter([[item.name, str(typed)]])
    )


def _values(call: Call, name: str, parameter: Parameter, value: Any) -> Iterator[Row]:
    records = [each for each in (value if isinstance(value, list) else [value]) if hasattr(each, "_fields")]
    if records:
        for field in records[0]._fields:
            column = [getattr(record, field) for record in records]
            dimension = _FIELD_DIMENSIONS.get(field, NUMBER)
            if field == records[0]._fields[0] or any(column):
                yield _line(f"{name}: {field}", np.array(column), dimension, call.unit(dimension))
    elif isinstance(parameter, Quantity):
        yield _line(name, value, parameter.dimension, call.units.of(parameter))
    else:
        yield _line(name, np.array([str(each) for each in value if each is not None]))


def _results(formula: Formula, call: Call) -> Iterator[Row]:
    several = isinstance(formula.result, Report | Rows)
    for output in formula.outputs:
        if not several or output.name in call.answer:
            value = call.answer[output.name] if several else call.answer
            yield _line(
                output.name,
                np.array(value, object) if isinstance(value, list) else value,
                output.dimension,
                output.unit(call.units, alone=False),
            )
