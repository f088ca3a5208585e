"""The cheapest pipes for a main."""

from dataclasses import replace
from typing import Any

import numpy as np

from xlhydro.cells.values import VALUE
from xlhydro.formulas.general.arguments.materials import C_FACTOR, ROUGHNESS
from xlhydro.formulas.kit import PIPES, Array, Call, Example, Output, Parameter, Rows, dim, formula
from xlhydro.formulas.mains.arguments import design, pipe_list, routes, wording
from xlhydro.formulas.pipes.arguments import pipe_tables as tables
from xlhydro.formulas.pipes.arguments.pipes import MAX_VELOCITY, PIPE_FLOW, PIPE_LENGTH, WATER_TEMPERATURE, stock_pipe
from xlhydro.formulas.pipes.arguments.pumps import PERCENT_EFFICIENCY
from xlhydro.formulas.table_kit import Settings, SettingValues, Table, TableData
from xlhydro.hydraulics.data.stock.schedule import StockPipe
from xlhydro.hydraulics.mains.steady import MainFlow
from xlhydro.hydraulics.mains.surge import main_surge_screening
from xlhydro.hydraulics.pipes.pipeline import FASTEST, ON_THE_LINE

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
        routes.TANK_LEVEL,
    ),
    least_rows=2,
)
_LIMITS = Settings(
    "limits",
    "Names and values, such as min pressure head, max velocity and closure time. An energy price or a pump head makes "
    "it a pumped main. HYDRO_HELP lists them.",
    (
        design.MIN_HEAD,
        design.MIN_VELOCITY,
        MAX_VELOCITY.but(default=FASTEST),
        design.ANY_PUMP_HEAD.but(help="If it is already chosen."),
        PERCENT_EFFICIENCY.but(name="pump_efficiency", default=0.75),
        WATER_TEMPERATURE,
        *design.DESIGN_SETTINGS,
        design.CLOSURE_TIME.but(help="For the flow to stop. Left out: surge is not counted.", default=None),
        design.SURGE_ALLOWANCE,
    ),
    default=None,
)
_DESIGN = Rows(
    *design.STRETCHES,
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
        pipe_list.PIPES.columns,
    ),
    _LIMITS,
    _DESIGN.output,
    result=_DESIGN,
    equation=f"{design.METHOD}; {tables.EACH_LAW}",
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
    pipes: TableData | tuple[StockPipe, ...],
    limits: SettingValues,
) -> dict[str, Any]:
    """The least-cost size and pressure class for each stretch of a gravity or pumped main, with break-pressure tanks
    where no class will do."""
    pumped = limits["pump_head"] is not None or limits["energy_price"] is not None
    routes.vet_tanks(survey, pumped=pumped)
    table, count, names = _pipe_table(call, survey, pipes, limits)
    hazen, rows = np.isfinite(table["c_factor"]).any(), np.arange(len(table))
    both = hazen and np.isfinite(table["roughness"]).any()
    call.refuse(both, "give the pipes a roughness or a c_factor, not both", VALUE)
    catalogue = pipe_list.catalogue_of(call, table, C_FACTOR if hazen else ROUGHNESS, rows, limits["water_temperature"])
    named = routes.pipes_named(survey, names, table)
    fixed = named[tables.last_given(np.array([name is not None for name in survey["pipe"]]))]
    route = replace(survey, columns=survey.columns | {"fixed": fixed})
    duty = design.main_duty(flow, upstream_head, downstream_head, limits, pumped=pumped)
    best = design.design_route(call, call, route, table, replace(catalogue, offered=rows < count), duty, limits)
    _warn_limits(call, best.steady, table, limits)
    call.warn(why := wording.running_full(call, best.steady), "{why}", why=why)
    totals = {"total_cost": best.stretches.cost.sum(), "energy_cost": best.energy_cost}
    totals |= {"pump_head": best.steady.sections[0].pump_head, "residual_head": best.steady.residual_head}
    return design.stretch_table(best.stretches, table) | {name: [value] for name, value in totals.items()}


def _warn_limits(call: Call, main: MainFlow, pipes: TableData, limits: SettingValues) -> None:
    """Warns of those that a design may be left breaking: a fixed pipe's velocity, and a surge that no pipe cures."""
    speed = abs(main.lines.velocity)

    def warn(excess: Array, like: str, message: str, slack: float = 0.0) -> None:
        at, there = wording.place(call, main.lines.station[excess.argmax()]), (speed[excess.argmax()], "max_velocity")
        call.warn(excess.max() > slack, message, by=(excess.max(), like), at=at, speed=there)

    slow = np.where((main.lines.length > 0) & (speed > 0), limits["min_velocity"] - speed, 0.0)
    for excess, beyond in ((speed - limits["max_velocity"], "above the maximum"), (slow, "below the minimum")):
        warn(excess, "max_velocity", f"the fixed pipe runs at {{speed}} at {{at}}, {beyond} velocity")
    if limits["closure_time"] is not None:
        pipe_list.vet_walls(call, pipes, main.line.choice, main.duty.temperature)
        surge = main_surge_screening(main, limits["closure_time"])
        uncured = wording.no_larger_pipe(call, limits["min_velocity"])
        high = "the surge peak is {by} more than is allowed at {at}" + wording.NO_STRONGER_PIPE
        warn(surge.peak - surge.allowed, "max_pressure", high)
        low = "the surge falls {by} below the atmosphere at {at}" + uncured
        warn(-surge.trough, "max_pressure", low, main.duty.pressure(ON_THE_LINE))


def _pipe_table(
    call: Call, survey: TableData, pipes: TableData | tuple[StockPipe, ...], limits: SettingValues
) -> tuple[TableData, int, list[str | None]]:
    """Returns the pipes, with any that only the survey names; how many are offered; and the survey's names for them."""
    walls = {name: limits[name] for name in ("roughness", "c_factor") if limits[name] is not None}
    call.refuse(len(walls) > 1, "limits may have a roughness or a c_factor, not both", VALUE)
    table = pipe_list.with_stock_data(call, pipes) if isinstance(pipes, TableData) else pipe_list.stock_table([*pipes])
    count, keys, us = len(table), {*map(routes.name_key, table["name"])}, call.units.us
    names = {name: None if routes.name_key(name) in _FREE else name for name in survey["pipe"] if name is not None}
    for name in filter(None, [*names.values()]):
        if routes.name_key(name) not in keys and pipe_list.is_stock(name, us) and (pipe := stock_pipe(name, us)):
            names[name] = pipe.name
            table = table if pipe.name in table["name"] else pipe_list.stock_table([pipe], table)
    filled = {name: np.where(np.isnan(table[name]), value, table[name]) for name, value in walls.items()}
    return replace(table, columns=table.columns | filled), count, [*map(names.get, survey["pipe"])]
