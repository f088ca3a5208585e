"""The process in which EPANET runs. It answers each pickled request until its input ends.

The engine is C code that changes the locale, leaks, and writes in the working folder, so it is kept out of the host's.
"""

import faulthandler
import os
import pickle
import sys
import time
from contextlib import suppress

import numpy as np

from xlhydro.hydraulics.data.constants import FOOT
from xlhydro.hydraulics.networks.epanet import project as codes
from xlhydro.hydraulics.networks.epanet import runs
from xlhydro.hydraulics.networks.epanet.hydrants import try_fires
from xlhydro.hydraulics.networks.epanet.project import FIRST_ERROR, GPM, MOST_SECONDS, Project
from xlhydro.hydraulics.networks.epanet.runs import Extremes, Failure, Request, Run
from xlhydro.hydraulics.numerics.arrays import Array
from xlhydro.problems import HydraulicError

_HYDRAULIC_STEP = 1
_WARNING_STATES = (runs.NO_HEAD, runs.OFF_CURVE, runs.SHORT_OF_FLOW, runs.SHORT_OF_PRESSURE)
# A closed link leaks a little in the engine, so that a demand behind it shows as a pressure head beyond these [m].
_SUSPICIOUS, _IMPOSSIBLE = 500.0, 5000.0


def answer(request: Request) -> Run | str:
    """Returns the run, or the reason why there is none."""
    project = Project(request)
    try:
        project.open()
        run = _through_time(project)
        return run._replace(fire=try_fires(project, request.fire)) if request.fire and not run.failure else run
    except HydraulicError as error:
        return str(error)
    finally:
        project.close()


def _through_time(project: Project) -> Run:
    request, rows = project.request, []
    ranges = [
        Extremes(*(np.full(count, it) for it in (np.inf, 0, -np.inf, 0)))
        for count in (len(request.elevations), len(request.ends))
    ]
    warnings: dict[tuple[int, int], int] = {}
    unstable_at, step = None, project.ask("gettimeparam", _HYDRAULIC_STEP)
    while True:
        code, now, balanced = project.solve_step()
        heads, flows = project.nodes(codes.HEAD, FOOT), project.links(codes.FLOW, GPM)
        if failure := _failure(project, code, now, balanced, heads, flows):
            break
        for (low, low_time, high, high_time), values in zip(ranges, (heads, flows), strict=True):
            low_time[values < low - 1e-9], high_time[values > high + 1e-9] = now, now
            np.minimum(low, values, out=low)
            np.maximum(high, values, out=high)
        reported = now % request.report_step == 0 or now >= request.until
        states = project.links(codes.STATE).astype(np.int8) if code or reported else np.empty(0)
        for link in np.flatnonzero(np.isin(states, _WARNING_STATES)).tolist() if code else ():
            warnings.setdefault((link, int(states[link])), now)
        if code and unstable_at is None and project.took_extra_trials():
            unstable_at = now
        if reported:
            short = project.nodes(codes.DEFICIT, GPM) if request.pressure_driven else np.empty(0)
            rows.append((now, heads, project.nodes(codes.DEMAND, GPM), short, flows, states))
        if now >= request.until:
            break
        if now + step > request.until:
            project.ask("settimeparam", _HYDRAULIC_STEP, request.until - now)
        project.ask("nextH")
    columns = [np.array([row[at] for row in rows]) for at in range(6)]
    return Run._make((*columns, *ranges, warnings, unstable_at, failure, None))


def _failure(project: Project, code: int, now: int, balanced: bool, heads: Array, flows: Array) -> Failure | None:
    request, pressures = project.request, (heads - project.request.elevations)[: project.request.junctions]
    if time.monotonic() > project.deadline:
        return Failure(runs.TOO_LONG, now, [], heads)
    if balanced and not request.must_supply:
        return None
    if not balanced or (code and pressures.min() < 0) or not abs(pressures).max() < _SUSPICIOUS:
        drawn = project.nodes(codes.FULL_DEMAND, 1)
        drawn = drawn < 0 if request.pressure_driven else drawn != 0
        cut_off = drawn & project.shut_in()
        if cut_off.any() and request.must_supply:
            return Failure(runs.CUT_OFF, now, np.flatnonzero(cut_off).tolist(), heads)
    if code >= FIRST_ERROR:
        return Failure(runs.UNSOLVABLE, now, [], heads)
    if not balanced:
        project.solve()
        swings = np.nan_to_num(abs(project.links(codes.FLOW, GPM) - flows))
        return Failure(runs.UNBALANCED, now, [int(swings.argmax())], heads)
    absurd = ~(abs(pressures) < _IMPOSSIBLE)
    return Failure(runs.ABSURD, now, np.flatnonzero(absurd).tolist(), heads) if absurd.any() else None


if __name__ == "__main__":
    answers = os.fdopen(os.dup(1), "wb")
    # Anything that the engine prints must not get among the answers.
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    with suppress(EOFError), np.errstate(all="ignore"):
        while True:
            asked = pickle.load(sys.stdin.buffer)
            # Only this can end a step that never returns, for which the host would wait.
            faulthandler.dump_traceback_later(MOST_SECONDS + 20, exit=True)
            pickle.dump(answer(asked), answers, pickle.HIGHEST_PROTOCOL)
            answers.flush()
            faulthandler.cancel_dump_traceback_later()
