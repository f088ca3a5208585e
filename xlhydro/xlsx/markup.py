"""Edits the parts of a workbook as trees.

Tags keep their prefixes as written, because Excel names prefixes in attribute values (mc:Ignorable="x14ac"), and
rejects a file in which ElementTree has renamed them.
"""

import posixpath
import re
from collections.abc import Collection, Iterator, Sequence
from itertools import count
from xml.etree.ElementTree import Element, ParseError, SubElement, TreeBuilder
from xml.parsers import expat

from xlhydro.xlsx.package import Package, links_part

RELATIONSHIPS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_TYPES = "[Content_Types].xml"
_NO_LINKS = b'<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships"/>'
_DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
_ENCODING = re.compile(rb"""(?:\xef\xbb\xbf)?<\?xml[^>]*encoding=["']([\w-]+)""")
_SHEET_DATA = re.compile(r"<((?:[\w.-]+:)?sheetData)(?:\s[^<>]*)?>(.*)</\1\s*>", re.DOTALL)
_ROW = re.compile(r"""<((?:[\w.-]+:)?row)(?:[^<>]*?\sr\s*=\s*["'](\d+))?[^<>]*?(?:/>|>.*?</\1\s*>)""", re.DOTALL)
_IN_TEXT = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", "\r": "&#13;"})
_IN_ATTRIBUTE = _IN_TEXT | str.maketrans({'"': "&quot;", "\n": "&#10;", "\t": "&#9;"})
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
    """ElementTree's own writer takes three times as long, and loses carriage returns."""
    attributes = "".join([f' {key}="{value.translate(_IN_ATTRIBUTE)}"' for key, value in element.items()])
    content = (element.text or "").translate(_IN_TEXT) + "".join(map(markup, element))
    ending = f">{content}</{element.tag}>" if content else "/>"
    return f"<{element.tag}{attributes}{ending}{(element.tail or '').translate(_IN_TEXT)}"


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


def only_child(element: Element, name: str) -> Element:
    """Its child of that name, which is made if need be."""
    found = next((each for each in element if tag(each) == name), None)
    return made_child(element, name) if found is None else found


def unused(wanted: str, taken: Collection[str], pattern: str) -> str:
    """That name, or the first that the pattern makes of it and a number. Excel ignores case, and so does this."""
    names, lower = (pattern.format(wanted, number) for number in count(2)), {name.lower() for name in taken}
    return wanted if wanted.lower() not in lower else next(name for name in names if name.lower() not in lower)


class Document:
    """One part. A sheet's rows are kept apart, as text by number, since a tree of them all would not fit in memory."""

    def __init__(self, package: Package, part: str) -> None:
        self.part, self.rows, number = part, dict[int, str](), 0
        with package.reading(part):
            data = package.parts[part]
            encoding = declared[1].decode() if (declared := _ENCODING.match(data)) else "utf-8"
            text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else encoding)
            if found := _SHEET_DATA.search(text):
                for row in _ROW.finditer(text, *found.span(2)):
                    number = int(row[2] or number + 1)
                    if number in self.rows:
                        raise ValueError("two rows of one number")
                    self.rows[number] = row[0]
                text = text[: found.start(2)] + text[found.end(2) :]
            # Excel leaves a line break unclosed in the caption of a button.
            self.root = parse(text.replace("<br>", "<br/>"))
            self._original = self._fingerprint()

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
        if self._fingerprint() == self._original:
            return None
        if order := _ORDER.get(tag(self.root), "").split():
            self.root[:] = sorted(self.root, key=lambda it: order.index(tag(it) if tag(it) in order else "extLst"))
            for each in below(self.root, *order):
                each.attrib |= {"count": str(len(each))} if "count" in each.attrib else {}
        child(self.root, "sheetData").text = "\0"
        rows = "".join(self.rows[number] for number in sorted(self.rows))
        return (_DECLARATION + markup(self.root)).replace("\0", rows).encode()

    def _fingerprint(self) -> int:
        return hash((markup(self.root), *self.rows.values()))


class Editor:
    """Changes a package. `editor[part]` is a part's tree; the package has it only after `write` or `save`."""

    def __init__(self, package: Package) -> None:
        self.package, self.main = package, package.workbook_part
        self._open: dict[str, Document] = {}

    def __getitem__(self, part: str) -> Document:
        if part not in self._open:
            self._open[part] = Document(self.package, part)
        return self._open[part]

    def linked(self, part: str, kind: str) -> list[Element]:
        """The trees of the parts of a kind that a part links to, as last written."""
        return [self[each].root for each in self.package.linked(part, kind)]

    def links(self, part: str) -> Element:
        self.package.parts.setdefault(links_part(part), _NO_LINKS)
        return self[links_part(part)].root

    def link(self, part: str, kind: str, target: str, *, wanted_id: str = "link", external: bool = False) -> str:
        """Adds a relationship of a type to a part, or to an address outside, and gives its id."""
        links = self.links(part)
        link_id = unused(wanted_id, [link.attrib["Id"] for link in links], f"{{}}_{len(links)}_{{}}")
        target = target if external else posixpath.relpath(f"/{target}", posixpath.dirname(f"/{part}"))
        mode = {"TargetMode": "External"} if external else {}
        made_child(links, "Relationship", {"Id": link_id, "Type": kind, "Target": target} | mode)
        return link_id

    def unlink(self, part: str, link_ids: Collection[str]) -> None:
        self.links(part)[:] = [link for link in self.links(part) if link.get("Id") not in link_ids]

    def relink(self, source: str, link_id: str, part: str) -> str:
        """Gives a part one of another's relationships."""
        link = next(it for it in self.links(source) if it.get("Id") == link_id)
        target = link.attrib["Target"]
        external = link.get("TargetMode") == "External" or target.startswith("#")
        target = target if external else posixpath.join("/", posixpath.dirname(source), target)[1:]
        return self.link(part, link.attrib["Type"], target, wanted_id=link_id, external=external)

    def add(self, source: "Editor", like: str, content: bytes) -> str:
        """A new part of the same type as the source's part `like`, and beside it. Gives its name."""
        stem, ending = posixpath.splitext(like)
        name = unused(like, self.package.parts, f"{stem.rstrip('0123456789')}{{1}}{ending}")
        self.package.parts[name] = content
        for entry in [it for it in source[_TYPES].root if it.get("PartName") == f"/{like}"]:
            made_child(self[_TYPES].root, "Override", entry.attrib | {"PartName": f"/{name}"})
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
        # Excel offers to repair a file whose list of formula cells names a constant, and rebuilds a missing list.
        self.unlink(self.main, [link.id for link in self.package.links(self.main) if link.kind == "calcChain"])
        self.write()
        self._open.clear()
        parts, kept = self.package.parts, {_TYPES.lower(), *(name.lower() for name in self._reached("", set()))}
        for part in [part for part in parts if part.lower() not in kept or parts[part] == _NO_LINKS]:
            del parts[part]
        types = self[_TYPES].root
        types[:] = [it for it in types if tag(it) == "Default" or it.attrib["PartName"][1:].lower() in kept]
        self.write()

    def _reached(self, part: str, seen: set[str]) -> Iterator[str]:
        seen.add(part)
        yield from (part, links_part(part))
        for link in self.package.links(part):
            yield from () if link.target in seen else self._reached(link.target, seen)
