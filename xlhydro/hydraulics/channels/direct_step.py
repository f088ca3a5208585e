"""The direct-step method: each step of a water surface is ΔE / (S0 - Sf) long, with Sf at its middle depth."""

from typing import NamedTuple

import numpy as np

from xlhydro.hydraulics.numerics.arrays import Array


class SurfacePoint(NamedTuple):
    """The depth and specific energy [m] that were reached, and the length [m] that was left if the steps ran out."""

    depth: Array
    energy: Array
    length_left: Array


def direct_step(depths: Array, energies: Array, net_slopes: Array, length: Array) -> SurfacePoint:
    """Returns the point `length` [m] along a water surface that passes through `depths` [m] in turn.

    `energies` are the specific energies [m] at those depths, and `net_slopes` is S0 - Sf for each step between them.
    The steps run along the first axis, and any further axes hold separate surfaces.
    """
    changes = energies[1:] - energies[:-1]
    # A change that is only rounding takes no length, and a step at normal depth takes a long but finite one.
    steps = np.minimum(np.where(abs(changes) > 1e-14 * energies[1:], abs(changes / net_slopes), 0.0), 1e100)
    reached = np.zeros((len(depths), *steps.shape[1:]))
    steps.cumsum(axis=0, out=reached[1:])
    left = np.maximum(length - reached[-1], 0)
    # A sewer design asks for thousands of single surfaces, and interpolation is the quicker way for those.
    if reached.ndim == 1 and length > 0 and energies[0] < np.inf:
        return SurfacePoint(np.interp(length, reached, depths), np.interp(length, reached, energies), left)
    taken = np.where(steps > 0, np.clip((length - reached[:-1]) / steps, 0, 1), length > reached[:-1])
    depth = depths[0] + ((depths[1:] - depths[:-1]) * taken).sum(axis=0)
    return SurfacePoint(depth, energies[0] + (changes * taken).sum(axis=0), left)
