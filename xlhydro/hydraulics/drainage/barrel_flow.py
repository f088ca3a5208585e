"""The water surface through a culvert's barrel, by direct steps. Lengths are in m; the flow [m3/s] is one barrel's."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from xlhydro.hydraulics.channels.critical_flow import critical_depth, specific_energy, specific_force
from xlhydro.hydraulics.channels.sections import Section
from xlhydro.hydraulics.channels.uniform_flow import friction_slope, normal_depth
from xlhydro.hydraulics.numerics.arrays import Array, anywhere, choose, clip

# The share of the change in log depth that is still to come, crowded where the profile flattens out.
_TO_COME = np.linspace(1, 0, 97) ** 2


class AtInlet(NamedTuple):
    """Just inside the inlet, as the outlet holds it: critical where the backwater curve ends short of it."""

    depth: Array  # at most the rise
    energy: Array
    full_length: Array


@dataclass(frozen=True)
class BarrelFlow:
    """`tailwater` is a depth above the outlet invert. The slope is negative if the outlet is the higher end."""

    section: Section
    length: Array
    slope: Array
    n: Array
    tailwater: Array
    flow: Array

    @cached_property
    def critical(self) -> Array:
        return critical_depth(self.flow, self.section)

    @cached_property
    def full_slope(self) -> Array:
        return friction_slope(self.flow, self.section.height, self.n, self.section)

    @cached_property
    def _least_friction(self) -> Array:
        """Near its full-bore flow a barrel has two normal depths, and the headwater would leap as it fills.

        This floor on subcritical friction leaves one. It errs high, and only in the top quarter of the barrel.
        """
        return self.full_slope - abs(self.full_slope - self.slope) / 2

    @cached_property
    def critical_slope(self) -> Array:
        return self._friction(self.critical, self._least_friction)

    @property
    def is_steep(self) -> Array:
        return self.slope > self.critical_slope

    @cached_property
    def normal(self) -> Array:
        """The rise, where the barrel has no normal depth for this flow."""
        if not anywhere(self.slope > 0):
            return self.section.height
        depth = normal_depth(self.flow, self.n, choose(self.slope > 0, self.slope, np.nan), self.section)
        return choose(np.isnan(depth), self.section.height, depth)

    @cached_property
    def settled(self) -> Array:
        """The depth that a backwater curve tends to."""
        has_room = self.full_slope < self.slope
        if not anywhere(has_room):
            return self.section.height
        return choose(has_room, np.maximum(self.normal, self.critical), self.section.height)

    @cached_property
    def at_inlet(self) -> AtInlet:
        rise, gain = self.section.height, self.full_slope - self.slope
        surcharge = np.maximum(self.tailwater - rise, 0)
        # The length from the outlet over which a drowned barrel stays full, if its grade line falls to the crown.
        drowned = choose(gain < 0, np.minimum(surcharge / -gain, self.length), 0.0)
        start = clip(self.tailwater, self.critical, rise)
        depth, energy, beyond = self._march(start, self.settled, self.length - drowned, self._least_friction)
        full_length = choose(gain < 0, drowned, beyond)
        return AtInlet(depth, energy + surcharge + gain * full_length, full_length)

    @property
    def drowning_tailwater(self) -> Array:
        """The tailwater whose backwater curve just reaches the inlet of a steep barrel."""
        depth, _, beyond = self._march(self.critical, self.section.height, self.length, self._least_friction)
        return depth + (self.slope - self.full_slope) * beyond

    def outlet_depth(self, inlet_is_free: Array) -> Array:
        """Supercritical flow runs down from critical depth at a free inlet, unless the tailwater can hold a jump."""
        section, held = self.section, clip(self.tailwater, self.critical, self.section.height)
        shooting = self._march(self.critical, np.minimum(self.normal, self.critical), self.length, 0.0)[0]
        push = specific_force(self.flow, held, section) + section.area(held) * np.maximum(self.tailwater - held, 0)
        swept_out = inlet_is_free & (shooting < self.critical) & (specific_force(self.flow, shooting, section) > push)
        return choose(swept_out, shooting, held)

    def _friction(self, depth: Array, least: Array) -> Array:
        return np.maximum(friction_slope(self.flow, depth, self.n, self.section), least)

    def _march(self, start: Array, end: Array, length: Array, least_friction: Array) -> tuple[Array, Array, Array]:
        """Depth and specific energy a length along the curve from `start` to `end`, and any length left at `end`."""
        # A full barrel has no curve, nor has a steep one with a free outlet, and one step says so.
        shares = _TO_COME if anywhere(abs(start - end) > 0) else _TO_COME[[0, -1]]
        to_come = shares.reshape((-1,) + (1,) * np.ndim(length * start * end * self.n * self.slope))
        depths = np.minimum(end * (start / end) ** to_come, self.section.height)
        energies = specific_energy(self.flow, depths, self.section)
        gains = self._friction((depths[1:] + depths[:-1]) / 2, least_friction) - self.slope
        changes = energies[1:] - energies[:-1]
        steps = np.minimum(np.where(abs(changes) > 1e-14 * energies[1:], abs(changes / gains), 0.0), 1e100)
        reached = np.cumsum(steps, axis=0)
        before = np.concatenate([np.zeros_like(reached[:1]), reached[:-1]])
        taken = np.where(steps > 0, np.clip((length - before) / steps, 0, 1), length > before)
        return (
            np.minimum(depths[0] + ((depths[1:] - depths[:-1]) * taken).sum(axis=0), self.section.height),
            energies[0] + (changes * taken).sum(axis=0),
            np.maximum(length - reached[-1], 0),
        )
