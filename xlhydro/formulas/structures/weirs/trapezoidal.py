"""Trapezoidal and Cipolletti weirs."""

from xlhydro.formulas.channels.arguments.prismatic import SIDE_SLOPE
from xlhydro.formulas.kit import Array, Call, Example, dim
from xlhydro.formulas.structures import arguments
from xlhydro.formulas.structures.arguments import CD, SITE, WIDTH, FormulaPair
from xlhydro.hydraulics.structures.weirs import sharp

_TRAPEZOID = FormulaPair(
    WIDTH.but(help="Width of the crest; 0 for a V.", above=-float("inf"), at_least=0),
    SIDE_SLOPE,
    CD,
    *SITE,
    equation="Q = cd √(2g) (2/3 b H^1.5 + 8/15 z H^2.5)",
    validity="Free, ventilated flow; head above 0.06 m; bed and banks 2 heads from the notch. Only the Cipolletti "
    "shape has a standard coefficient, so calibrate cd for measurement.",
    source="A rectangular and a triangular notch added together.",
)
_CIPOLLETTI = FormulaPair(
    WIDTH,
    CD.but(help="Discharge coefficient. Left out: the standard 1.859 b H^1.5.", default=None),
    *SITE,
    equation="Q = 1.859 b H^1.5 in SI; with cd, 2/3 cd b √(2g) H^1.5",
    validity="Sides at 1 horizontal to 4 vertical; free, ventilated flow; head from 0.06 m to a third of the width; "
    "bed and banks 2 heads from the notch. Good to about 5%.",
    source="USBR Water Measurement Manual, chapter 7.",
)


def _vet(call: Call, head: Array, width: Array, side_slope: Array, tail_head: Array | None, **site: Array) -> None:
    call.refuse(width + side_slope == 0, "width and side_slope are both 0, which leaves no opening; give one of them")
    top_width = sharp.top_width(head, width, side_slope)
    arguments.vet_nappe(call, head, tail_head)
    arguments.vet_clearances(call, head, top_width, advice="calibrate cd", **site)
    call.step("top_width", top_width, dim.LENGTH)


@_TRAPEZOID.flow_formula(Example((0.2, 0.5, 1), 0.1080599, arguments.CLOSED_FORM))
def trap_weir_q(call: Call, head: Array, width: Array, side_slope: Array, cd: Array, **site: Array | None) -> Array:
    """Flow over a trapezoidal sharp-crested weir."""
    _vet(call, head, width, side_slope, **site)
    return sharp.trapezoidal_weir_flow(head, width, side_slope, cd)


@_TRAPEZOID.inverse_formula(Example((0.043, 0.1, "2H:3V", 0.6), 0.22868280548, "textbook example (printed 0.23)"))
def trap_weir_h(call: Call, flow: Array, width: Array, side_slope: Array, cd: Array, **site: Array | None) -> Array:
    """Head on a trapezoidal sharp-crested weir that passes a flow."""
    head = sharp.trapezoidal_weir_head(flow, width, side_slope, cd)
    _vet(call, head, width, side_slope, **site)
    return head


def _vet_cipolletti(call: Call, head: Array, width: Array, **site: Array | None) -> None:
    _vet(call, head, width, sharp.CIPOLLETTI_SIDE_SLOPE, **site)
    why = "a third of the width, the most for a Cipolletti weir"
    arguments.warn_above(call, "head", head, sharp.highest_rated_head(width), why)


@_CIPOLLETTI.flow_formula(Example((0.2, 1), 0.166274, "the R function reach.rate"))
def cipolletti_q(call: Call, head: Array, width: Array, cd: Array | None, **site: Array | None) -> Array:
    """Flow over a Cipolletti weir: a trapezoid whose 1-in-4 sides make up for its end contractions."""
    _vet_cipolletti(call, head, width, **site)
    return sharp.rectangular_flow(head, width, sharp.CIPOLLETTI_CD if cd is None else cd)


@_CIPOLLETTI.inverse_formula(Example((10, 4, "US"), 0.8199699, "the manual's Q = 3.367 L h^1.5, solved for h"))
def cipolletti_h(call: Call, flow: Array, width: Array, cd: Array | None, **site: Array | None) -> Array:
    """Head on a Cipolletti weir that passes a flow."""
    head = sharp.rectangular_weir_head(flow, width, sharp.CIPOLLETTI_CD if cd is None else cd)
    _vet_cipolletti(call, head, width, **site)
    return head
