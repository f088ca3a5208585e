"""Flows and heads once it is known which links are open (Todini and Pilati's global gradient method)."""

import numpy as np

from xlhydro.hydraulics.networks.linear import Laplacian
from xlhydro.hydraulics.networks.model import Network, NoConvergence
from xlhydro.hydraulics.numerics.arrays import Array

_MOST_STEPS = 200
# Plain steps settle all but a few networks; those go on with a line search, which cannot cycle.
_PLAIN_STEPS = 12
# As shares of the largest head and of the largest flow.
_BALANCED = 1e-10
_LAST_CHANGE = 1e-5
_ROUGH_CHANGE = 0.02
# Loss has no slope at zero flow. These bound the slopes that steer the steps, never the losses that are balanced.
_LEAST_SHARE = 1e-12
_LEAST_SLOPE = 1e-13
_NUDGE = 1e-6


class Balancer:
    def __init__(self, network: Network, known: Array) -> None:
        self._network, self._unknown = network, ~known
        self._system = Laplacian(network.start, network.end, self._unknown)
        self._trickle = _LEAST_SHARE * network.typical_flow
        self._least_flow = 1e-4 * network.typical_flow.min()
        self._least_head = max([1e-3, *(curve.heads.max() for curve in network.pumps.values())])

    def balance(self, is_open: Array, flow: Array, head: Array, *, roughly: bool) -> tuple[Array, Array]:
        """Start from these flows and heads; the known heads stay as they are."""
        network = self._network
        flow, change = np.where(is_open, flow, 0.0), None
        for count in range(_MOST_STEPS):
            size = np.maximum(abs(flow), self._trickle)
            friction = network.head_loss(size)
            resistance = friction / size
            lift, pump_slope = self._pumping(flow)
            drop = head[network.start] - head[network.end] + lift
            excess = np.where(is_open, resistance * flow - drop, 0.0)
            spill = network.outflow(flow) + network.demand
            if change is None:
                # A pipe at rest starts as if its loss were linear, which favours neither direction.
                size = np.where(flow == 0, network.typical_flow, size)
                slope = network.head_loss(size) / size * np.where(flow == 0, 1, 2)
            elif self._settled(flow, head, change, excess, spill, roughly):
                return flow, head
            else:
                exponent = (network.head_loss(size * (1 + _NUDGE)) / np.maximum(friction, 1e-300) - 1) / _NUDGE
                bend = _chord(drop, np.copysign(friction, flow)) if count < _PLAIN_STEPS else 1.0
                slope = resistance * (1 + (exponent - 1) * bend)
            slope = np.where(is_open, slope + pump_slope, 0.0)
            weights = np.where(is_open, 1 / np.maximum(slope, _LEAST_SLOPE * slope.max() or 1.0), 0.0)
            rise = self._system.solve(weights, network.outflow(weights * excess) - spill)
            change = weights * (rise[network.start] - rise[network.end] - excess)
            if not np.isfinite(change.sum()):
                break
            head = head + rise
            flow = flow + (change if count < _PLAIN_STEPS else change * self._stride(flow, head, change))
        raise NoConvergence(int(np.argmax(abs(excess))))

    def _settled(self, flow: Array, head: Array, change: Array, excess: Array, spill: Array, roughly: bool) -> bool:
        flows = max(abs(flow).max(), self._least_flow)
        if roughly:
            return bool(abs(change).max() <= _ROUGH_CHANGE * flows)
        return bool(
            abs(change).max() <= _LAST_CHANGE * flows
            and abs(excess).max() <= _BALANCED * max(abs(head).max(), self._least_head)
            and abs(spill[self._unknown]).max(initial=0) <= _BALANCED * flows
        )

    def _pumping(self, flow: Array) -> tuple[Array, Array]:
        """The head that each link adds, and how fast that falls with flow."""
        if not self._network.pumps:
            return 0.0, 0.0
        lift, fall = np.zeros((2, len(flow)))
        for link, curve in self._network.pumps.items():
            typical_fall = curve.heads[0] / curve.flows[-1]
            lift[link], slope = curve.head_and_slope(max(flow[link], 0.0))
            # Backward flow is only ever a trial: the pump is then shut.
            lift[link] -= typical_fall * min(flow[link], 0.0)
            fall[link] = typical_fall if flow[link] <= 0 else max(-slope, 1e-6 * typical_fall)
        return lift, fall

    def _stride(self, flow: Array, head: Array, change: Array) -> float:
        """The share of a step that brings the network's content, which is convex, near its least along that step."""
        network = self._network
        drop = head[network.start] - head[network.end]

        def gradient(share: float) -> float:
            trial = flow + share * change
            size = np.maximum(abs(trial), self._trickle)
            return float((network.head_loss(size) / size * trial - self._pumping(trial)[0] - drop) @ change)

        at_start, low, high, share = gradient(0.0), 0.0, 1.0, 1.0
        if at_start >= 0 or gradient(1.0) <= -0.1 * at_start:
            return 1.0
        for _ in range(40):
            share = (low + high) / 2
            here = gradient(share)
            if abs(here) <= -0.1 * at_start:
                break
            low, high = (share, high) if here < 0 else (low, share)
        return share


def _chord(drop: Array, loss: Array) -> Array:
    """1 for the tangent, else the factor that aims a square law at the flow which the present heads would drive.

    It tends to 1 as the network settles. Tangents alone only halve a flow that should be zero, step after step.
    """
    ratio = drop / np.where(loss == 0, 1.0, loss)
    root = np.sqrt(abs(ratio))
    return np.where(ratio >= 0, root, root * (root - 1) / (root + 1))
