import math

import pytest
from scipy.integrate import quad

from tests.support.calls import number, refusal, report, warnings
from tests.support.channels import SECTIONS, G


@pytest.mark.parametrize("channel", SECTIONS, ids=lambda channel: channel.kind)
def test_a_jump_keeps_momentum_and_an_alternate_depth_energy(channel):
    def force(y):
        return 16 / (G * channel.geometry(y)[0]) + quad(lambda z: channel.geometry(z)[2] * (y - z), 0, y)[0]

    def energy(y):
        return y + 16 / (2 * G * channel.geometry(y)[0] ** 2)

    jump = report("HYDRAULIC_JUMP", 4, 0.55, *channel.cells)
    assert jump["sequent_depth"] > 0.6
    assert force(jump["sequent_depth"]) == pytest.approx(force(0.55), rel=1e-8)
    assert jump["head_loss"] == pytest.approx(energy(0.55) - energy(jump["sequent_depth"]))
    other = number("ALTERNATE_DEPTH", 4, 0.55, *channel.cells)
    assert other > jump["sequent_depth"]
    assert number("SPECIFIC_ENERGY", 4, other, *channel.cells) == pytest.approx(energy(0.55), rel=1e-12)


@pytest.mark.parametrize(
    ("froude", "kind"), [(1.3, "undular"), (2, "weak"), (3.5, "oscillating"), (6, "steady"), (12, "strong")]
)
def test_a_jump_in_a_rectangle_follows_belanger(froude, kind):
    flow, after = froude * 2 * math.sqrt(G * 0.2**3), 0.1 * (math.sqrt(1 + 8 * froude**2) - 1)
    loss = (after - 0.2) ** 3 / (0.8 * after)
    jump = report("HYDRAULIC_JUMP", flow, 0.2, 2)
    assert (jump["sequent_depth"], jump["head_loss"], jump["length"]) == pytest.approx((after, loss, 6 * after))
    assert jump["power"] == pytest.approx(998.2 * G * flow * loss, rel=1e-4)
    assert jump["jump_type"] == kind
    assert (warnings("HYDRAULIC_JUMP", flow, 0.2, 2, 0, "length") == "OK") == (froude > 4)
    assert warnings("HYDRAULIC_JUMP", flow, 0.2, 2, 0, "head_loss") == "OK"


@pytest.mark.parametrize("name", ["ALTERNATE_DEPTH", "SEQUENT_DEPTH"])
@pytest.mark.parametrize("channel", SECTIONS, ids=lambda channel: channel.kind)
def test_critical_depth_is_its_own_partner(name, channel):
    critical = number("CRITICAL_DEPTH", 4, *channel.cells)
    assert number(name, 4, critical, *channel.cells) == pytest.approx(critical, rel=1e-12)


def test_no_jump_starts_from_subcritical_flow():
    assert "the depth before is 0.5 m" in refusal("HYDRAULIC_JUMP", math.sqrt(1.5 * G), 1, 2)


def test_a_jump_that_fills_a_pipe_is_refused():
    assert "runs full under pressure" in refusal("SEQUENT_DEPTH", 1, 0.2, 1, "circle")
    assert "runs full under pressure" in refusal("ALTERNATE_DEPTH", 1, 0.2, 1, "box 1")


def test_critical_depth_at_the_crown_is_warned_of():
    assert "likely to run full" in warnings("CRITICAL_DEPTH", 10, 1, "circle")


def test_flow_needs_some_depth_but_still_water_does_not():
    assert "no room for the flow" in refusal("FROUDE", 1, 0, 2)
    assert (number("FROUDE", 0, 0, 2), number("SPECIFIC_ENERGY", 0, 1.5, 2), number("CRITICAL_DEPTH", 0, 2)) == (
        0,
        1.5,
        0,
    )
