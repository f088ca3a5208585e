"""Open channels."""

from xlhydro.hydraulics.channels import critical_flow, uniform_flow
from xlhydro.hydraulics.channels.sections import Box, Circle, Parabola, Trapezoid
from xlhydro.hydraulics.public.guard import checked

__all__ = ["Box", "Circle", "Parabola", "Trapezoid", "critical_depth", "manning_flow", "normal_depth"]

manning_flow = checked(uniform_flow.manning_flow)
normal_depth = checked(uniform_flow.normal_depth, may_be_zero=("flow",))
critical_depth = checked(critical_flow.critical_depth, may_be_zero=("flow",))
