"""A pipeline as reaches that a wave crosses in one time step each."""

from typing import NamedTuple

import numpy as np

from xlhydro.hydraulics.data.constants import GRAVITY
from xlhydro.hydraulics.numerics.arrays import Array
from xlhydro.hydraulics.pipes.darcy import pipe_area
from xlhydro.hydraulics.pipes.pipeline import Pipeline

_CLOSE_ENOUGH, _JOINTS_AT_ONCE = 0.001, 500
# Where nothing flows at first, friction is taken as at this velocity [m/s].
_REFERENCE_VELOCITY = 1.0


class Grid(NamedTuple):
    """Node 0 is the first station. `impedance` and `resistance` have an entry a reach, and the others one a node."""

    time_step: float
    impedance: Array  # a / g A
    resistance: Array  # loss / Q²
    volume: Array  # of water, for each node
    drawn: Array  # taken off there
    place: Array  # of each of the profile's stations, counted in nodes
    adjustment: float  # the greatest change to a wave speed, as a share of it
    displaced: float  # the most by which a joint was moved, as a share of the time of travel


def make_grid(line: Pipeline, flow: float, viscosity: float, least: int, most: int) -> Grid:
    """Returns the grid with the fewest reaches, from `least` to `most`, that fit the pipes, or else the best fit.

    A pipe's time of travel is rounded to whole steps, but its impedance is kept, and so is the size of each wave.
    """
    area, wave_speed = pipe_area(line.pipes.diameter), line.wave_speed
    impedance, travel = wave_speed / (GRAVITY * area), line.pipes.length / wave_speed
    reached = np.append(0.0, np.cumsum(travel[:-1])) / travel.sum()
    changes = np.flatnonzero((np.diff(impedance) != 0) | (np.diff(wave_speed) != 0)) + 1
    joints = np.unique(np.r_[0.0, reached[changes], reached[-1]])

    def fit(counts: Array) -> tuple[Array, Array]:
        """Returns the whole reaches between each two joints, and the change that this makes to the wave speed."""
        whole = np.diff(np.rint(counts * joints))
        return whole, abs(counts * np.diff(joints) / np.maximum(whole, 1) - 1)

    batches = np.array_split(np.arange(least, most + 1)[:, None], 1 + len(joints) // _JOINTS_AT_ONCE)
    worst = np.concatenate([fit(counts)[1].max(axis=1) for counts in batches])
    count = least + int(np.maximum(worst, _CLOSE_ENOUGH).argmin())
    whole, misfit = fit(count)
    fitted, nodes = whole > 0, np.append(0.0, np.cumsum(whole))
    # A pipe that is too short for a reach of its own joins the reach after it, or at the end the one before.
    kept = np.r_[True, fitted[:-1] & (nodes[1:-1] < count), True]
    place = np.interp(reached, joints[kept], nodes[kept])

    def by_reach(of_each_pipe: Array) -> Array:
        """Shared out by length; what has none goes to the reach that starts there."""
        edges = np.r_[-1.0, np.arange(1, count) - 1e-9, count + 1.0]
        return np.diff(np.interp(edges, np.append(place, place[-1]), np.append(0.0, np.cumsum(of_each_pipe))))

    flows = line.flows(flow)
    moving = np.where(flows == 0, _REFERENCE_VELOCITY * area, flows)
    resistance = abs(line.pipes.head_loss(moving, viscosity)) / moving**2
    water = by_reach(area * line.pipes.length)
    at_node = np.clip(np.rint(place[:-1]), 1, count - 1).astype(int)
    return Grid(
        travel.sum() / count,
        by_reach(impedance * travel) / by_reach(travel),
        by_reach(resistance),
        (np.append(water, 0.0) + np.append(0.0, water)) / 2,
        np.bincount(at_node, line.offtake[:-1], count + 1),
        place,
        float(misfit[fitted].max()),
        float(abs(nodes / count - joints).max()),
    )
