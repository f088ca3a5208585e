"""Root finding for one value or a whole array. Every answer is checked, and is NaN if it fails the check."""

from collections.abc import Callable

import numpy as np

from xlhydro.hydraulics.numerics.arrays import Array, anywhere, choose, clip

SMALLEST, LARGEST = 1e-30, 1e30

_CONVERGED = 1e-13
_ACCEPTED = 1e-10
_SECANT_STEPS = 12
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
    """
    at_low, at_high = residual(low), residual(high)
    bracketed = (np.sign(at_low) * np.sign(at_high) <= 0) & np.isfinite(low + high)
    if not anywhere(bracketed):
        return np.full(np.shape(bracketed), np.nan)[()]
    from scipy.optimize import brentq, elementwise

    low, high = (np.broadcast_to(end, np.shape(bracketed)).astype(float).ravel() for end in (low, high))
    if len(low) == 1:
        ones = np.ones(np.shape(bracketed))[()]

        def one(x: float) -> float:
            return clip(residual(x * ones), -_HUGE, _HUGE).item()

        try:
            return ones * brentq(one, low[0], high[0], xtol=within, maxiter=500)
        except (ValueError, RuntimeError):
            return ones * np.nan

    trial = low.copy()

    def some(x: Array, rows: Array) -> Array:
        trial[rows] = x
        return np.clip(np.ravel(residual(trial.reshape(bracketed.shape)))[rows], -_HUGE, _HUGE)

    rows = np.flatnonzero(bracketed)
    search = elementwise.find_root(
        some, (low[rows], high[rows]), args=(rows,), tolerances={"xatol": within}, maxiter=500
    )
    roots = np.full(bracketed.size, np.nan)
    roots[rows] = np.where(search.success, search.x, np.nan)
    return roots.reshape(bracketed.shape)
