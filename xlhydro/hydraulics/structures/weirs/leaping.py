"""The jet of a leaping (separating) weir."""

import numpy as np

from xlhydro.hydraulics.data.constants import GRAVITY
from xlhydro.hydraulics.numerics.arrays import Array


def leaping_jet(head: Array, drop: Array, velocity: Array | None) -> tuple[Array, Array, Array]:
    """The velocity [m/s] of a level jet, its time [s] to fall through a drop [m], and the gap [m] that it clears."""
    # Unless it is known, the velocity is the mean of √(2 g depth) through the head.
    velocity = 2 / 3 * np.sqrt(2 * GRAVITY * head) if velocity is None else velocity
    time = np.sqrt(2 * drop / GRAVITY)
    return velocity, time, velocity * time
