"""WATER_NETWORK and FIRE_FLOW, from typed tables."""

import importlib.util
import math
import tempfile

import numpy as np
import pytest

from tests.support.calls import columns, refusal, warnings
from xlhydro.cells.values import CellError
from xlhydro.formulas import evaluate
from xlhydro.formulas.networks.water.tables import TABLES
from xlhydro.formulas.networks.water.water_network import TUTORIAL, TUTORIAL_OPTIONS
from xlhydro.hydraulics.networks.epanet import engine

GPM = "US; flow=gpm; demand=gpm"
HEADS = {"0 h": [893.19, 879.67, 874.36, 872.62, 872.65, 855], "1 h": [893.74, 880.31, 875.05, 873.33, 873.36, 855.99]}
FLOWS = [1049.81, 559.25, 165.56, 90.56, -9.44, 474.81, 1049.81]
PIPE = ("id", "from", "to", "length", "diameter", "c", "status")
VALVE = ("id", "from", "to", "diameter", "type", "setting")
TANK = ("id", "elevation", "initial_level", "max_level", "diameter")
MAIN = {
    "junctions": [("id", "elevation", "demand"), ("A", 10, 0), ("B", 5, 0.01)],
    "reservoirs": [("id", "head"), ("R", 60)],
    "pipes": [PIPE, ("P1", "R", "A", 1000, 0.15, 120, None), ("P2", "A", "B", 500, 0.1, 120, None)],
}
ONLY_P1 = MAIN["pipes"][:2]
FROM_A_TANK = {"reservoirs": None, "tanks": [TANK, ("R", 50, 2, 4, 10)], "options": [("duration", "6 h")]}


def network(*rest, options=None, **changes):
    return (*((MAIN | changes).get(table.name) for table in TABLES), options, *rest)


def tutorial(*rest):
    return columns("WATER_NETWORK", *TUTORIAL, TUTORIAL_OPTIONS, *rest, None, GPM)


def loss(flow, length, diameter):
    return 10.667 * length * (flow / 120) ** 1.852 / diameter**4.871


@pytest.mark.parametrize("time", HEADS)
def test_the_tutorials_heads_agree_to_the_last_digit(time):
    heads = tutorial("junctions", time)["head"] + tutorial("tanks", time)["head"]
    assert np.round(heads, 2).tolist() == HEADS[time]


def test_the_tutorials_flows_agree_to_the_last_digit():
    assert np.round(tutorial("pipes", None)["flow"] + tutorial("pumps", None)["flow"], 2).tolist() == FLOWS


def test_a_series_its_extremes_and_each_time_agree():
    series = tutorial("tank 7", None)
    assert len(series["time"]) == 25 and series["level"][9] == tutorial("tanks", "9:00")["level"][0]
    assert tutorial("tanks", "extremes")["max_level"] == [pytest.approx(max(series["level"]))]
    assert tutorial("tanks", "30 min")["level"] == [pytest.approx(np.mean(series["level"][:2]))]
    whole = tutorial("system", None)
    assert np.subtract(whole["outflow"], whole["inflow"]) == pytest.approx(whole["demand"], abs=0.01)


def test_it_agrees_with_pipe_network_where_both_apply():
    nodes = [("id", "head", "demand"), ("A", None, 0), ("B", None, 0.01), ("R", 60, None)]
    theirs = np.ravel(evaluate("PIPE_NETWORK", [MAIN["pipes"], nodes, None, "head"]))
    assert columns("WATER_NETWORK", *network())["head"] == pytest.approx(theirs[:2], abs=0.005)


@pytest.mark.parametrize(
    ("kind", "setting", "head"),
    [
        ("pressure reducing", "20 m", 25),
        ("PRV", "28.432 psi", 25),
        ("PBV", 7, 53 - loss(0.01, 1000, 0.15)),
        ("TCV", 30, 60 - loss(0.01, 1000, 0.15) - 30 * (0.01 / (math.pi * 0.05**2)) ** 2 / (2 * 9.8146)),
    ],
)
def test_a_valve_does_what_it_is_set_to(kind, setting, head):
    given = network(pipes=ONLY_P1, valves=[VALVE, ("V", "A", "B", 0.1, kind, setting)])
    assert columns("WATER_NETWORK", *given)["head"][1] == pytest.approx(head, abs=0.005)


def test_a_pump_gives_its_power_in_si():
    pumps = [("id", "from", "to", "power"), ("U", "A", "B", "3 kW")]
    lift = columns("WATER_NETWORK", *network("pumps", pipes=ONLY_P1, pumps=pumps))["pump_head"]
    assert lift == [pytest.approx(3000 / (9802 * 0.01), rel=1e-3)]


def test_an_emitter_and_pressure_driven_demand_follow_the_pressure():
    junctions = [("id", "elevation", "demand", "emitter"), ("A", 10, 0, 0.001), ("B", 5, 0.01, None)]
    options = [("demand model", "PDA"), ("full demand pressure", "80 m"), ("emitter pressure", "4 m")]
    found = columns("WATER_NETWORK", *network(junctions=junctions, options=options))
    expected = np.sqrt(np.divide(found["pressure_head"], (4, 80))) * (0.001, 0.01)
    assert found["demand"] == pytest.approx(expected, rel=1e-3)
    assert found["shortfall"][1] == pytest.approx(0.01 - expected[1], rel=1e-2)


def test_a_stock_pipe_and_a_material_give_the_bore_and_the_wall():
    pipes = [
        ("id", "from", "to", "length", "diameter", "material"),
        ("P1", "R", "A", "1 km", "DN150 DI K9", None),
        ("P2", "A", "B", 500, "100 mm", "pvc"),
    ]
    found = columns("WATER_NETWORK", *network("pipes", pipes=pipes))
    assert found["velocity"][0] == pytest.approx(0.04 / math.pi / evaluate("PIPE_ID", ["DN150 DI K9"]) ** 2)
    assert found["head_loss"][1] == pytest.approx(evaluate("HAZEN_HL", [0.01, 0.1, 500, "pvc"]), rel=3e-3)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"pipes": [*ONLY_P1, ("P2", "A", "B", 9, 0.1, 120, "closed")]}, 'demand at junction "B" (row 2) is cut off'),
        ({"pipes": ONLY_P1}, 'no link joins junction "B" (row 2)'),
        ({"pipes": [*ONLY_P1, ("P2", "A", "BB", 9, 0.1, 120, None)]}, 'pipes row 2: to "BB" is not in junctions'),
        ({"pipes": [*ONLY_P1, ("P1", "A", "B", 9, 0.1, 120, None)]}, 'id "P1" is already that of pipes row 1'),
        ({"pipes": [*ONLY_P1, ("P2", "A", "B", 900, 0.006, 120, None)]}, 'junction "B" (row 2) is thousands of metres'),
        ({"valves": [VALVE, ("V", "R", "B", 0.1, "PRV", 9)]}, "valves row 1: a PRV cannot join a reservoir"),
        ({"tanks": [TANK, ("T", 50, 5, 4, 10)]}, "tanks row 1: its initial level must be"),
        ({"controls": [("control",), ("PIPE P9 CLOSED AT TIME 3",)]}, 'controls row 1: "P9" is not in pipes'),
        ({"controls": [("control",), ("RULE 1 IF SYSTEM TIME > 3",)]}, "has no THEN"),
        ({"options": [("trials", 1), ("extra trials", 0)]}, "does not balance; the flow swings most in pipe"),
    ],
)
def test_what_cannot_be_solved_is_refused_by_id_and_row(changes, words):
    assert words in evaluate("WATER_NETWORK", network(**changes)).why


def pumped(curve, *more):
    return {"pipes": [*ONLY_P1, *more], "pumps": [("id", "from", "to", "curve"), ("U", "A", "B", curve)]}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({}, "OK"),
        ({"reservoirs": [("id", "head"), ("R", 12)]}, 'the pressure is negative at junction "B" (row 2)'),
        (pumped("4 L/s @ 5 m"), 'pump "U" (row 1) runs beyond the end of its curve'),
        (
            pumped("4 L/s @ 5 m", ("P2", "S", "B", 9, 0.1, 120, None))
            | {"reservoirs": [("id", "head"), ("R", 60), ("S", 90)]},
            'pump "U" (row 1) cannot lift the water',
        ),
        ({"valves": [VALVE, ("V", "A", "B", 0.1, "FCV", 0.5)]}, 'valve "V" (row 1) is wide open'),
        ({"options": [("trials", 1)], "reservoirs": [("id", "head"), ("R", 12)]}, "only with the links' statuses held"),
    ],
)
def test_the_engines_warnings_are_sentences(changes, words):
    assert words in warnings("WATER_NETWORK", *network(**changes))


def test_nothing_is_given_from_the_time_that_a_tank_runs_dry():
    *heads, last = columns("WATER_NETWORK", *network("B", **FROM_A_TANK))["head"]
    assert len(heads) == 5 and isinstance(last, CellError)
    # 157 m3 at 10 L/s.
    assert "at 4:22 h" in last.why and 'tank "R" (row 1) has run empty' in last.why
    for time in ("5 h", "extremes"):
        assert refusal("WATER_NETWORK", *network("junctions", time, **FROM_A_TANK)) == last.why


def test_ids_stay_text_whatever_is_in_them():
    a, b = '=1+1; "x"\n[END]', "Žižkov 007 " * 9 + "!"
    junctions = [("id", "elevation", "demand"), (a, 10, 0), (b, 5, 0.01)]
    pipes = [PIPE, ("[P]", "R", a, 1000, 0.15, 120, None), (";", a, b, 500, 0.1, 120, None)]
    found = columns("WATER_NETWORK", *network(junctions=junctions, pipes=pipes))
    assert found["id"][1] == b and found["head"] == columns("WATER_NETWORK", *network())["head"]


@pytest.fixture
def asked(monkeypatch):
    """The requests that reach a new engine."""
    engine.stop()
    requests, ask = [], engine._ask
    engine._solved.forget()
    monkeypatch.setattr(engine, "_ask", lambda request: requests.append(request) or ask(request))
    yield requests
    engine.stop()


def test_several_outputs_are_one_solution_and_leave_no_file(asked, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    for shown in (("junctions", "3 h"), ("pipes", "extremes"), ("tank 7", None), ("system", None)):
        tutorial(*shown)
    assert len(asked) == 1 and not list(tmp_path.iterdir())


def test_an_engine_that_dies_is_started_again(asked):
    tutorial("tanks", None)
    engine._running[0].kill()
    engine._running[0].wait()
    assert columns("WATER_NETWORK", *network())["head"][0] == pytest.approx(60 - loss(0.01, 1000, 0.15), abs=0.005)


def test_with_no_engine_both_say_why(asked, monkeypatch):
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)
    for name, rest in (("WATER_NETWORK", ()), ("FIRE_FLOW", (0.01,))):
        assert "epanet-plus, which is not installed" in evaluate(name, network(*rest)).why


def test_fire_flows_on_a_branch_are_the_closed_form():
    found = columns("FIRE_FLOW", *network(0.005, "14 m", options=[("demand multiplier", 1.5)]))
    at_a, at_b = found["available_flow"]
    assert 60 - loss(at_a + 0.015, 1000, 0.15) - loss(0.015, 500, 0.1) == pytest.approx(19, abs=0.01)
    assert 60 - loss(at_b + 0.015, 1000, 0.15) - loss(at_b + 0.015, 500, 0.1) == pytest.approx(19, abs=0.01)
    assert found["residual_pressure_head"][0] == pytest.approx(50 - loss(0.02, 1000, 0.15), abs=0.005)
    assert found["lowest_at"][0] == "B"
    assert 'a fire at junction "B" (row 2), too little pressure' in warnings("FIRE_FLOW", *network(0.015, "14 m"))


def test_a_fire_is_as_a_demand_that_is_typed_in():
    found = columns("FIRE_FLOW", *TUTORIAL, TUTORIAL_OPTIONS, 1000, None, 0, None, GPM)
    for row, junction in list(enumerate(found["id"]))[1:]:
        for flow, left in ((1000, found["residual_pressure"][row]), (found["available_flow"][row], 20)):
            # The default pattern halves it at the start.
            fire = [("junction", "demand"), (junction, 2 * flow)]
            typed = columns("WATER_NETWORK", *TUTORIAL[:-1], fire, TUTORIAL_OPTIONS, None, None, None, GPM)
            assert typed["pressure"][row] == pytest.approx(left, abs=0.02)


def test_a_fire_is_tried_at_the_greatest_demand():
    assert set(columns("FIRE_FLOW", *TUTORIAL, TUTORIAL_OPTIONS, 500, None, None, None, GPM)["time"]) == {6 * 3600}


@pytest.mark.parametrize("required", [1e-300, 1e-6, 1.0])
def test_the_flow_available_does_not_depend_on_that_required(required):
    available = columns("FIRE_FLOW", *network(required, "14 m"))["available_flow"][0]
    assert loss(available + 0.01, 1000, 0.15) + loss(0.01, 500, 0.1) == pytest.approx(41, abs=0.01)
