"""Single pipes, fittings, sets of pipes, stock sizes and the hand formulas for surge."""

import math
import pickle

import fluids
import numpy as np
import pytest

from xlhydro import hydraulics as h
from xlhydro.hydraulics.pipes import darcy, fittings, hazen, pipe_sets

G = 9.80665
THREE_SIZES = [h.PressurePipe(*size, friction_factor=0.02) for size in ((800, 0.5), (500, 0.4), (400, 0.3))]
TWO_MAINS = [h.PressurePipe(3048, 0.254, c_factor=90), h.PressurePipe(3353, 0.203, c_factor=100)]


@pytest.mark.parametrize("seed", range(10))
def test_the_four_darcy_problems_agree_with_fluids(seed):
    random = np.random.default_rng(seed)
    velocity, diameter, length, ratio, k = random.uniform([0.5, 0.05, 10, 1e-4, 0], [4, 2, 5000, 0.02, 10])
    flow, roughness = velocity * math.pi * diameter**2 / 4, ratio * diameter
    assert darcy.flow_at_velocity(velocity, diameter) == pytest.approx(flow)
    factor = fluids.Clamond(fluids.Reynolds(velocity, diameter, nu=1e-6), ratio)
    loss = fluids.head_from_K(fluids.K_from_f(factor, length, diameter) + k, velocity)
    assert h.darcy_head_loss(flow, diameter, length, roughness, 1e-6, k) == pytest.approx(loss)
    assert h.darcy_flow(-loss, diameter, length, roughness, 1e-6, k) == pytest.approx(-flow)
    assert h.darcy_diameter(flow, loss, length, roughness, 1e-6, k) == pytest.approx(diameter)
    assert h.darcy_roughness(flow, loss, diameter, length, 1e-6, k) == pytest.approx(roughness)
    assert h.series_head_loss([h.PressurePipe(length, diameter, roughness, k_minor=k)], flow, 1e-6) == pytest.approx(
        loss
    )
    assert darcy.wall_shear(factor, velocity, 1000) == pytest.approx(
        1000 * G * diameter / 4 * (loss - k * velocity**2 / 2 / G) / length
    )


def test_no_roughness_explains_laminar_flow_too_little_loss_or_a_blockage():
    flows, losses = [1e-4, 0.02, 0.02], [1e-3, 3, 1e4]
    assert np.isnan(h.darcy_roughness(flows, losses, 0.1, 100, 1e-6)).all()


def test_the_power_laws():
    # The pipe of EPANET 2.2's tutorial: 1,049.81 gpm loses 13.52 ft in 3,000 ft of 12 in.
    assert h.hazen_head_loss(0.0662327, 0.3048, 914.4, 100) == pytest.approx(13.52 * 0.3048, rel=1e-3)
    assert hazen.hazen_c_factor(0.0662327, 13.52 * 0.3048, 0.3048, 914.4) == pytest.approx(100, rel=1e-3)
    assert h.hazen_head_loss(-math.pi / 4, 1, 0, 100, k_minor=2) == pytest.approx(-1 / G)
    # The velocity form of the modified law, V = 143.534 cr R^0.6575 S^0.5525; not confirmed at a primary source.
    velocity = 143.534 * (0.3 / 4) ** 0.6575 * 0.005**0.5525
    assert hazen.modified_hazen_head_loss(velocity * math.pi * 0.15**2, 0.3, 1000, 1) == pytest.approx(5, rel=0.01)
    assert pipe_sets.diameter_for_loss(0.0662327, 4.121, 914.4, "c_factor", 100, 1e-6) == pytest.approx(
        0.3048, rel=1e-3
    )
    assert hazen.chezy_head_loss(0.1, 0.2, 500, 60) == pytest.approx(2500 / (9 * math.pi**2))


def test_laminar_ducts_have_their_exact_constants():
    assert darcy.laminar_constant(1, np.array([1, 0.5, 1e-7])) == pytest.approx([56.908, 62.192, 96], rel=2e-5)
    assert darcy.duct_flow(1e-4, 0.1, 0.1, 1, 0, 1e-6).friction_factor == pytest.approx(56.908 / 1000, rel=2e-5)
    assert darcy.duct_diameter(0.6, 0.3) == pytest.approx(0.4)
    assert darcy.least_perimeter(math.pi / 2) == pytest.approx(math.pi)


@pytest.mark.parametrize("degrees", [10, 44, 46, 180])
def test_an_enlargement_agrees_with_fluids(degrees):
    crane = fluids.diffuser_conical(0.1, 0.25, angle=degrees, method="Crane")
    assert h.expansion_k(0.1, 0.25, math.radians(degrees)) == pytest.approx(crane)
    assert fittings.size_change_k(0.1, 0.25, math.radians(degrees)) == pytest.approx(crane * 2.5**4)


@pytest.mark.parametrize("degrees", [10, 44, 46])
def test_a_conical_contraction_agrees_with_fluids(degrees):
    crane = fluids.contraction_conical(0.25, 0.1, angle=degrees, method="Crane")
    assert h.contraction_k(0.25, 0.1, math.radians(degrees)) == pytest.approx(crane)


def test_minor_losses():
    assert h.contraction_k(1, [0.2, 0.5, 0.8, 1]) == pytest.approx([0.42, 0.33, 0.15, 0])
    assert (fittings.vena_contracta_k(0.625), fittings.gradual_contraction_k(1, 0.4)) == pytest.approx((0.36, 0.25))
    assert h.minor_head_loss(1.5, [2, -2]) == pytest.approx([3 / G, -3 / G])
    assert fittings.equivalent_length(10, 0.15, 0.02) == pytest.approx(75)
    assert fittings.MinorLosses(1, 45).coefficient(0.15) == pytest.approx(1 + 45 * fluids.ft_Crane(0.15), rel=0.01)


def test_pipes_in_series_follow_dupuit():
    resistance = 8 * 0.02 / (math.pi**2 * G) * (800 / 0.5**5 + 500 / 0.4**5 + 400 / 0.3**5)
    assert h.series_head_loss(THREE_SIZES, [0.2, -0.1]) == pytest.approx([resistance * 0.04, -resistance * 0.01])
    assert h.series_flow(head_loss=16, pipes=THREE_SIZES) == pytest.approx(math.sqrt(16 / resistance))


def test_parallel_pipes_share_a_flow_by_their_conveyance():
    loss, flows = h.parallel_flows(TWO_MAINS, [0.1415, -0.1415, 0])
    assert loss == pytest.approx([70.56, -70.56, 0], rel=5e-4)  # a textbook's printed answer
    conveyance = np.array([it.c_factor * it.diameter**2.63 / it.length**0.54 for it in TWO_MAINS])
    assert flows[0] == pytest.approx(0.1415 * conveyance / conveyance.sum(), rel=1e-4)


def test_pipes_that_lose_nothing_have_no_flow_to_find():
    lossless = [h.PressurePipe(0, 0.2, c_factor=120)]
    assert np.isnan([h.series_flow(lossless, 1), h.parallel_flows(lossless + TWO_MAINS, 0.1).head_loss]).all()


def test_one_pipe_matches_several_at_every_flow_only_under_one_power_law():
    squares, hazens = pipe_sets.as_pipes(THREE_SIZES), pipe_sets.as_pipes(TWO_MAINS)
    with_fittings = pipe_sets.as_pipes([h.PressurePipe(10, 0.2, c_factor=100, k_minor=1)])
    cases = [(squares, "friction_factor"), (hazens, "c_factor"), (squares, "c_factor"), (with_fittings, "c_factor")]
    assert [pipe_sets.match_depends_on_flow(*case) for case in cases] == [False, False, True, True]


def test_the_smallest_size_meets_both_limits():
    sizes, velocities, gradients = np.array([[4, 1, 3, 2], [1, 3, 2, 2], [0.1, 0.1, 0.2, 0.3]])
    choice = pipe_sets.choose_size(sizes, velocities, gradients, max_velocity=2, max_gradient=0.2)
    assert (choice.smallest, choice.too_fast.tolist()) == (2, [False, True, False, False])
    assert pipe_sets.choose_size(sizes, velocities, gradients, 2, 0.05).smallest is None


def test_stock_pipes():
    pipe = h.find_stock_pipe("160 PE100 SDR11")
    assert (pipe.inside_diameter, pipe.wall, pipe.rating) == pytest.approx((0.1308, 0.0146, 16e5))
    assert h.next_stock_pipe(4.1 * 0.0254).name == "NPS 5 sch 40"
    assert h.next_stock_pipe(0.1308, "PE100 SDR11") == pipe


def test_water_hammer():
    assert h.wave_speed(0.3, 0.008, 200e9, 2.2e9, 1000) == pytest.approx(math.sqrt(2.2e6 / 1.4125))
    assert h.wave_speed(0.3, 0.008, 200e9, restraint=0) == pytest.approx(1482.35, rel=1e-4)  # IAPWS-95 at 20 C
    rises = h.surge_pressure(1000, 2, 1000, length=1500, closure_time=[0, 2, 3, 12])
    assert rises == pytest.approx([2e6, 2e6, 2e6, 5e5])


def test_a_solver_of_several_pipes_can_be_pickled():
    assert pickle.loads(pickle.dumps(h.series_flow)) is h.series_flow


@pytest.mark.parametrize(
    ("work", "reason"),
    [
        (lambda: h.PressurePipe(100, 0.2), "exactly one of"),
        (lambda: h.PressurePipe(100, 0.2, 1e-4, c_factor=120), "exactly one of"),
        (lambda: h.PressurePipe(-100, 0.2, 1e-4), "length must be zero or more"),
        (lambda: h.PressurePipe(100, math.nan, 1e-4), "diameter must be a finite"),
        (lambda: h.PressurePipe(100, 0.2, c_factor=0), "c_factor"),
        (lambda: h.PressurePipe(100, 0.2, 0.26), "half the diameter"),
        (lambda: h.series_head_loss([], 0.1), "at least one pipe"),
        (lambda: h.series_head_loss(TWO_MAINS, 0.1, -1e-6), "viscosity"),
        (lambda: h.expansion_k(0.2, 0.1), "d_in must not be more"),
        (lambda: h.contraction_k(0.1, 0.2), "d_out must not be more"),
        (lambda: h.contraction_k(0.2, 0.1, 30), "radians"),
        (lambda: h.surge_pressure(1000, 2, closure_time=5), "needs a length"),
        (lambda: h.find_stock_pipe("165 PE100 SDR11"), "nearest: 160 and 180"),
        (lambda: h.next_stock_pipe(150), "no more than the bore"),
        (lambda: h.next_stock_pipe(-0.1), "more than zero"),
    ],
)
def test_impossible_input_is_refused(work, reason):
    with pytest.raises(h.HydraulicError, match=reason):
        work()
