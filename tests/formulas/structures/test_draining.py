import numpy as np
import pytest
from scipy.integrate import quad

from xlhydro.formulas import check, evaluate, trace

LEVELS, AREAS = [99.5, 100.2, 100.5, 102], [0, 900, 2500, 4000]
POND = [["Elevation (m)", "Area (m2)"], *map(list, zip(LEVELS, AREAS, strict=True))]
OUTLETS = [("RECT_WEIR", (2, 0.6)), ("VNOTCH", (60, 0.6)), ("VNOTCH", (60, None)), ("ORIFICE", (0.1, 0.62))]


@pytest.mark.parametrize(("outlet", "args"), OUTLETS)
def test_time_is_the_integral_of_area_over_the_outlets_own_flow(outlet, args):
    def integral(area_at):
        return quad(lambda h: area_at(h) / evaluate(f"{outlet}_Q", (h, *args)), 0.1, 1.2, points=[0.2, 0.5])[0]

    assert evaluate(f"{outlet}_TIME", (500, 1.2, 0.1, *args)) == pytest.approx(integral(lambda _: 500), rel=1e-8)
    tabled = integral(lambda h: np.interp(100 + h, LEVELS, AREAS))
    for table in (POND, [POND[0], *POND[:0:-1]]):
        assert evaluate(f"{outlet}_TIME", (table, 1.2, 0.1, *args, 100)) == pytest.approx(tabled, rel=1e-8)


def test_a_column_of_heads_gives_a_drawdown_curve():
    heads = [1.2, 0.7, 0.5, 0.3, 0.1]
    curve = evaluate("VNOTCH_TIME", (POND, 1.2, [[head] for head in heads], 90, None, 100))
    alone = [evaluate("VNOTCH_TIME", (POND, 1.2, head, 90, None, 100)) for head in heads]
    assert np.ravel(curve).tolist() == pytest.approx(alone)
    assert alone[0] == 0


def test_a_tank_empties_through_an_orifice_in_twice_its_steady_time():
    assert evaluate("ORIFICE_TIME", (12, 3, 0, 0.1)) == pytest.approx(2 * 36 / evaluate("ORIFICE_Q", (3, 0.1)))
    assert "part full" in check("ORIFICE_TIME", (12, 3, 0, 0.1))


def test_bare_areas_and_levels_follow_the_units():
    seconds = evaluate("RECT_WEIR_TIME", ("5000 ft2", "2 ft", "0.5 ft", "6 ft"))
    assert evaluate("RECT_WEIR_TIME", (5000, 2, 0.5, 6, "US; result=min")) == pytest.approx(seconds / 60)
    table = [["level", "area"], [0, 5000], [2, 5000]]
    assert evaluate("RECT_WEIR_TIME", (table, 2, 0.5, 6, "US")) == pytest.approx(seconds)


@pytest.mark.parametrize(
    ("args", "said"),
    [
        ((50, 0.5, 0), "never reached"),
        ((50, 0.1, 0.5), "can only fall"),
        ((0, 0.5, 0.1), "area is 0"),
        ((None, 0.5, 0.1), "area is blank"),
        ((POND, 0.5, 0.1), "zero_level"),
        ((POND, 2.5, 0.1, 90, None, 100), "runs from 99.5 m to 102 m"),
        (([["level", "area"], [0, 1], [1, 2], [1, 3], [2, 4]], 0.5, 0.1), "area row 3"),
    ],
)
def test_refusals_name_their_cause(args, said):
    assert said in evaluate("VNOTCH_TIME", args).why


def test_a_column_of_areas_gives_a_column_of_times():
    times = evaluate("VNOTCH_TIME", ([[50], ["100 m2"]], 0.5, 0.1, 90, 0.6))
    assert times == [[pytest.approx(677.268228394)], [pytest.approx(2 * 677.268228394)]]


def test_the_working_shows_the_flow_at_each_end():
    steps = {step.name: step.value for step in trace("RECT_WEIR_TIME", (5000, 1, 0.25, 4, 0.6))[1].steps}
    first = 1.6 * (2 * 9.80665) ** 0.5
    assert steps == pytest.approx({"flow_at_start": first, "flow_at_end": first / 8})
