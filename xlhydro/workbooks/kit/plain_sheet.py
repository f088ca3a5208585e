"""A page filled a row at a time: the heights of its rows, and where it breaks in print."""

import textwrap
from collections.abc import Sequence
from typing import TypeAlias

from xlhydro.workbooks.kit.book_parts import BookParts
from xlhydro.workbooks.kit.declaration import Digits, Value
from xlhydro.workbooks.kit.page import Area, Entry, Page
from xlhydro.workbooks.kit.styles import LINE_HEIGHT, ROW_HEIGHT
from xlhydro.xlsx.syntax import string_literal

# The first column, the column after the last, the style and the content.
Piece: TypeAlias = tuple[int, int, str, Value]

# Pixels inside the margins: the wider and the shorter of A4 and Letter, so that a page fits both.
_UPRIGHT, _LANDSCAPE = (720, 929), (1026, 666)
_PIXELS_A_LETTER = 5.9


class PlainSheet:
    """Content given as "=formula" is live, except in an input."""

    def __init__(self, book: BookParts, page: Page) -> None:
        self.book, self.page, self.width = book, page, len(page.widths)
        self._kept_from: int | None = None

    def put(self, row: int, pieces: Sequence[Piece], digits: Digits = None) -> list[Area]:
        """The first cell of each piece."""
        areas = [Area(self.page.name, row, start, 1, stop - start) for start, stop, _, _ in pieces]
        for area, (_, _, style, content) in zip(areas, pieces, strict=True):
            if isinstance(content, str) and content.startswith("=") and not style.startswith(("input", "prose")):
                self.page.entries.append(Entry(area, style, formula=content[1:], digits=digits))
            elif area.columns:
                self.page.entries.append(Entry(area, style, content, digits=digits))
        self.page.rows = max(self.page.rows, row + 1)
        return [area.first for area in areas]

    def line(self, pieces: Sequence[Piece], *, height: int = 0, lines: int = 1, keep: bool = False) -> list[Area]:
        """The next row, as tall as its text needs. `keep` holds it on the same page as the row after it."""
        if self.page.last_printed:
            raise ValueError(f"{self.page.name}: a long table must be the last thing on its sheet")
        lines = max([lines, *(self._lines(*piece) for piece in pieces)])
        height = height or max(ROW_HEIGHT, LINE_HEIGHT * lines + 2)
        if keep and self._kept_from is None:
            self._kept_from = self.page.rows
        if not keep:
            self.keep_together(height)
        self.page.heights[self.page.rows] = height
        return self.put(self.page.rows, pieces)

    def head(self, title: str) -> None:
        about = f'IF(project="","",project&"   |   ")&{string_literal(self.book.template.title)}'
        self.line([(0, self.width, "title", title)], height=30)
        (cell,) = self.line([(0, self.width, "small", f'=IF(xlhydro_banner="",{about},xlhydro_banner)')])
        self.page.highlights.append((cell, 'xlhydro_banner<>""', "bad"))

    def section(self, title: str) -> None:
        self.line([], height=8, keep=True)
        self.line([(0, self.width, "section", title)], height=20, keep=True)

    def text(self, text: str, *, lines: int = 1) -> None:
        self.line([(0, self.width, "text", text)], lines=lines)

    def keep_together(self, height: int) -> None:
        """Start a new page unless this much more fits, taking along any heading just above."""
        page = self.page
        across, down = _LANDSCAPE if page.landscape else _UPRIGHT
        top = page.breaks[-1] if page.breaks else 0
        start = page.rows if self._kept_from is None else self._kept_from
        room = down * max(1, page.pixels() / across) - page.height(top, page.rows)
        if not page.one_page and start > top and height > room:
            page.breaks.append(start)
        self._kept_from = None

    def _lines(self, start: int, stop: int, style: str, content: Value) -> int:
        if not isinstance(content, str) or (content.startswith("=") and style != "prose"):
            return 1
        letter = _PIXELS_A_LETTER * {"small": 0.9, "header": 1.1, "header text": 1.2, "heading": 1.1}.get(style, 1)
        letters = max(1, int((self.page.pixels(start, stop) - 6) / letter))
        return sum(len(textwrap.wrap(part, letters)) or 1 for part in content.split("\n"))
