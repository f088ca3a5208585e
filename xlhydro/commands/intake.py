"""From a user's files to the rows of a template's tables."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cache
from pathlib import Path
from typing import NamedTuple

from xlhydro.cells.names import name_key
from xlhydro.cells.parameters import Quantity
from xlhydro.cells.values import Refusal
from xlhydro.cells.wording import either, quoted
from xlhydro.importers.columns import Layout
from xlhydro.importers.file_units import ColumnUnit, FileUnits
from xlhydro.importers.grids import Grid
from xlhydro.importers.headers import NoTable, find_layout
from xlhydro.importers.hints import Hints, Question
from xlhydro.importers.opening import grids_of
from xlhydro.importers.recognition import recognised
from xlhydro.importers.records import Records
from xlhydro.importers.wanted import WantedTable, measured
from xlhydro.problems import UserError
from xlhydro.workbooks.kit.book import Template
from xlhydro.workbooks.kit.build import lay_out
from xlhydro.workbooks.kit.declaration import Rows, Value
from xlhydro.workbooks.kit.page import Table

_MOST_NAMED = 12


@dataclass(frozen=True)
class Intake:
    edition: str
    table: str
    rows: Rows
    other_tables: dict[str, Rows]
    account: list[str]  # what was taken and what was not, a line each
    headers: Sequence[str]
    units_assumed: bool
    values: Mapping[str, Value] = field(default_factory=dict)  # for inputs outside the tables


class Fitting(NamedTuple):
    """A table that a file could fill."""

    template: Template
    table: WantedTable
    edition: str = "si"  # that of the file's units


@contextmanager
def _about(path: Path) -> Iterator[None]:
    try:
        yield
    except Question as question:
        raise question.about(path.name) from None
    except (UserError, Refusal) as refusal:
        raise UserError(f"{path.name}: {' '.join(str(refusal).split())}") from None


def open_data(path: Path, hints: Hints) -> list[Grid]:
    with _about(path):
        return [recognised(grid, hints) for grid in grids_of(path, hints)]


@cache
def _tables(template: Template, edition: str) -> dict[str, Table]:
    return lay_out(template, edition).tables


def every_table(templates: Sequence[Template]) -> list[Fitting]:
    return [Fitting(it, table.wanted) for it in templates for table in _tables(it, "si").values() if table.from_file]


def fitting_tables(grids: Sequence[Grid], templates: Sequence[Template]) -> list[Fitting]:
    """Those that the file could fill, the closest first."""
    known = next((grid.known for grid in grids if grid.known), None)
    found = []
    for each in every_table(templates):
        if known and each.table.name != known.tables[0]:
            continue
        needed, hints = sum(column.required for column in each.table.columns), Hints(table=each.table.name)
        try:
            layout = _first_layout(grids, each.table, hints)
            rank = (*layout.fit, len(layout.headings), len(each.table.columns))
            found.append((rank, each._replace(edition=FileUnits(layout, hints).edition)))
        except (UserError, Refusal) as refusal:
            # What is left is a question about one of its own columns.
            if known or (isinstance(refusal, Question) and not isinstance(refusal, NoTable)):
                found.append(((needed, needed, 0, 0), each))
    most = [max(parts) for parts in zip(*(fit for fit, _ in found), strict=True)]
    found.sort(key=lambda pair: pair[0], reverse=True)
    return [each for (has, needs, _, _), each in found if has == most[0] or needs == most[1]]


def _first_layout(grids: Sequence[Grid], table: WantedTable, hints: Hints) -> Layout:
    """On whichever sheet."""
    try:
        return find_layout(grids, [table], hints)
    except Question as question:
        sheet = next((answer["sheet"] for answer in question.choices.values() if "sheet" in answer), None)
        if sheet is None or isinstance(question, NoTable):
            raise
        return find_layout([grid for grid in grids if grid.sheet == sheet], [table], hints)


def read_data(path: Path, template: Template, edition: str | None, hints: Hints) -> Intake:
    """With no edition given, it is that of the file's own units, or SI."""
    offered = _offered(template, edition or "si", hints)
    grids = open_data(path, hints)
    with _about(path):
        layout = find_layout(grids, offered, hints)
        intake = _taken(path, layout, template, edition, hints)
    return _with_other_sheets(intake, path, [it for it in grids if it.sheet != layout.grid.sheet], template, hints)


def still_empty(intake: Intake, template: Template) -> list[WantedTable]:
    """The tables that belong with those that were filled."""
    tables = _tables(template, intake.edition)
    return [tables[name].wanted for name in template.together if name not in (intake.table, *intake.other_tables)]


def read_more(intake: Intake, path: Path, template: Template, hints: Hints) -> Intake:
    """A further file, for a table that is still empty."""
    grids, wanted = open_data(path, hints), still_empty(intake, template)
    with _about(path):
        if not wanted:
            raise UserError(f"{template.name} has no other table for it to fill")
        layout = find_layout(grids, [it for it in wanted if hints.table in (None, it.name)], hints)
        intake = _joined(intake, _taken(path, layout, template, intake.edition, hints))
    return _with_other_sheets(intake, path, [it for it in grids if it.sheet != layout.grid.sheet], template, hints)


def _joined(first: Intake, second: Intake) -> Intake:
    return replace(
        first,
        other_tables=second.other_tables | {second.table: second.rows} | first.other_tables,
        account=[*first.account, *second.account],
        headers=[*first.headers, *second.headers],
        units_assumed=first.units_assumed or second.units_assumed,
    )


def _with_other_sheets(intake: Intake, path: Path, grids: Sequence[Grid], template: Template, hints: Hints) -> Intake:
    """What was said of one sheet's columns does not hold for the others."""
    general = Hints(decimal=hints.decimal)
    for grid in grids:
        if not (wanted := still_empty(intake, template)):
            break
        try:
            layout = find_layout([grid], wanted, general)
            intake = _joined(intake, _taken(path, layout, template, intake.edition, general))
        except (UserError, Refusal) as refusal:
            why = "it fits no table" if isinstance(refusal, NoTable) else getattr(refusal, "fault", refusal)
            intake = replace(intake, account=[*intake.account, f"Did not read {quoted(str(grid.sheet))}: {why}"])
    return intake


def _taken(path: Path, layout: Layout, template: Template, edition: str | None, hints: Hints) -> Intake:
    file_units = FileUnits(layout, hints)
    tables = _tables(template, edition := edition or file_units.edition)
    layout = replace(layout, table=tables[layout.table.name].wanted)
    units = {
        column.key: file_units.of(column, layout.headings[column.key].text, edition)
        for column in layout.columns()
        if isinstance(measured(column), Quantity)
    }
    records = Records(layout, hints, {key: each.unit for key, each in units.items()})
    grid, count = layout.grid, f"{len(records.rows):,} row{'s' * (len(records.rows) > 1)}"
    kind = [grid.known.name] if grid.known else []
    source = ", ".join([path.name, *kind, *[f"{grid.sheet_word} {quoted(grid.sheet or '')}"] * bool(grid.sheet)])
    opening = (
        f"Took {count} from {source}{',' * (source != path.name)} into the {tables[layout.table.name].body.sheet} sheet"
    )
    others: dict[str, Rows] = {
        name: [[row.get(column.key) for column in tables[name].columns] for row in rows]
        for name, rows in records.taken.other_tables.items()
    }
    account = [opening, *_columns(layout, records, units), *records.notes, *(grid.known.notes if grid.known else ())]
    assumed = any(each.assumed for key, each in units.items() if key in records.taken.headers)
    headers = [header for header in layout.own_headers if header] or ["no header"]
    return Intake(edition, layout.table.name, records.rows, others, account, headers, assumed)


def _columns(layout: Layout, records: Records, units: dict[str, ColumnUnit]) -> Iterator[str]:
    used = {key: it for key, it in layout.headings.items() if records.taken.headers.get(key) == it.text}
    for column in layout.columns():
        if column.key in used and any(cell is not None for cell in records.taken.typed[column.key] if cell != ""):
            clock = f" and {quoted(layout.clock.text)}" if layout.clock and column.kind == "date" else ""
            unit = units[column.key].account if column.key in units else ""
            if dates := [it for it in records.taken.values[column.key] if isinstance(it, datetime)]:
                unit = f", from {min(dates):%d %B %Y %H:%M} to {max(dates):%d %B %Y %H:%M}"
            yield f"  {column.title}: {quoted(used[column.key].text)}{clock}{unit}"
    taken = {heading.position for heading in (*used.values(), layout.clock) if heading}
    if unused := [header for position, header in enumerate(layout.own_headers) if header and position not in taken]:
        yield f"Columns not used: {', '.join(map(quoted, unused[:_MOST_NAMED]))}{' ...' * (len(unused) > _MOST_NAMED)}"


def _offered(template: Template, edition: str, hints: Hints) -> list[WantedTable]:
    tables = [table.wanted for table in _tables(template, edition).values() if table.from_file]
    if not tables:
        raise UserError(f"{template.name} has no table to fill from a file; leave out --data")
    if hints.table:
        names = [table.name for table in tables]
        if not (tables := [table for table in tables if name_key(table.name) == name_key(hints.table)]):
            raise UserError(f"{template.name} has no table {hints.table!r}; use --table {either(names)}")
    keys = list(dict.fromkeys(column.key for table in tables for column in table.with_sources()))
    taken: dict[str, str] = {}
    for key, header in hints.columns.items():
        if key not in keys:
            raise UserError(f"--column {key} is not a column of {template.name}; use {either(keys)}")
        if (first := taken.setdefault(header.casefold(), key)) != key:
            raise UserError(f"--column takes both {first} and {key} from {quoted(header)}; give each its own column")
    return tables
