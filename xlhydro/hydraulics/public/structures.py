"""Weirs, flumes, gates and meters."""

import math
from typing import Any

from xlhydro.hydraulics.public.guard import checked, require
from xlhydro.hydraulics.structures.weirs import vnotch

__all__ = ["notch_flow", "shen_notch_flow"]


def _in_radians(given: dict[str, Any]) -> None:
    require(given["angle"] < math.pi, "angle is in radians, and must be less than pi")


notch_flow = checked(vnotch.notch_flow, signed=("head",), rule=_in_radians)
shen_notch_flow = checked(vnotch.shen_notch_flow, signed=("head",), rule=_in_radians)
