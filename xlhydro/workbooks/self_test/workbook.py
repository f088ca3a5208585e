"""Lays the self-test out. It is written uncalculated, and every stored verdict is FAIL."""

import io
from collections.abc import Sequence
from datetime import datetime
from functools import cache
from itertools import groupby
from math import ceil
from typing import Any, NamedTuple

from xlsxwriter import Workbook
from xlsxwriter.utility import xl_cell_to_rowcol
from xlsxwriter.worksheet import Worksheet

from xlhydro import __version__
from xlhydro.cells.values import CellError
from xlhydro.workbooks.kit.styles import DATE, HIGHLIGHTS, RULE, cell_format
from xlhydro.workbooks.self_test import NAME, cases
from xlhydro.xlsx.syntax import string_literal

_FORMAT_VERSION = 1
_WAITING = "not calculated"
# Empty text that is calculated on opening, even by a Calc that trusts the stored values.
_AFRESH = "LEFT(NOW(),0)"
_ANSWERED = '=IFERROR(IF(ABS(answer-1000*question)<1E-9,"OK","FAIL"),"FAIL")'
_ERROR_TYPES = {"#DIV/0!": 2, "#VALUE!": 3, "#NUM!": 6, "#N/A": 7}
_HEADERS = ("Name", "About", "Formula", "Result", "Reference", "Within", "Check", "Source")
_COLUMNS = dict(zip(_HEADERS, (23, 40, 50, 17, 17, 8, 7, 28), strict=True))  # each with its width
_CHECK_LOOKS = {"OK": HIGHLIGHTS["good"], "FAIL": HIGHLIGHTS["bad"]}
_FIRST_ROW = 3
_NOT_CALCULATED = (
    "Nothing has been calculated yet. Open this file in Excel or LibreOffice Calc, and click Enable Editing if it is "
    "offered. If this text stays, press F9."
)
_NO_ADDIN = (
    "xlhydro does not answer. Close this program, double-click Check xlhydro in Documents/xlhydro (or run: xlhydro "
    "doctor), and do what it says. If there is no such folder, install xlhydro."
)
_OTHER_VERSION = "This workbook is for another version of xlhydro. Choose xlhydro > Self-test to get a new one."
_SOME_FAIL = (
    "xlhydro answers, but not always rightly. Do not rely on it, and send us the text on the right in a bug report."
)
_ALL_WELL = "xlhydro works here. The Functions sheet has an example of every function to copy."
_ERRORS = '"#NULL!","#DIV/0!","#VALUE!","#REF!","#NAME?","#NUM!","#N/A"'
# No more failures are added to a sheet's list once it is this long.
_ENOUGH = 500
# With a full stop, as Calc copies a cell's lines as one.
_BREAK = '"."&CHAR(10)'
_PROGRAM = 'IFERROR(INFO("release")&", "&INFO("system")&" "&INFO("osversion")&", "&INFO("recalc"),"unknown")'
_NO_REPORT = "xlhydro self-test: FAIL. The workbook was not calculated."


class _Group(NamedTuple):
    """A group of cases: how many it has, and the cells of their checks."""

    name: str
    size: int
    checks: str


def build_self_test() -> bytes:
    output = io.BytesIO()
    with Workbook(output, {"in_memory": True}) as workbook:
        workbook.set_properties({"title": "xlhydro self-test", "author": "xlhydro", "created": datetime(2026, 1, 1)})
        _SelfTest(workbook).lay_out()
    return output.getvalue()


def _holds(case: cases.Case, row: int) -> str:
    result, reference = f"D{row}", f"E{row}"
    if isinstance(case.expect, CellError):
        return f"ERROR.TYPE({result})={_ERROR_TYPES[case.expect.code]}"
    if isinstance(case.expect, bool):
        return f"{result}={reference}"
    if isinstance(case.expect, str):
        # Calc compares text from an add-in's array rightly only once it has been joined to other text.
        return f"FIND({reference},{result})>0" if case.partly else f'EXACT({result}&"",{reference})'
    return f"AND(ISNUMBER({result}),ABS({result}-{reference})<=F{row}*MAX(ABS({result}),ABS({reference})))"


def _shown(cell: str) -> str:
    return f'IF(ISERROR({cell}),IFERROR(CHOOSE(ERROR.TYPE({cell}),{_ERRORS}),"another error"),LEFT({cell},60))'


def _failures_so_far(sheet: str, row: int, above: str) -> str:
    """The list in the cell `above`, with this row's case added if it fails. Excel 2016 cannot join a range."""
    entry = f'"{sheet} row {row}: "&LEFT(C{row},80)&" gave "&{_shown(f"D{row}")}&"; expected "&E{row}'
    return f'={above}&IF(AND(G{row}<>"OK",LEN({above})<{_ENOUGH}),{_BREAK}&{entry},"")'


def _report_formula(passed: str, total: int, failure_lists: Sequence[str]) -> str:
    """One block of text for a bug report. It calls no add-in but to ask why it fails."""
    lines = [
        f'"xlhydro self-test: "&verdict&", "&{passed}&" of {total} cases passed"',
        '"Made for "&made_for&", installed "&installed',
        f'"Program: "&{_PROGRAM}',
        f'"Answering now: "&IF(answered="OK","yes","no, "&{_shown("answer")}&" "&IFERROR(HYDRO_WHY(answer),""))',
    ]
    return "=" + "&".join([f"&{_BREAK}&".join(lines), *failure_lists])


class _SelfTest:
    def __init__(self, workbook: Workbook) -> None:
        self.workbook = workbook
        self.look = cache(self._look)
        self.failure_lists: list[str] = []  # for each sheet of cases, the cell that lists those that fail

    def lay_out(self) -> None:
        front = self._sheet("Self-test", "xlhydro self-test", [34, 12, 12, 22])
        groups = self._cases("Functions", "Every function", list(cases.examples()))
        title = "Ranges, units, blanks, errors, and what the templates stand on"
        groups += self._cases("Behaviour", title, cases.BEHAVIOUR)
        self._ranges()
        self._work()
        self._front(front, groups)
        self.workbook.define_name("xlhydro_template", f"={string_literal(NAME)}")
        self.workbook.define_name("xlhydro_format", f"={_FORMAT_VERSION}")

    def _look(self, style: str, digits: str | None = None, **changes: Any) -> Any:
        return self.workbook.add_format(cell_format(style, digits) | changes)

    def _sheet(self, name: str, title: str, widths: Sequence[float]) -> Worksheet:
        """Protected as the templates are, so that a pass speaks for them too."""
        sheet = self.workbook.add_worksheet(name)
        sheet.protect("", {"format_columns": True, "format_rows": True})
        sheet.hide_gridlines(2)
        sheet.ignore_errors({"eval_error": "A1:H9999", "formula_differs": "A1:H9999"})
        sheet.fit_to_pages(1, 0)
        for column, width in enumerate(widths):
            sheet.set_column(column, column, width)
        sheet.set_row(0, 28)
        sheet.merge_range(0, 0, 0, len(widths) - 1, title, self.look("title"))
        return sheet

    def _highlight(self, sheet: Worksheet, cells: str, first: str, looks: dict[str, Any]) -> None:
        for shown, look in looks.items():
            rule = {"type": "formula", "criteria": f'={first}="{shown}"', "format": self.workbook.add_format(look)}
            sheet.conditional_format(cells, rule)

    def _cases(self, name: str, title: str, rows: Sequence[cases.Case]) -> list[_Group]:
        sheet = self._sheet(name, title, list(_COLUMNS.values()))
        note = "Result holds the formula, live. Reference is the value from Source, which it must match."
        sheet.merge_range(1, 0, 1, len(_COLUMNS) - 1, note, self.look("small"))
        for column, header in enumerate(_COLUMNS):
            style = "header" if header in ("Result", "Reference", "Within") else "header text"
            sheet.write_string(_FIRST_ROW - 1, column, header, self.look(style))
        sheet.freeze_panes(_FIRST_ROW, 0)
        sheet.repeat_rows(_FIRST_ROW - 1)
        sheet.set_landscape()
        sheet.set_column("I:I", None, None, {"hidden": True})
        groups, row, listed = [], _FIRST_ROW, _AFRESH
        for group, members in groupby(rows, lambda case: case.group):
            sheet.merge_range(row, 0, row, len(_COLUMNS) - 1, group, self.look("section"))
            first = row = row + 1
            for case in members:
                self._case(sheet, row, case)
                row += 1
                sheet.write_formula(f"I{row}", _failures_so_far(name, row, listed), None, _WAITING)
                listed = f"I{row}"
            groups.append(_Group(group, row - first, f"{name}!G{first + 1}:G{row}"))
        self.failure_lists.append(f"{name}!{listed}")
        self._highlight(sheet, f"G1:G{row}", "G1", _CHECK_LOOKS)
        return groups

    def _case(self, sheet: Worksheet, row: int, case: cases.Case) -> None:
        expect = case.expect.code if isinstance(case.expect, CellError) else case.expect
        prose, value = self.look("note", indent=1), self.look("label", align="right")
        sheet.write_string(row, 0, case.name, self.look("label", bold=True, indent=1))
        sheet.write_string(row, 1, case.about, prose)
        sheet.write_string(row, 2, case.formula, self.look("label", indent=1, quote_prefix=True))
        sheet.write_formula(row, 3, case.formula, value, _WAITING)
        if isinstance(expect, str):
            sheet.write_string(row, 4, expect, value)
        else:
            sheet.write(row, 4, expect if isinstance(expect, bool) else float(f"{expect:.12g}"), value)
        sheet.write(row, 5, None if isinstance(expect, str | bool) else case.rel_tol, self.look("result", "0E+00"))
        check = f'=IFERROR(IF({_holds(case, row + 1)},"OK","FAIL"),"FAIL")'
        sheet.write_formula(row, 6, check, self.look("check", indent=1), "FAIL")
        sheet.write_string(row, 7, case.source, prose)
        reference = expect if isinstance(expect, str) else ""
        texts = {"About": case.about, "Formula": case.formula, "Reference": reference, "Source": case.source}
        lines = [ceil(len(text) * 1.05 / _COLUMNS[header]) for header, text in texts.items()]
        sheet.set_row(row, 4 + 13 * max(*lines, 6 * case.partly))

    def _ranges(self) -> None:
        sheet = self._sheet(cases.RANGES, "Ranges that the Behaviour sheet checks", [22, 16, 16, 40])
        for cell, typed in cases.INPUTS.items():
            sheet.write(cell, typed, self.look("input", locked=True))
        for block in cases.BLOCKS:
            first, last = (xl_cell_to_rowcol(corner) for corner in block.cells.split(":"))
            above = first[0] - (2 if f"B{first[0]}" in cases.INPUTS else 1)
            sheet.merge_range(above, 0, above, 3, block.title, self.look("heading"))
            write = sheet.write_dynamic_array_formula if block.spills else sheet.write_array_formula
            write(*first, *last, block.formula, self.look("cell text", "0.00000", shrink=False), _WAITING)
            text = block.formula if len(block.formula) < 99 else f"{block.formula[:75]} ..."
            look = self.look("small", quote_prefix=True, valign="top", text_wrap=False)
            sheet.write_string(last[0] + 1, 0, text, look)

    def _work(self) -> None:
        sheet = self.workbook.add_worksheet(cases.WORK)
        sheet.protect("")
        sheet.hide()
        for cell, typed in cases.WORK_INPUTS.items():
            sheet.write(cell, typed, self.look("cell", DATE if isinstance(typed, datetime) else None))
        for cells, formula in cases.WORK_ARRAYS.items():
            sheet.write_array_formula(cells, formula, None, _WAITING)
        for name, meaning in cases.NAMES.items():
            self.workbook.define_name(name, meaning)

    def _front(self, sheet: Worksheet, groups: Sequence[_Group]) -> None:
        sheet.set_row(1, 130)
        sheet.set_row(2, 52)
        for column, header in enumerate(("Checked", "Cases", "Passed", "")):
            sheet.write_string(4, column, header, self.look("header" if column else "header text"))
        for row, group in enumerate(groups, 5):
            sheet.write_url(row, 0, f"internal:{group.checks.partition(':')[0]}", self.look("label"), group.name)
            sheet.write_number(row, 1, group.size, self.look("result"))
            sheet.write_formula(row, 2, f'=COUNTIF({group.checks},"OK")', self.look("result"), 0)
            sheet.write_formula(row, 3, f'=IF(B{row + 1}=C{row + 1},"OK","FAIL")', self.look("result"), "FAIL")
        end = 5 + len(groups)
        # A saved copy keeps its passing values. Only an add-in that is there now can answer a new question.
        facts = {
            "made_for": ("This workbook is for xlhydro", f"={string_literal(__version__)}&{_AFRESH}", None),
            "installed": ("Installed is xlhydro", f'=IFERROR(HYDRO_VERSION()&{_AFRESH},"none")', None),
            "question": ("A new random length (m)", "=2+RAND()", "0.000000000"),
            "answer": ("The add-in converts it (mm)", '=HYDRO_CONVERT(question,"mm","m")', "0.000000"),
            "answered": ("So it is running now", _ANSWERED, None),
        }
        for row, (name, (label, formula, digits)) in enumerate(facts.items(), end + 1):
            sheet.merge_range(row, 0, row, 2, label, self.look("label"))
            sheet.write_formula(row, 3, formula, self.look("result", digits), _WAITING)
            self.workbook.define_name(name, f"='{sheet.name}'!$D${row + 1}")
        advice = (
            f'=IF(verdict="PASS",{string_literal(_ALL_WELL)},IF(answered<>"OK",{string_literal(_NO_ADDIN)},'
            f"IF(installed<>made_for,{string_literal(_OTHER_VERSION)},{string_literal(_SOME_FAIL)})))"
        )
        count, total = f"SUM(C6:C{end})", sum(group.size for group in groups)
        passed = f'AND(answered="OK",{count}={total})'
        large = self.look("text", font_size=80, bold=True, align="center", font_color="#FFFFFF", bg_color="#B3261E")
        cells = {
            "verdict": (f'=IFERROR(IF({passed},"PASS","FAIL"),"FAIL")', large, "FAIL"),
            "advice": (advice, self.look("text", font_size=12, align="center"), _NOT_CALCULATED),
        }
        for row, (name, (formula, look, stored)) in enumerate(cells.items(), 1):
            sheet.merge_range(row, 0, row, 3, "", look)
            sheet.write_formula(row, 0, formula, look, stored)
            self.workbook.define_name(name, f"='{sheet.name}'!$A${row + 1}")
        self._report(sheet, _report_formula(count, total, self.failure_lists), last_row=end + len(facts))
        note = "The verdict counts only if this time is now; a preview shows a saved one:"
        sheet.merge_range(3, 0, 3, 2, note, self.look("text", align="right", valign="top"))
        sheet.write_formula(3, 3, "=NOW()", self.look("cell", DATE, bold=True, valign="top"), _WAITING)
        sheet.set_row(3, 24)
        self._highlight(sheet, "A2:D2", "$A$2", {"PASS": {"bg_color": "#00664B"}})
        self._highlight(sheet, f"D6:D{end + 1 + len(facts)}", "D6", _CHECK_LOOKS)

    def _report(self, sheet: Worksheet, formula: str, last_row: int) -> None:
        sheet.set_landscape()
        sheet.set_column("E:E", 2)
        sheet.set_column("F:F", 70)
        sheet.write_string(0, 5, "For a bug report: click the box below, copy it and paste it", self.look("heading"))
        look = self.look("prose", font_size=9, border=1, border_color=RULE)
        sheet.merge_range(1, 5, last_row, 5, "", look)
        sheet.write_formula(1, 5, formula, look, _NO_REPORT)
        self.workbook.define_name("report", f"='{sheet.name}'!$F$2")
