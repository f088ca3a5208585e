"""Uniform flow in a surveyed cross-section."""

from collections.abc import Sequence

import numpy as np

from xlhydro.cells import dimensions as dim
from xlhydro.cells.call import Call
from xlhydro.cells.declaration import Example
from xlhydro.cells.outputs import Output, Rows
from xlhydro.cells.tables import Series, TableData
from xlhydro.cells.values import VALUE, Cell, Refusal
from xlhydro.formulas._declare import CHANNELS, formula
from xlhydro.formulas.channels.arguments import surveyed
from xlhydro.formulas.channels.arguments.prismatic import BED_SLOPE, CHANNEL_FLOW
from xlhydro.formulas.channels.arguments.surveyed import POINTS, SECTION_N, STAGE, surveyed_section
from xlhydro.formulas.channels.manning import MANNING_VALIDITY, vet_slope, vet_speed
from xlhydro.formulas.pipes.arguments.pipes import FLOW_RESULT
from xlhydro.hydraulics.channels.surveyed import SurveyedSection, Wetted
from xlhydro.hydraulics.data.constants import GRAVITY
from xlhydro.hydraulics.numerics.arrays import Array, choose

_EQUATION = "Q = K √S, where K is the sum over the panels of A R^(2/3) / n"
_VALIDITY = (
    f"{MANNING_VALIDITY} All water below the stage flows, on both sides of an island. Above an end of the survey it is "
    "held by a frictionless wall, and HYDRO_WHY says so."
)
_SOURCE = (
    "The divided-channel method: a panel starts where one is marked, where n changes, and at the top of each bank "
    "with a flood plain behind it. The lines between panels are not wetted perimeter. The rule that finds the banks "
    "is xlhydro's own, and HYDRO_STEPS and XSECTION_TABLE give their stations."
)
_TABLE_STEPS = 20

_RIVER_STATIONS = (0, 3, 5, 10, 15, 20, 27, 29, 30, 39, 40, 45)
_RIVER_LEVELS = (10.2, 10, 8.9, 9, 3, 5.5, 5.4, 9, 8.05, 8, 10, 10.1)
_RIVER: list[Sequence[Cell]] = [("station", "elevation"), *zip(_RIVER_STATIONS, _RIVER_LEVELS, strict=True)]
_CANAL: list[list[Cell]] = [["station", "elevation"], [0, 102], [4, 100], [8, 100], [12, 102]]


def _section(call: Call, points: TableData, n: Array | None) -> tuple[SurveyedSection, Array]:
    """One section for the whole call, and the factor on its conveyance that suits it to each n of a range."""
    if n is None:
        return surveyed_section(call, points, None), 1.0
    first = np.ravel(n)[0]
    own = ~np.isnan(points["n"])
    if own.any() and not own[0] and np.ptp(n) > 0:
        raise Refusal(VALUE, "n must be one value here, because it serves only some of the points")
    return surveyed_section(call, points, first), 1.0 if own.any() else first / n


def _vet(call: Call, stage: Array, slope: Array, flow: Array, wetted: Wetted, section: SurveyedSection) -> None:
    vet_speed(call, flow / wetted.area)
    surveyed.vet_stage(call, stage, wetted, section)
    vet_slope(call, slope)
    call.step("area", wetted.area, dim.AREA)
    call.step("wetted_perimeter", wetted.wetted_perimeter, dim.LENGTH)
    if call.checking:
        stages = np.ravel(stage)
        banks = np.array([surveyed.banks_text(call, each, section) or "none added" for each in stages])
        call.step("panels", np.reshape([section.panel_count(each) for each in stages], np.shape(stage))[()])
        call.step("divided_at_banks", banks.reshape(np.shape(stage))[()])


@formula(
    CHANNELS,
    STAGE,
    POINTS,
    BED_SLOPE,
    SECTION_N,
    result=FLOW_RESULT,
    equation=_EQUATION,
    validity=_VALIDITY,
    source=_SOURCE,
    examples=[
        Example((101.22513855512, _CANAL, 0.0004, 0.014), 10, "textbook trapezoid, entered as points"),
        Example((8, _RIVER, 0.0001, 0.013, "US"), 94.966, "InfoWorks ICM", rel_tol=1e-3),
    ],
)
def xsection_q(call: Call, stage: Array, points: TableData, slope: Array, n: Array | None) -> Array:
    """Uniform flow in a surveyed river or channel section at a water level, by Manning, summed over its panels."""
    section, scale = _section(call, points, n)
    wetted = section.wetted(stage)
    call.warn(
        stage < section.bed,
        "stage {stage} is below the lowest point, {bed}, so the section is dry; stage is a level, not a depth",
        bed=surveyed.level_text(call, section.bed),
    )
    flow = scale * wetted.conveyance * np.sqrt(slope)
    _vet(call, stage, slope, flow, wetted, section)
    call.step("conveyance", scale * wetted.conveyance, dim.FLOW)
    return flow


@formula(
    CHANNELS,
    CHANNEL_FLOW,
    POINTS,
    BED_SLOPE,
    SECTION_N,
    result=Output("stage", dim.LENGTH, also=STAGE.also),
    equation=f"{_EQUATION}, solved for the stage",
    validity=_VALIDITY,
    source=_SOURCE,
    examples=[
        Example((10, _CANAL, 0.0004, 0.014), 101.22513855512, "textbook trapezoid, entered as points", rel_tol=1e-9),
        Example((94.96, _RIVER, 0.0001, 0.013, "US"), 8, "InfoWorks ICM, reversed"),
    ],
)
def xsection_stage(call: Call, flow: Array, points: TableData, slope: Array, n: Array | None) -> Array:
    """Water level of a uniform flow in a surveyed section."""
    section, scale = _section(call, points, n)
    call.step("conveyance", conveyance := flow / np.sqrt(slope), dim.FLOW)
    stage = section.stage(conveyance / scale)
    if call.checking:
        _vet(call, stage, slope, flow, section.wetted(stage), section)
    return stage


def _column(name: str, dimension: dim.Dimension = dim.NUMBER, about: str = "", *also: str) -> Output:
    return Output(name, dimension, about, also=also, may_be_blank=True)


RATING_ROWS = Rows(
    _column("stage", dim.LENGTH, "Water level.", *STAGE.also),
    _column("depth", dim.LENGTH, "Above the lowest point."),
    _column("area", dim.AREA),
    _column("wetted_perimeter", dim.LENGTH),
    _column("top_width", dim.LENGTH, "Width of water, without islands.", "width"),
    _column("hydraulic_radius", dim.LENGTH, "Of the section as a whole."),
    _column("conveyance", dim.FLOW, "The flow on a slope of 1.", "flow"),
    _column("flow", dim.FLOW),
    _column("velocity", dim.VELOCITY, "Mean velocity."),
    _column("froude", dim.NUMBER, "Of the section as a whole: a rough guide once a flood plain is wet."),
    _column("note", dim.NUMBER, "Water above an end or in separate parts, and the banks at which it was divided."),
)


@formula(
    CHANNELS,
    POINTS,
    BED_SLOPE,
    SECTION_N,
    Series(
        "stages", "Water levels. Left out: 20 steps from the bed to the lower end of the survey.", STAGE, default=None
    ),
    RATING_ROWS.output,
    result=RATING_ROWS,
    equation=_EQUATION,
    validity=_VALIDITY,
    source=_SOURCE,
    examples=[Example((_CANAL, 0.0004, 0.014, [[101], [101.5]]), 10.5, "closed form: (b + z y) y", at=(2, 2))],
)
def xsection_table(call: Call, points: TableData, slope: Array, n: Array | None, stages: Array) -> dict[str, Array]:
    """Rating table of a surveyed section: area, wetted perimeter, conveyance, flow and velocity at each water level."""
    section = surveyed_section(call, points, n)
    if stages is None:
        top = min(section.end_levels) if min(section.end_levels) > section.bed else points["elevation"].max()
        call.refuse(top == section.bed, "the points are all at one level, so give the stages")
        stages = np.linspace(section.bed, top, _TABLE_STEPS + 1)
    wetted = section.wetted(stages)
    flow, dry = wetted.conveyance * np.sqrt(slope), wetted.area == 0
    velocity = choose(dry, 0.0, flow / wetted.area)
    flags = {
        "below the bed": stages < section.bed,
        "above an end": surveyed.above_ends(stages, section),
        "separate parts": wetted.parts > 1,
    }
    for row in sorted({row for flagged in flags.values() for row in np.flatnonzero(flagged)[:1]}):
        surveyed.vet_stage(call, stages[row], section.wetted(stages[row]), section)
    call.warn(flags["below the bed"].any(), "a stage is below the lowest point; stages are levels, not depths")
    vet_slope(call, slope)
    vet_speed(call, np.nan_to_num(velocity).max())
    columns = {
        "stage": stages,
        "depth": np.maximum(stages - section.bed, 0),
        "area": wetted.area,
        "wetted_perimeter": wetted.wetted_perimeter,
        "top_width": wetted.top_width,
        "hydraulic_radius": choose(dry, 0.0, wetted.area / wetted.wetted_perimeter),
        "conveyance": wetted.conveyance,
        "flow": flow,
        "velocity": velocity,
        "froude": choose(dry, 0.0, velocity * np.sqrt(wetted.top_width / (GRAVITY * wetted.area))),
    }
    notes = []
    for row, stage in enumerate(stages):
        banks = surveyed.banks_text(call, stage, section)
        said = [note for note, flagged in flags.items() if flagged[row]] + [f"divided at {banks}"] * bool(banks)
        notes.append("; ".join(said))
    # A blank stage stays blank, and anything else that is no number is an error.
    blank = np.isnan(stages)
    numbers = {name: np.where(np.isnan(column), np.inf, column) for name, column in columns.items()}
    return {name: np.where(blank, np.nan, column) for name, column in numbers.items()} | {"note": notes}
