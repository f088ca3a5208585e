"""Inlets at a low point."""

from collections.abc import Callable

import numpy as np

from xlhydro.cells import dimensions as dim
from xlhydro.cells.call import Call
from xlhydro.cells.declaration import Example
from xlhydro.cells.names import Names
from xlhydro.cells.outputs import Output, Report
from xlhydro.cells.parameters import Choice, Quantity
from xlhydro.cells.values import VALUE, Refusal
from xlhydro.formulas._declare import DRAINAGE, formula
from xlhydro.formulas.drainage.grate_arguments import CLOGGING, GRATE, GRATE_WIDTH, OPENING_RATIO
from xlhydro.formulas.drainage.gutters import (
    CROSS_SLOPE,
    DEPRESSION,
    GUTTER_FLOW,
    GUTTER_WIDTH,
    HEC_22,
    SPREAD_RESULT,
    gutter_of,
    warn_depth,
)
from xlhydro.formulas.drainage.inlets import CURB_LENGTH, OPENING_LENGTH, refuse_short_opening
from xlhydro.hydraulics.data.grates import Grate
from xlhydro.hydraulics.drainage import sags
from xlhydro.hydraulics.drainage.gutters import Gutter
from xlhydro.hydraulics.drainage.sags import Capacity
from xlhydro.hydraulics.numerics.arrays import Array, choose

_NEEDS = {
    "curb": ("height",),
    "grate": ("width", "grate"),
    "combination": ("width", "height", "grate"),
    "slotted": ("width",),
    "ditch": ("width", "grate"),
}
INLET_TYPE = Choice(
    "inlet_type",
    "curb, grate, combination, slotted, or ditch (a grate with water on all four sides).",
    Names(
        "type of inlet",
        {name: name for name in _NEEDS},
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
# Weir and orifice capacities closer than this ratio are called the transition between the two.
_TRANSITION = 1.15


def need(inlet_type: str, **given: object) -> None:
    for name, value in given.items():
        if value is None:
            raise Refusal(VALUE, f"{name} is blank or missing; a {inlet_type} inlet needs it")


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
        Example(
            (0.15, "combination", "3%", 1.2, 0.6, 0.1, "P-50", None, None, "spread"),
            3.97,
            "HEC-22 example 4-14",
            rel_tol=0.025,
        ),
        Example((0.045, "curb", 0.02, 2.5, None, 0.13), 0.05, "HEC-22 example 4-12", rel_tol=0.025, at=(0, 1)),
    ],
    gives_text=True,
)
def sag_inlet(
    call: Call,
    flow: Array,
    inlet_type: str,
    cross_slope: Array,
    length: Array,
    width: Array | None,
    height: Array | None,
    grate: Grate | None,
    gutter_width: Array,
    depression: Array,
    clogging: Array,
    curb_length: Array | None,
    opening_ratio: Array | None,
) -> dict[str, Array]:
    """How deep and wide water ponds at a low point before a curb opening, grate or slot takes it all."""
    given = {"width": width, "height": height, "grate": grate}
    need(inlet_type, **{name: given[name] for name in _NEEDS[inlet_type]})
    gutter = gutter_of(call, cross_slope, gutter_width, depression)
    clear, in_ditch = 1 - clogging, inlet_type == "ditch"
    call.refuse(
        (clear == 0) & (flow > 0) & (inlet_type != "combination"), "clogging is 100%, so the water has no way out"
    )
    call.warn(in_ditch & (depression > 0), "depression is not used for a grate in a ditch")

    capacity: Callable[[Array], Capacity]
    sill: Array = 0.0
    if grate is None or inlet_type in ("curb", "slotted"):
        law, size = (sags.curb_capacity, height) if inlet_type == "curb" else (sags.slot_capacity, width)
        call.step("clear_length", clear * length, dim.LENGTH)
        capacity, sill = (lambda depth: law(depth, gutter, length, size, clear)), depression
    else:
        ratio = grate.opening_ratio if opening_ratio is None else opening_ratio
        if ratio is None:
            raise Refusal(VALUE, f'grate "{grate.name}" has no published opening ratio; give opening_ratio')
        inlet = sags.SagGrate(length, width, clear, ratio, None if in_ditch else gutter)
        capacity = inlet.capacity
        if inlet_type == "combination":
            capacity = _with_opening(call, inlet, gutter, length if curb_length is None else curb_length, height)
            sill = choose(clear == 0, depression, 0.0)

    depth = sags.ponded_depth(flow, capacity, sill)
    weir, orifice = capacity(depth)
    if "grate" in _NEEDS[inlet_type]:
        head, perimeter, open_area = inlet.wetted(depth)
        call.step("depth_over_grate", head, dim.LENGTH)
        call.step("perimeter", perimeter, dim.LENGTH)
        call.step("open_area", open_area, dim.AREA)
        call.warn(
            (inlet_type != "combination") & (weir < _TRANSITION * orifice) & (orifice < _TRANSITION * weir),
            "the grate is between weir and orifice flow, where it passes somewhat less than either; allow more depth",
        )
    call.step("capacity_as_weir", weir, dim.FLOW)
    call.step("capacity_as_orifice", orifice, dim.FLOW)
    warn_depth(call, (depth - depression) * (not in_ditch))
    spread = choose(flow == 0, 0.0, width + 2 * depth / cross_slope) if in_ditch else gutter.spread_at(depth)
    return {"depth": depth, "spread": spread, "control": np.where(orifice < weir, "orifice", "weir")}


def _with_opening(
    call: Call, grate: sags.SagGrate, gutter: Gutter, curb_length: Array, height: Array
) -> Callable[[Array], Capacity]:
    refuse_short_opening(call, curb_length, grate.length)

    def capacity(depth: Array) -> Capacity:
        opening = sags.curb_capacity(depth, gutter, curb_length, height)
        return sags.combination_capacity(grate.capacity(depth), opening, grate.length / curb_length)

    return capacity
