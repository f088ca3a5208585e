"""The settings of a main's design, the design that they give, and its table of stretches."""

from dataclasses import replace
from typing import Any

import numpy as np

from xlhydro.cells.values import VALUE, Refusal
from xlhydro.formulas.general.arguments.materials import C_FACTOR, ROUGHNESS
from xlhydro.formulas.kit import Array, Call, Output, Quantity, dim
from xlhydro.formulas.mains.arguments import pipe_list, surge
from xlhydro.formulas.mains.arguments.routes import read_route
from xlhydro.formulas.mains.arguments.wording import error_words, in_users_units
from xlhydro.formulas.pipes.arguments.pipe_tables import PRESSURE_RATING, refuse_row
from xlhydro.formulas.pipes.pipeline import Flag, notes, vet_flow
from xlhydro.formulas.table_kit import SettingValues, TableData
from xlhydro.hydraulics.data.constants import FOOT
from xlhydro.hydraulics.mains.design.least_cost import MainDesign, design_main, pumping_head_price
from xlhydro.hydraulics.mains.design.problem import MainDesignRules
from xlhydro.hydraulics.mains.design.sizing import CHANGE_ALLOWANCE
from xlhydro.hydraulics.mains.quantities import MainStretches, PipeCatalogue
from xlhydro.hydraulics.mains.steady import MainDuty
from xlhydro.hydraulics.mains.transients.events import FlowStop, NoWaveSpeed
from xlhydro.recent import Recent

_POUND, _LONGEST = 0.45359237, 5e5
_designs = Recent[MainDesign](4)

ANY_PUMP_HEAD = Quantity(
    "pump_head",
    "Left out: what the flow and the minimum pressure need.",
    dim.LENGTH,
    above=0,
    usual=(0, 2000),
    default=None,
)
MIN_HEAD = Quantity("min_pressure_head", "", dim.LENGTH, usual=(0, 200), default=0)
MIN_VELOCITY = Quantity("min_velocity", "", dim.VELOCITY, at_least=0, usual=(0, 5), default=0, also=("velocity",))
CLOSURE_TIME = Quantity("closure_time", "For the flow to stop; 0 for a pump trip.", dim.TIME, at_least=0, default=0)
SURGE_ALLOWANCE = Quantity(
    "surge_allowance", "The share of its rating by which a pipe may be surged.", at_least=0, default=0
)
DESIGN_SETTINGS = (
    ROUGHNESS.but(help="Of every pipe of a family. Left out: its material's.", default=None),
    C_FACTOR.but(help="Of every pipe of a family, for Hazen-Williams.", default=None),
    PRESSURE_RATING.but(
        name="max_pressure", help="Working or static, whatever the pipe.", default=None, also=("pressure",)
    ),
    PRESSURE_RATING.but(name="min_rating", help="No lighter class is chosen.", default=None, also=("pressure",)),
    Quantity(
        "pressure_margin",
        "Kept in hand below each rating, in steady flow and at rest.",
        dim.PRESSURE,
        at_least=0,
        usual=(1e4, 5e6),
        default=None,
        also=("pressure",),
    ),
    Quantity(
        "min_length",
        "Of one pipe. Left out: 100 m, or a fortieth of the line if that is more, unless no design can keep to it.",
        dim.LENGTH,
        at_least=0,
        default=None,
    ),
    Quantity(
        "change_at_every",
        "The pipe changes only at multiples of this. Left out: a round figure near a 200th of the line.",
        dim.LENGTH,
        above=0,
        default=None,
    ),
    Quantity("price_per_kg", "For stock pipes that have no price.", above=0, default=None),
    Quantity("price_per_lb", "", above=0, default=None),
    Quantity("tank_price", "Left out: as few tanks as will do.", at_least=0, default=None),
    Quantity("tank_depth", "Of a tank's water over the pipe.", dim.LENGTH, above=0, usual=(0.2, 30), default=1),
    Quantity("energy_price", "Of a kWh.", at_least=0, default=None),
    Quantity("hours_a_day", "Of pumping.", above=0, at_most=24, default=24),
    Quantity("years", "Over which energy is counted.", above=0, at_most=200, default=25),
    Quantity("discount_rate", "A year, after inflation.", at_least=0, at_most=1, usual=(0, 0.25), default=0.05),
)
STRETCHES = (
    *(Output(name, dim.LENGTH, also=("station",)) for name in ("from", "to")),
    Output("pipe"),
    Output("length", dim.LENGTH),
    Output("diameter", dim.LENGTH, "Inside."),
    Output("max_velocity", dim.VELOCITY, also=("velocity",)),
    Output("min_pressure_head", dim.LENGTH),
    Output("max_pressure", dim.PRESSURE, "Working or static.", also=("pressure",)),
    Output("pressure_rating", dim.PRESSURE, also=("pressure",)),
    Output("tank_level", dim.LENGTH, "Of a break-pressure tank at its start.", may_be_blank=True),
    Output("cost", help="Blank without a price.", may_be_blank=True),
    Output("note"),
)
METHOD = (
    "the least cost of pipe, tanks and pumping, by dynamic programming on the head needed; each stretch is costed "
    f"{CHANGE_ALLOWANCE:g} m longer for its change of pipe"
)


def main_duty(flow: Array, source: float, delivery: float, given: SettingValues, *, pumped: bool) -> MainDuty:
    limits = given["min_pressure_head"], given["surge_allowance"], given["water_temperature"]
    return MainDuty(flow, source, delivery, pumped, given["pump_head"] if pumped else None, *limits)


def design_route(
    call: Call,
    friction: Call,
    route: TableData,
    pipes: TableData,
    catalogue: PipeCatalogue,
    duty: MainDuty,
    given: SettingValues,
) -> MainDesign:
    """Returns the design for a route whose column `fixed` has the row of `pipes` that must leave each point, or -1.

    `friction` takes the warnings about the line and its flow.
    """
    eligible = catalogue.eligible(given["min_rating"] or 0)
    strongest = catalogue.pressure_rating[catalogue.offered].max(), "max_pressure"
    call.refuse(not eligible.any(), "no pipe has the minimum rating: the strongest is rated {most}", most=strongest)
    # It is read in any one pipe, for its lengths and its faults.
    line = read_route(friction, route, catalogue, np.full(len(route), eligible.argmax()))
    refuse_row(route, line.flows(duty.flow) < 0, "the offtakes down to here draw more than enters")
    length = line.pipes.length.sum()
    call.warn(length > _LONGEST, "the line is {long} long: check the unit of its stations", long=(length, "station"))
    rules, time, why = _rules(call, pipes, catalogue, duty, given), given["closure_time"], ""
    stop, transient = None if time is None else FlowStop(time), bool(given.get("transient_analysis"))
    try:
        stop = surge.flow_stop(time, given) if transient else stop
    except Refusal as refusal:
        stop, why = None, str(refusal)
    case = replace(line, choice=route["fixed"]), catalogue, duty, rules, stop
    with in_users_units(call):
        design = _designs.answer((case, transient), lambda: design_main(*case, transient=transient))
    if error := design.surge_error:
        try:
            lacking = [error.choice] if isinstance(error, NoWaveSpeed) else []
            pipe_list.vet_walls(call, pipes, lacking, duty.temperature)
            why = error_words(call, error)
        except Refusal as refusal:
            why = str(refusal)
    call.warn(why, "the design does not allow for surge: {why}", why=why)
    points = replace(route, rows=route.rows[np.cumsum(~design.added) - 1])
    vet_flow(friction, points, design.steady.line, duty.flow, duty.viscosity)
    return design


def _rules(
    call: Call, pipes: TableData, catalogue: PipeCatalogue, duty: MainDuty, given: SettingValues
) -> MainDesignRules:
    call.refuse(given["price_per_kg"] and given["price_per_lb"], "give a price per kg or per lb, not both", VALUE)
    per_kg = given["price_per_lb"] / _POUND if given["price_per_lb"] else given["price_per_kg"]
    price, weights = catalogue.prices(eligible := catalogue.eligible(given["min_rating"] or 0), per_kg)
    refuse_row(pipes, eligible & np.isnan(weights), "give its price, so that it can be compared with the others", VALUE)
    materials = {pipes["material"][row] for row in np.flatnonzero(eligible & np.isnan(catalogue.price))}
    call.warn(len(materials) > 1, "pipes of different materials were compared by their mass: give their prices")
    names = ("min_velocity", "max_velocity", "max_pressure", "pressure_margin", "min_rating", "min_length")
    rules = {name: given[name] for name in (*names, "change_at_every", "tank_price") if given[name] is not None}
    if not duty.pumped:
        rules["tank_depth"] = given["tank_depth"]
    elif duty.pump_head is None:
        unpriced = "a pumped design needs an energy price, among the prices for sizing; or else a pump head"
        call.refuse(given["energy_price"] is None, unpriced, VALUE)
        running = (given[name] for name in ("pump_efficiency", "hours_a_day", "years", "discount_rate"))
        rules["price_of_head"] = pumping_head_price(duty, given["energy_price"], *running)
    if np.isnan(price[eligible]).any() and ("price_of_head" in rules or "tank_price" in rules):
        weighed = "energy" if "price_of_head" in rules else "a tank"
        raise Refusal(VALUE, f"to weigh pipe against {weighed}, give the pipes' prices, or a price per kg or lb")
    step, unit = 0.01 * FOOT if call.units.us else 0.01, call.unit("station").to_si(1.0)
    return MainDesignRules(**rules, price_per_kg=per_kg, level_step=step, station_unit=unit)


def stretch_table(stretches: MainStretches, pipes: TableData) -> dict[str, Any]:
    flags = [Flag(stretches.near_tank, "low pressure near a tank"), Flag(stretches.held_up, "full only if throttled")]
    names = [pipes["name"][row] for row in stretches.choice]
    columns = stretches._asdict() | {"from": stretches.start, "to": stretches.end, "pipe": names, "note": notes(flags)}
    return {output.name: columns[output.name] for output in STRETCHES}
