"""Headwater at a straight culvert. Flows [m3/s] are for one barrel, and levels [m] are above its inlet invert.

HDS-5's methods leave gaps at low flow and between their ranges. Each is closed with the greater or lesser of
curves that rise with flow, so that headwater has no step and each headwater has one flow.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from xlhydro.hydraulics.channels.critical_flow import critical_depth, mean_velocity, specific_energy
from xlhydro.hydraulics.channels.sections import Section
from xlhydro.hydraulics.data.constants import FOOT, GRAVITY
from xlhydro.hydraulics.data.culvert_inlets import CulvertInlet
from xlhydro.hydraulics.drainage.barrel_flow import BarrelFlow
from xlhydro.hydraulics.drainage.overtopping import Road
from xlhydro.hydraulics.numerics.arrays import Array, anywhere, choose
from xlhydro.hydraulics.numerics.roots import find_root, invert

# Q / (A √D) in US units.
UNSUBMERGED_TO, SUBMERGED_FROM = 3.5, 4.0
# More credit than this for slope would flatten the rise from the unsubmerged curve to the submerged one.
STEEPEST_CREDITED = 0.1
# Log of slope over critical slope at which the entrance loss has faded. Any less, and headwater could fall with flow.
_NEAR_CRITICAL = 0.1
# A barrel that is full for this share of its length is said to run full.
_RUNS_FULL = 0.99
# Of the flow, through a barrel beside a road. Only sizes far out of scale give less, and they get no answer.
_LEAST_SHARE = 1e-12


class Headwaters(NamedTuple):
    inlet: Array
    outlet: Array
    water: BarrelFlow
    # Whether subcritical flow reaches from the outlet to the inlet.
    backed_up: Array

    @property
    def governing(self) -> Array:
        return np.maximum(self.inlet, self.outlet)

    @property
    def outlet_controls(self) -> Array:
        # At low flow in a steep barrel the two are one figure, and rounding must not choose between them.
        return self.outlet > self.inlet * (1 + 1e-9)


@dataclass(frozen=True)
class Culvert:
    """`tailwater` [m] is a depth above the outlet invert."""

    section: Section
    length: Array
    slope: Array
    n: Array
    inlet: CulvertInlet
    tailwater: Array

    @property
    def rise(self) -> Array:
        return self.section.height

    @property
    def area(self) -> Array:
        return self.section.area(self.rise)

    @property
    def tail_level(self) -> Array:
        """The headwater when nothing flows."""
        return np.maximum(self.tailwater - self.slope * self.length, 0)

    def intensity(self, flow: Array) -> Array:
        """Q / (A √D), in the US units of HDS-5's constants."""
        return flow / (self.area * np.sqrt(self.rise * FOOT))

    def velocity_head(self, flow: Array, depth: Array) -> Array:
        return mean_velocity(flow, np.minimum(depth, self.rise), self.section) ** 2 / (2 * GRAVITY)

    def headwaters(self, flow: Array) -> Headwaters:
        water = BarrelFlow(self.section, self.length, self.slope, self.n, self.tailwater, flow)
        least_energy = specific_energy(flow, water.critical, self.section)
        inlet, (depth, energy, _) = self._inlet_control(flow, least_energy), water.at_inlet
        outlet = energy + self.inlet.ke * self.velocity_head(flow, depth)
        free = water.is_steep & (energy <= least_energy * (1 + 1e-9))
        if anywhere(free):
            outlet = choose(free, self._behind_a_free_inlet(water, least_energy, inlet), outlet)
        return Headwaters(inlet, choose(flow == 0, self.tail_level, outlet), water, np.logical_not(free))

    def outlet_depth(self, state: Headwaters) -> Array:
        return state.water.outlet_depth(~(state.backed_up & state.outlet_controls))

    def flow_type(self, state: Headwaters, outlet_depth: Array) -> Array:
        """As HY-8 writes it: the USGS type, the profile, and what sets the depth at the outlet."""
        water, rise, tailwater = state.water, self.rise, self.tailwater
        high, drowned, held = state.governing > rise, tailwater >= rise, tailwater > water.critical
        end = np.where(drowned, "f", np.where(held, "t", "c"))
        steep_number, backed_up = np.where(high, "5-", "1-"), state.backed_up
        curve = np.where(tailwater > water.settled, "M1", "M2")
        curve = np.where(self.slope > 0, curve, np.where(self.slope < 0, "A2", "H2"))
        kinds = (
            (water.flow == 0, "no flow", ""),
            (outlet_depth < water.critical, steep_number, "S2n"),
            (water.at_inlet.full_length >= _RUNS_FULL * self.length, np.where(drowned, "4-FF", "6-FF"), end),
            (water.is_steep, np.char.add(steep_number, np.where(backed_up, "S1", "JS1")), end),
            (np.True_, np.char.add(np.where(high, "7-", np.where(held, "3-", "2-")), curve), end),
        )
        return np.select([kind[0] for kind in kinds], [np.char.add(*kind[1:]) for kind in kinds], "")

    def flow(self, headwater: Array) -> Array:
        """NaN below the level of the tailwater."""
        # The submerged inlet alone would need more than this headwater for such a flow.
        most = np.maximum(SUBMERGED_FROM, np.sqrt(headwater / self.rise / self.inlet.c)) / self.intensity(1.0)

        def excess(share: Array) -> Array:
            return self.headwaters(most * share**2).governing - headwater

        return most * find_root(excess, 0 * most, 1 + 0 * most, within=1e-17) ** 2

    def flow_beside(self, road: Road, total: Array, barrels: Array) -> Array:
        """What one barrel carries of a total flow, the rest of which goes over the road."""

        def spare(share: Array) -> Array:
            level = self.headwaters(share * total / barrels).governing
            return road.flow(level, self.tail_level) - (1 - share) * total

        spills = spare(np.float64(1)) > 0
        if not anywhere(spills):
            return total / barrels
        share = find_root(spare, choose(spills, _LEAST_SHARE, np.nan), np.float64(1))
        return choose(spills, share, 1.0) * total / barrels

    def _inlet_control(self, flow: Array, least_energy: Array) -> Array:
        inlet, rise, x = self.inlet, self.rise, self.intensity(flow)
        tilt = np.maximum(inlet.slope_factor * self.slope, -0.5 * STEEPEST_CREDITED)

        def unsubmerged(x: Array, energy: Array) -> Array:
            if inlet.form == 2:
                return np.maximum(inlet.k * x**inlet.m, energy)
            # At a trickle the slope term must neither leave a head standing nor go under the critical energy.
            return energy + np.maximum(inlet.k * x**inlet.m + np.minimum(tilt, 2 * energy * abs(tilt)), 0)

        def submerged(x: Array) -> Array:
            return inlet.c * x**2 + inlet.y + tilt

        ratio = choose(x <= UNSUBMERGED_TO, unsubmerged(x, least_energy / rise), submerged(x))
        if anywhere(between := (x > UNSUBMERGED_TO) & (x < SUBMERGED_FROM)):
            last = UNSUBMERGED_TO / self.intensity(1.0)
            energy = specific_energy(last, critical_depth(last, self.section), self.section)
            low, high = unsubmerged(UNSUBMERGED_TO, energy / rise), submerged(SUBMERGED_FROM)
            along = (x - UNSUBMERGED_TO) / (SUBMERGED_FROM - UNSUBMERGED_TO)
            ratio = choose(between, low + along * (high - low), ratio)
        return ratio * rise

    def _behind_a_free_inlet(self, water: BarrelFlow, least_energy: Array, inlet: Array) -> Array:
        """Outlet control where the flow is supercritical inside the inlet, so that the outlet is not felt there.

        Its headwater would step down to the inlet's. Instead it fades, on the safe side of the step, as the slope
        passes critical or the tailwater falls short. Beyond that it is HDS-5's hand figure, which never governs.
        """
        flow, critical = water.flow, water.critical
        entrance = self.inlet.ke * self.velocity_head(flow, critical)
        fade = entrance * np.log(self.slope / water.critical_slope) / _NEAR_CRITICAL
        if anywhere(self.tailwater > 0):
            shortfall = np.maximum(water.drowning_tailwater - self.tailwater, 0)
            fade = choose(self.tailwater > 0, np.minimum(fade, shortfall), fade)
        loss = (1 + self.inlet.ke) * self.velocity_head(flow, self.rise) + (water.full_slope - self.slope) * self.length
        by_hand = np.maximum(self.tailwater, (critical + self.rise) / 2) + loss
        return np.maximum(least_energy + entrance - fade, np.clip(by_hand, 0, inlet))


def culvert_width(flow: Array, headwater: Array, culvert_at: Callable[[Array], Culvert]) -> Array:
    """The diameter or span [m] at which `culvert_at(width)` passes a flow at that headwater."""
    still = culvert_at(np.float64(1)).tail_level
    guess = np.sqrt(flow / np.sqrt(GRAVITY * (headwater - still)))

    def level(width: Array) -> Array:
        return culvert_at(width).headwaters(flow).governing

    return invert(level, headwater, guess, -1.0, guess / 1e3, guess * 1e4)
