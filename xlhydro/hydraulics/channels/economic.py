"""Best hydraulic sections: the least wetted perimeter, and so the least area, that carries a flow."""

from typing import NamedTuple

import numpy as np

from xlhydro.hydraulics.channels.sections import Circle, Trapezoid
from xlhydro.hydraulics.channels.uniform_flow import manning_diameter
from xlhydro.hydraulics.numerics.arrays import Array

HALF_HEXAGON_SLOPE = 3**-0.5


class DesignSection(NamedTuple):
    """A depth of flow [m], and the section that carries the flow at that depth."""

    depth: Array
    section: Trapezoid


def economic_trapezoid(flow: Array, n: Array, slope: Array, side_slope: Array = HALF_HEXAGON_SLOPE) -> DesignSection:
    """Returns the depth [m] and section with the least wetted perimeter for a flow [m3/s]. The default banks are best.

    Source: the best hydraulic section under Manning's equation, b = 2y (√(1 + z²) - z).
    """
    return proportioned_trapezoid(flow, n, slope, side_slope, best_width_per_depth(side_slope))


def best_width_per_depth(side_slope: Array) -> Array:
    return 2 / (np.hypot(1, side_slope) + side_slope)


def proportioned_trapezoid(flow: Array, n: Array, slope: Array, side_slope: Array, ratio: Array) -> DesignSection:
    """Returns the depth [m] and section that carry a flow [m3/s] with a given `ratio` of bed width to depth."""
    area, perimeter = ratio + side_slope, ratio + 2 * np.hypot(1, side_slope)
    depth = (flow * n / np.sqrt(slope) / area * (perimeter / area) ** (2 / 3)) ** (3 / 8)
    return DesignSection(depth, Trapezoid(ratio * depth, side_slope, side_slope))


def economic_triangle(flow: Array, n: Array, slope: Array) -> DesignSection:
    """Returns the depth [m] and section of the right-angled V that carries a flow [m3/s]."""
    return proportioned_trapezoid(flow, n, slope, np.float64(1), 0.0)


def economic_semicircle(flow: Array, n: Array, slope: Array) -> tuple[Array, Circle]:
    """Returns the depth [m] and the circle that carries a flow [m3/s] half full, which is the best of all sections."""
    diameter = manning_diameter(flow, n, slope, np.float64(0.5))
    return diameter / 2, Circle(diameter)
