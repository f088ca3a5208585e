"""Checks on the numbers of a model that a Python program has built."""

from math import inf

from xlhydro.problems import HydraulicError


def require_within(low: float = -inf, high: float = inf, /, **values: float) -> None:
    """Raises HydraulicError, naming the value, unless each is finite and from `low` to `high`."""
    for name, value in values.items():
        if not -inf < value < inf:
            raise HydraulicError(f"{name} must be a finite number")
        if not low <= value <= high:
            limits = f"from {low:g} to {high:g}" if high < inf else f"{low:g} or more"
            raise HydraulicError(f"{name} must be {limits}")


def require_positive(**values: float) -> None:
    """Raises HydraulicError, naming the value, unless each is finite and more than zero."""
    for name, value in values.items():
        if not 0 < value < inf:
            raise HydraulicError(f"{name} must be a finite number that is more than zero")
