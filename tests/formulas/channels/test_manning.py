import math

import pytest

from tests.support.calls import number, refusal, report, warnings
from tests.support.channels import Channel
from xlhydro.formulas import evaluate

TWO_TO_ONE = Channel("trapezoid", 4, 2, 2)


@pytest.mark.parametrize(
    ("typed", "channel"),
    [
        *[(text, TWO_TO_ONE) for text in (2, "2", " 2:1 ", "2H:1V", "2h : 1v", "1V:2H", "1 in 2", "4H:2V")],
        *[(text, TWO_TO_ONE) for text in ("26.565051177078 deg", "26.565051177078°", "Trapezoidal 2", "2 & 2")],
        *[(text, Channel("trapezoid", 4, 1.5, 1.5)) for text in ("1,5", "1 1/2", "1½:1", "1.5H:1V")],
        *[(text, Channel("trapezoid", 4, 2, 3)) for text in ("2 & 3", "2&3", "2 and 3", "2H:1V & 1V:3H")],
        ("90 deg & 45 deg", Channel("trapezoid", 4, 0, 1)),
        *[(text, Channel("rectangle", 4)) for text in (None, "", 0, "rectangle", "Rect", "vertical", "90 deg")],
        *[(text, Channel("circle", 4)) for text in ("circle", "CIRCULAR", "pipe", "round")],
        *[(text, Channel("box", 4, rise=1.5)) for text in ("box 1.5", "Box 1500 mm", "box1.5", "box: 1,5")],
        *[(text, Channel("parabola", 4, rise=0.5)) for text in ("parabola 0.5", "parabolic 50 cm")],
        *[(text, Channel("triangle", 0, 2, 2)) for text in (2, "triangle 2", "V 2H:1V")],
    ],
)
def test_shape_is_read_as_people_type_it(typed, channel):
    expected = channel.conveyance(1.2, 0.014) * 0.02
    assert number("MANNING_Q", 1.2, 0.014, 0.0004, channel.width, typed) == pytest.approx(expected, rel=1e-11)


@pytest.mark.parametrize(
    ("width", "typed", "code", "words"),
    [
        (4, "1:2", "#VALUE!", "which figure is horizontal"),
        (4, "2 m", "#VALUE!", "not a side slope"),
        (4, "2 & 3 & 4", "#VALUE!", "one side slope or two"),
        (4, "2 &", "#VALUE!", "one side slope or two"),
        (4, "box", "#VALUE!", "needs its rise"),
        (4, "circle 0.6", "#VALUE!", "belongs in width"),
        (4, "cirle", "#N/A", 'did you mean "circle"'),
        (4, -2, "#NUM!", "at least 0"),
        (4, "120 deg", "#NUM!", "at most 90 deg"),
        (4, "box 0", "#NUM!", "more than 0"),
        (4, "triangle 2", "#NUM!", "a triangle has no bed"),
        (0, None, "#NUM!", "leaves no channel"),
        (0, "circle", "#NUM!", "leaves no channel"),
    ],
)
def test_a_shape_that_is_not_one_is_refused(width, typed, code, words):
    assert words in refusal("NORMAL_DEPTH", 1, 0.014, 0.0004, width, typed, code=code)


def test_a_bare_rise_is_in_the_unit_of_the_width():
    assert number("CHANNEL_GEOMETRY", 3, 48, "box 36", "wetted_perimeter", "US; width=in") == pytest.approx(14)


@pytest.mark.parametrize("error", [-1e-12, -3e-16, 0, 3e-16, 1e-12, 3e-8])
def test_full_but_for_rounding_is_full(error):
    depth = 0.9 * (1 + error)
    pipe, box = math.pi / 4 * 0.81 * 0.225 ** (2 / 3), 1.8 * (1.8 / 5.8) ** (2 / 3)
    assert number("MANNING_Q", depth, 0.02, 0.0004, 0.9, "circle") == pytest.approx(pipe, rel=1e-13)
    assert number("MANNING_Q", depth, 0.02, 0.0004, 2, "box 0.9") == pytest.approx(box, rel=1e-13)
    assert number("MANNING_WIDTH", box, depth, 0.02, 0.0004, "box 0.9") == pytest.approx(2)
    assert warnings("MANNING_Q", depth, 0.02, 0.0004, 0.9, "circle") == "OK"


@pytest.mark.parametrize("inches", range(4, 150, 7))
def test_a_depth_and_height_in_different_units_are_full(inches):
    for depth in (inches / 12, f"{inches * 25.4} mm", f"{inches * 2.54} cm"):
        assert number("CHANNEL_GEOMETRY", depth, f"{inches} in", "circle", "top_width", "US") == 0
        assert number("CHANNEL_GEOMETRY", depth, 4, f"box {inches} in", "top_width", "US") == 0


def test_a_depth_above_the_crown_is_refused():
    assert "0.001 m above the top" in refusal("MANNING_Q", 0.601, 0.013, 0.001, 0.6, "circle")


def test_a_nearly_full_pipe_names_its_other_depth():
    pipe = (0.013, 0.001, 1, "circle")
    assert "also runs at a depth of 0.99 m" in warnings(
        "NORMAL_DEPTH", Channel("circle", 1).conveyance(0.99, 0.013) * 0.001**0.5, *pipe
    )
    assert "also runs at a depth of 1 m" in warnings("NORMAL_DEPTH", number("MANNING_Q", 1, *pipe) * (1 + 1e-9), *pipe)
    assert "the one that NORMAL_DEPTH gives" in warnings("MANNING_Q", 0.99, *pipe)
    assert warnings("NORMAL_DEPTH", 0.7, *pipe) == "OK"


def test_the_greatest_flow_is_carried_and_no_more():
    best = report("ECON_CIRCLE", 1, 0.013, 0.001)
    depth = number("NORMAL_DEPTH", best["max_flow"], 0.013, 0.001, 1, "circle")
    assert depth == pytest.approx(best["depth_max_flow"], rel=1e-6)
    why = refusal("NORMAL_DEPTH", best["max_flow"] * (1 + 1e-8), 0.013, 0.001, 1, "circle")
    assert "use a diameter of 1.03 m or more" in why


def test_a_box_warns_of_surcharge_and_refuses_too_much():
    assert "surcharges" in warnings("NORMAL_DEPTH", 2.5, 0.013, 0.001, 2, "box 1")
    assert "more than this box carries" in refusal("NORMAL_DEPTH", 3.1, 0.013, 0.001, 2, "box 1")


def test_a_very_wide_shallow_sheet_has_the_wide_channel_depth():
    assert number("NORMAL_DEPTH", 1e-4, 0.02, 0.01, 1e4) == pytest.approx((1e-8 * 0.2) ** 0.6, rel=1e-9)
    assert "not fully turbulent" in warnings("NORMAL_DEPTH", 1e-3, 0.02, 0.01, 1000)


def test_still_water_is_not_an_error():
    for shape in (0, 2, "circle", "box 1", "parabola 1"):
        assert number("MANNING_Q", 0, 0.014, 0.001, 1, shape) == number("MANNING_V", 0, 0.014, 0.001, 1, shape) == 0
        assert (
            number("NORMAL_DEPTH", 0, 0.014, 0.001, 1, shape) == number("MANNING_SLOPE", 0, 0.5, 0.014, 1, shape) == 0
        )
        assert report("CHANNEL_FLOW", 0, 0.014, 0.001, 1, shape)["critical_depth"] == 0


def test_no_width_is_narrow_enough():
    assert "a V with these banks" in refusal("MANNING_WIDTH", 1, 2, 0.014, 0.0004, 2)
    assert "a full pipe of that diameter" in refusal("MANNING_WIDTH", 0.1, 1, 0.013, 0.001, "circle")
    assert "no bed width" in refusal("MANNING_WIDTH", 100, 2, 0.014, 0.0004, "triangle 2")


def test_an_impossible_n_is_warned_of():
    assert "outside the 0.008 to 0.25" in warnings("MANNING_N", 100, 1.2, 0.0004, 4, 2)


def test_the_flow_report_of_a_rectangle_in_us_units():
    flow = 1 / 0.3048 ** (1 / 3) / 0.014 * 8 * 0.02
    found, velocity, g = report("CHANNEL_FLOW", flow, 0.014, 0.0004, 4, "US"), flow / 8, 32.17405
    expected = {
        "depth": 2,
        "area": 8,
        "wetted_perimeter": 8,
        "hydraulic_depth": 2,
        "specific_energy": 2 + velocity**2 / 2 / g,
        "froude": velocity / math.sqrt(2 * g),
        "critical_depth": (flow**2 / 16 / g) ** (1 / 3),
        "reynolds": velocity / 1.0800e-5,
        "bed_shear": 62.316 * 0.0004 / 144,
    }
    assert {name: found[name] for name in expected} == pytest.approx(expected, rel=1e-3)
    assert found["regime"] == "subcritical"
    slopes = [[found["critical_slope"]], [0.05]]
    assert evaluate("CHANNEL_FLOW", (flow, 0.014, slopes, 4, 0, "regime", "US")) == [["critical"], ["supercritical"]]


def test_a_full_pipe_has_no_hydraulic_depth():
    assert report("CHANNEL_GEOMETRY", 1, 1, "circle")["hydraulic_depth"] == ""
    assert "no water surface" in refusal("CHANNEL_GEOMETRY", 1, 1, "circle", "hydraulic_depth")


@pytest.mark.parametrize(
    ("section", "said"),
    [
        ((15, "circle"), "width 15 m is unusually large for a pipe"),
        ((2, "box 75"), "the rise 75 m is unusually large"),
        ((2, 45), 'write "45 deg"'),
    ],
)
def test_a_slip_in_the_section_is_warned_of(section, said):
    assert said in warnings("NORMAL_DEPTH", 0.1, 0.013, 0.001, *section)


@pytest.mark.parametrize(
    "section",
    [("18 in", "circle", "US; diameter=in"), (600, "circle", "diameter=mm; width=mm"), (2, "45 deg"), (0, "0 & 50")],
)
def test_a_section_that_is_meant_is_not_warned_of(section):
    assert warnings("NORMAL_DEPTH", 0.1, 0.013, 0.001, *section) == "OK"
