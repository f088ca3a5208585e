"""What a study gives, the arguments that choose among it, and the findings that its body fills in as it goes."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any, ClassVar, NamedTuple

import numpy as np

from xlhydro.cells.call import OK, Call, verdict
from xlhydro.cells.names import Names
from xlhydro.cells.outputs import Output, Report
from xlhydro.cells.parameters import Choice, Parameter, Quantity
from xlhydro.cells.ranges import Grid, as_grid
from xlhydro.cells.systems import Units
from xlhydro.cells.tables import BadCell
from xlhydro.cells.values import MAX_TABLE_ROWS, CellError, Refusal, is_blank
from xlhydro.problems import HydraulicError

RESULTS, VERDICT, CHECKS, CURVES = "results", "verdict", "checks", "curves"
# Every study's first check, which holds the warnings about its arguments.
INPUTS = "Inputs"

_OUTPUT = (
    "A name, or a range of names, from that part: results, checks, columns or a curve. HYDRO_HELP lists them. "
    "Left out: all of them."
)
_ROWS = "Pad a table with blanks to this many rows, to fill an array formula of a fixed size."
_HEADER_ROW = "The sheet's row that holds the tables' headers, so that messages give the sheet's row numbers."
NOT_CHECKED, NOT_NEEDED = "Not checked", "Does not apply"
NO_RESULTS, NOT_OK, ALL_OK = "No results.", "Not OK.", "OK: every check passes"
_QUOTED_OR_JOINED = re.compile(r'("[^"]*")|(?<=[a-z])_(?=[a-z])')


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
        part = Choice("part", f"What to give: {', '.join(parts)}.", parts, default=RESULTS)
        output = _NameRange("output", _OUTPUT, default=None)
        rows = Quantity("rows", _ROWS, at_least=1, at_most=2 * MAX_TABLE_ROWS + 1000, integer=True, default=None)
        return part, output, rows, rows.but(name="header_row", help=_HEADER_ROW, at_least=0, at_most=10_000, default=0)


def _or_blank(outputs: Sequence[Output]) -> tuple[Output, ...]:
    return tuple(replace(output, may_be_blank=True) for output in outputs)


class Curve(NamedTuple):
    x: Any
    y: Any
    labels: Any  # a text for each point


class Findings:
    """A Refusal from the body withholds all but the curves drawn so far. A check that it never reached is not OK."""

    def __init__(self, study: Study, named: Mapping[str, Parameter | Output], units: Units) -> None:
        self._study = study
        # For refusals, and for warnings about the inputs.
        self.call = Call(named, {}, units, checking=True)
        # For working whose warnings are not wanted, such as the far ends of a curve.
        self.quiet = Call(named, {}, units, checking=False)
        self._calls: dict[str, Call] = {INPUTS: self.call}
        self._skipped: set[str] = set()
        self.refusal: CellError | None = None
        # Faults in the tables' cells. Each leaves standing the results that do not need its column.
        self.bad_cells: list[CellError] = []
        # In SI. A result that does not apply is left out, and a NaN in a table is a blank.
        self.results: dict[str, Any] = {}
        self.tables: dict[str, Mapping[str, Any]] = {}
        self.curves: dict[str, Curve] = {}

    def check(self, title: str) -> Call:
        """The Call whose warnings are this check's reasons. With none, the check reads OK."""
        if title not in self._calls:
            self._calls[title] = Call(self.call.named, {}, self.call.units, checking=True, steps=self.call.steps)
        return self._calls[title]

    def skip(self, *titles: str) -> None:
        self._skipped.update(titles)

    @contextmanager
    def attempt(self, title: str) -> Iterator[Call]:
        """Work that the rest can do without: a refusal ends only this, and is that check's reason."""
        call = self.check(title)
        try:
            yield call
        except (Refusal, BadCell, HydraulicError) as refusal:
            call.warnings[0] = [str(refusal)]

    def unfinished(self, title: str) -> None:
        """Marks a check that could be made only in part. It may fail, but it cannot pass."""
        if self.passes(title):
            del self._calls[title]

    def report_bad_cells(self) -> None:
        """Names each bad cell once: in the first check that needed it, or else under Inputs."""
        for why in reversed(dict.fromkeys(error.why for error in self.bad_cells)):
            titles = [title for title, call in self._calls.items() if why in call.warnings.get(0, ())]
            for title in titles[1:]:
                del self._calls[title]
                self._skipped.discard(title)
            if not titles:
                self.call.warnings.setdefault(0, []).insert(0, why)

    def passes(self, title: str) -> bool:
        return self.reading(title) == OK

    def draw(self, name: str, x: Any, y: Any, labels: Sequence[str] | str = "") -> None:
        """Points that lack a coordinate are left out."""
        x, y, texts = np.broadcast_arrays(np.array(x, float, ndmin=1), np.array(y, float), np.array(labels, object))
        kept = np.isfinite(x) & np.isfinite(y)
        self.curves[name] = Curve(x[kept], y[kept], texts[kept])

    def reading(self, title: str) -> str:
        if self.refusal is None and title in self._calls:
            return _in_plain_words(verdict("", self._calls[title].warnings.get(0, ())))
        return NOT_NEEDED if self.refusal is None and title in self._skipped else NOT_CHECKED

    def failing(self) -> list[str]:
        """Each check that does not pass, with its reason. Those that were not made come last."""
        readings = {title: self.reading(title) for title in self._study.checks}
        titles = [title for title, reading in readings.items() if reading not in (OK, NOT_NEEDED)]
        made = [title for title in titles if readings[title] != NOT_CHECKED]
        return [f"{title}: {readings[title]}" for title in made or titles]

    def verdict(self) -> str:
        if self.refusal:
            return f"{NO_RESULTS} {_in_plain_words(self.refusal.why)}"
        first, *others = self.failing() or [""]
        more = f" ({len(others)} more under Checks)" if others else ""
        return f"{NOT_OK} {first}{more}" if first else ALL_OK


def _in_plain_words(text: str) -> str:
    """A sentence for a printed sheet, where zero_head is two words."""
    text = _QUOTED_OR_JOINED.sub(lambda found: found[1] or " ", text)
    return text[0].upper() + text[1:] if re.match(r"[a-z]{3}|an? |no |a[st] |i[nt] ", text) else text
