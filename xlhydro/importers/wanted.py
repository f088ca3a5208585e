"""What a file is searched for, which is named columns with their units, and the extract that is read of them."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import KW_ONLY, dataclass, field
from datetime import date, time
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np

from xlhydro.cells.dimensions import NUMBER, SLOPE, Dimension, dimension_of
from xlhydro.cells.parameters import Parameter, Quantity
from xlhydro.cells.units import Unit, readings
from xlhydro.cells.values import Refusal
from xlhydro.cells.wording import first_few, quoted
from xlhydro.hydraulics.numerics.arrays import Array
from xlhydro.importers.grids import Grid
from xlhydro.importers.hints import Hints

Value: TypeAlias = float | int | str | date | time | None

_DATE_HEADERS = ("date", "datetime", "date time", "date and time", "timestamp", "time")


@dataclass(frozen=True)
class WantedColumn:
    key: str
    title: str
    unit: str = ""  # that its numbers are wanted in, which gives their dimension too
    _: KW_ONLY
    kind: Literal["number", "text", "date", "degrees"] = "number"  # "text" takes numbers too
    required: bool = False  # in the file, and in every row that is used
    may_be_blank: bool = False  # though it is required in the file
    options: Sequence[str] = ()
    synonyms: Sequence[str] = ()  # other headers that it has in users' files
    fill: Value = None  # what it holds in rows from a file that lacks it
    stand_ins: Sequence["StandIn"] = ()  # likeliest first
    shares_name: bool = False  # under its name, another kind of unit marks some other quantity
    sided: bool = False  # "6.0 L" is -6, and "6.0 R" 6
    usual_unit: bool = True  # False where no unit is usual enough to be assumed
    confused_with: str = ""  # the key of a column that its header may mean where it has no unit
    is_slope: bool = False
    elapsed: bool = False  # it holds minutes, which a file may give as dates or clock times
    decisive: bool = False  # a file that has it is for this table, although another may have more of its columns


@dataclass(frozen=True)
class StandIn:
    """Other columns from which a wanted one can be worked out, as a chainage can from eastings and northings."""

    sources: Sequence[WantedColumn]
    work_out: Callable[["Extract"], None]  # is run whenever all the sources are there, even beside the column itself
    _: KW_ONLY
    extras: Sequence[WantedColumn] = ()  # read too, if they are there
    first_claim: bool = False  # to a header that a wanted column has as a synonym, as a station has "x"
    essential: bool = False  # it fills another table, so no fault in its headers or cells is passed over


class WantedTable(NamedTuple):
    name: str
    columns: Sequence[WantedColumn]
    about: str = ""  # what such a file holds, in a few words

    def required(self) -> list[WantedColumn]:
        return [column for column in self.columns if column.required]

    def on_the_sheet(self) -> set[str]:
        """The keys of its own columns, and of those whose cells go as they are into another table."""
        essential = (each for column in self.columns for each in column.stand_ins if each.essential)
        return {it.key for it in (*self.columns, *(it for each in essential for it in (*each.sources, *each.extras)))}

    def with_sources(self) -> list[WantedColumn]:
        inner = (it for column in self.columns for each in column.stand_ins for it in (*each.sources, *each.extras))
        return list({column.key: column for column in (*self.columns, *inner)}.values())


def as_parameter(column: WantedColumn) -> Parameter:
    """The column as the cell reader knows columns."""
    also = (column.title, *column.synonyms, *(_DATE_HEADERS if column.kind == "date" else ()))
    if is_measured(column):
        return Quantity(column.key, "", our_dimension(column), also=also, shares_name=column.shares_name)
    return Parameter(column.key, "", also=also)


def is_measured(column: WantedColumn) -> bool:
    return column.kind == "number" or (column.kind != "date" and is_unit(column.unit))


def our_dimension(column: WantedColumn) -> Dimension:
    return SLOPE if column.is_slope else dimension_of(column.unit) if is_unit(column.unit) else NUMBER


def our_unit(column: WantedColumn) -> Unit:
    return dimension_of(column.unit).unit(column.unit) if is_unit(column.unit) else Unit("")


def is_unit(text: str) -> bool:
    try:
        return bool(text.strip("- ") and readings(text))
    except Refusal:
        return False


@dataclass
class Extract:
    """The columns that have been read, in the units that they are wanted in. Rows go by their place in `lines`."""

    grid: Grid
    hints: Hints
    all_headers: Sequence[str]
    headers: dict[str, str]  # of each column that the file has, by our key
    positions: dict[str, int]
    units: dict[str, Unit]  # the file's own
    lines: list[int] = field(default_factory=list)
    typed: dict[str, list[Any]] = field(default_factory=lambda: defaultdict(list))  # the cells as they were
    values: dict[str, list[Value]] = field(default_factory=dict)
    settled: set[str] = field(default_factory=set)  # columns that need no other stand-in
    notes: list[str] = field(default_factory=list)
    # The rows of other tables that follow from these, each by its columns' keys.
    other_tables: dict[str, list[dict[str, Value]]] = field(default_factory=dict)
    dropped: set[int] = field(default_factory=set)
    left_out: dict[str, list[int]] = field(default_factory=lambda: defaultdict(list))  # lines, by the reason

    def numbers(self, key: str) -> Array:
        """NaN where there is none."""
        return np.array([it if isinstance(it, float) else np.nan for it in self.column(key)])

    def column(self, key: str) -> list[Value]:
        return self.values[key] if key in self.values else [None] * len(self.lines)

    def put(self, key: str, numbers: Array, note: str) -> None:
        self.values[key] = [None if np.isnan(it) else float(f"{it:.12g}") for it in numbers.tolist()]
        self.notes.append(note)

    def forget(self, *keys: str) -> None:
        """These columns turn out not to be used."""
        for key in keys:
            self.headers.pop(key, None)

    def keep(self, rows: Sequence[int]) -> None:
        """All other rows go, before any has been left out."""
        for column in (self.lines, *self.typed.values(), *self.values.values()):
            column[:] = [column[row] for row in rows]

    def leave_out(self, rows: Iterable[int], why: str) -> None:
        for row in rows:
            if row not in self.dropped:
                self.dropped.add(row)
                self.left_out[why].append(self.lines[row])

    def named(self, *keys: str) -> str:
        return " and ".join(quoted(self.headers[key]) for key in keys)

    def choosing(self, *keys: str) -> dict[str, dict[str, str]]:
        """The answer that takes these columns as they were matched."""
        return {"columns": {key: str(self.positions[key] + 1) for key in keys}}

    def options(self, *keys: str) -> str:
        """The same answer on the command line."""
        return " ".join(f"--column {key}={number}" for key, number in self.choosing(*keys)["columns"].items())

    def place(self, row: int) -> str:
        return self.listed([self.lines[row]])

    def listed(self, lines: Sequence[int]) -> str:
        lines = list(dict.fromkeys(lines))  # A line of a wide table becomes several rows.
        word = f"{self.grid.row_word}s" if len(lines) > 1 else self.grid.row_word
        return f"{word} {first_few(lines, 12)}"
