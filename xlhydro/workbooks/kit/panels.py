"""A sheet that shows a study's inputs, results, verdict and chart on one screen, with its checks below."""

from collections.abc import Sequence
from itertools import groupby

from xlhydro.cells.parameters import Choice, Quantity
from xlhydro.cells.settings import by_label
from xlhydro.cells.studies.declaration import CHECKS, INPUTS, RESULTS
from xlhydro.cells.studies.findings import NOT_CHECKED, NOT_NEEDED
from xlhydro.workbooks.kit import charts
from xlhydro.workbooks.kit.book_parts import BookParts
from xlhydro.workbooks.kit.calculation import Calculation, printed
from xlhydro.workbooks.kit.declaration import Chart, Check, Digits, Drawing, Input, Panels, Result, Value, key_of
from xlhydro.workbooks.kit.page import Area, Page
from xlhydro.workbooks.kit.plain_sheet import Piece
from xlhydro.workbooks.kit.sheet import BANNER, Sheet
from xlhydro.workbooks.kit.validation import hint_rule, list_rule, number_rule, stock_options

# With the head above it, the chart then ends within a laptop's window.
CHART_ROWS = 19
_SECOND_CHART_ROWS = 14
_DATE = "yyyy-mm-dd"


class PanelSheet(Sheet):
    def __init__(self, book: BookParts, name: str, calculation: Calculation, panels: Panels) -> None:
        super().__init__(book, Page(name, list(panels.widths), landscape=True, one_page=True), calculation)
        self._panels = panels
        self.top = 0  # the row at which the panels start
        self.below_inputs = 0

    def title_block(self) -> None:
        book, (label, name, word, date, end) = self.book, self._panels.signatures
        right = self._panels.results[0]
        self.line([(0, self.width, "title", book.template.title)], height=30)
        self.put(1, [(label, name, "label", "Project")])
        self._free_text(1, name, end, "project", "Worked example")
        for row, (title, key) in enumerate((("By", "made"), ("Checked", "checked")), 2):
            self.put(row, [(label, name, "label", title), (word, date, "unit", "Date")])
            self._free_text(row, name, word, f"{key}_by", None)
            self._free_text(row, date, end, f"{key}_on", None, _DATE)
        version = '="xlhydro "&IFERROR(xlhydro_version,"is not running")&", template format "&xlhydro_format'
        self.put(4, [(label, name, "label", "Version"), (name, end, "note", version)])
        for row, use in enumerate(book.template.use, 1):
            self.put(row, [(right, self.width, "guidance", f"{row}.  {use}")])
        (banner,) = self.put(4, [(right, self.width, "banner", BANNER)])
        self.page.highlights.append((book.name("xlhydro_banner", banner), f'{banner.address}<>""', "bad"))

    def open_panels(self, verdict: str) -> None:
        self.line([], height=4)
        self.verdict(verdict)
        self.line([], height=4)
        self.top = self.below_inputs = self.page.rows

    def inputs(self, name: str, *inputs: Input | str) -> None:
        """The study's argument `name`: this block, as the user sees it. Plain text among the inputs is a heading."""
        edges = self._panels.inputs
        self._bar(edges, "Inputs", "Value", "Unit")
        for row, item in enumerate(inputs, self.top + 1):
            if isinstance(item, str):
                self.put(row, [(edges[0], edges[-1], "heading", item)])
            else:
                self._input(name, row, item)
        self.book.name(name, Area(self.page.name, self.top, edges[0], len(inputs) + 1, edges[3] - edges[0]))
        self.below_inputs = self.top + len(inputs) + 1

    def results(self, *results: Result) -> None:
        calculation, edges = self.calculation, self._panels.results
        self._bar(edges, "Results")
        for row, result in enumerate(results, self.top + 1):
            unit = calculation.unit_of(calculation.study.outputs, result.label)
            styles = ("main label", "answer", "main unit") if result.main else ("label", "result", "unit")
            pieces = list(zip(edges, edges[1:], styles, (result.label, None, unit or None), strict=False))
            cell = self.put(row, pieces, result.digits)[1]
            if result.name:
                self.book.name(result.name, cell)
        for is_text, run in groupby(enumerate(results, self.top + 1), lambda each: each[1].text):
            rows = [row for row, _ in run]
            self._beside_labels(RESULTS, Area(self.page.name, rows[0], edges[0], len(rows)), edges[1], is_text=is_text)

    def main_chart(self, chart: Chart | Drawing) -> None:
        rows, last = CHART_ROWS - 1 if isinstance(chart, Drawing) else CHART_ROWS, self.width - 1
        place = (self.top, rows, self.page.pixels(0, last), self.page.widths[last] - 2)
        if caption := charts.place(self.page, self.calculation, chart, *place):
            self.put(self.top + rows, [(last, self.width, "small", caption)])
        self.page.rows = max(self.page.rows, self.top + CHART_ROWS)

    def second_chart(self, chart: Chart) -> None:
        """Under a short list of inputs."""
        top, width = self.below_inputs + 1, self.page.pixels(0, self._panels.inputs[-1])
        charts.place(self.page, self.calculation, chart, top, _SECOND_CHART_ROWS, 2, width - 4)
        self.page.rows = max(self.page.rows, top + _SECOND_CHART_ROWS)

    def checks(self, *unusual: Check) -> None:
        """Shows all the study's checks. Only those that differ from `Check(title)` need be given."""
        checks = {title: Check(title) for title in self.calculation.study.checks}
        checks |= {by_label("check", checks, check.label).label: check for check in unusual}
        left, last = self._panels.results[0], self.width - 1
        self.line([], height=6)
        self.line([(left, self.width, "section", "Checks")])
        top = self.page.rows
        for label, lines, name in checks.values():
            name = name or ("entry_check" if label == INPUTS else f"{key_of(label)}_check")
            _, cell = self.line([(left, last, "label", label), (last, self.width, "check", None)], lines=lines)
            self.book.name(name, cell)
            self.book.checks.append(name)
        area = self._beside_labels(CHECKS, Area(self.page.name, top, left, len(checks)), last, is_text=True)
        own = area.first.address.replace("$", "")
        idle = f'OR({own}="",{own}="{NOT_CHECKED}",{own}="{NOT_NEEDED}")'
        self.page.highlights += [
            (area, f'{own}="OK"', "good"),
            (area, idle, "idle"),
            (area, f'AND({own}<>"OK",NOT({idle}))', "bad"),
        ]

    def _beside_labels(self, part: str, labels: Area, column: int, *, is_text: bool) -> Area:
        """One array formula, which asks the study for what each label names."""
        area, calculation = labels._replace(column=column), self.calculation
        calculation.after_layout.append(
            lambda: self.page.arrays.append((area, calculation.shown(part, labels.address, text=is_text)))
        )
        return area

    def _bar(self, edges: Sequence[int], *titles: str) -> None:
        styles, texts = ("section", "section right", "section unit", "section"), (*titles, None, None, None)
        self.put(self.top, list(zip(edges, edges[1:], styles, texts, strict=False)))

    def _free_text(self, row: int, start: int, stop: int, name: str, example: Value, digits: Digits = None) -> None:
        filling = self.book.filling
        value = filling.values.get(name, None if filling.tables else example)
        self.book.name(name, self.put(row, [(start, stop, "input text", value)], digits)[0])
        self.book.inputs.append(name)

    def _input(self, settings: str, row: int, item: Input) -> None:
        book, edges, setting = self.book, self._panels.inputs, self.calculation.setting(settings, item.label)
        unit, hint = item.unit, " ".join(filter(None, (item.note if len(edges) < 5 else "", item.help)))
        if unit is None:
            unit = printed(book.units.of(setting).label) if isinstance(setting, Quantity) else ""
        options = item.options or (list(setting.options) if isinstance(setting, Choice) else ())
        if options := options or stock_options(setting, book.edition):
            rule = list_rule(item.label, hint, book.options(options), strict=isinstance(setting, Choice))
        elif isinstance(setting, Quantity) or unit:
            rule = number_rule(item.label, unit, hint, setting)
        else:
            rule = hint_rule(item.label, hint)
        value = book.starting_value(self.page.name, item)
        contents = (item.label, value, unit or None, item.note or None)
        pieces: list[Piece] = list(zip(edges, edges[1:], ("label", "input", "unit", "note"), contents, strict=False))
        cell = book.name(item.name, self.put(row, pieces, item.digits)[1])
        book.inputs.append(item.name)
        self.page.validations.append((cell, rule))
