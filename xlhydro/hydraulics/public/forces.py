"""Forces on pipes and structures."""

import math
from functools import partial
from typing import Any

import numpy as np

from xlhydro.hydraulics.forces import closure, floating, loads
from xlhydro.hydraulics.forces.closure import ClosurePressures
from xlhydro.hydraulics.forces.floating import FloatingBlock
from xlhydro.hydraulics.forces.loads import BendThrust, PlateThrust
from xlhydro.hydraulics.general import water
from xlhydro.hydraulics.public.guard import checked, require

__all__ = ["BendThrust", "ClosurePressures", "PlateThrust", "bend_thrust", "closure_pressures", "plate_thrust"]
__all__ += ["FloatingBlock", "drag_force", "floating_block"]

_PRESSURES = ("pressure", "pressure_out", "surface_pressure", "working_pressure")
_MAY_BE_ZERO = ("flow", "angle", "centroid_depth", "closure_time", "test_pressure", "temperature")
_checked = partial(checked, signed=(*_PRESSURES, "velocity", "altitude"), may_be_zero=_MAY_BE_ZERO)


def _bend(given: dict[str, Any]) -> None:
    require(given["angle"] <= math.pi, "angle is in radians, and must not be more than pi")
    lowest = np.minimum(given["pressure"], loads.bend_thrust(**given).pressure_out)
    require(lowest >= loads.VACUUM, "the pressure at the inlet or the outlet would be below a vacuum")


def _plate(given: dict[str, Any]) -> None:
    require(given.get("angle", 0) <= math.pi / 2, "angle is in radians, and must not be more than pi/2")
    covered = given["centroid_depth"] >= np.errstate(all="ignore")(loads.plate_thrust)(**given).least_depth * (1 - 1e-9)
    require(
        covered | (given.get("surface_pressure", 0) != 0), "centroid_depth leaves the plate partly out of the water"
    )


def _floats(given: dict[str, Any]) -> None:
    require(given["body_density"] < given.get("density", water.DENSITY), "body_density must be less than density")


def _closure(given: dict[str, Any]) -> None:
    require(given.get("temperature", 0) <= 100, "temperature is in C, and must not be more than 100")
    require(given["working_pressure"] >= loads.VACUUM, "working_pressure must not be below a vacuum")


bend_thrust = _checked(loads.bend_thrust, signed=(*_PRESSURES, "flow"), rule=_bend)
plate_thrust = _checked(loads.plate_thrust, rule=_plate)
drag_force = _checked(loads.drag_force)
floating_block = _checked(floating.floating_block, rule=_floats)
closure_pressures = _checked(closure.closure_pressures, rule=_closure)
