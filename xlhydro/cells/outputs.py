"""What a formula gives, and how its SI values become cells."""

import math
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any

import numpy as np

from xlhydro.cells.dimensions import NUMBER, Dimension, misfit
from xlhydro.cells.names import Names
from xlhydro.cells.parameters import Choice
from xlhydro.cells.systems import RESULT, Units
from xlhydro.cells.units import Unit
from xlhydro.cells.values import NUM, VALUE, CellError, Refusal, Result, ResultCell

NO_ANSWER = CellError(NUM, "these inputs have no finite answer; check their sizes and units")


@dataclass(frozen=True, eq=False)
class Output:
    """One result: a number, text or TRUE/FALSE. NaN is #NUM!, or a blank cell where `may_be_blank`."""

    name: str
    dimension: Dimension = NUMBER
    help: str = ""
    _: KW_ONLY
    also: tuple[str, ...] = ()
    may_be_blank: bool = False
    # Given only by name, so that a released table keeps its size and still has room to spill.
    on_request: bool = False
    # The SI and US units in which a fill-in calculator shows it, where nobody reads the system's own.
    customary: tuple[str, str] | None = None

    def describe(self) -> str:
        return f"{self.help} {self.dimension.describe()}".strip()

    def unit(self, units: Units, *, alone: bool = True) -> Unit:
        """`result=` sets the unit of an output that stands alone, and in a table of those that it fits."""
        result = units.overrides.get(RESULT)
        try:
            # A sheet's "result=mm" is not meant for a Froude number or a name, which cannot be misread.
            if result and ((alone and self.dimension.si) or not misfit(self.dimension, result)):
                return units.named(self.dimension, RESULT)
            return units.of(self)
        except Refusal as refusal:
            raise Refusal(VALUE, f"{self.name} {refusal}") from None

    def vet(self, call: Any) -> None:
        """Refuse a unit that these inputs cannot be given in."""

    def cell(self, value: Any, unit: Unit) -> ResultCell:
        if isinstance(value, np.ndarray | np.bool_ | np.str_):
            value = value.item()
        if isinstance(value, str | bool | CellError):
            return value
        number = math.nan if value is None else unit.from_si(float(value))
        if math.isfinite(number):
            return number
        return "" if self.may_be_blank and math.isnan(number) else NO_ANSWER


class Several:
    """Outputs that a formula returns as a mapping by name; it leaves out those that do not apply."""

    # The columns of further tables.
    inner: tuple[Output, ...] = ()
    # The help on what is given when `output` picks nothing.
    left_out: str

    def __init__(self, *outputs: Output) -> None:
        self.outputs = outputs

    @property
    def output(self) -> Choice:
        names = Names("output", {output.name: output for output in self.outputs})
        listed = f"One result by name: {', '.join(names)}."
        if len(listed) + len(self.left_out) > 240:
            listed = f"One result by name, such as {self.outputs[0].name}; HYDRO_HELP lists them."
        return Choice("output", f"{listed} {self.left_out}", names, default=None)

    def present(self, values: Mapping[str, Any], units: Units) -> list[tuple[Output, Any, Unit]]:
        return [
            (output, values[output.name], output.unit(units, alone=False))
            for output in self.outputs
            if output.name in values and not output.on_request
        ]


class Report(Several):
    """Several single results: a table of name, value and unit, or the one that `output` picks."""

    left_out = "Left out: a table of them all."

    def table(self, values: Mapping[str, Any], units: Units) -> Result:
        return [[each.name, each.cell(value, unit), unit.label] for each, value, unit in self.present(values, units)]


class Rows(Several):
    """Columns of equal length: a table with a header row, or the bare column that `output` picks."""

    left_out = "Left out: the whole table."

    def table(self, values: Mapping[str, Any], units: Units) -> Result:
        present = self.present(values, units)
        columns = [[unit.heading(each.name), *column_cells(each, value, unit)] for each, value, unit in present]
        return [list(row) for row in zip(*columns, strict=True)]


def column_cells(output: Output, values: Any, unit: Unit) -> list[ResultCell]:
    if isinstance(values, np.ndarray) and values.dtype.kind == "f":
        numbers = unit.from_si(values)
        cells = numbers.tolist()
        for row in np.flatnonzero(~np.isfinite(numbers)).tolist():
            cells[row] = output.cell(values[row], unit)
        return cells
    return [output.cell(value, unit) for value in (values.tolist() if isinstance(values, np.ndarray) else values)]


def column(name: str, dimension: Dimension = NUMBER, help: str = "", *also: str) -> Output:
    """A column of a table of results, in which a row may have no value."""
    return Output(name, dimension, help, also=also, may_be_blank=True)


def on_request(*outputs: Output) -> tuple[Output, ...]:
    return tuple(replace(output, on_request=True) for output in outputs)
