"""Properties of water and of the air above it."""

from xlhydro.hydraulics.general import heads, water
from xlhydro.hydraulics.general.water import WaterProperties
from xlhydro.hydraulics.pipes import cavitation
from xlhydro.hydraulics.public.guard import checked

__all__ = ["WaterProperties", "atmospheric_pressure", "head_pressure", "pressure_head", "water_properties"]

water_properties = checked(water.water_properties, signed="temperature")
atmospheric_pressure = checked(cavitation.atmospheric_pressure, signed="altitude")
pressure_head = checked(heads.pressure_head, signed="pressure")
head_pressure = checked(heads.head_pressure, signed="head")
