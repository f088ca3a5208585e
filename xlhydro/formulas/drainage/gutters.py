"""Gutter flow and spread, and the arguments that describe a street."""

from xlhydro.cells import dimensions as dim
from xlhydro.cells.call import Call
from xlhydro.cells.declaration import Example
from xlhydro.cells.outputs import Output
from xlhydro.cells.parameters import Quantity
from xlhydro.formulas._declare import DRAINAGE, formula
from xlhydro.formulas.channels.arguments.prismatic import BED_SLOPE, CHANNEL_FLOW
from xlhydro.formulas.general.arguments.materials import MANNING_N
from xlhydro.hydraulics.drainage.gutters import Gutter
from xlhydro.hydraulics.numerics.arrays import Array, choose

HEC_22 = "FHWA HEC-22, 3rd edition"

GUTTER_FLOW = CHANNEL_FLOW.but(help="Flow in the gutter, with any that passed the inlet upstream.", usual=(0, 3))
PAVEMENT_N = MANNING_N.but(usual=(0.009, 0.05))
STREET_SLOPE = BED_SLOPE.but(help='Fall along the street: 0.01, "1%" or "1 in 100".', usual=(5e-4, 0.25))
CROSS_SLOPE = Quantity(
    "cross_slope",
    'Fall of the pavement towards the curb: 0.02, "2%" or "1 in 50".',
    dim.SLOPE,
    above=0,
    usual=(0.002, 0.5),
    also=("crossfall", "sx"),
)
GUTTER_WIDTH = Quantity(
    "gutter_width", "Width of the depressed gutter, from the curb.", dim.LENGTH, at_least=0, usual=(0, 3), default=0
)
DEPRESSION = Quantity(
    "depression",
    'How far the gutter lies below the line of the pavement at the curb, all along the street, like "50 mm".',
    dim.LENGTH,
    at_least=0,
    usual=(0, 0.2),
    default=0,
)
STREET = (PAVEMENT_N, STREET_SLOPE, CROSS_SLOPE)
SPREAD_RESULT = Output("spread", dim.LENGTH, "Width of the water, from the curb.")

# Above any ordinary curb [m].
_HIGHEST_CURB = 0.3

_EQUATION = (
    "Q = (0.56/n) Sx^1.67 SL^0.5 T^2.67 in ft and cfs; with a depression a over a width W, Q = Qs / (1 - Eo), "
    "Eo = 1 / (1 + r / ((1 + r/(T/W - 1))^2.67 - 1)), r = 1 + a/(W Sx), and Qs is the flow beyond W"
)
_VALIDITY = "Uniform flow against a vertical curb, lower than both the curb and the crown of the road."
_SOURCE = f"{HEC_22}, equations 4-2 to 4-6."


def gutter_of(call: Call, cross_slope: Array, gutter_width: Array, depression: Array) -> Gutter:
    call.refuse(
        (depression > 0) & (gutter_width == 0),
        "a depression needs gutter_width, the width over which the gutter falls; give it",
    )
    return Gutter(cross_slope, gutter_width, depression)


def warn_depth(call: Call, depth: Array) -> None:
    call.warn(
        depth > _HIGHEST_CURB,
        "the water is {depth} deep at the curb, which is above an ordinary one",
        depth=(depth, dim.LENGTH),
    )


def gutter_velocity(call: Call, gutter: Gutter, flow: Array, spread: Array, place: str = "") -> Array:
    """The mean velocity, with the working that leads to it."""
    depth, area = gutter.depth(spread), gutter.area(spread)
    velocity = choose(flow == 0, 0.0, flow / area)
    call.step(f"depth{place}", depth, dim.LENGTH)
    call.step(f"area{place}", area, dim.AREA)
    call.step(f"velocity{place}", velocity, dim.VELOCITY)
    return velocity


def _vet(call: Call, gutter: Gutter, flow: Array, spread: Array) -> None:
    call.step("gutter_slope", gutter.gutter_slope, dim.SLOPE)
    call.step("share_in_gutter", gutter.share_within(spread, gutter.width))
    gutter_velocity(call, gutter, flow, spread)
    warn_depth(call, gutter.depth(spread))


@formula(
    DRAINAGE,
    Quantity("spread", SPREAD_RESULT.help, dim.LENGTH, at_least=0, usual=(0, 20)),
    *STREET,
    GUTTER_WIDTH,
    DEPRESSION,
    result=Output("flow", dim.FLOW),
    equation=_EQUATION,
    validity=_VALIDITY,
    source=_SOURCE,
    examples=[
        Example((2.5, 0.016, "1%", "2%"), 0.039, "HEC-22 example 4-1", rel_tol=0.02),
        Example((8.2, 0.016, 0.01, 0.02, 2, "2 in", "US"), 2.3, "HEC-22 examples 4-2 and 4-7", rel_tol=0.015),
    ],
)
def gutter_q(
    call: Call, spread: Array, n: Array, slope: Array, cross_slope: Array, gutter_width: Array, depression: Array
) -> Array:
    """Flow that a street's gutter carries when the water spreads a given width from the curb."""
    gutter = gutter_of(call, cross_slope, gutter_width, depression)
    flow = gutter.flow(spread, n, slope)
    _vet(call, gutter, flow, spread)
    return flow


@formula(
    DRAINAGE,
    GUTTER_FLOW,
    *STREET,
    GUTTER_WIDTH,
    DEPRESSION,
    result=SPREAD_RESULT,
    equation=_EQUATION,
    validity=_VALIDITY,
    source=_SOURCE,
    examples=[
        Example((0.05, 0.016, "1%", "2%"), 2.7, "HEC-22 example 4-1", rel_tol=0.015),
        Example((0.00688, 0.016, 0.0045, 0.0253, 0.38, "28.386 mm"), 0.9749, "Bentley's FlowMaster", rel_tol=0.005),
    ],
)
def gutter_spread(
    call: Call, flow: Array, n: Array, slope: Array, cross_slope: Array, gutter_width: Array, depression: Array
) -> Array:
    """How far a flow spreads across the pavement from the curb."""
    gutter = gutter_of(call, cross_slope, gutter_width, depression)
    spread = gutter.spread(flow, n, slope)
    _vet(call, gutter, flow, spread)
    return spread
