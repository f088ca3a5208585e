"""The checks that a solver makes of the numbers, lists and dataclasses that it is given, and its errors."""

from collections.abc import Collection
from dataclasses import MISSING, fields
from math import inf, pi
from typing import Any

import numpy as np

from xlhydro.hydraulics.numerics.arrays import Array
from xlhydro.problems import HydraulicError

_FRACTIONS = "efficiency runoff_coeff cc clogging opening_ratio depth_ratio max_depth_ratio low_flow_share"
# These names mean the same in every solver.
_RANGES = {
    "temperature": (0, 100, "from 0 to 100 C"),
    "altitude": (-5000, 11_000, "from -5,000 to 11,000 m"),
    **dict.fromkeys(("angle", "cone_angle"), (-pi, pi, "in radians, and at most pi")),
    **dict.fromkeys(_FRACTIONS.split(), (0, 1, "at most 1, as it is a fraction")),
}
_COUNTS = ("barrels", "count", "in_parallel", "in_series", "segments", "steps")
_SI = {"head": "m", "length": "m", "pressure": "Pa", "velocity": "m/s", "flow": "m3/s"}


class ModelError(HydraulicError):
    """A fault in a model, or in the `items` of its list called `part`, where it may lie in one `field`.

    `missing` tells that a value was left out.
    """

    def __init__(
        self, reason: str, part: str = "", items: Array = (), field: str = "", *, missing: bool = False
    ) -> None:
        super().__init__(f"{part}[{items[0]}]: {reason}" if part else reason)
        self.reason, self.part, self.items, self.field, self.missing = reason, part, items, field, missing


class MainError(HydraulicError):
    """An error on a main, whose `words` have a field {at} for the station [m], and one for each figure and its kind.

    They are kept apart so that a sheet can give the same message in its own units.
    """

    def __init__(self, words: str, station: float = np.nan, **figures: tuple[float, str]) -> None:
        shown = {name: f"{value:g} {_SI[kind]}" for name, (value, kind) in figures.items()}
        super().__init__(words.format(at=f"station {station:g} m", **shown))
        self.words, self.station, self.figures = words, station, figures


def refuse(wrong: Array, reason: str, part: str = "", field: str = "", *, missing: bool = False) -> None:
    """Raises ModelError if anything is `wrong`, which has a truth value for each item where a `part` is named."""
    if np.count_nonzero(wrong):
        raise ModelError(reason, part, np.flatnonzero(wrong), field, missing=missing)


def require(condition: Array, reason: str) -> None:
    """Raises ModelError unless the condition holds everywhere."""
    if not (condition.all() if isinstance(condition, np.ndarray) else condition):
        raise ModelError(reason)


def require_choice(name: str, value: Any, choices: Collection[str]) -> None:
    if not (isinstance(value, str) and value in choices):
        raise ModelError(f"{name} {value!r} is not one of {', '.join(choices)}")


def require_within(low: float = -inf, high: float = inf, /, **values: Array) -> None:
    """Requires each number or array to be finite, and from `low` to `high`."""
    for name, value in values.items():
        is_number = isinstance(value, float | int | np.number | np.ndarray)
        require(is_number and abs(value) < inf, f"{name} must be a finite number")
        limits = f"from {low:g} to {high:g}" if high < inf else f"{low or 'zero'} or more"
        require((low <= value) & (value <= high), f"{name} must be {limits}")


def require_positive(**values: Array) -> None:
    require_within(**values)
    for name, value in values.items():
        require(value > 0, f"{name} must be more than zero")


def require_numbers(values: dict[str, Any], positive: str = "", signed: str = "") -> None:
    """Requires each number to be finite and zero or more, unless its name is among those `positive` or `signed`."""
    for name, value in values.items():
        if name in positive.split():
            require_positive(**{name: value})
        else:
            require_within(-inf if name in signed.split() else 0, **{name: value})
        if name in _RANGES:
            low, high, limits = _RANGES[name]
            require((low <= value) & (value <= high), f"{name} must be {limits}")
        if name in _COUNTS:
            require(value % 1 == 0, f"{name} must be a whole number")


def check_fields(model: Any, positive: str = "", signed: str = "", **choices: Collection[str]) -> None:
    """Gives each field that is None its default, and refuses a number or a choice that is impossible."""
    for field in fields(model):
        name, value, default = field.name, getattr(model, field.name), field.default
        if value is None and default is not MISSING:
            object.__setattr__(model, name, default)
        elif name in choices:
            require_choice(name, value, choices[name])
        elif field.type is bool:
            require(value in (True, False), f"{name} must be True or False")
        # A default may be infinite, or NaN, which does not equal itself.
        elif field.type in (float, float | None) and value != default and (value == value or default == default):
            require_numbers({name: value}, positive, signed)


def series(name: str, values: Any, count: int, least: float = 0.0) -> Array:
    """Returns `count` numbers as an array, in which NaN marks one that is left out. None leaves them all out."""
    numbers = np.full(count, np.nan) if values is None else np.array(values, float)
    refuse(numbers.shape != (count,), f"{name} must be a list of {count} numbers")
    refuse(np.isinf(numbers) | (numbers < least), f"{name} must not be infinite or negative")
    return numbers
