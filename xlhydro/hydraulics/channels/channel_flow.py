"""The quantities that describe a flow at a known depth."""

from dataclasses import dataclass

import numpy as np

from xlhydro.hydraulics.channels.sections import Section
from xlhydro.hydraulics.channels.uniform_flow import froude_number
from xlhydro.hydraulics.data.constants import GRAVITY
from xlhydro.hydraulics.general import water
from xlhydro.hydraulics.numerics.arrays import Array, choose


@dataclass(frozen=True)
class ChannelFlow:
    """Lengths are in m, the area in m2, the velocity in m/s and the mean shear in Pa. The Reynolds number is on R."""

    depth: Array
    area: Array
    wetted_perimeter: Array
    hydraulic_radius: Array
    top_width: Array
    velocity: Array
    velocity_head: Array
    specific_energy: Array
    froude: Array
    reynolds: Array
    bed_shear: Array

    @property
    def regime(self) -> Array:
        # The band is wide enough for a critical slope that was copied to three figures.
        side = np.where(self.froude < 1, "subcritical", "supercritical")
        return np.where(abs(self.froude - 1) <= 0.005, "critical", side)

    @property
    def is_near_critical(self) -> Array:
        """Whether the water surface will be unsteady."""
        return abs(self.froude - 1) < 0.1


def channel_flow(
    flow: Array, depth: Array, slope: Array, section: Section, viscosity: Array = water.VISCOSITY
) -> ChannelFlow:
    """Returns the geometry, velocity, energy and shear of a uniform flow [m3/s] of water at 20 C, at its depth [m].

    Source: the definitions Fr = V / √(g A/T), Re = V R / ν and shear = ρ g R S.
    """
    area, perimeter = section.area(depth), section.wetted_perimeter(depth)
    radius, velocity = choose(depth == 0, 0.0, area / perimeter), choose(flow == 0, 0.0, flow / area)
    head, froude = velocity**2 / (2 * GRAVITY), froude_number(flow, depth, section)
    reynolds = choose(flow == 0, 0.0, flow / (perimeter * viscosity))
    shear = water.DENSITY * GRAVITY * radius * slope
    return ChannelFlow(
        depth, area, perimeter, radius, section.top_width(depth), velocity, head, depth + head, froude, reynolds, shear
    )
