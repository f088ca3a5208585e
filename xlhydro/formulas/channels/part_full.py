"""Round pipes that run part-full."""

from xlhydro.formulas.channels.arguments.choices import named_choice
from xlhydro.formulas.channels.arguments.prismatic import BED_SLOPE
from xlhydro.formulas.channels.manning import DEPTH_RATIO, MANNING_SOURCE, MANNING_VALIDITY, warn_slope
from xlhydro.formulas.general.arguments.materials import MANNING_N
from xlhydro.formulas.kit import CHANNELS, Array, Call, Example, Output, Report, dim, formula
from xlhydro.formulas.pipes.arguments.pipes import DIAMETER
from xlhydro.hydraulics.channels.sections import Circle
from xlhydro.hydraulics.channels.uniform_flow import PART_FULL_METHODS, part_full_ratios, pipe_maxima

RATIO_REPORT = Report(
    Output("flow_ratio", help="Flow over the full-bore flow."),
    Output("velocity_ratio"),
    Output("area_ratio"),
    Output("radius_ratio", help="Of the hydraulic radii."),
)
CIRCLE_REPORT = Report(
    Output("depth_max_flow", dim.LENGTH, "Depth of the greatest flow.", also=("depth",)),
    Output("max_flow", dim.FLOW, "It is unstable: design for full_flow.", also=("flow",)),
    Output("depth_max_velocity", dim.LENGTH, "Depth of the greatest velocity.", also=("depth",)),
    Output("max_velocity", dim.VELOCITY, also=("velocity",)),
    Output("full_flow", dim.FLOW, "Running just full.", also=("flow",)),
    Output("full_velocity", dim.VELOCITY, "Running just full, or half full.", also=("velocity",)),
)


@formula(
    CHANNELS,
    DEPTH_RATIO,
    RATIO_REPORT.output,
    named_choice(
        "method", PART_FULL_METHODS, '"manning", "chezy", or "camp" (Manning with an n that is greater part-full).'
    ),
    result=RATIO_REPORT,
    equation="V/Vf = (R/Rf)^(2/3) by Manning and (R/Rf)^(1/2) by Chezy. Camp divides Manning's by "
    "n/nf = 1.04 + 2.30 d - 6.86 d² + 7.79 d³ - 3.27 d⁴, where d is the depth ratio",
    validity="Uniform, turbulent flow in a round pipe, on the same slope as when full.",
    source="Geometry. Camp's curve is the fit of Enfinger and Schutzbach, Scattergraph Principles and Practice "
    "(second-hand, from the R package gravity).",
    examples=[
        Example((0.25, "flow_ratio"), 0.136982, "closed form: the wetted angle is 120 deg"),
        Example((0.5, "velocity_ratio", "camp"), 1 / 1.244375, "the published fit, at half depth"),
    ],
)
def partial_flow(call: Call, depth_ratio: Array, method: str) -> dict[str, Array]:
    """Flow, velocity, area and hydraulic radius of a part-full pipe, as shares of their values when it is full."""
    call.step("wetted_angle", Circle(1.0).wetted_angle(depth_ratio), dim.ANGLE)
    return part_full_ratios(depth_ratio, method)


@formula(
    CHANNELS,
    DIAMETER,
    MANNING_N,
    BED_SLOPE,
    CIRCLE_REPORT.output,
    result=CIRCLE_REPORT,
    equation="A R^(2/3) is greatest at a depth of 0.938 D, and R at 0.813 D",
    validity=f"{MANNING_VALIDITY} The 0.95 D of some textbooks is for Chezy's equation.",
    source=MANNING_SOURCE,
    examples=[
        Example((1, 0.013, 0.001, "depth_max_flow"), 0.93818121643, "closed form"),
        Example((1, 0.013, 0.001, "depth_max_velocity"), 0.812803134251, "closed form"),
    ],
)
def econ_circle(call: Call, diameter: Array, n: Array, slope: Array) -> dict[str, Array]:
    """The depths at which a round pipe carries its greatest flow and runs fastest, with those values, by Manning."""
    warn_slope(call, slope)
    call.step("area", Circle(diameter).area(diameter), dim.AREA)
    return pipe_maxima(diameter, n, slope)
