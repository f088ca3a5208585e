"""The geometry of a prismatic channel, and the whole report on its uniform flow."""

import numpy as np

from xlhydro.cells.outputs import NO_ANSWER
from xlhydro.formulas.channels.arguments import prismatic
from xlhydro.formulas.channels.arguments.prismatic import CHANNEL_FLOW, DEPTH, SECTION, Shape
from xlhydro.formulas.channels.critical_flow import CRITICAL_DEPTH, SPECIFIC_ENERGY
from xlhydro.formulas.channels.manning import MANNING_CHANNEL, MAURER, manning_formula, solve_normal_depth
from xlhydro.formulas.kit import CHANNELS, Array, Call, Example, Output, Report, dim, formula
from xlhydro.hydraulics.channels import critical_flow
from xlhydro.hydraulics.channels.uniform_flow import channel_flow as describe_flow

GEOMETRY_REPORT = Report(
    Output("area", dim.AREA, "Area of flow."),
    Output("wetted_perimeter", dim.LENGTH),
    Output("hydraulic_radius", dim.LENGTH, "Area over wetted perimeter."),
    Output("top_width", dim.LENGTH, "Width of the water surface.", also=("width",)),
    Output("hydraulic_depth", dim.LENGTH, "Area over top width; blank when full.", also=("depth",), may_be_blank=True),
)
FLOW_REPORT = Report(
    Output("depth", dim.LENGTH, "Normal depth."),
    *GEOMETRY_REPORT.outputs,
    Output("velocity", dim.VELOCITY, "Mean velocity."),
    Output("velocity_head", dim.LENGTH),
    SPECIFIC_ENERGY,
    Output("froude", help="Froude number."),
    Output("regime", help="Subcritical, critical or supercritical."),
    CRITICAL_DEPTH,
    Output("critical_slope", dim.SLOPE, "Blank where there is none.", also=("slope",), may_be_blank=True),
    Output("reynolds", help="Reynolds number on the hydraulic radius, for water at 20 C."),
    Output(
        "bed_shear", dim.PRESSURE, 'Mean shear on the wetted perimeter; "shear=psf" gives lbf/ft2.', also=("shear",)
    ),
)


def _wanted(call: Call, *names: str) -> bool:
    return call.inputs["output"] is None or call.inputs["output"].name in names


@formula(
    CHANNELS,
    DEPTH,
    *SECTION,
    GEOMETRY_REPORT.output,
    result=GEOMETRY_REPORT,
    equation="R = A/P and D = A/T, with the exact A, P and T of the shape",
    validity="Any depth up to the top of a closed section. The roof of a box is wetted only when it is full.",
    source="Geometry.",
    examples=[
        Example((1.5, 4, 2), 10.5, "closed form: (b + z y) y", at=(0, 1)),
        Example((0.3, 0.6, "circle", "hydraulic_radius"), 0.15, "closed form: D/4 when half full"),
    ],
)
def channel_geometry(call: Call, depth: Array, width: Array, shape: Shape) -> dict[str, Array]:
    """Area, wetted perimeter, hydraulic radius, top width and hydraulic depth of a channel or pipe at a depth."""
    section = prismatic.section_of(call, width, shape)
    depth = prismatic.depth_in(call, depth, section)
    call.refuse(
        (call.inputs["output"] is not None and _wanted(call, "hydraulic_depth")) & (depth == section.height),
        "depth {depth} fills the section, which then has no water surface and so no hydraulic depth",
    )
    return {output.name: getattr(section, output.name)(depth) for output in GEOMETRY_REPORT.outputs}


@manning_formula(
    CHANNEL_FLOW,
    *MANNING_CHANNEL,
    FLOW_REPORT.output,
    result=FLOW_REPORT,
    equation="Q = A R^(2/3) √S / n; Fr = V / √(g A/T); Re = V R / ν; shear = ρ g R S",
    examples=[
        Example((10, 0.014, 0.0004, 4, 2), 1.22513855512, "textbook example (printed 1.23), recomputed", at=(0, 1)),
        Example((225, 0.016, 0.0006, 10, 2, "critical_depth", "US"), 2.153887, MAURER, rel_tol=5e-4),
    ],
    gives_text=True,
)
def channel_flow(call: Call, flow: Array, n: Array, slope: Array, width: Array, shape: Shape) -> dict[str, Array]:
    """Report on uniform flow in a channel or pipe: depth, geometry, velocity, regime, critical depth and shear."""
    section = prismatic.section_of(call, width, shape)
    depth = solve_normal_depth(call, flow, n, slope, section)
    water = describe_flow(flow, depth, slope, section)
    report = vars(water) | {"hydraulic_depth": section.hydraulic_depth(depth), "regime": water.regime}
    call.refuse(np.isnan(depth), NO_ANSWER.why)
    if _wanted(call, "critical_depth", "critical_slope"):
        critical = report["critical_depth"] = critical_flow.critical_depth(flow, section)
        filled = critical >= section.height
        call.warn(filled, "the flow is supercritical at every depth, so critical_depth is given as the full height")
        report["critical_slope"] = critical_flow.slope_at_critical_depth(flow, critical, n, section)
    return report
