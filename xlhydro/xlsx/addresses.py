"""Cell addresses in .xlsx syntax, and how they move when a formula is filled."""

import re
from collections.abc import Iterator
from functools import cache, lru_cache
from itertools import product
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
        if not self.sheet:
            return self.address
        plain = re.fullmatch(r"[^\W\d]\w*", self.sheet) and not _CELL.fullmatch(self.sheet)
        sheet = self.sheet if plain else "'" + self.sheet.replace("'", "''") + "'"
        return f"{sheet}!{self.address}"


@cache
def column_number(letters: str) -> int:
    return sum(26**place * (ord(letter) - 64) for place, letter in enumerate(reversed(letters.upper())))


@cache
def column_letters(number: int) -> str:
    return column_letters((number - 1) // 26) + chr(65 + (number - 1) % 26) if number > 0 else ""


def cell_name(row: int, column: int) -> str:
    return f"{column_letters(column)}{row}"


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


_MOVABLE = re.compile(
    r""""(?:[^"]|"")*"|'(?:[^']|'')*'|\[(?:[^\[\]]|\[[^\]]*\])*\]"""
    r"|(?<![\w.$])(\$?[A-Z]{1,3}\$?[0-9]{1,7}|\$?[A-Z]{1,3}:\$?[A-Z]{1,3}|\$?[0-9]+:\$?[0-9]+)(?![\w.(!\[])"
)
_COORDINATE = re.compile(r"(\$?)(?:([A-Z]+)|([0-9]+))")


def moved(formula: str, down: int, across: int) -> str:
    """The formula as it reads when filled that far. References wrap round the sheet's edge, as in a defined name."""
    pieces = []
    for text, row, column in _movable_pieces(formula):
        if row:
            text = str((row + down - 1) % LAST_ROW + 1)
        elif column:
            text = column_letters((column + across - 1) % LAST_COLUMN + 1)
        pieces.append(text)
    return "".join(pieces)


@lru_cache(maxsize=4096)
def _movable_pieces(formula: str) -> list[tuple[str, int, int]]:
    """Each piece of text, with the row or column number that it stands for if filling changes it."""
    pieces, end = [], 0
    for reference in _MOVABLE.finditer(formula):
        if reference[1] and parse_area(reference[1]):
            for found in _COORDINATE.finditer(formula, *reference.span()):
                if not found[1]:
                    pieces.append((formula[end : found.start()], 0, 0))
                    pieces.append((found[0], int(found[3] or 0), column_number(found[2] or "")))
                    end = found.end()
    return [*pieces, (formula[end:], 0, 0)]
