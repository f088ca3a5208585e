"""Arguments that take a material's name in place of a number."""

from collections.abc import Callable, Sequence

from xlhydro.cells.quantities import starts_with_number
from xlhydro.cells.systems import Units
from xlhydro.formulas.kit import Names, Quantity, dim
from xlhydro.hydraulics.data import materials
from xlhydro.hydraulics.data.materials import Material


def _by_name(what: str, table: Sequence[Material], listed_in: str) -> Names[Material]:
    aliases = {alias: material.name for material in table for alias in material.aliases}
    return Names(what, {material.name: material for material in table}, aliases, listed_in)


ROUGHNESS_NAMES = _by_name("pipe material", materials.ROUGHNESS, "roughness")
HAZEN_NAMES = _by_name("pipe material", materials.HAZEN_WILLIAMS, "hazen")
MANNING_NAMES = _by_name("surface", materials.MANNING, "manning")


def _typical(names: Names[Material]) -> Callable[[str, Units], float | None]:
    def value(text: str, units: Units) -> float | None:
        material = names.find(text) if starts_with_number(text) else names.get(text)
        return material.typical if material else None

    return value


ROUGHNESS = Quantity(
    "roughness",
    'Absolute roughness of the wall, or a material such as "cast iron".',
    dim.LENGTH,
    at_least=0,
    usual=(0, 0.02),
    unreal=10,  # Blasted rock and boulder beds reach a metre or more.
    names=_typical(ROUGHNESS_NAMES),
    also=("ks",),
)
C_FACTOR = Quantity(
    "c_factor",
    'Hazen-Williams C, or a material such as "cast iron".',
    above=0,
    usual=(40, 160),
    names=_typical(HAZEN_NAMES),
    also=("c", "hazen_c", "c_value"),
)
MANNING_N = Quantity(
    "n",
    'Manning\'s n, the same in SI and US units, or a surface such as "concrete, finished".',
    above=0,
    usual=(0.008, 0.25),
    names=_typical(MANNING_NAMES),
    also=("manning_n", "mannings_n", "roughness_mannings_n"),
)
