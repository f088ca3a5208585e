"""The leaping (separating) weir, which lets low flows drop through a gap that floods jump over."""

from xlhydro.formulas.kit import WEIRS, Array, Call, Example, Output, Quantity, dim, formula
from xlhydro.formulas.structures.arguments import CLOSED_FORM, HEAD
from xlhydro.hydraulics.structures.weirs import leaping


@formula(
    WEIRS,
    HEAD.but(help="Head on the upstream crest at which the jet should just reach the far lip.", at_least=0),
    Quantity("drop", "Fall from the upstream crest to the far lip.", dim.LENGTH, above=0, usual=(0.005, 10)),
    Quantity(
        "velocity",
        "Velocity at the crest, where it is known, as in a steep sewer. Left out: 2/3 √(2g head).",
        dim.VELOCITY,
        at_least=0,
        usual=(0, 15),
        default=None,
    ),
    result=Output("gap", dim.LENGTH),
    equation="gap = V √(2 drop / g); with V = 2/3 √(2gH), gap = 4/3 √(H drop)",
    validity="A jet that leaves the crest level and falls freely at one mean velocity. A real jet spreads, so make the "
    "far lip adjustable.",
    source="The path of a projectile.",
    examples=[Example((0.09, 0.25), 0.2, CLOSED_FORM), Example((0.1, 0.3, 1.5), 0.3710279, CLOSED_FORM)],
)
def leaping_weir(call: Call, head: Array, drop: Array, velocity: Array | None) -> Array:
    """Level gap of a leaping (separating) weir: lower flows fall through it, and higher ones jump across."""
    velocity, time, gap = leaping.leaping_jet(head, drop, velocity)
    call.step("velocity", velocity, dim.VELOCITY)
    call.step("time_of_fall", time, dim.TIME)
    return gap
