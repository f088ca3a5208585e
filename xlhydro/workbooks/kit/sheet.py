"""A visible sheet of one study: its head and verdict, then tables and charts from the top down."""

from functools import partial

from xlhydro.cells.studies.declaration import RESULTS
from xlhydro.cells.studies.findings import NO_RESULTS, NOT_OK
from xlhydro.workbooks.kit import charts
from xlhydro.workbooks.kit.declaration import Chart, Drawing
from xlhydro.workbooks.kit.page import Area, Entry
from xlhydro.workbooks.kit.styles import ROW_HEIGHT
from xlhydro.workbooks.kit.tables import TableSheet
from xlhydro.xlsx.syntax import string_literal

MISSING = (
    "The xlhydro add-in is not running, so the results are missing or out of date. Install it, then reopen this file."
)
BANNER = f'=IF(ISERROR(xlhydro_version),{string_literal(MISSING)},"")'
_UNCHECKED = string_literal(
    f"{NOT_OK} Nothing is calculated here without the xlhydro add-in. To see the results without it, ask the sender "
    "for xlhydro > Copy for a client."
)
_OVERRUN = string_literal(f"{NOT_OK} There are rows past a table's end. Choose xlhydro > Make room for more rows.")


class Sheet(TableSheet):
    def verdict(self, name: str = "") -> None:
        """The study's first sheet gives its verdict this name, and its other sheets repeat that cell."""
        calculation, area = self.calculation, Area(self.page.name, self.page.rows, 0, 1, self.width)
        self.line([], height=36)
        if is_first := calculation.verdict is None:
            calculation.verdict = self.book.name(name, area.first)
            self.book.verdicts.append(name)

        def write() -> None:
            formula = str(calculation.verdict)
            if is_first:
                # Without the add-in Calc keeps a stored verdict, but not the results beside it. The call has a cell
                # of its own, or it would be made again whenever the version is asked for.
                own = self._unseen(area.row + 1, 0, calculation.verdict_formula())
                if strays := calculation.stray_entries():
                    self.book.moving_names[f"{name}_strays"] = strays
                    own = self._unseen(area.row + 1, 2, f"IF({name}_strays,{_OVERRUN},{own})")
                if name == self.book.verdicts[0] and len(self.book.verdicts) > 1:
                    own = self._unseen(area.row + 1, 1, self._with_other_verdicts(own))
                formula = f"IF(ISERROR(xlhydro_version),{_UNCHECKED},{own})"
            self.page.entries.append(Entry(area, "verdict", formula=formula))

        calculation.after_layout.append(write)
        start = partial("LEFT({},{})={}".format, area.first.address)
        self.page.highlights += [
            (area, start(2, '"OK"'), "passed"),
            (area, start(len(NO_RESULTS), string_literal(NO_RESULTS)), "waiting"),
        ]

    def _unseen(self, row: int, column: int, formula: str) -> str:
        """In the gap under the verdict."""
        cell = Area(self.page.name, row, column)
        self.page.entries.append(Entry(cell, "status", formula=formula, digits=";;;"))
        return cell.address

    def _with_other_verdicts(self, own: str) -> str:
        """The first sheet is not OK while another fails. One that has no results is not in use."""
        formula = own
        for name in reversed(self.book.verdicts[1:]):
            words = string_literal(f"{NOT_OK} See the {self.book.names[name].sheet} sheet.")
            formula = f'IF(LEFT({name},3)="{NOT_OK[:3]}",{words},{formula})'
        return f'IF(LEFT({own},2)="OK",{formula},{own})'

    def result_text(self, output: str) -> None:
        """One of the study's results across the page."""
        area = Area(self.page.name, self.page.rows, 0, 1, self.width)
        self.line([], lines=2)
        formula = partial(self.calculation.shown, RESULTS, string_literal(output), text=True)
        self.calculation.after_layout.append(lambda: self.page.entries.append(Entry(area, "text", formula=formula())))

    def chart(self, *side_by_side: Chart | Drawing, rows: int = 20) -> None:
        self.line([], height=6, keep=True)
        self.keep_together(ROW_HEIGHT * (rows + 1))
        top, width = self.page.rows, (self.page.pixels() - 4) // len(side_by_side)
        self.page.rows += rows
        for at, chart in enumerate(side_by_side):
            if caption := charts.place(self.page, self.calculation, chart, top, rows, 2 + at * width, width):
                self.line([(0, self.width, "small", caption)])
