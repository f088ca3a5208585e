"""Finds and rewrites the references in a formula, and finds the formulas in a part."""

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple
from xml.etree.ElementTree import Element

from xlhydro.xlsx.addresses import Area, column_letters, split_sheet
from xlhydro.xlsx.markup import tag

_CELL = r"\$?[A-Z]{1,3}\$?\d+"
_BRACKETS = r"\[(?:'.|[^\[\]']|\[(?:'.|[^\]'])*\])*\]"
_TOKEN = re.compile(
    rf"""
    "(?:[^"]|"")*" | \#(?!REF!)[A-Z/0]+[!?]?
    | (?P<sheet>(?:'(?:[^']|'')+'|\[\d+\][\w.]*(?::[\w.]+)?|[\w.]+(?::[\w.]+)?|\#REF)!)?
      (?: (?P<cells>{_CELL}(?::(?P=sheet)?{_CELL})?|\$?[A-Z]{{1,3}}:\$?[A-Z]{{1,3}}|\$?\d+:\$?\d+)(?![\w.(\[!])
        | (?P<name>(?:[^\W\d]|\\)[\w.\\?]*+)(?!!)(?P<rest>\(|{_BRACKETS})? )
    | [\d.]+(?:E[-+]?\d+)? | {_BRACKETS} | '(?:[^']|'')*' | \w+
    """,
    re.VERBOSE | re.IGNORECASE,
)
_FORMULA_TAGS = {"f", "formula", "formula1", "formula2", "calculatedColumnFormula", "totalsRowFormula", "definedName"}
_FORMULA_ATTRIBUTES = {"location", "textlink", "linkedCell", "listFillRange"}


class Reference(NamedTuple):
    """It has either `cells` or a `name`. After a name, `rest` is a call's "(" or a table's [columns]."""

    text: str
    sheet: str
    cells: str
    name: str
    rest: str

    def at(self, area: Area) -> str:
        """Another area, with this one's dollar signs."""
        ends = [end.rpartition("!")[2] for end in self.cells.split(":")]
        corners = zip(ends, (area[1:3], area[3:]), strict=False)
        spelled = (re.sub(r"\d+", str(row), re.sub("[A-Za-z]+", column_letters(at), it)) for it, (row, at) in corners)
        return sheet_prefix(area.sheet) + ":".join(spelled)


def sheet_prefix(sheet: str) -> str:
    # Always quoted, since a name such as R1 or TRUE needs it.
    return "'" + sheet.replace("'", "''") + "'!" if sheet else ""


def references(formula: str) -> Iterator[Reference]:
    return filter(None, map(_reference, _TOKEN.finditer(formula)))


def rewritten(formula: str, change: Callable[[Reference], str | None]) -> str:
    """The formula with each reference replaced by what `change` gives for it, unless that is None."""
    return _TOKEN.sub(lambda found: ((it := _reference(found)) and change(it)) or found[0], formula)


def _reference(found: re.Match[str]) -> Reference | None:
    sheet, cells, name, rest = (found[it] or "" for it in ("sheet", "cells", "name", "rest"))
    return Reference(found[0], split_sheet(sheet)[0], cells, name, rest) if cells or name else None


def rewrite_formulas(element: Element, change: Callable[[str], str]) -> None:
    """Changes what an element itself holds of formulas: a cell's, rule's, chart's, link's, control's or pivot's."""
    name = tag(element)
    if element.text and (name in _FORMULA_TAGS or name.startswith("Fmla") or (name == "sqref" and "!" in element.text)):
        element.text = change(element.text)
    for key, value in element.items():
        if key in _FORMULA_ATTRIBUTES or key.startswith("fmla") or (name, key) == ("cfvo", "val"):
            element.set(key, change(value))
        elif key == "Target" and value.startswith("#"):
            element.set(key, "#" + change(value[1:]))
    if name in ("worksheetSource", "dataRef") and "r:id" not in element.attrib:
        if "name" in element.attrib:
            source = change(element.attrib.pop("name"))
        else:
            source = change(sheet_prefix(element.get("sheet", "")) + element.get("ref", ""))
        sheet, cells = split_sheet(source)
        element.attrib = {"ref": cells.replace("$", ""), "sheet": sheet} if sheet else {"name": source}
