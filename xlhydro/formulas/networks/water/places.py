"""The rows of several tables as one list, such as all the nodes, and finding one by its id."""

from collections.abc import Collection, Iterable, Sequence
from functools import cached_property

from xlhydro.cells.values import NOT_AVAILABLE, VALUE, Refusal
from xlhydro.cells.wording import either, quoted
from xlhydro.formulas.general.arguments.ids import id_key, id_text, not_listed
from xlhydro.formulas.kit import Call
from xlhydro.formulas.table_kit import TableData
from xlhydro.hydraulics.networks.epanet.model import NONE

_MOST_NAMED = 3


class Places:
    """Case matters only between ids that differ in nothing else, as they may in an EPANET file."""

    def __init__(self, tables: Sequence[TableData], rows: Iterable[tuple[TableData, int]] | None = None) -> None:
        self._tables = tables
        self.rows = [(table, row) for table in tables for row in range(len(table))] if rows is None else list(rows)
        self.ids = [id_text(table["id"][row]) for table, row in self.rows]
        self._exact: dict[str, int] = {}
        for place, name in enumerate(self.ids):
            if (first := self._exact.setdefault(name, place)) != place:
                taken = f"id {quoted(name)} is already that of {self.where(first)}"
                raise Refusal(VALUE, f"{self.where(place)}: {taken}; give each its own")

    @cached_property
    def _any_case(self) -> dict[str, int | None]:
        """The place of each id in lower case, or None where that would name several."""
        places: dict[str, int | None] = {}
        for place, key in enumerate(map(id_key, self.ids)):
            places[key] = None if key in places else place
        return places

    def find(self, typed: str | float) -> int | None:
        place = self._exact.get(id_text(typed))
        return self._any_case.get(id_key(typed)) if place is None else place

    def get(self, typed: str | float) -> int:
        if (place := self.find(typed)) is None:
            raise Refusal(NOT_AVAILABLE, not_listed(typed, self.ids, either(table.name for table in self._tables)))
        return place

    def named_in(self, table: TableData, column: str) -> list[int]:
        """Returns the place that each cell of a column names, or NONE for a blank."""
        places: list[int] = []
        try:
            for typed in table[column]:
                places.append(NONE if typed is None else self.get(typed))
        except Refusal as refusal:
            raise Refusal(NOT_AVAILABLE, f"{table.where(len(places))}: {column} {refusal}") from None
        return places

    def kind(self, place: int) -> str:
        return self.rows[place][0].name[:-1]

    def where(self, place: int) -> str:
        table, row = self.rows[place]
        return table.where(row)

    def describe(self, places: Iterable[int]) -> str:
        """Such as 'junction "J5" (row 9), "J6" (row 10) and 20 more'."""
        places, named, last = list(places), [], ""
        for place in places[:_MOST_NAMED]:
            kind, (table, row) = self.kind(place), self.rows[place]
            name = f"{quoted(self.ids[place])} (row {table.rows[row]})"
            named.append(name if kind == last else f"{kind} {name}")
            last = kind
        return ", ".join(named) + (f" and {len(places) - _MOST_NAMED:,} more" if len(places) > _MOST_NAMED else "")

    def warn(self, call: Call, places: Collection[int], message: str, **values: str) -> None:
        """Warns if there are any such places, which the message names as {places}."""
        call.warn(len(places) > 0, message, places=self.describe(places), **values)

    def comments(self, kind: str) -> dict[tuple[str, int], str]:
        return {(kind, at): it for at, (table, row) in enumerate(self.rows) if (it := table["description"][row])}
