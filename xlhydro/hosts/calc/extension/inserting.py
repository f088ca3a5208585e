"""Writes a block of cells that the worker has laid out."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from . import array_form, sheets, syntax

_BOLD = 150  # From com.sun.star.awt.FontWeight.
_LOOKS = {
    "title": {"CharWeight": _BOLD, "CharColor": 0x17375E},
    "note": {"CharColor": 0x595959},
    "input": {"CellBackColor": 0xFFF9DB, "CharColor": 0x0033CC},
    "result": {"CharWeight": _BOLD},
}
_LETTER = 210  # hundredths of a millimetre


def insert(
    book: Any, sheet: Any, area: str, cells: Sequence[Any], functions: Mapping[str, array_form.Function]
) -> bool:
    """`cells` has the address, style and content of each in turn. Nothing is written unless all of `area` is free."""
    if not sheets.is_free(sheet.getCellRangeByName(area)):
        return False
    book.UndoManager.enterUndoContext("Insert a calculation")
    try:
        for at in range(0, len(cells), 3):
            address, style, content = cells[at : at + 3]
            _write(sheet.getCellRangeByName(address), style, content, functions)
    finally:
        book.UndoManager.leaveUndoContext()
    return True


def _write(block: Any, style: str, content: Any, functions: Mapping[str, array_form.Function]) -> None:
    if style == "width":
        block.Columns.Width = max(block.Columns.Width, int(content * _LETTER))
    elif style == "array":
        block.setArrayFormula(array_form.for_array(syntax.from_xlsx(content), functions, lambda name: False))
    elif style == "result":
        block.setFormula(syntax.from_xlsx(content))
    elif content != "":
        # Undo leaves behind what setDataArray writes.
        cell = block.getCellByPosition(0, 0)
        (cell.setString if isinstance(content, str) else cell.setValue)(content)
    for name, value in _LOOKS.get(style, {}).items():
        setattr(block, name, value)
