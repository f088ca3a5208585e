"""Storm and sanitary sewers."""

from xlhydro.hydraulics.checks import require
from xlhydro.hydraulics.public.guard import Arguments, checked
from xlhydro.hydraulics.sewers import sewage
from xlhydro.hydraulics.sewers.model import SanitaryCriteria, SewerPipe, SewerStructure, StormCriteria
from xlhydro.hydraulics.sewers.sanitary import sanitary_sewer_design
from xlhydro.hydraulics.sewers.storm import storm_sewer_design

__all__ = ["SewerPipe", "SewerStructure", "StormCriteria", "storm_sewer_design"]
__all__ += ["SanitaryCriteria", "sanitary_sewer_design", "self_cleansing_slope", "sewage_peak_factor"]


def _real_limits(given: Arguments) -> None:
    least, most = given["min_factor"], given["max_factor"]
    require((least >= 1) & (most is None or most >= least), "min_factor must be at least 1, and at most max_factor")


sewage_peak_factor = checked(sewage.sewage_peak_factor, _real_limits, method=sewage.PEAKING)
self_cleansing_slope = checked(sewage.self_cleansing_slope)
