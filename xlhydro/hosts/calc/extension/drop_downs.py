"""Keeps what is typed into a cell whose drop-down list is only an offer.

Calc 25.2 throws away, without a word, an entry that is not in a list whose error message is off. It keeps the entry if
the rule names a macro that does not object, so each such rule is given one. A saved file has the rules as they were,
since Calc would take it for a file with macros.
"""

from __future__ import annotations

from typing import Any

import uno

from . import notices, sheets, wire

_SAVING = ("OnSave", "OnSaveAs", "OnCopyTo")
_SAVED = tuple(f"{event}{end}" for event in _SAVING for end in ("Done", "Failed"))


def keep_typed_entries(book: Any) -> None:
    if _set_macro(book, wire.KEEP_ENTRY):
        book.addDocumentEventListener(notices.Listener(documentEventOccured=_around_saving))


def _around_saving(event: Any) -> None:
    if event.EventName in (*_SAVING, *_SAVED):
        _set_macro(event.Source, "" if event.EventName in _SAVING else wire.KEEP_ENTRY)


def _set_macro(book: Any, macro: str) -> bool:
    """Gives whether the workbook has such a list."""
    found = False
    style = uno.Enum("com.sun.star.sheet.ValidationAlertStyle", "MACRO" if macro else "STOP")
    with sheets.unnoticed(book):
        for sheet in book.Sheets:
            for alike in sheet.getUniqueCellFormatRanges():
                rule = alike.Validation
                if rule.Type.value != "LIST" or rule.ShowErrorMessage:
                    continue
                if rule.ErrorAlertStyle.value != "MACRO" or rule.ErrorTitle == wire.KEEP_ENTRY:
                    rule.ErrorAlertStyle, rule.ErrorTitle = style, macro
                    alike.Validation, found = rule, True
    return found
