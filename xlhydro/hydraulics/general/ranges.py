"""Checks on the numbers of a model that a Python program has built."""

import numpy as np

from xlhydro.hydraulics.numerics.arrays import Array
from xlhydro.problems import HydraulicError


def require_within(low: float = -np.inf, high: float = np.inf, /, **values: Array) -> None:
    """Raises HydraulicError, naming the value, unless each is finite and from `low` to `high`."""
    for name, value in values.items():
        if not np.isfinite(value).all():
            raise HydraulicError(f"{name} must be a finite number")
        if np.any((value < low) | (value > high)):
            limits = f"from {low:g} to {high:g}" if high < np.inf else f"{low:g} or more"
            raise HydraulicError(f"{name} must be {limits}")


def require_positive(**values: Array) -> None:
    """Raises HydraulicError, naming the value, unless each is finite and more than zero."""
    for name, value in values.items():
        if not 0 < value < np.inf:
            raise HydraulicError(f"{name} must be a finite number that is more than zero")
