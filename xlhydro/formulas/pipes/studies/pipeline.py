"""A gravity or pumped main from its ground survey, in the pipes that the user names."""

from dataclasses import replace

import numpy as np

from xlhydro.cells import dimensions as dim
from xlhydro.cells.declaration import Example
from xlhydro.cells.names import Names
from xlhydro.cells.outputs import Output
from xlhydro.cells.parameters import Choice, Parameter, Quantity
from xlhydro.cells.settings import Settings, SettingValues
from xlhydro.cells.studies.declaration import Study
from xlhydro.cells.studies.findings import Findings
from xlhydro.cells.tables import Table, TableData
from xlhydro.cells.values import VALUE
from xlhydro.formulas._declare import PIPES, formula
from xlhydro.formulas.pipes.arguments.pipe_tables import (
    EACH_LAW,
    EACH_LAW_SOURCE,
    FITTINGS,
    LABEL,
    LEVEL,
    OFFTAKE,
    STATION,
)
from xlhydro.formulas.pipes.arguments.pipes import MAX_VELOCITY, PIPE_LENGTH, WATER_TEMPERATURE
from xlhydro.formulas.pipes.arguments.pumps import PERCENT_EFFICIENCY, PUMP_FLOW
from xlhydro.formulas.pipes.mains import designing, laying, pipe_list
from xlhydro.formulas.pipes.pipeline import vet_flow
from xlhydro.formulas.pipes.studies.main_checks import PRESSURES, Checked, check_spacing, draw_route
from xlhydro.hydraulics.general import water
from xlhydro.hydraulics.pipes.mains import Pump

_COVER = Quantity("cover", "Depth to the top of the pipe; negative above ground.", dim.LENGTH, usual=(0, 100))

SURVEY = Table(
    "survey",
    "The route, with a header row: station and ground, and any of label, cover, top_of_pipe, pipe (one of pipes, "
    "from here on), fittings, offtake and length.",
    (
        LABEL,
        STATION,
        LEVEL.but(name="ground", also=("ground_level", "ground_elevation", "elevation", "level")),
        _COVER.but(help="Only where it differs from the setting.", default=None),
        LEVEL.but(name="top_of_pipe", help="Only where the level is fixed; it overrides cover.", default=None),
        Parameter("pipe", "It runs on until another is named.", default=None, also=("pipe_from_here",)),
        FITTINGS,
        OFFTAKE.but(also=("demand", "flow")),
        PIPE_LENGTH.but(help="To the next point, if longer than in plan.", default=None, also=("length_to_next",)),
    ),
    least_rows=0,
)


def switch(name: str, usual: str, other: str) -> Choice:
    return Choice(name, f'"{usual}" or "{other}".', Names(name, {usual: False, other: True}), default=usual)


SETTINGS = Settings(
    "settings",
    "Names and values: design flow, source and delivery water level, cover, and any others. HYDRO_HELP lists them.",
    (
        switch("supply", "Gravity", "Pump"),
        switch("find", "Head for the flow", "Flow from levels"),
        PUMP_FLOW.but(name="design_flow", help="Entering the line.", above=0, at_least=-np.inf, also=("flow",)),
        LEVEL.but(name="source_water_level"),
        LEVEL.but(name="delivery_water_level"),
        designing.ANY_PUMP_HEAD,
        PERCENT_EFFICIENCY.but(name="pump_efficiency", default=0.75),
        switch("friction_law", "Colebrook-White", "Hazen-Williams"),
        WATER_TEMPERATURE,
        _COVER,
        designing.MIN_HEAD,
        designing.MIN_VELOCITY,
        MAX_VELOCITY,
        designing.CLOSURE_TIME,
        designing.SURGE_ALLOWANCE,
        Quantity(
            "min_rise_for_a_valve",
            "How far a high point must stand out for an air valve, or a low point sink for a washout.",
            dim.LENGTH,
            at_least=0,
            default=0,
        ),
    ),
)


_STATION, _LEVEL = Output("station", dim.LENGTH), Output("level", dim.LENGTH)
_PRESSURE = Output("pressure", dim.PRESSURE)


def _pressure(name: str, about: str = "") -> Output:
    return Output(name, dim.PRESSURE, about, also=("pressure",))


STUDY = Study(
    Output("flow_entering", dim.FLOW, also=("flow",)),
    Output("total_head_loss", dim.LENGTH, "Friction and fittings."),
    Output("residual_head", dim.LENGTH, "To spare at the delivery."),
    Output("pump_head", dim.LENGTH, "If pumped."),
    Output("pump_shaft_power", dim.POWER, "If pumped.", also=("power",)),
    Output("pipe_length", dim.LENGTH),
    Output("min_pressure_head", dim.LENGTH),
    _pressure("max_working_pressure"),
    _pressure("max_static_pressure"),
    _pressure("max_pressure_with_surge"),
    Output("air_valves"),
    Output("washouts"),
    Output("min_diameter", dim.LENGTH, "A guide: one size for the design flow, with no fittings.", also=("diameter",)),
    checks=(
        *("Survey spacing", "Friction and fittings", "Available head", "Minimum pressure", "Pressure rating"),
        *("Surge peak", "Surge trough", "Velocity"),
    ),
    tables={
        "grade line": (
            *(_STATION, Output("point"), Output("top_of_pipe", dim.LENGTH), Output("pipe"), Output("flow", dim.FLOW)),
            Output("velocity", dim.VELOCITY),
            *(Output(name, dim.LENGTH) for name in ("egl", "hgl", "pressure_head")),
            *map(_pressure, PRESSURES),
            Output("note"),
        ),
        "schedule": (
            *(Output("pipe"), Output("length", dim.LENGTH), Output("roughness", dim.LENGTH), Output("c_factor")),
            *(Output("max_velocity", dim.VELOCITY), Output("wave_speed", dim.VELOCITY)),
            Output("friction_if_laid_alone", dim.LENGTH),
        ),
    },
    curves={
        **dict.fromkeys(("ground", "pipe", "hgl", "static line"), (_STATION, _LEVEL)),
        **dict.fromkeys(("air valves", "washouts", "labels"), (_STATION, _LEVEL)),
        **dict.fromkeys(PRESSURES, (_STATION, _PRESSURE)),
    },
    uses="PIPELINE_HGL PIPELINE_Q WAVE_SPEED SURGE_PRESSURE PUMP_POWER",
)


@formula(
    PIPES,
    SURVEY,
    pipe_list.PIPES,
    SETTINGS,
    result=STUDY,
    equation=f"Residual head = source level + pump head - losses - delivery level; {EACH_LAW}. Surge is the lesser "
    "of Joukowsky's and Michaud's for the distance to the open tank",
    validity="Steady flow in a pipe that stays full, with pressures at its top. Only the fittings listed are counted. "
    "The surge is a screening estimate, not a transient analysis.",
    source=f"{EACH_LAW_SOURCE} Joukowsky; Michaud.",
    examples=[
        Example(
            (
                (("station", "ground"), (0, 97), (2000, 80)),
                (("name", "diameter", "c_factor", "rating"), ("A", 0.3, 130, "10 bar")),
                (
                    *(("design flow", 0.1), ("source water level", 100), ("delivery water level", 85)),
                    *(("cover", 1), ("friction law", "Hazen-Williams"), ("max velocity", 2)),
                ),
                *("results", "residual head"),
            ),
            2.1474,
            "closed form: 15 - 10.667 L (Q/C)^1.852 / D^4.871",
            rel_tol=1e-3,
        )
    ],
)
def pipeline_study(found: Findings, survey: TableData, pipes: TableData, settings: SettingValues) -> None:
    """A gravity or pumped main from its ground survey: heads, pressures, surge, valves and pipe lengths, with checks.
    PIPELINE_DESIGN_STUDY adds stock pipes, a design and a transient."""
    route = route_of(found, survey, pipes, settings)
    pipes = pipe_list.with_friction(found.call, pipes, settings["friction_law"], laying.pipe_at(route))
    checked = checked_main(found, survey, route, pipes, settings, settings["pump_head"])
    checked.screen_surge()
    checked.report(pipes)


def route_of(found: Findings, survey: TableData, pipes: TableData, settings: SettingValues) -> TableData:
    found.call.refuse(
        len(survey) < 2, "survey needs at least two points, each with its station and ground level", VALUE
    )
    found.draw("ground", survey["station"], survey["ground"])
    by_cover = survey["ground"] - np.where(np.isnan(survey["cover"]), settings["cover"], survey["cover"])
    levels = np.where(np.isnan(survey["top_of_pipe"]), by_cover, survey["top_of_pipe"])
    draw_route(found, survey, levels, settings["min_rise_for_a_valve"])
    named = laying.pipes_named(survey, survey["pipe"], pipes)
    named[0] = max(named[0], 0)
    return replace(
        survey, columns={"tank_level": levels * np.nan, **survey.columns, "elevation": levels, "named": named}
    )


def checked_main(
    found: Findings,
    survey: TableData,
    route: TableData,
    pipes: TableData,
    settings: SettingValues,
    pump_head: float | None,
) -> Checked:
    friction = found.check("Friction and fittings")
    laid, temperature = laying.Laid(friction, route, pipes), settings["water_temperature"]
    pumped, source, delivery = settings["supply"], settings["source_water_level"], settings["delivery_water_level"]
    viscosity = water.kinematic_viscosity(temperature)
    if settings["find"]:
        flow = laid.line.flow(source + (settings.needed("pump_head") if pumped else 0) - delivery, viscosity)
    else:
        flow = settings["design_flow"]
    vet_flow(friction, laid.profile, laid.line, flow, viscosity)
    check_spacing(found.check("Survey spacing"), survey)
    pump = Pump(pump_head, settings["min_pressure_head"]) if pumped else None
    main = laying.Main(laid, flow, (source, delivery), temperature, pump)
    return Checked(found, settings, main)
