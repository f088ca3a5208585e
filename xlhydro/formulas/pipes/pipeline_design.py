"""The cheapest pipes for a main."""

from dataclasses import replace
from typing import Any

import numpy as np

from xlhydro.cells import dimensions as dim
from xlhydro.cells.call import Call
from xlhydro.cells.declaration import Example
from xlhydro.cells.outputs import Output, Rows
from xlhydro.cells.parameters import Parameter
from xlhydro.cells.settings import Settings, SettingValues
from xlhydro.cells.tables import Table, TableData
from xlhydro.cells.values import VALUE
from xlhydro.formulas._declare import PIPES, formula
from xlhydro.formulas.pipes.arguments import pipe_tables as tables
from xlhydro.formulas.pipes.arguments.pipes import MAX_VELOCITY, PIPE_FLOW, PIPE_LENGTH, WATER_TEMPERATURE, stock_pipe
from xlhydro.formulas.pipes.arguments.pumps import PERCENT_EFFICIENCY
from xlhydro.formulas.pipes.mains import designing, envelopes, laying, obstacles, pipe_list
from xlhydro.formulas.pipes.pipeline import FASTEST, ON_THE_LINE, vet_flow
from xlhydro.hydraulics.data.stock.schedule import Pipe
from xlhydro.hydraulics.numerics.arrays import Array
from xlhydro.hydraulics.pipes.mains import Pump

_FREE = ("any", "free")
_SURVEY = Table(
    "survey",
    "With a header row: station and elevation (of the pipe), and any of length, fittings, offtake, tank_level, and "
    'pipe, which fixes that pipe from there until another or "any".',
    (
        tables.STATION,
        tables.LEVEL.but(name="elevation", help="Of the pipe.", also=("level", "elev", "pipe_level", "z")),
        tables.LABEL,
        Parameter("pipe", 'Fixed from here; "any" frees it.', default=None),
        PIPE_LENGTH.but(help="To the next point, if longer than in plan.", default=None),
        tables.FITTINGS.but(also=("fitting", "k_minor", "k")),
        tables.OFFTAKE.but(also=("demand", "draw_off", "take_off")),
        designing.TANK_LEVEL,
    ),
    least_rows=2,
)
_LIMITS = Settings(
    "limits",
    "Names and values, such as min pressure head, max velocity and closure time. An energy price or a pump head makes "
    "it a pumped main. HYDRO_HELP lists them.",
    (
        designing.MIN_HEAD,
        designing.MIN_VELOCITY,
        MAX_VELOCITY.but(default=FASTEST),
        designing.ANY_PUMP_HEAD.but(help="If it is already chosen."),
        PERCENT_EFFICIENCY.but(name="pump_efficiency", default=0.75),
        WATER_TEMPERATURE,
        *designing.DESIGN_SETTINGS,
        designing.CLOSURE_TIME.but(help="For the flow to stop. Left out: surge is not counted.", default=None),
        designing.SURGE_ALLOWANCE,
    ),
    default=None,
)
_DESIGN = Rows(
    *designing.STRETCHES,
    Output("total_cost", help="Only by name: of the pipes.", on_request=True, may_be_blank=True),
    Output("pump_head", dim.LENGTH, "Only by name.", on_request=True),
    Output("energy_cost", help="Only by name: its present worth.", on_request=True, may_be_blank=True),
    Output("residual_head", dim.LENGTH, "Only by name: to spare at the delivery.", on_request=True),
)
_FLAT = (("station", "elevation"), (0, 0), (2000, 0))


@formula(
    PIPES,
    _SURVEY,
    PIPE_FLOW.but(help="Flow that enters at the first station.", above=0),
    tables.UPSTREAM_HEAD.but(help="Water level at the source, before any pump."),
    tables.DOWNSTREAM_HEAD.but(help="Water level, or total head, needed at the last station."),
    pipe_list.PipesOrFamily(
        "pipes",
        'A family such as "PE100", "uPVC", "ISO DI" or "C900"; a list of stock pipes; or a table with name and any of '
        "price, diameter, pressure_rating, roughness and c_factor. With no prices, the mass is made least.",
        pipe_list.PRICED_PIPES.columns,
    ),
    _LIMITS,
    _DESIGN.output,
    result=_DESIGN,
    equation=f"{designing.METHOD}; {tables.EACH_LAW}",
    validity="Steady flow in one line, with any pump at its start. Given a closure time, it allows for the "
    "screening estimate of surge. The loss at a change of size is not counted. On a long line the cost may be a little "
    "above the very least.",
    source=f"{tables.EACH_LAW_SOURCE} Bellman's principle.",
    examples=[
        Example((_FLAT, "20 L/s", 45, 10, "PE100 SDR11", None, "diameter"), 0.1308, "closed form: the next size up"),
    ],
    vectorised=False,
)
def pipeline_design(
    call: Call,
    survey: TableData,
    flow: float,
    upstream_head: float,
    downstream_head: float,
    pipes: TableData | tuple[Pipe, ...],
    limits: SettingValues,
) -> dict[str, Any]:
    """The least-cost size and pressure class for each stretch of a gravity or pumped main, with break-pressure tanks
    where no class will do."""
    pumped, levels = (
        limits["pump_head"] is not None or limits["energy_price"] is not None,
        (upstream_head, downstream_head),
    )
    laying.vet_tanks(survey, pumped)
    choices, offered, names = _choices(call, survey, pipes, limits)
    named = laying.pipes_named(survey, names, choices)
    fixed = named[tables.last_given(np.array([name is not None for name in survey["pipe"]]))]
    route = replace(survey, columns=survey.columns | {"fixed": fixed})
    best = designing.designed(call, route, choices, offered, flow, levels, limits, pumped)
    laid = laying.Laid(call, best.route, best.pipes)
    main = laying.Main(laid, flow, levels, limits["water_temperature"], Pump(best.pump_head) if pumped else None)
    vet_flow(call, laid.profile, laid.line, flow, main.viscosity)
    _warn_limits(call, main, limits)
    call.warn(why := main.running_full(call), "{why}", why=why)
    stretches = main.stretches(main.eased(limits["min_pressure_head"]))
    energy = np.nan if best.price_of_head is None else best.price_of_head * best.pump_head
    totals = {"total_cost": stretches["cost"].sum(), "pump_head": best.pump_head, "energy_cost": energy}
    return stretches | {name: [value] for name, value in (totals | {"residual_head": main.spare[-1]}).items()}


def _warn_limits(call: Call, main: laying.Main, limits: SettingValues) -> None:
    """Those that a design may be left breaking: a fixed pipe's velocity, and a surge that no pipe cures."""

    def warn(excess: Array, like: str, message: str, slack: float = 0.0) -> None:
        at = laying.place(call, main.station[excess.argmax()])
        speed = main.speed[excess.argmax()], "max_velocity"
        call.warn(excess.max() > slack, message, by=(excess.max(), like), at=at, speed=speed)

    slow = np.where((main.length > 0) & (main.speed > 0), limits["min_velocity"] - main.speed, 0.0)
    for excess, beyond in ((main.speed - limits["max_velocity"], "above the maximum"), (slow, "below the minimum")):
        warn(excess, "max_velocity", f"the fixed pipe runs at {{speed}} at {{at}}, {beyond} velocity")
    if limits["closure_time"] is not None:
        surge = envelopes.screened(main, envelopes.wave_speeds(call, main), limits["closure_time"])
        over = surge.peak - surge.rating * (1 + limits["surge_allowance"])
        warn(over, "max_pressure", "the surge peak is {by} more than is allowed at {at}" + obstacles.NO_STRONGER_PIPE)
        low = "the surge falls {by} below the atmosphere at {at}" + obstacles.no_larger_pipe(
            call, limits["min_velocity"]
        )
        warn(-surge.trough, "max_pressure", low, main.pressure(ON_THE_LINE))


def _choices(
    call: Call, survey: TableData, pipes: TableData | tuple[Pipe, ...], limits: SettingValues
) -> tuple[TableData, Any, list[str | None]]:
    """With any stock pipe that only the survey names; which of them are offered; and the survey's names as listed."""
    walls = {name: limits[name] for name in ("roughness", "c_factor")}
    call.refuse(None not in walls.values(), "limits may have a roughness or a c_factor, not both", VALUE)
    table = pipe_list.completed(call, pipes) if isinstance(pipes, TableData) else pipe_list.listed([*pipes])
    count, keys = len(table), {*map(laying.name_key, table["name"])}
    names = [None if name is None or laying.name_key(name) in _FREE else name for name in survey["pipe"]]
    us = call.units.us
    for row, name in enumerate(names):
        named = name and laying.name_key(name) not in keys and pipe_list.is_stock(name, us)
        if named and (pipe := stock_pipe(name, us)):
            names[row] = pipe.name
            table = table if pipe.name in table["name"] else pipe_list.listed([pipe], table)
    for name, value in walls.items():
        if value is not None:
            table = replace(table, columns=table.columns | {name: np.where(np.isnan(table[name]), value, table[name])})
    hazen = bool(np.isfinite(table["c_factor"]).any())
    call.refuse(
        hazen and np.isfinite(table["roughness"]).any(), "give the pipes a roughness or a c_factor, not both", VALUE
    )
    rows = np.arange(len(table))
    return pipe_list.with_friction(call, table, hazen, rows), rows < count, names
