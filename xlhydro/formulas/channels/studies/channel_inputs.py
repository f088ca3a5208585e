"""The settings of a prismatic channel: its uniform flow for whichever is the unknown, and the user's limits on it."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from xlhydro.cells.values import Refusal
from xlhydro.formulas.channels import manning
from xlhydro.formulas.channels.arguments import prismatic
from xlhydro.formulas.channels.arguments.choices import named_choice
from xlhydro.formulas.channels.arguments.prismatic import BED_SLOPE, POSITIVE_FLOW, SIDE_SLOPE, Shape
from xlhydro.formulas.channels.canals import FREEBOARD, SCOUR_VELOCITY
from xlhydro.formulas.general.arguments.materials import MANNING_N
from xlhydro.formulas.kit import Call, Quantity, dim
from xlhydro.formulas.table_kit import Settings, SettingValues, consult
from xlhydro.hydraulics.channels.canals import canal_freeboard, conduit_freeboard
from xlhydro.hydraulics.channels.sections import Section
from xlhydro.hydraulics.channels.uniform_flow import froude_number

_SHAPES = ("trapezoid", "rectangle", "triangle", "circle", "box", "parabola", "egg", "ellipse", "pipe arch")
_SOLVERS = {
    "depth": manning.normal_depth,
    "flow": manning.manning_q,
    "width": manning.manning_width,
    "slope": manning.manning_slope,
    "n": manning.manning_n,
}
# A section that was sized to a limit meets it only to this share.
_ROUNDING = 1e-8
SETTING_OF = {"flow": "flow", "depth": "flow_depth", "width": "width_or_diameter", "slope": "bed_slope", "n": "lining"}

FLOW = POSITIVE_FLOW.but(help="", also=())
LINING = MANNING_N.but(name="lining", also=())
SLOPE = BED_SLOPE.but(name="bed_slope", also=("slope",))
_WIDTH = prismatic.WIDTH.but(help="Of the bed; a closed shape's span; a parabola's at its top.")
_HEIGHT = Quantity(
    "section_height", "To the top of bank or the roof; not for a circle or an egg.", dim.LENGTH, above=0, default=None
)
CHANNEL = Settings(
    "channel",
    "Names and values: shape, side slopes, section height, the velocity limits, and all but one of lining, flow, flow "
    "depth, bed slope and width or diameter. HYDRO_HELP lists them.",
    (
        named_choice("solve_for", _SOLVERS, what="unknown"),
        named_choice("shape", _SHAPES),
        LINING,
        FLOW,
        prismatic.POSITIVE_DEPTH.but(name="flow_depth", also=("depth",)),
        SLOPE,
        _WIDTH.but(name="width_or_diameter", also=("width",)),
        SIDE_SLOPE.but(name="left_side_slope"),
        SIDE_SLOPE.but(name="right_side_slope", help="Left out: the same as the left.", default=None),
        _HEIGHT,
        SCOUR_VELOCITY,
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
    settings: SettingValues

    @property
    def section(self) -> Section:
        return self.shape.section(self.width)

    def critical_value(self, call: Call, body: Callable[..., float], **more: float) -> float | str:
        """Returns the critical depth or slope, or text for a closed section that has none."""
        try:
            return consult(call, body, flow=self.flow, width=self.width, shape=self.shape, **more)
        except Refusal:
            return "none inside"

    def too_fast(self, velocity: float) -> bool:
        return velocity > (self.settings.get("max_velocity") or np.inf) * (1 + _ROUNDING)

    def too_slow(self, velocity: float) -> bool:
        least = self.settings["min_velocity"]
        return least is not None and velocity < least * (1 - _ROUNDING)

    def check_velocity(self, call: Call, velocity: float, to_slow: str, to_speed: str, where: str = "") -> None:
        speed = velocity, "velocity"
        least, most = ((self.settings.get(name), "velocity") for name in ("min_velocity", "max_velocity"))
        call.warn(self.too_fast(velocity), f"{{speed}}{where} is above {{most}}: {to_slow}", speed=speed, most=most)
        call.warn(self.too_slow(velocity), f"{{speed}}{where} is below {{least}}: {to_speed}", speed=speed, least=least)

    @property
    def top(self) -> float:
        """The height, for a check that cannot do without it."""
        return self.height or self.settings.needed("section_height")

    def required_freeboard(self) -> float:
        """A rule is applied at the uniform depth."""
        if self.shape.kind in prismatic.CLOSED:
            return conduit_freeboard(self.section, self.settings["max_depth_ratio"])
        return canal_freeboard(self.flow, self.depth, self.settings["required_freeboard"])

    def check_freeboard(self, call: Call, has: float, remedy: str, where: str = "") -> None:
        by_rule = self.shape.kind not in prismatic.CLOSED and isinstance(self.settings["required_freeboard"], str)
        outside_rules = by_rule and froude_number(self.flow, self.depth, self.section) > 1
        call.refuse(outside_rules, "the rules are for subcritical flow: type the freeboard that this channel needs")
        needs, slack = self.required_freeboard(), _ROUNDING * self.depth
        call.refuse(has < -slack, f"the water is {{over}} above the banks{where}: {remedy}", over=(-has, "depth"))
        too_little = f"it has {{has}} of freeboard{where} and needs {{needs}}: {remedy}"
        call.warn(has < needs - slack, too_little, has=(has, "depth"), needs=(needs, "depth"))


def solve_channel(call: Call, given: SettingValues) -> Channel:
    unknown, kind = given["solve_for"], given["shape"]
    shape = Shape("trapezoid" if kind == "rectangle" else kind)
    if kind in ("trapezoid", "triangle"):
        left, right = given["left_side_slope"], given["right_side_slope"]
        shape = Shape(kind, left, left if right is None else right)
    elif kind in (*prismatic.CLOSED_BY_RISE, "parabola"):
        shape = Shape(kind, rise=given.needed("section_height"))
    call.refuse(
        (kind, unknown) == ("triangle", "width"), "a triangle has no bed width: pick trapezoid, or another unknown"
    )
    known = {
        name: np.float64(0) if (kind, name) == ("triangle", "width") else given[setting]
        for name, setting in SETTING_OF.items()
        if name != unknown
    }
    known[unknown] = consult(call, _SOLVERS[unknown], shape=shape, **known)
    height = shape.section(known["width"]).height if kind in prismatic.CLOSED_BY_WIDTH else given["section_height"]
    return Channel(**known, shape=shape, height=height, settings=given)
