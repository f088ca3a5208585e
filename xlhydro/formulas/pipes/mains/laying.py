"""A route with its pipes named, and the steady flow in it.

A route is a table with station, elevation, label, fittings, offtake, length and tank_level; and `named`, the row of the
pipes that starts at each point, or -1.
"""

from functools import cached_property
from typing import Any

import numpy as np

from xlhydro.cells.call import Call
from xlhydro.cells.tables import TableData
from xlhydro.cells.values import NOT_AVAILABLE, VALUE, Refusal
from xlhydro.cells.wording import either, quoted
from xlhydro.formulas._consult import table_for
from xlhydro.formulas.pipes.arguments.pipe_tables import NOTABLY_LONGER, PROFILE, last_given, read_profile, refuse_row
from xlhydro.formulas.pipes.pipeline import ON_THE_LINE
from xlhydro.hydraulics.data.constants import ATMOSPHERE
from xlhydro.hydraulics.general import water
from xlhydro.hydraulics.general.heads import head_pressure
from xlhydro.hydraulics.numerics.arrays import Array
from xlhydro.hydraulics.pipes import mains


def place(call: Call, station: float) -> str:
    unit = call.unit("station")
    return f"{'station' if call.units.us else 'chainage'} {round(unit.from_si(station), 1):.10g} {unit.label}"


def name_key(name: str) -> str:
    return " ".join(name.casefold().split())


def pipes_named(survey: TableData, names: list[str | None], pipes: TableData) -> Array:
    """The row of `pipes` that each point names; -1 for none."""
    keys = [*map(name_key, pipes["name"])]
    refuse_row(pipes, [keys.index(key) < row for row, key in enumerate(keys)], "two pipes have this name", VALUE)
    named = np.full(len(survey), -1)
    for row, name in enumerate(names):
        if name is not None:
            if name_key(name) not in keys:
                listed = either(map(quoted, pipes["name"][:8]))
                raise Refusal(NOT_AVAILABLE, f"{survey.where(row)}: pipe {quoted(name)} is not listed; use {listed}")
            named[row] = keys.index(name_key(name))
    return named


def pipe_at(route: TableData) -> Array:
    """The row of the pipes that leaves each point; at the last, that which arrives."""
    return route["named"][last_given(route["named"] >= 0)]


def _lengths(route: TableData) -> Array:
    """Those that are typed. A survey's stations are in plan, so a steep line has its others measured on the slope."""
    typed, run = route["length"], np.diff(route["station"])
    level, sloping = (
        np.where(np.isnan(typed[:-1]), it, typed[:-1]) for it in (run, np.hypot(run, np.diff(route["elevation"])))
    )
    return np.append(sloping, typed[-1]) if sloping.sum() > (1 + NOTABLY_LONGER) * level.sum() else typed


class Laid:
    def __init__(self, call: Call, route: TableData, pipes: TableData) -> None:
        self.route, self.pipes, self.pipe_at = route, pipes, pipe_at(route)
        self.profile = table_for(
            PROFILE,
            route,
            **{name: route[name] for name in ("station", "elevation", "fittings", "offtake")},
            length=_lengths(route),
            **{name: pipes[name][self.pipe_at] for name in ("roughness", "c_factor", "pressure_rating")},
            # The last row's own, so that a pipe named there in vain is warned of.
            diameter=pipes["diameter"][np.where(route["named"] >= 0, route["named"], self.pipe_at)],
        )
        self.line = read_profile(call, self.profile)
        call.refuse(np.ptp(self.line.station) == 0, "survey has every point at one station")


def vet_tanks(route: TableData, pumped: bool) -> None:
    tanks, station = ~np.isnan(route["tank_level"]), route["station"]
    refuse_row(route, tanks & pumped, "a pumped main can have no break-pressure tank; end the line there", VALUE)
    at_an_end = (station == station[0]) | (station == station[-1])
    refuse_row(route, tanks & at_an_end, "a tank at an end is the source or the delivery; clear its tank level", VALUE)
    refuse_row(route, route["tank_level"] < route["elevation"], "the tank's water level is below the pipe")


class Main:
    """The steady flow. Its arrays have an entry for each row of the grade line."""

    def __init__(
        self, laid: Laid, flow: float, levels: tuple[float, float], temperature: float, pump: mains.Pump | None
    ) -> None:
        self.laid, self.flow, self.temperature, self.pumped = laid, flow, temperature, pump is not None
        self.line, self.pipes, self.tank_level = laid.line, laid.pipes, laid.route["tank_level"]
        self.viscosity, self.density = water.kinematic_viscosity(temperature), water.density(temperature)
        self.sections = mains.sections(self.line, self.tank_level, flow, levels, self.viscosity, pump)
        self.lines, self.section = mains.joined_lines(self.sections, self.viscosity)
        at = self.lines.at
        self.station, self.level, self.pipe = (
            self.line.station[at],
            self.line.elevation[at],
            laid.pipe_at[self.lines.pipe],
        )
        self.head, self.speed = self.lines.hgl - self.level, abs(self.lines.velocity)
        self.length = np.where(np.diff(at, prepend=0) > 0, self.line.pipes.length[at - 1], 0.0)
        self.spare = np.array([part.heads.spare for part in self.sections])
        self.pump_head = self.sections[0].heads.pump
        self.working, self.static = (self.pressure(it) for it in (self.head, self.lines.static_head - self.level))
        self.at_rest = self.pressure(np.array([it.heads.rest_level for it in self.sections])[self.section] - self.level)
        self.rating = self.line.pressure_rating[self.lines.pipe]
        self.boiling = water.vapor_pressure(temperature) - ATMOSPHERE

    def pressure(self, head: Array) -> Array:
        return head_pressure(head, self.density)

    def required(self, min_head: float) -> Array:
        heads = np.full(len(self.level), min_head)
        for number, part in enumerate(self.sections):
            if not self.pumped:
                rest, rows = slice(part.start, None), self.section == number
                drawn_off = np.append(False, self.line.offtake[rest][1:] != 0)
                eased = mains.required_heads(self.line.elevation[rest], drawn_off, part.head, min_head)
                heads[rows] = eased[self.lines.at[rows] - part.start]
        return heads

    def eased(self, min_head: float) -> Array:
        """Where a tank is so near that less than the minimum pressure is accepted."""
        return (self.head >= self.required(min_head) - ON_THE_LINE) & (self.head < min_head - ON_THE_LINE)

    @cached_property
    def held_up(self) -> Array:
        """Where the pipe stays full only while the residual head is lost in a valve at the lower end."""
        bore = self.pipes["diameter"][self.pipe]
        return (self.head >= -ON_THE_LINE) & (self.spare[self.section] - self.head > bore) & (self.flow > 0)

    def running_full(self, call: Call) -> str:
        """Empty if it runs full with its outlets wide open."""
        if not self.held_up.any():
            return ""
        rows = np.flatnonzero(self.held_up & (self.section == self.section[self.held_up][0]))
        first, last = (place(call, self.station[row]) for row in rows[[0, -1]])
        valve = "the outlet" if self.section[rows[0]] == len(self.sections) - 1 else "the next tank's inlet"
        where, spare = f"at {first}" if first == last else f"from {first} to {last}", self.spare[self.section[rows[0]]]
        return (
            f"{valve} must be throttled by {call.unit('station').show(spare)} at this flow, or the pipe cannot run "
            f"full {where}"
        )

    def stretches(self, eased: Array) -> dict[str, Any]:
        """Each run of one pipe, from tank to tank."""
        first = np.flatnonzero((np.diff(self.pipe, prepend=-1) != 0) | (np.diff(self.section, prepend=-1) != 0))
        reaches = np.append(self.lines.pipe[first], len(self.tank_level) - 1)
        pipe, length = self.pipe[first], np.add.reduceat(self.line.pipes.length, reaches[:-1])
        tank = np.where(np.diff(self.section[first], prepend=0) > 0, self.tank_level[reaches[:-1]], np.nan)
        notes = np.logical_or.reduceat(np.column_stack([eased, self.held_up]), first)
        words = np.array(["low pressure near a tank", "full only if throttled"])
        return {
            "from": self.line.station[reaches[:-1]],
            "to": self.line.station[reaches[1:]],
            "pipe": [self.pipes["name"][row] for row in pipe],
            "length": length,
            "diameter": self.pipes["diameter"][pipe],
            "max_velocity": np.maximum.reduceat(self.speed, first),
            "min_pressure_head": np.minimum.reduceat(self.head, first),
            "max_pressure": np.maximum.reduceat(np.maximum(self.working, self.static), first),
            "pressure_rating": self.rating[first],
            "tank_level": tank,
            "cost": length * self.pipes["price"][pipe],
            "note": ["; ".join(words[each]) for each in notes],
        }
