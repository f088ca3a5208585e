"""The freeboard that a channel needs."""

import numpy as np

from xlhydro.hydraulics.channels.sections import Section
from xlhydro.hydraulics.data.constants import FOOT
from xlhydro.hydraulics.numerics.arrays import Array

FREEBOARD_RULES = ("usbr", "lacey")
# The Bureau of Reclamation's C is 1.5 ft at 20 cfs and 2.5 ft at 3000 cfs. It is taken as straight between them.
USBR_FLOWS = (20 * FOOT**3, 3000 * FOOT**3)
_USBR_C = (1.5 * FOOT, 2.5 * FOOT)


def canal_freeboard(flow: Array, depth: Array, freeboard: str | Array = "usbr") -> Array:
    """Returns the freeboard [m] for a subcritical flow [m3/s] at a depth [m]: "usbr", "lacey" or a given height.

    Source: the US Bureau of Reclamation's √(C y) and Lacey's 0.20 + 0.15 Q^(1/3), second-hand from teaching notes.
    """
    if not isinstance(freeboard, str):
        return freeboard + 0 * depth
    if freeboard == "lacey":
        return 0.2 + 0.15 * np.cbrt(flow) + 0 * depth
    return np.sqrt(np.interp(flow, USBR_FLOWS, _USBR_C) * depth)


def conduit_freeboard(section: Section, max_depth_ratio: Array) -> Array:
    """Returns the height [m] that must stay clear under the crown of a closed section."""
    return (1 - max_depth_ratio) * section.height
