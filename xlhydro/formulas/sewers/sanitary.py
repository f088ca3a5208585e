"""A sanitary sewer's design sheet: peaked flows, sizes and inverts, and grade lines."""

from collections.abc import Callable
from typing import Any

import numpy as np

from xlhydro.cells import dimensions as dim
from xlhydro.cells.call import Call
from xlhydro.cells.declaration import Example
from xlhydro.cells.outputs import Rows, column, on_request
from xlhydro.cells.parameters import Quantity
from xlhydro.cells.settings import SettingValues
from xlhydro.cells.tables import TableData
from xlhydro.cells.values import VALUE
from xlhydro.formulas._declare import SEWERS, formula
from xlhydro.formulas.hydrology.arguments.catchment import AREA
from xlhydro.formulas.pipes.arguments.pipe_tables import refuse_row
from xlhydro.formulas.sewers import tabulation
from xlhydro.formulas.sewers.arguments.criteria import SANITARY_CRITERIA
from xlhydro.formulas.sewers.arguments.layout import PIPES, TAILWATER, Layout, read_layout, structures_table
from xlhydro.formulas.sewers.sewage import USUAL_CAP, WATER_WEIGHT
from xlhydro.formulas.sewers.storm import GRADING, LAYING, VALIDITY
from xlhydro.formulas.sewers.tabulation import FLOWS, VELOCITY, Notes, Sheet
from xlhydro.hydraulics.data.constants import US_GALLON
from xlhydro.hydraulics.numerics.arrays import Array
from xlhydro.hydraulics.sewers.design import design
from xlhydro.hydraulics.sewers.laying import Laid, Load, least_slope

# 100 US gallons a day [m3/s].
_USUAL_PER_PERSON = 100 * US_GALLON / 86_400

STRUCTURES = structures_table(
    "population, area, area_flow, flow",
    Quantity(
        "population",
        "People who join here.",
        at_least=0,
        usual=(0, 5e6),
        default=0,
        also=("people", "persons", "pop", "pe"),
    ),
    AREA.but(help='Served from here, like "2.5 ha". It has the infiltration.', default=0, usual=(20, 1e10)),
    Quantity(
        "area_flow",
        'Average sewage from that area, as of shops or works, like "0.3 L/s/ha". It counts as so many people.',
        dim.VELOCITY,
        at_least=0,
        usual=(0, 1e-6),
        default=0,
        also=("flow_per_area", "unit_flow"),
    ),
    Quantity(
        "flow",
        "A point flow, such as a pump's. It is not peaked.",
        dim.FLOW,
        at_least=0,
        usual=(0, 5),
        default=0,
        also=("point_flow", "known_flow", "inflow", "q"),
    ),
)
ROWS = Rows(
    *tabulation.NAMES,
    column("total_population", help="With the people that area flows count as."),
    column("total_area", dim.AREA, "", "area"),
    column("peak_factor"),
    column("peak_sewage", dim.FLOW, "", "flow"),
    column("infiltration_flow", dim.FLOW, "", "flow"),
    column("point_flow", dim.FLOW, "In all.", "flow"),
    *tabulation.PIPE_COLUMNS,
    column("tractive_stress", dim.PRESSURE, "γ R S at low_flow.", "shear"),
    tabulation.NOTE,
    *on_request(
        column("population", help="Added at its upper end, with what an area flow counts as."),
        column("area", dim.AREA, "Added at its upper end."),
        column("average_sewage", dim.FLOW, "", "flow"),
        column("low_flow", dim.FLOW, "The low flow share of peak sewage and point flows, or the minimum.", "flow"),
        column("min_slope", dim.SLOPE, "The least that meets the criteria, in this size.", "slope"),
    ),
    *tabulation.FURTHER_COLUMNS,
    tabulation.HEAD_KEPT,
)
HAMILTON = (
    (("from", "to", "length", "diameter", "slope", "n"), ("15A", "MH3", 80, "300 mm", "1.15%", 0.015)),
    (("id", "rim", "people", "area (ha)"), ("15A", 230, 3075, 32.8), ("MH3", 229, "", "")),
)
HAMILTON_CRITERIA = (("flow per person", "360 L/d"), ("infiltration", "0.4 L/s/ha"), ("peaking", "Babbitt"))


@formula(
    SEWERS,
    PIPES,
    STRUCTURES,
    TAILWATER.but(help="The level of water at the outfall, not its depth. Left out: the last pipe's normal depth."),
    SANITARY_CRITERIA,
    ROWS.output,
    result=ROWS,
    equation="Q = peak factor × people × flow per person + infiltration × area + point flows, each for all that is "
    f"upstream. {LAYING}. {GRADING}. Friction is by Manning or Colebrook-White",
    validity=VALIDITY,
    source="As PEAK_FACTOR, SEWER_MIN_SLOPE and STORM_SEWER. The defaults are common ones, and no authority's: 0.6 m/s "
    "is 2 ft/s; the 100 gallons, 200 mm, 4.5 m/s and 1.5 L/s were not confirmed at a source.",
    examples=[
        Example(
            (*HAMILTON, None, HAMILTON_CRITERIA, "flow"), 0.0643, "a design sheet for Hamilton, Ontario", rel_tol=1e-3
        )
    ],
    vectorised=False,
)
def sanitary_sewer(
    call: Call, pipes: TableData, structures: TableData, tailwater: float | None, criteria: SettingValues
) -> dict[str, Any]:
    """A sanitary sewer's design sheet, a row for each pipe: its peak flow from people, areas and point flows, its size
    and inverts where they are blank, and its grade lines."""
    layout = read_layout(call, pipes, structures, tailwater, criteria)
    return tabulation.shown(sanitary_sheet(call, lambda _: call, layout, criteria), ROWS.outputs)


def sanitary_sheet(call: Call, check: Callable[[str], Call], layout: Layout, criteria: SettingValues) -> Sheet:
    notes, flows = Notes(layout, check), _flows(check(FLOWS), layout, criteria)
    low = flows["low_flow"].tolist()
    loads = list(map(Load, flows["flow"].tolist(), low))
    found = design(layout.system(), layout.sewers, layout.criteria, lambda pipe, _: loads[pipe])
    sheet, laid = tabulation.tabulate(call, layout, found, criteria, notes), found.laid
    stress = np.array([*map(_tractive_stress, laid, low)])
    slopes = [
        least_slope(pipe.bore, pipe.friction, flow, layout.criteria) for pipe, flow in zip(laid, low, strict=True)
    ]
    notes.flag(
        VELOCITY,
        stress < layout.criteria.min_shear * (1 - 2e-3),
        "tractive stress under the minimum",
        "make it steeper",
    )
    if callable(criteria["peak_factor"] or criteria["peaking"]) and criteria["max_peak_factor"] is None:
        uncapped = flows["peak_factor"] > max(USUAL_CAP, criteria["min_peak_factor"])
        notes.flag(FLOWS, uncapped, "peak factor over 5", "most authorities set a maximum")
    notes.flag(FLOWS, flows["flow"] == 0, "no flow", "give people or a flow above it")
    sheet.columns.update(flows, tractive_stress=stress, min_slope=np.array(slopes), note=notes.column())
    return sheet


def _flows(call: Call, layout: Layout, criteria: SettingValues) -> dict[str, Any]:
    table, top, each = layout.structures, list(layout.tree.start), criteria["flow_per_person"] or _USUAL_PER_PERSON
    refuse_row(table, (table["area_flow"] > 0) & (table["area"] == 0), "it has an area_flow, so give its area", VALUE)
    added = table["population"] + table["area"] * table["area_flow"] / each
    people, area, points = (np.array(layout.tree.totals(it.tolist())) for it in (added, table["area"], table["flow"]))
    factor = np.where(people > 0, _peak_factor(call, people, criteria), np.nan)
    sewage, infiltration = np.nan_to_num(factor) * people * each, criteria["infiltration"] * area
    assumed = people.any() and criteria["flow_per_person"] is None
    call.warn(assumed, "a flow per person of 100 US gallons (379 L) a day is assumed: give your own in the criteria")
    no_rate = area.any() and "infiltration" not in criteria.labels
    call.warn(no_rate, "no infiltration is added: give its rate in the criteria, or 0")
    call.warn(criteria["infiltration"] > 0 and not area.any(), "no infiltration is added, as no structure has an area")
    tabulation.warn_unused(call, layout, (added > 0) | (table["flow"] > 0))
    return {
        "population": np.where(added[top] > 0, added[top], np.nan),
        "area": np.where(table["area"][top] > 0, table["area"][top], np.nan),
        "total_population": people,
        "total_area": area,
        "peak_factor": factor,
        "average_sewage": people * each,
        "peak_sewage": sewage,
        "infiltration_flow": infiltration,
        "point_flow": points,
        "flow": sewage + infiltration + points,
        "low_flow": np.maximum(criteria["low_flow_share"] * (sewage + points), criteria["min_low_flow"]),
    }


def _peak_factor(call: Call, people: Array, criteria: SettingValues) -> Array:
    if not callable(peaking := criteria["peak_factor"] or criteria["peaking"]):
        return peaking
    least, most = criteria["min_peak_factor"], criteria["max_peak_factor"] or np.inf
    call.refuse(most < least, "the maximum peak factor is less than the minimum")
    return np.clip(peaking(people), least, most)


def _tractive_stress(pipe: Laid, flow: float) -> float:
    depth = pipe.bore.normal_depth(flow, pipe.slope, pipe.friction)
    return WATER_WEIGHT * float(pipe.bore.radius(depth)) * pipe.slope if flow and pipe.slope > 0 else np.nan
