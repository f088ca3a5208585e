"""Root finding for one value or a whole array. Every answer is checked, and is NaN if it fails the check.

`sample` and `solutions` find every root of a function of which nothing is known: it may have gaps, peaks and flats.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from xlhydro.hydraulics.numerics.arrays import Array, anywhere, choose, clip

SMALLEST, LARGEST = 1e-30, 1e30

_CONVERGED = 1e-13
_ACCEPTED = 1e-10
_SECANT_STEPS = 12
_BRACKETED_STEPS = 500
_LAST_FIGURE = 4 * np.finfo(float).eps
_HUGE = 1e300
_MATCH = 1e-9
_ROUNDS = 14
_INSIDE = np.arange(1, 8) / 8
# Rounding noise can fake any number of peaks.
_MOST_INTERVALS = 12


def invert(
    function: Callable[[Array], Array],
    target: Array,
    guess: Array = 1.0,
    exponent: float = 1.0,
    low: Array = SMALLEST,
    high: Array = LARGEST,
) -> Array:
    """The x between `low` and `high` at which a positive, monotonic function of positive x equals `target`.

    Hydraulic laws are close to powers of x, so secant steps on log-log axes, starting along the slope
    `exponent`, settle most values in about five evaluations. A bracketed search takes the rest.
    """

    def miss(x: Array) -> Array:
        return np.log(function(x) / target)

    x = clip(np.float64(1) * guess, low, high)
    error, slope = miss(x), exponent
    for _ in range(_SECANT_STEPS):
        pending = abs(error) > _CONVERGED
        if not anywhere(pending):
            break
        # Settled values stay put, so that a row's answer does not depend on its neighbours.
        step = choose(pending, -error / slope, 0.0)
        x = clip(x * np.exp(step), low, high)
        error, last = miss(x), error
        slope = (error - last) / step
    settled = abs(error) <= _CONVERGED
    unsettled = ~settled & (target > 0) & (target < np.inf)
    if anywhere(unsettled):
        ends = choose(unsettled, np.log(low), np.nan), np.log(high)
        found = clip(np.exp(find_root(lambda t: miss(clip(np.exp(t), low, high)), *ends)), low, high)
        x = choose(unsettled, found, x)
        settled = abs(miss(x)) <= _ACCEPTED
    return choose(settled, x, np.nan)


def find_root(residual: Callable[[Array], Array], low: Array, high: Array, within: float = 1e-300) -> Array:
    """Where a continuous residual changes sign between `low` and `high`; NaN if its ends have the same sign.

    `residual` always gets x in the full shape of the problem, so it can close over other arrays.
    A root at zero has no last figure to settle on, so takes hundreds of steps unless `within` says what is near enough.

    The method is Chandrupatla's (1997, Advances in Engineering Software 28, 145-149). scipy has it, but there each
    step costs more than most of our residuals, and a culvert nests three searches.
    """

    def miss(x: Array) -> Array:
        return clip(residual(x), -_HUGE, _HUGE)

    # The root lies between the newest point and the far one. The old point is the last that was dropped.
    new, at_new, far, at_far = low, miss(low), high, miss(high)
    pending = (np.sign(at_new) * np.sign(at_far) <= 0) & np.isfinite(low + high)
    root, share = choose(pending, np.nan, np.nan), 0.5
    with np.errstate(all="ignore"):
        for _ in range(_BRACKETED_STEPS):
            best = choose(abs(at_new) <= abs(at_far), new, far)
            least_share = (_LAST_FIGURE * abs(best) + within) / abs(far - new) / 2
            found = pending & ((least_share > 0.5) | (at_new == 0) | (at_far == 0))
            root, pending = choose(found, best, root), pending & ~found
            if not anywhere(pending):
                break
            x = choose(pending, new + clip(share, least_share, 1 - least_share) * (far - new), new)
            at_x = miss(x)
            pending = pending & ~np.isnan(at_x)
            same_side = (at_x > 0) == (at_new > 0)
            old, at_old = choose(same_side, new, far), choose(same_side, at_new, at_far)
            new, at_new, far, at_far = x, at_x, choose(same_side, far, new), choose(same_side, at_far, at_new)
            share = _next_share((new - far) / (old - far), at_new, at_far, at_old)
    return root


def _next_share(along: Array, at_new: Array, at_far: Array, at_old: Array) -> Array:
    """Of the way from the new point to the far one: by an inverse parabola where that has no turn, or else half.

    The new point lies `along` of the way from the far point to the old.
    """
    up = (at_new - at_far) / (at_old - at_far)
    weight_of_far = at_new / (at_far - at_new) * at_old / (at_far - at_old)
    weight_of_old = at_new / (at_old - at_new) * at_far / (at_old - at_far)
    has_no_turn = (up**2 < along) & ((1 - up) ** 2 < 1 - along)
    return choose(has_no_turn, weight_of_far + (1 - 1 / along) * weight_of_old, 0.5)


# Takes equal-length arrays of curve numbers and of x; NaN where a curve is not defined.
Curves: TypeAlias = Callable[[Array, Array], Array]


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
