"""The cells of a calculated workbook that have a value with a warning."""

from xlhydro import formulas
from xlhydro.cells.studies.declaration import Study
from xlhydro.cells.values import CellError
from xlhydro.hosts.embedded.calculation import Calculation, cell_at
from xlhydro.hosts.embedded.engine import as_rows
from xlhydro.hosts.embedded.trace import retrace
from xlhydro.xlsx.addresses import Area


def find_warnings(calculation: Calculation) -> list[tuple[Area, str]]:
    """Each cell and its warning, sheet by sheet. A study's failing checks are given once for all its cells."""
    sheets = sorted(calculation.around.book.sheets, key=lambda sheet: sheet.hidden)
    cells = (cell_at(sheet.name, position) for sheet in sheets for position in sorted(sheet.formulas))
    ours = [cell for cell in cells if cell in calculation.calling_ours and cell not in calculation.faults]
    found, said = [], set()
    for anchor, (tracer, result) in retrace(calculation.around, ours).items():
        area = calculation.around.sheet(anchor.sheet).formulas[anchor.top, anchor.left].area or anchor
        rows = as_rows(result)
        unseen = [cell for line in rows[area.height :] for cell in line if cell not in ("", None)]
        if unseen and area.height > 1 and not any(isinstance(cell, CellError) for cell in unseen):
            found.append((anchor, f"it shows {area.height:,} of {len(rows):,} rows; clear it and enter it again"))
        for name, (row, column), why in tracer.warnings(result):
            is_study = isinstance(formulas.catalogue()[name].result, Study)
            if row < area.height and column < area.width and not (is_study and (name, why) in said):
                found.append((cell_at(anchor.sheet, (anchor.top + row, anchor.left + column)), why))
                said.add((name, why))
    return list(dict.fromkeys(found))
