"""Culverts, gutters and inlets."""

from functools import partial
from typing import Any

import numpy as np

from xlhydro.hydraulics.channels.ovals import Ellipse, PipeArch
from xlhydro.hydraulics.channels.sections import Box, Circle
from xlhydro.hydraulics.checks import require
from xlhydro.hydraulics.data.culvert_inlets import culvert_inlet
from xlhydro.hydraulics.drainage import culverts, gutters, inlets, sags, street
from xlhydro.hydraulics.drainage.culverts import Culvert
from xlhydro.hydraulics.drainage.gutters import Gutter
from xlhydro.hydraulics.drainage.inlets import INLET_TYPES, DrainInlet
from xlhydro.hydraulics.drainage.overtopping import ROAD_SURFACES, RoadCrest
from xlhydro.hydraulics.drainage.street import StreetInlet
from xlhydro.hydraulics.public.guard import Arguments, checked

__all__ = ["Culvert", "RoadCrest", "culvert_flow", "culvert_headwater", "culvert_inlet", "culvert_width"]
__all__ += ["Gutter", "gutter_flow", "gutter_spread"]
__all__ += ["DrainInlet", "StreetInlet", "inlet_in_ditch", "inlet_in_sag", "inlet_on_grade", "street_inlets"]

_BARRELS = {"circle": Circle, "box": Box, "ellipse": Ellipse, "pipe arch": PipeArch}


def _real_culvert(given: Arguments) -> None:
    culvert, road = given["culvert"], given["culvert"].road
    require(not isinstance(culvert.inlet, str), "inlet must be the result of culvert_inlet(name)")
    require(isinstance(culvert.section, _BARRELS[culvert.inlet.shape]), "the inlet does not fit the barrel's shape")
    require(culvert.length > 0, "the barrel's length must be more than zero")
    if road:
        require(road.height >= culvert.rise * (1 - 1e-9), "the road's height is below the top of the barrel")


def _real_street(given: Arguments) -> None:
    """The arguments have no slope, or a slope of 0, in a sag."""
    gutter, inlet, in_sag = given.get("gutter"), given.get("inlet"), not np.any(given.get("slope"))
    if gutter:
        depression = gutter.depression + (inlet.local_depression if inlet else 0)
        require((gutter.width > 0) | (depression == 0), "a depression needs the gutter's width")
    if ditch := given.get("ditch"):
        require(ditch.left_slope == ditch.right_slope, "the two banks of the ditch must have the same slope")
    if inlet:
        types = INLET_TYPES if in_sag else ("ditch", "grate") if ditch else INLET_TYPES[:-1]
        require(inlet.inlet_type in types, f"inlet_type must be one of {', '.join(types)}")
        require(in_sag or not inlet.lacks_splash_velocity, 'a grate of the kind "other" needs its splash_velocity')
        missing = inlet.first_missing(in_sag=in_sag)
        require(not missing, f"the inlet's {missing} is missing or unknown")
        require(inlet.length * (1 if inlet.width is None else inlet.width) > 0, "the inlet's size must not be zero")
        require(inlet.opening_length >= inlet.length * (1 - 1e-9), "curb_length is less than the grate's length")


def _real_sites(given: Arguments) -> None:
    for site in given["inlets"]:
        _real_street(vars(site))


def _all_drain(_: Arguments, results: list[Any]) -> None:
    require(np.isfinite([it.depth for it in results]), "an inlet in a sag is wholly clogged, so it takes no water")


_culvert = partial(checked, signed="slope slope_factor", may_be_zero="flow headwater tailwater", surface=ROAD_SURFACES)
_ZEROS = "flow runoff spread width depression local_depression clogging splash_velocity"
_street = partial(checked, rule=_real_street, may_be_zero=_ZEROS)

culvert_headwater = _culvert(culverts.culvert_headwater, _real_culvert)
culvert_flow = _culvert(culverts.culvert_flow, _real_culvert)
culvert_width = _culvert(culverts.culvert_width, _real_culvert)
gutter_flow = _street(gutters.gutter_flow)
gutter_spread = _street(gutters.gutter_spread)
inlet_on_grade = _street(inlets.inlet_on_grade)
inlet_in_ditch = _street(inlets.inlet_in_ditch)
inlet_in_sag = _street(sags.inlet_in_sag)
street_inlets = checked(street.street_inlets, _real_sites, result_rule=_all_drain, may_be_zero=f"{_ZEROS} slope")
