"""Reading a grid by the declaration of its format."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import zip_longest

from xlhydro.cells.headers import meaning
from xlhydro.cells.quantities import is_bare_number
from xlhydro.cells.wording import plural, quoted
from xlhydro.importers.formats import FORMATS, Format
from xlhydro.importers.grids import Grid, Known, Row, as_header, cell_at, numbers_in
from xlhydro.importers.hints import Hints, which_series
from xlhydro.importers.rainfall import as_rainfall
from xlhydro.importers.wanted import is_unit
from xlhydro.problems import UserError


@cache
def _pattern(text: str) -> re.Pattern[str]:
    """An empty one finds nothing."""
    return re.compile(text.replace("_", "[_ ]") or "(?!)", re.IGNORECASE | re.MULTILINE)


def recognised(grid: Grid, hints: Hints) -> Grid:
    """With only its rows of data under the header, if its format is a known one."""
    grid = _with_units_from_columns(grid)
    for at, (_, cells) in enumerate([] if grid.known else grid.opening):
        for known in FORMATS:
            if _heads(known, cells):
                return _Export(grid, known, at).read(hints.only)
    return grid if grid.known else as_rainfall(grid, hints) or _upright(grid)


def _upright(grid: Grid) -> Grid:
    """A pump catalogue prints each quantity as a row, with its header at the left."""
    rows = [cells for _, cells in grid.opening if sum(map(bool, cells)) > 1]
    has_side_headers = all(numbers_in(cells[2:]) and not is_bare_number(cells[0]) for cells in rows)
    if grid.header_row is not None or len(rows) < 2 or not has_side_headers:
        return grid
    columns = list(enumerate(zip_longest(*rows), 1))
    return replace(grid, rows=columns.__iter__, row_word="column") if len(columns) > len(rows) + 1 else grid


def _with_units_from_columns(grid: Grid) -> Grid:
    """Each number gains the unit from its row of "Stage units", or of a plain "Units" to its right."""
    if grid.known or grid.header_row is None:
        return grid
    header_line, headers = grid.opening[grid.header_row]
    said = [meaning(header) for header in headers]
    pairs = [
        (at, source)
        for source, words in enumerate(said)
        for at, others in enumerate(said if "unit" in words else ())
        if "unit" not in others and (at == source - 1 if words == {"unit"} else words - {"unit"} <= others)
    ]

    def rows() -> Iterator[Row]:
        for line, given in grid.rows():
            cells = list(given)
            for at, source in pairs if line > header_line else ():
                if max(at, source) < len(cells) and is_bare_number(cells[at]) and is_unit(as_header(cells[source])):
                    cells[at] = f"{as_header(cells[at])} {as_header(cells[source])}"
            yield line, cells

    return replace(grid, rows=rows) if pairs else grid


def _heads(known: Format, cells: Sequence[str]) -> bool:
    def has(header: str) -> bool:
        return any(map(_pattern(header).fullmatch, cells))

    return len(cells) > 1 and all(map(has, known.headers)) and not has(known.without)


class _Export:
    def __init__(self, grid: Grid, known: Format, at: int) -> None:
        self._grid, self._format, self._above = grid, known, grid.opening[:at]
        self._line, self._headers = grid.opening[at]
        self._units: Sequence[str] = []
        if known.units_row and at + 1 < len(grid.opening):
            self._line, self._units = grid.opening[at + 1]

    def read(self, only: str | None) -> Grid:
        known, blocks = self._format, self._blocks()
        is_mixed = any(known.only)
        if not blocks:
            advice = known.lacking or "export it again"
            raise UserError(f"it is {known.name} with no {'levels' if is_mixed else 'readings'}; {advice}")
        name = next(iter(blocks))
        if len(blocks) > 1 or (only and name):
            name = which_series("series", list(blocks), only) or ""
        self._headers, rows = blocks[name]
        above = "\n".join(" ".join(cells).strip() for _, cells in self._above)
        plain = [self._plain(position, above) for position in range(len(self._headers))]
        total = "".join(_pattern(known.total_flow).findall(above)[:1])
        notes = [*([f"Took only {name}"] if len(blocks) > 1 else []), *self._warnings(rows), *known.notes]
        about = Known(known.name, known.tables, self._line, self._headers, plain, notes, known.lacking, total, is_mixed)
        return replace(self._grid, rows=[*self._above, *self._tidied(rows, plain)].__iter__, known=about)

    def _blocks(self) -> dict[str, tuple[list[str], list[Row]]]:
        """Each series, with the header that it stands under: an agency gives each station its own."""
        known, headers = self._format, self._headers
        blocks: dict[str, tuple[list[str], list[Row]]] = {}
        naming, choosing = self._columns(known.series), self._columns(known.only[0])
        name = ""
        for line, cells in self._grid.rows():
            texts = [cell.strip() if type(cell) is str else as_header(cell) for cell in cells]
            if line <= self._line or not any(texts) or texts[0].startswith("#"):
                continue
            if _pattern(known.not_data).search("|".join(texts)):
                continue
            if known.series and _heads(known, texts):
                self._headers = headers = texts
                naming = self._columns(known.series)
            elif not any(known.only) or _pattern(known.only[1]).fullmatch(_text_of(texts, choosing)):
                # A total or a remark has neither a station's number nor a full row, and starts no series.
                own = _text_of(texts, naming)
                name = own if re.search(r"\d", own) or (own and sum(map(bool, texts)) * 2 > len(headers)) else name
                blocks.setdefault(name, (headers, []))[1].append((line, cells))
        return {name: block for name, block in blocks.items() if name or len(blocks) == 1}

    def _columns(self, pattern: str) -> list[int]:
        return [at for at, header in enumerate(self._headers) if _pattern(pattern).fullmatch(header)]

    def _plain(self, position: int, above: str) -> str:
        header, unit = self._headers[position], _text_of(self._units, [position]).strip("()")
        for theirs, ours in self._format.columns.items():
            if match := _pattern(theirs).fullmatch(header):
                stated = _pattern(self._format.unit_above.replace("{header}", re.escape(header))).search(above)
                ours = re.sub(r"\(.+\)", "({unit})", ours) if stated else ours
                unit = unit or match.groupdict().get("unit") or (stated["unit"] if stated else "")
                return ours.format(unit=unit).removesuffix(" ()")
        return f"{header} ({unit})" if unit else header

    def _warnings(self, rows: list[Row]) -> Iterator[str]:
        column, poor = self._format.poor_mark
        where = self._columns(column)
        for mark, count in Counter(_text_of(cells, where) for _, cells in rows if where).items():
            if _pattern(poor).fullmatch(mark):
                yield f"Took {plural(count, 'row')} that it marks as {quoted(mark)} like the others"

    def _tidied(self, rows: list[Row], plain: list[str]) -> Iterator[Row]:
        gaps, zone = self._format.gaps, self._columns(self._format.zone)
        at = plain.index("Date time") if zone and "Date time" in plain else None
        for line, given in rows:
            cells = [None if as_header(cell) in gaps else cell for cell in given] if gaps else list(given)
            if at is not None and ":" in str(cell_at(cells, at)):
                cells[at] = f"{cells[at]} {_text_of(cells, zone)}"
            yield line, cells


def _text_of(cells: Sequence[object], positions: Sequence[int]) -> str:
    return " ".join(as_header(cells[at]) for at in positions if at < len(cells))
