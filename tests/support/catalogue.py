"""The catalogue's examples as test parameters, and comparing results."""

import math

import pytest

from xlhydro.cells.evaluation import bind
from xlhydro.cells.outputs import Output, Report
from xlhydro.cells.parameters import Quantity
from xlhydro.cells.studies.declaration import Study
from xlhydro.cells.values import CellError
from xlhydro.formulas import catalogue, unit_names


def examples(keep=lambda formula, example: True):
    return [
        pytest.param(formula, example, id=f"{formula.name}-{number}")
        for formula in catalogue().values()
        for number, example in enumerate(formula.examples)
        if keep(formula, example)
    ]


def spelled_out(formula, example):
    """An argument for every parameter, then the units text where the formula takes one."""
    given, units = bind(formula, example.args, unit_names())
    parts = ["US" if units.us else "SI", *(f"{name}={unit}" for name, unit in units.overrides.items())]
    return given + ["; ".join(parts)] * formula.takes_units, units


def gives_one_value(formula, example):
    if not isinstance(formula.result, Output | Report) or isinstance(formula.result, Study):
        return False
    given, _ = spelled_out(formula, example)
    pairs = list(zip(formula.parameters, given, strict=False))
    if any(parameter.spreads(arg) for parameter, arg in pairs):
        return False
    return isinstance(formula.result, Output) or any(each.name == "output" and arg for each, arg in pairs)


def numeric_places(formula, given):
    """The places of the quantities that an example fills in."""
    return [
        place
        for place, parameter in enumerate(formula.parameters)
        if isinstance(parameter, Quantity) and isinstance(given[place], str | int | float)
    ]


def cells(result):
    return [cell for row in result for cell in row] if isinstance(result, list) else [result]


def shape(result):
    return (len(result), len(result[0])) if isinstance(result, list) else (1, 1)


def same_cell(one, other, rel_tol=1e-9, abs_tol=0.0):
    if isinstance(one, CellError) or isinstance(other, CellError):
        return getattr(one, "code", None) == getattr(other, "code", None)
    if type(one) in (int, float) and type(other) in (int, float):
        return math.isclose(one, other, rel_tol=rel_tol, abs_tol=abs_tol)
    return one == other and type(one) is type(other)


def same_result(one, other, rel_tol=1e-9, abs_tol=0.0):
    pairs = zip(cells(one), cells(other), strict=True)
    return shape(one) == shape(other) and all(same_cell(a, b, rel_tol, abs_tol) for a, b in pairs)
