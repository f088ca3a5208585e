"""Properties of the fluid. Each takes "water 60 F" in place of a number, and is water at 20 C when left out."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from xlhydro.cells.quantities import starts_with_number
from xlhydro.cells.ranges import as_grid
from xlhydro.cells.systems import Units
from xlhydro.cells.values import NOT_AVAILABLE, Refusal, is_blank
from xlhydro.cells.wording import quoted
from xlhydro.formulas.kit import Array, Call, Quantity, dim
from xlhydro.hydraulics.general import water
from xlhydro.hydraulics.numerics.arrays import choose

_WATER = re.compile(r"water\b[ ,]*(?:at\b|@)?(.*)|water(\d.*)", re.IGNORECASE | re.DOTALL)

TEMPERATURE = Quantity("temperature", "Water temperature.", dim.TEMPERATURE, at_least=0, at_most=100, default=20)


def of_water(property_at: Callable[[Array], Array]) -> Callable[[str, Units], float | None]:
    """A reader of "water" and "water 60 F" for one property."""

    def value(text: str, units: Units) -> float | None:
        if match := _WATER.fullmatch(text):
            return float(property_at(TEMPERATURE.read(match[1] or match[2], units)))
        if starts_with_number(text):
            return None
        raise Refusal(NOT_AVAILABLE, f'{quoted(text)} is not a known fluid; give a number, or write like "water 60 F"')

    return value


def typed_cells(call: Call, cells: Any, read: Callable[[Any], Any]) -> Array:
    """`read` of each of an argument's cells as it was typed, which treats all numbers alike.

    It gives one value, or one for each of the call's rows.
    """
    of_number = read(1.0)
    values = np.array([of_number if type(cell) is float else read(cell) for cell in as_grid("a range", cells).cells])
    return values if call.size and len(values) > 1 else values[0]


def named_density(call: Call, viscosity_cells: Any) -> Array:
    """That of the water which `viscosity` names, as in "water 80 C"; NaN where it is a number or is left out."""

    def density(cell: Any) -> float:
        return DENSITY.read(cell, call.units) if isinstance(cell, str) and _WATER.fullmatch(cell.strip()) else np.nan

    return typed_cells(call, viscosity_cells, density)


@dataclass(frozen=True, eq=False)
class _Density(Quantity):
    """Left out, it is that of any water that `viscosity` names."""

    def settle(self, call: Call, typed: Callable[[str], Any]) -> Array:
        if "viscosity" not in call.inputs or typed("viscosity") is None:
            return call.inputs[self.name]
        named = named_density(call, typed("viscosity"))
        return choose(typed_cells(call, typed(self.name), is_blank) & ~np.isnan(named), named, call.inputs[self.name])


VISCOSITY = Quantity(
    "viscosity",
    'Kinematic viscosity, or like "water 60 F" ("water" is at 20 C).',
    dim.VISCOSITY,
    above=0,
    usual=(1e-7, 5e-4),
    unreal=0.25,  # Thicker than syrup; water in cSt is from 0.29 up.
    names=of_water(water.kinematic_viscosity),
    default="water",
)
DENSITY: Quantity = _Density(
    "density",
    'Density of the fluid, or like "water 60 F" ("water" is at 20 C).',
    dim.DENSITY,
    above=0,
    usual=(500, 14_000),
    unreal=23_000,  # Denser than any element.
    names=of_water(water.density),
    default="water",
)

# Half a metre of water [Pa]. No main or tank is described by less.
LEAST_LINE_PRESSURE = 5000


def warn_default_density(call: Call, viscosity: Array, density: Array) -> None:
    """A number for `viscosity` tells nothing of the density."""
    if call.checking:
        call.warn(
            (density == DENSITY.when_blank) & ~water.is_cold_water(viscosity),
            "viscosity {viscosity} is not cold water's, but density is that of water at 20 C; give density too",
        )
