"""When one of our formulas is entered: spreads its table, and says at once what is wrong or doubtful in it."""

from __future__ import annotations

import contextlib
from itertools import islice
from pathlib import Path
from typing import Any

import uno
import unohelper
from com.sun.star.lang import DisposedException
from com.sun.star.util import XChangesListener

from . import notices, sheets, spilling, why
from .solver import Solver, Unavailable

# Of a block that is pasted or filled. Each is worked out again.
_MOST_LOOKED_AT = 20
_watched: set[str] = set()


def _switch() -> Path:
    """A file in the user's profile, which is there while warnings are off."""
    paths = uno.getComponentContext().ServiceManager.createInstance("com.sun.star.util.PathSubstitution")
    return Path(unohelper.fileUrlToSystemPath(paths.getSubstituteVariableValue("user")), "xlhydro-warnings-off")


def switch_warnings() -> bool:
    """Gives whether they are now on."""
    was_off = _switch().exists()
    (Path.unlink if was_off else Path.touch)(_switch())
    return was_off


def watch(book: Any, solver: Solver) -> None:
    if book.RuntimeUID not in _watched:
        _watched.add(book.RuntimeUID)
        book.addChangesListener(_Entries(book, solver))


class _Entries(unohelper.Base, XChangesListener):
    def __init__(self, book: Any, solver: Solver) -> None:
        self._book, self._solver = book, solver
        self._told = False

    def changesOccurred(self, event: Any) -> None:
        blocks = [change.ReplacedElement for change in event.Changes if change.Accessor in ("cell-change", "paste")]
        typed = [change.Accessor for change in event.Changes] == ["cell-change"]
        notices.later(lambda: self._look_at(blocks, typed))

    def disposing(self, event: Any) -> None:
        self._book = None

    def _look_at(self, blocks: list[Any], typed: bool) -> None:
        # A Python that does not run has been reported by the calculation itself.
        with contextlib.suppress(Unavailable, DisposedException):
            if self._book is None or not notices.on_screen(self._book):
                return
            if self._told:
                notices.withdraw(self._book)
            spread = spilling.spill(self._solver, self._book, blocks[0]) if typed else ""
            warning = "" if _switch().exists() else next(filter(None, map(self._warning, blocks)), "")
            self._told = bool(warning or spread)
            if self._told:
                notices.tell(self._book, f"{spread} {warning}".strip(), notices.WARNING if warning else notices.INFO)

    def _warning(self, block: Any) -> str:
        seen = set()
        for text, columns, rows in islice(sheets.our_formulas(block), _MOST_LOOKED_AT):
            if text not in seen:
                seen.add(text)
                cell = block.Spreadsheet.getCellByPosition(columns[0], rows[0])
                answer = why.explain(self._solver, self._book, cell, whole=True)
                if answer != "OK":
                    return f"{sheets.address(cell)}: {answer}"
        return ""
