"""Pumps: power, head from a curve, and the duty point on a pipeline."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from xlhydro.cells import dimensions as dim
from xlhydro.cells.call import Call
from xlhydro.cells.declaration import Example
from xlhydro.cells.outputs import Output, Report
from xlhydro.cells.parameters import Quantity
from xlhydro.cells.tables import TableData
from xlhydro.cells.values import NOT_AVAILABLE, CellError
from xlhydro.formulas._declare import PIPES, formula
from xlhydro.formulas.general.arguments.fluids import DENSITY, VISCOSITY, warn_default_density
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
    as_stated,
    check_valves,
    tabled_curve,
)
from xlhydro.formulas.pipes.pipeline import warn_summits
from xlhydro.hydraulics.numerics.arrays import Array
from xlhydro.hydraulics.pipes import pumps
from xlhydro.hydraulics.pipes.pipeline import Profile, grade_lines
from xlhydro.hydraulics.pipes.pipework import Pipework, delivery_branches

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
    call.step("water_power", pumps.pump_power(flow, head, 1.0, density), dim.POWER)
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
    return np.maximum(curve.head(flow / scale), 0.0) * speed**2 * in_series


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
    static_head = downstream_head - upstream_head - line.pump_head.sum()
    own = _own_pipes(profile, line) & (in_parallel > 1)
    refuse_row(profile, own & (line.drawn != 0), "beyond an offtake a pipe must serve all pumps")
    call.step("length_of_own_pipes", line.pipes.length[own].sum(), dim.LENGTH)
    branches = Pipework(line.pipes[own], own[own])
    common = replace(
        line, pipes=replace(line.pipes, length=line.pipes.length * ~own, k_minor=line.pipes.k_minor * ~own)
    )

    def head_loss(flow: Array) -> Array:
        return branches.head_loss(flow, in_parallel, viscosity) + common.head_loss(flow, viscosity)

    flow = duty_flow(call, curve, lambda flow: static_head + head_loss(flow))
    head = np.maximum(curve.head(flow), 0.0)
    if call.checking:
        flows = np.where(own, flow / in_parallel, line.flows(flow))
        warn_pipes(call, line.pipes, line.pipes.state(flows, viscosity), profile.where)
    # A level profile has no summit. Pumps at the first station give the highest HGL, so no warning is a false one.
    if call.checking and np.ptp(line.elevation) > 0:
        delivered = upstream_head + head - branches.head_loss(flow, in_parallel, viscosity)
        warn_summits(call, profile, line, grade_lines(common, flow, delivered, viscosity), density)
    call.warn(
        line.pump_head.any(), "the profile's pump_head is counted as well, as another pump; clear it if it is not"
    )
    call.warn(viscosity > _VISCOUS, "a curve measured with water overstates a pump at viscosity {viscosity}")
    warn_default_density(call, viscosity, density)
    on_curve = flow / (speed * in_parallel)
    call.step("flow_on_the_curve", on_curve, dim.FLOW)
    water_power = pumps.pump_power(flow, head, 1.0, density)
    duty = {
        "flow": flow,
        "head": head,
        "static_head": static_head,
        "head_loss": head_loss(flow),
        "flow_each": flow / in_parallel,
        "head_each": head / in_series,
        "water_power": water_power,
    }
    if (efficiency := _if_given(call, pump_curve, "efficiency", on_curve)) is not None:
        duty["efficiency"] = efficiency
        if efficiency > 0:
            duty["power"] = water_power / efficiency
    if (npsh := _if_given(call, pump_curve, "npsh_required", on_curve)) is not None:
        duty["npsh_required"] = npsh * speed**2
    if (chosen := call.inputs["output"]) and chosen.name not in duty:
        column = "npsh_required" if chosen.name == "npsh_required" else "efficiency"
        reason = f"pump_curve needs its {column} on both sides of the duty, {call.unit('flow').show(on_curve)}"
        duty[chosen.name] = CellError(NOT_AVAILABLE, reason)
    return duty


def _own_pipes(table: TableData, line: Profile) -> Array:
    """Whether each pump has its own, for each reach."""
    (stretches, drawn), starts = line.stretches, line.stretch_starts
    likely = delivery_branches(stretches, np.logical_or.reduceat(check_valves(table), starts)) & (drawn == 0)
    return as_stated(table, np.repeat(likely, np.diff(starts, append=len(table))))


def duty_flow(call: Call, curve: pumps.PumpCurve, needed: Callable[[Array], Array]) -> Array:
    """The greatest flow at which the pumps give the head that is needed, which is the steady one."""

    def at(flow: Array) -> dict[str, Any]:
        return {"at": (flow, "flow"), "gives": (curve.head(flow), "head"), "needs": (needed(flow), "head")}

    least, most = curve.span
    flows = pumps.crossings(curve, needed)
    call.refuse(
        curve.head(most) > needed(most) and most not in flows,
        "the duty is past the end of pump_curve: at {at} it still gives {gives} and the system needs only {needs}; "
        "add points to it, slow the pump or throttle the line",
        **at(most),
    )
    if not flows:
        call.refuse(
            least > 0 and curve.head(0.0) > needed(np.float64(0)),
            "the duty is before the start of pump_curve: at {at} it gives {gives} and the system needs {needs}; add "
            "its points at lower flows",
            **at(least),
        )
        call.refuse(
            True,
            "the curves do not meet: the pump gives at most {peak}, and the system needs {needs} at {at}; use a "
            "higher speed, pumps in series or another pump",
            peak=(curve.heads.max() if curve.power_law is None else curve.head(0.0), "head"),
            **at(curve.flows[curve.heads.argmax()] if curve.power_law is None else least),
        )
    call.warn(
        len(flows) > 1,
        "the curves also meet at {other}: the pump may hunt between the two, or fail to open its check valve",
        other=(flows[max(len(flows) - 2, 0)], "flow"),
    )
    call.warn(flows[-1] == 0, "the pump only holds the static head, and delivers nothing")
    return flows[-1]


def read_off(table: TableData, column: str, flow: Array) -> Array:
    """A column of the curve along straight lines; NaN beyond the points that have it."""
    order = np.argsort(table["flow"])
    given = order[~np.isnan(table[column][order])]
    flows = table["flow"][given]
    within = len(given) and flows[0] * (1 - 1e-9) <= flow <= flows[-1] * (1 + 1e-9)
    return np.interp(flow, flows, table[column][given]) if within else np.nan


def _if_given(call: Call, table: TableData, column: str, flow: Array) -> Array | None:
    value = read_off(table, column, flow)
    call.warn(
        np.isnan(value) and not np.isnan(table[column]).all(),
        "{column} is left out, as pump_curve does not give it on both sides of the duty",
        column=column,
    )
    return None if np.isnan(value) else value
