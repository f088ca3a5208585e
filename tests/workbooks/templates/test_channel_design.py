import math

import pytest

from tests.support.calls import columns, number
from tests.support.channels import Channel
from tests.support.earlier import earlier
from tests.support.workbooks import calculated, column, laid_out, opened
from xlhydro.hosts.embedded import calculate_book

NAME = "channel-design"
CHECKS = ("solution_check", "velocity_check", "critical_check", "freeboard_check")
SECTIONS = [
    Channel("trapezoid", 3, 1.125, 2.5),
    Channel("rectangle", 3),
    Channel("triangle", 0, 1.125, 2.5),
    Channel("circle", 3),
    Channel("box", 3, rise=2.25),
    Channel("parabola", 3, rise=2.25),
]


def series(book, title, index):
    figure = next(it for page in laid_out(NAME).pages for it in page.figures if it.description == title)
    return [column(book, str(area)) for area in figure.lines[index][1:3]]


@pytest.mark.calc
@pytest.mark.parametrize(
    ("edition", "factor", "sections"),
    [("si", 1, SECTIONS), ("us", 0.3048 ** (-1 / 3), SECTIONS[4:5])],
    ids=["si", "us"],
)
def test_every_shape_and_unknown_in_calc(calc, edition, factor, sections):
    with opened(calc, NAME, edition, left_slope=1.125, right_slope=2.5, height=2.25, max_velocity=10) as book:
        for channel in sections:
            flow = factor * channel.conveyance(1.2, 0.015) * math.sqrt(0.0008)
            known = {"flow": flow, "depth": 1.2, "width": channel.width, "slope": 0.0008, "n": 0.015}
            book["shape"] = channel.kind
            for name, value in known.items():
                book["lining" if name == "n" else name] = value
            for unknown, value in known.items():
                cell = "lining" if unknown == "n" else unknown
                book["unknown"], book[cell] = unknown, None
                if (channel.kind, unknown) == ("triangle", "width"):
                    assert "no bed width" in book["verdict"]
                    assert "OK" not in [book[name] for name in CHECKS]
                else:
                    assert book["answer"] == pytest.approx(value, rel=1e-9), (channel.kind, unknown)
                    assert {name: book[f"design_{name}"] for name in known} == pytest.approx(known, rel=1e-9)
                    assert book["solution_check"] == "OK"
                book[cell] = value
            area, perimeter, top = channel.geometry(1.2)
            found = [book[f"design_{name}"] for name in ("area", "perimeter", "top_width", "freeboard")]
            assert found == pytest.approx([area, perimeter, top, (3 if channel.kind == "circle" else 2.25) - 1.2])
            # The drawn outline encloses the area that was calculated.
            x, y = series(book, "Comparison", 0)
            drawn = sum((x[i + 1] - x[i]) * (y[0] - (y[i] + y[i + 1]) / 2) for i in range(len(x) - 1))
            assert drawn * (1.2 / (y[0] - min(y))) ** 2 == pytest.approx(area, rel=2e-3)
            assert 0.7 * perimeter < column(book, "economy_perimeter")[1] < perimeter


@pytest.mark.parametrize(
    ("inputs", "check", "words"),
    [
        ({"slope": 0.002}, "velocity_check", "is above 1.067 m/s"),
        ({"slope": 0.00005, "height": 5}, "velocity_check", "is below 0.6 m/s"),
        ({"max_velocity": None}, "velocity_check", "Maximum velocity is empty"),
        ({"slope": 0.006}, "critical_check", "Froude number is"),
        ({"height": 2}, "freeboard_check", "needs 0.87"),
        ({"slope": 0.02}, "freeboard_check", "for subcritical flow"),
        ({"height": 1}, "freeboard_check", "above the banks"),
        ({"height": None}, "freeboard_check", "Section height is empty"),
        ({"min_freeboard": None}, "freeboard_check", "Required freeboard is empty"),
        ({"min_freeboard": 1.4}, "freeboard_check", "needs 1.4 m"),
        ({"shape": "circle", "width": 3.8}, "freeboard_check", "needs 0.76 m"),
        ({"control_depth": 3}, "banks_check", "0.1 m above the banks"),
        ({"control_depth": 2.2}, "banks_check", "0.7 m of freeboard at the control and needs 0.87"),
        ({"control_depth": 2.2}, "reach_velocity_check", "at the control is below 0.6 m/s"),
    ],
)
def test_a_check_gives_its_reason(inputs, check, words):
    assert words in calculated(NAME, "si", **inputs)[check]


def test_a_workbook_of_format_2_applies_its_limits_along_the_backwater():
    inputs = {"flow": 3, "lining": 0.015, "slope": 1 / 3000, "width": 1.7, "left_slope": 1.5, "height": 1.75}
    book = calculate_book(earlier(2, NAME), inputs | {"control_depth": 1.65})
    assert book["freeboard_check"] == "OK"
    assert "0.1 m of freeboard at the control and needs 0.6957 m" in book["banks_check"]


@pytest.mark.calc
def test_no_check_reads_ok_without_an_answer_in_calc(calc):
    faults = [
        ("flow", None, 10, "Flow is empty"),
        ("lining", "erth", "earth, clean", "not a known surface"),
        ("left_slope", None, 2, "Left side slope is empty"),
        ("right_slope", "steep", None, "Right side slope"),
        ("width", None, 4, "Width or diameter is empty"),
        ("shape", None, "trapezoid", "Shape is empty"),
        ("unknown", None, "depth", "Solve for is empty"),
    ]
    with opened(calc, NAME) as book:
        for name, wrong, right, words in faults:
            book[name] = wrong
            assert words in book["verdict"], name
            assert "OK" not in [book[check] for check in (*CHECKS, "profile_check", "banks_check")], name
            assert book["design_velocity"] == ""
            book[name] = right
        book["shape"], book["width"] = "circle", 2
        assert "use a diameter of" in book["verdict"]


@pytest.mark.calc
def test_the_further_sheets_follow_their_inputs_in_calc(calc):
    channel = (4, 2)
    with opened(calc, NAME, lining=0.022) as book:
        for control, slope, name in [(2.0, None, "M1"), ("critical", None, "M2"), (1.0, 0, "H2"), (0.3, -0.001, "A3")]:
            book["control_depth"], book["reach_slope"] = control, slope
            expected = columns(
                "BACKWATER_PROFILE", 10, 0.022, 0.0004 if slope is None else slope, control, 5000, *channel
            )
            assert book["profile_type"] == name
            assert (book["followed"], book["end_depth"]) == pytest.approx(
                (abs(expected["distance"][-1]), expected["depth"][-1])
            )
        assert "reaches critical depth" in book["profile_check"]
        assert len(column(book, "profile_depth")) == 26

        book["pipe_flow"], book["pipe_diameter"] = 0.4, 0.9
        assert Channel("circle", 0.9).conveyance(book["pipe_depth"], 0.013) * 0.003**0.5 == pytest.approx(0.4)
        assert book["pipe_depth_max_flow"] == pytest.approx(0.9 * 0.93818, rel=1e-5)

    for count in (5, 1999):
        points = [[40 * row / (count - 1), 50 + abs(10 - 20 * row / (count - 1))] for row in range(count)]
        with opened(calc, NAME, survey=points, survey_lining=0.03) as book:
            depth = number("NORMAL_DEPTH", 70, 0.03, 0.001, 0, 2)
            assert (book["survey_stage"], book["stage_area"]) == pytest.approx((50 + depth, 2 * depth**2))
            assert book["stage_check"] == "OK"
            book["survey_flow"] = 5000
            assert "above an end of the survey" in book["stage_check"]


def test_the_first_sheet_is_not_ok_while_the_backwater_fails_and_is_once_that_is_cleared():
    assert calculated("channel-design", control_depth=2.8)["verdict"] == "Not OK. See the Backwater sheet."
    assert calculated("channel-design", control_depth=None)["verdict"].startswith("OK")
