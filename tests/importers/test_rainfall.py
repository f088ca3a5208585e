"""Rainfall tables in the layouts of agencies and designers. The values are invented."""

import pytest

from tests.support.calls import over
from xlhydro.commands.intake import read_data
from xlhydro.commands.new import Request, make_workbook
from xlhydro.hosts.embedded import calculate_book
from xlhydro.importers.hints import Hints
from xlhydro.problems import UserError
from xlhydro.workbooks.templates import find_template

NOAA = """Point precipitation frequency estimates ({unit})
NOAA Atlas 14 Volume 2 Version 3
Elevation (USGS): 300 ft

PRECIPITATION FREQUENCY ESTIMATES
by duration for {periods}
30-min:, {0},{1}
60-min:, {2},{3}
2-hr:, {4},{5}

PRECIPITATION FREQUENCY ESTIMATES AT UPPER BOUND OF 90% CONFIDENCE INTERVAL
by duration for {periods}
30-min:, 7,8
60-min:, 8,9
2-hr:, 9,9.5
"""
INCHES = NOAA.format(0.75, 1.125, 1, 1.5, 1.25, 2, unit="inches", periods="ARI (years):, 2,10")
# Each holds 25.4 and 38.1 mm in an hour, for 2 and 10 years.
FILES = {
    "noaa": INCHES,
    "noaa annual": NOAA.format(38, 57, 25.4, 38.1, 16, 25, unit="millimeters/hour", periods="AEP:, '1/2,'1/10"),
    "bureau": "IFD Design Rainfall Depth (mm)\n,,Annual Exceedance Probability (AEP)\n"
    "Duration,Duration in min,50%#,10%\n"
    "30 min,30,19,29\n1 hour,60,25.4,38.1\n1.5 hour,90,29,43\n",
    "columns": "Duration (min),2-yr (mm/h),10-yr (mm/h)\n30,38,57\n60,25.4,38.1\n120,16,25\n",
    "hours": "Duration (hr),2 Year (in/hr),10 Year (in/hr)\n0.5,1.5,2.25\n1,1,1.5\n2,0.6,1\n",
    "names": "duration_min,i_2yr_in_hr,i_10yr_in_hr\n30,1.5,2.25\n60,1,1.5\n120,0.6,1\n",
    "title": "Rainfall intensity in inches per hour\nTime,2,10\n30-min,1.5,2.25\n1 hour,1,1.5\n2 hours,0.6,1\n",
    "units row": "Duration,T = 2,T = 10\nmin,in,in\n30,0.75,1.1\n60,1,1.5\n120,1.25,2\n",
    "semicolons": "Dauer (min);2 a (mm);10 a (mm)\n30;19,0;29,0\n60;25,4;38,1\n120;32,0;50,0\n",
    "rows": "Rainfall depths (mm)\nARI,AEP,30m,1h,2h\n2,0.5,19,25.4,32\n10,0.1,29,38.1,50\n",
    "stacked": "return_period,duration,intensity\n2,30,38\n2,60,25.4\n10,30,57\n10,60,38.1\n",
    "stacked depths": "Storm,Duration,Depth (in)\n2-yr,30-min,0.75\n,1-hr,1\n10-yr,30-min,1.1\n,1-hr,1.5\n",
    "blocks": "2-year storm\nDuration (min),Intensity (mm/h)\n30,38\n60,25.4\n\n10-year storm\n"
    "Duration (min),Intensity (mm/h)\n30,57\n60,38.1\n",
}


def read(tmp_path, text, template="storm-sewer", **hints):
    (path := tmp_path / "rain.csv").write_text(text)
    return read_data(path, find_template(template), "si", Hints(**hints))


@pytest.mark.parametrize("template", ["storm-sewer", "detention-pond"])
@pytest.mark.parametrize("name", FILES)
def test_every_return_period_comes_in(tmp_path, name, template):
    intake = read(tmp_path, FILES[name], template)
    rows = [["duration (min)", "intensity (mm/h)", "depth (mm)", "return period"], *intake.rows]
    assert intake.table == "idf"
    assert over("RAIN_INTENSITY", "1 h", rows, [[2], [10]], "mm/h") == pytest.approx([25.4, 38.1])


@pytest.mark.parametrize("column", ["10 years", "3"])
def test_one_return_period_can_be_named_as_a_column(tmp_path, column):
    assert [row[2] for row in read(tmp_path, INCHES, columns={"depth": column}).rows] == pytest.approx(
        [28.575, 38.1, 50.8]
    )


def test_a_unit_that_contradicts_the_numbers_is_refused(tmp_path):
    with pytest.raises(UserError, match="rises with duration"):
        read(tmp_path, "Duration (min),2-yr (mm/h),10-yr (mm/h)\n30,19,29\n60,25,38\n")


def test_hydrographs_for_several_storms_are_not_rain(tmp_path):
    text = "Time (min),2-yr (m3/s),10-yr (m3/s)\n10,0.1,0.2\n20,0.5,0.9\n30,0.3,0.6\n40,0.1,0.2\n"
    intake = read(tmp_path, text.replace("m3/s", "L/s"), "detention-pond", columns={"flow": "3"})
    assert (intake.table, intake.rows[1]) == ("inflow", [20, 0.0009])


def test_no_storm_is_chosen_for_the_user(tmp_path):
    pipes = "From,To,Length (m),Rim (m),Area (ha),C,Inlet time (min)\nA,B,50,100,2,0.6,60\n"
    for name, text in {"pipes.csv": pipes, "rain.csv": INCHES}.items():
        (tmp_path / name).write_text(text)
    request = Request(
        "storm-sewer", tmp_path / "a.xlsx", "si", data=tmp_path / "pipes.csv", more_data=[tmp_path / "rain.csv"]
    )
    said = []
    make_workbook(request, lambda *lines: said.extend(lines), lambda step: None)
    assert "choose the design storm: 2 or 10 years" in " ".join(said)
    assert not calculate_book(tmp_path / "a.xlsx").failures
