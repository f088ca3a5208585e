"""One of the five uniform-flow problems, with its checks, its curves and the economic section beside it."""

from contextlib import suppress
from typing import Any

import numpy as np

from xlhydro.cells import dimensions as dim
from xlhydro.cells.declaration import Example
from xlhydro.cells.outputs import Output
from xlhydro.cells.settings import SettingValues
from xlhydro.cells.studies.declaration import Study
from xlhydro.cells.studies.findings import Findings
from xlhydro.cells.values import Refusal
from xlhydro.formulas._consult import consult
from xlhydro.formulas._declare import CHANNELS, formula
from xlhydro.formulas.channels import economic
from xlhydro.formulas.channels.canals import ODD_PROPORTION, canal_design
from xlhydro.formulas.channels.critical_flow import critical_depth, critical_slope
from xlhydro.formulas.channels.studies.channel_inputs import CHANNEL, Channel, solve_channel
from xlhydro.formulas.channels.studies.channel_limits import (
    check_freeboard,
    check_velocity,
    required_freeboard,
    too_fast,
    too_slow,
)
from xlhydro.hydraulics.channels.critical_flow import specific_energy
from xlhydro.hydraulics.channels.outlines import banks, outline
from xlhydro.hydraulics.channels.sections import Circle, Rounded, Section, Trapezoid
from xlhydro.hydraulics.channels.uniform_flow import froude_number, manning_flow
from xlhydro.hydraulics.data.constants import GRAVITY
from xlhydro.hydraulics.general import water

_TEMPERATURE = 20.0
# The surface is unsteady within this of a Froude number of 1.
_NEAR_CRITICAL = 0.1
_NONE_INSIDE = "none inside"
_SHEAR = dim.Dimension("a shear stress", "Pa", "lbf/ft2")

_ANSWERS = {
    "depth": "flow_depth",
    "flow": "flow",
    "width": "width_or_diameter",
    "slope": "bed_slope",
    "n": "mannings_n",
}
_DEPTH = Output("depth", dim.LENGTH)
_COMPARED = (
    *(Output(name, dim.LENGTH) for name in ("depth", "width", "top_width")),
    *(Output("area", dim.AREA), Output("wetted_perimeter", dim.LENGTH), Output("velocity", dim.VELOCITY)),
)
_STUDY = Study(
    Output("solved_for", help="The unknown, and the unit of the answer."),
    Output("answer", help="The unknown's value, in that unit."),
    Output("flow", dim.FLOW),
    Output("flow_depth", dim.LENGTH, also=("depth",)),
    Output("width_or_diameter", dim.LENGTH, also=("width",)),
    Output("bed_slope", dim.SLOPE),
    Output("mannings_n"),
    Output("flow_area", dim.AREA, also=("area",)),
    *(Output(name, dim.LENGTH) for name in ("wetted_perimeter", "hydraulic_radius", "top_width")),
    Output("velocity", dim.VELOCITY),
    Output("specific_energy", dim.LENGTH),
    Output("froude_number"),
    Output("flow_regime"),
    Output("critical_depth", dim.LENGTH),
    Output("critical_slope", dim.SLOPE),
    Output("reynolds_number", help="On the hydraulic radius."),
    Output("mean_shear_stress", _SHEAR),
    Output("available_freeboard", dim.LENGTH),
    Output("required_freeboard", dim.LENGTH),
    checks=("Uniform flow", "Velocity", "Near-critical flow", "Freeboard"),
    tables={"economy": (Output("section"), *_COMPARED)},
    curves={
        **dict.fromkeys(
            ("section", "water surface", "maximum water level", "wetted", "economic", "economic surface"),
            (Output("offset", dim.LENGTH), _DEPTH),
        ),
        **dict.fromkeys(("rating", "design flow"), (Output("flow", dim.FLOW), _DEPTH)),
        **dict.fromkeys(
            ("energy", "design energy", "critical energy"), (Output("specific_energy", dim.LENGTH), _DEPTH)
        ),
    },
    uses="NORMAL_DEPTH CRITICAL_DEPTH CRITICAL_SLOPE SPECIFIC_ENERGY FREEBOARD PERMISSIBLE_VELOCITY ECON_TRAPEZOID "
    "ECON_TRIANGLE ECON_SEMICIRCLE CANAL_DESIGN",
)
CANAL = (("lining", 0.014), ("flow", 10), ("bed slope", 0.0004), ("width or diameter", 4), ("left side slope", 2))


@formula(
    CHANNELS,
    CHANNEL,
    result=_STUDY,
    equation="Q = A R^(2/3) √S / n, solved for the unknown; mean shear = ρ g R S; Re = V R / ν",
    validity="Uniform flow of water at 20 C in a prismatic channel, with one n for the whole perimeter. The "
    "freeboard rules are for subcritical flow.",
    source="Manning's equation.",
    examples=[Example((CANAL, "results", "flow depth"), 1.22513855512, "textbook trapezoid")],
)
def channel_study(found: Findings, channel: SettingValues) -> None:
    """Uniform flow in a canal, ditch or conduit, solved for any one unknown, with checks on velocity and freeboard.
    It is the first sheet of the channel-design template."""
    solved = solve_channel(found.check("Uniform flow"), channel)
    flow, depth, section = solved.flow, solved.depth, solved.section
    area, radius, froude = section.area(depth), section.hydraulic_radius(depth), froude_number(flow, depth, section)
    results = found.results
    results |= {name: getattr(solved, unknown) for unknown, name in _ANSWERS.items()}
    unit = found.call.unit(answer := _ANSWERS[channel["solve_for"]])
    results |= {
        "solved_for": channel["solve_for"] + (f" ({unit.label})" if unit.label else ""),
        "answer": unit.from_si(results[answer]),
        "flow_area": area,
        "wetted_perimeter": section.wetted_perimeter(depth),
        "hydraulic_radius": radius,
        "top_width": section.top_width(depth),
        "velocity": flow / area,
        "specific_energy": specific_energy(flow, depth, section),
        "froude_number": froude,
        "flow_regime": "running full"
        if section.top_width(depth) == 0
        else "subcritical"
        if froude < 1
        else "supercritical",
        "critical_depth": inside(found, critical_depth, solved),
        "critical_slope": inside(found, critical_slope, solved, n=solved.n),
        "reynolds_number": flow / area * radius / water.kinematic_viscosity(_TEMPERATURE),
        "mean_shear_stress": water.density(_TEMPERATURE) * GRAVITY * radius * solved.slope,
    }
    with found.attempt("Velocity") as call:
        channel.needed("max_velocity")
        check_velocity(call, channel, flow / area, "flatten, widen or line it", "steepen or narrow it")
    unsteady = "the Froude number is {froude}: change the slope or the width"
    found.check("Near-critical flow").warn(abs(froude - 1) < _NEAR_CRITICAL, unsteady, froude=round(froude, 2))
    with found.attempt("Freeboard") as call:
        results["available_freeboard"] = has = (solved.height or channel.needed("section_height")) - depth
        results["required_freeboard"] = needs = required_freeboard(found.quiet, channel, solved)
        check_freeboard(call, channel, solved, has, needs, "enlarge the section")
    _draw(found, solved)
    _economise(found, channel, solved)


def inside(found: Findings, body: Any, solved: Channel, **more: float) -> float | str:
    """A critical value, which a closed section may not have."""
    try:
        return consult(found.quiet, body, flow=solved.flow, width=solved.width, shape=solved.shape, **more)
    except Refusal:
        return _NONE_INSIDE


def _draw(found: Findings, solved: Channel) -> None:
    flow, depth, section, results = solved.flow, solved.depth, solved.section, found.results
    height = solved.height or depth
    found.draw("section", *outline(section, height))
    found.draw("water surface", banks(section, depth), depth)
    if "required_freeboard" in results:
        found.draw(
            "maximum water level", banks(section, level := max(height - results["required_freeboard"], 0)), level
        )
    top = max(height, depth)
    depths = np.linspace(0, top, 51)
    found.draw("rating", manning_flow(depths, solved.n, solved.slope, section), depths)
    found.draw("design flow", flow, depth)
    critical = np.nan if results["critical_depth"] == _NONE_INSIDE else results["critical_depth"]
    turning = top if np.isnan(critical) else critical
    depths = np.geomspace(min(0.5 * turning, 0.85 * depth), min(max(top, 2 * turning), section.height), 51)
    for name, at in (("energy", depths), ("design energy", depth), ("critical energy", np.float64(critical))):
        found.draw(name, specific_energy(flow, at, section), at)


def _economise(found: Findings, channel: SettingValues, solved: Channel) -> None:
    """The best section of the same family, drawn to the right of the user's. Its name has any check that it fails."""
    shape, law = solved.shape, {"flow": solved.flow, "n": solved.n, "slope": solved.slope}
    bank = (shape.left_slope + shape.right_slope) / 2
    section: Section
    if shape.kind == "parabola" or isinstance(solved.section, Rounded):
        name, best = "semicircle", consult(found.quiet, economic.econ_semicircle, **law)
        section = Circle(best["width"])
    elif shape.kind == "triangle":
        name, best = "right-angled V", consult(found.quiet, economic.econ_triangle, **law)
        section = Trapezoid(0.0, 1.0, 1.0)
    else:
        name = f"trapezoid, banks {bank:.3g}H:1V" if bank else "rectangle"
        best = consult(found.quiet, economic.econ_trapezoid, side_slope=bank, **law)
        if too_fast(channel, best["velocity"]):
            # A narrow section would do as well, with the same lining, but is deeper to dig.
            limits = {"max_velocity": channel["max_velocity"], "min_width": best["width"]}
            costs = {"excavation_cost": 0, "lining_cost": 1, "freeboard": 0}
            with suppress(Refusal):
                wider = consult(found.quiet, canal_design, side_slope=bank, **law, **limits, **costs)
                if wider["width"] < ODD_PROPORTION * wider["depth"]:
                    name, best = f"{name}, widened to slow it", wider
        section = Trapezoid(best["width"], bank, bank)
    faults = {
        "too fast": too_fast(channel, best["velocity"]),
        "too slow": too_slow(channel, best["velocity"]),
        "near critical": abs(froude_number(solved.flow, best["depth"], section) - 1) < _NEAR_CRITICAL,
    }
    if any(faults.values()):
        name += f" ({', '.join(fault for fault, fails in faults.items() if fails)})"
    own = found.results | {"depth": solved.depth, "width": solved.width, "area": found.results["flow_area"]}
    compared = {output.name: [own[output.name], best[output.name]] for output in _COMPARED}
    found.tables["economy"] = {"section": ["This design", f"Economic {name}"]} | compared
    wetted = outline(solved.section, solved.depth)
    found.draw("wetted", *wetted)
    centre = wetted[0].max() + 0.7 * best["top_width"]
    offsets, levels = outline(section, best["depth"])
    found.draw("economic", centre + offsets, levels)
    found.draw("economic surface", centre + offsets[[0, -1]], best["depth"])
