"""Pitot tubes, manometers, and venturi, orifice-plate and nozzle meters."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from xlhydro.cells.quantities import starts_with_number
from xlhydro.cells.systems import Units
from xlhydro.cells.wording import either, quoted
from xlhydro.formulas.general.arguments.fluids import DENSITY, VISCOSITY, warn_default_density
from xlhydro.formulas.kit import WEIRS, Array, Call, Example, Names, Output, Quantity, dim, formula
from xlhydro.formulas.pipes.arguments.pipes import DIAMETER, refuse_velocity
from xlhydro.formulas.structures.arguments import CLOSED_FORM, FormulaPair, warn_above, warn_below
from xlhydro.hydraulics.structures import gates, meters
from xlhydro.hydraulics.structures.meters import MeterReading
from xlhydro.hydraulics.structures.weirs.searches import exceeds


@formula(
    WEIRS,
    Quantity("head", "Total less static head, in height of the flowing fluid.", dim.LENGTH, at_least=0, usual=(0, 100)),
    Quantity("coefficient", "Coefficient of the tube.", above=0, usual=(0.7, 1.05), default=1),
    result=Output("velocity", dim.VELOCITY),
    equation="V = C √(2gH)",
    validity="The velocity at the tip, not the mean of the section. MANOMETER_HEAD turns a gauge reading into head.",
    source="Bernoulli's equation.",
    examples=[Example((0.06,), 1.08480320796, "textbook example (printed 1.085)")],
)
def pitot_v(call: Call, head: Array, coefficient: Array) -> Array:
    """Velocity at the tip of a pitot tube."""
    return gates.torricelli_velocity(head, coefficient)


@formula(
    WEIRS,
    Quantity("reading", "Difference in level between the two limbs.", dim.LENGTH, usual=(0, 5)),
    Quantity(
        "gauge_sg", "Specific gravity of the gauge fluid: 13.6 for mercury, 0 for air.", at_least=0, usual=(0, 14)
    ),
    Quantity("fluid_sg", "Specific gravity of the flowing fluid.", above=0, usual=(0, 14), default=1),
    result=Output("head", dim.LENGTH),
    equation="H = reading × |gauge_sg / fluid_sg - 1|",
    validity="A differential U-tube, upright or inverted, with both leads full of the flowing fluid.",
    source="Hydrostatics.",
    examples=[Example((0.1, 13.6), 1.26, CLOSED_FORM), Example((0.3, 0.8), 0.06, "textbook example")],
)
def manometer_head(call: Call, reading: Array, gauge_sg: Array, fluid_sg: Array) -> Array:
    """Difference in piezometric head, in height of the flowing fluid, that a differential manometer shows."""
    call.refuse(
        gauge_sg == fluid_sg,
        "gauge_sg and fluid_sg are both {fluid_sg}, so the gauge shows nothing; for air above water, gauge_sg is 0",
    )
    return meters.manometer_head(reading, gauge_sg, fluid_sg)


class Coefficient(NamedTuple):
    """A standard design by name, or "calibrated" and the user's own cd."""

    kind: str
    own: Array = 0.0


@dataclass(frozen=True, eq=False, kw_only=True)
class _CdOrDesign(Quantity):
    designs: Names[str]

    def build(self, number: Array) -> Coefficient:
        return Coefficient("calibrated", number)

    def from_text(self, text: str, units: Units) -> Coefficient:
        return super().from_text(text, units) if starts_with_number(text) else Coefficient(self.designs.get(text))

    def warnings(self, value: Coefficient, units: Units) -> Any:
        return super().warnings(value.own, units)


_PRESSURE_DROP = Quantity(
    "pressure_drop",
    "Difference in pressure between the meter's two tappings, at one level.",
    dim.PRESSURE,
    at_least=0,
    usual=(10, 2e6),
    also=("pressure",),
)


def _meter(what: str, designs: Mapping[str, Any], usual: tuple[float, float], **method: Any) -> FormulaPair:
    pipe = DIAMETER.but(help='Inside diameter of the pipe, or a stock pipe such as "NPS 4 sch 40".')
    throat = Quantity(
        "throat", "Diameter of the throat or bore.", dim.LENGTH, above=0, usual=(0.001, 12), also=("diameter",)
    )
    about = f"A calibrated discharge coefficient, or the {what}: {either(map(quoted, designs))}."
    names = Names(what, {name: name for name in designs})
    cd = _CdOrDesign("cd", about, above=0, usual=usual, default=next(iter(designs)), designs=names)
    drop = Output("pressure_drop", dim.PRESSURE, also=("pressure",))
    return FormulaPair(pipe, throat, cd, VISCOSITY, DENSITY, reading=_PRESSURE_DROP, inverse=drop, **method)


_EQUATION = "Q = cd (π d²/4) √(2 Δp / (ρ (1 - β⁴))), β = d/D"
_LIQUID = "A liquid filling a long, straight pipe. Δp is between the tappings, and is more than the lasting loss."

_VENTURI = _meter(
    "kind of inlet cone",
    meters.VENTURIS,
    (0.9, 1.01),
    equation=f"{_EQUATION}; cd = 0.984 as cast, 0.995 machined, 0.985 welded",
    validity=f"{_LIQUID} Pipe Re from 200,000. As cast: 100 to 800 mm, β 0.3 to 0.75, Re to 2 million. Machined: 50 to "
    "250 mm, β 0.4 to 0.75, Re to 1 million. Welded: 200 to 1200 mm, β 0.4 to 0.7, Re to 2 million.",
    source="ISO 5167-4 coefficients, from fluids. Each kind's own range is unconfirmed against the standard.",
)
_PLATE = _meter(
    "kind of tappings",
    meters.ORIFICE_PLATES,
    (0.55, 0.85),
    equation=f"{_EQUATION}; cd by Reader-Harris/Gallagher",
    validity=f"{_LIQUID} Pipe 50 to 1000 mm, bore from 12.5 mm, β 0.1 to 0.75, Δp to 250 kPa, pipe Re from 5000 and, "
    "above β 0.56, from 16,000 β² (flange tappings: from 170,000 β² D in m).",
    source="ISO 5167-2, from fluids.",
)
_NOZZLE = _meter(
    "equation",
    meters.NOZZLES,
    (0.9, 1.01),
    equation=f'{_EQUATION}; cd = 0.9965 - 6.53 √(β/Re) on the pipe\'s Re, or 0.9975 - 6.53 √(β/Re) for "asme"',
    validity=f"{_LIQUID} A long-radius nozzle: pipe 50 to 630 mm, β 0.2 to 0.8, pipe Re 10,000 to 10 million.",
    source="ISO 5167-3, from fluids, and the ASME form. The range is unconfirmed against the standard.",
)


def _solve(call: Call, solver: Callable[..., MeterReading], cd: Coefficient, **given: Array) -> MeterReading:
    """The meter's reading, with a refusal or a warning wherever it is outside the limits of its design."""
    warn_default_density(call, given["viscosity"], given["density"])
    diameter, throat, design = given["diameter"], given["throat"], meters.DESIGNS.get(cd.kind)
    call.refuse(
        throat >= diameter, "throat {throat} must be less than diameter {diameter}; check their order and units"
    )
    reading = solver(cd=cd.kind if design else cd.own, **given)
    refuse_velocity(call, reading.velocity)
    call.step("beta", reading.beta)
    call.step("reynolds", reading.reynolds)
    if design is None:
        return reading
    call.refuse(
        reading.beta > meters.GREATEST_BETA,
        "throat {throat} is {beta} of the diameter, far beyond any standard meter; give a calibrated cd",
        beta=reading.beta,
    )
    call.refuse(
        (reading.flow > 0) & (reading.reynolds < meters.LEAST_REYNOLDS),
        "the flow in the pipe is laminar (Re below {least}), where no standard coefficient holds; give a calibrated cd",
        least=meters.LEAST_REYNOLDS,
    )
    if call.checking:
        _warn_design(call, design, diameter, throat, reading.beta, reading.reynolds)
    call.step("cd", reading.cd)
    return reading


def _warn_design(
    call: Call, design: meters.MeterDesign, diameter: Array, throat: Array, beta: Array, reynolds: Array
) -> None:
    least, most = (f"the {end} for the standard coefficient" for end in ("least", "most"))
    warn_below(call, "diameter", diameter, design.diameters[0], least)
    warn_above(call, "diameter", diameter, design.diameters[1], most)
    warn_below(call, "throat", throat, design.least_throat, least)
    for name, value, (low, high) in (
        ("throat over diameter", beta, design.betas),
        ("the pipe's Reynolds number", reynolds, (design.least_reynolds(diameter, beta), design.greatest_reynolds)),
    ):
        message = name + ", {value}, is {side} {limit}, "
        call.warn((value > 0) & exceeds(low, value), message + least, value=value, side="below", limit=low)
        call.warn(exceeds(value, high), message + most, value=value, side="above", limit=high)


def _warn_plate_load(call: Call, pressure_drop: Array) -> None:
    why = "the most for a standard orifice plate"
    warn_above(call, "pressure_drop", pressure_drop, meters.GREATEST_PLATE_DROP, why)


_FLUIDS = "the meter solver of fluids"


@_VENTURI.flow_formula(Example(("20 kPa", 0.3, 0.15), 0.1136846, CLOSED_FORM))
def venturi_q(call: Call, **meter: Any) -> Array:
    """Flow of a liquid through a classical venturi meter, from its pressure difference."""
    return _solve(call, meters.meter_flow, **meter).flow


@_VENTURI.inverse_formula(Example((0.1, 0.3, 0.15), 15474.87, CLOSED_FORM))
def venturi_dp(call: Call, **meter: Any) -> Array:
    """Pressure difference from the inlet to the throat of a classical venturi meter."""
    return _solve(call, meters.meter_pressure_drop, **meter).pressure_drop


@_PLATE.flow_formula(Example(("25 kPa", 0.1, 0.05), 0.008706766, _FLUIDS))
def orifice_meter_q(call: Call, **meter: Any) -> Array:
    """Flow of a liquid through a square-edged orifice plate in a pipe, from its pressure difference."""
    _warn_plate_load(call, meter["pressure_drop"])
    return _solve(call, meters.meter_flow, **meter).flow


@_PLATE.inverse_formula(Example((0.008697188, 0.1, 0.05, "flange"), 25000, _FLUIDS))
def orifice_meter_dp(call: Call, **meter: Any) -> Array:
    """Pressure difference between the tappings of a square-edged orifice plate in a pipe."""
    pressure_drop = _solve(call, meters.meter_pressure_drop, **meter).pressure_drop
    _warn_plate_load(call, pressure_drop)
    return pressure_drop


@_NOZZLE.flow_formula(Example(("25 kPa", 0.1, 0.05), 0.01414556, _FLUIDS))
def nozzle_q(call: Call, **meter: Any) -> Array:
    """Flow of a liquid through a long-radius flow nozzle in a pipe, from its pressure difference."""
    return _solve(call, meters.meter_flow, **meter).flow


@_NOZZLE.inverse_formula(
    Example((0.01414556, 0.1, 0.05), 25000, _FLUIDS),
    Example(
        ("75 gpm", 0.1342, 0.0671, "asme", 0.00001211, 1.94, "US"),
        14.5420409907,
        "textbook example, recomputed (printed 14.82, from a rounded throat area)",
    ),
)
def nozzle_dp(call: Call, **meter: Any) -> Array:
    """Pressure difference between the tappings of a long-radius flow nozzle in a pipe."""
    return _solve(call, meters.meter_pressure_drop, **meter).pressure_drop
