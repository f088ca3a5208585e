"""Open channels."""

from functools import partial

from xlhydro.hydraulics.channels import backwater, canals, channel_laws, critical_flow, economic, jump, uniform_flow
from xlhydro.hydraulics.channels.backwater import PrismaticReach
from xlhydro.hydraulics.channels.canals import Canal
from xlhydro.hydraulics.channels.channel_flow import channel_flow as _channel_flow
from xlhydro.hydraulics.channels.freeboard import FREEBOARD_RULES
from xlhydro.hydraulics.channels.freeboard import canal_freeboard as _canal_freeboard
from xlhydro.hydraulics.channels.ovals import Egg, Ellipse, PipeArch
from xlhydro.hydraulics.channels.sections import Box, Circle, Parabola, Trapezoid
from xlhydro.hydraulics.channels.surveyed import SurveyedSection
from xlhydro.hydraulics.channels.surveyed_flow import surveyed_flow, surveyed_stage
from xlhydro.hydraulics.checks import require
from xlhydro.hydraulics.pipes.friction import LAWS
from xlhydro.hydraulics.public.guard import Arguments, checked

__all__ = ["Box", "Circle", "Egg", "Ellipse", "Parabola", "PipeArch", "SurveyedSection", "Trapezoid"]
__all__ += ["channel_flow", "friction_slope", "manning_diameter", "manning_flow", "manning_width", "normal_depth"]
__all__ += ["channel_darcy_flow", "chezy_depth", "chezy_flow", "manning_n", "surveyed_flow", "surveyed_stage"]
__all__ += ["alternate_depth", "critical_depth", "critical_slope", "hydraulic_jump", "sequent_depth"]
__all__ += ["PrismaticReach", "backwater_distance", "backwater_profile"]
__all__ += ["Canal", "canal_design", "canal_freeboard", "economic_trapezoid"]


def _room_for_flow(given: Arguments) -> None:
    require((given["section"].area(given["depth"]) > 0) | (given["flow"] == 0), "depth leaves no room for the flow")


def _supercritical(given: Arguments) -> None:
    _room_for_flow(given)
    froude = uniform_flow.froude_number(given["flow"], given["depth"], given["section"])
    require(froude >= 1 - 1e-9, "depth is subcritical, so no jump starts from it")


def _depth_fits(given: Arguments) -> None:
    # A circle or an egg grows to hold any depth.
    if not isinstance(given["shape"], Circle | Egg):
        require(given["depth"] <= given["shape"].height, "depth must not be more than the height of the section")


def _usable_friction(given: Arguments) -> None:
    radius = given["section"].hydraulic_radius(given["depth"])
    require((radius == 0) | (given["roughness"] < 2 * radius), "roughness must be less than twice the hydraulic radius")


def _within_reach(given: Arguments) -> None:
    require(given.get("length", 1) > 0, "length must be more than zero")
    for name in given.keys() & {"control_depth", "depth_from", "depth_to"}:
        require(given[name] <= given["reach"].section.height, f"{name} must not be more than the section's height")


def _priced(given: Arguments) -> None:
    require(given["canal"].excavation_cost + given["canal"].lining_cost > 0, "one cost must be more than zero")


_may_be_still = partial(checked, may_be_zero="flow")
_CANAL_ZEROS = "excavation_cost lining_cost freeboard min_velocity min_width"

manning_flow = checked(uniform_flow.manning_flow)
normal_depth = _may_be_still(uniform_flow.normal_depth)
friction_slope = _may_be_still(uniform_flow.friction_slope, _room_for_flow)
manning_width = checked(uniform_flow.manning_width, _depth_fits, may_be_zero="width")
manning_diameter = checked(uniform_flow.manning_diameter)
channel_flow = _may_be_still(_channel_flow, _room_for_flow)
manning_n = checked(uniform_flow.manning_n, _room_for_flow)
channel_darcy_flow = checked(channel_laws.channel_darcy_flow, _usable_friction, method=LAWS)
chezy_flow = checked(channel_laws.chezy_flow)
chezy_depth = _may_be_still(channel_laws.chezy_depth)
critical_depth = _may_be_still(critical_flow.critical_depth)
critical_slope = checked(critical_flow.critical_slope)
alternate_depth = _may_be_still(critical_flow.alternate_depth, _room_for_flow)
sequent_depth = _may_be_still(critical_flow.sequent_depth, _room_for_flow)
hydraulic_jump = checked(jump.hydraulic_jump, _supercritical)
backwater_profile = _may_be_still(backwater.backwater_profile, _within_reach, signed="slope")
backwater_distance = _may_be_still(backwater.backwater_distance, _within_reach, signed="slope")
economic_trapezoid = checked(economic.economic_trapezoid)
canal_freeboard = checked(_canal_freeboard, may_be_zero="flow freeboard", freeboard=FREEBOARD_RULES)
canal_design = checked(canals.canal_design, _priced, may_be_zero=_CANAL_ZEROS, freeboard=FREEBOARD_RULES)
