"""Properties of water and of the air above it."""

from typing import Any

from xlhydro.hydraulics.general import heads, water
from xlhydro.hydraulics.general.ranges import require_within
from xlhydro.hydraulics.general.water import WaterProperties
from xlhydro.hydraulics.pipes import cavitation
from xlhydro.hydraulics.public.guard import checked

__all__ = ["WaterProperties", "atmospheric_pressure", "head_pressure", "pressure_head", "water_properties"]


def real_site(given: dict[str, Any]) -> None:
    require_within(0, 100, temperature=given.get("temperature", 20))
    require_within(-5000, 11_000, altitude=given.get("altitude", 0))


water_properties = checked(water.water_properties, signed=("temperature",), rule=real_site)
atmospheric_pressure = checked(cavitation.atmospheric_pressure, signed=("altitude",), rule=real_site)
pressure_head = checked(heads.pressure_head, signed=("pressure",))
head_pressure = checked(heads.head_pressure, signed=("head",))
