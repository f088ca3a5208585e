"""Full pipes, their fittings and their pumps."""

import functools
import inspect
import math
from collections.abc import Callable
from typing import Any

from xlhydro.hydraulics.data.stock.names import find_stock_pipe, next_stock_pipe
from xlhydro.hydraulics.data.stock.schedule import StockPipe
from xlhydro.hydraulics.pipes import cavitation, darcy, fittings, friction, hazen, pipe_sets, pumps, surge
from xlhydro.hydraulics.pipes.pipe_sets import ParallelFlows, PressurePipe
from xlhydro.hydraulics.pipes.pipework import StationPipe
from xlhydro.hydraulics.pipes.pump_station import PumpDuty, PumpDutyRange, PumpStation, pump_duty, pump_duty_range
from xlhydro.hydraulics.pipes.pumps import PumpCurve
from xlhydro.hydraulics.public.guard import checked, require
from xlhydro.hydraulics.public.water import real_site

__all__ = ["darcy_diameter", "darcy_flow", "darcy_head_loss", "darcy_roughness", "friction_factor"]
__all__ += ["hazen_diameter", "hazen_flow", "hazen_head_loss"]
__all__ += ["contraction_k", "expansion_k", "minor_head_loss"]
__all__ += ["ParallelFlows", "PressurePipe", "parallel_flows", "series_flow", "series_head_loss"]
__all__ += ["StockPipe", "find_stock_pipe", "next_stock_pipe"]
__all__ += ["surge_pressure", "wave_speed"]
__all__ += ["PumpCurve", "npsh_available", "pump_head", "pump_power"]
__all__ += ["PumpDuty", "PumpDutyRange", "PumpStation", "StationPipe", "pump_duty", "pump_duty_range"]


def _known_law(given: dict[str, Any]) -> None:
    if isinstance(method := given.get("method"), str):
        require(method in friction.LAWS, f"method {method!r} is not one of {', '.join(friction.LAWS)}")


def _cone(smaller: str, larger: str) -> Callable[[dict[str, Any]], None]:
    def rule(given: dict[str, Any]) -> None:
        require(given[smaller] <= given[larger], f"{smaller} must not be more than {larger}")
        require(given.get("angle", 0) <= math.pi, "angle is in radians, and must not be more than pi")

    return rule


def _closure_has_length(given: dict[str, Any]) -> None:
    require((given.get("closure_time", 0) == 0) | (given.get("length", 0) > 0), "closure_time needs a length")


def _real_pumps(given: dict[str, Any]) -> None:
    require(given.get("efficiency", 1) <= 1, "efficiency is a fraction, and must not be more than 1")
    require(given.get("speed", 1) <= 10, "speed is a fraction of the curve's speed, like 0.9")
    require(given.get("in_parallel", 1) % 1 + given.get("in_series", 1) % 1 == 0, "pumps come in whole numbers")


def _real_supply(given: dict[str, Any]) -> None:
    real_site(given)
    vacuum = -cavitation.atmospheric_pressure(given.get("altitude", 0))
    require(given.get("surface_pressure", 0) >= vacuum, "surface_pressure is below a perfect vacuum")


def _of_model(solver: Callable[..., Any], **limits: Any) -> Callable[..., Any]:
    """Returns `checked` of a solver whose first argument, pipes or a curve, has checked itself."""

    @functools.wraps(solver)
    def guarded(*args: Any, **keywords: Any) -> Any:
        (_, model), *others = inspect.signature(solver).bind(*args, **keywords).arguments.items()
        return checked(functools.partial(solver, model), **limits)(**dict(others))

    guarded.__module__ = "xlhydro.hydraulics"
    return guarded


friction_factor = checked(friction.friction_factor, rule=_known_law)
darcy_head_loss = checked(darcy.darcy_head_loss, signed=("flow",), rule=_known_law)
darcy_flow = checked(darcy.darcy_flow, signed=("head_loss",), rule=_known_law)
darcy_diameter = checked(darcy.darcy_diameter, rule=_known_law)
darcy_roughness = checked(darcy.darcy_roughness)
hazen_head_loss = checked(hazen.hazen_head_loss, signed=("flow",))
hazen_flow = checked(hazen.hazen_flow, signed=("head_loss",))
hazen_diameter = checked(hazen.hazen_diameter)
minor_head_loss = checked(fittings.minor_head_loss, signed=("velocity",), may_be_zero=("k",))
expansion_k = checked(fittings.expansion_k, rule=_cone("d_in", "d_out"))
contraction_k = checked(fittings.contraction_k, rule=_cone("d_out", "d_in"))
series_head_loss = _of_model(pipe_sets.series_head_loss, signed=("flow",))
series_flow = _of_model(pipe_sets.series_flow, signed=("head_loss",))
parallel_flows = _of_model(pipe_sets.parallel_flows, signed=("flow",))
wave_speed = checked(surge.wave_speed, may_be_zero=("restraint",))
surge_pressure = checked(
    surge.surge_pressure, signed=("velocity_change",), may_be_zero=("closure_time",), rule=_closure_has_length
)
pump_head = _of_model(pumps.pump_head, may_be_zero=("flow",), rule=_real_pumps)
pump_power = checked(pumps.pump_power, may_be_zero=("flow", "head"), rule=_real_pumps)
npsh_available = checked(
    cavitation.npsh_available,
    signed=("suction_head", "temperature", "altitude", "surface_pressure"),
    may_be_zero=("suction_loss", "vapor_pressure"),
    rule=_real_supply,
)
