"""Enters again the formulas that Excel saved as links to its add-in."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import groupby
from typing import Any, NamedTuple

import unohelper
from com.sun.star.lang import IllegalArgumentException
from com.sun.star.table import CellAddress

from . import sheets, syntax
from .solver import Solver, Unavailable


class Formula(NamedTuple):
    sheet: str
    column: int
    row: int
    text: str  # In braces for an array formula, whose first cell this is.


def links_of(book: Any, solver: Solver) -> tuple[Sequence[str], Sequence[tuple[str, str, str]]]:
    """The linked files in the order of their numbers; and the sheet, name and text of each name that calls one.

    Calc has only a number for a file in XLSTART, and drops those names, so the workbook itself is then read.
    """
    links = book.ExternalDocLinks.ElementNames
    if not any(link.isdigit() for link in links):
        return links, []
    with suppress(Unavailable):
        if book.URL.startswith("file:") and (found := solver.ask("links", unohelper.fileUrlToSystemPath(book.URL))):
            return found
    return [""] * len(links), []


def define_lost(
    book: Any, names: Sequence[tuple[str, str, str]], functions: Collection[str], links: Sequence[str]
) -> None:
    owners = {"": book, **{sheet.Name.upper(): sheet for sheet in book.Sheets}}
    for sheet, name, text in names:
        respelled, defined = syntax.without_links(text, functions, links), owners[sheet].NamedRanges
        if respelled != text and not defined.hasByName(name):
            defined.addNewByName(name.lower(), syntax.from_xlsx(respelled), CellAddress(), 0)


def enter(book: Any, formulas: Sequence[Formula]) -> None:
    """A sheet with a password is left as it is, and shows its errors."""
    for name, on_sheet in groupby(formulas, lambda formula: formula.sheet):
        sheet = book.Sheets.getByName(name)
        with suppress(IllegalArgumentException), _unprotected(sheet):
            for _, column, row, text in on_sheet:
                cell = sheet.getCellByPosition(column, row)
                if text.startswith("{"):
                    sheets.array_of(sheet, cell).setArrayFormula(text[1:-1])
                else:
                    cell.setFormula(text)


@contextmanager
def calculation_held(book: Any) -> Iterator[None]:
    automatic = book.isAutomaticCalculationEnabled()
    book.enableAutomaticCalculation(False)
    try:
        yield
    finally:
        book.enableAutomaticCalculation(automatic)


@contextmanager
def _unprotected(sheet: Any) -> Iterator[None]:
    protected = sheet.isProtected()
    if protected:
        sheet.unprotect("")
    try:
        yield
    finally:
        if protected:
            sheet.protect("")
