"""The free hydraulic jump."""

from dataclasses import dataclass

import numpy as np

from xlhydro.hydraulics.channels.critical_flow import mean_velocity, sequent_depth, specific_energy
from xlhydro.hydraulics.channels.sections import Section
from xlhydro.hydraulics.channels.uniform_flow import froude_number
from xlhydro.hydraulics.data.constants import GRAVITY
from xlhydro.hydraulics.general import water
from xlhydro.hydraulics.numerics.arrays import Array

_TYPES = np.array(["undular", "weak", "oscillating", "steady", "strong"])
_FROUDE_BETWEEN_TYPES = (1.7, 2.5, 4.5, 9.0)


@dataclass(frozen=True)
class HydraulicJump:
    """Lengths are in m, velocities in m/s and the power lost in W. A `sequent` value is the one after the jump."""

    sequent_depth: Array
    jump_height: Array
    head_loss: Array
    loss_ratio: Array
    power: Array
    velocity: Array
    sequent_velocity: Array
    froude: Array
    sequent_froude: Array
    length: Array
    jump_type: Array


def hydraulic_jump(flow: Array, depth: Array, section: Section) -> HydraulicJump:
    """Returns the jump that a flow [m3/s] makes from a supercritical depth [m] on a level bed.

    Its length is that in a rectangle, at Froude numbers of 4 to 20.
    Source: the momentum equation. The length and the types are second-hand, from teaching notes.
    """
    after, froude = sequent_depth(flow, depth, section), froude_number(flow, depth, section)
    energy = specific_energy(flow, depth, section)
    loss = np.maximum(energy - specific_energy(flow, after, section), 0.0)
    return HydraulicJump(
        sequent_depth=after,
        jump_height=np.maximum(after - depth, 0.0),
        head_loss=loss,
        loss_ratio=loss / energy,
        power=water.DENSITY * GRAVITY * flow * loss,
        velocity=mean_velocity(flow, depth, section),
        sequent_velocity=mean_velocity(flow, after, section),
        froude=froude,
        sequent_froude=froude_number(flow, after, section),
        length=6 * after,
        jump_type=_TYPES[np.searchsorted(_FROUDE_BETWEEN_TYPES, froude, "right")],
    )
