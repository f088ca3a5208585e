"""The detention-pond template: one hydrograph, or the modified rational method over several storms."""

from typing import Any, NamedTuple

import numpy as np

from xlhydro.cells import dimensions as dim
from xlhydro.cells.declaration import Example
from xlhydro.cells.names import Names
from xlhydro.cells.outputs import Output, column
from xlhydro.cells.parameters import Choice, Quantity
from xlhydro.cells.settings import Settings, SettingValues
from xlhydro.cells.studies.declaration import Study
from xlhydro.cells.studies.findings import Findings
from xlhydro.cells.tables import TableData
from xlhydro.formulas._declare import SEWERS, formula
from xlhydro.formulas.general.arguments.switches import SWITCH
from xlhydro.formulas.hydrology.arguments.catchment import AREA, CONCENTRATION, HEC_22, RUNOFF_COEFF, warn_area
from xlhydro.formulas.hydrology.arguments.idf import IDF, IDF_COEFFICIENTS, idf_of_study
from xlhydro.formulas.hydrology.arguments.outlets import OUTLETS, TAILWATER, Outlets, read_outlets
from xlhydro.formulas.hydrology.arguments.pond import INFLOW, INITIAL_STAGE, POND, first_stage, read_inflow, read_pond
from xlhydro.formulas.hydrology.ponds import LINEAR_POND, PEAKS, ROUTED, peaks_of, routed_through
from xlhydro.formulas.hydrology.rain import intensity_of
from xlhydro.formulas.pipes.arguments.pipe_tables import LEVEL
from xlhydro.hydraulics.hydrology.pond_outlets import KINDS, SPILLWAY
from xlhydro.hydraulics.hydrology.rain import modified_rational
from xlhydro.hydraulics.hydrology.routing import Pond, Routed, route
from xlhydro.hydraulics.numerics.arrays import Array

_DURATIONS = 60.0 * np.array([10, 15, 20, 25, 30, 40, 50, 60, 75, 90, 120, 150, 180, 240, 360, 480, 720, 1080, 1440])
_ROUND_STEPS = 60.0 * np.array([0.25, 0.5, 1, 2, 5, 10, 15, 20, 30, 60, 120, 180, 360, 720, 1440])
_MOST_ROUTED_ROWS, _MOST_RATED_ROWS = 60, 30
# A pond has drained when the water is this near [m] to the level that it drains to; it nears that ever more slowly.
# It is followed for ten days at most.
_DRAINED, _LONGEST_DRAIN = 0.025, 864_000.0

_SETTINGS = Settings(
    "settings",
    "Names and values: inflow from; for the modified rational method the catchment; and the limits on outflow, "
    "freeboard and time to drain. HYDRO_HELP lists them.",
    (
        Choice(
            "inflow_from",
            '"hydrograph" or "modified rational".',
            Names("inflow", {"modified rational": True, "hydrograph": False}),
            default="hydrograph",
        ),
        AREA.but(name="catchment_area", above=0, at_least=-np.inf, also=("catchment",)),
        RUNOFF_COEFF.but(name="runoff_coefficient", also=()),
        CONCENTRATION,
        *IDF_COEFFICIENTS,
        INITIAL_STAGE,
        TAILWATER.but(name="tailwater_level"),
        Quantity("allowable_outflow", "", dim.FLOW, at_least=0, usual=(0, 5000), also=("flow",)),
        LEVEL.but(name="top_of_bank", help="Left out: the pond's highest stage.", default=None, also=("stage",)),
        SWITCH.but(name="spillway_may_flow", help="yes for a check flood.", default="no"),
        Quantity("required_freeboard", "", dim.LENGTH, at_least=0, usual=(0, 3), default=0),
        Quantity(
            "max_drain_time",
            "From the peak. Left out: no limit.",
            dim.TIME,
            above=0,
            usual=(3600, 1e6),
            default=None,
            also=("drain_time",),
        ),
    ),
)
_TIME, _STAGE, _FLOW = Output("time", dim.TIME), Output("stage", dim.LENGTH), Output("flow", dim.FLOW)
_STORM = (
    column("storm_duration", dim.TIME, "That fills the pond most.", "time"),
    column("inflow_volume", dim.VOLUME, "", "volume"),
)
_STUDY = Study(
    *PEAKS,
    *_STORM,
    Output("available_freeboard", dim.LENGTH),
    Output("drain_time", dim.TIME, "From the peak, until 25 mm (1 in) is left of the water that can drain."),
    checks=("Inflow", "Outflow", "Freeboard", "Spillway", "Drain time"),
    tables={
        "storms": (_STORM[0], column("intensity", dim.VELOCITY), _STORM[1], *PEAKS, column("note")),
        "routing": ROUTED,
        "rating": (
            *ROUTED[2:],
            column("area", dim.AREA),
            *(column(f"{kind}_flow", dim.FLOW, "", "flow") for kind in KINDS),
            column("level_in_riser", dim.LENGTH, "", "stage"),
            column("note"),
        ),
    },
    curves={
        **dict.fromkeys(("inflow", "outflow", "allowable"), (_TIME, _FLOW)),
        **dict.fromkeys(("stage", "top of bank"), (_TIME, _STAGE)),
        **dict.fromkeys(("rating", "peak outflow"), (_FLOW, _STAGE)),
        **dict.fromkeys(("storage", "peak storage"), (Output("storage", dim.VOLUME, also=("volume",)), _STAGE)),
    },
    uses="POND_ROUTE POND_OUTLET_Q MODIFIED_RATIONAL",
)


class _Storm(NamedTuple):
    routed: Routed
    duration: float = np.nan
    intensity: float = np.nan


@formula(
    SEWERS,
    POND.but(least_rows=0),
    OUTLETS.but(least_rows=0, default=None),
    INFLOW.but(least_rows=0, default=None),
    IDF.but(least_rows=0, default=None),
    _SETTINGS,
    result=_STUDY,
    equation="Each storm is routed as in POND_ROUTE, and the one that fills the pond most is shown",
    validity="As POND_ROUTE. Storms last from the time of concentration to the end of the IDF table, or 24 hours.",
    source=f"{HEC_22}, chapter 10.",
    examples=[
        Example(
            (LINEAR_POND[1], None, LINEAR_POND[0], None, (("allowable outflow", 0.3),), "results", "peak outflow"),
            0.23836,
            "closed form: it rises for 24 s more as the inflow falls",
        )
    ],
)
def pond_study(
    found: Findings,
    pond: TableData,
    outlets: TableData | None,
    inflow: TableData | None,
    idf: Any,
    settings: SettingValues,
) -> None:
    """A detention pond's peak outflow, stage and storage, for a hydrograph or the worst of several storms, with its
    rating and checks. It is the detention-pond template."""
    call, parts = found.call, read_outlets(found.call, outlets) if outlets else None
    basin = read_pond(call, pond, parts, settings["tailwater_level"])
    found.draw("rating", basin.outflows, basin.stages)
    found.draw("storage", basin.storages, basin.stages)
    start = first_stage(call, basin, settings["initial_stage"])
    if settings["inflow_from"]:
        storms = _rational_storms(found, basin, start, idf, settings)
    else:
        call.refuse(not inflow, "there is no inflow: fill in the hydrograph, or choose the modified rational method")
        assert inflow is not None
        storms = [_Storm(routed_through(found.check("Inflow"), basin, *read_inflow(call, inflow), start))]
    worst = max(storms, key=lambda storm: storm.routed.stage.max())
    rows = [_row(storm) | {"note": "fills the pond most" * (storm is worst and len(storms) > 1)} for storm in storms]
    found.tables["storms"] = {name: [row[name] for row in rows] for name in rows[0]}
    found.results |= {name: it for name, it in _row(worst).items() if name != "intensity" and np.isfinite(it)}
    found.tables["rating"] = _rating(pond, basin, parts, settings["tailwater_level"], found.results["peak_stage"])
    routed = _drained(worst.routed, basin)
    _check(found, basin, parts, routed, settings)
    _show(found, routed, worst.routed.time[-1], settings)


def _row(storm: _Storm) -> dict[str, Any]:
    own = {"storm_duration": storm.duration, "intensity": storm.intensity}
    return own | {"inflow_volume": storm.routed.inflow_volume[-1]} | peaks_of(storm.routed)


def _rational_storms(found: Findings, basin: Pond, start: float, table: Any, settings: SettingValues) -> list[_Storm]:
    call, idf = found.check("Inflow"), idf_of_study(found.call, table, settings)
    area, concentration = settings["catchment_area"], settings["time_of_concentration"]
    warn_area(call, area)
    longer = np.unique(np.minimum(_DURATIONS, idf.longest))
    storms = []
    for duration in (concentration, *longer[longer > 1.05 * concentration]):
        intensity = intensity_of(call, idf, duration)
        hydrograph = modified_rational(settings["runoff_coefficient"] * area * intensity, concentration, duration)
        storms.append(_Storm(routed_through(call, basin, *hydrograph, start), duration, intensity))
    stages = [storm.routed.stage.max() for storm in storms]
    call.warn(
        stages[-1] == max(stages) > start,
        "the longest storm, of {minutes} min, fills the pond most, so a longer may be worse: extend the IDF table",
        minutes=storms[-1].duration / 60,
    )
    return storms


def _drained(storm: Routed, basin: Pond) -> Routed:
    """With the days after it."""
    after = route(
        storm.time[-1] + np.r_[0, np.geomspace(1, _LONGEST_DRAIN, 600)], np.zeros(601), basin, storm.stage[-1]
    )
    return Routed(*(np.r_[during, later[1:]] for during, later in zip(storm, after, strict=True)))


def _check(found: Findings, basin: Pond, parts: Outlets | None, routed: Routed, settings: SettingValues) -> None:
    results, peak = found.results, found.results["peak_stage"]
    with found.attempt("Outflow") as call:
        over = results["peak_outflow"] > settings["allowable_outflow"] * (1 + 1e-6)
        call.warn(over, "the peak is more than is allowed: enlarge the pond, or make the outlet smaller")
    bank = basin.stages[-1] if settings["top_of_bank"] is None else settings["top_of_bank"]
    results["available_freeboard"] = bank - peak
    with found.attempt("Freeboard") as call:
        call.warn(bank - peak < settings["required_freeboard"], "too little: raise the bank, or enlarge the pond")
    crests = [each.level for each in (parts.openings if parts else ()) if each.kind == SPILLWAY]
    if crests and not settings["spillway_may_flow"]:
        found.check("Spillway").warn(peak > min(crests), "it flows in this storm: raise it, or enlarge the pond")
    else:
        found.skip("Spillway")
    drain_time = _drain_time(routed, basin)
    results["drain_time"] = drain_time if drain_time < np.inf else "over 10 days"
    if settings["max_drain_time"] is None:
        found.skip("Drain time")
    else:
        slow = drain_time > settings["max_drain_time"]
        found.check("Drain time").warn(slow, "too long: enlarge the lowest outlet")


def _drain_time(routed: Routed, basin: Pond) -> float:
    peak, drained = routed.stage.argmax(), basin.pool_stage + _DRAINED
    times, stages = routed.time[peak:] - routed.time[peak], routed.stage[peak:]
    if not (low := stages <= drained).any():
        return np.inf
    last = [low.argmax(), max(low.argmax() - 1, 0)]
    return float(np.interp(drained, stages[last], times[last]))


def _show(found: Findings, routed: Routed, storm_ends: float, settings: SettingValues) -> None:
    """For as long again as the storm, and longer while the outflow is over a third of its peak."""
    results, start = found.results, routed.time[0]
    high = routed.time[routed.outflow >= results["peak_outflow"] / 3].max()
    span = min(max(high - start, 1.2 * (storm_ends - start)), 4 * (storm_ends - start))
    step = next((it for it in _ROUND_STEPS if span / it < _MOST_ROUTED_ROWS - 1), span / (_MOST_ROUTED_ROWS - 1.5))
    times = start + step * np.arange(np.ceil(span / step) + 1)
    found.tables["routing"] = routed.at(times)._asdict()
    shown = routed.time <= times[-1]
    for name in ("inflow", "outflow", "stage"):
        found.draw(name, routed.time[shown], getattr(routed, name)[shown])
    found.draw("allowable", times[[0, -1]], settings.get("allowable_outflow"))
    found.draw("top of bank", times[[0, -1]], results["peak_stage"] + results["available_freeboard"])
    found.draw("peak outflow", results["peak_outflow"], results["peak_stage"])
    found.draw("peak storage", results["peak_storage"], results["peak_stage"])


def _rating(
    table: TableData, basin: Pond, parts: Outlets | None, tailwater: float | None, peak: float
) -> dict[str, Any]:
    """At the pond's own stages, each outlet's level and the peak."""
    order = np.argsort(table["stage"])
    own = table["stage"][order]
    levels = [it.level for it in (parts.openings if parts else ())][: _MOST_RATED_ROWS // 2]
    marks = [peak, *(it for it in levels if own[0] < it < own[-1])]
    some = own[np.linspace(0, len(own) - 1, _MOST_RATED_ROWS - len(marks)).round().astype(int)]
    stages = np.unique(np.round(np.r_[some, marks], 9))
    columns: dict[str, Any] = {
        "stage": stages,
        "area": np.interp(stages, own, table["area"][order]),
        "storage": np.interp(stages, basin.stages, basin.storages),
        "outflow": np.interp(stages, basin.stages, basin.outflows),
    }
    notes: list[Array] = [np.where(abs(stages - peak) < 1e-8, "peak stage", "")]
    if parts:
        out = parts.outflow(stages, tailwater)
        columns |= {f"{it.kind}_flow": out.by_kind[it.kind] for it in parts.openings} | {
            "level_in_riser": out.riser_level
        }
        notes.append(np.where(out.total - out.by_kind[SPILLWAY] < 0.8 * out.unchecked, "the barrel controls", ""))
    return columns | {"note": ["; ".join(filter(None, row)) for row in zip(*notes, strict=True)]}
