"""What references mean inside a workbook: sheets, defined names, tables and spills."""

import re
from bisect import bisect
from functools import cached_property
from typing import Any

from xlhydro.cells.values import VALUE, Argument, Refusal
from xlhydro.hosts.embedded.engine import NAME, REF, Engine, as_rows
from xlhydro.hosts.embedded.references import References, Scope, Unsupported
from xlhydro.xlsx.addresses import LAST_COLUMN, LAST_ROW, Area, Position, moved, parse_area, split_sheet
from xlhydro.xlsx.reading import Book, Sheet, Table, extent
from xlhydro.xlsx.syntax import Expression, UnreadableFormula, is_lambda, parse


class Anchors:
    """For a cell of an array formula, the cell that holds the formula."""

    def __init__(self, sheet: Sheet) -> None:
        self._columns: dict[int, list[tuple[int, int, Position]]] = {}
        for anchor, area in sorted((anchor, it.area) for anchor, it in sheet.formulas.items() if it.area):
            for column in range(area.left, area.right + 1):
                self._columns.setdefault(column, []).append((area.top, area.bottom, anchor))

    def of(self, position: Position) -> Position | None:
        row, arrays = position[0], self._columns.get(position[1])
        if not arrays:
            return None
        top, bottom, anchor = arrays[bisect(arrays, (row + 1,)) - 1]
        return anchor if top <= row <= bottom else None


class BookReferences(References):
    has_every_cell = True

    def __init__(self, engine: Engine, book: Book) -> None:
        super().__init__(engine)
        self.book = book
        self.sheets = {sheet.name.upper(): sheet for sheet in book.sheets}
        self.anchors = {sheet.name: Anchors(sheet) for sheet in book.sheets}

    @cached_property
    def _extent(self) -> Position:
        return extent([sheet.last_cell() for sheet in self.book.sheets])

    def sheet(self, name: str) -> Sheet:
        if name.upper() in self.sheets:
            return self.sheets[name.upper()]
        if "]" in name or ":" in name:
            raise Unsupported("it refers to another workbook" if "]" in name else "it refers across a run of sheets")
        raise Refusal(REF, f"there is no sheet {name}")

    def resolve(self, reference: str, scope: Scope) -> Area | Expression:
        if area := parse_area(reference):
            return Area(self.sheet(area.sheet or scope.sheet).name, *area[1:])
        owner, name = split_sheet(reference)
        if "#REF!" in reference.upper():
            raise Refusal(REF, "the formula refers to a cell that was deleted")
        owner = self.sheet(owner).name if owner and owner != "[0]" else scope.sheet
        if (definition := self.book.definition(name, owner)) is not None:
            row, column = scope.position or (1, 1)
            definition = moved(definition.removeprefix("="), row - 1, column - 1)
            try:
                return self.resolve(definition, scope) if parse_area(definition) else parse(definition)
            except UnreadableFormula as fault:
                raise Refusal(NAME, f"the definition of the name {name} cannot be read: {fault}") from fault
        table, _, selection = name.partition("[")
        if table.upper() in self.book.tables:
            return _table_area(self.book.tables[table.upper()], selection.upper(), scope)
        if selection or ":" in name:
            raise Unsupported(f"the reference {reference} is of a kind that is not known here")
        raise Refusal(NAME, f'there is no name {name} in this workbook; text needs quotation marks: "{name}"')

    def is_fixed(self, reference: str, scope: Scope) -> bool:
        definition = self.book.definition(reference, scope.sheet)
        return definition is not None and moved(definition, 1, 0) == definition

    def is_own_function(self, name: str, scope: Scope) -> bool:
        return is_lambda(self.book.definition(name, scope.sheet) or "")

    def spill(self, anchor: str, scope: Scope) -> Area:
        cell = self.resolve(anchor, scope)
        formula = isinstance(cell, Area) and self.sheet(cell.sheet).formulas.get((cell.top, cell.left))
        if not formula or not formula.area:
            raise Refusal(REF, f"{anchor} holds no formula that spills")
        return formula.area

    def trimmed(self, area: Area) -> Area:
        if area.height < LAST_ROW and area.width < LAST_COLUMN:
            return area
        # Past the end of every sheet alike, so that whole columns of different sheets still pair up.
        bottom, right = (last + 1 for last in self._extent)
        return area._replace(
            bottom=min(bottom, LAST_ROW) if area.height == LAST_ROW else area.bottom,
            right=min(right, LAST_COLUMN) if area.width == LAST_COLUMN else area.right,
        )

    def with_dates(self, area: Area, value: Any) -> Argument:
        sheet = self.sheet(area.sheet)
        if not sheet.dates:
            return value
        rows = as_rows(value)
        for row, column in sheet.dates.intersection(area.positions()):
            cells, at = rows[row - area.top], column - area.left
            cells[at] = sheet.dated((row, column), cells[at])
        return rows if isinstance(value, list) else rows[0][0]

    def formula_at(self, cell: Area) -> tuple[Expression, Scope, Position]:
        position = cell.top, cell.left
        anchor = self.anchors[cell.sheet].of(position) or position
        formula = self.sheet(cell.sheet).formulas.get(anchor)
        if not formula:
            return (), Scope(), (0, 0)
        if formula.kind == "dataTable":
            raise Unsupported("it is part of a what-if data table")
        corner = (formula.area.bottom, formula.area.right) if formula.area and formula.kind == "array" else None
        scope = Scope(cell.sheet, anchor, formula.kind != "normal", corner)
        # XlsxWriter leaves the brackets off the column in Table[@Column].
        text = re.sub(r"(?<=\[#This Row\],)([^\[\]]+)\]", r"[\1]]", formula.text)
        try:
            return parse(text), scope, (cell.top - anchor[0], cell.left - anchor[1])
        except UnreadableFormula as fault:
            raise Refusal(VALUE, f"the formula cannot be read: {fault}") from fault


def _table_area(table: Table, selection: str, scope: Scope) -> Area:
    """The cells of Table[Column] or Table[[#This Row],[First]:[Last]]; `selection` follows the first bracket."""
    items = re.findall(r"((?:'.|[^\[\]'])+)\]", selection)
    area = table.area
    first, last = area.top + table.header_rows, area.bottom - table.totals_rows
    own = scope.position[0] if scope.position else 0
    bands = {"#ALL": (area.top, area.bottom), "#DATA": (first, last), "#THIS ROW": (own, own)}
    bands |= {"#HEADERS": (area.top, first - 1), "#TOTALS": (last + 1, area.bottom)}
    chosen = [bands[item] for item in items if item in bands] or [(first, last)]
    top, bottom = min(band[0] for band in chosen), max(band[1] for band in chosen)
    headings = [re.sub("'(.)", r"\1", item) for item in items if item not in bands]
    if not set(headings) <= set(table.columns) or not area.top <= top <= bottom <= area.bottom:
        raise Refusal(REF, "the formula refers to a row or column that its table does not have")
    columns = [area.left + table.columns.index(heading) for heading in headings] or [area.left, area.right]
    return Area(area.sheet, top, min(columns), bottom, max(columns))
