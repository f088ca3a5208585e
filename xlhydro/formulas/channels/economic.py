"""The most economical channel sections."""

from functools import partial

from xlhydro.formulas.channels.arguments.prismatic import BED_SLOPE, CHANNEL_FLOW, SIDE_SLOPE
from xlhydro.formulas.channels.channel_reports import FLOW_REPORT
from xlhydro.formulas.channels.manning import MANNING_VALIDITY, warn_uniform_flow
from xlhydro.formulas.general.arguments.materials import MANNING_N
from xlhydro.formulas.kit import CHANNELS, Array, Call, Example, Output, Report, dim, formula
from xlhydro.hydraulics.channels import canals
from xlhydro.hydraulics.channels.sections import Circle, Trapezoid
from xlhydro.hydraulics.channels.uniform_flow import channel_flow

_DEPTH = Output("depth", dim.LENGTH, "Depth of flow, without freeboard.")
_OF_FLOW = {output.name: output for output in FLOW_REPORT.outputs}
_WATER = [_OF_FLOW[it] for it in ("top_width", "area", "wetted_perimeter", "hydraulic_radius", "velocity", "froude")]
SECTION_REPORT = Report(
    _DEPTH, Output("width", dim.LENGTH, "Bed width."), Output("side_slope", help="Horizontal to 1 vertical."), *_WATER
)
SEMICIRCLE_REPORT = Report(_DEPTH, Output("width", dim.LENGTH, "The diameter.", also=("diameter",)), *_WATER)

_economic_formula = partial(
    formula,
    CHANNELS,
    CHANNEL_FLOW,
    MANNING_N,
    BED_SLOPE,
    validity=f"{MANNING_VALIDITY} It gives the least lining; freeboard and bank stability are not considered.",
    source="The best hydraulic section under Manning's equation.",
)


def section_report(
    call: Call, flow: Array, slope: Array, depth: Array, section: Trapezoid | Circle
) -> dict[str, Array]:
    """Returns the values of SECTION_REPORT or SEMICIRCLE_REPORT, and the section itself."""
    warn_uniform_flow(call, flow, depth, slope, section)
    report = vars(channel_flow(flow, depth, slope, section)) | {"section": section}
    if isinstance(section, Circle):
        return report | {"width": section.diameter}
    return report | {"width": section.width, "side_slope": section.left_slope}


@_economic_formula(
    SIDE_SLOPE.but(help=f"{SIDE_SLOPE.help} Left out: the best of all, 60 deg.", default=None),
    SECTION_REPORT.output,
    result=SECTION_REPORT,
    equation="b = 2y (√(1 + z²) - z), so R = y/2, with Q = A R^(2/3) √S / n; z = 1/√3 if it is free",
    examples=[
        Example((10, 0.014, 0.0004, 1.5, "width"), 1.12994681899, "closed form"),
        Example(("75 gpm", 0.017, "0.1%", None, "depth", "US"), 0.337935895594, "textbook example (printed 0.34)"),
        Example((10, 0.014, 0.0004, 0), 1.90231755438, "closed form for the best rectangle", at=(0, 1)),
    ],
)
def econ_trapezoid(call: Call, flow: Array, n: Array, slope: Array, side_slope: Array | None) -> dict[str, Array]:
    """The trapezoidal channel that carries a flow with the least area and wetted perimeter."""
    side_slope = canals.HALF_HEXAGON_SLOPE if side_slope is None else side_slope
    return section_report(call, flow, slope, *canals.economic_trapezoid(flow, n, slope, side_slope))


@_economic_formula(
    SECTION_REPORT.output,
    result=SECTION_REPORT,
    equation="b = 2y, so R = y/2, with Q = A R^(2/3) √S / n",
    examples=[Example((10, 0.014, 0.0004, "depth"), 1.90231755438, "closed form")],
)
def econ_rectangle(call: Call, flow: Array, n: Array, slope: Array) -> dict[str, Array]:
    """The rectangular channel that carries a flow with the least area and wetted perimeter: twice as wide as deep."""
    return section_report(call, flow, slope, *canals.economic_trapezoid(flow, n, slope, 0.0))


@_economic_formula(
    SECTION_REPORT.output,
    result=SECTION_REPORT,
    equation="z = 1, so A = y² and R = y/(2√2), with Q = A R^(2/3) √S / n",
    examples=[Example((10, 0.014, 0.0004, "depth"), 14**0.375, "closed form: y = (2 Q n / √S)^(3/8)")],
)
def econ_triangle(call: Call, flow: Array, n: Array, slope: Array) -> dict[str, Array]:
    """The V-shaped channel that carries a flow with the least area and wetted perimeter: banks at 45 degrees."""
    return section_report(call, flow, slope, *canals.economic_triangle(flow, n, slope))


@_economic_formula(
    SEMICIRCLE_REPORT.output,
    result=SEMICIRCLE_REPORT,
    equation="A = π y²/2 and R = y/2, with Q = A R^(2/3) √S / n",
    examples=[Example((10, 0.014, 0.0004, "depth"), 2.082688, "closed form: y = (2^(5/3) Q n / (π √S))^(3/8)")],
)
def econ_semicircle(call: Call, flow: Array, n: Array, slope: Array) -> dict[str, Array]:
    """The half-round channel that carries a flow: of all open sections, the least area and wetted perimeter."""
    return section_report(call, flow, slope, *canals.economic_semicircle(flow, n, slope))
