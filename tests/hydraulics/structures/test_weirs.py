"""Weirs and flumes against the manuals' equations in feet, fluids, and numerical integration."""

import math

import numpy as np
import pytest
from fluids import open_flow
from scipy.integrate import quad

from xlhydro import hydraulics as h
from xlhydro import udfs

G, FOOT = 9.80665, 0.3048
CFS = FOOT**3


def through(width_at, head, cd=0.62):
    """Torricelli's velocity, integrated over an opening."""
    return cd * quad(lambda z: width_at(z) * math.sqrt(2 * G * (head - z)), 0, head)[0]


def test_a_right_angled_notch_is_within_one_percent_of_cones_equation():
    feet = np.array([0.3, 0.6, 1.2])
    assert h.shen_notch_flow(feet * FOOT, math.pi / 2) == pytest.approx(2.49 * feet**2.48 * CFS, rel=0.01)


def test_notches_pass_the_integral_of_torricellis_velocity():
    assert h.notch_flow(0.3, math.pi / 3, 0.62) == pytest.approx(through(lambda z: 2 * z / 3**0.5, 0.3))
    assert h.trapezoidal_weir_flow(0.3, 0.5, 2) == pytest.approx(through(lambda z: 0.5 + 4 * z, 0.3))
    stepped = h.compound_weir_flow([0.1, 0.35], [0, 0.2, 0.2, 0.6], [0, 0.4, 1.5, 1.5])
    assert stepped == pytest.approx([through(lambda z: 2 * z if z < 0.2 else 1.5, head) for head in (0.1, 0.35)])


@pytest.mark.parametrize("contractions", [0, 2])
def test_francis_in_feet(contractions):
    flow = h.rectangular_weir_flow(FOOT, 4 * FOOT, 3.33 / (2 / 3 * (2 * G / FOOT) ** 0.5), contractions)
    assert flow == pytest.approx(3.33 * (4 - 0.1 * contractions) * CFS)


def test_the_flow_agrees_with_its_own_approach_velocity():
    flow = h.rectangular_weir_flow(0.3, 1.5, approach_area=0.9)
    approach = (flow / 0.9) ** 2 / (2 * G)
    assert flow == pytest.approx(2 / 3 * 0.62 * 1.5 * (2 * G) ** 0.5 * ((0.3 + approach) ** 1.5 - approach**1.5))


@pytest.mark.parametrize("head", [0.05, 0.2, 0.35])
def test_full_width_plates_agree_with_fluids(head):
    rehbock = open_flow.Q_weir_rectangular_full_Rehbock(head, 0.4, 2)
    kindsvater_carter = open_flow.Q_weir_rectangular_full_Kindsvater_Carter(head, 0.4, 2)
    assert h.thin_plate_flow(head, 2, 0.4, method="rehbock") == pytest.approx(rehbock)
    assert h.thin_plate_flow(head, 2, 0.4) == pytest.approx(kindsvater_carter, rel=0.004)


def test_a_contracted_plate_follows_the_manuals_equation_in_feet():
    flow = h.thin_plate_flow(0.45 * FOOT, 2 * FOOT, FOOT, 4 * FOOT)
    assert flow == pytest.approx((3.173 + 0.0612 * 0.45) * 2.01 * 0.453**1.5 * CFS)


def test_a_drowned_weir_by_each_method():
    free, orifice = through(lambda z: 3, 0.5), 0.8 * 3 * 0.2 * (2 * G * 0.3) ** 0.5
    assert h.submerged_weir_flow(0.5, [-1, 0.2, 0.5], 3) == pytest.approx([free, free * (1 - 0.4**1.5) ** 0.385, 0])
    two_part = h.submerged_weir_flow(0.5, 0.2, 3, method="two-part", drowned_cd=0.8)
    assert two_part == pytest.approx(through(lambda z: 3, 0.3) + orifice)


def test_an_ideal_broad_crest_runs_at_critical_depth():
    flow = h.broad_weir_flow(0.3, 2, cd=1, crest_height=0.4)
    energy = 0.3 + (flow / (2 * 0.7)) ** 2 / (2 * G)
    assert ((flow / 2) ** 2 / G) ** (1 / 3) == pytest.approx(2 / 3 * energy)


def test_a_broad_crest_takes_its_cd_from_its_length():
    assert h.broad_weir_flow(1, 1) == pytest.approx(0.85 * 1.705, rel=0.001)
    assert h.broad_weir_flow(1, 1, crest_length=[3, 1]) == pytest.approx([0.848 * 1.705, 0.959 * 1.705], rel=0.002)


def test_an_ogee_follows_the_chart_in_feet():
    flows = h.ogee_flow(10 * FOOT, 50 * FOOT, crest_height=[5 * FOOT, 15 * FOOT])
    assert flows == pytest.approx(np.array([3.80, 3.92]) * 50 * 10**1.5 * CFS)
    assert [h.ogee_flow(4, 10), h.ogee_flow(4, 10, 2, 1)] == pytest.approx([176, 160])


@pytest.mark.parametrize(
    ("feet", "c", "n", "limit"), [(0.5, 2.06, 1.58, 0.6), (2, 8, 1.55, 0.7), (2.5, 10, 1.522 * 2.5**0.026, 0.7)]
)
def test_parshall_flumes_in_feet(feet, c, n, limit):
    flume = h.parshall_flume(feet * FOOT)
    assert flume.flow(0.8 * FOOT) == pytest.approx(c * 0.8**n * CFS)
    assert flume.head(c * 0.8**n * CFS) == pytest.approx(0.8 * FOOT)
    assert flume.modular_limit == limit


WEIRS = [
    ("notch", "VNOTCH", (math.pi / 3, 0.6), (60, 0.6)),
    ("shen_notch", "VNOTCH", (math.pi / 3,), (60,)),
    ("rectangular_weir", "RECT_WEIR", (2, 0.6, 2, 4), None),
    ("thin_plate", "THIN_PLATE", (1, 0.5, 2.5), None),
    ("trapezoidal_weir", "TRAP_WEIR", (0.5, 2), None),
    ("submerged_weir", "SUBMERGED_WEIR", (0.04, 2), None),
    ("submerged_weir", "SUBMERGED_WEIR", (0.04, 2, 0.6, "two-part", 4, 0.8), None),
    ("broad_weir", "BROAD_WEIR", (2, None, 0.6, 0.9), None),
    ("ogee", "OGEE", (10, None, 0.8), None),
    ("orifice", "ORIFICE", (0.05,), None),
]


@pytest.mark.parametrize(("name", "formula", "weir", "cells"), WEIRS)
def test_head_inverts_flow_and_both_are_the_sheets(name, formula, weir, cells):
    heads = np.sort(np.random.default_rng(7).uniform(0.05, 1, 20))
    flows = getattr(h, f"{name}_flow")(heads.tolist(), *weir)
    assert (np.diff(flows) > 0).all()
    assert getattr(h, f"{name}_head")(flows.tolist(), *weir) == pytest.approx(heads, rel=1e-9)
    assert getattr(udfs, f"{formula}_Q")(heads[9], *(cells or weir)) == pytest.approx(flows[9], rel=1e-12)
    assert getattr(udfs, f"{formula}_H")(flows[9], *(cells or weir)) == pytest.approx(heads[9], rel=1e-9)


@pytest.mark.parametrize(("name", "weir"), [(name, weir) for name, _, weir, _ in WEIRS if name != "submerged_weir"])
def test_a_dry_weir_has_no_flow(name, weir):
    assert getattr(h, f"{name}_flow")([-0.1, 0], *weir).tolist() == [0, 0]
    assert getattr(h, f"{name}_head")(0, *weir) == 0


@pytest.mark.parametrize(
    ("name", "args", "reason"),
    [
        ("notch_head", (0.02, 90, 0.6), "radians"),
        ("notch_head", (-0.02, 1, 0.6), "flow must be zero or more"),
        ("rectangular_weir_flow", (3, 1, 0.62, 2), "half of the width"),
        ("rectangular_weir_flow", (0.3, 1.5, 0.62, 0, 0.4), "approach_area"),
        ("rectangular_weir_flow", (0.3, 1.5, 1.2, 0, 0.5), "approach_area"),
        ("rectangular_weir_head", (0.5, 1.5, 0.62, 0, 0.2), "approach_area"),
        ("submerged_weir_flow", (0.3, 0.4, 2), "tail_head"),
        ("submerged_weir_head", (1, 0.2, 2, 0.62, "Villemont"), "villemonte, two-part"),
        ("submerged_weir_flow", (0.5, 0.2, 2, 0.62, "villemonte", None, 0.8), "drowned_cd"),
        ("thin_plate_flow", (0.2, 2, 0.5, 1), "channel_width"),
        ("thin_plate_flow", (0.2, 1, 0.5, 2, "rehbock"), "as wide as its channel"),
        ("thin_plate_flow", (0.2, 1, 0.5, None, "bazin"), "rehbock"),
        ("thin_plate_flow", (0.2, 0.0005, 0.5), "allowance"),
        ("thin_plate_flow", (0.2, 1, 0.01), "too low"),
        ("broad_weir_flow", (1, 1, 1.2, None, 0.1), "too low"),
        ("broad_weir_head", (5, 1, 1.2, None, 0.1), "too low"),
        ("compound_weir_flow", (0.2, [0, 0.4, 0.2], [0, 1, 1]), "must rise"),
        ("compound_weir_flow", (0.2, [0, 0.4], [0, 1, 1]), "one length"),
        ("parshall_flume", (0.1,), "not a Parshall flume size"),
    ],
)
def test_an_impossible_weir_is_refused(name, args, reason):
    with pytest.raises(h.HydraulicError, match=reason):
        getattr(h, name)(*args)
