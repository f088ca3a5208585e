"""Helpers that let one equation serve a single value and a long array.

Solvers take numpy floats or arrays that broadcast together, and give NaN where there is no answer.
"""

from typing import Any, TypeAlias

import numpy as np

# A numpy float or an array of them; numpy's own types cannot say "either, and the same out as in".
Array: TypeAlias = Any


def choose(condition: Array, if_true: Array, if_false: Array) -> Array:
    """np.where, at a tenth of its cost for a single value."""
    if isinstance(condition, np.ndarray):
        return np.where(condition, if_true, if_false)
    chosen = if_true if condition else if_false
    return chosen if isinstance(chosen, np.ndarray) else np.float64(chosen)


def anywhere(condition: Array) -> bool:
    """np.any, at a third of its cost for a short array."""
    return bool(np.count_nonzero(condition) if isinstance(condition, np.ndarray) else condition)


def clip(value: Array, low: Array, high: Array) -> Array:
    return choose(value < low, low, choose(value > high, high, value))
