"""A header is a quantity, an end and a unit, in any order and bracketing."""

import itertools

import pytest

from xlhydro.cells import dimensions as dim
from xlhydro.cells.headers import match_headers
from xlhydro.cells.parameters import Parameter, Quantity
from xlhydro.cells.systems import SI
from xlhydro.cells.tables import Table
from xlhydro.cells.values import Refusal

# Hardly a synonym, so that it is the reader that is tested.
COLUMNS = (
    *(Parameter(name, "", default=None) for name in ("from", "to")),
    *(Quantity(name, "", dim.LENGTH, default=None) for name in ("invert_up", "invert_down", "length", "diameter")),
    Quantity("stage", "", dim.LENGTH, default=None),
    Quantity("slope", "", dim.SLOPE, default=None),
    Quantity("n", "", dim.NUMBER, default=None),
    Quantity("area", "", dim.AREA, default=None),
    Quantity("storage", "", dim.VOLUME, default=None, also=("total_storage",)),
    Quantity("flow", "", dim.FLOW, default=None),
    Quantity("pressure", "", dim.PRESSURE, default=None),
)


def found(*headers):
    return {name: heading.text for name, heading in match_headers(headers, COLUMNS).items()}


def value(header, cell):
    table = Table("table", "", COLUMNS).read([[header], [cell]], SI)
    [name] = table.headings
    return name, table[name][0]


@pytest.mark.parametrize(("up", "down"), [("Start", "Stop"), ("U/S", "D/S"), ("from", "to"), ("Inlet", "Outlet"), "12"])
def test_every_order_of_quantity_end_and_unit(up, down):
    forms = ("{q} ({e}) (ft)", "{e} {q} [ft]", "{q} (ft) ({e})", "{e}_{q}_ft", "{q} {e}, ft", "{q} ft ({e})")
    for form, quantity in itertools.product(forms, ("Invert", "IL", "Invert Elevation", "inv. level")):
        for end, name in ((up, "invert_up"), (down, "invert_down")):
            header = form.format(q=quantity, e=end)
            assert value(header, 10) == (name, 3.048), header


@pytest.mark.parametrize(
    ("header", "cell", "name", "expected"),
    [
        ("Manhole From", "A", "from", "A"),
        ("US MH No.", "A", "from", "A"),
        ("EndStructure", "A", "to", "A"),
        ("Node2", "A", "to", "A"),
        ("USIL", 2, "invert_up", 2),
        ("Elevation (Stop Invert) (ft)", 10, "invert_down", 3.048),
        ("D.S. I.L. (mAOD)", 2, "invert_down", 2),
        ("2D Length - Center to Center", 2, "length", 2),
        ("Length (Scaled) (ft)", 10, "length", 3.048),
        ("Inner Pipe Diameter (in)", 12, "diameter", 0.3048),
        ("Ø mm", 300, "diameter", 0.3),
        ("stage_ft", 10, "stage", 3.048),
        ("StageFt", 10, "stage", 3.048),
        ("Manning's n Value", 0.013, "n", 0.013),
        ("Gradient (1 in)", 250, "slope", 0.004),
        ("Slope 1:X", 250, "slope", 0.004),
        ("Grade (1 in N)", "1%", "slope", 0.01),
        ("Gradient (1 in)", 0, "slope", 0),
        ("Slope (Calculated) (ft/ft)", 0.004, "slope", 0.004),
        ("% Slope", 0.4, "slope", 0.004),
        ("Area m2", 5, "area", 5),
        ("Storage acft", 1, "storage", 43_560 * 0.3048**3),
        ("vol_ac_ft", 1, "storage", 43_560 * 0.3048**3),
        ("Cum.Store (cubic-feet)", 1, "storage", 0.3048**3),
        ("Storage (1000 M3)", 2, "storage", 2000),
        ("Flow rate (US gpm)", 60, "flow", 0.003785411784),
        ("Pressure (bar(g))", 2, "pressure", 200_000),
    ],
)
def test_headers_as_programs_and_designers_write_them(header, cell, name, expected):
    assert value(header, cell) == (name, pytest.approx(expected))


@pytest.mark.parametrize(
    "header",
    ["MH diameter", "Outer Diameter", "Total area", "Pipe area", "Full flow", "Invert", "Stage 2", "Inc. volume", "1"],
)
def test_another_quantity_is_not_taken_for_ours(header):
    assert found(header) == {}


@pytest.mark.parametrize(
    ("taken", "passed_over"),
    [
        ("Cumulative volume", "Storage"),
        ("2D Length", "3D Length"),
        ("Length (Unified) (m)", "Length (Scaled) (m)"),
        ("Start Invert", "Start Node Invert"),
        ("Diameter", "Nominal diameter"),
    ],
)
def test_the_closer_of_two_headers_is_taken(taken, passed_over):
    assert [*found(taken, passed_over).values()] == [*found(passed_over, taken).values()] == [taken]


def test_two_that_are_as_close_and_an_unknown_unit_are_refused():
    with pytest.raises(Refusal, match="two columns for length"):
        found("Length (Scaled) (m)", "Length (User Defined) (m)")
    with pytest.raises(Refusal, match="whose unit cannot be used"):
        found("Invert (Start) (rods)")


def test_a_header_serves_one_quantity():
    flows = [Quantity(name, "", dim.FLOW, also=("flow",)) for name in ("demand", "emitter", "fire_flow")]
    assert list(match_headers(["Flow (L/s)"], flows)) == ["demand"]
    readings = [Quantity(name, "", dim.VELOCITY, also=("velocity",)) for name in ("v_02", "v_06", "v_08")]
    assert list(match_headers(["Velocity"], readings)) == ["v_02", "v_06", "v_08"]
