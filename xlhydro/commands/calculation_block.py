"""Any function as a fill-in calculator: an input cell for each argument, its results, and its check."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from xlhydro.cells.declaration import Formula
from xlhydro.cells.outputs import Output, Report
from xlhydro.cells.parameters import Parameter
from xlhydro.cells.tables import Series, Table
from xlhydro.cells.values import NOT_AVAILABLE, CellError
from xlhydro.commands.worked_example import unit_label, worked_example
from xlhydro.formulas import evaluate
from xlhydro.workbooks.kit.calculation import printed
from xlhydro.xlsx.addresses import Area, parse_area
from xlhydro.xlsx.syntax import string_literal

_SPARE_ROWS = 3
_LABEL, _VALUE, _UNIT, _NOTE = range(4)
_LEAST_WIDTH = 14  # letters


class Cell(NamedTuple):
    area: str
    style: str  # title, label, note, input, result; array for an array formula; or width, for its column
    content: str | float  # a formula, in .xlsx syntax, only in a result or an array


def block_at(corner: str, formula: Formula, edition: str) -> tuple[str, list[Cell]]:
    """The area that it takes, and its cells."""
    block = _Block(parse_area(corner) or Area("", 1, 1, 1, 1), formula, edition)
    return block.area(0, 0, block.rows, block.columns), block.cells


class _Block:
    def __init__(self, corner: Area, formula: Formula, edition: str) -> None:
        self._corner, self._formula = corner, formula
        self.cells: list[Cell] = []
        self.rows, self.columns = 0, _NOTE + 1
        self._example, self._units_text, self._units = worked_example(formula, edition)
        self._line("title", formula.name, ("note", formula.summary))
        self._references = {
            each.name: self._argument(each) for each in formula.parameters if each.name in self._example
        }
        if formula.takes_units:
            self._line("label", "units", ("note", f'{self._units_text}; or type a unit with a number, as "75 gpm"'))
        self._results()
        labels = [cell.content for cell in self.cells if cell.style == "label"]
        typed = [cell.content for cell in self.cells if cell.style == "input" and isinstance(cell.content, str)]
        for column, texts in ((_LABEL, [formula.name, *labels]), (_VALUE, typed)):
            width = max([_LEAST_WIDTH, *(len(str(it)) + 4 for it in texts)])
            self.cells.append(Cell(self.area(0, column), "width", width))

    def area(self, row: int, column: int, rows: int = 1, columns: int = 1) -> str:
        top, left = self._corner.top + row, self._corner.left + column
        return Area("", top, left, top + rows - 1, left + columns - 1).address

    def _line(self, style: str, label: str, *others: tuple[str, Any]) -> str:
        """The address of its value."""
        for column, (kind, content) in enumerate([(style, label), *others]):
            if kind == "input" or content not in ("", None):
                self.cells.append(Cell(self.area(self.rows, column), kind, _plain(content)))
        self.rows += 1
        return self.area(self.rows - 1, _VALUE)

    def _argument(self, parameter: Parameter) -> str:
        name, given = parameter.name.replace("_", " "), self._example[parameter.name]
        unit, about = unit_label(parameter, self._units), parameter.help
        if parameter.optional:
            _, word, default = parameter.describe().partition("Default:")
            about = " ".join(("Optional.", about, word, default)).replace("  ", " ").strip()
        if isinstance(parameter, Series):
            given = [[cell] for row in _rows(given) for cell in row]
            given += [[None]] * (self._series_length() - len(given))
        elif not isinstance(given, list):
            return self._line("label", name, ("input", given), ("note", printed(unit)), ("note", about))
        self._line("label", name, ("note", " ".join(filter(None, (about, unit and f"In {printed(unit)}.")))))
        width = len(given[0])
        rows = given + [[None] * width] * _SPARE_ROWS if isinstance(parameter, Table | Series) else given
        for row, cells in enumerate(rows, self.rows):
            self.cells += [Cell(self.area(row, at), "input", _plain(it)) for at, it in enumerate(cells, _VALUE)]
        self._example[parameter.name] = rows
        self.rows, self.columns = self.rows + len(rows), max(self.columns, _VALUE + width)
        return self.area(self.rows - len(rows), _VALUE, len(rows), width)

    def _series_length(self) -> int:
        """Series pair up cell by cell, so one that is left empty is as long as the others."""
        example = self._formula.examples[0].args
        given = zip(self._formula.parameters, example, strict=False)
        return max((sum(map(len, _rows(it))) for each, it in given if isinstance(each, Series)), default=1)

    def _arguments(self, given: dict[str, Any], units: Any) -> list[Any]:
        listed = [given.get(each.name) for each in self._formula.parameters]
        listed.append(units if self._formula.takes_units else None)
        while listed and listed[-1] is None:
            listed.pop()
        return listed

    def _call(self, output: str = "") -> str:
        given = self._references | ({"output": string_literal(output)} if output else {})
        return ",".join(it or "" for it in self._arguments(given, string_literal(self._units_text)))

    def _value(self, output: str = "") -> Any:
        given = self._example | ({"output": output} if output else {})
        return evaluate(self._formula.name, self._arguments(given, self._units_text))

    def _results(self) -> None:
        name, result, whole = self._formula.name, self._formula.result, self._value()
        self.rows += 1
        table = isinstance(whole, list) and not isinstance(result, Report)
        if isinstance(result, Report):
            for output in result.outputs:
                value, call = self._value(output.name), f"{name}({self._call(output.name)})"
                absent = isinstance(value, CellError) and value.code == NOT_AVAILABLE
                self._result(output, f'IFNA({call},"")' if absent else call)
        elif not table:
            self._result(result if isinstance(result, Output) else Output("result"), f"{name}({self._call()})")
        if table:
            check = f"HYDRO_WHY({self.area(self.rows + 2, _VALUE)})"
        else:
            check = f"HYDRO_CHECK({','.join(filter(None, (string_literal(name), self._call())))})"
        self._line("label", "check", ("result", f"={check}"))
        if table:
            self._table(f"{name}({self._call()})", len(whole), len(whole[0]))

    def _result(self, output: Output, call: str) -> None:
        unit = printed(output.unit(self._units, alone=False).label)
        name = output.name.replace("_", " ")
        self._line("label", name, ("result", f"={call}"), ("note", unit), ("note", output.help))

    def _table(self, call: str, rows: int, columns: int) -> None:
        """An array formula keeps its size, so the line above it says when the result has outgrown it."""
        more = string_literal("It has more rows than are shown: enter the table again from its first cell.")
        self._line("label", "result", ("result", f'=IFERROR(IF(ROWS({call})>{rows},{more},""),"")'))
        self.cells.append(Cell(self.area(self.rows, _VALUE, rows, columns), "array", f"={call}"))
        self.rows, self.columns = self.rows + rows, max(self.columns, _VALUE + columns)


def _rows(argument: Any) -> Sequence[Sequence[Any]]:
    return argument if isinstance(argument, list | tuple) else [[argument]]


def _plain(content: Any) -> str | float:
    if content is None or isinstance(content, bool):
        return {None: "", True: "yes", False: "no"}[content]
    return content if isinstance(content, str) else float(content)
