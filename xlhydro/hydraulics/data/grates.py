"""The grates that FHWA tested for HEC-22.

The splash-over fits are the Denver flood control district's cubics through HEC-22's Chart 5, and the opening
ratios are those of its Chart 9. Both were read in EPA SWMM 5.2, not from the charts.
"""

from dataclasses import dataclass

import numpy as np

from xlhydro.hydraulics.data.constants import FOOT
from xlhydro.hydraulics.numerics.arrays import Array

# The longest grate that was tested [m]. Beyond it the cubics run away.
LONGEST_TESTED = 4 * FOOT


@dataclass(frozen=True)
class Grate:
    name: str
    description: str
    # Vo [ft/s] in falling powers of the length [ft].
    splash_fit: tuple[float, float, float, float] | None
    opening_ratio: float | None
    aliases: tuple[str, ...] = ()

    def splash_velocity(self, length: Array) -> Array:
        """The velocity [m/s] at which water starts to skip over a grate of that length [m]."""
        return FOOT * np.polyval(self.splash_fit or [np.nan], np.minimum(length, LONGEST_TESTED) / FOOT)


_GRATES = (
    Grate("P-50", "parallel bars at 48 mm; not safe for bicycles", (0.06, -0.65, 4.03, 2.22), 0.9, ("P-1-7/8",)),
    Grate("P-50x100", "P-50 with cross rods at 102 mm", (0.02, -0.27, 2.44, 0.74), 0.8, ("P-1-7/8-4",)),
    Grate("P-30", "parallel bars at 29 mm", (0.03, -0.45, 3.12, 1.76), 0.6, ("P-1-1/8",)),
    Grate("curved vane", "vanes at 108 mm", (0.15, -1.31, 4.85, 0.30), 0.35, ("vane",)),
    # HEC-22 gives this one no opening ratio.
    Grate("tilt bar 45", "cross bars tilted at 45 degrees", (0.03, -0.36, 2.64, 0.99), None),
    Grate("tilt bar 30", "cross bars tilted at 30 degrees", (0.01, -0.20, 2.34, 0.51), 0.34),
    Grate("reticuline", "honeycomb", (0.01, -0.18, 2.28, 0.28), 0.8),
    Grate("other", "any other: give its splash_velocity, or in a sag its opening_ratio", None, None),
)
GRATES = {grate.name: grate for grate in _GRATES}
