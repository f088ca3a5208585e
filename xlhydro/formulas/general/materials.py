"""Roughness coefficients by name, and the tables of them."""

from collections.abc import Callable

from xlhydro.cells.values import ResultCell
from xlhydro.formulas._declare import Body
from xlhydro.formulas.general.arguments.materials import (
    C_FACTOR,
    HAZEN_NAMES,
    MANNING_N,
    MANNING_NAMES,
    ROUGHNESS,
    ROUGHNESS_NAMES,
)
from xlhydro.formulas.kit import GENERAL, Array, Call, Choice, Example, Names, Output, Quantity, formula, listing
from xlhydro.hydraulics.data.materials import Material

_ESTIMATES = ("low", "typical", "high")
_ESTIMATE = Choice(
    "estimate",
    '"low", "typical" or "high": the least, usual or greatest published number.',
    Names(
        "estimate",
        {name: name for name in _ESTIMATES},
        {"min": "low", "minimum": "low", "normal": "typical", "max": "high", "maximum": "high"},
    ),
    default="typical",
)
_NEW_PIPE = "New, clean pipe unless the name says otherwise."


def _coefficient(
    argument: str, names: Names[Material], feeds: Quantity, validity: str, *examples: Example
) -> Callable[[Body], Body]:
    """The result is named as the argument that it `feeds`, so that one `units` cell suits both."""
    table = f'HYDRO_LIST("{names.listed_in}")'
    return formula(
        GENERAL,
        Choice(argument, f'A name from {table}, such as "{examples[0].args[0]}".', names),
        _ESTIMATE,
        result=Output(feeds.name, feeds.dimension, also=feeds.also),
        equation="a published table",
        validity=validity,
        source=f"{table} gives the source of each row.",
        examples=examples,
    )


def _estimated(call: Call, material: Material, estimate: str) -> Array:
    call.warn(
        (estimate != "typical") & (material.low == material.high),
        'the source gives one value for "{name}", so {estimate} is the same as typical',
        name=material.name,
    )
    return getattr(material, estimate)


@_coefficient(
    "material",
    ROUGHNESS_NAMES,
    ROUGHNESS,
    _NEW_PIPE,
    Example(("cast iron",), 0.00026, "Binder (1973)"),
    Example(("concrete", "high", "US"), 0.01, "EPANET 2.2 manual, Table 3.2", rel_tol=0.02),
)
def pipe_roughness(call: Call, material: Material, estimate: str) -> Array:
    """Absolute roughness of a pipe material, for Darcy-Weisbach."""
    return _estimated(call, material, estimate)


@_coefficient(
    "material",
    HAZEN_NAMES,
    C_FACTOR,
    _NEW_PIPE,
    Example(("galvanised steel",), 120, "EPANET 2.2 manual, Table 3.2"),
    Example(("concrete", "low"), 120, "EPANET 2.2 manual, Table 3.2"),
)
def hazen_coeff(call: Call, material: Material, estimate: str) -> Array:
    """Hazen-Williams C of a pipe material. The low estimate is the rough one, with the greater head loss."""
    return _estimated(call, material, estimate)


@_coefficient(
    "surface",
    MANNING_NAMES,
    MANNING_N,
    "Channels and pipes in good order unless the name says otherwise; not for thin sheet flow over land.",
    Example(("concrete, finished",), 0.012, "Chow (1959)"),
    Example(("earth, clean", "high"), 0.025, "Chow (1959)"),
)
def manning_coeff(call: Call, surface: Material, estimate: str) -> Array:
    """Manning's n of a pipe, lining, canal, stream or flood plain. It is the same in SI and US units."""
    return _estimated(call, surface, estimate)


def _table(first: str, names: Names[Material], unit: str = "", scale: float = 1) -> list[list[ResultCell]]:
    rows: list[list[ResultCell]] = [[first, *(name + unit for name in _ESTIMATES), "also called", "source"]]
    for each in names.entries.values():
        numbers = (round(float(getattr(each, name)) * scale, 9) for name in _ESTIMATES)
        rows.append([each.name, *numbers, "; ".join(each.aliases), each.source])
    return rows


@listing("roughness")
def roughness_table() -> list[list[ResultCell]]:
    """Absolute roughness of pipe materials, in millimetres."""
    return _table("material", ROUGHNESS_NAMES, " (mm)", 1000)


@listing("hazen")
def hazen_table() -> list[list[ResultCell]]:
    """Hazen-Williams C of pipe materials."""
    return _table("material", HAZEN_NAMES)


@listing("manning")
def manning_table() -> list[list[ResultCell]]:
    """Manning's n of pipes, linings, gutters, canals, streams and flood plains."""
    return _table("surface", MANNING_NAMES)


@listing("materials")
def materials_table() -> list[list[ResultCell]]:
    """Every material and surface, with its typical roughness, Hazen-Williams C and Manning's n side by side."""
    tables = {ROUGHNESS_NAMES: 1000, HAZEN_NAMES: 1, MANNING_NAMES: 1}
    rows: list[list[ResultCell]] = [["material", "roughness (mm)", "c_factor", "n"]]
    for name in sorted({name for names in tables for name in names}):
        found = [(names.find(name), scale) for names, scale in tables.items()]
        rows.append([name, *(round(float(each.typical) * scale, 9) if each else "" for each, scale in found)])
    return rows
