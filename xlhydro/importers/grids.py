"""A file as rows of cells: one grid for each sheet or track, or for each way that text might be split."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, islice
from typing import Any, NamedTuple, TypeAlias

from xlhydro.cells.quantities import starts_with_number
from xlhydro.cells.values import is_blank
from xlhydro.importers.notation import narrowed
from xlhydro.problems import UserError

Row: TypeAlias = tuple[int, Sequence[Any]]  # its line in the file, and its cells

SPACES = " "
_HEADER_WITHIN = 400  # rows
_STORM = re.compile(r"[\d.]+[ -]?(yr|year)", re.IGNORECASE)


class Known(NamedTuple):
    """What is certain of a file whose format has been recognised."""

    name: str
    tables: Sequence[str]  # that it can fill, likeliest first
    line: int  # the data start after it
    headers: Sequence[str]
    plain_headers: Sequence[str]  # the same in our words, with their units
    notes: Sequence[str] = ()
    lacking: str = ""  # what to do if it has not the columns that are needed
    total_flow: str = ""  # as the instrument worked it out
    any_order: bool = False  # its times are sure, and its rows may come in any order


@dataclass(frozen=True)
class Grid:
    rows: Callable[[], Iterator[Row]]
    sheet: str | None = None
    separator: str | None = None
    code_page: str = ""  # in which its text was read, if that had to be guessed
    known: Known | None = None
    row_word: str = "line"
    sheet_word: str = "sheet"
    hidden: bool = False
    hides_percentages: bool = False  # a cell that shows 1.5% comes as a plain 0.015

    @cached_property
    def opening(self) -> list[tuple[int, list[str]]]:
        """The first rows that hold something, as text, as far as they can be split."""
        rows = []
        with suppress(UserError):
            for line, cells in islice(self.rows(), _HEADER_WITHIN):
                if not all(map(is_blank, cells)):
                    rows.append((line, list(map(as_header, cells))))
        return rows

    @cached_property
    def header_row(self) -> int | None:
        """The place in `opening` of the words that stand over most of its figures, going by the shape alone."""
        filled = [[cell for cell in cells if cell] for _, cells in self.opening]
        figures = [at for at, cells in enumerate(filled) if any(map(starts_with_number, cells))]
        best, best_rank = None, (0, 0)
        for at, cells in enumerate(filled[: figures[-1] if figures else 0]):
            if len(cells) > 1 and numbers_in(cells) * 2 < len(cells):
                width, below = len(self.opening[at][1]), [row for row in figures if row > at]
                alike = sum(len(filled[row]) <= width and len(self.opening[row][1]) > width / 2 for row in below)
                if alike * 2 > len(below) and (len(cells), alike) > best_rank:
                    best, best_rank = at, (len(cells), alike)
        return best


def as_header(cell: Any) -> str:
    text = "" if cell is None else f"{cell:.15g}" if isinstance(cell, float) else str(cell)
    return " ".join(narrowed(text).split()).lstrip("# ")


def cell_at(cells: Sequence[Any], position: int, otherwise: Any = None) -> Any:
    return cells[position] if position < len(cells) else otherwise


def filled_down(cells: Sequence[Any]) -> list[Any]:
    """With each blank given the value above it."""
    return list(accumulate(cells, lambda above, cell: above if is_blank(cell) else cell))


def numbers_its_columns(texts: Sequence[str]) -> bool:
    """Whether it is the row 1, 2, 3 ... that a design sheet has under its headers."""
    numbers = [text.strip("()[]-") for text in texts if text]
    return len(numbers) > 4 and numbers == [str(it) for it in range(1, len(numbers) + 1)]


def numbers_in(texts: Sequence[str]) -> int:
    """A header like "10-yr (cfs)" is no number."""
    return sum(starts_with_number(text) and not _STORM.match(text) for text in texts)
