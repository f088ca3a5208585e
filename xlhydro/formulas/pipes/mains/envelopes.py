"""The highest and lowest pressures along a main when its flow stops: by a screening estimate, or by a transient."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from xlhydro.cells.call import Call
from xlhydro.cells.settings import SettingValues
from xlhydro.cells.values import NUM, VALUE, Refusal
from xlhydro.formulas._consult import consult
from xlhydro.formulas.pipes.mains import surging
from xlhydro.formulas.pipes.mains.laying import Main
from xlhydro.formulas.pipes.mains.pipe_list import from_material
from xlhydro.formulas.pipes.pipeline import ON_THE_LINE
from xlhydro.formulas.pipes.surge import ELASTIC_MODULUS, wave_speed
from xlhydro.hydraulics.general import water
from xlhydro.hydraulics.general.heads import pressure_head, velocity_head
from xlhydro.hydraulics.numerics.arrays import Array
from xlhydro.hydraulics.pipes import mains
from xlhydro.hydraulics.pipes.darcy import pipe_area
from xlhydro.hydraulics.pipes.design.surge import Swing
from xlhydro.hydraulics.pipes.pipeline import Profile
from xlhydro.hydraulics.pipes.transients.events import Event, Surge, Vessel, rating_along

# Longer than any wave takes to return [s].
_SLOWLY = 1e6


class Envelope(NamedTuple):
    """Gauge pressures at points along the main. `steady` is the higher of the working and the static pressure."""

    section: Array
    station: Array
    steady: Array
    peak: Array
    trough: Array
    rating: Array


def wave_speeds(call: Call, main: Main) -> Array:
    """For each row of the pipes; NaN for those that are not laid."""
    pipes, speeds = main.pipes, np.full(len(main.pipes), np.nan)
    for row in np.unique(main.pipe).tolist():
        if np.isnan(pipes["wall"][row]):
            raise Refusal(VALUE, f"{pipes.where(row)}: give its wall thickness, to find the surge")
        modulus = pipes["elastic_modulus"][row]
        speeds[row] = consult(
            call,
            wave_speed,
            diameter=pipes["diameter"][row],
            wall=pipes["wall"][row],
            elastic_modulus=from_material(call, pipes, row, ELASTIC_MODULUS) if np.isnan(modulus) else modulus,
            bulk_modulus=water.bulk_modulus(main.temperature),
            density=main.density,
        )
    return speeds


def screened(main: Main, speeds: Array, closure_time: float) -> Envelope:
    """With a point for each row of the grade line."""
    steady, rise = np.maximum(main.working, main.static), _screening_rise(main, speeds, closure_time)
    trough = np.maximum(np.minimum(main.working, main.at_rest - rise), main.boiling)
    return Envelope(main.section, main.station, steady, steady + rise, trough, main.rating)


def safe_closure_time(main: Main, speeds: Array, allowance: float) -> float:
    """The least at which the screening passes; infinite where none does."""
    room = np.minimum(main.rating * (1 + allowance) - np.maximum(main.working, main.static), main.at_rest)
    if room.min() < 0 or main.head.min() < -ON_THE_LINE:
        return np.inf
    # Michaud's rise goes inversely as the time, and matters only where Joukowsky's is too much.
    too_much, impulse = _screening_rise(main, speeds, 0.0) > room, _SLOWLY * _screening_rise(main, speeds, _SLOWLY)
    return float((impulse / np.maximum(room, 1e-9))[too_much].max(initial=0.0))


def _screening_rise(main: Main, speeds: Array, closure_time: float) -> Array:
    rise = np.empty(len(main.level))
    for number, part in enumerate(main.sections):
        rows = main.section == number
        pipes = speeds[main.pipe[rows]], main.speed[rows]
        along = mains.screening_surge(part.line, main.pumped, *pipes, main.density, closure_time)
        rise[rows] = along[main.lines.at[rows] - part.start]
    return rise


def simulated(
    call: Call, main: Main, speeds: Array, closure_time: float, given: SettingValues
) -> tuple[Envelope, list[Surge]]:
    """Each section from tank to tank has its own transient."""
    if main.spare.min() < 0 or main.flow <= 0:
        raise Refusal(NUM, "not analysed, as the line is short of head")
    if given["air_volume"] and not main.pumped:
        raise Refusal(VALUE, "an air vessel stands at a pump: clear the air volume")
    station, watched = main.line.station, given["at_station"]
    call.refuse(
        watched is not None and not station[0] <= watched <= station[-1], "the point to plot is not on the line"
    )
    liquid, surges, parts = surging.water_at(main.temperature), [], []
    for number, part in enumerate(main.sections):
        line, event = _event(part, main.pumped, closure_time, given)
        reaches = np.minimum(np.arange(len(line.station)), len(line.station) - 2) + part.start
        surges.append(surge := surging.surge_of(call, line, speeds[main.laid.pipe_at[reaches]], event, liquid, watched))
        heads = np.maximum(surge.steady, part.heads.static_level), surge.highest, surge.lowest
        pressures = (main.pressure(head - surge.elevation) for head in heads)
        parts.append((np.full(len(surge.station), number), surge.station, *pressures, rating_along(part.line, surge)))
    return Envelope(*map(np.concatenate, zip(*parts, strict=True))), surges


def _event(part: mains.Section, pumped: bool, closure_time: float, given: SettingValues) -> tuple[Profile, Event]:
    """The residual head is lost in a valve at the lower end, under the water there."""
    line = part.line
    leaving = velocity_head(line.flows(part.flow)[-1] / pipe_area(line.pipes.diameter[-1]))
    if pumped and leaving:
        valve = np.append(np.zeros(len(line.station) - 1), part.heads.spare / leaving)
        line = replace(line, pipes=replace(line.pipes, k_minor=line.pipes.k_minor + valve))
    # Wide open, a valve as large as its pipe still takes the velocity head.
    outlet = part.delivery - max(leaving - part.heads.spare, 0.0)
    vessel = (
        Vessel(given["air_volume"], given["polytropic_exponent"], given["vessel_k"]) if given["air_volume"] else None
    )
    return line, Event(pumped, closure_time, part.flow, part.head, outlet, vessel, given["duration"])


def by_reach(main: Main, envelope: Envelope, allowance: float, stations: Array, tanks: Array) -> Swing:
    """For the reaches that leave `stations`, of which those in `tanks` have one."""
    section, ends = np.cumsum(tanks), np.append(stations[1:], stations[-1])
    rises, rise = pressure_head(envelope.peak - envelope.steady, main.density), np.zeros(len(stations))
    for number in range(len(main.sections)):
        reaches, points = np.flatnonzero(section == number), envelope.section == number
        along = envelope.station[points], rises[points]
        rise[reaches] = np.maximum(np.interp(stations[reaches], *along), np.interp(ends[reaches], *along))
        # A point counts for the reaches on both sides of it.
        for within in (
            np.searchsorted(ends[reaches], along[0]),
            np.searchsorted(stations[reaches], along[0], "right") - 1,
        ):
            np.maximum.at(rise, reaches[np.clip(within, 0, len(reaches) - 1)], along[1])
    failing = envelope.peak > envelope.rating * (1 + allowance), envelope.trough < -main.pressure(ON_THE_LINE)
    return Swing(rise, *(np.isin(section, envelope.section[where]) for where in failing))
