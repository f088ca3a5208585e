"""Rainfall tables that have a column, a row or a block for each return period, as NOAA's downloads do."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import takewhile, zip_longest
from typing import NamedTuple

import numpy as np

from xlhydro.cells.dimensions import FLOW, POWER, VOLUME, dimension_of
from xlhydro.cells.headers import spaced
from xlhydro.cells.quantities import is_bare_number
from xlhydro.cells.wording import quoted
from xlhydro.formulas.hydrology.arguments.idf import THOUSANDS, rain_unit_in, years_in
from xlhydro.importers.columns import BRACKETS
from xlhydro.importers.grids import Grid, Known, Row, as_header, cell_at
from xlhydro.importers.hints import Hints
from xlhydro.importers.notation import is_missing
from xlhydro.importers.wanted import is_unit
from xlhydro.problems import UserError

# The minutes in each unit of time, and its spellings.
_TIME_UNITS = {
    1 / 60: "s|secs?|seconds?",
    1: "m|mn|mins?|minut[eio][ns]?",
    60: "h|hrs?|hours?|horas?|heures?|or[ae]|std|stunden?",
    1440: "d|days?|d[ií]as?|jours?|tage?",
}
_FIGURE = re.compile(r"\d*[.,]?\d+(?:[eE][-+]?\d\d?)?")
_TIME_UNIT = re.compile(rf"(?<![^\W\d])(?<![^\W\d]/)({'|'.join(_TIME_UNITS.values())})\b")
_DURATION = re.compile(rf"(?:[a-z]+ ?)??({_FIGURE.pattern})(?:/([1-9]))?[ -]?{_TIME_UNIT.pattern}\.?:?( ?\(.*\))?")
_HEADS_DURATIONS = re.compile(rf"\b(dur|dauer|time\b|t[cd]?\b(?! ?\([ya]))|(?=\w\w){_TIME_UNIT.pattern}")
_HEADS_PERIODS = re.compile(r"\b(ari|aep|return|recurrence|frequency|period|exceedance|years?|yrs?|tr|rp)\b")
# NOAA's web page has the confidence limits after each estimate.
_LIMITS = re.compile(r"(?<=\d) ?\(.*\)$")


class _Curve(NamedTuple):
    label: str
    years: float
    points: list[tuple[int, str, str]]  # its line, its duration, and its cell of rain
    heading: str  # of the durations
    unread: Sequence[str] = ()  # headers in its table that name no return period


def as_rainfall(grid: Grid, hints: Hints) -> Grid | None:
    """Returns a row for each return period and duration, if the grid is such a table."""
    for at, (line, _) in enumerate(grid.opening):
        if _curves(grid.opening, at):
            rows = [(number, texts) for number, cells in grid.rows() if any(texts := list(map(as_header, cells)))]
            titles = [" ".join(cells) for _, cells in rows[: at + 2]]
            return _listed(grid, line, _curves(rows, at) or _curves(grid.opening, at), titles, hints)
    return None


def return_periods(cells: Sequence[str], header: str) -> list[float | None]:
    """Bare numbers are years, unless the header calls them probabilities. Those are per cent if any is 1 or more."""
    if any(map(str.isdigit, cells)):
        # Beside whole numbers, 1,000 is a thousand. Among 2.000 and 10.000, it would be one.
        cells = [THOUSANDS.sub(r"\1", cell) for cell in cells]
    bare = [_figure(cell) if _FIGURE.fullmatch(cell) else None for cell in cells]
    if re.search(r"aep|exceed|probab", header := spaced(header)) and not re.search(r"\b(ari|years|1 in)\b|1/", header):
        certainty = 100 if "%" in header or any(it and it >= 1 for it in bare) else 1
        bare = [it and float(f"{certainty / it:.3g}") for it in bare]
    return [years or years_in(cell) for years, cell in zip(bare, cells, strict=True)]


def _curves(rows: Sequence[Row], at: int) -> list[_Curve]:
    """Those under that row, if it heads a table of rain."""
    part = rows[at - 1][1] if at else (), rows[at][1], rows[at + 1 :]
    for layout in (_in_rows(*part), _in_columns(*part), _in_blocks(rows[at:])):
        curves = [curve for curve in layout if any(cell for _, _, cell in curve.points)]
        if curves and all(map(_trend, curves)):
            return curves
    return []


def _minutes(cell: str, heading: str = "") -> float | None:
    """A bare number is in the unit of its heading, or else in minutes."""
    if clock := re.fullmatch(r"(\d+):([0-5]\d)(:00)?", cell):
        return 60.0 * int(clock[1]) + int(clock[2])
    found = _DURATION.fullmatch(spaced(f"{cell} {_time_unit(heading) or 'min'}" if _FIGURE.fullmatch(cell) else cell))
    if not found:
        return None
    size = next(size for size, spellings in _TIME_UNITS.items() if re.fullmatch(spellings, found[3]))
    # 1,440 minutes are a day, whichever mark groups the thousands.
    whole = float(re.sub("[.,]", "", found[1]))
    if size == 1 and re.fullmatch(r"[1-9]\d?[.,](?!000)\d{3}", found[1]) and whole % 360 == 0:
        return whole
    return float(found[1].replace(",", ".")) / int(found[2] or 1) * size


def _time_unit(heading: str) -> str:
    found = _TIME_UNIT.search(re.sub(r"^d\b", "", spaced(heading)))
    return found[1] if found else ""


def _figure(cell: str) -> float | None:
    found = _FIGURE.match(cell)
    return float(found[0].replace(",", ".")) if found else None


def _in_columns(above: Sequence[str], headers: Sequence[str], below: Sequence[Row]) -> Iterator[_Curve]:
    title = " ".join(above[1:])
    years_of = [years_in(headers[0]), *return_periods(headers[1:], f"{headers[0]} {title}")]
    periods = {at: it for at, it in enumerate(years_of) if it}
    is_bare = all(is_bare_number(headers[at]) for at in periods)
    if not below or not periods or (is_bare and len(set(periods.values())) < max(2, len(periods))):
        return

    def has_rain(row: Row) -> bool:
        cells = row[1]
        return cells != headers and bool(_minutes(cells[0]) or any(_figure(cell_at(cells, at, "")) for at in periods))

    # A row of units may stand under the header, and the first row of the header over it.
    units, below = ((), below) if has_rain(below[0]) else (below[0][1], below[1:])
    over = above if title and (not is_bare or _HEADS_PERIODS.search(spaced(title))) else ()
    body = list(takewhile(has_rain, below))
    for place in (at for at in range(len(headers)) if body and at not in periods):
        heading = " ".join(cell_at(it, place, "") for it in (over, headers, units))
        first = cell_at(body[0][1], place, "")
        is_timed = _HEADS_DURATIONS.search(spaced(heading)) or (_minutes(first) and not is_bare_number(first))
        # A row of figures in some other table is no header.
        if is_timed and first and (_minutes(headers[place]) is None or (over and headers[place] == "0")):
            others = (it for at, it in enumerate(headers) if it and at != place and at not in periods)
            unread = [it for it in others if not _HEADS_DURATIONS.search(spaced(it))]
            for at, years in periods.items():
                points = [(line, cell_at(cells, place, ""), cell_at(cells, at, "")) for line, cells in body]
                yield _Curve(f"{headers[at]} {cell_at(units, at, '')}".strip(), years, points, heading, unread)
            return


def _in_rows(above: Sequence[str], headers: Sequence[str], below: Sequence[Row]) -> Iterator[_Curve]:
    place = next((at for at, it in enumerate(headers) if _HEADS_PERIODS.search(spaced(it))), 0)
    corner, heading = spaced(headers[place]), " ".join([headers[place], *above[1:]])
    periods, durations = _HEADS_PERIODS.search(corner), _HEADS_DURATIONS.search(spaced(heading))
    # A corner like "ARI / Duration" names the rows first.
    takes_bare = periods and durations and periods.start() < durations.start()
    timed = [at for at, it in enumerate(headers) if (takes_bare or not is_bare_number(it)) and _minutes(it)]
    labels = [cell_at(cells, place, "") for _, cells in below] if len(timed) > 1 else []
    named = return_periods(labels, corner) if periods else map(years_in, labels)
    for (line, cells), label, years in zip(below, labels, named, strict=False):
        # Calendar years head a record of annual maxima.
        if not years or (1800 < years < 2100 and years != 2000):
            return
        yield _Curve(label, years, [(line, headers[at], cell_at(cells, at, "")) for at in timed], heading)


def _in_blocks(rows: Sequence[Row]) -> Iterator[_Curve]:
    """Each curve stands under a title of its own, such as "10-year storm"."""
    curves: list[_Curve] = []
    header: Sequence[str] = ()
    for line, given in rows:
        cells = [cell for cell in given if cell]
        if len(cells) == 1 and (years := years_in(cells[0])):
            curves.append(_Curve(cells[0], years, [], ""))
        elif not curves or len(cells) > 2:
            return
        elif len(cells) == 2 and header and _figure(cells[1]) is not None:
            curves[-1].points.append((line, cells[0], cells[1]))
            curves[-1] = curves[-1]._replace(label=f"{curves[-1].years:g}-year {header[1]}", heading=header[0])
        elif len(cells) == 2:
            header = cells
    yield from curves if len(curves) > 1 else ()


def _trend(curve: _Curve) -> int:
    """Returns 1 for depths, which rise with duration, and -1 for intensities. A hydrograph is neither, and gives 0."""
    pairs = ((_minutes(duration, curve.heading), _figure(cell)) for _, duration, cell in curve.points)
    figures = sorted((minutes, rain) for minutes, rain in pairs if minutes is not None and rain is not None)
    unit = next(filter(is_unit, BRACKETS.findall(curve.label)), "")
    if len(figures) < 2 or not all(figures[0]) or dimension_of(unit) in (FLOW, POWER, VOLUME):
        return 0
    steps = np.diff([rain for _, rain in figures])
    rises, falls = np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)
    # One step the wrong way is a slip, which the sheet will point out.
    return 0 if min(rises, falls) > (1 if len(steps) > 4 else 0) else int(np.sign(rises - falls))


def _listed(grid: Grid, line: int, curves: list[_Curve], titles: Sequence[str], hints: Hints) -> Grid:
    # "in" is also a word, so a title counts only where it is plainly a unit.
    plain = (re.sub(r"(?i)(?<![(\[])\bin\b(?![/)\]])", "", title) for title in reversed(titles))
    stated = next(filter(None, map(rain_unit_in, plain)), "")
    notes = [f"Read {quoted(it.label)} as {it.years:g} years" for it in curves if re.search("(?i)ey", it.label)]
    notes += [f"Left out the column {quoted(it)}, which names no return period" for it in curves[0].unread]
    if any("%" in curve.label for curve in curves):
        notes.append("A return period is 1/AEP, so 1% is 100 years and 50% is 2")
    if any(re.search("(?i)(upper|lower) (bound|limit)", " ".join(cells)) for at, cells in grid.opening if at > line):
        notes.append("Took the first table, and not the confidence limits below it")
    # Where both are given, the depths and the intensities say the same.
    with_depths = {curve.years for curve in curves if _trend(curve) > 0}
    curves = [it for it in curves if hints.columns or _trend(it) > 0 or it.years not in with_depths]
    headers = [_header(curve, stated) for curve in curves]
    has_unit = _time_unit(curves[0].heading) or not all(is_bare_number(it) for _, it, _ in curves[0].points)
    duration = "Duration (min)" if has_unit else "Duration"
    points = [[(at, _minutes(time, it.heading) or time, cell) for at, time, cell in it.points] for it in curves]
    if hints.columns:
        own = ["Duration", *(curve.label for curve in curves)]
        labels = (f"{it.years:g} years {unit}".strip() for it, (_, unit) in zip(curves, headers, strict=True))
        ours = [duration, *labels]
        across = (each for each in zip_longest(*points) if each[0])
        rows: list[Row] = [(each[0][0], [each[0][1], *(it and it[2] for it in each)]) for each in across]
    else:
        kinds = list(dict.fromkeys(headers))
        if len({kind for kind, _ in kinds}) < len(kinds):
            raise UserError("its return periods are in different units; give them all in one")
        own = ours = ["Return period", duration, *(" ".join(it).strip() for it in kinds)]
        rows = [
            (at, [curve.years, minutes, *(_LIMITS.sub("", cell) if it == header else None for it in kinds)])
            for curve, header, each in zip(curves, headers, points, strict=True)
            for at, minutes, cell in each
            if not is_missing(cell)
        ]
    return replace(grid, rows=rows.__iter__, known=Known("a rainfall table", ("idf",), line, own, ours, notes))


def _header(curve: _Curve, stated: str) -> tuple[str, str]:
    """Returns what its numbers are, and their unit in brackets."""
    unit, rises = rain_unit_in(curve.label) or stated, _trend(curve) > 0
    if unit and rises == ("/" in unit):
        trend = "rises with duration as a depth of rain" if rises else "falls with duration as an intensity"
        raise UserError(f"{quoted(curve.label)} {trend} does, but its unit is {unit}")
    return "Depth" if rises else "Intensity", f"({unit})" if unit else ""
