"""Tables that follow their data: the results are array formulas, and unused rows stay blank."""

from collections.abc import Sequence
from itertools import groupby, zip_longest
from typing import Any

from xlhydro.cells.headers import match_headers
from xlhydro.cells.parameters import Parameter
from xlhydro.workbooks.kit.book_parts import BookParts
from xlhydro.workbooks.kit.calculation import Calculation
from xlhydro.workbooks.kit.declaration import Column, Digits, Rows
from xlhydro.workbooks.kit.lines import Lines, Piece
from xlhydro.workbooks.kit.page import Area, Entry, Page, Table
from xlhydro.workbooks.kit.styles import DATE, ROW_HEIGHT
from xlhydro.workbooks.kit.validation import (
    date_rule,
    hint_rule,
    list_rule,
    number_rule,
    takes_a_stock_pipe,
    usual_pipes,
)
from xlhydro.xlsx.syntax import string_literal

# A table declared with more rows is long: it ends its sheet, and only its used rows are calculated and printed.
SHORT = 45
_SPARE_ROWS = 100
_WATCHED_BEYOND = 200


def input_table(
    sheet: Lines,
    calculation: Calculation,
    name: str,
    columns: Sequence[Column],
    content: Rows,
    results: Sequence[Column],
    rows: int,
    from_file: str,
    at: tuple[int, int] | None,
) -> Table:
    book, page = sheet.book, sheet.page
    # Rows can be inserted in a table that has its sheet's width to itself, as no array formula is in the way.
    page.takes_new_rows = at is None and not results
    long = rows > SHORT or page.takes_new_rows
    if long:
        rows = max(rows, _SPARE_ROWS, book.filling.least_rows)
        rows = len(content) + _SPARE_ROWS if len(content) > rows else rows
    rows = max(rows, len(content), dict(book.filling.room).get(name, 0))
    status = _room_for_status(sheet) if at is None else 0
    body = _header(sheet, [*columns, *results], rows, at, long)._replace(columns=len(columns))
    book.name(name, body._replace(row=body.row - 1, rows=rows + 1))
    table = book.tables[name] = Table(name, columns, body, from_file, long)
    read_as = _read_as(calculation, name, columns)
    for position, column in enumerate(columns):
        area = book.name(f"{name}_{column.key}", _column(body, position))
        book.inputs.append(f"{name}_{column.key}")
        values = [row[position] if position < len(row) else None for row in content]
        _fill(sheet, area, "input text" if column.kind == "text" else "input cell", _digits(column), values, long)
        if rule := _rule(sheet, column, read_as[position]):
            page.validations.append((area, rule))
    if results:
        _results(sheet, calculation, name, name, results, body._replace(column=body.column + len(columns)), long)
    if long:
        _count_rows(sheet, name, body, status)
        # Only the rows in use are handed to the add-in.
        book.moving_names[calculation.in_use(name)] = f"{table.corner}:INDEX({name},{name}_rows+1,{len(columns)})"
        _print_used_rows(sheet, status, body, f"{name}_rows")
    return table


def _read_as(calculation: Calculation, name: str, columns: Sequence[Column]) -> list[Parameter]:
    """A table that is no argument of the study is only kept."""
    if name not in calculation.arguments:
        return [Parameter(column.key, "") for column in columns]
    items = {item.name: item for item in calculation.items(name)}
    headings = match_headers([column.header for column in columns], list(items.values()))
    found = {heading.position: items[key] for key, heading in headings.items()}
    for position, column in enumerate(columns):
        if position not in found:
            raise ValueError(f"{calculation.formula.name} would not read a column headed {column.header!r}")
    return [found[position] for position in range(len(columns))]


def result_table(
    sheet: Lines, calculation: Calculation, name: str, part: str, columns: Sequence[Column], rows: int, long: bool
) -> None:
    status = _room_for_status(sheet) if long else 0
    body = _header(sheet, columns, rows, None, long)
    _results(sheet, calculation, name, part, columns, body, long)
    sheet.page.highlights.append((body, f"LEN($A{body.row + 1})>0", "ruled"))
    if long:
        calculation.result_rows.append(rows)
        numeric = next(column for column in columns if column.kind == "number")
        _print_used_rows(sheet, status, body, f"COUNT({name}_{numeric.key})")


def _room_for_status(sheet: Lines) -> int:
    sheet.line([], keep=True)
    return sheet.page.rows - 1


def _header(sheet: Lines, columns: Sequence[Column], rows: int, at: tuple[int, int] | None, long: bool) -> Area:
    """The body under it."""
    page, left = sheet.page, at[1] if at else 0
    pieces: list[Piece] = [
        (position, position + 1, "header text" if column.kind == "text" else "header", column.header)
        for position, column in enumerate(columns, left)
    ]
    if at is None:
        row = sheet.line(pieces, keep=True)[0].row
        sheet.keep_together(ROW_HEIGHT * (5 if long else rows))
    else:
        row = sheet.put(at[0], pieces)[0].row
        page.heights[row] = 2 * ROW_HEIGHT
    page.rows = max(page.rows, row + 1 + rows)
    return Area(page.name, row + 1, left, rows, len(columns))


def _fill(sheet: Lines, area: Area, style: str, digits: Digits, values: Sequence[Any], long: bool) -> None:
    if long:
        sheet.page.column_styles[area.column] = style, digits
    sheet.page.entries += [
        Entry(Area(area.sheet, row, area.column), style, value, digits=digits)
        for row, value in zip_longest(range(area.row, area.row + (len(values) if long else area.rows)), values)
        if value is not None or not long
    ]


def _results(
    sheet: Lines, calculation: Calculation, name: str, part: str, columns: Sequence[Column], body: Area, long: bool
) -> None:
    """Array formulas, which ask the study for the columns that their headers name. Text has its own."""
    body = body._replace(columns=len(columns))
    for position, column in enumerate(columns):
        unit = calculation.unit_of(calculation.study.tables[part], column.output or column.header)
        if unit and not (column.unit or column.output):
            raise ValueError(f"the column {column.header!r} needs its unit")
        area = sheet.book.name(f"{name}_{column.key}", _column(body, position))
        _fill(sheet, area, "cell text" if column.kind == "text" else "cell", _digits(column, 3), (), long)

    def write() -> None:
        left = body.column
        for is_text, run in groupby(columns, lambda column: column.kind == "text"):
            alike = list(run)
            area, left = body._replace(column=left, columns=len(alike)), left + len(alike)
            wanted = area._replace(row=body.row - 1, rows=1).address
            if any(column.output for column in alike):
                wanted = "{" + ",".join(string_literal(column.output or column.header) for column in alike) + "}"
            sheet.page.arrays.append((area, calculation.shown(part, wanted, body.rows, text=is_text)))

    calculation.after_layout.append(write)


def watch_beyond(book: BookParts, page: Page, table: Table) -> None:
    """Names the table together with the free rows under it, in which the verdict looks for stray entries.

    The name starts at the header so that it also takes in a row that is inserted just under the table.
    """
    _, left, bottom, right = table.body.corners
    others = () if table.long else (entry.area.corners for entry in page.entries)
    gaps = [top - bottom - 1 for top, first, _, last in others if top > bottom and first <= right and last >= left]
    if not (free := min([_WATCHED_BEYOND, *gaps])):
        raise ValueError(f"{page.name}: leave a free row under the table {table.name}")
    book.name(f"{table.name}_beyond", book.names[table.name]._replace(rows=1 + table.rows + free))


def _count_rows(sheet: Lines, name: str, body: Area, status: int) -> None:
    book = sheet.book
    room = f'="The table ends at row "&(ROW({book.tables[name].corner.address})+ROWS({name})-1)&". For more, '
    room += 'choose Make room for more rows in the xlhydro menu."'
    (count,) = sheet.put(status, [(0, 1, "status", None)], '0" in use"')
    sheet.put(status, [(2, sheet.width, "status", room)])
    last = f'MAX(IFERROR({name}<>"",1)*ROW({name}))-ROW({sheet.book.tables[name].corner})'
    sheet.page.arrays.append((book.name(f"{name}_rows", count), last))


def _print_used_rows(sheet: Lines, status: int, body: Area, count: str) -> None:
    """And one row more, where a table that does not fit says so."""
    last = f"=ROW({body.first.address})+{count}"
    (sheet.page.last_printed,) = sheet.put(status, [(1, 2, "status", last)], ";;;")
    sheet.page.header_row = body.row - 1


def _rule(sheet: Lines, column: Column, item: Parameter) -> dict[str, Any] | None:
    if column.options:
        return list_rule(column.title, column.help, sheet.book.options(column.options), column.strict)
    if takes_a_stock_pipe(item):
        return list_rule(column.title, column.help, sheet.book.options(usual_pipes(sheet.book.edition)), strict=False)
    if column.kind == "number":
        return number_rule(column.title, column.unit, column.help, item)
    if column.kind == "date":
        return date_rule(column.title, column.help)
    return hint_rule(column.title, column.help) if column.help else None


def _digits(column: Column, usual: Digits = None) -> Digits:
    if column.digits is not None:
        return column.digits
    return {"number": usual, "date": DATE, "text": None}[column.kind]


def _column(body: Area, at: int) -> Area:
    return Area(body.sheet, body.row, body.column + at, body.rows)
