"""A filled-in template, sorted into what we wrote, what was typed into its inputs, and what is the user's own."""

from collections.abc import Sequence
from datetime import date, time
from difflib import SequenceMatcher
from functools import cache
from itertools import count, takewhile, zip_longest

from xlhydro.cells.values import CellError
from xlhydro.workbooks.earlier import Record, cell_marks, mark
from xlhydro.workbooks.kit.book import Book as Layout
from xlhydro.workbooks.kit.declaration import Rows
from xlhydro.workbooks.kit.page import Table
from xlhydro.xlsx import Book, Sheet
from xlhydro.xlsx.addresses import LAST_COLUMN, LAST_ROW, Area, Position, cell_at, outside
from xlhydro.xlsx.syntax import string_literal

# A place in the old workbook, and what the user should know of it.
Note = tuple[str, str]
_FIXED_COPY = "The copy with fixed values", "Among the template's own cells, only its inputs are carried."


class OldWorkbook:
    """`layout` is today's template, which still has every input and table of an earlier one, under the same name."""

    def __init__(self, book: Book, layout: Layout, records: Sequence[Record]) -> None:
        self.book = book
        self.notes: list[Note] = []
        self._by_name = {sheet.name: sheet for sheet in book.sheets}
        areas = {name: book.named_area(name) for owner, name in book.names if not owner}
        self.known = {each for record in records for sheet in record.values() for each in sheet.others}
        recorded = [{each for sheet in record.values() for each in sheet.names} for record in records]
        our_names = min(recorded, key=lambda marks: len(marks ^ set(map(mark, areas))))
        # Our names in capitals, each with its cells if it has any.
        self.names = {name: area for name, area in areas.items() if mark(name) in our_names}
        self.inputs = {name: area for name in layout.inputs if (area := self._input(name, layout))}
        # Our sheets, by the name that we gave them. Our cells, and the user's, by the name that each sheet has now.
        self.sheets: dict[str, Sheet] = {}
        self.ours: dict[str, set[Position]] = {}
        self.theirs: dict[str, set[Position]] = {}
        self.known_on: dict[str, set[str]] = {}
        self._marks = cache(lambda sheet: cell_marks(self._by_name[sheet], self.inputs.values()))
        for name in dict.fromkeys(name for record in records for name in record):
            self._find_sheet(name, [record for record in records if name in record])
        self.inputs = {name: area for name, area in self.inputs.items() if area.sheet in self.ours}
        self.lost_inputs = [it for it in layout.inputs if it not in self.inputs and mark(it.upper()) in our_names]
        for name in self.lost_inputs:
            self.notes.append((name, "This input has lost its cell or its name, so it is left empty."))
        self.past_the_end: dict[str, Area] = {}
        self.tables = {name: self._rows(table) for name, table in layout.tables.items()}
        self.units = [area for sheet in self.sheets.values() for area in self._changed_units(sheet)]
        for sheet in self.sheets.values():
            self._drop_overwritten_results(sheet)

    def value(self, sheet: str, at: Position) -> float | str | date | time | None:
        """What an input holds, or what its formula last gave."""
        cells = self._by_name[sheet]
        value = cells.dated(at, cells.values.get(at))
        return None if isinstance(value, CellError) or value == "" else value

    def _input(self, name: str, layout: Layout) -> Area | None:
        area = self.names.get(name.upper())
        # A row inserted at the top of a table joins the table's name, but not its columns'.
        table = next((it for it in layout.tables.values() if name in it.input_names), None)
        whole = self.names.get(table.name.upper()) if table else None
        return area._replace(top=whole.top + 1) if area and whole and whole.meets(area) else area

    def _find_sheet(self, name: str, records: Sequence[Record]) -> None:
        """By our names on it, or else by its cells. The user's copy of it has no such names, and stays theirs."""
        recorded = {each for record in records for each in record[name].names}
        named = [area.sheet for it, area in self.names.items() if area and mark(it) in recorded]
        named = [it for it in named if it in self._by_name]
        with_names = {area.sheet for area in self.names.values() if area}
        others = sorted(self._by_name.keys() - with_names - self.ours.keys(), key=lambda it: (it != name, it))
        first_cells = {record[name].cells[0] for record in records}
        for sheet in (self._by_name[it] for it in ([max(named, key=named.count)] if named else others)):
            marks = self._marks(sheet.name)
            if sheet.name in self.ours or not (named or sheet.name == name or first_cells & set(marks.values())):
                continue
            matches = [(_matched(record[name].cells, marks), len(record[name].cells)) for record in records]
            ours, total = max(matches, key=lambda it: 2 * len(it[0]) - it[1])
            if named or len(ours) > total * (0.5 if sheet.name == name else 0.9):
                self.sheets[name], self.ours[sheet.name], self.theirs[sheet.name] = sheet, ours, marks.keys() - ours
                self.known_on[sheet.name] = {each for record in records for each in record[name].others}
                return

    def _rows(self, table: Table) -> Rows:
        """By today's columns, so that one which was added since is empty. Rows typed past the end are taken too."""
        areas = {name: self.inputs[name] for name in table.input_names if name in self.inputs}
        if not areas:
            return []
        (sheet, top, _, bottom, _), columns = next(iter(areas.values())), {area.left for area in areas.values()}
        stop = min((row for row, at in self.ours[sheet] if row > bottom and at in columns), default=LAST_ROW)
        strays = {(row, at) for row, at in self.theirs[sheet] if bottom < row < stop and at in columns}
        rows = {row for row, _ in strays}
        if f"{table.name}_beyond".upper() not in self.names:
            # The verdict did not object to entries there, so one after a gap is more likely a remark than a row.
            rows = set(takewhile(rows.__contains__, count(bottom + 1)))
        self.theirs[sheet] -= {at for at in strays if at[0] in rows}
        if rows:
            place = Area(sheet, bottom + 1, min(columns), max(rows), max(columns))
            self.notes.append((str(place), "These rows were past the table's end. They are now in it, and are used."))
            self.past_the_end |= {name: area._replace(top=bottom + 1, bottom=max(rows)) for name, area in areas.items()}
        span = range(top, max([bottom, *rows]) + 1)
        cells = [[self.value(sheet, (row, areas[it].left)) for row in span if it in areas] for it in table.input_names]
        content = list(zip_longest(*cells))
        while content and all(cell is None for cell in content[-1]):
            content.pop()
        return content

    def _changed_units(self, sheet: Sheet) -> list[Area]:
        """A column's header, and the cell after an input in a block of settings, say what unit its numbers are in."""
        areas = [area for area in self.names.values() if area and area.sheet == sheet.name]
        places = {(area.top - 1, area.left) for area in areas if area.width == 1 and area.height > 1}
        after = (area.shifted(area.sheet, 0, 1) for area in self.inputs.values() if area.size == 1)
        places |= {cell.corner for cell in after if any(map(cell.meets, areas))}
        changed = places & self.theirs[sheet.name]
        self.theirs[sheet.name] -= changed
        return [cell_at(sheet.name, at) for at in changed]

    def _drop_overwritten_results(self, sheet: Sheet) -> None:
        results = [area for area in self.names.values() if area and area.sheet == sheet.name and area.width == 1]
        theirs = self.theirs[sheet.name]
        overwritten = sorted(theirs.difference(outside(theirs, results)))
        theirs.difference_update(overwritten)
        if self.book.definition("xlhydro_banner", "") != '""':
            self.notes += [note_on(sheet, at, "The template's result is back in place of") for at in overwritten]
            return
        # In a copy for a client, the results that we fixed cannot be told from what was typed among them.
        edge = LAST_COLUMN if sheet.hidden else max(column for _, column in self.ours[sheet.name])
        theirs -= {at for at in theirs if at[1] <= edge}
        self.notes.append(_FIXED_COPY)


def note_on(sheet: Sheet, at: Position, opening: str) -> Note:
    """A sentence that ends with what the cell held."""
    held = f"={sheet.formulas[at].text}" if at in sheet.formulas else shown(sheet.values.get(at))
    return str(cell_at(sheet.name, at)), f"{opening} {held}."


def shown(value: object) -> str:
    return string_literal(value) if isinstance(value, str) else f"{value:.15g}" if type(value) is float else str(value)


def _matched(recorded: Sequence[str], marks: dict[Position, str]) -> set[Position]:
    """The cells that come in the recorded order. Inserted rows and columns keep it; a user's "yes" or "m" does not."""
    possible = set(recorded)
    cells = [at for at, each in marks.items() if each in possible]
    blocks = SequenceMatcher(None, [marks[at] for at in cells], recorded, autojunk=False).get_matching_blocks()
    return {at for start, _, length in blocks for at in cells[start : start + length]}
