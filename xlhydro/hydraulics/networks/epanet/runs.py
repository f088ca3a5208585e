"""What the engine's process is asked, and what it answers. All is in SI, and in the model's order."""

from typing import NamedTuple

from xlhydro.hydraulics.numerics.arrays import Array

# A link's state, as the engine numbers it. The last is our own, for a pump that takes none of its power.
NO_HEAD, HELD_SHUT, CLOSED, OPEN, ACTIVE, OFF_CURVE, SHORT_OF_FLOW, SHORT_OF_PRESSURE, STALLED = range(9)
UNBALANCED, CUT_OFF, ABSURD, UNSOLVABLE, TOO_LONG = "unbalanced", "cut off", "absurd", "unsolvable", "too long"
# No more than this is tried at a hydrant [m3/s].
MOST_FIRE_FLOW = 2.0
# A pressure head this little under its limit meets it [m].
FIRE_TOLERANCE = 1e-3


class Fire(NamedTuple):
    junctions: list[int]
    flows: list[float]
    min_head: float  # at the hydrant, and at every junction with a demand
    max_velocity: float | None
    pipes: int
    # Links that a junction's pressure switches, which each trial must find as it was.
    switched: list[int]


class FireFlows(NamedTuple):
    """For each junction tried. NaN where the network did not balance."""

    available: Array
    limit: Array  # the node that sets it; or, counting on from the nodes, the pipe
    # At the flow required: the pressure head there, the lowest at any other junction with a demand, that one's place,
    # the highest velocity, and the least margin on any limit.
    residual: Array
    lowest: Array
    lowest_at: Array
    velocity: Array
    margin: Array


class Request(NamedTuple):
    text: str
    ends: Array
    elevations: Array
    junctions: int
    first_tank: int
    until: int
    report_step: int
    pressure_driven: bool
    served: Array
    fire: Fire | None
    # Whether a demand that is cut off, or a head that is absurd, ends the run.
    must_supply: bool


class Failure(NamedTuple):
    """The run ends here. `places` are nodes, or for UNBALANCED the link that swings most."""

    kind: str
    time: int
    places: list[int]
    heads: Array


class Extremes(NamedTuple):
    """Over every step that was solved, reported or not."""

    low: Array
    low_time: Array
    high: Array
    high_time: Array


class Run(NamedTuple):
    """A row for each reported time before any failure."""

    times: Array
    heads: Array
    demands: Array
    shortfalls: Array
    flows: Array
    states: Array
    head_range: Extremes
    flow_range: Extremes
    # The first time at which each link was in each state that the engine warns of.
    warnings: dict[tuple[int, int], int]
    unstable_at: int | None
    failure: Failure | None
    fire: FireFlows | None
