from pathlib import Path

import numpy as np
import pytest

from tests.support.networks import epanet_solution, streets
from xlhydro.formulas import evaluate

# EPANET reports in single precision, and lets closed links leak [m3/s].
NO_FLOW = 1e-6


def solved(pipes, nodes, viscosity=None):
    return (np.ravel(evaluate("PIPE_NETWORK", [pipes, nodes, viscosity, output])) for output in ("flow", "head"))


def tables_at_time_zero(model):
    pipes = [["id", "from", "to", "length", "diameter", "c_factor", "fittings", "status", "pump_curve"]]
    for name, link in model.links():
        ends, status = (name, link.start_node_name, link.end_node_name), link.initial_status.name
        if link.link_type == "Pump":
            curve = "; ".join(f"{flow} @ {head}" for flow, head in link.get_pump_curve().points)
            pipes.append([*ends, "", "", "", "", status, curve])
        else:
            pipes.append([*ends, link.length, link.diameter, link.roughness, link.minor_loss, status, ""])
    nodes = [["id", "head", "demand"]]
    for name, node in model.nodes():
        if node.node_type == "Junction":
            nodes.append([name, "", node.demand_timeseries_list.at(0)])
        else:
            nodes.append([name, node.elevation + node.init_level if node.node_type == "Tank" else node.base_head, ""])
    return pipes, nodes


@pytest.mark.parametrize("name", ["Net1", "Net2", "Net3"])
def test_epanets_own_examples_agree_at_time_zero(name, tmp_path):
    import wntr

    model = wntr.network.WaterNetworkModel(str(Path(wntr.__file__).parent / "library" / "networks" / f"{name}.inp"))
    model.options.time.duration = 0
    model.options.hydraulic.accuracy = 1e-6
    flows, heads = solved(*tables_at_time_zero(model))
    theirs = wntr.sim.EpanetSimulator(model).run_sim(file_prefix=str(tmp_path / name))
    assert flows == pytest.approx(theirs.link["flowrate"].loc[0, model.link_name_list].values, rel=1e-3, abs=NO_FLOW)
    assert heads == pytest.approx(theirs.node["head"].loc[0, model.node_name_list].values, abs=0.01)


@pytest.mark.parametrize("seed", range(20))
def test_random_looped_networks_agree(seed):
    town = streets([20, 60, 200, 500][seed % 4], seed, valves=seed % 5, pumps=seed % 3 * 2)
    their_flows, their_heads = epanet_solution(town)
    flows, heads = solved(*town.tables())
    assert flows == pytest.approx(their_flows, rel=1e-3, abs=NO_FLOW)
    assert heads == pytest.approx(their_heads, abs=0.01)


@pytest.mark.parametrize("seed", range(4))
def test_darcy_networks_differ_only_as_the_friction_laws_do(seed):
    town = streets(200, seed).by_darcy()
    their_flows, their_heads = epanet_solution(town)
    flows, heads = solved(*town.tables(), "1.1e-5 ft2/s")
    assert abs(flows - their_flows).max() < 0.005 * abs(their_flows).max()
    assert abs(heads - their_heads).max() < 0.01 * np.ptp(their_heads)
