"""An override in `units` reaches whatever an engineer would call by its name, and nothing else."""

import pytest

from tests.support.calls import number, refusal, warnings
from tests.support.catalogue import cells, examples, same_result, spelled_out
from xlhydro.cells.parameters import Quantity
from xlhydro.formulas import check, evaluate
from xlhydro.hosts.embedded import calculate

BARREL = [80, 0.01, 0.012, "concrete square edge headwall", 0, 1, "headwater"]
OUTLET = '{"type","level (ft)","width (ft)";"orifice",100,1}'
OTHER_UNIT = {"m": "yd", "s": "min", "m3/s": "L/s", "m/s": "mph", "m2": "ft2", "Pa": "psf"}
NOUNS = ("head", "time", "length", "height", "width", "depth", "level", "flow", "velocity", "area", "pressure")


@pytest.mark.parametrize(
    ("bare", "written_out"),
    [
        ('NORMAL_DEPTH(2,0.013,0.005,12,"circle","US; diameter=in")', 'NORMAL_DEPTH(2,0.013,0.005,1,"circle","US")'),
        ('CRITICAL_DEPTH(0.2,600,"round","diameter=mm")', 'CRITICAL_DEPTH(0.2,0.6,"circle")'),
        ('CRITICAL_DEPTH(0.2,24,"circle","diameter=mm; width=in")', 'CRITICAL_DEPTH(0.2,"24 in","circle")'),
        ('CRITICAL_DEPTH(2,4,2,"diameter=mm")', "CRITICAL_DEPTH(2,4,2)"),
        ('CRITICAL_DEPTH(2,4,"box 2","diameter=mm")', 'CRITICAL_DEPTH(2,4,"box 2")'),
        ('PLATE_FORCE(3,600,"diameter=mm")', "PLATE_FORCE(3,0.6)"),
        ('PLATE_FORCE(3,2,1,"diameter=mm")', "PLATE_FORCE(3,2,1)"),
        ('DARCY_Q(10,0.2,1000,"pvc","head=ft")', 'DARCY_Q("10 ft",0.2,1000,"pvc")'),
        ('DARCY_HL(0.05,0.2,500,"pvc","head=ft")', 'DARCY_HL(0.05,0.2,500,"pvc")/0.3048'),
        ('DARCY_Q(10,0.2,1000,"pvc","pressure=bar")', 'DARCY_Q(10,0.2,1000,"pvc")'),
        ('SURGE_PRESSURE(1200,2,,3000,1,"time=min")', "SURGE_PRESSURE(1200,2,,3000,60)"),
        ('SLUICE_Q(2,500,3,"height=mm")', "SLUICE_Q(2,0.5,3)"),
        (
            'XSECTION_Q(1,{"station","z";0,2;40,0;80,0;120,2},0.001,0.02,"length=ft")',
            'XSECTION_Q(1,{"station (ft)","z";0,2;40,0;80,0;120,2},0.001,0.02)',
        ),
        (f'POND_OUTLET_Q(105,{OUTLET},103,"elevation=ft")', f'POND_OUTLET_Q("105 ft",{OUTLET},"103 ft")'),
        (
            'HYDRO_SOLVE("CRITICAL_DEPTH",0.3,0.2,"?","circle","diameter=mm")',
            '1000*HYDRO_SOLVE("CRITICAL_DEPTH",0.3,0.2,"?","circle")',
        ),
    ],
)
def test_a_bare_number_is_read_as_it_was_meant(bare, written_out):
    expected = calculate(f"={written_out}")
    assert "#" not in str(expected) and same_result(calculate(f"={bare}"), expected, rel_tol=1e-7)


@pytest.mark.parametrize(("formula", "example"), examples(lambda formula, _: formula.takes_units))
def test_every_argument_follows_the_noun_that_ends_its_name(formula, example):
    args, units = spelled_out(formula, example)
    for place, parameter in enumerate(formula.parameters):
        noun = parameter.name.split("_")[-1]
        unit = OTHER_UNIT.get(parameter.dimension.si) if isinstance(parameter, Quantity) else None
        is_bare = type(args[place]) in (int, float) and units.overrides.keys().isdisjoint(parameter.unit_names())
        if noun in NOUNS and unit and is_bare:
            value = parameter.dimension.unit(unit).from_si(units.of(parameter).to_si(args[place]))
            bare, written = (
                evaluate(formula.name, [*args[:place], cell, *args[place + 1 : -1], f"{args[-1]}; {noun}={unit}"])
                for cell in (value, f"{value!r} {unit}")
            )
            assert same_result(bare, written), parameter.name


def test_a_round_culvert_is_reached_with_no_warning():
    args = 50, 36, "circle", *BARREL, "US; diameter=in"
    assert number("CULVERT", *args) == pytest.approx(number("CULVERT", 50, 3, "circle", *BARREL, "US"))
    assert warnings("CULVERT", *args) == "OK"


def test_in_a_range_of_shapes_only_the_circles_are_reached():
    mixed = [0.2, [[600], [2], [None], [1.5]], [["circle"], [1.5], [None], ["box 1"]], "diameter=mm"]
    singly = [number("CRITICAL_DEPTH", 0.2, *each) for each in ((0.6, "circle"), (2, 1.5), (1.5, "box 1"))]
    got = cells(evaluate("CRITICAL_DEPTH", mixed))
    assert got.pop(2) == "" and got == pytest.approx(singly)
    assert cells(check("CRITICAL_DEPTH", mixed)) == ["OK", "OK", "", "OK"]


@pytest.mark.parametrize(("shape", "width"), [("circle", 900), ("rectangle", 0.9)])
def test_a_study_is_reached_by_its_shape(shape, width):
    def depth(width, *units):
        channel = [["shape", shape], ["lining", 0.013], ["flow", 0.3], ["bed slope", 0.002]]
        return number("CHANNEL_STUDY", [*channel, ["width or diameter", width]], "results", "flow_depth", *units)

    assert depth(width, "diameter=mm") == pytest.approx(depth(0.9))


def test_a_number_that_makes_sense_only_in_the_systems_unit_is_refused_with_both_readings():
    why = refusal("CULVERT", 50, 3, "circle", *BARREL, "US; diameter=in")
    assert '"3 in"' in why and '"3 ft"' in why and '"width=ft"' in why
    assert '"0.6 m"' in refusal("CRITICAL_DEPTH", 0.2, 0.6, "circle", "diameter=mm")
    assert '"1 ft"' in refusal("CRITICAL_DEPTH", 2, 1, "circle", "US; diameter=in")
    assert '"2 m"' in refusal("BROAD_WEIR_Q", 0.3, 2, None, 2, "length=km")
    args = [2, [[900], ["900 mm"], [0.9], ["0.9"], ["0.9 m"]], "circle", *BARREL, "diameter=mm"]
    bare, written, absurd, as_text, in_metres = cells(evaluate("CULVERT", args))
    assert bare == written == pytest.approx(in_metres) and absurd == as_text and absurd.code == "#NUM!"


@pytest.mark.parametrize(
    ("grouped", "plain", "units"),
    [("1,200 gpm", "1200 gpm", "SI"), ("1,200 ft³/min", "20 cfs", "SI"), ("1,200", "1200 gpm", "flow=gpm")],
)
def test_with_a_us_unit_a_comma_groups_thousands(grouped, plain, units):
    assert number("PIPE_VELOCITY", grouped, 1, units) == pytest.approx(number("PIPE_VELOCITY", plain, 1))
    assert "1.2 or 1200" in refusal("PIPE_VELOCITY", "1,200", 1, "flow=L/s", code="#VALUE!")


# Water is 998.207 kg/m3 at 20 C and 971.79 at 80 C, by the IAPWS steam tables.
@pytest.mark.parametrize(
    ("name", "before", "after", "density"),
    [
        ("DARCY_Q", (), (0.2, 1000, "pvc"), 998.207),
        ("DARCY_Q", (), (0.2, 1000, "pvc", "water 80 C"), 971.79),
        ("DARCY_D", (0.05,), (1000, "pvc"), 998.207),
        ("HAZEN_Q", (), (0.2, 1000, 130), 998.207),
        ("HAZEN_C", (0.05,), (0.2, 1000), 998.207),
        ("SERIES_Q", (), ([["length", "diameter", "c_factor"], [1000, 0.2, 130]],), 998.207),
        ("ORIFICE_CV", (30,), (), 998.207),
        ("NPSH_AVAILABLE", (30,), (80,), 971.79),
        ("NPSH_AVAILABLE", (30,), (20, 0, 0, 5000, 850), 850),
    ],
)
def test_a_loss_may_be_a_pressure_of_the_formulas_own_liquid(name, before, after, density):
    head = 2e5 / (density * 9.80665)
    expected = pytest.approx(number(name, *before, head, *after), rel=2e-5)
    assert number(name, *before, "2 bar", *after) == expected
    assert (
        number(name, *before, 2, *after, "head_loss=bar; result=m" if "NPSH" in name else "head_loss=bar") == expected
    )
    assert cells(evaluate(name, [*before, [["200 kPa"], [head], [f"{head} m"]], *after])) == [expected] * 3


def test_a_pressure_is_refused_where_the_density_is_unknown():
    oil = 0.2, 1000, "pvc", "50 cSt"
    pressure, head = cells(evaluate("DARCY_Q", [[["2 bar"], [20]], *oil]))
    assert "density is unknown" in pressure.why and head == pytest.approx(number("DARCY_Q", 20, *oil))
