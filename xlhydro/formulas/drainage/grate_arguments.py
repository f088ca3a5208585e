"""The arguments that describe a grate, and the working that all grates on a grade share."""

from xlhydro.cells import dimensions as dim
from xlhydro.cells.call import Call
from xlhydro.cells.names import Names
from xlhydro.cells.parameters import Choice, Quantity
from xlhydro.cells.values import VALUE, ResultCell
from xlhydro.formulas._declare import listing
from xlhydro.hydraulics.data.constants import FOOT
from xlhydro.hydraulics.data.grates import GRATES, LONGEST_TESTED, Grate
from xlhydro.hydraulics.drainage import inlets
from xlhydro.hydraulics.numerics.arrays import Array

GRATE = Choice(
    "grate",
    'Kind of grate: P-50, P-50x100, P-30, "curved vane", "tilt bar 45", "tilt bar 30", reticuline or other.',
    Names(
        "grate",
        {grate.name: grate for grate in GRATES},
        {alias: grate.name for grate in GRATES for alias in grate.aliases},
        "grates",
    ),
)
GRATE_LENGTH = Quantity("length", "Length of the grate, along the flow.", dim.LENGTH, above=0, usual=(0.1, 10))
GRATE_WIDTH = Quantity("width", "Width of the grate, across the flow.", dim.LENGTH, above=0, usual=(0.1, 3))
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

GRATE_EQUATION = (
    "E = (1 - clogging) (Rf Eo + Rs (1 - Eo)); in ft and ft/s, Rf = 1 - 0.09 (V - Vo), between 0 and 1, and "
    "Rs = 1 / (1 + 0.15 V^1.8 / (Sx L^2.3))"
)
GRATE_SOURCE = "Splash-over velocities Vo are the cubic fits to its Chart 5 that EPA SWMM 5.2 uses."


@listing("grates")
def grates() -> list[list[ResultCell]]:
    """The grates that the inlet formulas know, with their opening ratios and splash-over velocities."""
    rows: list[list[ResultCell]] = [
        ["grate", "description", "opening_ratio", "splash_velocity, 0.61 m long (m/s)", "1.22 m long (m/s)"]
    ]
    for grate in GRATES:
        speeds = [round(float(grate.splash_velocity(feet * FOOT)), 2) if grate.splash_fit else "" for feet in (2, 4)]
        rows.append([grate.name, grate.description, grate.opening_ratio or "", *speeds])
    return rows


def grate_efficiency(
    call: Call,
    frontal_share: Array,
    velocity: Array,
    cross_slope: Array,
    length: Array,
    grate: Grate,
    splash_velocity: Array | None,
) -> Array:
    """The share of the flow that a clean grate catches."""
    if splash_velocity is None:
        call.refuse(grate.splash_fit is None, 'grate is "other", so splash_velocity is needed; give it', VALUE)
        splash_velocity = grate.splash_velocity(length)
        call.warn(
            (length > LONGEST_TESTED * 1.001) & (velocity > splash_velocity),
            "no grate longer than {tested} was tested, so water is taken to skip this one as it would that",
            tested=(LONGEST_TESTED, "length"),
        )
    capture = inlets.grate_capture(frontal_share, velocity, splash_velocity, cross_slope, length)
    call.step("splash_velocity", splash_velocity, dim.VELOCITY)
    for name, value in zip(capture._fields, capture, strict=True):
        call.step(name, value)
    return capture.efficiency
