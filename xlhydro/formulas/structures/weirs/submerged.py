"""Drowned rectangular weirs and anicuts."""

from collections.abc import Callable

import numpy as np

from xlhydro.cells import dimensions as dim
from xlhydro.cells.call import Call
from xlhydro.cells.declaration import Example
from xlhydro.cells.names import Names
from xlhydro.cells.parameters import REQUIRED, Choice
from xlhydro.cells.values import VALUE, Refusal
from xlhydro.formulas._declare import WEIRS, formula
from xlhydro.formulas.structures import arguments
from xlhydro.formulas.structures.arguments import APPROACH_AREA, CD, CLOSED_FORM, FLOW_RESULT, HEAD_RESULT, Method
from xlhydro.hydraulics.numerics.arrays import Array, choose
from xlhydro.hydraulics.structures.weirs import drowned
from xlhydro.hydraulics.structures.weirs.searches import approach_head, head_for, with_approach

_ARGUMENTS = (
    arguments.TAIL_HEAD.but(help="Downstream water level above the crest; 0 or less is free flow.", default=REQUIRED),
    arguments.WIDTH,
    CD,
    Choice(
        "method",
        '"villemonte", or "two-part": a free weir above the tailwater and a drowned orifice below it.',
        Names("method", {name: name for name in ("villemonte", "two-part")}),
        default="villemonte",
    ),
    APPROACH_AREA,
    CD.but(
        name="drowned_cd",
        help='Discharge coefficient of the drowned part, for "two-part". Left out: the same as cd.',
        usual=(0.5, 1),
        default=None,
    ),
)
_METHOD = Method(
    equation="Villemonte: Q = Qfree (1 - (h2/H)^1.5)^0.385. Two-part: Q = 2/3 cd b √(2g) [(H - h2 + ha)^1.5 - ha^1.5] "
    "+ drowned_cd b h2 √(2g (H - h2 + ha))",
    validity="A full-width rectangular weir; Villemonte's factor is for a sharp crest. An estimate, not a measurement, "
    "and a poor one when the tailwater is above 0.9 of the head.",
    source="Villemonte, as in FHWA HEC-22; the two-part method of irrigation textbooks.",
)


def _law(tail: Array, width: Array, cd: Array, method: str, drowned_cd: Array | None) -> Callable[..., Array]:
    """Flow from the fall across the weir and the approach velocity head."""
    if method == "two-part":
        lower_cd = cd if drowned_cd is None else drowned_cd
        return lambda fall, approach: drowned.two_part_flow(fall, tail, width, cd, lower_cd, approach)
    if drowned_cd is not None:
        raise Refusal(VALUE, 'drowned_cd belongs to the method "two-part"; name that method, or leave drowned_cd out')
    return lambda fall, approach: drowned.villemonte_flow(fall, tail, width, cd, approach)


def _vet(call: Call, head: Array, tail: Array, width: Array, approach_area: Array | None, *cds: Array | None) -> None:
    arguments.refuse_backflow(call, head, tail)
    if approach_area is not None:
        wetted = width * head
        for cd in cds:
            wetted = wetted if cd is None else np.maximum(wetted, cd * width * head)
        arguments.refuse_small_approach(call, wetted, approach_area)
    arguments.vet_nappe(call, head, None)
    submergence = choose(tail > 0, tail / head, 0.0)
    call.warn(
        arguments.exceeds(submergence, 0.9) & (submergence < 1),
        "the tailwater is {percent}% of the head, so a small error in either level makes a large one in the flow",
        percent=np.round(100 * submergence, 1),
    )
    call.step("submergence", submergence)


@formula(
    WEIRS,
    arguments.HEAD,
    *_ARGUMENTS,
    result=FLOW_RESULT,
    examples=[
        Example((0.5, 0.2, 3), 1.735339, CLOSED_FORM),
        Example((1, 0.4, 20, 0.58, "two-part", 60, 0.8), 39.02053, "successive approximation, worked separately"),
    ],
    **_METHOD,
)
def submerged_weir_q(
    call: Call,
    head: Array,
    tail_head: Array,
    width: Array,
    cd: Array,
    method: str,
    approach_area: Array | None,
    drowned_cd: Array | None,
) -> Array:
    """Flow over a rectangular weir or anicut whose tailwater may stand above the crest."""
    tail = np.maximum(tail_head, 0)
    law, fall = _law(tail, width, cd, method, drowned_cd), np.maximum(head - tail, 0)
    _vet(call, head, tail, width, approach_area, cd, drowned_cd)
    if approach_area is None:
        return law(fall, 0.0)
    flow = with_approach(lambda approach: law(fall, approach), approach_area)
    call.step("approach_velocity_head", approach_head(flow, approach_area), dim.LENGTH)
    return flow


@formula(
    WEIRS,
    arguments.FLOW,
    *_ARGUMENTS,
    result=HEAD_RESULT,
    examples=[Example((1.735339, 0.2, 3), 0.5, CLOSED_FORM)],
    **_METHOD,
)
def submerged_weir_h(
    call: Call,
    flow: Array,
    tail_head: Array,
    width: Array,
    cd: Array,
    method: str,
    approach_area: Array | None,
    drowned_cd: Array | None,
) -> Array:
    """Upstream head on a rectangular weir or anicut that passes a flow against a tailwater. Less tail_head, it is
    the afflux."""
    tail = np.maximum(tail_head, 0)
    law = _law(tail, width, cd, method, drowned_cd)
    approach = 0.0 if approach_area is None else approach_head(flow, approach_area)
    head = tail + head_for(lambda fall: law(fall, approach), flow, (flow / width) ** (2 / 3))
    # Where the search fails, the tailwater alone shows whether the approach area is to blame.
    _vet(call, np.fmax(head, tail), tail, width, approach_area, cd, drowned_cd)
    return head
