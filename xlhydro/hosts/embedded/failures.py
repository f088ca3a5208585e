"""The cells of a calculated workbook that fail, each with its reason."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from xlhydro.cells.values import GAP, Cell, CellError
from xlhydro.hosts.embedded.calculation import Calculation, cell_at
from xlhydro.hosts.embedded.engine import SPILL, Rows, element
from xlhydro.hosts.embedded.trace import DELIBERATE, Tracer, retrace, typed_error
from xlhydro.xlsx.addresses import Area, Position

_BLOCKED = "the result needs more cells than are free; clear those below and to the right"
_UNKNOWN = "the cause could not be traced; open the workbook and use HYDRO_WHY"


@dataclass(frozen=True, slots=True)
class Failure:
    sheet: str
    cell: str
    error: CellError
    place: str  # the sheet and cell, as a formula would refer to them


def find_failures(calculation: Calculation, calculated: Mapping[str, Mapping[Position, Cell]]) -> list[Failure]:
    """Cells whose error starts in them come first.

    A #N/A that NA() made, or that is a gap in a chart, is left out.
    """
    reasons = _Reasons(calculation, calculated)
    failing = {
        cell_at(sheet.name, position): value
        for sheet in calculation.around.book.sheets
        for position, value in _errors_in(calculated[sheet.name])
        if value != GAP
    }
    reasons.trace(failing)
    own: list[Failure] = []
    passed_on: list[Failure] = []
    for cell, shown in (failing | calculation.faults).items():
        origin, why = reasons.origin(cell, shown)
        if why != DELIBERATE:
            error = CellError(shown.code, why if origin == cell else f"from {origin}: {why}")
            (own if origin == cell else passed_on).append(Failure(cell.sheet, cell.address, error, str(cell)))
    return own + passed_on


def _errors_in(cells: Mapping[Position, Cell]) -> list[tuple[Position, CellError]]:
    return sorted((position, value) for position, value in cells.items() if isinstance(value, CellError))


class _Reasons:
    def __init__(self, calculation: Calculation, calculated: Mapping[str, Mapping[Position, Cell]]) -> None:
        self._calculation, self._calculated = calculation, calculated
        self._around = calculation.around
        self._traced: dict[Area, tuple[Tracer, Rows] | None] = {}
        self._origins: dict[Area, tuple[Area, str]] = {}

    def _anchor(self, cell: Area) -> Area:
        position = cell.top, cell.left
        return cell_at(cell.sheet, self._around.anchors[cell.sheet].of(position) or position)

    def trace(self, cells: Iterable[Area]) -> None:
        wanted = [anchor for anchor in dict.fromkeys(map(self._anchor, cells)) if anchor not in self._traced]
        self._traced |= dict.fromkeys(wanted)
        self._traced |= retrace(self._around, (anchor for anchor in wanted if anchor not in self._calculation.faults))

    def origin(self, cell: Area, shown: CellError) -> tuple[Area, str]:
        """The cell where an error starts, and the reason there."""
        path: dict[Area, None] = {}
        while cell not in self._origins:
            path[cell] = None
            why, source = self._step(cell, shown)
            if source is None or source in path:
                self._origins[cell] = cell, why
            else:
                cell = source
        self._origins.update(dict.fromkeys(path, self._origins[cell]))
        return self._origins[cell]

    def _step(self, cell: Area, shown: CellError) -> tuple[str, Area | None]:
        anchor = self._anchor(cell)
        if fault := self._calculation.faults.get(anchor):
            return fault.why, None
        if (anchor.top, anchor.left) not in self._around.sheet(cell.sheet).formulas:
            return typed_error(shown), None
        value = self._calculated[cell.sheet].get((cell.top, cell.left))
        if isinstance(value, CellError) and value.why:
            return value.why, None
        if anchor not in self._traced:
            self.trace([anchor])
        traced = self._traced[anchor]
        again = element(traced[1], cell.top - anchor.top, cell.left - anchor.left) if traced else None
        if not traced or not isinstance(again, CellError) or again.code != shown.code:
            return _BLOCKED if shown.code == SPILL else _UNKNOWN, None
        return again.why, traced[0].sources.get(again.why)
