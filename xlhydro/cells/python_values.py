"""A Python program's arrays, tables and mappings as cell values. pandas is known by its methods, not imported."""

from collections.abc import Mapping
from datetime import timedelta
from itertools import zip_longest
from typing import Any

import numpy as np

from xlhydro.cells.parameters import Parameter
from xlhydro.cells.settings import Settings
from xlhydro.cells.tables import Table, columns_of


def as_cells(value: Any, parameter: Parameter | None) -> Any:
    """Returns what a sheet would hold for this argument. Its names become a header row only if it takes a table."""
    if isinstance(parameter, Settings) and hasattr(value, "items") and not hasattr(value, "columns"):
        return [[name, _cell(each)] for name, each in value.items()]
    if hasattr(value, "columns") and hasattr(value, "reset_index"):
        return _frame(value, parameter)
    if isinstance(value, np.ndarray) and value.dtype.names:
        value = {name: value[name] for name in value.dtype.names}
    if isinstance(value, Mapping):
        return [list(value), *map(list, zip_longest(*(_column(each) for each in value.values())))]
    return _column(value) if isinstance(value, range) or hasattr(value, "isna") else _cell(value)


def _frame(frame: Any, parameter: Parameter | None) -> list[list[Any]]:
    takes_table = isinstance(parameter, Table) or (parameter and columns_of(parameter) and len(frame.columns) > 1)
    if takes_table and any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index()
    rows = [list(row) for row in zip(*(_column(column) for _, column in frame.items()), strict=True)]
    return [list(frame.columns), *rows] if takes_table else rows


def _column(values: Any) -> Any:
    """What pandas counts as missing is a blank cell. A NaN in a numpy array stays, and is refused."""
    if hasattr(values, "isna"):
        return [None if missing else _cell(each) for each, missing in zip(values, values.isna(), strict=True)]
    if isinstance(values, np.ndarray) and values.dtype.kind in "fiubU":
        return values.tolist()
    return [*map(_cell, values)] if isinstance(values, np.ndarray | list | tuple | range) else [_cell(values)]


def _cell(value: Any) -> Any:
    if isinstance(value, np.ndarray) and value.ndim:
        return _column(value)
    if isinstance(value, np.generic | np.ndarray):
        # numpy would give a time in nanoseconds as a plain integer.
        value = (value.astype(f"{value.dtype.kind}8[us]") if value.dtype.kind in "Mm" else value).item()
    return f"{value.total_seconds()!r} s" if isinstance(value, timedelta) else value
