"""The properties of water, and pressure and velocity as heads."""

from collections.abc import Callable

from xlhydro.formulas._declare import Body
from xlhydro.formulas.general.arguments.fluids import DENSITY, TEMPERATURE
from xlhydro.formulas.kit import GENERAL, Array, Call, Example, Output, Quantity, dim, formula
from xlhydro.hydraulics.data.constants import ATMOSPHERE
from xlhydro.hydraulics.general import heads, water

_IAPWS = "IAPWS-95, by the iapws package"
_VISCOSITY_SOURCE = "IAPWS supplementary release on liquid water at 0.1 MPa"
_HYDROSTATIC = "A fluid of one density, under standard gravity. Gauge pressure goes with gauge head."


def _water_property(
    result: Output, equation: str, source: str, *examples: Example, within: str = "0.01%"
) -> Callable[[Body], Body]:
    return formula(
        GENERAL,
        TEMPERATURE,
        result=result,
        equation=equation,
        validity=f"Pure, air-free water at atmospheric pressure, 0 to 100 C; within {within} of IAPWS-95.",
        source=source,
        examples=examples,
    )


@_water_property(
    Output("density", dim.DENSITY),
    "a fifth-degree polynomial in temperature, over a first-degree one",
    "Kell (1975).",
    Example((20,), 998.207, _IAPWS),
    Example((60, "US"), 1.938413, _IAPWS),
)
def water_density(call: Call, temperature: Array) -> Array:
    """Density of water at a temperature."""
    return water.density(temperature)


@_water_property(
    Output("viscosity", dim.VISCOSITY),
    "ν = μ/ρ",
    f"{_VISCOSITY_SOURCE}; Kell (1975).",
    Example((20,), 1.0034e-6, _IAPWS),
)
def water_viscosity(call: Call, temperature: Array) -> Array:
    """Kinematic viscosity of water at a temperature: the viscosity that the pipe formulas take."""
    return water.kinematic_viscosity(temperature)


@_water_property(
    Output("dynamic_viscosity", dim.DYNAMIC_VISCOSITY),
    "μ = Σ a (T/300 K)^b, in four terms",
    f"{_VISCOSITY_SOURCE}.",
    Example((20,), 1.0016e-3, _IAPWS),
)
def water_dynamic_viscosity(call: Call, temperature: Array) -> Array:
    """Dynamic viscosity of water at a temperature. The pipe formulas take WATER_VISCOSITY instead."""
    return water.dynamic_viscosity(temperature)


@_water_property(
    Output("vapor_pressure", dim.PRESSURE, also=("vapour_pressure",)),
    "ln(p/pc) = (Tc/T) Σ a (1 - T/Tc)^b, in six terms",
    "IAPWS supplementary release on saturation properties (Wagner and Pruss).",
    Example((20,), 2339.3, _IAPWS),
)
def water_vapor_pressure(call: Call, temperature: Array) -> Array:
    """Vapour pressure of water at a temperature, as an absolute pressure."""
    return water.vapor_pressure(temperature)


@_water_property(
    Output("bulk_modulus", dim.PRESSURE),
    "K = ρc², where c is the speed of sound",
    "Marczak (1997), carried from 95 to 100 C; Kell (1975).",
    Example((20,), 2.1934e9, _IAPWS),
    within="0.03%",
)
def water_bulk_modulus(call: Call, temperature: Array) -> Array:
    """Isentropic bulk modulus of water at a temperature: the one that sets the speed of a surge."""
    return water.bulk_modulus(temperature)


def _warn_below_vacuum(call: Call, pressure: Array, given: str) -> None:
    call.warn(pressure < -ATMOSPHERE, "{given} is below a full vacuum, unless it is a difference", given=given)


@formula(
    GENERAL,
    Quantity("pressure", "Pressure, or a difference of pressure.", dim.PRESSURE, usual=(0, 1e8), least_pascals=1000),
    DENSITY,
    result=Output("head", dim.LENGTH, also=("pressure_head",)),
    equation="h = p/ρg",
    validity=_HYDROSTATIC,
    source="Hydrostatics.",
    examples=[
        Example(("1 bar", 1000), 10.19716, "the conventional metre of water, 9806.65 Pa"),
        Example((1, "62.4 lb/ft3", "US"), 144 / 62.4, "closed form"),
    ],
)
def pressure_head(call: Call, pressure: Array, density: Array) -> Array:
    """The height of fluid that a pressure stands for."""
    _warn_below_vacuum(call, pressure, "pressure")
    return heads.pressure_head(pressure, density)


@formula(
    GENERAL,
    Quantity("head", "Height of fluid, or a difference of head.", dim.LENGTH, usual=(0, 1e4), also=("pressure_head",)),
    DENSITY,
    result=Output("pressure", dim.PRESSURE),
    equation="p = ρgh",
    validity=_HYDROSTATIC,
    source="Hydrostatics.",
    examples=[Example(("760 mm", 13595.1), 101325, "the standard atmosphere, as a column of mercury")],
)
def head_pressure(call: Call, head: Array, density: Array) -> Array:
    """The pressure under a height of fluid."""
    pressure = heads.head_pressure(head, density)
    _warn_below_vacuum(call, pressure, "head")
    return pressure


@formula(
    GENERAL,
    Quantity("velocity", "Mean velocity.", dim.VELOCITY, usual=(0, 200)),
    result=Output("velocity_head", dim.LENGTH),
    equation="h = V²/2g",
    validity="An even velocity across the section (energy coefficient 1).",
    source="Bernoulli's equation.",
    examples=[Example((2,), 0.2039432, "closed form"), Example((10, "US"), 1.554048, "closed form")],
)
def velocity_head(call: Call, velocity: Array) -> Array:
    """The kinetic energy of a flow as a height of fluid, whichever way it runs."""
    return heads.velocity_head(velocity)
