"""The checks that a whole-system solver makes of the dataclasses and lists that it is given."""

import math
from collections.abc import Collection
from dataclasses import MISSING, fields
from typing import Any

import numpy as np

from xlhydro.hydraulics.numerics.arrays import Array
from xlhydro.problems import HydraulicError


class ModelError(HydraulicError):
    """A fault in a model, or in the `items` of its list called `part`, where it may lie in one `field`.

    `missing` tells that a value was left out.
    """

    def __init__(
        self, reason: str, part: str = "", items: Array = (), field: str = "", *, missing: bool = False
    ) -> None:
        super().__init__(f"{part}[{items[0]}]: {reason}" if part else reason)
        self.reason, self.part, self.items, self.field, self.missing = reason, part, items, field, missing


def refuse(wrong: Array, reason: str, part: str = "", field: str = "", *, missing: bool = False) -> None:
    """Raises ModelError if anything is `wrong`, which has a truth value for each item where a `part` is named."""
    if np.count_nonzero(wrong):
        raise ModelError(reason, part, np.flatnonzero(wrong), field, missing=missing)


def check_fields(model: Any, positive: str, signed: str = "", shares: str = "", **choices: Collection[str]) -> None:
    """Gives each field that is None its default, and refuses a number or a choice that is impossible.

    Numbers must be finite and zero or more, unless they are named as `positive` or `signed`. `shares` are at most 1.
    """
    for field in fields(model):
        name, value, default = field.name, getattr(model, field.name), field.default
        if value is None and default is not MISSING:
            object.__setattr__(model, name, default)
        elif name in choices and value not in choices[name]:
            raise ModelError(f"{name} {value!r} is not one of {', '.join(choices[name])}")
        # A default may be infinite, or NaN, which does not equal itself.
        elif field.type is float and value != default and (value == value or default == default):
            if value is None or not math.isfinite(value):
                raise ModelError(f"{name} must be a finite number")
            if value <= 0 and name in positive.split():
                raise ModelError(f"{name} must be more than zero")
            if (value < 0 and name not in signed.split()) or (value > 1 and name in shares.split()):
                raise ModelError(f"{name} must be {'zero or more' if value < 0 else 'at most 1'}")


def series(name: str, values: Any, count: int, least: float = 0.0) -> Array:
    """Returns `count` numbers as an array, in which NaN marks one that is left out. None leaves them all out."""
    numbers = np.full(count, np.nan) if values is None else np.array(values, float)
    refuse(numbers.shape != (count,), f"{name} must be a list of {count} numbers")
    refuse(np.isinf(numbers) | (numbers < least), f"{name} must not be infinite or negative")
    return numbers
