"""The `outlets` of a pond: a row for each opening, and one for a barrel."""

import math
from typing import Any, NamedTuple

import numpy as np

from xlhydro.cells import dimensions as dim
from xlhydro.cells.call import Call
from xlhydro.cells.names import Names
from xlhydro.cells.parameters import Choice, Parameter, Quantity
from xlhydro.cells.tables import Table, TableData
from xlhydro.cells.values import VALUE
from xlhydro.formulas._consult import at_row
from xlhydro.formulas.channels.arguments.prismatic import BED_SLOPE, SIDE_SLOPE
from xlhydro.formulas.drainage.culverts import INLET
from xlhydro.formulas.general.arguments.materials import MANNING_N
from xlhydro.formulas.pipes.arguments.pipe_tables import LEVEL
from xlhydro.hydraulics.channels.sections import Box, Circle
from xlhydro.hydraulics.hydrology import pond_outlets
from xlhydro.hydraulics.hydrology.pond_outlets import ORIFICE, RISER, SHARP_CREST, SPILLWAY, WEIR, Barrel, Opening
from xlhydro.hydraulics.numerics.arrays import Array
from xlhydro.hydraulics.structures.weirs.sharp import ROOT_2G

V_NOTCH, BARREL = "V-notch", "barrel"
TYPES = (ORIFICE, WEIR, V_NOTCH, RISER, BARREL, SPILLWAY)
_ORIFICE_CD, _NOTCH_CD = 0.6, 0.58
# 2.6 in US units: the low end for a square-edged broad crest, so that the pond's level errs high.
_BROAD_CREST = 1.44
# What each type needs, and what else it reads.
_COLUMNS = {
    ORIFICE: ("width", "height cd"),
    WEIR: ("width", "side_slope weir_coeff"),
    V_NOTCH: ("angle", "cd"),
    RISER: ("width", "length cd weir_coeff"),
    BARREL: ("width length slope n", "height entrance"),
    SPILLWAY: ("width", "side_slope weir_coeff"),
}
_SIZE = Quantity("", "", dim.LENGTH, above=0, usual=(0.01, 100), default=None)
_DESCRIBING = (
    _SIZE.but(name="width", help="Or diameter, or length of crest.", also=("diameter", "size", "crest_length")),
    _SIZE.but(
        name="height", help="Of a rectangular orifice or barrel. Left out: round.", usual=(0.01, 6), also=("rise",)
    ),
    _SIZE.but(name="length", help="Of a barrel, or a rectangular riser's other side.", usual=(0.1, 1000)),
    BED_SLOPE.but(help="Of a barrel.", above=-np.inf, at_least=0, usual=(0, 0.25), default=None),
    MANNING_N.but(help="Of a barrel.", usual=(0.008, 0.04), default=None),
    INLET.but(
        name="entrance",
        help="Of a barrel, as in CULVERT. Left out: a square edge in a headwall.",
        default=None,
        also=("inlet",),
    ),
    Quantity("angle", "Of a V-notch, side to side.", dim.ANGLE, above=0, below=180, usual=(10, 150), default=None),
    SIDE_SLOPE.but(help="Of the ends of a weir or spillway, horizontal to 1 vertical.", default=None),
    Quantity("cd", "Left out: 0.6, or for a V-notch 0.58.", above=0, at_most=1, usual=(0.4, 1), default=None),
    Quantity(
        "weir_coeff",
        "C in Q = C L H^1.5. Left out: 1.82 (US: 3.29), or for a spillway 1.44 (2.61).",
        dim.ROOT_LENGTH_PER_TIME,
        above=0,
        usual=(1.2, 2.3),
        default=None,
        also=("weir_coefficient", "cw", "weir_c"),
    ),
)
OUTLETS = Table(
    "outlets",
    f"A table with a header row: type ({', '.join(TYPES)}), level (of its invert or crest), width, and as needed "
    "height, length, slope, n, entrance, angle, side_slope, cd, weir_coeff, count.",
    (
        Choice(
            "type",
            "",
            Names(
                "type of outlet",
                {name: name for name in TYPES},
                dict.fromkeys(("round orifice", "circular orifice"), ORIFICE)
                | {"rectangular weir": WEIR, "notch": V_NOTCH, "V-notch weir": V_NOTCH, "standpipe": RISER}
                | {"culvert": BARREL, "outlet pipe": BARREL, "emergency spillway": SPILLWAY},
            ),
            also=("kind", "outlet"),
        ),
        LEVEL.but(
            name="level",
            help="Of its invert or crest.",
            also=("invert", "crest", "elevation", "stage", "invert_level", "crest_level"),
        ),
        *_DESCRIBING,
        Quantity("count", "Of equal ones.", at_least=1, integer=True, usual=(1, 200), default=1, also=("quantity",)),
        Parameter("label", "", default=None, also=("name", "id")),
    ),
)
TAILWATER = LEVEL.but(
    name="tailwater",
    help="The level of the water downstream. Left out: the outlet is free.",
    default=None,
    also=("tailwater_elevation",),
)


class Outlets(NamedTuple):
    openings: list[Opening]
    barrel: Barrel | None

    @property
    def levels(self) -> list[float]:
        """Where the rating turns a corner."""
        edges = [it.level + it.height * share for it in self.openings for share in (0, 1)]
        return [*edges, self.barrel.level] if self.barrel else edges

    def outflow(self, stage: Array, tailwater: float | None) -> pond_outlets.Outflow:
        return pond_outlets.outflow(stage, self.openings, self.barrel, -math.inf if tailwater is None else tailwater)


def read_outlets(call: Call, table: TableData) -> Outlets:
    openings, barrel = [], None
    for index, kind in enumerate(table["type"]):
        cells = {each.name: table[each.name][index] for each in _DESCRIBING}
        row = {name: it for name, it in cells.items() if it is not None and it == it}
        needed, others = (each.split() for each in _COLUMNS[kind])
        with at_row(call, table, index):
            for name in cells:
                call.refuse(
                    name in needed and name not in row, "this {kind} needs its {name}", VALUE, kind=kind, name=name
                )
                call.warn(
                    name in row and name not in needed + others,
                    "this {kind}'s {name} is not used",
                    kind=kind,
                    name=name,
                )
            if kind == BARREL:
                call.refuse(barrel is not None, "there is already a barrel; for equal ones, give their count", VALUE)
                barrel = _barrel(call, table["level"][index], table["count"][index], row)
            else:
                call.warn(kind in (ORIFICE, RISER) and row["width"] > 6, "its width is unusually large: check its unit")
                openings.append(_opening(kind, table["level"][index], table["count"][index], row))
    low = [it for it in openings if barrel and it.kind != SPILLWAY and it.level < barrel.level - 1e-6]
    call.warn(bool(low), "an opening is below the barrel's invert, so nothing leaves until the water reaches that")
    return Outlets(openings, barrel)


def _opening(kind: str, level: float, count: float, row: dict[str, Any]) -> Opening:
    if kind == V_NOTCH:
        coefficient = count * 2 / 3 * row.get("cd", _NOTCH_CD) * ROOT_2G
        return Opening(WEIR, level, side_slope=math.tan(row["angle"] / 2), weir_coeff=coefficient)
    width, other, cd = row["width"], row.get("height" if kind == ORIFICE else "length"), row.get("cd", _ORIFICE_CD)
    area, around = (width * other, 2 * (width + other)) if other else (math.pi / 4 * width**2, math.pi * width)
    if kind == ORIFICE:
        return Opening(kind, level, count * area, other or width, cd)
    coefficient = count * row.get("weir_coeff", _BROAD_CREST if kind == SPILLWAY else SHARP_CREST)
    if kind == RISER:
        return Opening(kind, level, count * area, cd=cd, length=around, weir_coeff=coefficient)
    return Opening(kind, level, length=width, side_slope=row.get("side_slope", 0.0), weir_coeff=coefficient)


def _barrel(call: Call, level: float, count: float, row: dict[str, Any]) -> Barrel:
    section, shape = (Box(row["width"], row["height"]), "box") if "height" in row else (Circle(row["width"]), "circle")
    inlet = row.get("entrance") or INLET.options.get(f"{'box' if shape == 'box' else 'concrete'} square edge headwall")
    call.refuse(inlet.shape != shape, 'entrance "{name}" does not fit a {shape}', VALUE, name=inlet.name, shape=shape)
    call.warn(row["width"] > 6, "its width is unusually large: check its unit")
    return Barrel(level, section, row["length"], row["slope"], row["n"], inlet, count)
