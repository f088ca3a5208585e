"""The fire flow that each junction can give, and why it falls short."""

import numpy as np

from xlhydro.hydraulics.networks.epanet import engine
from xlhydro.hydraulics.networks.epanet.controls import Element
from xlhydro.hydraulics.networks.epanet.model import Model
from xlhydro.hydraulics.networks.epanet.runs import FIRE_TOLERANCE, Failure, Fire, FireFlows
from xlhydro.hydraulics.numerics.arrays import Array

# Below this pressure head [m], the flow is only being forced through a closed link or a valve's limit.
_NO_SUPPLY = -1000.0


def fire_flows(
    model: Model, flows: Array, min_head: float, max_velocity: float | None, time: int
) -> tuple[FireFlows, dict[str, Array]] | Failure:
    """Tries each junction's flow [m3/s] in turn at a time [s]. A junction whose flow is 0 is not tried, and has NaN.

    With the flows it returns whether each junction fails in each way, by name, with the most basic fault first.
    """
    tried = np.flatnonzero(flows)
    simple = [[it for it in each.parts if isinstance(it, Element)] for each in model.controls if not each.of_rule]
    switched = sorted({each[0].place for each in simple if each[1:] and each[1].kind == "JUNCTION"})
    fire = Fire(tried.tolist(), flows[tried].tolist(), min_head, max_velocity, len(model.pipes), switched)
    if (run := engine.solve(model, time, fire)).failure:
        return run.failure
    found = np.full((len(FireFlows._fields), len(flows)), np.nan)
    found[:, tried] = run.fire
    available, _, residual, lowest, _, velocity, margin = found
    faults = {
        "no_balance": (flows > 0) & np.isnan(available + residual),
        "low_residual": residual < min_head - FIRE_TOLERANCE,
        "low_elsewhere": lowest < min_head - FIRE_TOLERANCE,
        "too_fast": (margin < 0) & (velocity > (max_velocity or np.inf)),
        "vacuum": margin < 0,
        "limit_on_the_way": available < flows * (1 - 1e-3),
    }
    forced = ~(residual > _NO_SUPPLY)
    residual[forced] = velocity[forced] = lowest[lowest <= _NO_SUPPLY] = np.nan
    return FireFlows(*found), faults


def hydrants(model: Model) -> Array:
    """Returns whether each junction is tried for a fire by default, which all are but a pump's own suction."""
    inlets = np.isin(np.arange(len(model.elevations)), [pump.start for pump in model.pumps])
    return ~(inlets & model.suction)[: len(model.junctions)]
