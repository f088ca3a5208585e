"""The inverts of one sewer of a given size, where they are not typed. All in SI, with NaN for what is to be designed.

A pipe lies as shallow as its cover, the pipes above it and the least slope allow. Where the ground falls too fast for
the greatest velocity, it starts deeper, below a drop. Designed inverts are whole steps, as they are drawn.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from xlhydro.hydraulics.sewers.bores import WATER_WEIGHT, Bore, Friction
from xlhydro.hydraulics.sewers.model import CROWNS, SewerCriteria
from xlhydro.hydraulics.sewers.network import NO_FLOW, Reach

# A typed slope stands for the inverts' own where it gives their fall to within their rounding [m].
SAME_FALL = 0.005


class Load(NamedTuple):
    flow: float
    low_flow: float  # that must give the least tractive stress


def net_flow(total: float) -> float:
    """Returns the flow in a pipe. Flows that are taken out may cancel the others only to within rounding."""
    return total if total > NO_FLOW else 0.0


class Conduit(NamedTuple):
    """A pipe whose size and inverts are settled, with the uniform flow in it."""

    length: float
    friction: Friction
    bore: Bore
    invert_up: float
    invert_down: float
    slope: float
    flow: float
    full_flow: float
    normal_depth: float  # its height, where it cannot carry the flow part-full
    critical_depth: float
    velocity: float

    @property
    def travel_time(self) -> float:
        """An overloaded pipe is taken to be no slower than its full-bore flow, which runs part-full."""
        if not self.flow > self.full_flow > 0:
            return self.length / self.velocity if self.flow else math.nan
        area = self.bore.area(self.bore.part_full_depth(self.full_flow, self.slope, self.friction))
        return self.length / max(self.velocity, self.full_flow / float(area))

    def tractive_stress(self, flow: float) -> float:
        depth = self.bore.normal_depth(flow, self.slope, self.friction)
        return WATER_WEIGHT * float(self.bore.radius(depth)) * self.slope if flow and self.slope > 0 else math.nan


def least_drop(arriving: Bore, leaving: Bore, criteria: SewerCriteria) -> float:
    return criteria.min_drop + (max(leaving.height - arriving.height, 0) if criteria.match == CROWNS else 0)


def highest_invert(reach: Reach, bore: Bore, above: Sequence[Conduit], criteria: SewerCriteria) -> float:
    under_inflows = (pipe.invert_down - least_drop(pipe.bore, bore, criteria) for pipe in above)
    return min([reach.upper.rim - criteria.min_cover - bore.height, *under_inflows])


def lay(reach: Reach, bore: Bore, load: Load, criteria: SewerCriteria, highest: float, lowest: float) -> Conduit:
    """The pipe starts no higher than `highest`, and is steepened to carry its flow if it then ends above `lowest`."""
    pipe, friction, flow, step = reach.pipe, reach.friction, load.flow, criteria.level_step
    length, up, down, slope = pipe.length, pipe.invert_up, pipe.invert_down, pipe.slope
    covered = reach.lower.rim - criteria.min_cover - bore.height
    if math.isnan(up - down) and math.isnan(slope):
        least_fall = max(length * least_slope(bore, friction, load.low_flow, criteria), step)
        most_fall = length * bore.slope_for_velocity(flow, criteria.max_velocity, friction) if flow else math.inf
        top = _round_down(highest, step) if math.isnan(up) else up
        if math.isnan(down) and lowest < (down := _round_down(float(np.fmin(top - least_fall, covered)), step)):
            depths = (criteria.max_depth_ratio * bore.height, bore.height)
            needed = length * float(max(bore.friction_slope(flow, depth, friction) for depth in depths))
            steeper = _round_down(top - min(needed, most_fall), step)
            down = min(down, steeper) if steeper >= lowest - 1e-9 else down
        # A typed invert cannot be lowered, and then the cover comes before the velocity.
        if math.isnan(up):
            up = max(_round_down(min(top, down + most_fall), step), -_round_down(-(down + least_fall), step))
    elif math.isnan(up - down):
        fall = round(slope * length / step) * step
        if math.isnan(up):
            up = _round_down(float(np.fmin(highest, covered + fall)), step) if math.isnan(down) else down + fall
        down = up - fall if math.isnan(down) else down
    slope = slope if abs(up - down - slope * length) <= SAME_FALL + 1e-9 else (up - down) / length
    full_flow, depth = bore.full_flow(slope, friction), bore.normal_depth(flow, slope, friction)
    critical, velocity = float(bore.critical_depth(flow)), float(flow / bore.area(depth))
    return Conduit(length, friction, bore, up, down, slope, flow, full_flow, depth, critical, velocity)


def _round_down(level: float, step: float) -> float:
    return round(math.floor(level / step + 1e-6) * step, 9)


def least_slope(bore: Bore, friction: Friction, low_flow: float, criteria: SewerCriteria) -> float:
    """Returns the least slope that keeps the pipe clean."""
    slopes = [criteria.min_slope, float(friction.slope(criteria.min_velocity, bore.full_radius))]
    if criteria.min_tractive_stress and low_flow:
        slopes.append(bore.slope_for_shear(low_flow, criteria.min_tractive_stress, friction))
    return max(slopes)
