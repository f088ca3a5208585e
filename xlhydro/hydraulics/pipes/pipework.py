"""The pipes of pumps in parallel: those that each pump has to itself, and those that are common to all."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from xlhydro.hydraulics.numerics.arrays import Array
from xlhydro.hydraulics.pipes.darcy import PipeFlow
from xlhydro.hydraulics.pipes.pipe_sets import Pipes, PressurePipe, across, as_pipes
from xlhydro.hydraulics.pipes.pipeline import Pipeline

# A longer pipe [m] is not taken for part of a pumping station. It is a guess at what is meant, not a design rule.
_LONGEST_BRANCH = 50.0


@dataclass(frozen=True)
class StationPipe(PressurePipe):
    """A suction or delivery pipe. If each_pump is true, every pump has one like it; if false, they all share it.

    Left as None, a pipe of up to 50 m is each pump's own if it is at the pump, has a check valve, or continues such
    pipes and is narrower than the main. The main is the delivery pipe that holds the most water, and is shared.
    """

    each_pump: bool | None = None
    check_valve: bool = False


class Pipework(NamedTuple):
    """Pipes in series. Where `own` is true, each pump has a pipe like that one to itself."""

    pipes: Pipes
    own: Array
    viscosity: Array

    def state(self, flow: Array, running: int) -> PipeFlow:
        """Returns the state of each pipe, on the last axis, when so many pumps together deliver a flow."""
        return self.pipes.state(across(flow) / np.where(self.own, running, 1.0), self.viscosity)

    def head_loss(self, flow: Array, running: int) -> Array:
        return self.state(flow, running).head_loss.sum(axis=-1)


def station_pipework(suction: Sequence[StationPipe], delivery: Sequence[StationPipe], viscosity: Array) -> Pipework:
    rows, count = [*suction, *delivery], len(suction)
    pipes, valved = as_pipes(rows), np.array([row.check_valve for row in rows], bool)
    likely = np.zeros(len(rows), bool)
    likely[count:], main_bore = _delivery_branches(pipes[count:], valved[count:])
    outwards = np.arange(count)[::-1]
    likely[outwards] = _branches(pipes[outwards], main_bore, valved[outwards])
    return Pipework(pipes, _stated_or_likely([row.each_pump for row in rows], likely), viscosity)


def profile_branches(profile: Pipeline, each_pump: Sequence[bool | None], valved: Array) -> Array:
    """Returns whether each reach is each pump's own, from what is stated of it and whether it has a check valve."""
    (stretches, drawn), starts = profile.stretches, profile.stretch_starts
    likely = _delivery_branches(stretches, np.logical_or.reduceat(valved, starts))[0] & (drawn == 0)
    return _stated_or_likely(each_pump, np.repeat(likely, np.diff(starts, append=len(valved))))


def _stated_or_likely(stated: Sequence[bool | None], likely: Array) -> Array:
    return np.array([guess if given is None else given for given, guess in zip(stated, likely, strict=True)], bool)


def _delivery_branches(delivery: Pipes, valved: Array) -> tuple[Array, float]:
    """Returns which pipes are most likely each pump's own, and the bore of the main, which holds the most water."""
    main, order = np.argmax(delivery.length * delivery.diameter**2), np.arange(len(delivery))
    bore = delivery.diameter[main]
    return _branches(delivery, bore, valved) & ((order < main) | ((order > main) & valved)), bore


def _branches(pipes: Pipes, main_bore: float, valved: Array) -> Array:
    """Applies StationPipe's rule to pipes that are listed outwards from the pumps."""
    short, first = pipes.length <= _LONGEST_BRANCH, np.arange(len(pipes)) == 0
    return np.logical_and.accumulate(short & (first | valved | (pipes.diameter < main_bore))) | (short & valved)
