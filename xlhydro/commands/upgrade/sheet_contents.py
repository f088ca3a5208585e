"""Carries what the user added to our sheets over to the sheets that replace them."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from xml.etree.ElementTree import Element

from xlhydro import __version__
from xlhydro.cells.values import CellError
from xlhydro.commands.upgrade.formulas import Follower, Site
from xlhydro.commands.upgrade.old_workbook import Note, OldWorkbook, note_on
from xlhydro.commands.upgrade.places import NewPlaces, Shift
from xlhydro.workbooks.earlier import look_marks, mark, outside, page_mark, rule_mark
from xlhydro.xlsx import Sheet
from xlhydro.xlsx.addresses import Area, Position, parse_area
from xlhydro.xlsx.markup import Document, Editor, below, child, made_child, markup, tag
from xlhydro.xlsx.patching import Markup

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


class Carrier:
    """`parts` has each new sheet's part by its name. Cells are gathered in `cells`, for the caller to write."""

    def __init__(
        self, editor: Editor, old: OldWorkbook, places: NewPlaces, follower: Follower, parts: Mapping[str, str]
    ) -> None:
        self.editor, self.old, self.places, self.follower, self.parts = editor, old, places, follower, parts
        self.notes: list[Note] = follower.notes
        self.cells: dict[str, dict[Position, Markup]] = defaultdict(dict)
        self.heights: dict[str, dict[int, str]] = defaultdict(dict)
        self.has_linked_inputs = False
        self._own_styles = {str(at) for at, look in enumerate(look_marks(editor)) if look not in old.known}

    def carry(self, sheet: Sheet, is_replaced: bool) -> None:
        source = self.editor[sheet.part]
        self._cells(sheet, source)
        for element in list(source.root):
            if tag(element) not in _DONE_ELSEWHERE and (is_replaced or below(element, *_ON_CELLS)):
                self._element(sheet, source, [element])
        if is_replaced:
            self._settings(sheet, source.root, self.editor[self.parts[sheet.name]])

    def target(self, sheet: str) -> Document:
        return self.editor[self.parts[sheet]]

    def _cells(self, sheet: Sheet, source: Document) -> None:
        inputs = [it for it in (*self.old.inputs.values(), *self.old.past_the_end.values()) if it.sheet == sheet.name]
        # What the new inputs could not be given as plain values.
        special = {at for at, it in sheet.values.items() if isinstance(it, CellError)}
        special |= {at for at, it in sheet.formulas.items() if it.text.upper() not in ("TRUE()", "FALSE()")}
        special |= sheet.dates.intersection(sheet.values) if self.old.book.from_1904 else set()
        special -= set(outside(special, inputs))
        special |= {area[1:3] for area in self.old.units if area.sheet == sheet.name}
        self.has_linked_inputs |= bool(special)
        theirs, widths = self.old.theirs[sheet.name], set()

        def carry(at: Position, cell: Element, row: Element) -> None:
            is_whole, own_look = at in theirs or at in special, cell.get("s") in self._own_styles
            if not (is_whole or own_look):
                return
            if not (new := self.places.follow(Area(sheet.name, *at, *at))):
                self.notes += [note_on(sheet, at, "Today's template has no place for")] if is_whole else []
                return
            self.follower.cell(cell, sheet.name, new.sheet)
            attributes = {key: it for key, it in cell.items() if is_whole and key not in ("r", "s")}
            attributes |= {"s": cell.get("s", "0")} if own_look or at in theirs else {}
            content = "".join(map(markup, cell)) if is_whole else None
            self.cells[new.sheet][new.top, new.left] = Markup(attributes, content)
            if at in theirs:
                self.heights[new.sheet] |= {new.top: row.attrib["ht"]} if "ht" in row.attrib else {}
                widths.add((at[1], new.sheet, new.left))

        rows = {row for row, _ in (*theirs, *special)}
        source.edit_cells(carry, lambda row, text: row in rows or self._own_styles.intersection(_STYLE.findall(text)))
        for column, title, new in sorted(widths):
            self.target(title).share_prefixes(source)
            self._column(source, column, title, new)

    def _column(self, source: Document, column: int, title: str, new: int) -> None:
        """A column of the user's keeps its width and its look."""
        columns = child(self.target(title).root, "cols")
        if new > self.places.widths[title] and not any(it.get("min") == str(new) for it in columns):
            for each in child(source.root, "cols"):
                if int(each.attrib["min"]) <= column <= int(each.attrib["max"]):
                    made_child(columns, "col", each.attrib | {"min": str(new), "max": str(new)})
            columns[:] = sorted(columns, key=lambda it: int(it.attrib["min"]))

    def _element(self, sheet: Sheet, source: Document, path: Sequence[Element]) -> None:
        element, home = path[-1], self.places.homes[sheet.name]
        if tag(element) in _ON_CELLS:
            if self._is_theirs(sheet, element) and (title := self.follow(sheet, element, _ON_CELLS[tag(element)])):
                self._make_way(element, self.target(title).root)
                self.editor.adopt(source, path, self.target(title))
        elif below(element, *_ON_CELLS) or tag(element) == "extLst":
            for each in list(element):
                self._element(sheet, source, [*path, each])
        elif tag(element) in _WITHOUT_PLACE:
            self.notes.append((sheet.name, f"The sheet's {_WITHOUT_PLACE[tag(element)]} are not carried."))
        else:
            self.follower.within(element, Site(sheet.name, home, f"A control on {sheet.name}"))
            self.target(home).remove(*{tag(element)}.intersection(_PRINTING))
            for text in (it for it in element if it.text and tag(element) == "headerFooter"):
                text.text = re.sub(r"(?<=xlhydro )\d+\.\d+\.\d+", __version__, text.text or "")
            self.editor.adopt(source, path, self.target(home))

    def _is_theirs(self, sheet: Sheet, element: Element) -> bool:
        if tag(element) == "mergeCell":
            area = parse_area(element.attrib["ref"])
            return area is not None and (area[1:3] in self.old.theirs[sheet.name] or self._is_own_blank(sheet, area))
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

    def follow(self, sheet: Sheet, element: Element, what: str) -> str | None:
        """Gives an element the new places of its cells, and of those in its formulas. Returns their sheet."""
        holders = [(it, key) for it in element.iter() for key in it.attrib if key in ("sqref", "ref")]
        holders += [(it, "") for it in below(element, "sqref")]
        addresses = [it.get(key, it.text or "") for it, key in holders]
        if not (areas := self.follower.areas(sheet.name, " ".join(addresses))):
            text = " ".join("".join(it.text or "" for it in below(element, "t", "text")).split())
            lost = f"Your {what} has no place in today's template{f': {text}' if text else '.'}"
            self.notes.append((f"{sheet.name}!{addresses[0]}", lost))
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
            areas = _areas(rule.attrib["sqref"])
            for hole in _areas(element.get("sqref", child(element, "sqref").text or "")):
                areas = [piece for area in areas for piece in _without_rows(area, hole)]
            rule.set("sqref", " ".join(area.address for area in areas))
        rules[:] = [rule for rule in rules if rule.get("sqref")]
        root[:] = [it for it in root if len(it) or tag(it) != "dataValidations"]

    def _settings(self, sheet: Sheet, old: Element, target: Document) -> None:
        """The sheet's tab, paper, page breaks and protection."""
        source, properties, page = self.editor[sheet.part], child(old, "sheetPr"), child(old, "pageSetup")
        if page_mark(old) in self.old.known_on[sheet.name]:
            fit = below(child(target.root, "sheetPr"), "pageSetUpPr")
            properties[:] = [*(it for it in properties if tag(it) != "pageSetUpPr"), *fit]
            layout = ("orientation", "scale", "fitToWidth", "fitToHeight")
            ours = {key: it for key, it in child(target.root, "pageSetup").items() if key in layout}
            page.attrib = {key: it for key, it in page.items() if key not in layout} | ours
        protection = child(old, "sheetProtection")
        if protection.get("sheet") not in ("1", "true") or {"password", "hashValue"}.intersection(protection.keys()):
            target.remove("sheetProtection")
        else:
            protection = Element("unchanged")
        for element in (it for it in (properties, page, protection) if len(it) or it.attrib):
            target.remove(tag(element))
            self.editor.adopt(source, [element], target)
        for each in child(old, "rowBreaks"):
            row = int(each.attrib["id"]) + 1
            if mark("break", row - 1) not in self.old.known_on[sheet.name]:
                self._page_break(sheet, each, self.places.shift_of(Area(sheet.name, row, 1, row, 1)))

    def _page_break(self, sheet: Sheet, element: Element, shift: Shift) -> None:
        root = self.target(shift.sheet).root
        breaks = (below(root, "rowBreaks") or [made_child(root, "rowBreaks")])[0]
        rows = sorted({int(element.attrib["id"]) + shift.down, *(int(it.attrib["id"]) for it in breaks)})
        breaks[:] = [Element("brk", id=str(row), max="16383", man="1") for row in rows]
        breaks.attrib = {"count": str(len(rows)), "manualBreakCount": str(len(rows))}


def _areas(addresses: str) -> list[Area]:
    return [area for area in map(parse_area, addresses.split()) if area]


def _without_rows(area: Area, hole: Area) -> Iterator[Area]:
    pieces = (area._replace(bottom=hole.top - 1), area._replace(top=hole.bottom + 1)) if area.meets(hole) else [area]
    return (piece for piece in pieces if piece.height > 0)
