"""Every x at which a function takes a value, when nothing is known of it: it may have gaps, peaks, steps and flats."""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from xlhydro.hydraulics.numerics.arrays import Array
from xlhydro.hydraulics.numerics.roots import find_root

# Takes equal-length arrays of curve numbers and of x; NaN where a curve is not defined.
Curves: TypeAlias = Callable[[Array, Array], Array]

_MATCH = 1e-9
_ROUNDS = 14
_INSIDE = np.arange(1, 8) / 8
# Rounding noise can fake any number of peaks.
_MOST_INTERVALS = 12


class Samples(NamedTuple):
    """A row for each curve, with x rising along it and padded with NaN."""

    x: Array
    y: Array


class Span(NamedTuple):
    """One solution, or a flat of them."""

    low: float
    high: float


def sample(curves: Curves, grid: Array, refine: bool = True) -> Samples:
    """Evaluate each curve along its row of `grid`, then close in on its peaks and on the edges of its gaps."""
    x = np.sort(grid, axis=1)
    x[:, 1:][np.diff(x, axis=1) <= 1e-13 * abs(x[:, 1:])] = np.nan
    samples = _in_order(x, _evaluate(curves, x))
    for _ in range(_ROUNDS if refine else 0):
        wanted = _worth_a_closer_look(samples)
        count = min(int(wanted.sum(axis=1).max()), _MOST_INTERVALS)
        if not count:
            break
        columns = np.argsort(~wanted, axis=1, kind="stable")[:, :count]
        low, high = (np.take_along_axis(samples.x, columns + side, axis=1) for side in (0, 1))
        low[~np.take_along_axis(wanted, columns, axis=1)] = np.nan
        x = (low[..., None] + (high - low)[..., None] * _INSIDE).reshape(len(low), -1)
        samples = _in_order(np.hstack([samples.x, x]), np.hstack([samples.y, _evaluate(curves, x)]))
    return samples


def solutions(curves: Curves, samples: Samples, curve_of: Array, targets: Array) -> list[list[Span]]:
    """For each target, in rising order, where its curve takes that value."""
    x, miss = samples.x[curve_of], samples.y[curve_of] - targets[:, None]
    on_target = abs(miss) <= 1e-3 * _MATCH * abs(targets[:, None])
    miss[on_target] = 0
    spans: list[list[Span]] = [[] for _ in targets]

    rows, columns = np.nonzero(np.sign(miss[:, :-1]) * np.sign(miss[:, 1:]) < 0)
    if len(rows):
        roots = find_root(lambda at: curves(curve_of[rows], at) - targets[rows], x[rows, columns], x[rows, columns + 1])
        size = np.where(targets[rows] == 0, abs(miss[rows, columns]), abs(targets[rows]))
        # A step changes sign too, but never reaches the target.
        true = abs(curves(curve_of[rows], roots) - targets[rows]) <= _MATCH * size
        for row, root in zip(rows[true].tolist(), roots[true].tolist(), strict=True):
            spans[row].append(Span(root, root))

    edges = np.diff(on_target, axis=1, prepend=False, append=False)
    rows, columns = np.nonzero(edges)
    rows, first, last = rows[::2], columns[::2], columns[1::2] - 1
    low, high = x[rows, first], x[rows, last]
    flat = high - low > 1e-6 * np.maximum(abs(low), abs(high))
    high = np.where(flat, high, low)
    if flat.any():
        own, padded = np.tile(rows[flat], 2), np.pad(x, ((0, 0), (1, 1)), constant_values=np.nan)
        inside, outside = np.r_[low[flat], high[flat]], padded[own, np.r_[first[flat], last[flat] + 2]]
        low[flat], high[flat] = _edge_of_flat(curves, curve_of[own], targets[own], inside, outside).reshape(2, -1)
    for row, *ends in zip(rows.tolist(), low.tolist(), high.tolist(), strict=True):
        spans[row].append(Span(*ends))
    return [sorted(found) for found in spans]


def _evaluate(curves: Curves, x: Array) -> Array:
    y = np.full(x.shape, np.nan)
    rows, columns = np.nonzero(~np.isnan(x))
    y[rows, columns] = curves(rows, x[rows, columns])
    return y


def _in_order(x: Array, y: Array) -> Samples:
    order = np.argsort(x, axis=1)
    return Samples(np.take_along_axis(x, order, axis=1), np.take_along_axis(y, order, axis=1))


def _worth_a_closer_look(samples: Samples) -> Array:
    x, y = samples
    undefined = np.isnan(y)
    wanted = undefined[:, :-1] != undefined[:, 1:]
    rise = np.diff(y, axis=1)
    direction = np.where(abs(rise) > 1e-11 * abs(y[:, 1:]), np.sign(rise), 0)
    turns = direction[:, :-1] * direction[:, 1:] < 0
    wanted[:, :-1] |= turns
    wanted[:, 1:] |= turns
    return wanted & (np.diff(x, axis=1) > 1e-12 * abs(x[:, 1:]))


def _edge_of_flat(curves: Curves, curve: Array, target: Array, inside: Array, outside: Array) -> Array:
    outside = np.where(np.isnan(outside) | (inside == 0), inside, outside)
    if (outside == inside).all():
        return inside
    each = np.arange(len(curve))
    for _ in range(_ROUNDS):
        x = inside[:, None] + (outside - inside)[:, None] * _INSIDE
        y = curves(np.repeat(curve, len(_INSIDE)), x.ravel()).reshape(x.shape)
        on_flat = np.logical_and.accumulate(abs(y - target[:, None]) <= 1e-3 * _MATCH * abs(target[:, None]), axis=1)
        x, last = np.column_stack([inside, x, outside]), on_flat.sum(axis=1)
        inside, outside = x[each, last], x[each, last + 1]
    return inside
