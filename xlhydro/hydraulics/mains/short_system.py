"""A short system between two reservoirs, or to a free jet, whose entrance, exit and changes of size are added."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from xlhydro.hydraulics.checks import require, require_numbers, require_positive, require_within
from xlhydro.hydraulics.general import water
from xlhydro.hydraulics.general.heads import velocity_head
from xlhydro.hydraulics.mains.steady import rounded_head
from xlhydro.hydraulics.numerics.arrays import Array
from xlhydro.hydraulics.pipes.darcy import PipeFlow
from xlhydro.hydraulics.pipes.fittings import size_change_k
from xlhydro.hydraulics.pipes.pipeline import GradeLines, Pipeline, grade_lines


class ShortSystemFlow(NamedTuple):
    """All in SI. `state` and `minor_losses` have an entry for each point, for the pipe that leaves it."""

    line: Pipeline  # with the losses that were added
    flow: float
    available_head: float
    residual_head: float
    mouth_level: float  # of the top of the entrance
    lines: GradeLines
    state: PipeFlow
    minor_losses: dict[str, Array]  # at the entrance_or_exit, a change_of_size and the fittings; NaN for none


def short_system_flow(
    line: Pipeline,
    upstream_level: float,
    downstream_level: float | None = None,
    flow: float | None = None,
    entrance_k: float = 0.5,
    cone_angle: float = np.pi,
    temperature: float = 20.0,
) -> ShortSystemFlow:
    """Returns the flow [m3/s], every loss [m] and the grade lines between two water levels [m].

    With no downstream_level the line ends in a free jet. Given a flow, the residual head says what it leaves over.
    The entrance, the exit and each change of size, through cone_angle [rad] of up to pi, are added to the fittings.
    Source: Darcy-Weisbach; Colebrook (1939); Hazen-Williams as in the EPANET 2.2 manual.
    """
    require_numbers({"entrance_k": entrance_k, "cone_angle": cone_angle, "temperature": temperature}, "cone_angle")
    require_within(upstream_level=upstream_level, downstream_level=downstream_level or 0)
    if flow is not None:
        require_positive(flow=flow)
    line.check()
    return solve_short_system(line, upstream_level, downstream_level, flow, entrance_k, cone_angle, temperature)


def solve_short_system(
    line: Pipeline,
    upstream_level: float,
    downstream_level: float | None,
    flow: float | None,
    entrance_k: float,
    cone_angle: float,
    temperature: float,
) -> ShortSystemFlow:
    """Returns the same for a line in which any number may be NaN, for unknown. What depends on one is NaN too."""
    bore, level, viscosity = line.pipes.diameter, line.elevation, water.kinematic_viscosity(temperature)
    coefficients = {
        "entrance_or_exit": np.r_[entrance_k, np.zeros(len(bore) - 2), 1.0],
        "change_of_size": size_change_k(np.r_[bore[0], bore[:-1]], bore, cone_angle),
        "fittings": line.pipes.k_minor,
    }
    line = replace(line, pipes=replace(line.pipes, k_minor=sum(coefficients.values())))
    outlet = level[-1] if downstream_level is None else downstream_level
    available = upstream_level + line.pump_head.sum() - outlet
    if flow is None and np.isnan(available + line.head_loss(1.0, viscosity)):
        flow = np.nan
    elif flow is None:
        require(available > 0, "nothing flows: the outlet is not below the upstream level plus the pump head")
        flow = line.flow(upstream_level - outlet, viscosity)
    lines, state = grade_lines(line, flow, upstream_level, viscosity), line.state(flow, viscosity)
    residual = rounded_head(available - lines.friction_loss.sum() - lines.minor_loss.sum())
    # The mouth of a level or sloping pipe reaches half a bore above its centre.
    mouth = level[0] + bore[0] / 2 * np.cos(np.arctan2(level[1] - level[0], line.station[1] - line.station[0]))
    losses = {name: np.where(k > 0, k * velocity_head(state.velocity), np.nan) for name, k in coefficients.items()}
    return ShortSystemFlow(line, flow, available, residual, mouth, lines, state, losses)
