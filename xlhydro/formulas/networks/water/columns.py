"""The columns in which a run's results are shown."""

from typing import Any

import numpy as np

from xlhydro.formulas.kit import Array, Output, dim
from xlhydro.formulas.networks.water.reading import Network
from xlhydro.hydraulics.networks.epanet import results
from xlhydro.hydraulics.networks.epanet.runs import Run

# In the order in which `runs` numbers the states of a link.
_STATUSES = ["shut: too little head", "shut by its tank", "closed", "open", "active", "beyond its curve"]
_STATUSES += ["short of its flow", "short of its pressure", "stalled"]


def column(name: str, dimension: dim.Dimension = dim.NUMBER, help: str = "", *, on_request: bool = False) -> Output:
    """Its unit follows that of the quantity that it is one of."""
    families = {dim.FLOW: "flow", dim.PRESSURE: "pressure", dim.TIME: "time", dim.VELOCITY: "velocity"}
    family = families.get(dimension) or ("head" if "head" in name else None)
    also = (family,) if family and family != name else ()
    return Output(name, dimension, help, also=also, may_be_blank=True, on_request=on_request)


def pressure_columns(name: str, help: str = "", *, on_request: bool = False) -> tuple[Output, Output]:
    head = column(f"{name}_head", dim.LENGTH, help, on_request=on_request)
    return head, column(name, dim.PRESSURE, on_request=on_request)


COLUMNS = (
    column("id"),
    column("time", dim.TIME, "From the start."),
    column("demand", dim.FLOW, "Drawn at a junction, with any emitter and leaks; or by the whole system."),
    column("shortfall", dim.FLOW, "Of pressure-driven demand."),
    column("head", dim.LENGTH),
    *pressure_columns("pressure", "Head less elevation."),
    column("level", dim.LENGTH, "Over a tank's floor."),
    column("volume", dim.VOLUME),
    column("inflow", dim.FLOW, "Into a tank, or all of them."),
    column("outflow", dim.FLOW, "From a reservoir, or all of them."),
    column("flow", dim.FLOW, "Negative where it runs from `to` towards `from`."),
    column("velocity", dim.VELOCITY, "With the sign of the flow."),
    column("head_loss", dim.LENGTH, "With the sign of the flow."),
    column("gradient", dim.SLOPE, "Head loss over length."),
    column("pump_head", dim.LENGTH),
    column("status"),
    *pressure_columns("min_pressure", "Over the period; for the system, at any junction with a demand."),
    column("min_pressure_at"),
    *(column(f"min_{name}", kind) for name, kind in (("head", dim.LENGTH), ("level", dim.LENGTH), ("flow", dim.FLOW))),
    column("time_of_min", dim.TIME),
    *pressure_columns("max_pressure"),
    *(column(f"max_{name}", kind) for name, kind in (("head", dim.LENGTH), ("level", dim.LENGTH), ("flow", dim.FLOW))),
    column("max_velocity", dim.VELOCITY, "In either direction."),
    column("time_of_max", dim.TIME, "For a link, of its velocity."),
    column("note"),
)


def state_columns(network: Network, run: Run, table: str, times: Any, rows: Any = slice(None)) -> dict[str, Array]:
    columns = results.states(network.model, run, table, times, rows)
    return columns | ({"status": np.take(_STATUSES, columns["status"])} if "status" in columns else {})


def system_columns(network: Network, run: Run, times: Any) -> dict[str, Array]:
    columns = results.totals(network.model, run, times)
    return columns | {"min_pressure_at": [network.nodes.ids[place] for place in columns["min_pressure_at"]]}


def junction_notes(network: Network, run: Run, time: int, otherwise: Array) -> Array:
    """Returns the note of each junction that is cut off, and `otherwise` for the rest."""
    cut_off = results.shut_in(network.model, run, time)[: len(otherwise)]
    return np.where(cut_off, "cut off, so its head means nothing", otherwise)
