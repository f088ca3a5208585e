"""The pressures at one place in a uniform water pipe when its flow is stopped."""

from dataclasses import dataclass

import numpy as np

from xlhydro.hydraulics.general import water
from xlhydro.hydraulics.numerics.arrays import Array
from xlhydro.hydraulics.pipes import cavitation, surge
from xlhydro.hydraulics.pipes.darcy import pipe_area


@dataclass(frozen=True)
class ClosurePressures:
    """Gauge pressures [Pa], with the velocity [m/s] and return_time [s]. The minimum stops at the boiling pressure."""

    velocity: Array
    return_time: Array
    surge: Array
    maximum: Array
    minimum: Array
    design: Array
    boiling: Array


def closure_pressures(
    flow: Array,
    diameter: Array,
    length: Array,
    wave_speed: Array,
    working_pressure: Array,
    closure_time: Array = 0.0,
    test_pressure: Array | None = None,
    temperature: Array = 20.0,
    altitude: Array = 0.0,
) -> ClosurePressures:
    """Returns the pressures [Pa] when a flow [m3/s] is stopped, and the design pressure for thrust blocks.

    That is the higher of test_pressure [Pa] and working_pressure [Pa] plus surge. The other units are diameter [m],
    length [m] to the reservoir, wave_speed [m/s], closure_time [s], temperature [C] and altitude [m].
    Source: Joukowsky; Michaud.
    """
    velocity = flow / pipe_area(diameter)
    rise = surge.surge_pressure(wave_speed, velocity, water.density(temperature), length, closure_time)
    boiling = water.vapor_pressure(temperature) - cavitation.atmospheric_pressure(altitude)
    maximum, minimum = working_pressure + rise, np.maximum(working_pressure - rise, boiling)
    design = maximum if test_pressure is None else np.maximum(maximum, test_pressure)
    return ClosurePressures(velocity, surge.return_time(length, wave_speed), rise, maximum, minimum, design, boiling)
