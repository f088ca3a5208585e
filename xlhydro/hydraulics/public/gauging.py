"""Ratings and flow measurement."""

import math
from functools import partial

import numpy as np

from xlhydro.hydraulics.checks import require
from xlhydro.hydraulics.gauging import audit, calibration, field, rating
from xlhydro.hydraulics.gauging.audit import GaugingAudit
from xlhydro.hydraulics.gauging.calibration import MeasuringWeir, WeirCalibration
from xlhydro.hydraulics.gauging.field import FlowRecord, StreamGauging
from xlhydro.hydraulics.gauging.rating import Rating
from xlhydro.hydraulics.gauging.slope_area import FloodSection, SlopeAreaFlow, slope_area_flow
from xlhydro.hydraulics.public.guard import Arguments, checked

__all__ = ["GaugingAudit", "Rating", "audit_gaugings", "fit_rating"]
__all__ += ["MeasuringWeir", "WeirCalibration", "calibrate_weir"]
__all__ += ["FlowRecord", "StreamGauging", "flow_volume", "velocity_area_flow"]
__all__ += ["FloodSection", "SlopeAreaFlow", "constant_rate_dilution_flow", "slope_area_flow", "slug_dilution_flow"]

_SIGNED = "heads zero_head breaks times stations velocities factors"
_SERIES = ("heads", "flows", "uncertainties", "times", "stations", "depths", "velocities", "concentrations")
_checked = partial(checked, signed=_SIGNED, may_be_zero="depths concentrations background include")


def _series(given: Arguments, along: str = "") -> None:
    lists = {name: np.shape(given[name]) for name in _SERIES if given.get(name) is not None}
    shape, *others = set(lists.values())
    require(len(shape) == 1 and not others, f"{', '.join(lists)} must be lists of the same length")
    if along:
        steps = np.diff(given[along])
        require((steps > 0).any() != (steps < 0).any(), f"{along} must be in order, and must not all be the same")


def _gaugings(given: Arguments) -> None:
    _series(given)
    require(given["zero_head"] is None or given["heads"] > given["zero_head"], "heads must be above zero_head")


def _runs(given: Arguments) -> None:
    weir = given["weir"]
    _gaugings(given | {"zero_head": weir.zero_head})
    law = calibration.LAWS[weir.kind]
    require(law.size != "angle" or weir.size < math.pi, "a V-notch's size is in radians, and must be less than pi")
    require(not law.also_needs or getattr(weir, law.also_needs) is not None, f"this weir needs {law.also_needs}")
    require(np.isfinite(weir.flow(given["heads"], 1.0)), "the weir's equation fails at these heads; check its size")


def _verticals(given: Arguments) -> None:
    _series(given, along="stations")
    require(given["depths"].any(), "depths must not all be zero")


def _plateau(given: Arguments) -> None:
    between = (given["background"] < given["plateau"]) & (given["plateau"] < given["strength"])
    require(between, "plateau must be between background and strength")


def _slug(given: Arguments) -> None:
    _series(given, along="times")
    seen, strength = given["concentrations"], given["strength"]
    require(field.integral(given["times"], seen - given["background"]) > 0, "concentrations must rise above background")
    require(strength is None or strength > seen, "strength must be more than any concentration downstream")


fit_rating = _checked(rating.fit_rating, _gaugings)
audit_gaugings = _checked(audit.audit_gaugings, _series, signed=f"{_SIGNED} flows")
calibrate_weir = _checked(calibration.calibrate_weir, _runs, kind=calibration.LAWS)
velocity_area_flow = _checked(field.velocity_area_flow, _verticals, method=field.METHODS)
constant_rate_dilution_flow = _checked(field.constant_rate_dilution_flow, _plateau)
slug_dilution_flow = _checked(field.slug_dilution_flow, _slug)
flow_volume = _checked(field.flow_volume, partial(_series, along="times"), signed="times flows")
