"""One formula by itself: typed at the command line, or read by Excel or Calc with the values it refers to."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from datetime import date, time
from itertools import chain

from xlhydro.cells.call import OK
from xlhydro.cells.values import VALUE, Argument, Cell, CellError, Refusal, Result
from xlhydro.hosts.embedded.engine import NAME, Rows, as_result, as_rows
from xlhydro.hosts.embedded.references import References, Scope, Unsupported
from xlhydro.hosts.embedded.trace import Tracer, cannot_tell, passed_on, typed_error
from xlhydro.xlsx.addresses import LAST_COLUMN, LAST_ROW, Area, Position, parse_area
from xlhydro.xlsx.reading import Book, Sheet
from xlhydro.xlsx.syntax import Expression, UnreadableFormula, builtin_name, local_names, our_functions, parse

_OWN_SHEET = "[formula]"


def calculate(formula: str, warnings: list[str] | None = None) -> Result:
    """The result of a formula in .xlsx syntax, with or without its "=". Each error in it carries its reason.

    Any warnings about it are added to `warnings`.
    """
    try:
        tracer, rows = _work_out(parse(formula), None)
    except UnreadableFormula as fault:
        return CellError(VALUE, f"the formula cannot be read: {fault}")
    except Unsupported as obstacle:
        return CellError(NAME, f"the formula cannot be calculated here, as {obstacle}")
    if warnings is not None:
        warnings += dict.fromkeys(f"row {at[0] + 1}: {why}" if at[0] else why for _, at, why in tracer.warnings(rows))
    return as_result([[0.0 if cell is None else cell for cell in row] for row in rows])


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
    try:
        expression = parse(formula)
        if not (our_functions(formula) or isinstance(shown, CellError)):
            return passed_on(shown)
        tracer, result = _work_out(expression, values)
        return tracer.summary(result) if at[0] < 0 else tracer.verdict(result, shown, at)
    except (UnreadableFormula, Unsupported) as obstacle:
        return OK if at[0] < 0 else cannot_tell(obstacle)


def describe_entry(formula: str, values: Mapping[str, Argument]) -> tuple[tuple[int, int], str]:
    """Its rows and columns, and how it was read. One cell and no words, unless it is ours and can be worked out."""
    with suppress(UnreadableFormula, Unsupported):
        if our_functions(formula):
            tracer, rows = _work_out(parse(formula), values)
            return (len(rows), len(rows[0])), tracer.read_back()
    return (1, 1), ""


def _work_out(expression: Expression, values: Mapping[str, Argument] | None) -> tuple[Tracer, Rows]:
    tracer = Tracer(_SuppliedCells(values))
    engine, code = tracer.around.engine, tracer.formula(expression, Scope())
    # Caught on its way to the cell, which would drop the reasons and limit an array's size.
    caught: list[Argument] = []
    engine.set_formula(_OWN_SHEET, 1, 1, engine.caller(caught.append)(code.text))
    engine.calculate()
    if not caught:
        raise Unsupported("it nests too deeply, or calls a LAMBDA directly")
    return tracer, as_rows(caught[-1])


class _SuppliedCells(References):
    """Each reference is laid out at its own address, and a defined name has a sheet to itself."""

    has_every_cell = False
    _extent = LAST_ROW, LAST_COLUMN

    def __init__(self, values: Mapping[str, Argument] | None) -> None:
        """`values` is None for a formula that stands in no workbook."""
        super().__init__(Book([], {}, {}, from_1904=False, iteration=None, stored_results_stale=False))
        self._has_cells = values is not None
        self._areas = {reference: self._lay_out(reference, value) for reference, value in (values or {}).items()}

    def _lay_out(self, reference: str, value: Argument) -> Area:
        rows = as_rows([list(row) for row in value] if isinstance(value, list | tuple) else value)
        area = parse_area(reference) or Area(f"[{reference}]", 1, 1, 1, 1)
        area = area._replace(bottom=area.top + len(rows) - 1, right=area.left + len(rows[0]) - 1)
        self.engine.set_rows(area.sheet, area.top, area.left, rows)
        sheet = self.sheets.setdefault(area.sheet.upper(), Sheet(area.sheet, "", hidden=False, epoch=self.engine.epoch))
        cells = zip(area.positions(), chain.from_iterable(rows), strict=False)
        sheet.dates.update(at for at, cell in cells if isinstance(cell, date | time))
        return area

    def resolve(self, reference: str, scope: Scope) -> Area:
        if not self._has_cells:
            raise Refusal(NAME, f'there is no cell or name {reference} here; text needs quotation marks: "{reference}"')
        if reference not in self._areas:
            raise Unsupported(f"the value of {reference} is not known")
        return self._areas[reference]

    def spill(self, anchor: str, scope: Scope) -> Area:
        if not self._has_cells:
            raise Unsupported(f"it refers to the spill range {anchor}#")
        return self.resolve(anchor + "#", scope)

    def label(self, area: Area, row: int, column: int, scope: Scope) -> str:
        if not area.sheet.endswith("]"):
            return super().label(area, row, column, scope)
        name, place = area.sheet[1:-1], f"row {row + 1}, column {column + 1}" if area.width > 1 else f"row {row + 1}"
        return name if area.size == 1 else f"{place} of {name}"

    def formula_at(self, cell: Area) -> tuple[Expression, Scope, Position]:
        raise Unsupported("it asks about another cell's formula")
