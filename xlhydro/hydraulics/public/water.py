"""Properties of water and of the air above it."""

from typing import Any

from xlhydro.hydraulics.general import heads, water
from xlhydro.hydraulics.general.water import WaterProperties
from xlhydro.hydraulics.pipes import cavitation
from xlhydro.hydraulics.public.guard import checked, require

__all__ = ["WaterProperties", "atmospheric_pressure", "head_pressure", "pressure_head", "water_properties"]


def real_site(given: dict[str, Any]) -> None:
    temperature, altitude = given.get("temperature", 20), given.get("altitude", 0)
    require((temperature >= 0) & (temperature <= 100), "temperature must be from 0 to 100 C")
    require((altitude >= -5000) & (altitude <= 11_000), "altitude must be from -5,000 to 11,000 m")


water_properties = checked(water.water_properties, signed=("temperature",), rule=real_site)
atmospheric_pressure = checked(cavitation.atmospheric_pressure, signed=("altitude",), rule=real_site)
pressure_head = checked(heads.pressure_head, signed=("pressure",))
head_pressure = checked(heads.head_pressure, signed=("head",))
