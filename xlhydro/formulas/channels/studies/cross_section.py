"""Uniform flow in a surveyed cross-section, with its rating."""

from contextlib import suppress

import numpy as np

from xlhydro.cells.tables import BadCell
from xlhydro.cells.values import VALUE, Refusal
from xlhydro.formulas.channels.arguments.surveyed import POINTS, banks_text, panel_marks, surveyed_section
from xlhydro.formulas.channels.cross_sections import RATING_ROWS, xsection_stage, xsection_table
from xlhydro.formulas.channels.studies.channel_inputs import FLOW, LINING, SLOPE
from xlhydro.formulas.kit import CHANNELS, Array, Example, Output, dim, formula
from xlhydro.formulas.table_kit import Findings, Settings, SettingValues, Study, TableData, consult, table_for
from xlhydro.hydraulics.channels.surveyed_flow import surveyed_flow

_SETTINGS = Settings(
    "settings",
    "Names and values: flow, bed slope, and a surface or n for the points before the first that has its own.",
    (FLOW, SLOPE, LINING.but(name="surface")),
)
_LEVEL = Output("level", dim.LENGTH, also=("elevation",))
_STUDY = Study(
    Output("water_level", dim.LENGTH, also=("stage", "elevation")),
    Output("max_depth", dim.LENGTH, also=("depth",)),
    Output("flow_area", dim.AREA, also=("area",)),
    *(Output(name, dim.LENGTH) for name in ("wetted_perimeter", "top_width")),
    Output("mean_velocity", dim.VELOCITY, also=("velocity",)),
    Output("divided_at_banks", help="The stations of the banks that were found under the water.", on_request=True),
    checks=("Water level",),
    tables={"rating": RATING_ROWS.outputs},
    curves={
        **dict.fromkeys(("ground", "water surface", "panels"), (Output("station", dim.LENGTH), _LEVEL)),
        **dict.fromkeys(("rating", "this flow"), (Output("flow", dim.FLOW), _LEVEL)),
    },
    uses="XSECTION_STAGE XSECTION_TABLE",
)
# The columns of the rating that depend on neither n nor the panels.
_GEOMETRY = ("stage", "depth", "area", "wetted_perimeter", "top_width", "hydraulic_radius")
_CANAL = (("station", "elevation"), (0, 102), (4, 100), (8, 100), (12, 102))
_EXAMPLE = (_CANAL, (("flow", 10), ("bed slope", 0.0004), ("surface", 0.014)), "results", "max depth")


@formula(
    CHANNELS,
    POINTS.but(least_rows=0, by_row=True),
    _SETTINGS,
    result=_STUDY,
    equation="Q = √S Σ A R^(2/3) / n over the panels, solved for the water level",
    validity="As XSECTION_STAGE.",
    source="The divided-channel method.",
    examples=[Example(_EXAMPLE, 1.22513855512, "textbook trapezoid, entered as points")],
)
def xsection_study(found: Findings, points: TableData, settings: SettingValues) -> None:
    """The water level of a flow in a surveyed section, with its rating and checks. It is the Survey sheet of the
    channel-design template."""
    found.call.refuse(len(points) < 2, "points needs at least two rows, each with its station and level", VALUE)
    station, ground = points["station"], points["elevation"]
    found.draw("ground", station, ground)
    bad_columns = {name for _, name in points.faults}
    if bad_columns - {"n", "panel"}:
        raise BadCell(found.bad_cells[0].why)
    marked = panel_marks(found.quiet, points)
    if "panel" not in bad_columns:
        _draw_panels(found, points, marked)
    if bad_columns:
        # Any slope and n give the same geometry.
        bare = table_for(POINTS, points, station=station, elevation=ground)
        rating = consult(found.quiet, xsection_table, points=bare, slope=0.001, n=0.03)
        found.tables["rating"] = {name: rating[name] for name in _GEOMETRY}
        return
    reach = {"points": points, "slope": settings["bed_slope"]}
    reach["n"] = settings["surface"] if np.isnan(points["n"][0]) else None
    # Level ground has no rating, but may still carry the flow between its ends.
    with suppress(Refusal):
        found.tables["rating"] = rating = consult(found.quiet, xsection_table, **reach)
        found.draw("rating", rating["flow"], rating["stage"])
    stage = consult(found.check("Water level"), xsection_stage, flow=settings["flow"], **reach)
    section = surveyed_section(found.quiet, points, reach["n"])
    water = surveyed_flow(stage, reach["slope"], section)
    found.results |= {"water_level": stage, "max_depth": water.depth, "mean_velocity": water.velocity}
    found.results |= {"flow_area": water.area, "wetted_perimeter": water.wetted_perimeter, "top_width": water.top_width}
    found.results["divided_at_banks"] = banks_text(found.call, stage, section) or "none added"
    _draw_panels(found, points, marked | np.isin(np.arange(len(points)), section.dividing_banks(stage)))
    found.draw("water surface", station[[0, -1]], stage)
    found.draw("this flow", [0, settings["flow"], settings["flow"]], [stage, stage, ground.min()])


def _draw_panels(found: Findings, points: TableData, marked: Array) -> None:
    """One line, which runs above the section and drops to the ground at each mark."""
    station, ground, top = points["station"][marked], points["elevation"][marked], points["elevation"].max()
    found.draw("panels", np.repeat(station, 3), [y for level in ground for y in (top, level, top)])
