"""Telling what kind of file it is by its content, whatever its name."""

import re
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException, ElementTree

from xlhydro.cells.wording import either, quoted
from xlhydro.importers import instruments, text_files, workbooks
from xlhydro.importers.grids import Grid
from xlhydro.importers.hints import Hints
from xlhydro.problems import UserError
from xlhydro.xlsx.package import COMPOUND_FILE, open_zip

MOST_BYTES = 40_000_000
_OTHER_FILES = {b"%PDF": "a PDF", b"\x1f\x8b": "a compressed file", b"AC10": "a CAD drawing", b"HOBO": "a .hobo file"}
# Fifteen for each row of the longest table.
_MOST_TAGS = 3_000_000
_XML_READERS = {"gpx": instruments.gpx_grids, "kml": instruments.kml_grids, "Body_xle": instruments.xle_grids}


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
    if re.match(r"\s*<(\?xml|!--|!doctype|html|table|gpx|kml|body_xle)", text[:1000], re.IGNORECASE):
        return _chosen(_xml_grids(text), hints)
    return instruments.lev_grids(text) or text_files.grids(text, code_page)


def _xml_grids(text: str) -> list[Grid]:
    if re.search(r"<(html|table)\b", text[:300], re.IGNORECASE):
        raise UserError("it is a web page; open it in Excel or Calc and save it as .xlsx")
    root = parsed_xml(text)
    kind = root.tag.rpartition("}")[2]
    if kind not in _XML_READERS:
        raise UserError(f"it is XML of a kind that is not read ({kind[:40]}); export the data as .csv or .xlsx")
    return _XML_READERS[kind](root)


def parsed_xml(text: str) -> Element:
    if text.count("<") > _MOST_TAGS:
        raise UserError(f"it holds more than {_MOST_TAGS:,} XML tags; split it")
    try:
        return ElementTree.fromstring(text.lstrip(), forbid_dtd=True)
    except DefusedXmlException:
        raise UserError("it declares XML entities, which no instrument writes; it is not opened") from None
    except ParseError as fault:
        raise UserError(f"it is damaged or cut short ({fault}); export it again") from None


def _within_limit(content: bytes) -> bytes:
    if len(content) > MOST_BYTES:
        raise UserError(f"it is larger than {MOST_BYTES // 10**6} MB; split it, or keep only the columns needed")
    return content


def _chosen(grids: list[Grid], hints: Hints) -> list[Grid]:
    if hints.sheet is None or not grids or grids[0].sheet is None:
        return [grid for grid in grids if not grid.hidden]
    if named := [grid for grid in grids if str(grid.sheet).casefold() == hints.sheet.casefold()]:
        return named
    names = either(quoted(str(grid.sheet)) for grid in grids)
    raise UserError(f"it has no {grids[0].sheet_word} {hints.sheet!r}; use --sheet {names}")
