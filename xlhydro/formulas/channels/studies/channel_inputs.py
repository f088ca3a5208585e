"""The settings of a prismatic channel, and its uniform flow for whichever is the unknown."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from xlhydro.cells.values import Refusal
from xlhydro.formulas.channels import manning
from xlhydro.formulas.channels.arguments.prismatic import (
    BED_SLOPE,
    CLOSED_BY_RISE,
    CLOSED_BY_WIDTH,
    DEPTH,
    POSITIVE_FLOW,
    SIDE_SLOPE,
    WIDTH,
    Shape,
)
from xlhydro.formulas.channels.canals import FREEBOARD, SCOUR_VELOCITY
from xlhydro.formulas.general.arguments.materials import MANNING_N
from xlhydro.formulas.kit import Call, Choice, Names, Quantity, dim
from xlhydro.formulas.table_kit import Settings, SettingValues, consult
from xlhydro.hydraulics.channels.sections import Section

_SHAPES = ("trapezoid", "rectangle", "triangle", "circle", "box", "parabola", "egg", "ellipse", "pipe arch")
_SOLVERS = {
    "depth": manning.normal_depth,
    "flow": manning.manning_q,
    "width": manning.manning_width,
    "slope": manning.manning_slope,
    "n": manning.manning_n,
}
_SETTING_OF = {"flow": "flow", "depth": "flow_depth", "width": "width_or_diameter", "slope": "bed_slope", "n": "lining"}

FLOW = POSITIVE_FLOW.but(help="", also=())
LINING = MANNING_N.but(name="lining", also=())
SLOPE = BED_SLOPE.but(name="bed_slope", also=("slope",))
CHANNEL = Settings(
    "channel",
    "Names and values: shape, side slopes, section height, the velocity limits, and all but one of lining, flow, flow "
    "depth, bed slope and width or diameter. HYDRO_HELP lists them.",
    (
        Choice("solve_for", f"{', '.join(_SOLVERS)}.", Names("unknown", {it: it for it in _SOLVERS}), default="depth"),
        Choice("shape", f"{', '.join(_SHAPES)}.", Names("shape", {it: it for it in _SHAPES}), default="trapezoid"),
        LINING,
        FLOW,
        DEPTH.but(name="flow_depth", above=0, at_least=-np.inf, also=("depth",)),
        SLOPE,
        WIDTH.but(
            name="width_or_diameter",
            help="Of the bed; a closed shape's span; a parabola's at its top.",
            also=("width",),
        ),
        SIDE_SLOPE.but(name="left_side_slope"),
        SIDE_SLOPE.but(name="right_side_slope", help="Left out: the same as the left.", default=None),
        Quantity(
            "section_height",
            "To the top of bank or the roof; not for a circle or an egg.",
            dim.LENGTH,
            above=0,
            default=None,
        ),
        SCOUR_VELOCITY.but(default=None, also=("velocity",)),
        Quantity("min_velocity", "Against silt and weed.", dim.VELOCITY, at_least=0, default=None, also=("velocity",)),
        FREEBOARD.but(name="required_freeboard", help=f"Of an open channel. {FREEBOARD.help}"),
        Quantity("max_depth_ratio", "Of a closed section's height.", above=0, at_most=1, default=0.8),
    ),
)


class Channel(NamedTuple):
    flow: float
    depth: float
    width: float
    slope: float
    n: float
    shape: Shape
    # None where an open channel's is not given.
    height: float | None

    @property
    def section(self) -> Section:
        return self.shape.section(self.width)

    @property
    def is_closed(self) -> bool:
        return bool(np.isfinite(self.section.height))


def critical_value(call: Call, body: Callable[..., float], channel: Channel, **more: float) -> float | str:
    """Returns the critical depth or slope, or text for a closed section that has none."""
    try:
        return consult(call, body, flow=channel.flow, width=channel.width, shape=channel.shape, **more)
    except Refusal:
        return "none inside"


def solve_channel(call: Call, given: SettingValues) -> Channel:
    unknown, kind = given["solve_for"], given["shape"]
    shape = Shape("trapezoid" if kind == "rectangle" else kind)
    if kind in ("trapezoid", "triangle"):
        left, right = given["left_side_slope"], given["right_side_slope"]
        shape = Shape(kind, left, left if right is None else right)
    elif kind in (*CLOSED_BY_RISE, "parabola"):
        shape = Shape(kind, rise=given.needed("section_height"))
    call.refuse(
        (kind, unknown) == ("triangle", "width"), "a triangle has no bed width: pick trapezoid, or another unknown"
    )
    known = {
        name: np.float64(0) if (kind, name) == ("triangle", "width") else given[setting]
        for name, setting in _SETTING_OF.items()
        if name != unknown
    }
    known[unknown] = consult(call, _SOLVERS[unknown], shape=shape, **known)
    height = shape.section(known["width"]).height if kind in CLOSED_BY_WIDTH else given["section_height"]
    return Channel(**known, shape=shape, height=height)
