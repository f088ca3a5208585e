"""The flow out of a pond. Levels and lengths are in m, and flows in m3/s.

Orifices, weirs and the riser's crest discharge into the riser, which a barrel may drain. A spillway goes past both.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from xlhydro.hydraulics.channels.sections import Section
from xlhydro.hydraulics.data.culvert_inlets import CulvertInlet
from xlhydro.hydraulics.drainage.culverts import Culvert
from xlhydro.hydraulics.numerics.arrays import Array
from xlhydro.hydraulics.structures.weirs.drowned import villemonte_factor
from xlhydro.hydraulics.structures.weirs.sharp import ROOT_2G

ORIFICE, WEIR, RISER, SPILLWAY = KINDS = ("orifice", "weir", "riser", "spillway")
# HEC-22's 0.41 √(2g), for a thin crest.
SHARP_CREST = 0.41 * ROOT_2G
# A barrel is rated at so many flows, up to Q / (A √(g D)) of 30, and its level is found in so many halvings.
_BARREL_SHARES = np.r_[0, np.geomspace(1e-4, 30, 400)]
_HALVINGS = 52


class Opening(NamedTuple):
    """`level` is its invert or crest. An orifice has an area and a height, a weir a length, and a riser both."""

    kind: str
    level: float
    area: float = 0.0
    height: float = 0.0
    cd: float = 0.0
    length: float = 0.0
    side_slope: float = 0.0
    weir_coeff: float = 0.0

    def flow(self, stage: Array, tailwater: Array) -> Array:
        head, tail = np.maximum(stage - self.level, 0), np.maximum(tailwater - self.level, 0)
        fall = np.maximum(head - tail, 0)
        if self.kind == ORIFICE:
            # Until it is covered, it is an opening as high as the water. EPA SWMM takes it so too.
            wet = np.minimum(head, self.height)
            return self.cd * self.area * wet / self.height * ROOT_2G * np.sqrt(np.minimum(head - wet / 2, fall))
        level_part = self.length * head**1.5 * villemonte_factor(fall, tail)
        sloping_part = 0.8 * self.side_slope * head**2.5 * villemonte_factor(fall, tail, 2.5)
        weir = self.weir_coeff * (level_part + sloping_part)
        return np.minimum(weir, self.cd * self.area * ROOT_2G * np.sqrt(fall)) if self.kind == RISER else weir


class Barrel(NamedTuple):
    level: float
    section: Section
    length: float
    slope: float
    n: float
    inlet: CulvertInlet
    number: float

    def rating(self, tailwater: float) -> tuple[Array, Array]:
        """Levels in the riser, and the flows that they drive."""
        depth = np.float64(max(tailwater - self.level + self.slope * self.length, 0))
        culvert = Culvert(self.section, np.float64(self.length), np.float64(self.slope), self.n, self.inlet, depth)
        flows = _BARREL_SHARES * culvert.area * ROOT_2G * np.sqrt(culvert.rise / 2)
        return self.level + np.maximum.accumulate(culvert.headwaters(flows).governing), flows * self.number


class Outflow(NamedTuple):
    total: Array
    by_kind: dict[str, Array]
    riser_level: Array  # NaN with no barrel
    # What the openings would pass if the barrel did not hold them back.
    unchecked: Array


def outflow(stage: Array, openings: Sequence[Opening], barrel: Barrel | None, tailwater: float = -math.inf) -> Outflow:
    inner = [each for each in openings if each.kind != SPILLWAY]

    def entering(level: Array) -> Array:
        return sum((each.flow(stage, level) for each in inner), 0 * stage)

    inside, through = tailwater + 0 * stage, entering(tailwater)
    unchecked = through
    if barrel:
        levels, flows = barrel.rating(tailwater)
        low, high = levels[0] + 0 * stage, np.maximum(stage, levels[0])
        for _ in range(_HALVINGS if inner else 0):
            middle = (low + high) / 2
            filling = entering(middle) > np.interp(middle, levels, np.sqrt(flows)) ** 2
            low, high = np.where(filling, middle, low), np.where(filling, high, middle)
        inside = low if inner else high
        through = np.where(
            inside > levels[-1], np.nan, np.interp(inside, levels, np.sqrt(flows)) ** 2 * (stage > levels[0])
        )
    by_kind = {
        kind: sum(
            (it.flow(stage, tailwater if kind == SPILLWAY else inside) for it in openings if it.kind == kind), 0 * stage
        )
        for kind in KINDS
    }
    return Outflow(through + by_kind[SPILLWAY], by_kind, inside if barrel else np.nan * stage, unchecked)
