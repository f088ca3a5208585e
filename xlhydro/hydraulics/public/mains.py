"""Pipelines: their grade lines, design and transients."""

from typing import Any

import numpy as np

from xlhydro.hydraulics.mains import first_sizes
from xlhydro.hydraulics.mains.design.least_cost import MainDesign, design_main, pumping_head_price
from xlhydro.hydraulics.mains.design.problem import MainDesignRules
from xlhydro.hydraulics.mains.errors import require_numbers
from xlhydro.hydraulics.mains.quantities import PipeCatalogue, main_quantities
from xlhydro.hydraulics.mains.short_system import short_system_flow
from xlhydro.hydraulics.mains.steady import MainDuty, MainFlow, steady_main
from xlhydro.hydraulics.mains.surge import main_closure_time, main_surge_screening, main_transient
from xlhydro.hydraulics.mains.transients.events import AirVessel, FlowStop, pipeline_transient
from xlhydro.hydraulics.pipes.friction import LAWS
from xlhydro.hydraulics.pipes.pipeline import GradeLines, Pipeline, grade_lines
from xlhydro.hydraulics.public.guard import checked, require

__all__ = [
    "AirVessel",
    "FlowStop",
    "MainDesign",
    "MainDesignRules",
    "MainDuty",
    "MainFlow",
    "PipeCatalogue",
    "Pipeline",
    "design_main",
    "main_closure_time",
    "main_quantities",
    "main_surge_screening",
    "main_transient",
    "pipeline_flow",
    "pipeline_grade_lines",
    "pipeline_transient",
    "pumping_head_price",
    "short_system_flow",
    "steady_main",
    "two_size_main",
]


def pipeline_grade_lines(line: Pipeline, flow: float, upstream_head: float, viscosity: float) -> GradeLines:
    """Returns the losses and grade lines [m] when flow [m3/s] of viscosity [m2/s] enters at upstream_head [m].

    Source: Darcy-Weisbach; Colebrook (1939); Hazen-Williams as in the EPANET 2.2 manual.
    """
    require_numbers({"flow": flow, "head": upstream_head, "viscosity": viscosity}, "viscosity", signed="flow head")
    line.check()
    require(line.flows(flow)[line.pump_head > 0] >= 0, "the water would run backwards through a pump")
    return grade_lines(line, flow, upstream_head, viscosity)


def pipeline_flow(line: Pipeline, upstream_head: float, downstream_head: float, viscosity: float) -> float:
    """Returns the flow [m3/s] of viscosity [m2/s] that enters between two total heads [m]; negative if it runs back.

    Source: Darcy-Weisbach; Colebrook (1939); Hazen-Williams as in the EPANET 2.2 manual.
    """
    require_numbers({"head": upstream_head - downstream_head, "viscosity": viscosity}, "viscosity", signed="head")
    line.check()
    require(line.pipes.length.any() or line.pipes.k_minor.any(), "the line has no length and no fittings")
    flow = float(line.flow(np.float64(upstream_head - downstream_head), viscosity))
    require(line.flows(flow)[line.pump_head > 0] >= 0, "the water would run backwards through a pump")
    return flow


def _real_sizes(given: dict[str, Any]) -> None:
    require(given["roughness"] < np.min(given["sizes"]) / 2, "roughness must be less than half the smallest size")
    method = given.get("method")
    require(not isinstance(method, str) or method in LAWS, f"method must be one of {', '.join(LAWS)}")


two_size_main = checked(first_sizes.two_size_main, may_be_zero=("allowance",), rule=_real_sizes)
