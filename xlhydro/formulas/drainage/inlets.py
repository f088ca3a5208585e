"""Inlets on a continuous grade, which catch part of the flow and let the rest go by."""

from xlhydro.cells import dimensions as dim
from xlhydro.cells.call import Call
from xlhydro.cells.declaration import Example
from xlhydro.cells.outputs import Output, Report
from xlhydro.cells.parameters import Quantity
from xlhydro.formulas._declare import DRAINAGE, formula
from xlhydro.formulas.channels.arguments.prismatic import BED_SLOPE, CHANNEL_FLOW, SIDE_SLOPE, WIDTH
from xlhydro.formulas.drainage.grate_arguments import (
    CLOGGING,
    GRATE,
    GRATE_EQUATION,
    GRATE_LENGTH,
    GRATE_SOURCE,
    GRATE_WIDTH,
    SPLASH_VELOCITY,
    grate_efficiency,
)
from xlhydro.formulas.drainage.gutters import (
    DEPRESSION,
    GUTTER_FLOW,
    GUTTER_WIDTH,
    HEC_22,
    SPREAD_RESULT,
    STREET,
    gutter_of,
    gutter_velocity,
    warn_depth,
)
from xlhydro.formulas.general.arguments.materials import MANNING_N
from xlhydro.hydraulics.channels.critical_flow import mean_velocity
from xlhydro.hydraulics.channels.sections import Trapezoid
from xlhydro.hydraulics.channels.uniform_flow import normal_depth
from xlhydro.hydraulics.data.grates import Grate
from xlhydro.hydraulics.drainage import inlets
from xlhydro.hydraulics.drainage.gutters import Gutter
from xlhydro.hydraulics.numerics.arrays import Array, choose

OPENING_LENGTH = Quantity("length", "Length of the opening, along the curb.", dim.LENGTH, above=0, usual=(0.2, 60))
CURB_LENGTH = OPENING_LENGTH.but(
    name="curb_length", help="Whole length of the curb opening, beside the grate and upstream of it.", also=("length",)
)
LOCAL_DEPRESSION = DEPRESSION.but(
    name="local_depression",
    help="Further fall across gutter_width at the opening only, not along the street.",
    also=("depression",),
)
_OPENING_CLOGGING = CLOGGING.but(help='Share of the length that debris blocks: 0.1 or "10%".')

CAUGHT = (
    Output("efficiency", help="Share of the flow that the inlet catches."),
    Output("intercepted", dim.FLOW, "Flow that it catches.", also=("flow",)),
    Output("bypass", dim.FLOW, "Flow that goes on to the next inlet.", also=("flow",)),
)
_DEPTH = Output("depth", dim.LENGTH, "Depth of the approaching flow.")
_VELOCITY = Output("velocity", dim.VELOCITY, "Mean velocity of the approaching flow.")
_APPROACH = (SPREAD_RESULT, _DEPTH, _VELOCITY)
_OPENING_REPORT = Report(
    *CAUGHT, Output("full_length", dim.LENGTH, "Clear length that would catch it all.", also=("length",)), *_APPROACH
)
_GRATE_REPORT = Report(*CAUGHT, *_APPROACH)
_DITCH_REPORT = Report(*CAUGHT, _DEPTH, _VELOCITY)

_OPENING_EQUATION = (
    "E = 1 - (1 - L/LT)^1.8, with LT = 0.6 Q^0.42 SL^0.3 / (n Se)^0.6 in ft and cfs, and Se = Sx + (a/W) Eo"
)
_ON_GRADE = "A continuous grade, with a drain below that takes all that is caught. At a low point use SAG_INLET."


def _caught(flow: Array, efficiency: Array) -> dict[str, Array]:
    return {"efficiency": efficiency, "intercepted": efficiency * flow, "bypass": (1 - efficiency) * flow}


def _approach(call: Call, gutter: Gutter, flow: Array, n: Array, slope: Array) -> dict[str, Array]:
    spread = gutter.spread(flow, n, slope)
    call.step("spread", spread, dim.LENGTH)
    depth = gutter.depth(spread)
    warn_depth(call, depth)
    return {"spread": spread, "depth": depth, "velocity": gutter_velocity(call, gutter, flow, spread)}


def _opening(
    call: Call, gutter: Gutter, flow: Array, n: Array, slope: Array, length: Array, local_depression: Array
) -> dict[str, Array]:
    gutter_of(call, gutter.cross_slope, gutter.width, local_depression)
    approach = _approach(call, gutter, flow, n, slope)
    share = gutter.share_within(approach["spread"], gutter.width)
    cross_slope = inlets.equivalent_cross_slope(gutter, share, local_depression)
    full_length = inlets.full_capture_length(flow, n, slope, cross_slope)
    call.step("share_in_gutter", share)
    call.step("equivalent_cross_slope", cross_slope, dim.SLOPE)
    call.step("clear_length", length, dim.LENGTH)
    return _caught(flow, inlets.opening_efficiency(length, full_length)) | {"full_length": full_length} | approach


@formula(
    DRAINAGE,
    GUTTER_FLOW,
    *STREET,
    OPENING_LENGTH,
    GUTTER_WIDTH,
    DEPRESSION,
    _OPENING_REPORT.output,
    _OPENING_CLOGGING,
    LOCAL_DEPRESSION,
    result=_OPENING_REPORT,
    equation=_OPENING_EQUATION,
    validity=f"{_ON_GRADE} Eo is that of the gutter upstream; a includes the local depression.",
    source=f"{HEC_22}, equations 4-22 to 4-25.",
    examples=[
        Example((0.05, 0.016, "1%", "2%", 3, 0.6, "25 mm", "efficiency"), 0.88, "HEC-22 example 4-9a", rel_tol=0.01),
        Example((1.77, 0.016, 0.01, 0.02, 9.84, "US"), 23.94, "HEC-22 example 4-9a", rel_tol=0.005, at=(3, 1)),
    ],
)
def curb_inlet(
    call: Call,
    flow: Array,
    n: Array,
    slope: Array,
    cross_slope: Array,
    length: Array,
    gutter_width: Array,
    depression: Array,
    clogging: Array,
    local_depression: Array,
) -> dict[str, Array]:
    """How much of a gutter's flow an opening in the curb catches on a grade, and how much goes by."""
    gutter = gutter_of(call, cross_slope, gutter_width, depression)
    return _opening(call, gutter, flow, n, slope, length * (1 - clogging), local_depression)


@formula(
    DRAINAGE,
    GUTTER_FLOW,
    *STREET,
    OPENING_LENGTH.but(help="Length of the slot, along the curb."),
    GUTTER_WIDTH,
    DEPRESSION,
    _OPENING_REPORT.output,
    _OPENING_CLOGGING,
    result=_OPENING_REPORT,
    equation=_OPENING_EQUATION,
    validity=f"A slot at least 45 mm (1.75 in) wide, along the curb. {_ON_GRADE}",
    source=f"{HEC_22}, section 4.4.4.3: a slot catches as much as a curb opening of its length.",
    examples=[
        Example((0.05, 0.016, "1%", "2%", 3, None, None, "intercepted"), 0.031, "HEC-22 example 4-9a", rel_tol=0.015)
    ],
)
def slotted_inlet(
    call: Call,
    flow: Array,
    n: Array,
    slope: Array,
    cross_slope: Array,
    length: Array,
    gutter_width: Array,
    depression: Array,
    clogging: Array,
) -> dict[str, Array]:
    """How much of a gutter's flow a slotted drain catches on a grade, and how much goes by."""
    return curb_inlet(call, flow, n, slope, cross_slope, length, gutter_width, depression, clogging, 0.0)


@formula(
    DRAINAGE,
    GUTTER_FLOW,
    *STREET,
    GRATE_LENGTH,
    GRATE_WIDTH,
    GRATE,
    GUTTER_WIDTH,
    DEPRESSION,
    _GRATE_REPORT.output,
    CLOGGING,
    SPLASH_VELOCITY,
    result=_GRATE_REPORT,
    equation=f"{GRATE_EQUATION}; Eo is the share of the flow within the grate's width",
    validity=f"A grate against the curb. {_ON_GRADE}",
    source=f"{HEC_22}, equations 4-16 to 4-21. {GRATE_SOURCE}",
    examples=[
        Example(
            (0.095, 0.016, "3%", "4%", 0.9, 0.6, "P-50x100", None, None, "intercepted"),
            0.068,
            "HEC-22's example of inlet spacing",
            rel_tol=0.01,
        ),
        Example(
            (2.3, 0.016, 0.01, 0.02, 2, 2, "curved vane", 2, "2 in", "US"),
            1.68,
            "HEC-22 example 4-7",
            rel_tol=0.02,
            at=(1, 1),
        ),
    ],
)
def grate_inlet(
    call: Call,
    flow: Array,
    n: Array,
    slope: Array,
    cross_slope: Array,
    length: Array,
    width: Array,
    grate: Grate,
    gutter_width: Array,
    depression: Array,
    clogging: Array,
    splash_velocity: Array | None,
) -> dict[str, Array]:
    """How much of a gutter's flow a grate catches on a grade, and how much goes by."""
    gutter = gutter_of(call, cross_slope, gutter_width, depression)
    approach = _approach(call, gutter, flow, n, slope)
    share = inlets.gutter_frontal_share(gutter, approach["spread"], width)
    clean = grate_efficiency(call, share, approach["velocity"], cross_slope, length, grate, splash_velocity)
    return _caught(flow, (1 - clogging) * clean) | approach


def refuse_short_opening(call: Call, curb_length: Array, length: Array) -> None:
    call.refuse(
        curb_length < length * (1 - 1e-9),
        "curb_length {opening} is less than the grate's length, {length}; give the whole opening, with the part "
        "beside the grate",
        opening=(curb_length, "curb_length"),
    )


@formula(
    DRAINAGE,
    GUTTER_FLOW,
    *STREET,
    GRATE_LENGTH,
    GRATE_WIDTH,
    GRATE,
    CURB_LENGTH,
    GUTTER_WIDTH,
    DEPRESSION,
    _GRATE_REPORT.output,
    CLOGGING,
    SPLASH_VELOCITY,
    LOCAL_DEPRESSION,
    result=_GRATE_REPORT,
    equation="The opening upstream of the grate acts as in CURB_INLET, and the grate acts on what is left as in "
    "GRATE_INLET",
    validity=f"The grate lies at the downstream end, and the opening beside it adds nothing. {_ON_GRADE}",
    source=f"{HEC_22}, section 4.4.4.4. {GRATE_SOURCE}",
    examples=[
        Example(
            (0.05, 0.016, "1%", "2%", 0.6, 0.6, "curved vane", 3, 0.6, "25 mm", "intercepted"),
            0.049,
            "HEC-22 example 4-10",
            rel_tol=0.02,
        )
    ],
)
def combination_inlet(
    call: Call,
    flow: Array,
    n: Array,
    slope: Array,
    cross_slope: Array,
    length: Array,
    width: Array,
    grate: Grate,
    curb_length: Array,
    gutter_width: Array,
    depression: Array,
    clogging: Array,
    splash_velocity: Array | None,
    local_depression: Array,
) -> dict[str, Array]:
    """How much of a gutter's flow a grate and a curb opening together catch on a grade, and how much goes by."""
    refuse_short_opening(call, curb_length, length)
    gutter = gutter_of(call, cross_slope, gutter_width, depression)
    upstream = choose(curb_length > length * (1 + 1e-9), curb_length - length, 0.0)
    sweeper = _opening(call, gutter, flow, n, slope, upstream, local_depression)
    left = sweeper["bypass"]
    spread = gutter.spread(left, n, slope)
    call.step("full_length", sweeper["full_length"], dim.LENGTH)
    call.step("flow_at_grate", left, dim.FLOW)
    call.step("spread_at_grate", spread, dim.LENGTH)
    velocity = gutter_velocity(call, gutter, left, spread, "_at_grate")
    share = inlets.gutter_frontal_share(gutter, spread, width)
    clean = grate_efficiency(call, share, velocity, cross_slope, length, grate, splash_velocity)
    missed = (1 - sweeper["efficiency"]) * (1 - (1 - clogging) * clean)
    return _caught(flow, 1 - missed) | {each.name: sweeper[each.name] for each in _APPROACH}


@formula(
    DRAINAGE,
    CHANNEL_FLOW.but(help="Flow in the ditch.", usual=(0, 20)),
    MANNING_N,
    BED_SLOPE,
    WIDTH.but(name="bed_width", help="Width of the ditch's bed; 0 for a V.", usual=(0, 20), also=("width",)),
    SIDE_SLOPE,
    GRATE_LENGTH,
    GRATE_WIDTH,
    GRATE,
    _DITCH_REPORT.output,
    CLOGGING,
    SPLASH_VELOCITY,
    result=_DITCH_REPORT,
    equation=f"{GRATE_EQUATION}; Eo = W / (B + d z) at normal depth d; Sx is 1/z if the grate fills the bed, else 0.01",
    validity="A grate flush with the bed of a ditch on a continuous grade. With a dike behind it, use SAG_INLET.",
    source=f"{HEC_22}, section 4.4.7.1. {GRATE_SOURCE}",
    examples=[
        Example((0.28, 0.03, "2%", 1.2, 6, 0.6, 0.6, "P-50", "efficiency"), 0.33, "HEC-22 example 4-17", rel_tol=0.04),
        Example((9.9, 0.03, 0.03, 2, 6, 2, 2, "P-50", "intercepted", "US"), 5.83, "HEC-22 example 4-18", rel_tol=0.02),
    ],
)
def ditch_inlet(
    call: Call,
    flow: Array,
    n: Array,
    slope: Array,
    bed_width: Array,
    side_slope: Array,
    length: Array,
    width: Array,
    grate: Grate,
    clogging: Array,
    splash_velocity: Array | None,
) -> dict[str, Array]:
    """How much of the flow in a median or roadside ditch a grate in its bed catches, and how much goes by."""
    call.refuse(bed_width + side_slope == 0, "bed_width and side_slope are both 0, which leaves no ditch")
    call.warn(
        width > bed_width * (1 + 1e-6),
        "width {width} is more than bed_width {bed_width}, which HEC-22 does not cover; the grate is taken to follow "
        "the banks",
    )
    ditch = Trapezoid(bed_width, side_slope, side_slope)
    depth = normal_depth(flow, n, slope, ditch)
    velocity, cross_slope = mean_velocity(flow, depth, ditch), inlets.ditch_cross_slope(ditch, width)
    call.step("area", ditch.area(depth), dim.AREA)
    call.step("cross_slope", cross_slope, dim.SLOPE)
    share = choose(flow == 0, 1.0, inlets.ditch_frontal_share(ditch, depth, width))
    clean = grate_efficiency(call, share, velocity, cross_slope, length, grate, splash_velocity)
    return _caught(flow, (1 - clogging) * clean) | {"depth": depth, "velocity": velocity}
