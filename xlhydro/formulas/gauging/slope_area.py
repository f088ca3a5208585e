"""A flood's peak flow from the marks that it left."""

import numpy as np

from xlhydro.cells import dimensions as dim
from xlhydro.cells.call import Call
from xlhydro.cells.declaration import Example
from xlhydro.cells.outputs import Output
from xlhydro.cells.parameters import Quantity
from xlhydro.cells.tables import Table, TableData
from xlhydro.cells.values import NUM, VALUE, Refusal
from xlhydro.formulas._declare import WEIRS, formula
from xlhydro.formulas.channels.arguments.prismatic import DEPTH, SHAPE, WIDTH
from xlhydro.formulas.general.arguments.materials import MANNING_N
from xlhydro.hydraulics.channels.uniform_flow import froude_number, section_factor
from xlhydro.hydraulics.data.constants import FOOT, GRAVITY
from xlhydro.hydraulics.gauging import field
from xlhydro.hydraulics.numerics.arrays import Array

_LEAST_FALL = 0.5 * FOOT

_SECTIONS = Table(
    "sections",
    "A row for each cross-section, upstream first, under a header: station, water_level, and either depth, width and "
    "shape, or area with wetted_perimeter or conveyance. Optional: n, energy_coefficient.",
    (
        Quantity("station", "", dim.LENGTH, also=("distance", "chainage")),
        Quantity("water_level", "", dim.LENGTH, also=("stage", "level", "elevation")),
        DEPTH.but(default=None, above=0),
        WIDTH.but(default=None),
        SHAPE.but(also=("side_slope",)),
        Quantity("area", "", dim.AREA, above=0, default=None),
        Quantity("wetted_perimeter", "", dim.LENGTH, above=0, default=None, also=("perimeter",)),
        Quantity("conveyance", "", dim.FLOW, above=0, default=None),
        MANNING_N.but(default=None),
        Quantity("energy_coefficient", "", at_least=1 - 1e-9, usual=(0.99, 4), default=1, also=("alpha",)),
    ),
    least_rows=2,
)


@formula(
    WEIRS,
    _SECTIONS,
    MANNING_N.but(help="Manning's n, or a surface's name, for the sections that have none of their own.", default=None),
    result=Output("flow", dim.FLOW),
    equation="fall = Σ [Q² L / (K1 K2) + (1 − k) (α2 V2² − α1 V1²) / 2g], with K = A R^(2/3) / n; k is 0 where the "
    "flow speeds up and 0.5 where it slows",
    validity="A straight reach, uniform or narrowing, with clear marks and a fall of 0.15 m (0.5 ft) or more. The "
    "flow is only as good as n.",
    source="The USGS slope-area method (Dalrymple and Benson, 1967); its k and least fall are second-hand.",
    examples=[
        Example(
            ((("station", "water_level", "depth", "width"), (0, 12.2, 3, 10), (300, 12, 2.9, 10)), 0.025),
            45.05541,
            "the energy equation solved by trial",
        ),
        Example(
            ((("station", "water_level", "area", "wetted_perimeter"), (0, 5.4, 16, 16), (400, 5, 16, 16)), 0.04),
            12.649111,
            "uniform flow: 16 × √0.001 / 0.04",
        ),
    ],
    vectorised=False,
)
def slope_area_q(call: Call, sections: TableData, n: float | None) -> float:
    """A flood's peak flow from its high-water marks at two or more cross-sections of a reach."""
    steps, falls = np.diff(sections["station"]), -np.diff(sections["water_level"])
    for index in np.flatnonzero(steps * steps[0] <= 0)[:1]:
        raise Refusal(NUM, f"{sections.where(index + 1)}: the station does not move on; list the sections in order")
    fall = falls.sum()
    call.refuse(fall < 0, "the water level rises from the first section to the last; list them upstream first")
    areas, conveyances, froudes = np.transpose([_section(sections, index, n) for index in range(len(sections))])
    alphas = sections["energy_coefficient"]
    resistances = field.slope_area_resistance(abs(steps), conveyances, areas, alphas)
    call.refuse(
        resistances.sum() <= 0,
        "the reach widens so much that slowing would raise the water more than friction lowers it; choose a longer "
        "or more even reach",
    )
    flow = np.sqrt(fall / resistances.sum())
    call.step("conveyance", conveyances, dim.FLOW)
    call.step("velocity", flow / areas, dim.VELOCITY)
    call.step("fall", fall, dim.LENGTH)
    call.warn(
        fall < _LEAST_FALL * (1 - 1e-9),
        "the fall, {fall}, is under {least}, so errors in the marks matter; use a longer reach",
        fall=(fall, "water_level"),
        least=(_LEAST_FALL, "water_level"),
    )
    velocity_heads = alphas * (flow / areas) ** 2 / (2 * GRAVITY)
    call.warn(
        -np.diff(velocity_heads).min() > 0.1 * fall,
        "the reach widens, so the flow depends on an uncertain allowance for eddies",
    )
    call.warn(np.any(flow * froudes > 1), "the flow would be supercritical at a section; check n and the marks")
    if len(falls) > 1 and flow > 0:
        own = np.sqrt(np.maximum(falls / resistances, 0))
        call.step("flow_by_each_reach", own, dim.FLOW)
        call.warn(
            np.any(abs(own / flow - 1) > 0.25), "one reach alone gives a flow over 25% different; check its marks"
        )
    return flow


def _section(sections: TableData, index: int, n: float | None) -> tuple[Array, Array, Array]:
    """A row's area, conveyance, and Froude number for a unit flow where its shape is known."""
    row = {name: column[index] for name, column in sections.columns.items()}
    where, area, conveyance, froude = sections.where(index), row["area"], row["conveyance"], np.nan
    if not np.isnan(area + conveyance):
        return area, conveyance, froude
    factor = area * (area / row["wetted_perimeter"]) ** (2 / 3)
    if np.isnan(factor):
        if np.isnan(row["depth"] + row["width"]):
            raise Refusal(VALUE, f"{where} needs depth and width, or area with wetted_perimeter or conveyance")
        section, depth = row["shape"].section(row["width"]), row["depth"]
        area, factor, froude = section.area(depth), section_factor(depth, section), froude_number(1.0, depth, section)
        if depth >= section.height or not area > 0 or (row["shape"].kind == "triangle" and row["width"] > 0):
            raise Refusal(NUM, f"{where}: its width and shape make no open channel of that depth")
    roughness = n if np.isnan(row["n"]) else row["n"]
    if roughness is None:
        raise Refusal(VALUE, f"n is missing for {where}; give the argument n, or a column headed n")
    return area, factor / roughness, froude
