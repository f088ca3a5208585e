"""How the solvers of a main say what is wrong."""

from typing import Any

import numpy as np

from xlhydro.problems import HydraulicError

_SI = {"head": "m", "length": "m", "pressure": "Pa", "velocity": "m/s", "flow": "m3/s"}


class MainError(HydraulicError):
    """An error whose `words` have a field {at} for the station [m], and one for each figure, with its kind.

    They are kept apart so that a sheet can give the same message in its own units.
    """

    def __init__(self, words: str, station: float = np.nan, **figures: tuple[float, str]) -> None:
        shown = {name: f"{value:g} {_SI[kind]}" for name, (value, kind) in figures.items()}
        super().__init__(words.format(at=f"station {station:g} m", **shown))
        self.words, self.station, self.figures = words, station, figures


def require(condition: Any, message: str) -> None:
    if not np.all(condition):
        raise HydraulicError(message)


def require_numbers(values: dict[str, Any], positive: str = "", signed: str = "") -> None:
    """Requires each number to be finite and zero or more, unless its name is among those `positive` or `signed`."""
    for name, value in values.items():
        if isinstance(value, int | float | np.number):
            require(np.isfinite(value), f"{name} must be a finite number")
            require(value > 0 or name not in positive.split(), f"{name} must be more than zero")
            require(value >= 0 or name in signed.split(), f"{name} must be zero or more")
    require(values.get("temperature", 0) <= 100, "temperature must be from 0 to 100 C")
