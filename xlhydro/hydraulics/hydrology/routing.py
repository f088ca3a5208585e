"""Level-pool routing by the storage-indication method: 2 S2/Δt + O2 = I1 + I2 + 2 S1/Δt - O1. All in SI."""

from typing import NamedTuple

import numpy as np

from xlhydro.hydraulics.numerics.arrays import Array
from xlhydro.problems import HydraulicError

_FIRST_STEPS, _MOST_STEPS = 500, 600_000
# The steps are halved until the peaks of outflow and storage move by less than this share.
_SETTLED = 2e-4


class Pond(NamedTuple):
    """Straight between its rows. Storage rises; outflow starts from 0 and never falls."""

    stages: Array
    storages: Array
    outflows: Array

    @property
    def pool_stage(self) -> float:
        """Below which nothing drains."""
        return float(self.stages[self.outflows == 0].max())


class Routed(NamedTuple):
    """At each step. The volumes are running totals."""

    time: Array
    inflow: Array
    outflow: Array
    stage: Array
    storage: Array
    inflow_volume: Array
    outflow_volume: Array

    def at(self, times: Array) -> "Routed":
        return Routed(*(np.interp(times, self.time, column) for column in self))


class Overtopped(HydraulicError):
    def __init__(self, time: float) -> None:
        super().__init__("the pond rises above its highest stage")
        self.time = time


def storage_from_areas(stages: Array, areas: Array) -> Array:
    """By average end areas, which is exact where the area grows evenly with stage."""
    return np.r_[0, np.cumsum((areas[1:] + areas[:-1]) / 2 * np.diff(stages))]


def route(times: Array, inflows: Array, pond: Pond, first_stage: float) -> Routed:
    """The inflow is straight between its points, each of which ends a step."""
    spans = np.diff(times)
    # A long dry tail must not starve the storm of steps.
    wet = (inflows[1:] > 0) | (inflows[:-1] > 0)
    counts = np.ceil(_FIRST_STEPS * spans / np.where(wet, spans[wet].sum(), spans[~wet].sum())).astype(int)
    peaks = None
    while counts.sum() <= _MOST_STEPS:
        within = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
        fine = np.r_[np.repeat(times[:-1], counts) + np.repeat(spans / counts, counts) * within, times[-1]]
        routed = _march(fine, np.interp(fine, times, inflows), pond, first_stage)
        last, peaks = peaks, np.array([routed.outflow.max(), routed.storage.max() - pond.storages[0]])
        if last is not None and np.all(abs(peaks - last) <= _SETTLED * peaks):
            return routed
        counts *= 2
    raise HydraulicError("the routing does not settle: the pond holds too little for so long a record")


def _march(times: Array, inflows: Array, pond: Pond, first_stage: float) -> Routed:
    storages, outflows, top = pond.storages.tolist(), pond.outflows.tolist(), len(pond.stages) - 2
    rates = (np.diff(pond.outflows) / np.diff(pond.storages)).tolist()
    storage, outflow = (float(np.interp(first_stage, pond.stages, it)) for it in pond[1:])
    row = min(int(pond.stages.searchsorted(first_stage, "right")) - 1, top)
    spans = np.diff(times)
    added = (inflows[1:] + inflows[:-1]) / 2 * spans
    states, released = [(storage, outflow, 0.0)], 0.0
    for span, volume in zip(spans.tolist(), added.tolist(), strict=True):
        # Where the pond would empty within half a step, the mean of two outflows swings; the later one alone does not.
        early = 0.0 if rates[row] * span > 2 or outflow * span > 2 * (storage - storages[0]) else span / 2
        target, late = storage + volume - early * outflow, span - early
        while row < top and storages[row + 1] + late * outflows[row + 1] < target:
            row += 1
        while row > 0 and storages[row] + late * outflows[row] > target:
            row -= 1
        gain = (target - storages[row] - late * outflows[row]) / (1 + late * rates[row])
        storage, released = storages[row] + gain, released + early * outflow
        if storage > storages[-1] + 1e-9 * (storages[-1] - storages[0]):
            raise Overtopped(float(times[len(states)]))
        outflow = outflows[row] + rates[row] * gain
        states.append((storage, outflow, released := released + late * outflow))
    stored, out, gone = np.array(states).T
    stage = np.interp(stored, pond.storages, pond.stages)
    return Routed(times, inflows, out, stage, stored, np.r_[0, np.cumsum(added)], gone)
