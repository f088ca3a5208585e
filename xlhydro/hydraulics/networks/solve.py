"""Solving a network: finding what is cut off, and which check valves and pumps are held shut."""

import numpy as np

from xlhydro.hydraulics.networks.model import CutOffDemand, Network, NoConvergence
from xlhydro.hydraulics.networks.newton import Balancer
from xlhydro.hydraulics.numerics.arrays import Array

# Most valves show which way they go long before the flows have settled.
_ROUGH_ROUNDS = 2
# After this many rounds valves are moved one at a time, in case they are undoing each other.
_BOLD_ROUNDS = 8
_MOST_ROUNDS = 200
# Shares of the largest flow and head below which a difference is rounding.
_NO_FLOW = 1e-10
_NO_HEAD = 1e-9


def solve_network(network: Network) -> tuple[Array, Array, Array]:
    """Returns each link's flow [m3/s], each node's head [m], and which check valves and pumps are held shut.

    A node that no water can reach has NaN for its head. It raises CutOffDemand or NoConvergence.
    """
    fixed, usable = ~np.isnan(network.fixed_head), ~network.closed
    part, cut_off = network.parts(usable, fixed)
    known = fixed.copy()
    if cut_off.any():
        _refuse_demand(network, cut_off)
        # One node of each such part stands in for a fixed head, so that a pump may still drive a loop there.
        known[np.flatnonzero(cut_off)[np.unique(part[cut_off], return_index=True)[1]]] = True
    # Heads are found from a datum within the network, so that small losses keep their digits.
    datum = network.fixed_head[fixed].max() if fixed.any() else 0.0
    flow, head, is_open = _settle_valves(network, known, np.where(fixed, network.fixed_head - datum, 0.0))
    # A trickle through a very thin pipe is real if it takes head to drive it.
    loss = network.head_loss(np.maximum(abs(flow), 1e-30))
    idle = network.one_way | (loss <= _NO_HEAD * max(abs(head).max(), 1e-3))
    flow[idle & (abs(flow) <= _negligible(network, flow))] = 0.0
    if (network.one_way & is_open & (flow == 0)).any():
        cut_off |= network.cut_off_from(fixed | (network.demand < 0))
    return flow, np.where(fixed, network.fixed_head, np.where(cut_off, np.nan, head + datum)), usable & ~is_open


def _settle_valves(network: Network, known: Array, head: Array) -> tuple[Array, Array, Array]:
    balancer = Balancer(network, known)
    is_open, valves = ~network.closed, network.one_way & ~network.closed
    flow, shutoff = np.zeros((2, len(is_open)))
    for link, curve in network.pumps.items():
        flow[link], shutoff[link] = sum(curve.span) / 2, curve.head(0.0)
    roughly = bool(valves.any())
    for count in range(_MOST_ROUNDS):
        flow, head = balancer.balance(is_open, flow, head, roughly=roughly)
        if not valves.any():
            return flow, head, is_open
        push = head[network.start] - head[network.end] + shutoff
        backward = valves & (flow < -_negligible(network, flow))
        pushed = valves & ~is_open & (push > _NO_HEAD * max(abs(head).max(), shutoff.max(), 1e-3))
        wrong = np.flatnonzero(backward | pushed)
        if not len(wrong) and not roughly:
            return flow, head, is_open
        roughly = roughly and len(wrong) > 0 and count < _ROUGH_ROUNDS
        if count >= _BOLD_ROUNDS:
            wrong = wrong[[np.argmin(flow[wrong]) if backward.any() else np.argmax(push[wrong])]]
        is_open[wrong] ^= True
        _rejoin(network, known, is_open, push)
    raise NoConvergence(int(wrong[0]))


def _rejoin(network: Network, known: Array, is_open: Array, push: Array) -> None:
    """Reopen a valve for each part that shutting has cut off: the one that its demand, or its supply, would open."""
    while True:
        part, adrift = network.parts(is_open, known)
        if not adrift.any():
            return
        between = np.flatnonzero(~is_open & ~network.closed & (part[network.start] != part[network.end]))
        for label in np.unique(part[adrift]):
            inward, outward = (between[part[side[between]] == label] for side in (network.end, network.start))
            demands = network.demand[part == label]
            need = demands.sum()
            if abs(need) <= _NO_FLOW * abs(demands).sum():
                ways = inward if len(inward) else outward
            else:
                ways = inward if need > 0 else outward
            if not len(ways):
                _refuse_demand(network, part == label)
            is_open[ways[np.argmax(push[ways])]] = True


def _refuse_demand(network: Network, cut_off: Array) -> None:
    drawing = np.flatnonzero(cut_off & (network.demand != 0))
    if len(drawing):
        raise CutOffDemand(drawing)


def _negligible(network: Network, flow: Array) -> float:
    return _NO_FLOW * max(abs(flow).max(), 1e-2 * network.typical_flow.min())
