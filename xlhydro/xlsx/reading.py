"""What a workbook holds: stored values, formulas, defined names and tables."""

import math
import re
from collections.abc import Container, Iterable
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from itertools import chain
from operator import itemgetter
from typing import NamedTuple
from xml.etree.ElementTree import Element

from xlhydro.cells.values import Cell, CellError, day_count, day_zero
from xlhydro.xlsx.addresses import Area, Position, cell_name, cell_position, moved, parse_area, rewritten
from xlhydro.xlsx.package import Package
from xlhydro.xlsx.syntax import builtin_name, is_our_addin

MAX_ARRAY_CELLS = 1_000_000
_TRUE = ("1", "true")
_BUILT_IN_DATE_FORMATS = {*range(14, 23), *range(27, 37), 45, 47, *range(50, 59)}


class Formula(NamedTuple):
    """`kind` is normal, array (fixed to `area`), dynamic (last spilled over `area`) or dataTable."""

    text: str
    kind: str = "normal"
    area: Area | None = None


class Table(NamedTuple):
    area: Area
    columns: list[str]
    header_rows: int
    totals_rows: int


@dataclass
class Sheet:
    """Cells go by (row, column), counted from 1. `values` has stored results too, and dates as their numbers."""

    name: str
    part: str
    hidden: bool
    epoch: datetime
    values: dict[Position, Cell] = field(default_factory=dict)
    formulas: dict[Position, Formula] = field(default_factory=dict)
    dates: set[Position] = field(default_factory=set)

    def dated(self, position: Position, value: Cell) -> Cell:
        """A number as the date or time of day that the cell's format shows it as."""
        if type(value) is not float or position not in self.dates or not 0 <= value < 2_950_000:
            return value
        moment = self.epoch + timedelta(milliseconds=round(value * 86_400_000))
        return moment.time() if value < 1 else moment

    def arrays(self, among: Container[Position] | None = None) -> list[Area]:
        """The cells of each array formula, or of each that starts in one of those cells."""
        return [it.area for at, it in self.formulas.items() if it.area and (among is None or at in among)]

    def last_cell(self) -> Position:
        """The farthest row and column that hold a value, a formula or part of an array."""
        return extent(self.values, self.formulas, [area[3:] for area in self.arrays()])

    def rows(self) -> list[list[Cell]]:
        """Stored values from A1 to the last cell in use, with None for a blank."""
        height, width = extent(self.values)
        rows: list[list[Cell]] = [[None] * width for _ in range(height)]
        for (row, column), value in self.values.items():
            rows[row - 1][column - 1] = self.dated((row, column), value)
        return rows


@dataclass
class Book:
    sheets: list[Sheet]
    # By the sheet that the name belongs to ("" for the whole book) and the name, both in capitals.
    names: dict[tuple[str, str], str]
    tables: dict[str, Table]
    from_1904: bool
    iteration: tuple[int, float] | None
    # Libraries that write formulas without calculating them store 0 for each, and say so by this.
    stored_results_stale: bool

    def definition(self, name: str, sheet: str) -> str | None:
        """What a defined name stands for on a sheet, whose own names come before the workbook's."""
        return self.names.get((sheet.upper(), name.upper()), self.names.get(("", name.upper())))

    def is_lambda(self, name: str, sheet: str) -> bool:
        """Whether the workbook defines a function of this name."""
        return builtin_name((self.definition(name, sheet) or "").lstrip("= ")).startswith("LAMBDA(")

    def named_area(self, name: str) -> Area | None:
        return parse_area(self.definition(name, "") or "")

    def named_value(self, name: str) -> Cell:
        area = self.named_area(name)
        return next((it.values.get(area.corner) for it in self.sheets if area and it.name == area.sheet), None)


def extent(*cells: Iterable[Position]) -> Position:
    positions = [(0, 0), *chain(*cells)]
    return max(map(itemgetter(0), positions)), max(map(itemgetter(1), positions))


def read_book(package: Package) -> Book:
    with package.reading(package.workbook_part):
        book = _empty_book(package)
    strings, date_styles, cells = _shared_strings(package), _date_styles(package), 0
    for sheet in book.sheets:
        with package.reading(sheet.part):
            _read_cells(package, sheet, strings, date_styles)
            book.tables |= _tables(package, sheet)
        if sum(area.size for area in sheet.arrays()) > MAX_ARRAY_CELLS:
            raise package.too_large(f"the array formulas on {sheet.name!r} cover more than {MAX_ARRAY_CELLS:,} cells")
        height, width = sheet.last_cell()
        cells += height * width
        package.check_extent(cells, cell_name(height, width))
    _name_other_addins(book, package.linked_files().values())
    return book


def _empty_book(package: Package) -> Book:
    """Its sheets, names and settings, with no cells yet."""
    root = package.xml(package.workbook_part)
    settings = {key: value for it in root if it.tag.endswith(("}workbookPr", "}calcPr")) for key, value in it.items()}
    book = Book([], {}, {}, settings.get("date1904") in _TRUE, None, settings.get("fullCalcOnLoad") in _TRUE)
    if settings.get("iterate") in _TRUE:
        passes, change = int(settings.get("iterateCount", 100)), float(settings.get("iterateDelta", 0.001))
        book.iteration = min(max(passes, 1), 32_767), change if 0 <= change < math.inf else 0.001
    entries, unused = root.findall("{*}sheets/{*}sheet"), {it.id: it for it in package.links(package.workbook_part)}
    for entry in entries:
        link = unused.pop({key.rpartition("}")[2]: value for key, value in entry.items()}["id"])
        if link.kind == "worksheet":
            hidden = entry.get("state", "visible") != "visible"
            book.sheets.append(Sheet(_unescaped(entry.attrib["name"]), link.target, hidden, day_zero(book.from_1904)))
    if len({sheet.part for sheet in book.sheets}) < len(book.sheets):
        raise ValueError("two sheets in one part")
    for name in root.iterfind("{*}definedNames/{*}definedName"):
        owner = entries[int(name.attrib["localSheetId"])].attrib["name"] if "localSheetId" in name.attrib else ""
        book.names[owner.upper(), name.attrib["name"].upper()] = name.text or ""
    return book


def _name_other_addins(book: Book, linked_files: Iterable[str]) -> None:
    """[2]!REYNOLDS( is ours only if the second link is to our add-in, which the formula alone does not show."""
    files = {
        f"[{number}]": re.sub(r"[^\w.]", "_", re.split(r"[\\/]", file)[-1]) or "unknown"
        for number, file in enumerate(linked_files, 1)
        if not is_our_addin(file)
    }

    def named(text: str) -> str:
        return rewritten(text, lambda it: f"{files[it.sheet]}!{it.name}(" if it.sheet in files and it.is_call else None)

    book.names |= {key: named(text) for key, text in book.names.items() if "]!" in text}
    for sheet in book.sheets if files else ():
        sheet.formulas |= {at: it._replace(text=named(it.text)) for at, it in sheet.formulas.items() if "]!" in it.text}


def _unescaped(text: str) -> str:
    """Files spell a character that XML cannot hold as _x000D_."""
    if "_x" not in text:
        return text
    return re.sub("_x((?![Dd][89A-Fa-f])[0-9A-Fa-f]{4})_", lambda found: chr(int(found[1], 16)), text)


def _rich_text(item: Element) -> str:
    if len(item) == 1 and item[0].tag.endswith("}t"):
        return _unescaped(item[0].text or "")
    return _unescaped("".join(run.text or "" for run in (*item.iterfind("{*}t"), *item.iterfind("{*}r/{*}t"))))


def _shared_strings(package: Package) -> list[str]:
    for part in package.linked(package.workbook_part, "sharedStrings"):
        with package.reading(part):
            return [_rich_text(item) for item in package.elements(part, "si")]
    return []


def _date_styles(package: Package) -> set[str]:
    styles = next(map(package.xml, package.linked(package.workbook_part, "styles")), Element("none"))
    formats = {str(number): "d" for number in _BUILT_IN_DATE_FORMATS}
    formats |= {f.get("numFmtId", ""): f.get("formatCode", "") for f in styles.iterfind("{*}numFmts/{*}numFmt")}
    dated = {number for number, code in formats.items() if _shows_date(code[:255])}
    cell_styles = enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
    return {str(index) for index, style in cell_styles if style.get("numFmtId") in dated}


def _shows_date(code: str) -> bool:
    # [h]:mm is a length of time, not a moment.
    bare = re.sub(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]', "", code.lower())
    return "[" not in bare and bool(re.search("[dmyhs]", bare))


def _read_cells(package: Package, sheet: Sheet, strings: list[str], date_styles: set[str]) -> None:
    shared: dict[str, tuple[str, Position]] = {}
    followers: dict[Position, str] = {}
    row_number = 0
    for row in package.elements(sheet.part, "row"):
        row_number = int(row.get("r", row_number + 1))
        namespace, column = row.tag.removesuffix("row"), 0
        for cell in row.findall(namespace + "c"):
            position = cell_position(cell.get("r"), row_number, column)
            column = position[1]
            if cell.get("s", "0") in date_styles:
                sheet.dates.add(position)
            if not len(cell):
                continue
            if (value := _value(cell, namespace, strings)) is not None:
                if isinstance(value, date | time):
                    sheet.dates.add(position)
                    value = day_count(value, sheet.epoch)
                sheet.values[position] = value
            if (formula := cell.find(namespace + "f")) is None:
                continue
            kind, text = formula.get("t", "normal"), formula.text or ""
            if kind in ("array", "dataTable"):
                area = _area(formula.get("ref", cell_name(*position)), sheet)
                kind = "dynamic" if kind == "array" and cell.get("cm") else kind
                sheet.formulas[position] = Formula(text, kind, area._replace(top=position[0], left=position[1]))
            elif text:
                sheet.formulas[position] = Formula(text)
                if kind == "shared":
                    shared[formula.attrib["si"]] = text, position
            elif kind == "shared":
                followers[position] = formula.attrib["si"]
    for position, group in followers.items():
        text, (top, left) = shared[group]
        sheet.formulas[position] = Formula(moved(text, position[0] - top, position[1] - left))


def _value(cell: Element, namespace: str, strings: list[str]) -> Cell:
    kind = cell.get("t", "n")
    if kind == "inlineStr":
        return "".join(_rich_text(item) for item in cell.findall(namespace + "is"))
    text = cell.findtext(namespace + "v")
    if kind == "str":
        return text and _unescaped(text)
    if not text:
        return None
    if kind == "s":
        return strings[int(text)]
    if kind == "b":
        return text in _TRUE
    if kind == "e":
        return CellError(text)
    if kind == "d":
        return datetime.fromisoformat(text) if "-" in text[:5] else time.fromisoformat(text)
    return number if math.isfinite(number := float(text)) else CellError("#NUM!")


def _area(address: str, sheet: Sheet) -> Area:
    if not (area := parse_area(address)):
        raise ValueError(address)
    return area._replace(sheet=sheet.name)


def _tables(package: Package, sheet: Sheet) -> dict[str, Table]:
    return {
        table.attrib["displayName"].upper(): Table(
            _area(table.attrib["ref"], sheet),
            [_unescaped(column.attrib["name"]).upper() for column in table.iterfind("{*}tableColumns/{*}tableColumn")],
            int(table.get("headerRowCount", 1)),
            int(table.get("totalsRowCount", 0)),
        )
        for table in (package.xml(link.target) for link in package.links(sheet.part) if link.kind == "table")
    }
