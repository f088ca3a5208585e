"""Forces of water on fittings, plates and bodies."""

from dataclasses import dataclass
from typing import Any

from xlhydro.cells.systems import Units
from xlhydro.cells.values import is_blank
from xlhydro.formulas.general.arguments.fluids import DENSITY, LEAST_LINE_PRESSURE
from xlhydro.formulas.kit import FORCES, Array, Call, Example, Output, Quantity, Report, dim, formula
from xlhydro.formulas.pipes.arguments.pipes import DIAMETER, PIPE_FLOW, VELOCITY, stock_diameter, warn_velocity
from xlhydro.hydraulics.forces import loads

_PRESSURE = Quantity(
    "pressure",
    "Gauge pressure at the inlet. For an anchor, use the highest: test pressure, or working pressure plus surge.",
    dim.PRESSURE,
    least_pascals=LEAST_LINE_PRESSURE,
    at_least=loads.VACUUM,
    usual=(0, 5e7),
)
_BEND_REPORT = Report(
    Output("force_x", dim.FORCE, "Along the inlet's flow.", also=("force",)),
    Output("force_y", dim.FORCE, "Across it, positive to the side that the pipe turns to.", also=("force",)),
    Output("resultant", dim.FORCE, also=("force",)),
    Output("direction", dim.ANGLE, "Of the resultant, from the inlet's flow; negative is away from the turn."),
)
_PLATE_REPORT = Report(
    Output("force", dim.FORCE, "At right angles to the plate."),
    Output("pressure_centre_depth", dim.LENGTH, "Vertical depth of the point where it acts.", also=("depth",)),
)


@dataclass(frozen=True, eq=False)
class _PlateHeight(Quantity):
    @property
    def gives_shape(self) -> bool:
        return True

    def makes_round(self, cell: Any, units: Units) -> bool:
        return is_blank(cell)


@formula(
    FORCES,
    _PRESSURE,
    PIPE_FLOW,
    DIAMETER,
    Quantity("angle", "How far the pipe turns; 0 for a straight reducer.", dim.ANGLE, at_least=0, at_most=180),
    DIAMETER.but(name="d_out", help="Diameter at the outlet. Left out: the same.", default=None, also=("diameter",)),
    _PRESSURE.but(
        name="pressure_out",
        help="Gauge pressure at the outlet; 0 for a free jet. Left out: by Bernoulli, with no loss.",
        default=None,
        also=("pressure",),
    ),
    DENSITY,
    _BEND_REPORT.output,
    result=_BEND_REPORT,
    equation="Fx = T1 - T2 cos θ and Fy = -T2 sin θ, with T = p A + ρ Q V at each end",
    validity="The force of the water on the fitting, in steady flow, without the weight of either. In a socketed pipe "
    "the pressure acts out to the seal, so give the outside diameter.",
    source="The momentum equation.",
    examples=[
        Example(("500 kPa", 0.1, 0.3, 90, None, None, 1000, "resultant"), 50182.5, "closed form: 2 T sin(θ/2)"),
        Example(
            (47.99, "75 gpm", 0.1342, 90, None, 0, 1.94, "US"), 101.5777, "textbook example (printed 101.54)", at=(0, 1)
        ),
    ],
)
def bend_force(call: Call, **fitting: Array | None) -> dict[str, Array]:
    """Thrust of the water on a pipe bend or reducer, which an anchor or thrust block must hold."""
    bend = loads.bend_thrust(**fitting)
    call.refuse(
        bend.pressure_out < loads.VACUUM,
        "the pressure at the outlet would be below a vacuum, so this flow cannot pass; check flow and d_out",
    )
    warn_velocity(call, bend.velocities[0], fitting["diameter"])
    call.step("velocity_in", bend.velocities[0], dim.VELOCITY)
    call.step("velocity_out", bend.velocities[1], dim.VELOCITY)
    call.step("pressure_out", bend.pressure_out, dim.PRESSURE)
    call.step("thrust_in", bend.end_thrusts[0], dim.FORCE)
    call.step("thrust_out", bend.end_thrusts[1], dim.FORCE)
    return {output.name: getattr(bend, output.name) for output in _BEND_REPORT.outputs}


@formula(
    FORCES,
    Quantity(
        "centroid_depth",
        "Vertical depth of the plate's middle below the surface. 0 if surface_pressure is the pressure there.",
        dim.LENGTH,
        at_least=0,
        usual=(0, 2000),
        also=("depth",),
    ),
    Quantity(
        "width",
        "Level width of a rectangle, or diameter of a circle.",
        dim.LENGTH,
        above=0,
        usual=(0.001, 500),
        names=stock_diameter,
    ),
    _PlateHeight(
        "height",
        "Length of a rectangle down its slope. Left out: the plate is a circle.",
        dim.LENGTH,
        above=0,
        usual=(0.001, 350),
        default=None,
    ),
    _PRESSURE.but(name="surface_pressure", help="Gauge pressure on the surface.", default=0, also=("pressure",)),
    DENSITY,
    Quantity("angle", "Tilt from the horizontal; 90 is upright.", dim.ANGLE, at_least=0, at_most=90, default=90),
    _PLATE_REPORT.output,
    result=_PLATE_REPORT,
    equation="F = (p0 + ρ g hc) A, acting at the depth hc + ρ g I sin²θ / F",
    validity="A flat plate, wholly wetted by still liquid on one side, with open air on the other.",
    source="Hydrostatics.",
    examples=[
        Example((1.5, 2, 3, None, 1000, None, "force"), 88259.85, "closed form for a wall: ρ g b H²/2"),
        Example((1.5, 2, 3), 2, "closed form for a wall: two thirds of the depth", at=(1, 1)),
        Example(
            (3, 0.1342, None, 48, 1.94, None, "force", "US"), 100.41707, "textbook example, with its tank's 48 psi"
        ),
    ],
)
def plate_force(call: Call, centroid_depth: Array, surface_pressure: Array, **others: Array) -> dict[str, Array]:
    """Force of still water on a gate, wall or blind flange, and the depth at which it acts."""
    plate = loads.plate_thrust(centroid_depth, surface_pressure=surface_pressure, **others)
    emerges = centroid_depth < plate.least_depth * (1 - 1e-9)
    call.refuse(
        emerges & (surface_pressure == 0),
        "centroid_depth {centroid_depth} leaves the top of the plate out of the water; give only the wetted part, "
        "or a depth of at least {least}",
        least=(plate.least_depth, "centroid_depth"),
    )
    call.warn(
        emerges & (centroid_depth > 0),
        "the top of the plate is above the surface, but is taken to be wetted, as it is in a full pipe",
    )
    call.step("area", plate.area, dim.AREA)
    call.step("pressure_at_centroid", plate.centroid_pressure, dim.PRESSURE)
    call.step("centre_below_centroid", plate.centre_below_centroid, dim.LENGTH)
    return {"force": plate.force, "pressure_centre_depth": plate.pressure_centre_depth}


@formula(
    FORCES,
    Quantity("cd", "Drag coefficient of the body, for the area given.", above=0, usual=(0.001, 5)),
    VELOCITY.but(help="Velocity of the water past the body."),
    Quantity("area", "Area that the body shows to the flow.", dim.AREA, at_least=0),
    DENSITY,
    result=Output("force", dim.FORCE, "In the direction of the flow."),
    equation="F = cd ρ V² A / 2",
    validity="Steady flow. cd depends on shape, Reynolds number and how much of the channel the body blocks.",
    source="The definition of the drag coefficient.",
    examples=[
        Example((1.2, 2, 1.5, 1000), 3600, "closed form"),
        Example((1.6, 11.81, 0.034, 1.94, "US"), 7.35987, "textbook example (printed 7.36)"),
    ],
)
def drag_force(call: Call, cd: Array, velocity: Array, area: Array, density: Array) -> Array:
    """Drag of flowing water on a pier, screen, log or other body."""
    call.step("dynamic_pressure", loads.drag_force(1.0, velocity, 1.0, density), dim.PRESSURE)
    return loads.drag_force(cd, velocity, area, density)
