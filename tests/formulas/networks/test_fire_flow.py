"""The flow available to a fire is that at which the first limit is reached, anywhere."""

import math

import numpy as np
import pytest

from tests.formulas.networks.test_water_network import PIPE, VALVE, loss, network
from tests.support.calls import columns, over, warnings
from xlhydro.formulas import evaluate

US = "US; flow=gpm; diameter=in"
JUNCTION = ("id", "elevation", "demand")


def picked(output, *rest, **changes):
    return [row[0] for row in evaluate("FIRE_FLOW", network(*rest, None, output, **changes))]


def test_a_house_on_a_hill_limits_the_hydrant_below_it():
    given = network(
        *(1000, 20, None),
        junctions=[JUNCTION, ("Hydrant", 100, 0), ("House", 180, 50)],
        reservoirs=[("id", "head"), ("R", 260)],
        pipes=[PIPE, ("P1", "R", "Hydrant", 3000, 8, 120, None), ("P2", "Hydrant", "House", 1000, 8, 120, None)],
    )
    # Hazen-Williams in feet and cfs, with 80 ft less 20 psi to lose.
    per_foot = 4.727 / 120**1.852 / (8 / 12) ** 4.871
    spare = 80 - 20 / 0.4333 - per_foot * 1000 * (50 / 448.831) ** 1.852
    expected = 448.831 * (spare / per_foot / 3000) ** (1 / 1.852) - 50
    assert over("FIRE_FLOW", *given, "available_flow", US)[0] == pytest.approx(expected, rel=2e-4)
    assert evaluate("FIRE_FLOW", [*given, "limited_by", US])[0] == ["pressure at House"]
    assert "the limit is the pressure at House" in warnings("FIRE_FLOW", *given, None, US)


@pytest.mark.parametrize("name", ["fire velocity", "maximum velocity"])
def test_a_velocity_limits_it(name):
    options = [(name, "1.4 m/s")]
    expected = [1.4 * math.pi / 4 * bore**2 - 0.01 for bore in (0.15, 0.1)]
    assert picked("available_flow", 0.002, "14 m", options=options) == pytest.approx(expected, abs=3e-6)
    assert picked("limited_by", 0.002, "14 m", options=options) == ["velocity in P1", "velocity in P2"]
    assert picked("note", 0.002, "14 m", options=options) == ["", "a pipe runs too fast"]


def test_no_more_is_available_than_draws_a_summit_to_a_vacuum():
    summit = {"junctions": [JUNCTION, ("A", 55, 0), ("B", -200, 0.001)]}
    assert loss(picked("available_flow", 0.03, "14 m", **summit)[1] + 0.001, 1000, 0.15) == pytest.approx(
        15.34, abs=0.01
    )
    assert picked("limited_by", 0.03, "14 m", **summit)[1] == "vacuum at A"
    assert picked("note", 0.03, "14 m", **summit)[1] == "a main is drawn to a vacuum"


def test_a_customer_that_a_valve_holds_at_the_minimum_limits_it_only_once_the_valve_is_open():
    held = {
        "pipes": [PIPE, ("P1", "R", "A", 1000, 0.15, 120, None)],
        "valves": [VALVE, ("V", "A", "B", 0.3, "PRV", 14)],
    }
    held["junctions"] = [JUNCTION, ("A", 0, 0), ("B", 5, 0.01)]
    assert loss(picked("available_flow", 0.005, "14 m", **held)[0] + 0.01, 1000, 0.15) == pytest.approx(41, abs=0.01)


def grid(seed):
    """Twelve junctions on rolling ground, in loops; a third of them are hydrants."""
    random = np.random.default_rng(seed)
    junctions = [(f"J{at}", random.uniform(0, 30), random.uniform(5e-4, 2e-3) * (at % 3 > 0)) for at in range(12)]
    pairs = [("R", "J0"), *((f"J{random.integers(at)}", f"J{at}") for at in range(1, 12))]
    pairs += [tuple(f"J{at}" for at in random.choice(12, 2, replace=False)) for _ in range(3)]
    bores = [0.25, *random.choice([0.15, 0.2], len(pairs) - 1)]
    pipes = [(f"P{at}", *ends, random.uniform(100, 600), bores[at], 120, None) for at, ends in enumerate(pairs)]
    return {"junctions": [JUNCTION, *junctions], "pipes": [PIPE, *pipes]}


@pytest.mark.parametrize("seed", range(12))
def test_at_the_flow_available_one_limit_is_reached_and_none_is_passed(seed):
    tables, fastest = grid(seed), (math.inf, 2.5)[seed % 2]
    options = [("accuracy", 1e-5)]
    limited = [*options, ("fire velocity", fastest)] if seed % 2 else options
    flows, limits = (picked(it, 0.03, "14 m", options=limited, **tables) for it in ("available_flow", "limited_by"))
    for (name, _, _), flow, limit in zip(tables["junctions"][1:], flows, limits, strict=True):
        fire = {"demands": [("junction", "demand"), (name, flow)], "options": options} | tables
        nodes, pipes = (columns("WATER_NETWORK", *network(it, **fire)) for it in ("junctions", "pipes"))
        rows = zip(nodes["id"], nodes["pressure_head"], nodes["demand"], strict=True)
        margins = {f"pressure at {it}": head - 14 for it, head, demand in rows if demand}
        margins |= {f"velocity in {it}": fastest - abs(v) for it, v in zip(pipes["id"], pipes["velocity"], strict=True)}
        assert margins[limit] == pytest.approx(0, abs=0.01) and min(margins.values()) > -0.01


@pytest.mark.parametrize("seed", range(12))
def test_more_load_or_a_stricter_limit_never_raises_it(seed):
    tables = grid(seed)
    usual = np.array(picked("available_flow", 0.03, "14 m", **tables))
    for least, changes in (
        ("14 m", {"options": [("demand multiplier", 1.6)]}),
        ("14 m", {"demands": [("junction", "demand"), (f"J{seed}", 0.004)]}),
        ("14 m", {"options": [("fire velocity", 2)]}),
        ("14 m", {"reservoirs": [("id", "head"), ("R", 57)]}),
        ("18 m", {}),
    ):
        stricter = np.array(picked("available_flow", 0.03, least, **tables | changes))
        assert np.all(stricter <= usual * 1.001) and stricter.sum() < usual.sum()
    fails = np.array(picked("note", np.median(usual), "14 m", **tables)) != ""
    clear = abs(usual / np.median(usual) - 1) > 0.002
    assert np.array_equal(fails[clear], (usual < np.median(usual))[clear])
