"""A steady network, from its links and nodes to all its results."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass

import numpy as np

from xlhydro.hydraulics.checks import require_positive, require_within
from xlhydro.hydraulics.general.water import VISCOSITY
from xlhydro.hydraulics.networks.model import CutOffDemand, Network
from xlhydro.hydraulics.networks.solve import solve_network
from xlhydro.hydraulics.numerics.arrays import Array
from xlhydro.hydraulics.pipes.pipe_sets import PressurePipe, as_pipes
from xlhydro.hydraulics.pipes.pumps import PumpCurve
from xlhydro.problems import HydraulicError


@dataclass(frozen=True)
class NetworkNode:
    """A reservoir or tank with a fixed head [m], or a junction with any demand [m3/s], negative for an inflow."""

    id: str | int
    _: KW_ONLY
    head: float = np.nan
    demand: float = 0.0
    elevation: float = np.nan  # m; needed for the pressure head

    def __post_init__(self) -> None:
        require_within(demand=self.demand, head=0 if np.isnan(self.head) else self.head)
        if self.demand and not np.isnan(self.head):
            raise HydraulicError(f"node {self.id!r} has both a head and a demand; give only one")


@dataclass(frozen=True)
class NetworkLink:
    """A pipe, a pump or both, between two nodes' ids. A pump or a check valve passes water only from start to end."""

    start: str | int
    end: str | int
    pipe: PressurePipe | None = None
    _: KW_ONLY
    pump: PumpCurve | None = None
    check_valve: bool = False
    closed: bool = False

    def __post_init__(self) -> None:
        if self.start == self.end or not (self.pump or (self.pipe and self.pipe.length + self.pipe.k_minor)):
            raise HydraulicError(
                f"the link from {self.start!r} needs another end, and a pump or a pipe that loses head"
            )
        if self.pump and self.pump.rises:
            raise HydraulicError(f"the pump curve from {self.start!r} rises with flow; start it at its highest point")


@dataclass(frozen=True)
class NetworkState:
    """Arrays in the order of the links, and then of the nodes. What does not apply, or is cut off, is NaN."""

    flow: Array  # m3/s, negative from end to start
    velocity: Array  # m/s
    head_loss: Array  # m
    pump_head: Array  # m
    shut: Array  # true for a check valve or pump that is held shut
    head: Array  # m
    pressure_head: Array  # m
    demand: Array  # m3/s, negative where a reservoir feeds the network


def pump_bore(curve: PumpCurve) -> float:
    """Returns a nominal diameter [m] for a pump that has no pipe. It only gives the solver a scale of flow."""
    return np.sqrt(curve.flows[-1])


def network_state(network: Network, elevation: Array, has_bore: Array) -> NetworkState:
    flow, head, shut = solve_network(network)
    pipes, pump_head = network.pipes.state(flow, network.viscosity), np.full(len(flow), np.nan)
    for link, curve in network.pumps.items():
        if not (network.closed[link] or shut[link]):
            pump_head[link] = curve.head(flow[link])
    velocity = np.where(has_bore, pipes.velocity, np.nan)
    demand = np.where(np.isnan(network.fixed_head), network.demand, 0.0 - network.outflow(flow))
    return NetworkState(flow, velocity, pipes.head_loss, pump_head, shut, head, head - elevation, demand)


@np.errstate(all="ignore")
def solve_pipe_network(
    links: Sequence[NetworkLink], nodes: Sequence[NetworkNode], viscosity: float = VISCOSITY
) -> NetworkState:
    """Returns the steady flows [m3/s] and heads [m] of a branched or looped network, for a kinematic viscosity [m2/s].

    Demands are met whatever the pressure. A pump that runs past the end of its curve has the curve extended.
    Source: the global gradient method of Todini and Pilati, which EPANET also uses.
    """
    require_positive(viscosity=viscosity)
    places = {node.id: place for place, node in enumerate(nodes)}
    if unknown := [name for link in links for name in (link.start, link.end) if name not in places]:
        raise HydraulicError(f"a link names node {unknown[0]!r}, which is not among the nodes")
    if len(places) < len(nodes) or all(np.isnan(node.head) for node in nodes):
        raise HydraulicError("each node needs an id of its own, and at least one needs a fixed head")
    pumps = {at: link.pump for at, link in enumerate(links) if link.pump}
    pipes = as_pipes([link.pipe or PressurePipe(0, pump_bore(pumps[at]), 0) for at, link in enumerate(links)])
    start, end = np.array([(places[link.start], places[link.end]) for link in links]).T
    closed, one_way = np.array([(link.closed, link.check_valve or bool(link.pump)) for link in links], bool).T
    head, demand, elevation = np.array([(node.head, node.demand, node.elevation) for node in nodes], float).T
    network = Network(start, end, pipes, viscosity, head, demand, closed, one_way, pumps)
    try:
        return network_state(network, elevation, [link.pipe is not None for link in links])
    except CutOffDemand as problem:
        raise HydraulicError(
            f"the demand at node {nodes[problem.nodes[0]].id!r} is cut off from every fixed head"
        ) from None
