"""Points the user's formulas at the places that our cells have moved to."""

import re
from functools import cache
from typing import NamedTuple
from xml.etree.ElementTree import Element

from xlhydro.commands.upgrade.old_workbook import OldWorkbook
from xlhydro.commands.upgrade.places import NewPlaces
from xlhydro.xlsx.addresses import LAST_COLUMN, LAST_ROW, Area, Reference, hull, parse_area, rewritten, sheet_prefix
from xlhydro.xlsx.markup import below, child, tag, unused
from xlhydro.xlsx.patching import cells_of, rewrite_formulas
from xlhydro.xlsx.syntax import our_functions

_LOST = "#REF!"
_BY_POSITION = re.compile(r"\b(INDIRECT|OFFSET|HYPERLINK)\(", re.IGNORECASE)


class Site(NamedTuple):
    """Where a formula stands: its sheet before and after, and its place in words.

    A rule's formula is written for its first cell, and also stands for those up to `down` and `across` from it.
    """

    sheet: str
    new_sheet: str
    place: str
    down: int = 0
    across: int = 0


class Follower:
    def __init__(self, old: OldWorkbook, places: NewPlaces, new_names: set[str]) -> None:
        self.old, self.places, self._new_names, self.notes = old, places, new_names, old.notes
        self._sheets = {sheet.name.upper(): sheet.name for sheet in old.book.sheets}
        self._follow = cache(places.follow)
        self._moved = [sheet for sheet in places.homes if places.has_moved(sheet)]
        self.owners = {"", *(sheet.upper() for sheet in places.homes)}
        own = {name for owner, name in old.book.names if name not in old.names and owner in self.owners}
        own.update(old.book.tables)
        # The user's names that today's template also uses, with what each is now called.
        self.clashes = {name: unused(f"{name.lower()}_own", own | new_names, "{}{}") for name in own & new_names}
        self.lost_tables: set[str] = set()

    def areas(self, sheet: str, addresses: str) -> list[Area]:
        """Where cells such as "A1 C2:C9" are now, or nothing unless they are all on one sheet."""
        areas = [area and self._follow(area._replace(sheet=sheet)) for area in map(parse_area, addresses.split())]
        found = [area for area in areas if area]
        return found if len(found) == len(areas) and len({area.sheet for area in found}) == 1 else []

    def within(self, element: Element, site: Site) -> None:
        """Changes every formula in an element, or below it."""
        if (cells := cells_of(element)) and tag(element) != "sparkline":
            whole = hull(cells)
            site = Site(*site[:2], f"The rule on {whole._replace(sheet=site.sheet)}", whole.height - 1, whole.width - 1)
        rewrite_formulas(element, lambda formula: self.formula(formula, site))
        # A chart's own copy of its data may no longer be right, and a host makes a new one.
        if "[" not in (child(element, "f").text or "["):
            element[:] = [it for it in element if not tag(it).endswith("Cache")]
        for each in element:
            self.within(each, site)

    def cell(self, cell: Element, place: Area, new_sheet: str) -> None:
        for formula in below(cell, "f"):
            self.within(formula, Site(place.sheet, new_sheet, str(place)))
            # The cells of an array, and the inputs of a what-if table, which must stay on its sheet.
            for key in {"ref", "r1", "r2"}.intersection(formula.keys()):
                areas, then = self.areas(place.sheet, formula.attrib[key]), parse_area(formula.attrib[key])
                if not (areas and then) or areas[0].sheet != new_sheet:
                    self.notes.append((str(place), f"Only the values of this array are kept: ={formula.text}"))
                    cell.remove(formula)
                    cell.attrib.pop("cm", None)
                    return
                formula.set(key, areas[0]._replace(bottom=areas[0].top + then.height - 1).address)

    def formula(self, formula: str, site: Site) -> str:
        lost: list[str] = []
        unsure: list[str] = []

        def change(reference: Reference) -> str | None:
            new = self._cells(reference, site) if reference.cells else self._name(reference, site, formula)
            if new == _LOST:
                lost.append(reference.text)
            sheet, area = self._sheets.get((reference.sheet or site.sheet).upper()), parse_area(reference.cells)
            named = self.old.names.get(reference.name.upper())
            if (named.sheet if named else area and sheet) in self._moved:
                unsure.append("column" if area and area.height == LAST_ROW else "cell")
            return new

        new = rewritten(formula, change)
        if lost:
            what = " and ".join(dict.fromkeys(lost))
            self.notes.append((site.place, f"{what} cannot be followed, and is now #REF!. The formula was ={formula}"))
        elif self._counts_cells(formula, site, unsure):
            self.notes.append((site.place, f"Check ={new}. It finds cells by their position, and some have moved."))
        return new

    def _counts_cells(self, formula: str, site: Site, unsure: list[str]) -> bool:
        if "column" in unsure and "INDEX(" in formula.upper() and "MATCH(" not in formula.upper():
            return True
        functions = {name.upper() for name in _BY_POSITION.findall(formula)}
        in_text = "INDIRECT" in functions or ("HYPERLINK" in functions and '"#' in formula)
        return bool(self._moved if in_text else unsure and "OFFSET" in functions)

    def _cells(self, reference: Reference, site: Site) -> str | None:
        first, _, last = reference.sheet.upper().partition(":")
        if last and first in self._sheets and last in self._sheets:
            order = list(self._sheets)
            start, end = sorted((order.index(first), order.index(last)))
            return _LOST if self.owners.intersection(order[start : end + 1]) else None
        sheet, area = self._sheets.get(first or site.sheet.upper(), ""), parse_area(reference.cells)
        if not area or sheet not in self.places.homes:
            return None
        area = area._replace(sheet=sheet)
        # Every cell that a rule's relative reference comes to stand for must have moved alike.
        corner = reference.cells.rpartition(":")[2]
        down = 0 if re.search(r"\$\d", corner) else site.down
        across = 0 if re.search(r"\$[A-Za-z]", corner) else site.across
        swept = area._replace(bottom=min(area.bottom + down, LAST_ROW), right=min(area.right + across, LAST_COLUMN))
        if not ((new := self._follow(area)) and self._follow(swept)):
            return _LOST
        stays_bare = not reference.sheet and new.sheet == site.new_sheet
        if new == area and (reference.sheet or stays_bare):
            return None
        return reference.at(new._replace(sheet="") if stays_bare else new)

    def _name(self, reference: Reference, site: Site, formula: str) -> str | None:
        name, owner = reference.name.upper(), (reference.sheet or site.sheet).upper()
        is_local = bool(owner) and (owner, name) in self.old.book.names
        if "[" in owner.replace("[0]", "") or (is_local and owner not in self.owners):
            return None
        # Before a bracket it is a function, unless the user has defined one.
        if reference.is_call and not self.old.book.is_lambda(name, site.sheet):
            return None
        if name in self.lost_tables:
            return _LOST
        if name in self.clashes:
            return reference.text.removesuffix(reference.name + reference.rest) + self.clashes[name] + reference.rest
        if name not in self.old.names or is_local:
            return None
        return self._our_name(name, by_header=bool(our_functions(formula)))

    def _our_name(self, name: str, by_header: bool) -> str | None:
        """`by_header` says that one of our functions reads it, and so finds each column or setting by name."""
        area, todays = self.old.names[name], self.places.renamed.get(name, name)
        if area is None:
            # A formula. That for a table's rows in use has the table's columns.
            table = self.old.names.get(re.sub("_(IN_USE)?$", "", name))
            return None if name in self._new_names and (by_header or not table or self._follow(table)) else _LOST
        if by_header and area.width > 1 and name in self._new_names:
            return None
        if not (new := self._follow(area)):
            return _LOST
        # The tops differ if a row was inserted above a table's first.
        if (named := self.places.names.get(todays)) and named._replace(top=new.top) == new:
            return None if todays == name else todays.lower()
        return sheet_prefix(new.sheet) + new.fixed_address
