"""The engine's failures and warnings, as sentences that name the element, its row and the time."""

import numpy as np

from xlhydro.cells.call import Call
from xlhydro.cells.values import NUM, Refusal
from xlhydro.formulas.networks.water.places import Places
from xlhydro.formulas.networks.water.reading import Network
from xlhydro.formulas.networks.water.results import shut_in, stalled_pumps
from xlhydro.hydraulics.networks.epanet import engine, runs
from xlhydro.hydraulics.networks.epanet.model import VACUUM
from xlhydro.hydraulics.networks.epanet.runs import Fire, Run
from xlhydro.hydraulics.numerics.arrays import Array

_MOST_VALUES = 2e7
_WARNINGS = {
    runs.NO_HEAD: "cannot lift the water, and is shut",
    runs.OFF_CURVE: "runs beyond the end of its curve",
    runs.SHORT_OF_FLOW: "is wide open, and cannot pass its set flow",
    runs.SHORT_OF_PRESSURE: "is wide open, and cannot hold its set pressure",
}
_FAILURES = {
    runs.UNBALANCED: "the network does not balance; the flow swings most in {}. Check the valves, pumps and controls "
    "near it, or allow more trials",
    runs.ABSURD: "the pressure at {} is thousands of metres out: check the units of diameters and demands, and any "
    "valve that limits the flow",
    runs.UNSOLVABLE: "EPANET cannot solve the network: look for a control valve with nothing beyond it, or a size far "
    "out of scale",
    runs.TOO_LONG: "the run had taken three minutes: shorten the duration, or lengthen the steps",
}
# A tank this near a limit is at it [m]; and a pressure head this little under zero is rounding.
_CLOSE = 0.002


def clock(seconds: float) -> str:
    minutes = round(seconds / 60)
    return f"{minutes // 60}:{minutes % 60:02} h"


def solved(network: Network, until: int | None = None, fire: Fire | None = None) -> Run:
    model = network.model
    reports = (model.options.duration if until is None else until) / model.options.report_step
    if reports * (len(model.elevations) + len(model.ends)) > _MOST_VALUES:
        raise Refusal(NUM, "that is over 20 million results: lengthen the report step, or shorten the duration")
    return engine.solve(model, until, fire)


def why_it_failed(network: Network, run: Run) -> Refusal:
    assert run.failure
    kind, time, places, heads = run.failure
    when = f"at {clock(time)}, " * bool(network.model.options.duration or time)
    if kind == runs.CUT_OFF:
        empty = _empty_tanks(network, heads)
        cause = (
            f"{network.nodes.said(empty)} has run empty"
            if len(empty)
            else "closed links, check valves or pumps leave no way"
        )
        return Refusal(NUM, f"{when}the demand at {network.nodes.said(places)} is cut off: {cause}")
    named = (network.links if kind == runs.UNBALANCED else network.nodes).said(places)
    return Refusal(NUM, when + _FAILURES[kind].format(named))


def _empty_tanks(network: Network, heads: Array) -> list[int]:
    tanks = enumerate(network.model.tanks, network.nodes.span("tanks").start)
    return [place for place, tank in tanks if heads[place] < tank.elevation + tank.min_level + _CLOSE]


def warn_worst(call: Call, places: Places, excess: Array, words: str, times: Array | None = None) -> Array:
    """Whether each is over its limit. Those that are furthest over are named."""
    over = excess > 1e-6
    if over.any():
        worst_first = np.argsort(-excess, kind="stable")[: np.count_nonzero(over)]
        when = "" if times is None else f"; worst at {clock(times[worst_first[0]])}"
        call.warn(True, "{words} {places}{when}", words=words, places=places.said(worst_first), when=when)
    return over


def warn_run(call: Call, network: Network, run: Run) -> None:
    """All but its pressures and tanks."""

    def when(time: float) -> str:
        return f", first at {clock(time)}" * bool(network.model.options.duration)

    for state, words in _WARNINGS.items():
        if times := {link: time for (link, its_state), time in run.warnings.items() if its_state == state}:
            call.warn(
                True,
                "{links} {words}{when}",
                links=network.links.said(times),
                words=words,
                when=when(min(times.values())),
            )
    if (stalled := stalled_pumps(network.model, run)).any():
        call.warn(
            True,
            "{pumps} has stalled{when}, as a pump that has only a power can; give its curve",
            pumps=network.links.said(np.flatnonzero(stalled.any(axis=0))),
            when=when(run.times[stalled.any(axis=1).argmax()]),
        )
    if run.unstable_at is not None:
        unsure = "it balanced only with the links' statuses held{when}, so a pump or valve may be in the wrong state"
        call.warn(True, unsure, when=when(run.unstable_at))


def warn_supply(call: Call, network: Network, run: Run) -> None:
    model = network.model
    lowest = np.where(model.served, run.head_range.low - model.elevations, 0)
    if model.options.pressure_driven:
        short = np.flatnonzero(run.shortfalls.max(axis=0, initial=0) > 1e-7) if len(run.times) else ()
        call.warn(len(short) > 0, "the demand at {nodes} is not met in full", nodes=network.nodes.said(short))
    elif (count := np.count_nonzero(lowest < -_CLOSE)) > 0:
        call.warn(
            True,
            "the pressure is negative at {nodes}{when}; demands are drawn regardless, so the real network would "
            "give less",
            nodes=network.nodes.said(np.argsort(lowest)[:count]),
            when=f", lowest at {clock(run.head_range.low_time[lowest.argmin()])}" * bool(model.options.duration),
        )


def warn_suction(call: Call, network: Network, run: Run) -> Array:
    """Whether each node with no demand is under suction, as at a summit. A pump's suction may be, short of a vacuum."""
    model = network.model
    least = np.where(model.served, -np.inf, model.elevations + np.where(model.suction, VACUUM, -_CLOSE))
    least[len(model.junctions) :] = -np.inf
    under = np.zeros(len(least), bool)
    for time, low in enumerate(run.heads < least):
        if (low & ~under).any():
            under |= low & ~shut_in(model, run, time)
    call.warn(
        under.any(),
        "the main is under suction at {nodes}, so it may not run full",
        nodes=network.nodes.said(np.flatnonzero(under)),
    )
    return under


def emptied(network: Network, run: Run) -> list[int]:
    """The tanks that run empty."""
    low, _, high, _ = run.head_range
    return [place for place in _empty_tanks(network, low) if high[place] > low[place] + _CLOSE]


def warn_tanks(call: Call, network: Network, run: Run) -> None:
    if empty := emptied(network, run):
        call.warn(
            True,
            "{tanks} runs empty, at {time}",
            tanks=network.nodes.said(empty),
            time=clock(run.head_range.low_time[empty].min()),
        )
