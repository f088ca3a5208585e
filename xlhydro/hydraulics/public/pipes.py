"""Friction and losses in full pipes."""

from typing import Any

from xlhydro.hydraulics.pipes import darcy, friction, hazen
from xlhydro.hydraulics.public.guard import checked, require

__all__ = [
    "darcy_diameter",
    "darcy_flow",
    "darcy_head_loss",
    "friction_factor",
    "hazen_diameter",
    "hazen_flow",
    "hazen_head_loss",
]


def _known_law(given: dict[str, Any]) -> None:
    if isinstance(method := given.get("method"), str):
        require(method in friction.LAWS, f"method {method!r} is not one of {', '.join(friction.LAWS)}")


friction_factor = checked(friction.friction_factor, rule=_known_law)
darcy_head_loss = checked(darcy.darcy_head_loss, signed=("flow",), rule=_known_law)
darcy_flow = checked(darcy.darcy_flow, signed=("head_loss",), rule=_known_law)
darcy_diameter = checked(darcy.darcy_diameter, rule=_known_law)
hazen_head_loss = checked(hazen.hazen_head_loss, signed=("flow",))
hazen_flow = checked(hazen.hazen_flow, signed=("head_loss",))
hazen_diameter = checked(hazen.hazen_diameter)
