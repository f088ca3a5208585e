"""The checks of a main's study. Each names the point that is furthest past its limit."""

import numpy as np

from xlhydro.formulas.mains.arguments import pipe_list, surge, wording
from xlhydro.formulas.mains.arguments.routes import bad_rows
from xlhydro.formulas.mains.arguments.wording import warn_worst
from xlhydro.formulas.table_kit import Findings, SettingValues, TableData
from xlhydro.hydraulics.mains.steady import MainFlow
from xlhydro.hydraulics.mains.surge import SurgeEnvelope, main_closure_time, main_surge_screening, main_transient
from xlhydro.hydraulics.pipes.pipeline import ON_THE_LINE, boiling_pressure
from xlhydro.recent import Recent

# A gap in the survey is remarked when it is this many times the mean spacing.
_GAP = 10
# No slower closure is advised [s].
_LONGEST_CLOSURE = 1800
_envelopes = Recent[SurgeEnvelope](4)


def check_steady_flow(found: Findings, survey: TableData, main: MainFlow, given: SettingValues) -> None:
    spacing, duty, station, head = np.diff(survey["station"]), main.duty, main.lines.station, main.lines.pressure_head
    found.check("Survey spacing").warn(
        spacing.max() > _GAP * spacing.mean(),
        "{place}: no ground levels for the {gap} before it; high and low points there are not checked",
        place=survey.where(spacing.argmax() + 1),
        gap=(spacing.max(), "station"),
    )
    call = found.check("Available head")
    call.warn(duty.flow <= 0, "no water reaches the delivery level: raise the head")
    for part in main.sections:
        tank = "" if part is main.sections[-1] else f" at the tank at {wording.place(call, part.line.station[-1])}"
        short = "short of head by {by}{tank}: use a larger pipe, or more head"
        call.warn(part.residual_head < 0, short, by=(-part.residual_head, "pump_head"), tank=tank)
    breaks = main.working.min() <= boiling_pressure(duty.temperature)
    call.warn(breaks, "this flow cannot occur: the water column breaks")
    call.warn(duty.pump_head == 0, "gravity alone carries this flow: no pump is needed")
    where = ", where the pipe is above the HGL" if head.min() < -ON_THE_LINE else ""
    low = f"short by {{by}} at {{at}}{where}: raise the grade line or lower the pipe"
    warn_worst(found.check("Minimum pressure"), station, main.required_head - head, "pressure_head", low, ON_THE_LINE)
    for kind, pressure in (("working", main.working), ("static", main.static)):
        high = f"the {kind} pressure is {{by}} over the rating at {{at}}"
        warn_worst(found.check("Pressure rating"), station, pressure - main.rating, "pressure", high)
    speed = abs(main.lines.velocity)
    fast, slow = speed - given["max_velocity"], np.where(main.lines.length > 0, given["min_velocity"] - speed, -1)
    for excess, fault, advice in ((fast, "fast", "use a larger pipe"), (slow, "slow", "silt and air may collect")):
        message, there = f"too {fault}, {{speed}} at {{at}}: {advice}", (speed[excess.argmax()], "velocity")
        warn_worst(found.check("Velocity"), station, excess, "velocity", message, speed=there)


def walls_known(found: Findings, main: MainFlow, pipes: TableData) -> bool:
    if bad_rows(pipes, "wall", "elastic_modulus")[main.line.choice].any():
        return False
    with found.attempt("Surge peak") as call:
        pipe_list.vet_walls(call, pipes, main.line.choice, main.duty.temperature)
        return True
    return False


def check_surge(
    found: Findings, main: MainFlow, given: SettingValues, known: SurgeEnvelope | None
) -> SurgeEnvelope | None:
    """Returns the envelope that was checked, if one could be found. A design's is `known` already."""
    if not given["transient_analysis"]:
        envelope, time = known or main_surge_screening(main, given["closure_time"]), main_closure_time(main)
        timed = time < _LONGEST_CLOSURE and np.isfinite(main.rating).all()
        cure = f"take {np.ceil(time):.0f} s to stop the flow" if timed else "protect the line"
        parted = "falls to vapour pressure, first at {at}{uncured}: {cure}, or switch on the transient analysis"
        boils = envelope.trough.min() <= boiling_pressure(main.duty.temperature)
        _check_envelope(found, main, envelope, given, parted if boils else "", cure)
        return envelope
    with found.attempt("Surge peak") as call, wording.in_users_units(call):
        stop = surge.flow_stop(given["closure_time"], given)
        envelope = known or _envelopes.answer((main.line, main.duty, stop), lambda: main_transient(main, stop))
        for transient in envelope.transients:
            surge.warn_run(call, transient)
        parted = next(filter(None, (surge.parting(call, it) for it in envelope.transients)), "")
        _check_envelope(found, main, envelope, given, parted, "stop the flow more slowly, or protect the line")
        return envelope
    return None


def _check_envelope(
    found: Findings, main: MainFlow, envelope: SurgeEnvelope, given: SettingValues, parted: str, cure: str
) -> None:
    high, uncured = "the peak is {by} more than is allowed at {at}", wording.NO_STRONGER_PIPE if given["task"] else ""
    over, slack = envelope.peak - envelope.allowed, main.duty.pressure(ON_THE_LINE)
    warn_worst(found.check("Surge peak"), envelope.station, over, "pressure", f"{high}{uncured}: {cure}")
    low, call = parted or "falls {by} below the atmosphere at {at}{uncured}: {cure}", found.check("Surge trough")
    uncured = wording.no_larger_pipe(call, given["min_velocity"]) if given["task"] else ""
    warn_worst(call, envelope.station, -envelope.trough, "pressure", low, slack, uncured=uncured, cure=cure)
