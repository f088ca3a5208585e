"""What is worked out from EPANET's runs, against closed forms for a few mains in a row."""

import math
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from xlhydro.hydraulics.networks.epanet import engine, results
from xlhydro.hydraulics.networks.epanet import model as m
from xlhydro.hydraulics.networks.epanet.demand_cases import fire_flows, hydrants, static_pressures
from xlhydro.problems import HydraulicError

TIMES = (0, 3600, 3600, 3600, 0, 0, 0)
OPTIONS = m.Options(*TIMES, "H-W", m.NONE, 1, False, 0, 0.1, 0.5, 0.5, True, 1, 1e-6, 1e-5, 200, 10, 2, 10, 0, 0, 0)
AREA = math.pi / 4 * 0.15**2


def main(start, end, status="OPEN"):
    return m.Pipe(start, end, 1000, 0.15, 120, 0, status, 0, 0)


def loss(flow):
    return 10.667 * 1000 * (flow / 120) ** 1.852 / 0.15**4.871


def flow_losing(head):
    return (head / loss(1)) ** (1 / 1.852)


def network(elevations, demands, pipes, *, reservoirs=(50,), tanks=(), pumps=(), curves=(), **options):
    junctions = [m.Junction(level, 0) for level in elevations]
    drawn = [m.Demand(at, flow, m.NONE) for at, flow in enumerate(demands) if flow]
    sources = [m.Reservoir(head, m.NONE) for head in reservoirs]
    return m.Model(junctions, drawn, sources, tanks, pipes, pumps, [], [], curves, [], OPTIONS._replace(**options))


def test_the_state_of_a_main_that_is_listed_against_its_flow():
    model = network([10], [0.02], [main(0, 1)], specific_gravity=1.2)
    run = engine.solve(model)
    pipe, junction = (results.states(model, run, kind, 0) for kind in ("pipes", "junctions"))
    assert (*pipe["velocity"], *pipe["gradient"]) == pytest.approx((-0.02 / AREA, -loss(0.02) / 1000), rel=1e-4)
    assert junction["pressure"] == pytest.approx([(40 - loss(0.02)) * 1.2 * 9801.5], rel=1e-4)
    assert results.extremes(model, run, "pipes")["max_velocity"] == pytest.approx([0.02 / AREA], rel=1e-4)
    assert results.totals(model, run, slice(None))["outflow"] == pytest.approx([0.02], rel=1e-4)


@pytest.mark.parametrize(("min_volume", "at_start"), [(0, 400), (30, 330)])
def test_a_tank_loses_what_is_drawn(min_volume, at_start):
    tank = m.Tank(40, 4, 1, 5, math.sqrt(400 / math.pi), min_volume, m.NONE, overflows=False)
    model = network([0], [0.01], [main(1, 0)], reservoirs=(), tanks=[tank], duration=7200)
    run = engine.solve(model)
    volumes = results.states(model, run, "tanks", slice(None), 0)["volume"]
    assert volumes == pytest.approx(at_start - 36 * np.arange(3), rel=1e-4)
    assert not results.drained_tanks(model, run)
    longer = replace(model, options=model.options._replace(duration=36_000))
    assert results.drained_tanks(longer, engine.solve(longer, must_supply=False)) == [1]


def test_a_tank_that_starts_and_stays_empty_has_not_run_empty():
    tank = m.Tank(60, 0, 0, 5, 10, 0, m.NONE, overflows=False)
    model = network([0], [0.01], [main(1, 0), main(0, 2)], tanks=[tank], duration=3600)
    run = engine.solve(model)
    assert (results.empty_tanks(model, run.head_range.low), results.drained_tanks(model, run)) == ([2], [])


def test_the_peak_is_the_first_hour_of_the_greatest_demand():
    model = replace(network([0], [0.01], [main(1, 0)], duration=10_800, default_pattern=0), patterns=[[1, 2, 0.5, 2]])
    assert results.time_of_peak_demand(model, engine.solve(model)) == 3600


def test_an_emitter_gives_its_flow_at_its_head():
    emitter = m.Junction(50 - loss(0.01) - 16, m.emitter_coefficient(0.01, 16, 0.5))
    model = replace(network([0], [0], [main(1, 0)]), junctions=[emitter])
    assert engine.solve(model).flows[0] == pytest.approx([0.01], rel=1e-3)


def test_with_no_draw_a_tank_stands_full():
    tank = m.Tank(40, 1, 0, 5, 10, 0, m.NONE, overflows=False)
    static = static_pressures(network([10], [0.01], [main(1, 0)], reservoirs=(), tanks=[tank]))
    assert static.nodes == pytest.approx([35, 5], abs=0.01)


def test_a_summit_is_under_suction_unless_it_is_shut_in():
    model = network([48, 0, 200], [0, 0.02, 0], [main(3, 0), main(0, 1), main(1, 2, "CLOSED")])
    assert results.under_suction(model, engine.solve(model)).tolist() == [True, False, False, False]


@pytest.mark.parametrize(
    ("elevation", "demand", "max_velocity", "available", "fault"),
    [
        (0, 0, None, flow_losing(18), None),
        (30, 0.001, None, flow_losing(6) - 0.001, "low_elsewhere"),
        (55, 0, None, flow_losing(5.338), "vacuum"),
        (0, 0, 1, AREA, "too_fast"),
    ],
)
def test_the_first_limit_sets_the_fire_flow(elevation, demand, max_velocity, available, fault):
    model = network([elevation, 0], [demand, 0], [main(2, 0), main(0, 1)])
    fire, faults = fire_flows(model, np.array([0, 0.02]), 14, max_velocity, 0)
    assert fire.available == pytest.approx([math.nan, available], rel=1e-3, nan_ok=True)
    assert fire.residual[1] == pytest.approx(50 - loss(0.02 + demand) - loss(0.02), abs=0.01)
    assert next((name for name, where in faults.items() if where[1]), None) == fault


def test_a_fire_behind_a_closed_pipe_has_no_pressure():
    fire, faults = fire_flows(network([0], [0], [main(1, 0, "CLOSED")]), np.array([0.02]), 14, None, 0)
    assert faults["low_residual"][0] and np.isnan([fire.residual, fire.velocity]).all()


def boosted(curve, power):
    pump, curves = m.Pump(0, 1, curve, power, 1, m.NONE, closed=False), [m.Curve(m.HEAD_CURVE, [0.02], [30])]
    return network([20, 20, 10], [0, 0, 0.02], [main(3, 0), main(1, 2)], pumps=[pump], curves=curves)


@pytest.mark.parametrize(("head", "under"), [(25, False), (15, True)])
def test_a_pumps_inlet_may_be_under_suction_but_not_a_vacuum(head, under):
    model = replace(boosted(0, math.nan), reservoirs=[m.Reservoir(head, m.NONE)])
    assert results.under_suction(model, engine.solve(model))[0] == under


def test_with_no_draw_a_pump_reaches_its_shut_off_head():
    static = static_pressures(boosted(0, math.nan))
    assert (*static.nodes, *static.pipes) == pytest.approx([30, 70, 80, 0, 30, 80], abs=0.01)
    assert hydrants(boosted(0, math.nan)).tolist() == [False, True, True]


def test_a_pump_with_only_a_power_leaves_the_static_pressure_unknown():
    static = static_pressures(boosted(m.NONE, 6000))
    assert static.dead_headed == [2]
    assert np.isnan([*static.nodes, *static.pipes]).tolist() == [False, True, True, False, False, True]


def test_the_engines_process_imports_no_slow_library():
    program = "import sys, xlhydro.hydraulics.networks.epanet.process; print(*sys.modules)"
    imported = subprocess.run([sys.executable, "-I", "-c", program], capture_output=True, text=True, check=True).stdout
    assert "epanet" in imported.split() and not {"scipy", "pint", "fluids"} & set(imported.split())


def test_a_model_that_the_engine_refuses_gives_its_error_and_the_next_is_solved():
    with pytest.raises(HydraulicError, match=r"EPANET refuses this network with its error \d+"):
        engine.solve(network([0], [0], [main(1, 0)._replace(diameter=-1)]))
    assert engine.solve(network([0], [0], [main(1, 0)])).failure is None
