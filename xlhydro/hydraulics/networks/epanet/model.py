"""A water network in SI, with pressures as heads [m].

Each element is known by its place in a list. Nodes are the junctions, then the reservoirs, then the tanks; links are
the pipes, then the pumps, then the valves. NONE is no pattern, or no curve.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from xlhydro.hydraulics.data.constants import ATMOSPHERE, FOOT
from xlhydro.hydraulics.networks.epanet.controls import Statement
from xlhydro.hydraulics.networks.epanet.input_units import WATER_WEIGHT
from xlhydro.hydraulics.networks.graph import unreached
from xlhydro.hydraulics.numerics.arrays import Array

NONE = -1
NODE_KINDS, LINK_KINDS = ("junctions", "reservoirs", "tanks"), ("pipes", "pumps", "valves")
HAZEN_WILLIAMS, DARCY_WEISBACH, MANNING = "H-W", "D-W", "C-M"
# EPANET's water [m2/s].
VISCOSITY = 1.1e-5 * FOOT**2
# No pipe runs full at a lower pressure head [m].
VACUUM = -ATMOSPHERE / WATER_WEIGHT
# A modeller sets a valve to this, in m or psi, to keep it wide open or shut.
OUT_OF_REACH = 9999
# What a curve's two axes measure.
HEAD_CURVE, EFFICIENCY_CURVE = ("flow", "length"), ("flow", "percent")
VOLUME_CURVE, VALVE_CURVE = ("length", "volume"), ("percent", "percent")
# And a valve's setting; a general-purpose valve has a curve instead.
VALVE_SETTINGS = {"PRV": "pressure", "PSV": "pressure", "PBV": "pressure", "FCV": "flow", "TCV": "number"}
VALVE_SETTINGS |= {"PCV": "percent", "GPV": ""}


class Junction(NamedTuple):
    elevation: float
    emitter: float  # its flow at a head of 1 m


class Demand(NamedTuple):
    junction: int
    flow: float
    pattern: int
    category: str = ""


class Reservoir(NamedTuple):
    head: float
    pattern: int


class Tank(NamedTuple):
    elevation: float
    initial_level: float
    min_level: float
    max_level: float
    diameter: float
    min_volume: float
    curve: int
    overflows: bool


class Pipe(NamedTuple):
    start: int
    end: int
    length: float
    diameter: float
    wall: float  # C, roughness or n
    k: float
    status: str  # OPEN, CLOSED or CV
    # In mm2 for each 100 m, and the mm2 that each metre of head adds to that.
    leak_area: float
    leak_expansion: float


class Pump(NamedTuple):
    start: int
    end: int
    curve: int
    power: float
    speed: float
    pattern: int
    closed: bool


class Valve(NamedTuple):
    start: int
    end: int
    diameter: float
    kind: str
    setting: float
    k: float
    curve: int
    status: str  # OPEN or CLOSED if it is held so

    def bars(self, other: "Valve") -> bool:
        """Returns whether the engine bars the other valve from the node whose head this one sets."""
        if self.kind == "PRV":
            return self.end == other.start or (other.kind == "PRV" and self.end == other.end)
        return self.kind == "PSV" and (self.start == other.end or (other.kind == "PSV" and self.start == other.start))


class Curve(NamedTuple):
    axes: tuple[str, str]
    x: Sequence[float]
    y: Sequence[float]


class Options(NamedTuple):
    """Times are whole seconds. A rule step of 0 is the engine's own."""

    duration: int
    hydraulic_step: int
    pattern_step: int
    report_step: int
    pattern_start: int
    start_time: int
    rule_step: int
    friction: str
    default_pattern: int
    demand_multiplier: float
    pressure_driven: bool
    no_demand_pressure: float
    full_demand_pressure: float
    pressure_exponent: float
    emitter_exponent: float
    emitter_backflow: bool
    specific_gravity: float
    viscosity: float
    accuracy: float
    trials: float
    extra_trials: float
    check_frequency: float
    max_check: float
    damp_limit: float
    head_error: float
    flow_change: float


@dataclass(frozen=True)
class Model:
    junctions: Sequence[Junction]
    demands: Sequence[Demand]
    reservoirs: Sequence[Reservoir]
    tanks: Sequence[Tank]
    pipes: Sequence[Pipe]
    pumps: Sequence[Pump]
    valves: Sequence[Valve]
    patterns: Sequence[Sequence[float]]
    curves: Sequence[Curve]
    controls: Sequence[Statement]
    options: Options

    def span(self, kind: str) -> slice:
        """Returns the places of one kind of element among the nodes, or among the links."""
        kinds = NODE_KINDS if kind in NODE_KINDS else LINK_KINDS
        first = sum(len(getattr(self, earlier)) for earlier in kinds[: kinds.index(kind)])
        return slice(first, first + len(getattr(self, kind)))

    def pressure(self, head: Array) -> Array:
        return head * WATER_WEIGHT * self.options.specific_gravity

    @cached_property
    def ends(self) -> Array:
        return np.array([link[:2] for link in (*self.pipes, *self.pumps, *self.valves)], int).reshape(-1, 2)

    @property
    def ends_but_pumps(self) -> Array:
        return np.delete(self.ends, self.span("pumps"), axis=0)

    @property
    def first_tank(self) -> int:
        return len(self.junctions) + len(self.reservoirs)

    @cached_property
    def elevations(self) -> Array:
        return np.array([node[0] for node in (*self.junctions, *self.reservoirs, *self.tanks)])

    @cached_property
    def served(self) -> Array:
        """Whether each node has a demand to meet."""
        return np.isin(np.arange(len(self.elevations)), [each.junction for each in self.demands if each.flow > 0])

    @property
    def service_nodes(self) -> Array:
        """Whether each node's pressure is checked: at those with a demand, or at all junctions if none has one."""
        return self.served if self.served.any() else np.arange(len(self.elevations)) < len(self.junctions)

    @cached_property
    def suction(self) -> Array:
        """Whether each node leads to a pump's inlet, in pipework that serves no demand."""
        ends, count = self.ends_but_pumps, len(self.elevations)
        # What lies beyond a reservoir or tank is other pipework.
        ends = ends[(ends < len(self.junctions)).all(axis=1)]
        return ~unreached(ends, count, [pump.start for pump in self.pumps]) & unreached(ends, count, self.served)


def liquid_head(pressure: float, specific_gravity: float) -> float:
    return pressure / (WATER_WEIGHT * specific_gravity)


def emitter_coefficient(flow: Array, head: float, exponent: float) -> Array:
    """Returns the flow at a head of 1 m of an emitter that gives this flow at this head."""
    return flow / head**exponent
