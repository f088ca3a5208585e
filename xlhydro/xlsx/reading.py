"""What a workbook holds: stored values, formulas, defined names and tables."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from itertools import chain
from operator import itemgetter
from typing import NamedTuple
from xml.etree.ElementTree import Element

from xlhydro.cells.days import day_count, day_zero
from xlhydro.cells.values import Cell, CellError
from xlhydro.xlsx.addresses import LAST_COLUMN, LAST_ROW, Area, Position, cell_name, column_number, moved, parse_area
from xlhydro.xlsx.package import Package
from xlhydro.xlsx.syntax import is_our_addin, with_files_named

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

    def last_cell(self) -> Position:
        """The farthest row and column that hold a value, a formula or part of an array."""
        return extent(
            self.values, self.formulas, [formula.area[3:] for formula in self.formulas.values() if formula.area]
        )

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


def extent(*cells: Iterable[Position]) -> Position:
    positions = [(0, 0), *chain(*cells)]
    return max(map(itemgetter(0), positions)), max(map(itemgetter(1), positions))


def read_book(package: Package) -> Book:
    main = package.workbook_part
    root, links = package.xml(main), package.links(main)
    targets = {link.kind: link.target for link in links}
    strings = _shared_strings(package, targets.get("sharedStrings", ""))
    date_styles = _date_styles(package, targets.get("styles", ""))
    with package.reading(main):
        from_1904 = any(entry.get("date1904") in _TRUE for entry in root.iterfind("{*}workbookPr"))
        epoch = day_zero(from_1904)
        entries = root.findall("{*}sheets/{*}sheet")
        unused = {link.id: link for link in links}
        sheets = []
        for entry in entries:
            link = unused.pop({key.rpartition("}")[2]: value for key, value in entry.items()}["id"])
            if link.kind == "worksheet":
                hidden = entry.get("state", "visible") != "visible"
                sheets.append(Sheet(_unescaped(entry.attrib["name"]), link.target, hidden, epoch))
        if len({sheet.part for sheet in sheets}) < len(sheets):
            raise ValueError("two sheets in one part")
        names = {}
        for name in root.iterfind("{*}definedNames/{*}definedName"):
            owner = entries[int(name.attrib["localSheetId"])].attrib["name"] if "localSheetId" in name.attrib else ""
            names[owner.upper(), name.attrib["name"].upper()] = name.text or ""
        iteration = None
        for entry in root.iterfind("{*}calcPr"):
            if entry.get("iterate") in _TRUE:
                passes, change = int(entry.get("iterateCount", 100)), float(entry.get("iterateDelta", 0.001))
                iteration = min(max(passes, 1), 32_767), change if 0 <= change < math.inf else 0.001
    stale = any(entry.get("fullCalcOnLoad") in _TRUE for entry in root.iterfind("{*}calcPr"))
    tables: dict[str, Table] = {}
    cells = 0
    for sheet in sheets:
        with package.reading(sheet.part):
            _read_cells(package, sheet, strings, date_styles)
            tables |= _tables(package, sheet)
        arrays = [formula.area for formula in sheet.formulas.values() if formula.area]
        if sum(area.size for area in arrays) > MAX_ARRAY_CELLS:
            raise package.too_large(f"the array formulas on {sheet.name!r} cover more than {MAX_ARRAY_CELLS:,} cells")
        height, width = sheet.last_cell()
        cells += height * width
        package.check_extent(cells, cell_name(height, width))
    book = Book(sheets, names, tables, from_1904, iteration, stale)
    _name_other_addins(book, package.linked_files().values())
    return book


def _name_other_addins(book: Book, linked_files: Iterable[str]) -> None:
    """[2]!REYNOLDS( is ours only if the second link is to our add-in, which the formula alone does not show."""
    others = {
        f"[{number}]": re.sub(r"[^\w.]", "_", re.split(r"[\\/]", file)[-1]) or "unknown"
        for number, file in enumerate(linked_files, 1)
        if not is_our_addin(file)
    }
    if not others:
        return
    book.names |= {key: with_files_named(text, others) for key, text in book.names.items() if "]!" in text}
    for sheet in book.sheets:
        linked = [(at, formula) for at, formula in sheet.formulas.items() if "]!" in formula.text]
        sheet.formulas |= {at: formula._replace(text=with_files_named(formula.text, others)) for at, formula in linked}


def _unescaped(text: str) -> str:
    """Files spell a character that XML cannot hold as _x000D_."""
    if "_x" not in text:
        return text
    return re.sub("_x((?![Dd][89A-Fa-f])[0-9A-Fa-f]{4})_", lambda found: chr(int(found[1], 16)), text)


def _rich_text(item: Element) -> str:
    if len(item) == 1 and item[0].tag.endswith("}t"):
        return _unescaped(item[0].text or "")
    return _unescaped("".join(run.text or "" for run in (*item.iterfind("{*}t"), *item.iterfind("{*}r/{*}t"))))


def _shared_strings(package: Package, part: str) -> list[str]:
    with package.reading(part):
        return [_rich_text(item) for item in package.elements(part, "si")] if part in package.parts else []


def _date_styles(package: Package, part: str) -> set[str]:
    if part not in package.parts:
        return set()
    styles = package.xml(part)
    formats = {str(number): "d" for number in _BUILT_IN_DATE_FORMATS}
    formats |= {f.get("numFmtId", ""): f.get("formatCode", "") for f in styles.iterfind("{*}numFmts/{*}numFmt")}
    dated = {number for number, code in formats.items() if _shows_date(code[:255])}
    cell_styles = enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
    return {str(index) for index, style in cell_styles if style.get("numFmtId") in dated}


def _shows_date(code: str) -> bool:
    # [h]:mm is a length of time, not a moment.
    bare = re.sub(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]', "", code.lower())
    return "[" not in bare and bool(re.search("[dmyhs]", bare))


def cell_position(address: str | None, row: int, previous_column: int) -> Position:
    """A cell that states no address follows the one before it."""
    if address is None:
        address = cell_name(row, previous_column + 1)
    letters = address.rstrip("0123456789")
    position = int(address[len(letters) :]), column_number(letters[:4])
    if not (1 <= position[0] <= LAST_ROW and 1 <= position[1] <= LAST_COLUMN):
        raise ValueError(address)
    return position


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


def _value(
    cell: Element, namespace: str, strings: list[str]
) -> float | str | bool | datetime | time | CellError | None:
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
