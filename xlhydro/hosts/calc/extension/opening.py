"""Makes a workbook calculate when it is opened, whichever program wrote it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, suppress
from functools import partial
from itertools import groupby, product
from typing import Any, NamedTuple

import unohelper
from com.sun.star.lang import IllegalArgumentException
from com.sun.star.table import CellAddress

from . import array_form, notices, sheets, syntax
from .settings import FUNCTIONS, TEMPLATE_FORMAT, WORKER
from .wire import Unavailable

_SCRATCH_NAME = "xlhydro_opening"


class _Entry(NamedTuple):
    sheet: str
    column: int
    row: int
    text: str  # In braces for an array formula, whose first cell this is.


def open_book(book: Any) -> bool:
    """Gives whether it calls any of our functions."""

    def called(text: str) -> set[str]:
        return {name for name, _ in syntax.calls(text) if name in FUNCTIONS or name.startswith(syntax.PREFIX)}

    used: set[str] = set()
    arrays, linked = [], []
    links, linked_names = _links_of(book)
    for sheet in book.Sheets:
        covered: set[tuple[int, int]] = set()
        for text, columns, rows in sheets.formulas(sheet):
            column, row = columns[0], rows[0]
            if (column, row) in covered:
                continue
            if text.startswith("{"):
                block = sheets.array_of(sheet.getCellByPosition(column, row)).RangeAddress
                arrays.append(block)
                covered.update(product(*sheets.spans(block)))
            respelled = syntax.without_links(text, FUNCTIONS, links)
            if respelled != text:
                linked.append(_Entry(sheet.Name, column, row, respelled))
            used |= called(respelled)
    every_name = (name for owner in (book, *book.Sheets) for name in owner.NamedRanges)
    contents = ((name, syntax.without_links(name.getContent(), FUNCTIONS, links)) for name in every_name)
    names = [(name, content) for name, content in contents if called(content)]
    if not used and not names:
        return False
    with sheets.unnoticed(book):
        automatic = book.isAutomaticCalculationEnabled()
        book.enableAutomaticCalculation(False)
        try:
            for name, content in names:
                name.setContent(content)
            _define_lost(book, linked_names, links)
            _keep_sizes(book, arrays if names or linked_names else [])
            _enter(book, linked)
            if any(name in FUNCTIONS for name in used):
                _read_formulas_again(book)
                _keep_sizes(book, arrays)
            _enter(book, list(_reformed(book, arrays)))
        finally:
            book.enableAutomaticCalculation(automatic)
        book.calculateAll()
        for sheet in book.Sheets:
            _follow_print_rows(book, sheet)
    return True


def _links_of(book: Any) -> tuple[Sequence[str], Sequence[tuple[str, str, str]]]:
    """The linked files in the order of their numbers; and the sheet, name and text of each name that calls one.

    Calc has only a number for a file in XLSTART, and drops those names, so the workbook itself is then read.
    """
    links = book.ExternalDocLinks.ElementNames
    if not any(link.isdigit() for link in links):
        return links, []
    with suppress(Unavailable):
        if book.URL.startswith("file:") and (found := WORKER.ask("links", unohelper.fileUrlToSystemPath(book.URL))):
            return found
    return [""] * len(links), []


def _define_lost(book: Any, names: Sequence[tuple[str, str, str]], links: Sequence[str]) -> None:
    owners = {"": book, **{sheet.Name.upper(): sheet for sheet in book.Sheets}}
    for sheet, name, text in names:
        respelled, defined = syntax.without_links(text, FUNCTIONS, links), owners[sheet].NamedRanges
        if respelled != text and not defined.hasByName(name):
            defined.addNewByName(name.lower(), syntax.from_xlsx(respelled), CellAddress(), 0)


def _enter(book: Any, entries: Iterable[_Entry]) -> None:
    """A sheet with a password is left as it is, and shows its errors."""
    for name, on_sheet in groupby(entries, lambda entry: entry.sheet):
        sheet = book.Sheets.getByName(name)
        with suppress(IllegalArgumentException), ExitStack() as afterwards:
            if sheet.isProtected():
                sheet.unprotect("")
                afterwards.callback(sheet.protect, "")
            for _, column, row, text in on_sheet:
                cell = sheet.getCellByPosition(column, row)
                if text.startswith("{"):
                    sheets.array_of(cell).setArrayFormula(text[1:-1])
                else:
                    cell.setFormula(text)


def _reformed(book: Any, arrays: list[Any]) -> Iterator[_Entry]:
    """Arrays from elsewhere, in the form that Calc needs. A template's, on its protected sheets, have it already."""
    for block in arrays:
        sheet = book.Sheets.getByIndex(block.Sheet)
        if not sheet.isProtected():
            text = sheet.getCellByPosition(block.StartColumn, block.StartRow).getFormula()
            whole = array_form.for_array(array_form.as_typed(text), FUNCTIONS, partial(sheets.is_range, book, sheet))
            if whole != text[1:-1] and syntax.PREFIX in text.upper():
                yield _Entry(sheet.Name, block.StartColumn, block.StartRow, "{" + whole + "}")


def offer_upgrade(book: Any) -> None:
    names = book.NamedRanges
    version = names.getByName("xlhydro_format").getReferredCells() if names.hasByName("xlhydro_format") else None
    if version is not None and 0 < version.getCellByPosition(0, 0).getValue() < TEMPLATE_FORMAT:
        text = "This is an earlier template. Upgrade makes a copy on today's, with your work in it."
        notices.when_on_screen(book, lambda: notices.offer(book, text, "Upgrade", "upgrade"))


def _read_formulas_again(book: Any) -> None:
    """Calc's .xlsx reader does not know an add-in's plain names, but its formula reader does.

    A change to the defined names makes Calc read again every formula that has an unknown name, even on a protected
    sheet.
    """
    book.NamedRanges.addNewByName(_SCRATCH_NAME, "0", CellAddress(), 0)
    book.NamedRanges.removeByName(_SCRATCH_NAME)


def _keep_sizes(book: Any, arrays: list[Any]) -> None:
    """A change to a name makes arrays forget their size. Unless asked for it first, they shrink to their result."""
    for block in arrays:
        sheets.array_of(book.Sheets.getCellByPosition(block.StartColumn, block.StartRow, block.Sheet))


def _follow_print_rows(book: Any, sheet: Any) -> None:
    """Templates size their print area with a formula, which Calc ignores."""
    wanted = ("xlhydro_print_rows", "xlhydro_print_columns")
    if not all(sheet.NamedRanges.hasByName(name) for name in wanted):
        return
    rows, columns = (sheet.NamedRanges.getByName(name).getReferredCells() for name in wanted)
    if rows is None or columns is None:
        return

    def resize() -> None:
        last_row = min(int(rows.getCellByPosition(0, 0).getValue()), sheet.Rows.Count)
        if last_row < 1:
            return
        area = sheet.getCellRangeByPosition(0, 0, columns.RangeAddress.EndColumn, last_row - 1).RangeAddress
        if sheet.getPrintAreas() != (area,):
            book.UndoManager.lock()
            try:
                sheet.setPrintAreas((area,))
            finally:
                book.UndoManager.unlock()

    resize()
    rows.addModifyListener(notices.Listener(modified=lambda event: resize()))
