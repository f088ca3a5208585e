"""Rainfall tables that have a column, a row or a block for each return period, as NOAA's downloads do."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise, takewhile, zip_longest
from typing import Any, NamedTuple

from xlhydro.cells.quantities import is_bare_number
from xlhydro.cells.wording import quoted
from xlhydro.formulas.hydrology.arguments.return_periods import rain_unit_in, years_in
from xlhydro.importers.grids import Grid, Known, Row
from xlhydro.importers.hints import Hints
from xlhydro.problems import UserError

_MINUTES = {"m": 1, "h": 60, "d": 1440}
_TIME_UNIT = r"(m|min|mins|minutes?|minutos?|h|hrs?|hours?|horas?|d|days?)"
_DURATION = re.compile(rf"(\d+(?:[.,]\d+)?)[ -]?{_TIME_UNIT}?\.?:?")
_HEADS_DURATIONS = re.compile(rf"\b(dur|dauer|time\b|t[cd]?\b|{_TIME_UNIT}\b)")
_HEADS_PERIODS = re.compile(r"\b(ari|aep|return|recurrence|frequency|period|years?|tr?)\b")


class _Curve(NamedTuple):
    label: str
    years: float
    points: list[tuple[int, float, Any]]  # its line, its minutes, and its cell of rain


def as_rainfall(grid: Grid, hints: Hints) -> Grid | None:
    """Returns a row for each return period and duration, if the grid is such a table."""
    rows = grid.opening
    for at, (line, headers) in enumerate(rows):
        below = rows[at + 1 :]
        curves = list(_in_columns(headers, below)) or list(_in_rows(headers, below)) or list(_in_blocks(rows[at:]))
        if curves and all(map(_trend, curves)):
            titles = [" ".join(cells) for _, cells in rows[: at + 2]]
            return _listed(grid, line, curves, titles, hints)
    return None


def _minutes(cell: str, header: str) -> float | None:
    """A bare number is in the unit of its header, or else in minutes."""
    if not (found := _DURATION.fullmatch(cell.casefold())):
        return None
    headed = re.search(rf"\b{_TIME_UNIT}\b", header.casefold().replace("_", " ").removeprefix("d "))
    return float(found[1].replace(",", ".")) * _MINUTES[(found[2] or (headed[1] if headed else "m"))[0]]


def _years(cell: str, *, bare: bool) -> float | None:
    return float(cell.replace(",", ".")) if bare and re.fullmatch(r"\d+([.,]\d+)?", cell) else years_in(cell)


def _at(cells: Sequence[str], position: int) -> str:
    return cells[position] if position < len(cells) else ""


def _in_columns(headers: Sequence[str], below: Sequence[Row]) -> Iterator[_Curve]:
    periods = {at: years for at, header in enumerate(headers) if at and (years := _years(header, bare=True))}
    if not periods or (len(periods) == 1 and is_bare_number(headers[min(periods)])):
        return
    # A row of units may stand under the header.
    units = below[0][1] if below and any(map(rain_unit_in, below[0][1])) else []
    below = below[1:] if units else below
    for place in range(min(periods) if below else 0):
        header, first = f"{headers[place]} {_at(units, place)}", _at(below[0][1], place)
        if _HEADS_DURATIONS.search(header.casefold().replace("_", " ")) or (
            _minutes(first, "") and not is_bare_number(first)
        ):
            timed = ((line, _minutes(_at(cells, place), header), cells) for line, cells in below)
            body = list(takewhile(lambda row: row[1] is not None, timed))
            for at, years in periods.items():
                points = [(line, minutes or 0, _at(cells, at)) for line, minutes, cells in body]
                yield _Curve(f"{headers[at]} {_at(units, at)}".strip(), years, points)
            return


def _in_rows(headers: Sequence[str], below: Sequence[Row]) -> Iterator[_Curve]:
    timed = {at: minutes for at, it in enumerate(headers) if not is_bare_number(it) and (minutes := _minutes(it, ""))}
    for line, cells in below if len(timed) > 1 else ():
        if not (years := _years(cells[0], bare=bool(_HEADS_PERIODS.search(headers[0].casefold())))):
            return
        yield _Curve(cells[0], years, [(line, minutes, _at(cells, at)) for at, minutes in timed.items()])


def _in_blocks(rows: Sequence[Row]) -> Iterator[_Curve]:
    """Each curve stands under a title of its own, such as "10-year storm"."""
    curves: list[_Curve] = []
    header: Sequence[str] = ()
    for line, given in rows:
        cells = [cell for cell in given if cell]
        if len(cells) == 1 and (years := years_in(cells[0])):
            curves.append(_Curve(cells[0], years, []))
        elif not curves or len(cells) > 2:
            return
        elif len(cells) == 2 and header and (minutes := _minutes(cells[0], header[0])) is not None:
            curves[-1].points.append((line, minutes, cells[1]))
            curves[-1] = curves[-1]._replace(label=f"{curves[-1].years:g}-year {header[1]}")
        elif len(cells) == 2:
            header = cells
    yield from curves if len(curves) > 1 else ()


def _trend(curve: _Curve) -> int:
    """Returns 1 for depths, which rise with duration, and -1 for intensities. A hydrograph is neither, and gives 0."""
    figures = sorted((minutes, _figure(cell)) for _, minutes, cell in curve.points if _figure(cell) is not None)
    if len(figures) < 2 or not all(figures[0]):
        return 0
    steps = [(later or 0) - (earlier or 0) for (_, earlier), (_, later) in pairwise(figures)]
    rises, falls = sum(step > 0 for step in steps), sum(step < 0 for step in steps)
    # One step the wrong way is a slip, which the sheet will point out.
    return 0 if min(rises, falls) > (1 if len(steps) > 4 else 0) else (rises > falls) - (rises < falls)


def _figure(cell: str) -> float | None:
    found = re.match(r"\d*[.,]?\d+", cell)
    return float(found[0].replace(",", ".")) if found else None


def _listed(grid: Grid, line: int, curves: list[_Curve], titles: Sequence[str], hints: Hints) -> Grid:
    # "in" is also a word, so a title counts only where it is plainly a unit.
    plain = (re.sub(r"(?i)(?<![(\[])\bin\b(?![/)\]])", "", title) for title in reversed(titles))
    stated = next(filter(None, map(rain_unit_in, plain)), "")
    headers = [_header(curve, stated) for curve in curves]
    notes = [f"Read {quoted(it.label)} as {it.years:g} years" for it in curves if re.search("(?i)ey", it.label)]
    if any("%" in curve.label for curve in curves):
        notes.append("A return period is 1/AEP, so 1% is 100 years and 50% is 2")
    if any(re.search("(?i)(upper|lower) (bound|limit)", " ".join(cells)) for at, cells in grid.opening if at > line):
        notes.append("Took the first table, and not the confidence limits below it")
    if hints.columns:
        own = ["Duration", *(curve.label for curve in curves)]
        ours = [
            "Duration (min)",
            *(f"{it.years:g} years{' ' + unit if unit else ''}" for it, (_, unit) in zip(curves, headers, strict=True)),
        ]
        across = zip_longest(*(curve.points for curve in curves))
        rows: list[Row] = [(each[0][0], [each[0][1], *(it and it[2] for it in each)]) for each in across if each[0]]
    else:
        kinds = list(dict.fromkeys(headers))
        if len({kind for kind, _ in kinds}) < len(kinds):
            raise UserError("its return periods are in different units; give them all in one")
        own = ours = ["Return period", "Duration (min)", *(" ".join(it).strip() for it in kinds)]
        rows = [
            (at, [curve.years, minutes, *(cell if it == header else None for it in kinds)])
            for curve, header in zip(curves, headers, strict=True)
            for at, minutes, cell in curve.points
            if cell
        ]
    return replace(grid, rows=rows.__iter__, known=Known("a rainfall table", ("idf",), line, own, ours, notes))


def _header(curve: _Curve, stated: str) -> tuple[str, str]:
    """Returns what its numbers are, and their unit in brackets."""
    unit, rises = rain_unit_in(curve.label) or stated, _trend(curve) > 0
    if rises and "/" in unit:
        raise UserError(f"{quoted(curve.label)} rises with duration as a depth of rain does, but its unit is {unit}")
    if not rises and unit and "/" not in unit:
        raise UserError(f"{quoted(curve.label)} falls with duration as an intensity does, but its unit is {unit}")
    return "Depth" if rises else "Intensity", f"({unit})" if unit else ""
