"""Sizes and inverts for a tree of sewers, such that its grade lines pass too. All in SI.

From the top down, each pipe takes the smallest size that carries its flow, and starts low enough for the water in its
structure to stay under a ceiling: the freeboard, and the level that the pipes above can bear. It is tried with as much
water at its lower end as the next pipe will be allowed, and less water never raises a level. Where lowering cannot
help, above a tailwater or a typed invert, pipes are then enlarged.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple, TypeAlias

from xlhydro.hydraulics.sewers.access_holes import GREATEST_INTENSITY, discharge_intensity
from xlhydro.hydraulics.sewers.bores import Bore
from xlhydro.hydraulics.sewers.grade_line import BACKWATER, FULL, WaterLevels, grade_lines, grade_pipe
from xlhydro.hydraulics.sewers.laying import Conduit, Load, highest_invert, lay, least_drop
from xlhydro.hydraulics.sewers.network import Network
from xlhydro.hydraulics.sewers.tree import NONE

_MOST_TRIES = 10
# Water may be this much over a ceiling [m].
_OVER = 1e-3

# Gives a pipe's load from the pipes above it, whose velocities may set its flow.
LoadOf: TypeAlias = Callable[[int, Sequence[Conduit]], Load]


class _Design(NamedTuple):
    conduits: dict[int, Conduit]
    levels: dict[int, WaterLevels]


class _Trial(NamedTuple):
    pipe: Conduit
    level: float = -math.inf  # in the structure at its upper end
    ceiling: float = math.inf  # on the water at its lower end


def design(network: Network, load_of: LoadOf) -> tuple[list[Conduit], list[WaterLevels]]:
    """Returns the conduit and water levels of each pipe. The last loads that it asks for are those of that design."""
    tree, whole = network.tree, _Design({}, {})
    systems: dict[int, list[int]] = {}
    for index in tree.order:
        systems.setdefault(tree.outfall_of[index], []).append(index)
    for order in systems.values():
        found = _Designer(network, order, load_of).design()
        whole.conduits.update(found.conduits)
        whole.levels.update(found.levels)
    return [whole.conduits[it] for it in sorted(tree.order)], [whole.levels[it] for it in sorted(tree.order)]


class _Designer:
    """It designs the pipes that drain to one outfall, which are given in `order` from the top down."""

    def __init__(self, network: Network, order: list[int], load_of: LoadOf) -> None:
        self.network, self.tree, self.reaches, self.criteria = network, network.tree, network.reaches, network.criteria
        self.order, self.load_of, self.tailwaters, self.sizes = order, load_of, network.tailwaters, network.sizes
        self.loads: dict[int, Load] = {}
        self.too_small = dict.fromkeys(order, 0.0)  # the height of a size that left the water too high
        # Whether a pipe, or one below it, is free to be lowered.
        self.free = {NONE: False}
        for index in reversed(self.order):
            self.free[index] = self.free[self.tree.below[index]] or math.isnan(self.reaches[index].pipe.invert_up)

    def design(self) -> _Design:
        """Returns the least enlarged design that leaves the water too high at the fewest structures."""
        trials = self.lay_all({})
        # Only now is it known which pipes end above the floor of their structure. That fall may let them be smaller.
        if any(self.could_be_smaller(index, trials) for index in self.order):
            trials = self.lay_all(trials)
        designs = []
        known: dict[object, WaterLevels] = {}
        for _ in range(_MOST_TRIES):
            conduits = {index: trials[index].pipe for index in self.order}
            found = _Design(conduits, grade_lines(self.network, conduits, known))
            designs.append((len(too_high := self.too_high(found)), found))
            if not self.enlarge(found, too_high):
                break
            trials = self.lay_all(trials)
        best = min(designs, key=lambda each: each[0])[1]
        for index in self.order if len(designs) > 1 else ():
            self.load_of(index, [best.conduits[it] for it in self.tree.above(index)])
        return best

    def lay_all(self, earlier: Mapping[int, _Trial]) -> dict[int, _Trial]:
        trials: dict[int, _Trial] = {}
        for index in self.order:
            above = self.tree.above(index)
            self.loads[index] = self.load_of(index, [trials[it].pipe for it in above])
            if (
                earlier
                and all(trials[it] is earlier[it] for it in above)
                and earlier[index].pipe.bore.height > self.too_small[index]
                and not self.could_be_smaller(index, earlier)
            ):
                trials[index] = earlier[index]
            else:
                trials[index] = self._trial(index, [trials[it] for it in above], earlier.get(self.tree.below[index]))
        return trials

    def could_be_smaller(self, index: int, trials: Mapping[int, _Trial]) -> bool:
        above, onward = [trials[it].pipe for it in self.tree.above(index)], trials.get(self.tree.below[index])
        pipe = trials[index].pipe
        return any(
            self._carries(index, self._lay(index, bore, above, self._lowest_invert(bore, onward)))
            for bore in self._sizes(index, above)
            if bore.height < pipe.bore.height and self._lowest_invert(bore, onward) + bore.height < _lower_crown(pipe)
        )

    def too_high(self, found: _Design) -> set[int]:
        """Returns the pipes at whose upper end the water is over a limit that the tailwater itself is under."""
        pipes = set()
        for index, levels in found.levels.items():
            crowns = (self._crown_water(it, found.conduits[it]) for it in self.tree.above(index))
            limits = (self._freeboard_level(index), *(() if self.criteria.allow_surcharge else crowns))
            if any(levels.structure_egl > it + _OVER and not self.tailwaters[index] >= it for it in limits):
                pipes.add(index)
        return pipes

    def enlarge(self, found: _Design, too_high: set[int]) -> bool:
        """Rules out the sizes of the pipes that lose most head below those places, and tells whether there were any."""
        backed_up = {index: each.line.state in (FULL, BACKWATER) for index, each in found.levels.items()}
        losses: dict[int, float] = {}
        worst: dict[int, float] = {}  # the greatest loss on the backed-up run through each pipe
        for index in self.order:
            held = [worst[it] for it in self.tree.above(index) if it in worst and backed_up[it]]
            if held or index in too_high:
                levels, pipe = found.levels[index], found.conduits[index]
                may_grow = not self.reaches[index].bore and pipe.bore is not self.sizes[-1]
                losses[index] = levels.structure_egl - max(levels.water_down, pipe.invert_up) if may_grow else 0.0
                worst[index] = max([losses[index], *held])
        for index in reversed(worst):
            worst[index] = max(worst[index], worst.get(self.tree.below[index], 0.0) if backed_up[index] else 0.0)
        chosen = [index for index, loss in losses.items() if loss > worst[index] / 2]
        for index in chosen:
            self.too_small[index] = found.conduits[index].bore.height
        return bool(chosen)

    def _smallest_pipe(self, index: int, above: Sequence[Conduit], onward: _Trial | None) -> Conduit:
        """Returns the smallest pipe that carries its flow, or else the one that carries most."""
        tried: list[Conduit] = []
        for bore in self._sizes(index, above):
            if self._carries(index, pipe := self._lay(index, bore, above, self._lowest_invert(bore, onward))):
                # The size below may do, if it is steepened to this one's invert.
                smaller = self._lay(index, tried[-1].bore, above, pipe.invert_down) if tried else pipe
                return smaller if self._carries(index, smaller) else pipe
            tried.append(pipe)
        return max(reversed(tried), key=lambda each: each.full_flow)

    def _trial(self, index: int, trials_above: Sequence[_Trial], onward: _Trial | None) -> _Trial:
        above = [it.pipe for it in trials_above]
        pipe = self._smallest_pipe(index, above, onward)
        if not self.free[index]:
            return _Trial(pipe)
        ceiling = min([self._freeboard_level(index), *(it.ceiling for it in trials_above)])
        return self._lower(index, pipe, above, ceiling) or _Trial(pipe, ceiling, self._crown_water(index, pipe))

    def _lower(self, index: int, pipe: Conduit, above: Sequence[Conduit], ceiling: float) -> _Trial | None:
        """Lowers a pipe until the water in its structure is under the ceiling. Returns None if that cannot be done."""
        last, carried = self.tree.below[index] == NONE, self._carries(index, pipe)
        for attempt in range(_MOST_TRIES):
            water = self._crown_water(index, pipe)
            if last and not self.tailwaters[index] > water:
                water = self.tailwaters[index]
            level = grade_pipe(self.network, index, pipe, above, water).structure_egl
            if level <= ceiling + _OVER:
                surcharged = self.criteria.allow_surcharge and not last
                bearable = self._highest_water(index, pipe, above, water, ceiling) if surcharged else water
                return _Trial(pipe, level, bearable)
            # Where the water follows the pipe down only slowly, the steps grow.
            highest = pipe.invert_up - (level - ceiling) * 2 ** max(attempt - 2, 0)
            lower = lay(self.reaches[index], pipe.bore, self.loads[index], self.criteria, highest, -math.inf)
            if lower.invert_up >= pipe.invert_up or (carried and not self._carries(index, lower)):
                break
            pipe = lower
        return None

    def _highest_water(
        self, index: int, pipe: Conduit, above: Sequence[Conduit], known: float, ceiling: float
    ) -> float:
        """Returns the highest water at a pipe's foot that keeps its structure under the ceiling, as `known` does."""
        water = ceiling - pipe.length * float(pipe.bore.friction_slope(pipe.flow, pipe.bore.height, pipe.friction))
        for _ in range(_MOST_TRIES):
            if not known < water < math.inf:
                return max(known, water)
            if (excess := grade_pipe(self.network, index, pipe, above, water).structure_egl - ceiling) <= 0:
                return water
            water -= 1.1 * excess + _OVER
        return known

    def _freeboard_level(self, index: int) -> float:
        upper = self.reaches[index].upper
        return math.inf if upper.bolted else upper.rim - self.criteria.min_freeboard

    def _crown_water(self, index: int, pipe: Conduit) -> float:
        """Returns the water level at a pipe's lower end that brings its HGL to its crown."""
        head = float(pipe.bore.velocity_head(pipe.flow, pipe.bore.height))
        return _lower_crown(pipe) + (1 - self.network.exit_k(index)) * head

    def _sizes(self, index: int, above: Sequence[Conduit]) -> Sequence[Bore]:
        """Returns the sizes to try, none of which is smaller than a pipe above."""
        if typed := self.reaches[index].bore:
            return [typed]
        sizes, least = self.sizes, max((pipe.bore.full_area for pipe in above), default=0.0) * (1 - 1e-6)
        return [it for it in sizes if it.full_area >= least and it.height > self.too_small[index]] or sizes[-1:]

    def _lay(self, index: int, bore: Bore, above: Sequence[Conduit], lowest: float) -> Conduit:
        """A size that is typed, or the largest, is steepened as far as it needs."""
        reach, criteria = self.reaches[index], self.criteria
        lowest = -math.inf if reach.bore or bore is self.sizes[-1] else lowest
        return lay(reach, bore, self.loads[index], criteria, highest_invert(reach, bore, above, criteria), lowest)

    def _lowest_invert(self, bore: Bore, onward: _Trial | None) -> float:
        """Returns the lowest level at which a pipe can end without lowering the next, as that was last laid."""
        if onward is None:
            return math.inf
        lowest = onward.pipe.invert_up + least_drop(bore, onward.pipe.bore, self.criteria)
        return lowest if self.criteria.allow_surcharge else max(lowest, onward.level - bore.height)

    def _carries(self, index: int, pipe: Conduit) -> bool:
        by_hec_22 = math.isnan(self.reaches[index].upper.k)
        return (
            pipe.flow <= pipe.full_flow * (1 + 1e-9)
            and pipe.normal_depth <= (self.criteria.max_depth_ratio + 1e-4) * pipe.bore.height
            and not (by_hec_22 and discharge_intensity(pipe.flow, pipe.bore) > GREATEST_INTENSITY)
        )


def _lower_crown(pipe: Conduit) -> float:
    return pipe.invert_down + pipe.bore.height
