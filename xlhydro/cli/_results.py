"""Results on the terminal: as text to read, or as JSON."""

import io
import json
import sys
from typing import TYPE_CHECKING

from xlhydro.cells.values import CellError, Result, ResultCell, result_rows

if TYPE_CHECKING:
    from xlhydro.hosts.embedded import Failure

MOST_FAILURES_SHOWN = 50


def write_utf8() -> None:
    """Results hold signs such as ³ and °, which the code page of a Windows pipe may lack."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")


def as_json(result: object) -> str:
    return json.dumps(result, ensure_ascii=True, default=lambda error: {"error": error.code, "why": error.why})


def as_text(result: Result) -> str:
    if not isinstance(result, list):
        return _cell_text(result)
    rows = [[_cell_text(cell) for cell in row] for row in result]
    widths = [min(max(map(len, column)), 40) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def _cell_text(cell: ResultCell) -> str:
    if isinstance(cell, bool):
        return str(cell).upper()
    return f"{cell + 0.0:.10g}" if isinstance(cell, float) else str(cell)


def has_error(result: Result) -> bool:
    return any(isinstance(cell, CellError) for row in result_rows(result) for cell in row)


def print_failures(failures: "list[Failure]") -> None:
    for failure in failures[:MOST_FAILURES_SHOWN]:
        print(f"{failure.place}: {failure.error}")
    if len(failures) > MOST_FAILURES_SHOWN:
        print(f"... and {len(failures) - MOST_FAILURES_SHOWN} more; `xlhydro recalc --json` lists them all")
