"""A template, and one edition of it while it is laid out."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from xlhydro.workbooks.kit.book_parts import BookParts
from xlhydro.workbooks.kit.declaration import Panels, Particulars, key_of
from xlhydro.workbooks.kit.page import Page
from xlhydro.workbooks.kit.panels import PanelSheet
from xlhydro.workbooks.kit.sheet import Sheet
from xlhydro.xlsx.syntax import string_literal

_USUAL_PANELS = Panels()


class Book(BookParts):
    def panels(self, name: str, title: str = "", about: str = "", panels: Panels = _USUAL_PANELS) -> PanelSheet:
        """A sheet of inputs, results and a chart. The first has the title block and the lines on use."""
        sheet = PanelSheet(self, name, panels)
        if self.sheets:
            self._head(sheet, title)
            sheet.text(about)
        else:
            sheet.title_block()
        sheet.open_panels(f"{key_of(name)}_verdict" if self.sheets else "verdict")
        self.sheets.append(sheet)
        return sheet

    def sheet(self, name: str, title: str, widths: Sequence[int], about: str = "") -> Sheet:
        """A sheet of tables and charts, under a copy of its study's verdict. Widths are in pixels."""
        sheet = Sheet(self, name, widths)
        self._head(sheet, title)
        sheet.verdict()
        if about:
            sheet.text(about)
        self.sheets.append(sheet)
        return sheet

    def plain_sheet(self, name: str, widths: list[int]) -> Page:
        self.sheets.append(sheet := Page(name, widths))
        self._head(sheet, name)
        return sheet

    def _head(self, page: Page, title: str) -> None:
        """Writes the page's title, and under it the project, or the banner while the add-in is missing."""
        about = f'IF(project="","",project&"   |   ")&{string_literal(self.template.title)}'
        page.line([(0, page.width, "title", title)], height=30)
        (cell,) = page.line([(0, page.width, "small", f'=IF(xlhydro_banner="",{about},xlhydro_banner)')])
        page.highlights.append((cell, 'xlhydro_banner<>""', "bad"))


@dataclass(frozen=True, kw_only=True)
class Template(Particulars):
    sheets: tuple[Callable[[Book], None], ...]  # each lays out the next sheet, or the next few
