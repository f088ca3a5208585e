"""Workbooks to be read, with rows of a label and a text. The help is one, as it needs no browser or connection."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import groupby
from math import ceil
from typing import Any

from xlsxwriter import Workbook

from xlhydro.formulas import catalogue, evaluate
from xlhydro.xlsx.syntax import UnreadableFormula, functions_in, our_name

_WIDTHS = (28, 110)
_PLAIN = {"font_name": "Calibri", "font_size": 10, "valign": "top", "text_wrap": True}


@contextmanager
def notes_book() -> Iterator[tuple[Workbook, io.BytesIO]]:
    """The bytes are there once the block has ended."""
    output = io.BytesIO()
    with Workbook(output, {"in_memory": True}) as book:
        yield book, output


class NotesPage:
    def __init__(self, book: Workbook, name: str) -> None:
        self.sheet = book.add_worksheet(name)
        self.rows = 0
        self._plain = book.add_format(_PLAIN)
        self._link = book.add_format(_PLAIN | {"font_color": "#0033CC", "underline": 1})
        self._band = book.add_format(_PLAIN | {"bold": True, "font_color": "#FFFFFF", "bg_color": "#17375E"})
        self.sheet.hide_gridlines(2)
        self.sheet.fit_to_pages(1, 0)
        for column, width in enumerate(_WIDTHS):
            self.sheet.set_column(column, column, width)

    def add(self, label: str, text: str, *, heading: bool = False, link: str = "") -> None:
        self.sheet.set_row(self.rows, 3 + 13 * max(ceil(len(label) / _WIDTHS[0]), ceil(len(text) / _WIDTHS[1])))
        for column, content in enumerate((label, text)):
            self.sheet.write_string(self.rows, column, content, self._band if heading else self._plain)
        if link:
            self.sheet.write_url(self.rows, 0, f"internal:{link}", self._link, label)
        self.rows += 1


def help_book(formula: str) -> bytes:
    """It opens at the first of our functions in `formula`, or else at the list of them all."""
    try:
        wanted = next(filter(None, map(our_name, functions_in(formula))), None)
    except UnreadableFormula:
        wanted = None
    with notes_book() as (book, output):
        index, details = NotesPage(book, "Functions"), NotesPage(book, "Help")
        for subject, functions in groupby(catalogue().values(), lambda each: each.subject):
            index.add(subject, "", heading=True)
            for function in functions:
                top = details.rows
                index.add(function.name, function.summary, link=f"Help!A{top + 1}")
                details.add(function.name, "", heading=True)
                rows: Any = evaluate("HYDRO_HELP", [function.name])
                for label, text in rows:
                    details.add(label, text)
                details.rows += 1
                if function.name == wanted:
                    details.sheet.activate()
                    details.sheet.set_top_left_cell(top, 0)
                    details.sheet.set_selection(top, 0, top, 0)
    return output.getvalue()
