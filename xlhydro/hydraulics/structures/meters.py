"""Differential-pressure meters for liquids: venturi tubes, orifice plates and nozzles, in SI."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from xlhydro.hydraulics.general import water
from xlhydro.hydraulics.numerics.arrays import Array, choose, clip
from xlhydro.hydraulics.numerics.roots import invert
from xlhydro.hydraulics.pipes.darcy import pipe_area

# Outside these the fitted coefficients run away, far from any test.
LEAST_REYNOLDS = 2000
GREATEST_BETA = 0.9
GREATEST_PLATE_DROP = 250e3
_VISCOSITY, _DENSITY = float(water.kinematic_viscosity(20)), float(water.density(20))


@dataclass(frozen=True)
class MeterDesign:
    """A standard meter: its cd from pipe diameter [m], beta and pipe Reynolds number, and the ranges of those."""

    law: Callable[[float, float, float], float]
    diameters: tuple[float, float]
    betas: tuple[float, float]
    least_reynolds: Callable[[Array, Array], Array]
    greatest_reynolds: float = math.inf
    least_throat: float = 0.0

    def cd(self, diameter: Array, beta: Array, reynolds: Array) -> Array:
        held = clip(diameter, 1e-6, 1e6), clip(beta, 1e-6, GREATEST_BETA), clip(reynolds, LEAST_REYNOLDS, 1e15)
        return np.asarray(np.frompyfunc(self.law, 3, 1)(*held), float)[()]


def _as_fluids_takes(diameter: float, beta: float, reynolds: float) -> dict[str, float]:
    """A fluid of unit density and viscosity, with the mass flow that has this Reynolds number."""
    return {"D": diameter, "Do": beta * diameter, "rho": 1.0, "mu": 1.0, "m": reynolds * math.pi * diameter / 4}


def _venturi(constant: str, *_: float) -> float:
    from fluids import flow_meter

    return getattr(flow_meter, constant)


def _orifice_plate(taps: str, *state: float) -> float:
    from fluids.flow_meter import C_Reader_Harris_Gallagher

    return C_Reader_Harris_Gallagher(**_as_fluids_takes(*state), taps=taps)


def _long_radius(*state: float) -> float:
    from fluids.flow_meter import C_long_radius_nozzle

    return C_long_radius_nozzle(**_as_fluids_takes(*state))


def _asme(diameter: float, beta: float, reynolds: float) -> float:
    return 0.9975 - 6.53 * math.sqrt(beta / reynolds)


def _plate_reynolds(diameter: Array, beta: Array) -> Array:
    return choose(beta > 0.56, 16_000 * beta**2, 5000.0)


def _flange_reynolds(diameter: Array, beta: Array) -> Array:
    return np.maximum(170_000 * beta**2 * diameter, 5000)


# The first design of each kind is the default. The plates' ranges are those that `fluids` quotes from ISO 5167-2.
# Of the others, only the venturi's 50 to 1200 mm and least Reynolds number were confirmed, in ISO 5167-4's scope.
VENTURIS = {
    name: MeterDesign(partial(_venturi, f"{constant}_VENTURI_TUBE_C"), diameters, betas, lambda *_: 2e5, greatest)
    for name, constant, diameters, betas, greatest in (
        ("as cast", "AS_CAST", (0.1, 0.8), (0.3, 0.75), 2e6),
        ("machined", "MACHINED_CONVERGENT", (0.05, 0.25), (0.4, 0.75), 1e6),
        ("welded", "ROUGH_WELDED_CONVERGENT", (0.2, 1.2), (0.4, 0.7), 2e6),
    )
}
ORIFICE_PLATES = {
    name: MeterDesign(partial(_orifice_plate, taps), (0.05, 1.0), (0.1, 0.75), least, least_throat=0.0125)
    for name, taps, least in (
        ("corner", "corner", _plate_reynolds),
        ("flange", "flange", _flange_reynolds),
        ("D and D/2", "D", _plate_reynolds),
    )
}
NOZZLES = {
    name: MeterDesign(law, (0.05, 0.63), (0.2, 0.8), lambda *_: 1e4, 1e7)
    for name, law in (("long radius", _long_radius), ("asme", _asme))
}
DESIGNS = VENTURIS | ORIFICE_PLATES | NOZZLES


@dataclass(frozen=True)
class MeterReading:
    """A meter's flow [m3/s], pressure_drop [Pa] and cd. The velocity [m/s] and Reynolds number are the pipe's."""

    flow: Array
    pressure_drop: Array
    cd: Array
    beta: Array
    velocity: Array
    reynolds: Array


def manometer_head(reading: Array, gauge_sg: Array, fluid_sg: Array) -> Array:
    return reading * abs(gauge_sg / fluid_sg - 1)


def _ideal_flow(pressure_drop: Array, diameter: Array, throat: Array, density: Array) -> Array:
    return pipe_area(throat) * np.sqrt(2 * pressure_drop / (density * (1 - (throat / diameter) ** 4)))


def meter_pressure_drop(
    flow: Array,
    diameter: Array,
    throat: Array,
    cd: Array | str,
    viscosity: Array = _VISCOSITY,
    density: Array = _DENSITY,
) -> MeterReading:
    """Returns the pressure drop [Pa] between a meter's tappings at a flow [m3/s], with the arguments of `meter_flow`.

    Source: ISO 5167, from fluids.
    """
    beta, velocity = throat / diameter, flow / pipe_area(diameter)
    reynolds = velocity * diameter / viscosity
    cd = DESIGNS[cd].cd(diameter, beta, reynolds) if isinstance(cd, str) else cd
    drop = (flow / cd / _ideal_flow(1.0, diameter, throat, density)) ** 2
    return MeterReading(flow, drop, cd, beta, velocity, reynolds)


def meter_flow(
    pressure_drop: Array,
    diameter: Array,
    throat: Array,
    cd: Array | str,
    viscosity: Array = _VISCOSITY,
    density: Array = _DENSITY,
) -> MeterReading:
    """Returns the flow [m3/s] that a meter's pressure_drop [Pa] shows, from the pipe's diameter [m] and its throat [m].

    `cd` is a number, or names a venturi ("as cast", "machined", "welded"), an orifice plate ("corner", "flange",
    "D and D/2") or a nozzle ("long radius", "asme"). viscosity [m2/s] and density [kg/m3] default to water at 20 C.
    Source: ISO 5167, from fluids.
    """
    ideal = _ideal_flow(pressure_drop, diameter, throat, density)
    if isinstance(cd, str):
        design, beta, unit_reynolds = DESIGNS[cd], throat / diameter, diameter / (pipe_area(diameter) * viscosity)
        solved = invert(lambda flow: flow / design.cd(diameter, beta, flow * unit_reynolds), ideal, ideal)
        flow = choose(ideal > 0, solved, ideal)
    else:
        flow = cd * ideal
    return meter_pressure_drop(flow, diameter, throat, cd, viscosity, density)
