"""Inlets at a low point, where water ponds until they take it all. Depths are at the curb, in m."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from xlhydro.hydraulics.data.constants import FOOT, GRAVITY
from xlhydro.hydraulics.data.grates import GRATES
from xlhydro.hydraulics.drainage.gutters import Gutter
from xlhydro.hydraulics.drainage.inlets import DrainInlet
from xlhydro.hydraulics.numerics.arrays import Array, choose
from xlhydro.hydraulics.numerics.roots import invert

_US_WEIR = FOOT**0.5
_ORIFICE = 0.67
# Above this length [m] HEC-22 gives a depression no credit.
_LONG_OPENING = 12 * FOOT * (1 + 1e-9)


class Capacity(NamedTuple):
    """What an inlet would pass [m3/s] as a weir and as an orifice. The lesser holds."""

    weir: Array
    orifice: Array

    @property
    def flow(self) -> Array:
        return np.minimum(self.weir, self.orifice)

    @property
    def is_transitional(self) -> Array:
        return np.maximum(self.weir, self.orifice) < 1.15 * self.flow


class GrateWater(NamedTuple):
    """The mean depth over a grate, the perimeter that water spills over, and the open area [m2] under water."""

    depth_over_grate: Array
    perimeter: Array
    open_area: Array


@dataclass(frozen=True)
class SagPond:
    """The pond [m] at which an inlet takes a flow [m3/s]. `street_depth` leaves out any local depression."""

    flow: Array
    spread: Array
    depth: Array
    street_depth: Array
    control: Array
    capacity: Capacity
    grate: GrateWater | None
    intercepted: Array
    efficiency: float = 1.0
    bypass: float = 0.0


def inlet_in_sag(flow: Array, gutter: Gutter, inlet: DrainInlet) -> SagPond:
    """Returns the depth [m] at the curb and the spread [m] at which an inlet at a low point takes a flow [m3/s].

    For a grate in a ditch, the gutter's cross slope is that of the banks.
    Source: FHWA HEC-22, 3rd edition, equations 4-26 to 4-35. The lesser of weir and orifice flow is taken.
    """
    gutter = gutter.deepened(inlet.local_depression)
    # A curb opening or slot takes nothing until the depression is full.
    sill = choose((inlet.clogging == 1) | (not inlet.has_grate), gutter.depression, 0.0)

    def flow_at(head: Array) -> Array:
        return _capacity(sill + head, gutter, inlet).flow

    head = invert(flow_at, flow, 0.1, 1.5, np.maximum(1e-30, 1e-12 * sill))
    # A head can be so slight that it is lost in the sill's digits.
    head = choose(np.isnan(head) & (flow < flow_at(1e-5 * sill)), 0.0, head)
    depth = choose(flow == 0, 0.0, sill + head)
    if inlet.inlet_type == "ditch":
        spread, street_depth = choose(flow == 0, 0.0, inlet.width + 2 * depth / gutter.cross_slope), depth
    else:
        spread, street_depth = gutter.spread_at(depth), np.maximum(depth - inlet.local_depression, 0)
    capacity, grate = _capacity(depth, gutter, inlet), _grate_water(depth, gutter, inlet) if inlet.has_grate else None
    control = np.where(capacity.orifice < capacity.weir, "orifice", "weir")
    return SagPond(flow, spread, depth, street_depth, control, capacity, grate, intercepted=flow)


def _capacity(depth: Array, gutter: Gutter, inlet: DrainInlet) -> Capacity:
    if inlet.inlet_type == "curb":
        return _curb_capacity(depth, gutter, inlet.length, inlet.height, 1 - inlet.clogging)
    if inlet.inlet_type == "slotted":
        weir = 2.48 * _US_WEIR * inlet.clear_length * np.maximum(depth - gutter.depression, 0) ** 1.5
        return Capacity(weir, 0.8 * inlet.clear_length * inlet.width * np.sqrt(2 * GRAVITY * depth))
    head, perimeter, open_area = _grate_water(depth, gutter, inlet)
    grate = Capacity(3.0 * _US_WEIR * perimeter * head**1.5, _ORIFICE * open_area * np.sqrt(2 * GRAVITY * head))
    if inlet.inlet_type != "combination":
        return grate
    # The curb opening beside a grate adds nothing until the grate chokes; the rest of it always counts.
    curb = _curb_capacity(depth, gutter, inlet.opening_length, inlet.height)
    together = Capacity(grate.weir + (1 - inlet.length / inlet.opening_length) * curb.flow, grate.orifice + curb.flow)
    # Behind a blocked grate the opening works alone.
    alone = curb.flow >= together.flow
    return Capacity(choose(alone, curb.weir, together.weir), choose(alone, curb.orifice, together.orifice))


def _curb_capacity(depth: Array, gutter: Gutter, length: Array, height: Array, clear: Array = 1.0) -> Capacity:
    """An opening in the curb's face, with a share of its length `clear`. Its weir head is from the pavement's slope."""
    # Clogged to under 12 ft, a long opening would earn a depression's credit and pass more than when clear.
    most = choose(length > _LONG_OPENING, 3.0 * _LONG_OPENING, np.inf)
    length = clear * length
    depressed = (gutter.depression > 0) & (length <= _LONG_OPENING)
    crest = choose(depressed, np.minimum(2.3 * (length + 1.8 * gutter.width), most), 3.0 * length)
    wetted = np.minimum(depth, height)
    orifice = _ORIFICE * length * wetted * np.sqrt(2 * GRAVITY * (depth - wetted / 2))
    return Capacity(_US_WEIR * crest * np.maximum(depth - gutter.depression, 0) ** 1.5, orifice)


def _grate_water(depth: Array, gutter: Gutter, inlet: DrainInlet) -> GrateWater:
    """Debris blocks a share of the grate's width. In a ditch the grate lies level, and is open on all sides."""
    head, width, long_sides = depth, inlet.width, 2
    if inlet.inlet_type != "ditch":
        spread = gutter.spread_at(depth)
        width, long_sides = np.minimum(spread, inlet.width), 1
        head = choose(depth == 0, 0.0, gutter.area(spread, inlet.width) / width)
        # As water spreads from a deep gutter over the rest of a wider grate, its mean depth dips. The least holds.
        dip = np.minimum(np.sqrt(gutter.depression * gutter.width / gutter.cross_slope), inlet.width)
        head = choose(spread < dip, np.minimum(head, gutter.area(dip) / dip), head)
    ratio = GRATES[str(inlet.grate)].opening_ratio if inlet.opening_ratio is None else inlet.opening_ratio
    clear_width = (1 - inlet.clogging) * width
    return GrateWater(head, long_sides * inlet.length + 2 * clear_width, ratio * inlet.length * clear_width)
