"""A current-meter field sheet."""

import numpy as np

from xlhydro.cells.values import VALUE
from xlhydro.formulas._declare import DECLARED
from xlhydro.formulas.gauging.arguments.times import DURATION
from xlhydro.formulas.gauging.velocity_area import METHOD, STREAM, VERTICALS, current_meter_v, gauging_of
from xlhydro.formulas.kit import WEIRS, Array, Call, Example, Output, Parameter, Quantity, dim, formula
from xlhydro.formulas.table_kit import Findings, Settings, SettingValues, Study, TableData, at_row, consult, table_for

_TENTHS = (2, 6, 8)
_TURNS, _, _PITCH, _INTERCEPT = DECLARED["CURRENT_METER_V"].parameters
_VERTICALS = VERTICALS.but(
    help="A row for each vertical, both water's edges included, under a header: station, depth, and at 0.2, 0.6 or "
    "0.8 of the depth either a velocity (v_06) or turns and time (turns_06, time_06); any factor multiplies it.",
    columns=(
        *(
            each.but(also=(*each.also, f"v at 0.{each.name[-1]}")) if each.name.startswith("v_") else each
            for each in VERTICALS.columns
            if each.name != "velocity"
        ),
        *(
            item.but(name=f"{name}_0{n}", default=None, also=(f"{name} at 0.{n}",))
            for n in _TENTHS
            for name, item in (("turns", _TURNS), ("time", DURATION))
        ),
    ),
    least_rows=0,
)
_SETTINGS = Settings(
    "settings",
    "Names and values: any of site, stage at start, stage at end and method; and for turns, meter pitch and intercept.",
    (
        Parameter("site", "For the record only.", default=None),
        *(Quantity(f"stage_at_{end}", "", dim.LENGTH, default=None, also=("stage",)) for end in ("start", "end")),
        METHOD,
        _PITCH.but(name="meter_pitch", also=("pitch",)),
        _INTERCEPT.but(name="meter_intercept", default=None),
    ),
)
_STATION, _VELOCITY = Output("station", dim.LENGTH), Output("mean_velocity", dim.VELOCITY, also=("velocity",))
_FLOW, _AREA = Output("flow", dim.FLOW), Output("area", dim.AREA)
_STUDY = Study(
    _FLOW,
    Output("mean_stage", dim.LENGTH, also=("stage",)),
    Output("width", dim.LENGTH),
    _AREA,
    _VELOCITY,
    Output("max_panel_share", help="Of the whole flow."),
    checks=("Meter readings", "Verticals"),
    tables={"verticals": (_VELOCITY, _AREA, _FLOW, Output("share"))},
    curves={
        "velocity": (_STATION, _VELOCITY),
        **dict.fromkeys(("bed", "surface"), (_STATION, Output("depth", dim.LENGTH))),
    },
    uses="VELOCITY_AREA_Q CURRENT_METER_V",
)


@formula(
    WEIRS,
    _VERTICALS,
    _SETTINGS,
    result=_STUDY,
    equation="Q = Σ v d Δx, as in VELOCITY_AREA_Q; a velocity that is not typed is a N + b, from the turns and time",
    validity="As VELOCITY_AREA_Q.",
    source="USBR Water Measurement Manual, chapter 10.",
    examples=[Example((STREAM, (("method", "mid-section"),), "results", "flow"), 0.7575, "0.12 + 0.4375 + 0.2")],
)
def gauging_study(found: Findings, verticals: TableData, settings: SettingValues) -> None:
    """Stream flow from a current meter's field sheet of velocities or counts, with checks. It is the first sheet of
    the flow-gauging template."""
    found.call.refuse(
        len(verticals) < 3, "verticals needs at least three rows, from one water's edge to the other", VALUE
    )
    station, depth = verticals["station"], verticals["depth"]
    found.draw("bed", station, depth)
    found.draw("surface", station[[0, -1]], 0)
    read = {f"v_0{n}": _velocities(found.check("Meter readings"), verticals, n, settings) for n in _TENTHS}
    section = table_for(VERTICALS, verticals, station=station, depth=depth, factor=verticals["factor"], **read)
    gauging = gauging_of(found.check("Verticals"), section, settings["method"])
    found.results |= {name: getattr(gauging, name) for name in ("flow", "width", "area", "mean_velocity")}
    found.results |= {"max_panel_share": gauging.shares.max()} if gauging.flow else {}
    if stages := [it for it in (settings["stage_at_start"], settings["stage_at_end"]) if it is not None]:
        found.results["mean_stage"] = np.mean(stages)
    found.tables["verticals"] = verticals.beside(
        mean_velocity=gauging.velocities, area=gauging.panels.area, flow=gauging.panels.flow, share=gauging.shares
    )
    found.draw("velocity", station, gauging.velocities)


def _velocities(call: Call, verticals: TableData, tenths: int, settings: SettingValues) -> Array:
    velocities, turns, times = (verticals[f"{name}_0{tenths}"].copy() for name in ("v", "turns", "time"))
    for row in np.flatnonzero(~np.isnan(turns)).tolist():
        meter = {"pitch": settings["meter_pitch"], "intercept": settings["meter_intercept"]}
        with at_row(call, verticals, row):
            call.refuse(not np.isnan(velocities[row]), f"give a velocity or turns at 0.{tenths}, not both", VALUE)
            call.refuse(np.isnan(times[row]), f"the turns at 0.{tenths} have no time", VALUE)
            velocities[row] = consult(call, current_meter_v, revolutions=turns[row], time=times[row], **meter)
    return velocities
