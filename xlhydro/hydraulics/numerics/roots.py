"""Root finding for one value or a whole array. Every answer is checked, and is NaN if it fails the check."""

from collections.abc import Callable

import numpy as np

from xlhydro.hydraulics.numerics.arrays import Array, anywhere, choose, clip

SMALLEST, LARGEST = 1e-30, 1e30

_CONVERGED = 1e-13
_ACCEPTED = 1e-10
_SECANT_STEPS = 12
_BRACKETED_STEPS = 500
_LAST_FIGURE = 4 * np.finfo(float).eps
_HUGE = 1e300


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
