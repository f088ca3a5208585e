"""Inlets at a low point."""

from typing import Any

from xlhydro.formulas.drainage import gutters
from xlhydro.formulas.drainage.grate_arguments import CLOGGING, GRATE, GRATE_WIDTH, OPENING_RATIO
from xlhydro.formulas.drainage.gutters import CROSS_SLOPE, DEPRESSION, GUTTER_FLOW, GUTTER_WIDTH, HEC_22, SPREAD_RESULT
from xlhydro.formulas.drainage.inlets import CURB_LENGTH, OPENING_LENGTH, refuse_incomplete
from xlhydro.formulas.kit import DRAINAGE, Array, Call, Choice, Example, Names, Output, Quantity, Report, dim, formula
from xlhydro.hydraulics.drainage.gutters import Gutter
from xlhydro.hydraulics.drainage.inlets import INLET_TYPES, DrainInlet, SagPond, inlet_in_sag

INLET_TYPE = Choice(
    "inlet_type",
    "curb, grate, combination, slotted, or ditch (a grate with water on all four sides).",
    Names(
        "type of inlet",
        {name: name for name in INLET_TYPES},
        {"kerb": "curb", "curb opening": "curb", "kerb opening": "curb", "slot": "slotted", "combo": "combination"},
    ),
)
INLET_LENGTH = OPENING_LENGTH.but(help="Length of the grate, or else of the curb opening or slot.")
INLET_WIDTH = GRATE_WIDTH.but(help="Width of the grate or slot.", usual=(0.02, 3), default=None)
OPENING_HEIGHT = Quantity("height", "Height of the curb opening.", dim.LENGTH, above=0, usual=(0.04, 0.5), default=None)

_REPORT = Report(
    Output("depth", dim.LENGTH, "Depth of the pond at the curb, with the depression."),
    SPREAD_RESULT,
    Output("control", help='"weir" or "orifice".'),
)
_COMBINATION = (0.15, "combination", "3%", 1.2, 0.6, 0.1, "P-50", None, None, "spread")


def record_pond(call: Call, gutter: Gutter, inlet: DrainInlet, pond: SagPond) -> None:
    """Gives the working and warnings of an inlet in a sag, and refuses one that is wholly blocked."""
    kind, depression = inlet.inlet_type, gutter.deepened(inlet.local_depression).depression
    blocked = (inlet.clogging == 1) & (pond.flow > 0) & (kind != "combination")
    call.refuse(blocked, "clogging is 100%, so the water has no way out")
    call.warn((kind == "ditch") & (depression > 0), "depression is not used for a grate in a ditch")
    if pond.grate:
        call.step("depth_over_grate", pond.grate.depth_over_grate, dim.LENGTH)
        call.step("perimeter", pond.grate.perimeter, dim.LENGTH)
        call.step("open_area", pond.grate.open_area, dim.AREA)
        call.warn(
            (kind != "combination") & pond.capacity.is_transitional,
            "the grate is between weir and orifice flow, where it passes somewhat less than either; allow more depth",
        )
    else:
        call.step("clear_length", inlet.clear_length, dim.LENGTH)
    call.step("capacity_as_weir", pond.capacity.weir, dim.FLOW)
    call.step("capacity_as_orifice", pond.capacity.orifice, dim.FLOW)
    if kind != "ditch":
        gutters.warn_depth(call, pond.depth - depression)


@formula(
    DRAINAGE,
    GUTTER_FLOW.but(help="Flow that reaches the low point, from both sides together."),
    INLET_TYPE,
    CROSS_SLOPE.but(help=f"{CROSS_SLOPE.help} In a ditch, that of the banks."),
    INLET_LENGTH,
    INLET_WIDTH,
    OPENING_HEIGHT,
    GRATE.but(default=None),
    GUTTER_WIDTH,
    DEPRESSION.but(help="How far the gutter lies below the line of the pavement at the inlet, local fall included."),
    _REPORT.output,
    CLOGGING.but(help='Share that debris blocks: of a grate\'s width, or else of the length. 0.5 or "50%".'),
    CURB_LENGTH.but(help="Whole length of a combination's curb opening. Left out: the grate's length.", default=None),
    OPENING_RATIO,
    result=_REPORT,
    equation="The lesser of weir and orifice flow, in ft and cfs. Grate: 3.0 P d^1.5, 0.67 A √(2g d). Curb opening: "
    "3.0 L d^1.5, or 2.3 (L + 1.8 W) d^1.5 if depressed and up to 12 ft long, and 0.67 h L √(2g (d - h/2)). "
    "Slot: 2.48 L d^1.5, 0.8 L W √(2g d)",
    validity="The drain below takes all that comes. A curb opening is vertical. The spread is that of the pond: check "
    "each approach with GUTTER_SPREAD too. Clogging is usual in a sag; HEC-22's example allows 50% on a grate.",
    source=f"{HEC_22}, equations 4-26 to 4-35. Opening ratios are those of its Chart 9, as EPA SWMM 5.2 lists them.",
    examples=[
        Example(_COMBINATION, 3.97, "HEC-22 example 4-14", rel_tol=0.025),
        Example((0.045, "curb", 0.02, 2.5, None, 0.13), 0.05, "HEC-22 example 4-12", rel_tol=0.025, at=(0, 1)),
    ],
    gives_text=True,
)
def sag_inlet(
    call: Call, flow: Array, cross_slope: Array, gutter_width: Array, depression: Array, **sizes: Any
) -> dict[str, Array]:
    """How deep and wide water ponds at a low point before a curb opening, grate or slot takes it all."""
    inlet = DrainInlet(**sizes)
    refuse_incomplete(call, inlet, in_sag=True)
    gutter = gutters.gutter_of(call, cross_slope, gutter_width, depression)
    pond = inlet_in_sag(flow, gutter, inlet)
    record_pond(call, gutter, inlet, pond)
    return vars(pond)
