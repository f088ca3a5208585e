"""Makes a workbook calculate when it is opened, whichever program wrote it."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from itertools import product
from typing import Any

import uno
import unohelper
from com.sun.star.util import XModifyListener

from . import array_form, notices, relinking, sheets, spilling, syntax
from .solver import Solver

_SCRATCH_NAME = "xlhydro_opening"


class Watcher(unohelper.Base, XModifyListener):
    """Calls `changed` after each change to what it is added to, and `closed` at the end."""

    def __init__(self, changed: Callable[[], object], closed: Callable[[], object] = lambda: None) -> None:
        self._changed, self._closed = changed, closed

    def modified(self, event: Any) -> None:
        self._changed()

    def disposing(self, event: Any) -> None:
        self._closed()


def open_book(book: Any, solver: Solver, functions: Mapping[str, array_form.Function]) -> bool:
    """Gives whether it calls any of our functions."""

    def called(text: str) -> set[str]:
        return {name for name, _ in syntax.calls(text) if name in functions or name.startswith(syntax.PREFIX)}

    used: set[str] = set()
    arrays, linked = [], []
    links, linked_names = relinking.links_of(book, solver)
    for sheet in book.Sheets:
        covered: set[tuple[int, int]] = set()
        for text, columns, rows in sheets.formulas(sheet):
            column, row = columns[0], rows[0]
            if (column, row) in covered:
                continue
            if text.startswith("{"):
                block = sheets.array_of(sheet, sheet.getCellByPosition(column, row)).RangeAddress
                arrays.append(block)
                covered.update(product(*sheets.spans(block)))
            respelled = syntax.without_links(text, functions, links)
            if respelled != text:
                linked.append(relinking.Formula(sheet.Name, column, row, respelled))
            used |= called(respelled)
    every_name = (name for owner in (book, *book.Sheets) for name in owner.NamedRanges)
    contents = ((name, syntax.without_links(name.getContent(), functions, links)) for name in every_name)
    names = [(name, content) for name, content in contents if called(content)]
    if not used and not names:
        return False
    with sheets.unnoticed(book):
        with relinking.calculation_held(book):
            for name, content in names:
                name.setContent(content)
            relinking.define_lost(book, linked_names, functions, links)
            _keep_sizes(book, arrays if names or linked_names else [])
            relinking.enter(book, linked)
            if any(name in functions for name in used):
                _read_formulas_again(book)
                _keep_sizes(book, arrays)
            relinking.enter(book, list(_reformed(book, arrays, functions)))
        book.calculateAll()
        for sheet in book.Sheets:
            _follow_print_rows(book, sheet)
    return True


def _reformed(
    book: Any, arrays: list[Any], functions: Mapping[str, array_form.Function]
) -> Iterator[relinking.Formula]:
    """Arrays from elsewhere, in the form that Calc needs. A template's, on its protected sheets, have it already."""
    for block in arrays:
        sheet = book.Sheets.getByIndex(block.Sheet)
        if not sheet.isProtected():
            text = sheet.getCellByPosition(block.StartColumn, block.StartRow).getFormula()
            whole = "{" + spilling.in_array_form(book, sheet, array_form.as_typed(text), functions) + "}"
            if whole != text and syntax.PREFIX in text.upper():
                yield relinking.Formula(sheet.Name, block.StartColumn, block.StartRow, whole)


def offer_upgrade(book: Any, todays_format: int) -> None:
    names = book.NamedRanges
    version = names.getByName("xlhydro_format").getReferredCells() if names.hasByName("xlhydro_format") else None
    if version is not None and 0 < version.getCellByPosition(0, 0).getValue() < todays_format:
        text = "This is an earlier template. Upgrade makes a copy on today's, with your work in it."
        notices.when_on_screen(book, lambda: notices.offer(book, text, "Upgrade", "upgrade"))


def _read_formulas_again(book: Any) -> None:
    """Calc's .xlsx reader does not know an add-in's plain names, but its formula reader does.

    A change to the defined names makes Calc read again every formula that has an unknown name, even on a protected
    sheet.
    """
    book.NamedRanges.addNewByName(_SCRATCH_NAME, "0", uno.createUnoStruct("com.sun.star.table.CellAddress"), 0)
    book.NamedRanges.removeByName(_SCRATCH_NAME)


def _keep_sizes(book: Any, arrays: list[Any]) -> None:
    """A change to a name makes arrays forget their size. Unless asked for it first, they shrink to their result."""
    for block in arrays:
        sheet = book.Sheets.getByIndex(block.Sheet)
        sheets.array_of(sheet, sheet.getCellByPosition(block.StartColumn, block.StartRow))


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
    rows.addModifyListener(Watcher(resize))
