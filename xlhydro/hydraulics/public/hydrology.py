"""Rain, runoff and ponds."""

from xlhydro.hydraulics.hydrology import rain
from xlhydro.hydraulics.hydrology.hydrographs import Hydrograph, modified_rational_hydrograph, modified_rational_storms
from xlhydro.hydraulics.hydrology.pond_outlets import PondOutlet, pond_outflow
from xlhydro.hydraulics.hydrology.ponds import pond_rating
from xlhydro.hydraulics.hydrology.rain import IdfEquation, IdfTable, rain_intensity
from xlhydro.hydraulics.hydrology.routing import pond_performance, pond_routing
from xlhydro.hydraulics.public.guard import checked

__all__ = ["IdfEquation", "IdfTable", "rain_intensity", "rational_flow"]
__all__ += ["channel_flow_time", "kirpich_time", "shallow_flow_time", "sheet_flow_time"]
__all__ += ["Hydrograph", "modified_rational_hydrograph", "modified_rational_storms"]
__all__ += ["PondOutlet", "pond_outflow", "pond_performance", "pond_rating", "pond_routing"]

rational_flow = checked(rain.rational_flow, may_be_zero="runoff_coeff intensity area")
sheet_flow_time = checked(rain.sheet_flow_time)
shallow_flow_time = checked(rain.shallow_flow_time)
channel_flow_time = checked(rain.channel_flow_time)
kirpich_time = checked(rain.kirpich_time)
