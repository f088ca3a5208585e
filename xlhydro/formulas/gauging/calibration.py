"""A structure's discharge coefficient from measured runs."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from xlhydro.cells import dimensions as dim
from xlhydro.cells.call import Call
from xlhydro.cells.declaration import Example
from xlhydro.cells.names import Names
from xlhydro.cells.outputs import Output, Report
from xlhydro.cells.parameters import Choice, Quantity
from xlhydro.cells.values import NUM, VALUE, Refusal
from xlhydro.formulas._declare import WEIRS, formula
from xlhydro.formulas.channels.arguments.prismatic import SIDE_SLOPE
from xlhydro.formulas.gauging.arguments.readings import (
    FLOWS,
    HEADS,
    INCLUDE,
    UNCERTAINTIES,
    ZERO_HEAD,
    Readings,
    rows_text,
)
from xlhydro.formulas.gauging.arguments.varying_dimension import Either
from xlhydro.formulas.structures.arguments import CD, WIDTH
from xlhydro.hydraulics.gauging import calibration
from xlhydro.hydraulics.numerics.arrays import Array
from xlhydro.hydraulics.structures import gates
from xlhydro.hydraulics.structures.weirs import crests, parshall, sharp, vnotch

_ANGLE = Quantity("angle", "", dim.ANGLE, above=0, below=180, usual=(5, 180))
_DIAMETER = WIDTH.but(name="diameter")
_THROAT = WIDTH.but(name="throat")
# Over cd, the C of Q = C b H^1.5.
_SHARP_CREST = sharp.rectangular_flow(1.0, 1.0, 1.0)
_STRAY_RUN = 1.5


class Structure(NamedTuple):
    """`ideal` is its flow at a head with a cd of 1, given its size and the argument that `also_needs` names."""

    size: Quantity
    ideal: Callable[..., Array]
    standard_cd: float | None
    also_needs: str = ""
    level_crest: bool = False


def _rectangle(standard_cd: float, contractions: int = 0) -> Structure:
    def ideal(head: Array, width: float) -> Array:
        flow = sharp.rectangular_flow(head, width, 1.0, contractions)
        return (
            np.where(head > sharp.highest_contracted_head(width, contractions), np.nan, flow) if contractions else flow
        )

    return Structure(WIDTH, ideal, standard_cd, level_crest=not contractions)


STRUCTURES = Names(
    "structure",
    {
        "v-notch": Structure(_ANGLE, partial(vnotch.notch_flow, cd=1.0), None),
        "rectangular": _rectangle(CD.default),
        "contracted rectangular": _rectangle(CD.default, 2),
        "cipolletti": _rectangle(sharp.CIPOLLETTI_CD),
        "trapezoidal": Structure(WIDTH, partial(sharp.trapezoidal_weir_flow, cd=1.0), CD.default, "side_slope"),
        "sutro": Structure(WIDTH, partial(sharp.sutro_flow, cd=1.0), CD.default, "base_height"),
        "broad-crested": Structure(WIDTH, partial(crests.broad_weir_flow, cd=1.0), crests.BROAD_CD, level_crest=True),
        "ogee": _rectangle(crests.OGEE_COEFFICIENT / _SHARP_CREST),
        "parshall": Structure(_THROAT, lambda head, throat: parshall.parshall_flume(throat).flow(head), 1.0),
        "orifice": Structure(_DIAMETER, partial(gates.orifice_flow, cd=1.0), 0.6),
    },
    {
        **dict.fromkeys(("triangular", "v-notch weir", "vee notch"), "v-notch"),
        **dict.fromkeys(("rect", "rectangle", "suppressed", "rectangular weir"), "rectangular"),
        **dict.fromkeys(("trap", "trapezoid"), "trapezoidal"),
        "contracted": "contracted rectangular",
        "cipoletti": "cipolletti",
        "proportional": "sutro",
        "broad": "broad-crested",
        "parshall flume": "parshall",
    },
)
SIZE = Either(
    "size",
    "A V-notch's full angle in degrees; else the crest width, Parshall throat or orifice diameter, in m (US: ft).",
    (_ANGLE, WIDTH, _THROAT, _DIAMETER),
)
BASE_HEIGHT = Quantity("base_height", "For a Sutro weir: the height of its base.", dim.LENGTH, above=0, default=None)
_RESULTS = Report(
    Output("cd", help="The fitted coefficient; for a Parshall flume, the multiple of its standard rating."),
    Output("cd_low", help="The low end of its 95% interval."),
    Output("cd_high", help="The high end of its 95% interval."),
    Output("standard_cd", help="What the structure's own formula takes, at these heads."),
    Output("difference", help="Fitted over standard cd, less 1."),
    Output("scatter", help="The standard deviation of the runs' cd, as a fraction."),
    Output("readings", help="How many were used."),
    Output("coefficient", dim.ROOT_LENGTH_PER_TIME, "C of Q = C b H^1.5, where that is the equation."),
)


@formula(
    WEIRS,
    HEADS.but(help="Measured heads above the crest or vertex, or the centre of an orifice: a column."),
    FLOWS,
    Choice("weir", f"The structure: {', '.join(STRUCTURES)}.", STRUCTURES),
    SIZE,
    _RESULTS.output,
    UNCERTAINTIES,
    INCLUDE,
    ZERO_HEAD.but(help="The gauge reading at the crest, which is taken from every head.", default=0),
    SIDE_SLOPE.but(help="For a trapezoidal weir: the slope of its sides, horizontal to 1 vertical.", default=None),
    BASE_HEIGHT,
    result=_RESULTS,
    equation="Each run's cd is its flow over the structure's flow with cd = 1. The fit is their geometric mean, which "
    "is least squares in ln Q, with Student's 95% interval.",
    validity="Free flow, and a cd that does not change with head. The interval shows the scatter of the runs, not an "
    "error that they all share. A contracted weir has two end contractions; an ogee's cd is C / (2/3 √(2g)).",
    source="The equations of the structures' own formulas, such as VNOTCH_Q and RECT_WEIR_Q.",
    examples=[
        Example(
            (((0.1,), (0.15,), (0.2,), (0.25,)), ((0.0044,), (0.012,), (0.0248,), (0.043,)), "v-notch", 90),
            0.5853979,
            "the geometric mean of the runs' cd, worked separately",
            at=(0, 1),
        ),
        Example(
            (((0.1,), (0.2,), (0.3,)), ((0.03,), (0.083,), (0.155,)), "rectangular", "0.5 m", "cd_high"),
            0.655109,
            "scipy's t interval on ln cd",
        ),
    ],
    vectorised=False,
)
def weir_calibrate(
    call: Call,
    heads: Array,
    flows: Array,
    weir: Structure,
    size: Any,
    uncertainties: Array | None,
    include: list[bool | None] | None,
    zero_head: float,
    side_slope: float | None,
    base_height: float | None,
) -> dict[str, Any]:
    """A weir's discharge coefficient from measured heads and flows, with its 95% interval, beside the standard one."""
    sizes = [size.read_as(call, weir.size)]
    for name, value in (("side_slope", side_slope), ("base_height", base_height)):
        if name == weir.also_needs and value is None:
            raise Refusal(VALUE, f"{name} is blank or missing; this weir needs it")
        call.warn(name != weir.also_needs and value is not None, f"{name} is not used for this weir")
        sizes += [value] * (name == weir.also_needs)
    readings = Readings(call, heads, flows, uncertainties, include)
    readings.refuse_dry(zero_head)
    used, heads = readings.wanted, heads - zero_head
    if used.sum() < 2:
        raise Refusal(NUM, f"an interval needs at least 2 runs with a head and a flow, but there is {used.sum()}")
    ideal = _ideal_flows(weir, heads, sizes, used)
    cds, weights = flows / ideal, readings.weights[used]
    fit = calibration.fit_cd(flows[used], ideal[used], weights)
    standard = weir.standard_cd
    if standard is None:
        standard = calibration.fit_cd(vnotch.shen_notch_flow(heads[used], *sizes), ideal[used], weights).cd.value
    call.step("cd_of_each_run", cds[used])
    _vet(call, heads, cds, readings, fit.cd.value / standard - 1)
    values = dict(zip(("cd", "cd_low", "cd_high"), fit.cd, strict=True))
    values |= {"standard_cd": standard, "difference": fit.cd.value / standard - 1}
    values |= {"scatter": fit.scatter, "readings": used.sum()}
    return values | ({"coefficient": fit.cd.value * weir.ideal(1.0, 1.0)} if weir.level_crest else {})


def _ideal_flows(weir: Structure, heads: Array, sizes: list[Any], used: Array) -> Array:
    ideal = weir.ideal(heads, *sizes)
    for row in np.flatnonzero(used & np.isnan(ideal))[:1]:
        if weir.size is _THROAT:
            raise Refusal(NUM, "size is not the throat of a standard Parshall flume; check it and its unit")
        advice = "the end contractions would take half its width; check size, or leave that run out"
        raise Refusal(NUM, f"heads row {row + 1} is too high for this weir: {advice}")
    return ideal


def _vet(call: Call, heads: Array, cds: Array, readings: Readings, difference: float) -> None:
    if not call.checking:
        return
    used = readings.wanted
    strays = used & (abs(np.log(cds / np.median(cds[used]))) > np.log(_STRAY_RUN))
    call.warn(strays.any(), "a cd far from the median pulls the fit: {rows}", rows=rows_text(strays))
    call.warn(
        abs(difference) > 0.1,
        "cd is {percent}% {side} the standard one; check the structure, its size, the units and the gauge zero",
        percent=np.round(100 * abs(difference)),
        side="above" if difference > 0 else "below",
    )
    if np.ptp(heads[used]) == 0:
        call.warn(True, "every run is at the same head, so this cd is shown to hold only there")
    elif used.sum() > 2:
        change = calibration.cd_trend(heads[used], cds[used], readings.weights[used])
        call.warn(
            change.low * change.high > 0 and abs(change.value) > 0.05,
            "cd {moves} by {percent}% from the lowest head to the highest, so one value does not serve; check the "
            "gauge zero, or use a fitted rating",
            moves="rises" if change.value > 0 else "falls",
            percent=np.round(100 * abs(np.expm1(change.value))),
        )
