"""Uniform flow in a surveyed cross-section. `n_factor` multiplies every n of the section."""

from dataclasses import dataclass

import numpy as np

from xlhydro.hydraulics.channels.surveyed import SurveyedSection
from xlhydro.hydraulics.checks import refuse, require_positive
from xlhydro.hydraulics.data.constants import GRAVITY
from xlhydro.hydraulics.numerics.arrays import Array, choose


@dataclass(frozen=True)
class SurveyedFlow:
    """Values in m, m2, m3/s and m/s, each for the section as a whole. `parts` counts the separate streams."""

    stage: Array
    depth: Array
    area: Array
    wetted_perimeter: Array
    top_width: Array
    conveyance: Array
    parts: Array
    hydraulic_radius: Array
    flow: Array
    velocity: Array
    froude: Array


@np.errstate(all="ignore")
def surveyed_flow(stage: Array, slope: Array, section: SurveyedSection, n_factor: Array = 1.0) -> SurveyedFlow:
    """Returns the uniform flow [m3/s] at a water level [m], with its geometry, conveyance and velocity.

    Source: Manning's equation, summed over the panels by the divided-channel method.
    """
    stage = np.asarray(stage, float)[()]
    area, perimeter, width, conveyance, parts = section.properties(stage)
    conveyance, dry = conveyance / _positive("n_factor", n_factor), area == 0
    depth, flow = np.maximum(stage - section.bed, 0), conveyance * np.sqrt(_positive("slope", slope))
    radius, velocity = choose(dry, 0.0, area / perimeter), choose(dry, 0.0, flow / area)
    froude = choose(dry, 0.0, velocity * np.sqrt(width / (GRAVITY * area)))
    return SurveyedFlow(stage, depth, area, perimeter, width, conveyance, parts, radius, flow, velocity, froude)


@np.errstate(all="ignore")
def surveyed_stage(flow: Array, slope: Array, section: SurveyedSection, n_factor: Array = 1.0) -> Array:
    """Returns the water level [m] of a uniform flow [m3/s].

    Source: Manning's equation, summed over the panels by the divided-channel method.
    """
    refuse(~np.greater_equal(flow, 0), "flow must be zero or more")
    return section.stage(flow / np.sqrt(_positive("slope", slope)) * _positive("n_factor", n_factor))


def _positive(name: str, value: Array) -> Array:
    require_positive(**{name: (numbers := np.asarray(value, float)[()])})
    return numbers
