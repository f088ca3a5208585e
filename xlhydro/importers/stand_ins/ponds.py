"""A pond's table as design programs print it, with depths beside its levels or with the storage of each slice."""

import numpy as np

from xlhydro.importers.extract import Extract
from xlhydro.importers.stand_ins.series import one_of_several
from xlhydro.importers.wanted import StandIn, WantedColumn


def stages_of_one_pond(unit: str) -> list[StandIn]:
    ponds = one_of_several("ponds", "pond basin reservoir tank facility", "stage", "elevation", "storage", "area")
    level = WantedColumn("elevation", "Elevation", unit, synonyms=("contour elevation", "wse"))
    depth = WantedColumn("depth", "Depth", unit, kind="text", synonyms=("stage",))
    return [ponds, StandIn([level, depth], _prefer_levels, first_claim=True)]


def storage_in_slices(unit: str) -> list[StandIn]:
    also = ("interval volume", "delta volume", "δ volume", "slice volume", "volume change")
    return [StandIn([WantedColumn("slice", "Incremental volume", unit, synonyms=also, usual_unit=False)], _add_slices)]


def _prefer_levels(extract: Extract) -> None:
    """A stage beside an elevation counts from the floor, whereas outlets and tailwater are given as elevations."""
    extract.forget("depth", "stage")
    extract.values["stage"] = extract.values["elevation"]


def _add_slices(extract: Extract) -> None:
    if "storage" in extract.values:
        extract.forget("slice")
        return
    stages = extract.numbers("stage")
    upward = np.argsort(stages)[: np.isfinite(stages).sum()]
    slices = extract.numbers("slice")[upward]
    if len(slices) and slices[0] > 0 and not slices[-1] > 0:
        # Each slice stands beside its lower stage.
        slices = np.roll(slices, 1)
    slices[:1] = np.nan_to_num(slices[:1])
    storages = np.full(len(stages), np.nan)
    storages[upward] = np.cumsum(slices)
    extract.put("storage", storages, f"Added up {extract.named('slice')} from the floor, to give the storage")
