"""The Sutro weir, whose flow is proportional to its head."""

from xlhydro.formulas.kit import WEIRS, Array, Call, Example, Output, Quantity, dim, formula
from xlhydro.formulas.structures import arguments
from xlhydro.formulas.structures.arguments import CD, CLOSED_FORM, TAIL_HEAD, FormulaPair
from xlhydro.hydraulics.structures.weirs import sharp

_SIZE = (
    arguments.WIDTH.but(help="Width of the rectangular base."),
    Quantity("base_height", "Height of the rectangular base.", dim.LENGTH, above=0, usual=(0.003, 1), also=("height",)),
)
_SUTRO = FormulaPair(
    *_SIZE,
    CD,
    TAIL_HEAD,
    equation="Q = cd b √(2 g a) (H - a/3); within the base, 2/3 cd b √(2g) H^1.5",
    validity="Free, ventilated flow, with the head above 0.06 m and above the base.",
    source="Sutro's proportional weir.",
)


def _vet(call: Call, head: Array, base_height: Array, tail_head: Array | None) -> None:
    arguments.vet_nappe(call, head, tail_head, exponent=1)
    arguments.warn_below(call, "head", head, base_height, "the top of the base, so the flow is not yet proportional")


@_SUTRO.flow_formula(Example((0.3, 0.5, 0.03, 0.62), 0.0689597462437, CLOSED_FORM))
def sutro_q(call: Call, head: Array, width: Array, base_height: Array, cd: Array, tail_head: Array | None) -> Array:
    """Flow over a Sutro (proportional) weir, such as holds a steady velocity in a grit channel."""
    _vet(call, head, base_height, tail_head)
    return sharp.sutro_flow(head, width, base_height, cd)


@_SUTRO.inverse_formula(Example((0.07, 0.5, 0.03), 0.3043746, CLOSED_FORM))
def sutro_h(call: Call, flow: Array, width: Array, base_height: Array, cd: Array, tail_head: Array | None) -> Array:
    """Head above the crest of a Sutro (proportional) weir that passes a flow."""
    head = sharp.sutro_head(flow, width, base_height, cd)
    _vet(call, head, base_height, tail_head)
    return head


@formula(
    WEIRS,
    Quantity(
        "height", "Height above the crest, which is the bottom of the base.", dim.LENGTH, at_least=0, usual=(0, 10)
    ),
    *_SIZE,
    result=Output("opening", dim.LENGTH, also=("width",)),
    equation="opening = b (1 - 2/π atan √(y/a)), where y = height - a; b within the base",
    validity="The whole width of the opening: halve it for each side of a symmetrical plate.",
    source=_SUTRO.method["source"],
    examples=[Example((0.12, 0.5, 0.03), 0.1666667, "y = 3a, where atan √3 leaves a third of the width")],
)
def sutro_shape(call: Call, height: Array, width: Array, base_height: Array) -> Array:
    """Width of a Sutro weir's opening at a height above its crest. A column of heights gives the shape to cut."""
    return sharp.sutro_opening(height, width, base_height)
