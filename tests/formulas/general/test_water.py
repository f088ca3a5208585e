import pytest
from iapws import IAPWS95

from xlhydro.formulas import check, evaluate

FOOT, POUND_FORCE = 0.3048, 4.4482216152605
PSI = POUND_FORCE / 0.0254**2
AT_60_F = IAPWS95(T=(60 + 459.67) / 1.8, P=0.101325)
IN_US_UNITS = {
    "WATER_DENSITY": AT_60_F.rho * FOOT**4 / POUND_FORCE,
    "WATER_VISCOSITY": AT_60_F.nu / FOOT**2,
    "WATER_DYNAMIC_VISCOSITY": AT_60_F.mu * FOOT**2 / POUND_FORCE,
    "WATER_VAPOR_PRESSURE": IAPWS95(T=AT_60_F.T, x=0).P * 1e6 / PSI,
    "WATER_BULK_MODULUS": AT_60_F.rho * AT_60_F.w**2 / PSI,
}


@pytest.mark.parametrize("name", IN_US_UNITS)
def test_us_units_agree_with_iapws(name):
    assert evaluate(name, [60, "US"]) == pytest.approx(IN_US_UNITS[name], rel=1e-4)


@pytest.mark.parametrize("name", IN_US_UNITS)
def test_the_default_is_20_c_in_either_system(name):
    assert evaluate(name, []) == evaluate(name, [20])
    assert evaluate(name, ["US"]) == pytest.approx(evaluate(name, [68, "US"]), rel=1e-12)


@pytest.mark.parametrize("name", IN_US_UNITS)
def test_freezing_and_boiling_are_in_range_in_any_unit(name):
    ends = [pytest.approx(evaluate(name, [celsius]), rel=1e-9, abs=0) for celsius in (0, 100)]
    for typed in (["32 F", "212 F"], ["273.15 K", "373.15 K"]):
        assert [evaluate(name, [each]) for each in typed] == ends
    assert [cell for (cell,) in evaluate(name, [[[32], [212]], "temperature=F"])] == ends


def test_ice_fails_in_its_own_row_and_says_why():
    (liquid,), (ice,), (blank,) = evaluate("WATER_DENSITY", [[[4], [-5], [None]]])
    assert (liquid, ice.code, blank) == (pytest.approx(999.975, rel=1e-5), "#NUM!", "")
    assert "temperature is -5 C" in ice.why


@pytest.mark.parametrize("density", [None, 1025, "water 80 C"])
def test_head_and_pressure_are_inverses(density):
    head = evaluate("PRESSURE_HEAD", ["250 kPa", density])
    assert evaluate("HEAD_PRESSURE", [head, density]) == pytest.approx(250e3, rel=1e-12)


def test_a_suction_is_negative_and_is_warned_of_beyond_a_vacuum():
    assert evaluate("HEAD_PRESSURE", [-5, 1000]) == pytest.approx(-49033.25)
    assert check("HEAD_PRESSURE", [-5]) == "OK"
    assert "full vacuum" in check("HEAD_PRESSURE", [-11])
    assert "full vacuum" in check("PRESSURE_HEAD", ["-2 bar"])


def test_velocity_head_has_no_sign():
    assert evaluate("VELOCITY_HEAD", [[[-3, 0, 3]]]) == [pytest.approx([0.4588723, 0, 0.4588723])]
