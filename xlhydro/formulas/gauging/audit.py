"""Finding the gaugings that do not fit."""

from itertools import product
from typing import Any

import numpy as np

from xlhydro.cells import dimensions as dim
from xlhydro.cells.call import Call
from xlhydro.cells.declaration import Example
from xlhydro.cells.limits import MAX_TABLE_ROWS
from xlhydro.cells.outputs import Output, Rows
from xlhydro.formulas._declare import WEIRS, formula
from xlhydro.formulas.gauging.arguments.readings import (
    AS_FLOW,
    AS_HEAD,
    BREAKS,
    FLOWS,
    HEADS,
    INCLUDE,
    SEGMENTS,
    UNCERTAINTIES,
    ZERO_HEAD,
    Readings,
    head_text,
    rating_form,
    refuse_too_few,
    rows_text,
    vet_residuals,
)
from xlhydro.formulas.gauging.arguments.times import TIMES, Moment, refuse_unequal, seconds_of
from xlhydro.hydraulics.gauging.audit import LEAST_DEVIATION, Audit, audit
from xlhydro.hydraulics.gauging.rating import Rating
from xlhydro.hydraulics.numerics.arrays import Array

_DATES = TIMES.but(name="dates", help="When each was measured, to show drift.", default=None)
_COLUMNS = Rows(
    Output("expected", dim.FLOW, "The trend's flow at that head.", also=AS_FLOW, may_be_blank=True),
    Output("deviation", help="Measured over expected flow, less 1.", may_be_blank=True),
    Output("score", help="The deviation in standard errors, judged by the other readings.", may_be_blank=True),
    Output("outlier", help="TRUE where the reading does not fit.", may_be_blank=True),
    Output("estimate", dim.FLOW, "A flow to use for one that is flagged or missing.", also=AS_FLOW, may_be_blank=True),
    Output("shift", dim.LENGTH, "What to add to the head to put it on the trend.", also=AS_HEAD, may_be_blank=True),
    Output("drift", help="The median deviation of the readings nearest in date.", may_be_blank=True),
    Output("reason", help="Why it is flagged or not used."),
)
_SLIPS = (10, 0.1, 100, 0.01, 1000, 0.001)

_HEADS = ((0.08,), (0.1,), (0.13,), (0.16,), (0.2,), (0.24,), (0.27,), (0.3,))
_FLOWS = ((0.00255,), (0.00437,), (0.0085,), (0.142,), (0.0249,), (0.0387,), (0.0526,), (0.0679,))


@formula(
    WEIRS,
    HEADS,
    FLOWS,
    _DATES,
    ZERO_HEAD,
    SEGMENTS,
    _COLUMNS.output,
    UNCERTAINTIES,
    INCLUDE,
    BREAKS,
    result=_COLUMNS,
    equation="The trend is RATING_FIT's rating of the readings that agree. A median fit sets blunders aside; Rosner's "
    "test on the residuals of ln Q flags the rest, with a 1% chance of a false flag in a sound set.",
    validity="A dozen readings or more, on a control that the chosen segments can follow. A deviation under 2% is "
    "never flagged. A flag is a reason to check the field notes, not proof of an error.",
    source="Least median of squares and the generalised extreme Studentised deviate test, applied to the rating.",
    examples=[
        Example((_HEADS, _FLOWS), True, "a 90 deg notch, with the decimal point of the fourth flow moved", at=(4, 3)),
        Example((_HEADS, _FLOWS, None, 0, 1, "estimate"), 0.01413, "1.38 H^2.5", rel_tol=0.01, at=(3, 0)),
    ],
)
def gauging_audit(
    call: Call,
    heads: Array,
    flows: Array,
    dates: list[Moment | None] | None,
    zero_head: float | None,
    segments: float,
    uncertainties: Array | None,
    include: list[bool | None] | None,
    breaks: Array | None,
) -> dict[str, Any]:
    """Compares each gauging with the trend of the rest, row for row: flags outliers, says why, offers an estimate
    and shows drift. It changes no reading."""
    readings, form = Readings(call, heads, flows, uncertainties, include), rating_form(zero_head, segments, breaks)
    floor = -np.inf if zero_head is None else zero_head
    eligible = readings.wanted & (flows > 0) & (heads > floor)
    refuse_too_few(call, heads[eligible], flows[eligible], form, spare=2)
    found = audit(heads, flows, form, readings.weights, eligible)
    trend, measured = found.trend, ~np.isnan(heads) & ~np.isnan(flows)
    expected = trend.flow(heads)
    impossible = (flows < 0) | ((flows == 0) != (expected == 0))
    outlier = measured & np.where(eligible, ~found.trusted, found.far_off() | impossible)
    reasons, head_at_fault = np.full(len(heads), "", object), np.zeros(len(heads), bool)
    for row in np.flatnonzero(outlier).tolist():
        reasons[row], head_at_fault[row] = _reason(call, found, row)
    _note_unused(reasons, readings)
    flowing = measured & (flows > 0)
    columns = {
        "expected": expected,
        "deviation": _finite(flows / expected - 1),
        "score": _finite(np.where(flowing, found.scores(), np.nan)),
        "outlier": np.where(measured, outlier.astype(object), None),
        "estimate": np.where((outlier & ~head_at_fault) | np.isnan(flows), expected, np.nan),
        "shift": np.where(flowing, trend.head(flows) - heads, np.nan),
        "drift": _drift(call, found, dates),
        "reason": reasons,
    }
    _vet(call, trend, outlier & readings.included)
    # A whole column's million blank cells are not rows to report on.
    end = len(heads) if len(heads) <= MAX_TABLE_ROWS else np.flatnonzero(~np.isnan(np.fmin(heads, flows)))[-1] + 1
    return {name: column[:end] for name, column in columns.items()}


def _finite(values: Array) -> Array:
    return np.where(np.isfinite(values), values, np.nan)


def _reason(call: Call, found: Audit, row: int) -> tuple[str, bool]:
    """Why a reading does not fit, and whether its head looks to be at fault."""
    trend, head, flow = found.trend, found.heads[row], found.flows[row]
    if flow <= 0:
        return "flow is negative" if flow < 0 else "no flow, at a head where the trend has some", False
    scatter = np.sqrt(trend.variance / found.precisions[row])
    allowed = min(0.7, max(0.15, 4 * scatter))
    gauged = trend.lowest_head <= head <= trend.highest_head
    # A slip in a head usually takes it outside the range of the others.
    for name, factor in product(("flow", "head") if gauged else ("head", "flow"), _SLIPS):
        meant_head, meant_flow = (head / factor, flow) if name == "head" else (head, flow / factor)
        if abs(np.log(meant_flow) - trend.log_flow(meant_head)) < allowed:
            size = f"{factor} times too large" if factor > 1 else f"{1 / factor:.0f} times too small"
            return (
                f"{name} looks {size}: check its {'decimal point' if 0.01 <= factor <= 100 else 'unit'}",
                name == "head",
            )
    ratio = flow / trend.flow(head)
    if not np.isfinite(ratio):
        return f"has flow, at a head below the zero of {head_text(call, trend.zero_head().value)}", True
    size = f"{abs(ratio - 1):.0%} {'above' if ratio > 1 else 'below'}" if ratio < 3 else f"{ratio:.3g} times"
    return f"flow is {size} the trend{'' if gauged else ', which is extrapolated here'}", False


def _note_unused(reasons: Array, readings: Readings) -> None:
    no_head, no_flow = np.isnan(readings.heads), np.isnan(readings.flows)
    reasons[no_head & ~no_flow] = "no head"
    reasons[no_flow & ~no_head] = "no flow given"
    for row in np.flatnonzero(~readings.included & ~(no_head & no_flow)):
        reasons[row] = "; ".join(filter(None, ("left out", reasons[row])))


def _drift(call: Call, found: Audit, dates: list[Moment | None] | None) -> Array:
    if dates is None:
        return np.full(len(found.heads), np.nan)
    refuse_unequal("heads", found.heads, "dates", dates)
    times = seconds_of(call, "dates", dates, None)
    if call.checking and (change := found.total_drift(times)):
        call.step("drift_from_first_date_to_last", np.expm1(change.value))
        call.warn(
            change.low * change.high > 0 and abs(change.value) > LEAST_DEVIATION,
            "from the first date to the last the flow at a given head has {moved} by about {percent}%; look for silt, "
            "scour, weed or a moved gauge",
            moved="risen" if change.value > 0 else "fallen",
            percent=np.round(100 * abs(np.expm1(change.value))),
        )
    return np.where(np.isnan(found.heads), np.nan, np.expm1(found.drift(times)))


def _vet(call: Call, trend: Rating, flagged: Array) -> None:
    call.warn(flagged.any(), "off the trend: {rows}", rows=rows_text(flagged))
    call.warn(trend.freedom < 5, "with so few readings only a gross error can be found")
    vet_residuals(call, trend)
    call.step("readings_in_the_trend", trend.count)
    call.step("scatter_in_ln_flow", np.sqrt(trend.variance))
