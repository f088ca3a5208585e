"""Telling what kind of file it is by its content, whatever its name."""

from pathlib import Path

from xlhydro.cells.wording import either, quoted
from xlhydro.importers import solinst, text_files, workbooks, xml_files
from xlhydro.importers.grids import Grid
from xlhydro.importers.hints import Hints
from xlhydro.problems import UserError
from xlhydro.xlsx.package import COMPOUND_FILE, open_zip

MOST_BYTES = 40_000_000
_OTHER_FILES = {b"%PDF": "a PDF", b"\x1f\x8b": "a compressed file", b"AC10": "a CAD drawing", b"HOBO": "a .hobo file"}


def content_of(path: Path) -> bytes:
    if not path.is_file():
        raise UserError("it is not a file" if path.exists() else "there is no such file")
    try:
        with path.open("rb") as file:
            return _within_limit(file.read(MOST_BYTES + 1))
    except OSError as problem:
        raise UserError(f"it cannot be read ({problem.strerror}); close any program that has it open") from None


def grids_of(path: Path, hints: Hints) -> list[Grid]:
    """Those of the sheet or track that `hints` names, or else all that are not hidden."""
    content = content_of(path)
    if content.startswith(COMPOUND_FILE):
        return _chosen(workbooks.old_sheets(content), hints)
    if content.startswith(b"PK\x03\x04"):
        package = open_zip(content, "it")
        maps = [name for name in package.parts if name.lower().endswith(".kml")]
        if not maps:
            return _chosen(workbooks.sheets(package, content), hints)
        content = _within_limit(package.parts[maps[0]])
    for start, kind in _OTHER_FILES.items():
        if content.startswith(start) and (b"\0" in content[:4096] or not start.isalnum()):
            raise UserError(f"it is {kind}; save or export the data as plain .xlsx or .csv")
    text, code_page = text_files.decode(content, hints.encoding)
    if xml_files.is_markup(text):
        return _chosen([(grid, True) for grid in xml_files.grids(text)], hints)
    if solinst.is_lev(text):
        return [solinst.lev_grid(text)]
    return text_files.grids(text, code_page)


def _within_limit(content: bytes) -> bytes:
    if len(content) > MOST_BYTES:
        raise UserError(f"it is larger than {MOST_BYTES // 10**6} MB; split it, or keep only the columns needed")
    return content


def _chosen(sheets: list[tuple[Grid, bool]], hints: Hints) -> list[Grid]:
    """Each comes with whether it is shown."""
    if hints.sheet is None or not sheets or sheets[0][0].sheet is None:
        return [grid for grid, shown in sheets if shown]
    if named := [grid for grid, _ in sheets if str(grid.sheet).casefold() == hints.sheet.casefold()]:
        return named
    names = either(quoted(str(grid.sheet)) for grid, _ in sheets)
    raise UserError(f"it has no {sheets[0][0].sheet_word} {hints.sheet!r}; use --sheet {names}")
