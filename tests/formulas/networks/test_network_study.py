"""NETWORK_STUDY says OK only to a network that keeps within its limits, with its taps open or shut."""

import numpy as np
import pytest

from tests.formulas.networks.test_fire_flow import JUNCTION, grid
from tests.formulas.networks.test_water_network import PIPE, TANK, VALVE, loss, network
from tests.support.calls import warnings
from xlhydro.cells.values import CellError
from xlhydro.formulas import evaluate

OK = "OK: every check passes"
PUMP = ("id", "from", "to", "curve", "power")
RATED = (*PIPE, "pressure_rating (bar)")
ONE_PIPE = [PIPE, ("P2", "A", "B", 500, 0.1, 120, None)]


def study(part, output=None, *, limits=(), **changes):
    found = evaluate("NETWORK_STUDY", network(part, output, options=[("accuracy", 1e-4), *limits], **changes))
    return np.ravel(found).tolist() if isinstance(found, list) else found


def static(**changes):
    return study("junctions", "static_pressure_head", **changes)


def stock_main(level, demand):
    pipes = [("id", "from", "to", "length", "diameter"), ("P", "R", "B", 1000, "50 PE100 PN6")]
    return {"junctions": [JUNCTION, ("B", level, demand)], "pipes": pipes}


@pytest.mark.parametrize(
    ("level", "demand", "words"),
    [
        (1, 0.0005, OK),
        (-25, 0.0005, 'Pressure: The pressure is over the rating of pipe "P" (row 1), by up to 39%'),
        (-25, 0.0018, 'Pressure: With no draw, the pressure is over the rating of pipe "P" (row 1), by up to 39%'),
    ],
)
def test_a_stock_pipe_is_held_to_its_rating(level, demand, words):
    assert words in study("verdict", **stock_main(level, demand))
    assert ("over the rating" in warnings("WATER_NETWORK", *network(**stock_main(level, demand)))) == (words != OK)


def test_the_maximum_pressure_holds_with_no_draw():
    assert 60 - loss(0.01, 1000, 0.15) - loss(0.01, 500, 0.1) - 5 < 50
    assert 'With no draw, over the maximum at junction "B"' in study("verdict", limits=[("max pressure", 50)])
    assert study("verdict", limits=[("max pressure", 55.01)]) == OK


def test_a_valve_holds_its_zone_with_no_draw():
    zoned = {
        "pipes": [PIPE, ("P1", "R", "A", 1000, 0.15, 120, None)],
        "valves": [VALVE, ("V", "A", "B", 0.1, "PRV", 20)],
    }
    assert static(**zoned) == pytest.approx([50, 20], abs=0.001)


def test_a_pump_with_no_tank_reaches_its_shut_off_head():
    pumps = [PUMP, ("U", "R", "A", "0 L/s @ 45 m; 10 L/s @ 30 m; 15 L/s @ 12 m", None)]
    assert static(pipes=ONE_PIPE, pumps=pumps) == pytest.approx([95, 100], abs=0.01)


def test_a_power_has_no_shut_off_head_to_check():
    powered = {"pipes": ONE_PIPE, "pumps": [PUMP, ("U", "R", "A", None, 2000)]}
    assert study("verdict", **powered) == OK and static(**powered) == ["", ""]
    assert 'not known: pump "U" (row 1) runs on' in study("verdict", limits=[("max pressure", 150)], **powered)


def test_a_tank_is_taken_full_and_its_pump_then_stopped():
    pipes = [*ONE_PIPE, ("P3", "A", "T", 10, 0.5, 120, None)]
    pumped = {
        "pipes": pipes,
        "pumps": [PUMP, ("U", "R", "A", "10 L/s @ 30 m", None)],
        "tanks": [TANK, ("T", 80, 1, 6, 9)],
    }
    assert static(**pumped) == pytest.approx([76, 81], abs=0.001)


def test_a_full_tank_shuts_the_sources_head_into_its_inlet():
    pipes = [RATED, ("P1", "R", "A", 900, 0.15, 120, None, 6), ("P2", "A", "T", 500, 0.15, 120, None, 6)]
    low_tank = {"junctions": [JUNCTION, ("A", 10, 0.002)], "pipes": pipes, "tanks": [TANK, ("T", -10, 1, 4, 9)]}
    assert study("ratings", "static_pressure", **low_tank) == pytest.approx([50 * 9801.5, 70 * 9801.5], rel=1e-4)
    assert study("pipes", "note", **low_tank) == ["", "over its rating"]


@pytest.mark.parametrize("seed", range(8))
def test_with_no_draw_a_gravity_network_stands_at_its_source(seed):
    tables = grid(seed)
    assert static(**tables) == pytest.approx([60 - row[1] for row in tables["junctions"][1:]], abs=0.002)


def test_a_fire_is_tried_at_a_hydrant_that_has_no_demand():
    high_hydrant = {"junctions": [JUNCTION, ("A", 5, 0.002), ("B", 42, 0)], "limits": [("fire flow", 0.007)]}
    left = 60 - loss(0.009, 1000, 0.15) - loss(0.007, 500, 0.1) - 42
    assert study("fire", "residual_pressure_head", **high_hydrant)[1] == pytest.approx(left, abs=0.005) and left < 14
    assert 'fire at junction "B" (row 2), too little pressure is left' in study("verdict", **high_hydrant)


def test_a_pumps_suction_is_no_hydrant_and_may_lift_its_water():
    lifting = {
        "junctions": [JUNCTION, ("A", 63, 0), ("B", 63, 0.001)],
        "pipes": [PIPE, ("P1", "R", "A", 20, 0.2, 120, None)],
        "pumps": [PUMP, ("U", "A", "B", "20 L/s @ 40 m", None)],
        "limits": [("fire flow", 0.015)],
    }
    assert study("verdict", **lifting) == OK and study("fire", "id", **lifting) == "B"
    lifting["junctions"] = [JUNCTION, ("A", 71, 0), ("B", 63, 0.001)]
    assert 'under suction at junction "A"' in study("verdict", **lifting)


def test_a_summit_under_suction_fails_though_it_has_no_demand():
    summit = {"junctions": [JUNCTION, ("A", 59, 0), ("B", 5, 0.01)]}
    assert 'under suction at junction "A" (row 1)' in study("verdict", **summit)
    assert 'under suction at junction "A" (row 1)' in warnings("WATER_NETWORK", *network(**summit))


def test_a_pump_that_its_power_cannot_drive_is_said_to_have_stalled():
    shut = {
        "pumps": [PUMP, ("U", "A", "C", None, 2000)],
        "junctions": [JUNCTION, ("A", 10, 0), ("B", 5, 0.01), ("C", 5, 0)],
    }
    assert 'ump "U" (row 1) has stalled' in study("verdict", **shut) and study("pumps", "status", **shut) == "stalled"


@pytest.mark.parametrize(
    ("name", "rows"),
    [
        ("junctions", [("id", "elevation", "demand", "description"), ("A", 0, 0, "school"), ("B", 5, 0.01, "mill")]),
        ("demands", [("junction", "demand", "category"), ("A", 0.001, "school"), ("B", 0.001, "mill")]),
        ("curves", [("id", "flow", "efficiency"), ("E", 0.01, 0.7), ("E", 0.02, 0.8)]),
    ],
)
def test_a_bad_cell_that_no_result_needs_leaves_them_all_and_fails_the_inputs(name, rows):
    broken = {name: [*rows[:-1], (*rows[-1][:-1], CellError("#REF!"))]}
    assert study("verdict", **{name: rows}) == OK
    assert study("results", **broken) == study("results", **{name: rows})
    assert study("verdict", **broken).startswith(f"Not OK. Inputs: {name.title()} row 2: {rows[0][-1]} is #REF!")
    assert evaluate("WATER_NETWORK", network(**broken)).code == "#REF!"
