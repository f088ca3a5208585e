import pytest
from fluids.atmosphere import ATMOSPHERE_1976
from iapws import IAPWS97

from xlhydro.formulas import check, evaluate


@pytest.mark.parametrize("altitude", [-400, 0, 1600, 4000, 11_000])
@pytest.mark.parametrize("celsius", [5, 40, 90])
def test_margins_agree_with_the_standard_atmosphere_and_the_steam_tables(altitude, celsius):
    water = IAPWS97(T=celsius + 273.15, x=0)
    margin = ATMOSPHERE_1976(altitude).P - water.P * 1e6
    assert evaluate("CAVITATION_MARGIN", [5e4, 2e4, celsius, altitude]) == pytest.approx(margin + 3e4, abs=10)
    npsh = margin / (water.rho * 9.80665) + 2 - 0.5
    assert evaluate("NPSH_AVAILABLE", [2, 0.5, celsius, altitude]) == pytest.approx(npsh, abs=0.002)


def test_a_negative_margin_is_a_number_with_a_warning():
    assert evaluate("CAVITATION_MARGIN", [1e5, 3e5]) < 0
    assert "column parts" in check("CAVITATION_MARGIN", [1e5, 3e5])
    assert "boils" in check("NPSH_AVAILABLE", [-10, 1])


def test_a_boiling_tank_gives_only_its_height():
    assert evaluate("NPSH_AVAILABLE", [4, 1, None, None, 198_675, 3e5, 800]) == pytest.approx(3)


def test_another_density_with_waters_vapour_pressure_is_warned_of():
    assert "give vapor_pressure" in check("NPSH_AVAILABLE", [4, 1, None, None, None, None, 750])


def test_kilopascals_typed_bare_do_not_pass_as_a_safe_margin():
    assert "down_surge 900 Pa is unusually small" in check("CAVITATION_MARGIN", [300, 900])
