"""Carries what the user added to our sheets over to those that replace them: cells, rules, drawings, notes, tables."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from xml.etree.ElementTree import Element

from xlhydro import __version__
from xlhydro.cells.values import CellError
from xlhydro.commands.upgrade.formulas import Follower, Site
from xlhydro.commands.upgrade.old_workbook import note_on
from xlhydro.commands.upgrade.places import Shift
from xlhydro.workbooks.earlier import chart_mark, look_marks, mark, page_mark, rule_mark
from xlhydro.xlsx import Sheet
from xlhydro.xlsx.addresses import Area, Position, cell_at, outside, parse_area
from xlhydro.xlsx.markup import Document, Editor, below, child, made_child, markup, only_child, tag
from xlhydro.xlsx.package import Link
from xlhydro.xlsx.patching import cells_at, cells_of, columns_of, formula_rows

# What belongs to particular cells, and goes where they go.
_ON_CELLS = {
    "conditionalFormatting": "conditional format",
    "dataValidation": "validation rule",
    "hyperlink": "link",
    "mergeCell": "merging",
    "autoFilter": "filter",
    "protectedRange": "editable range",
    "sparklineGroup": "sparkline",
}
# Of a sheet's other elements, the user's take the place of these of ours. Those that are not listed below are added.
_PRINTING = ("printOptions", "pageMargins", "headerFooter")
_OURS = "sheetPr dimension sheetViews sheetFormatPr cols sheetData sheetProtection pageSetup rowBreaks ignoredErrors"
_STYLE = re.compile(r' s="(\d+)"')
_DONE_ELSEWHERE = {*_OURS.split(), "sortState", "drawing", "legacyDrawing", "tableParts"}
_WITHOUT_PLACE = {"scenarios": "scenarios", "customSheetViews": "custom views", "cellWatches": "watched cells"}
# A usual cell's size in EMU, for a drawing that gives its size rather than its last cell.
_CELL_WIDTH, _CELL_HEIGHT = 609_600, 161_925
_SHEET_ELEMENTS = {"drawing": "drawing", "vmlDrawing": "legacyDrawing"}


class Carrier:
    """`parts` has each new sheet's part by its name, and `cells` comes to have those that were carried to it."""

    def __init__(self, editor: Editor, follower: Follower, parts: Mapping[str, str]) -> None:
        self.editor, self.follower, self.parts = editor, follower, parts
        self.old, self.places = follower.old, follower.places
        self.cells: dict[str, set[Position]] = defaultdict(set)
        self.has_linked_inputs = False
        self.our_charts: set[str] = set()
        self.attached: dict[tuple[str, str], Document] = {}
        self._drawings: dict[str, list[tuple[Link, Element, Area | None]]] = defaultdict(list)
        self._own_styles = {str(at) for at, look in enumerate(look_marks(editor)) if look not in self.old.known}

    def find_drawings(self, sheet: Sheet) -> list[Area]:
        """Picks out the user's. Gives the cells under those that covered nothing of ours, and must not now."""
        package, charts, known = self.editor.package, [], set(self.old.known_on[sheet.name])
        for link in (it for it in package.links(sheet.part) if it.kind == "drawing" and it.target in package.parts):
            targets = {it.id: it.target for it in package.links(link.target)}
            for anchor in self.editor[link.target].root:
                ids = [it for chart in below(child(anchor, "graphicFrame"), "chart") for it in chart.attrib.values()]
                marks = {targets[it]: chart_mark(self.editor[targets[it]].root) for it in ids if it in targets}
                if (area := _under(anchor, sheet.name)) and known.intersection(marks.values()):
                    charts.append(area)
                    known -= set(marks.values())
                    self.our_charts.update(marks)
                else:
                    self._drawings[sheet.name].append((link, anchor, area))
        areas = [area for _, _, area in self._drawings[sheet.name] if area]
        return [area for area in areas if not (self.places.is_in_use(area) or any(map(area.meets, charts)))]

    def find_lost_tables(self, sheet: Sheet) -> None:
        """A table over our cells cannot be kept, as Excel demands that its headers match those that it has stored."""
        for table in self.editor.linked(sheet.part, "table"):
            if (area := parse_area(table.attrib["ref"])) and self.places.is_in_use(area._replace(sheet=sheet.name)):
                name = table.attrib["displayName"]
                self.old.notes.append((f"{sheet.name}!{area}", f"The table {name} is now an ordinary range."))
                self.follower.lost_tables.add(name.upper())

    def carry(self, sheet: Sheet, is_replaced: bool) -> None:
        source = self.editor[sheet.part]
        self._cells(sheet, source)
        for element in list(source.root):
            if tag(element) not in _DONE_ELSEWHERE and (is_replaced or below(element, *_ON_CELLS)):
                self._element(sheet, source, [element])
        if is_replaced:
            self._settings(sheet, source, self._target(sheet.name))
        for link, anchor, area in self._drawings[sheet.name]:
            self._drawing(sheet, link, anchor, area)
        for link in self.editor.package.links(sheet.part):
            if link.kind in ("comments", "threadedComment"):
                self._comments(sheet, link, self.editor[link.target])
            elif link.kind == "vmlDrawing" and link.id in child(source.root, "legacyDrawing").attrib.values():
                self._boxes(sheet, link, self.editor[link.target])
            elif link.kind in ("table", "pivotTable"):
                self._table(sheet, link, self.editor[link.target].root)

    def _target(self, title: str) -> Document:
        return self.editor[self.parts[title]]

    def _special_inputs(self, sheet: Sheet) -> set[Position]:
        """What the new inputs could not be given as plain values."""
        inputs = [it for it in (*self.old.inputs.values(), *self.old.past_the_end.values()) if it.sheet == sheet.name]
        special = {at for at, it in sheet.values.items() if isinstance(it, CellError)}
        special |= {at for at, it in sheet.formulas.items() if it.text.upper() not in ("TRUE()", "FALSE()")}
        special |= sheet.dates.intersection(sheet.values) if self.old.book.from_1904 else set()
        special -= set(outside(special, inputs))
        return special | {area.corner for area in self.old.units if area.sheet == sheet.name}

    def _cells(self, sheet: Sheet, source: Document) -> None:
        """The user's cells and special inputs go whole. Of any other cell, only a look of their own does."""
        theirs, special = self.old.theirs[sheet.name], self._special_inputs(sheet)
        self.has_linked_inputs |= bool(special)
        styled = {row for row, text in source.rows.items() if self._own_styles.intersection(_STYLE.findall(text))}
        whole, moves = theirs | special, defaultdict[str, dict[Position, tuple[Position, Element, str | None]]](dict)
        for at, cell, row in formula_rows(source, styled | {row for row, _ in whole}):
            if at not in whole and cell.get("s") not in self._own_styles:
                continue
            if new := self.places.follow(cell_at(sheet.name, at)):
                self.follower.cell(cell, cell_at(sheet.name, at), new.sheet)
                moves[new.sheet][new.corner] = at, cell, row.get("ht")
            elif at in whole:
                self.old.notes.append(note_on(sheet, at, "Today's template has no place for"))
        for title, cells in moves.items():
            self.cells[title].update(cells)
            self._target(title).share_prefixes(source)
            self._columns(source, title, {(at[1], new[1]) for new, (at, _, _) in cells.items() if at in theirs})
            for place, new_cell, row in cells_at(self._target(title), cells):
                at, cell, height = cells[place]
                style = (cell if at in theirs or cell.get("s") in self._own_styles else new_cell).get("s", "0")
                if at in whole:
                    new_cell.attrib, new_cell[:] = cell.attrib | {"r": new_cell.attrib["r"]}, list(cell)
                new_cell.set("s", style)
                if at in theirs and height and "ht" not in row.attrib:
                    row.attrib |= {"ht": height, "customHeight": "1"}

    def _columns(self, source: Document, title: str, moves: set[tuple[int, int]]) -> None:
        """A column of the user's keeps its width and its look. `moves` has each one's old number and its new."""
        columns, old = child(self._target(title).root, "cols"), columns_of(source)
        for column, new in sorted(moves):
            if column in old and new > self.places.widths[title] and all(it.get("min") != str(new) for it in columns):
                made_child(columns, "col", old[column].attrib | {"min": str(new), "max": str(new)})
        columns[:] = sorted(columns, key=lambda it: int(it.attrib["min"]))

    def _element(self, sheet: Sheet, source: Document, path: Sequence[Element]) -> None:
        element, home = path[-1], self.places.homes[sheet.name]
        if tag(element) in _ON_CELLS:
            if self._is_theirs(sheet, element) and (title := self._follow(sheet, element, _ON_CELLS[tag(element)])):
                self._make_way(element, self._target(title).root)
                self.editor.adopt(source, path, self._target(title))
        elif below(element, *_ON_CELLS) or tag(element) == "extLst":
            for each in list(element):
                self._element(sheet, source, [*path, each])
        elif tag(element) in _WITHOUT_PLACE:
            self.old.notes.append((sheet.name, f"The sheet's {_WITHOUT_PLACE[tag(element)]} are not carried."))
        else:
            self.follower.within(element, Site(sheet.name, home, f"A control on {sheet.name}"))
            self._target(home).remove(*{tag(element)}.intersection(_PRINTING))
            for text in (it for it in element if it.text and tag(element) == "headerFooter"):
                text.text = re.sub(r"(?<=xlhydro )\d+\.\d+\.\d+", __version__, text.text or "")
            self.editor.adopt(source, path, self._target(home))

    def _is_theirs(self, sheet: Sheet, element: Element) -> bool:
        if tag(element) == "mergeCell":
            area = parse_area(element.attrib["ref"])
            return area is not None and (area.corner in self.old.theirs[sheet.name] or self._is_own_blank(sheet, area))
        if tag(element) == "conditionalFormatting":
            element[:] = [it for it in element if tag(it) != "cfRule" or rule_mark(it) not in self.old.known]
            return bool(below(element, "cfRule"))
        return tag(element) != "dataValidation" or rule_mark(element) not in self.old.known

    def _is_own_blank(self, sheet: Sheet, area: Area) -> bool:
        """Some of our own merged cells are empty too, but none lies to the right of all our texts and formulas."""
        if area.left <= max(column for _, column in self.old.ours[sheet.name]):
            return False
        new = self.places.follow(area._replace(sheet=sheet.name))
        return new is not None and not self.places.is_reserved(new)

    def _follow(self, sheet: Sheet, element: Element, what: str) -> str | None:
        """Gives an element the new places of its cells, and of those in its formulas. Returns their sheet."""
        holders = [(it, key) for it in element.iter() for key in it.attrib if key in ("sqref", "ref")]
        holders += [(it, "") for it in below(element, "sqref")]
        addresses = [it.get(key, it.text or "") for it, key in holders]
        if not (areas := self.follower.areas(sheet.name, " ".join(addresses))):
            text = " ".join("".join(it.text or "" for it in below(element, "t", "text")).split())
            lost = f"Your {what} has no place in today's template{f': {text}' if text else '.'}"
            self.old.notes.append((f"{sheet.name}!{addresses[0]}", lost))
            return None
        self.follower.within(element, Site(sheet.name, areas[0].sheet, f"The {what} on {sheet.name}!{addresses[0]}"))
        for (holder, key), address in zip(holders, addresses, strict=True):
            new = " ".join(area.address for area in self.follower.areas(sheet.name, address))
            holder.text, holder.attrib = (holder.text, holder.attrib | {key: new}) if key else (new, holder.attrib)
        return areas[0].sheet

    def _make_way(self, element: Element, root: Element) -> None:
        """A cell can have only one validation rule, and the user's stays."""
        rules = child(root, "dataValidations") if tag(element) == "dataValidation" else Element("none")
        for rule in list(rules):
            areas = cells_of(rule)
            for hole in cells_of(element):
                areas = [piece for area in areas for piece in _without_rows(area, hole)]
            rule.set("sqref", " ".join(area.address for area in areas))
        rules[:] = [rule for rule in rules if rule.get("sqref")]
        root[:] = [it for it in root if len(it) or tag(it) != "dataValidations"]

    def _settings(self, sheet: Sheet, source: Document, target: Document) -> None:
        """The sheet's tab, paper, page breaks and protection."""
        properties, page, protection = (child(source.root, it) for it in ("sheetPr", "pageSetup", "sheetProtection"))
        if page_mark(source.root) in self.old.known_on[sheet.name]:
            fit = below(child(target.root, "sheetPr"), "pageSetUpPr")
            properties[:] = [*(it for it in properties if tag(it) != "pageSetUpPr"), *fit]
            layout = ("orientation", "scale", "fitToWidth", "fitToHeight")
            ours = {key: it for key, it in child(target.root, "pageSetup").items() if key in layout}
            page.attrib = {key: it for key, it in page.items() if key not in layout} | ours
        if protection.get("sheet") not in ("1", "true") or {"password", "hashValue"}.intersection(protection.keys()):
            target.remove("sheetProtection")
        else:
            protection = Element("unchanged")
        for element in (it for it in (properties, page, protection) if len(it) or it.attrib):
            target.remove(tag(element))
            self.editor.adopt(source, [element], target)
        for row in (int(each.attrib["id"]) for each in child(source.root, "rowBreaks")):
            if mark("break", row) not in self.old.known_on[sheet.name]:
                self._page_break(row, self.places.shift_of(cell_at(sheet.name, (row + 1, 1))))

    def _page_break(self, after: int, shift: Shift) -> None:
        breaks = only_child(self._target(shift.sheet).root, "rowBreaks")
        rows = sorted({after + shift.down, *(int(it.attrib["id"]) for it in breaks)})
        breaks[:] = [Element("brk", id=str(row), max="16383", man="1") for row in rows]
        breaks.attrib = {"count": str(len(rows)), "manualBreakCount": str(len(rows))}

    def _part(self, sheet: Sheet, link: Link, title: str) -> Document:
        """The new sheet's part of the kind that the old one links to, which is made if need be."""
        editor, part, root = self.editor, self.parts[title], self.editor[link.target].root
        if (title, link.kind) not in self.attached:
            if not (name := next(iter(editor.package.linked(part, link.kind)), "")):
                name = editor.add(editor, link.target, markup(Element(root.tag, root.attrib)).encode())
                new_id = editor.link(part, link.type, name)
                if link.kind in _SHEET_ELEMENTS:
                    made_child(editor[part].root, _SHEET_ELEMENTS[link.kind], {"r:id": new_id})
            self.attached[title, link.kind] = editor[name]
        return self.attached[title, link.kind]

    def _drawing(self, sheet: Sheet, link: Link, anchor: Element, area: Area | None) -> None:
        shift = self.places.shift_of(area) if area else Shift(self.places.homes[sheet.name], 0, 0)
        for corner in (it for it in anchor if tag(it) in ("from", "to")):
            _add(child(corner, "row"), shift.down)
            _add(child(corner, "col"), shift.across)
        # Rows and columns may have other sizes now, so a picture that states its own size is held to that.
        size = child(next(iter(below(anchor, "xfrm")), anchor), "ext")
        if tag(anchor) == "twoCellAnchor" and int(size.get("cx", 0)) * int(size.get("cy", 0)) > 0:
            last = child(anchor, "to")
            anchor.tag, anchor.attrib = anchor.tag.replace("twoCell", "oneCell"), {}
            last.tag, last.attrib, last[:] = last.tag.removesuffix("to") + "ext", size.attrib, []
        self.follower.within(anchor, Site(sheet.name, shift.sheet, f"A shape on {sheet.name}"))
        target = self._part(sheet, link, shift.sheet)
        self.editor.adopt(self.editor[link.target], [anchor], target)
        # SmartArt names this link from within another part.
        for each in self.editor.package.links(link.target) if below(anchor, "relIds") else ():
            if each.kind == "diagramDrawing":
                self.editor.relink(link.target, each.id, target.part)

    def _comments(self, sheet: Sheet, link: Link, source: Document) -> None:
        authors, comments = child(source.root, "authors"), child(source.root, "commentList")
        for comment in below(source.root, "comment", "threadedComment"):
            if not (title := self._follow(sheet, comment, "note")):
                continue
            target = self._part(sheet, link, title)
            if tag(comment) == "comment":
                author = authors[int(comment.attrib["authorId"])]
                if author.text not in [it.text for it in child(target.root, "authors")]:
                    self.editor.adopt(source, [authors, author], target)
                comment.set("authorId", str([it.text for it in child(target.root, "authors")].index(author.text)))
            self.editor.adopt(source, [comments, comment] if tag(comment) == "comment" else [comment], target)

    def _boxes(self, sheet: Sheet, link: Link, source: Document) -> None:
        """The boxes in which notes show, and form controls, which stay where they were."""
        for shape in (it for it in source.root if tag(it) == "shape"):
            data, title = child(shape, "ClientData"), self.places.homes[sheet.name]
            if data.get("ObjectType") == "Note":
                row, column = (int(child(data, name).text or 0) + 1 for name in ("Row", "Column"))
                if not (new := self.places.follow(cell_at(sheet.name, (row, column)))):
                    continue
                title, down, across = new.sheet, new.top - row, new.left - column
                _add(child(data, "Row"), down)
                _add(child(data, "Column"), across)
                numbers = zip((child(data, "Anchor").text or "").split(","), (across, 0, down, 0) * 2, strict=False)
                child(data, "Anchor").text = ", ".join(str(max(0, int(it or 0) + step)) for it, step in numbers)
            self.follower.within(shape, Site(sheet.name, title, f"A control on {sheet.name}"))
            target = self._part(sheet, link, title)
            for each in (it for it in source.root if tag(it) != "shape"):
                if (each.tag, each.get("id")) not in [(it.tag, it.get("id")) for it in target.root]:
                    self.editor.adopt(source, [each], target)
            self.editor.adopt(source, [shape], target)

    def _table(self, sheet: Sheet, link: Link, table: Element) -> None:
        if table.get("displayName", "").upper() in self.follower.lost_tables:
            return
        if title := self._follow(sheet, table, "table"):
            new_id = self.editor.relink(sheet.part, link.id, self.parts[title])
            if tag(table) == "table":
                listed = only_child(self._target(title).root, "tableParts")
                made_child(listed, "tablePart", {"r:id": new_id})
                listed.set("count", str(len(listed)))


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


def _without_rows(area: Area, hole: Area) -> Iterator[Area]:
    pieces = (area._replace(bottom=hole.top - 1), area._replace(top=hole.bottom + 1)) if area.meets(hole) else [area]
    return (piece for piece in pieces if piece.height > 0)
