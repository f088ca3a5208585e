"""Cell addresses in .xlsx syntax, and the references to them in a formula."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator
from functools import cache, lru_cache
from itertools import groupby, product
from typing import NamedTuple, TypeAlias

LAST_ROW = 1_048_576
LAST_COLUMN = 16_384

Position: TypeAlias = tuple[int, int]


class Area(NamedTuple):
    """A block of cells, counted from 1. `sheet` is "" where none is named."""

    sheet: str
    top: int
    left: int
    bottom: int
    right: int

    @property
    def corner(self) -> Position:
        return self.top, self.left

    @property
    def height(self) -> int:
        return self.bottom - self.top + 1

    @property
    def width(self) -> int:
        return self.right - self.left + 1

    @property
    def size(self) -> int:
        return self.height * self.width

    @property
    def address(self) -> str:
        first = cell_name(self.top, self.left)
        return first if self.size == 1 else f"{first}:{cell_name(self.bottom, self.right)}"

    @property
    def fixed_address(self) -> str:
        first = f"${column_letters(self.left)}${self.top}"
        return first if self.size == 1 else f"{first}:${column_letters(self.right)}${self.bottom}"

    def positions(self) -> Iterator[Position]:
        return product(range(self.top, self.bottom + 1), range(self.left, self.right + 1))

    def meets(self, other: "Area") -> bool:
        rows = self.top <= other.bottom and other.top <= self.bottom
        return rows and self.left <= other.right and other.left <= self.right and self.sheet == other.sheet

    def shifted(self, sheet: str, down: int, across: int) -> "Area":
        return Area(sheet, self.top + down, self.left + across, self.bottom + down, self.right + across)

    def overlap(self, other: "Area") -> "Area | None":
        both = Area(self.sheet, *map(max, self[1:3], other[1:3]), *map(min, self[3:], other[3:]))
        return both if self.meets(other) else None

    def __str__(self) -> str:
        plain = re.fullmatch(r"[^\W\d]\w*", self.sheet) and not _CELL.fullmatch(self.sheet)
        return (f"{self.sheet}!" if plain else sheet_prefix(self.sheet)) + self.address


def cell_at(sheet: str, position: Position) -> Area:
    return Area(sheet, *position, *position)


def hull(areas: Collection[Area]) -> Area:
    sheets, tops, lefts, bottoms, rights = zip(*areas, strict=True)
    return Area(sheets[0], min(tops), min(lefts), max(bottoms), max(rights))


def runs(sheet: str, cells: Iterable[Position]) -> list[Area]:
    """The cells as unbroken runs down each column."""
    places = enumerate(sorted((column, row) for row, column in cells))
    groups = ([at for _, at in run] for _, run in groupby(places, lambda it: (it[1][0], it[1][1] - it[0])))
    return [Area(sheet, run[0][1], run[0][0], run[-1][1], run[0][0]) for run in groups]


def outside(cells: Iterable[Position], areas: Iterable[Area]) -> list[Position]:
    spans: dict[int, list[range]] = defaultdict(list)
    for area in areas:
        for column in range(area.left, area.right + 1):
            spans[column].append(range(area.top, area.bottom + 1))
    return [(row, column) for row, column in cells if not any(row in rows for rows in spans[column])]


def sheet_prefix(sheet: str) -> str:
    # Always quoted, since a name such as R1 or TRUE needs it.
    return "'" + sheet.replace("'", "''") + "'!" if sheet else ""


@cache
def column_number(letters: str) -> int:
    return sum(26**place * (ord(letter) - 64) for place, letter in enumerate(reversed(letters.upper())))


@cache
def column_letters(number: int) -> str:
    return column_letters((number - 1) // 26) + chr(65 + (number - 1) % 26) if number > 0 else ""


def cell_name(row: int, column: int) -> str:
    return f"{column_letters(column)}{row}"


def cell_position(address: str | None, row: int, previous_column: int) -> Position:
    """A cell that states no address follows the one before it."""
    if address is None:
        address = cell_name(row, previous_column + 1)
    letters = address.rstrip("0123456789")
    position = int(address[len(letters) :]), column_number(letters[:4])
    if not (1 <= position[0] <= LAST_ROW and 1 <= position[1] <= LAST_COLUMN):
        raise ValueError(address)
    return position


_CELL = re.compile(r"\$?([A-Za-z]{1,3})\$?([0-9]{1,7})")
_COLUMNS = re.compile(r"\$?([A-Za-z]{1,3}):\$?([A-Za-z]{1,3})")
_ROWS = re.compile(r"\$?([0-9]{1,7}):\$?([0-9]{1,7})")
_SHEET = re.compile(r"(?:'((?:[^']|'')+)'|([^'!]+))!(.*)", re.DOTALL)


def split_sheet(reference: str) -> tuple[str, str]:
    """The sheet's name without its quotes, or "", and the rest."""
    found = _SHEET.fullmatch(reference)
    return (found[2] or found[1].replace("''", "'"), found[3]) if found else ("", reference)


@lru_cache(maxsize=65536)
def parse_area(reference: str) -> Area | None:
    """The cells that B3, 'My sheet'!$A$1:$C$9, A:B or 2:3 stands for; None for anything else."""
    sheet, address = split_sheet(reference)
    first, _, last = address.partition(":")
    last_sheet, last = split_sheet(last or first)
    if (start := _CELL.fullmatch(first)) and (end := _CELL.fullmatch(last)) and last_sheet in ("", sheet):
        rows, columns = (int(start[2]), int(end[2])), (column_number(start[1]), column_number(end[1]))
    elif found := _COLUMNS.fullmatch(address):
        rows, columns = (1, LAST_ROW), (column_number(found[1]), column_number(found[2]))
    elif found := _ROWS.fullmatch(address):
        rows, columns = (int(found[1]), int(found[2])), (1, LAST_COLUMN)
    else:
        return None
    area = Area(sheet, min(rows), min(columns), max(rows), max(columns))
    return area if area.top >= 1 and area.bottom <= LAST_ROW and area.right <= LAST_COLUMN else None


_ADDRESS = r"\$?[A-Z]{1,3}\$?\d+"
_LINES = r"\$?[A-Z]{1,3}:\$?[A-Z]{1,3}|\$?\d+:\$?\d+"
_BRACKETS = r"\[(?:'.|[^\[\]']|\[(?:'.|[^\]'])*\])*\]"
_TOKEN = re.compile(
    rf"""
    "(?:[^"]|"")*" | \#(?!REF!)[A-Z/0]+[!?]?
    | (?P<sheet>(?:'(?:[^']|'')+'|\[\d+\][\w.]*(?::[\w.]+)?|(?!{_ADDRESS}:)[\w.]+(?::[\w.]+)?|\#REF)!)?
      (?: (?P<cells>{_ADDRESS}(?::(?P=sheet)?{_ADDRESS})?|{_LINES})(?![\w.(\[!])
        | (?P<name>(?:[^\W\d]|\\)[\w.\\?]*+)(?!!)(?P<rest>\(|{_BRACKETS})? )
    | [\d.]+(?:E[-+]?\d+)? | {_BRACKETS} | '(?:[^']|'')*' | \w+
    """,
    re.VERBOSE | re.IGNORECASE,
)
_MOVABLE = re.compile(rf""""(?:[^"]|"")*"|'(?:[^']|'')*'|{_BRACKETS}|(?<![\w.$])({_ADDRESS}|{_LINES})(?![\w.(!\[])""")
_RELATIVE = re.compile(r"(?<![$A-Z])[A-Z]+|(?<![$\d])\d+")


class Reference(NamedTuple):
    """It has either `cells` or a `name`. After a name, `rest` is a call's "(" or a table's [columns]."""

    text: str
    sheet: str
    cells: str
    name: str
    rest: str

    @property
    def is_call(self) -> bool:
        return self.rest == "("

    def at(self, area: Area) -> str:
        """Another area, with this one's dollar signs."""
        ends = [end.rpartition("!")[2] for end in self.cells.split(":")]
        corners = zip(ends, (area[1:3], area[3:]), strict=False)
        spelled = (re.sub(r"\d+", str(row), re.sub("[A-Za-z]+", column_letters(at), it)) for it, (row, at) in corners)
        return sheet_prefix(area.sheet) + ":".join(spelled)


def references(formula: str) -> Iterator[Reference]:
    return filter(None, map(_reference, _TOKEN.finditer(formula)))


def rewritten(formula: str, change: Callable[[Reference], str | None]) -> str:
    """The formula with each reference replaced by what `change` gives for it, unless that is None."""
    return _TOKEN.sub(lambda found: ((it := _reference(found)) and change(it)) or found[0], formula)


def _reference(found: re.Match[str]) -> Reference | None:
    sheet, cells, name, rest = (found[it] or "" for it in ("sheet", "cells", "name", "rest"))
    return Reference(found[0], split_sheet(sheet)[0], cells, name, rest) if cells or name else None


def moved(formula: str, down: int, across: int) -> str:
    """The formula as it reads when filled that far. References wrap round the sheet's edge, as in a defined name."""
    pieces = list(_split_at_coordinates(formula))
    for index in range(1, len(pieces), 2):
        if pieces[index].isdigit():
            pieces[index] = str((int(pieces[index]) + down - 1) % LAST_ROW + 1)
        else:
            pieces[index] = column_letters((column_number(pieces[index]) + across - 1) % LAST_COLUMN + 1)
    return "".join(pieces)


@lru_cache(maxsize=4096)
def _split_at_coordinates(formula: str) -> list[str]:
    """Every second piece is a row or a column that filling changes."""
    marked = _MOVABLE.sub(lambda it: _RELATIVE.sub(r"\0\g<0>\0", it[0]) if parse_area(it[1] or "") else it[0], formula)
    return marked.split("\0")
