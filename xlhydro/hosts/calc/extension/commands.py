"""The commands of the xlhydro menu."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import unohelper
from com.sun.star.beans import PropertyValue
from com.sun.star.task import XJobExecutor

from . import dialogs, drop_downs, entries, inserting, notices, opening, sheets, syntax, why
from .array_form import Function
from .solver import Solver, Unavailable

_USUAL_STEPS = 4


class Menu(unohelper.Base, XJobExecutor):
    def __init__(self, context: Any, solver: Solver, functions: Mapping[str, Function]) -> None:
        self._desktop = context.ServiceManager.createInstance("com.sun.star.frame.Desktop")
        self._solver, self._functions = solver, functions

    def trigger(self, command: str) -> None:
        book = self._desktop.getCurrentComponent()
        try:
            if command == "explain":
                self._explain(book)
            elif command == "warnings":
                state = "on" if entries.switch_warnings() else "off"
                notices.tell(book, f"Warnings as you type are now {state}.", notices.INFO)
            else:
                self._run(book, command)
        except Unavailable as failure:
            notices.tell(book, str(failure))
        except Exception as fault:  # Calc would drop it in silence.
            notices.tell(book, f"That did not work: {fault}")

    def _explain(self, book: Any) -> None:
        cell = _selected_cell(book)
        if cell is None:
            notices.tell(book, "Select one cell first.", notices.INFO)
            return
        answer = why.explain(self._solver, book, cell)
        answer = "xlhydro has no error or warning here" if answer == "OK" else answer
        notices.tell(book, f"{sheets.address(cell)}: {answer}", notices.INFO)

    def _run(self, book: Any, command: str) -> None:
        """Takes each step that the worker asks for; xlhydro.hosts.menu lists them."""
        steps = _Steps(self._desktop, book, self._solver, self._functions)
        try:
            kind, *details = self._solver.ask("begin", command)
            while kind != "end":
                kind, *details = self._solver.ask("resume", getattr(steps, kind)(*details) or "")
        finally:
            steps.end_progress()


class _Steps:
    def __init__(self, desktop: Any, book: Any, solver: Solver, functions: Mapping[str, Function]) -> None:
        self._desktop, self._book, self._solver, self._functions = desktop, book, solver, functions
        self._frame = book.getCurrentController().Frame
        self._bar: Any = None
        self._steps_shown = 0

    def progress(self, text: str) -> None:
        if self._bar is None:
            self._bar = self._frame.createStatusIndicator()
            self._bar.start("", _USUAL_STEPS)
        self._steps_shown += 1
        self._bar.setText(f"{text}...")
        self._bar.setValue(min(self._steps_shown, _USUAL_STEPS - 1))

    def end_progress(self) -> None:
        if self._bar is not None:
            self._bar.end()
        self._bar, self._steps_shown = None, 0

    def choose(self, question: str, *choices: str) -> str:
        self.end_progress()
        return dialogs.choose(self._frame.ContainerWindow, question, choices)

    def read(self, title: str, suggestion: str = "") -> str:
        self.end_progress()
        return dialogs.pick_file(title, suggestion)

    write = read

    def cell(self) -> str:
        cell = _selected_cell(self._book)
        return sheets.address(cell) if cell else ""

    def formula(self) -> str:
        cell = _selected_cell(self._book)
        return syntax.to_xlsx(cell.getFormula()) if cell else ""

    def copy(self, path: str) -> str:
        as_xlsx = (PropertyValue(Name="FilterName", Value="Calc MS Excel 2007 XML"),)
        self._book.storeToURL(unohelper.systemPathToFileUrl(path), as_xlsx)
        url = self._book.URL
        return unohelper.fileUrlToSystemPath(url) if url.startswith("file:") else self._book.Title

    def open(self, path: str) -> None:
        as_copy = (PropertyValue(Name="AsTemplate", Value=True),)
        made = self._desktop.loadComponentFromURL(unohelper.systemPathToFileUrl(path), "_blank", 0, as_copy)
        opening.open_book(made, self._solver, self._functions)
        drop_downs.keep_typed_entries(made)

    def insert(self, area: str, *cells: Any) -> str:
        sheet = _selected_cell(self._book).Spreadsheet
        return "done" if inserting.insert(self._book, sheet, area, cells, self._functions) else ""

    def tell(self, text: str) -> None:
        notices.tell(self._book, text, notices.INFO)

    def warn(self, text: str) -> None:
        notices.tell(self._book, text)


def _selected_cell(book: Any) -> Any:
    """The first cell of the selection; None for a chart or for several ranges."""
    selection = book.getCurrentSelection()
    if selection is None or not selection.supportsService("com.sun.star.sheet.SheetCellRange"):
        return None
    return selection.getCellByPosition(0, 0)
