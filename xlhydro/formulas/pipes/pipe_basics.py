"""Velocity, Reynolds number, friction factor and wall shear, and ducts that are not round."""

import numpy as np

from xlhydro.formulas.general.arguments.fluids import DENSITY, VISCOSITY
from xlhydro.formulas.general.arguments.materials import ROUGHNESS
from xlhydro.formulas.kit import PIPES, Array, Call, Choice, Example, Names, Output, Quantity, dim, formula
from xlhydro.formulas.pipes.arguments.friction import METHOD, vet_friction
from xlhydro.formulas.pipes.arguments.losses import LOSS_RESULT
from xlhydro.formulas.pipes.arguments.pipes import (
    DIAMETER,
    FRICTION_FACTOR,
    PIPE_FLOW,
    PIPE_LENGTH,
    VELOCITY,
    warn_velocity,
)
from xlhydro.formulas.pipes.darcy import vet_state
from xlhydro.hydraulics.pipes import darcy, ducts, friction

_REYNOLDS = Quantity("reynolds", "Reynolds number.", at_least=0)
_REGIME_LIMITS = Names("conduit", {"pipe": friction.PIPE_LIMITS, "channel": friction.CHANNEL_LIMITS})
_SIDE = Quantity("", "", dim.LENGTH, above=0, usual=(2e-4, 30))


@formula(
    PIPES,
    PIPE_FLOW,
    DIAMETER,
    result=Output("velocity", dim.VELOCITY),
    equation="V = Q / (π D²/4)",
    validity="A full, round pipe.",
    source="Continuity.",
    examples=[Example((0.1, "200 mm"), 3.18309886, "closed form, 10/π")],
)
def pipe_velocity(call: Call, flow: Array, diameter: Array) -> Array:
    """Mean velocity in a full pipe."""
    call.step("area", darcy.pipe_area(diameter), dim.AREA)
    warn_velocity(call, velocity := darcy.pipe_velocity(flow, diameter), diameter)
    return velocity


@formula(
    PIPES,
    VELOCITY,
    DIAMETER,
    VISCOSITY,
    result=Output("reynolds"),
    equation="Re = |V| D / ν",
    validity="Any Newtonian fluid. For a duct give its hydraulic diameter.",
    source="Definition.",
    examples=[Example((1.5, "200 mm", 1e-6), 300_000, "closed form")],
)
def reynolds(call: Call, velocity: Array, diameter: Array, viscosity: Array) -> Array:
    """Reynolds number of the flow in a pipe."""
    return darcy.reynolds_number(velocity, diameter, viscosity)


@formula(
    PIPES,
    _REYNOLDS,
    Choice("conduit", '"pipe", or "channel" for Re on the hydraulic radius.', _REGIME_LIMITS, default="pipe"),
    result=Output("regime"),
    equation="Pipes: laminar below Re 2000, turbulent from 4000. Channels: 500 and 2000.",
    validity="The limits are conventions; a very quiet flow stays laminar for longer.",
    source="Common textbook limits.",
    examples=[Example((3000,), "transitional", "the limits"), Example((3000, "channel"), "turbulent", "the limits")],
    gives_text=True,
)
def flow_regime(call: Call, reynolds: Array, conduit: tuple[float, float]) -> Array:
    """Whether a flow is laminar, transitional or turbulent."""
    return friction.regime(reynolds, conduit)


@formula(
    PIPES,
    _REYNOLDS.but(above=0, at_least=-np.inf),
    Quantity("rel_roughness", "Roughness divided by diameter.", at_least=0, below=0.5),
    METHOD,
    result=Output("friction_factor"),
    equation="f = 64/Re below Re 2000; 1/√f = -2 log10(e/(3.7 D) + 2.51/(Re √f)) above 4000; a log-log line between",
    validity="Full, round pipes; Re up to 1e8 and relative roughness up to 0.05.",
    source='Colebrook (1939). HYDRO_LIST("friction methods") has the other laws.',
    examples=[
        Example((1e7, 1e-4), 0.0121660809589, "the fluids library", rel_tol=1e-10),
        Example((500, 0.01), 0.128, "closed form, 64/Re"),
    ],
)
def friction_factor(call: Call, reynolds: Array, rel_roughness: Array, method: str | Array) -> Array:
    """The Darcy friction factor, as read from the Moody chart; Fanning's is a quarter of it."""
    vet_friction(call, method, reynolds, rel_roughness)
    if call.checking:
        call.step("regime", friction.regime(reynolds))
    return friction.friction_factor(reynolds, rel_roughness, method)


@formula(
    PIPES,
    FRICTION_FACTOR,
    VELOCITY,
    DENSITY,
    result=Output("wall_shear", dim.PRESSURE, '"shear=psf" in units gives lbf/ft2.', also=("shear",)),
    equation="τ = f ρ V²/8",
    validity="Steady flow in a full pipe. It has the sign of the velocity.",
    source="A balance of pressure and wall friction.",
    examples=[Example((0.0204, 1.7, 800), 5.8956, "textbook example (printed 5.89), recomputed")],
)
def wall_shear(call: Call, friction_factor: Array, velocity: Array, density: Array) -> Array:
    """Shear stress on the wall of a pipe."""
    return darcy.wall_shear(friction_factor, velocity, density)


@formula(
    PIPES,
    Quantity("area", "Area of the flow.", dim.AREA, above=0),
    Quantity("perimeter", "Wetted perimeter.", dim.LENGTH, above=0),
    result=Output("hydraulic_diameter", dim.LENGTH, also=("diameter",)),
    equation="D = 4 A / P",
    validity="For Re and relative roughness. Find the velocity from the true area, not from this diameter.",
    source="Definition.",
    examples=[Example((0.18, 1.8), 0.4, "closed form for a duct 0.6 m by 0.3 m")],
)
def hydraulic_diameter(call: Call, area: Array, perimeter: Array) -> Array:
    """The diameter that stands for a conduit that is not round: four times its hydraulic radius."""
    # The slack allows for rounded entries.
    call.warn(
        perimeter < ducts.least_perimeter(0.98 * area),
        "no section holds an area of {area} within a perimeter of {perimeter}: check their order and units",
    )
    return ducts.hydraulic_diameter(area, perimeter)


@formula(
    PIPES,
    PIPE_FLOW,
    _SIDE.but(name="width", help="Inside width."),
    _SIDE.but(name="height", help="Inside height."),
    PIPE_LENGTH.but(help="Length of the duct."),
    ROUGHNESS,
    VISCOSITY,
    result=LOSS_RESULT,
    equation="h = f (L/D) V²/2g, D = 4A/P; laminar f Re from 56.91 (square) to 96 (plates), else Colebrook-White",
    validity="A full rectangular duct. In turbulent flow the hydraulic diameter is approximate, most so in flat ducts.",
    source="Darcy-Weisbach; Colebrook (1939); the exact series for laminar flow in a rectangle.",
    examples=[
        Example((0.36, 0.6, 0.3, 100, "0.3 mm", 1e-6), 0.958499754, "the fluids library's Colebrook factor"),
        Example((1e-4, 0.1, 0.1, 100, 0, 1e-6), 2.90160e-4, "closed form with f Re = 56.91"),
    ],
)
def duct_hl(
    call: Call, flow: Array, width: Array, height: Array, length: Array, roughness: Array, viscosity: Array
) -> Array:
    """Friction loss in a rectangular duct or culvert that runs full."""
    call.refuse(roughness >= np.minimum(width, height) / 2, "roughness {roughness} would fill the duct; check its unit")
    call.step("hydraulic_diameter", diameter := ducts.duct_diameter(width, height), dim.LENGTH)
    state = ducts.duct_flow(flow, width, height, length, roughness, viscosity)
    vet_state(call, state, diameter, roughness, "colebrook")
    return state.head_loss
