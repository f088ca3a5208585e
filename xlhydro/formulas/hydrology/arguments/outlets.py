"""The `outlets` of a pond: a row for each opening, and one for a barrel."""

import numpy as np

from xlhydro.formulas.channels.arguments.prismatic import BED_SLOPE, SIDE_SLOPE
from xlhydro.formulas.drainage.culverts import INLET
from xlhydro.formulas.general.materials import MANNING_N
from xlhydro.formulas.hydrology.arguments.models import models_of, naming_rows
from xlhydro.formulas.kit import Call, Choice, Names, Parameter, Quantity, dim
from xlhydro.formulas.pipes.arguments.pipe_tables import LEVEL
from xlhydro.formulas.table_kit import Table, TableData, at_row
from xlhydro.hydraulics.hydrology import pond_outlets
from xlhydro.hydraulics.hydrology.pond_outlets import BARREL, ORIFICE, RISER, SPILLWAY, TYPES, V_NOTCH, WEIR, PondOutlet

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


def read_outlets(call: Call, table: TableData | None) -> list[PondOutlet]:
    if not table:
        return []
    outlets = models_of(PondOutlet, table, entrance=[each and each.name for each in table["entrance"]])
    with naming_rows(outlets=table):
        barrel = pond_outlets.barrel_of(outlets)
    for row, outlet in enumerate(outlets):
        needed, optional = pond_outlets.FIELDS[outlet.type]
        with at_row(call, table, row):
            for name in (each.name for each in _DESCRIBING if each.name not in needed + optional):
                given = (cell := table[name][row]) is not None and cell == cell
                call.warn(given, "this {kind}'s {name} is not used", kind=outlet.type, name=name)
            wide = outlet.type in (ORIFICE, RISER, BARREL) and outlet.width > 6
            call.warn(wide, "its width is unusually large: check its unit")
    low = any(barrel and it.type != SPILLWAY and it.level < barrel.level - 1e-6 for it in outlets)
    call.warn(low, "an opening is below the barrel's invert, so nothing leaves until the water reaches that")
    return outlets
