"""The arguments and the warnings of a transient, for the formula and for the study."""

from collections.abc import Mapping
from typing import Any

from xlhydro.formulas.kit import Call, Quantity, dim
from xlhydro.formulas.mains.arguments.wording import place
from xlhydro.formulas.table_kit import SettingValues
from xlhydro.hydraulics.mains.transients.events import AirVessel, FlowStop, Transient

# The most by which a wave speed is usually adjusted.
_MOST_ADJUSTED = 0.15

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
AT_STATION = Quantity(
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


def flow_stop(time: float, given: SettingValues | Mapping[str, Any], time_step: float | None = None) -> FlowStop:
    vessel = given["air_volume"] and AirVessel(given["air_volume"], given["polytropic_exponent"], given["vessel_k"])
    return FlowStop(time, vessel, given["duration"], time_step, given["at_station"])


def warn_run(call: Call, transient: Transient) -> None:
    call.warn(
        transient.grid.adjustment > _MOST_ADJUSTED and transient.grid.displaced > 0.01,
        "a wave speed was adjusted by {by}% to fit the time step; give a shorter one",
        by=round(100 * transient.grid.adjustment),
    )
    call.warn(
        transient.cut_short,
        "the run ends at {end}, before the first swing is over, so the peak may be still to come: give a longer "
        "duration",
        end=(transient.times[-1], dim.TIME),
    )


def parting(call: Call, transient: Transient) -> str:
    """Returns where and when the water column parts, or empty text if it holds together."""
    if transient.first_parting is None:
        return ""
    time, station = transient.first_parting
    crest = f"the crest at {place(call, transient.station[transient.elevation.argmax()])}"
    drains = f"{crest} drains after any trip, and needs an air valve or a tank"
    return (
        f"the pressure falls to vapour pressure at {place(call, station)} after {time:.3g} s, and the column parts; "
        f"later peaks are only estimates: {drains if transient.drains else 'protect the line'}"
    )
