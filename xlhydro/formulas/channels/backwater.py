"""Water-surface profiles in a prismatic channel."""

import math
from dataclasses import dataclass

import numpy as np

from xlhydro.cells import dimensions as dim
from xlhydro.cells.call import Call
from xlhydro.cells.declaration import Example
from xlhydro.cells.outputs import NO_ANSWER, Output, Rows
from xlhydro.cells.parameters import Quantity
from xlhydro.cells.systems import Units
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
from xlhydro.formulas.channels.manning import MAURER, vet_slope
from xlhydro.formulas.general.arguments.materials import MANNING_N
from xlhydro.hydraulics.channels import critical_flow, uniform_flow
from xlhydro.hydraulics.channels.backwater import ARRIVES, SAME_DEPTH, Reach, same_depth, water_profile
from xlhydro.hydraulics.numerics.arrays import Array, choose

_EQUATION = "dy/dx = (S0 - Sf) / (1 - Fr²), with Sf by Manning, integrated to convergence"
_VALIDITY = "Steady, gradually varied flow in a prismatic channel on a slope below about 1 in 10, with α = 1."
_SOURCE = "The equation of gradually varied flow."
_CRITICAL = "critical"
# A depth this close to critical or normal depth was probably copied from it.
_CLOSE = 0.01
_STOPS = {
    "critical": ("reaches critical depth", "a jump, or another control, lies before that point"),
    "full": ("reaches the top of the section", "beyond that it runs full"),
    "dry": ("meets the bed", "beyond that it is dry"),
}


@dataclass(frozen=True, eq=False)
class _DepthOrCritical(Quantity):
    def from_text(self, text: str, units: Units) -> Array:
        return _CRITICAL if text.casefold() in (_CRITICAL, "critical depth") else super().from_text(text, units)


def depth_argument(name: str, about: str) -> Quantity:
    return _DepthOrCritical(name, f'{about}, or "critical".', dim.LENGTH, above=0, usual=DEPTH.usual, also=("depth",))


ANY_SLOPE = BED_SLOPE.but(help=f"{BED_SLOPE.help} 0 is horizontal, and a negative slope adverse.", above=-math.inf)


def _depth(call: Call, name: str, reach: Reach, critical: Array) -> Array:
    given = call.inputs[name]
    if isinstance(given, str):
        call.refuse(reach.flow == 0, "{name} cannot be critical, because flow is 0", name=name)
        call.refuse(critical >= reach.section.height, "flow {flow} has no critical depth below the top of this section")
        return critical
    return depth_in(call, given, reach.section, name)


def _record(call: Call, reach: Reach, normal: Array, critical: Array) -> None:
    vet_slope(call, reach.slope)
    call.step("critical_depth", critical, dim.LENGTH)
    if np.isfinite(normal).all():
        call.step("normal_depth", normal, dim.LENGTH)


PROFILE_ROWS = Rows(
    Output("distance", dim.LENGTH, "From the control; negative upstream.", also=("length",)),
    Output("depth", dim.LENGTH),
    Output("bed_level", dim.LENGTH, "Above the bed at the control, as are the other levels.", also=("elevation",)),
    Output("water_level", dim.LENGTH, also=("elevation",)),
    Output("energy_level", dim.LENGTH, also=("elevation",)),
    Output("velocity", dim.VELOCITY),
    Output("froude"),
    Output("note", help="The type of profile in the first row, and in the last any reason that it stops short."),
)


@formula(
    CHANNELS,
    CHANNEL_FLOW,
    MANNING_N,
    ANY_SLOPE,
    depth_argument("control_depth", "The known depth, such as at a weir or below a gate"),
    Quantity("length", "How far from the control to go.", dim.LENGTH, above=0, usual=(0, 2e6)),
    WIDTH,
    SHAPE,
    Quantity(
        "steps",
        "Equal steps to list; accuracy does not depend on it.",
        at_least=1,
        at_most=2000,
        integer=True,
        default=20,
    ),
    PROFILE_ROWS.output,
    result=PROFILE_ROWS,
    equation=_EQUATION,
    validity=f"{_VALIDITY} It stops where it reaches critical depth or fills a closed section; it places no jump.",
    source=_SOURCE,
    examples=[Example((10, 0.015, 0.0009, 1.4, 499.158489, 3, 2, 5), 1.2, f"{MAURER}, integrated finely", at=(6, 1))],
)
def backwater_profile(
    call: Call,
    flow: Array,
    n: Array,
    slope: Array,
    control_depth: Array,
    length: Array,
    width: Array,
    shape: Shape,
    steps: Array,
) -> dict[str, Array]:
    """Water surface away from a known depth: upstream of it in subcritical flow, and downstream in supercritical flow.
    Distance is positive downstream."""
    section = section_of(call, width, shape)
    reach, critical = Reach(flow, n, slope, section), critical_flow.critical_depth(flow, section)
    control_depth = _depth(call, "control_depth", reach, critical)
    distance, depth, name, stop = water_profile(reach, control_depth, np.linspace(0, length, int(steps) + 1))
    call.refuse(np.isnan(depth).any(), NO_ANSWER.why)
    notes = [name] + [""] * (len(depth) - 1)
    if stop:
        what, meaning = _STOPS[stop]
        notes[-1] = f"{notes[-1]} stops: {what}".strip()
        call.warn(
            True,
            "the {name} profile {what} {far} {way} of the control and stops there; {meaning}",
            name=name,
            what=what,
            far=(abs(distance[-1]), "length"),
            way="downstream" if distance[-1] > 0 else "upstream",
            meaning=meaning,
        )
        call.warn(
            stop == "critical" and same_depth(control_depth, critical, _CLOSE),
            'if control_depth is meant to be critical depth, write "critical"',
        )
    if call.checking:
        _record(call, reach, reach.normal_depths()[0], critical)
    bed = 0.0 - slope * distance
    return {
        "distance": distance,
        "depth": depth,
        "bed_level": bed,
        "water_level": bed + depth,
        "energy_level": bed + critical_flow.specific_energy(flow, depth, section),
        "velocity": critical_flow.mean_velocity(flow, depth, section) + np.zeros(len(depth)),
        "froude": uniform_flow.froude_number(flow, depth, section) + np.zeros(len(depth)),
        "note": notes,
    }


@formula(
    CHANNELS,
    CHANNEL_FLOW,
    MANNING_N,
    ANY_SLOPE,
    depth_argument("depth_from", "Depth at the point to measure from"),
    depth_argument("depth_to", "Depth at the point to find"),
    WIDTH,
    SHAPE,
    result=Output("distance", dim.LENGTH, also=("length",)),
    equation=_EQUATION,
    validity=f"{_VALIDITY} Both depths must lie on one side of normal depth and of critical depth.",
    source=_SOURCE,
    examples=[
        Example((10, 0.015, 0.0009, 1.4, 1.2, 3, 2), -499.158489, f"{MAURER} (-491.75 in two steps), integrated finely")
    ],
)
def backwater_distance(
    call: Call, flow: Array, n: Array, slope: Array, depth_from: Array, depth_to: Array, width: Array, shape: Shape
) -> Array:
    """Distance from one depth to another along a water-surface profile: positive if the second lies downstream."""
    section = section_of(call, width, shape)
    reach, critical = Reach(flow, n, slope, section), critical_flow.critical_depth(flow, section)
    start, end = (_depth(call, name, reach, critical) for name in ("depth_from", "depth_to"))
    low, high = np.minimum(start, end), np.maximum(start, end)
    apart = ~same_depth(low, high, 1e-14)
    call.refuse(apart & (flow == 0) & (slope == 0), "still water on a horizontal bed has only one depth")
    call.refuse(
        (low < critical * (1 - SAME_DEPTH)) & (critical < high * (1 - SAME_DEPTH)),
        "depth_from and depth_to lie on both sides of critical depth, {critical}, which no gradual profile crosses; "
        'write "critical" to measure to it',
        critical=(critical, "depth_to"),
    )
    normals = reach.normal_depths()
    for normal in normals:
        # On a critical bed the profile does arrive.
        endless = apart & ~same_depth(normal, critical, ARRIVES)
        call.refuse(
            endless & (low <= normal * (1 + SAME_DEPTH)) & (normal <= high * (1 + SAME_DEPTH)),
            "a profile nears normal depth, {normal}, but never reaches or crosses it; keep both depths on one side, "
            "and stop about 1% short",
            normal=(normal, "depth_to"),
        )
        call.warn(
            endless & (same_depth(low, normal, _CLOSE / 2) | same_depth(high, normal, _CLOSE / 2)),
            "a depth is within 0.5% of normal depth, {normal}, where the distance is very sensitive to it and to n",
            normal=(normal, "depth_to"),
        )
    _record(call, reach, normals[0], critical)
    return choose(apart, reach.distance(start, end), 0.0)
