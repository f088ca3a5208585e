"""A short system between two reservoirs, or to a free jet: every loss, and the grade lines with their steps."""

import re
from dataclasses import dataclass

import numpy as np

from xlhydro.cells import dimensions as dim
from xlhydro.cells.declaration import Example
from xlhydro.cells.names import Names
from xlhydro.cells.outputs import Output
from xlhydro.cells.parameters import Choice, Quantity
from xlhydro.cells.settings import Settings, SettingValues
from xlhydro.cells.studies.declaration import Study
from xlhydro.cells.studies.findings import Findings
from xlhydro.cells.systems import Units
from xlhydro.cells.tables import Table, TableData
from xlhydro.cells.values import VALUE, Refusal
from xlhydro.formulas._consult import table_for
from xlhydro.formulas._declare import PIPES, formula
from xlhydro.formulas.general.arguments.materials import ROUGHNESS
from xlhydro.formulas.pipes.arguments.fittings import FittingList
from xlhydro.formulas.pipes.arguments.pipe_tables import (
    EACH_LAW_SOURCE,
    LABEL,
    LEVEL,
    PROFILE,
    PUMP_HEAD,
    STATION,
    last_given,
    read_profile,
)
from xlhydro.formulas.pipes.arguments.pipes import DIAMETER, PIPE_LENGTH, WATER_TEMPERATURE
from xlhydro.formulas.pipes.arguments.pumps import PUMP_FLOW
from xlhydro.formulas.pipes.pipeline import AIR_LOCK, ON_THE_LINE, vet_flow
from xlhydro.hydraulics.data.constants import ATMOSPHERE
from xlhydro.hydraulics.data.fittings import FITTINGS
from xlhydro.hydraulics.general import water
from xlhydro.hydraulics.general.heads import pressure_head, velocity_head
from xlhydro.hydraulics.numerics.arrays import Array
from xlhydro.hydraulics.pipes.fittings import MinorLosses, size_change_k
from xlhydro.hydraulics.pipes.pipeline import GradeLines, Profile, grade_lines

_ENTRANCES = {fitting.name: fitting.k for fitting in FITTINGS if fitting.name.startswith("entrance")}


@dataclass(frozen=True, eq=False)
class _InnerFittings(FittingList):
    def from_text(self, text: str, units: Units) -> MinorLosses:
        if re.search("entr|inlet|bell|exit|outlet", text, re.IGNORECASE):
            raise Refusal(VALUE, "list an entrance or exit, but those are added for you; take it out")
        return super().from_text(text, units)


_POINTS = Table(
    "points",
    "A row for each point, with the pipe that leaves it, under a header: station, elevation, diameter and roughness, "
    "and any label, fittings, pump_head and length. A blank diameter or roughness repeats the one above.",
    (
        LABEL,
        STATION.but(help="Distance in plan."),
        LEVEL.but(name="elevation", help="Of the pipe's centre.", also=("level", "centre_level", "center_elevation")),
        DIAMETER.but(default=None),
        ROUGHNESS.but(default=None, also=("ks", "material", "material_or_roughness")),
        _InnerFittings("fittings", "A K, or a list without the entrance and exit.", at_least=0, default=0),
        PUMP_HEAD.but(also=("pump",)),
        PIPE_LENGTH.but(help="To the next point, if longer than the straight line.", default=None),
    ),
    least_rows=0,
)
_SETTINGS = Settings(
    "settings",
    "Names and values: upstream and downstream water level, and any of entrance, outlet, flow, cone angle and water "
    "temperature.",
    (
        LEVEL.but(name="upstream_water_level"),
        Choice("entrance", "Its kind.", Names("entrance", _ENTRANCES), default=next(iter(_ENTRANCES))),
        Choice(
            "outlet",
            "Reservoir or free jet.",
            Names("outlet", {"Reservoir": False, "Free jet": True}),
            default="Reservoir",
        ),
        LEVEL.but(name="downstream_water_level", help="Not used for a free jet."),
        PUMP_FLOW.but(help="Left out: it is found.", above=0, at_least=-np.inf, default=None, also=()),
        Quantity("cone_angle", "At changes of size; 180 is sudden.", dim.ANGLE, above=0, at_most=180, default=180),
        WATER_TEMPERATURE,
    ),
)


def _lengths(*names: str) -> tuple[Output, ...]:
    return tuple(Output(name, dim.LENGTH) for name in names)


_VELOCITY = Output("velocity", dim.VELOCITY)
_STUDY = Study(
    Output("flow", dim.FLOW),
    Output("available_head", dim.LENGTH, "The fall, plus pump heads."),
    Output("friction_loss", dim.LENGTH),
    Output("minor_losses", dim.LENGTH, "At the ends, changes of size and fittings."),
    Output("residual_head", dim.LENGTH, "To spare; if negative, a pump must add it."),
    Output("min_pressure_head", dim.LENGTH),
    checks=("Friction and fittings", "Head and levels", "Siphon"),
    tables={
        "losses": (
            *(Output("point"), *_lengths("diameter", "length_to_next"), _VELOCITY, Output("total_k")),
            *(*_lengths("entrance_or_exit", "change_of_size", "fittings", "friction_to_next"), Output("darcy_factor")),
        ),
        "grade lines": (
            *(Output("point"), *_lengths("distance", "pipe_level"), _VELOCITY),
            *(*_lengths("egl", "hgl", "pressure_head"), Output("note")),
        ),
    },
    curves=dict.fromkeys(
        ("pipe", "egl", "hgl", "water levels", "siphon", "labels"),
        (Output("distance", dim.LENGTH), Output("level", dim.LENGTH)),
    ),
    uses="PIPELINE_HGL PIPELINE_Q CONTRACTION_K EXPANSION_K FITTING_K",
)


@formula(
    PIPES,
    _POINTS,
    _SETTINGS,
    result=_STUDY,
    equation="Upstream level + pump heads - Σ (f L/D + K) V²/2g = the outlet's level, with K for the entrance, each "
    "change of size, the fittings and the exit",
    validity="Steady flow in a pipe that stays full. Fittings that stand close together are taken not to affect one "
    "another. Vapour pressure is judged at sea level.",
    source=EACH_LAW_SOURCE,
    examples=[
        Example(
            (
                (("station", "elevation", "diameter", "roughness"), (0, 0, 0.2, 0), (10, 0, None, None)),
                (("upstream water level", 5), ("downstream water level", 1), ("flow", 0.1)),
                *("results", "minor losses"),
            ),
            0.774892,
            "closed form: (0.5 + 1) V²/2g",
        )
    ],
)
def hgl_study(found: Findings, points: TableData, settings: SettingValues) -> None:
    """A short system between reservoirs or to a jet: its flow, every loss and its grade lines, with checks. It is the
    hgl-plot template's calculation."""
    call, friction = found.call, found.check("Friction and fittings")
    call.refuse(len(points) < 2, "points needs at least two rows, each with its distance and level", VALUE)
    station, level = points["station"], points["elevation"]
    found.draw("pipe", station, level)
    coefficients = _coefficients(points, settings["entrance"], settings["cone_angle"])
    straight = np.append(np.hypot(np.diff(station), np.diff(level)), 0.0)
    profile = table_for(
        PROFILE,
        points,
        **{name: points[name] for name in ("station", "elevation", "diameter", "roughness", "pump_head")},
        length=np.where(np.isnan(points["length"]), straight, points["length"]),
        fittings=[MinorLosses(k) for k in np.sum(list(coefficients.values()), axis=0)],
    )
    line = read_profile(friction, profile)
    call.refuse(points["length"][-1] > 0, "{row}: a length goes where its pipe starts", row=points.where(-1))
    jet, upstream = settings["outlet"], settings["upstream_water_level"]
    outlet = level[-1] if jet else settings["downstream_water_level"]
    available, flow = upstream + line.pump_head.sum() - outlet, settings["flow"]
    viscosity = water.kinematic_viscosity(settings["water_temperature"])
    if flow is None:
        call.refuse(available <= 0, "nothing flows: the outlet is not below the upstream level plus the pump head")
        flow = line.flow(upstream - outlet, viscosity)
    vet_flow(friction, profile, line, flow, viscosity)
    lines = grade_lines(line, flow, upstream, viscosity)
    spare = round(available - lines.friction_loss.sum() - lines.minor_loss.sum(), 7) + 0.0
    found.results |= {"flow": flow, "available_head": available, "residual_head": spare}
    found.results |= {"friction_loss": lines.friction_loss.sum(), "minor_losses": lines.minor_loss.sum()}
    check = found.check("Head and levels")
    check.warn(spare < 0, "this flow needs {more} more head", more=(-spare, "residual_head"))
    check.warn(outlet < level[-1], "the outlet is above the water: choose Free jet")
    # The mouth of a level or sloping pipe reaches half a bore above its centre.
    mouth = level[0] + line.pipes.diameter[0] / 2 * np.cos(np.arctan2(level[1] - level[0], station[1] - station[0]))
    check.warn(upstream <= mouth, "the entrance is not under water: lower the first point")
    _itemise(found, points, line, coefficients, flow, viscosity)
    _grade_lines(found, points, lines, jet, settings["water_temperature"])
    found.draw("water levels", station[[0, -1]], [upstream, np.nan if jet else outlet])


def _coefficients(points: TableData, entrance: float, cone_angle: float) -> dict[str, Array]:
    """Each point's three kinds of K, on the velocity of the pipe that leaves it."""
    if np.isnan(points["diameter"][0]) or np.isnan(points["roughness"][0]):
        raise Refusal(VALUE, f"{points.where(0)}: the first point needs a diameter and a material")
    bore = points["diameter"][last_given(~np.isnan(points["diameter"]))]
    return {
        "entrance_or_exit": np.r_[entrance, np.zeros(len(points) - 2), 1.0],
        "change_of_size": size_change_k(np.r_[bore[0], bore[:-1]], bore, cone_angle),
        "fittings": MinorLosses(*np.array(points["fittings"], float).T).coefficient(bore),
    }


def _itemise(
    found: Findings, points: TableData, line: Profile, coefficients: dict[str, Array], flow: float, viscosity: float
) -> None:
    state, pipes = line.state(flow, viscosity), line.pipes
    piped = np.where(pipes.length > 0, 1.0, np.nan)
    found.tables["losses"] = {
        "point": [label or str(number) for number, label in enumerate(points["label"], 1)],
        "diameter": pipes.diameter,
        "length_to_next": pipes.length * piped,
        "velocity": state.velocity,
        "total_k": pipes.k_minor,
        **{name: np.where(k > 0, k * velocity_head(state.velocity), np.nan) for name, k in coefficients.items()},
        "friction_to_next": state.friction_loss * piped,
        "darcy_factor": state.friction_factor * piped,
    }


def _grade_lines(found: Findings, points: TableData, lines: GradeLines, jet: bool, temperature: float) -> None:
    station, level = points["station"][lines.at], points["elevation"][lines.at]
    head, call = lines.hgl - level, found.check("Siphon")
    siphon, lowest = head < -ON_THE_LINE, head.argmin()
    advice = "Air will come out and stop the flow" if head[lowest] < -AIR_LOCK else "It must be primed and airtight"
    if head[lowest] <= pressure_head(water.vapor_pressure(temperature) - ATMOSPHERE, water.density(temperature)):
        advice = "The water would boil, so this flow cannot occur"
    call.warn(
        siphon.any(),
        "the pipe is {above} above the HGL at distance {at}. {advice}",
        above=(-head[lowest], "hgl"),
        at=(station[lowest], "distance"),
        advice=advice,
    )
    found.results["min_pressure_head"] = head[lowest]
    found.tables["grade lines"] = {
        "point": [points["label"][row] for row in lines.at],
        "distance": station,
        "pipe_level": level,
        "velocity": lines.velocity,
        "egl": lines.egl,
        "hgl": lines.hgl,
        "pressure_head": head,
        "note": np.where(siphon, "siphon", ""),
    }
    # A jet keeps its energy, so there the line does not drop to the outlet.
    found.draw("egl", station, np.where(jet & ~lines.in_pipe & (lines.at > 0), np.nan, lines.egl))
    found.draw("hgl", station, lines.hgl)
    clear = 0.05 * (max(lines.egl.max(), level.max()) - level.min())
    found.draw("siphon", station[siphon], level[siphon] + clear)
    named = np.array([bool(label) for label in points["label"]])
    labels = [label for label in points["label"] if label]
    found.draw("labels", points["station"][named], points["elevation"][named], labels)
