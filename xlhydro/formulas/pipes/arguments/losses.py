"""The head that a pipe loses, which may be given or asked for as a pressure."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from xlhydro.cells.quantities import split_quantity
from xlhydro.cells.units import Unit
from xlhydro.formulas.general.arguments.fluids import named_density, typed_cells
from xlhydro.formulas.kit import Array, Call, Output, Quantity, dim
from xlhydro.hydraulics.general import water
from xlhydro.hydraulics.general.heads import head_pressure, pressure_head
from xlhydro.hydraulics.numerics.arrays import anywhere, choose


def _is_pressure(unit: str) -> bool:
    return bool(unit) and dim.dimension_of(unit) is dim.PRESSURE


@dataclass(frozen=True, eq=False)
class _WaterHead(dim.Dimension):
    def unit(self, text: str) -> Unit:
        if not _is_pressure(text):
            return dim.LENGTH.unit(text)
        pressure = dim.PRESSURE.unit(text)
        return pressure._replace(over=float(head_pressure(pressure.over)))


@dataclass(frozen=True, eq=False)
class _LossOutput(Output):
    def vet(self, call: Call) -> None:
        if call.units.overrides and "viscosity" in call.inputs and _is_pressure(self.unit(call.units).label):
            call.refuse(
                ~water.is_cold_water(call.inputs["viscosity"]),
                "viscosity {viscosity} is not cold water's, so its density is unknown; use HEAD_PRESSURE on the head",
            )


@dataclass(frozen=True, eq=False)
class HeadLoss(Quantity):
    """A pressure is read as a head of cold water, and then made one of the formula's own fluid."""

    def settle(self, call: Call, typed: Callable[[str], Any]) -> Array:
        head, cells = call.inputs[self.name], typed(self.name)
        if not call.units.overrides and isinstance(cells, float | int):
            return head
        bare = call.units.of(self).label

        def is_pressure(cell: Any) -> bool:
            return _is_pressure((isinstance(cell, str) and cell and split_quantity(cell, bare)[1]) or bare)

        pressures = typed_cells(call, cells, is_pressure)
        if not anywhere(pressures):
            return head
        density = _density(call, typed)
        call.refuse(
            pressures & np.isnan(density),
            "{name} is a pressure, but viscosity {viscosity} is not cold water's, so the density is unknown; "
            "use PRESSURE_HEAD to make it a head",
            name=self.name,
        )
        return choose(pressures, pressure_head(head_pressure(head), density), head)


def _density(call: Call, typed: Callable[[str], Any]) -> Array:
    """NaN for a liquid that is known only by its viscosity."""
    given = call.inputs
    if given.get("density") is not None:
        return given["density"]
    if "temperature" in given:
        return water.density(given["temperature"])
    if "viscosity" not in given:
        return water.DENSITY
    named = named_density(call, typed("viscosity"))
    return choose(np.isnan(named) & water.is_cold_water(given["viscosity"]), water.DENSITY, named)


HEAD_OR_PRESSURE = _WaterHead(dim.LENGTH.name, dim.LENGTH.si, dim.LENGTH.us)
LOSS_RESULT = _LossOutput(
    "head_loss", HEAD_OR_PRESSURE, 'For water at 20 C it may be asked for as a pressure, like "psi".'
)
