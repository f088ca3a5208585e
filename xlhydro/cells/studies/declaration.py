"""What a study gives, and the arguments that choose among it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar

from xlhydro.cells.limits import MAX_TABLE_ROWS
from xlhydro.cells.names import Names
from xlhydro.cells.outputs import Output, Report
from xlhydro.cells.parameters import Choice, Parameter, Quantity
from xlhydro.cells.ranges import Grid, as_grid
from xlhydro.cells.systems import Units
from xlhydro.cells.values import is_blank

RESULTS, VERDICT, CHECKS, CURVES = "results", "verdict", "checks", "curves"
# Every study's first check, which holds the warnings about its arguments.
INPUTS = "Inputs"


@dataclass(frozen=True, eq=False)
class _NameRange(Parameter):
    takes_range: ClassVar[bool] = True

    def read(self, cell: Any, units: Units) -> Grid | None:
        grid = as_grid(self.name, cell)
        if all(map(is_blank, grid.cells)):
            return None
        return Grid([Parameter.read(self.but(default=None), each, units) or "" for each in grid.cells], grid.shape)


class Study(Report):
    """`tables` have columns, and each of `curves` an x and a y. `uses` names the formulas that it is made of."""

    def __init__(
        self,
        *results: Output,
        checks: Sequence[str],
        tables: Mapping[str, Sequence[Output]] | None = None,
        curves: Mapping[str, tuple[Output, Output]],
        uses: str,
    ) -> None:
        super().__init__(*_or_blank(results))
        self.checks = (INPUTS, *checks)
        self.tables = {name: _or_blank(columns) for name, columns in (tables or {}).items()}
        self.curves = curves
        self.uses = uses.split()
        self.inner = tuple(output for group in (*curves.values(), *self.tables.values()) for output in group)

    @property
    def arguments(self) -> tuple[Parameter, ...]:
        parts = Names("part", {it: it for it in (RESULTS, VERDICT, CHECKS, *self.tables, CURVES)})
        return (
            Choice("part", f"What to give: {', '.join(parts)}.", parts, default=RESULTS),
            _NameRange(
                "output",
                "A name, or a range of names, from that part: results, checks, columns or a curve. HYDRO_HELP lists "
                "them. Left out: all of them.",
                default=None,
            ),
            Quantity(
                "rows",
                "Pad a table with blanks to this many rows, to fill an array formula of a fixed size.",
                at_least=1,
                at_most=2 * MAX_TABLE_ROWS + 1000,
                integer=True,
                default=None,
            ),
            Quantity(
                "header_row",
                "The sheet's row that holds the tables' headers, so that messages give the sheet's row numbers.",
                at_least=0,
                at_most=10_000,
                integer=True,
                default=0,
            ),
        )


def _or_blank(outputs: Sequence[Output]) -> tuple[Output, ...]:
    return tuple(replace(output, may_be_blank=True) for output in outputs)
