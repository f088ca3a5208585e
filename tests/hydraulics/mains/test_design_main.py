"""The least-cost design, against closed forms, and the memory that it takes."""

import math
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest

from tests.support.calls import columns
from xlhydro import hydraulics as h
from xlhydro.hydraulics.mains.design import problem

WEIGHT = 998.207 * 9.80665
FLAT = h.Pipeline.from_survey([0, 2000], [0, 0])
SIZES = h.PipeCatalogue([0.1, 0.15, 0.2], 10e5, price=[10, 20, 35], c_factor=130, wave_speed=400)
DUTY = h.MainDuty(0.02, 50, 5)


def gradient(bore, flow=0.02):
    return 10.667 * (flow / 130) ** 1.852 / bore**4.871


def test_a_flat_line_takes_as_much_of_the_smaller_pipe_as_the_head_allows():
    design = h.design_main(FLAT, SIZES, DUTY)
    small = (45 - 2000 * gradient(0.15)) / (gradient(0.1) - gradient(0.15)) // 10 * 10
    assert (design.stretches.choice.tolist(), design.stretches.length.tolist()) == ([1, 0], [2000 - small, small])
    assert design.stretches.cost.sum() == 40_000 - 10 * small and design.added.tolist() == [False, True, False]
    pipes = [["name", "diameter", "rating", "price", "c_factor"], ["A", 0.1, 1e6, 10, 130], ["B", 0.15, 1e6, 20, 130]]
    sheet = columns("PIPELINE_DESIGN", [["station", "elevation"], [0, 0], [2000, 0]], 0.02, 50, 5, pipes)
    assert design.stretches.length == pytest.approx(sheet["length"])


@pytest.mark.parametrize(
    ("length", "price", "min_length", "enough"), [(2000, 19, 0, 120), (2000, 10, None, 100), (8000, 10, None, 200)]
)
def test_a_short_stretch_must_pay_for_six_metres_and_keep_the_usual_minimum_length(length, price, min_length, enough):
    line, rules = (
        h.Pipeline.from_survey([0, length], [0, 0]),
        h.MainDesignRules(min_length=min_length, change_at_every=10),
    )
    catalogue = h.PipeCatalogue([0.1, 0.15], 20e5, price=[price, 20], c_factor=130)
    for room, lengths in ((enough + 1, [length - enough, enough]), (enough - 1, [length])):
        duty = h.MainDuty(0.02, 5 + room * gradient(0.1) + (length - room) * gradient(0.15), 5)
        assert h.design_main(line, catalogue, duty, rules).stretches.length.tolist() == lengths


def test_the_still_water_beyond_the_exit_needs_no_velocity_head():
    line, moving = (
        h.Pipeline.from_survey([0, 2000], [0, 0], k_minor=[0, 1]),
        (0.02 / (math.pi * 0.075**2)) ** 2 / 19.6133,
    )
    duty = h.MainDuty(0.02, 5 + 2000 * gradient(0.15) + 1.01 * moving, 5, min_pressure_head=5)
    assert h.design_main(line, SIZES, duty).stretches.diameter.tolist() == [0.15]


def test_with_no_prices_the_mass_is_made_least_and_a_price_by_mass_fills_in():
    by_mass = replace(SIZES, price=None, mass=[9, 5, 7])
    assert h.design_main(FLAT, by_mass, DUTY).stretches.choice.tolist() == [1]
    assert h.design_main(FLAT, by_mass, DUTY, h.MainDesignRules(price_per_kg=3)).stretches.cost == [30_000]


def test_a_kept_pipe_need_not_be_offered():
    line = h.Pipeline.from_survey([0, 505, 2000], [0, 0, 0], choice=[2, None, None])
    design = h.design_main(line, replace(SIZES, offered=[True, True, False]), DUTY)
    assert (design.stretches.choice[0], design.stretches.end[0]) == (2, 505)


def test_the_price_of_head_is_the_present_worth_of_its_energy():
    """Tables give 14.0939 as the present worth of 1 a year for 25 years at 5%."""
    yearly = 0.02 * WEIGHT / 0.75 / 1000 * 8766 * 0.1
    assert h.pumping_head_price(DUTY, 0.1) == pytest.approx(14.0939 * yearly, rel=1e-5)
    assert h.pumping_head_price(DUTY, 0.1, 0.5, 12, 10, 0) == pytest.approx(7.5 * yearly, rel=1e-5)


@pytest.mark.parametrize("price", [100, 1000, 5000])
def test_a_rising_main_takes_the_size_whose_pipe_and_pumping_cost_least(price):
    duty, strong = h.MainDuty(0.02, 0, 20, pumped=True), replace(SIZES, pressure_rating=25e5)
    design = h.design_main(FLAT, strong, duty, h.MainDesignRules(price_of_head=price))
    best = np.argmin(SIZES.price + price * gradient(SIZES.diameter))
    head = math.ceil(100 * (20 + 2000 * gradient(SIZES.diameter[best]))) / 100
    assert design.stretches.choice.tolist() == [best] == [[100, 1000, 5000].index(price)]
    assert (design.steady.duty.pump_head, design.energy_cost) == pytest.approx((head, price * head))


@pytest.mark.parametrize(("margin", "tanks"), [(0, 2), (2e5, 3)])
def test_as_few_tanks_are_built_as_the_rating_allows(margin, tanks):
    hill, rules = h.Pipeline.from_survey([0, 6000], [290, 0]), h.MainDesignRules(pressure_margin=margin, tank_depth=2)
    design = h.design_main(hill, SIZES, h.MainDuty(0.01, 291, 2), rules)
    assert len(design.steady.sections) - 1 == tanks and design.steady.static.max() <= 10e5 - margin
    line = design.steady.line
    assert np.nanmax(abs(line.tank_level - line.elevation - 2.005)) <= 0.00501


@pytest.mark.parametrize(("allowance", "change"), [(0, 500), (0.1, 1000), (0.2, 1500)])
def test_the_stronger_class_starts_where_michauds_peak_passes_the_rating_and_its_allowance(allowance, change):
    """The peak rises evenly from 9 bar at the source, by 1 bar in each 505 m."""
    classes = h.PipeCatalogue([0.2, 0.2], [10e5, 16e5], price=[10, 20], c_factor=130, wave_speed=1000)
    duty = h.MainDuty(math.pi / 100, 9e5 / WEIGHT, 5, surge_allowance=allowance)
    stop = h.FlowStop(2 * 998.207 * 505 / 1e5)
    design = h.design_main(FLAT, classes, duty, h.MainDesignRules(change_at_every=50), stop)
    assert design.stretches.end.tolist() == [change, 2000] and (design.surge.peak <= design.surge.allowed).all()


def test_a_trough_is_cured_by_a_larger_pipe():
    """Michaud's drop, 2 L V / g T, must not be more than the 50 m at the valve."""
    design = h.design_main(FLAT, SIZES, DUTY, stop=h.FlowStop(12))
    assert design.stretches.diameter.tolist() == [0.15] and design.surge.trough.min() >= 0


def test_a_pipe_with_no_wave_speed_leaves_a_steady_design_that_says_so():
    design = h.design_main(FLAT, replace(SIZES, wave_speed=None), DUTY, stop=h.FlowStop(12))
    assert design.surge is None and "needs a wave_speed" in str(design.surge_error)


def rough_ground(points, seed=1, fall=260):
    rng, station = np.random.default_rng(seed), np.linspace(0, 8000, points)
    elevation = 6 * np.cos(station / 300) - fall * station / 8000 - 6 - np.append(0, rng.uniform(0, 1, points - 1))
    k_minor, offtake = (np.where(rng.random(points) < 20 / points, it, 0) for it in (2, 2e-4))
    return h.Pipeline.from_survey(station, elevation, k_minor=k_minor, offtake=offtake)


MANY = h.PipeCatalogue(np.linspace(0.1, 0.3, 60), [6e5, 10e5, 16e5] * 20, np.linspace(1, 3, 60) ** 2, roughness=1e-4)


@pytest.mark.parametrize(("seed", "pumped"), [(1, False), (2, False), (3, True)])
def test_the_design_does_not_depend_on_the_size_of_a_batch(monkeypatch, seed, pumped):
    line = rough_ground(150, seed, -40 if pumped else 260)
    duty = h.MainDuty(0.02, 1, line.elevation[-1] + 4, pumped, min_pressure_head=3)
    rules = h.MainDesignRules(change_at_every=400, price_of_head=300)
    whole = h.design_main(line, MANY, duty, rules)
    monkeypatch.setattr(problem, "_BATCH", 200)
    np.testing.assert_equal(h.design_main(line, MANY, duty, rules).stretches, whole.stretches)
    assert (whole.steady.lines.pressure_head >= whole.steady.required_head - 1e-6).all()


def test_memory_does_not_grow_as_the_points_times_the_pipes():
    line = rough_ground(40_000, fall=80)
    tracemalloc.start()
    try:
        h.design_main(line, MANY, h.MainDuty(0.02, 5, -95), h.MainDesignRules(change_at_every=400))
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 3 * 8 * 40_000 * 60


KEPT_OFTEN = h.Pipeline.from_survey(range(503), [0] * 503, choice=[*[0, 1] * 251, 1])


@pytest.mark.parametrize(
    ("changes", "why"),
    [
        ({"duty": h.MainDuty(0.02, 6, 5)}, f"short of head by {2000 * gradient(0.2) - 1:g} m at station 2000 m"),
        ({"rules": h.MainDesignRules(min_velocity=2)}, r"minimum velocity, 2 m/s, cannot be met.* runs at 1\.13"),
        ({"rules": h.MainDesignRules(min_rating=11e5)}, "minimum rating"),
        ({"rules": h.MainDesignRules(change_at_every=0.9)}, "2,000 places: make that spacing at least 1 m"),
        ({"duty": h.MainDuty(-0.02, 50, 5)}, "flow must be more than zero"),
        ({"duty": h.MainDuty(0.02, 0, 5, pumped=True)}, "a pump_head or a price_of_head"),
        ({"catalogue": replace(SIZES, price=[1, None, 3])}, "needs a price"),
        ({"catalogue": replace(SIZES, roughness=1e-4)}, "either a roughness or a c_factor"),
        ({"catalogue": replace(SIZES, price=None, mass=1), "rules": h.MainDesignRules(tank_price=1)}, "its prices"),
        ({"catalogue": h.PipeCatalogue([0.2] * 1001, 1e6)}, "at most 1,000 pipes"),
        ({"catalogue": h.PipeCatalogue([0.2] * 1000, 1e6), "line": rough_ground(50_001)}, "at most 50,000 points"),
        ({"line": KEPT_OFTEN}, "at most 500 times"),
        ({"line": replace(FLAT, choice=3)}, "must name a pipe"),
    ],
)
def test_what_stands_in_the_way_is_named(changes, why):
    with pytest.raises(h.HydraulicError, match=why):
        h.design_main(**{"line": FLAT, "catalogue": SIZES, "duty": DUTY} | changes)
