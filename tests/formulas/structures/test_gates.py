import math
import random

import numpy as np
import pytest

from xlhydro.formulas import check, evaluate

G = 9.80665


def sluice(*args):
    return evaluate("SLUICE_Q", args)


def sequent_depth(flow, jet):
    return jet / 2 * (math.sqrt(1 + 8 * flow**2 / (G * jet**3)) - 1)


@pytest.mark.parametrize("opening", [0.02, 0.2, 0.6, 1.3, 1.9])
def test_a_gate_is_free_up_to_the_sequent_depth_and_then_drowns_without_a_step(opening):
    free = sluice(2, opening, 1)
    start = sequent_depth(free, 0.61 * opening)
    assert sluice(2, opening, 1, 0) == sluice(2, opening, 1, 0.999 * start) == free
    assert sluice(2, opening, 1, start * (1 + 1e-9)) == pytest.approx(free, rel=1e-7)
    flows = np.ravel(sluice(2, opening, 1, [[tail] for tail in np.linspace(start, 2, 20_000).tolist()]))
    assert np.all(np.diff(flows) < 0)
    # The last stretch is a square root, steep but unbroken.
    assert np.abs(np.diff(flows[:19_000])).max() < 0.001 * free
    assert flows[-1] == 0
    assert "point of drowning" in check("SLUICE_Q", (2, opening, 1, 1.005 * start))


def test_drowned_flow_keeps_energy_to_the_jet_and_momentum_after_it():
    rng = random.Random(5)
    for _ in range(100):
        depth = rng.uniform(0.5, 8)
        opening = depth * rng.uniform(0.02, 0.65)
        jet = 0.61 * opening
        tail = rng.uniform(1.02 * sequent_depth(sluice(depth, opening, 1), jet), depth)
        q = sluice(depth, opening, 1, tail)
        behind = depth + q**2 / (2 * G) * (1 / depth**2 - 1 / jet**2)
        assert jet < behind < tail
        assert behind**2 / 2 + q**2 / (G * jet) == pytest.approx(tail**2 / 2 + q**2 / (G * tail), rel=1e-10)


def test_a_shut_gate_and_a_dry_channel_pass_nothing():
    for args in ((2, 0, 3), (2, 0, 3, 1), (2, 0, 3, 2), (0, 0.5, 3), (0, 0.5, 3, 0)):
        assert (sluice(*args), check("SLUICE_Q", args)) == (0, "OK")


def test_the_two_sluice_formulas_agree_on_a_free_jet():
    assert evaluate("SLUICE_ENERGY_Q", (2, 0.305, 0.5, 3, 0.61)) == pytest.approx(sluice(2, 0.5, 3))


@pytest.mark.parametrize(
    ("name", "args", "said", "refused"),
    [
        ("SLUICE_Q", (2, 2, 3), "clear of the water", True),
        ("SLUICE_Q", (2, 0.5, 3, 2.1), "backwards", True),
        ("SLUICE_Q", (2, 1.4, 3), "two thirds", False),
        ("SLUICE_ENERGY_Q", (2, 2, 0.5, 3, 0.6), "must be less", True),
        ("SLUICE_ENERGY_Q", (2, 1.5, 0.5, 3, 0.6), "drowned", False),
        ("ORIFICE_Q", (-0.05, 0.2), "part full", False),
        ("ORIFICE_CV", (1, 1.1), "head_loss", True),
    ],
)
def test_warnings_and_refusals(name, args, said, refused):
    assert said in check(name, args)
    assert isinstance(evaluate(name, args), float) != refused


@pytest.mark.parametrize(("upstream", "opening", "tailwater"), [(2, 0.5, 1.7), (3, 1.2, 2.7), (5, 0.4, 4)])
def test_the_depths_on_both_sides_of_a_drowned_gate_give_its_flow(upstream, opening, tailwater):
    flow = sluice(upstream, opening, 1, tailwater)
    # Momentum from the vena contracta to the tailwater gives the depth against the gate.
    behind = math.sqrt(tailwater**2 + 2 * flow**2 / G * (1 / tailwater - 1 / (0.61 * opening)))
    assert behind > opening
    assert evaluate("SLUICE_ENERGY_Q", [upstream, behind, opening, 1, 0.61]) == pytest.approx(flow)
