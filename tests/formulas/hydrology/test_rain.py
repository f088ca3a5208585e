import numpy as np
import pytest

from tests.support.calls import columns, number, over, refusal, warnings
from xlhydro.formulas.hydrology.rain import HEC_22_IDF as IDF


def test_the_table_is_met_at_its_points_in_any_order_and_as_depths():
    minutes, rates = zip(*IDF[1:], strict=True)
    depths = [["Duration (h)", "Depth (in)"], *([time / 60, rate * time / 60 / 25.4] for time, rate in IDF[:0:-1])]
    for table in (IDF, depths):
        assert over("RAIN_INTENSITY", [[f"{it} min"] for it in minutes], table, "mm/h") == pytest.approx(rates)


@pytest.mark.parametrize(
    ("idf", "units"),
    [
        ([[1500, 10, 0.5]], "mm/h"),
        ([[1500], [10], [0.5]], "mm/h"),
        ([["c", "b", "a"], [0.5, 10, 1500]], "duration=h; result=mm/h"),
        ([["a (in/h)", 1500 / 25.4], ["b", 10], ["c", 0.5]], "mm/h"),
        ([[1500 / 25.4, 10, 0.5]], "US; result=mm/h"),
        ([[1500 / 60**0.5, f"{1 / 6} h", 0.5]], "mm/h"),
    ],
)
def test_coefficients_are_for_minutes_unless_they_say_otherwise(idf, units):
    assert number("RAIN_INTENSITY", "15 min", idf, units) == pytest.approx(300)


def test_slips_in_the_rain_are_named():
    assert "extrapolated" in warnings("RAIN_INTENSITY", "3 h", IDF)
    assert 'write it like "25 min"' in refusal("RAIN_INTENSITY", 25, IDF)
    assert '"(min)" in its header' in refusal("RAIN_INTENSITY", "9 min", [["duration", "intensity (mm/h)"], *IDF[1:]])
    assert '"(mm/h)" in its header' in refusal("RAIN_INTENSITY", "9 min", [["duration (min)", "intensity"], *IDF[1:]])
    assert "head the column depth" in refusal("RAIN_INTENSITY", "9 min", [IDF[0], (5, 15), (10, 25)])
    assert "row 3: that duration is there twice" in refusal("RAIN_INTENSITY", "9 min", [*IDF[:3], IDF[1]])
    assert "three cells" in refusal("RAIN_INTENSITY", "9 min", IDF[1:], code="#VALUE!")
    assert "no design storm" in warnings("RAIN_INTENSITY", "9 min", [[1500, 10, 0.8]], "US")
    assert '"4 in/h"' in refusal("RATIONAL_Q", 0.5, 4, "2 ac", "US")
    assert '"2 ac"' in refusal("RATIONAL_Q", 0.5, "4 in/h", 2, "US")
    assert "80 ha" in warnings("RATIONAL_Q", 0.5, "40 mm/h", "100 ha")
    assert number("RATIONAL_Q", "Roofs", 36, 1, "intensity=mm/h; area=ha") == pytest.approx(0.085)


@pytest.mark.parametrize(
    ("path", "rainfall", "minutes"),
    [
        (
            [
                (100, 0.01, "sheet", 0.24, None),
                (1400, 0.01, "shallow", "unpaved", None),
                (7300, 0.005, "channel", 0.05, 27 / 28.2),
            ],
            "3.6 in",
            [0.296 * 60, 0.241 * 60, 0.991 * 60],
        ),
        (
            [
                (223, 0.01, "sheet", "Bermuda grass", None),
                (259, 0.006, "shallow", 0.457, None),
                (479, 0.008, "pipe", 0.011, 1.25 / 4),
            ],
            "4.35 in",
            [47.08, 3.72, 1.43],
        ),
    ],
    ids=["TR-55 example 3-1", "HEC-22 examples 4.1 and 4.2"],
)
def test_a_path_of_several_parts(path, rainfall, minutes):
    *first, radii = ([[cell] for cell in column] for column in zip(*path, strict=True))
    assert over("TIME_OF_CONCENTRATION", *first, rainfall, radii, "US; result=min") == pytest.approx(minutes, rel=4e-3)


def test_what_a_part_lacks_is_named():
    assert "rainfall is blank" in refusal("TIME_OF_CONCENTRATION", 30, 0.01, "sheet", 0.24, code="#VALUE!")
    assert "for shallow flow" in refusal("TIME_OF_CONCENTRATION", 30, 0.01, "shallow", "dense grass", code="#N/A")
    assert "300 ft" in warnings("TIME_OF_CONCENTRATION", 100, 0.01, "sheet", 0.24, "90 mm")


@pytest.mark.parametrize("minutes", [12, 25, 120])
def test_a_modified_rational_storm_holds_the_rain_that_runs_off(minutes):
    storm = columns("MODIFIED_RATIONAL", 0.6, "2 ha", "12 min", f"{minutes} min", IDF)
    depth = number("RAIN_INTENSITY", f"{minutes} min", IDF) * minutes * 60
    assert np.trapezoid(storm["flow"], storm["time"]) == pytest.approx(0.6 * 2e4 * depth)


def test_peak_factors_are_those_tabulated():
    people = [[100], [500], [1000], [5000], [50_000], [100_000]]
    assert over("PEAK_FACTOR", people) == pytest.approx([4.24, 3.97, 3.80, 3.25, 2.26, 2.00], abs=0.005)
    assert over("PEAK_FACTOR", people, "babbitt", 2, 5) == pytest.approx([5, 5, 5, 3.62, 2.29, 2], abs=0.005)
    assert "usually capped" in warnings("PEAK_FACTOR", 100, "babbitt")


@pytest.mark.parametrize(("litres", "diameter", "slope"), [(1.5, 0.2, 0.00398), (5, 0.2, 0.00207), (10, 0.3, 0.00152)])
def test_the_least_slope_gives_the_stress(litres, diameter, slope):
    found = number("SEWER_MIN_SLOPE", litres / 1000, diameter, 0.013)
    depth = number("NORMAL_DEPTH", litres / 1000, 0.013, found, diameter, "circle")
    radius = number("CHANNEL_GEOMETRY", depth, diameter, "circle", "hydraulic_radius")
    assert found == pytest.approx(slope, rel=5e-3) and 9789 * radius * found == pytest.approx(0.867, rel=1e-4)


def test_the_least_slope_always_carries_the_flow():
    flows = np.linspace(0.005, 0.04, 200)[:, None]
    slopes = over("SEWER_MIN_SLOPE", flows.tolist(), 0.2, 0.013)
    assert np.all(over("MANNING_Q", 0.2, 0.013, slopes[:, None].tolist(), 0.2, "circle") >= flows.ravel() * (1 - 1e-9))
    assert abs(np.diff(np.log(slopes))).max() < 0.03
    assert "not carry the flow" in warnings("SEWER_MIN_SLOPE", 0.04, 0.2, 0.013)


def test_the_rational_method_has_a_warning_beyond_200_acres():
    assert warnings("RATIONAL_Q", 0.5, "2 in/h", "200 ac") == "OK"
    assert "80 ha" in warnings("RATIONAL_Q", 0.5, "2 in/h", "201 ac")


STORMS = {2: (19, 25), 10: (29, 37), 100: (47, 60)}
WIDE = [
    ["Duration (min)", "50% AEP (mm)", "10-yr depth [mm]", "T100_mm"],
    *zip((30, "1-hr"), *STORMS.values(), strict=True),
]
STACKED = [["ARI", "duration (min)", "depth (mm)"]]
for years, (half_hour, hour) in STORMS.items():
    STACKED += [[f"{years}-year", 30, half_hour], [None, 60, hour]]


@pytest.mark.parametrize("table", [WIDE, STACKED], ids=["wide", "stacked"])
def test_each_return_period_has_its_own_curve(table):
    hourly = over("RAIN_INTENSITY", "1 h", table, [[2], ["10 years"], ["1% AEP"], ["1 in 100"]], "mm/h")
    assert hourly == pytest.approx([25, 37, 60, 60])
    assert "choose the design storm: 2, 10 or 100" in refusal("RAIN_INTENSITY", "1 h", table, code="#VALUE!")
    assert "no 25-year storm" in refusal("RAIN_INTENSITY", "1 h", table, 25, code="#VALUE!")
    hydrograph = ("MODIFIED_RATIONAL", 0.6, "2 ha", "10 min", "30 min", table, "flow", 100)
    assert over(*hydrograph).max() == pytest.approx(0.6 * 94 * 2 / 360)
    pipes, structures = (
        [["from", "to", "length", "n"], [1, 2, 50, 0.013]],
        [["id", "rim", "area (ha)", "c", "tc (min)"]],
    )
    structures += [[1, 100, 2, 0.6, 30], [2, 99, None, None, None]]
    flow = number("STORM_SEWER", pipes, structures, table, None, [["design storm", 10]], "flow")
    assert flow == pytest.approx(0.6 * 58 * 2 / 360)


def test_a_storms_column_needs_its_unit_and_names_its_own_row():
    assert "needs its unit" in refusal(
        "RAIN_INTENSITY", 3600, [["duration", "10-yr"], [1800, 29], [3600, 37]], code="#VALUE!"
    )
    assert "row 2" in refusal("RAIN_INTENSITY", 3600, [*WIDE[:2], [60, 25, 37, "x"]], 100, code="#VALUE!")
