"""One pipe by Darcy-Weisbach."""

from functools import partial
from typing import Any

import numpy as np

from xlhydro.formulas.general.arguments.fluids import VISCOSITY
from xlhydro.formulas.general.arguments.materials import ROUGHNESS
from xlhydro.formulas.kit import PIPES, Array, Call, Example, Output, dim, formula
from xlhydro.formulas.pipes.arguments.fittings import K_MINOR
from xlhydro.formulas.pipes.arguments.friction import METHOD, vet_friction
from xlhydro.formulas.pipes.arguments.losses import LOSS_RESULT
from xlhydro.formulas.pipes.arguments.pipes import (
    DIAMETER,
    DIAMETER_RESULT,
    FLOW_RESULT,
    HEAD_LOSS,
    PIPE_FLOW,
    PIPE_LENGTH,
    refuse_no_resistance,
    refuse_unmatched_loss,
    refuse_unreal_diameter,
    refuse_velocity,
    warn_velocity,
)
from xlhydro.hydraulics.pipes import darcy, friction
from xlhydro.hydraulics.pipes.fittings import MinorLosses

_EQUATION = "h = (f L/D + K) V²/2g; f = 64/Re below Re 2000, Colebrook-White above 4000, a log-log line between"
_VALIDITY = "Steady flow in a full, round pipe; Re up to 1e8 and relative roughness up to 0.05."
_SOURCE = "Darcy-Weisbach; Colebrook (1939)."
_darcy_formula = partial(formula, PIPES, equation=_EQUATION, validity=_VALIDITY, source=_SOURCE)
_PIPE = (PIPE_LENGTH, ROUGHNESS, VISCOSITY, K_MINOR, METHOD)
# The scatter of a good measurement of loss, and of the friction law.
_SCATTER = 0.05


def _vet_pipe(call: Call, flow: Array, diameter: Array, k: Array, pipe: dict[str, Any]) -> darcy.PipeFlow:
    """Returns the pipe's state, after the refusals, warnings and working that these formulas share."""
    roughness, state = pipe["roughness"], darcy.pipe_flow(flow, diameter, k_minor=k, **pipe)
    call.refuse(
        roughness >= diameter / 2,
        'roughness {roughness} would fill a pipe of diameter {diameter}; check its unit, or write it like "0.26 mm"',
        roughness=(roughness, "roughness"),
        diameter=(diameter, "diameter"),
    )
    vet_state(call, state, diameter, roughness, pipe["method"])
    return state


def vet_state(call: Call, state: darcy.PipeFlow, diameter: Array, roughness: Array, method: str | Array) -> None:
    refuse_velocity(call, state.velocity)
    rel_roughness = roughness / diameter
    vet_friction(call, method, state.reynolds, rel_roughness)
    if not call.checking:
        return
    warn_velocity(call, state.velocity, diameter)
    call.warn(
        ~HEAD_LOSS.is_usual(state.friction_loss),
        "the loss, {loss}, is more than any pipeline's: check the units of length and diameter",
        loss=(state.friction_loss, dim.LENGTH),
    )
    call.step("velocity", state.velocity, dim.VELOCITY)
    call.step("reynolds", state.reynolds)
    call.step("regime", friction.regime(state.reynolds))
    call.step("rel_roughness", rel_roughness)
    call.step("friction_factor", state.friction_factor)
    call.step("friction_loss", state.friction_loss, dim.LENGTH)
    call.step("minor_loss", state.minor_loss, dim.LENGTH)


@_darcy_formula(
    PIPE_FLOW,
    DIAMETER,
    *_PIPE,
    result=LOSS_RESULT,
    examples=[
        Example((0.2, 0.2, 500, "cast iron", 1e-5), 117.392489896, "textbook example (printed 117), recomputed"),
        Example(("75 gpm", 0.1342, 300, 0, None, 6.8, 0.02, "US"), 111.716513, "closed form with a fixed factor"),
    ],
)
def darcy_hl(call: Call, flow: Array, diameter: Array, k_minor: MinorLosses, **pipe: Any) -> Array:
    """Head loss in a full pipe, friction and fittings together, by Darcy-Weisbach."""
    return _vet_pipe(call, flow, diameter, k_minor.coefficient(diameter), pipe).head_loss


@_darcy_formula(
    HEAD_LOSS,
    DIAMETER,
    *_PIPE,
    result=FLOW_RESULT,
    examples=[
        Example((8, 0.3, 100, "0.06 mm", 2e-5), 0.341985978, "textbook example (printed 0.342), recomputed"),
        Example((10, 0.15, 102, "0.255 mm", 1.01e-6, 12.1), 0.04701231, "textbook example (printed 0.047), recomputed"),
    ],
)
def darcy_q(call: Call, head_loss: Array, diameter: Array, k_minor: MinorLosses, **pipe: Any) -> Array:
    """The flow that a head drives through a full pipe and its fittings, by Darcy-Weisbach."""
    k = k_minor.coefficient(diameter)
    refuse_no_resistance(call, pipe["length"], k)
    flow = darcy.darcy_flow(head_loss, diameter, k_minor=k, **pipe)
    _vet_pipe(call, flow, diameter, k, pipe)
    return flow


@_darcy_formula(
    PIPE_FLOW,
    HEAD_LOSS,
    *_PIPE,
    result=DIAMETER_RESULT,
    examples=[
        Example((0.27, 6, 300, "0.09 mm", 1e-5), 0.357456414, "textbook example (printed 0.358), recomputed"),
        Example((37.5, 215, 8000, 0.0008, 1.1012e-5, "US"), 1.849255, "the R package hydraulics", rel_tol=5e-4),
    ],
)
def darcy_d(call: Call, flow: Array, head_loss: Array, k_minor: MinorLosses, **pipe: Any) -> Array:
    """The inside diameter that carries a flow with a given head loss, by Darcy-Weisbach."""
    refuse_unmatched_loss(call, flow, head_loss)
    refuse_no_resistance(call, pipe["length"], k_minor.k + k_minor.diameters)
    diameter = darcy.darcy_diameter(flow, head_loss, k_minor=k_minor, **pipe)
    call.refuse(
        np.isnan(diameter) & (pipe["roughness"] > 0),
        "no pipe with room for roughness {roughness} loses as much as {head_loss} at this flow; check their units",
    )
    refuse_unreal_diameter(call, diameter)
    _vet_pipe(call, flow, diameter, k_minor.coefficient(diameter), pipe)
    return diameter


@formula(
    PIPES,
    PIPE_FLOW,
    HEAD_LOSS,
    DIAMETER,
    PIPE_LENGTH.but(above=0, at_least=-np.inf),
    VISCOSITY,
    K_MINOR,
    result=Output("roughness", dim.LENGTH),
    equation="f = (2g h/V² - K) D/L; e = 3.7 D (10^(-1/(2√f)) - 2.51/(Re √f))",
    validity="Turbulent flow in a full, round pipe. In a nearly smooth pipe a small error in the loss moves it far.",
    source=_SOURCE,
    examples=[Example(("0.2 L/s", 0.052, "25 mm", 3, 1.023053e-6), 0.000468, "the R package hydraulics", rel_tol=3e-3)],
)
def darcy_roughness(
    call: Call, flow: Array, head_loss: Array, diameter: Array, k_minor: MinorLosses, **pipe: Any
) -> Array:
    """The wall roughness that explains a measured head loss, by Colebrook-White."""
    refuse_unmatched_loss(call, flow, head_loss)
    k = k_minor.coefficient(diameter)
    smooth = darcy.pipe_flow(flow, diameter, roughness=0.0, k_minor=k, **pipe)
    call.refuse(
        smooth.reynolds <= friction.LAMINAR_LIMIT,
        "the flow is laminar (Re {re}), where roughness has no effect on the loss; measure at a higher flow",
        re=smooth.reynolds,
    )
    roughness = darcy.implied_roughness(smooth, head_loss, diameter)
    excess = (head_loss - smooth.head_loss) / smooth.friction_loss
    call.refuse(
        np.isnan(roughness) & (excess < 0),
        "head_loss {head_loss} is less than a perfectly smooth pipe loses, {least}; check the readings and diameter",
        least=(smooth.head_loss, "head_loss"),
    )
    call.refuse(
        np.isnan(roughness), "no roughness explains a loss of {head_loss}; look for a blockage or a slip of units"
    )
    call.warn(excess < _SCATTER, "the loss is within 5% of a smooth pipe's, so it says little about the roughness")
    _vet_pipe(call, flow, diameter, k, pipe | {"roughness": roughness, "method": "colebrook"})
    return roughness
