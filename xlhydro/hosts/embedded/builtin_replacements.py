"""Built-in functions where the engine's answer is not Excel's."""

import math
import re
from collections.abc import Callable, Container, Sequence
from typing import Any

from xlhydro.cells.values import NOT_AVAILABLE, NUM, VALUE, Cell, CellError
from xlhydro.hosts.embedded.builtins import SINGLE_VALUED
from xlhydro.hosts.embedded.engine import Engine, Rows, as_rows, elements
from xlhydro.hosts.embedded.number_format import format_number
from xlhydro.xlsx.addresses import Area


def count_lines(name: str, value: Cell | Rows) -> Cell:
    """ROWS or COLUMNS of a result. The engine counts an error as one row."""
    return value if isinstance(value, CellError) else len(as_rows(value) if name == "ROWS" else as_rows(value)[0])


def without_errors(value: Cell | Rows) -> Cell | Rows:
    if not isinstance(value, list):
        return value
    return [[None if isinstance(cell, CellError) else cell for cell in row] for row in value]


def lookup(keys: Cell | Rows, table: Cell | Rows, *results: Cell | Rows) -> Cell | Rows:
    """The last entry of the key's type that is not above it. The engine stumbles on blanks and errors."""
    if failed := next((value for value in (table, *results) if isinstance(value, CellError)), None):
        return failed
    rows = as_rows(table)
    lines = rows if len(rows[0]) > len(rows) else [list(column) for column in zip(*rows, strict=True)]
    answers = [cell for row in as_rows(results[0]) for cell in row] if results else lines[-1]
    entries = [(cell.lower() if isinstance(cell, str) else cell, index) for index, cell in enumerate(lines[0])]

    def find(key: Any) -> Cell:
        if isinstance(key, CellError):
            return key
        key = key.lower() if isinstance(key, str) else 0.0 if key is None else key
        found = next((index for cell, index in reversed(entries) if type(cell) is type(key) and cell <= key), None)
        return answers[found] if found is not None and found < len(answers) else CellError(NOT_AVAILABLE)

    return [[find(key) for key in row] for row in keys] if isinstance(keys, list) else find(keys)


PAIRED: dict[str, Callable[[float, float], float]] = {
    "SUMXMY2": lambda x, y: (x - y) * (x - y),
    "SUMX2MY2": lambda x, y: x * x - y * y,
    "SUMX2PY2": lambda x, y: x * x + y * y,
}


def sum_pairs(name: str, first: Cell | Rows, second: Cell | Rows) -> Cell:
    """A pair with a blank or text in it is left out. The engine counts those as zero."""
    xs, ys = ([cell for row in as_rows(value) for cell in row] for value in (first, second))
    if error := next((cell for cell in xs + ys if isinstance(cell, CellError)), None):
        return error
    if len(xs) != len(ys):
        return CellError(NOT_AVAILABLE, f"{name} needs two ranges of the same size")
    total = sum(PAIRED[name](x, y) for x, y in zip(xs, ys, strict=True) if type(x) is type(y) is float)
    return total if math.isfinite(total) else CellError(NUM)


def _to_multiple(rounding: Callable[[float], int], signed: bool) -> Callable[..., Cell]:
    def rounded(number: Cell = None, step: Cell = None, *rest: Cell) -> Cell:
        if type(number) is not float or type(step) is not float or not step or rest:
            return None
        step = step if signed else abs(step)
        if number > 0 > step or not math.isfinite(number / step):
            return CellError(NUM)
        # 0.3 / 0.1 is a hair under 3.
        return float(f"{rounding(float(f'{number / step:.15g}')) * step:.15g}")

    return rounded


def _text(number: Cell = None, pattern: Cell = None, *_: Cell) -> Cell:
    if isinstance(pattern, str) and re.search(r"[#?0]/[#?0-9]", pattern):
        return CellError(VALUE, "TEXT cannot write fractions here; only Excel or Calc can")
    return format_number(number, pattern) if type(number) is float and isinstance(pattern, str) else None


# Each gives None to leave the case to the engine.
CORRECTED: dict[str, Callable[..., Cell]] = {
    "FLOOR": _to_multiple(math.floor, signed=True),
    "CEILING": _to_multiple(math.ceil, signed=True),
    **dict.fromkeys(["FLOOR.MATH", "FLOOR.PRECISE"], _to_multiple(math.floor, signed=False)),
    **dict.fromkeys(["CEILING.MATH", "CEILING.PRECISE"], _to_multiple(math.ceil, signed=False)),
    "TEXT": _text,
}
_TESTS: dict[str, Callable[[Cell], bool]] = {
    "ISNUMBER": lambda cell: type(cell) is float,
    "ISTEXT": lambda cell: isinstance(cell, str),
    "ISBLANK": lambda cell: cell is None,
    "ISERROR": lambda cell: isinstance(cell, CellError),
    "ISNA": lambda cell: isinstance(cell, CellError) and cell.code == "#N/A",
}


def for_each(name: str, omitted: Container[int], from_1904: bool, *values: Cell | Rows) -> Cell | Rows:
    """Call a built-in for each element of its single-valued arguments, broadcast as Excel does."""
    spread = {i: as_rows(v) for i, v in enumerate(values) if name == "CHOOSE" or i in SINGLE_VALUED[name]}
    if failed := next((v for i, v in enumerate(values) if i not in spread and isinstance(v, CellError)), None):
        return failed
    height = max((len(rows) for rows in spread.values()), default=1)
    width = max((len(rows[0]) for rows in spread.values()), default=1)
    cases = list(zip(*(elements(rows, height, width) for rows in spread.values()), strict=True)) or [()]
    direct = CORRECTED.get(name) or (_TESTS.get(name) if len(values) == 1 else None)
    results = [direct(*case) if direct else None for case in cases]
    if left := [index for index, result in enumerate(results) if result is None]:
        engine = Engine(from_1904=from_1904)
        tables = {i: _table(engine, i, as_rows(v)) for i, v in enumerate(values) if i not in spread}
        engine.set_rows("", 1, 2, [cases[index] for index in left])
        for row in range(1, len(left) + 1):
            cells = {i: Area("", row, column, row, column).address for column, i in enumerate(spread, 2)}
            arguments = ("" if i in omitted else (cells | tables)[i] for i in range(len(values)))
            engine.set_formula("", row, 1, f"{name}({','.join(arguments)})")
        engine.calculate()
        for row, index in enumerate(left, 1):
            results[index] = _with_reason(engine.value("", row, 1), cases[index])
    return results[0] if len(results) == 1 else [results[r * width : (r + 1) * width] for r in range(height)]


def _table(engine: Engine, index: int, rows: Rows) -> str:
    engine.set_rows(f"table {index}", 1, 1, rows)
    return engine.reference(Area(f"table {index}", 1, 1, len(rows), len(rows[0])))


def _with_reason(result: Cell, arguments: Sequence[Cell]) -> Cell:
    if isinstance(result, CellError):
        return next((a for a in arguments if isinstance(a, CellError) and a.code == result.code), result)
    return result
