"""The arguments that describe a grate."""

from xlhydro.cells.values import ResultCell
from xlhydro.formulas.kit import Choice, Names, Quantity, dim, listing
from xlhydro.hydraulics.data.constants import FOOT
from xlhydro.hydraulics.data.grates import GRATES

GRATE = Choice(
    "grate",
    'Kind of grate: P-50, P-50x100, P-30, "curved vane", "tilt bar 45", "tilt bar 30", reticuline or other.',
    Names(
        "grate",
        {name: name for name in GRATES},
        {alias: grate.name for grate in GRATES.values() for alias in grate.aliases},
        "grates",
    ),
)
_GRATE_LENGTH = Quantity("length", "Length of the grate, along the flow.", dim.LENGTH, above=0, usual=(0.1, 10))
GRATE_WIDTH = Quantity("width", "Width of the grate, across the flow.", dim.LENGTH, above=0, usual=(0.1, 3))
GRATE_ARGUMENTS = (_GRATE_LENGTH, GRATE_WIDTH, GRATE)
CLOGGING = Quantity(
    "clogging", 'Share of the grate that debris blocks: 0.5 or "50%".', at_least=0, at_most=1, default=0
)
SPLASH_VELOCITY = Quantity(
    "splash_velocity",
    "Velocity at which water starts to skip over the grate, from its maker. Left out: that of the kind named.",
    dim.VELOCITY,
    at_least=0,
    usual=(0, 5),
    default=None,
    also=("velocity",),
)
OPENING_RATIO = Quantity(
    "opening_ratio",
    "Clear share of the grate's area, from its maker. Left out: that of the kind named.",
    above=0,
    at_most=1,
    default=None,
)


@listing("grates")
def grates() -> list[list[ResultCell]]:
    """The grates that the inlet formulas know, with their opening ratios and splash-over velocities."""
    rows: list[list[ResultCell]] = [
        ["grate", "description", "opening_ratio", "splash_velocity, 0.61 m long (m/s)", "1.22 m long (m/s)"]
    ]
    for grate in GRATES.values():
        speeds = [round(float(grate.splash_velocity(feet * FOOT)), 2) if grate.splash_fit else "" for feet in (2, 4)]
        rows.append([grate.name, grate.description, grate.opening_ratio or "", *speeds])
    return rows
