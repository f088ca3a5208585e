"""The transient of a main's study: each section from tank to tank has its own."""

import numpy as np

from xlhydro.cells.settings import SettingValues
from xlhydro.formulas.pipes.mains import envelopes, surging
from xlhydro.formulas.pipes.studies.main_checks import Checked
from xlhydro.hydraulics.general.heads import pressure_head
from xlhydro.hydraulics.pipes.transients.events import Surge


def draw_limits(checked: Checked) -> None:
    main, liquid = checked.main, surging.water_at(checked.main.temperature)
    allowed = pressure_head(main.rating * checked.allowance, main.density)
    checked.found.draw("allowed head", main.station, main.level + allowed)
    checked.found.draw("vapour head", main.line.station, main.line.elevation + liquid.vapour_head)


def run_transient(checked: Checked, given: SettingValues) -> None:
    if np.isnan(checked.wave_speeds).all():
        return
    with checked.found.attempt("Surge peak") as call:
        case = checked.main, checked.wave_speeds, checked.settings["closure_time"]
        _report(checked, *envelopes.simulated(call, *case, given), given["at_station"])


def _report(checked: Checked, envelope: envelopes.Envelope, surges: list[Surge], watched: float | None) -> None:
    found, main, station, peak, trough = checked.found, checked.main, envelope.station, envelope.peak, envelope.trough
    highest, lowest = (np.concatenate([getattr(each, name) for each in surges]) for name in ("highest", "lowest"))
    parted = next(filter(None, (surging.parting(found.call, each) for each in surges)), "")
    checked.check_surge(envelope, parted, "stop the flow more slowly, or protect the line")
    # Each section has a point of its own at a tank.
    points = np.flatnonzero(np.concatenate([each.surveyed for each in surges]))[main.lines.at + main.section]
    checked.pressures |= {"surge_peak": peak[points], "surge_trough": trough[points]}
    shown = surges[-1] if watched is None else next(each for each in surges if watched <= each.station[-1])
    found.draw("max head", station, highest)
    found.draw("min head", station, lowest)
    found.draw("head in time", shown.times, shown.heads)
    found.results |= {
        "transient_max_pressure": peak.max(),
        "station_of_max": station[peak.argmax()],
        "transient_min_pressure": trough.min(),
        "station_of_min": station[trough.argmin()],
        "column_separation": "yes" if parted else "no",
        "time_followed": shown.times[-1],
        "time_step": shown.grid.time_step,
        "wave_speed_adjustment": max(each.grid.adjustment for each in surges),
    }
    if shown.air_volumes.size:
        found.results |= {"max_air_volume": shown.air_volumes.max(), "min_air_volume": shown.air_volumes.min()}
