"""The cells of a calculated workbook that fail or have a warning, each with its reason."""

from collections.abc import Mapping
from typing import NamedTuple

from xlhydro import formulas
from xlhydro.cells.studies.declaration import Study
from xlhydro.cells.values import GAP, Cell, CellError
from xlhydro.hosts.embedded.calculation import Calculation
from xlhydro.hosts.embedded.engine import SPILL, element
from xlhydro.hosts.embedded.trace import DELIBERATE, retrace, typed_error
from xlhydro.xlsx.addresses import Area, Position, cell_at

_BLOCKED = "the result needs more cells than are free; clear those below and to the right"
_UNKNOWN = "the cause could not be traced; open the workbook and use HYDRO_WHY"


class Failure(NamedTuple):
    sheet: str
    cell: str
    error: CellError
    place: str  # the sheet and cell, as a formula would refer to them


def find_failures(calculation: Calculation, calculated: Mapping[str, Mapping[Position, Cell]]) -> list[Failure]:
    """Cells whose error starts in them come first.

    A #N/A that NA() made, or that is a gap in a chart, is left out.
    """
    around, faults = calculation.around, calculation.faults
    errors = {
        cell_at(sheet, at): error
        for sheet, cells in calculated.items()
        for at, error in sorted((at, it) for at, it in cells.items() if isinstance(it, CellError))
    }
    failing = {cell: error for cell, error in errors.items() if error != GAP} | faults
    anchors = {cell: cell_at(cell.sheet, around.anchor(cell.sheet, cell.corner) or cell.corner) for cell in errors}
    unexplained = (anchor for cell, anchor in anchors.items() if not errors[cell].why and anchor not in faults)
    traced = retrace(around, dict.fromkeys(unexplained))

    def step(cell: Area, shown: CellError) -> tuple[str, Area | None]:
        """The reason in a cell, and the cell that it takes its error from."""
        if cell not in errors:
            return faults[cell].why if cell in faults else typed_error(shown), None
        anchor = anchors[cell]
        if why := faults.get(anchor, errors[cell]).why:
            return why, None
        again = element(traced[anchor][1], cell.top - anchor.top, cell.left - anchor.left) if anchor in traced else None
        if not isinstance(again, CellError) or again.code != shown.code:
            return _BLOCKED if shown.code == SPILL else _UNKNOWN, None
        return again.why, traced[anchor][0].sources.get(again.why)

    # For each cell, that in which its error starts, and the reason there.
    origins: dict[Area, tuple[Area, str]] = {}
    for cell, shown in failing.items():
        path: set[Area] = set()
        while cell not in origins:
            path.add(cell)
            why, source = step(cell, shown)
            if source is None or source in path:
                origins[cell] = cell, why
            else:
                cell = source
        origins |= dict.fromkeys(path, origins[cell])
    failures = []
    for cell in sorted(failing, key=lambda it: origins[it][0] != it):
        origin, why = origins[cell]
        if why != DELIBERATE:
            error = CellError(failing[cell].code, why if origin == cell else f"from {origin}: {why}")
            failures.append(Failure(cell.sheet, cell.address, error, str(cell)))
    return failures


def find_warnings(calculation: Calculation) -> list[tuple[Area, str]]:
    """Each cell and its warning, sheet by sheet. A study's failing checks are given once for all its cells."""
    sheets = sorted(calculation.around.book.sheets, key=lambda sheet: sheet.hidden)
    cells = (cell_at(sheet.name, position) for sheet in sheets for position in sorted(sheet.formulas))
    ours = [cell for cell in cells if cell in calculation.calling_ours and cell not in calculation.faults]
    found, said = [], set()
    for anchor, (tracer, rows) in retrace(calculation.around, ours).items():
        area = calculation.around.sheet(anchor.sheet).formulas[anchor.corner].area or anchor
        unseen = [cell for line in rows[area.height :] for cell in line if cell not in ("", None)]
        if unseen and area.height > 1 and not any(isinstance(cell, CellError) for cell in unseen):
            found.append((anchor, f"it shows {area.height:,} of {len(rows):,} rows; clear it and enter it again"))
        for name, (row, column), why in tracer.warnings(rows):
            is_study = isinstance(formulas.catalogue()[name].result, Study)
            if row < area.height and column < area.width and not (is_study and (name, why) in said):
                found.append((cell_at(anchor.sheet, (anchor.top + row, anchor.left + column)), why))
                said.add((name, why))
    return list(dict.fromkeys(found))
