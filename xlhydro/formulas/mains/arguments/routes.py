"""A route is a table with station, elevation, fittings, offtake, length and tank_level. This reads it as a Pipeline."""

from dataclasses import replace

import numpy as np

from xlhydro.cells.values import NOT_AVAILABLE, VALUE, Refusal
from xlhydro.cells.wording import either, quoted
from xlhydro.formulas.kit import Array, Call
from xlhydro.formulas.pipes.arguments.pipe_tables import LEVEL, PROFILE, last_given, read_profile, refuse_row
from xlhydro.formulas.table_kit import TableData, table_for
from xlhydro.hydraulics.mains.quantities import PipeCatalogue
from xlhydro.hydraulics.pipes.pipeline import Pipeline, survey_lengths

# With more points than this, a study's table of grade lines would not fit in one result.
_MOST_POINTS = 130_000
TANK_LEVEL = LEVEL.but(
    name="tank_level", also=("tank_elevation",), help="The water level of a break-pressure tank here.", default=None
)


def refuse_long_route(table: TableData) -> None:
    if len(table) > _MOST_POINTS:
        raise Refusal(VALUE, f"{table.name} has {len(table):,} rows; thin it to {_MOST_POINTS:,} or fewer")


def bad_rows(table: TableData, *columns: str) -> Array:
    """Returns whether each row has a bad cell in any of these columns."""
    return np.isin(np.arange(len(table)), [row for row, name in table.faults if name in columns])


def before_gap(values: Array) -> Array:
    """Returns the values with NaN from the first NaN on, since a chart would draw a straight line across it."""
    return np.where(np.logical_or.accumulate(np.isnan(values)), np.nan, values)


def name_key(name: str) -> str:
    return " ".join(name.casefold().split())


def pipes_named(survey: TableData, names: list[str | None], pipes: TableData) -> Array:
    """Returns the row of `pipes` that each point names, or -1 for none."""
    rows: dict[str, int] = {}
    repeats = [rows.setdefault(name_key(name), row) < row for row, name in enumerate(pipes["name"])]
    refuse_row(pipes, repeats, "two pipes have this name", VALUE)
    for row, name in enumerate(names):
        if name is not None and name_key(name) not in rows:
            listed = either(map(quoted, pipes["name"][:8]))
            raise Refusal(NOT_AVAILABLE, f"{survey.where(row)}: pipe {quoted(name)} is not listed; use {listed}")
    return np.array([-1 if name is None else rows[name_key(name)] for name in names])


def read_route(call: Call, route: TableData, catalogue: PipeCatalogue, named: Array) -> Pipeline:
    """Returns the route in the pipes that are `named` where they start."""
    choice = named[last_given(named >= 0)]
    profile = table_for(
        PROFILE,
        route,
        **{name: route[name] for name in ("station", "elevation", "fittings", "offtake")},
        length=survey_lengths(route["station"], route["elevation"], route["length"]),
        **{name: getattr(catalogue, name)[choice] for name in ("roughness", "c_factor", "pressure_rating")},
        # The last row's own, so that a pipe named there in vain gets a warning.
        diameter=catalogue.diameter[np.where(named >= 0, named, choice)],
    )
    line = read_profile(call, profile)
    call.refuse(np.ptp(line.station) == 0, "survey has every point at one station")
    fittings, speed = np.array(route["fittings"], float), catalogue.wave_speed[choice]
    return replace(line, wave_speed=speed, tank_level=route["tank_level"], choice=choice, fittings=fittings)


def vet_tanks(route: TableData, *, pumped: bool) -> None:
    tanks, station = ~np.isnan(route["tank_level"]), route["station"]
    refuse_row(route, tanks & pumped, "a pumped main can have no break-pressure tank; end the line there", VALUE)
    at_an_end = (station == station[0]) | (station == station[-1])
    refuse_row(route, tanks & at_an_end, "a tank at an end is the source or the delivery; clear its tank level", VALUE)
    refuse_row(route, route["tank_level"] < route["elevation"], "the tank's water level is below the pipe")
