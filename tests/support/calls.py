"""Calling a formula in a test, and taking its result apart."""

import numpy as np

from xlhydro.cells.values import CellError
from xlhydro.formulas import check, evaluate


def number(name, *args):
    result = evaluate(name, args)
    assert isinstance(result, float), (name, args, result)
    return result


def refusal(name, *args, code="#NUM!"):
    """Why a call fails."""
    result = evaluate(name, args)
    assert isinstance(result, CellError), (name, args, result)
    assert result.code == code, result
    return result.why


def warnings(name, *args):
    result = check(name, args)
    return result[0][0] if isinstance(result, list) else result


def report(name, *args):
    return {row[0]: row[1] for row in evaluate(name, args)}


def columns(name, *args):
    header, *rows = evaluate(name, args)
    return {title.split(" (")[0]: [row[at] for row in rows] for at, title in enumerate(header)}


def over(name, *args):
    """A range's results as one flat array."""
    return np.array(evaluate(name, args), float).ravel()
