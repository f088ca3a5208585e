"""Which nodes are joined to which. EPANET's process uses this too, so it needs only numpy."""

import numpy as np

from xlhydro.hydraulics.numerics.arrays import Array


def connected_parts(start: Array, end: Array, count: int) -> Array:
    """Returns, for each of `count` nodes, the lowest-numbered node to which links from `start` to `end` join it."""
    part = np.arange(count)
    # Each part joins its lowest neighbour, which at least halves their number in every two rounds.
    while (between := start != end).any():
        start, end = start[between], end[between]
        np.minimum.at(part, np.maximum(start, end), np.minimum(start, end))
        while ((further := part[part]) != part).any():
            part = further
        start, end = part[start], part[end]
    return part


def unreached(ends: Array, count: int, sources: Array) -> Array:
    """Returns whether links with these pairs of ends leave each node with no way to any of the sources."""
    part = connected_parts(ends[:, 0], ends[:, 1], count)
    return np.bincount(part[sources], minlength=count)[part] == 0
