"""Forces and pressures against closed forms."""

import math

import numpy as np
import pytest

from xlhydro import hydraulics as h
from xlhydro import udfs

G = 9.80665


def test_any_fitting_balances_the_momentum_of_its_water():
    rng = np.random.default_rng(3)
    pressure, flow, d_in, d_out, angle = rng.uniform([3e5, -0.3, 0.2, 0.2, 0], [9e5, 0.3, 0.5, 0.5, math.pi], (30, 5)).T
    v_in, v_out = flow / (math.pi * d_in**2 / 4), flow / (math.pi * d_out**2 / 4)
    p_out = pressure + 1025 * (v_in**2 - v_out**2) / 2
    inlet = (pressure + 1025 * v_in**2) * math.pi * d_in**2 / 4
    force = inlet - (p_out + 1025 * v_out**2) * math.pi * d_out**2 / 4 * np.exp(1j * angle)
    bend = h.bend_thrust(pressure, flow, d_in, angle, d_out, density=1025)
    assert bend.force_x + 1j * bend.force_y == pytest.approx(force)
    assert bend.resultant * np.exp(1j * bend.direction) == pytest.approx(force)


def test_a_free_jet_has_no_pressure_at_the_outlet():
    area = math.pi * 0.05**2
    bend = h.bend_thrust(2e5, 2 * area, 0.1, math.pi / 2, pressure_out=0, density=1000)
    assert (bend.force_x, bend.force_y) == pytest.approx((204_000 * area, -4000 * area))


@pytest.mark.parametrize(
    ("plate", "area", "centre"),
    [
        ({"height": 3}, 9, 2),  # Two thirds of the way down a wall.
        ({}, math.pi * 1.5**2, 1.875),  # Five eighths of the way down a circle.
        ({"height": 6, "angle": math.pi / 6}, 18, 2),
        ({"height": 3, "angle": 0}, 9, 1.5),
    ],
)
def test_the_centre_of_pressure_of_a_plate(plate, area, centre):
    thrust = h.plate_thrust(1.5, 3, density=1000, **plate)
    assert (thrust.force, thrust.pressure_centre_depth) == pytest.approx((1000 * G * 1.5 * area, centre))


def test_pressure_on_the_surface_acts_as_more_depth():
    covered, deeper = h.plate_thrust(2, 1, 3, 5000 * G, 1000), h.plate_thrust(7, 1, 3, 0, 1000)
    assert (covered.force, covered.pressure_centre_depth + 5) == pytest.approx((21_000 * G, 7 + 0.75 / 7))
    assert deeper.force == pytest.approx(covered.force)


def test_drag_follows_the_flow():
    assert h.drag_force(1.2, [2, -2], 1.5, 1000) == pytest.approx([3600, -3600])


def test_a_block_floats_upright_only_if_it_is_wide_enough():
    block = h.floating_block([4, 2], 2, 500, 1000)
    assert (block.draft, *block.metacentric_height) == pytest.approx((1, 5 / 6, -1 / 6))
    assert block.stable.tolist() == [True, False]


def test_the_default_fluid_is_the_sheets():
    assert h.bend_thrust(5e5, 0.3, 0.3, math.pi / 4).resultant == udfs.BEND_FORCE(
        5e5, 0.3, 0.3, 45, *[None] * 3, "resultant"
    )
    assert h.floating_block(4, 2, 500).draft == udfs.FLOAT_STABILITY(4, 2, 500, None, "draft")


MAIN = {"flow": math.pi * 0.15**2, "diameter": 0.3, "length": 1200, "wave_speed": 1000, "working_pressure": 6e5}


def test_a_closure_is_joukowskys_until_the_wave_is_back_and_then_michauds():
    """Water at 20 C weighs 998.2 kg/m3, and boils at 2339 Pa."""
    found = h.closure_pressures(**MAIN, closure_time=[0, 2.4, 12], test_pressure=9e5)
    assert (found.velocity, found.return_time) == pytest.approx((1, 2.4))
    assert found.maximum == pytest.approx([1_598_200, 1_598_200, 799_640], rel=1e-5)
    assert found.minimum == pytest.approx([2339 - 101_325, 2339 - 101_325, 400_360], rel=1e-5)
    assert found.design == pytest.approx([1_598_200, 1_598_200, 900_000], rel=1e-5)


def test_hot_water_high_up_boils_sooner():
    """At 80 C water weighs 971.8 kg/m3 and boils at 47.41 kPa. The air at 2000 m is at 79.50 kPa."""
    found = h.closure_pressures(**MAIN, temperature=80, altitude=2000)
    assert (found.boiling, found.design) == pytest.approx((47_410 - 79_500, 1_571_800), rel=5e-4)


@pytest.mark.parametrize(
    ("name", "args", "reason"),
    [
        ("bend_thrust", (5e5, 0.1, 0.3, 45), "radians"),
        ("bend_thrust", (1e5, 0.3, 0.4, 0, 0.05), "vacuum"),
        ("bend_thrust", (-2e5, 0.1, 0.3, 1, None, 0), "vacuum"),
        ("plate_thrust", (1, 2, 3), "out of the water"),
        ("plate_thrust", (2, 2, 3, 0, 1000, 90), "radians"),
        ("drag_force", (-1, 2, 1), "cd"),
        ("floating_block", (1, 1, 999), "less than density"),
        ("closure_pressures", (0.1, 0.3, 1200, 1000, 6e5, 0, None, 293), "temperature"),
        ("closure_pressures", (0.1, 0.3, 1200, 1000, -6e5), "vacuum"),
    ],
)
def test_an_impossible_load_is_refused(name, args, reason):
    with pytest.raises(h.HydraulicError, match=reason):
        getattr(h, name)(*args)
