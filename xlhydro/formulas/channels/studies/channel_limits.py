"""The user's limits on a channel, which hold in uniform flow and all along a backwater."""

from xlhydro.formulas.channels.studies.channel_inputs import Channel
from xlhydro.formulas.kit import Call
from xlhydro.formulas.table_kit import SettingValues
from xlhydro.hydraulics.channels.freeboard import canal_freeboard, conduit_freeboard
from xlhydro.hydraulics.channels.uniform_flow import froude_number

# A section that was sized to a limit meets it only to this share.
_ROUNDING = 1e-8


def too_fast(settings: SettingValues, velocity: float) -> bool:
    limit = settings.get("max_velocity")
    return limit is not None and velocity > limit * (1 + _ROUNDING)


def too_slow(settings: SettingValues, velocity: float) -> bool:
    return velocity < (settings["min_velocity"] or 0) * (1 - _ROUNDING)


def check_velocity(
    call: Call, settings: SettingValues, velocity: float, to_slow: str, to_speed: str, where: str = ""
) -> None:
    for fails, side, limit, remedy in (
        (too_fast, "above", "max_velocity", to_slow),
        (too_slow, "below", "min_velocity", to_speed),
    ):
        call.warn(
            fails(settings, velocity),
            "{speed}{where} is {side} {limit}: {remedy}",
            speed=(velocity, "velocity"),
            limit=(settings.get(limit), "velocity"),
            where=where,
            side=side,
            remedy=remedy,
        )


def required_freeboard(settings: SettingValues, channel: Channel) -> float:
    """A rule is applied at the uniform depth."""
    if channel.is_closed:
        return conduit_freeboard(channel.section, settings["max_depth_ratio"])
    return canal_freeboard(channel.flow, channel.depth, settings["required_freeboard"])


def check_freeboard(
    call: Call, settings: SettingValues, channel: Channel, has: float, needs: float, remedy: str, where: str = ""
) -> None:
    by_rule = not channel.is_closed and isinstance(settings["required_freeboard"], str)
    call.refuse(
        by_rule and froude_number(channel.flow, channel.depth, channel.section) > 1,
        "the rules are for subcritical flow: type the freeboard that this channel needs",
    )
    slack, words = _ROUNDING * channel.depth, {"where": where, "remedy": remedy}
    call.refuse(has < -slack, "the water is {over} above the banks{where}: {remedy}", over=(-has, "depth"), **words)
    call.warn(
        has < needs - slack,
        "it has {has} of freeboard{where} and needs {needs}: {remedy}",
        has=(has, "depth"),
        needs=(needs, "depth"),
        **words,
    )
