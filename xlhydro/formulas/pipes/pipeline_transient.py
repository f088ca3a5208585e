"""Water hammer along a pipeline, by the method of characteristics."""

from typing import Any

import numpy as np

from xlhydro.cells import dimensions as dim
from xlhydro.cells.call import Call
from xlhydro.cells.declaration import Example
from xlhydro.cells.names import Names
from xlhydro.cells.outputs import Output, Rows
from xlhydro.cells.parameters import Choice, Quantity
from xlhydro.cells.tables import TableData
from xlhydro.cells.values import VALUE
from xlhydro.formulas._declare import PIPES, formula
from xlhydro.formulas.pipes.arguments.pipe_tables import (
    PROFILE,
    UPSTREAM_HEAD,
    laid_stock,
    last_given,
    read_profile,
    refuse_row,
    repeated,
)
from xlhydro.formulas.pipes.arguments.pipes import PIPE_FLOW, WATER_TEMPERATURE
from xlhydro.formulas.pipes.mains import surging
from xlhydro.formulas.pipes.mains.laying import place
from xlhydro.formulas.pipes.pipeline import Flag, notes, vet_flow
from xlhydro.formulas.pipes.surge import ELASTIC_MODULUS, WALL, WAVE_SPEED
from xlhydro.hydraulics.general import water
from xlhydro.hydraulics.general.heads import head_pressure
from xlhydro.hydraulics.numerics.arrays import Array
from xlhydro.hydraulics.pipes import surge as hand
from xlhydro.hydraulics.pipes.pipeline import Profile
from xlhydro.hydraulics.pipes.transients.events import Event, Surge, Vessel, rating_along

# A point between stations gets a row if it passes them all by this share of the surge.
_WORTH_A_ROW = 0.01
_MOST_TIMES = 5000

_PROFILE = PROFILE.but(
    help="PIPELINE_HGL's profile, with wave_speed, or wall and elastic_modulus. A stock pipe needs neither.",
    columns=(
        *PROFILE.columns,
        WAVE_SPEED.but(default=None, also=("celerity",)),
        WALL.but(default=None, also=("wall_thickness",)),
        ELASTIC_MODULUS.but(default=None, also=("modulus",)),
    ),
)
_HEAD, _ONLY = ("head",), "Only by name:"
_SURGE = Rows(
    Output("station", dim.LENGTH),
    *(Output(name, dim.LENGTH, also=_HEAD) for name in ("steady_head", "max_head", "min_head")),
    *(Output(name, dim.PRESSURE, "Gauge.", also=("pressure",)) for name in ("max_pressure", "min_pressure")),
    Output("note"),
    Output("time", dim.TIME, f"{_ONLY} the times of head and air_volume.", on_request=True),
    Output("head", dim.LENGTH, f"{_ONLY} against time, at the valve, the pump or at_station.", on_request=True),
    Output(
        "air_volume", dim.VOLUME, f"{_ONLY} against time. The vessel must hold more than its most.", on_request=True
    ),
    Output("time_step", dim.TIME, f"{_ONLY} the one that was used.", on_request=True),
    Output("wave_speed_adjustment", help=f"{_ONLY} the greatest, as a share of that speed.", on_request=True),
)
_COLUMNS = ("station", "elevation", "diameter", "friction_factor", "wave_speed")
_TWO_PIPES = (_COLUMNS, (0, 0, 0.6, 0.018, 1200), (1200, 0, 1.2, 0.021, 1200), (3600, 0, 1.2, 0.021, 1200))
_RISING_MAIN = (
    ("station", "elevation", "diameter", "c_factor", "wave_speed"),
    (0, 0, 1, 150, 4000),
    (4000, 0, 1, 150, 4000),
)


@formula(
    PIPES,
    _PROFILE,
    PIPE_FLOW.but(help="Steady flow that enters at the first station.", above=0),
    UPSTREAM_HEAD.but(help="Total head at the first station: a reservoir's level, or the head that the pump delivers."),
    Choice(
        "event",
        '"valve": one at the end, which discharges at the pipe\'s level, shuts evenly. "pump trip": the flow at the '
        "start falls evenly to nothing, behind a check valve.",
        Names("event", {"valve": False, "pump trip": True}, {"valve closure": "valve", "pump": "pump trip"}),
    ),
    Quantity("event_time", "How long that takes; 0 for at once.", dim.TIME, at_least=0, usual=(0, 1800)),
    surging.DURATION,
    _SURGE.output,
    surging.AIR_VOLUME,
    surging.EXPONENT,
    surging.VESSEL_K,
    surging.WATCHED,
    Quantity("time_step", "The longest to use. Left out: it is chosen.", dim.TIME, above=0, default=None),
    WATER_TEMPERATURE.but(help="Of the water."),
    result=_SURGE,
    equation=surging.METHOD,
    validity=surging.VALIDITY,
    source=surging.SOURCE,
    examples=[
        Example((_TWO_PIPES, 0.05, 750, "valve", 2, 60), 761.8, "Bentley HAMMER", at=(3, 2)),
        Example(
            (_RISING_MAIN, "700 gpm", 404, "pump trip", 0, 30, "min_head", 20, "US"),
            316.3,
            "the program rthym-moc",
            rel_tol=1e-3,
        ),
    ],
    vectorised=False,
)
def pipeline_transient(
    call: Call,
    profile: TableData,
    flow: float,
    upstream_head: float,
    event: bool,
    event_time: float,
    duration: float | None,
    air_volume: float | None,
    polytropic_exponent: float,
    vessel_k: float,
    at_station: float | None,
    time_step: float | None,
    water_temperature: float,
) -> dict[str, Any]:
    """The highest and lowest heads along a pipeline after a valve shuts or a pump trips, with an optional air vessel
    and with vapour cavities."""
    line, liquid = read_profile(call, profile), surging.water_at(water_temperature)
    vet_flow(call, profile, line, flow, liquid.viscosity)
    along = np.cumsum(line.pipes.length) > line.pipes.length
    refuse_row(profile, (line.pump_head > 0) & along, "a booster is not modelled; start a profile at each pump")
    call.warn(line.pump_head.any() and not event, "the pump's head is held constant, though a real one's would rise")
    call.refuse(air_volume and not event, 'an air vessel stands at the pump, so it needs the event "pump trip"', VALUE)
    outside = at_station is not None and not line.station[0] <= at_station <= line.station[-1]
    call.refuse(outside, "at_station {at_station} is not on the line")
    vessel = None if air_volume is None else Vessel(air_volume, polytropic_exponent, vessel_k)
    head = upstream_head + line.pump_head.sum()
    what = Event(event, event_time, flow, head, line.elevation[-1], vessel, duration, time_step)
    surge = surging.surge_of(call, line, _wave_speeds(call, profile, line, water_temperature), what, liquid, at_station)
    call.step("time_step", surge.grid.time_step, dim.TIME)
    call.step("reaches", len(surge.grid.impedance))
    call.step("wave_speed_adjustment", surge.grid.adjustment)
    call.step("duration", surge.times[-1], dim.TIME)
    call.warn(why := surging.parting(call, surge), "{why}", why=why)
    return _envelope(call, line, surge, water.density(water_temperature)) | _history(surge)


def _wave_speeds(call: Call, profile: TableData, line: Profile, temperature: float) -> Array:
    """Each row's own, or from its wall, or from its stock pipe; a row that has none of these repeats the one above."""
    own, wall, stock = profile["wave_speed"], profile["wall"], laid_stock(profile)
    typical = np.array([(it.wall, it.elastic_modulus) if it else (np.nan,) * 2 for it in stock]).T
    new_stock = np.isfinite(typical[0]) & ~np.isnan(profile["diameter"])
    row = last_given(~np.isnan(own) | ~np.isnan(wall) | ~np.isnan(profile["elastic_modulus"]) | new_stock)
    modulus = np.where(new_stock & np.isnan(profile["elastic_modulus"]), typical[1], profile["elastic_modulus"])
    wall, modulus = repeated(np.where(new_stock & np.isnan(wall), typical[0], wall)), repeated(modulus)
    liquid = water.bulk_modulus(temperature), water.density(temperature)
    speed = np.where(np.isnan(own[row]), hand.wave_speed(line.pipes.diameter, wall, modulus, *liquid), own[row])
    refuse_row(profile, np.isnan(speed), "give a wave_speed, or a wall and its elastic_modulus", VALUE)
    for at in np.flatnonzero(np.isnan(own[row]) & (wall > line.pipes.diameter / 4))[:1]:
        call.warn(True, "{place}: the wall is too thick for its bore: check its unit", place=profile.where(at))
    return speed


def _envelope(call: Call, line: Profile, surge: Surge, density: float) -> dict[str, Any]:
    high, low = (head_pressure(heads - surge.elevation, density) for heads in (surge.highest, surge.lowest))
    over, shown = high - rating_along(line, surge), surge.surveyed.copy()
    slack = _WORTH_A_ROW * (surge.highest - surge.lowest).max()
    in_pressure = head_pressure(slack, density)
    for values, least in ((surge.highest, slack), (-surge.lowest, slack), (high, in_pressure), (-low, in_pressure)):
        shown[values.argmax()] |= values.max() > values[shown].max() + least
    for where, values in ((surge.parted, -low), (over > 0, np.nan_to_num(over, nan=-np.inf))):
        shown[values.argmax()] |= where.any() and not where[shown].any()
    if (over > 0).any():
        at = place(call, surge.station[np.nanargmax(over)])
        call.warn(True, "the surge exceeds the rating by {by} at {at}", by=(np.nanmax(over), "max_pressure"), at=at)
    flags = [
        Flag(~surge.surveyed, "an extreme between stations"),
        Flag(over > 0, "exceeds rating"),
        Flag(surge.parted, "vapour pressure: the column parts"),
        Flag((low < 0) & ~surge.parted, "below the atmosphere"),
    ]
    columns = (surge.station, surge.steady, surge.highest, surge.lowest, high, low, np.array(notes(flags)))
    return {output.name: column[shown] for output, column in zip(_SURGE.outputs, columns, strict=False)}


def _history(surge: Surge) -> dict[str, Any]:
    """Thinned to fit a sheet, keeping the extremes."""
    series = {"time": surge.times, "head": surge.heads} | (
        {"air_volume": surge.air_volumes} if surge.air_volumes.size else {}
    )
    kept = np.arange(0, len(surge.times), -(-len(surge.times) // _MOST_TIMES))
    kept = np.union1d(kept, [pick(values) for values in series.values() for pick in (np.argmin, np.argmax)])
    grid = {"time_step": [surge.grid.time_step], "wave_speed_adjustment": [surge.grid.adjustment]}
    return {name: values[kept] for name, values in series.items()} | grid
