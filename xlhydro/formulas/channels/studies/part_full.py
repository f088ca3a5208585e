"""A round pipe running part-full, on the chart of its hydraulic elements."""

import numpy as np

from xlhydro.formulas.channels.manning import normal_depth
from xlhydro.formulas.channels.part_full import econ_circle
from xlhydro.formulas.channels.studies.channel_inputs import FLOW, LINING, SLOPE
from xlhydro.formulas.kit import CHANNELS, Example, Output, dim, formula
from xlhydro.formulas.pipes.arguments.pipes import INSIDE_DIAMETER, fill_from_stock
from xlhydro.formulas.table_kit import Findings, Settings, SettingValues, Study, consult
from xlhydro.hydraulics.channels.critical_flow import mean_velocity
from xlhydro.hydraulics.channels.sections import Circle
from xlhydro.hydraulics.channels.uniform_flow import part_full_ratios

_MATERIAL = LINING.but(name="material")
_SETTINGS = Settings(
    "settings",
    "Names and values: flow, inside diameter, slope, and material (or n).",
    (FLOW, INSIDE_DIAMETER, SLOPE.but(name="slope", also=()), _MATERIAL),
)
_STUDY = Study(
    Output("flow_depth", dim.LENGTH, also=("depth",)),
    Output("depth_ratio"),
    Output("velocity", dim.VELOCITY),
    *(Output(f"{which}_flow", dim.FLOW, also=("flow",)) for which in ("full", "max")),
    *(Output(f"{which}_velocity", dim.VELOCITY, also=("velocity",)) for which in ("full", "max")),
    *(Output(f"depth_at_max_{which}", dim.LENGTH, also=("depth",)) for which in ("flow", "velocity")),
    checks=("Uniform flow",),
    curves=dict.fromkeys(
        ("flow", "velocity", "flow by Camp", "maximum flow", "maximum velocity", "this pipe"),
        (Output("share_of_full"), Output("depth_ratio")),
    ),
    uses="NORMAL_DEPTH ECON_CIRCLE PARTIAL_FLOW",
)
_PIPE = (("flow", 0.168155), ("inside diameter", 0.6), ("slope", 0.003), ("material", 0.013))


@formula(
    CHANNELS,
    _SETTINGS,
    result=_STUDY,
    equation="Q = A R^(2/3) √S / n in a circle, solved for the depth",
    validity="Uniform flow, with an n that does not change with depth. Of two depths the lower is given.",
    source="Manning's equation.",
    examples=[Example((_PIPE, "results", "depth ratio"), 0.5, "closed form: half of the full pipe's 0.33631 m3/s")],
)
def part_full_study(found: Findings, settings: SettingValues) -> None:
    """Depth and velocity in a part-full pipe, beside its full and maximum values. It is the Part-full sheet of the
    channel-design template."""
    fill_from_stock(found.call, settings, _MATERIAL)
    flow, bore = settings["flow"], settings["inside_diameter"]
    law = {"n": settings["material"], "slope": settings["slope"]}
    pipe = consult(found.quiet, econ_circle, diameter=bore, **law)
    found.results |= {name.replace("depth_", "depth_at_"): value for name, value in pipe.items()}
    fills = np.sin(np.linspace(0, np.pi / 2, 61)) ** 2
    for of in ("flow", "velocity"):
        found.draw(of, part_full_ratios(fills)[f"{of}_ratio"], fills)
        found.draw(f"maximum {of}", pipe[f"max_{of}"] / pipe[f"full_{of}"], pipe[f"depth_max_{of}"] / bore)
    found.draw("flow by Camp", part_full_ratios(fills, "camp")["flow_ratio"], fills)
    # What the pipe can carry is worth showing beside a flow that it cannot.
    with found.attempt("Uniform flow") as call:
        depth = consult(call, normal_depth, flow=flow, width=bore, shape="circle", **law)
        velocity = mean_velocity(flow, depth, Circle(bore))
        found.results |= {"flow_depth": depth, "depth_ratio": depth / bore, "velocity": velocity}
        found.draw("this pipe", flow / pipe["full_flow"], depth / bore)
