"""A filled-in template carried into today's format, or into longer tables. Inputs are found by their names."""

from collections.abc import Callable, Generator
from datetime import date, time
from itertools import zip_longest
from pathlib import Path
from typing import NamedTuple

from xlhydro.cells.limits import MAX_TABLE_ROWS
from xlhydro.cells.values import Cell, CellError
from xlhydro.commands.users_own import shown, users_own
from xlhydro.problems import UserError
from xlhydro.shipped import TEMPLATE_FORMAT, shipped
from xlhydro.workbooks.earlier import known_marks, mark, marks_in, text_mark
from xlhydro.workbooks.kit.book import Template
from xlhydro.workbooks.kit.book_parts import Filling
from xlhydro.workbooks.kit.build import ACCOUNT, DATA_SOURCE, NEXT_STEP, build, completed, finishing, lay_out
from xlhydro.workbooks.kit.declaration import EDITIONS, Rows
from xlhydro.workbooks.kit.page import Table
from xlhydro.workbooks.kit.tables import SHORT
from xlhydro.workbooks.templates import find_template, template_names
from xlhydro.xlsx import open_package, read_book
from xlhydro.xlsx.addresses import Area, parse_area
from xlhydro.xlsx.reading import Book

_MOST_NOTES = 1000
_USUAL_ROWS = 2000
# What a template gains when it is filled from a file.
_ADDED_SHEETS = {mark("name", ACCOUNT.upper()), mark("sheet", DATA_SOURCE), *map(text_mark, (DATA_SOURCE, NEXT_STEP))}


class Upgraded(NamedTuple):
    content: bytes
    carried: int  # values
    left_behind: list[str]
    warnings: list[str]  # each of its verdicts that is not OK


def upgraded(old: Path, label: str = "", rows: int = 0) -> Upgraded:
    return completed(upgrading(old, label, rows))


def upgrading(old: Path, label: str = "", rows: int = 0) -> Generator[str, object, Upgraded]:
    """With room for `rows` in its long tables. The old file is only read. Raises UserError."""
    if not 0 <= rows <= MAX_TABLE_ROWS:
        raise UserError(f"--rows must be between 1 and {MAX_TABLE_ROWS:,}")
    package = open_package(old)
    inputs, label = _Inputs(read_book(package)), label or str(old)
    name, version, units = map(inputs.one, ("xlhydro_template", "xlhydro_format", "units"))
    if not isinstance(version, float) or name not in template_names():
        need = "it has no table of ours to lengthen" if rows else "it needs no upgrade"
        raise UserError(f"{label} was not made from an xlhydro template, so {need}")
    template = find_template(str(name))
    if version > TEMPLATE_FORMAT or (version == TEMPLATE_FORMAT and not rows):
        state = "is up to date" if version == TEMPLATE_FORMAT else "comes from a later xlhydro; install that"
        raise UserError(f"{label} has template format {version:g}, and {state}")
    known = known_marks(template.name, int(version)) | _ADDED_SHEETS
    known |= _own_marks(template) if version == TEMPLATE_FORMAT else frozenset()
    inputs.added = lambda name: mark("name", name.upper()) not in known
    if text_mark(str(units)) not in known or not str(units).startswith(("SI", "US")):
        raise UserError(f"{label} has had its Units cell changed to {shown(units)}, so its numbers would be misread")
    edition = str(units)[:2].lower()
    layout = lay_out(template, edition)
    if rows and all(table.rows <= SHORT for table in layout.tables.values()):
        raise UserError(f"{label} has no long table to lengthen")
    columns = {f"{table.name}_{column.key}" for table in layout.tables.values() for column in table.columns}
    values = {
        name: inputs.one(name, wanted=True) for name in layout.inputs if name not in columns and not inputs.added(name)
    }
    tables = {name: inputs.rows(table) for name, table in layout.tables.items()}
    room = max(area.height for area in inputs.areas)
    account = [str(line) for line in inputs.column(ACCOUNT, wanted=bool(inputs.one(ACCOUNT))) if line is not None]
    inputs.column("xlhydro_format", wanted=True)
    notes = inputs.notes + users_own(package, inputs.book, inputs.areas, known)
    listed = notes[:_MOST_NOTES] + [f"And {len(notes) - _MOST_NOTES:,} more."] * (len(notes) > _MOST_NOTES)
    filling = Filling(tables, values, max(rows, room if room > _USUAL_ROWS else 0), listed, account)
    content, warnings = yield from finishing(lay_out(template, edition, filling))
    typed = [*values.values(), *(cell for rows in tables.values() for row in rows for cell in row)]
    return Upgraded(content, sum(value is not None for value in typed), notes, warnings)


def _own_marks(template: Template) -> frozenset[str]:
    packages = [open_package(shipped(template.name, edition) or build(template, edition)) for edition in EDITIONS]
    return frozenset(each for package in packages for each in marks_in(package, read_book(package)))


class _Inputs:
    def __init__(self, book: Book) -> None:
        self.book = book
        self.areas: list[Area] = []
        self.notes: list[str] = []
        # Whether an input came with a later format, so that it is not lost, and no name of the user's is taken for it.
        self.added: Callable[[str], bool] = lambda name: False

    def one(self, name: str, wanted: bool = False) -> float | str | date | time | None:
        return next(iter(self.column(name, wanted)), None)

    def rows(self, table: Table) -> Rows:
        # What was pasted past a long table's end is why it is being lengthened.
        pasted_on = bool(self.book.definition(f"{table.name}_beyond", "")) and table.rows > SHORT
        columns = [self.column(f"{table.name}_{column.key}", True, pasted_on) for column in table.columns]
        rows = list(zip_longest(*columns))
        while rows and all(cell is None for cell in rows[-1]):
            rows.pop()
        if table.rows <= SHORT < len(rows):
            raise UserError(f"its table of {table.name} has been stretched to {len(rows)} rows; keep it to {SHORT}")
        return rows

    def column(self, name: str, wanted: bool, to_the_end: bool = False) -> list[float | str | date | time | None]:
        if self.added(name):
            return []
        area = parse_area(self.book.definition(name, "") or "")
        sheet = next((it for it in self.book.sheets if area and it.name.upper() == area.sheet.upper()), None)
        if area is None or sheet is None:
            self.notes += [f"The input named {name} has lost its cell or its name, so it is left empty."] * wanted
            return []
        if to_the_end:
            area = area._replace(bottom=max(area.bottom, *(row for row, at in sheet.values if at == area.left), 0))
        self.areas += [area._replace(sheet=sheet.name)] * wanted
        cells = []
        for position in ((row, area.left) for row in range(area.top, area.bottom + 1)):
            value: Cell = sheet.dated(position, sheet.values.get(position))
            formula = sheet.formulas.get(position)
            if formula and formula.text.upper() not in ("TRUE()", "FALSE()"):
                # A program that does not calculate stores a 0, or nothing.
                value = None if self.book.stored_results_stale and not value else value
                took = "it has no value, so it is left empty" if value is None else f"only its value, {shown(value)}"
                self.notes.append(f"{Area(sheet.name, *position, *position)}, the formula ={formula.text}: {took}.")
            if isinstance(value, CellError):
                self.notes.append(
                    f"{Area(sheet.name, *position, *position)}, the error {value.code}: it is left empty."
                )
            cells.append(None if isinstance(value, CellError) or value == "" else value)
        return cells
