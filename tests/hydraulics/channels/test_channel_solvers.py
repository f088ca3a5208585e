"""The public channel solvers, against closed forms and published examples."""

import math
import pickle
from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import minimize_scalar

from tests.support.calls import report
from xlhydro import hydraulics as h
from xlhydro.formulas import check
from xlhydro.hydraulics.channels import sections, uniform_flow
from xlhydro.hydraulics.channels.backwater import direct_step
from xlhydro.hydraulics.channels.canals import conduit_freeboard, widened_canal
from xlhydro.hydraulics.channels.critical_flow import critical_discharge
from xlhydro.hydraulics.channels.surveyed import crookedness

G, FOOT = 9.80665, 0.3048
FLUME, CANAL = h.Trapezoid(4, 0, 0), h.Trapezoid(4, 2, 2)
SURVEY = h.SurveyedSection([0, 4, 8, 12], [102, 100, 100, 102], 0.014)


def test_manning_in_every_direction():
    # At a depth of 2 m the flume's area is 8 m2 and its hydraulic radius 1 m.
    flow = 8 * 0.02 / 0.014
    assert h.normal_depth(flow, 0.014, 0.0004, FLUME) == pytest.approx(2)
    assert h.friction_slope(flow, 2, 0.014, FLUME) == pytest.approx(0.0004)
    assert h.manning_n(flow, 2, 0.0004, FLUME) == pytest.approx(0.014)
    assert h.manning_width(flow, 2, 0.014, 0.0004, h.Trapezoid(1, 0, 0)) == pytest.approx(4)
    assert h.manning_diameter(1, 0.013, 0.01) == pytest.approx((4 ** (5 / 3) * 0.13 / math.pi) ** (3 / 8))


@pytest.mark.parametrize("section", [CANAL, h.Circle(2), h.Egg(1.2), h.Ellipse(3, 2), h.PipeArch(3, 2), h.Box(3, 2)])
def test_a_width_is_found_from_a_section_of_any_width(section):
    flow = h.manning_flow(1.5, 0.013, 0.002, section)
    width = h.manning_width(flow, 1.5, 0.013, 0.002, section.with_width(0.7))
    assert section.with_width(width).area(1.5) == pytest.approx(section.area(1.5))


def test_the_standard_egg():
    # With a crown of radius r it is 3 r high, and has an area of 4.594 r² and a perimeter of 7.930 r.
    egg = h.Egg(2)
    assert (egg.height, egg.area(3), egg.wetted_perimeter(3)) == pytest.approx((3, 4.594, 7.930), abs=5e-4)
    full = h.manning_flow(3, 0.013, 0.002, egg)
    assert h.manning_width(full, 3, 0.013, 0.002, h.Egg(1)) == pytest.approx(2)


def test_other_resistance_laws():
    assert h.chezy_flow(2, 55, 0.0004, FLUME) == pytest.approx(8.8)
    assert h.chezy_depth([0, 8.8], 55, 0.0004, FLUME) == pytest.approx([0, 2])
    drive = math.sqrt(8 * G * 0.0004)
    velocity = -2 * drive * math.log10(0.003 / 14.8 + 2.51e-6 / (4 * drive))
    assert h.channel_darcy_flow(2, 0.003, 0.0004, FLUME, 1e-6) == pytest.approx(8 * velocity)
    numbers = uniform_flow.darcy_numbers(8 * velocity, 2, 0.003, 0.0004, FLUME, 1e-6)
    assert numbers == pytest.approx((4e6 * velocity, 0.00075, (drive / velocity) ** 2))


def test_kutters_coefficient_is_that_of_its_us_form():
    slope_term = 41.6 + 0.00281 / 0.0001
    expected = (slope_term + 1.811 / 0.025) / (1 + slope_term * 0.025 / math.sqrt(0.5))
    assert uniform_flow.kutter_c(0.5 * FOOT, 0.0001, 0.025) / FOOT**0.5 == pytest.approx(expected, rel=1e-3)


def test_each_resistance_coefficient_gives_the_others():
    factor = (2 * math.log10(14.8 * 0.5 / 0.003)) ** -2
    chezy = math.sqrt(8 * G / factor)
    expected = {"n": 0.5 ** (1 / 6) / chezy, "chezy_c": chezy, "friction_factor": factor, "roughness": 0.003}
    for name, value in expected.items():
        assert uniform_flow.channel_resistance(0.5, **{name: value}) == pytest.approx(expected)


def test_only_a_full_box_is_drawn_with_its_roof():
    for top, length in ((2, 10), (1.5, 6)):
        offsets, levels = sections.outline(h.Box(3, 2), top)
        assert np.hypot(np.diff(offsets), np.diff(levels)).sum() == pytest.approx(length)


def test_the_crookedness_of_a_survey():
    assert crookedness(np.array([0, 4, 8]), np.array([0, 3, 0])) == pytest.approx(0.25)


def test_the_description_of_a_flow():
    water = h.channel_flow(10, 2, 0.0004, FLUME)
    assert (water.area, water.wetted_perimeter, water.top_width, water.velocity) == (8, 8, 4, 1.25)
    assert (water.specific_energy, water.froude) == pytest.approx((2 + 1.25**2 / (2 * G), 1.25 / math.sqrt(2 * G)))
    assert (water.reynolds, water.bed_shear) == pytest.approx((1.25 / 1.0034e-6, 998.2 * G * 0.0004), rel=1e-3)
    near = h.channel_flow(4 * math.sqrt(G) * np.array([0.89, 0.91, 0.994, 0.996, 1.09, 1.11]), 1, 0.003, FLUME)
    assert list(near.regime) == 3 * ["subcritical"] + ["critical"] + 2 * ["supercritical"]
    assert list(np.flatnonzero(near.is_near_critical)) == [1, 2, 3, 4]


def test_critical_flow_in_a_rectangle():
    flow = 4 * math.sqrt(G)
    assert h.critical_slope(flow, 0.014, FLUME) == pytest.approx(G * 0.014**2 / (2 / 3) ** (4 / 3))
    assert critical_discharge(1, FLUME) == pytest.approx(flow)
    assert np.isnan(h.critical_slope(flow, 0.014, h.Box(4, 0.9)))
    assert h.alternate_depth(flow, 2, FLUME) == pytest.approx(4 / (math.sqrt(1 + 64) - 1))


@pytest.mark.parametrize(
    ("froude", "kind"),
    [(1.69, "undular"), (1.71, "weak"), (2.51, "oscillating"), (4.49, "oscillating"), (8.9, "steady"), (9.1, "strong")],
)
def test_a_jump_in_a_rectangle_follows_belanger(froude, kind):
    flow, after = 4 * 0.3 * froude * math.sqrt(G * 0.3), 0.15 * (math.sqrt(1 + 8 * froude**2) - 1)
    jump, loss = h.hydraulic_jump(flow, 0.3, FLUME), (after - 0.3) ** 3 / (4 * 0.3 * after)
    assert (jump.sequent_depth, jump.head_loss, jump.length) == pytest.approx((after, loss, 6 * after))
    assert jump.loss_ratio == pytest.approx(loss / (0.3 * (1 + froude**2 / 2)))
    assert jump.power == pytest.approx(998.2 * G * flow * loss, rel=1e-4)
    assert jump.sequent_froude == pytest.approx(froude * (0.3 / after) ** 1.5)
    assert jump.jump_type == kind
    assert h.sequent_depth(flow, after, FLUME) == pytest.approx(0.3)


def test_a_backwater_curve_agrees_with_quadrature():
    def run_per_depth(y):
        friction = (10 * 0.015 / (4 * y * (4 * y / (4 + 2 * y)) ** (2 / 3))) ** 2
        return (1 - 2.5**2 / (G * y**3)) / (0.001 - friction)

    reach, distance = h.PrismaticReach(10, 0.015, 0.001, FLUME), quad(run_per_depth, 2.5, 2)[0]
    assert h.backwater_distance(reach, 2.5, [2, 2.5]) == pytest.approx([distance, 0])
    profile = h.backwater_profile(reach, 2.5, -distance, steps=4)
    assert (profile.name, profile.stop, len(profile.depth)) == ("M1", None, 5)
    assert profile.water_level[-1] == pytest.approx(2 - 0.001 * distance)
    assert profile.energy_level[-1] - profile.water_level[-1] == pytest.approx(1.25**2 / (2 * G))


def test_no_distance_is_given_across_critical_or_normal_depth():
    # Critical depth is 0.86 m and normal depth 1.40 m.
    reach = h.PrismaticReach(10, 0.015, 0.001, FLUME)
    assert np.isnan(h.backwater_distance(reach, [0.5, 1.2], [1.0, 2.0])).all()
    assert np.isnan(h.backwater_distance(reach, 2, h.normal_depth(10, 0.015, 0.001, FLUME) * (1 + 9e-10)))


def test_direct_steps_are_the_same_alone_and_side_by_side():
    # The steps are 100 m and 200 m long.
    depths, energies, slopes = np.array([2, 1.8, 1.7]), np.array([2.1, 1.9, 1.8]), np.array([0.002, 0.0005])
    lengths, expected = [50, 200, 350], [(1.9, 2, 0), (1.75, 1.85, 0), (1.7, 1.8, 50)]
    alone = [direct_step(depths, energies, slopes, length) for length in lengths]
    columns = [np.tile(each[:, None], 3) for each in (depths, energies, slopes)]
    np.testing.assert_allclose(alone, expected)
    np.testing.assert_allclose(np.transpose(direct_step(*columns, np.array(lengths))), expected)


def test_a_surveyed_trapezoid_is_the_textbook_one():
    water = h.surveyed_flow([99, 101], 0.0004, SURVEY)
    flow = 6 * (6 / (4 + 2 * math.sqrt(5))) ** (2 / 3) * 0.02 / 0.014
    assert (*water.flow, *water.depth) == pytest.approx((0, flow, 0, 1))
    assert water.froude[1] == pytest.approx(flow / 6 / math.sqrt(G * 6 / 8))
    assert h.surveyed_stage([flow / 2], 0.0004, SURVEY, n_factor=2) == pytest.approx([101])
    assert h.surveyed_flow(101, 0.0004, SURVEY, n_factor=2).flow == pytest.approx(flow / 2)


def test_a_flow_too_small_to_wet_a_section_has_no_warning_of_speed():
    points = [["station", "elevation"], [0, 102], [4, 100], [8, 100], [12, 102]]
    assert check("XSECTION_STAGE", [1e-30, points, 0.0004, 0.014]) == "OK"


def test_freeboard_rules():
    assert h.canal_freeboard([20 * FOOT**3, 3000 * FOOT**3], 6 * FOOT) / FOOT == pytest.approx([3, math.sqrt(15)])
    assert (h.canal_freeboard(8, 1.5, "lacey"), h.canal_freeboard(8, 1.5, 0.4)) == pytest.approx((0.5, 0.4))
    assert conduit_freeboard(h.Circle(2), 0.8) == pytest.approx(0.4)


def test_the_cheapest_canal_agrees_with_a_search_of_widths():
    def cost(width):
        top = h.normal_depth(10, 0.014, 0.0004, h.Trapezoid(width, 1.5, 1.5)) + 0.5
        return 12 * (width + 1.5 * top) * top + 40 * (width + 2 * top * math.hypot(1, 1.5))

    best = minimize_scalar(cost, bounds=(0.1, 10), options={"xatol": 1e-7})
    design = h.canal_design(h.Canal(10, 0.014, 0.0004, 1.5, 12, 40, 0.5))
    assert (design.width, design.cost, design.governed_by) == (pytest.approx(best.x, 1e-5), pytest.approx(best.fun), ())
    assert report("CANAL_DESIGN", 10, 0.014, 0.0004, 1.5, 12, 40, 0.5)["cost"] == design.cost


@pytest.mark.parametrize(("limit", "value"), [("max_velocity", 1.1), ("max_depth", 1.2), ("min_width", 3)])
def test_a_limit_that_governs_is_just_met(limit, value):
    design = h.canal_design(h.Canal(10, 0.014, 0.0004, 1.5, **{limit: value}))
    assert (getattr(design, limit[4:]), design.governed_by) == (pytest.approx(value), (limit,))


def test_the_best_section_is_widened_only_within_reason():
    depth, best = h.economic_trapezoid(10, 0.014, 0.0004, 0)
    assert best.width == pytest.approx(2 * depth)
    wider = widened_canal(10, 0.014, 0.0004, 0, max_velocity=1.2)
    assert wider.velocity == pytest.approx(1.2) and wider.width > best.width
    assert widened_canal(10, 0.014, 0.0004, 0, max_velocity=0.85) is None


PLAIN = h.Canal(10, 0.014, 0.0004, 1.5)


@pytest.mark.parametrize(
    ("solver", "args", "reason"),
    [
        (h.hydraulic_jump, (10, 2, FLUME), "subcritical"),
        (h.sequent_depth, (10, 0, FLUME), "no room"),
        (h.manning_diameter, (1, 0.013, 0.01, 80), "depth_ratio"),
        (h.manning_width, (1, 2, 0.013, 0.01, h.Box(1, 1)), "height"),
        (h.channel_darcy_flow, (0.2, 1.5, 0.01, FLUME), "roughness"),
        (h.backwater_profile, (h.PrismaticReach(1, 0.013, 0, h.Circle(1)), 1.2, 50), "control_depth"),
        (h.backwater_profile, (h.PrismaticReach(1, -0.013, 0, FLUME), 1.2, 50), "n must"),
        (h.canal_freeboard, (1, 1, "chow"), "usbr"),
        (h.canal_design, (replace(PLAIN, excavation_cost=0),), "cost"),
        (h.canal_design, (replace(PLAIN, max_depth=0.5, min_width=1, max_bank_width=12),), "max_depth and max_bank_w"),
        (h.SurveyedSection, ([0, 5, 4], [1, 0, 1], 0.03), "in order"),
        (h.SurveyedSection, ([0, 5, 9], [1, 0], 0.03), "for each station"),
        (h.SurveyedSection, ([0, 5, 9], [1, 0, 1], -0.03), "n must"),
        (h.surveyed_flow, (101, 0, SURVEY), "slope"),
        (h.surveyed_stage, (-1, 0.001, SURVEY), "flow"),
    ],
)
def test_an_impossible_input_is_named(solver, args, reason):
    with pytest.raises(h.HydraulicError, match=reason) as caught:
        solver(*args)
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)
