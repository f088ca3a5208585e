import pytest

from xlhydro.formulas import check, evaluate


def test_a_rigid_pipe_carries_the_speed_of_sound_in_water():
    assert evaluate("WAVE_SPEED", [0.3, 0.01, "steel", None, None, 0]) == pytest.approx(1482.35, rel=1e-4)


@pytest.mark.parametrize(
    ("name", "modulus"), [("Steel", "29e6 psi"), ("uPVC", "420000 psi"), ("hdpe", "1.2 GPa"), ("ductile iron", 165e9)]
)
def test_a_wall_material_is_its_modulus(name, modulus):
    assert evaluate("WAVE_SPEED", [0.3, 0.01, name]) == pytest.approx(evaluate("WAVE_SPEED", [0.3, 0.01, modulus]))


def test_a_material_with_no_one_modulus_asks_for_the_number():
    assert evaluate("WAVE_SPEED", [0.3, 0.01, "concrete"]).code == "#N/A"
    assert "maker's figure" in check("WAVE_SPEED", [0.3, 0.01, "concrete"])


def test_unit_slips_are_warned_of():
    assert "elastic_modulus 200 Pa is unusually small" in check("WAVE_SPEED", [0.3, 0.01, 200])
    assert "too thick" in check("WAVE_SPEED", [0.3, 0.5, "steel"])


def test_surge_is_joukowskys_until_the_wave_returns_and_then_falls_with_the_time():
    rises = evaluate("SURGE_PRESSURE", [1000, 2, 1000, 1500, [[0, 1, 3, 6, 30]]])
    assert rises[0] == pytest.approx([2e6, 2e6, 2e6, 1e6, 2e5])


def test_a_closure_time_with_no_length_is_refused():
    assert "needs length" in evaluate("SURGE_PRESSURE", [1000, 2, None, None, 10]).why


def test_a_wall_in_inches_read_as_feet_is_warned_of():
    assert "wall 0.375 ft" in check("WAVE_SPEED", [24, 0.375, "steel", "US; diameter=in"])
    assert check("WAVE_SPEED", [24, 0.375, "steel", "US; diameter=in; wall=in"]) == "OK"
    assert check("WAVE_SPEED", [1, 0.11, "pe"]) == "OK"
