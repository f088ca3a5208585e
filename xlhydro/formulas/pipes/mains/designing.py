"""From a route and its limits to the same route with its pipes and tanks chosen."""

from copy import copy
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from xlhydro.cells import dimensions as dim
from xlhydro.cells.call import Call
from xlhydro.cells.outputs import Output
from xlhydro.cells.parameters import Quantity
from xlhydro.cells.settings import SettingValues
from xlhydro.cells.tables import TableData
from xlhydro.cells.values import NUM, VALUE, Refusal
from xlhydro.formulas.general.arguments.materials import C_FACTOR, ROUGHNESS
from xlhydro.formulas.pipes.arguments.pipe_tables import LEVEL, PRESSURE_RATING, refuse_row
from xlhydro.formulas.pipes.mains import envelopes, obstacles
from xlhydro.formulas.pipes.mains.laying import Laid, Main
from xlhydro.hydraulics.data.constants import FOOT
from xlhydro.hydraulics.general import water
from xlhydro.hydraulics.general.heads import pressure_head
from xlhydro.hydraulics.numerics.arrays import Array
from xlhydro.hydraulics.pipes.design.limits import Binding, binding_limit
from xlhydro.hydraulics.pipes.design.problem import CHANGE_ALLOWANCE, Choices, Duty, NoDesign, Route
from xlhydro.hydraulics.pipes.design.surge import Swing, design_for_surge
from xlhydro.hydraulics.pipes.design.tanks import Design, design
from xlhydro.hydraulics.pipes.fittings import MinorLosses
from xlhydro.hydraulics.pipes.mains import Pump, present_worth
from xlhydro.hydraulics.pipes.pumps import pump_power
from xlhydro.problems import HydraulicError
from xlhydro.recent import Recent

_POUND, _LONGEST = 0.45359237, 5e5
# By default the pipe may change at no more than this many round stations, and lasts this share of the line [m].
_USUAL_CUTS, _MOST_CUTS, _SHORTEST_SHARE, _SHORTEST = 200, 2000, 1 / 40, 100.0
_ROUND = np.array([1, 2, 2.5, 5, 10])
_designs = Recent[Design](8)

TANK_LEVEL = LEVEL.but(
    name="tank_level", also=("tank_elevation",), help="The water level of a break-pressure tank here.", default=None
)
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


class Designed(NamedTuple):
    route: TableData
    pipes: TableData  # with the prices that were worked out
    pump_head: float
    price_of_head: float | None


def designed(
    call: Call,
    route: TableData,
    pipes: TableData,
    offered: Array,
    flow: float,
    levels: tuple[float, float],
    given: SettingValues,
    pumped: bool,
    transient: SettingValues | None = None,
) -> Designed:
    """`route` has a column `fixed`, with the row of `pipes` that must leave each point, or -1.

    Where `given` has a closure time it allows for the surge: that of the `transient`, or else the screening estimate.
    """
    quiet, temperature = copy(call), given["water_temperature"]
    quiet.checking = False
    rated = offered & (pipes["pressure_rating"] >= (given["min_rating"] or 0) * (1 - 1e-9))
    strongest = pipes["pressure_rating"][offered].max(), "max_pressure"
    call.refuse(not rated.any(), "no pipe has the minimum rating: the strongest is rated {most}", most=strongest)
    # Laid in any one pipe, for its lengths and its faults.
    any_pipe = {"named": np.append(np.argmax(rated), np.full(len(route) - 1, -1))}
    line = Laid(quiet, replace(route, columns=route.columns | any_pipe), pipes).line
    refuse_row(route, line.flows(flow) < 0, "the offtakes down to here draw more than enters")
    length, density = line.pipes.length.sum(), water.density(temperature)
    call.warn(
        length > _LONGEST, "the line is {length} long: check the unit of its stations", length=(length, "station")
    )
    pipes, weights = _priced(call, pipes, rated, given)
    duty = Duty(
        *levels,
        viscosity=water.kinematic_viscosity(temperature),
        min_head=given["min_pressure_head"],
        min_velocity=given["min_velocity"],
        max_velocity=given["max_velocity"],
        min_length=max(_SHORTEST, _SHORTEST_SHARE * length) if given["min_length"] is None else given["min_length"],
        max_head=pressure_head(given["max_pressure"] or np.inf, density),
        margin=pressure_head(given["pressure_margin"] or 0.0, density),
        min_rating=pressure_head(given["min_rating"] or 0.0, density),
        surge_allowance=given["surge_allowance"],
        level_step=0.01 * (FOOT if call.units.us else 1.0),
        tank_depth=1.0 if pumped else given["tank_depth"],
        tank_price=given["tank_price"],
        pump_head=given["pump_head"] if pumped else None,
        price_of_head=_price_of_head(flow, density, given) if pumped and given["pump_head"] is None else None,
    )
    if np.isnan(pipes["price"][rated]).any() and (duty.price_of_head is not None or duty.tank_price is not None):
        weighed = "a tank" if duty.price_of_head is None else "energy"
        raise Refusal(VALUE, f"to weigh pipe against {weighed}, give the pipes' prices, or a price per kg or lb")
    fine, cuts = _with_cuts(call, route, line.pipes.length, given["change_at_every"])
    fixed = fine["fixed"]
    drawn = np.cumsum(np.append(fine["offtake"][:-1], 0.0))
    problem = Route(
        fine["elevation"],
        fine["laid_length"],
        np.maximum(flow - drawn, 0.0),
        MinorLosses(*np.array(fine["fittings"], float).T),
        np.append(fixed[:-1], fixed[-2]),
        fine["tank_level"],
        cuts,
        np.zeros(len(fine)),
        np.full(len(fine), np.inf),
    )
    rating = pressure_head(pipes["pressure_rating"], density)
    choices = Choices(pipes["diameter"], pipes["roughness"], pipes["c_factor"], rating, weights, offered)
    duty, best = _steady(call, fine, (problem, choices, duty), given["min_length"] is None, density)

    def swing_of(found: Design) -> Swing:
        pump = Pump(found.pump_head) if pumped else None
        main = Main(Laid(quiet, _laid_in(fine, found), pipes), flow, levels, temperature, pump)
        case = main, envelopes.wave_speeds(quiet, main), given["closure_time"]
        envelope = envelopes.simulated(quiet, *case, transient)[0] if transient else envelopes.screened(*case)
        return envelopes.by_reach(main, envelope, duty.surge_allowance, fine["station"], np.isfinite(found.tank_level))

    if given["closure_time"] is not None:
        walls = [pipes[name] for name in ("wall", "elastic_modulus", "material")]
        question = problem, choices, duty, fine["station"], walls, given["closure_time"], transient and transient.values
        try:
            best = _designs.answer(question, partial(design_for_surge, problem, choices, duty, best, swing_of))
        except (Refusal, HydraulicError) as refusal:
            call.warn(True, "the design does not allow for surge: {why}", why=str(refusal))
    return Designed(_laid_in(fine, best), pipes, best.pump_head, duty.price_of_head)


def _steady(
    call: Call, route: TableData, question: tuple[Route, Choices, Duty], any_length: bool, density: float
) -> tuple[Duty, Design]:
    """The design for steady flow, and the duty that it meets: a minimum length that nobody asked for gives way."""
    problem, choices, duty = question
    try:
        return duty, _designs.answer(question, lambda: design(*question))
    except NoDesign:
        obstacle = binding_limit(*question)
    if not isinstance(obstacle, Binding):
        raise Refusal(NUM, obstacles.failure_in_words(call, obstacle, route, duty, density))
    if obstacle.limit == "min_length" and any_length:
        return _steady(call, route, (problem, choices, replace(duty, min_length=obstacle.nearest)), False, density)
    raise Refusal(NUM, obstacles.limit_in_words(call, obstacle, route, duty, density))


def _priced(call: Call, pipes: TableData, offered: Array, given: SettingValues) -> tuple[TableData, Array]:
    """And what is to be made least: the price, or where there is none the mass."""
    call.refuse(given["price_per_kg"] and given["price_per_lb"], "give a price per kg or per lb, not both", VALUE)
    by_mass = given["price_per_kg"] or (given["price_per_lb"] or np.nan) / _POUND
    price = np.where(offered & np.isnan(pipes["price"]), by_mass * pipes["mass"], pipes["price"])
    unpriced = np.isnan(price[offered]).all()
    weights = pipes["mass"] if unpriced else price
    refuse_row(pipes, offered & np.isnan(weights), "give its price, so that it can be compared with the others", VALUE)
    materials = {pipes["material"][row] for row in np.flatnonzero(offered & np.isnan(pipes["price"]))}
    call.warn(len(materials) > 1, "pipes of different materials were compared by their mass: give their prices")
    return replace(pipes, columns=pipes.columns | {"price": price}), np.nan_to_num(weights)


def _price_of_head(flow: float, density: float, given: SettingValues) -> float:
    kilowatts = pump_power(flow, 1.0, given["pump_efficiency"], density) / 1000
    if given["energy_price"] is None:
        raise Refusal(VALUE, "a pumped design needs an energy price, among the prices for sizing; or else a pump head")
    yearly = kilowatts * given["hours_a_day"] * 365.25 * given["energy_price"]
    return yearly * present_worth(given["years"], given["discount_rate"])


def _with_cuts(call: Call, route: TableData, lengths: Array, spacing: float | None) -> tuple[TableData, Array]:
    """With a point added at each round station; and the points at which the pipe may change."""
    station, unit = route["station"], call.unit("station")
    if spacing is None:
        least = unit.from_si(np.ptp(station) / _USUAL_CUTS)
        steps = _ROUND * 10 ** np.floor(np.log10(least))
        spacing = unit.to_si(steps[np.argmax(steps >= least * (1 - 1e-9))])
    call.refuse(
        np.ptp(station) > _MOST_CUTS * spacing,
        "the pipe may change at no more than {most} places: make that spacing at least {least}",
        most=f"{_MOST_CUTS:,}",
        least=(np.ptp(station) / _MOST_CUTS, "station"),
    )
    rounds = np.arange(np.floor(station[0] / spacing + 1e-6) + 1, station[-1] / spacing - 1e-6) * spacing
    nearest = np.searchsorted(station, rounds - 1e-6 * spacing)
    surveyed = station[nearest] < rounds + 1e-6 * spacing
    may_change = np.isin(np.arange(len(route)), nearest[surveyed]) | ~np.isnan(route["tank_level"])
    may_change[1:] |= np.diff(route["fixed"]) != 0
    may_change |= (route["offtake"] != 0) & (np.count_nonzero(route["offtake"]) <= _USUAL_CUTS / 2)
    may_change[[0, -1]] = True
    before, new = nearest[~surveyed] - 1, rounds[~surveyed]
    position = np.append(np.arange(len(route)), before + (new - station[before]) / np.diff(station)[before])
    order = np.argsort(position, kind="stable")
    position, added, points = position[order], order >= len(route), np.arange(len(route))
    row = np.append(points, before)[order]
    laid = np.append(np.diff(np.interp(position, points, np.append(0.0, np.cumsum(lengths[:-1])))), 0.0)
    columns = {
        "station": np.append(station, new)[order],
        "elevation": np.interp(position, points, route["elevation"]),
        "label": [None if extra else route["label"][at] for at, extra in zip(row, added, strict=True)],
        "fittings": np.where(added[:, None], 0.0, np.array(route["fittings"], float)[row]),
        "offtake": np.where(added, 0.0, route["offtake"][row]),
        "tank_level": np.where(added, np.nan, route["tank_level"][row]),
        "fixed": route["fixed"][row],
        "length": route["length"][row],
        "laid_length": laid,
        "added": added,
    }
    return TableData(route.name, route.rows[row], {}, [], columns), np.flatnonzero(added | may_change[row])


def _laid_in(fine: TableData, best: Design) -> TableData:
    """The route with its pipes and tanks, and with only those added points at which something changes."""
    changes = np.diff(best.pipes, prepend=-1) != 0
    chosen = {"named": np.where(changes, best.pipes, -1), "tank_level": best.tank_level}
    rows = np.flatnonzero(~fine["added"] | changes | ~np.isnan(best.tank_level))
    columns = {name: np.asarray(column)[rows] for name, column in (fine.columns | chosen).items()}
    columns["length"] = np.where(np.isnan(columns["length"]), np.nan, np.add.reduceat(fine["laid_length"], rows))
    return replace(fine, rows=fine.rows[rows], columns=columns)
