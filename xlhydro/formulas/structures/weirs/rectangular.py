"""Rectangular thin-plate weirs: by a given coefficient, and by Kindsvater-Carter or Rehbock."""

import numpy as np

from xlhydro.cells import dimensions as dim
from xlhydro.cells.call import Call
from xlhydro.cells.declaration import Example
from xlhydro.cells.names import Names
from xlhydro.cells.parameters import REQUIRED, Choice, Quantity
from xlhydro.formulas._declare import WEIRS, formula
from xlhydro.formulas.structures import arguments
from xlhydro.formulas.structures.arguments import (
    APPROACH_AREA,
    CD,
    CLOSED_FORM,
    FLOW,
    FLOW_RESULT,
    HEAD,
    HEAD_RESULT,
    TAIL_HEAD,
    WIDTH,
    Method,
    exceeds,
    warn_above,
    warn_below,
)
from xlhydro.hydraulics.numerics.arrays import Array, choose
from xlhydro.hydraulics.structures.weirs import sharp, thin_plate
from xlhydro.hydraulics.structures.weirs.searches import approach_head, with_approach

CONTRACTIONS = Quantity(
    "contractions",
    "Number of end contractions: 0 for a full-width weir, 2 for a notch, and 2 more for each pier.",
    at_least=0,
    at_most=200,
    integer=True,
    default=0,
)
_FRANCIS = (
    WIDTH,
    CD.but(help=f"Discharge coefficient. Left out: {CD.default}, or as the site's dimensions give it.", default=None),
    CONTRACTIONS.but(help=f"{CONTRACTIONS.help} Left out: 2 in a wider channel, or else 0.", default=None),
    APPROACH_AREA,
    arguments.CREST_HEIGHT.but(
        help="Height of the crest above the upstream bed. With no cd, contractions or approach_area, the weir is then "
        "rated by Kindsvater-Carter."
    ),
    arguments.CHANNEL_WIDTH.but(help="Width of the approach channel."),
    TAIL_HEAD,
)
_FRANCIS_METHOD = Method(
    equation="Q = 2/3 cd (b - 0.1 n H) √(2g) [(H + ha)^1.5 - ha^1.5]; ha = (Q/A)²/2g, or 0 without an approach area. "
    "Given crest_height and no coefficient, contractions or approach area: as THIN_PLATE_Q",
    validity="Free, ventilated flow. Head from 0.06 m to a third of the width; bed, and banks of a contracted weir, "
    "2 heads from the notch.",
    source="Francis's equation; limits of the USBR Water Measurement Manual, chapter 7 (second-hand).",
)
_USE_THIN_PLATE = "THIN_PLATE_Q allows for this"


def _francis_terms(
    width: Array, cd: Array | None, contractions: Array | None, channel_width: Array | None
) -> tuple[Array, Array]:
    if contractions is None:
        contractions = np.float64(0) if channel_width is None else choose(exceeds(channel_width, width), 2.0, 0.0)
    return CD.when_blank if cd is None else cd, contractions


def _vet_francis(
    call: Call,
    head: Array,
    flow: Array,
    width: Array,
    contractions: Array,
    approach_area: Array | None,
    crest_height: Array | None,
    channel_width: Array | None,
    tail_head: Array | None,
) -> None:
    arguments.vet_nappe(call, head, tail_head)
    bay = width / np.maximum(contractions / 2, 1)
    warn_above(call, "head", head, bay / 3, f"a third of the width of the opening; {_USE_THIN_PLATE}")
    arguments.vet_clearances(call, head, width, crest_height, None, _USE_THIN_PLATE)
    if channel_width is not None:
        arguments.refuse_wider_than_channel(call, width, channel_width)
        call.warn(
            (contractions == 0) & exceeds(channel_width, width),
            "the weir is narrower than its channel, but contractions is 0; a central notch has 2",
        )
        free_ends = np.minimum(contractions, 2)
        call.warn(
            exceeds(width + 2 * head * free_ends, channel_width),
            f"the side clearance, {{clearance}}, is less than twice the head; {_USE_THIN_PLATE}",
            clearance=((channel_width - width) / free_ends, "channel_width"),
        )
    call.step("effective_width", sharp.effective_width(head, width, contractions), dim.LENGTH)
    if approach_area is not None:
        call.step("approach_velocity_head", approach_head(flow, approach_area), dim.LENGTH)


def _refuse_overcontracted(call: Call, where: Array, width: Array, contractions: Array) -> None:
    call.refuse(
        where & (contractions > 0),
        "the head is above {most}, where {contractions} contractions take half of width {width} and Francis's rule "
        "fails; widen the weir, or use THIN_PLATE_Q",
        most=(sharp.highest_contracted_head(width, contractions), "head"),
    )


@formula(
    WEIRS,
    HEAD,
    *_FRANCIS,
    result=FLOW_RESULT,
    examples=[
        Example(("91.44 mm", "609.6 mm", 0.62), 0.0308549644574, "textbook example (printed 0.0308)"),
        Example((0.3, 1.5, 0.62, 2, 1.8), 0.4392837, "successive approximation, worked separately"),
    ],
    **_FRANCIS_METHOD,
)
def rect_weir_q(
    call: Call,
    head: Array,
    width: Array,
    cd: Array | None,
    contractions: Array | None,
    approach_area: Array | None,
    **site: Array | None,
) -> Array:
    """Flow over a rectangular sharp-crested weir with a given discharge coefficient, by Francis."""
    if cd is None and contractions is None and approach_area is None and site["crest_height"] is not None:
        return thin_plate_q(call, head, width, method="kindsvater-carter", **site)
    cd, contractions = _francis_terms(width, cd, contractions, site["channel_width"])
    _refuse_overcontracted(call, exceeds(head, sharp.highest_contracted_head(width, contractions)), width, contractions)
    if approach_area is None:
        flow = sharp.rectangular_flow(head, width, cd, contractions)
    else:
        arguments.refuse_small_approach(call, np.maximum(cd, 1) * width * head, approach_area)
        flow = with_approach(lambda ha: sharp.rectangular_flow(head, width, cd, contractions, ha), approach_area)
    _vet_francis(call, head, flow, width, contractions, approach_area, **site)
    return flow


@formula(
    WEIRS,
    FLOW,
    *_FRANCIS,
    result=HEAD_RESULT,
    examples=[Example((10.6, 7.62, 0.626), 0.827424398219, "textbook example (printed 0.827)")],
    **_FRANCIS_METHOD,
)
def rect_weir_h(
    call: Call,
    flow: Array,
    width: Array,
    cd: Array | None,
    contractions: Array | None,
    approach_area: Array | None,
    **site: Array | None,
) -> Array:
    """Head on a rectangular sharp-crested weir that passes a flow, by Francis."""
    if cd is None and contractions is None and approach_area is None and site["crest_height"] is not None:
        return thin_plate_h(call, flow, width, method="kindsvater-carter", **site)
    cd, contractions = _francis_terms(width, cd, contractions, site["channel_width"])
    approach = 0.0 if approach_area is None else approach_head(flow, approach_area)
    head = sharp.rectangular_head(flow, width, cd, contractions, approach)
    _refuse_overcontracted(call, np.isnan(head), width, contractions)
    if approach_area is not None:
        arguments.refuse_small_approach(call, np.maximum(cd, 1) * width * head, approach_area)
    _vet_francis(call, head, flow, width, contractions, approach_area, **site)
    return head


_PLATE = (
    WIDTH,
    arguments.CREST_HEIGHT.but(help="Height of the crest above the upstream bed.", default=REQUIRED),
    arguments.CHANNEL_WIDTH.but(help="Width of the approach channel. Left out: the weir spans the whole channel."),
    Choice(
        "method",
        '"kindsvater-carter", or "rehbock" for a full-width weir.',
        Names("method", {name: name for name in ("kindsvater-carter", "rehbock")}, {"kc": "kindsvater-carter"}),
        default="kindsvater-carter",
    ),
    TAIL_HEAD,
)
_PLATE_METHOD = Method(
    equation="Q = 2/3 Ce √(2g) (b + kb) (H + kh)^1.5. Kindsvater-Carter: Ce from H/P and b/B, kh = 0.9 mm. Rehbock: "
    "Ce = 0.602 + 0.0832 H/P, kb = 0, kh = 1.25 mm",
    validity="Free, ventilated flow, head above 0.03 m. Kindsvater-Carter: width above 0.15 m, crest height above "
    "0.1 m, H/P below 2. Rehbock: full width, width and crest height above 0.3 m, head below 0.75 m, H/P below 1.",
    source="USBR Water Measurement Manual, chapter 7, as tabulated in the EPA SWMM Reference Manual; Rehbock (1929) "
    "and the limits as quoted by fluids. kb is second-hand, and unconfirmed for b/B between 0.5 and 1.",
)


def _plate(call: Call, width: Array, channel_width: Array | None, method: str) -> thin_plate.Plate:
    ratio = 1.0 if channel_width is None else width / channel_width
    if channel_width is not None:
        arguments.refuse_wider_than_channel(call, width, channel_width)
    if method == "rehbock":
        call.refuse(
            exceeds(1.0, ratio),
            "Rehbock's equation is for a weir as wide as its channel; leave method out to use Kindsvater-Carter",
        )
        return thin_plate.REHBOCK
    plate = thin_plate.kindsvater_carter(ratio)
    call.refuse(width + plate.kb <= 0, "width {width} is less than the method's own allowance for the walls; check it")
    low, high = thin_plate.KB_UNCONFIRMED
    # The known values of kb span 4 mm, which matters only to a narrow weir.
    call.warn(
        exceeds(ratio, low) & exceeds(high, ratio) & (width < 1),
        "the width allowance kb is unconfirmed for a notch {ratio} of the channel's width; each mm of it is {percent}% "
        "of the flow",
        ratio=ratio,
        percent=np.round(0.1 / width, 2),
    )
    return plate


def _vet_plate(
    call: Call,
    head: Array,
    width: Array,
    crest_height: Array,
    method: str,
    tail_head: Array | None,
    plate: thin_plate.Plate,
) -> None:
    call.refuse(
        np.isnan(head) | exceeds(head, thin_plate.HIGHEST_HEAD_RATIO * crest_height),
        "the head is more than {times} times crest_height {crest_height}, so the plate is a sill and not a weir; "
        "check their units, or raise the crest",
        times=thin_plate.HIGHEST_HEAD_RATIO,
    )
    arguments.vet_nappe(call, head, tail_head, least_head=0.03)
    least_width, least_height, head_ratio = (0.3, 0.3, 1) if method == "rehbock" else (0.15, 0.1, 2)
    least = f"the least for {method.title()}"
    warn_below(call, "width", width, least_width, least)
    warn_below(call, "crest_height", crest_height, least_height, least)
    warn_above(call, "head", head, head_ratio * crest_height, f"where H/P passes {method.title()}'s {head_ratio}")
    if method == "rehbock":
        warn_above(call, "head", head, 0.75, "the most for Rehbock")
    call.step("cd", plate.ce(head, crest_height))
    call.step("effective_width", width + plate.kb, dim.LENGTH)
    call.step("effective_head", np.where(head > 0, head + plate.kh, 0.0), dim.LENGTH)


@formula(
    WEIRS,
    HEAD,
    *_PLATE,
    result=FLOW_RESULT,
    examples=[
        Example((0.3, 2, 0.4), 0.641560300081563, "fluids, whose constants are rounded differently", rel_tol=0.001),
        Example((0.3, 2, 0.4, 2, "rehbock"), 0.6486856330601333, "fluids"),
        Example((0.45, 2, 1, 4, "US"), 1.961402, f"the manual's equation in feet; {CLOSED_FORM}"),
    ],
    **_PLATE_METHOD,
)
def thin_plate_q(
    call: Call,
    head: Array,
    width: Array,
    crest_height: Array,
    channel_width: Array | None,
    method: str,
    tail_head: Array | None,
) -> Array:
    """Flow over a rectangular thin-plate weir, full-width or contracted, from its dimensions alone."""
    plate = _plate(call, width, channel_width, method)
    _vet_plate(call, head, width, crest_height, method, tail_head, plate)
    return plate.flow(head, width, crest_height)


@formula(
    WEIRS,
    FLOW,
    *_PLATE,
    result=HEAD_RESULT,
    examples=[
        Example((0.6416, 2, 0.4), 0.3, "fluids, worked backwards", rel_tol=0.001),
        Example((0.6486856, 2, 0.4, 2, "rehbock"), 0.3, "fluids, worked backwards"),
    ],
    **_PLATE_METHOD,
)
def thin_plate_h(
    call: Call,
    flow: Array,
    width: Array,
    crest_height: Array,
    channel_width: Array | None,
    method: str,
    tail_head: Array | None,
) -> Array:
    """Head on a rectangular thin-plate weir that passes a flow, by Kindsvater-Carter or Rehbock."""
    plate = _plate(call, width, channel_width, method)
    head = plate.head(flow, width, crest_height)
    arguments.warn_trickle(call, flow, head)
    _vet_plate(call, head, width, crest_height, method, tail_head, plate)
    return head
