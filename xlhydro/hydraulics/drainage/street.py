"""A run of inlets down one gutter."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from xlhydro.hydraulics.drainage.gutters import Gutter
from xlhydro.hydraulics.drainage.inlets import DrainInlet, InletCapture, inlet_on_grade
from xlhydro.hydraulics.drainage.sags import SagPond, inlet_in_sag


@dataclass(frozen=True)
class StreetInlet:
    """An inlet, the runoff [m3/s] that joins since the inlet above, and the street there. A slope of 0 is a sag."""

    runoff: float
    slope: float
    gutter: Gutter
    inlet: DrainInlet


def street_inlets(n: float, inlets: Sequence[StreetInlet]) -> list[InletCapture | SagPond]:
    """Returns the flow [m3/s], spread [m] and bypass at each inlet from the top of a street, with peaks that coincide.

    Source: FHWA HEC-22, 3rd edition, section 4.4.6.
    """
    results: list[InletCapture | SagPond] = []
    for site in inlets:
        flow = np.float64(site.runoff) + (results[-1].bypass if results else 0.0)
        if site.slope == 0:
            results.append(inlet_in_sag(flow, site.gutter, site.inlet))
        else:
            results.append(inlet_on_grade(flow, n, site.slope, site.gutter, site.inlet))
    return results
