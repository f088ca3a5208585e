"""A template, and one edition of it while it is laid out."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from xlhydro.workbooks.kit.book_parts import BookParts, Filling
from xlhydro.workbooks.kit.calculation import Calculation
from xlhydro.workbooks.kit.declaration import Panels, Particulars, key_of
from xlhydro.workbooks.kit.page import Page
from xlhydro.workbooks.kit.panels import PanelSheet
from xlhydro.workbooks.kit.plain_sheet import PlainSheet
from xlhydro.workbooks.kit.sheet import Sheet

_USUAL_PANELS = Panels()
# A wider sheet would print too small on an upright page.
_WIDEST_UPRIGHT = 860


class Book(BookParts):
    def __init__(self, template: Particulars, edition: str, filling: Filling) -> None:
        super().__init__(template, edition, filling)
        self.sheets: list[PlainSheet] = []
        self.calculations: list[Calculation] = []

    @property
    def pages(self) -> list[Page]:
        return [sheet.page for sheet in self.sheets] + [page for page in (self.lists, self.chart_data) if page.entries]

    def study(self, name: str, *arguments: str) -> None:
        """The sheets that follow show this study. `arguments` name its tables and settings."""
        self.calculations.append(Calculation(self, name, arguments))

    def panels(self, name: str, title: str = "", about: str = "", panels: Panels = _USUAL_PANELS) -> PanelSheet:
        """A sheet of inputs, results and a chart. The first has the title block and the lines on use."""
        sheet, first = PanelSheet(self, name, self.calculations[-1], panels), not self.sheets
        if first:
            sheet.title_block()
        else:
            sheet.head(title)
            sheet.text(about)
        sheet.open_panels("verdict" if first else f"{key_of(name)}_verdict")
        self.sheets.append(sheet)
        return sheet

    def sheet(self, name: str, title: str, widths: Sequence[int], about: str = "") -> Sheet:
        """A sheet of tables and charts, under a copy of its study's verdict. Widths are in pixels."""
        sheet = Sheet(self, Page(name, list(widths), landscape=sum(widths) > _WIDEST_UPRIGHT), self.calculations[-1])
        sheet.head(title)
        sheet.verdict()
        if about:
            sheet.text(about)
        self.sheets.append(sheet)
        return sheet

    def plain_sheet(self, name: str, widths: Sequence[int]) -> PlainSheet:
        self.sheets.append(sheet := PlainSheet(self, Page(name, list(widths))))
        sheet.head(name)
        return sheet


@dataclass(frozen=True, kw_only=True)
class Template(Particulars):
    lay_out: Callable[[Book], None]
