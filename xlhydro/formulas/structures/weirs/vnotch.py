"""Thin-plate V-notch weirs."""

import numpy as np

from xlhydro.formulas.kit import Array, Call, Example, Quantity, dim
from xlhydro.formulas.structures import arguments
from xlhydro.formulas.structures.arguments import SITE, FormulaPair, warn_above, warn_below
from xlhydro.hydraulics.structures.weirs import vnotch

HEAD = arguments.HEAD.but(help="Upstream water level above the vertex of the notch.", usual=(0, 5), unreal=10)
ANGLE = Quantity("angle", "Full angle of the notch.", dim.ANGLE, above=0, below=180, usual=(5, 180), default=90)
CD = arguments.CD.but(help="Discharge coefficient. Left out: Kindsvater-Shen.", default=None)

_NOTCH = FormulaPair(
    ANGLE,
    CD,
    *SITE,
    reading=HEAD,
    equation="Q = 8/15 cd √(2g) tan(θ/2) H^2.5; without cd, Kindsvater-Shen: Ce for cd and H + kh for H",
    validity="Free flow, head above 0.06 m, tailwater 0.06 m below the vertex, and fully contracted: vertex 0.45 m and "
    "2.5 heads above the bed, channel 0.9 m and 5 heads wide, banks 2 heads from the notch. Kindsvater-Shen: 25 to "
    "100 deg, head up to 0.38 m.",
    source="USBR Water Measurement Manual, chapter 7; Ce and kh are second-hand fits to its charts.",
)


def vet_coefficient(call: Call, head: Array, angle: Array, cd: Array | None, name: str = "head") -> None:
    """Warns outside the range over which Kindsvater-Shen was calibrated."""
    if cd is not None or not call.checking:
        return
    warn_above(call, name, head, vnotch.SHEN_HEADS[1], "the most for which a fully contracted notch is calibrated")
    narrowest, widest = vnotch.SHEN_ANGLES
    degrees = np.degrees(angle).round(9)
    call.warn(
        (degrees < narrowest) | (degrees > widest),
        "angle {angle} is outside Kindsvater-Shen's {narrowest} to {widest} deg: give a calibrated cd",
        narrowest=narrowest,
        widest=widest,
    )


def _vet(
    call: Call, head: Array, angle: Array, cd: Array, crest_height: Array, channel_width: Array, tail_head: Array
) -> None:
    call.refuse_unreal(HEAD, head, "head", arguments.CHECK_FLOW)
    arguments.vet_nappe(call, head, tail_head, exponent=2.5)
    vet_coefficient(call, head, angle, cd)
    partly = "so the notch is not fully contracted and needs a calibrated cd"
    if crest_height is not None:
        warn_below(call, "crest_height", crest_height, 0.45, partly)
        warn_above(call, "head", head, 0.4 * crest_height, f"0.4 of the crest height, {partly}")
    if channel_width is not None:
        arguments.vet_clearances(call, head, vnotch.top_width(head, angle), None, channel_width, "calibrate cd")
        warn_below(call, "channel_width", channel_width, 0.9, partly)
        warn_above(call, "head", head, 0.2 * channel_width, f"a fifth of the channel's width, {partly}")
    if cd is None and call.checking:
        ce, kh = vnotch.shen_coefficients(angle)
        call.step("cd", ce)
        call.step("effective_head", vnotch.effective_head(head, kh), dim.LENGTH)


@_NOTCH.flow_formula(
    Example((0.2,), 0.0246886596009, "Kindsvater-Shen with Ce 0.578 and kh 0.88 mm", rel_tol=0.002),
    Example((1, 90, 0.6), 1.41718097645, "textbook example (printed 1.417)"),
)
def vnotch_q(call: Call, head: Array, angle: Array, cd: Array | None, **site: Array | None) -> Array:
    """Flow over a thin-plate V-notch weir."""
    _vet(call, head, angle, cd, **site)
    return vnotch.shen_notch_flow(head, angle) if cd is None else vnotch.notch_flow(head, angle, cd)


@_NOTCH.inverse_formula(
    Example(("25 L/s",), 0.2010009, "Kindsvater-Shen with Ce 0.578 and kh 0.88 mm", rel_tol=0.001),
    Example((1.417, 90, 0.6), 1.0, "textbook example, worked backwards"),
)
def vnotch_h(call: Call, flow: Array, angle: Array, cd: Array | None, **site: Array | None) -> Array:
    """Head above the vertex of a thin-plate V-notch weir that passes a flow."""
    head = vnotch.shen_notch_head(flow, angle) if cd is None else vnotch.notch_head(flow, angle, cd)
    arguments.warn_trickle(call, flow, head)
    _vet(call, head, angle, cd, **site)
    return head
