"""Forces on pipes and structures."""

import math
from functools import partial

import numpy as np

from xlhydro.hydraulics.checks import require
from xlhydro.hydraulics.forces import closure, floating, loads
from xlhydro.hydraulics.forces.closure import ClosurePressures
from xlhydro.hydraulics.forces.floating import FloatingBlock
from xlhydro.hydraulics.forces.loads import BendThrust, PlateThrust
from xlhydro.hydraulics.public.guard import Arguments, checked

__all__ = ["BendThrust", "ClosurePressures", "PlateThrust", "bend_thrust", "closure_pressures", "plate_thrust"]
__all__ += ["FloatingBlock", "drag_force", "floating_block"]

_PRESSURES = "pressure pressure_out surface_pressure working_pressure"
_MAY_BE_ZERO = "flow angle centroid_depth closure_time test_pressure"
_checked = partial(checked, signed=f"{_PRESSURES} velocity temperature altitude", may_be_zero=_MAY_BE_ZERO)


def _bend(given: Arguments, thrust: BendThrust) -> None:
    lowest = np.minimum(given["pressure"], thrust.pressure_out)
    require(lowest >= loads.VACUUM, "the pressure at the inlet or the outlet would be below a vacuum")


def _plate(given: Arguments, thrust: PlateThrust) -> None:
    require(given["angle"] <= math.pi / 2, "angle is in radians, and must not be more than pi/2")
    covered = given["centroid_depth"] >= thrust.least_depth * (1 - 1e-9)
    require(covered | (given["surface_pressure"] != 0), "centroid_depth leaves the plate partly out of the water")


def _floats(given: Arguments) -> None:
    require(given["body_density"] < given["density"], "body_density must be less than density")


def _closure(given: Arguments) -> None:
    require(given["working_pressure"] >= loads.VACUUM, "working_pressure must not be below a vacuum")


bend_thrust = _checked(loads.bend_thrust, signed=f"{_PRESSURES} flow", result_rule=_bend)
plate_thrust = _checked(loads.plate_thrust, result_rule=_plate)
drag_force = _checked(loads.drag_force)
floating_block = _checked(floating.floating_block, _floats)
closure_pressures = _checked(closure.closure_pressures, _closure)
