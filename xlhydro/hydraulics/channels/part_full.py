"""A part-full round pipe beside the same pipe running full on the same slope."""

from typing import NamedTuple

import numpy as np

from xlhydro.hydraulics.channels.sections import CIRCLE_FASTEST_DEPTH_RATIO, CIRCLE_PEAK_DEPTH_RATIO, Circle
from xlhydro.hydraulics.channels.uniform_flow import manning_flow
from xlhydro.hydraulics.numerics.arrays import Array

PART_FULL_METHODS = ("manning", "chezy", "camp")
# Enfinger and Schutzbach's fit to Camp's curve of n / n_full, in falling powers of the depth ratio.
_CAMP = (-3.27, 7.79, -6.86, 2.30, 1.04)


class PartFullRatios(NamedTuple):
    flow_ratio: Array
    velocity_ratio: Array
    area_ratio: Array
    radius_ratio: Array


def part_full_ratios(depth_ratio: Array, method: str = "manning") -> PartFullRatios:
    """Returns the ratios to the full pipe by "manning", "chezy" or "camp", whose n varies with depth."""
    pipe = Circle(np.float64(1))
    area, radius = pipe.area(depth_ratio) / (np.pi / 4), 4 * pipe.hydraulic_radius(depth_ratio)
    velocity = radius ** (1 / 2 if method == "chezy" else 2 / 3)
    if method == "camp":
        velocity = velocity / np.polyval(_CAMP, depth_ratio)
    return PartFullRatios(area * velocity, velocity, area, radius)


def pipe_maxima(diameter: Array, n: Array, slope: Array) -> dict[str, Array]:
    """Returns the maximum flow [m3/s] and velocity [m/s] by Manning, their depths [m], and the full pipe's values."""
    pipe = Circle(diameter)
    flow = manning_flow(diameter, n, slope, pipe)
    velocity = flow / pipe.area(diameter)
    return {
        "depth_max_flow": CIRCLE_PEAK_DEPTH_RATIO * diameter,
        "max_flow": flow * part_full_ratios(CIRCLE_PEAK_DEPTH_RATIO).flow_ratio,
        "depth_max_velocity": CIRCLE_FASTEST_DEPTH_RATIO * diameter,
        "max_velocity": velocity * part_full_ratios(CIRCLE_FASTEST_DEPTH_RATIO).velocity_ratio,
        "full_flow": flow,
        "full_velocity": velocity,
    }
