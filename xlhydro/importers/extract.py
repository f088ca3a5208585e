"""The columns that have been read from a file, while they are still being worked on."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date, time
from typing import Any, TypeAlias

import numpy as np

from xlhydro.cells.units import Unit
from xlhydro.cells.wording import first_few, quoted
from xlhydro.hydraulics.numerics.arrays import Array
from xlhydro.importers.grids import Grid
from xlhydro.importers.hints import Hints

Value: TypeAlias = float | int | str | date | time | None


@dataclass
class Extract:
    """Numbers are in the units that they are wanted in. Rows go by their place in `lines`."""

    grid: Grid
    hints: Hints
    all_headers: Sequence[str]
    lines: list[int]
    headers: dict[str, str]  # of each column that the file has, by our key
    positions: dict[str, int]
    typed: dict[str, list[Any]]  # their cells as they were
    units: dict[str, Unit]  # the file's own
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

    def listed(self, lines: Sequence[int]) -> str:
        lines = list(dict.fromkeys(lines))  # A line of a wide table becomes several rows.
        word = f"{self.grid.row_word}s" if len(lines) > 1 else self.grid.row_word
        return f"{word} {first_few(lines, 12)}"
