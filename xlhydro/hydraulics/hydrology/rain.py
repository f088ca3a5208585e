"""Rain and the time that it takes to run off. Times are in s, lengths in m and intensities in m/s."""

from typing import NamedTuple, TypeAlias

import numpy as np

from xlhydro.hydraulics.data.constants import FOOT, INCH
from xlhydro.hydraulics.numerics.arrays import Array

_SHORTER = np.geomspace(1e-3, 1, 300)


class IdfTable:
    """Straight on log-log paper between its points, and on along its end pieces."""

    def __init__(self, durations: Array, intensities: Array) -> None:
        self.shortest, self.longest = float(durations[0]), float(durations[-1])
        self._x, self._y = np.log(durations), np.log(intensities)
        self._gradients = np.diff(self._y) / np.diff(self._x)
        # Durations at which a flow can peak, besides the catchment's own times.
        self.peaks = durations

    def intensity(self, duration: Array) -> Array:
        x = np.log(duration)
        piece = self._x[1:-1].searchsorted(x)
        return np.exp(self._y[piece] + self._gradients[piece] * (x - self._x[piece]))


class IdfEquation(NamedTuple):
    """a / (t + b)^c, with t and b counted in units of `tick` seconds."""

    a: float
    b: float
    c: float
    tick: float
    shortest: float = 0.0
    longest: float = np.inf

    @property
    def peaks(self) -> Array:
        """As a table's. With c over 1 they lie anywhere short of the duration that has the greatest depth of rain."""
        return self.tick * self.b / (self.c - 1) * _SHORTER if self.c > 1 and self.b else _SHORTER[:0]

    def intensity(self, duration: Array) -> Array:
        return self.a / (np.float64(1) * duration / self.tick + self.b) ** self.c


Idf: TypeAlias = IdfTable | IdfEquation


def sheet_flow_time(length: Array, slope: Array, n: Array, rainfall: Array) -> Array:
    """TR-55's 0.007 (n L)^0.8 / (P^0.5 S^0.4) hours in ft and inches; P is the 2-year, 24-hour rain."""
    return 3600 * 0.007 * (n * length / FOOT) ** 0.8 / (np.sqrt(rainfall / INCH) * slope**0.4)


def shallow_flow_velocity(slope: Array, k: Array) -> Array:
    return k * np.sqrt(100 * slope)


def kirpich_time(length: Array, slope: Array) -> Array:
    """0.0078 L^0.77 S^-0.385 minutes in ft."""
    return 60 * 0.0078 * (length / FOOT) ** 0.77 * slope**-0.385


def modified_rational(peak: float, concentration: float, duration: float) -> tuple[Array, Array]:
    """The corners of a hydrograph whose volume is the peak times the duration, which is at least `concentration`."""
    times, flows = np.array([0, concentration, duration, duration + concentration]), np.array([0, peak, peak, 0])
    distinct = np.r_[True, np.diff(times) > 0]
    return times[distinct], flows[distinct]
