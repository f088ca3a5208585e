"""Uniform flow in a prismatic channel by Manning's equation."""

from functools import partial

import numpy as np

from xlhydro.formulas.channels.arguments import prismatic
from xlhydro.formulas.channels.arguments.prismatic import BED_SLOPE, CHANNEL_FLOW, DEPTH, SECTION, Shape
from xlhydro.formulas.general.arguments.materials import MANNING_N
from xlhydro.formulas.kit import CHANNELS, Array, Call, Example, Output, Quantity, dim, formula
from xlhydro.formulas.pipes.arguments.pipes import FLOW_RESULT
from xlhydro.hydraulics.channels import uniform_flow
from xlhydro.hydraulics.channels.critical_flow import mean_velocity
from xlhydro.hydraulics.channels.sections import Circle, CurvedConduit, Section
from xlhydro.hydraulics.channels.uniform_flow import channel_flow
from xlhydro.hydraulics.general.water import VISCOSITY
from xlhydro.hydraulics.numerics.arrays import anywhere

MANNING_VALIDITY = "Steady, uniform, turbulent flow (Reynolds number on R above 2000) on a slope below about 1 in 10."
MANNING_SOURCE = "Manning's equation, with one n for the whole perimeter and at every depth."
MAURER = "Maurer, Hydraulics and Water Resources"
# What follows the flow or depth in most formulas of uniform flow.
MANNING_CHANNEL = (MANNING_N, BED_SLOPE, *SECTION)
DEPTH_RATIO = Quantity("depth_ratio", 'Depth over diameter: 0.8 or "80%"; 1 is full.', at_least=0, at_most=1)

manning_formula = partial(formula, CHANNELS, validity=MANNING_VALIDITY, source=MANNING_SOURCE)

_TURBULENT = 2000
_STEEP = 0.1
# Only a chute runs faster, so more likely a slip [m/s].
_CHUTE_VELOCITY = 6.0
_NARROWEST = {"circle": "a full pipe of that diameter", "egg": "a full egg of that height"}


def warn_slope(call: Call, slope: Array) -> None:
    call.warn(
        abs(slope) >= _STEEP,
        "slope {slope} is 1 in 10 or steeper, where uniform-flow equations are unreliable; a percentage needs its %",
        slope=(slope, "slope"),
    )


def warn_speed(call: Call, velocity: Array) -> None:
    call.warn(
        velocity > _CHUTE_VELOCITY,
        "the velocity, {velocity}, is that of a chute, where air bulks the flow; check the units, and that a "
        "percentage has its %",
        velocity=(velocity, dim.VELOCITY),
    )


def warn_uniform_flow(
    call: Call, flow: Array, depth: Array, slope: Array, section: Section, viscosity: Array = VISCOSITY
) -> None:
    """Gives the warnings and working that every uniform-flow formula shares."""
    if not call.checking:
        return
    water = channel_flow(flow, depth, slope, section, viscosity)
    call.warn(
        (flow > 0) & (water.reynolds < _TURBULENT),
        "the flow is not fully turbulent (Re {re} on the hydraulic radius), so the resistance law is unreliable",
        re=water.reynolds,
    )
    warn_slope(call, slope)
    warn_speed(call, water.velocity)
    call.warn(
        water.is_near_critical,
        "the flow is near critical (Froude number {froude}), so its surface will be unsteady",
        froude=water.froude,
    )
    call.step("area", water.area, dim.AREA)
    call.step("wetted_perimeter", water.wetted_perimeter, dim.LENGTH)
    call.step("hydraulic_radius", water.hydraulic_radius, dim.LENGTH)
    call.step("velocity", water.velocity, dim.VELOCITY)
    call.step("froude", water.froude)


def warn_near_crown(call: Call, flow: Array, full: Array, depth: Array, section: Section) -> None:
    """Warn of a part-full flow that is more than the `full` flow, since it cannot be relied on."""
    call.warn(
        (depth < section.height) & (flow > full),
        "the flow, {carried}, is above the {full} that this section carries full, so it surcharges if water touches "
        "the top",
        carried=(flow, "flow"),
        full=(full, "flow"),
    )


def _warn_given_depth(call: Call, flow: Array, depth: Array, n: Array, slope: Array, section: Section) -> None:
    if call.checking and anywhere(section.height < np.inf):
        warn_near_crown(call, flow, uniform_flow.manning_flow(section.height, n, slope, section), depth, section)
        call.warn(
            (depth > section.peak_depth) & (depth < section.height),
            "the same flow also runs at a depth of {lower}, which is the one that NORMAL_DEPTH gives",
            lower=(uniform_flow.normal_depth(flow, n, slope, section), "depth"),
        )
    warn_uniform_flow(call, flow, depth, slope, section)


def solve_normal_depth(call: Call, flow: Array, n: Array, slope: Array, section: Section) -> Array:
    """Normal depth, with a closed section's limit refused and its second depth named."""
    depth = uniform_flow.normal_depth(flow, n, slope, section)
    if anywhere(section.height < np.inf) and (call.checking or anywhere(np.isnan(depth))):
        _check_capacity(call, flow, n, slope, section, depth)
    warn_uniform_flow(call, flow, depth, slope, section)
    return depth


def _check_capacity(call: Call, flow: Array, n: Array, slope: Array, section: Section, depth: Array) -> None:
    greatest = uniform_flow.manning_flow(section.peak_depth, n, slope, section)
    full = uniform_flow.manning_flow(section.height, n, slope, section)
    too_much = np.isnan(depth) & (flow > greatest)
    if isinstance(section, Circle):
        call.refuse(
            too_much,
            "flow {flow} is more than this pipe carries part-full, {greatest}; use a diameter of {needed} or more",
            greatest=(greatest, "flow"),
            needed=(_rounded_up(call, uniform_flow.manning_diameter(flow, n, slope)), "width"),
        )
    call.refuse(
        too_much,
        "flow {flow} is more than this {what} carries part-full, {greatest}; make it wider, taller or steeper",
        what="pipe" if isinstance(section, CurvedConduit) else "box",
        greatest=(greatest, "flow"),
    )
    if not isinstance(section, CurvedConduit):
        warn_near_crown(call, flow, full, depth, section)
    elif call.checking:
        upper = uniform_flow.upper_normal_depth(flow, n, slope, section)
        call.warn(
            (flow >= full) & (upper > depth),
            "flow {flow} is at or above the full-bore flow, {full}, so it also runs at a depth of {upper} and "
            "the pipe may surcharge",
            full=(full, "flow"),
            upper=(upper, "depth"),
        )


def _rounded_up(call: Call, width: Array) -> Array:
    """Up to three figures in the user's unit, so that the size which is advised does work."""
    unit = call.unit("width")
    shown = unit.from_si(width)
    step = 10 ** (np.floor(np.log10(shown)) - 2)
    return unit.to_si(np.ceil(shown / step) * step)


@manning_formula(
    CHANNEL_FLOW,
    *MANNING_CHANNEL,
    result=Output("depth", dim.LENGTH),
    equation="Q = A R^(2/3) √S / n, solved for the depth",
    examples=[
        Example((10, 0.014, 0.0004, 4, 2), 1.22513855512, "textbook example (printed 1.23), recomputed"),
        Example((225, 0.016, 0.0006, 10, 2, "US"), 3.406284, MAURER),
        Example((0.01, 0.013, 0.001, 0.2, "circle"), 0.157827876934, MAURER),
    ],
)
def normal_depth(call: Call, flow: Array, n: Array, slope: Array, width: Array, shape: Shape) -> Array:
    """Depth of uniform flow in a channel or part-full pipe, by Manning. Where a pipe has two depths, the lower."""
    return solve_normal_depth(call, flow, n, slope, prismatic.section_of(call, width, shape))


@manning_formula(
    DEPTH,
    *MANNING_CHANNEL,
    result=FLOW_RESULT,
    equation="Q = A R^(2/3) √S / n",
    examples=[
        Example((1.22513855512, 0.014, 0.0004, 4, 2), 10, "textbook example, reversed"),
        Example((3.406284, 0.016, 0.0006, 10, 2, "US"), 225, MAURER),
        Example(("600 mm", 0.013, "1 in 200", 0.6, "circle"), 0.434172, "closed form for a full pipe"),
    ],
)
def manning_q(call: Call, depth: Array, n: Array, slope: Array, width: Array, shape: Shape) -> Array:
    """Uniform flow that a channel or part-full pipe carries at a depth, by Manning."""
    section = prismatic.section_of(call, width, shape)
    depth = prismatic.depth_in(call, depth, section)
    flow = uniform_flow.manning_flow(depth, n, slope, section)
    _warn_given_depth(call, flow, depth, n, slope, section)
    return flow


@manning_formula(
    DEPTH,
    *MANNING_CHANNEL,
    result=Output("velocity", dim.VELOCITY),
    equation="V = R^(2/3) √S / n",
    examples=[Example((2, 0.014, 0.0004, 4), 0.02 / 0.014, "closed form: R is 1 m")],
)
def manning_v(call: Call, depth: Array, n: Array, slope: Array, width: Array, shape: Shape) -> Array:
    """Mean velocity of uniform flow in a channel or part-full pipe at a depth, by Manning."""
    flow, section = manning_q(call, depth, n, slope, width, shape), shape.section(width)
    return mean_velocity(flow, section.snap_to_full(depth), section)


@manning_formula(
    CHANNEL_FLOW,
    DEPTH,
    MANNING_N,
    *SECTION,
    result=Output("slope", dim.SLOPE),
    equation="S = (Q n / (A R^(2/3)))²",
    examples=[Example((10, 2, 0.014, 4), 0.00030625, "closed form: A is 8 m2 and R is 1 m")],
)
def manning_slope(call: Call, flow: Array, depth: Array, n: Array, width: Array, shape: Shape) -> Array:
    """Bed slope on which a flow runs uniformly at a depth, by Manning. It is also the friction slope at that depth."""
    section = prismatic.section_of(call, width, shape)
    depth = prismatic.flowing_depth(call, flow, depth, section)
    slope = uniform_flow.friction_slope(flow, depth, n, section)
    _warn_given_depth(call, flow, depth, n, slope, section)
    return slope


@manning_formula(
    prismatic.POSITIVE_FLOW,
    DEPTH,
    BED_SLOPE,
    *SECTION,
    result=Output("n"),
    equation="n = A R^(2/3) √S / Q",
    examples=[Example((1.2, 0.8, 0.009, 0, "52.5 deg"), 0.0151392793266, "textbook example (printed 0.0151)")],
)
def manning_n(call: Call, flow: Array, depth: Array, slope: Array, width: Array, shape: Shape) -> Array:
    """Manning's n from a measured uniform flow and its depth. For a published value, use MANNING_COEFF."""
    section = prismatic.section_of(call, width, shape)
    depth = prismatic.flowing_depth(call, flow, depth, section)
    n = uniform_flow.manning_n(flow, depth, slope, section)
    least, most = MANNING_N.usual
    call.warn(
        (n < least) | (n > most),
        "an n of {found} is outside the {least} to {most} of real channels; check the units and the slope",
        found=n,
        least=least,
        most=most,
    )
    _warn_given_depth(call, flow, depth, n, slope, section)
    return n


@manning_formula(
    CHANNEL_FLOW,
    prismatic.POSITIVE_DEPTH,
    MANNING_N,
    BED_SLOPE,
    prismatic.SHAPE,
    result=Output("width", dim.LENGTH),
    equation="Q = A R^(2/3) √S / n, solved for the width",
    examples=[
        Example((10, 1.22513855512, 0.014, 0.0004, 2), 4, "textbook example, reversed"),
        Example((0.01, 0.157827876934, 0.013, 0.001, "circle"), 0.2, MAURER),
    ],
)
def manning_width(call: Call, flow: Array, depth: Array, n: Array, slope: Array, shape: Shape) -> Array:
    """Bed width that carries a flow at a depth, by Manning: a circle's diameter, or another closed shape's span."""
    call.refuse(shape.kind == "triangle", "shape is a triangle, which has no bed width; give the side slope alone")
    any_width = shape.section(1.0)
    if shape.kind in prismatic.CLOSED_BY_RISE:
        depth = prismatic.depth_in(call, depth, any_width)
    width = uniform_flow.manning_width(flow, depth, n, slope, any_width)
    if anywhere(np.isnan(width)):
        narrowest = uniform_flow.manning_flow(depth, n, slope, shape.section(any_width.least_width(depth)))
        call.refuse(
            np.isnan(width) & (flow < narrowest),
            "flow {flow} cannot run {depth} deep: even {which} carries {narrowest} at that depth; lower the depth",
            which=_NARROWEST.get(shape.kind, "a V with these banks and no bed"),
            narrowest=(narrowest, "flow"),
        )
        width = np.where(flow == 0, 0.0, width)[()]
    _warn_given_depth(call, flow, depth, n, slope, shape.section(width))
    prismatic.warn_proportions(call, width, shape)
    return width


@manning_formula(
    CHANNEL_FLOW,
    MANNING_N,
    BED_SLOPE,
    DEPTH_RATIO.but(above=0, at_least=-np.inf, default=1),
    result=Output("diameter", dim.LENGTH),
    equation="Q = A R^(2/3) √S / n, solved for the diameter; when full, D = (4^(5/3) Q n / (π √S))^(3/8)",
    examples=[Example((17.6, 0.013, 0.015, "US"), 1.687051, "FHWA HEC-22 (printed 1.69)", rel_tol=5e-4)],
)
def manning_diameter(call: Call, flow: Array, n: Array, slope: Array, depth_ratio: Array) -> Array:
    """Diameter of a gravity pipe that carries a flow just full, or at a given share of its height, by Manning."""
    diameter = uniform_flow.manning_diameter(flow, n, slope, depth_ratio)
    section, depth = Circle(diameter), depth_ratio * diameter
    if call.checking:
        warn_near_crown(call, flow, uniform_flow.manning_flow(diameter, n, slope, section), depth, section)
    warn_uniform_flow(call, flow, depth, slope, section)
    return diameter
