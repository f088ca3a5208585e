import math
from random import Random

import pytest
from scipy.integrate import quad
from scipy.optimize import brentq

from tests.support.calls import columns, number, refusal, warnings
from tests.support.channels import KINDS, Channel, random_channel
from xlhydro.cells.values import CellError
from xlhydro.formulas import evaluate

FLOW, N = 6.0, 0.015
SECTIONS = [
    Channel("rectangle", 3),
    Channel("trapezoid", 2, 1, 3),
    Channel("triangle", 0, 2, 2),
    Channel("circle", 4),
    Channel("box", 3, rise=4),
    Channel("parabola", 4, rise=1),
]
CANAL = (10, 0.015, 0.0009)
# Normal depth over critical depth (or the slope), control depth over critical depth, and where the profile goes.
PROFILES = {
    "M1": (1.5, 2.2, "upstream"),
    "M2": (1.5, 1.0, "upstream"),
    "M3": (1.5, 0.3, "stops"),
    "S1": (0.6, 2.0, "stops"),
    "S2": (0.6, 1.0, "downstream"),
    "S3": (0.6, 0.3, "downstream"),
    "C1": (1.0, 1.8, "stops"),
    "C3": (1.0, 0.4, "stops"),
    "H2": (0.0, 1.0, "upstream"),
    "H3": (0.0, 0.3, "stops"),
    "A2": (-0.001, 1.2, "upstream"),
    "A3": (-0.001, 0.3, "stops"),
}


def by_quadrature(channel, flow, n, slope, start, end):
    def run_per_depth(y):
        return (1 - channel.froude(flow, y) ** 2) / (slope - (flow / channel.conveyance(y, n)) ** 2)

    return quad(run_per_depth, start, end, epsrel=1e-8, limit=200)[0]


@pytest.mark.parametrize("channel", SECTIONS, ids=lambda channel: channel.kind)
@pytest.mark.parametrize("name", PROFILES)
def test_each_type_of_profile_agrees_with_quadrature(name, channel):
    bed, control, course = PROFILES[name]
    critical = brentq(lambda y: channel.froude(FLOW, y) - 1, 0.01, 3, xtol=1e-15)
    slope = (FLOW / channel.conveyance(bed * critical, N)) ** 2 if bed > 0 else bed
    length = {"upstream": 400, "downstream": 60, "stops": 5000}[course]
    args = (FLOW, N, slope, "critical" if control == 1 else control * critical, length, *channel.cells, 10)
    table = columns("BACKWATER_PROFILE", *args)
    assert table["note"][0] == name
    assert (table["distance"][-1] > 0) == (name[1] == "3" or name == "S2")
    for distance, depth in zip(table["distance"][1:], table["depth"][1:], strict=True):
        assert by_quadrature(channel, FLOW, N, slope, control * critical, depth) == pytest.approx(distance, rel=1e-6)
        assert number("BACKWATER_DISTANCE", *args[:4], depth, *channel.cells) == pytest.approx(distance, rel=1e-9)
    if course == "stops":
        assert table["depth"][-1] == pytest.approx(critical)
        assert table["note"][-1] == "stops: reaches critical depth"
        assert "reaches critical depth" in warnings("BACKWATER_PROFILE", *args)
    else:
        assert [abs(distance) for distance in table["distance"]] == pytest.approx([length * i / 10 for i in range(11)])
        assert warnings("BACKWATER_PROFILE", *args) == "OK"
    assert table["energy_level"] == sorted(table["energy_level"], reverse=table["distance"][-1] > 0)


@pytest.mark.parametrize("kind", KINDS)
def test_random_profiles_are_monotonic_and_lead_back_to_their_distances(kind):
    random = Random(kind)
    for _ in range(25):
        flow, n = 10 ** random.uniform(-6, 5), random.uniform(0.01, 0.06)
        slope = random.choice((1, 1, 1, 0, -1)) * 10 ** random.uniform(-5, -1)
        channel = random_channel(random, kind, 2 * flow**0.4)
        control = min(flow**0.4 * 10 ** random.uniform(-2, 1), channel.height)
        length = min(control * 10 ** random.uniform(-1, 5), 1e7)
        if not channel.is_real or control > 500 or flow > 200 * channel.geometry(control)[0]:
            continue
        table = columns("BACKWATER_PROFILE", flow, n, slope, control, length, *channel.cells, 4)
        assert table["depth"] in (sorted(table["depth"]), sorted(table["depth"], reverse=True))
        normal = evaluate("NORMAL_DEPTH", (flow, n, slope, *channel.cells))
        for distance, depth in zip(table["distance"], table["depth"], strict=True):
            if isinstance(normal, CellError) or abs(depth / normal - 1) > 1e-4:
                back = number("BACKWATER_DISTANCE", flow, n, slope, control, depth, *channel.cells)
                assert back == pytest.approx(distance, rel=1e-7, abs=1e-12)


def test_a_long_profile_settles_at_normal_depth():
    depths = columns("BACKWATER_PROFILE", *CANAL, 3, 1e6, 3, 2)["depth"]
    assert depths[1:] == pytest.approx([number("NORMAL_DEPTH", *CANAL, 3, 2)] * 20, rel=1e-9)


def test_a_control_at_normal_depth_gives_uniform_flow():
    normal = number("NORMAL_DEPTH", *CANAL, 3, 2)
    table = columns("BACKWATER_PROFILE", *CANAL, normal, 100, 3, 2, 2)
    assert (table["depth"], table["note"][0]) == ([normal] * 3, "uniform")


def test_a_profile_that_stops_keeps_the_spacing_asked_for():
    table = columns("BACKWATER_PROFILE", *CANAL, 0.3, 400, 3, 2)
    assert table["distance"][:-1] == [20.0 * step for step in range(len(table["distance"]) - 1)]
    assert table["distance"][-1] == pytest.approx(number("BACKWATER_DISTANCE", *CANAL, 0.3, "critical", 3, 2))


@pytest.mark.parametrize(("slope", "over_greatest"), [(0, 1), (0.001, 1.2), (0.001, 1.0001)])
def test_a_pipe_that_is_too_small_fills_upstream(slope, over_greatest):
    flow, pipe = over_greatest * number("ECON_CIRCLE", 1, 0.013, 0.001, "max_flow"), Channel("circle", 1)
    table = columns("BACKWATER_PROFILE", flow, 0.013, slope, 0.7, 1e6, *pipe.cells, 1)
    assert (table["depth"][-1], table["note"][-1]) == (1, "stops: reaches the top of the section")
    assert table["distance"][-1] == pytest.approx(by_quadrature(pipe, flow, 0.013, slope, 0.7, 1), rel=1e-5)


def test_above_its_second_normal_depth_a_pipe_fills_and_below_it_does_not():
    assert columns("BACKWATER_PROFILE", 0.79, 0.013, 0.001, 0.995, 1e5, 1, "circle")["depth"][-1] == 1
    assert columns("BACKWATER_PROFILE", 0.79, 0.013, 0.001, 0.98, 1e5, 1, "circle")["depth"][-1] == pytest.approx(
        0.863474
    )


def test_still_water_is_level_until_it_meets_the_bed():
    table = columns("BACKWATER_PROFILE", 0, 0.015, 0.001, 1.5, 4000, 3, 2, 4)
    assert table["distance"] == pytest.approx([0, -1000, -1500])
    assert table["water_level"] == pytest.approx([1.5] * 3)
    assert number("BACKWATER_DISTANCE", 0, 0.015, 0.001, 1.5, 1, 3, 2) == pytest.approx(-500)


def test_a_horizontal_wide_channel_has_its_closed_form():
    def integral(y):
        return (3 / 4 * 4 / 9.80665 * y ** (4 / 3) - 3 / 13 * y ** (13 / 3)) / (0.02 * 2) ** 2

    # The banks add up to 2 y / b to the wetted perimeter.
    wide = pytest.approx(integral(2) - integral(1), rel=4 / 3 * 4 / 19_000)
    assert number("BACKWATER_DISTANCE", 38_000, 0.02, 0, 1, 2, 19_000) == wide


def test_no_distance_crosses_normal_or_critical_depth():
    assert "never reaches or crosses" in refusal("BACKWATER_DISTANCE", *CANAL, 1.4, 1.0, 3, 2)
    assert "never reaches or crosses" in refusal(
        "BACKWATER_DISTANCE", *CANAL, 1.4, number("NORMAL_DEPTH", *CANAL, 3, 2), 3, 2
    )
    assert "both sides of critical depth" in refusal("BACKWATER_DISTANCE", *CANAL, 0.5, 1.0, 3, 2)


def test_a_rounded_critical_depth_is_pointed_out():
    just_under = math.floor(100 * number("CRITICAL_DEPTH", 10, 3, 2)) / 100
    assert 'write "critical"' in warnings("BACKWATER_PROFILE", *CANAL, just_under, 500, 3, 2)


@pytest.mark.parametrize("offset", [sign * 10.0**power for power in range(-12, -4) for sign in (-1, 1)])
@pytest.mark.parametrize("control", [0.3, "critical", 1.5])
def test_a_bed_a_rounding_away_from_critical_gives_the_critical_beds_profile(offset, control):
    slope = number("CRITICAL_SLOPE", 10, 0.015, 3, 2)
    exact, near = (
        columns("BACKWATER_PROFILE", 10, 0.015, each, control, 1000, 3, 2, 50)["depth"]
        for each in (slope, slope * (1 + offset))
    )
    assert (near[1], near[-1]) == pytest.approx((exact[1], number("CRITICAL_DEPTH", 10, 3, 2)), rel=1e-4)
