"""The arguments and the warnings of a transient, for the formula and for the study."""

import numpy as np

from xlhydro.cells import dimensions as dim
from xlhydro.cells.call import Call
from xlhydro.cells.parameters import Quantity
from xlhydro.formulas.pipes.mains.laying import place
from xlhydro.hydraulics.data.constants import ATMOSPHERE
from xlhydro.hydraulics.general import water
from xlhydro.hydraulics.general.heads import pressure_head
from xlhydro.hydraulics.numerics.arrays import Array
from xlhydro.hydraulics.pipes.pipeline import Profile
from xlhydro.hydraulics.pipes.transients.events import Event, Surge, Water, simulate, steady_heads
from xlhydro.recent import Recent

# The most by which a wave speed is usually adjusted.
_MOST_ADJUSTED = 0.15
_simulated = Recent[Surge](4)

DURATION = Quantity(
    "duration",
    "How long to follow it. Left out: the event, and then eight returns of the wave or some swings of the vessel.",
    dim.TIME,
    above=0,
    usual=(0, 7200),
    default=None,
)
AIR_VOLUME = Quantity(
    "air_volume",
    "Of the air in a vessel at the pump, before it trips.",
    dim.VOLUME,
    above=0,
    usual=(1e-3, 500),
    default=None,
)
EXPONENT = Quantity("polytropic_exponent", "Of the vessel's air.", at_least=1, at_most=1.4, default=1.2)
VESSEL_K = Quantity("vessel_k", "Loss coefficient into the vessel, on the pipe's velocity.", at_least=0, default=0)
WATCHED = Quantity(
    "at_station",
    "Where head is followed in time. Left out: at the valve or pump.",
    dim.LENGTH,
    default=None,
    also=("station",),
)
METHOD = (
    "H ± B Q is carried along each characteristic, with B = a / g A and steady friction; a valve passes "
    "Q0 τ √(ΔH/ΔH0); a vessel's air keeps p V^n; cavities follow the discrete gas cavity model"
)
VALIDITY = (
    "An elastic pipe of water at sea level, with velocity head neglected and no air valves. Offtakes go on drawing, "
    "and a pump has no inertia beyond the event's time. Real waves die away sooner, above all in plastic."
)
SOURCE = "The method of characteristics and the discrete gas cavity model of Wylie and Streeter (not read first-hand)."


def water_at(temperature: float) -> Water:
    density = water.density(temperature)
    gauge = pressure_head(np.array([water.vapor_pressure(temperature), 0.0]) - ATMOSPHERE, density)
    return Water(water.kinematic_viscosity(temperature), *gauge)


def surge_of(call: Call, line: Profile, wave_speed: Array, event: Event, liquid: Water, watched: float | None) -> Surge:
    heads, flows = steady_heads(line, event.flow, event.head, liquid.viscosity), line.flows(event.flow)
    call.refuse(line.pipes.length.sum() == 0, "the line has no length")
    margin = heads - line.elevation - liquid.vapour_head
    boils = place(call, line.station[margin.argmin()])
    call.refuse(margin.min() < 0.1, "the steady flow cannot occur: at {at} it is already at vapour pressure", at=boils)
    if not event.pump_trip:
        call.refuse(flows[-1] <= 0, "no water reaches the valve, as the offtakes draw it all")
        call.refuse(
            heads[-1] <= event.outlet_head,
            "the head at the valve is {by} too low for this flow to leave it; check the flow and the levels",
            by=(event.outlet_head - heads[-1], "station"),
        )
    question = line, wave_speed, event, liquid, watched
    surge = _simulated.answer(question, lambda: simulate(*question))
    call.warn(
        surge.grid.adjustment > _MOST_ADJUSTED and surge.grid.displaced > 0.01,
        "a wave speed was adjusted by {by}% to fit the time step; give a shorter one",
        by=round(100 * surge.grid.adjustment),
    )
    back = event.time + 4 * (line.pipes.length / wave_speed).sum()
    call.warn(
        surge.unsettled or surge.times[-1] < back - 1e-9,
        "the run ends at {end}, before the first swing is over, so the peak may be still to come: give a longer "
        "duration",
        end=(surge.times[-1], dim.TIME),
    )
    return surge


def parting(call: Call, surge: Surge) -> str:
    """Empty if the water column holds together."""
    if surge.first_parting is None:
        return ""
    time, station = surge.first_parting
    crest = f"the crest at {place(call, surge.station[surge.elevation.argmax()])}"
    advice = f"{crest} drains after any trip, and needs an air valve or a tank" if surge.drains else "protect the line"
    return (
        f"the pressure falls to vapour pressure at {place(call, station)} after {time:.3g} s, and the column parts; "
        f"later peaks are only estimates: {advice}"
    )
