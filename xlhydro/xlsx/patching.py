"""Changes the cells and the formulas in a part, one row at a time, and leaves all else as it was."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping
from typing import NamedTuple
from xml.etree.ElementTree import Element

from xlhydro.cells.values import VALUE, Cell, CellError
from xlhydro.xlsx import addresses
from xlhydro.xlsx.addresses import LAST_COLUMN, Area, Position, cell_name, cell_position, hull, moved, parse_area
from xlhydro.xlsx.markup import Document, below, child, made_child, markup, parse, tag

# Newer errors, such as #SPILL!, are stored as #VALUE!, as Excel stores them.
_STORABLE_ERRORS = {"#NULL!", "#DIV/0!", VALUE, "#REF!", "#NAME?", "#NUM!", "#N/A"}
_NOT_XML = re.compile("[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_HAS_FORMULA = re.compile(r"[<:]f[\s/>]")
_FORMULA_TAGS = {"f", "formula", "formula1", "formula2", "calculatedColumnFormula", "totalsRowFormula", "definedName"}
_FORMULA_ATTRIBUTES = {"location", "textlink", "linkedCell", "listFillRange"}


class Edit(NamedTuple):
    """A formula's new result, or a `constant` in place of any formula. `area` is what a spill now covers."""

    value: Cell
    constant: bool = False
    area: Area | None = None


def _open_rows(sheet: Document, numbers: Collection[int]) -> Iterator[tuple[int, Element, dict[int, Element]]]:
    """Each row, made if need be, and its cells by column. What is done to them is kept."""
    if numbers and not below(sheet.root, "sheetData"):
        raise ValueError("no cells")
    prefix = child(sheet.root, "sheetData").tag.removesuffix("sheetData")
    for number in numbers:
        row = parse(sheet.rows.get(number, f'<{prefix}row r="{number}"/>'))
        cells, column = {}, 0
        for cell in (it for it in row if tag(it) == "c"):
            _, column = cell_position(cell.get("r"), number, column)
            cells[column] = cell
        yield number, row, cells
        row[:] = [*(cells[column] for column in sorted(cells)), *(it for it in row if tag(it) != "c")]
        sheet.rows[number] = markup(row)


def columns_of(sheet: Document) -> dict[int, Element]:
    """The element that gives a column its width and its look, for those that have one."""
    spans = ((it, int(it.attrib["min"]), int(it.attrib["max"])) for it in child(sheet.root, "cols"))
    return {column: it for it, first, last in spans for column in range(first, min(last, LAST_COLUMN) + 1)}


def cells_at(sheet: Document, positions: Collection[Position]) -> Iterator[tuple[Position, Element, Element]]:
    """Each of those cells, made if need be, and its row, to be changed."""
    columns: dict[int, list[int]] = defaultdict(list)
    for number, column in positions:
        columns[number].append(column)
    # A cell does not take its column's style unless it says so.
    styles = {at: {"s": it.attrib["style"]} for at, it in columns_of(sheet).items() if "style" in it.attrib}
    for number, row, cells in _open_rows(sheet, columns):
        for column in columns[number]:
            if column not in cells:
                cells[column] = made_child(row, "c", {"r": cell_name(number, column)} | styles.get(column, {}))
                row.attrib.pop("spans", None)
            yield (number, column), cells[column], row
    for size in below(sheet.root, "dimension") if columns else ():
        used = Area("", min(columns), min(map(min, columns.values())), max(columns), max(map(max, columns.values())))
        size.set("ref", hull([parse_area(size.get("ref", "")) or used, used]).address)


def formula_rows(sheet: Document, also: Collection[int] = ()) -> Iterator[tuple[Position, Element, Element]]:
    """Each cell, and its row, to be changed, in the rows that have a formula and those in `also`.

    A formula that was filled down is first spelled out.
    """
    shared: dict[str, tuple[str, Position]] = {}
    numbers = [number for number, text in sheet.rows.items() if number in also or _HAS_FORMULA.search(text)]
    for number, row, cells in _open_rows(sheet, numbers):
        for column, cell in cells.items():
            if (formula := child(cell, "f")).get("t") == "shared":
                text, (top, left) = shared.setdefault(formula.attrib["si"], (formula.text or "", (number, column)))
                formula.text, formula.attrib = formula.text or moved(text, number - top, column - left), {}
            yield (number, column), cell, row


def patch_sheet(sheet: Document, edits: Mapping[Position, Edit]) -> None:
    for at, cell, _ in cells_at(sheet, edits):
        value, constant, area = edits[at]
        for key in ("t", "vm", "cm") if constant else ("t", "vm"):
            cell.attrib.pop(key, None)
        cell[:] = [it for it in cell if tag(it) == "f" and not constant]
        if area and "ref" in child(cell, "f").attrib:
            cell[0].set("ref", area.address)
        if value is None:
            continue
        kind, text = _stored(value)
        if kind == "str" and constant:
            kind, holder = "inlineStr", made_child(made_child(cell, "is"), "t")
        else:
            holder = made_child(cell, "v")
        holder.text, holder.attrib = text, {} if text == text.strip() else {"xml:space": "preserve"}
        if kind:
            cell.set("t", kind)


def _stored(value: Cell) -> tuple[str, str]:
    if isinstance(value, str):
        return "str", _NOT_XML.sub(lambda found: f"_x{ord(found[0]):04X}_", value)
    if isinstance(value, bool):
        return "b", str(int(value))
    if isinstance(value, CellError):
        return "e", value.code if value.code in _STORABLE_ERRORS else VALUE
    return "", repr(float(value) + 0.0).removesuffix(".0") if isinstance(value, float | int) else ""


def cells_of(rule: Element) -> list[Area]:
    """Those that a conditional format or a validation applies to."""
    return [area for area in map(parse_area, rule.get("sqref", child(rule, "sqref").text or "").split()) if area]


def rewrite_part(document: Document, change: Callable[[str], str]) -> None:
    """Changes every formula in a part."""
    for element in document.root.iter():
        rewrite_formulas(element, change)
    for _, cell, _ in formula_rows(document):
        rewrite_formulas(child(cell, "f"), change)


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
            source = change(addresses.sheet_prefix(element.get("sheet", "")) + element.get("ref", ""))
        sheet, cells = addresses.split_sheet(source)
        element.attrib = {"ref": cells.replace("$", ""), "sheet": sheet} if sheet else {"name": source}
