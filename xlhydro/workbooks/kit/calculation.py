"""One study as a template calls it: the text of its formulas, and what it knows of each label."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace

from xlhydro.cells.outputs import Output
from xlhydro.cells.parameters import Parameter
from xlhydro.cells.settings import Settings, by_label
from xlhydro.cells.studies.declaration import VERDICT, Study
from xlhydro.cells.studies.findings import NOT_OK
from xlhydro.cells.studies.running import chosen
from xlhydro.cells.tables import columns_of
from xlhydro.formulas import catalogue
from xlhydro.workbooks.kit.book_parts import BookParts
from xlhydro.workbooks.kit.declaration import Column
from xlhydro.workbooks.kit.page import Area
from xlhydro.xlsx.syntax import string_literal

_BROKEN = f"{NOT_OK} An input is an error, or the add-in is not running."
_MANY_ARGUMENTS = 6


def printed(unit: str) -> str:
    return {"C": "°C", "F": "°F"}.get(unit) or re.sub(r"(?<=[mt])[23]", lambda power: "²³"[int(power[0]) - 2], unit)


class Calculation:
    """`arguments` are the names of its tables and settings, which may be laid out later. So formulas are too."""

    def __init__(self, book: BookParts, name: str, arguments: Sequence[str]) -> None:
        self.book, self.formula, self.arguments = book, catalogue()[name], arguments
        assert isinstance(self.formula.result, Study)
        self.study = self.formula.result
        self.verdict: Area | None = None
        # Each of its curves that a chart shows: chart, curve, number of points, style.
        self.slots: list[tuple[int, str, int, str]] = []
        self.chart_column = 0
        self.result_rows: list[int] = []  # of each long table of results
        self.after_layout: list[Callable[[], None]] = []

    def items(self, argument: str) -> tuple[Parameter, ...]:
        """The settings, or the columns, of an argument."""
        return columns_of(self.formula.parameters[self.arguments.index(argument)])

    def in_use(self, table: str) -> str:
        """The name of a long table's filled rows. It is kept short where many must fit in one formula."""
        return f"{table}_" if len(self.arguments) > _MANY_ARGUMENTS else f"{table}_in_use"

    def setting(self, argument: str, label: str) -> Parameter:
        return by_label("setting", {item.name: item for item in self.items(argument)}, label)

    def unit_of(self, outputs: Sequence[Output], label: str) -> str:
        return printed(chosen(outputs, label, self.book.units)[1].label)

    def with_unit(self, part: str, column: Column) -> Column:
        """A column of one of the study's tables, with the study's unit unless it has its own."""
        unit = self.unit_of(self.study.tables[part], column.output or column.header)
        return column if column.unit or column.output else replace(column, unit=unit)

    def call(self, part: str, output: str = "", rows: int | None = None) -> str:
        book = self.book
        given = [self.in_use(name) if self.in_use(name) in book.moving_names else name for name in self.arguments]
        arguments = zip(self.arguments, self.formula.parameters, strict=False)
        tables = [name for name, parameter in arguments if not isinstance(parameter, Settings)]
        if len({book.tables[name].body.row for name in tables}) > 1:
            raise ValueError(f"the tables of {self.formula.name} must have their headers in the same row")
        # By its address: HYDRO_WHY is given a name's values, but not its place.
        header_row = f"ROW({book.tables[tables[0]].corner})" if tables else ""
        choices = ",".join((string_literal(part), output, str(rows or ""), header_row)).rstrip(",")
        return f"{self.formula.name}({','.join(given)},{choices},units)"

    def shown(self, part: str, output: str = "", rows: int | None = None, *, text: bool = False) -> str:
        """Blank while the study has no results, as the verdict says why.

        Calc's = misreads text that came out of an add-in's array, until it has been joined to "".
        """
        call = self.call(part, output, rows)
        return f'IFERROR({call}&"","")' if text else f'IFERROR({call},"")'

    def verdict_formula(self) -> str:
        return f'IFERROR({self.call(VERDICT)}&"",{string_literal(_BROKEN)})'

    def stray_entries(self) -> str:
        """A formula that is not 0 while a table has entries under its end, or more rows than its results can show."""
        tables = [self.book.tables[name] for name in self.arguments if name in self.book.tables]
        terms = [f"COUNTA({table.name}_beyond)-COUNTA({table.name})" for table in tables]
        for table in tables:
            if table.long and (room := [rows for rows in self.result_rows if rows >= table.rows]):
                terms.append(f"IF({table.name}_rows>{min(room)},1,0)")
        return "+".join(terms)
