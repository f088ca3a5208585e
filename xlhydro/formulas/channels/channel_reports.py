"""The geometry of a prismatic channel, and the whole report on its uniform flow."""

import numpy as np

from xlhydro.cells import dimensions as dim
from xlhydro.cells.call import Call
from xlhydro.cells.declaration import Example
from xlhydro.cells.outputs import NO_ANSWER, Output, Report
from xlhydro.formulas._declare import CHANNELS, formula
from xlhydro.formulas.channels.arguments.prismatic import (
    BED_SLOPE,
    CHANNEL_FLOW,
    DEPTH,
    SHAPE,
    WIDTH,
    Shape,
    depth_in,
    section_of,
)
from xlhydro.formulas.channels.critical_flow import CRITICAL_DEPTH, SPECIFIC_ENERGY
from xlhydro.formulas.channels.manning import MANNING_SOURCE, MANNING_VALIDITY, MAURER, solve_normal_depth
from xlhydro.formulas.general.arguments.fluids import DENSITY, VISCOSITY
from xlhydro.formulas.general.arguments.materials import MANNING_N
from xlhydro.hydraulics.channels import critical_flow, uniform_flow
from xlhydro.hydraulics.channels.sections import Section
from xlhydro.hydraulics.data.constants import GRAVITY
from xlhydro.hydraulics.numerics.arrays import Array, choose

# Wide enough for a critical slope that was copied to three figures.
_CRITICAL_WITHIN = 0.005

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


def _geometry(depth: Array, section: Section) -> dict[str, Array]:
    return {
        "area": section.area(depth),
        "wetted_perimeter": section.wetted_perimeter(depth),
        "hydraulic_radius": section.hydraulic_radius(depth),
        "top_width": section.top_width(depth),
        "hydraulic_depth": choose(depth == section.height, np.nan, section.hydraulic_depth(depth)),
    }


def _wanted(call: Call, *names: str) -> bool:
    return call.inputs["output"] is None or call.inputs["output"].name in names


@formula(
    CHANNELS,
    DEPTH,
    WIDTH,
    SHAPE,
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
    section = section_of(call, width, shape)
    depth = depth_in(call, depth, section)
    call.refuse(
        (call.inputs["output"] is not None and _wanted(call, "hydraulic_depth")) & (depth == section.height),
        "depth {depth} fills the section, which then has no water surface and so no hydraulic depth",
    )
    return _geometry(depth, section)


@formula(
    CHANNELS,
    CHANNEL_FLOW,
    MANNING_N,
    BED_SLOPE,
    WIDTH,
    SHAPE,
    FLOW_REPORT.output,
    result=FLOW_REPORT,
    equation="Q = A R^(2/3) √S / n; Fr = V / √(g A/T); Re = V R / ν; shear = ρ g R S",
    validity=MANNING_VALIDITY,
    source=MANNING_SOURCE,
    examples=[
        Example((10, 0.014, 0.0004, 4, 2), 1.22513855512, "textbook example (printed 1.23), recomputed", at=(0, 1)),
        Example((225, 0.016, 0.0006, 10, 2, "critical_depth", "US"), 2.153887, MAURER, rel_tol=5e-4),
    ],
    gives_text=True,
)
def channel_flow(call: Call, flow: Array, n: Array, slope: Array, width: Array, shape: Shape) -> dict[str, Array]:
    """Report on uniform flow in a channel or pipe: depth, geometry, velocity, regime, critical depth and shear."""
    section = section_of(call, width, shape)
    depth = solve_normal_depth(call, flow, n, slope, section)
    velocity = critical_flow.mean_velocity(flow, depth, section)
    froude, radius = uniform_flow.froude_number(flow, depth, section), section.hydraulic_radius(depth)
    regime = np.where(froude < 1, "subcritical", "supercritical")
    report = _geometry(depth, section) | {
        "depth": depth,
        "velocity": velocity,
        "velocity_head": velocity**2 / (2 * GRAVITY),
        "specific_energy": critical_flow.specific_energy(flow, depth, section),
        "froude": froude,
        "regime": np.where(abs(froude - 1) <= _CRITICAL_WITHIN, "critical", regime),
        "reynolds": velocity * radius / VISCOSITY.when_blank,
        "bed_shear": DENSITY.when_blank * GRAVITY * radius * slope,
    }
    call.refuse(np.isnan(depth), NO_ANSWER.why)
    if _wanted(call, "critical_depth", "critical_slope"):
        critical = report["critical_depth"] = critical_flow.critical_depth(flow, section)
        filled = critical >= section.height
        call.warn(filled, "the flow is supercritical at every depth, so critical_depth is given as the full height")
        slope = uniform_flow.friction_slope(flow, critical, n, section)
        report["critical_slope"] = choose(filled | (flow == 0), np.nan, slope)
    return report
