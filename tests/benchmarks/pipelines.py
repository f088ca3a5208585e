"""A long main's design and its transient, beside a cold start and a plain loop."""

import math

import numpy as np

from tests.benchmarks.timing import best_times, cold_start
from tests.support.water_hammer import plain_loop
from xlhydro.formulas import evaluate
from xlhydro.formulas.mains import design, transient
from xlhydro.hydraulics import FlowStop, Pipeline, pipeline_transient

_PIPE = [
    ["station", "elevation", "diameter", "friction_factor", "wave_speed"],
    *([at, 0, 0.5, 0.02, 1200] for at in (0, 4800)),
]


def untuned_start():
    without = "from xlhydro import process; process.tune = process.use_one_thread"
    tuned, untuned = best_times(cold_start, lambda: cold_start(without), repeat=9)
    return untuned / tuned


def _transient():
    transient._transients.forget()
    return evaluate(
        "PIPELINE_TRANSIENT", [_PIPE, 0.7 * math.pi / 16, 120, "valve", 7, 40, "max_head", *[None] * 4, 0.02]
    )


def _designer(fall, *limits):
    rng, stations = np.random.default_rng(1), np.linspace(0, 20_000, 2000)
    waves = sum(rng.uniform(3, 14) * (np.cos(stations / rng.uniform(300, 2500)) - 1) for _ in range(4))
    levels = (waves - fall * stations / 20_000).tolist()
    rows = ([at, levels[row], 0.015 * (row in (700, 1300))] for row, at in enumerate(stations.tolist()))
    args = [
        [["station", "elevation", "offtake"], *rows],
        0.06,
        8,
        levels[-1] + 4,
        "PE100",
        [["min pressure head", 3], *limits],
    ]

    def afresh():
        design._designs.forget()
        assert isinstance(evaluate("PIPELINE_DESIGN", args), list)

    return afresh


def against_a_cold_start():
    jobs = {
        "PIPELINE_DESIGN, 2,000 points in PE100, gravity": _designer(90),
        "the same, with two tanks": _designer(500),
        "the same, pumped": _designer(-60, ["energy price", 0.1], ["price per kg", 3]),
        "PIPELINE_TRANSIENT, 200 reaches and 2,000 steps": _transient,
    }
    cold, *times = best_times(cold_start, *jobs.values())
    return [(label, time / cold) for label, time in zip(jobs, times, strict=True)]


def _solver():
    line = Pipeline.from_survey([0, 4800], [0, 0], diameter=0.5, friction_factor=0.02, wave_speed=1200)
    return pipeline_transient(line, 0.7 * math.pi / 16, 120, FlowStop(7, duration=40, time_step=0.02))


def _loop():
    return plain_loop(4800, 0.5, 0.02, 1200, 0.7, 120, 7, 200, 2000)


def transient_solver():
    """Like the loop, it reads no cells."""
    assert np.allclose(_solver().max_head, _loop()[0], rtol=1e-3) and len(_solver().times) == 2001
    theirs, ours = best_times(_loop, _solver, repeat=15)
    return theirs / ours


def transient_formula():
    theirs, ours = best_times(_loop, _transient, repeat=15)
    return theirs / ours
