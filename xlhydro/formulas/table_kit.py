"""The further names that a formula needs if it reads tables or settings, or is a study."""

from xlhydro.cells.settings import Settings, SettingValues
from xlhydro.cells.studies.declaration import Study
from xlhydro.cells.studies.findings import Findings
from xlhydro.cells.tables import Series, Table, TableData
from xlhydro.formulas._consult import at_row, consult, table_for

__all__ = ["Findings", "Series", "SettingValues", "Settings", "Study", "Table", "TableData"]
__all__ += ["at_row", "consult", "table_for"]
