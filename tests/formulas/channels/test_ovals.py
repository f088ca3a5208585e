"""Eggs, ellipses and pipe arches, in every formula that takes a shape."""

import math

import numpy as np
import pytest

from tests.support.calls import number, over, refusal, report, warnings
from tests.support.catalogue import cells, same_result, spelled_out
from xlhydro.cells.values import CellError
from xlhydro.formulas import catalogue, evaluate
from xlhydro.hydraulics.channels.ovals import Egg, Ellipse, PipeArch

SHAPES = [(1.0, "egg", 1.5), (1.5, "ellipse 1", 1.0), (0.7, "ellipse 1.1", 1.1), (1.4, "pipe arch 0.9", 0.9)]
# EPA SWMM 5.2's arch, at each 12% of the rise: the width as a share of the span.
SWMM_ARCH = [0.9243, 0.9964, 0.9811, 0.9314, 0.8592, 0.7527, 0.5953, 0.3195]
BARREL = (30, 0.01, 0.013)


def geometry(depth, width, shape):
    return report("CHANNEL_GEOMETRY", depth, width, shape)


def test_full_sections_have_their_published_sizes():
    egg = geometry(3, 2, "egg")
    assert (egg["area"], egg["wetted_perimeter"]) == pytest.approx((4.594, 7.930), abs=5e-4)
    ellipse, h = geometry(1, 2, "ellipse 1"), 1 / 9
    ramanujan = math.pi * 1.5 * (1 + 3 * h / (10 + math.sqrt(4 - 3 * h)))
    assert (ellipse["area"], ellipse["wetted_perimeter"]) == pytest.approx((math.pi / 2, ramanujan), rel=1e-8)
    arch = geometry(1, 1.62, "pipe arch 1")
    assert (arch["area"] / 1.62, arch["hydraulic_radius"]) == pytest.approx((0.7879, 0.2991), rel=3e-3)
    widths = over("CHANNEL_GEOMETRY", [[0.12 * at] for at in range(1, 9)], 1.62, "pipe-arch 1", "top_width")
    assert widths / 1.62 == pytest.approx(SWMM_ARCH, abs=0.01)


@pytest.mark.parametrize(
    ("span", "rise", "shape", "area", "low", "high"),
    [
        *((*size, "ellipse", area, -0.07, 0) for *size, area in ((30, 19, 3.3), (60, 38, 12.9), (180, 116, 118.6))),
        *((*size, "pipe arch", area, -0.02, 0.04) for *size, area in ((42, 29, 6.5), (88, 54, 25.6), (199, 121, 131))),
    ],
)
def test_made_sizes_have_about_their_listed_areas(span, rise, shape, area, low, high):
    found = number("CHANNEL_GEOMETRY", f"{rise} in", f"{span} in", f"{shape} {rise} in", "area", "US")
    assert low < found / area - 1 < high


@pytest.mark.parametrize("kind", [Egg, Ellipse, PipeArch])
@pytest.mark.parametrize("share", [1e-6, 0.03, 0.2, 0.5, 0.9, 1])
def test_geometry_is_that_of_the_outline(kind, share):
    section = kind(np.float64(0.6)) if kind is Egg else kind(np.float64(1.3), np.float64(0.9))
    depth = share * section.height
    levels = depth * np.sin(np.linspace(0, np.pi / 2, 40_001)) ** 2
    widths = section.top_width(levels)
    assert section.area(depth) == pytest.approx(np.trapezoid(widths, levels), rel=1e-7)
    assert section.first_moment(depth) == pytest.approx(np.trapezoid(widths * (depth - levels), levels), rel=1e-7)
    assert section.wetted_perimeter(depth) == pytest.approx(np.hypot(np.diff(widths), 2 * np.diff(levels)).sum(), 1e-7)


WITH_A_SHAPE = [
    name
    for name, formula in catalogue().items()
    if formula.subject == "Open channels" and {"width", "shape"} <= {each.name for each in formula.parameters}
]


@pytest.mark.parametrize("name", WITH_A_SHAPE)
def test_every_channel_formula_takes_them_and_a_round_ellipse_is_a_circle(name):
    formula = catalogue()[name]
    names = [each.name for each in formula.parameters]

    def result(width, shape):
        args, _ = spelled_out(formula, formula.examples[0])
        args[names.index("width")], args[names.index("shape")] = width, shape
        return evaluate(name, args)

    assert same_result(result(18, "ellipse 18"), result(18, "circle"), rel_tol=1e-7, abs_tol=1e-9)
    for shape in ("egg", "ellipse 20", "pipe arch 20"):
        assert not [cell for cell in cells(result(12 if shape == "egg" else 30, shape)) if isinstance(cell, CellError)]


@pytest.mark.parametrize(("width", "shape", "rise"), SHAPES)
def test_depths_and_widths_come_back(width, shape, rise):
    for depth in rise * np.array([0.01, 0.15, 0.5, 0.8]):
        flow = number("MANNING_Q", depth, 0.013, 0.002, width, shape)
        assert number("NORMAL_DEPTH", flow, 0.013, 0.002, width, shape) == pytest.approx(depth, rel=1e-9)
        assert number("MANNING_WIDTH", flow, depth, 0.013, 0.002, shape) == pytest.approx(width, rel=1e-8)
        water = geometry(depth, width, shape)
        critical = math.sqrt(9.80665 * water["area"] ** 3 / water["top_width"])
        assert number("CRITICAL_DEPTH", critical, width, shape) == pytest.approx(depth, rel=1e-9)


@pytest.mark.parametrize(("width", "shape", "rise"), SHAPES)
@pytest.mark.parametrize(
    ("flow_of", "depth_of", "c"), [("MANNING_Q", "NORMAL_DEPTH", 0.013), ("CHEZY_Q", "CHEZY_DEPTH", 60)]
)
def test_the_greatest_flow_is_the_limit_and_near_it_there_are_two_depths(width, shape, rise, flow_of, depth_of, c):
    greatest = over(flow_of, [[it] for it in np.linspace(0.8, 1, 2001) * rise], c, 0.002, width, shape).max()
    assert "also runs at a depth" in warnings(depth_of, 0.99999 * greatest, c, 0.002, width, shape)
    assert "carries part-full" in refusal(depth_of, 1.00001 * greatest, c, 0.002, width, shape)


def test_slips_in_the_shape_are_named():
    args = (0.2, 0.013, 0.002)
    assert "no such pipe arch is made" in warnings("NORMAL_DEPTH", *args, 0.9, "pipe arch 1.4")
    assert "needs its rise" in refusal("NORMAL_DEPTH", *args, 1, "ellipse", code="#VALUE!")
    assert "belongs in width" in refusal("NORMAL_DEPTH", *args, 0.6, "egg 0.9", code="#VALUE!")
    assert "open-bottomed" in refusal("NORMAL_DEPTH", *args, 1, "arch 0.7", code="#N/A")
    assert "no inlet constants" in refusal("CULVERT", 1, 1, "egg", *BARREL, "cmp headwall", code="#VALUE!")
    assert "not; width is its span" in warnings("CULVERT", 1, 1.5, "ellipse 1", *BARREL, "vertical ellipse projecting")


CULVERTS = [
    (1.5, "ellipse 1", "ellipse square edge headwall", 0.0398, 0.67),
    (1.5, "ellipse 1", "ellipse groove end headwall", 0.0292, 0.74),
    (1.5, "ellipse 1", "horizontal ellipse projecting", 0.0317, 0.69),
    (0.7, "ellipse 1", "vertical ellipse projecting", 0.0317, 0.69),
    (1.5, "pipe arch 1", "pipe arch headwall", 0.0379, 0.69),
    (1.5, "pipe arch 1", "pipe arch mitered", 0.0463, 0.75 + 0.012),
    (1.5, "pipe arch 1", "pipe arch projecting", 0.0496, 0.57),
]


@pytest.mark.parametrize(("width", "shape", "inlet", "c", "y"), CULVERTS)
def test_culverts_follow_the_submerged_equation_and_rise_steadily(width, shape, inlet, c, y):
    barrel, area = (shape, *BARREL, inlet, 0, 1), geometry(1, width, shape)["area"]
    flow = 5 * area * math.sqrt(0.3048)
    assert number("CULVERT", flow, width, *barrel, "inlet_headwater") == pytest.approx(25 * c + y - 0.005)
    levels = over("CULVERT", [[it] for it in np.linspace(0.01, 1.3, 200) * flow], width, *barrel, "headwater")
    assert np.all(np.diff(levels) > 0) and np.diff(levels).max() < 0.04
    level = number("CULVERT", 0.5 * flow, width, *barrel, "headwater")
    assert number("CULVERT_Q", level, width, *barrel) == pytest.approx(0.5 * flow)
    assert number("CULVERT_SIZE", 0.5 * flow, level, *barrel) == pytest.approx(width)
