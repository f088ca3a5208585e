"""Full rectangular ducts."""

import numpy as np

from xlhydro.hydraulics.general.heads import signed_velocity_head
from xlhydro.hydraulics.numerics.arrays import Array, choose
from xlhydro.hydraulics.pipes.darcy import PipeFlow, reynolds_number
from xlhydro.hydraulics.pipes.friction import friction_factor

# The sum of 1/n^5 over odd n, 31/32 of zeta(5).
_ODD_FIFTH_POWERS = 31 / 32 * 1.0369277551433699


def hydraulic_diameter(area: Array, perimeter: Array) -> Array:
    return 4 * area / perimeter


def least_perimeter(area: Array) -> Array:
    """Returns the wetted perimeter of a half-full circle, which is the shortest that can hold an area."""
    return np.sqrt(2 * np.pi * area)


def duct_diameter(width: Array, height: Array) -> Array:
    return hydraulic_diameter(width * height, 2 * (width + height))


def laminar_constant(width: Array, height: Array) -> Array:
    """f Re on the hydraulic diameter, from the exact series for a rectangle."""
    aspect = np.minimum(width, height) / np.maximum(width, height)
    series = _ODD_FIFTH_POWERS - sum((1 - np.tanh(n * np.pi / (2 * aspect))) / n**5 for n in (1, 3, 5, 7))
    return 96 / ((1 + aspect) ** 2 * (1 - 192 / np.pi**5 * aspect * series))


def duct_flow(flow: Array, width: Array, height: Array, length: Array, roughness: Array, viscosity: Array) -> PipeFlow:
    velocity, diameter = flow / (width * height), duct_diameter(width, height)
    reynolds = reynolds_number(velocity, diameter, viscosity)
    factor = friction_factor(reynolds, roughness / diameter, laminar=laminar_constant(width, height))
    factor = choose(flow == 0, 0.0, factor)
    return PipeFlow(velocity, reynolds, factor, factor * length / diameter * signed_velocity_head(velocity), 0.0)
