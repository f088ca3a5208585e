"""Makes a workbook calculate, print and take entries when it is opened, whichever program wrote it."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import ExitStack, suppress
from functools import partial
from itertools import groupby, product
from typing import Any

import uno
import unohelper
from com.sun.star.lang import IllegalArgumentException
from com.sun.star.table import CellAddress

from . import array_form, notices, sheets, syntax, wire
from .settings import FUNCTIONS, TEMPLATE_FORMAT, WORKER
from .sheets import Place

_SCRATCH_NAME = "xlhydro_opening"
_SAVING = ("OnSave", "OnSaveAs", "OnCopyTo")
_SAVED = tuple(f"{event}{end}" for event in _SAVING for end in ("Done", "Failed"))


def open_book(book: Any) -> None:
    """One that calls none of our functions is left alone."""

    def called(text: str) -> set[str]:
        return {name for name, _ in syntax.calls(text) if name in FUNCTIONS or name.startswith(syntax.PREFIX)}

    used: set[str] = set()
    arrays, linked = [], {}
    links, linked_names = _links_of(book)
    for number, sheet in enumerate(book.Sheets):
        covered: set[tuple[int, int]] = set()
        for text, columns, rows in sheets.formulas(sheet):
            column, row = columns[0], rows[0]
            if (column, row) in covered:
                continue
            if text.startswith("{"):
                block = sheets.array_of(sheet.getCellByPosition(column, row)).RangeAddress
                arrays.append(Place(number, block.StartRow, block.StartColumn))
                covered.update(product(*sheets.spans(block)))
            respelled = syntax.without_links(text, FUNCTIONS, links)
            if respelled != text:
                linked[Place(number, row, column)] = respelled
            used |= called(respelled)
    every_name = (name for owner in (book, *book.Sheets) for name in owner.NamedRanges)
    contents = ((name, syntax.without_links(name.getContent(), FUNCTIONS, links)) for name in every_name)
    names = [(name, content) for name, content in contents if called(content)]
    if not used and not names:
        return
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
            _enter(book, _reformed(book, arrays))
        finally:
            book.enableAutomaticCalculation(automatic)
        book.calculateAll()
        for sheet in book.Sheets:
            _follow_print_rows(book, sheet)
    notices.when_on_screen(book, lambda: _keep_typed_entries(book))
    notices.when_on_screen(book, lambda: _offer_upgrade(book))


def _links_of(book: Any) -> tuple[Sequence[str], Sequence[tuple[str, str, str]]]:
    """The linked files in the order of their numbers; and the sheet, name and text of each name that calls one.

    Calc has only a number for a file in XLSTART, and drops those names, so the workbook itself is then read.
    """
    links = book.ExternalDocLinks.ElementNames
    if not any(link.isdigit() for link in links):
        return links, []
    with suppress(wire.Unavailable):
        if book.URL.startswith("file:") and (found := WORKER.ask("links", unohelper.fileUrlToSystemPath(book.URL))):
            return found
    return [""] * len(links), []


def _define_lost(book: Any, names: Sequence[tuple[str, str, str]], links: Sequence[str]) -> None:
    owners = {"": book, **{sheet.Name.upper(): sheet for sheet in book.Sheets}}
    for sheet, name, text in names:
        respelled, defined = syntax.without_links(text, FUNCTIONS, links), owners[sheet].NamedRanges
        if respelled != text and not defined.hasByName(name):
            defined.addNewByName(name.lower(), syntax.from_xlsx(respelled), CellAddress(), 0)


def _enter(book: Any, formulas: dict[Place, str]) -> None:
    """An array formula is in braces. A sheet with a password is left as it is, and shows its errors."""
    for number, on_sheet in groupby(formulas, lambda place: place.sheet):
        sheet = book.Sheets.getByIndex(number)
        with suppress(IllegalArgumentException), ExitStack() as afterwards:
            if sheet.isProtected():
                sheet.unprotect("")
                afterwards.callback(sheet.protect, "")
            for place in on_sheet:
                cell, text = sheet.getCellByPosition(place.column, place.row), formulas[place]
                if text.startswith("{"):
                    sheets.array_of(cell).setArrayFormula(text[1:-1])
                else:
                    cell.setFormula(text)


def _reformed(book: Any, arrays: list[Place]) -> dict[Place, str]:
    """Arrays from elsewhere, in the form that Calc needs. A template's, on its protected sheets, have it already."""
    formulas = {}
    for place in arrays:
        sheet = book.Sheets.getByIndex(place.sheet)
        if not sheet.isProtected():
            text = sheet.getCellByPosition(place.column, place.row).getFormula()
            whole = array_form.for_array(array_form.as_typed(text), FUNCTIONS, partial(sheets.is_range, book, sheet))
            if whole != text[1:-1] and syntax.PREFIX in text.upper():
                formulas[place] = "{" + whole + "}"
    return formulas


def _offer_upgrade(book: Any) -> None:
    names = book.NamedRanges
    version = names.getByName("xlhydro_format").getReferredCells() if names.hasByName("xlhydro_format") else None
    if version is not None and 0 < version.getCellByPosition(0, 0).getValue() < TEMPLATE_FORMAT:
        text = "This is an earlier template. Upgrade makes a copy on today's, with your work in it."
        button = uno.createUnoStruct("com.sun.star.beans.StringPair", "Upgrade", f"service:{wire.MENU}?upgrade")
        book.getCurrentController().appendInfobar("xlhydro upgrade", "xlhydro", text, notices.INFO, (button,), True)


def _read_formulas_again(book: Any) -> None:
    """Calc's .xlsx reader does not know an add-in's plain names, but its formula reader does.

    A change to the defined names makes Calc read again every formula that has an unknown name, even on a protected
    sheet.
    """
    book.NamedRanges.addNewByName(_SCRATCH_NAME, "0", CellAddress(), 0)
    book.NamedRanges.removeByName(_SCRATCH_NAME)


def _keep_sizes(book: Any, arrays: list[Place]) -> None:
    """A change to a name makes arrays forget their size. Unless asked for it first, they shrink to their result."""
    for place in arrays:
        sheets.array_at(book, place)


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


def _keep_typed_entries(book: Any) -> None:
    """Keeps what is typed into a cell whose drop-down list is only an offer.

    Calc 25.2 throws away, without a word, an entry that is not in a list whose error message is off. It keeps the entry
    if the rule names a macro that does not object, so each such rule is given one. A saved file has the rules as they
    were, since Calc would take it for a file with macros.
    """
    if _set_macro(book, wire.KEEP_ENTRY):
        book.addDocumentEventListener(notices.Listener(documentEventOccured=_around_saving))


def _around_saving(event: Any) -> None:
    if event.EventName in (*_SAVING, *_SAVED):
        _set_macro(event.Source, "" if event.EventName in _SAVING else wire.KEEP_ENTRY)


def _set_macro(book: Any, macro: str) -> bool:
    """Gives whether the workbook has such a list."""
    found = False
    style = uno.Enum("com.sun.star.sheet.ValidationAlertStyle", "MACRO" if macro else "STOP")
    with sheets.unnoticed(book):
        for sheet in book.Sheets:
            for alike in sheet.getUniqueCellFormatRanges():
                rule = alike.Validation
                if rule.Type.value != "LIST" or rule.ShowErrorMessage:
                    continue
                if rule.ErrorAlertStyle.value != "MACRO" or rule.ErrorTitle == wire.KEEP_ENTRY:
                    rule.ErrorAlertStyle, rule.ErrorTitle = style, macro
                    alike.Validation, found = rule, True
    return found
