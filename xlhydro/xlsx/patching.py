"""Changes cells in a sheet's XML, and leaves every other byte as it was."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import NamedTuple
from xml.sax.saxutils import escape, quoteattr

from xlhydro.cells.values import VALUE, Cell, CellError
from xlhydro.xlsx.addresses import LAST_COLUMN, Area, Position, cell_name, parse_area
from xlhydro.xlsx.package import Package, links_part
from xlhydro.xlsx.reading import cell_position

# Newer errors, such as #SPILL!, are stored as #VALUE!, as Excel stores them.
_STORABLE_ERRORS = {"#NULL!", "#DIV/0!", VALUE, "#REF!", "#NAME?", "#NUM!", "#N/A"}
_NOT_XML = re.compile("[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


class Edit(NamedTuple):
    """A formula's new result, or a `constant` in place of any formula. `area` is what a spill now covers."""

    value: Cell
    constant: bool = False
    area: Area | None = None


class Markup(NamedTuple):
    """Attributes for a cell, and its content as XML unless that stays as it is."""

    attributes: Mapping[str, str]
    content: str | None = None


def element_pattern(tag: str) -> re.Pattern[str]:
    """Groups: the namespace prefix, the attributes, and the content (None if the element closes itself)."""
    return re.compile(rf"<((?:[\w.-]+:)?){tag}((?:\s[^<>]*?)?)(?:/>|>(.*?)</\1{tag}\s*>)", re.DOTALL)


SHEET_DATA, ROW, _CELL, _FORMULA = map(element_pattern, ("sheetData", "row", "c", "f"))
_ADDRESS = re.compile(r"""\sr\s*=\s*["']([^"']*)["']""")
_ATTRIBUTE = re.compile(r"""([\w:]+)\s*=\s*["']([^"']*)["']""")
_OLD_TYPE = re.compile(r"""\s(?:t|vm)\s*=\s*["'][^"']*["']""")
_SPILL_MARK = re.compile(r"""\scm\s*=\s*["'][^"']*["']""")
_REF = re.compile(r"""(?<=\sref=["'])[^"']*""")


def text_of(package: Package, part: str) -> str:
    data = package.parts[part]
    declared = re.match(rb"""(?:\xef\xbb\xbf)?<\?xml[^>]*encoding=["']([\w-]+)""", data)
    encoding = "utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else declared[1].decode() if declared else "utf-8"
    with package.reading(part):
        text = data.decode(encoding)
    if encoding.lower() == "utf-8":
        return text
    return re.sub(r"""^(<\?xml[^>]*encoding=["'])[\w-]+""", r"\1UTF-8", text)


def patch_sheet(
    package: Package, part: str, edits: Mapping[Position, Edit | Markup], heights: Mapping[int, str] | None = None
) -> None:
    """`heights` are in points, for edited rows that have none."""
    if not edits:
        return
    pending: dict[int, dict[int, Edit | Markup]] = defaultdict(dict)
    for (row, column), edit in edits.items():
        pending[row][column] = edit
    text = text_of(package, part)

    def edited_row(number: int, attributes: str, content: str) -> str:
        if heights and number in heights and " ht=" not in attributes:
            attributes += f' ht={quoteattr(heights[number])} customHeight="1"'
        return _row(prefix, number, attributes, content, pending.pop(number, {}), styles)

    with package.reading(part):
        if not (found := SHEET_DATA.search(text)):
            raise ValueError("no cells")
        prefix, rows, number, styles = found[1], {}, 0, _column_styles(text[: found.start()])
        for old in ROW.finditer(found[3] or ""):
            stated = _ADDRESS.search(old[2])
            number = int(stated[1]) if stated else number + 1
            attributes = old[2] if stated else f' r="{number}"{old[2]}'
            untouched = stated and number not in pending
            rows[number] = old[0] if untouched else edited_row(number, attributes, old[3] or "")
    rows |= {number: edited_row(number, f' r="{number}"', "") for number in list(pending)}
    head = _widen_dimension(text[: found.start()], edits)
    body = "".join(rows[number] for number in sorted(rows))
    package.parts[part] = f"{head}<{prefix}sheetData{found[2]}>{body}</{prefix}sheetData>{text[found.end() :]}".encode()


def _column_styles(head: str) -> dict[int, str]:
    """A cell does not take its column's style unless it says so."""
    columns = (dict(_ATTRIBUTE.findall(found[2])) for found in element_pattern("col").finditer(head))
    spans = ((range(int(it["min"]), min(int(it["max"]), LAST_COLUMN) + 1), it.get("style", "0")) for it in columns)
    return {column: f' s="{style}"' for span, style in spans if style != "0" for column in span}


def _widen_dimension(head: str, edits: Iterable[Position]) -> str:
    def widened(found: re.Match[str]) -> str:
        old = parse_area(found[2]) or Area("", 1, 1, 1, 1)
        rows, columns = zip((old.top, old.left), (old.bottom, old.right), *edits, strict=True)
        return found[1] + Area("", min(rows), min(columns), max(rows), max(columns)).address

    return re.sub(r"""(dimension\s+ref=["'])([^"']*)""", widened, head)


def _row(
    prefix: str, row: int, attributes: str, content: str, edits: Mapping[int, Edit | Markup], styles: Mapping[int, str]
) -> str:
    cells, column = {}, 0
    for old in _CELL.finditer(content):
        stated = _ADDRESS.search(old[2])
        _, column = cell_position(stated[1] if stated else None, row, column)
        own = old[2] if stated else f' r="{cell_name(row, column)}"{old[2]}'
        if column in edits:
            cells[column] = _cell(prefix, own, old[3] or "", edits[column])
        else:
            cells[column] = old[0] if stated else f"<{prefix}c{own}>{old[3] or ''}</{prefix}c>"
    for column in edits.keys() - cells.keys():
        cells[column] = _cell(prefix, f' r="{cell_name(row, column)}"{styles.get(column, "")}', "", edits[column])
        attributes = re.sub(r'\sspans="[^"]*"', "", attributes)
    return f"<{prefix}row{attributes}>{''.join(cells[column] for column in sorted(cells))}</{prefix}row>"


def _cell(prefix: str, attributes: str, content: str, edit: Edit | Markup) -> str:
    if isinstance(edit, Markup):
        kept = dict(_ATTRIBUTE.findall(attributes if edit.content is None else _OLD_TYPE.sub("", attributes)))
        attributes = "".join(f" {key}={quoteattr(value)}" for key, value in (kept | dict(edit.attributes)).items())
        return f"<{prefix}c{attributes}>{content if edit.content is None else edit.content}</{prefix}c>"
    attributes, formula = _OLD_TYPE.sub("", attributes), ""
    if edit.constant:
        attributes = _SPILL_MARK.sub("", attributes)
    elif found := _FORMULA.search(content):
        formula = _REF.sub(edit.area.address, found[0], count=1) if edit.area else found[0]
    kind, stored = _stored(edit.value)
    if kind == "str" and edit.constant:
        kind, value = "inlineStr", f'<{prefix}is><{prefix}t xml:space="preserve">{stored}</{prefix}t></{prefix}is>'
    else:
        space = "" if stored == stored.strip() else ' xml:space="preserve"'
        value = "" if edit.value is None else f"<{prefix}v{space}>{stored}</{prefix}v>"
    typed = f' t="{kind}"' if kind else ""
    return f"<{prefix}c{attributes}{typed}>{formula}{value}</{prefix}c>"


def _stored(value: Cell) -> tuple[str, str]:
    if isinstance(value, str):
        return "str", escape(_NOT_XML.sub(lambda found: f"_x{ord(found[0]):04X}_", value))
    if isinstance(value, bool):
        return "b", str(int(value))
    if isinstance(value, CellError):
        return "e", value.code if value.code in _STORABLE_ERRORS else VALUE
    if isinstance(value, float | int):
        return "", repr(float(value) + 0.0).removesuffix(".0")
    return "", ""


def remove_elements(package: Package, part: str, tag: str, holding: str) -> None:
    """Remove each element of that name whose XML matches the pattern `holding`."""
    text = text_of(package, part)
    kept = element_pattern(tag).sub(lambda found: "" if re.search(holding, found[0]) else found[0], text)
    if kept != text:
        package.parts[part] = kept.encode()


def remove_linked_part(package: Package, link_id: str) -> None:
    """Remove a part that the workbook links to, and every mention of it."""
    main = package.workbook_part
    part = next(link.target for link in package.links(main) if link.id == link_id)
    remove_elements(package, links_part(main), "Relationship", rf"""\sId=["']{re.escape(link_id)}["']""")
    remove_elements(package, "[Content_Types].xml", "Override", rf"""["']/{re.escape(part)}["']""")
    package.parts.pop(part, None)
    package.parts.pop(links_part(part), None)


def drop_calculation_order(package: Package) -> None:
    """Excel offers to repair a file whose list of formula cells names a constant, and rebuilds a missing list."""
    for link in package.links(package.workbook_part):
        if link.kind == "calcChain":
            remove_linked_part(package, link.id)
