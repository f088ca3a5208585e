"""The storm-sewer, sanitary-sewer and detention-pond templates."""

import numpy as np
import pytest

from tests.formulas.hydrology.test_ponds import INFLOW, POND
from tests.formulas.sewers.test_published_sheets import US_RAIN, US_STRUCTURES
from tests.support.sewers import random_system
from tests.support.workbooks import calculated, column, opened, said

HEC_22 = {
    "structures": US_STRUCTURES[1:],
    "pipes": [
        (40, 41, 361, 0, 18, 365.50, 354.67),
        (41, 42, 328, 90, 18, 354.07, 344.23),
        (42, 43, 14.1, 0, 24, 344.07, 344.06, 0.1),
        (43, 44, 55.8, 0, 24, 331.27, 330.71),
    ],
    "idf": US_RAIN[1:],
    "tailwater": 333.5,
}


def curve(book, at):
    """The distinct points of the first chart's series at that place."""
    cells, top = book.values["ChartData"], 2
    top += sum(int(cells[row, 3]) for row in range(2, 2 + at))
    rows = range(top, top + int(cells[2 + at, 3]))
    return list(
        {
            (cells[row, 6], cells[row, 7]): (cells[row, 5], cells[row, 6], cells[row, 7]) for row in reversed(rows)
        }.values()
    )[::-1]


def test_hec_22s_storm_drain_is_tabulated_and_drawn():
    book = calculated("storm-sewer", "us", **HEC_22, profile_from=41, profile_to=43)
    assert column(book, "grade_line_structure_egl") == pytest.approx([366.85, 355.85, 345.81, 333.68], abs=0.05)
    assert column(book, "design_total_ca") == pytest.approx([0.4672, 0.7227, 0.9563, 0.9563])
    assert set(said(book, "storm-sewer")) == {"velocity_check", "cover_check"}
    assert np.array([it[1:] for it in curve(book, 0)]) == pytest.approx(
        np.array([(0, 360), (328, 349.31), (342.1, 347.76)])
    )
    assert [label for label, *_ in curve(book, 5) if label.strip()] == ["41", "42", "43"]


@pytest.mark.parametrize(
    ("inputs", "words"),
    [
        ({"profile_from": "CB9"}, 'Profile: Profile from "CB9" is not in structures'),
        ({"profile_from": "CB7", "profile_to": "MH3"}, "not downstream of CB7"),
        ({"rain_a": 900, "rain_b": 8, "rain_c": 0.7}, "rain is given twice"),
        ({"rain_a": 900, "rain_b": 8, "rain_c": 0.7, "idf": ()}, "OK: every"),
        ({"tailwater": 102.5}, 'Flooding: Structure "MH8": floods'),
        ({"pipes": [("CB1", "CB2", 80), ("CB2", "MH33", 75)]}, 'Pipes row 8: to "MH33" is not in structures'),
    ],
)
def test_the_storm_verdict(inputs, words):
    assert words in calculated("storm-sewer", **inputs)["verdict"]


@pytest.mark.parametrize("edition", ["si", "us"])
def test_a_sanitary_row_checks_from_its_own_columns(edition):
    book = calculated("sanitary-sewer", edition)
    names = "total_population peak_factor peak_sewage infiltration_flow point_flow flow total_area length slope"
    people, factor, sewage, infiltration, points, flow, area, length, slope = (
        np.array(column(book, f"design_{it}")) for it in names.split()
    )
    each, rate = (300 / 86_400, 0.2) if edition == "si" else (100 / 1440, 1000 / 1440)
    assert factor == pytest.approx(np.minimum(1 + 14 / (4 + np.sqrt(people / 1000)), 4))
    assert sewage == pytest.approx(factor * people * each) and infiltration == pytest.approx(rate * area)
    assert flow == pytest.approx(sewage + infiltration + points)
    assert np.subtract(column(book, "design_invert_up"), column(book, "design_invert_down")) == pytest.approx(
        slope * length / 100
    )


def test_the_pond_takes_hec_22s_hydrograph_and_rating():
    basin = [(stage, None, float(storage), float(litres) / 1000) for stage, storage, litres in POND[1:]]
    inflow = [(hours * 60, flow) for hours, flow in INFLOW[1:]]
    book = calculated(
        "detention-pond", pond=basin, outlets=(), inflow=inflow, inflow_from="hydrograph", top_of_bank=None
    )
    assert (book["peak_outflow"], book["peak_storage"]) == pytest.approx((0.518, 787), rel=5e-3)
    assert set(said(book, "detention-pond")) == {"outflow_check"}


@pytest.mark.parametrize(
    ("inputs", "words"),
    [
        ({"catchment_area": 12}, "Outflow: The peak is more than is allowed"),
        ({"catchment_area": 14, "allowed_outflow": 9}, "Spillway: It flows"),
        ({"catchment_area": 60}, "No results. The pond rises above its highest stage"),
        ({"max_drain_time": 4}, "Drain time: Too long"),
    ],
)
def test_the_pond_verdict(inputs, words):
    assert words in calculated("detention-pond", **inputs)["verdict"]


@pytest.mark.calc
def test_a_bad_cell_in_the_pond_leaves_its_inflow_showing_in_calc(calc):
    pond, inflow = [(100, 500), (101, "tbc"), (103, 1500)], [(0, 0), (20, 0.5), (60, 0)]
    with opened(calc, "detention-pond", pond=pond, inflow=inflow, inflow_from="hydrograph") as book:
        assert book["verdict"].startswith("Not OK. Inputs: Pond row")
        assert book["peak_inflow"] == 0.5
        assert (book["peak_outflow"], book["peak_stage"]) == ("", "")


@pytest.mark.calc
def test_300_pasted_pipes_are_designed_in_calc(calc):
    pipes, structures = random_system(2, 300, area=(0.02, 0.1))
    rows = {"pipes": [[*row[:3], row[4]] for row in pipes[1:]], "structures": structures[1:], "tailwater": None}
    expected = calculated("storm-sewer", **rows)
    with opened(calc, "storm-sewer", **rows) as book:
        assert book["verdict"] == expected["verdict"] and book["pipe_count"] == 300
        assert column(book, "grade_line_hgl_up") == pytest.approx(column(expected, "grade_line_hgl_up"))


@pytest.mark.parametrize("template", ["storm-sewer", "sanitary-sewer"])
@pytest.mark.parametrize(("edition", "decimals"), [("si", 1), ("us", 2)])
def test_a_design_passes_when_it_is_typed_in_as_printed(template, edition, decimals):
    book = calculated(template, edition)
    given = (column(book, f"pipes_{name}") for name in ("from", "to", "length"))
    drawn = (
        np.round(column(book, f"design_{name}"), places).tolist()
        for name, places in (("diameter", decimals), ("invert_up", 2), ("invert_down", 2))
    )
    pipes = list(zip(*given, [*column(book, "pipes_angle"), None][:8], *drawn, strict=True))
    assert book["verdict"] == calculated(template, edition, pipes=pipes)["verdict"] == "OK: every check passes"


def test_a_storm_row_checks_from_its_own_columns():
    book = calculated("storm-sewer")
    flow, ca, intensity, total = (
        np.array(column(book, f"design_{it}")) for it in ("flow", "storm_ca", "storm_intensity", "total_ca")
    )
    assert flow == pytest.approx(ca * intensity / 360) and ca[-1] < 0.99 * total[-1]


def test_the_sanitary_sheet_takes_a_fixed_peak_factor():
    assert set(column(calculated("sanitary-sewer", fixed_factor=4.5), "design_peak_factor")) == {4.5}
