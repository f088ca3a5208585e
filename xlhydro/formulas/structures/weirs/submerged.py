"""Drowned rectangular weirs and anicuts."""

from typing import Any

import numpy as np

from xlhydro.cells.parameters import REQUIRED
from xlhydro.cells.values import VALUE, Refusal
from xlhydro.formulas.kit import Array, Call, Example, dim
from xlhydro.formulas.structures import arguments
from xlhydro.formulas.structures.arguments import APPROACH_AREA, CD, CLOSED_FORM, FormulaPair
from xlhydro.hydraulics.structures.weirs import drowned
from xlhydro.hydraulics.structures.weirs.searches import approach_head, exceeds

_WEIR = FormulaPair(
    arguments.TAIL_HEAD.but(help="Downstream water level above the crest; 0 or less is free flow.", default=REQUIRED),
    arguments.WIDTH,
    CD,
    arguments.named_choice(
        "method",
        '"villemonte", or "two-part": a free weir above the tailwater and a drowned orifice below it.',
        drowned.METHODS,
    ),
    APPROACH_AREA,
    CD.but(
        name="drowned_cd",
        help='Discharge coefficient of the drowned part, for "two-part". Left out: the same as cd.',
        usual=(0.5, 1),
        default=None,
    ),
    equation="Villemonte: Q = Qfree (1 - (h2/H)^1.5)^0.385. Two-part: Q = 2/3 cd b √(2g) [(H - h2 + ha)^1.5 - ha^1.5] "
    "+ drowned_cd b h2 √(2g (H - h2 + ha))",
    validity="A full-width rectangular weir; Villemonte's factor is for a sharp crest. An estimate, not a measurement, "
    "and a poor one when the tailwater is above 0.9 of the head.",
    source="Villemonte, as in FHWA HEC-22; the two-part method of irrigation textbooks.",
)


def _vet(call: Call, head: Array, tail_head: Array, width: Array, cd: Array, drowned_cd: Array, **weir: Any) -> None:
    if drowned_cd is not None and weir["method"] != "two-part":
        raise Refusal(VALUE, 'drowned_cd belongs to the method "two-part"; name that method, or leave drowned_cd out')
    arguments.refuse_backflow(call, head, tail_head)
    larger_cd = cd if drowned_cd is None else np.maximum(cd, drowned_cd)
    arguments.refuse_small_approach(call, head, width, larger_cd, weir["approach_area"])
    arguments.vet_nappe(call, head, None)
    submergence = drowned.submergence(head, tail_head)
    call.warn(
        exceeds(submergence, 0.9) & (submergence < 1),
        "the tailwater is {percent}% of the head, so a small error in either level makes a large one in the flow",
        percent=np.round(100 * submergence, 1),
    )
    call.step("submergence", submergence)


@_WEIR.flow_formula(
    Example((0.5, 0.2, 3), 1.735339, CLOSED_FORM),
    Example((1, 0.4, 20, 0.58, "two-part", 60, 0.8), 39.02053, "successive approximation, worked separately"),
)
def submerged_weir_q(call: Call, head: Array, **weir: Any) -> Array:
    """Flow over a rectangular weir or anicut whose tailwater may stand above the crest."""
    _vet(call, head, **weir)
    flow = drowned.submerged_weir_flow(head, **weir)
    if weir["approach_area"] is not None:
        call.step("approach_velocity_head", approach_head(flow, weir["approach_area"]), dim.LENGTH)
    return flow


@_WEIR.inverse_formula(Example((1.735339, 0.2, 3), 0.5, CLOSED_FORM))
def submerged_weir_h(call: Call, flow: Array, **weir: Any) -> Array:
    """Upstream head on a rectangular weir or anicut that passes a flow against a tailwater. Less tail_head, it is
    the afflux."""
    head = drowned.submerged_weir_head(flow, **weir)
    # Where the search fails, the tailwater alone shows whether the approach area is to blame.
    _vet(call, np.fmax(head, np.maximum(weir["tail_head"], 0)), **weir)
    return head
