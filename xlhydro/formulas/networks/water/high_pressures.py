"""The highest pressures in a network, running and with no draw, and its pipes' ratings."""

from typing import NamedTuple

import numpy as np

from xlhydro.cells.call import Call
from xlhydro.formulas.networks.water import warnings
from xlhydro.formulas.networks.water.reading import Network
from xlhydro.formulas.networks.water.results import stalled_pumps, with_pressure
from xlhydro.formulas.pipes.arguments.pipe_tables import stock_pipes
from xlhydro.hydraulics.networks.epanet import engine, no_draw
from xlhydro.hydraulics.networks.epanet.model import NONE, VACUUM
from xlhydro.hydraulics.networks.epanet.runs import Run
from xlhydro.hydraulics.numerics.arrays import Array

# A pump that is only given a power has no shut-off head. Past this [m], it is running against shut taps.
_DEAD_HEAD = 1000.0
_NOT_KNOWN = "the pressures with no draw are not known: "


class Static(NamedTuple):
    """The highest pressure heads with no draw. NaN where they are not known."""

    nodes: Array
    pipes: Array


def static_pressures(call: Call, network: Network) -> Static:
    model = network.model
    runs = [engine.solve(each(model), must_supply=False) for each in (no_draw.without_draw, no_draw.at_rest)]
    if failed := next((run for run in runs if run.failure), None):
        why = str(warnings.why_it_failed(network, failed))
        call.warn(True, _NOT_KNOWN + "{why}", why=why)
        return Static(np.full(len(model.elevations), np.nan), np.full(len(model.pipes), np.nan))
    heads = np.maximum(*(run.head_range.high for run in runs))
    stalled = np.any([stalled_pumps(model, run).any(axis=0) for run in runs], axis=0)
    forcing = (heads - model.elevations)[model.ends[:, 1]] > _DEAD_HEAD
    pumps = enumerate(model.pumps, len(model.pipes))
    if dead := [at for at, pump in pumps if pump.curve == NONE and (stalled[at] or forcing[at])]:
        why = "{pumps} runs on, and a power has no shut-off head; give its curve"
        call.warn(True, _NOT_KNOWN + why, pumps=network.links.said(dead))
        heads[no_draw.fed_by(model, dead)] = np.nan
    pipes = np.maximum(*(no_draw.pipe_pressure_heads(model, run) for run in runs))
    pipes[np.isnan(heads[model.ends[: len(pipes)]]).any(axis=1)] = np.nan
    return Static(heads - model.elevations, pipes)


def ratings(network: Network) -> Array:
    """Each pipe's own, or else that of its stock pipe. NaN if it has none."""
    table = network.tables["pipes"]
    stock = [pipe.rating if pipe else np.nan for pipe in stock_pipes(table)]
    return np.where(np.isnan(table["pressure_rating"]), stock, table["pressure_rating"])


def check_ratings(call: Call, network: Network, run: Run, static: Static) -> dict[str, Array]:
    """Each pipe's highest pressures beside its rating, and whether it is over that."""
    model, rated = network.model, ratings(network)
    running = with_pressure(model, "pressure", no_draw.pipe_pressure_heads(model, run))["pressure"]
    still = with_pressure(model, "pressure", np.where(static.pipes > VACUUM, static.pipes, np.nan))["pressure"]
    excess = np.fmax(running, still) / rated - 1
    over, when_running = excess > 1e-6, running / rated - 1 > 1e-6
    for where, when in ((when_running, ""), (over & ~when_running, "with no draw, ")):
        if where.any():
            worst_first = np.argsort(np.where(where, -excess, np.inf), kind="stable")[: np.count_nonzero(where)]
            call.warn(
                True,
                "{when}the pressure is over the rating of {pipes}, by up to {share}%",
                when=when,
                pipes=network.links.said(worst_first),
                share=f"{np.ceil(100 * excess[worst_first[0]]):.0f}",
            )
    return {"max_pressure": running, "static_pressure": still, "pressure_rating": rated, "over": over}
