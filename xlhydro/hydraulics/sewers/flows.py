"""Design flows down a tree of sewers: the rational method, and peaked sewage. All in SI."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from xlhydro.hydraulics.hydrology.rain import Idf
from xlhydro.hydraulics.numerics.arrays import Array
from xlhydro.hydraulics.sewers.laying import Laid, Load
from xlhydro.hydraulics.sewers.tree import NONE, Tree

# Beyond so many inlets above a pipe, those of nearly the same time are pooled, so that a long trunk stays quick.
_MOST_PARTS = 1000


def harmon(population: Array) -> Array:
    return 1 + 14 / (4 + np.sqrt(population / 1000))


def babbitt(population: Array) -> Array:
    return 5 / (population / 1000) ** 0.2


class Inflow(NamedTuple):
    """What enters at a structure."""

    parts: Mapping[float, float]  # C A, by its inlet time
    flow: float

    @property
    def runoff_area(self) -> float:
        return sum(self.parts.values())

    def share(self, part: float) -> "Inflow":
        return Inflow({time: part * area for time, area in self.parts.items() if part * area}, part * self.flow)


class Peak(NamedTuple):
    """A storm, and the C A that gives its flow."""

    rain_flow: float = 0.0
    storm_duration: float = math.nan
    storm_intensity: float = math.nan
    storm_ca: float = math.nan


class Runoff(NamedTuple):
    """At the top of a pipe. The time and intensity are those of the whole area, and NaN where there is none."""

    runoff_area: float
    time: float
    intensity: float
    partial_area_flow: float  # the greatest of any storm
    upstream_flow: float  # the greatest in a pipe above
    known_flow: float
    peak: Peak  # that the pipe is designed for


class Storm(NamedTuple):
    idf: Idf
    min_time: float
    # Otherwise the flow is C i A for the whole area, even where a shorter storm or a pipe above has more.
    keep_greatest: bool

    def whole_area(self, time: float, area: float) -> Peak:
        duration = max(time, self.min_time)
        intensity = float(self.idf.intensity(duration))
        return Peak(intensity * area, duration, intensity, area)

    def greatest(self, times: Array, areas: Array) -> Peak:
        """Over all durations, for rising `times`. By HEC-22's equation 9.32, an area that is slower than the storm
        contributes in proportion to the duration."""
        durations = np.concatenate((np.maximum(times, self.min_time), self.idf.peaks))
        durations = durations[(durations >= self.min_time) & (durations <= max(times[-1], self.min_time))]
        rates = areas / np.maximum(times, self.min_time)
        arrived = times.searchsorted(durations, "right")
        quick, quick_rate = (np.concatenate(([0], each.cumsum())) for each in (areas, rates))
        contributing = quick[arrived] + (quick_rate[-1] - quick_rate[arrived]) * durations
        intensities = self.idf.intensity(durations)
        at = (intensities * contributing).argmax()
        return Peak(*map(float, (intensities[at] * contributing[at], durations[at], intensities[at], contributing[at])))

    def inlet_flow(self, inlet: Inflow) -> float:
        """Its own peak."""
        if len(inlet.parts) > 1:
            return inlet.flow + self.greatest(*np.array(sorted(inlet.parts.items())).T).rain_flow
        return inlet.flow + sum(self.whole_area(*part).rain_flow for part in inlet.parts.items())


def caught(surface: Sequence[Inflow], efficiency: Sequence[float], gutters: Tree) -> tuple[list[Inflow], list[Inflow]]:
    """What each inlet takes, and what passes it. `gutters` leads each bypass on to another inlet."""
    arriving = list(surface)
    for gutter in gutters.order:
        start, end = gutters.start[gutter], gutters.end[gutter]
        passed, own = arriving[start].share(1 - efficiency[start]), arriving[end]
        arriving[end] = Inflow(Counter(own.parts) + Counter(passed.parts), own.flow + passed.flow)
    lost = [arriving[at].share((1 - part) * (gutters.outflow[at] == NONE)) for at, part in enumerate(efficiency)]
    return [arriving[at].share(part) for at, part in enumerate(efficiency)], lost


class RationalFlows:
    """A pipe's velocity sets the times, and so the flow, in the next: each is asked for when those above are laid."""

    def __init__(self, tree: Tree, inflows: Sequence[Inflow], storm: Storm) -> None:
        self._tree, self._inflows, self._storm = tree, inflows, storm
        self.runoff: dict[int, Runoff] = {}
        # The time and C A of every inlet above a pipe, until the next pipe takes them.
        self._parts: dict[int, tuple[Array, Array]] = {}

    def load(self, pipe: int, laid_above: Sequence[Laid]) -> Load:
        inlet, storm, above = self._inflows[self._tree.start[pipe]], self._storm, self._tree.above(pipe)
        known = inlet.flow + sum(self.runoff[it].known_flow for it in above)
        wet = [
            (it, laid.travel_time) for it, laid in zip(above, laid_above, strict=True) if self.runoff[it].runoff_area
        ]
        if wet or inlet.parts:
            total = inlet.runoff_area + sum(self.runoff[it].runoff_area for it, _ in wet)
            time = max([*inlet.parts, *(self.runoff[it].time + travel for it, travel in wet)])
            times = np.concatenate([list(inlet.parts), *(self._parts[it][0] + travel for it, travel in wet)])
            areas = np.concatenate([list(inlet.parts.values()), *(self._parts.pop(it)[1] for it, _ in wet)])
            self._parts[pipe] = parts = _in_order(times, areas, storm.min_time)
            whole, partial = storm.whole_area(time, total), storm.greatest(*parts)
            upstream = max((self.runoff[it].peak for it, _ in wet), default=Peak())
            more = max(partial, upstream)
            peak = more if storm.keep_greatest and more.rain_flow > whole.rain_flow * (1 + 1e-12) else whole
            runoff = Runoff(total, time, whole.storm_intensity, partial.rain_flow, upstream.rain_flow, known, peak)
        else:
            runoff = Runoff(0.0, math.nan, math.nan, 0.0, 0.0, known, Peak())
        self.runoff[pipe], flow = runoff, runoff.peak.rain_flow + known
        return Load(flow, flow)


def _in_order(times: Array, areas: Array, min_time: float) -> tuple[Array, Array]:
    order = times.argsort(kind="stable")
    times, areas = times[order], areas[order]
    if len(times) <= _MOST_PARTS:
        return times, areas
    edges = np.geomspace(min_time, max(times[-1], min_time), _MOST_PARTS // 2)
    firsts = np.union1d([0], times[:-1].searchsorted(edges))
    pooled = np.add.reduceat(areas, firsts)
    return np.add.reduceat(areas * times, firsts) / pooled, pooled
