"""A storm sewer's design sheet: rational flows, sizes and inverts, and grade lines."""

from collections.abc import Callable
from typing import Any

import numpy as np

from xlhydro.cells import dimensions as dim
from xlhydro.cells.call import Call
from xlhydro.cells.declaration import Example
from xlhydro.cells.names import name_key
from xlhydro.cells.outputs import Rows, column, on_request
from xlhydro.cells.parameters import Quantity
from xlhydro.cells.settings import SettingValues
from xlhydro.cells.tables import TableData
from xlhydro.cells.values import VALUE
from xlhydro.formulas._declare import SEWERS, formula
from xlhydro.formulas.general.arguments.ids import Id, id_key, places_of, rows_named, some_of
from xlhydro.formulas.hydrology.arguments.catchment import (
    AREA,
    DURATION,
    HEC_22,
    RUNOFF_COEFF,
    TOO_LARGE,
)
from xlhydro.formulas.hydrology.arguments.idf import IDF, beyond, read_idf
from xlhydro.formulas.hydrology.rain import HEC_22_IDF
from xlhydro.formulas.pipes.arguments.pipe_tables import refuse_row
from xlhydro.formulas.sewers import tabulation
from xlhydro.formulas.sewers.arguments.criteria import STORM_CRITERIA
from xlhydro.formulas.sewers.arguments.layout import (
    PIPES,
    TAILWATER,
    Layout,
    read_layout,
    refuse_loop,
    structures_table,
)
from xlhydro.formulas.sewers.tabulation import FLOWS, Notes, Sheet, by_name
from xlhydro.hydraulics.hydrology.rain import LARGEST_CATCHMENT, Idf
from xlhydro.hydraulics.sewers.design import design
from xlhydro.hydraulics.sewers.flows import Inflow, Peak, RationalFlows, Runoff, Storm, caught
from xlhydro.hydraulics.sewers.tree import Tree

# A quicker part of the area is mentioned when it gives this much more than the whole.
_NOTABLY_MORE = 1.05

STRUCTURES = structures_table(
    "area, runoff_coeff, inlet_time, flow, efficiency, bypass_to",
    AREA.but(default=0, usual=(20, 1e10)),
    RUNOFF_COEFF.but(default=None),
    DURATION.but(
        name="inlet_time",
        help='Like "10 min". Left out: the minimum time.',
        above=-np.inf,
        at_least=0,
        usual=(60, 4 * 3600),
        default=None,
        also=("time", "tc", "time_of_concentration", "time_of_entry", "entry_time"),
    ),
    Quantity(
        "flow",
        "A known flow that enters here, such as STREET_INLETS' intercepted. It adds to all pipes below.",
        dim.FLOW,
        at_least=0,
        usual=(0, 30),
        default=0,
        also=("known_flow", "inflow", "point_flow", "runoff", "intercepted", "q"),
    ),
    Quantity(
        "efficiency",
        'The share of all the water reaching this inlet that it catches, as STREET_INLETS gives: 0.8 or "80%".',
        at_least=0,
        at_most=1,
        default=1,
        also=("capture",),
    ),
    Id("bypass_to", "The inlet that the rest runs on to.", default=None),
)
ROWS = Rows(
    *tabulation.NAMES,
    column("total_area", dim.AREA, "", "area"),
    column("total_ca", dim.AREA, "The sum of C A that has been caught.", "area"),
    column("system_time", dim.TIME, "The longest time of flow to its upper end.", "time"),
    column("intensity", dim.VELOCITY, "For that time, or the minimum if it is longer."),
    *tabulation.PIPE_COLUMNS,
    tabulation.NOTE,
    *on_request(
        column("area", dim.AREA, "Added at its upper end."),
        column("runoff_coeff"),
        column("ca", dim.AREA, "Caught at its upper end.", "area"),
        column("inlet_time", dim.TIME, "", "time"),
        column("travel_time", dim.TIME, "Along this pipe.", "time"),
        column("known_flow", dim.FLOW, "In all.", "flow"),
    ),
    *tabulation.FURTHER_COLUMNS,
    *on_request(
        column("storm_duration", dim.TIME, "Of the storm that gives the design flow.", "time"),
        column("storm_intensity", dim.VELOCITY, "Of that storm.", "intensity"),
        column(
            "storm_ca",
            dim.AREA,
            "The C A that contributes in it. Flow is this times its intensity, plus known_flow.",
            "area",
        ),
    ),
    tabulation.HEAD_KEPT,
)
HEC_22_DRAIN: tuple[Any, Any, Any] = (
    (
        ("from", "to", "length", "diameter", "invert_up", "invert_down", "n", "angle"),
        (40, 41, 110, 0.46, 111.41, 108.11, 0.013, 0),
        (41, 42, 100, 0.46, 107.93, 104.93, 0.013, 90),
        (42, 43, 4.3, 0.61, 104.88, 104.87, 0.013, 0),
        (43, 44, 17, 0.61, 100.97, 100.8, 0.013, 0),
    ),
    (
        ("id", "rim", "area (ha)", "c", "tc (min)"),
        (40, 112.77, 0.26, 0.73, 3),
        (41, 109.77, 0.14, 0.73, 2),
        (42, 106.47, 0.13, 0.73, 2),
        (43, 106, "", "", ""),
        (44, 102, "", "", ""),
    ),
    HEC_22_IDF,
)
LAYING = (
    "A blank pipe takes the smallest size that carries its flow. It lies as shallow as cover, the pipes above and the "
    "least slope allow, and below a drop where it would run too fast, or its structure's losses would surcharge the "
    "pipes above or take the freeboard. Its inverts are to 0.01 m (US: 0.01 ft)"
)
GRADING = (
    "Grade lines run up from the outfall, through normal, backed-up or full flow. No structure is lower than it would "
    "be for a smaller flow or a lower tailwater"
)
VALIDITY = (
    "Steady peak flow in a branched system, with no loop, split, storage or pump. Cover is checked at structures only. "
    "Above a flooded structure the grade line starts from its rim, and the flows are not reduced."
)


@formula(
    SEWERS,
    PIPES,
    STRUCTURES,
    IDF,
    TAILWATER,
    STORM_CRITERIA,
    ROWS.output,
    result=ROWS,
    equation="Q = known flows + the greatest i ΣCA min(1, T/t) of any duration T, where t is each area's time to that "
    f"pipe, and no less than in a pipe above. {LAYING}. {GRADING}. The losses are HEC-22's, for exit, entrance, bench, "
    "angle and plunge",
    validity=VALIDITY,
    source=f"{HEC_22}, chapter 9, whose usual limits are the defaults. The greatest velocity, 4.5 m/s, is not from it.",
    examples=[
        Example((*HEC_22_DRAIN, 101.65, None, "structure_egl"), 105.42, "HEC-22's example 7-3", rel_tol=4e-4, at=(2, 0))
    ],
    vectorised=False,
)
def storm_sewer(
    call: Call, pipes: TableData, structures: TableData, idf: Any, tailwater: float | None, criteria: SettingValues
) -> dict[str, Any]:
    """A storm sewer's design sheet, a row for each pipe: its flow by the rational method, its size and inverts where
    they are blank, and its grade lines."""
    layout = read_layout(call, pipes, structures, tailwater, criteria)
    return tabulation.shown(storm_sheet(call, lambda _: call, layout, read_idf(call, idf), criteria), ROWS.outputs)


def storm_sheet(call: Call, check: Callable[[str], Call], layout: Layout, idf: Idf, criteria: SettingValues) -> Sheet:
    tree, structures, notes = layout.tree, layout.structures, Notes(layout, check)
    storm = Storm(idf, criteria["min_time"], criteria["rational_flow"])
    inflows = _inflows(check(FLOWS), layout, storm.min_time)
    flows, system = RationalFlows(tree, inflows, storm), layout.system([*map(storm.inlet_flow, inflows)])
    sheet = tabulation.tabulate(
        call, layout, design(system, layout.sewers, layout.criteria, flows.load), criteria, notes
    )
    runoff, top, it = [flows.runoff[pipe] for pipe in range(len(sheet.laid))], list(tree.start), sheet.columns
    rain = by_name(runoff, Runoff._fields[:-1])
    it |= by_name([each.peak for each in runoff], Peak._fields)
    it |= {
        "area": np.where(structures["area"][top] > 0, structures["area"][top], np.nan),
        "runoff_coeff": structures["runoff_coeff"][top],
        "ca": np.array([inflows[at].runoff_area or np.nan for at in top]),
        "inlet_time": np.array([max(inflows[at].parts, default=np.nan) for at in top]),
        "total_area": np.array(tree.totals(structures["area"].tolist())),
        "total_ca": rain["runoff_area"],
        "system_time": rain["time"],
        "intensity": rain["intensity"],
        "known_flow": rain["known_flow"],
        "travel_time": np.array([pipe.travel_time for pipe in sheet.laid]),
    }
    _flag_flows(notes, it, rain, storm)
    it["note"] = notes.column()
    return sheet


def _inflows(call: Call, layout: Layout, min_time: float) -> list[Inflow]:
    table = layout.structures
    area, efficiency = table["area"], table["efficiency"]
    refuse_row(table, (area > 0) & np.isnan(table["runoff_coeff"]), "it has an area, so give its runoff_coeff", VALUE)
    if "flow" in table and name_key(table.headings["flow"].text).startswith("intercepted"):
        refuse_row(table, efficiency < 1, "its flow is already what is intercepted; leave out its efficiency", VALUE)
    times = np.where(np.isnan(table["inlet_time"]), min_time, table["inlet_time"])
    columns = (each.tolist() for each in (times, area * table["runoff_coeff"], table["flow"]))
    surface = [Inflow({time: ca} if ca > 0 else {}, flow) for time, ca, flow in zip(*columns, strict=True)]
    onward = rows_named(table, "bypass_to", table, places_of(table))
    passing = np.flatnonzero(onward >= 0)
    gutters = Tree(passing.tolist(), onward[passing].tolist(), [id_key(each) for each in table["id"]])
    refuse_loop(gutters, table, "bypass_to goes")
    inflows, lost = caught(surface, efficiency.tolist(), gutters)
    leaving = [at for at, each in enumerate(lost) if each.runoff_area or each.flow]
    call.warn(
        bool(leaving), "the bypass of {inlets} is in no pipe's flow: give its bypass_to", inlets=some_of(table, leaving)
    )
    tabulation.warn_unused(call, layout, np.array([bool(each.runoff_area or each.flow) for each in inflows]))
    return inflows


def _flag_flows(notes: Notes, it: dict[str, Any], rain: dict[str, Any], storm: Storm) -> None:
    whole = np.nan_to_num(rain["intensity"] * rain["runoff_area"])
    partial, upstream = rain["partial_area_flow"], rain["upstream_flow"]
    falls = upstream > whole * (1 + 1e-9)
    if storm.keep_greatest:
        notes.remark(falls & (upstream >= partial), "C i A falls, so the flow above is kept")
        notes.remark((partial > whole * (1 + 1e-9)) & (partial > upstream), "a shorter storm gives more flow")
    else:
        advice = 'to keep the higher, set the criterion rational flow to "highest"'
        notes.flag(FLOWS, falls, "the rational flow falls below that of a pipe above", advice)
        notes.flag(
            FLOWS, ~falls & (partial > whole * _NOTABLY_MORE), "a quicker part of the area gives more flow", advice
        )
    outside = beyond(storm.idf, np.maximum(rain["time"], storm.min_time)) | beyond(storm.idf, it["storm_duration"])
    notes.flag(FLOWS, outside, "time outside the IDF table", "the intensity is extrapolated, so extend the table")
    notes.flag(FLOWS, it["total_area"] > LARGEST_CATCHMENT, "area over 80 ha", TOO_LARGE)
    notes.flag(FLOWS, it["flow"] == 0, "no flow", "give an area or a flow above it")
