"""A gauging with a row for each reading, or with the mean of each vertical, as a row for each vertical."""

import re
from contextlib import suppress
from functools import partial
from itertools import groupby

import numpy as np

from xlhydro.cells.dimensions import FLOW
from xlhydro.cells.quantities import read_quantity
from xlhydro.cells.units import Unit
from xlhydro.cells.values import Refusal
from xlhydro.cells.wording import figure
from xlhydro.hydraulics.gauging import field
from xlhydro.importers.wanted import Extract, StandIn, Value, WantedColumn
from xlhydro.problems import UserError

_TENTHS = (2, 6, 8)
_READ = ("v", "turns", "time")
_FRACTION = re.compile(r"(?:0?[.,]|o)?([268])(?:0* ?%?|[.,]0+| ?d)", re.IGNORECASE)
_WHERE = ("obs", "observation", "observation depth", "depth fraction", "fraction", "relative depth", "% depth")
_MEAN = ("mean v", "v mean", "average velocity", "mean in vertical", "mean velocity in vertical")
# Instruments round what they print.
_SHARE, _LAST_FIGURE = 0.01, 0.006


def one_row_a_vertical(unit: str) -> list[StandIn]:
    """It is run on every gauging, as the depth is always there."""
    extras = [
        WantedColumn("reading_depth", "Reading depth", kind="text", synonyms=_WHERE),
        WantedColumn("mean_velocity", "Mean velocity", f"{unit}/s", synonyms=_MEAN),
        WantedColumn("ice", "Ice", unit, synonyms=("ice draft", "ice depth")),
    ]
    return [StandIn([], partial(_gather, unit), extras=extras)]


def _gather(unit: str, extract: Extract) -> None:
    if np.nansum(ice := extract.numbers("ice")):
        depths = extract.numbers("depth") - np.nan_to_num(ice)
        extract.put("depth", depths, f"Took {extract.named('ice')} off each depth")
    else:
        extract.forget("ice")
    places = list(zip(extract.column("station"), extract.column("depth"), strict=True))
    if "reading_depth" in extract.values:
        # A field book gives the station and depth beside the first reading only.
        for row in range(1, len(places)):
            if places[row][0] in (None, places[row - 1][0]) and places[row][1] is None and _is_read(extract, row):
                places[row] = places[row - 1]
    verticals = [list(rows) for _, rows in groupby(range(len(places)), places.__getitem__)]
    several = next((rows for rows in verticals if len(rows) > 1 and None not in places[rows[0]]), None)
    if several and not {"reading_depth", "mean_velocity"} & extract.values.keys() and _is_read(extract, several[1]):
        place = extract.place(several[1])
        raise UserError(f'{place} repeats a vertical; add a column headed "Reading depth", with 0.2, 0.6 or 0.8')
    if not (several or "mean_velocity" in extract.values or any(map(_tenths, extract.column("reading_depth")))):
        extract.forget("reading_depth")
        return
    keys = [f"{name}_0{n}" for name in _READ for n in _TENTHS]
    given, means = {key: extract.column(key) for key in keys}, extract.numbers("mean_velocity")
    extract.values |= {key: [None] * len(places) for key in keys}
    by_mean: list[int] = []
    for rows in verticals:
        readings = _readings(extract, given, rows)
        mean = next((it for it in means[rows].tolist() if it and it == it), means[rows[0]])
        if not np.isnan(mean) and not _agrees(readings, mean):
            readings, by_mean = {"v_06": float(mean)}, [*by_mean, extract.lines[rows[0]]] if mean else by_mean
            if "factor" in extract.values:
                extract.values["factor"][rows[0]] = None
        elif readings is None:
            place = extract.place(rows[0])
            raise UserError(f"the vertical in {place} is not read once each at 0.2, 0.6 or 0.8 of the depth")
        for key, value in (readings or {}).items():
            extract.values[key][rows[0]] = value
        extract.dropped.update(rows[1:])
    if several:
        extract.notes.append(f"Gathered its {len(places):,} rows into {len(verticals):,} verticals")
    if by_mean:
        extract.notes.append(f"Put the file's own mean velocity under V at 0.6 for {extract.listed(by_mean)}")
    _compare_totals(extract, unit)


def _is_read(extract: Extract, row: int) -> bool:
    return any(extract.values[key][row] is not None for key in ("v_06", "turns_06") if key in extract.values)


def _tenths(cell: Value) -> int | None:
    match = _FRACTION.fullmatch(f"{cell:g}" if isinstance(cell, float) else str(cell))
    return int(match[1]) if match else None


def _readings(extract: Extract, given: dict[str, list[Value]], rows: list[int]) -> dict[str, Value] | None:
    """None where they are not at the usual depths. Whatever stands in a plain column is first taken to be at 0.6."""
    found: dict[str, Value] = {}
    where = extract.values.get("reading_depth")
    for row in rows:
        read = {key: cells[row] for key, cells in given.items() if cells[row] is not None}
        tenths = _tenths(where[row]) if where and where[row] is not None else 6
        if tenths is None and any(read.values()):
            return None
        if "v_06" in read:
            read = {key: value for key, value in read.items() if key.startswith("v_")}
        moved = {key.replace("_06", f"_0{tenths or 6}"): value for key, value in read.items()}
        if found.keys() & moved.keys():
            return None
        found |= moved
    return found


def _agrees(readings: dict[str, Value] | None, mean: float) -> bool:
    points = np.array([it if isinstance(it := (readings or {}).get(f"v_0{n}"), float) else np.nan for n in _TENTHS])
    return bool(abs(field.vertical_mean(*points) - mean) <= _SHARE * abs(mean) + _LAST_FIGURE)


def _compare_totals(extract: Extract, unit: str) -> None:
    stated = extract.grid.known.total_flow if extract.grid.known else ""
    stations, depths, *points = map(extract.numbers, ("station", "depth", *(f"v_0{n}" for n in _TENTHS)))
    kept = np.isfinite(stations + depths) & ~np.isin(np.arange(len(depths)), list(extract.dropped))
    if not stated or kept.sum() < 2:
        return
    ours = field.mid_section(stations[kept], depths[kept], np.nan_to_num(field.vertical_mean(*points))[kept]).flow.sum()
    flow, (_, times, over, _) = FLOW.unit(f"{unit}3/s"), extract.units["station"]
    with suppress(Refusal):
        theirs = flow.from_si(read_quantity(stated, FLOW, Unit("", times**3, over**3)))
        verdict = "agrees" if abs(ours - theirs) <= _SHARE * abs(theirs) else "DIFFERS: check its method and readings"
        totals = f"Its own total, {figure(theirs)} {flow.label}, against {figure(ours)} from these verticals"
        extract.notes.append(f"{totals}: {verdict}")
