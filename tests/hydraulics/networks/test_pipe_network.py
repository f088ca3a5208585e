import math

import numpy as np
import pytest
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from xlhydro import hydraulics as h
from xlhydro.hydraulics import NetworkLink as Link
from xlhydro.hydraulics import NetworkNode as Node
from xlhydro.hydraulics.networks.graph import connected_parts

MAIN = h.PressurePipe(1000, 0.2, friction_factor=0.02)
RESISTANCE = 8 * 0.02 * 1000 / (math.pi**2 * 9.80665 * 0.2**5)
PUMP = h.PumpCurve([0.05], [30])
NAN = math.nan


def close(values):
    return pytest.approx(values, nan_ok=True, abs=1e-8)


def test_three_reservoirs():
    links = [Link("A", "J", MAIN), Link("B", "J", MAIN), Link("J", "C", MAIN)]
    heads = {name: 50 + RESISTANCE * flow * abs(flow) for name, flow in {"A": 0.07, "B": -0.02, "C": -0.04}.items()}
    nodes = [*(Node(name, head=head) for name, head in heads.items()), Node("J", demand=0.01, elevation=20)]
    state = h.solve_pipe_network(links, nodes)
    assert state.flow == close([0.07, -0.02, 0.04])
    assert state.head_loss == pytest.approx(RESISTANCE * state.flow * abs(state.flow))
    assert state.demand == close([-0.07, 0.02, 0.04, 0.01])
    assert state.pressure_head == close([NAN, NAN, NAN, 30])


def test_a_pump_lifts_or_is_held_shut():
    links = [Link("sump", 1, pump=PUMP), Link(1, "tank", MAIN)]
    lifting, stalled = (
        h.solve_pipe_network(links, [Node("sump", head=0), Node(1), Node("tank", head=it)]) for it in (20, 45)
    )
    flow = math.sqrt(20 / (4000 + RESISTANCE))
    assert lifting.flow == close([flow, flow])
    assert lifting.pump_head == close([40 - 4000 * flow**2, NAN])
    assert lifting.velocity == close([NAN, flow / (0.01 * math.pi)])
    assert (stalled.shut.tolist(), stalled.flow, stalled.pump_head) == ([True, False], close([0, 0]), close([NAN, NAN]))


def test_water_reaches_along_check_valves_but_not_back_through_them():
    ends = [("R", 1), (1, 2), (2, 3), (4, 3)]
    links = [*(Link(*each, MAIN, check_valve=True) for each in ends), Link(3, 5, MAIN, closed=True)]
    state = h.solve_pipe_network(links, [Node("R", head=30), *map(Node, range(1, 6))])
    assert state.head == close([30, 30, 30, 30, NAN, NAN])


@pytest.mark.parametrize("seed", range(20))
def test_connected_parts_agree_with_scipy(seed):
    random = np.random.default_rng(seed)
    count = random.integers(1, 300)
    start, end = random.integers(0, count, (2, random.integers(0, 2 * count)))
    _, labels = connected_components(coo_array((np.ones(len(start)), (start, end)), (count, count)), directed=False)
    assert connected_parts(start, end, count).tolist() == np.unique(labels, return_index=True)[1][labels].tolist()


@pytest.mark.parametrize(
    ("work", "reason"),
    [
        (lambda: Node("R", head=10, demand=0.1), "both a head and a demand"),
        (lambda: Node("J", demand=NAN), "demand must be a finite"),
        (lambda: Link(1, 1, MAIN), "another end"),
        (lambda: Link(1, 2), "a pump or a pipe"),
        (lambda: Link(1, 2, h.PressurePipe(0, 0.2, 0)), "loses head"),
        (lambda: Link(1, 2, pump=h.PumpCurve([0, 0.02, 0.1], [38, 42, 10])), "rises"),
        (lambda: h.solve_pipe_network([Link(1, 3, MAIN)], [Node(1, head=5), Node(2)]), "node 3"),
        (lambda: h.solve_pipe_network([Link(1, 2, MAIN)], [Node(1, head=5), Node(2), Node(2)]), "id of its own"),
        (lambda: h.solve_pipe_network([Link(1, 2, MAIN)], [Node(1), Node(2)]), "fixed head"),
        (lambda: h.solve_pipe_network([Link(1, 2, MAIN)], [Node(1, head=5), Node(2)], 0), "viscosity"),
        (lambda: h.solve_pipe_network([Link("J", 1, pump=PUMP)], [Node(1, head=5), Node("J", demand=1)]), "'J' is cut"),
    ],
)
def test_an_impossible_network_is_refused(work, reason):
    with pytest.raises(h.HydraulicError, match=reason):
        work()
