"""Pipelines: their grade lines, design and transients."""

import numpy as np

from xlhydro.hydraulics.checks import require, require_positive, require_within
from xlhydro.hydraulics.mains import first_sizes
from xlhydro.hydraulics.mains.design.least_cost import MainDesign, design_main, pumping_head_price
from xlhydro.hydraulics.mains.design.problem import MainDesignRules
from xlhydro.hydraulics.mains.quantities import PipeCatalogue, main_quantities
from xlhydro.hydraulics.mains.short_system import short_system_flow
from xlhydro.hydraulics.mains.steady import MainDuty, MainFlow, steady_main
from xlhydro.hydraulics.mains.surge import main_closure_time, main_surge_screening, main_transient
from xlhydro.hydraulics.mains.transients.events import AirVessel, FlowStop, pipeline_transient
from xlhydro.hydraulics.pipes.friction import LAWS
from xlhydro.hydraulics.pipes.pipeline import GradeLines, Pipeline, grade_lines
from xlhydro.hydraulics.public.guard import Arguments, checked

__all__ = ["Pipeline", "pipeline_flow", "pipeline_grade_lines", "short_system_flow", "two_size_main"]
__all__ += ["MainDuty", "MainFlow", "PipeCatalogue", "main_quantities", "steady_main"]
__all__ += ["MainDesign", "MainDesignRules", "design_main", "pumping_head_price"]
__all__ += ["AirVessel", "FlowStop", "main_closure_time", "main_surge_screening", "main_transient"]
__all__ += ["pipeline_transient"]


def pipeline_grade_lines(line: Pipeline, flow: float, upstream_head: float, viscosity: float) -> GradeLines:
    """Returns the losses and grade lines [m] when flow [m3/s] of viscosity [m2/s] enters at upstream_head [m].

    Source: Darcy-Weisbach; Colebrook (1939); Hazen-Williams as in the EPANET 2.2 manual.
    """
    require_within(flow=flow, upstream_head=upstream_head)
    require_positive(viscosity=viscosity)
    line.check()
    require(line.flows(flow)[line.pump_head > 0] >= 0, "the water would run backwards through a pump")
    return grade_lines(line, flow, upstream_head, viscosity)


def pipeline_flow(line: Pipeline, upstream_head: float, downstream_head: float, viscosity: float) -> float:
    """Returns the flow [m3/s] of viscosity [m2/s] that enters between two total heads [m]; negative if it runs back.

    Source: Darcy-Weisbach; Colebrook (1939); Hazen-Williams as in the EPANET 2.2 manual.
    """
    require_within(upstream_head=upstream_head, downstream_head=downstream_head)
    require_positive(viscosity=viscosity)
    line.check()
    require(line.pipes.length.any() or line.pipes.k_minor.any(), "the line has no length and no fittings")
    flow = float(line.flow(np.float64(upstream_head - downstream_head), viscosity))
    require(line.flows(flow)[line.pump_head > 0] >= 0, "the water would run backwards through a pump")
    return flow


def _real_sizes(given: Arguments) -> None:
    require(given["roughness"] < np.min(given["sizes"]) / 2, "roughness must be less than half the smallest size")


two_size_main = checked(first_sizes.two_size_main, _real_sizes, may_be_zero="allowance", method=LAWS)
