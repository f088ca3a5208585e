"""The flow that each junction can give to a fire, one at a time."""

from typing import Any

import numpy as np

from xlhydro.cells import dimensions as dim
from xlhydro.cells.call import Call
from xlhydro.cells.declaration import Example
from xlhydro.cells.outputs import Rows
from xlhydro.cells.settings import SettingValues
from xlhydro.cells.values import VALUE
from xlhydro.formulas._declare import PIPES, formula
from xlhydro.formulas.networks.water import warnings
from xlhydro.formulas.networks.water.amounts import MOMENT, Pressure, PressureOrHead
from xlhydro.formulas.networks.water.reading import Network, read_network
from xlhydro.formulas.networks.water.results import column, pressure_columns, time_of_peak_demand, with_pressure
from xlhydro.formulas.networks.water.tables import FIRE_FLOW, OPTIONS, TABLES
from xlhydro.formulas.networks.water.water_network import ENGINE, run_to
from xlhydro.formulas.pipes.arguments.pipes import MAX_VELOCITY
from xlhydro.hydraulics.networks.epanet.controls import Element
from xlhydro.hydraulics.networks.epanet.model import Model
from xlhydro.hydraulics.networks.epanet.runs import FIRE_TOLERANCE, MOST_FIRE_FLOW, Fire, FireFlows
from xlhydro.hydraulics.numerics.arrays import Array

REQUIRED_FLOW = FIRE_FLOW.but(
    name="required_flow", help="At each junction that has no fire_flow of its own.", also=("flow",)
)
LEAST_PRESSURE = PressureOrHead(
    "min_pressure",
    'To be left there and at every demand, like "14 m" or "140 kPa". A bare one is in m, or psi.',
    default="20 psi",
)
FIRE_VELOCITY = MAX_VELOCITY.but(
    name="fire_velocity", help="The most in any pipe, in a fire. Left out: no limit.", default=None
)
_OPTIONS = OPTIONS.but(
    help='Two columns, of names and values: fire velocity (a limit, like "3 m/s"), and any of WATER_NETWORK\'s.',
    columns=(*OPTIONS.columns, FIRE_VELOCITY),
    aliases={**OPTIONS.aliases, "max_velocity": FIRE_VELOCITY.name},
)
ROWS = Rows(
    column("id"),
    column("time", dim.TIME, "At which it was tried."),
    column("required_flow", dim.FLOW),
    column(
        "available_flow",
        dim.FLOW,
        "Besides its demand, when it or any junction with a demand first falls to min_pressure.",
    ),
    *pressure_columns("residual_pressure", "Left there at the required flow."),
    *pressure_columns("lowest_pressure", "Left at any other junction with a demand."),
    column("lowest_at"),
    column("note"),
    column(
        "limited_by", help='What sets the available flow, like "pressure at J2" or "velocity in P1".', on_request=True
    ),
    column("highest_velocity", dim.VELOCITY, "In any pipe, at the required flow.", on_request=True),
)
# Below this [m], the flow is only being forced through a closed link or a valve's limit.
_NO_SUPPLY = -1000.0
_ONE_MAIN: tuple[Any, ...] = (
    (("id", "elevation"), ("J", 0)),
    (("id", "head"), ("R", 50)),
    None,
    (("id", "from", "to", "length", "diameter", "c"), ("P", "R", "J", 1000, 0.15, 120)),
)


@formula(
    PIPES,
    *TABLES,
    _OPTIONS,
    REQUIRED_FLOW,
    LEAST_PRESSURE,
    MOMENT.but(help='From the start, like "18 h". Left out: that of the greatest demand.', default=None),
    ROWS.output,
    result=ROWS,
    equation="The flow is added to one junction's demand at a time, with the tanks and controls as they then stand. "
    "That available is the least at which it, or any junction with a demand, falls to min_pressure, a pipe reaches "
    "the fire velocity, or any other junction reaches a vacuum",
    validity="The pressure is that in the main: a hydrant's own losses and the draining of tanks are not counted. All "
    "demands are drawn in full. Set the option demand multiplier for the maximum day.",
    source=ENGINE,
    examples=[
        Example(
            (*_ONE_MAIN, *[None] * 7, 0.03, "14 m", None, "available_flow"), 0.037806, "closed form of Hazen-Williams"
        )
    ],
    vectorised=False,
)
def fire_flow(
    call: Call,
    options: SettingValues,
    required_flow: float | None,
    min_pressure: Pressure,
    time: float | None,
    **tables: Any,
) -> dict[str, Any]:
    """At each junction of a water network, the fire flow that leaves every customer a minimum pressure, and the
    pressure left at the flow required."""
    network = read_network(call, tables, options)
    junctions = network.tables["junctions"]
    flows = np.where(np.isnan(junctions["fire_flow"]), required_flow or 0.0, junctions["fire_flow"])
    call.refuse(not flows.any(), "give required_flow, or a fire_flow at the junctions to try", VALUE)
    columns = fire_flows(call, network, flows, min_pressure, options["fire_velocity"], time)
    return junctions.beside(**columns) | {"id": junctions.spaced(junctions["id"], "")}


def fire_flows(
    call: Call, network: Network, flows: Array, least: Pressure, fastest: float | None, time: float | None
) -> dict[str, Array]:
    """A row for every junction, blank where its flow is 0."""
    model, tried = network.model, np.flatnonzero(flows)
    if time is None:
        if (whole := warnings.solved(network)).failure:
            raise warnings.why_it_failed(network, whole)
        time = time_of_peak_demand(network, whole)
    run, at = run_to(network, time)
    simple = [[it for it in each.parts if isinstance(it, Element)] for each in model.controls if not each.of_rule]
    switched = sorted({each[0].place for each in simple if each[1:] and each[1].kind == "JUNCTION"})
    floor = least.head(model.options.specific_gravity)
    fire = Fire(tried.tolist(), flows[tried].tolist(), floor, fastest, len(model.pipes), switched)
    run = warnings.solved(network, int(run.times[at]), fire)
    if run.failure:
        raise warnings.why_it_failed(network, run)
    found = np.full((len(FireFlows._fields), len(flows)), np.nan)
    found[:, tried] = run.fire
    available, limit, left, lowest, place, velocity, margin = found
    faults = {
        "the network does not balance at such a flow": (flows > 0) & np.isnan(available + left),
        "too little pressure is left": left < floor - FIRE_TOLERANCE,
        "too little pressure is left elsewhere": lowest < floor - FIRE_TOLERANCE,
        "a pipe runs too fast": (margin < 0) & (velocity > (fastest or np.inf)),
        "a main is drawn to a vacuum": margin < 0,
        "a limit is passed on the way to that flow": available < flows * (1 - 1e-3),
    }
    limits = [_limit_text(network, junction, it) for junction, it in enumerate(limit.tolist())]
    failing = np.zeros(len(flows), bool)
    for words, where in faults.items():
        nodes = np.flatnonzero(where & ~failing)
        if len(nodes := nodes[np.argsort(available[nodes] / flows[nodes], kind="stable")]):
            cause = f"; the limit is the {limits[nodes[0]]}" * bool(limits[nodes[0]])
            call.warn(True, "with a fire at {nodes}, {words}", nodes=network.nodes.said(nodes), words=words + cause)
        failing |= where
    notes = np.select([*faults.values(), available >= MOST_FIRE_FLOW], [*faults, "no more than this was tried"], "")
    return {
        "time": np.where(flows > 0, float(run.times[-1]), np.nan),
        "required_flow": np.where(flows > 0, flows, np.nan),
        "available_flow": available,
        **with_pressure(model, "residual_pressure", np.where(left > _NO_SUPPLY, left, np.nan)),
        **with_pressure(model, "lowest_pressure", np.where(lowest > _NO_SUPPLY, lowest, np.nan)),
        "lowest_at": ["" if np.isnan(it) else network.nodes.ids[int(it)] for it in place],
        "note": notes,
        "limited_by": limits,
        "highest_velocity": np.where(left > _NO_SUPPLY, velocity, np.nan),
        "failing": failing,
    }


def _limit_text(network: Network, hydrant: int, limit: float) -> str:
    if np.isnan(limit):
        return ""
    place, ids = int(limit), network.nodes.ids
    if place >= len(ids):
        return f"velocity in {network.links.ids[place - len(ids)]}"
    return f"{'pressure' if place == hydrant or network.model.served[place] else 'vacuum'} at {ids[place]}"


def hydrants(model: Model) -> Array:
    """Whether a fire is tried at each junction, unless it has a flow of its own: at all but a pump's own suction."""
    inlets = np.isin(np.arange(len(model.elevations)), [pump.start for pump in model.pumps])
    return ~(inlets & model.suction)[: len(model.junctions)]
