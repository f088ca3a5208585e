"""Pumps: power, head from a curve, and the duty point on a pipeline."""

from typing import Any

import numpy as np

from xlhydro.cells.values import NOT_AVAILABLE, NUM, CellError, Refusal
from xlhydro.formulas.general.arguments.fluids import DENSITY, VISCOSITY, warn_default_density
from xlhydro.formulas.kit import PIPES, Array, Call, Example, Output, Quantity, Report, dim, formula
from xlhydro.formulas.pipes.arguments.pipe_tables import (
    DOWNSTREAM_HEAD,
    PROFILE,
    UPSTREAM_HEAD,
    read_profile,
    refuse_row,
    warn_pipes,
)
from xlhydro.formulas.pipes.arguments.pumps import (
    HEAD_ADDED,
    IN_PARALLEL,
    IN_SERIES,
    PUMP_CURVE,
    PUMP_FLOW,
    SERVES,
    SPEED,
    check_valves,
    tabled_curve,
    warn_duty,
    why_no_duty,
)
from xlhydro.formulas.pipes.pipeline import warn_summits
from xlhydro.formulas.table_kit import TableData
from xlhydro.hydraulics.pipes import pumps
from xlhydro.hydraulics.pipes.pipeline import grade_lines
from xlhydro.hydraulics.pipes.pipework import profile_branches
from xlhydro.hydraulics.pipes.pump_station import pipeline_duty

# Makers test with cold water; this is about five times as viscous [m2/s].
_VISCOUS = 5e-6
_CURVE = (("flow", "head", "efficiency"), (0, 40, 0), (0.05, 30, 0.8), (0.1, 0, 0))
_AFFINITY = "Q ∝ speed × pumps in parallel; H ∝ speed² × pumps in series"
_CURVE_SOURCE = "The affinity laws; curves are read as EPANET reads them."


@formula(
    PIPES,
    PUMP_FLOW,
    HEAD_ADDED,
    Quantity("efficiency", 'A fraction, like 0.75 or "75%".', above=0, at_most=1, usual=(0.1, 1), default=1),
    DENSITY,
    result=Output("power", dim.POWER),
    equation="P = ρ g Q H / η",
    validity="Any liquid. The pump's efficiency gives shaft power; pump's times motor's gives electrical power.",
    source="Definition.",
    examples=[
        Example(("50 L/s", 30, "75%", 1000), 19613.3, "closed form"),
        Example((0.03, 40.1, 1, 800), 9437.91996, "textbook example (printed 9440), recomputed"),
    ],
)
def pump_power(call: Call, flow: Array, head: Array, efficiency: Array, density: Array) -> Array:
    """Power that a pump takes; with no efficiency, the power that it gives to the water."""
    call.step("water_power", pumps.pump_power(flow, head, density=density), dim.POWER)
    return pumps.pump_power(flow, head, efficiency, density)


@formula(
    PIPES,
    PUMP_FLOW.but(help="Flow of all the pumps together."),
    PUMP_CURVE,
    SPEED,
    IN_PARALLEL,
    IN_SERIES,
    result=Output("head", dim.LENGTH),
    equation=f"H read from the curve; {_AFFINITY}",
    validity="Within the flows of the given curve, for a rotodynamic pump on a thin liquid.",
    source=_CURVE_SOURCE,
    examples=[Example((0.06, _CURVE, 0.9, 2), 28.8, "closed form: 40 x 0.9² - 4000 x 0.03²")],
)
def pump_head(
    call: Call, flow: Array, pump_curve: TableData, speed: Array, in_parallel: Array, in_series: Array
) -> Array:
    """Head that a pump adds at a flow, from its curve: alone or with others like it, at any speed."""
    curve = tabled_curve(call, pump_curve)
    scale = speed * in_parallel
    least, most = ((end * scale, "flow") for end in curve.span)
    call.refuse(
        ~curve.covers(flow / scale),
        "flow {flow} is off pump_curve, which covers {least} to {most} for these pumps; add points to it",
        least=least,
        most=most,
    )
    call.step("flow_on_the_curve", flow / scale, dim.FLOW)
    return pumps.pump_head(curve, flow, speed, in_parallel, in_series)


_DUTY = Report(
    Output("flow", dim.FLOW, "Of all the pumps together."),
    Output("head", dim.LENGTH, "Of all the pumps together."),
    Output("static_head", dim.LENGTH, "The lift, less any pump_head in the profile.", also=("head",)),
    Output("head_loss", dim.LENGTH, "Friction and fittings.", also=("head",)),
    Output("flow_each", dim.FLOW, "Through one pump.", also=("flow",)),
    Output("head_each", dim.LENGTH, "Across one pump.", also=("head",)),
    Output("water_power", dim.POWER, "Given to the water by all the pumps.", also=("power",)),
    Output("efficiency", help="Where the curve gives it."),
    Output("power", dim.POWER, "At all the shafts, where the curve gives efficiency."),
    Output("npsh_required", dim.LENGTH, "Where the curve gives it.", also=("head",)),
)


@formula(
    PIPES,
    PUMP_CURVE,
    PROFILE.but(
        help="PIPELINE_HGL's profile, with the pumps at its start. With pumps in parallel, a column headed serves may "
        'say whether "each pump" has the pipe that leaves a row, or it is common to "all pumps".',
        columns=(*PROFILE.columns, SERVES),
    ),
    UPSTREAM_HEAD,
    DOWNSTREAM_HEAD,
    SPEED,
    IN_PARALLEL,
    IN_SERIES,
    VISCOSITY,
    DENSITY,
    _DUTY.output,
    result=_DUTY,
    equation=f"Pump head = downstream_head - upstream_head + losses, with f found at each flow; {_AFFINITY}",
    validity="Like rotodynamic pumps, upstream of any offtake, within their given curve. Unless the profile says "
    "otherwise, its first short pipes are each pump's own. Efficiency is kept at another speed, and NPSH required "
    "goes as speed².",
    source=_CURVE_SOURCE,
    examples=[
        Example(
            (
                _CURVE,
                (("station", "elevation", "diameter", "friction_factor"), (0, 0, 0.2, 0.02), (1000, 18, "", "")),
                *(2, 22, None, None, None, None, None, "flow"),
            ),
            0.04671178,
            "closed form: 40 - 4000 Q² = 20 + 5165.94 Q²",
        )
    ],
    vectorised=False,
)
def pump_duty(
    call: Call,
    pump_curve: TableData,
    profile: TableData,
    upstream_head: Array,
    downstream_head: Array,
    speed: Array,
    in_parallel: Array,
    in_series: Array,
    viscosity: Array,
    density: Array,
) -> dict[str, Any]:
    """Where a pump's curve meets a pipeline's: flow, head and power, for one pump or several, at any speed."""
    curve = tabled_curve(call, pump_curve).scaled(speed, in_parallel, in_series)
    line = read_profile(call, profile)
    own = profile_branches(line, profile["serves"], check_valves(profile)) & (in_parallel > 1)
    refuse_row(profile, own & (line.drawn != 0), "beyond an offtake a pipe must serve all pumps")
    call.step("length_of_own_pipes", line.pipes.length[own].sum(), dim.LENGTH)
    try:
        duty = pipeline_duty(curve, in_parallel, line, own, (upstream_head, downstream_head), viscosity)
    except pumps.NoDutyPoint as problem:
        raise Refusal(NUM, why_no_duty(call, problem)) from None
    warn_duty(call, duty.flow, duty.other_flow)
    if call.checking:
        warn_pipes(call, line.pipes, line.pipes.state(duty.pipe_flows, viscosity), profile.where)
    # A level profile has no summit. Pumps at the first station give the highest HGL, so no warning is a false one.
    if call.checking and np.ptp(line.elevation) > 0:
        warn_summits(call, profile, line, grade_lines(duty.main, duty.flow, duty.delivered_head, viscosity), density)
    call.warn(
        line.pump_head.any(), "the profile's pump_head is counted as well, as another pump; clear it if it is not"
    )
    call.warn(viscosity > _VISCOUS, "a curve measured with water overstates a pump at viscosity {viscosity}")
    warn_default_density(call, viscosity, density)
    call.step("flow_on_the_curve", on_curve := duty.flow / (speed * in_parallel), dim.FLOW)
    found = duty._asdict() | curve.performance(duty.flow, density)._asdict()
    found |= {"flow_each": duty.flow / in_parallel, "head_each": found["head"] / in_series}
    missing = [name for name in ("efficiency", "power", "npsh_required") if np.isnan(found[name])]
    for column in ("efficiency", "npsh_required"):
        left_out = "{column} is left out, as pump_curve does not give it on both sides of the duty"
        call.warn(column in missing and not np.isnan(pump_curve[column]).all(), left_out, column=column)
    shown = {output.name: found[output.name] for output in _DUTY.outputs if output.name not in missing}
    if (chosen := call.inputs["output"]) and chosen.name in missing:
        column = "npsh_required" if chosen.name == "npsh_required" else "efficiency"
        reason = f"pump_curve needs its {column} on both sides of the duty, {call.unit('flow').show(on_curve)}"
        shown[chosen.name] = CellError(NOT_AVAILABLE, reason)
    return shown
