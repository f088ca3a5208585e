"""Reading a grid by the declaration of its format."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache

from xlhydro.cells.wording import either, quoted
from xlhydro.importers.formats import FORMATS, Format
from xlhydro.importers.grids import Grid, Known, Row, as_header
from xlhydro.importers.hints import Hints, Question
from xlhydro.problems import UserError

_MOST_OFFERED = 30


@cache
def _pattern(text: str) -> re.Pattern[str]:
    """An empty one finds nothing."""
    return re.compile(text.replace("_", "[_ ]") or "(?!)", re.IGNORECASE | re.MULTILINE)


def recognised(grid: Grid, hints: Hints) -> Grid:
    """With only its rows of data under the header, if its format is a known one."""
    for at, (_, cells) in enumerate([] if grid.known else grid.opening):
        for known in FORMATS:
            if _heads(known, cells):
                return _Export(grid, known, at).read(hints.only)
    return grid


def _heads(known: Format, cells: Sequence[str]) -> bool:
    def has(header: str) -> bool:
        return any(map(_pattern(header).fullmatch, cells))

    return len(cells) > 1 and all(map(has, known.headers)) and not has(known.without)


class _Export:
    def __init__(self, grid: Grid, known: Format, at: int) -> None:
        self._grid, self._format = grid, known
        self._above = grid.opening[:at]
        self._line, self._headers = grid.opening[at]
        self._units: Sequence[str] = []
        if known.units_row and at + 1 < len(grid.opening):
            self._line, self._units = grid.opening[at + 1]

    def read(self, only: str | None) -> Grid:
        known, blocks = self._format, self._blocks()
        if not blocks:
            raise UserError(f"it is {known.name} with no {'levels' if known.only else 'readings'}; {self._advice()}")
        name = self._one_of(list(blocks), only)
        self._headers, rows = blocks[name]
        above = "\n".join(" ".join(cells).strip() for _, cells in self._above)
        plain = [self._plain(position, above) for position in range(len(self._headers))]
        total = _pattern(known.total_flow).search(above)
        notes = [f"Took only {name}"] * (len(blocks) > 1) + list(self._warnings(rows)) + list(known.notes)
        about = Known(known.name, known.tables, self._line, self._headers, plain, notes, known.lacking)
        rows = [*self._above, *self._tidied(rows, plain)]
        about = about._replace(total_flow=total["flow"] if total else "", any_order=bool(known.only))
        return replace(self._grid, rows=rows.__iter__, known=about)

    def _advice(self) -> str:
        return self._format.lacking or "export it again"

    def _blocks(self) -> dict[str, tuple[list[str], list[Row]]]:
        """Each series, with the header that it stands under: an agency gives each station its own."""
        known, headers = self._format, self._headers
        blocks: dict[str, tuple[list[str], list[Row]]] = {}
        naming, choosing = self._columns(known.series), self._columns(known.only[0] if known.only else "")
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
            elif not known.only or _pattern(known.only[1]).fullmatch(_text_of(texts, choosing)):
                # A total or a remark has no station's number, and starts no series.
                own = _text_of(texts, naming)
                name = own if re.search(r"\d", own) else name
                blocks.setdefault(name, (headers, []))[1].append((line, cells))
        return {name: block for name, block in blocks.items() if name or len(blocks) == 1}

    def _one_of(self, names: list[str], only: str | None) -> str:
        named = [name for name in names if only and only.casefold() in name.casefold()]
        if only in names or len(named) == 1 or (len(names) == 1 and not (only and names[0])):
            return only if only in names else (named or names)[0]
        fault = f"it holds no one series called {quoted(only)}" if only else f"it holds {len(names):,} series"
        option = f"say which with --only {either(map(quoted, names[:4]))}{' ...' * (len(names) > 4)}"
        raise Question(fault, option, "Which is wanted?", {name: {"only": name} for name in names[:_MOST_OFFERED]})

    def _columns(self, pattern: str) -> list[int]:
        return [at for at, header in enumerate(self._headers) if _pattern(pattern).fullmatch(header)]

    def _plain(self, position: int, above: str) -> str:
        header, unit = self._headers[position], _text_of(self._units, [position]).strip("()")
        for theirs, ours in self._format.columns.items():
            if match := _pattern(theirs).fullmatch(header):
                stated = _pattern(self._format.unit_above).search(above)
                unit = unit or match.groupdict().get("unit") or (stated["unit"] if stated else "")
                return ours.format(unit=unit).removesuffix(" ()")
        return f"{header} ({unit})" if unit else header

    def _warnings(self, rows: list[Row]) -> Iterator[str]:
        for column, marks in self._format.poor_marks.items():
            where = self._columns(column)
            for mark, count in Counter(_text_of(cells, where) for _, cells in rows).items():
                if _pattern(marks).fullmatch(mark):
                    yield f"Took {count:,} row{'s' * (count > 1)} that it marks as {quoted(mark)} like the others"

    def _tidied(self, rows: list[Row], plain: list[str]) -> Iterator[Row]:
        gaps, zone = self._format.gaps, self._columns(self._format.zone)
        for line, given in rows:
            cells = [None if as_header(cell) in gaps else cell for cell in given] if gaps else list(given)
            if zone and "Date time" in plain:
                with suppress(IndexError):
                    if ":" in (moment := str(cells[plain.index("Date time")])):
                        cells[plain.index("Date time")] = f"{moment} {_text_of(cells, zone)}"
            yield line, cells


def _text_of(cells: Sequence[object], positions: Sequence[int]) -> str:
    return " ".join(as_header(cells[at]) for at in positions if at < len(cells))
