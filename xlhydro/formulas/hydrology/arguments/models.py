"""Between the rows of a table and the dataclasses of a solver."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import fields
from typing import Any

import numpy as np

from xlhydro.cells.values import NUM, VALUE, Refusal
from xlhydro.formulas.table_kit import TableData
from xlhydro.hydraulics.model_checks import ModelError


class RowFault(Refusal):
    """A solver's `fault` in some rows of a table, which names the first of them."""

    def __init__(self, table: TableData, fault: ModelError, reason: str = "") -> None:
        super().__init__(VALUE if fault.missing else NUM, f"{table.where(fault.items[0])}: {reason or fault.reason}")
        self.fault = fault


def models_of(kind: Any, table: TableData, **replaced: Any) -> list[Any]:
    """Returns a dataclass for each row, whose fields are the columns of the same names unless they are `replaced`."""
    names = [each.name for each in fields(kind) if each.name in replaced or each.name in table.columns]
    columns = (replaced[name] if name in replaced else table[name] for name in names)
    rows = zip(*(it.tolist() if isinstance(it, np.ndarray) else it for it in columns), strict=True)
    return [kind(**{name: it for name, it in zip(names, row, strict=True) if it == it}) for row in rows]


@contextmanager
def naming_rows(**tables: TableData) -> Iterator[None]:
    """Turns a solver's fault in an item of its lists into a refusal that names the row of that table."""
    try:
        yield
    except ModelError as fault:
        if fault.part:
            raise RowFault(tables[fault.part], fault) from None
        raise Refusal(VALUE if fault.missing else NUM, fault.reason) from None
