"""A surveyed cross-section: straight lines between points, its conveyance summed over panels. Lengths are in m."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from xlhydro.hydraulics.numerics.arrays import Array
from xlhydro.hydraulics.numerics.roots import SMALLEST, find_root

# Stages times segments worked at once.
_BLOCK = 65_536
# Where, between one point's level and the next, a falling conveyance is sampled for its least value.
_DIP_SAMPLES = np.array([0.01, 0.04, 0.1, 0.2, 0.35, 0.6])


class Wetted(NamedTuple):
    """The water at each stage. `parts` counts its streams."""

    area: Array
    wetted_perimeter: Array
    top_width: Array
    conveyance: Array
    parts: Array


class SurveyedSection:
    """Points in order across the channel, from either bank; a repeated station is a vertical wall.

    Each point's `n` holds as far as the next. A panel starts where n changes and at each point that is `marked`.
    A vertical wall holds no water of its own, so it joins the panel at its foot, whose n is then Horton's mean.
    Ground that is just level with the water is dry. Above an end point, the water has a frictionless wall.
    """

    def __init__(self, stations: Array, elevations: Array, n: Array, marked: Array = False) -> None:
        stations, elevations = np.asarray(stations, float), np.asarray(elevations, float)
        self._given = stations, elevations, n, marked
        self.bed = elevations.min()
        self.end_levels = elevations[0], elevations[-1]
        self._heights = elevations - self.bed
        # Rounding, as in a change of units, must not wet a flood plain that is level with the water.
        self._rounding = 4 * np.spacing(np.abs(elevations).max())
        self._run, fall = np.abs(np.diff(stations)), -np.diff(self._heights)
        self._foot, self._rise = np.minimum(self._heights[:-1], self._heights[1:]), np.abs(fall)
        self._length = np.hypot(self._run, fall)
        n, marked = (np.broadcast_to(each, stations.shape)[:-1] for each in (n, marked))
        self._drag = self._length * n**1.5
        self.panel_of_segment = _panels(self._run, fall, n, marked)
        self._panel_starts = np.flatnonzero(np.diff(self.panel_of_segment, prepend=-1))

    def wetted(self, stage: Array) -> Wetted:
        depth = stage - self.bed
        above = np.minimum(np.searchsorted(self._levels, depth - self._rounding), len(self._levels) - 1)
        return self._at_depth(np.where(abs(depth - self._levels[above]) <= self._rounding, self._levels[above], depth))

    def stage(self, conveyance: Array) -> Array:
        """The lowest stage that has a conveyance [m3/s]."""
        # Between the levels of points conveyance is convex, and at them it can only drop. So the first level
        # that has enough closes the one interval in which it is first reached, and it is reached there once.
        depths, conveyances = self._ladder
        above = np.searchsorted(np.maximum.accumulate(conveyances), conveyance * (1 - 1e-13))
        found = self._depth_between(depths, np.maximum(above, 1) - 1, conveyance)
        return self.bed + np.where(conveyance == 0, 0.0, found)[()]

    def highest_stage(self, conveyance: Array) -> Array:
        """The highest stage that has a conveyance; above `stage` only where the conveyance curve turns back."""
        depths, conveyances = self._ladder
        steps = np.diff(depths)
        just_over = depths[:-1] + 1e-6 * steps
        dips = self._at_depth(just_over).conveyance < conveyances[:-1]
        samples = np.r_[just_over[dips], (depths[:-1][dips, None] + steps[dips, None] * _DIP_SAMPLES).ravel()]
        order = np.argsort(depths := np.r_[depths, samples])
        conveyances = np.r_[conveyances, self._at_depth(samples).conveyance][order]
        below = np.searchsorted(np.minimum.accumulate(conveyances[::-1])[::-1], conveyance) - 1
        return self.bed + self._depth_between(depths[order], np.maximum(below, 0), conveyance)

    def greatest_conveyance_below(self, stage: Array) -> Array:
        """The greatest conveyance at the level of any point that is not above the stage."""
        depths, conveyances = self._ladder
        below = np.searchsorted(depths, stage - self.bed, "right") - 1
        return np.maximum.accumulate(conveyances)[np.maximum(below, 0)]

    def steep_bank_panels(self) -> Array:
        """The first segment of each panel that is only a bank steeper than 1:1, and so slows almost no water."""
        starts = self._panel_starts
        sloping = np.where(self._run > 0, np.diff(self._heights), 0.0)
        climb, travel, run = (np.add.reduceat(each, starts) for each in (sloping, abs(sloping), self._run))
        return starts[(abs(climb) > run) & np.isclose(abs(climb), travel) & (len(starts) > 1)]

    @cached_property
    def divided_at_banks(self) -> "SurveyedSection | None":
        """With panels at its banks: the two levels over which conveyance falls most. None if it never does."""
        depths, conveyances = (each[1 : len(self._levels) + 1] for each in self._ladder)
        over = self._at_depth(depths[:-1, None] + np.diff(depths)[:, None] * _DIP_SAMPLES[[0, 3]]).conveyance
        kept = np.minimum(over.min(axis=1), conveyances[1:]) / conveyances[:-1]
        worst = np.argsort(kept)[:2]
        padded = np.pad(self._heights, 1, "edge")
        tops = np.isin(self._heights, depths[worst[kept[worst] < 0.995]])
        tops &= np.minimum(padded[:-2], padded[2:]) < self._heights
        stations, elevations, n, marked = self._given
        return SurveyedSection(stations, elevations, n, tops | marked) if tops.any() else None

    @cached_property
    def _levels(self) -> Array:
        return np.unique(self._heights)

    @cached_property
    def _ladder(self) -> tuple[Array, Array]:
        """The depth of every point's level, then ever greater ones, and the conveyance at each."""
        depths = np.r_[self._levels, self._levels[-1] + self._length.sum() * 10.0 ** np.arange(-3, 30, 2)]
        return depths, self._at_depth(depths).conveyance

    def _depth_between(self, depths: Array, below: Array, conveyance: Array) -> Array:
        low, high = depths[below], depths[np.minimum(below + 1, len(depths) - 1)]

        def miss(depth: Array) -> Array:
            # The power makes it nearly straight in depth.
            return (self._at_depth(depth).conveyance / conveyance) ** 0.5 - 1

        depth = np.where(abs(miss(high)) < 1e-13, high, find_root(miss, low, high, within=SMALLEST))
        return np.where(abs(miss(depth)) < 1e-9, depth, np.nan)[()]

    def _at_depth(self, depth: Array) -> Wetted:
        flat = np.ravel(depth)
        blocks = np.array_split(flat, 1 + flat.size * len(self._run) // _BLOCK)
        with np.errstate(all="ignore"):
            columns = np.concatenate([self._block(block[:, None]) for block in blocks], axis=1)
        return Wetted(*(column.reshape(np.shape(depth))[()] for column in columns))

    def _block(self, depth: Array) -> Array:
        over_foot = np.maximum(depth - self._foot, 0)
        wet = np.where(over_foot > 0, np.minimum(over_foot / self._rise, 1), 0.0)
        area = np.add.reduceat(wet * self._run * (over_foot - wet * self._rise / 2), self._panel_starts, axis=1)
        drag = np.add.reduceat(wet * self._drag, self._panel_starts, axis=1)
        speed = np.where(area > 0, (area / drag) ** (2 / 3), 0.0)
        total, conveyance = area.sum(axis=1), (area * speed).sum(axis=1)
        under = self._heights < depth
        parts = under[:, 0] + np.count_nonzero(under[:, 1:] & ~under[:, :-1], axis=1)
        perimeter, width = (wet * self._length).sum(axis=1), (wet * self._run).sum(axis=1)
        return np.array([total, perimeter, width, conveyance, parts])


def stations_across(eastings: Array, northings: Array) -> Array:
    """Each point's distance along the line from the first to the last, which is taken as square to the flow."""
    east, north = eastings - eastings[0], northings - northings[0]
    stations = (east * east[-1] + north * north[-1]) / np.hypot(east[-1], north[-1])
    # The top and foot of a wall are never surveyed quite in line.
    ahead = np.maximum.accumulate(stations)
    return np.where(ahead - stations < 0.005 * stations[-1], ahead, stations)


def _panels(run: Array, fall: Array, n: Array, marked: Array) -> Array:
    """The panel of each segment, counting from 0."""
    floors = np.flatnonzero(run > 0)
    starts = (np.diff(n[floors]) != 0) | (np.diff(np.cumsum(marked)[floors]) > 0)
    panel_of_floor = np.r_[0, np.cumsum(starts)]
    following = np.searchsorted(floors, np.arange(len(run)))
    # The segments of one wall go together, by which of its ends is the lower.
    wall_fall = np.bincount(following, np.where(run > 0, 0.0, fall))[following]
    return panel_of_floor[np.clip(following - ((run == 0) & (wall_fall < 0)), 0, len(floors) - 1)]
