"""The network solver beside EPANET 2.2, with reading and reporting left out of both.

Each side orders its matrix and iterates from a cold start. EPANET stops at its default accuracy, 0.001, which is
looser than ours. The clock is processor time: on a busy machine the longer of two short runs is interrupted more.
"""

from dataclasses import replace
from time import process_time

from tests.support.networks import epanet, solve_at_time_zero, streets
from xlhydro.hydraulics.networks.pipe_network import solve_network

_REPEATS = 25


def ratios() -> list[tuple[str, float]]:
    """Our best time over EPANET's best, taken turn about."""
    found = []
    for pipes in (1_000, 10_000):
        plain = streets(pipes, seed=1)
        kinds = {
            "Hazen-Williams": plain,
            "Darcy-Weisbach": plain.by_darcy(),
            "with pumps and check valves": streets(pipes, seed=1, valves=pipes // 200, pumps=3),
        }
        found += [(f"PIPE_NETWORK solver, {pipes:,} pipes, {kind}", _ratio(each)) for kind, each in kinds.items()]
    return found


def _ratio(town):
    network, ours, theirs = town.network(), [], []
    with epanet(town.epanet_input(accuracy=0.001)) as program:
        for _ in range(_REPEATS):
            started = process_time()
            solve_at_time_zero(program)
            between = process_time()
            # A copy holds nothing cached from the last solve.
            solve_network(replace(network))
            ours.append(process_time() - between)
            theirs.append(between - started)
            program.ENcloseH()
    return min(ours) / min(theirs)
