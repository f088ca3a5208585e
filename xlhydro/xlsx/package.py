"""The one way to open a user's .xlsx: anything damaged, of another type or oversized is refused in one line."""

import io
import os
import posixpath
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote
from xml.etree import ElementTree

from xlhydro.problems import UserError

MEGABYTE = 1024 * 1024
MAX_FILE_BYTES = 100 * MEGABYTE
MAX_UNPACKED_BYTES = 200 * MEGABYTE
MAX_PARTS = 10_000
MAX_TAGS = 12_000_000
# The most that we write. A stored cell takes up to six tags and some 80 bytes, so it is within both limits above.
MAX_CELLS = 1_900_000
# A part that is not read row by row is held in memory whole, at some 200 bytes a tag.
MAX_TAGS_HELD = 1_000_000
# Rows times columns, out to the farthest cell that holds something, over all sheets.
MAX_EXTENT = 20_000_000

COMPOUND_FILE = bytes.fromhex("d0cf11e0a1b11ae1")
_SAVE_AS = "save it as an Excel workbook (.xlsx)"
_PROTECTED = "is protected by a password; save a copy without one"
_ENDLESS_TAG = re.compile(rb"<[^<>]{1048576}")


class Link(NamedTuple):
    """A relationship from one part to another part, or to a file outside."""

    id: str
    kind: str  # the last word of its type
    target: str
    type: str


@dataclass
class Package:
    """The parts of a workbook by name, in their order in the file."""

    label: str
    parts: dict[str, bytes]

    @contextmanager
    def reading(self, part: str) -> Iterator[None]:
        """Turns whatever a malformed part makes its reader raise into a refusal."""
        try:
            yield
        except (ElementTree.ParseError, LookupError, ValueError, OverflowError, RecursionError) as problem:
            advice = "open it in Excel or Calc and save it again"
            raise self.refusal(f"is damaged: its part {part!r} cannot be read; {advice}") from problem

    def xml(self, part: str) -> ElementTree.Element:
        with self.reading(part):
            if self.parts[part].count(b"<") + self.parts[part].count(b"=") > 2 * MAX_TAGS_HELD:
                raise self.too_large(f"one of its parts holds more than {MAX_TAGS_HELD:,} entries")
            return ElementTree.fromstring(self.parts[part])

    def elements(self, part: str, name: str) -> Iterator[ElementTree.Element]:
        """Yields each element of that name in a long part, and empties it after use."""
        data, ending, held = self.parts[part], f"}}{name}", 0
        if data.count(f"<{name}".encode()) > 2 * MAX_TAGS_HELD:
            raise self.too_large(f"its part {part!r} holds more than {2 * MAX_TAGS_HELD:,} entries")
        for _, element in ElementTree.iterparse(io.BytesIO(data)):
            held += 1
            if element.tag.endswith(ending):
                yield element
                element.clear()
                held = 0
            elif held > MAX_TAGS_HELD:
                raise self.too_large(f"its part {part!r} holds more than {MAX_TAGS_HELD:,} entries in one place")

    def links(self, part: str) -> list[Link]:
        links = []
        for link in self.xml(links_part(part)) if links_part(part) in self.parts else ():
            target, full_type = link.get("Target", ""), link.get("Type", "")
            if link.get("TargetMode") != "External":
                target = posixpath.normpath(posixpath.join("/", posixpath.dirname(part), target)).lstrip("/")
                target = target if target in self.parts else unquote(target)
            links.append(Link(link.get("Id", ""), full_type.rpartition("/")[2], target, full_type))
        return links

    def linked(self, part: str, kind: str) -> list[str]:
        """The parts of a kind that a part links to."""
        return [link.target for link in self.links(part) if link.kind == kind and link.target in self.parts]

    def linked_files(self) -> dict[str, str]:
        """The other files that formulas refer to, in the order of their numbers, by the id of each link."""
        main = self.workbook_part
        parts = {link.id: link.target for link in self.links(main)}
        entries = self.xml(main).findall("{*}externalReferences/{*}externalReference")
        ids = [value for entry in entries for value in entry.attrib.values()]
        return {each: next((link.target for link in self.links(parts.get(each, "?"))), "") for each in ids}

    @cached_property
    def workbook_part(self) -> str:
        return next((link.target for link in self.links("") if link.kind == "officeDocument"), "")

    def refusal(self, fault: str) -> UserError:
        return UserError(f"{self.label} {fault}")

    def too_large(self, how: str) -> UserError:
        return self.refusal(f"is too large: {how}")

    def check_extent(self, cells: int, farthest: str) -> None:
        if cells > MAX_EXTENT:
            raise self.too_large(f"it spans more than {MAX_EXTENT:,} cells, out to {farthest}; delete any stray cells")

    def to_bytes(self) -> bytes:
        packed = io.BytesIO()
        with zipfile.ZipFile(packed, "w") as archive:
            for name, data in self.parts.items():
                # With the zip format's first date, the same parts always give the same file.
                archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)
        return packed.getvalue()


def links_part(part: str) -> str:
    folder, name = posixpath.split(part)
    return posixpath.join(folder, "_rels", name + ".rels")


def open_package(source: str | os.PathLike[str] | bytes) -> Package:
    """Read a workbook from a path or from bytes. Raises UserError."""
    if isinstance(source, bytes):
        return as_workbook(open_zip(source, "the workbook"))
    return as_workbook(open_zip(_read_file(Path(source)), os.fspath(source)))


def open_zip(data: bytes, label: str) -> Package:
    """Any zip file of XML parts, within the limits. Raises UserError."""
    package = Package(label, {})
    if len(data) > MAX_FILE_BYTES:
        raise package.too_large(f"the limit is {MAX_FILE_BYTES // MEGABYTE} MB")
    if not data:
        raise package.refusal("is empty")
    if data.startswith(COMPOUND_FILE):
        is_encrypted = "EncryptedPackage".encode("utf-16-le") in data
        raise package.refusal(_PROTECTED if is_encrypted else f"is in the old .xls format; {_SAVE_AS}")
    if not data.startswith(b"PK"):
        advice = f"if it is a csv or text file, open it in Excel or Calc and {_SAVE_AS}"
        raise package.refusal(f"is not an .xlsx workbook; {advice}")
    try:
        _unpack(data, package)
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, ValueError, OSError) as problem:
        raise package.refusal("is damaged or cut short; copy or download it again") from problem
    _check_markup(package)
    return package


def as_workbook(package: Package) -> Package:
    if b"opendocument" in package.parts.get("mimetype", b""):
        raise package.refusal(f"is an OpenDocument file (.ods); {_SAVE_AS}")
    main = package.workbook_part
    if main.endswith(".bin"):
        raise package.refusal(f"is a binary workbook (.xlsb); {_SAVE_AS}")
    if main not in package.parts or not package.xml(main).tag.endswith("}workbook"):
        raise package.refusal("is not an .xlsx workbook, though it is a zip file")
    return package


def _read_file(path: Path) -> bytes:
    if not path.is_file():
        raise UserError(f"{path} is not a file" if path.exists() else f"{path} does not exist")
    try:
        with path.open("rb") as file:
            return file.read(min(path.stat().st_size, MAX_FILE_BYTES) + 1)
    except OSError as problem:
        raise UserError(f"{path} cannot be read: {problem.strerror}") from problem


def _unpack(data: bytes, package: Package) -> None:
    # Counted before the list of parts is loaded, as that list can be the bomb.
    if data.count(b"PK\x01\x02") > MAX_PARTS:
        raise package.too_large(f"it has more than {MAX_PARTS:,} parts")
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        entries = [entry for entry in archive.infolist() if not entry.is_dir()]
        if sum(entry.file_size for entry in entries) > MAX_UNPACKED_BYTES:
            raise package.too_large(f"it unpacks to more than {MAX_UNPACKED_BYTES // MEGABYTE} MB")
        for entry in entries:
            if entry.flag_bits & 1:
                raise package.refusal(_PROTECTED)
            if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise zipfile.BadZipFile
            with archive.open(entry) as part:
                # No more than it declares, which a bomb understates.
                package.parts[entry.filename.replace("\\", "/")] = part.read(entry.file_size + 1)


def _check_markup(package: Package) -> None:
    tags = 0
    for name, data in package.parts.items():
        if not data[:4096].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")[:1].strip(b"<"):
            tags += data.count(b"<")
            if _ENDLESS_TAG.search(data) and name.endswith((".xml", ".rels")):
                raise package.too_large(f"its part {name!r} has a tag of more than a megabyte")
            marks = ("<!ENTITY" if name.endswith(".svg") else "<!DOCTYPE").encode
            if any(marks(encoding) in data for encoding in ("ascii", "utf-16-le", "utf-16-be")):
                raise package.refusal("declares XML entities, which no spreadsheet writes; it is not opened")
    if tags > MAX_TAGS:
        raise package.too_large(f"it holds more than {MAX_TAGS:,} XML tags (some two million cells)")
