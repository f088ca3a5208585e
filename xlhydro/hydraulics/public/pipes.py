"""Full pipes, their fittings and their pumps."""

from functools import partial

from xlhydro.hydraulics.checks import require
from xlhydro.hydraulics.data.stock.names import find_stock_pipe, next_stock_pipe
from xlhydro.hydraulics.data.stock.schedule import StockPipe
from xlhydro.hydraulics.pipes import cavitation, darcy, fittings, friction, hazen, pipe_sets, pumps, surge
from xlhydro.hydraulics.pipes.pipe_sets import ParallelFlows, PressurePipe
from xlhydro.hydraulics.pipes.pipework import StationPipe
from xlhydro.hydraulics.pipes.pump_station import PumpDuty, PumpDutyRange, PumpStation, pump_duty, pump_duty_range
from xlhydro.hydraulics.pipes.pumps import PumpCurve
from xlhydro.hydraulics.public.guard import Arguments, checked

__all__ = ["darcy_diameter", "darcy_flow", "darcy_head_loss", "darcy_roughness", "friction_factor"]
__all__ += ["hazen_diameter", "hazen_flow", "hazen_head_loss"]
__all__ += ["contraction_k", "expansion_k", "minor_head_loss"]
__all__ += ["ParallelFlows", "PressurePipe", "parallel_flows", "series_flow", "series_head_loss"]
__all__ += ["StockPipe", "find_stock_pipe", "next_stock_pipe"]
__all__ += ["surge_pressure", "wave_speed"]
__all__ += ["PumpCurve", "npsh_available", "pump_head", "pump_power"]
__all__ += ["PumpDuty", "PumpDutyRange", "PumpStation", "StationPipe", "pump_duty", "pump_duty_range"]


def _cone(smaller: str, larger: str, given: Arguments) -> None:
    require(given[smaller] <= given[larger], f"{smaller} must not be more than {larger}")


def _closure_has_length(given: Arguments) -> None:
    require((given["closure_time"] == 0) | (given["length"] > 0), "closure_time needs a length")


def _real_speed(given: Arguments) -> None:
    require(given["speed"] <= 10, "speed is a fraction of the curve's speed, like 0.9")


def _real_supply(given: Arguments) -> None:
    vacuum = -cavitation.atmospheric_pressure(given["altitude"])
    require(given["surface_pressure"] >= vacuum, "surface_pressure is below a perfect vacuum")


friction_factor = checked(friction.friction_factor, method=friction.LAWS)
darcy_head_loss = checked(darcy.darcy_head_loss, signed="flow", method=friction.LAWS)
darcy_flow = checked(darcy.darcy_flow, signed="head_loss", method=friction.LAWS)
darcy_diameter = checked(darcy.darcy_diameter, method=friction.LAWS)
darcy_roughness = checked(darcy.darcy_roughness)
hazen_head_loss = checked(hazen.hazen_head_loss, signed="flow")
hazen_flow = checked(hazen.hazen_flow, signed="head_loss")
hazen_diameter = checked(hazen.hazen_diameter)
minor_head_loss = checked(fittings.minor_head_loss, signed="velocity", may_be_zero="k")
expansion_k = checked(fittings.expansion_k, partial(_cone, "d_in", "d_out"))
contraction_k = checked(fittings.contraction_k, partial(_cone, "d_out", "d_in"))
# A PressurePipe and a PumpCurve check themselves.
series_head_loss = checked(pipe_sets.series_head_loss, signed="flow", unchecked="pipes")
series_flow = checked(pipe_sets.series_flow, signed="head_loss", unchecked="pipes")
parallel_flows = checked(pipe_sets.parallel_flows, signed="flow", unchecked="pipes")
pump_head = checked(pumps.pump_head, _real_speed, may_be_zero="flow", unchecked="curve")
pump_power = checked(pumps.pump_power, may_be_zero="flow head")
wave_speed = checked(surge.wave_speed, may_be_zero="restraint")
surge_pressure = checked(
    surge.surge_pressure, _closure_has_length, signed="velocity_change", may_be_zero="closure_time"
)
npsh_available = checked(
    cavitation.npsh_available,
    _real_supply,
    signed="suction_head temperature altitude surface_pressure",
    may_be_zero="suction_loss vapor_pressure",
)
