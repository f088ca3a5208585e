"""A design that bears its own surge.

The surge depends on the pipes and the tanks, so each design is tried, and made again with the surge that it gave. A
higher class cures a peak. Only a slower flow cures a trough, so the highest velocity that will do is found by halving.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from xlhydro.hydraulics.general.heads import pressure_head
from xlhydro.hydraulics.mains.design.problem import Layout, NoDesign, Problem
from xlhydro.hydraulics.mains.design.sizing import cheapest_layout
from xlhydro.hydraulics.mains.steady import MainFlow
from xlhydro.hydraulics.mains.surge import SurgeEnvelope
from xlhydro.hydraulics.numerics.arrays import Array
from xlhydro.hydraulics.pipes.pipeline import ON_THE_LINE, SLOWEST

# Each round allows this share more than the one before, so that it is not just too little again.
_MOST_ROUNDS, _GROWTH = 8, 0.02
# Velocities are tried until they are this close together.
_CLOSE = 1.04


class Trial(NamedTuple):
    """A layout with its surge. The arrays have an entry for each reach of the problem."""

    layout: Layout
    envelope: SurgeEnvelope
    tanks: int
    rise: Array  # [m] over the working or static head, whichever is higher
    # True all through a section, from tank to tank, that has a peak over its rating or a trough under the atmosphere.
    too_high: Array
    too_low: Array


def design_for_surge(problem: Problem, steady: Layout, surge_of: Callable[[MainFlow], SurgeEnvelope]) -> Trial:
    """Returns the best trial, starting from the layout for steady flow. Bearing the peaks comes before the troughs."""
    tank_price = problem.rules.tank_price

    def strengthen(problem: Problem, start: Trial) -> Trial:
        trial, surge = start, problem.surge
        for number in range(_MOST_ROUNDS):
            if not trial.too_high.any():
                return trial
            surge = np.maximum(surge, trial.rise * (1 + _GROWTH * number))
            try:
                trial = _trial(problem, cheapest_layout(problem._replace(surge=surge)), surge_of)
            except NoDesign:
                break
        return start if trial.too_high.any() else trial

    def will_do(trial: Trial) -> bool:
        return not (trial.too_high | trial.too_low).any() and (tank_price is not None or trial.tanks <= plain.tanks)

    def fastest(trial: Trial, where: Array) -> float:
        return float(problem.velocities(trial.layout)[where & (problem.line.choice < 0)].max(initial=0.0))

    def merit(trial: Trial) -> tuple[object, ...]:
        cost = (trial.tanks, trial.layout.cost) if tank_price is None else trial.layout.cost + tank_price * trial.tanks
        return trial.too_high.any(), trial.too_low.any(), cost

    plain = _trial(problem, steady, surge_of)
    if will_do(best := strengthen(problem, plain)):
        return best
    slowed = best.too_low if best.too_low.any() and not best.too_high.any() else plain.too_high | plain.too_low
    low, high = problem.rules.min_velocity or SLOWEST, fastest(best, slowed)
    while high > _CLOSE * low:
        limit = float(np.sqrt(low * high))
        slower = problem._replace(fastest=np.where(slowed, limit, np.inf))
        try:
            trial = _trial(problem, cheapest_layout(slower), surge_of)
        except NoDesign:
            low = limit
            continue
        # A higher class does not cure a trough, so it is worth trying then only while no design bears its peaks.
        if not trial.too_low.any() or best.too_high.any():
            trial = strengthen(slower, trial)
        best, failing = min(best, trial, key=merit), trial.too_high | trial.too_low
        if will_do(trial):
            low = limit
        elif fastest(trial, failing & ~slowed) > limit:
            slowed = slowed | failing
        else:
            high = fastest(trial, slowed)
    return best


def _trial(problem: Problem, layout: Layout, surge_of: Callable[[MainFlow], SurgeEnvelope]) -> Trial:
    envelope, starts, duty = surge_of(problem.steady(layout)), problem.line.station, problem.duty
    section, ends = np.cumsum(np.isfinite(layout.tank_level)), np.append(starts[1:], starts[-1])
    rises, rise = pressure_head(envelope.peak - envelope.steady, duty.density), np.zeros(len(starts))
    for number in range(section[-1] + 1):
        reaches, points = np.flatnonzero(section == number), envelope.section == number
        station, along = envelope.station[points], rises[points]
        rise[reaches] = np.maximum(np.interp(starts[reaches], station, along), np.interp(ends[reaches], station, along))
        # A point counts for the reaches on both sides of it.
        for within in (np.searchsorted(ends[reaches], station), np.searchsorted(starts[reaches], station, "right") - 1):
            np.maximum.at(rise, reaches[np.clip(within, 0, len(reaches) - 1)], along)
    failing = envelope.peak > envelope.allowed, envelope.trough < -duty.pressure(ON_THE_LINE)
    return Trial(layout, envelope, section[-1], rise, *(np.isin(section, envelope.section[it]) for it in failing))
