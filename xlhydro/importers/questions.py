"""The questions about a file's columns, each with the choices that a dialog offers."""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any

from xlhydro.cells import dimensions as dim
from xlhydro.cells.quantities import starts_with_number
from xlhydro.cells.wording import either, quoted
from xlhydro.importers.grids import Grid
from xlhydro.importers.hints import UNUSED, Question
from xlhydro.importers.wanted import WantedColumn, is_unit

_USUAL_UNITS = {
    dim.LENGTH: ("m", "ft", "cm", "mm", "in", "km", "mi"),
    dim.FLOW: ("m³/s", "L/s", "m³/h", "L/min", "ML/d", "cfs", "gpm", "mgd"),
    dim.VELOCITY: ("m/s", "ft/s", "cm/s", "mm/h"),
    dim.PRESSURE: ("bar", "kPa", "MPa", "psi"),
    dim.VOLUME: ("L", "m³", "mL", "gal", "ft³", "ac-ft"),
    dim.AREA: ("ha", "ac", "m²", "ft²"),
    dim.TIME: ("s", "min", "h"),
}
MOST_OFFERED = 30
_ALL = "all"


def which_unit(fault: str, column: WantedColumn, position: int) -> Question:
    usual = _USUAL_UNITS.get(dim.dimension_of(column.unit), ()) if is_unit(column.unit) else ()
    choices: dict[str, Any] = {
        unit or "It has none": {"units": f"{column.key}={unit or '-'}"} for unit in (column.unit, *usual)
    }
    option = f'say which, like --data-units "{column.key}={column.unit or "-"}"'
    if other := column.confused_with:
        option += f", or if it is {other}, --column {other}={position + 1}"
        choices[f"It has none, as it is {other}"] = {"columns": {other: str(position + 1)}}
    if not column.required:
        option += f", or leave it out with --column {column.key}={UNUSED}"
        choices["Leave that column out"] = {"columns": {column.key: UNUSED}}
    return Question(fault, option, "Which unit is it in?", choices)


def which_of_two(grid: Grid, headers: Sequence[str], line: int, column: WantedColumn, at: Sequence[int]) -> Question:
    fault = f"it has two columns for {column.key}, {' and '.join(quoted(headers[each]) for each in at[:2])}"
    choices = _columns(column, headers, _first_figures(grid, line), at)
    option = f"say which with {either(f'--column {column.key}={each + 1}' for each in at[:2])}"
    return Question(fault, option, _which(column), choices)


def which_series(kind: str, names: Sequence[str], only: str | None, *, or_all: bool = False) -> str | None:
    """The one that `only` names, whole or in part; or None where all may be taken as one, and that is wanted."""
    wanted = (only or "").casefold()
    named = [it for it in names if it.casefold() == wanted] or [it for it in names if wanted in it.casefold()]
    if or_all and wanted == _ALL:
        return None
    if only is not None and len(named) == 1:
        return named[0]
    fault = f"it holds {len(names):,} {kind}" + (f", but no one that is called {quoted(only)}" if only else "")
    option = f"say which with --only {some_of(names, 4)}"
    choices = {name or "The one with no name": {"only": name} for name in names[:MOST_OFFERED]}
    if or_all:
        option, choices["All of them, as one"] = f"{option}, or --only {_ALL} if they are one", {"only": _ALL}
    raise Question(fault, option, "Which is wanted?", choices)


def some_of(names: Sequence[str], most: int) -> str:
    return either(map(quoted, names[:most])) + (" ..." if len(names) > most else "")


def which_column(
    fault: str, option: str, grid: Grid, headers: Sequence[str], line: int, column: WantedColumn, free: Sequence[int]
) -> Question:
    """Any column that is `free`, or any neighbours among them that could stand in for it."""
    figures = _first_figures(grid, line)
    numeric = [at for at in free if at < len(figures) and starts_with_number(figures[at])]
    choices = _columns(column, headers, figures, numeric or free)
    for sources in (each.sources for each in column.stand_ins if len(each.sources) == 2 < len(numeric)):
        titles = " and ".join(source.title.lower() for source in sources)
        for pair in (pair for pair in pairwise(numeric[:6]) if pair[1] == pair[0] + 1):
            answer = {source.key: str(at + 1) for source, at in zip(sources, pair, strict=True)}
            choices[f"Work it out from columns {pair[0] + 1} and {pair[1] + 1}, as {titles}"] = {"columns": answer}
    return Question(fault, option, _which(column), choices)


def _which(column: WantedColumn) -> str:
    return f"Which column holds the {column.title.lower()}?"


def _first_figures(grid: Grid, header_line: int) -> Sequence[str]:
    below = (cells for line, cells in grid.opening if line > header_line)
    return next((cells for cells in below if any(map(starts_with_number, cells))), [])


def _columns(column: WantedColumn, headers: Sequence[str], figures: Sequence[str], at: Iterable[int]) -> dict[str, Any]:
    def label(position: int) -> str:
        header = f": {headers[position][:50]}" if headers[position] else ""
        return f"Column {position + 1}{header}" + "".join(f" = {it[:24]} ..." for it in figures[position:][:1] if it)

    return {label(each): {"columns": {column.key: str(each + 1)}} for each in list(at)[:MOST_OFFERED]}
