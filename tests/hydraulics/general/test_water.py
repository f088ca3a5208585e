import numpy as np
import pytest
from fluids import ATMOSPHERE_1976
from iapws import IAPWS95

from xlhydro import hydraulics as h
from xlhydro.hydraulics.general import water

PROPERTIES = [
    water.density,
    water.dynamic_viscosity,
    water.kinematic_viscosity,
    water.vapor_pressure,
    water.bulk_modulus,
]


@pytest.mark.parametrize("celsius", [0.01, 4, 10, 20, 30, 45, 60, 75, 90, 100])
def test_properties_agree_with_iapws_95(celsius):
    kelvin = celsius + 273.15 + 1e-9
    # At one atmosphere water boils at 99.97 C, so the last point needs a little more to stay liquid.
    liquid = IAPWS95(T=kelvin, P=0.101325 if celsius < 100 else 0.102)
    ours = h.water_properties(celsius)
    assert ours.density == pytest.approx(liquid.rho, rel=1e-5)
    assert ours.dynamic_viscosity == pytest.approx(liquid.mu, rel=1e-4)
    assert ours.kinematic_viscosity == pytest.approx(liquid.nu, rel=1e-4)
    assert ours.vapor_pressure == pytest.approx(IAPWS95(T=kelvin, x=0).P * 1e6, rel=1e-4)
    assert ours.bulk_modulus == pytest.approx(liquid.rho * liquid.w**2, rel=3e-4)


def test_the_default_fluid_is_closer_still():
    assert water.DENSITY == h.water_properties().density == pytest.approx(998.207, rel=5e-6)
    assert pytest.approx(1.0034e-6, rel=5e-5) == water.VISCOSITY


@pytest.mark.parametrize("of", PROPERTIES)
def test_ice_and_steam_are_nan_and_both_ends_are_liquid(of):
    assert np.isnan(of([-0.01, 100.01, -300, 1e308, np.inf, np.nan])).all()
    assert (of([0, 100, 100 + 1e-13]) > 0).all()


@pytest.mark.parametrize("of", PROPERTIES)
def test_an_array_equals_its_floats(of):
    grid = np.random.default_rng(1).uniform(0, 100, (3, 4))
    assert isinstance(of(20.0), float)
    np.testing.assert_allclose(of(grid), [[of(celsius) for celsius in row] for row in grid], rtol=1e-13)


def test_water_is_densest_near_4_c():
    celsius = np.linspace(0, 100, 10001)
    assert celsius[water.density(celsius).argmax()] == pytest.approx(3.98, abs=0.02)


def test_cold_water_is_told_by_its_viscosity():
    viscosities = [IAPWS95(T=celsius + 273.16, P=0.101325).nu for celsius in (0, 40, 45)]
    assert water.is_cold_water(np.array([*viscosities, 2e-6])).tolist() == [True, True, False, False]


def test_air_pressure_is_that_of_the_standard_atmosphere():
    altitudes = [-400, 0, 1500, 5000, 11_000]
    assert h.atmospheric_pressure(altitudes) == pytest.approx([ATMOSPHERE_1976(it).P for it in altitudes], rel=1e-6)


def test_pressure_and_head():
    assert h.head_pressure(0.76, 13_595.1) == pytest.approx(101_325, rel=1e-6)
    assert h.pressure_head([-9806.65, 1e5], 1000) == pytest.approx([-1, 10.197162])
    assert h.pressure_head(1e5) == pytest.approx(10.197162 / 0.998207, rel=1e-5)


@pytest.mark.parametrize(
    ("solver", "value", "reason"),
    [
        (h.water_properties, 293.15, "temperature must be from 0 to 100"),
        (h.water_properties, [20, -1], "temperature must be from 0 to 100"),
        (h.atmospheric_pressure, 20_000, "altitude"),
    ],
)
def test_an_impossible_site_is_refused(solver, value, reason):
    with pytest.raises(h.HydraulicError, match=reason):
        solver(value)
