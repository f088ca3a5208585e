"""A network's plan, from the coordinates of its nodes."""

import numpy as np

from xlhydro.formulas.kit import Array
from xlhydro.formulas.networks.water.reading import Network
from xlhydro.formulas.table_kit import Findings
from xlhydro.hydraulics.networks.epanet.model import NODE_KINDS

PLAN_CURVES = ("pipes", "reservoirs", "tanks", "pumps", "valves", "names", "failing nodes", "failing pipes")
# The plan has room for so many names.
MOST_NAMES = 24


def draw_plan(found: Findings, network: Network) -> None:
    x, y = coordinates(network)
    ends = network.model.ends
    path = _tour(ends[np.isfinite(x + y)[ends].all(axis=1)], len(x))
    found.draw("pipes", x[path], y[path])
    for name in ("reservoirs", "tanks"):
        found.draw(name, x[network.model.span(name)], y[network.model.span(name)])
    for name in ("pumps", "valves"):
        found.draw(name, *(axis[ends[network.model.span(name)]].mean(axis=1) for axis in (x, y)))
    named = slice(0 if len(x) <= MOST_NAMES else len(network.model.junctions), None)
    # A name stands a little above its node, clear of the pipes.
    lift = max(np.ptp(x[path]) / 2, np.ptp(y[path])) / 22 if path else 0.0
    found.draw("names", x[named], y[named] + lift, network.nodes.ids[named])


def mark_failures(found: Findings, network: Network, nodes: Array, pipes: Array) -> None:
    """Each is the places of those that fail a check."""
    x, y = coordinates(network)
    found.draw("failing nodes", x[nodes], y[nodes])
    found.draw("failing pipes", *(axis[network.model.ends[pipes]].mean(axis=1) for axis in (x, y)))


def coordinates(network: Network) -> tuple[Array, Array]:
    x, y = (np.concatenate([network.tables[name][axis] for name in NODE_KINDS]) for axis in "xy")
    return x, y


def _tour(ends: Array, count: int) -> list[int]:
    """One unbroken line along every link of the largest connected part, as a chart's series can have no gaps."""
    links: list[list[int]] = [[] for _ in range(count)]
    pairs = ends.tolist()
    for link, (start, end) in enumerate(pairs):
        links[start].append(link)
        links[end].append(link)
    walked: set[int] = set()
    longest: list[int] = []
    for first in range(count):
        trail, path, needed = [first], [first], 0
        while trail:
            waiting = links[trail[-1]]
            if not waiting:
                trail.pop()
                path += trail[-1:]
            elif (link := waiting.pop()) not in walked:
                walked.add(link)
                trail.append(sum(pairs[link]) - trail[-1])
                path.append(trail[-1])
                needed = len(path)
        longest = max(longest, path[:needed], key=len)
    return longest
