import math

import pytest
from fluids.friction import Colebrook
from scipy.optimize import brentq

from xlhydro.formulas import check, evaluate

# H = 40 - 4000 Q², on a line that loses RESISTANCE Q².
CURVE = [["Flow (L/s)", "Head (m)", "Efficiency (%)", "NPSHr (m)"], [0, 40, 0, 1], [50, 30, 80, 3], [100, 0, 40, 9]]
LINE = [["station", "elevation", "diameter", "friction_factor"], [0, 0, 0.2, 0.02], [1000, 0, "", ""]]
RESISTANCE = 8 * 0.02 * 1000 / (9.80665 * math.pi**2 * 0.2**5)
HUMPED = [["flow", "head"], [0, 30], [0.02, 36], [0.04, 33], [0.08, 10]]


def duty(*args):
    return {name: value for name, value, _ in evaluate("PUMP_DUTY", list(args))}


@pytest.mark.parametrize(("speed", "parallel", "series"), [(1, 1, 1), (0.85, 1, 1), (1, 3, 1), (1, 1, 2), (1.1, 2, 2)])
def test_duty_follows_the_affinity_laws(speed, parallel, series):
    flow = math.sqrt((40 * speed**2 * series - 20) / (4000 * series / parallel**2 + RESISTANCE))
    head = 20 + RESISTANCE * flow**2
    got = duty(CURVE, LINE, 5, 25, speed, parallel, series, None, 1000)
    assert (got["flow"], got["head"], got["head_loss"]) == pytest.approx((flow, head, head - 20), rel=1e-9)
    assert (got["flow_each"], got["head_each"]) == pytest.approx((flow / parallel, head / series))
    assert evaluate("PUMP_HEAD", [flow, CURVE, speed, parallel, series]) == pytest.approx(head)
    share = flow / parallel / speed / 0.05
    efficiency, npsh = (0.8 * share, 1 + 2 * share) if share < 1 else (1.2 - 0.4 * share, 6 * share - 3)
    assert got["power"] == pytest.approx(9806.65 * flow * head / efficiency)
    assert got["npsh_required"] == pytest.approx(npsh * speed**2)


def test_the_friction_factor_follows_the_flow():
    def surplus(flow):
        velocity = flow / (math.pi * 0.01)
        factor = Colebrook(velocity * 0.2 / 1e-6, 0.00026 / 0.2)
        return 40 - 4000 * flow**2 - 20 - (factor * 5000 + 1.5) * velocity**2 / (2 * 9.80665)

    line = [["station", "elevation", "diameter", "roughness", "k"], [0, 0, 0.2, "cast iron", 0.5], [1000, 0, "", "", 1]]
    assert duty(CURVE, line, 0, 20, 1, 1, 1, 1e-6)["flow"] == pytest.approx(brentq(surplus, 0.01, 0.1), rel=1e-9)


def test_of_two_crossings_the_greater_is_given_and_the_other_named():
    short = [LINE[0], LINE[1], [0.001, 0, "", ""]]
    assert duty(HUMPED, short, 0, 34.5)["flow"] == pytest.approx(0.03, rel=1e-5)
    assert "also meet at 0.015 m3/s" in check("PUMP_DUTY", [HUMPED, short, 0, 34.5])


@pytest.mark.parametrize(
    ("curve", "lift", "reason"),
    [
        (CURVE, 41, "do not meet: the pump gives at most 40 m, and the system needs 41 m"),
        (HUMPED, 35, "do not meet: the pump gives at most 36 m"),
        (CURVE, -60, "past the end of pump_curve: at 0.1 m3/s"),
        ([["flow", "head"], [0.05, 30], [0.08, 20]], 25, "before the start of pump_curve"),
        ([["flow", "head"], [0.05, 30], [0.05, 20]], 25, "two points at the same flow"),
        ([["flow", "head"], [0.01, 20], [0.05, 30]], 25, "does not fall"),
    ],
)
def test_no_duty_is_explained(curve, lift, reason):
    error = evaluate("PUMP_DUTY", [curve, LINE, 0, lift])
    assert error.code == "#NUM!" and reason in error.why


def test_efficiency_is_never_read_beyond_its_points():
    curve = [["flow", "head", "efficiency"], [0, 40, ""], [0.05, 30, 0.8], [0.1, 0, 0.3]]
    assert "power" not in duty(curve, LINE, 0, 20)
    assert "efficiency is left out" in check("PUMP_DUTY", [curve, LINE, 0, 20])
    assert "on both sides of the duty" in evaluate("PUMP_DUTY", [curve, LINE, 0, 20, *[None] * 5, "power"]).why


def test_points_may_come_in_any_order_and_are_not_extended():
    heads = evaluate("PUMP_HEAD", [[[0.01, 0.06, 0.08, 0.081]], [HUMPED[0], *HUMPED[:0:-1]]])[0]
    assert heads[:3] == pytest.approx([33, 21.5, 10])
    assert "covers 0 m3/s to 0.08 m3/s" in heads[3].why


def test_an_efficiency_typed_as_a_percentage_needs_its_sign():
    assert "at most 1" in evaluate("PUMP_POWER", [0.05, 30, 75]).why


@pytest.mark.parametrize(("summit", "said"), [(27, "OK"), (30, "siphon"), (36.5, "air comes"), (45, "vapour pressure")])
def test_a_duty_that_cannot_lift_over_a_summit_is_warned_of(summit, said):
    # Halfway along, the HGL is at 22 m plus half of the 11.27 m lost, less 0.11 m of velocity head: 27.5 m.
    line = [LINE[0], [0, 5, 0.2, 0.02], [500, summit, "", ""], [1000, 18, "", ""]]
    assert said in check("PUMP_DUTY", [CURVE, line, 2, 22])
