"""A pond's storage and outflow at each stage. All in SI."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from xlhydro.hydraulics.checks import ModelError, refuse, series
from xlhydro.hydraulics.hydrology.pond_outlets import PondOutlet, corner_levels, pond_outflow
from xlhydro.hydraulics.numerics.arrays import Array

# A curved rating or storage is followed through so many stages, and more just above each corner.
_STAGES = 400
_ABOVE_A_CORNER = np.geomspace(1e-4, 0.05, 24)
# Storage may differ from what the areas allow by this share of that, and by this share of the whole.
_SURVEY, _ROUNDING = 0.1, 0.01


class PondRating(NamedTuple):
    """What pond_rating returns. It is straight between its rows; storage rises, and outflow never falls."""

    stages: Array
    storages: Array
    outflows: Array

    @property
    def pool_stage(self) -> float:
        """The stage below which nothing drains."""
        return float(self.stages[self.outflows == 0].max())

    def starting_stage(self, given: float | None) -> float:
        if given is None:
            # Water that cannot drain is still there when the next storm comes.
            return self.pool_stage if self.outflows.any() else self.stages[0]
        refuse(not self.stages[0] <= given <= self.stages[-1], "the initial stage is outside the pond's stages")
        return given


class StorageMismatch(ModelError):
    def __init__(self, row: int, storage: float, from_areas: float) -> None:
        super().__init__("its storage does not agree with the areas", "pond", [row])
        self.storage, self.from_areas = storage, from_areas


@np.errstate(all="ignore")
def pond_rating(
    stages: Array,
    areas: Array = None,
    storages: Array = None,
    outflows: Array = None,
    outlets: Sequence[PondOutlet] = (),
    tailwater: float | None = None,
) -> PondRating:
    """Returns a pond's storage [m3] and outflow [m3/s] at close stages, ready for routing.

    At each of the stages [m], give the areas [m2] or the total storages [m3]. Give either the outflows [m3/s], or the
    outlets and any steady tailwater [m]. Areas are straight between the stages, and give storage by average end areas.
    Source: FHWA HEC-22, 4th edition, chapter 10.
    """
    refuse(len(stages) < 2, "pond needs at least two stages, each with its area or storage", missing=True)
    order = np.argsort(stages := series("stages", stages, len(stages), least=-np.inf), kind="stable")
    stages, given = stages[order], {"areas": areas, "storages": storages, "outflows": outflows}
    areas, storages, outflows = (series(name, each, len(order))[order] for name, each in given.items())

    def refuse_stage(wrong: Array, reason: str) -> None:
        """`wrong` is for every stage, or for every stage above the floor."""
        refuse(np.isin(np.arange(len(order)), order[len(order) - len(wrong) :][wrong]), reason, "pond")

    by_storage, rated = np.isfinite(storages).any(), np.isfinite(outflows).any()
    refuse_stage(np.isnan(stages), "give its stage")
    refuse_stage(np.diff(stages) <= 0, "that stage is there twice; keep one")
    refuse_stage(np.isnan(storages if by_storage else areas), "give the storage at every stage, or else the area")
    refuse(rated and bool(outlets), "pond has outflows and there are outlets too; clear one or the other", missing=True)
    refuse(not (rated or outlets), "nothing lets the water out: give pond an outflow, or give outlets", missing=True)
    fine = _fine_stages(stages, corner_levels(outlets) + ([] if tailwater is None else [tailwater]))
    if by_storage:
        refuse_stage(
            np.diff(storages) <= 0, "its storage is no more than a lower stage's; give the total, not a slice's"
        )
        if (both := np.isfinite(areas)).any():
            _check_storages(order[both], stages[both], areas[both], storages[both])
        storages = np.interp(fine, stages, storages)
    else:
        refuse_stage(areas[1:] == 0, "its area is 0, above the floor")
        storages = _storages(fine, np.interp(fine, stages, areas))
    if rated:
        refuse_stage(np.isnan(outflows), "give the outflow at every stage")
        refuse_stage(np.diff(outflows) < 0, "its outflow is less than a lower stage's")
        refuse(outflows[0] > 0, "pond has an outflow at its lowest stage; add a row for the floor, with none")
        return PondRating(fine, storages, np.interp(fine, stages, outflows))
    outflows = np.maximum.accumulate(pond_outflow(fine, outlets, tailwater).total)
    refuse(~np.isfinite(outflows), "the pond is too deep for its barrel: check the levels and units")
    refuse(outflows[-1] == 0, "no outlet flows below the pond's highest stage: their levels must share its datum")
    # An outlet below the floor passes only what arrives, until water stands.
    return PondRating(fine, storages, np.r_[0, outflows[1:]])


def _storages(stages: Array, areas: Array) -> Array:
    """Average end areas are exact where the area grows evenly with stage."""
    return np.r_[0, np.cumsum((areas[1:] + areas[:-1]) / 2 * np.diff(stages))]


def _check_storages(rows: Array, stages: Array, areas: Array, storages: Array) -> None:
    """A slice holds at least its height times its smaller area, and at most its height times its larger."""
    least, most = (np.diff(stages) * pick(areas[1:], areas[:-1]) for pick in (np.minimum, np.maximum))
    least, most, rounding = least * (1 - _SURVEY), most * (1 + _SURVEY), _ROUNDING * storages[-1]
    # The totals are bounded as well, since each of many thin slices is within the rounding.
    low = np.maximum(storages[:-1] + least, storages[0] + least.cumsum())
    high = np.minimum(storages[:-1] + most, storages[0] + most.cumsum())
    for at in np.flatnonzero((storages[1:] < low - rounding) | (storages[1:] > high + rounding))[:1] + 1:
        raise StorageMismatch(rows[at], storages[at], storages[0] + _storages(stages, areas)[at])


def _fine_stages(stages: Array, corners: list[float]) -> Array:
    depth = stages[-1] - stages[0]
    near = np.add.outer([stages[0], *corners], np.r_[0, _ABOVE_A_CORNER * depth]).ravel()
    more = np.unique(np.r_[np.linspace(stages[0], stages[-1], _STAGES), near[(near > stages[0]) & (near < stages[-1])]])
    more = more[np.r_[True, np.diff(more) > 1e-6 * depth]]
    above = np.clip(stages.searchsorted(more), 1, len(stages) - 1)
    apart = np.minimum(more - stages[above - 1], stages[above] - more) > 1e-6 * depth
    return np.union1d(stages, more[apart])
