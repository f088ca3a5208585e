"""How the solvers of a main say what is wrong."""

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
