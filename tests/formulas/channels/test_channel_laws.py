import math

import pytest

from tests.support.calls import number, refusal, report, warnings
from tests.support.channels import SECTIONS, G
from xlhydro.formulas import evaluate


@pytest.mark.parametrize("channel", SECTIONS, ids=lambda channel: channel.kind)
def test_each_law_is_its_textbook_form(channel):
    area, perimeter, _ = channel.geometry(0.7)
    radius, slope = area / perimeter, 0.002
    root, feet = math.sqrt(32 * G * radius * slope), radius / 0.3048
    colebrook = -root * math.log10(0.002 / (14.8 * radius) + 1.255e-6 / (radius * root))
    kutter = (41.65 + 0.00281 / slope + 1.811 / 0.02) / (1 + (41.65 + 0.00281 / slope) * 0.02 / feet**0.5)

    def velocity(name, coefficient, *more):
        return number(name, 0.7, coefficient, slope, *channel.cells, *more) / area

    assert velocity("CHANNEL_DARCY_Q", "2 mm", 1e-6) == pytest.approx(colebrook, rel=1e-10)
    assert velocity("CHANNEL_DARCY_Q", 0, None, 0.02) == pytest.approx(root / 2 / 0.02**0.5, rel=1e-10)
    assert velocity("KUTTER_Q", 0.02) == pytest.approx(0.3048 * kutter * math.sqrt(feet * slope), rel=3e-4)
    assert velocity("CHANNEL_HAZEN_Q", 120) == pytest.approx(0.849 * 120 * radius**0.63 * slope**0.54, rel=1e-3)


@pytest.mark.parametrize("name", ["CHEZY_Q", "KUTTER_Q", "CHANNEL_DARCY_Q", "CHANNEL_HAZEN_Q"])
def test_no_depth_is_no_flow(name):
    assert [number(name, 0, 0.01, 0.001, *channel.cells) for channel in SECTIONS] == [0] * len(SECTIONS)


def test_a_full_pipe_agrees_with_the_pressure_pipe_formula():
    flow = number("CHANNEL_DARCY_Q", 0.5, "cast iron", 0.004, 0.5, "circle")
    assert number("DARCY_HL", flow, 0.5, 1000, "cast iron") == pytest.approx(4, rel=1e-10)
    flow = number("CHANNEL_HAZEN_Q", 0.5, 120, 0.004, 0.5, "circle")
    assert number("HAZEN_HL", flow, 0.5, 1000, 120) == pytest.approx(4, rel=1e-10)


def test_a_roughness_in_the_wrong_unit_is_refused():
    assert 'like "1.5 mm"' in refusal("CHANNEL_DARCY_Q", 0.15, 1.5, 0.005, 0.3, "circle")


def test_chezy_has_two_depths_near_the_crown_and_peaks_at_95_percent():
    assert "also runs at a depth of 0.99 m" in warnings(
        "CHEZY_DEPTH", number("CHEZY_Q", 0.99, 60, 0.001, 1, "circle"), 60, 0.001, 1, "circle"
    )
    assert number(
        "CHEZY_DEPTH", number("CHEZY_Q", 0.945, 60, 0.001, 1, "circle"), 60, 0.001, 1, "circle"
    ) == pytest.approx(0.945)


def test_kutter_is_warned_of_where_it_leaves_manning():
    assert "of Manning's flow" in warnings("KUTTER_Q", 0.1, 0.03, 0.0001, 2)


def test_coefficients_convert_from_any_one():
    radius, names = 0.6, ("n", "chezy_c", "friction_factor", "roughness")
    known = report("ROUGHNESS_CONVERT", radius, 0.015)
    assert number("MANNING_Q", 1.2, 0.015, 0.001, 2.4) == pytest.approx(
        number("CHEZY_Q", 1.2, known["chezy_c"], 0.001, 2.4)
    )
    assert known["friction_factor"] ** -0.5 == pytest.approx(-2 * math.log10(known["roughness"] / (14.8 * radius)))
    for given in names:
        assert report(
            "ROUGHNESS_CONVERT", radius, *(known[name] if name == given else None for name in names)
        ) == pytest.approx(known)
    assert evaluate("ROUGHNESS_CONVERT", (1, 0.015, "US"))[1][1:] == [
        pytest.approx(1.4859 / 0.015, rel=2e-5),
        "ft^0.5/s",
    ]
    assert "just one of" in refusal("ROUGHNESS_CONVERT", radius, 0.015, 60, code="#VALUE!")
    assert "just one of" in refusal("ROUGHNESS_CONVERT", radius, code="#VALUE!")
