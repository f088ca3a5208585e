"""Weirs, flumes, gates and meters."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

import numpy as np

from xlhydro.hydraulics.checks import require
from xlhydro.hydraulics.public.guard import Arguments, Solver, checked
from xlhydro.hydraulics.structures import draining, gates, meters
from xlhydro.hydraulics.structures.gates import SluiceFlow
from xlhydro.hydraulics.structures.meters import MeterReading
from xlhydro.hydraulics.structures.weirs import crests, drowned, outline, parshall, sharp, thin_plate, vnotch
from xlhydro.hydraulics.structures.weirs.parshall import ParshallFlume
from xlhydro.hydraulics.structures.weirs.searches import exceeds

__all__ = ["compound_weir_flow", "notch_flow", "notch_head", "shen_notch_flow", "shen_notch_head"]
__all__ += ["rectangular_weir_flow", "rectangular_weir_head", "thin_plate_flow", "thin_plate_head"]
__all__ += ["submerged_weir_flow", "submerged_weir_head", "trapezoidal_weir_flow", "trapezoidal_weir_head"]
__all__ += ["ParshallFlume", "broad_weir_flow", "broad_weir_head", "ogee_flow", "ogee_head", "parshall_flume"]
__all__ += ["SluiceFlow", "drain_time", "orifice_flow", "orifice_head", "sluice_flow"]
__all__ += ["MeterReading", "meter_flow", "meter_pressure_drop"]

Inverse = TypeVar("Inverse", bound=Callable[..., Any])
_MAY_BE_ZERO = "flow pressure_drop contractions opening tailwater head_to allowance widths"
_checked = partial(checked, signed="head tail_head heights", may_be_zero=_MAY_BE_ZERO)


def _pair(flow: Solver, head: Inverse, rule: Callable[[Arguments], None], **choices: Any) -> tuple[Solver, Inverse]:
    """Guards a weir's two solvers with one rule, which sees the head whether that is an argument or the answer."""
    inverse = _checked(head, result_rule=lambda given, found: rule(given | {"head": found}), **choices)
    return _checked(flow, rule, **choices), inverse


def _notch(given: Arguments) -> None:
    require(given["angle"] < math.pi, "angle is in radians, and must be less than pi")


def _rectangle(given: Arguments) -> None:
    head, width, contractions = given["head"], given["width"], given.get("contractions", 0)
    require(given.get("drowned_cd") is None or given.get("method") == "two-part", 'drowned_cd needs method "two-part"')
    require(given.get("tail_head", 0) <= np.fmax(head, 0), "tail_head must not be above the head")
    require(~exceeds(head, sharp.highest_contracted_head(width, contractions)), "contractions take half of the width")
    if given["approach_area"] is not None:
        least = sharp.least_approach_area(head, width, given["cd"])
        require(given["approach_area"] > least, "approach_area must be more than the area of water above the crest")


def _plate(given: Arguments) -> None:
    width, method = given["width"], given["method"]
    channel = width if given["channel_width"] is None else given["channel_width"]
    require(~exceeds(width, channel), "width must not be more than channel_width")
    require(method != "rehbock" or ~exceeds(channel, width), "Rehbock's equation needs a weir as wide as its channel")
    require(thin_plate.plate(width, channel, method).effective_width > 0, "width is less than the allowance for walls")
    require(~exceeds(given["head"] / given["crest_height"], thin_plate.HIGHEST_HEAD_RATIO), "crest_height is too low")


def _broad_crest(given: Arguments) -> None:
    if (height := given["crest_height"]) is not None:
        cd, _ = crests.broad_coefficients(given["head"], given["cd"], given["crest_length"], None)
        require(crests.approach_ratio(given["head"], height, cd) <= 1, "crest_height is too low to control the flow")


def _outline(given: Arguments) -> None:
    heights, widths = given["heights"], given["widths"]
    require(np.ndim(heights) == 1 and heights.shape == widths.shape, "heights and widths must be lists of one length")
    require((np.diff(heights) >= 0).all() and np.ptp(heights) > 0, "heights must rise")
    require(widths.any(), "widths must not all be zero")


def _flume(_: Arguments, flume: ParshallFlume) -> None:
    require(np.isfinite(flume.coefficient), "throat is not a Parshall flume size")


def _gate(given: Arguments) -> None:
    depth, tailwater = given["upstream_depth"], given["tailwater"]
    require(given["opening"] < depth, "opening must be less than upstream_depth")
    require(tailwater is None or tailwater <= depth, "tailwater must not be more than upstream_depth")


def _falling(given: Arguments) -> None:
    require(given["head_to"] <= given["head_from"], "head_to must not be above head_from")
    require((given["head_to"] > 0) | (given["exponent"] < 1), "head_to must be more than zero for a weir")


def _meter(given: Arguments, reading: MeterReading) -> None:
    require(given["throat"] < given["diameter"], "throat must be less than diameter")
    if isinstance(given["cd"], str):
        require(reading.beta <= meters.GREATEST_BETA, "throat is too large for a standard meter; give a number as cd")
        require((reading.flow == 0) | (reading.reynolds >= meters.LEAST_REYNOLDS), "laminar flow needs a number as cd")


notch_flow, notch_head = _pair(vnotch.notch_flow, vnotch.notch_head, _notch)
shen_notch_flow, shen_notch_head = _pair(vnotch.shen_notch_flow, vnotch.shen_notch_head, _notch)
rectangular_weir_flow, rectangular_weir_head = _pair(
    sharp.rectangular_weir_flow, sharp.rectangular_weir_head, _rectangle
)
submerged_weir_flow, submerged_weir_head = _pair(
    drowned.submerged_weir_flow, drowned.submerged_weir_head, _rectangle, method=drowned.METHODS
)
thin_plate_flow, thin_plate_head = _pair(
    thin_plate.thin_plate_flow, thin_plate.thin_plate_head, _plate, method=thin_plate.METHODS
)
broad_weir_flow, broad_weir_head = _pair(crests.broad_weir_flow, crests.broad_weir_head, _broad_crest)
trapezoidal_weir_flow = _checked(sharp.trapezoidal_weir_flow)
trapezoidal_weir_head = _checked(sharp.trapezoidal_weir_head)
ogee_flow, ogee_head = _checked(crests.ogee_flow), _checked(crests.ogee_head)
orifice_flow, orifice_head = _checked(gates.orifice_flow), _checked(gates.orifice_head)
compound_weir_flow = _checked(outline.compound_weir_flow, _outline)
parshall_flume = _checked(parshall.parshall_flume, result_rule=_flume)
sluice_flow = _checked(gates.sluice_flow, _gate)
drain_time = _checked(draining.drain_time, _falling)
meter_flow = _checked(meters.meter_flow, result_rule=_meter, cd=meters.DESIGNS)
meter_pressure_drop = _checked(meters.meter_pressure_drop, result_rule=_meter, cd=meters.DESIGNS)
