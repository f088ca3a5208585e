"""Rain, runoff and ponds."""

from xlhydro.hydraulics.hydrology import rain
from xlhydro.hydraulics.hydrology.hydrographs import Hydrograph, modified_rational_hydrograph, modified_rational_storms
from xlhydro.hydraulics.hydrology.pond_outlets import PondOutlet, pond_outflow
from xlhydro.hydraulics.hydrology.ponds import pond_rating
from xlhydro.hydraulics.hydrology.rain import IdfEquation, IdfTable, rain_intensity
from xlhydro.hydraulics.hydrology.routing import pond_performance, pond_routing
from xlhydro.hydraulics.public.guard import checked, require

__all__ = [
    "Hydrograph",
    "IdfEquation",
    "IdfTable",
    "PondOutlet",
    "channel_flow_time",
    "kirpich_time",
    "modified_rational_hydrograph",
    "modified_rational_storms",
    "pond_outflow",
    "pond_performance",
    "pond_rating",
    "pond_routing",
    "rain_intensity",
    "rational_flow",
    "shallow_flow_time",
    "sheet_flow_time",
]

rational_flow = checked(
    rain.rational_flow,
    may_be_zero=("runoff_coeff", "intensity", "area"),
    rule=lambda given: require(given["runoff_coeff"] <= 1, "runoff_coeff must be at most 1"),
)
sheet_flow_time = checked(rain.sheet_flow_time)
shallow_flow_time = checked(rain.shallow_flow_time)
channel_flow_time = checked(rain.channel_flow_time)
kirpich_time = checked(rain.kirpich_time)
