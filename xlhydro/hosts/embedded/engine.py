"""The formula engine, formualizer: its workbooks, its values, and calls from it back into Python."""

import weakref
from collections.abc import Callable, Iterator, Sequence
from datetime import date, time
from functools import partial
from itertools import chain
from typing import Any, TypeAlias

import formualizer

from xlhydro.cells.values import VALUE, Argument, Cell, CellError, day_count, day_zero
from xlhydro.xlsx.addresses import Area

NAME = "#NAME?"
REF = "#REF!"
SPILL = "#SPILL!"
CIRCULAR = "the formula depends on its own result, directly or through other cells (a circular reference)"
UNSUPPORTED = "the formula uses a feature that only Excel or Calc can calculate"

_CODES = {"Null": "#NULL!", "Div": "#DIV/0!", "Value": VALUE, "Ref": REF, "Name": NAME, "Num": "#NUM!", "Na": "#N/A"}
_CODES |= {"Spill": SPILL, "Calc": "#CALC!"}
_KINDS = {code: kind for kind, code in _CODES.items()}
# Tells our reasons from the engine's own messages, which are written for programmers.
_OURS = "xlhydro:"

# These cross as they are.
_PLAIN = {float, str, bool, type(None)}

Rows: TypeAlias = list[list[Any]]


class Engine:
    """A workbook in memory. Sheets go by any name; the engine sees only plain aliases."""

    def __init__(self, *, from_1904: bool = False, iteration: tuple[int, float] | None = None) -> None:
        settings = formualizer.EvaluationConfig()
        settings.enable_parallel = False
        settings.cycle_detection = "runtime"
        settings.date_system = "1904" if from_1904 else "1900"
        if iteration:
            settings.cycle_policy = "iterate"
            settings.iterate_max_iterations, settings.iterate_max_change = iteration
        self.epoch = day_zero(from_1904)
        self._book = formualizer.Workbook(
            config=formualizer.WorkbookConfig(eval_config=settings, enable_changelog=False, span_evaluation=False)
        )
        self._book.set_temporal_egress("serial")
        self._aliases: dict[str, str] = {}
        self._callbacks: list[Callable[..., Argument]] = []
        self._raised: list[BaseException] = []
        # The cells that formulas have been given references to.
        self.mentioned: list[Area] = []
        # Held weakly, as Python cannot collect a cycle that runs through the engine.
        self._book.register_function("XLH.BACK", partial(Engine._dispatch, weakref.proxy(self)), min_args=1)
        self._book.register_function("XLH.DIGITS", _fifteen_digits, min_args=1)

    def _dispatch(self, index: float, *arguments: object) -> object:
        if self._raised:
            return None
        try:
            return self._encode(self._callbacks[int(index)](*map(_decode, arguments)))
        except BaseException as problem:  # The engine would hide a fault, or Ctrl+C, as #VALUE!.
            self._raised.append(problem)
            return None

    def caller(self, callback: Callable[..., Argument]) -> Callable[..., str]:
        """Gives a function from the text of arguments to formula text that calls `callback` with their values."""
        self._callbacks.append(callback)
        index = str(len(self._callbacks) - 1)
        return lambda *arguments: f"XLH.BACK({','.join((index, *arguments))})"

    def alias(self, sheet: str) -> str:
        if sheet not in self._aliases:
            self._aliases[sheet] = f"sheet_{len(self._aliases)}"
            self._book.add_sheet(self._aliases[sheet])
        return self._aliases[sheet]

    def reference(self, area: Area) -> str:
        self.mentioned.append(area)
        return f"{self.alias(area.sheet)}!{area.fixed_address}"

    def set_rows(self, sheet: str, top: int, left: int, rows: Sequence[Sequence[Cell]]) -> None:
        self._book.set_values_batch(self.alias(sheet), top, left, self._encode(rows))

    def set_formula(self, sheet: str, row: int, column: int, text: str) -> None:
        self._book.set_formula(self.alias(sheet), row, column, "=" + text)

    def set_formulas(self, area: Area, rows: Sequence[Sequence[str]]) -> None:
        texts = [["=" + text for text in row] for row in rows]
        self._book.set_formulas_batch(self.alias(area.sheet), area.top, area.left, texts)

    def calculate(self) -> None:
        self._book.evaluate_all()
        if self._raised:
            raise self._raised.pop()

    @property
    def converged(self) -> bool:
        return not self._book.last_cycle_telemetry().capped_sccs

    def value(self, sheet: str, row: int, column: int) -> Cell:
        return _decode(self._book.get_value(self.alias(sheet), row, column))

    def serial(self, moment: date | time) -> float:
        return day_count(moment, self.epoch)

    def _encode(self, value: Any) -> Any:
        if type(value) in _PLAIN or is_plain_rows(value):
            return value
        if isinstance(value, CellError):
            return {"type": "Error", "kind": _KINDS.get(value.code, "Value"), "message": _OURS + value.why}
        if isinstance(value, date | time):
            return self.serial(value)
        if isinstance(value, str):
            return str(value)
        if isinstance(value, Sequence):
            return [item if type(item) in _PLAIN else self._encode(item) for item in value]
        return float(value)


def is_plain_rows(value: Any) -> bool:
    """A long range is seldom anything else, and this is the quick way to know."""
    return type(value) is list and {*map(type, value)} == {list} and {*map(type, chain.from_iterable(value))} <= _PLAIN


def _decode(value: Any) -> Any:
    if type(value) is list and not is_plain_rows(value):
        return [item if type(item) in _PLAIN else _decode(item) for item in value]
    if type(value) is dict:
        return _decode_error(value["kind"], value.get("message") or "")
    return float(value) if type(value) is int else value


def _decode_error(kind: str, message: str) -> CellError:
    if kind == "Circ":
        return CellError(REF, CIRCULAR)
    if kind not in _CODES:
        return CellError(NAME, UNSUPPORTED)
    return CellError(_CODES[kind], message.removeprefix(_OURS) if message.startswith(_OURS) else "")


def _fifteen_digits(value: Any) -> Any:
    """Spreadsheets compare numbers, and join them to text, at 15 digits; the engine uses all 17."""
    if type(value) is float:
        return float(f"{value:.15g}")
    return [*map(_fifteen_digits, value)] if type(value) is list else value


def as_rows(value: Any) -> Rows:
    return value if isinstance(value, list) and value and value[0] else [[None if isinstance(value, list) else value]]


def as_result(rows: Rows) -> Any:
    return rows if len(rows) > 1 or len(rows[0]) > 1 else rows[0][0]


def element(rows: Rows, row: int, column: int) -> Cell:
    """What an array formula shows at an offset: a single row or column repeats, and beyond the result is #N/A."""
    row, column = (row if len(rows) > 1 else 0), (column if len(rows[0]) > 1 else 0)
    return rows[row][column] if row < len(rows) and column < len(rows[0]) else BEYOND_RESULT


def elements(rows: Rows, height: int, width: int) -> Iterator[Cell]:
    """The same, for every cell of an array formula, row by row."""
    if (len(rows), len(rows[0])) == (height, width):
        return chain.from_iterable(rows)
    return (element(rows, row, column) for row in range(height) for column in range(width))


BEYOND_RESULT = CellError("#N/A", "the array formula covers more cells than its result fills")
