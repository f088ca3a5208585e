"""The checks, tables and curves of a main's study."""

from functools import cached_property
from typing import Any

import numpy as np

from xlhydro.cells.call import Call
from xlhydro.cells.settings import SettingValues
from xlhydro.cells.studies.findings import Findings
from xlhydro.cells.tables import TableData
from xlhydro.formulas.pipes.mains import envelopes, obstacles
from xlhydro.formulas.pipes.mains.laying import Main, place
from xlhydro.formulas.pipes.pipeline import ON_THE_LINE, Flag, notes, relief_by_row
from xlhydro.hydraulics.numerics.arrays import Array
from xlhydro.hydraulics.pipes import mains
from xlhydro.hydraulics.pipes.pipe_sets import Pipes
from xlhydro.hydraulics.pipes.pipeline import relief
from xlhydro.hydraulics.pipes.pumps import pump_power

# A gap in the survey is remarked when it is this many times the mean spacing.
_GAP = 10
# No slower closure is advised [s].
_LONGEST_CLOSURE = 1800
PRESSURES = ("working", "static", "surge_peak", "surge_trough", "rating")


def draw_route(found: Findings, survey: TableData, levels: Array, least_relief: float) -> None:
    station, standing = survey["station"], relief(levels)
    found.draw("pipe", station, levels)
    # The marks stand clear of the lines, which would otherwise hide them.
    clear = 0.04 * np.ptp(np.r_[survey["ground"], levels])
    for name, sign in (("air valves", 1), ("washouts", -1)):
        wanted = (sign * standing > 0) & (sign * standing >= least_relief)
        found.draw(name, station[wanted], levels[wanted] + sign * clear)
    labels = np.array([label or "" for label in survey["label"]], object)
    worded = np.array([any(map(str.isalpha, label)) for label in labels])
    found.draw("labels", station[worded], np.maximum(survey["ground"], levels)[worded] + clear, labels[worded])


def check_spacing(call: Call, survey: TableData) -> None:
    spacing = np.diff(survey["station"])
    call.warn(
        spacing.max() > _GAP * spacing.mean(),
        "{place}: no ground levels for the {gap} before it; high and low points there are not checked",
        place=survey.where(spacing.argmax() + 1),
        gap=(spacing.max(), "station"),
    )


class Checked:
    """Its arrays have an entry for each row of the grade line. Once the surge has been found, `report` ends it."""

    def __init__(self, found: Findings, settings: SettingValues, main: Main) -> None:
        self.found, self.settings, self.main = found, settings, main
        steady = {"working": main.working, "static": main.static, "rating": main.rating}
        self.pressures = dict.fromkeys(PRESSURES, main.working * np.nan) | steady
        self.allowance = 1 + settings["surge_allowance"]
        self.required = main.required(settings["min_pressure_head"])
        self.eased = main.eased(settings["min_pressure_head"])
        self.fastest = np.full(len(main.pipes), np.nan)
        np.fmax.at(self.fastest, main.pipe, main.speed)

    def worst(
        self, title: str, excess: Array, like: str, message: str, slack: float = 0, at: Array = None, **values: Any
    ) -> None:
        """Fail a check at the row, or at the one of those stations, that is furthest past its limit."""
        row, call = excess.argmax(), self.found.check(title)
        if at is None:
            at, values["speed"] = self.main.station, (self.main.speed[row], "velocity")
        call.warn(excess[row] > slack, message, by=(excess[row], like), at=f"at {place(call, at[row])}", **values)

    @cached_property
    def wave_speeds(self) -> Array:
        """Of each pipe that is laid; all NaN if one lacks its wall."""
        with self.found.attempt("Surge peak") as call:
            return envelopes.wave_speeds(call, self.main)
        return np.full(len(self.main.pipes), np.nan)

    def screen_surge(self, next_step: str = "get a transient analysis") -> None:
        if np.isnan(self.wave_speeds).all():
            return
        envelope = envelopes.screened(self.main, self.wave_speeds, self.settings["closure_time"])
        time = envelopes.safe_closure_time(self.main, self.wave_speeds, self.settings["surge_allowance"])
        cure = f"take {np.ceil(time):.0f} s to stop the flow" if time < _LONGEST_CLOSURE else "protect the line"
        parted = f"falls to vapour pressure, first {{at}}{{uncured}}: {{cure}}, or {next_step}"
        self.pressures |= {"surge_peak": envelope.peak, "surge_trough": envelope.trough}
        self.check_surge(envelope, parted * bool(envelope.trough.min() <= self.main.boiling), cure)

    def check_surge(self, envelope: envelopes.Envelope, parted: str, cure: str) -> None:
        designed, at, over = (
            self.settings.get("task"),
            envelope.station,
            envelope.peak - envelope.rating * self.allowance,
        )
        self.found.results["max_pressure_with_surge"] = envelope.peak.max()
        high = "the peak is {by} more than is allowed {at}{uncured}: {cure}"
        uncured = obstacles.NO_STRONGER_PIPE if designed else ""
        self.worst("Surge peak", over, "pressure", high, at=at, uncured=uncured, cure=cure)
        low = parted or "falls {by} below the atmosphere {at}{uncured}: {cure}"
        uncured = obstacles.no_larger_pipe(self.found.call, self.settings["min_velocity"]) if designed else ""
        slack = self.main.pressure(ON_THE_LINE)
        self.worst("Surge trough", -envelope.trough, "pressure", low, slack, at, uncured=uncured, cure=cure)

    def report(self, listed: TableData, *more_notes: Flag) -> None:
        """`listed` is the user's own table of pipes."""
        self._check_head()
        self._check_pressures()
        self._check_velocity()
        self._results(more_notes)
        self._schedule(listed)
        self._size()
        self._draw()

    def _check_head(self) -> None:
        call, main = self.found.check("Available head"), self.main
        call.warn(main.flow <= 0, "no water reaches the delivery level: raise the head")
        for part in main.sections:
            tank = "" if part is main.sections[-1] else f" at the tank at {place(call, part.line.station[-1])}"
            short = "short of head by {by}{tank}: use a larger pipe, or more head"
            call.warn(part.heads.spare < 0, short, by=(-part.heads.spare, "pump_head"), tank=tank)
        call.warn(main.working.min() <= main.boiling, "this flow cannot occur: the water column breaks")
        call.warn(main.pumped and main.pump_head == 0, "gravity alone carries this flow: no pump is needed")

    def _check_pressures(self) -> None:
        where = ", where the pipe is above the HGL" if self.main.head.min() < -ON_THE_LINE else ""
        advice = "short by {by} {at}{where}: raise the grade line or lower the pipe"
        self.worst(
            "Minimum pressure", self.required - self.main.head, "pressure_head", advice, ON_THE_LINE, where=where
        )
        for kind in ("working", "static"):
            over = self.pressures[kind] - self.main.rating
            self.worst("Pressure rating", over, "pressure", f"the {kind} pressure is {{by}} over the rating {{at}}")

    def _check_velocity(self) -> None:
        fast = self.main.speed - self.settings["max_velocity"]
        slow = np.where(self.main.length > 0, self.settings["min_velocity"] - self.main.speed, -1)
        self.worst("Velocity", fast, "velocity", "too fast, {speed} {at}: use a larger pipe")
        self.worst("Velocity", slow, "velocity", "too slow, {speed} {at}: silt and air may collect")

    def _results(self, more_notes: tuple[Flag, ...]) -> None:
        main, pressures, lines, head = self.main, self.pressures, self.main.lines, self.main.head
        standing, least = relief_by_row(main.line, lines), self.settings["min_rise_for_a_valve"]
        flags = [
            Flag((standing > 0) & (standing >= least), "air valve"),
            Flag((standing < 0) & (standing <= -least), "washout"),
            Flag(head < -ON_THE_LINE, "above HGL"),
            Flag((head >= -ON_THE_LINE) & (head < self.required - ON_THE_LINE), "low pressure"),
            Flag(self.eased, "near a tank"),
            Flag(np.maximum(main.working, main.static) > main.rating, "over rating"),
            Flag(pressures["surge_peak"] > main.rating * self.allowance, "surge too high"),
            Flag(np.fmin(pressures["surge_trough"], main.working) <= main.boiling, "vapour"),
            *more_notes,
        ]
        self.found.results |= {
            "flow_entering": main.flow,
            "total_head_loss": (lines.friction_loss + lines.minor_loss).sum(),
            "residual_head": main.spare[-1],
            "pipe_length": main.length.sum(),
            "min_pressure_head": head.min(),
            "max_working_pressure": main.working.max(),
            "max_static_pressure": main.static.max(),
            "air_valves": flags[0].where.sum(),
            "washouts": flags[1].where.sum(),
        }
        if main.pumped:
            power = pump_power(max(main.flow, 0), main.pump_head, self.settings["pump_efficiency"], main.density)
            self.found.results |= {"pump_head": main.pump_head, "pump_shaft_power": power}
        self.found.tables["grade line"] = pressures | {
            "station": main.station,
            "point": [main.laid.route["label"][row] for row in lines.at],
            "top_of_pipe": main.level,
            "pipe": [main.pipes["name"][row] for row in main.pipe],
            "flow": lines.flow,
            "velocity": lines.velocity,
            "egl": lines.egl,
            "hgl": lines.hgl,
            "pressure_head": head,
            "note": notes(flags),
        }

    def _schedule(self, listed: TableData) -> None:
        main, own, nothing = self.main, slice(len(listed)), np.zeros(len(listed))
        bore, roughness, c_factor = (main.pipes[name][own] for name in ("diameter", "roughness", "c_factor"))
        alone = Pipes(nothing + main.length.sum(), bore, roughness, c_factor, nothing * np.nan, nothing)
        self.found.tables["schedule"] = listed.beside(
            pipe=listed["name"],
            length=np.bincount(main.pipe, main.length, len(main.pipes))[own],
            roughness=roughness,
            c_factor=c_factor,
            max_velocity=self.fastest[own],
            wave_speed=self.wave_speeds[own],
            friction_if_laid_alone=alone.head_loss(main.flow, main.viscosity),
        )

    def _size(self) -> None:
        settings, main = self.settings, self.main
        if (flow := settings.get("design_flow")) is None or len(main.sections) > 1:
            return
        bore: float | str = mains.bore_for_velocity(flow, settings["max_velocity"])
        if not main.pumped:
            levels = (settings[name] for name in ("source_water_level", "delivery_water_level", "min_pressure_head"))
            first = main.pipe[0] if settings.get("task") else 0
            roughness, c_factor = (main.pipes[name][first] for name in ("roughness", "c_factor"))
            grade = mains.steepest_grade(main.line, *levels)
            bore = (
                np.maximum(bore, mains.bore_for_grade(main.line, flow, grade, roughness, c_factor, main.viscosity))
                if grade > 0
                else "none"
            )
        if isinstance(bore, str) or np.isfinite(bore):
            self.found.results["min_diameter"] = bore

    def _draw(self) -> None:
        draw, main, parts = self.found.draw, self.main, self.main.sections
        source, delivery, ends = self.settings["source_water_level"], parts[-1].delivery, main.line.station[[0, -1]]
        # From the source up through any pump, and at the end down through the valve that takes the residual head.
        last = delivery if main.spare[-1] > 0 else np.nan
        draw("hgl", np.r_[ends[0], main.station, ends[1]], np.r_[source, main.lines.hgl, last])
        stations = np.ravel([part.line.station[[0, -1]] for part in parts])
        draw("static line", stations, np.repeat([part.heads.static_level for part in parts], 2))
        for kind, pressure in self.pressures.items():
            draw(kind, main.station, pressure)
