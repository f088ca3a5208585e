"""The `pond` and its `inflow`."""

import numpy as np

from xlhydro.cells import dimensions as dim
from xlhydro.cells.call import Call
from xlhydro.cells.parameters import Quantity
from xlhydro.cells.tables import Table, TableData
from xlhydro.cells.values import NUM, VALUE, Refusal
from xlhydro.formulas.hydrology.arguments.outlets import Outlets
from xlhydro.formulas.pipes.arguments.pipe_tables import LEVEL, refuse_row
from xlhydro.hydraulics.hydrology.routing import Pond, storage_from_areas
from xlhydro.hydraulics.numerics.arrays import Array

# A curved rating or storage is followed through so many stages, and more just above each corner.
_STAGES = 400
_ABOVE_A_CORNER = np.geomspace(1e-4, 0.05, 24)
# No storm that needs a pond is shorter [s].
_SHORTEST_STORM = 300
_LONGEST_RECORD = 3.2e9
# Deeper than this [m], it is a reservoir or a slip.
_DEEPEST = 15
# Storage may differ from what the areas allow by this share of that, and by this share of the whole.
_SURVEY, _ROUNDING = 0.1, 0.01

INFLOW = Table(
    "inflow",
    'The hydrograph, with a header row: time, like "time (min)", and flow. It is straight between its rows.',
    (
        Quantity("time", "From any start.", dim.TIME, also=("t", "elapsed_time", "elapsed")),
        Quantity("flow", "", dim.FLOW, at_least=0, usual=(0, 5000), also=("inflow", "q", "discharge", "runoff")),
    ),
    least_rows=2,
)
_STORAGE = Quantity(
    "storage", "Held below that stage, in all.", dim.VOLUME, at_least=0, default=None, also=("volume", "total_storage")
)
POND = Table(
    "pond",
    "A table with a header row, from the floor up: stage, storage or area, and outflow unless outlets are given.",
    (
        LEVEL.but(
            name="stage", help="Level of the water.", also=("level", "elevation", "contour", "depth", "water_level")
        ),
        _STORAGE,
        Quantity(
            "area", "Of the water's surface.", dim.AREA, at_least=0, default=None, also=("surface_area", "contour_area")
        ),
        Quantity("outflow", "", dim.FLOW, at_least=0, usual=(0, 500), default=None, also=("flow", "discharge", "q")),
    ),
    least_rows=2,
)
INITIAL_STAGE = LEVEL.but(
    name="initial_stage", help="Left out: the level below which nothing drains.", default=None, also=("stage",)
)


def read_inflow(call: Call, table: TableData) -> tuple[Array, Array]:
    times = table["time"]
    call.refuse(len(times) < 2, "the inflow hydrograph needs at least two rows", VALUE)
    refuse_row(table, np.r_[False, np.diff(times) <= 0], "its time is not after that of the row above")
    call.refuse(not times[-1] - times[0] < _LONGEST_RECORD, "inflow lasts over a century: check the unit of its times")
    call.warn(
        times[-1] - times[0] < _SHORTEST_STORM,
        'inflow lasts only {span} s: if its times are in minutes or hours, head them like "time (min)"',
        span=times[-1] - times[0],
    )
    return times, table["flow"]


def read_pond(call: Call, table: TableData, outlets: Outlets | None, tailwater: float | None) -> Pond:
    call.refuse(len(table) < 2, "pond needs at least two stages, each with its area or storage", VALUE)
    order = np.argsort(table["stage"], kind="stable")
    given = {name: table[name][order] for name in ("stage", "storage", "area", "outflow")}

    def refuse(wrong: Array, reason: str) -> None:
        refuse_row(table, np.isin(np.arange(len(order)), order[len(order) - len(wrong) :][wrong]), reason)

    stages, by_storage, rated = given["stage"], np.isfinite(given["storage"]).any(), np.isfinite(given["outflow"]).any()
    refuse(np.diff(stages) <= 0, "that stage is there twice; keep one")
    refuse(np.isnan(given["storage" if by_storage else "area"]), "give the storage at every stage, or else the area")
    call.refuse(
        rated and outlets is not None, "pond has outflows and there are outlets too; clear one or the other", VALUE
    )
    call.refuse(
        not rated and outlets is None, "nothing lets the water out: give pond an outflow, or give outlets", VALUE
    )
    deep = "pond's stages span {depth}, which is unusually deep: check their unit"
    call.warn(np.ptp(stages) > _DEEPEST, deep, depth=(np.ptp(stages), "stage"))
    fine = _fine_stages(stages, [*(outlets.levels if outlets else ()), *([] if tailwater is None else [tailwater])])
    if by_storage:
        refuse(
            np.diff(given["storage"]) <= 0, "its storage is no more than a lower stage's; give the total, not a slice's"
        )
        if (both := np.flatnonzero(np.isfinite(given["area"]))).size:
            _refuse_contradiction(call, table, order[both])
        storages = np.interp(fine, stages, given["storage"])
    else:
        refuse(given["area"][1:] == 0, "its area is 0, above the floor")
        call.warn((np.diff(given["area"]) < 0).any(), "pond's area shrinks as it fills: check that its rows are paired")
        storages = storage_from_areas(fine, np.interp(fine, stages, given["area"]))
    if outlets:
        outflows = np.maximum.accumulate(outlets.outflow(fine, tailwater).total)
        call.refuse(not np.isfinite(outflows).all(), "the pond is too deep for its barrel: check the levels and units")
        call.refuse(
            outflows[-1] == 0, "no outlet flows below the pond's highest stage: their levels must share its datum"
        )
        call.warn(
            min(outlets.levels) < stages[0] - 5,
            "an outlet is far below the pond's floor: check that they share a datum",
        )
        # An outlet below the floor passes only what arrives, until water stands.
        outflows[0] = 0.0
    else:
        refuse(np.isnan(given["outflow"]), "give the outflow at every stage")
        refuse(np.diff(given["outflow"]) < 0, "its outflow is less than a lower stage's")
        call.refuse(
            given["outflow"][0] > 0, "pond has an outflow at its lowest stage; add a row for the floor, with none"
        )
        call.warn(tailwater is not None, "tailwater is not used, as pond gives the outflow")
        outflows = np.interp(fine, stages, given["outflow"])
    return Pond(fine, storages, outflows)


def _refuse_contradiction(call: Call, table: TableData, rows: Array) -> None:
    """A slice holds between its height times its smaller area and times its larger. `rows` rise, and have both."""
    stages, areas, storages = (table[name][rows] for name in ("stage", "area", "storage"))
    least, most = (np.diff(stages) * pick(areas[1:], areas[:-1]) for pick in (np.minimum, np.maximum))
    rounding = _ROUNDING * storages[-1]
    # In all as well, since each of many thin slices is within the rounding.
    bounds = (
        (storages[:-1] + least * (1 - _SURVEY), storages[:-1] + most * (1 + _SURVEY)),
        (storages[0] + least.cumsum() * (1 - _SURVEY), storages[0] + most.cumsum() * (1 + _SURVEY)),
    )
    wrong = np.any([(storages[1:] < low - rounding) | (storages[1:] > high + rounding) for low, high in bounds], axis=0)
    for at in np.flatnonzero(wrong)[:1] + 1:
        unit = table.units_of(_STORAGE, call.units).of(_STORAGE)
        raise Refusal(
            NUM,
            f"{table.where(rows[at])}: its storage is {unit.show(storages[at])}, but the areas give about "
            f"{unit.show(storages[0] + storage_from_areas(stages, areas)[at])}; give the total below each stage, not a "
            "slice's, and check the units, or clear one of the two columns",
        )


def _fine_stages(stages: Array, corners: list[float]) -> Array:
    depth = stages[-1] - stages[0]
    near = np.add.outer([stages[0], *corners], np.r_[0, _ABOVE_A_CORNER * depth]).ravel()
    more = np.unique(np.r_[np.linspace(stages[0], stages[-1], _STAGES), near[(near > stages[0]) & (near < stages[-1])]])
    more = more[np.r_[True, np.diff(more) > 1e-6 * depth]]
    above = np.clip(stages.searchsorted(more), 1, len(stages) - 1)
    apart = np.minimum(more - stages[above - 1], stages[above] - more) > 1e-6 * depth
    return np.union1d(stages, more[apart])


def first_stage(call: Call, pond: Pond, given: float | None) -> float:
    if given is None:
        # Water that cannot drain is still there when the next storm comes.
        held = pond.pool_stage if pond.outflows.any() else pond.stages[0]
        call.warn(
            pond.pool_stage - pond.stages[0] > 0.02 * np.ptp(pond.stages),
            "nothing drains below {pool}, and the pond is taken to start at {held}: give the initial stage",
            pool=(pond.pool_stage, "stage"),
            held=(held, "stage"),
        )
        return held
    call.refuse(not pond.stages[0] <= given <= pond.stages[-1], "the initial stage is outside the pond's stages")
    return given
