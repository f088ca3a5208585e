"""A pond's table as design programs print it, with depths beside its levels or with the storage of each slice."""

import numpy as np

from xlhydro.hydraulics.numerics.arrays import Array
from xlhydro.importers.stand_ins.series import one_of_several
from xlhydro.importers.wanted import Extract, StandIn, WantedColumn


def stages_of_one_pond(unit: str) -> list[StandIn]:
    ponds = one_of_several("ponds", "pond basin reservoir tank facility", "stage", "elevation", "storage", "area")
    level = WantedColumn("elevation", "Elevation", unit, synonyms=("contour elevation", "wse"))
    depth = WantedColumn("depth", "Depth", unit, kind="text", synonyms=("stage",))
    return [ponds, StandIn([level, depth], _prefer_levels, first_claim=True)]


def storage_in_slices(unit: str) -> list[StandIn]:
    also = ("interval volume", "delta volume", "δ volume", "slice volume", "volume change")
    slices = WantedColumn("slice", "Incremental volume", unit, synonyms=also, usual_unit=False)
    return [StandIn([], _add_slices, extras=[slices])]


def areas_give_volumes(extract: Extract) -> bool:
    """Whether the areas and the volumes, in all or in slices, are in units that go together."""
    storages = extract.numbers("storage")
    return any(_are_slices(extract, it) for it in (np.diff(storages, prepend=0), storages, extract.numbers("slice")))


def _are_slices(extract: Extract, volumes: Array) -> bool:
    """Whether each is about the volume between its stage and the one before."""
    areas = extract.numbers("area")
    slices = np.diff(extract.numbers("stage")) * (areas[1:] + areas[:-1]) / 2
    return len(slices) > 1 and np.allclose(volumes[2:], slices[1:], rtol=0.1, atol=0)


def _prefer_levels(extract: Extract) -> None:
    """A stage beside an elevation counts from the floor, whereas outlets and tailwater are given as elevations."""
    extract.forget("depth", "stage")
    extract.values["stage"] = extract.values["elevation"]


def _add_slices(extract: Extract) -> None:
    """The areas show whether a plain "Volume" is that of each slice. The floor's storage is often left empty."""
    key = "storage" if "storage" in extract.values else "slice"
    storages = extract.numbers(key)
    if key == "storage":
        extract.forget("slice")
        if extract.values[key][0] is None and np.isfinite(storages[1:]).all() and (np.diff(storages[1:]) > 0).all():
            extract.values[key][0] = 0.0
        if _are_slices(extract, np.diff(storages, prepend=0)) or not _are_slices(extract, storages):
            return
    elif key not in extract.values:
        return
    stages = extract.numbers("stage")
    upward = np.argsort(stages)[: np.isfinite(stages).sum()]
    slices = storages[upward]
    if len(slices) and slices[0] > 0 and not slices[-1] > 0:
        # Each slice stands beside its lower stage.
        slices = np.roll(slices, 1)
    slices[:1] = np.nan_to_num(slices[:1])
    storages = np.full(len(stages), np.nan)
    storages[upward] = np.cumsum(slices)
    extract.put("storage", storages, f"Added up {extract.named(key)} from the floor, to give the storage")
