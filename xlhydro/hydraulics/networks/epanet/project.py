"""A model that is open in the engine. Only the engine's own process imports this."""

import ctypes
import os
import time
from typing import Any

import epanet
import numpy as np

from xlhydro.hydraulics.data.constants import FOOT
from xlhydro.hydraulics.networks.epanet.input_units import FLOWS
from xlhydro.hydraulics.networks.epanet.runs import Request
from xlhydro.hydraulics.networks.graph import unreached
from xlhydro.hydraulics.numerics.arrays import Array
from xlhydro.problems import HydraulicError

# The engine's own numbers for what it is asked.
DEMAND, HEAD, DEFICIT, FULL_DEMAND = 9, 10, 27, 32
_LEVEL, _MIN_VOLUME, _MIN_LEVEL, _MAX_LEVEL, _VOLUME, _MAX_VOLUME, _ELEVATION = 8, 18, 20, 21, 24, 25, 0
FLOW, VELOCITY, STATUS, SETTING, STATE = 8, 9, 11, 12, 16
_TRIALS, _ITERATIONS = 0, 0
_UNBALANCED, FIRST_ERROR = 1, 100
GPM = FLOWS["GPM"]
MOST_SECONDS = 180
# The package's wrappers make each array a list, which is slow, and that of EN_getstatistic misreads its arguments.
_LIBRARY = ctypes.CDLL(epanet.__file__)
# The engine rounds the time to fill or drain a tank to whole seconds, and overlooks one that comes to none.
_OVERLOOKED_SECONDS = 0.5


def _require_success(code: int) -> None:
    if code >= FIRST_ERROR:
        raise HydraulicError(f"EPANET refuses this network with its error {code}: check its sizes, levels and curves")


class Project:
    def __init__(self, request: Request) -> None:
        self.request, self.handle = request, epanet.EN_createproject()[1]
        self.deadline = time.monotonic() + MOST_SECONDS

    def open(self) -> None:
        self.ask("openfrombuffer", self.request.text, "", os.devnull, "")
        self.ask("setreport", "MESSAGES NO")
        self.ask("openH")
        self.ask("initH", 0)
        self._floors = self._tanks(_ELEVATION)
        self._limits = [
            (-1, self._tanks(_MIN_LEVEL), self._tanks(_MIN_VOLUME)),
            (1, self._tanks(_MAX_LEVEL), self._tanks(_MAX_VOLUME)),
        ]

    def close(self) -> None:
        epanet.EN_closeH(self.handle)
        epanet.EN_deleteproject(self.handle)

    def ask(self, function: str, *arguments: Any) -> Any:
        code, *answer = getattr(epanet, f"EN_{function}")(self.handle, *arguments)
        _require_success(code)
        return answer[0] if answer else None

    def nodes(self, what: int, unit: float = 1) -> Array:
        return self._filled("getnodevalues", what, len(self.request.elevations)) * unit

    def links(self, what: int, unit: float = 1) -> Array:
        return self._filled("getlinkvalues", what, len(self.request.ends)) * unit

    def shut_in(self) -> Array:
        """Returns whether closed links now leave each node with no way to a source."""
        request = self.request
        return unreached(request.ends[self.links(STATUS) > 0], len(request.elevations), slice(request.junctions, None))

    def _tanks(self, what: int) -> Array:
        return self.nodes(what)[self.request.first_tank :]

    def _filled(self, function: str, what: int, count: int) -> Array:
        values = np.empty(count)
        fill = getattr(_LIBRARY, f"EN_{function}")
        _require_success(fill(ctypes.c_void_p(self.handle), what, ctypes.c_void_p(values.ctypes.data)))
        return values

    def solve(self) -> tuple[int, int, bool]:
        """The engine's code, the time, and whether it balanced."""
        code, now = epanet.EN_runH(self.handle)
        return code, now, code != _UNBALANCED and code < FIRST_ERROR

    def solve_step(self) -> tuple[int, int, bool]:
        """The same, with no flow into a tank that is full or out of one that is empty."""
        solution = self.solve()
        for _ in self._floors:
            if not (solution[2] and self._settle_tanks()):
                break
            solution = self.solve()
        return solution

    def _settle_tanks(self) -> bool:
        """Put on its limit each tank that is all but there, and say if there was one.

        The engine shuts a tank only at or past its limit. One that rounding leaves a hair short of it would take in
        water that vanishes, or give water that it has not got.
        """
        heads, volumes, inflows = self._tanks(HEAD), self._tanks(_VOLUME), self._tanks(DEMAND) * GPM / FOOT**3
        settled = False
        for sign, levels, limits in self._limits:
            short = (sign * inflows > 0) & (sign * (self._floors + levels - heads) > 0)
            for tank in np.flatnonzero(short & (sign * (limits - volumes) <= abs(inflows) * _OVERLOOKED_SECONDS)):
                self.ask("setnodevalue", self.request.first_tank + int(tank) + 1, _LEVEL, float(levels[tank]))
                settled = True
        return settled

    def took_extra_trials(self) -> bool:
        """The engine's code for this is hidden by any other warning."""
        return bool(self._filled("getstatistic", _ITERATIONS, 1)[0] > self.ask("getoption", _TRIALS))
