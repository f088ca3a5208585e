"""One of the five uniform-flow problems, with its checks, its curves and the economic section beside it."""

from typing import Any

import numpy as np

from xlhydro.formulas.channels import economic
from xlhydro.formulas.channels.critical_flow import critical_depth, critical_slope
from xlhydro.formulas.channels.studies.channel_inputs import CHANNEL, SETTING_OF, Channel, solve_channel
from xlhydro.formulas.kit import CHANNELS, Call, Example, Output, dim, formula
from xlhydro.formulas.table_kit import Findings, SettingValues, Study, consult
from xlhydro.hydraulics.channels.canals import widened_canal
from xlhydro.hydraulics.channels.critical_flow import specific_energy
from xlhydro.hydraulics.channels.sections import CurvedConduit, Parabola, Trapezoid, banks, outline
from xlhydro.hydraulics.channels.uniform_flow import ChannelFlow, channel_flow, manning_flow

_SHEAR = dim.Dimension("a shear stress", "Pa", "lbf/ft2")

_ANSWERS = SETTING_OF | {"n": "mannings_n"}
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
_EXAMPLE = (("lining", 0.014), ("flow", 10), ("bed slope", 0.0004), ("width or diameter", 4), ("left side slope", 2))


@formula(
    CHANNELS,
    CHANNEL,
    result=_STUDY,
    equation="Q = A R^(2/3) √S / n, solved for the unknown; mean shear = ρ g R S; Re = V R / ν",
    validity="Uniform flow of water at 20 C in a prismatic channel, with one n for the whole perimeter. The "
    "freeboard rules are for subcritical flow.",
    source="Manning's equation.",
    examples=[Example((_EXAMPLE, "results", "flow depth"), 1.22513855512, "textbook trapezoid")],
)
def channel_study(found: Findings, channel: SettingValues) -> None:
    """Uniform flow in a canal, ditch or conduit, solved for any one unknown, with checks on velocity and freeboard.
    It is the first sheet of the channel-design template."""
    uniform = solve_channel(found.check("Uniform flow"), channel)
    flow, depth, section = uniform.flow, uniform.depth, uniform.section
    water = channel_flow(flow, depth, uniform.slope, section)
    regime = "subcritical" if water.froude < 1 else "supercritical"
    results = found.results
    results |= vars(water) | {name: getattr(uniform, unknown) for unknown, name in _ANSWERS.items()}
    unit = found.call.unit(answer := _ANSWERS[channel["solve_for"]])
    results |= {
        "solved_for": channel["solve_for"] + (f" ({unit.label})" if unit.label else ""),
        "answer": unit.from_si(results[answer]),
        "flow_area": water.area,
        "froude_number": water.froude,
        "flow_regime": "running full" if water.top_width == 0 else regime,
        "critical_depth": uniform.critical_value(found.quiet, critical_depth),
        "critical_slope": uniform.critical_value(found.quiet, critical_slope, n=uniform.n),
        "reynolds_number": water.reynolds,
        "mean_shear_stress": water.bed_shear,
    }
    with found.attempt("Velocity") as call:
        channel.needed("max_velocity")
        uniform.check_velocity(call, water.velocity, "flatten, widen or line it", "steepen or narrow it")
    unsteady = "the Froude number is {froude}: change the slope or the width"
    found.check("Near-critical flow").warn(water.is_near_critical, unsteady, froude=round(water.froude, 2))
    with found.attempt("Freeboard") as call:
        results["available_freeboard"] = has = uniform.top - depth
        results["required_freeboard"] = uniform.required_freeboard()
        uniform.check_freeboard(call, has, "enlarge the section")
    _draw(found, uniform)
    _compare_economic(found, uniform, water)


def _draw(found: Findings, uniform: Channel) -> None:
    flow, depth, section, results = uniform.flow, uniform.depth, uniform.section, found.results
    height = uniform.height or depth
    found.draw("section", *outline(section, height))
    found.draw("water surface", banks(section, depth), depth)
    if "required_freeboard" in results:
        level = max(height - results["required_freeboard"], 0)
        found.draw("maximum water level", banks(section, level), level)
    top = max(height, depth)
    depths = np.linspace(0, top, 51)
    found.draw("rating", manning_flow(depths, uniform.n, uniform.slope, section), depths)
    found.draw("design flow", flow, depth)
    critical = np.nan if isinstance(results["critical_depth"], str) else results["critical_depth"]
    turning = top if np.isnan(critical) else critical
    depths = np.geomspace(min(0.5 * turning, 0.85 * depth), min(max(top, 2 * turning), section.height), 51)
    for name, at in (("energy", depths), ("design energy", depth), ("critical energy", np.float64(critical))):
        found.draw(name, specific_energy(flow, at, section), at)


def _economic_section(call: Call, uniform: Channel) -> tuple[str, dict[str, Any]]:
    """Returns the name and report of the best section of the same family as the user's."""
    law = {"flow": uniform.flow, "n": uniform.n, "slope": uniform.slope}
    if isinstance(uniform.section, Parabola | CurvedConduit):
        return "semicircle", consult(call, economic.econ_semicircle, **law)
    if uniform.shape.kind == "triangle":
        return "right-angled V", consult(call, economic.econ_triangle, **law)
    bank = uniform.section.mean_slope if isinstance(uniform.section, Trapezoid) else np.float64(0)
    name = f"trapezoid, banks {bank:.3g}H:1V" if bank else "rectangle"
    best = consult(call, economic.econ_trapezoid, side_slope=bank, **law)
    fast = uniform.too_fast(best["velocity"])
    wider = widened_canal(**law, side_slope=bank, max_velocity=uniform.settings["max_velocity"]) if fast else None
    return (f"{name}, widened to slow it", vars(wider)) if wider else (name, best)


def _compare_economic(found: Findings, uniform: Channel, water: ChannelFlow) -> None:
    """Lists the economic section, with any check that it fails, and draws it to the right of the user's."""
    name, report = _economic_section(found.quiet, uniform)
    best = channel_flow(uniform.flow, report["depth"], uniform.slope, report["section"])
    faults = {
        "too fast": uniform.too_fast(best.velocity),
        "too slow": uniform.too_slow(best.velocity),
        "near critical": best.is_near_critical,
    }
    if any(faults.values()):
        name += f" ({', '.join(fault for fault, fails in faults.items() if fails)})"
    rows = vars(water) | {"width": uniform.width}, vars(best) | {"width": report["width"]}
    compared = {output.name: [row[output.name] for row in rows] for output in _COMPARED}
    found.tables["economy"] = {"section": ["This design", f"Economic {name}"]} | compared
    wetted = outline(uniform.section, uniform.depth)
    found.draw("wetted", *wetted)
    centre = wetted[0].max() + 0.7 * best.top_width
    offsets, levels = outline(report["section"], best.depth)
    found.draw("economic", centre + offsets, levels)
    found.draw("economic surface", centre + offsets[[0, -1]], best.depth)
