"""The pipeline-profile template in real Calc, against hand calculation."""

import csv
import math
from pathlib import Path

import fluids
import numpy as np
import pytest

from tests.support.workbooks import column, differences, laid_out, opened, placed_inputs, said
from xlhydro.cli import main

pytestmark = pytest.mark.calc

NAME = "pipeline-profile"
SURVEY = Path(__file__).parents[4] / "shared" / "data" / "pipeline" / "pipeline_profile.csv"
G = 9.80665
PIPES = [("Big", 300, "pvc", 0.1, 130, 10, 12), ("Small", 200, "pvc", 0.05, 140, 6, 8)]
LINE = [
    ("Tank", 0, 96, None, None, None, "entrance"),
    (None, 1000, 50, 2),
    (),
    ("Tee", 1500, 70, None, None, "Small", None, 20),
    ("End", 2500, 99, None, 60, None, "exit", None),
]


def enter(book, **inputs):
    for area, rows in placed_inputs(NAME, "si", inputs).items():
        book[str(area)] = rows


def darcy(flow, bore, length, roughness, k):
    velocity = flow / (math.pi * bore**2 / 4)
    factor = fluids.friction.Colebrook(velocity * bore / 1.0034e-6, roughness / bore)
    return (factor * length / bore + k) * velocity**2 / (2 * G)


@pytest.fixture(scope="module")
def book(calc):
    """The small line with some inputs changed. It is opened once, and only what differs is typed in."""
    usual = {"supply": "Gravity", "find": "Head for the flow", "design_flow": 60, "source_level": 100}
    usual |= {"delivery_level": 65, "stop_time": 60, "given_head": None, "pipes": PIPES, "survey": LINE}
    typed = {}
    with opened(calc, NAME, temperature=20, cover=1, transient="Off") as sheet:

        def with_inputs(**inputs):
            changes = dict(item for item in (usual | inputs).items() if item not in typed.items())
            enter(sheet, **changes)
            typed.update(changes)
            return sheet

        yield with_inputs


LOSS = darcy(0.06, 0.3, 1500, 1e-4, 0.5) + darcy(0.04, 0.2, 1000, 5e-5, 1)


def test_a_gravity_main(book):
    sheet = book()
    assert said(sheet, NAME) == {}
    assert sheet["spare_head"] == pytest.approx(35 - LOSS, rel=1e-5)
    assert column(sheet, "lines_top") == [95, 95, 48, 69, 69, 60, 60]
    assert column(sheet, "lines_pipe") == ["Big"] * 4 + ["Small"] * 3
    assert column(sheet, "lines_note") == ["", "", "washout", "air valve"]
    assert column(sheet, "schedule_length") == [1500, 1000]
    static = 52 * 998.2 * G / 1e5
    assert sheet["highest_static"] == pytest.approx(static, rel=1e-4)
    michaud = 2 * 998.2 * 1000 * (0.04 / (math.pi * 0.01)) / 60 / 1e5
    assert column(sheet, "lines_peak")[2] == pytest.approx(static + michaud, rel=1e-4)


def test_flow_from_the_levels(book):
    assert book(find="Flow from levels", delivery_level=100 - LOSS, design_flow=None)["flow"] == pytest.approx(
        60, rel=1e-5
    )


def test_a_pump_is_sized_and_gives_its_flow_back(book):
    sheet = book(supply="Pump", delivery_level=105)
    assert sheet["duty_head"] == pytest.approx(5 + LOSS, rel=1e-5)
    assert sheet["shaft_power"] == pytest.approx(998.2 * G * 0.06 * (5 + LOSS) / 750, rel=1e-4)
    assert book(supply="Pump", delivery_level=105, given_head=30)["spare_head"] == pytest.approx(25 - LOSS, rel=1e-5)
    sheet = book(supply="Pump", delivery_level=105, find="Flow from levels", given_head=5 + LOSS)
    assert sheet["flow"] == pytest.approx(60, rel=1e-5)


@pytest.mark.parametrize(
    ("inputs", "check", "words"),
    [
        ({"delivery_level": 95}, "head_check", "Short of head"),
        ({"source_level": 94}, "pressure_check", "at chainage 0 m, where the pipe is above the HGL"),
        ({"source_level": 125}, "rating_check", "static pressure is 0.3629 bar over the rating at chainage 2500"),
        ({"stop_time": 0}, "surge_check", "more than is allowed"),
        ({"stop_time": 0}, "trough_check", "vapour pressure"),
        ({"design_flow": 30}, "velocity_check", "Too slow"),
        ({"pipes": [PIPES[0], PIPES[1][:6]]}, "surge_check", "Pipes row 8: give its wall thickness"),
    ],
)
def test_each_check_can_fail(book, inputs, check, words):
    assert words in book(**inputs)[check]


@pytest.mark.parametrize(
    ("inputs", "words"),
    [
        ({"source_level": None}, "Source water level is empty"),
        ({"pipes": [PIPES[0], ("Small", 200, None, None, None, 6)]}, "Pipes row 8: give its material"),
        ({"survey": [*LINE[:4], ("End", 2500, "high")]}, 'ground "high"'),
        ({"survey": [*LINE[:3], (None, 900, 50)]}, "row {row}: station steps back"),
    ],
)
def test_a_bad_entry_is_named_and_leaves_no_result(book, inputs, words):
    sheet = book(**inputs)
    assert words.format(row=laid_out(NAME).tables["survey"].body.row + 4) in sheet["verdict"]
    assert (sheet["flow"], column(sheet, "lines_hgl")) == ("", [])
    assert {"head_check", "pressure_check", "rating_check", "surge_check", "trough_check"} <= set(said(sheet, NAME))


@pytest.mark.parametrize(
    ("inputs", "words"),
    [
        ({"pipes": PIPES[:1]}, 'row {row}: pipe "Small" is not listed'),
        ({"survey": [*LINE[:3], (None, 1500, 50, None, None, None, "elbo 90")]}, 'row {row}: fittings "elbo 90"'),
    ],
)
def test_a_bad_pipe_or_fitting_is_named_and_leaves_the_grade_line_above_it(book, inputs, words):
    sound, sheet = column(book(), "lines_hgl"), book(**inputs)
    assert words.format(row=laid_out(NAME).tables["survey"].body.row + 4) in sheet["verdict"]
    shown = column(sheet, "lines_hgl")
    assert 3 <= len(shown) < len(sound) and shown == pytest.approx(sound[: len(shown)])
    assert {"head_check", "pressure_check", "rating_check", "surge_check", "trough_check"} <= set(said(sheet, NAME))


def test_the_us_edition_gives_the_same_answers(calc, book):
    foot, gpm, psi = 0.3048, 0.0630901964, 0.0689475729
    pipes = [
        (name, bore / 25.4, kind, e / 25.4, c, rating / psi, wall / 25.4)
        for name, bore, kind, e, c, rating, wall in PIPES
    ]
    scales = [None, foot, foot, foot, foot, None, None, gpm]
    line = [[cell / by if by and cell else cell for cell, by in zip(row, scales, strict=False)] for row in LINE]
    inputs = {"design_flow": 60 / gpm, "source_level": 100 / foot, "delivery_level": 65 / foot, "cover": 1 / foot}
    inputs["transient"] = "Off"
    inputs |= {"temperature": 68, "stop_time": 60, "least_head": 3 / foot, "most_velocity": 2.5 / foot}
    si = book()
    with opened(calc, NAME, "us", pipes=pipes, survey=line, **inputs) as us:
        results = {"spare_head": foot, "highest_peak": psi, "least_bore": 25.4}
        for name, by in {"lines_trough": psi, "schedule_wave": foot}.items():
            assert [it * by for it in column(us, name)] == pytest.approx(column(si, name))
        assert not differences(
            {name: si[name] for name in results}, {name: us[name] * by for name, by in results.items()}
        )


@pytest.mark.skipif(not SURVEY.exists(), reason="the pipeline survey is not beside this checkout")
def test_a_real_pumped_main(calc, tmp_path):
    path = tmp_path / "main.xlsx"
    main(["new", NAME, str(path), "--data", str(SURVEY)])
    stations = np.array([float(row["Distance_m"]) for row in csv.DictReader(SURVEY.open(encoding="utf-8-sig"))])
    back = laid_out(NAME).tables["survey"].body.row + 110
    with opened(calc, path) as book:
        assert book["verdict"].startswith("No results") and book["survey_rows"] == len(stations)
        enter(book, design_flow=347.222222, source_level=-10, delivery_level=25)
        assert f"Survey row {back}: station steps back from 17388 m to 17387 m" in book["verdict"]
        book[f"Survey!B{back}"] = stations[109] = 17397
        enter(book, supply="Pump", law="Hazen-Williams")
        enter(book, pipes=[("DN700", 700, "ductile iron, cement lined", None, 130, 16, 10.8)])
        gradient = 10.667 * (0.347222222 / 130) ** 1.852 / 0.7**4.871
        velocity_head = (0.347222222 / (math.pi * 0.35**2)) ** 2 / (2 * G)
        # The pump lifts the water over the crest, where the pipe's top is at 45.3 m, with no pressure to spare.
        assert column(book, "lines_hgl") == pytest.approx(45.3 + gradient * (16150 - stations), abs=1e-6)
        assert book["duty_head"] == pytest.approx(45.3 + gradient * 16150 + velocity_head + 10)
        assert (book["pressure_check"], book["head_check"]) == ("OK", "OK")
        assert any("full only if throttled" in note for note in column(book, "lines_note"))
        enter(book, given_head=35 + gradient * 17447 + 0.01)
        assert "at chainage 16150 m, where the pipe is above the HGL" in book["pressure_check"]
        assert "cannot occur" in book["head_check"]
        assert "11554 m" in book["gap_check"]
