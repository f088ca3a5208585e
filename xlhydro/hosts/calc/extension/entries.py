"""After each edit: enters a formula of ours in full, says how it was read, and says what is now wrong."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import unohelper
from com.sun.star.lang import DisposedException
from com.sun.star.util import XChangesListener, XModifyListener

from . import array_form, notices, sheets, syntax, why
from .editing import TableEditor
from .settings import FUNCTIONS
from .troubles import Troubles
from .wire import Unavailable

_watched: dict[str, _Entries] = {}


def _switch() -> Path:
    """A file in the user's profile, which is there while warnings are off."""
    profile = notices.service("util.PathSubstitution").getSubstituteVariableValue("user")
    return Path(unohelper.fileUrlToSystemPath(profile), "xlhydro-warnings-off")


def switch_warnings() -> bool:
    """Gives whether they are now on."""
    was_off = _switch().exists()
    (Path.unlink if was_off else Path.touch)(_switch())
    return was_off


def watch(book: Any) -> None:
    """Call it for each new view of a workbook that is on screen."""
    if book.RuntimeUID not in _watched:
        _watched[book.RuntimeUID] = _Entries(book)
    _watched[book.RuntimeUID].add_view(book.getCurrentController())


class _Entries(unohelper.Base, XChangesListener, XModifyListener):
    def __init__(self, book: Any) -> None:
        self._book, self._identity = book, book.RuntimeUID
        self._views: list[Any] = []
        self._troubles = Troubles(book)
        self._edit: tuple[Any, str] | None = None  # a table that has been taken apart, and its formula before that
        self._waiting = False
        self._search: Iterator[str | None] | None = None
        self._entered: list[tuple[Any, bool]] = []  # each block, and whether it was typed
        self._of_entry = ""
        self._outdated = ""  # what the bar said at the last change
        book.addChangesListener(self)
        book.addModifyListener(self)
        self._look_later()

    def add_view(self, view: Any) -> None:
        if view not in self._views and view.supportsService("com.sun.star.sheet.SpreadsheetView"):
            self._views.append(view)
            TableEditor(view, self._begin_edit, self._finish_edit)

    def changesOccurred(self, event: Any) -> None:
        changes = [change for change in event.Changes if change.Accessor in ("cell-change", "paste")]
        self._of_entry = ""
        if not self._edit:
            self._entered += [(it.ReplacedElement, it.Accessor == "cell-change") for it in changes[:1]]
        self.modified(event)

    def modified(self, event: Any) -> None:
        self._search, self._outdated = None, notices.told.get(self._identity, "")
        self._look_later()

    def _look_later(self) -> None:
        if not self._waiting:
            self._waiting = True
            notices.later(self._look)

    def disposing(self, event: Any) -> None:
        self._book = None
        _watched.pop(self._identity, None)
        notices.told.pop(self._identity, None)

    def _begin_edit(self, block: Any) -> None:
        cell = block.getCellByPosition(0, 0)
        formula = cell.getFormula()
        self._edit = block, formula
        # Left open until the edit ends, so that one Undo brings back the old table.
        self._book.UndoManager.enterUndoContext("Edit the table")
        block.clearContents(sheets.FORMULAS)
        cell.setFormula(array_form.as_typed(formula))

    def _finish_edit(self) -> None:
        assert self._edit
        (block, before), self._edit = self._edit, None
        cell = block.getCellByPosition(0, 0)
        self._troubles.near(cell)
        try:
            with contextlib.suppress(Unavailable):
                self._of_entry = self._enter(cell, sheets.size(block) if before.startswith("{") else None, before)
            if before.startswith("{") and cell.getFormula() == array_form.as_typed(before):
                block.setArrayFormula(before[1:-1])  # It has outgrown its room, or Python does not run.
        finally:
            self._book.UndoManager.leaveUndoContext()
        self.modified(None)

    def _look(self) -> None:
        self._waiting = False
        # A Python that does not run has been reported by the calculation itself.
        with contextlib.suppress(Unavailable, DisposedException):
            if self._book is None or self._edit:
                return
            entered, self._entered = self._entered, []
            for block, typed in entered:
                self._troubles.near(block)
                self._of_entry = self._enter(block) if typed else ""
            search = self._search = self._search or (iter([""]) if _switch().exists() else self._troubles.search())
            warning = next(search)
            if warning is None:
                self._look_later()
                return
            self._search = None
            text = f"{self._of_entry} {warning}".strip()
            # A bar that the user has closed stays closed, and a command's answer stands until the next change.
            if text != self._outdated == notices.told.get(self._identity, ""):
                notices.tell(self._book, text, notices.WARNING if warning else notices.INFO)

    def _enter(self, entered: Any, was: tuple[int, int] | None = None, before: str = "") -> str:
        """Gives what to say of it. A table that is entered unchanged keeps at least the size that it `was`."""
        cell = entered.getCellByPosition(0, 0)
        sheet, text = cell.Spreadsheet, cell.getFormula()
        if syntax.PREFIX not in text.upper() or cell.Type.value != "FORMULA":
            return ""
        typed = array_form.as_typed(text, before)
        size, read = why.describe(self._book, sheet, typed)
        said = [f"{read}."] if read and not _switch().exists() else []
        whole = array_form.for_array(typed, FUNCTIONS, partial(sheets.is_range, self._book, sheet))
        unchanged = typed == array_form.as_typed(before)
        if was and unchanged:
            size = max(size[0], was[0]), max(size[1], was[1])
        if text.startswith("{"):
            if whole != text[1:-1] and not sheet.isProtected():
                with sheets.same_undo(self._book):
                    sheets.array_of(cell).setArrayFormula(whole)
        elif sheets.size(entered) != (1, 1):
            pass  # Filled down or across.
        elif size != (1, 1) or was == size:
            said.append(_spill(self._book, cell, whole, size))
            if not unchanged and not cell.getFormula().startswith("{"):
                # With no room it is still an array, or F2 and Enter would not try again.
                _spill(self._book, cell, whole, (1, 1))
        elif (single := array_form.for_cell(typed, FUNCTIONS, isinstance(cell.getDataArray()[0][0], str))) != text:
            with sheets.same_undo(self._book):
                cell.setFormula(single)
        return f"{sheets.address(cell)}: {' '.join(said)}".strip() if any(said) else ""


def _spill(book: Any, cell: Any, formula: str, size: tuple[int, int]) -> str:
    """Enter `formula` as an array over that many rows and columns; gives what was done, or why not."""
    at, sheet = cell.RangeAddress, cell.Spreadsheet
    gives = f"It gives a table of {size[0]:,} by {size[1]:,} cells"
    right, bottom = at.StartColumn + size[1] - 1, at.StartRow + size[0] - 1
    if right >= sheet.Columns.Count or bottom >= sheet.Rows.Count:
        return f"{gives}, which would run off the sheet, so it is cut short."
    block = sheet.getCellRangeByPosition(at.StartColumn, at.StartRow, right, bottom)
    if not sheets.is_free(block, but=1):
        return f"{gives}, but {sheets.address(block)} is not free, so it is cut short."
    with sheets.same_undo(book):
        block.setArrayFormula(formula)
    return "" if size == (1, 1) else f"Its table fills {sheets.address(block)}."
