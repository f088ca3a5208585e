"""A network as arrays, and which of its nodes are joined to which."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from xlhydro.hydraulics.networks.graph import connected_parts
from xlhydro.hydraulics.numerics.arrays import Array
from xlhydro.hydraulics.pipes.darcy import pipe_area, pipe_flow
from xlhydro.hydraulics.pipes.hazen import FLOW_POWER
from xlhydro.hydraulics.pipes.pipe_sets import Pipes
from xlhydro.hydraulics.pipes.pumps import PumpCurve
from xlhydro.problems import HydraulicError

_TYPICAL_VELOCITY = 0.3


@dataclass(frozen=True, eq=False)
class Network:
    """Links run from node number `start` to node number `end`, and a flow that way is positive."""

    start: Array
    end: Array
    # A link that is only a pump has a pipe of no length, of about the pump's bore.
    pipes: Pipes
    viscosity: Array
    # By node: its head [m], NaN where that is to be found; and the flow [m3/s] drawn off there.
    fixed_head: Array
    demand: Array
    closed: Array
    # True for check valves and pumps.
    one_way: Array
    pumps: Mapping[int, PumpCurve] = field(default_factory=dict)

    @cached_property
    def typical_flow(self) -> Array:
        return _TYPICAL_VELOCITY * pipe_area(self.pipes.diameter)

    def head_loss(self, flow: Array) -> Array:
        """As Pipes.head_loss for positive flows, but several times quicker over the many steps of a solve."""
        square, hazen, rows, rough = self._loss_terms
        loss = square * flow * flow
        if hazen is not None:
            loss += hazen * flow**FLOW_POWER
        if len(rows):
            state = pipe_flow(flow[rows], rough.diameter, rough.length, rough.roughness, self.viscosity)
            loss[rows] += state.friction_loss
        return loss

    @cached_property
    def _loss_terms(self) -> tuple[Array, Array | None, Array, Pipes]:
        """The losses at unit flow that go as its square and as Hazen-Williams; and the pipes that follow neither."""
        pipes = self.pipes
        unit = pipes.state(1.0, self.viscosity)
        square = unit.minor_loss + np.where(np.isnan(pipes.friction_factor), 0.0, unit.friction_loss)
        hazen = np.where(np.isnan(pipes.c_factor), 0.0, unit.friction_loss)
        rows = np.flatnonzero(~np.isnan(pipes.roughness))
        return square, hazen if hazen.any() else None, rows, pipes[rows]

    def outflow(self, flow: Array) -> Array:
        """What leaves each node along the links."""
        count = len(self.demand)
        return np.bincount(self.start, flow, count) - np.bincount(self.end, flow, count)

    def parts(self, joining: Array, anchored: Array) -> tuple[Array, Array]:
        """Returns each node's part when only the `joining` links count, and whether it has no `anchored` node."""
        part = connected_parts(self.start[joining], self.end[joining], len(anchored))
        return part, np.bincount(part[anchored], minlength=len(part))[part] == 0

    def cut_off_from(self, sources: Array) -> Array:
        """Returns whether each node is out of reach of the water from these nodes."""
        part, dry = self.parts(~self.closed & ~self.one_way, sources)
        upstream, downstream = (part[side[~self.closed & self.one_way]] for side in (self.start, self.end))
        while (feeding := ~dry[upstream] & dry[downstream]).any():
            dry[downstream[feeding]] = False
        return dry[part]


class CutOffDemand(HydraulicError):
    """These nodes have no open way to a fixed head."""

    def __init__(self, nodes: Array) -> None:
        super().__init__(f"node {nodes[0]} has no open way to a fixed head")
        self.nodes = nodes


class NoConvergence(HydraulicError):
    """The iteration did not converge, and this link was furthest out."""

    def __init__(self, link: int) -> None:
        super().__init__(f"the flow in link {link} does not settle")
        self.link = link
