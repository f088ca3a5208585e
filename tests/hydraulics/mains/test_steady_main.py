"""The pipeline model and its steady solvers, against closed forms."""

import math

import numpy as np
import pytest

from tests.support.calls import columns, report
from xlhydro import hydraulics as h
from xlhydro.hydraulics.mains.first_sizes import minimum_diameter

G, WEIGHT = 9.80665, 998.207 * 9.80665
AREA = math.pi / 4 * 0.2**2
# One velocity head of 0.05 m3/s in that bore. At a factor of 0.02, each 10 m loses one.
MOVING = (0.05 / AREA) ** 2 / (2 * G)


def line(station=(0, 1000), elevation=None, **columns):
    elevation = [0] * len(station) if elevation is None else elevation
    return h.Pipeline.from_survey(station, elevation, **{"diameter": 0.2, "friction_factor": 0.02} | columns)


def test_the_flow_between_two_reservoirs_through_two_sizes():
    """A textbook example: 8 ft of head drives 0.1967 cfs through 70 ft of 3 in and 30 ft of 2 in pipe."""
    pipes = line([0, 21.336, 30.48], diameter=[0.0762, 0.0508, None], k_minor=[0.52438, 0.52438, 1])
    assert h.pipeline_flow(pipes, 2.4384, 0, 1e-6) == pytest.approx(0.19667845 * 0.3048**3)
    assert h.pipeline_flow(pipes, 0, 2.4384, 1e-6) == pytest.approx(-0.19667845 * 0.3048**3)


def test_grade_lines_step_at_a_booster_and_flatten_after_an_offtake():
    pipes = line([0, 400, 1000], [5, 3, 1], pump_head=[0, 20, 0], offtake=[None, 0.025, None], k_minor=[0.5, 0, 0])
    lines = h.pipeline_grade_lines(pipes, 0.05, 50, 1e-6)
    assert lines.egl == pytest.approx(50 - MOVING * np.array([0, 0.5, 40.5, 40.5, 55.5]) + [0, 0, 0, 20, 20])
    assert lines.pressure_head[-1] == pytest.approx(lines.egl[-1] - MOVING / 4 - 1)
    assert lines.length.tolist() == [0, 0, 400, 0, 600]
    assert h.pipeline_flow(pipes, 50, lines.egl[-1], 1e-6) == pytest.approx(0.05)
    rows = [[0, 5, 0.2, 0.02, 0, 0, 0.5], [400, 3, 0.2, 0.02, 20, 0.025, 0], [1000, 1, 0.2, 0.02, 0, 0, 0]]
    header = ["station", "elevation", "diameter", "friction_factor", "pump_head", "offtake", "k"]
    assert lines.hgl == pytest.approx(columns("PIPELINE_HGL", [header, *rows], 0.05, 50)["hgl"])


@pytest.mark.parametrize(("fall", "length"), [(20, 100), (21, math.hypot(100, 21))])
def test_a_line_is_measured_on_the_slope_once_that_adds_two_per_cent(fall, length):
    assert line([0, 100], [fall, 0]).pipes.length.sum() == pytest.approx(length)
    assert line([0, 100], [fall, 0], length=[130, None]).pipes.length.sum() == 130


def test_a_tank_takes_the_residual_head_and_starts_new_lines():
    pipes = line([0, 600, 1000], [95, 60, 20], tank_level=[None, 62, None], k_minor=[1, 2, 0])
    main = h.steady_main(pipes, h.MainDuty(0.05, 100, 25))
    assert [it.residual_head for it in main.sections] == pytest.approx([38 - 61 * MOVING, 37 - 42 * MOVING])
    assert main.static / WEIGHT == pytest.approx([5, 5, 40, 2, 2, 42], rel=1e-5)
    assert main.working[-1] / WEIGHT == pytest.approx(42 - 43 * MOVING, rel=1e-5)


@pytest.mark.parametrize(
    ("offtake", "losses"), [([0.025, 0, 0], (15, 10)), ([0, 0.025, 0], (60, 10)), ([0.0125, 0.0125, 0], (33.75, 10))]
)
def test_an_offtake_at_the_source_or_at_a_tank_is_drawn_once(offtake, losses):
    pipes = line([0, 600, 1000], [95, 60, 20], tank_level=[None, 62, None], offtake=offtake)
    main = h.steady_main(pipes, h.MainDuty(0.05, 100, 25))
    assert [it.residual_head for it in main.sections] == pytest.approx([38, 37] - MOVING * np.array(losses))
    assert main.lines.flow[-1] == pytest.approx(0.025)


def test_a_pump_gives_the_least_head_that_clears_a_crest_or_reaches_the_delivery():
    pipes = line([0, 500, 1000], [0, 40, 10])
    over_crest = h.steady_main(pipes, h.MainDuty(0.05, 2, 12, pumped=True, min_pressure_head=3))
    assert over_crest.duty.pump_head == pytest.approx(41 + 51 * MOVING)
    assert over_crest.static / WEIGHT == pytest.approx([40, 0, 30], rel=1e-5)
    assert over_crest.held_up.tolist() == [False, True, False]
    uphill = h.steady_main(pipes, h.MainDuty(0.05, 2, 60, pumped=True))
    assert (uphill.duty.pump_head, uphill.residual_head) == (pytest.approx(58 + 100 * MOVING), 0)
    found = h.steady_main(pipes, h.MainDuty(None, 2, 60, pumped=True, pump_head=uphill.duty.pump_head))
    assert found.duty.flow == pytest.approx(0.05)


@pytest.mark.parametrize(("source", "required"), [(105.9, [2.95, 3.95, 5, 5]), (106, [5] * 4), (101, [0.5, 1.5, 5, 5])])
def test_below_a_shallow_source_half_the_fall_will_do_until_the_first_offtake(source, required):
    pipes = line([0, 100, 200, 900], [100, 98, 97, 60], offtake=[0, 0, 1e-9, 0])
    main = h.steady_main(pipes, h.MainDuty(0.001, source, 62, min_pressure_head=5))
    assert main.required_head[np.diff(main.lines.at, prepend=-1) > 0] == pytest.approx(required)
    assert main.near_tank.any() == (source == 101)


def test_the_bill_counts_pipes_tanks_and_valves():
    catalogue = h.PipeCatalogue([0.2, 0.15, 0.1], 16e5, price=[30, 20, None], c_factor=130, mass=[9, 5, 2])
    route = line(range(0, 6000, 1000), [99, 80, 83, 60, 61, 30], tank_level=[None, None, 84, None, None, None])
    main = h.steady_main(catalogue.lay(route, [0, 0, 0, 1, 1, 1]), h.MainDuty(0.01, 100, 32))
    bill = h.main_quantities(main, catalogue, min_rise=3, tank_price=500)
    assert (bill.length.tolist(), bill.stretches.end.tolist()) == ([3000, 2000, 0], [2000, 3000, 5000])
    assert (bill.pipe_cost, bill.total_cost, bill.pipe_mass) == (130_000, 130_500, 37_000)
    assert bill.counts == {"changes": 1, "tanks": 1, "air_valves": 1, "washouts": 1, "offtakes": 0}
    assert bill.max_velocity[0] == pytest.approx(0.01 / AREA) and np.isnan(bill.max_velocity[2])
    assert bill.friction_if_laid_alone[2] == pytest.approx(10.667 * 5000 * (0.01 / 130) ** 1.852 / 0.1**4.871)


def test_the_minimum_diameter_clears_the_crest_within_the_velocity():
    def bore(min_head, max_velocity):
        main = h.steady_main(line([0, 400, 1000], [40, 44, 0]), h.MainDuty(0.05, 50, 5, min_pressure_head=min_head))
        return minimum_diameter(main, 0.05, max_velocity, math.nan, 130)

    assert bore(2, 3) == pytest.approx((10.667 * (0.05 / 130) ** 1.852 / (4 / 400)) ** (1 / 4.871))
    assert (bore(2, 0.5), bore(6, 3)) == pytest.approx((math.sqrt(0.4 / math.pi), math.inf))


def test_a_short_system_adds_its_entrance_enlargement_and_exit():
    system = h.short_system_flow(line([0, 10, 30], diameter=[0.2, 0.4, None], k_minor=[0, 0, 3]), 9, 4, flow=0.05)
    # Borda and Carnot's loss is (1 - 1/4)² velocity heads of the smaller pipe.
    total = 0.5 + 1 + 0.75**2 + (1 + 3 + 1) / 16
    assert system.residual_head == pytest.approx(5 - total * MOVING, abs=1e-7)
    assert system.minor_losses["change_of_size"][1] == pytest.approx(0.75**2 * MOVING)
    jet = h.short_system_flow(line([0, 10], [1, 1], pump_head=[2, 0]), 4)
    assert (jet.flow, jet.available_head) == pytest.approx((AREA * math.sqrt(2 * G * 5 / 2.5), 5))
    assert jet.mouth_level == pytest.approx(1.1)


def test_two_sizes_use_the_head_in_whole_lengths():
    gradients = 1.1 * MOVING / 10 * np.array([1, (0.2 / 0.15) ** 5])
    main = h.two_size_main(0.05, 30, 1000, 0, [0.25, 0.15, 0.2], 1e-6, allowance=0.1, method=0.02, step=6)
    assert (main.large_diameter, main.small_diameter) == (0.2, 0.15)
    assert main.small_length == (30 - 1000 * gradients[0]) / np.ptp(gradients) // 6 * 6 == 1000 - main.large_length
    assert main.spare_head == pytest.approx(30 - gradients @ [main.large_length, main.small_length])
    assert main.required_diameter == pytest.approx(0.2 * (1000 * gradients[0] / 30) ** 0.2)
    short = h.two_size_main(0.05, 10, 1000, 0, [0.15, 0.2], 1e-6, method=0.02)
    assert np.isnan(short[1:5]).all() and short.shortfall == pytest.approx(100 * MOVING - 10)
    sheet = report("PIPELINE_SIZE", 0.05, 30, 1000, 1e-4, [[0.15], [0.2]], 0, 1e-6)
    assert h.two_size_main(0.05, 30, 1000, 1e-4, [0.15, 0.2], 1e-6).small_length == sheet["small_length"]


@pytest.mark.parametrize(
    ("columns", "why"),
    [
        ({"station": [0]}, "two entries or more"),
        ({"elevation": [0, 1, 2]}, "the same length"),
        ({"k_minor": 1.5}, "k_minor must be a list with an entry for each of the 2"),
        ({"bore": 0.2}, "no column called bore"),
        ({"station": [0, 50, 40]}, "at station 40 m, the station steps back"),
        ({"elevation": [0, None]}, "missing or infinite"),
        ({"k_minor": [-1, 0]}, "zero or more"),
        ({"diameter": None}, "needs a diameter"),
        ({"c_factor": 130}, "just one of"),
        ({"friction_factor": None, "roughness": 0.1}, "half the diameter"),
        ({"pressure_rating": -1}, "more than zero"),
        ({"tank_level": [None, 3]}, "between the ends"),
        ({"station": [0, 5, 9], "tank_level": [None, -1, None]}, "not below the pipe"),
        ({"pump_head": [5, 0]}, "no booster"),
        ({"station": [7, 7]}, "one station"),
        ({"station": range(103), "tank_level": [None, *[1] * 101, None]}, "at most 100 break-pressure tanks"),
    ],
)
def test_an_impossible_line_is_refused_with_its_cause(columns, why):
    with pytest.raises(h.HydraulicError, match=why):
        h.steady_main(line(**columns), h.MainDuty(0.05, 30, 0))


WITH_TANK = line([0, 5, 9], tank_level=[None, 1, None])


@pytest.mark.parametrize(
    ("solve", "why"),
    [
        (lambda: h.MainDuty(math.nan, 9, 0), "flow must be a finite"),
        (lambda: h.MainDuty(1, 9, 0, pump_head=5), "pumped=True"),
        (lambda: h.MainDuty(1, 9, 0, temperature=293), "from 0 to 100 C"),
        (lambda: h.steady_main(line(), h.MainDuty(None, 0, 9, pumped=True)), "its flow or its pump_head"),
        (lambda: h.steady_main(WITH_TANK, h.MainDuty(1, 0, 9, pumped=True)), "needs gravity"),
        (lambda: h.pipeline_flow(WITH_TANK, 9, 0, 1e-6), "takes no break-pressure tank"),
        (lambda: h.pipeline_flow(line(pump_head=[5, 0]), 0, 9, 1e-6), "backwards through a pump"),
        (lambda: h.pipeline_grade_lines(line(), 0.05, 9, 0), "viscosity must be more than zero"),
        (lambda: h.short_system_flow(line(), 1, 2), "nothing flows"),
        (lambda: h.short_system_flow(line(), 2, 1, cone_angle=30), "radians"),
        (lambda: h.two_size_main(0.05, 30, 1000, 0.1, [0.15, 0.3], 1e-6), "half the smallest size"),
        (lambda: h.main_quantities(h.steady_main(line(), h.MainDuty(1, 9, 0)), h.PipeCatalogue(1, 1)), "choice"),
    ],
)
def test_an_impossible_duty_is_refused_with_its_cause(solve, why):
    with pytest.raises(h.HydraulicError, match=why):
        solve()
