"""What the sheets of one book share while it is laid out: its names, its inputs, and its hidden lists."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypeVar

from xlhydro.cells.systems import read_units
from xlhydro.cells.wording import quoted
from xlhydro.formulas import catalogue, unit_names
from xlhydro.workbooks.kit.declaration import Default, Input, Particulars, Rows, Value
from xlhydro.workbooks.kit.page import Area, Entry, Page, Table

T = TypeVar("T")

_NAME = re.compile(r"[a-z][a-z0-9_]*")
_LIKE_A_REFERENCE = re.compile(r"[a-z]{1,3}\d+|r\d*(c\d*)?|c\d*|(r\d+|c\d+|rc\d+)_.*|true|false")
_MOST_PLOTTED = 2000


@dataclass(frozen=True)
class Filling:
    """What takes the place of the worked example."""

    tables: Mapping[str, Rows] = field(default_factory=dict)
    values: Mapping[str, Value] = field(default_factory=dict)
    least_rows: int = 0
    # Particular tables, short ones too, each with the least number of rows that it is to have.
    room: Sequence[tuple[str, int]] = ()
    # For a sheet of its own: what was taken from a user's file. And all of that file's headers.
    account: Sequence[str] = ()
    headers: Sequence[str] = ()


class BookParts:
    def __init__(self, template: Particulars, edition: str, filling: Filling) -> None:
        self.template, self.edition, self.filling = template, edition, filling
        self.units = read_units(self.pick(*template.units), unit_names())
        self.level = self.pick("level", "elevation")  # the edition's word for a height above the datum
        self.names: dict[str, Area] = {}
        self.moving_names: dict[str, str] = {}  # each a formula that gives a range
        self.inputs: list[str] = []
        self.checks: list[str] = []
        self.verdicts: list[str] = []
        self.tables: dict[str, Table] = {}
        self.still_example: dict[str, list[str]] = {}  # inputs' labels, by sheet
        self.given_way: list[str] = []
        self.lists = Page("Lists", hidden=True)
        self.chart_data = Page("ChartData", hidden=True)
        self._listed: dict[tuple[Value, ...], Area] = {}

    def pick(self, si: T, us: T) -> T:
        return us if self.edition == "us" else si

    def points(self, table: str, least: int) -> int:
        """Room in a chart for the rows of a table: more, if it is filled with more."""
        return min(max(least, len(self.filling.tables.get(table, ())) + least // 4), _MOST_PLOTTED)

    def starting_value(self, sheet: str, item: Input) -> Value:
        if item.name in self.filling.values:
            return self.filling.values[item.name]
        for header in self.filling.headers if item.gives_way_to else ():
            if re.search(item.gives_way_to, header, re.IGNORECASE):
                self.given_way.append(
                    f"{item.label} on the {sheet} sheet is left empty, as the file has {quoted(header)}"
                )
                return None
        if self.filling.tables and not isinstance(item.with_data, Default):
            return item.with_data
        if item.example is not None:
            self.still_example.setdefault(sheet, []).append(item.label)
        return item.example

    def options(self, options: Sequence[Value]) -> Area:
        """Where a drop-down's list is kept."""
        if (key := tuple(options)) not in self._listed:
            column = len(self.lists.widths)
            self.lists.widths.append(210)
            self.lists.entries += [Entry(Area("Lists", row, column), "plain", it) for row, it in enumerate(options)]
            self._listed[key] = Area("Lists", 0, column, len(options))
        return self._listed[key]

    def name(self, name: str, area: Area) -> Area:
        if not _NAME.fullmatch(name) or _LIKE_A_REFERENCE.fullmatch(name):
            raise ValueError(f"{name!r} cannot be a name: use lower-case words, unlike q1, r or c")
        if name.upper() in catalogue():
            raise ValueError(f"{name!r} cannot be a name: in Excel it would hide the function {name.upper()}")
        if name in self.names or name in self.moving_names:
            raise ValueError(f"the name {name!r} is used twice")
        self.names[name] = area
        return area
