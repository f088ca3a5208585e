"""What stands in the way of a design: the one limit, its place, and how near to it a design can come."""

from dataclasses import replace
from typing import Any

import numpy as np

from xlhydro.hydraulics.mains.design.problem import Layout, NoDesign, Problem
from xlhydro.hydraulics.mains.design.tanks import cheapest_layout
from xlhydro.hydraulics.mains.errors import MainError

_ANY_VELOCITY = 10.0
_HALVINGS = 9
# Each limit's name, its kind, and what is found at the place where it binds.
_LIMITS = {
    "max_pressure": ("maximum pressure", "pressure", "the pressure at {at} cannot be kept below {nearest}"),
    "pressure_margin": ("pressure margin", "pressure", "the pipes on offer leave at most {nearest} at {at}"),
    "min_rating": ("minimum rating", "pressure", "at {at} a pipe that is large enough is rated at most {nearest}"),
    "max_velocity": ("maximum velocity", "velocity", "at {at} the largest pipe that will do runs at {nearest}"),
    "min_velocity": ("minimum velocity", "velocity", "at {at} the smallest pipe that will do runs at {nearest}"),
    "min_length": ("minimum length", "length", "near {at} the pipe must change within {nearest}"),
}


def obstacle(problem: Problem) -> tuple[str, MainError]:
    """Returns the rule that binds in a problem with no design, or empty text if none does, and the error to give.

    All the limits that the designer chose are lifted, and then put back one by one.
    """
    line, catalogue, rules = problem.line, problem.catalogue, problem.rules
    loosest: dict[str, Any] = dict.fromkeys(_LIMITS, 0.0)
    loosest["max_pressure"] = float(np.nanmax(catalogue.pressure_rating))
    loosest["max_velocity"] = max(rules.max_velocity, _ANY_VELOCITY)
    # With the largest bore the cheapest, the search has hardly any plans to keep.
    by_bore = problem._replace(catalogue=replace(catalogue, price=catalogue.diameter**-2))

    def attempt(eased: dict[str, Any], problem: Problem = by_bore) -> Layout | NoDesign:
        try:
            return cheapest_layout(problem._replace(rules=replace(rules, tank_price=None, **eased)))
        except NoDesign as failure:
            return failure.with_traceback(None)

    if isinstance(found := attempt(loosest), NoDesign):
        free = by_bore._replace(line=replace(line, choice=-1))
        kept = bool((line.choice[: found.point + 1] >= 0).any()) and isinstance(attempt(loosest, free), Layout)
        return "", _error(problem, found, kept=kept)
    for limit, (name, kind, finding) in _LIMITS.items():
        met, unmet = loosest.pop(limit), getattr(rules, limit)
        if unmet is None or met == unmet:
            continue
        if isinstance(failure := attempt(loosest), Layout):
            found = failure
            continue
        for _ in range(_HALVINGS):
            middle = (met + unmet) / 2
            if isinstance(tried := attempt(loosest | {limit: middle}), Layout):
                met, found = middle, tried
            else:
                unmet, failure = middle, tried
        point = failure.point
        if kind == "velocity":
            chosen = (line.choice < 0) & (line.pipes.length > 0) & (problem.flows > 0)
            speeds = np.where(chosen, problem.velocities(found), np.nan)
            point = int(np.nanargmin(speeds) if limit == "min_velocity" else np.nanargmax(speeds))
            met = float(speeds[point])
        words = f"the {name}, {{asked}}, cannot be met: {finding}"
        return limit, MainError(words, line.station[point], asked=(getattr(rules, limit), kind), nearest=(met, kind))
    return "", _error(problem, NoDesign("together", 0), kept=False)


def _error(problem: Problem, failure: NoDesign, *, kept: bool) -> MainError:
    """`kept` says that there would be a design but for a pipe that must be laid."""
    line, pumped, point, by = problem.line, problem.duty.pumped, failure.point, (failure.amount, "head")
    end = "the delivery level" if point == len(line.station) - 1 else "the tank's level"
    if failure.reason == "velocity":
        words = "no pipe carries the {by} at {at} within the maximum velocity: offer larger ones"
        by = failure.amount, "flow"
    elif failure.reason in ("above", "uphill"):
        what = "the pipe" if failure.reason == "above" else end
        cure = "give the pump more head" if pumped else "raise the source, or pump"
        words = f"the line cannot run full: at {{at}} {what} is {{by}} above the head that feeds it; lower it, {cure}"
    elif failure.reason in ("low", "short"):
        what = "the minimum pressure head cannot be met" if failure.reason == "low" else f"{end} cannot be reached"
        pipes = "the pipe that is kept leaves the line" if kept else "even the largest pipes on offer are"
        words = f"{what}: {pipes} short of head by {{by}} at {{at}}"
    elif failure.reason == "pressure":
        fixed = line.choice[max(point - 1, 0) : point + 1].max() >= 0
        pipes = "the pipe that is kept" if fixed else "the strongest pipe on offer"
        cure = "use a higher class, or pump in stages" if pumped else "no break-pressure tank upstream can help"
        words = f"the pressure at {{at}} is at least {{by}} over the rating of {pipes}: {cure}"
        by = problem.duty.pressure(failure.amount), "pressure"
    else:
        pipes = "the pipe that is kept leaves" if kept else "the pipes that bear the pressure leave"
        cure = "offer a higher class in larger sizes"
        words = f"the pressure rating cannot be met from {{at}}: {pipes} too little head; {cure}"
    return MainError(words, line.station[point], by=by)
