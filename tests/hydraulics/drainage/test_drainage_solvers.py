"""The public culvert, gutter and inlet solvers, against the equations of HDS-5 and HEC-22 in their own US units."""

import math
import pickle
from dataclasses import replace

import numpy as np
import pytest

from xlhydro import hydraulics as h
from xlhydro.hydraulics.drainage.inlets import Capacity

FOOT, CFS, G = 0.3048, 0.3048**3, 9.80665
G_US = G / FOOT
PIPE = h.Culvert(h.Circle(4 * FOOT), 100 * FOOT, 0.02, 0.012, h.culvert_inlet("concrete square edge headwall"))
ROAD = h.RoadCrest(8 * FOOT, 100 * FOOT)
STREET, DEPRESSED = h.Gutter(0.02), h.Gutter(0.02, 2 * FOOT, FOOT / 12)
CURB = h.DrainInlet("curb", 10 * FOOT, height=0.5 * FOOT)
GRATE = h.DrainInlet("grate", 2 * FOOT, 2 * FOOT, "P-50")
COMBINATION = replace(GRATE, inlet_type="combination", curb_length=6 * FOOT, height=0.5 * FOOT)


def test_a_submerged_inlet():
    x = 150 / (4 * math.pi * 2)
    result = h.culvert_headwater(300 * CFS, replace(PIPE, barrels=2))
    assert result.headwater_ratio == pytest.approx(0.0398 * x**2 + 0.67 - 0.5 * 0.02)
    assert (result.control, result.flow_type) == ("inlet", "5-S2n")
    assert result.culvert_flow == pytest.approx(300 * CFS)


def test_the_ranges_of_inlet_control_and_the_credit_for_slope():
    flows = np.array([3.4, 3.6, 3.9, 4.1]) * 8 * math.pi * CFS
    assert list(PIPE.entrance_state(flows)) == ["unsubmerged", "transition", "transition", "submerged"]
    steep = h.culvert_headwater(flows[-1], replace(PIPE, slope=0.15))
    assert steep.headwater_ratio == pytest.approx(0.0398 * 4.1**2 + 0.67 - 0.5 * 0.1)


def test_a_steep_barrel_shows_the_hand_figure_for_outlet_control():
    box = h.Culvert(h.Box(2, 2), 20, 0.02, 0.012, h.culvert_inlet("box square edge headwall"))
    loss = 1.5 * 2.5**2 / (2 * G) + 20 * (2.5 * 0.012 / 0.5 ** (2 / 3)) ** 2
    assert h.culvert_headwater(10, box).outlet_headwater == pytest.approx(((25 / G) ** (1 / 3) + 2) / 2 + loss - 0.4)


def test_a_deep_and_drowned_flow_over_a_road():
    # The head is a quarter of the road's width, and the tailwater stands at 0.9 of it.
    flow = h.RoadCrest(0, 100 * FOOT, 8 * FOOT).flow(2 * FOOT, 1.8 * FOOT)
    assert flow / CFS == pytest.approx(0.92 * 3.10 * 100 * 2**1.5)


def test_a_barrel_that_runs_full():
    result = h.culvert_headwater(100 * CFS, replace(PIPE, tailwater=9 * FOOT))
    velocity = 100 / (4 * math.pi)
    friction = (velocity * 0.012 * FOOT ** (1 / 3)) ** 2 * 100
    assert result.headwater / FOOT == pytest.approx(9 + 1.5 * velocity**2 / (2 * G_US) + friction - 2)
    assert (result.control, result.flow_type) == ("outlet", "4-FFf")
    assert result.outlet_velocity / FOOT == pytest.approx(velocity)


@pytest.mark.parametrize(("surface", "coefficient"), [("paved", 3.03), ("gravel", 2.74)])
def test_a_road_is_a_broad_weir(surface, coefficient):
    crossing = replace(PIPE, barrels=2, road=replace(ROAD, surface=surface))
    through = h.culvert_flow(8.7 * FOOT, replace(crossing, road=None))
    over = coefficient * 100 * 0.7**1.5 * CFS
    assert h.culvert_flow(8.7 * FOOT, crossing) == pytest.approx(through + over)
    result = h.culvert_headwater(through + over, crossing)
    assert (result.headwater, result.road_flow) == pytest.approx((8.7 * FOOT, over))


@pytest.mark.parametrize(
    ("section", "inlet"),
    [
        (h.Circle(1.2), "cmp mitred"),
        (h.Box(2, 1), "box parallel wingwalls"),
        (h.PipeArch(1.6, 1), "pipe arch headwall"),
    ],
)
def test_headwater_flow_and_width_are_inverses(section, inlet):
    rng = np.random.default_rng(5)
    slopes, tailwaters, flows = rng.uniform(-0.003, 0.03, 30), rng.uniform(0, 1.5, 30), rng.uniform(2, 12, 30)
    culvert = h.Culvert(section, 25, slopes, 0.02, h.culvert_inlet(inlet), tailwaters, barrels=2)
    headwaters = h.culvert_headwater(flows, culvert).headwater
    assert h.culvert_flow(headwaters, culvert) == pytest.approx(flows)
    widths = h.culvert_width(flows, headwaters, replace(culvert, section=section.with_width(5)))
    assert widths == pytest.approx(section.top_width(0.27 if "arch" in inlet else 0.6), rel=1e-6)


def test_nothing_flows_at_the_tailwaters_level_and_there_is_no_answer_below():
    flows = h.culvert_flow([3, 2.9], replace(PIPE, slope=0, tailwater=3, road=ROAD))
    np.testing.assert_equal(flows, [0, np.nan])


def test_a_plain_gutter():
    flow = 0.56 / 0.016 * 0.02**1.67 * 0.1 * 8**2.67 * CFS
    assert h.gutter_flow(8 * FOOT, 0.016, 0.01, STREET) == pytest.approx(flow)
    assert h.gutter_spread([0, flow], 0.016, 0.01, STREET) == pytest.approx([0, 8 * FOOT])


def test_a_clogged_curb_opening_on_a_grade():
    full = 0.6 * 2**0.42 * 0.01**0.3 / (0.016 * 0.02) ** 0.6
    capture = h.inlet_on_grade(2 * CFS, 0.016, 0.01, STREET, replace(CURB, clogging=0.2))
    assert (capture.opening.full_length / FOOT, capture.bypass / CFS) == pytest.approx(
        (full, 2 * (1 - 8 / full) ** 1.8)
    )


def test_a_clogged_grate_that_water_splashes_over():
    flow = 0.56 / 0.016 * 0.02**1.67 * 0.2 * 8**2.67
    velocity, frontal = flow / (0.02 * 8**2 / 2), 1 - (1 - 2 / 8) ** 2.67
    side = 1 / (1 + 0.15 * velocity**1.8 / (0.02 * 2**2.3))
    inlet = replace(GRATE, splash_velocity=2 * FOOT, clogging=0.25)
    clean = (1 - 0.09 * (velocity - 2)) * frontal + side * (1 - frontal)
    assert h.inlet_on_grade(flow * CFS, 0.016, 0.04, STREET, inlet).efficiency == pytest.approx(0.75 * clean)


def test_a_combination_is_its_opening_and_then_its_grate():
    first = h.inlet_on_grade(0.1, 0.016, 0.02, DEPRESSED, replace(CURB, length=4 * FOOT))
    second = h.inlet_on_grade(first.bypass, 0.016, 0.02, DEPRESSED, GRATE)
    assert h.inlet_on_grade(0.1, 0.016, 0.02, DEPRESSED, COMBINATION).bypass == pytest.approx(second.bypass)


@pytest.mark.parametrize(("bed", "cross_slope"), [(4, 0.01), (2, 1 / 6)])
def test_a_grate_in_a_ditch(bed, cross_slope):
    ditch = h.Trapezoid(bed * FOOT, 6, 6)
    flow = h.manning_flow(0.5 * FOOT, 0.03, 0.02, ditch)
    velocity, frontal = flow / CFS / ((bed + 3) * 0.5), 2 / (bed + 0.5 * 6)
    side = 1 / (1 + 0.15 * velocity**1.8 / (cross_slope * 2**2.3))
    capture = h.inlet_in_ditch(flow, 0.03, 0.02, ditch, replace(GRATE, clogging=0.5))
    assert capture.efficiency == pytest.approx((frontal + side * (1 - frontal)) / 2)


def test_a_grate_wider_than_the_bed_takes_the_area_over_it():
    # In a V that is 0.5 ft deep, the water is 1/3 ft deep at the grate's edges.
    ditch = h.Trapezoid(0, 6, 6)
    capture = h.inlet_in_ditch(h.manning_flow(0.5 * FOOT, 0.03, 0.02, ditch), 0.03, 0.02, ditch, GRATE)
    assert capture.grate.frontal_share == pytest.approx((0.5 + 1 / 3) / 1.5)


def test_a_pond_in_a_ditch_spreads_up_both_banks():
    pond = h.inlet_in_sag(3.0 * 8 * 0.3**1.5 * CFS, h.Gutter(1 / 6), replace(GRATE, inlet_type="ditch"))
    assert pond.spread / FOOT == pytest.approx(2 + 2 * 6 * 0.3)


def test_the_transition_is_where_weir_and_orifice_are_within_15_percent():
    assert list(np.flatnonzero(Capacity(np.array([0.86, 0.88, 1.14, 1.16]), 1.0).is_transitional)) == [1, 2]


@pytest.mark.parametrize(
    ("gutter", "inlet", "depth", "flow", "control"),
    [
        (STREET, CURB, 0.3, 3.0 * 10 * 0.3**1.5, "weir"),
        (DEPRESSED, CURB, 0.3 + 1 / 12, 2.3 * (10 + 1.8 * 2) * 0.3**1.5, "weir"),
        (DEPRESSED, replace(CURB, length=13 * FOOT), 0.3 + 1 / 12, 3.0 * 13 * 0.3**1.5, "weir"),
        (STREET, CURB, 1.2, 0.67 * 5 * math.sqrt(2 * G_US * 0.95), "orifice"),
        (STREET, replace(GRATE, clogging=0.5), 0.32, 3.0 * (2 + 2 * 1) * 0.3**1.5, "weir"),
        (STREET, replace(GRATE, opening_ratio=0.2), 1.02, 0.67 * 0.8 * math.sqrt(2 * G_US), "orifice"),
        (STREET, replace(GRATE, inlet_type="ditch"), 0.3, 3.0 * 8 * 0.3**1.5, "weir"),
        (STREET, COMBINATION, 0.32, 3.0 * 6 * 0.3**1.5 + 3.0 * 4 * 0.32**1.5, "weir"),
        (STREET, COMBINATION, 3.02, 0.67 * (2 * G_US) ** 0.5 * (3.6 * 3**0.5 + 3 * 2.77**0.5), "orifice"),
        (STREET, h.DrainInlet("slotted", 10 * FOOT, 0.15 * FOOT), 0.2, 2.48 * 10 * 0.2**1.5, "weir"),
        (STREET, h.DrainInlet("slotted", 10 * FOOT, 0.15 * FOOT), 1, 0.8 * 1.5 * math.sqrt(2 * G_US), "orifice"),
    ],
)
def test_a_sag(gutter, inlet, depth, flow, control):
    pond = h.inlet_in_sag(flow * CFS, gutter, inlet)
    assert (pond.depth / FOOT, pond.control) == (pytest.approx(depth), control)


def test_a_local_depression_deepens_a_pond_but_not_the_street():
    pond = h.inlet_in_sag(2.3 * 13.6 * 0.3**1.5 * CFS, h.Gutter(0.02, 2 * FOOT), replace(CURB, local_depression=0.05))
    assert (pond.depth - 0.05, pond.street_depth, pond.spread) == pytest.approx((0.3 * FOOT, 0.3 * FOOT, 15 * FOOT))


def test_a_street_carries_each_bypass_on_and_a_sag_takes_all():
    sites = [(0.08, 0.02, GRATE), (0.03, 0.01, CURB), (0.02, 0, CURB), (0.01, 0.01, GRATE)]
    results = h.street_inlets(0.016, [h.StreetInlet(runoff, slope, STREET, inlet) for runoff, slope, inlet in sites])
    assert results[1].flow == pytest.approx(0.03 + h.inlet_on_grade(0.08, 0.016, 0.02, STREET, GRATE).bypass)
    assert (sum(each.intercepted for each in results[:3]), results[3].flow) == pytest.approx((0.13, 0.01))
    assert pickle.loads(pickle.dumps(h.street_inlets)) is h.street_inlets


@pytest.mark.parametrize(
    ("solver", "args", "reason"),
    [
        (h.culvert_inlet, ("cmp",), "cmp projecting"),
        (h.culvert_headwater, (1, replace(PIPE, section=h.Box(1, 1))), "does not fit"),
        (h.culvert_headwater, (1, replace(PIPE, inlet="cmp projecting")), "culvert_inlet"),
        (h.culvert_headwater, (1, replace(PIPE, barrels=1.5)), "whole number"),
        (h.culvert_headwater, (1, replace(PIPE, length=0)), "length"),
        (h.culvert_flow, (1, replace(PIPE, road=h.RoadCrest(1, 20))), "below the top"),
        (h.culvert_flow, (1, replace(PIPE, road=h.RoadCrest(3, 20, surface="dirt"))), "paved"),
        (h.gutter_spread, (0.1, 0.016, 0.01, h.Gutter(0.02, 0, 0.05)), "gutter's width"),
        (h.inlet_on_grade, (0.1, 0.016, 0.01, STREET, replace(GRATE, grate="P-51")), "grate is missing or unknown"),
        (h.inlet_on_grade, (0.1, 0.016, 0.01, STREET, replace(GRATE, grate="other")), "splash_velocity"),
        (h.inlet_on_grade, (0.1, 0.016, 0.01, STREET, replace(GRATE, clogging=50)), "clogging"),
        (h.inlet_on_grade, (0.1, 0.016, 0.01, STREET, replace(GRATE, inlet_type="kerb")), "inlet_type"),
        (h.inlet_in_ditch, (0.1, 0.03, 0.01, h.Trapezoid(1, 2, 3), GRATE), "same slope"),
        (h.inlet_in_sag, (0.1, STREET, replace(CURB, height=None)), "height"),
        (h.inlet_in_sag, (0.1, STREET, replace(GRATE, grate="tilt bar 45")), "opening_ratio"),
        (h.street_inlets, (0.016, [h.StreetInlet(0.1, -0.01, STREET, CURB)]), "slope"),
        (h.street_inlets, (0.016, [h.StreetInlet(0.1, 0, STREET, replace(CURB, clogging=1))]), "wholly clogged"),
    ],
)
def test_an_impossible_input_is_named(solver, args, reason):
    with pytest.raises(h.HydraulicError, match=reason):
        solver(*args)
