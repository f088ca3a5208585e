"""Uniform flow by resistance laws other than Manning's, and their coefficients in terms of one another."""

import numpy as np

from xlhydro.hydraulics.channels.sections import Section
from xlhydro.hydraulics.data.constants import GRAVITY
from xlhydro.hydraulics.general import water
from xlhydro.hydraulics.numerics.arrays import Array, choose
from xlhydro.hydraulics.numerics.roots import LARGEST, invert
from xlhydro.hydraulics.pipes.darcy import pipe_area
from xlhydro.hydraulics.pipes.friction import friction_factor, fully_rough_factor
from xlhydro.hydraulics.pipes.hazen import FLOW_POWER, hazen_gradient


def chezy_flow(depth: Array, chezy_c: Array, slope: Array, section: Section) -> Array:
    """Returns the uniform flow [m3/s] at a depth [m], for a coefficient `chezy_c` [m^0.5/s].

    Source: Chezy's equation, Q = A C √(R S).
    """
    return section.area(depth) * chezy_c * np.sqrt(section.hydraulic_radius(depth) * slope)


def chezy_depth(flow: Array, chezy_c: Array, slope: Array, section: Section) -> Array:
    """Returns the depth [m] of a uniform flow [m3/s]: the lower of a pipe's two, and NaN past its maximum flow.

    Source: Chezy's equation.
    """
    guess, highest = (flow / (chezy_c * np.sqrt(slope))) ** 0.4 / 2, np.minimum(section.chezy_peak_depth, LARGEST)
    depth = invert(lambda depth: chezy_flow(depth, chezy_c, slope, section), flow, guess, 1.8, high=highest)
    return choose(flow == 0, 0.0, depth)


def kutter_c(radius: Array, slope: Array, n: Array) -> Array:
    """Returns Chezy's C [m^0.5/s] by Ganguillet and Kutter, for a hydraulic radius [m]."""
    slope_term = 23 + 0.00155 / slope
    return (slope_term + 1 / n) / (1 + slope_term * n / np.sqrt(radius))


def kutter_flow(depth: Array, n: Array, slope: Array, section: Section) -> Array:
    return chezy_flow(depth, kutter_c(section.hydraulic_radius(depth), slope, n), slope, section)


def channel_hazen_flow(depth: Array, c_factor: Array, slope: Array, section: Section) -> Array:
    """Returns the flow [m3/s] at a depth [m], at the Hazen-Williams velocity of a full pipe of diameter 4R."""
    diameter = 4 * section.hydraulic_radius(depth)
    velocity = (slope / hazen_gradient(pipe_area(diameter), diameter, c_factor)) ** (1 / FLOW_POWER)
    return choose(diameter == 0, 0.0, section.area(depth) * velocity)


def channel_darcy_flow(
    depth: Array,
    roughness: Array,
    slope: Array,
    section: Section,
    viscosity: Array = water.VISCOSITY,
    method: str | Array = "colebrook",
) -> Array:
    """Returns the uniform flow [m3/s] at a depth [m], for a roughness [m] and a kinematic viscosity [m2/s].

    Source: Darcy-Weisbach on the hydraulic diameter 4R, with a round pipe's friction factor.
    """
    diameter = 4 * section.hydraulic_radius(depth)
    drive = 2 * GRAVITY * diameter * slope

    def drag(velocity: Array) -> Array:
        return friction_factor(velocity * diameter / viscosity, roughness / diameter, method) * velocity**2

    return choose(diameter == 0, 0.0, section.area(depth) * invert(drag, drive, np.sqrt(drive / 0.02), 1.9))


def darcy_numbers(
    flow: Array, depth: Array, roughness: Array, slope: Array, section: Section, viscosity: Array
) -> tuple[Array, Array, Array]:
    """Returns the Reynolds number, relative roughness and friction factor of a uniform flow, on a diameter of 4R."""
    diameter, velocity = 4 * section.hydraulic_radius(depth), flow / section.area(depth)
    return velocity * diameter / viscosity, roughness / diameter, 2 * GRAVITY * diameter * slope / velocity**2


def channel_resistance(
    radius: Array, n: Array = None, chezy_c: Array = None, friction_factor: Array = None, roughness: Array = None
) -> dict[str, Array]:
    """Returns all four resistance coefficients from any one, at a hydraulic radius [m] in fully rough flow."""
    if roughness is not None:
        friction_factor = fully_rough_factor(roughness / (4 * radius))
    if chezy_c is None:
        chezy_c = np.sqrt(8 * GRAVITY / friction_factor) if n is None else radius ** (1 / 6) / n
    factor = 8 * GRAVITY / chezy_c**2
    sand = 3.7 * 4 * radius * 10 ** (-0.5 / np.sqrt(factor))
    return {"n": radius ** (1 / 6) / chezy_c, "chezy_c": chezy_c, "friction_factor": factor, "roughness": sand}
