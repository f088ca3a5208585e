"""Storm and sanitary sewers."""

from typing import Any

from xlhydro.hydraulics.public.guard import checked, require
from xlhydro.hydraulics.sewers import sewage
from xlhydro.hydraulics.sewers.model import SanitaryCriteria, SewerPipe, SewerStructure, StormCriteria
from xlhydro.hydraulics.sewers.sanitary import sanitary_sewer_design
from xlhydro.hydraulics.sewers.storm import storm_sewer_design

__all__ = [
    "SanitaryCriteria",
    "SewerPipe",
    "SewerStructure",
    "StormCriteria",
    "sanitary_sewer_design",
    "self_cleansing_slope",
    "sewage_peak_factor",
    "storm_sewer_design",
]


def _known_peaking(given: dict[str, Any]) -> None:
    require(given.get("method", "Harmon") in sewage.PEAKING, f"method must be one of {', '.join(sewage.PEAKING)}")
    least, most = given.get("min_factor", 1), given.get("max_factor")
    require((least >= 1) & (most is None or most >= least), "min_factor must be at least 1, and at most max_factor")


sewage_peak_factor = checked(sewage.sewage_peak_factor, rule=_known_peaking)
self_cleansing_slope = checked(sewage.self_cleansing_slope)
