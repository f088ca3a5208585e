"""The water surface of CHANNEL_STUDY's channel, away from a control."""

import numpy as np

from xlhydro.cells.values import Refusal
from xlhydro.formulas.channels.backwater import ANY_SLOPE, PROFILE_ROWS, backwater_profile, depth_argument
from xlhydro.formulas.channels.critical_flow import critical_depth
from xlhydro.formulas.channels.manning import normal_depth
from xlhydro.formulas.channels.studies.channel_inputs import CHANNEL, critical_value, solve_channel
from xlhydro.formulas.channels.studies.channel_limits import check_freeboard, check_velocity, required_freeboard
from xlhydro.formulas.kit import CHANNELS, Example, Output, Quantity, dim, formula
from xlhydro.formulas.table_kit import Findings, Settings, SettingValues, Study, consult

_STEPS = 25
_SETTINGS = Settings(
    "settings",
    "Names and values: control depth, reach length, and any reach slope.",
    (
        depth_argument("control_depth", "At a weir or gate"),
        Quantity("reach_length", "How far to follow it.", dim.LENGTH, above=0, usual=(0, 2e6), also=("length",)),
        ANY_SLOPE.but(
            name="reach_slope", help="If not the channel's; 0 is horizontal, negative adverse.", default=None
        ),
    ),
)
_STUDY = Study(
    Output("profile_type"),
    *(Output(name, dim.LENGTH) for name in ("length_followed", "depth_at_far_end", "normal_depth", "critical_depth")),
    Output("min_freeboard", dim.LENGTH, "The least along the profile.", on_request=True),
    Output("required_freeboard", dim.LENGTH, "As for the uniform flow.", on_request=True),
    *(Output(f"{end}_velocity", dim.VELOCITY, also=("velocity",), on_request=True) for end in ("min", "max")),
    checks=("Profile", "Within the banks", "Velocity"),
    tables={"profile": PROFILE_ROWS.outputs},
    curves=dict.fromkeys(
        ("bed", "water surface", "normal depth", "critical depth", "top of section", "maximum water level"),
        (PROFILE_ROWS.outputs[0], Output("height", dim.LENGTH)),
    ),
    uses="BACKWATER_PROFILE FREEBOARD",
)
_CANAL = (("lining", 0.015), ("flow", 10), ("bed slope", 0.0009), ("width or diameter", 3), ("left side slope", 2))
_EXAMPLE = (_CANAL, (("control depth", 1.4), ("reach length", 499.158489)), "results", "depth at far end")


@formula(
    CHANNELS,
    CHANNEL.but(help="The channel, its flow and its limits, as for CHANNEL_STUDY."),
    _SETTINGS,
    result=_STUDY,
    equation="dy/dx = (S0 - Sf) / (1 - Fr²), upstream of the control if subcritical and downstream if supercritical",
    validity="As BACKWATER_PROFILE.",
    source="The equation of gradually varied flow.",
    examples=[Example(_EXAMPLE, 1.2, "BACKWATER_PROFILE's published example, integrated finely")],
)
def backwater_study(found: Findings, channel: SettingValues, settings: SettingValues) -> None:
    """The water surface away from a control, in the channel of CHANNEL_STUDY, checked all along against that channel's
    limits. It is the Backwater sheet of the channel-design template."""
    uniform = solve_channel(found.quiet, channel)
    slope = uniform.slope if settings["reach_slope"] is None else settings["reach_slope"]
    reach = {"flow": uniform.flow, "n": uniform.n, "slope": slope, "width": uniform.width, "shape": uniform.shape}
    start = reach | {"control_depth": settings["control_depth"]}
    whole = consult(found.check("Profile"), backwater_profile, length=settings["reach_length"], steps=1, **start)
    followed = abs(whole["distance"][-1])
    # Asked again for only as far as it goes, a profile that stops short still fills the table and the chart.
    profile = consult(found.quiet, backwater_profile, length=followed, steps=_STEPS, **start) if followed else whole
    try:
        normal = consult(found.quiet, normal_depth, **reach)
    except Refusal:
        normal = "none"
    critical = critical_value(found.quiet, critical_depth, uniform)
    found.results |= {"profile_type": profile["note"][0], "length_followed": followed}
    found.results |= {"depth_at_far_end": profile["depth"][-1], "normal_depth": normal, "critical_depth": critical}
    found.tables["profile"] = profile
    # A profile only rises or only falls, so its extremes are at its ends.
    deepest, shallowest = (0, -1) if profile["depth"][0] >= profile["depth"][-1] else (-1, 0)
    places = {0: " at the control", -1: " at the far end"}
    heights = {"bed": 0.0, "water surface": profile["depth"], "top of section": uniform.height}
    with found.attempt("Within the banks") as call:
        height = uniform.height or channel.needed("section_height")
        found.results["min_freeboard"] = has = height - profile["depth"][deepest]
        found.results["required_freeboard"] = needs = required_freeboard(channel, uniform)
        heights["maximum water level"] = np.float64(height - needs)
        check_freeboard(call, channel, uniform, has, needs, "enlarge the section or lower the water", places[deepest])
    speeds = profile["velocity"]
    found.results |= {"min_velocity": speeds[deepest], "max_velocity": speeds[shallowest]}
    with found.attempt("Velocity") as call:
        for end in (0, -1):
            check_velocity(call, channel, speeds[end], "line the channel there", "expect silt there", places[end])
    for name, height in (heights | {"normal depth": normal, "critical depth": critical}).items():
        if isinstance(height, float | np.ndarray):
            found.draw(name, profile["distance"], profile["bed_level"] + height)
