"""What is to be designed: the line with the points at which its pipe may change, and the rules that it must keep."""

from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from xlhydro.hydraulics.mains.errors import require_numbers
from xlhydro.hydraulics.mains.quantities import PipeCatalogue
from xlhydro.hydraulics.mains.steady import MainDuty, MainFlow, steady_main
from xlhydro.hydraulics.numerics.arrays import Array
from xlhydro.hydraulics.pipes.darcy import pipe_area
from xlhydro.hydraulics.pipes.pipeline import FASTEST, Pipeline


@dataclass(frozen=True)
class MainDesignRules:
    """The limits and prices of a main's design, with velocities in m/s, pressures in Pa and lengths in m."""

    min_velocity: float = 0.0
    max_velocity: float = FASTEST
    max_pressure: float | None = None  # working or static, whatever the pipe
    pressure_margin: float = 0.0  # kept in hand below each rating
    min_rating: float = 0.0
    min_length: float | None = None  # of one pipe; None is 100 m or a fortieth of the line, where that can be kept
    change_at_every: float | None = None  # None is a round number of station_unit, near a 200th of the line
    station_unit: float = 1.0
    level_step: float = 0.01  # a tank's level and a pump's head are rounded up to this
    tank_depth: float = 1.0
    tank_price: float | None = None  # None asks for as few tanks as will do
    price_per_kg: float | None = None  # of pipes that have a mass but no price
    price_of_head: float | None = None  # of a metre of pump head, where that is to be chosen: see pumping_head_price

    def __post_init__(self) -> None:
        require_numbers(vars(self), positive="max_velocity max_pressure change_at_every station_unit level_step")

    def rounded_up(self, level: Array) -> Array:
        return np.ceil(level / self.level_step - 1e-7) * self.level_step


class Layout(NamedTuple):
    """One answer to a Problem. `choice` and `tank_level` have an entry for each of its points."""

    choice: Array
    tank_level: Array
    pump_head: float | None
    cost: float  # with the pumping and the allowance for each change, but not the tanks


class Problem(NamedTuple):
    """The line's `choice` fixes a pipe, and its `tank_level` a tank. The catalogue's price is what is made least."""

    line: Pipeline
    added: Array  # True for a point that is not in the survey
    in_plan: Array  # True where a reach is as long as its distance in plan
    cuts: Array  # the points at which the pipe may change, with both ends
    catalogue: PipeCatalogue
    duty: MainDuty
    rules: MainDesignRules
    surge: Array  # the head that each reach must bear on top of its working and static heads
    fastest: Array  # the most velocity that the surge allows in each reach

    @property
    def flows(self) -> Array:
        return np.maximum(self.duty.flow - self.line.drawn, 0.0)

    def velocities(self, layout: Layout) -> Array:
        return self.flows / pipe_area(self.catalogue.diameter[layout.choice])

    def points(self, layout: Layout) -> Array:
        """Returns the survey's points, and those added ones at which something changes."""
        return np.flatnonzero(~self.added | (np.diff(layout.choice, prepend=-1) != 0) | ~np.isnan(layout.tank_level))

    def steady(self, layout: Layout) -> MainFlow:
        points = self.points(layout)
        line = replace(self.line, tank_level=layout.tank_level)[points]
        # From the stations where it can be, so that round lengths stay round.
        runs, summed = np.diff(line.station, append=line.station[-1]), np.add.reduceat(self.line.pipes.length, points)
        line = replace(line, pipes=replace(line.pipes, length=np.where(self.in_plan[points], runs, summed)))
        duty = replace(self.duty, pump_head=layout.pump_head)
        return steady_main(self.catalogue.lay(line, layout.choice[points]), duty)


Reason = Literal["velocity", "above", "uphill", "low", "short", "pressure", "together"]


class NoDesign(Exception):
    """Why a search found nothing, at which point, and by what `amount` of head.

    The pipe is "above" the head that feeds it, or the water at its end is "uphill" of it. The largest pipes leave the
    pressure "low", or fall "short" of that water. No pipe bears the "pressure". For "velocity", `amount` is the flow.
    """

    def __init__(self, reason: Reason, point: int, amount: float = 0.0) -> None:
        self.reason, self.point, self.amount = reason, point, amount
