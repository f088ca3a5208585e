"""Which of a header row's columns is which, and what is asked where that is not clear."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from xlhydro.cells import dimensions as dim
from xlhydro.cells.headers import HeaderError, Heading, match_headers
from xlhydro.cells.names import name_key
from xlhydro.cells.quantities import is_bare_number, starts_with_number
from xlhydro.cells.wording import either, quoted
from xlhydro.importers.grids import Grid, cell_at, numbers_in
from xlhydro.importers.hints import MOST_OFFERED, UNUSED, Hints, Question
from xlhydro.importers.wanted import StandIn, WantedColumn, WantedTable, as_parameter, is_unit
from xlhydro.problems import UserError

BRACKETS = re.compile(r"[(\[]([^()\[\]]+)[)\]]\s*$")
_AGREEMENT = 0.02
_ZONE = re.compile(r"\W*(utc|gmt)\b.*", re.IGNORECASE)
_MOMENT = re.compile(r"\d:\d\d|\d([-/.])\w{1,9}\1\d|\d ?[a-z]{3,9} ?\d\d", re.IGNORECASE)
_USUAL_UNITS = {
    dim.LENGTH: ("m", "ft", "cm", "mm", "in", "km", "mi"),
    dim.FLOW: ("m³/s", "L/s", "m³/h", "L/min", "ML/d", "cfs", "gpm", "mgd"),
    dim.VELOCITY: ("m/s", "ft/s", "cm/s", "mm/h"),
    dim.PRESSURE: ("bar", "kPa", "MPa", "psi"),
    dim.VOLUME: ("L", "m³", "mL", "gal", "ft³", "ac-ft"),
    dim.AREA: ("ha", "ac", "m²", "ft²"),
    dim.TIME: ("s", "min", "h"),
}


@dataclass(frozen=True)
class Layout:
    grid: Grid
    table: WantedTable
    hints: Hints
    header_line: int  # the data start after it
    headers: Sequence[str]  # with any unit from the row below, or from the cells
    own_headers: Sequence[str]  # as the file has them
    headings: Mapping[str, Heading] = field(default_factory=dict)  # of wanted columns and their sources
    clock: Heading | None = None  # times of day beside the dates; its unit is h for bare hours

    def stand_ins(self, column: WantedColumn) -> list[StandIn]:
        return [each for each in column.stand_ins if all(it.key in self.headings for it in each.sources)]

    def has(self, column: WantedColumn) -> bool:
        return column.key in self.headings or any(each.sources for each in self.stand_ins(column))

    def is_complete(self) -> bool:
        named = all(key in self.headings for key, header in self.hints.columns.items() if header != UNUSED)
        return bool(self.headings) and all(map(self.has, self.table.required())) and named

    @property
    def fit(self) -> tuple[int, int]:
        """The table that needs most is the closest fit: gaugings also hold all that a logger's record does."""
        return sum(map(self.has, self.table.columns)), len(self.table.required())

    @cached_property
    def below(self) -> list[tuple[int, list[str]]]:
        """The first rows under the header, each with its line."""
        return [(line, cells) for line, cells in self.grid.opening if line > self.header_line]

    def first_figures(self) -> Sequence[str]:
        return next((cells for _, cells in self.below if any(map(starts_with_number, cells))), [])

    def columns(self) -> list[WantedColumn]:
        return [column for column in self.table.with_sources() if column.key in self.headings]


def matched(layout: Layout) -> Layout:
    """The layout with its headings. Raises UserError, and a Question where an answer would settle it."""
    layout, headers = _with_kind_of_time(layout)
    every, told = layout.table.with_sources(), layout.hints.columns
    found, clock = {}, None
    for column in every:
        if column.key in told and (at := _position(layout, told[column.key])) is not None:
            found[column.key] = _chosen(layout, column, at)
    free = _without(headers, found)
    keys = [name_key(_ZONE.sub("", BRACKETS.sub("", text))) for text in free]
    dated = next((column.key for column in every if column.kind == "date" and column.key not in told), None)
    if dated and "date" in keys and {"time", "hour"} & set(keys):
        day, time = keys.index("date"), keys.index("time" if "time" in keys else "hour")
        found[dated] = Heading(day, free[day], None)
        clock = Heading(time, layout.own_headers[time], "h" if keys[time] == "hour" else None)
        free[day] = free[time] = ""
    unsettled = [column for column in layout.table.columns if column.key not in (*found, *told)]
    for first_claim in (True, False):
        if not first_claim:
            found |= _match(layout, _without(free, found), unsettled)
        for column in layout.table.columns:
            for stand_in in (each for each in column.stand_ins if each.first_claim == first_claim):
                needed = stand_in.essential or (column.required and column.key not in found and not first_claim)
                found |= _sources(layout, _without(free, found), stand_in, found, needed=needed)
    own = {key: it._replace(text=layout.own_headers[it.position] or it.text) for key, it in found.items()}
    return replace(layout, headings={it.key: own[it.key] for it in every if it.key in own}, clock=clock)


def _with_kind_of_time(layout: Layout) -> tuple[Layout, Sequence[str]]:
    """A column of elapsed time is wanted as dates where the file has no numbers for it. The headers to match follow."""
    column = next((it for it in layout.table.columns if it.elapsed), None)
    if column is None:
        return layout, layout.headers
    has_date = "date" in map(name_key, layout.headers)
    clocks = [_clock_header(layout, at) if has_date else "" for at in range(len(layout.headers))]
    # A header may be only the unit.
    units = [it for it in layout.headers if len(it) > 2 and is_unit(it) and dim.dimension_of(it) is dim.TIME]
    headers = [f"Elapsed ({it})" if [it] == units and not any(clocks) else it for it in layout.headers]
    headers = [clock or it for clock, it in zip(clocks, headers, strict=True)]
    rows = [cells for _, cells in layout.below if numbers_in(cells)][:20]
    counts = [sum(bool(_MOMENT.search(cell_at(cells, at, ""))) for cells in rows) for at in range(len(headers))]
    moments = [at for at, count in enumerate(counts) if count * 2 > len(rows) or clocks[at]]
    others = ["" if at in moments else text for at, text in enumerate(headers)]
    if column.key in layout.hints.columns:
        dated = _position(layout, layout.hints.columns[column.key]) in moments
    else:
        dated = bool(moments) and not _match(layout, others, [replace(column, kind="number")])
    columns = [replace(it, kind="date" if dated else "number") if it.elapsed else it for it in layout.table.columns]
    return replace(layout, table=layout.table._replace(columns=columns)), headers if dated else others


def _clock_header(layout: Layout, at: int) -> str:
    """Returns "Hour" or "Time" for numbers beside a date that are times of day, like 23 or 0915, and not elapsed."""
    header = name_key(layout.headers[at])
    cells = [cell_at(cells, at, "").replace(",", ".") for _, cells in layout.below]
    cells = [cell for cell in cells if re.fullmatch(r"\d{1,4}(\.\d+)?", cell)]
    numbers = np.array(cells, float)
    steps = np.diff(numbers)
    if re.fullmatch("(time)?(h|hrs?|hours?)", header):
        passes_midnight = np.any((steps + 24 > 0) & (steps + 24 <= steps.max(initial=1))) and numbers.max() <= 24
        return "Hour" if header in ("hour", "hr") or passes_midnight else ""
    if header not in ("time", "timehhmm") or not all(re.fullmatch(r"[012]\d[0-5]\d", it.zfill(4)) for it in cells):
        return ""
    # A workbook drops the leading zeros. Elapsed time starts from zero, and has no even step from 945 to 1000.
    starts_late = len(cells) > 1 and numbers[0] >= max(100, 2 * steps[0])
    is_even = len(set(np.diff(numbers // 100 * 60 + numbers % 100) % 1440)) == 1 < len(set(steps))
    is_likely = (starts_late or is_even or not layout.below) and not layout.hints.gives_unit("time")
    return "Time" if header == "timehhmm" or set(map(len, cells)) == {4} or is_likely else ""


def _without(headers: Sequence[str], found: Mapping[str, Heading]) -> list[str]:
    taken = {heading.position for heading in found.values()}
    return ["" if at in taken else text for at, text in enumerate(headers)]


def _sources(
    layout: Layout, free: Sequence[str], stand_in: StandIn, found: Mapping[str, Heading], *, needed: bool
) -> dict[str, Heading]:
    """All of them or none. A fault in them counts only where they are needed."""
    try:
        sources = _match(layout, free, [it for it in stand_in.sources if it.key not in found])
        if any(it.key not in found and it.key not in sources for it in stand_in.sources):
            return {}
        extras = [it for it in stand_in.extras if it.key not in found]
        return sources | _match(layout, _without(free, sources), extras)
    except UserError:
        if needed:
            raise
        return {}


def _match(layout: Layout, headers: Sequence[str], columns: Sequence[WantedColumn]) -> dict[str, Heading]:
    hints = layout.hints
    try:
        return match_headers(headers, [as_parameter(it) for it in columns if hints.columns.get(it.key) != UNUSED])
    except HeaderError as error:
        column = next(it for it in columns if it.key == error.column)
        (first, *rivals), why = error.headings, str(error)
    if rivals and all(_agree(layout, first, it) for it in rivals):
        return _match(layout, _without(headers, {str(it): it for it in rivals}), columns)
    if rivals:
        positions = [it.position for it in (first, *rivals)]
        both = " and ".join(quoted(layout.own_headers[at]) for at in positions[:2])
        option = f"say which with {either(f'--column {column.key}={at + 1}' for at in positions[:2])}"
        raise Question(f"it has two columns for {column.key}, {both}", option, *which_column(layout, column, positions))
    if is_unit(first.unit or "") and not hints.gives_unit(column.key):
        raise UserError(f"it {why}")
    if not hints.gives_unit("si", "us", column.key, *column.synonyms):
        raise which_unit(f"it has a column {quoted(first.text)} whose unit is not known", column, first.position)
    # "Stage (m above datum)" can be used once the user has said what its unit is.
    plain = re.sub(rf"[(\[] *{re.escape(first.unit or '')} *[)\]]", "", first.text)
    return _match(layout, [plain if at == first.position else it for at, it in enumerate(headers)], columns)


def _agree(layout: Layout, first: Heading, second: Heading) -> bool:
    """Whether two columns are one quantity in two units, or a volume by two methods."""
    if not (first.unit and second.unit) or (
        first.unit == second.unit and dim.dimension_of(first.unit) is not dim.VOLUME
    ):
        return False
    rows = ([cell_at(cells, it.position, "") for it in (first, second)] for _, cells in layout.grid.opening)
    try:
        sizes = [dim.dimension_of(unit).unit(unit).to_si(1.0) for unit in (first.unit, second.unit)]
        ours, theirs = (np.array([pair for pair in rows if all(map(is_bare_number, pair))], float) * sizes).T
    except ValueError:
        return False
    return bool(abs(ours - theirs).max() < _AGREEMENT * np.ptp(ours))


def _position(layout: Layout, wanted: str) -> int | None:
    if wanted.isdecimal():
        return int(wanted) - 1 if 0 < int(wanted) <= len(layout.headers) else None
    for spell in (str.casefold, name_key, lambda text: name_key(BRACKETS.sub("", text))):
        for headers in (layout.own_headers, layout.headers):
            spellings = [spell(header) for header in headers]
            if spell(wanted) and spellings.count(spell(wanted)) == 1:
                return spellings.index(spell(wanted))
    return None


def _chosen(layout: Layout, column: WantedColumn, at: int) -> Heading:
    """A column that the user named, with any unit that its header ends in."""
    text = layout.headers[at]
    column = replace(column, shares_name=False)
    alone = [text if position == at else "" for position in range(len(layout.headers))]
    stems = [text[: gap.start()] for gap in re.finditer(r"[ _,/(\[]", text)]
    for name in filter(name_key, [*stems, text]):
        if found := _match(layout, alone, [replace(column, synonyms=(*column.synonyms, name))]):
            return found[column.key]
    return Heading(at, text or f"column {at + 1}", None)


def which_column(layout: Layout, column: WantedColumn, positions: Sequence[int]) -> tuple[str, dict[str, Any]]:
    """What a dialog asks, and its choices."""
    figures, choices = layout.first_figures(), {}
    for at in positions[:MOST_OFFERED]:
        header = f": {layout.own_headers[at][:50]}" if layout.own_headers[at] else ""
        sample = f" = {figures[at][:24]} ..." if cell_at(figures, at) else ""
        choices[f"Column {at + 1}{header}{sample}"] = {"columns": {column.key: str(at + 1)}}
    return f"Which column holds the {column.title.lower()}?", choices


def which_unit(fault: str, column: WantedColumn, position: int) -> Question:
    usual = _USUAL_UNITS.get(dim.dimension_of(column.unit), ()) if is_unit(column.unit) else ()
    choices: dict[str, Any] = {
        it or "It has none": {"units": f"{column.key}={it or '-'}"} for it in (column.unit, *usual)
    }
    option = f'say which, like --data-units "{column.key}={column.unit or "-"}"'
    if other := column.confused_with:
        option += f", or if it is {other}, --column {other}={position + 1}"
        choices[f"It has none, as it is {other}"] = {"columns": {other: str(position + 1)}}
    if not column.required:
        option += f", or leave it out with --column {column.key}={UNUSED}"
        choices["Leave that column out"] = {"columns": {column.key: UNUSED}}
    return Question(fault, option, "Which unit is it in?", choices)
