"""A main of two stock sizes that just uses the head."""

import numpy as np

from xlhydro.cells import dimensions as dim
from xlhydro.cells.call import Call
from xlhydro.cells.declaration import Example
from xlhydro.cells.outputs import Output, Report
from xlhydro.cells.parameters import Quantity
from xlhydro.cells.tables import Series
from xlhydro.formulas._declare import PIPES, formula
from xlhydro.formulas.general.arguments.fluids import VISCOSITY
from xlhydro.formulas.general.arguments.materials import ROUGHNESS
from xlhydro.formulas.pipes.arguments.friction import METHOD, vet_friction
from xlhydro.formulas.pipes.arguments.pipes import DIAMETER, HEAD_LOSS, PIPE_FLOW, PIPE_LENGTH, warn_velocity
from xlhydro.hydraulics.data.constants import FOOT
from xlhydro.hydraulics.numerics.arrays import Array
from xlhydro.hydraulics.pipes import darcy
from xlhydro.hydraulics.pipes.mains import in_whole_lengths
from xlhydro.hydraulics.pipes.pipe_sets import across, two_sizes

_DESIGN = Report(
    Output("required_diameter", dim.LENGTH, "Of one pipe that would just use the head.", also=("diameter",)),
    Output(
        "large_diameter", dim.LENGTH, "The least size that is enough on its own; lay it upstream.", also=("diameter",)
    ),
    Output("large_length", dim.LENGTH, also=("length",)),
    Output("large_velocity", dim.VELOCITY, also=("velocity",)),
    Output("small_diameter", dim.LENGTH, "The next size down, if there is one.", also=("diameter",)),
    Output("small_length", dim.LENGTH, "Rounded down to whole metres, or feet.", also=("length",)),
    Output("small_velocity", dim.VELOCITY, also=("velocity",)),
    Output("spare_head", dim.LENGTH, "What these lengths leave over.", also=("head_loss",)),
)
_STOCK = [["100 mm"], ["150 mm"], ["200 mm"], ["250 mm"]]


@formula(
    PIPES,
    PIPE_FLOW.but(help="Design flow.", above=0),
    HEAD_LOSS.but(help="Head that may be lost.", above=0),
    PIPE_LENGTH.but(above=0, at_least=-np.inf),
    ROUGHNESS,
    Series("sizes", 'A row or column of the inside diameters in stock, or names such as "NPS 6 sch 40".', DIAMETER),
    Quantity(
        "allowance", "Added to friction for fittings, such as 10%.", at_least=0, at_most=3, usual=(0, 0.5), default=0
    ),
    VISCOSITY,
    METHOD,
    _DESIGN.output,
    result=_DESIGN,
    equation="(1 + allowance) (S_large L_large + S_small L_small) = h, with each gradient S by Darcy-Weisbach",
    validity="One flow from end to end. It does not look at the ground between: check that with PIPELINE_HGL.",
    source="Darcy-Weisbach; Colebrook (1939).",
    examples=[
        Example(
            ("30 L/s", 20, 2000, "0.1 mm", _STOCK, "10%", 1e-6),
            647,
            "the fluids library's Colebrook factors give 647.77 m",
            at=(5, 1),
        ),
    ],
)
def pipeline_size(
    call: Call,
    flow: Array,
    head_loss: Array,
    length: Array,
    roughness: Array,
    sizes: Array,
    allowance: Array,
    viscosity: Array,
    method: str | Array,
) -> dict[str, Array]:
    """The two neighbouring stock sizes, and the length of each, that carry a flow with just the head available."""
    sizes = np.unique(sizes[~np.isnan(sizes)])
    call.refuse(
        roughness >= sizes[0] / 2,
        "roughness {roughness} would fill the smallest size, {size}; check their units",
        size=(sizes[0], "diameter"),
    )
    law = method if isinstance(method, str) else across(method)
    gradients = darcy.darcy_head_loss(
        across(flow), sizes, across(1 + allowance), across(roughness), across(viscosity), 0, law
    )
    exact = two_sizes(sizes, gradients, head_loss, length)
    required = darcy.darcy_diameter(flow, head_loss, length * (1 + allowance), roughness, viscosity, 0.0, method)
    large, small = (
        darcy.pipe_flow(flow, size, 1 + allowance, roughness, viscosity, 0.0, method)
        for size in (exact.large_diameter, exact.small_diameter)
    )
    vet_friction(call, method, large.reynolds, roughness / exact.large_diameter)
    call.refuse(
        np.isnan(exact.small_length),
        "the largest of the sizes, {size}, is too small: it is short of head by {by}, and {required} is needed",
        by=(gradients[..., -1] * length - head_loss, "head_loss"),
        size=(sizes[-1], "diameter"),
        required=(required, "diameter"),
    )
    call.warn(
        exact.spare_head > 0,
        "even the smallest size leaves {spare} of head to spare; add smaller sizes, or throttle the flow",
        spare=(exact.spare_head, "head_loss"),
    )
    warn_velocity(call, small.velocity)
    call.step("large_gradient", large.head_loss, dim.SLOPE)
    call.step("small_gradient", small.head_loss, dim.SLOPE)
    design = in_whole_lengths(exact, FOOT if call.units.us else 1.0, small.head_loss - large.head_loss)
    velocities = {"large_velocity": large.velocity, "small_velocity": small.velocity}
    return {"required_diameter": required, **design._asdict(), **velocities}
