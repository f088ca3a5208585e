"""The `pipes` and `nodes` tables of a network."""

from dataclasses import replace

import numpy as np

from xlhydro.cells.values import NUM, VALUE, Refusal
from xlhydro.formulas.general.arguments.ids import Id, places_of, rows_named, some_of
from xlhydro.formulas.kit import Array, Choice, Names, Quantity, dim
from xlhydro.formulas.pipes.arguments.fittings import CONTROL_VALVES
from xlhydro.formulas.pipes.arguments.pipe_tables import FITTINGS, K_COLUMN, WALL_COLUMNS, read_pipes, refuse_row
from xlhydro.formulas.pipes.arguments.pipes import DIAMETER, PIPE_LENGTH
from xlhydro.formulas.pipes.arguments.pumps import SPEED, CurveText
from xlhydro.formulas.table_kit import Table, TableData
from xlhydro.hydraulics.networks.model import Network
from xlhydro.hydraulics.networks.pipe_network import pump_bore
from xlhydro.hydraulics.pipes.pipe_sets import WALLS, Pipes
from xlhydro.hydraulics.pipes.pumps import PumpCurve

_DRAWN = (
    *("base_demand", "offtake", "outflow", "flow", "q"),
    *("demands", "nodal_demand", "draw_off", "take_off", "consumption", "withdrawal"),
)


STATUS_WORDS = {
    "on": "open",
    **dict.fromkeys(("shut", "off"), "closed"),
    **dict.fromkeys(("cv", "check", "nrv", "non-return valve"), "check valve"),
}
_STATUSES = Names(
    "status",
    {name: name for name in ("open", "closed", "check valve")},
    STATUS_WORDS,
    unlisted=dict.fromkeys(CONTROL_VALVES, "is a control valve, which PIPE_NETWORK does not model; WATER_NETWORK does"),
)
NETWORK_PIPES = Table(
    "pipes",
    "A table with a header row: id, from, to, length, diameter, one of roughness, c_factor and friction_factor, and "
    'any of fittings, status (open, closed, check valve), pump_curve (like "50 L/s @ 40 m") and speed.',
    (
        Id("id", "", also=("pipe", "pipe_id", "link", "link_id", "name", "label")),
        Id("from", "", also=("from_node", "start", "start_node", "node1", "upstream")),
        Id("to", "", also=("to_node", "end", "end_node", "node2", "downstream")),
        PIPE_LENGTH.but(default=None),
        DIAMETER.but(default=None),
        *WALL_COLUMNS,
        FITTINGS,
        K_COLUMN.but(also=(*K_COLUMN.also, "minor_loss")),
        Choice("status", "", _STATUSES, default="open"),
        CurveText("pump_curve", "", default=None, also=("pump", "curve")),
        Quantity(
            "speed",
            "A pump's, over that of its curve; 0 if it is off.",
            default=None,
            also=("pump_speed", "relative_speed"),
            shares_name=True,
        ),
    ),
)
NETWORK_NODES = Table(
    "nodes",
    "A table with a header row: id, then head for a reservoir or tank or demand for a junction (negative for an "
    "inflow), and optionally elevation.",
    (
        Id("id", "", also=("node", "node_id", "junction", "name", "label")),
        Quantity("head", "", dim.LENGTH, usual=(0, 9000), default=None, also=("fixed_head", "water_level", "hgl")),
        Quantity("demand", "", dim.FLOW, usual=(0, 100), default=0, also=_DRAWN),
        Quantity("elevation", "", dim.LENGTH, usual=(0, 9000), default=None, also=("elev", "ground_level", "z")),
    ),
    least_rows=2,
)


def read_network(pipes: TableData, nodes: TableData, viscosity: Array) -> Network:
    places_of(pipes)
    places = places_of(nodes)
    start, end = (rows_named(pipes, side, nodes, places) for side in ("from", "to"))
    refuse_row(pipes, start == end, "from and to are the same node")
    fixed = ~np.isnan(nodes["head"])
    if not fixed.any():
        raise Refusal(NUM, "nodes has no fixed head; give a reservoir's or tank's level in a column headed head")
    refuse_row(
        nodes, fixed & (nodes["demand"] != 0), "give a head or a demand, not both; leave a junction's head blank"
    )
    pumps, status = _pumps(pipes, nodes), np.array(pipes["status"], object)
    one_way = status == "check valve"
    one_way[list(pumps)] = True
    status[[row for row in pumps if pipes["speed"][row] == 0]] = "closed"
    network = Network(
        start, end, _pipes(pipes, pumps), viscosity, nodes["head"], nodes["demand"], status == "closed", one_way, pumps
    )
    part, adrift = network.parts(np.ones(len(pipes), bool), fixed)
    if adrift.any():
        alone = some_of(nodes, np.flatnonzero(part == part[adrift.argmax()]))
        raise Refusal(NUM, f"no pipe joins {alone} to a fixed head; add the pipe, or give a head there")
    return network


def _pumps(pipes: TableData, nodes: TableData) -> dict[int, PumpCurve]:
    typed = pipes["pump_curve"]
    if "pump_curve" in pipes and (
        any(nodes.headings[name].unit for name in ("head", "demand") if name in nodes)
        or pipes.headings["pump_curve"].text[-1] in ")]"
    ):
        bare = [each is not None and each.has_bare_numbers for each in typed]
        advice = 'the units in headers do not reach into pump_curve; give each number its own, like "50 L/s @ 40 m"'
        refuse_row(pipes, bare, advice, VALUE)
    speed, is_pump = np.nan_to_num(pipes["speed"], nan=1), np.array([each is not None for each in typed])
    refuse_row(
        pipes, is_pump & ((speed < 0) | (speed > SPEED.at_most)), 'speed is over that of the curve, like 0.9 or "90%"'
    )
    return {row: each.curve.scaled(speed[row] or 1) for row, each in enumerate(typed) if each is not None}


def _pipes(table: TableData, pumps: dict[int, PumpCurve]) -> Pipes:
    """A row with a pump and no pipe data is given a pipe that loses nothing."""
    columns = {name: table[name].copy() for name in ("length", "diameter", *WALLS)}
    for row, curve in pumps.items():
        if not columns["length"][row] > 0:
            columns["length"][row] = 0.0
            if np.isnan([columns[name][row] for name in WALLS]).all():
                columns["friction_factor"][row] = 0.0
            if np.isnan(columns["diameter"][row]) and not np.any([table["fittings"][row], table["k_minor"][row]]):
                columns["diameter"][row] = pump_bore(curve)
    for name in ("length", "diameter"):
        refuse_row(table, np.isnan(columns[name]), f"give a {name}, in a column headed so", VALUE)
    pipes = read_pipes(replace(table, columns=table.columns | columns))
    lossless = (pipes.length == 0) & (pipes.k_minor == 0)
    lossless[list(pumps)] = False
    refuse_row(table, lossless, "with no length and no fittings it loses no head; give one, or make its ends one node")
    return pipes
