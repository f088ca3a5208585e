"""Where a formula stands, and what its references mean there: sheets, defined names, tables and spills."""

import re
from bisect import bisect
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from xlhydro.cells.values import VALUE, Argument, Refusal
from xlhydro.hosts.embedded.engine import NAME, REF, Engine, as_rows
from xlhydro.xlsx.addresses import LAST_COLUMN, LAST_ROW, Area, Position, cell_at, moved, parse_area, split_sheet
from xlhydro.xlsx.reading import Book, Sheet, Table, extent
from xlhydro.xlsx.syntax import Expression, UnreadableFormula, parse


class Unsupported(Exception):
    """The formula may be sound, but cannot be calculated here; the message says what stands in the way."""


@dataclass(frozen=True, slots=True)
class Scope:
    """Where a formula stands. Outside an array formula, a range where one value is wanted means its cell in line."""

    sheet: str = ""
    position: Position | None = None
    as_array: bool = True
    corner: Position | None = None  # the last cell of a fixed array formula
    locals: frozenset[str] = frozenset()
    depth: int = 0
    as_reference: bool = False  # what is being translated must stay a reference, and not become a value


class References:
    """A workbook, and the engine that is to calculate it."""

    # Whether OFFSET and INDIRECT have cells to pick from, beyond those that the formula names.
    has_every_cell = True

    def __init__(self, book: Book) -> None:
        self.book, self.engine = book, Engine(from_1904=book.from_1904, iteration=book.iteration)
        self.sheets = {sheet.name.upper(): sheet for sheet in book.sheets}
        # By sheet and column, from the top down.
        self._arrays: dict[tuple[str, int], list[Area]] = defaultdict(list)
        for area in sorted(area for sheet in book.sheets for area in sheet.arrays()):
            for column in range(area.left, area.right + 1):
                self._arrays[area.sheet, column].append(area)

    def anchor(self, sheet: str, position: Position) -> Position | None:
        """For a cell of an array formula, the cell that holds the formula."""
        row, column = position
        if not (arrays := self._arrays.get((sheet, column))):
            return None
        area = arrays[bisect(arrays, (sheet, row + 1)) - 1]
        return area.corner if area.top <= row <= area.bottom else None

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
        """The cells meant, or a defined name's formula. Raises Refusal or Unsupported."""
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
        """Whether it is a name that means the same cells on the next row."""
        definition = self.book.definition(reference, scope.sheet)
        return definition is not None and moved(definition, 1, 0) == definition

    def spill(self, anchor: str, scope: Scope) -> Area:
        cell = self.resolve(anchor, scope)
        formula = isinstance(cell, Area) and self.sheet(cell.sheet).formulas.get(cell.corner)
        if not formula or not formula.area:
            raise Refusal(REF, f"{anchor} holds no formula that spills")
        return formula.area

    def trimmed(self, area: Area) -> Area:
        """A whole column or row, cut down to the part that is in use."""
        if area.height < LAST_ROW and area.width < LAST_COLUMN:
            return area
        # Past the end of every sheet alike, so that whole columns of different sheets still pair up.
        bottom, right = (last + 1 for last in self._extent)
        return area._replace(
            bottom=min(bottom, LAST_ROW) if area.height == LAST_ROW else area.bottom,
            right=min(right, LAST_COLUMN) if area.width == LAST_COLUMN else area.right,
        )

    def with_dates(self, area: Area, value: Any) -> Argument:
        """The engine holds dates as numbers; our functions must be able to tell them."""
        sheet = self.sheet(area.sheet)
        if not sheet.dates:
            return value
        rows = as_rows(value)
        for row, column in sheet.dates.intersection(area.positions()):
            cells, at = rows[row - area.top], column - area.left
            cells[at] = sheet.dated((row, column), cells[at])
        return rows if isinstance(value, list) else rows[0][0]

    def label(self, area: Area, row: int, column: int, scope: Scope) -> str:
        """What to call the cell at an offset in an area."""
        return str(cell_at("" if area.sheet == scope.sheet else area.sheet, (area.top + row, area.left + column)))

    def formula_at(self, cell: Area) -> tuple[Expression, Scope, Position]:
        """A cell's formula (empty for a constant), where that stands, and the cell's offset in its result."""
        anchor = self.anchor(cell.sheet, cell.corner) or cell.corner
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
