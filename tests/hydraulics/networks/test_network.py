import numpy as np
import pytest
from scipy.optimize import linprog

from tests.support.networks import streets
from xlhydro.hydraulics.checks import ModelError
from xlhydro.hydraulics.networks import newton
from xlhydro.hydraulics.networks.newton import Network
from xlhydro.hydraulics.networks.pipe_network import solve_network
from xlhydro.hydraulics.pipes.pipe_sets import Pipes
from xlhydro.hydraulics.pipes.pumps import PumpCurve


def tangle(seed):
    """Links at random, of very unlike sizes and mixed laws, many of them one-way."""
    rng = np.random.default_rng(seed)
    nodes = rng.integers(2, 25)
    links = rng.integers(nodes, 3 * nodes)
    start = rng.integers(0, nodes, links)
    end = (start + rng.integers(1, nodes, links)) % nodes
    walls = np.where(rng.integers(0, 3, links) == np.arange(3)[:, None], [[1e-4], [120], [0.02]], np.nan)
    pipes = Pipes(
        10 ** rng.uniform(0, 4, links), 10 ** rng.uniform(-1.7, 0.2, links), *walls, rng.integers(0, 3, links)
    )
    head = np.where(rng.random(nodes) < 0.15, rng.choice([50, *rng.uniform(0, 100, 2)], nodes), np.nan)
    head[0] = 50
    draws = np.isnan(head) & (rng.random(nodes) < rng.choice([0, 0.2, 0.8]))
    one_way, pumps = rng.random(links) < rng.choice([0, 0.2, 0.7]), {}
    for link in np.flatnonzero(one_way & (rng.random(links) < 0.2)):
        points = rng.choice([1, 2, 6])
        pumps[link] = PumpCurve(rng.uniform(0.002, 0.04, points).cumsum(), rng.uniform(0.1, 30, points).cumsum()[::-1])
    demand = draws * rng.uniform(-0.002, 0.01, nodes)
    return Network(start, end, pipes, 1e-6, head, demand, rng.random(links) < 0.05, one_way, pumps)


def demands_can_be_met(network):
    junctions = np.isnan(network.fixed_head)
    leaving = np.array([network.outflow(unit) for unit in np.eye(len(network.start))]).T
    kinds = zip(network.closed, network.one_way, strict=True)
    bounds = [(0, 0) if closed else (0 if one_way else None, None) for closed, one_way in kinds]
    return linprog(
        np.zeros(len(bounds)), None, None, leaving[junctions], -1e5 * network.demand[junctions], bounds
    ).success


@pytest.mark.parametrize("first_seed", range(0, 400, 100))
@np.errstate(all="ignore")
def test_every_tangle_obeys_the_laws_or_truly_cannot_be_supplied(first_seed):
    for seed in range(first_seed, first_seed + 100):
        network = tangle(seed)
        try:
            flow, head, shut = solve_network(network)
        except ModelError as fault:
            assert fault.part == "nodes" and not demands_can_be_met(network), seed
            continue
        spare = head[network.start] - head[network.end] - network.pipes.head_loss(flow, 1e-6)
        for link, curve in network.pumps.items():
            spare[link] += curve.head(flow[link])
        slack = 1e-6 * np.nanmax(abs(head))
        assert not (abs(spare[~network.closed & ~shut]) > slack).any(), seed
        assert not (spare[shut] > slack).any(), seed
        assert (flow[network.one_way] >= 0).all() and not flow[network.closed | shut].any(), seed
        spill = (network.outflow(flow) + network.demand)[np.isnan(network.fixed_head)]
        assert abs(spill).max(initial=0) <= 1e-9 * abs(flow).max(), seed


def test_the_banded_and_the_sparse_solve_agree(monkeypatch):
    network = streets(400, seed=3, valves=6, pumps=3).network()
    _, banded, _ = solve_network(network)
    monkeypatch.setattr(newton, "_WIDEST_BAND", 0)
    assert solve_network(network)[1] == pytest.approx(banded, abs=1e-9)
