"""The user's limits on a channel, which hold in uniform flow and all along a backwater."""

from xlhydro.cells.call import Call
from xlhydro.cells.settings import SettingValues
from xlhydro.formulas._consult import consult
from xlhydro.formulas.channels.canals import freeboard
from xlhydro.formulas.channels.studies.channel_inputs import Channel
from xlhydro.hydraulics.channels.uniform_flow import froude_number

# A section that was sized to a limit meets it only to this share.
_ROUNDING = 1e-8


def too_fast(channel: SettingValues, velocity: float) -> bool:
    limit = channel.get("max_velocity")
    return limit is not None and velocity > limit * (1 + _ROUNDING)


def too_slow(channel: SettingValues, velocity: float) -> bool:
    return velocity < (channel["min_velocity"] or 0) * (1 - _ROUNDING)


def check_velocity(
    call: Call, channel: SettingValues, velocity: float, to_slow: str, to_speed: str, where: str = ""
) -> None:
    for fails, side, limit, remedy in (
        (too_fast, "above", "max_velocity", to_slow),
        (too_slow, "below", "min_velocity", to_speed),
    ):
        call.warn(
            fails(channel, velocity),
            "{speed}{where} is {side} {limit}: {remedy}",
            speed=(velocity, "velocity"),
            limit=(channel.get(limit), "velocity"),
            where=where,
            side=side,
            remedy=remedy,
        )


def required_freeboard(call: Call, channel: SettingValues, solved: Channel) -> float:
    """What a closed section's depth ratio leaves; else the height typed, or a rule's at the uniform depth."""
    if solved.is_closed:
        return (1 - channel["max_depth_ratio"]) * solved.section.height
    needs = channel["required_freeboard"]
    if isinstance(needs, str):
        return consult(call, freeboard, flow=solved.flow, depth=solved.depth, method=needs)
    return needs


def check_freeboard(
    call: Call, channel: SettingValues, solved: Channel, has: float, needs: float, remedy: str, where: str = ""
) -> None:
    by_rule = not solved.is_closed and isinstance(channel["required_freeboard"], str)
    call.refuse(
        by_rule and froude_number(solved.flow, solved.depth, solved.section) > 1,
        "the rules are for subcritical flow: type the freeboard that this channel needs",
    )
    slack, words = _ROUNDING * solved.depth, {"where": where, "remedy": remedy}
    call.refuse(has < -slack, "the water is {over} above the banks{where}: {remedy}", over=(-has, "depth"), **words)
    call.warn(
        has < needs - slack,
        "it has {has} of freeboard{where} and needs {needs}: {remedy}",
        has=(has, "depth"),
        needs=(needs, "depth"),
        **words,
    )
