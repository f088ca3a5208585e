"""Carries the pictures, shapes, charts, notes and tables that the user put on our sheets, each a part of its own."""

import posixpath
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from xlhydro.commands.upgrade.formulas import Site
from xlhydro.commands.upgrade.places import Shift
from xlhydro.commands.upgrade.sheet_contents import Carrier
from xlhydro.workbooks.earlier import chart_mark
from xlhydro.xlsx import Sheet
from xlhydro.xlsx.addresses import Area, parse_area
from xlhydro.xlsx.markup import Document, below, child, made_child, markup, tag

# A usual cell's size in EMU, for a drawing that gives its size rather than its last cell.
_CELL_WIDTH, _CELL_HEIGHT = 609_600, 161_925
_SHEET_ELEMENTS = {"drawing": "drawing", "vmlDrawing": "legacyDrawing"}


class Attachments:
    def __init__(self, carrier: Carrier) -> None:
        self._carrier, self._editor, self._places = carrier, carrier.editor, carrier.places
        self.made: dict[tuple[str, str], Document] = {}
        self._drawings: dict[str, list[tuple[Document, Element, Area | None]]] = {}
        self.our_charts: set[str] = set()

    def find_drawings(self, sheet: Sheet) -> list[Area]:
        """Picks out the user's. Gives the cells under those that covered nothing of ours, and must not now."""
        self._drawings[sheet.name], charts, known = [], [], set(self._carrier.old.known_on[sheet.name])
        for part in self._editor.linked(sheet.part, "drawing"):
            targets = {link.id: link.target for link in self._editor.package.links(part)}
            for anchor in self._editor[part].root:
                ids = [it for chart in below(child(anchor, "graphicFrame"), "chart") for it in chart.attrib.values()]
                marks = [chart_mark(self._editor[targets[it]].root) for it in ids if it in targets]
                area = _under(anchor, sheet.name)
                if area and known.intersection(marks):
                    charts.append(area)
                    known -= set(marks)
                    self.our_charts.update(targets[it] for it in ids if it in targets)
                else:
                    self._drawings[sheet.name].append((self._editor[part], anchor, area))
        areas = [area for _, _, area in self._drawings[sheet.name] if area]
        return [area for area in areas if not (self._places.is_in_use(area) or any(map(area.meets, charts)))]

    def find_lost_tables(self, sheet: Sheet) -> Iterator[str]:
        """A table over our cells cannot be kept, as Excel demands that its headers match those that it has stored."""
        for table in (self._editor[part].root for part in self._editor.linked(sheet.part, "table")):
            if (area := parse_area(table.attrib["ref"])) and self._places.is_in_use(area._replace(sheet=sheet.name)):
                name = table.attrib["displayName"]
                self._carrier.notes.append((f"{sheet.name}!{area}", f"The table {name} is now an ordinary range."))
                yield name.upper()

    def carry(self, sheet: Sheet) -> None:
        for source, anchor, area in self._drawings[sheet.name]:
            self._drawing(sheet, source, anchor, area)
        for link in self._editor.package.links(sheet.part):
            if link.kind in ("comments", "threadedComment"):
                self._comments(sheet, link.id, self._editor[link.target])
            elif (
                link.kind == "vmlDrawing"
                and link.id in child(self._editor[sheet.part].root, "legacyDrawing").attrib.values()
            ):
                self._boxes(sheet, link.id, self._editor[link.target])
            elif link.kind in ("table", "pivotTable"):
                self._table(sheet, link.id, self._editor[link.target].root)

    def _part(self, sheet: Sheet, link_id: str, source: Document, title: str) -> Document:
        """The new sheet's part of the same kind as the source, which is made if need be."""
        editor, part = self._editor, self._carrier.parts[title]
        link = next(it for it in editor.links(sheet.part) if it.get("Id") == link_id)
        kind = posixpath.basename(link.attrib["Type"])
        if (title, kind) not in self.made:
            if not (name := next(iter(editor.linked(part, kind)), "")):
                name = editor.add(editor, source.part, markup(Element(source.root.tag, source.root.attrib)).encode())
                new_id = editor.link(part, link.attrib["Type"], name)
                if kind in _SHEET_ELEMENTS:
                    made_child(editor[part].root, _SHEET_ELEMENTS[kind], {"r:id": new_id})
            self.made[title, kind] = editor[name]
        return self.made[title, kind]

    def _drawing(self, sheet: Sheet, source: Document, anchor: Element, area: Area | None) -> None:
        shift = self._places.shift_of(area) if area else Shift(self._places.homes[sheet.name], 0, 0)
        for corner in (it for it in anchor if tag(it) in ("from", "to")):
            _add(child(corner, "row"), shift.down)
            _add(child(corner, "col"), shift.across)
        # Rows and columns may have other sizes now, so a picture that states its own size is held to that.
        size = child(next(iter(below(anchor, "xfrm")), anchor), "ext")
        if tag(anchor) == "twoCellAnchor" and int(size.get("cx", 0)) * int(size.get("cy", 0)) > 0:
            last = child(anchor, "to")
            anchor.tag, anchor.attrib = anchor.tag.replace("twoCell", "oneCell"), {}
            last.tag, last.attrib, last[:] = last.tag.removesuffix("to") + "ext", size.attrib, []
        self._carrier.follower.within(anchor, Site(sheet.name, shift.sheet, f"A shape on {sheet.name}"))
        link_id = next(it.id for it in self._editor.package.links(sheet.part) if it.target == source.part)
        target = self._part(sheet, link_id, source, shift.sheet)
        self._editor.adopt(source, [anchor], target)
        # SmartArt names this link from within another part.
        for link in self._editor.package.links(source.part) if below(anchor, "relIds") else ():
            if link.kind == "diagramDrawing":
                self._editor.relink(source.part, link.id, target.part)

    def _comments(self, sheet: Sheet, link_id: str, source: Document) -> None:
        authors, comments = child(source.root, "authors"), child(source.root, "commentList")
        for comment in below(source.root, "comment", "threadedComment"):
            if not (title := self._carrier.follow(sheet, comment, "note")):
                continue
            target = self._part(sheet, link_id, source, title)
            if tag(comment) == "comment":
                author = authors[int(comment.attrib["authorId"])]
                if author.text not in [it.text for it in child(target.root, "authors")]:
                    self._editor.adopt(source, [authors, author], target)
                comment.set("authorId", str([it.text for it in child(target.root, "authors")].index(author.text)))
            self._editor.adopt(source, [comments, comment] if tag(comment) == "comment" else [comment], target)

    def _boxes(self, sheet: Sheet, link_id: str, source: Document) -> None:
        """The boxes in which notes show, and form controls, which stay where they were."""
        for shape in (it for it in source.root if tag(it) == "shape"):
            data, title = child(shape, "ClientData"), self._places.homes[sheet.name]
            if data.get("ObjectType") == "Note":
                row, column = (int(child(data, name).text or 0) + 1 for name in ("Row", "Column"))
                if not (new := self._places.follow(Area(sheet.name, row, column, row, column))):
                    continue
                title, down, across = new.sheet, new.top - row, new.left - column
                _add(child(data, "Row"), down)
                _add(child(data, "Column"), across)
                numbers = zip((child(data, "Anchor").text or "").split(","), (across, 0, down, 0) * 2, strict=False)
                child(data, "Anchor").text = ", ".join(str(max(0, int(it or 0) + step)) for it, step in numbers)
            self._carrier.follower.within(shape, Site(sheet.name, title, f"A control on {sheet.name}"))
            target = self._part(sheet, link_id, source, title)
            for each in (it for it in source.root if tag(it) != "shape"):
                if (each.tag, each.get("id")) not in [(it.tag, it.get("id")) for it in target.root]:
                    self._editor.adopt(source, [each], target)
            self._editor.adopt(source, [shape], target)

    def _table(self, sheet: Sheet, link_id: str, table: Element) -> None:
        if table.get("displayName", "").upper() in self._carrier.follower.lost_tables:
            return
        if title := self._carrier.follow(sheet, table, "table"):
            root = self._carrier.target(title).root
            new_id = self._editor.relink(sheet.part, link_id, self._carrier.parts[title])
            if tag(table) == "table":
                listed = (below(root, "tableParts") or [made_child(root, "tableParts", {"count": ""})])[0]
                made_child(listed, "tablePart", {"r:id": new_id})


def _add(element: Element, step: int) -> None:
    element.text = str(max(0, int(element.text or 0) + step))


def _under(anchor: Element, sheet: str) -> Area | None:
    """The cells under a drawing, unless it is not tied to any."""
    corners = [
        (int(child(corner, "row").text or 0) + 1, int(child(corner, "col").text or 0) + 1)
        for corner in anchor
        if tag(corner) in ("from", "to")
    ]
    if len(corners) == 1:
        (row, column), size = corners[0], child(anchor, "ext")
        corners.append((row + int(size.get("cy", 0)) // _CELL_HEIGHT, column + int(size.get("cx", 0)) // _CELL_WIDTH))
    return Area(sheet, *corners[0], *corners[1]) if corners else None
