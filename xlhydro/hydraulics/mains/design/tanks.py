"""A whole main: where its break-pressure tanks stand, and its pipes between them."""

from itertools import pairwise

import numpy as np

from xlhydro.hydraulics.mains.design.options import PipeOptions
from xlhydro.hydraulics.mains.design.problem import Layout, NoDesign, Problem
from xlhydro.hydraulics.mains.design.sizing import SectionSearch, Sizing
from xlhydro.hydraulics.numerics.arrays import Array

_MOST_SITES = 40
# Once it has a design, the search stops after sizing this many blocks.
_ENOUGH_BLOCKS = 500


def cheapest_layout(problem: Problem) -> Layout:
    """Returns the pipes, tanks and pump head that cost least, or raises NoDesign."""
    options, line, cuts, duty, rules = PipeOptions(problem), problem.line, problem.cuts, problem.duty, problem.rules
    last, built = len(options.starts), ~np.isnan(line.tank_level[cuts])
    levels = np.where(built, line.tank_level[cuts], rules.rounded_up(line.elevation[cuts] + rules.tank_depth))
    levels[[0, -1]] = duty.source_level + (duty.pump_head or 0.0), duty.delivery_level
    for first, end in pairwise([0, *np.flatnonzero(built).tolist(), last]):
        options.check(first, end, levels[first], levels[end])
    stops, parts = [0, last], None
    if duty.pumped or (rules.tank_price is None and not built.any()):
        try:
            parts = [SectionSearch(options, 0, last, levels[0], levels[-1]).cheapest()]
        except NoDesign:
            if duty.pumped:
                raise
    if parts is None:
        stops, parts = _with_tanks(options, levels, built)
    tank_level = np.full(len(line.station), np.nan)
    tank_level[cuts[stops[1:-1]]] = levels[stops[1:-1]]
    choice = np.concatenate([part.pipes for part in parts])[options.block]
    needed = max(0.0, float(rules.rounded_up(parts[0].head - duty.source_level)))
    pump_head = duty.pump_head if rules.price_of_head is None else needed
    return Layout(choice, tank_level, pump_head, sum(part.cost for part in parts))


def _with_tanks(options: PipeOptions, levels: Array, built: Array) -> tuple[list[int], list[Sizing]]:
    """Returns the cheapest path from site to site. A section's cost is a lower bound until that path takes it."""
    sites, price = _sites(options, built), options.rules.tank_price
    tank = 10 * options.cost.max(axis=1).sum() if price is None else price
    costs = np.array([_lower_bounds(options, levels, built, first)[sites] for first in sites[:-1]]) + tank
    sized: dict[tuple[int, int], Sizing] = {}
    exact, spent = np.full_like(costs, np.inf), 0
    while path := _shortest(costs):
        unsized = [step for step in path if step not in sized]
        if not unsized or (spent > _ENOUGH_BLOCKS and (path := _shortest(exact))):
            return [0, *(int(sites[end]) for _, end in path)], [sized[step] for step in path]
        for start, end in unsized:
            first, last = sites[start], sites[end]
            spent += last - first
            try:
                part = sized[start, end] = SectionSearch(options, first, last, levels[first], levels[last]).cheapest()
            except NoDesign:
                costs[start, end] = np.inf
                break
            costs[start, end] = exact[start, end] = part.cost + tank
    reached = np.isfinite(_distances(costs)[0])
    raise NoDesign("together", int(options.problem.cuts[sites[reached][-1]]))


def _sites(options: PipeOptions, built: Array) -> Array:
    """Returns the cuts that are tried, spread evenly both along the line and down it."""
    fall = np.append(0.0, np.cumsum(abs(np.diff(options.problem.line.elevation[options.problem.cuts]))))
    spread = options.along / options.along[-1] + fall / max(fall[-1], 1e-9)
    even = np.searchsorted(spread, np.linspace(0, spread[-1], _MOST_SITES)) if len(built) > _MOST_SITES else None
    return np.arange(len(built)) if even is None else np.unique(np.r_[even, np.flatnonzero(built), len(built) - 1])


def _lower_bounds(options: PipeOptions, levels: Array, built: Array, first: int) -> Array:
    """Bounds the cost from that cut to each other: whatever the price of head, no design beats each block's best."""
    section = SectionSearch(options, first, len(options.starts), levels[first], levels[-1])
    passable = (section.usable & (section.need - section.lost[:-1] <= section.most[:-1, None])).any(axis=1)
    count = int(np.logical_and.accumulate(passable & ~np.append(False, built[first + 1 : -1])).sum())
    bounds = np.full(len(levels), np.inf)
    if count:
        cost, loss = np.where(section.usable, section.cost, np.inf)[:count], section.loss[:count]
        ends = slice(first + 1, first + 1 + count)
        fall, scale = levels[first] - levels[ends], cost.min(axis=1).sum() / max(np.ptp(levels), 1.0)
        by_price = [
            np.cumsum((cost + price * loss).min(axis=1)) - price * fall
            for price in np.append(0.0, scale * np.geomspace(0.02, 200, 12))
        ]
        bounds[ends] = np.where(section.most[1 : count + 1] >= levels[ends], np.max(by_price, axis=0), np.inf)
    return bounds


def _distances(costs: Array) -> tuple[Array, Array]:
    distance, before = np.append(0.0, np.full(len(costs), np.inf)), np.zeros(len(costs) + 1, int)
    for site in range(1, len(distance)):
        before[site] = (through := distance[:site] + costs[:site, site]).argmin()
        distance[site] = through.min()
    return distance, before


def _shortest(costs: Array) -> list[tuple[int, int]]:
    distance, before = _distances(costs)
    stops = [len(costs)]
    while stops[-1]:
        stops.append(int(before[stops[-1]]))
    return list(pairwise(stops[::-1])) if np.isfinite(distance[-1]) else []
