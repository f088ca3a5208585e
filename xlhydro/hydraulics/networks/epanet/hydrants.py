"""Fires at one junction after another, tried in the engine's own process."""

import math
import time
from contextlib import suppress

import numpy as np

from xlhydro.hydraulics.data.constants import FOOT
from xlhydro.hydraulics.networks.epanet.model import VACUUM
from xlhydro.hydraulics.networks.epanet.project import GPM, HEAD, SETTING, STATE, STATUS, VELOCITY, Project
from xlhydro.hydraulics.networks.epanet.runs import CLOSED, FIRE_TOLERANCE, MOST_FIRE_FLOW, Fire, FireFlows
from xlhydro.hydraulics.numerics.arrays import Array
from xlhydro.problems import HydraulicError

_MULTIPLIER, _PUMP = 4, 2
# Heads fall almost straight along this power of the flow.
_POWER = 1.85
# The search for the flow available grows from no less [m3/s].
_LEAST_TRIAL = 1e-3
# A still pipe is as far from its velocity limit as a junction with so much head to spare [m].
_STILL_PIPE = 10.0


class _NoBalance(Exception):
    pass


class _Hydrants:
    """Trials of an added demand, each from the state that the network was in."""

    def __init__(self, project: Project, fire: Fire) -> None:
        self._project, self._fire, request = project, fire, project.request
        project.ask("setdemandmodel", 0, 0.0, 0.1, 0.5)
        project.ask("addpattern", "fire")
        self._scale = 1 / (GPM * project.ask("getoption", _MULTIPLIER))
        self._before = {link + 1: self._position(link + 1) for link in fire.switched}
        self._least = np.where(request.served, fire.min_head, np.where(project.shut_in(), -np.inf, VACUUM))

    def open(self, junction: int) -> None:
        self._node = junction + 1
        self._project.ask("adddemand", self._node, 0.0, "fire", "")
        self._category = self._project.ask("getnumdemands", self._node)

    def close(self) -> None:
        self._project.ask("setbasedemand", self._node, self._category, 0.0)

    def draw(self, flow: float) -> Array:
        """The pressure head at each node."""
        project = self._project
        for link, (closed, setting) in self._before.items():
            if self._position(link) != (closed, setting):
                change = (SETTING, setting) if setting and not closed else (STATUS, float(not closed))
                project.ask("setlinkvalue", link, *change)
        project.ask("setbasedemand", self._node, self._category, flow * self._scale)
        if not project.solve()[2]:
            raise _NoBalance
        return project.nodes(HEAD, FOOT) - project.request.elevations

    def velocities(self) -> Array:
        return self._project.links(VELOCITY, FOOT)[: self._fire.pipes]

    def margins(self, pressures: Array) -> Array:
        """What each node, and then each pipe, has in hand at the last draw [m]."""
        heads = pressures - self._least
        heads[self._node - 1] = pressures[self._node - 1] - self._fire.min_head
        if self._fire.max_velocity:
            heads = np.append(heads, _STILL_PIPE * (1 - (self.velocities() / self._fire.max_velocity) ** _POWER))
        return heads + FIRE_TOLERANCE

    def _position(self, link: int) -> tuple[bool, float]:
        ask = self._project.ask
        setting = ask("getlinkvalue", link, SETTING) if ask("getlinktype", link) >= _PUMP else 0.0
        return ask("getlinkvalue", link, STATE) == CLOSED and not setting, setting


def try_fires(project: Project, fire: Fire) -> FireFlows:
    hydrants, served = _Hydrants(project, fire), project.request.served
    found = FireFlows(*np.full((len(FireFlows._fields), len(fire.junctions)), np.nan))
    for row, (junction, required) in enumerate(zip(fire.junctions, fire.flows, strict=True)):
        if time.monotonic() > project.deadline:
            raise HydraulicError("the fire flows take over three minutes: try fewer junctions")
        hydrants.open(junction)
        with suppress(_NoBalance):
            margins = hydrants.margins(pressures := hydrants.draw(required))
            found.residual[row], found.margin[row] = pressures[junction], margins.min()
            found.velocity[row] = hydrants.velocities().max()
            if (others := served & (np.arange(len(served)) != junction)).any():
                elsewhere = np.where(others, pressures, np.inf)
                found.lowest[row], found.lowest_at[row] = elsewhere.min(), elsewhere.argmin()
            found.available[row], found.limit[row] = _available(hydrants, required, margins)
        hydrants.close()
    return found


def _available(hydrants: _Hydrants, required: float, margins: Array) -> tuple[float, float]:
    """The flow at which the first margin runs out, and which that is. By false position, on each margin."""

    def margins_at(trial: float) -> Array:
        return hydrants.margins(hydrants.draw(trial ** (1 / _POWER)))

    low, at_low, high, at_high = 0.0, margins_at(0.0), required**_POWER, margins
    if at_low.min() < 0:
        return 0.0, at_low.argmin()
    while at_high.min() >= 0:
        if high >= MOST_FIRE_FLOW**_POWER:
            return max(MOST_FIRE_FLOW, required), math.nan
        reach = high + (high - low) * np.nanmin(at_high / np.maximum(at_low - at_high, 1e-9))
        trial = max(min(max(1.05 * reach, 1.2 * high), 60 * high, MOST_FIRE_FLOW**_POWER), _LEAST_TRIAL**_POWER)
        low, at_low, high, at_high = high, at_high, trial, margins_at(trial)
    for count in range(80):
        shares = np.where(at_high < 0, at_low / (at_low - at_high), np.inf)
        first = int(shares.argmin())
        if high - low < 1e-4 * high or high < 1e-12:
            break
        # Every third trial halves the bracket, in case a valve or pump has put a step in the curve.
        trial = low + (high - low) * (0.5 if count % 3 == 2 else shares[first])
        at_trial = margins_at(trial)
        if max(at_trial[first], -at_trial.min()) < FIRE_TOLERANCE / 2:
            return trial ** (1 / _POWER), first
        if at_trial.min() >= 0:
            low, at_low = trial, at_trial
        else:
            high, at_high = trial, at_trial
    return low ** (1 / _POWER), first
