"""The `pond` and its `inflow`."""

import numpy as np

from xlhydro.formulas.hydrology.arguments.models import RowFault, naming_rows
from xlhydro.formulas.kit import Call, Quantity, dim
from xlhydro.formulas.pipes.arguments.pipe_tables import LEVEL
from xlhydro.formulas.table_kit import Table, TableData
from xlhydro.hydraulics.hydrology.hydrographs import Hydrograph
from xlhydro.hydraulics.hydrology.pond_outlets import PondOutlet
from xlhydro.hydraulics.hydrology.ponds import PondRating, StorageMismatch, pond_rating

# No storm that needs a pond is shorter [s].
_SHORTEST_STORM = 300
_LONGEST_RECORD = 3.2e9
# Deeper than this [m], it is a reservoir or a slip.
_DEEPEST = 15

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


def read_inflow(call: Call, table: TableData) -> Hydrograph:
    with naming_rows(inflow=table):
        inflow = Hydrograph(table["time"], table["flow"])
    span = inflow.time[-1] - inflow.time[0]
    call.refuse(not span < _LONGEST_RECORD, "inflow lasts over a century: check the unit of its times")
    brief = 'inflow lasts only {span} s: if its times are in minutes or hours, head them like "time (min)"'
    call.warn(span < _SHORTEST_STORM, brief, span=span)
    return inflow


def read_pond(call: Call, table: TableData, outlets: list[PondOutlet], tailwater: float | None) -> PondRating:
    stages, areas, storages = table["stage"], table["area"], table["storage"]
    with naming_rows(pond=table):
        try:
            pond = pond_rating(stages, areas, storages, table["outflow"], outlets, tailwater)
        except StorageMismatch as fault:
            unit = table.units_of(_STORAGE, call.units).of(_STORAGE)
            raise RowFault(
                table,
                fault,
                f"its storage is {unit.show(fault.storage)}, but the areas give about {unit.show(fault.from_areas)}; "
                "give the total below each stage, not a slice's, and check the units, or clear one of the two columns",
            ) from None
    deep = "pond's stages span {depth}, which is unusually deep: check their unit"
    call.warn(np.ptp(stages) > _DEEPEST, deep, depth=(np.ptp(stages), "stage"))
    shrinks = np.isnan(storages).all() and (np.diff(areas[stages.argsort()]) < 0).any()
    call.warn(shrinks, "pond's area shrinks as it fills: check that its rows are paired")
    far = any(each.level < stages.min() - 5 for each in outlets)
    call.warn(far, "an outlet is far below the pond's floor: check that they share a datum")
    call.warn(tailwater is not None and not outlets, "tailwater is not used, as pond gives the outflow")
    return pond


def start_stage(call: Call, pond: PondRating, given: float | None) -> float:
    stage = pond.starting_stage(given)
    call.warn(
        given is None and pond.pool_stage - pond.stages[0] > 0.02 * np.ptp(pond.stages),
        "nothing drains below {pool}, and the pond is taken to start at {held}: give the initial stage",
        pool=(pond.pool_stage, "stage"),
        held=(stage, "stage"),
    )
    return stage
