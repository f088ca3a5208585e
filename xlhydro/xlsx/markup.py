"""Edits the parts of a workbook as trees.

Tags keep their prefixes as written, because Excel names prefixes in attribute values (mc:Ignorable="x14ac"), and
rejects a file in which ElementTree has renamed them.
"""

import posixpath
from collections.abc import Callable, Collection, Iterator, Sequence
from itertools import count
from xml.etree.ElementTree import Element, ParseError, SubElement, TreeBuilder, tostring
from xml.parsers import expat

from xlhydro.xlsx.addresses import Position, cell_name, moved
from xlhydro.xlsx.package import Package, links_part
from xlhydro.xlsx.patching import ROW, SHEET_DATA, text_of
from xlhydro.xlsx.reading import cell_position

RELATIONSHIPS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_TYPES = "[Content_Types].xml"
_NO_LINKS = b'<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships"/>'
_DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
# The children of each root in the order that ECMA-376 demands, and Excel with it.
_ORDER = {
    "worksheet": """sheetPr dimension sheetViews sheetFormatPr cols sheetData sheetCalcPr sheetProtection
        protectedRanges scenarios autoFilter sortState dataConsolidate customSheetViews mergeCells phoneticPr
        conditionalFormatting dataValidations hyperlinks printOptions pageMargins pageSetup headerFooter rowBreaks
        colBreaks customProperties cellWatches ignoredErrors smartTags drawing legacyDrawing legacyDrawingHF drawingHF
        picture oleObjects AlternateContent controls webPublishItems tableParts extLst""",
    "workbook": """fileVersion fileSharing workbookPr AlternateContent revisionPtr workbookProtection bookViews sheets
        functionGroups externalReferences definedNames calcPr oleSize customWorkbookViews pivotCaches smartTagPr
        smartTagTypes webPublishing fileRecoveryPr webPublishObjects extLst""",
    "styleSheet": "numFmts fonts fills borders cellStyleXfs cellXfs cellStyles dxfs tableStyles colors extLst",
}


def parse(text: str) -> Element:
    builder, parser = TreeBuilder(), expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler = builder.start, builder.end
    parser.CharacterDataHandler = builder.data
    try:
        parser.Parse(text, True)
    except expat.ExpatError as fault:
        raise ParseError(fault) from fault
    return builder.close()


def markup(element: Element) -> str:
    return tostring(element, "unicode")


def tag(element: Element) -> str:
    """Its name without any prefix."""
    return element.tag.rpartition(":")[2]


def below(element: Element | None, *names: str) -> list[Element]:
    """The elements of those names at any depth, itself included."""
    return [] if element is None else [each for each in element.iter() if tag(each) in names]


def child(element: Element, name: str) -> Element:
    """Its first child of that name, or else an empty element that belongs nowhere."""
    return next((each for each in element if tag(each) == name), Element(name))


def made_child(element: Element, name: str, attributes: dict[str, str] | None = None) -> Element:
    """A new last child, in its parent's namespace."""
    return SubElement(element, element.tag.removesuffix(tag(element)) + name, attributes or {})


def unused(wanted: str, taken: Collection[str], pattern: str) -> str:
    """That name, or the first that the pattern makes of it and a number. Excel ignores case, and so does this."""
    names, lower = (pattern.format(wanted, number) for number in count(2)), {name.lower() for name in taken}
    return wanted if wanted.lower() not in lower else next(name for name in names if name.lower() not in lower)


class Document:
    """One part. A sheet's cells are kept apart, as text, since a tree of them all would not fit in memory."""

    def __init__(self, package: Package, part: str) -> None:
        text, self.part, self.rows = text_of(package, part), part, ""
        if (found := SHEET_DATA.search(text)) and found[3]:
            text, self.rows = text[: found.start(3)] + text[found.end(3) :], found[3]
        with package.reading(part):
            # Excel leaves a line break unclosed in the caption of a button.
            self.root = parse(text.replace("<br>", "<br/>"))
        self._original = self._text()

    def edit_cells(
        self,
        edit: Callable[[Position, Element, Element], object],
        also: Callable[[int, str], object] = lambda number, text: False,
    ) -> None:
        """Calls `edit` with each cell, and its row, in the rows that have a formula or that `also` picks.

        A formula that was filled down is first spelled out.
        """
        shared: dict[str, tuple[str, Position]] = {}
        pieces, number = [], 0
        for found in ROW.finditer(self.rows):
            number = int(parse(f"<row{found[2]}/>").get("r", number + 1))
            if f"<{found[1]}f" not in found[0] and not also(number, found[0]):
                pieces.append(found[0])
                continue
            row, column = parse(found[0]), 0
            for cell in below(row, "c"):
                _, column = at = cell_position(cell.get("r"), number, column)
                cell.set("r", cell_name(*at))
                if (formula := child(cell, "f")).get("t") == "shared":
                    text, (top, left) = shared.setdefault(formula.attrib["si"], (formula.text or "", at))
                    formula.text, formula.attrib = formula.text or moved(text, at[0] - top, column - left), {}
                edit(at, cell, row)
            pieces.append(markup(row))
        self.rows = "".join(pieces)

    def share_prefixes(self, source: "Document") -> dict[str, str]:
        """Declares another part's prefixes here. Gives those that already mean something else."""
        declared = {key: value for key, value in source.root.items() if key.startswith("xmlns")}
        self.root.attrib = declared | self.root.attrib
        for key in (key for key in source.root.attrib if key.endswith(":Ignorable")):
            self.root.set(key, " ".join(dict.fromkeys(f"{self.root.get(key, '')} {source.root.get(key)}".split())))
        return {key: value for key, value in declared.items() if self.root.get(key) != value}

    def remove(self, *names: str) -> None:
        self.root[:] = [each for each in self.root if tag(each) not in names]

    def changed_bytes(self) -> bytes | None:
        if self._text() == self._original:
            return None
        if order := _ORDER.get(tag(self.root), "").split():
            self.root[:] = sorted(self.root, key=lambda it: order.index(tag(it) if tag(it) in order else "extLst"))
            for each in below(self.root, *order):
                each.attrib |= {"count": str(len(each))} if "count" in each.attrib else {}
        return (_DECLARATION + self._text()).encode()

    def _text(self) -> str:
        child(self.root, "sheetData").text = "\0"
        return markup(self.root).replace("\0", self.rows)


class Editor:
    """Changes a package. `editor[part]` is a part's tree; the package has it only after `write` or `save`."""

    def __init__(self, package: Package) -> None:
        self.package = package
        self._open: dict[str, Document] = {}

    def __getitem__(self, part: str) -> Document:
        if part not in self._open:
            self._open[part] = Document(self.package, part)
        return self._open[part]

    def linked(self, part: str, kind: str) -> list[str]:
        """The parts of a kind that a part links to, as last written."""
        return [it.target for it in self.package.links(part) if it.kind == kind and it.target in self.package.parts]

    def links(self, part: str) -> Element:
        self.package.parts.setdefault(links_part(part), _NO_LINKS)
        return self[links_part(part)].root

    def link(self, part: str, kind: str, target: str, external: bool = False, wanted_id: str = "link") -> str:
        """Adds a relationship of a type to a part, or to an address outside, and gives its id."""
        links = self.links(part)
        link_id = unused(wanted_id, [link.attrib["Id"] for link in links], f"{{}}_{len(links)}_{{}}")
        target = target if external else posixpath.relpath(f"/{target}", posixpath.dirname(f"/{part}"))
        mode = {"TargetMode": "External"} if external else {}
        made_child(links, "Relationship", {"Id": link_id, "Type": kind, "Target": target} | mode)
        return link_id

    def relink(self, source: str, link_id: str, part: str) -> str:
        """Gives a part one of another's relationships."""
        link = next(it for it in self.links(source) if it.get("Id") == link_id)
        external, target = link.get("TargetMode") == "External", link.attrib["Target"]
        if target.startswith("#"):
            return self.link(part, link.attrib["Type"], target, external=True)
        target = target if external else posixpath.join("/", posixpath.dirname(source), target)
        return self.link(part, link.attrib["Type"], target if external else target[1:], external, link_id)

    def add(self, source: "Editor", like: str, content: bytes) -> str:
        """A new part of the same type as the source's part `like`, and beside it. Gives its name."""
        stem, ending = posixpath.splitext(like)
        name = unused(like, self.package.parts, f"{stem.rstrip('0123456789')}{{1}}{ending}")
        self.package.parts[name] = content
        for entry in source[_TYPES].root:
            if entry.get("PartName") == f"/{like}":
                made_child(self[_TYPES].root, "Override", entry.attrib | {"PartName": f"/{name}"})
                break
        return name

    def adopt(self, source: Document, path: Sequence[Element], target: Document) -> None:
        """Puts the last element of a path into another part, within the like of the others, with all that it needs."""
        *containers, element = path
        element.attrib = target.share_prefixes(source) | element.attrib
        parent = target.root
        for container in containers:
            same = [it for it in parent if (tag(it), it.get("uri")) == (tag(container), container.get("uri"))]
            parent = same[0] if same else SubElement(parent, container.tag, container.attrib)
        parent.append(element)
        ids = {link.get("Id") for link in self.links(source.part)}
        for each in element.iter():
            links = {key: value for key, value in each.items() if ":" in key and value in ids}
            each.attrib |= {key: self.relink(source.part, value, target.part) for key, value in links.items()}

    def write(self) -> None:
        for part, document in self._open.items():
            self.package.parts[part] = document.changed_bytes() or self.package.parts[part]

    def save(self) -> None:
        """Writes what has changed, and drops the parts that nothing links to any more."""
        parts = self.package.parts
        self.write()
        self._open.clear()
        kept = {_TYPES.lower(), *(name.lower() for name in self._reached("", set()))}
        for part in [part for part in parts if part.lower() not in kept or parts[part] == _NO_LINKS]:
            del parts[part]
        types = Document(self.package, _TYPES)
        types.root[:] = [it for it in types.root if tag(it) == "Default" or it.attrib["PartName"][1:].lower() in kept]
        parts[_TYPES] = types.changed_bytes() or parts[_TYPES]

    def _reached(self, part: str, seen: set[str]) -> Iterator[str]:
        seen.add(part)
        yield from (part, links_part(part))
        for link in self.package.links(part):
            yield from () if link.target in seen else self._reached(link.target, seen)
