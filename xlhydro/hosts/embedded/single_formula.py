"""One formula by itself: typed at the command line, or read by Excel or Calc with the values it refers to."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date, time
from typing import Any

from xlhydro.cells.single_cell import OK
from xlhydro.cells.values import VALUE, Argument, Cell, CellError, Result
from xlhydro.hosts.embedded.builtin_calls import Code
from xlhydro.hosts.embedded.engine import NAME, Engine, Rows, as_rows
from xlhydro.hosts.embedded.references import References, Scope, Unsupported
from xlhydro.hosts.embedded.trace import Tracer, cannot_tell, passed_on, typed_error
from xlhydro.xlsx.addresses import Area, Position, parse_area
from xlhydro.xlsx.syntax import Expression, UnreadableFormula, builtin_name, calls_ours, local_names, parse

_OWN_SHEET = "[formula]"


def calculate(formula: str, warnings: list[str] | None = None) -> Result:
    """The result of a formula in .xlsx syntax, with or without its "=". Each error in it carries its reason.

    Any warnings about it are added to `warnings`.
    """
    tracer = Tracer(References(engine := Engine()))
    try:
        rows = as_rows(_run(engine, tracer.formula(parse(formula), Scope())))
    except UnreadableFormula as fault:
        return CellError(VALUE, f"the formula cannot be read: {fault}")
    except Unsupported as obstacle:
        return CellError(NAME, f"the formula cannot be calculated here, as {obstacle}")
    if warnings is not None:
        warnings += dict.fromkeys(f"row {at[0] + 1}: {why}" if at[0] else why for _, at, why in tracer.warnings(rows))
    rows = [[0.0 if cell is None else cell for cell in row] for row in rows]
    return rows if len(rows) > 1 or len(rows[0]) > 1 else rows[0][0]


def references(formula: str) -> list[str]:
    """The cells, ranges and defined names in a formula in .xlsx syntax, as written, each once. A spill is "A1#"."""
    try:
        return list(dict.fromkeys(_references(parse(formula), set())))
    except UnreadableFormula:
        return []


def _references(expression: Expression, local: set[str]) -> Iterator[str]:
    for index, part in enumerate(expression):
        if part.kind == "reference" and part.text.upper() not in local:
            spills = index + 1 < len(expression) and expression[index + 1].text == "#"
            yield f"{part.text}#" if spills else part.text
        for argument in part.inner:
            found = _references(argument, local | local_names(part))
            yield from (f"{text}#" if builtin_name(part.name) == "ANCHORARRAY" else text for text in found)


def explain(formula: str, values: Mapping[str, Argument], shown: Cell, at: Position = (0, 0)) -> str:
    """Why a cell shows what it does: its error's reason, else its warnings, else "OK".

    `formula` is "" for a constant. `values` holds what each of `references(formula)` stands for now, with an empty
    cell as None. `at` is the cell's offset in its array or spill. With a negative row the answer is about the
    whole result, and is OK where nothing can be told.
    """
    if not formula.strip():
        return typed_error(shown) if isinstance(shown, CellError) else OK
    tracer = Tracer(_SuppliedCells(engine := Engine(), values))
    try:
        expression = parse(formula)
        if not (calls_ours(expression) or isinstance(shown, CellError)):
            return passed_on(shown)
        result = _run(engine, tracer.formula(expression, Scope()))
        return tracer.summary(result) if at[0] < 0 else tracer.verdict(result, shown, at)
    except (UnreadableFormula, Unsupported) as obstacle:
        return OK if at[0] < 0 else cannot_tell(obstacle)


def describe_entry(formula: str, values: Mapping[str, Argument]) -> tuple[tuple[int, int], str]:
    """Its rows and columns, and how it was read. One cell and no words, unless it is ours and can be worked out."""
    tracer = Tracer(_SuppliedCells(engine := Engine(), values))
    try:
        expression = parse(formula)
        if not calls_ours(expression):
            return (1, 1), ""
        rows = as_rows(_run(engine, tracer.formula(expression, Scope())))
    except (UnreadableFormula, Unsupported):
        return (1, 1), ""
    return (len(rows), len(rows[0])), tracer.read_back()


def _run(engine: Engine, code: Code) -> Argument:
    # Caught on its way to the cell, which would drop the reasons and limit an array's size.
    caught: list[Argument] = []
    engine.set_formula(_OWN_SHEET, 1, 1, engine.caller(caught.append)(code.text))
    engine.calculate()
    if not caught:
        raise Unsupported("it nests too deeply, or calls a LAMBDA directly")
    return caught[-1]


class _SuppliedCells(References):
    """Each reference is laid out at its own address; a defined name has a sheet to itself."""

    def __init__(self, engine: Engine, values: Mapping[str, Argument]) -> None:
        super().__init__(engine)
        self._values = values
        self._rows: dict[Area, Rows] = {}
        self._names: dict[str, str] = {}

    def resolve(self, reference: str, scope: Scope) -> Area | Expression:
        if reference not in self._values:
            raise Unsupported(f"the value of {reference} is not known")
        value = self._values[reference]
        rows = as_rows(
            [list(row) for row in value] if isinstance(value, Sequence) and not isinstance(value, str) else value
        )
        written = parse_area(reference)
        if not written:
            written = Area(f"[{reference}]", 1, 1, 1, 1)
            self._names[written.sheet] = reference
        area = written._replace(bottom=written.top + len(rows) - 1, right=written.left + len(rows[0]) - 1)
        if area not in self._rows:
            self._rows[area] = rows
            self.engine.set_rows(area.sheet, area.top, area.left, rows)
        return area

    def spill(self, anchor: str, scope: Scope) -> Area:
        area = self.resolve(anchor + "#", scope)
        assert isinstance(area, Area)
        return area

    def with_dates(self, area: Area, value: Any) -> Argument:
        rows = [
            [given if isinstance(given, date | time) else cell for given, cell in zip(*pair, strict=False)]
            for pair in zip(self._rows[area], as_rows(value), strict=False)
        ]
        return rows if isinstance(value, list) else rows[0][0]

    def label(self, area: Area, row: int, column: int, scope: Scope) -> str:
        if name := self._names.get(area.sheet):
            place = f"row {row + 1}, column {column + 1}" if area.width > 1 else f"row {row + 1}"
            return name if area.size == 1 else f"{place} of {name}"
        return super().label(area, row, column, scope)
