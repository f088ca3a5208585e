"""What no real works could have is refused, and what is rare but real stands."""

from random import Random

import pytest

from tests.support.calls import number, refusal, warnings
from tests.support.catalogue import cells
from xlhydro.formulas import evaluate
from xlhydro.hosts.embedded import calculate

BARREL = '30,0.01,0.012,"concrete square edge headwall",0,1,"headwater"'


@pytest.mark.parametrize(
    ("formula", "advice"),
    [
        ('DARCY_HL(0.02,200,500,"pvc")', 'write "200 mm" or put "diameter=mm" in units'),
        ("HAZEN_HL(0.001,20,50,130)", '"20 mm"'),
        ('HAZEN_HL(20,72,500,130,"US")', '"72 in"'),
        ('DARCY_HL(20,0.2,500,"pvc")', '"20 L/s"'),
        ("HAZEN_HL(20,0.2,500,130)", '"20 L/s"'),
        ('DARCY_HL(0.02,0.2,500,"pvc",1)', '"1 cSt"'),
        ('PRESSURE_HEAD(10,62.4,"US")', '"62.4 lb/ft3"'),
        ("VNOTCH_Q(200,90)", '"200 mm"'),
        ("RECT_WEIR_Q(150,1)", '"150 mm"'),
        ("BROAD_WEIR_Q(300,2)", '"300 mm"'),
        ("ORIFICE_Q(2,100)", '"100 mm"'),
        ("SLUICE_Q(2000,0.5,3)", '"2000 mm"'),
        ("MANNING_Q(1200,0.013,0.001,4)", '"1200 mm"'),
        ('NORMAL_DEPTH(0.1,0.013,0.001,300,"circle")', '"600 mm"'),
        ('NORMAL_DEPTH(0.1,0.013,0.001,2,"box 1500")', '"1500 mm"'),
        (f'CULVERT(2,900,"circle",{BARREL})', '"900 mm"'),
        (f'CULVERT(2,45,"circle",{BARREL})', "under 20 m"),
        ('SERIES_HL(0.02,{"length","diameter","c_factor";100,0.2,130;100,150,130})', "row 2: diameter is 150 m"),
        ('SERIES_HL(20,{"length","diameter","c_factor";100,0.2,130})', '"20 L/s"'),
        ('PIPELINE_HL({"station","elevation","diameter","c_factor";0,0,150,130;99,0,150,130},0.02)', '"150 mm"'),
        ('PIPELINE_HL({"station","elevation","diameter","c_factor";0,0,0.15,130;99,0,0.15,130},20)', '"20 L/s"'),
        ('PART_FULL_STUDY({"inside diameter",600;"flow",0.1})', '"600 mm"'),
        ("VNOTCH_H(900,90)", "unit of flow"),
        ("HAZEN_D(900,0.01,5000,130)", "units of flow"),
    ],
)
def test_a_slip_is_refused_with_what_to_type(formula, advice):
    error = calculate(f"={formula}")
    assert error.code == "#NUM!" and "real works" in error.why and advice in error.why


@pytest.mark.parametrize(
    ("name", "args"),
    [
        ("DARCY_HL", (300, 12, 2000, 0.003)),
        ("NORMAL_DEPTH", (200, 0.014, 0.0005, 12, "circle")),
        ("OGEE_Q", (20, 200)),
        ("ORIFICE_Q", (250, 3)),
        ("CRITICAL_DEPTH", (150_000, 1800)),
    ],
)
def test_the_largest_works_stand(name, args):
    assert number(name, *args) > 0 and warnings(name, *args) == "OK"


def test_what_is_rare_is_only_warned_of():
    assert number("DARCY_HL", 900, 17, 2000, 0.5) > 0 and "unusually" in warnings("DARCY_HL", 900, 17, 2000, 0.5)
    assert number("VNOTCH_Q", -200) == 0 and number("VNOTCH_Q", 0.2, 90, None, None, None, -50) > 0


def test_a_range_loses_only_its_slipped_rows():
    sound, bare, written = cells(evaluate("VNOTCH_Q", [[[0.2], [200], ["200 m"]]]))
    assert sound == pytest.approx(0.02469, rel=2e-3) and bare == written and bare.code == "#NUM!"


def test_a_search_reaches_every_real_size_and_no_other():
    random = Random(7)
    for _ in range(20):
        diameter = 10 ** random.uniform(-2, 1.29)
        flow = random.uniform(0.3, 5) * diameter**2
        loss = number("DARCY_HL", flow, diameter, 1000, "concrete")
        assert number("HYDRO_SOLVE", "DARCY_HL", loss, flow, "?", 1000, "concrete") == pytest.approx(diameter)
    assert "no head gives" in refusal("HYDRO_SOLVE", "VNOTCH_Q", 772_165, "?", 90)
