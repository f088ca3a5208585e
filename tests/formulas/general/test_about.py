"""HYDRO_HELP, HYDRO_LIST, HYDRO_CONVERT and HYDRO_STEPS."""

import math
import re

import fluids
import pytest

from xlhydro.formulas import catalogue, evaluate


def test_help_lists_every_formula_and_describes_each():
    assert [row[0] for row in evaluate("HYDRO_HELP", ())[1:]] == list(catalogue())
    for name, formula in catalogue().items():
        rows = dict(evaluate("HYDRO_HELP", (name.lower(),)))
        assert rows["gives"] == formula.summary
    assert "US: cfs" in dict(evaluate("HYDRO_HELP", ("DARCY_HL",)))["flow"]


def test_every_listed_table_has_a_header_and_rows():
    tables = dict(evaluate("HYDRO_LIST", ())[1:])
    assert {"materials", "fittings", "units"} <= set(tables)
    for name, holds in tables.items():
        header, *rows = evaluate("HYDRO_LIST", (name,))
        assert holds and rows and all(len(row) == len(header) for row in rows), name


@pytest.mark.parametrize(
    ("args", "expected"),
    [
        ((10, "L/s"), 10_000),
        ((10, "L/s", "US"), 283.16846592),
        ((10, "L/s", None, "US; flow=gpm"), 283.16846592),
        ((10, "L/s", "gpm"), 0.630901964),
        (("10 cfs", "L/s", "gpm"), 283.16846592),
        ((-40, "F"), -40),
        ((180, "rad"), math.pi),
        (("1 in 500", "%"), 0.2),
        (("1 kg/cm2", "kPa"), 98.0665),
        (("1 kWh", "kJ"), 3600),
        (("10 in H2O", "mm H2O"), 254),
        (("1 per ft", "per m"), 1 / 0.3048),
    ],
)
def test_convert(args, expected):
    assert evaluate("HYDRO_CONVERT", args) == pytest.approx(expected, rel=1e-12)


def test_convert_a_column_of_mixed_units():
    rows = evaluate("HYDRO_CONVERT", ([["1 ft"], [2], [None], ["3 kg"], ["1 1/2 in"]], "mm"))
    assert [getattr(cell, "code", cell) for (cell,) in rows] == [304.8, 2000, "", "#VALUE!", pytest.approx(38.1)]


def working(*args):
    return {(row[0], row[1]): row[2:] for row in evaluate("HYDRO_STEPS", args)}


def test_the_working_of_a_pipe_loss_can_be_recomputed():
    rows = working("DARCY_HL", "200 L/s", "200 mm", 500, "cast iron", 1e-6, "entrance; exit")
    velocity = 0.2 / (math.pi * 0.01)
    assert rows["input", "flow"] == [0.2, "m3/s"]
    assert rows["working", "velocity"] == [pytest.approx(velocity), "m/s"]
    assert rows["working", "reynolds"][0] == pytest.approx(velocity * 0.2e6)
    assert rows["working", "regime"][0] == "turbulent"
    assert rows["working", "friction_factor"][0] == pytest.approx(fluids.Colebrook(velocity * 0.2e6, 0.0013))
    assert rows["working", "minor_loss"][0] == pytest.approx(1.5 * velocity**2 / 19.6133)


def test_the_working_stands_in_si_beside_the_users_units():
    rows = working("NORMAL_DEPTH", 225, 0.016, 0.0006, 10, 2, "US")
    assert rows["input", "width"] == [pytest.approx(3.048), "m", pytest.approx(10), "ft"]
    assert rows["working", "area"][2:] == [pytest.approx((10 + 2 * 3.4063) * 3.4063, rel=1e-4), "ft2"]


def test_a_failing_formula_has_its_error_for_working():
    error = evaluate("HYDRO_STEPS", ("NORMAL_DEPTH", 1, 0, 0.001, 2))
    assert error.code == "#NUM!" and "n is 0" in error.why


def test_an_unknown_table_is_offered_the_others_in_one_order_whatever_was_imported_first():
    offered = re.findall(r'"([^"]+)"', evaluate("HYDRO_LIST", [0]).why)[1:]
    assert offered == sorted(offered) == [row[0] for row in evaluate("HYDRO_LIST", [])[1:]]
