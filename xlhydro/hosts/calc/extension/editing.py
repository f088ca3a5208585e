"""Lets one of our tables be edited, retyped and deleted at its first cell, which Calc allows no array.

While that cell is selected the whole table is, so Delete, Cut and the formula bar take it whole. For the length of an
edit the cell holds only the formula as it was typed.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import unohelper
from com.sun.star.awt import Key, KeyModifier, XKeyHandler, XMouseClickHandler
from com.sun.star.frame import XStatusListener
from com.sun.star.util import URL
from com.sun.star.view import XSelectionChangeListener

from . import array_form, notices, sheets, syntax

# Calc enables this command just while a cell is being edited.
_ONLY_IN_AN_EDIT = ".uno:InsertMode"
_CONTROL_OR_ALT = KeyModifier.MOD1 | KeyModifier.MOD2
_COMMANDS = {(Key.F2, 0): "SetInputMode", (Key.V, KeyModifier.MOD1): "Paste"}
# These would move within the selection.
_MOVES = {
    (Key.RETURN, 0): "GoDown",
    (Key.RETURN, KeyModifier.SHIFT): "GoUp",
    (Key.TAB, 0): "GoRight",
    (Key.TAB, KeyModifier.SHIFT): "GoLeft",
}


class TableEditor(unohelper.Base, XSelectionChangeListener, XKeyHandler, XMouseClickHandler, XStatusListener):
    """`begin` is told of a table that is about to be edited, and `finish` enters the cell's formula afterwards."""

    def __init__(self, view: Any, begin: Callable[[Any], object], finish: Callable[[], object]) -> None:
        self._view, self._begin, self._finish = view, begin, finish
        self._table: Any = None
        self._listening = self._open = self._editing = False
        self._command = notices.service("util.URLTransformer").parseStrict(URL(Complete=_ONLY_IN_AN_EDIT))[1]
        self._commands = view.queryDispatch(self._command, "", 0)
        view.addSelectionChangeListener(self)

    def selectionChanged(self, event: Any) -> None:
        if self._open:
            notices.later(self._follow)
            return
        self._table = _selected_table(self._view)
        self._listen(self._table is not None)
        if self._table is not None:
            notices.later(self._select_whole)

    def keyPressed(self, event: Any) -> bool:
        key, modifiers = event.KeyCode, event.Modifiers
        if self._open or self._is_editing():
            if not self._open:
                self._restart_in_formula_bar()
            notices.later(self._follow)
        elif (key, modifiers) in _MOVES:
            self._run(_MOVES[key, modifiers])
            return True
        elif (key, modifiers) in _COMMANDS:
            # Calc would run it later, when the table might have been put back.
            self._take_apart()
            self._run(_COMMANDS[key, modifiers])
            return True
        elif key == Key.BACKSPACE or (event.KeyChar.value.isprintable() and not modifiers & _CONTROL_OR_ALT):
            self._take_apart()
        return False

    def keyReleased(self, event: Any) -> bool:
        notices.later(self._follow)
        return False

    def mousePressed(self, event: Any) -> bool:
        if event.ClickCount == 2 and not self._open and not self._is_editing():
            self._take_apart()
        return False

    mouseReleased = keyReleased

    def statusChanged(self, event: Any) -> None:
        changed, self._editing = event.IsEnabled != self._editing, event.IsEnabled
        if changed:
            notices.later(self._follow)

    def disposing(self, event: Any) -> None:
        self._table, self._open = None, False

    def _listen(self, wanted: bool) -> None:
        """Other cells are typed into without a call to Python."""
        if wanted != self._listening:
            self._listening, verb = wanted, "add" if wanted else "remove"
            getattr(self._view, f"{verb}KeyHandler")(self)
            getattr(self._view, f"{verb}MouseClickHandler")(self)
            getattr(self._commands, f"{verb}StatusListener")(self, self._command)

    def _is_editing(self) -> bool:
        """Calc tells a new listener at once, and an old one only after a pause."""
        self._commands.removeStatusListener(self, self._command)
        self._commands.addStatusListener(self, self._command)
        return self._editing

    def _select_whole(self) -> None:
        idle = self._table is not None and not self._open and not self._is_editing()
        if idle and self._view.getSelection().RangeAddress != self._table.RangeAddress:
            self._view.select(self._table)

    def _take_apart(self) -> None:
        self._open = True
        self._begin(self._table)
        sheets.put_cursor(self._view, self._table)

    def _restart_in_formula_bar(self) -> None:
        """A click there is not announced, and starts an edit of the array's own form."""
        self._run("Cancel")
        self._take_apart()
        self._run("FocusInputLine")

    def _run(self, command: str) -> None:
        notices.service("frame.DispatchHelper").executeDispatch(self._view.Frame, f".uno:{command}", "", 0, ())

    def _follow(self) -> None:
        if self._table is None or self._open == self._is_editing():
            return
        if not self._open:
            self._restart_in_formula_bar()
            return
        self._open = False
        try:
            self._finish()
        finally:
            self.selectionChanged(None)


def _selected_table(view: Any) -> Any:
    """The cells of a formula that we entered, if they or the first of them are selected, and can be changed."""
    selection = view.getSelection()
    if selection is None or not selection.supportsService("com.sun.star.sheet.SheetCellRange"):
        return None
    sheet, first = selection.Spreadsheet, selection.getCellByPosition(0, 0)
    text = first.getFormula()
    if syntax.PREFIX not in text.upper() or array_form.as_typed(text) == text:
        return None
    table = sheets.array_of(first)
    whole = selection.RangeAddress in (table.RangeAddress, table.getCellByPosition(0, 0).RangeAddress)
    locked = sheet.isProtected() or view.Model.isReadonly()
    return sheets.part(sheet, table.RangeAddress) if whole and not locked else None
