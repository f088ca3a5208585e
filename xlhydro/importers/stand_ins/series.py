"""Several cross-sections, curves or records in one file, of which a table can hold only one."""

from bisect import bisect
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import pairwise

import numpy as np

from xlhydro.cells.names import words
from xlhydro.cells.quantities import starts_with_number
from xlhydro.hydraulics.numerics.arrays import Array
from xlhydro.importers.grids import as_header, cell_at, filled_down
from xlhydro.importers.hints import which_series
from xlhydro.importers.wanted import Extract, StandIn

_SHORTEST_RUN = 3  # rows


def one_of_several(kind: str, nouns: str, *rising: str, straight: bool = False) -> StandIn:
    """Asks which is wanted, and keeps only its rows. It goes before any other stand-in.

    `nouns` are the words of a header or title that names one. The columns `rising` run in order within one, and so do
    the coordinates of one that is `straight`.
    """
    return StandIn([], partial(_keep_one, kind, frozenset(nouns.split()), rising, straight=straight))


def _keep_one(kind: str, nouns: frozenset[str], rising: Sequence[str], extract: Extract, *, straight: bool) -> None:
    counts = np.sum([np.isfinite(extract.numbers(key)) for key in extract.values], axis=0)
    rows = np.flatnonzero(counts >= min(2, counts.max()))
    orders = {extract.positions[key]: extract.numbers(key)[rows] for key in rising if key in extract.values}
    has_order = bool(orders)
    if straight and len(rows) > 1 and "easting" in extract.values:
        coordinates = (extract.numbers(key)[rows] for key in ("easting", "northing"))
        orders[-1] = max(coordinates, key=lambda it: np.median(abs(np.nan_to_num(np.diff(it)))))
    restarts = next(filter(None, map(_restarts, orders.values())), [])
    series: dict[str, list[int]] = {}
    for position, is_named, labels in _labels(extract, rows, nouns, every_column=bool(restarts)):
        groups = defaultdict(list)
        for row, label in enumerate(labels):
            groups[label].append(row)
        overlap = any(_overlap(order, list(groups.values())) for at, order in orders.items() if at != position)
        changes = [row for row in range(1, len(labels)) if labels[row] != labels[row - 1]]
        if 1 < len(groups) <= len(rows) / 2 and (changes == restarts or (is_named and (overlap or not has_order))):
            series = groups if len(groups) > len(series) else series
    runs = list(pairwise([0, *restarts, len(rows)]))
    if len(runs) > max(1, len(series)) and all(end - start >= _SHORTEST_RUN for start, end in runs):
        series = {str(number): list(range(*run)) for number, run in enumerate(runs, 1)}
    if series and (name := which_series(kind, list(series), extract.hints.only, or_all=True)):
        extract.keep(rows[series[name]].tolist())
        extract.notes.append(f"Took only {name}, of its {len(series):,} {kind}")


def _restarts(order: Array) -> list[int]:
    """The rows at which a column goes back over half its run, and stays there. An overhang or one slip does not."""
    rows = np.flatnonzero(np.isfinite(order))
    if len(rows) < 2:
        return []
    values = order[rows] * np.sign(np.sign(np.diff(order[rows])).sum())
    starts = [0]
    for at in (np.flatnonzero(np.diff(values[:-1]) < 0) + 1).tolist():
        last, first = values[at - 1], values[starts[-1]]
        if at - starts[-1] > 1 and values[at] < (first + last) / 2 and values[at] <= values[at + 1] <= last:
            starts.append(at)
    return rows[starts[1:]].tolist()


def _overlap(order: Array, groups: Sequence[list[int]]) -> bool:
    spans = sorted((it.min(), it.max()) for rows in groups if len(it := order[rows][np.isfinite(order[rows])]))
    return any(low < high for (_, high), (low, _) in pairwise(spans))


def _labels(
    extract: Extract, rows: Array, nouns: frozenset[str], *, every_column: bool
) -> Iterator[tuple[int | None, bool, list[str]]]:
    """Each column that might name the series, and then the titles above the rows.

    With its position comes whether it has one of the nouns, and its label for each row.
    """
    named = [not nouns.isdisjoint(words(header)) for header in extract.all_headers]
    lines = [extract.lines[row] for row in rows]
    if not (every_column or any(named) or lines[-1] - lines[0] >= len(lines)):
        return
    cells = dict(extract.grid.rows())
    others = [at for at in range(len(named)) if every_column and at not in map(extract.positions.get, extract.units)]
    for at in dict.fromkeys([*np.flatnonzero(named).tolist(), *others]):
        texts = [as_header(cell_at(cells[line], at)) for line in lines]
        # A report may give the name only in the first row of each.
        yield at, named[at], filled_down(texts)
    titles = {0: ""}
    for line in sorted(cells.keys() - lines):
        texts = [text for text in map(as_header, cells[line]) if text]
        is_header = texts == [it for it in extract.all_headers if it]
        if texts and not (is_header or starts_with_number(texts[0])):
            has_noun = not nouns.isdisjoint(words(texts[0]))
            if has_noun or (len(texts) == 1 and line - 1 not in titles):
                titles[line] = " ".join(texts[:2])
    starts = list(titles)
    labels = [titles[starts[bisect(starts, line) - 1]] for line in lines]
    yield None, all(not nouns.isdisjoint(words(title)) for title in set(labels)), labels
