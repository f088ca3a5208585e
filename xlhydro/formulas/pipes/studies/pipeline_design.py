"""A main that is checked or designed, with its transient and its bill of quantities."""

from dataclasses import replace
from typing import Any

import numpy as np

from xlhydro.cells import dimensions as dim
from xlhydro.cells.declaration import Example
from xlhydro.cells.names import Names
from xlhydro.cells.outputs import Output
from xlhydro.cells.parameters import Choice
from xlhydro.cells.settings import Settings, SettingValues
from xlhydro.cells.studies.declaration import Study
from xlhydro.cells.studies.findings import Findings
from xlhydro.cells.tables import TableData
from xlhydro.cells.values import VALUE
from xlhydro.formulas._declare import PIPES, formula
from xlhydro.formulas.pipes.arguments.pipe_tables import EACH_LAW, EACH_LAW_SOURCE, last_given
from xlhydro.formulas.pipes.mains import designing, laying, pipe_list, surging
from xlhydro.formulas.pipes.pipeline import Flag
from xlhydro.formulas.pipes.studies import main_transient
from xlhydro.formulas.pipes.studies.pipeline import SETTINGS, STUDY, SURVEY, checked_main, route_of, switch

OWN_PIPES = "Pipes sheet"
_SURVEY = SURVEY.but(
    help="PIPELINE_STUDY's survey, and any of tank_level and keep (yes or no: whether a design keeps the pipe named, "
    "from here on).",
    columns=(
        *SURVEY.columns,
        Choice("keep", "", Names("answer", {"yes": True, "no": False}), default=None, also=("keep_in_design",)),
        designing.TANK_LEVEL,
    ),
)
_SETTINGS = SETTINGS.but(columns=(switch("task", "Check mine", "Design it for me"), *SETTINGS.columns))
_DESIGN = Settings(
    "design",
    "Names and values for a design: the pipes to choose from, the minimum length, prices and others. HYDRO_HELP "
    "lists them.",
    (
        pipe_list.Family("choose_from", 'A family, like "PE100".', OWN_PIPES, default=OWN_PIPES),
        *designing.DESIGN_SETTINGS,
    ),
    default=None,
)
_SURGE = Settings(
    "surge",
    'Names and values: transient analysis ("On" or "Off"), and any duration and air vessel. HYDRO_HELP lists them.',
    (
        switch("transient_analysis", "Off", "On"),
        *(surging.DURATION, surging.AIR_VOLUME, surging.EXPONENT, surging.VESSEL_K, surging.WATCHED),
    ),
    default=None,
)
_ALONG = STUDY.curves["ground"]
_STUDY = Study(
    *STUDY.outputs,
    Output("break_pressure_tanks"),
    Output("stretches", help="Runs of one pipe."),
    Output("pipe_mass", dim.MASS, "If all are stock pipes.", also=("mass",)),
    Output("cost_of_pipes", help="If all are priced."),
    Output("cost_of_energy", help="Its present worth, in a pumped design."),
    Output("running_full", help="What the line needs in order to."),
    *(Output(f"transient_{it}_pressure", dim.PRESSURE, also=("pressure",)) for it in ("max", "min")),
    *(Output(f"station_of_{it}", dim.LENGTH, also=("station",)) for it in ("max", "min")),
    Output("column_separation"),
    *(Output(f"{it}_air_volume", dim.VOLUME, also=("air_volume",)) for it in ("max", "min")),
    Output("time_followed", dim.TIME),
    Output("time_step", dim.TIME),
    Output("wave_speed_adjustment", dim.PERCENT),
    checks=STUDY.checks[1:],
    tables={
        **STUDY.tables,
        "pipes": (
            Output("bore_used", dim.LENGTH, also=("diameter",)),
            Output("wall_used", dim.LENGTH, also=("wall",)),
            Output("rating_used", dim.PRESSURE, also=("pressure",)),
            Output("material_used"),
        ),
        "stretches": designing.STRETCHES,
        "bill": tuple(map(Output, ("item", "quantity", "unit", "rate", "amount"))),
    },
    curves={
        **STUDY.curves,
        **dict.fromkeys(("max head", "min head", "allowed head", "vapour head"), _ALONG),
        "head in time": (Output("time", dim.TIME), _ALONG[1]),
    },
    uses="PIPELINE_DESIGN PIPELINE_TRANSIENT PIPELINE_HGL PIPELINE_Q WAVE_SPEED SURGE_PRESSURE PUMP_POWER",
)


@formula(
    PIPES,
    _SURVEY,
    pipe_list.PRICED_PIPES,
    _SETTINGS,
    _DESIGN,
    _SURGE,
    result=_STUDY,
    equation=f"Residual head = source level + pump head - losses - delivery level; {EACH_LAW}",
    validity="Steady flow in a pipe that stays full, with pressures at its top. Only the fittings listed are counted. "
    "Unless the transient analysis is on, the surge is a screening estimate.",
    source=EACH_LAW_SOURCE,
    examples=[
        Example(
            (
                (("station", "ground"), (0, 97), (2000, 80)),
                (("name", "c_factor"), ("DN300 DI K9", 130)),
                (
                    *(("design flow", 0.1), ("source water level", 100), ("delivery water level", 85)),
                    *(("cover", 1), ("friction law", "Hazen-Williams"), ("max velocity", 2)),
                ),
                *(None, None, "results", "residual head"),
            ),
            3.2547,
            "closed form: 15 - 10.667 L (Q/C)^1.852 / D^4.871, in a bore of 305.6 mm",
            rel_tol=1e-3,
        )
    ],
)
def pipeline_design_study(
    found: Findings,
    survey: TableData,
    pipes: TableData,
    settings: SettingValues,
    design: SettingValues,
    surge: SettingValues,
) -> None:
    """A gravity or pumped main from its ground survey, checked in your pipes or designed, with its surge and a bill of
    quantities. It is the pipeline-profile template's calculation."""
    call, hazen = found.call, settings["friction_law"]
    route, pipes = route_of(found, survey, pipes, settings), pipe_list.completed(call, pipes)
    laying.vet_tanks(route, settings["supply"])
    call.refuse(
        settings["find"] and (settings["task"] or np.isfinite(route["tank_level"]).any()),
        'a design, or a line with tanks, needs its flow: set Find to "Head for the flow"',
        VALUE,
    )
    if settings["task"]:
        given = SettingValues(settings.values | design.values, settings.labels | design.labels)
        best = _designed(found, route, pipes, given, surge if surge["transient_analysis"] else None)
        checked = checked_main(found, survey, best.route, best.pipes, settings, best.pump_head)
        if best.price_of_head is not None:
            found.results["cost_of_energy"] = best.price_of_head * best.pump_head
    else:
        laid = pipe_list.with_friction(call, pipes, hazen, laying.pipe_at(route))
        checked = checked_main(found, survey, route, laid, settings, settings["pump_head"])
    main = checked.main
    main_transient.draw_limits(checked)
    if surge["transient_analysis"]:
        main_transient.run_transient(checked, surge)
    else:
        checked.screen_surge("switch on the transient analysis")
        found.results["column_separation"] = "not run"
    tanks = np.diff(main.section, prepend=0) > 0
    held_up = Flag(main.held_up & (settings["task"] or main.pumped), "full only if throttled")
    checked.report(pipes, Flag(tanks, "break-pressure tank"), held_up)
    (x, y, labels), station = found.curves["labels"], main.line.station
    found.draw("labels", np.append(x, station), np.append(y, main.tank_level), [*labels, *["Tank"] * len(station)])
    used = {"bore_used": "diameter", "wall_used": "wall", "rating_used": "pressure_rating", "material_used": "material"}
    found.tables["pipes"] = pipes.beside(**{name: pipes[column] for name, column in used.items()})
    found.tables["stretches"] = stretches = main.stretches(checked.eased)
    found.tables["bill"] = _bill(found, main, len(stretches["pipe"]), design["tank_price"])
    throttled = main.running_full(call)
    found.results["running_full"] = f"{throttled[:1].upper()}{throttled[1:]}." if throttled else ""


def _designed(
    found: Findings, route: TableData, pipes: TableData, given: SettingValues, transient: SettingValues | None
) -> designing.Designed:
    kept = np.array([bool(each) for each in route["keep"]])[
        last_given(np.array([it is not None for it in route["keep"]]))
    ]
    fixed, family = np.where(kept, laying.pipe_at(route), -1), given["choose_from"]
    choices = (
        pipes
        if family is None
        else pipe_list.listed([*family], pipes, **{it: given[it] for it in ("roughness", "c_factor")})
    )
    offered = np.arange(len(choices)) >= (0 if family is None else len(pipes))
    choices = pipe_list.with_friction(
        found.call, choices, given["friction_law"], np.union1d(np.flatnonzero(offered), fixed)
    )
    route, levels = (
        replace(route, columns=route.columns | {"fixed": fixed}),
        (given["source_water_level"], given["delivery_water_level"]),
    )
    return designing.designed(
        found.call, route, choices, offered, given["design_flow"], levels, given, given["supply"], transient
    )


def _bill(found: Findings, main: laying.Main, stretches: int, tank_price: float | None) -> dict[str, Any]:
    pipes, unit, results = main.pipes, found.call.unit("length"), found.results
    lengths = np.bincount(main.pipe, main.length, len(pipes))
    laid = sorted(np.flatnonzero(lengths).tolist(), key=lambda row: -pipes["diameter"][row])
    tanks = len(main.sections) - 1
    totals = {"pipe_mass": lengths[laid] @ pipes["mass"][laid], "cost_of_pipes": lengths[laid] @ pipes["price"][laid]}
    results |= {"break_pressure_tanks": tanks, "stretches": stretches}
    results |= {name: total for name, total in totals.items() if np.isfinite(total)}
    counted = (
        ("Changes of size or class", stretches - 1 - tanks, np.nan),
        ("Break-pressure tanks", tanks, np.nan if tank_price is None else tank_price),
        ("Air valves", results["air_valves"], np.nan),
        ("Washouts", results["washouts"], np.nan),
        ("Offtakes", np.count_nonzero(main.line.offtake), np.nan),
    )
    rows = [
        *(
            (f"Pipe, {pipes['name'][row]}", unit.from_si(lengths[row]), unit.label, unit.to_si(pipes["price"][row]))
            for row in laid
        ),
        *((item, count, "each", price) for item, count, price in counted if count),
    ]
    items, quantities, units, rates = zip(*rows, strict=True)
    amounts = np.multiply(quantities, rates)
    return {
        "item": [*items, "Total of the items that have a rate"],
        "quantity": [*quantities, None],
        "unit": [*units, ""],
        "rate": [*rates, None],
        "amount": [*amounts, np.nansum(amounts) if np.isfinite(amounts).any() else None],
    }
