"""A copy of a workbook for someone who has no add-in."""

from pathlib import Path

from xlhydro.files import write_new_file
from xlhydro.hosts.embedded.book import calculate_book, check_copy
from xlhydro.hosts.embedded.findings import Failure
from xlhydro.hosts.embedded.freezing import Frozen, freeze
from xlhydro.xlsx import open_package


def write_frozen_copy(source: Path, copy: Path, overwrite: bool = False) -> tuple[Frozen, list[Failure]]:
    """What was frozen, and the cells that fail. The source is never changed. Raises UserError."""
    check_copy(source, copy, overwrite)
    book = calculate_book(source)
    frozen = freeze(book)
    write_new_file(copy, frozen.data, overwrite)
    return frozen, book.failures


def suffix_of(workbook: Path) -> str:
    """Going by its content: Excel will not open a workbook with macros under any other."""
    return ".xlsm" if b"macroEnabled" in open_package(workbook).parts.get("[Content_Types].xml", b"") else ".xlsx"
