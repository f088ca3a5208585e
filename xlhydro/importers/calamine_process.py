"""Reads the workbook on standard input, and writes its sheets or a refusal, pickled. The argument limits its cells."""

import io
import pickle
import sys
from typing import Any

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum


def _sheets(content: bytes, most_cells: int) -> list[tuple[str, bool, list[list[Any]]]] | str:
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    except PasswordError:
        return "it is protected by a password; save a copy without one"
    found, cells = [], 0
    for about in book.sheets_metadata:
        if about.typ == SheetTypeEnum.WorkSheet:
            sheet = book.get_sheet_by_name(about.name)
            if (cells := cells + (sheet.total_height + 1) * (sheet.total_width + 1)) > most_cells:
                return f"it is too large: it spans more than {most_cells:,} cells; delete any stray cells"
            rows = sheet.to_python(skip_empty_area=False)
            as_ours = [[float(cell) if type(cell) is int else cell for cell in row] for row in rows]
            found.append((about.name, about.visible != SheetVisibleEnum.Visible, as_ours))
    return found


if __name__ == "__main__":
    pickle.dump(_sheets(sys.stdin.buffer.read(), int(sys.argv[1])), sys.stdout.buffer)
