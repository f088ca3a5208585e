"""Every error and warning in a workbook, with its cell."""

from pathlib import Path
from typing import NamedTuple

from xlhydro.cells.wording import plural
from xlhydro.commands.notes_book import NotesPage, notes_book
from xlhydro.hosts.embedded import CalculatedBook, calculate_book
from xlhydro.hosts.embedded.findings import find_warnings
from xlhydro.xlsx.name_clashes import name_clashes

# As `check --json` gives it.
WARNING = "doubt"
_MOST_LISTED = 5000


class Finding(NamedTuple):
    sheet: str
    cell: str
    kind: str  # the error's code, or WARNING
    why: str
    place: str  # the sheet and cell, as a formula would refer to them

    @property
    def sentence(self) -> str:
        return f"{'Warning:' if self.kind == WARNING else self.kind} {self.why}"


def findings(path: Path) -> list[Finding]:
    """Errors come first. The workbook is calculated afresh, and never changed. Raises UserError."""
    return findings_in(calculate_book(path))


def findings_in(book: CalculatedBook) -> list[Finding]:
    return [
        *(Finding(it.sheet, it.cell, it.error.code, it.error.why, it.place) for it in book.failures),
        *(Finding("", "", WARNING, clash, "workbook") for clash in name_clashes(book.book)),
        *(Finding(cell.sheet, cell.address, WARNING, why, str(cell)) for cell, why in find_warnings(book.calculation)),
    ]


def summary(found: list[Finding]) -> str:
    warnings = sum(each.kind == WARNING for each in found)
    counts = {"error": len(found) - warnings, "warning": warnings}
    return " and ".join(plural(count, word) for word, count in counts.items())


def findings_book(found: list[Finding]) -> bytes:
    with notes_book() as (book, output):
        page = NotesPage(book, "Check")
        page.add("Cell", f"xlhydro found {summary(found)}.", heading=True)
        for each in found[:_MOST_LISTED]:
            page.add(each.place, each.sentence)
        if len(found) > _MOST_LISTED:
            page.add("", f"And {len(found) - _MOST_LISTED:,} more.")
    return output.getvalue()
