"""Files as instruments and agencies write them, with invented readings. files/index.csv says what each must give."""

import csv
import io
import math
from datetime import datetime
from pathlib import Path

import openpyxl
import pytest

from xlhydro.commands.intake import filled, fitting_tables, open_data, read_data
from xlhydro.hosts.embedded import calculate_book
from xlhydro.importers.hints import Hints, Question
from xlhydro.problems import UserError
from xlhydro.workbooks.kit.build import finish
from xlhydro.workbooks.templates import find_template, template_names

FILES = Path(__file__).with_name("files")
INDEX = {row["file"]: row for row in csv.DictReader((FILES / "index.csv").read_text("utf-8").splitlines())}
FOOT = 0.3048


def sample(name, path=None, **hints):
    return read_data(path or FILES / name, find_template(INDEX[name]["template"]), "si", Hints(**hints))


def calculated(name, inputs):
    return calculate_book(finish(filled(find_template(INDEX[name]["template"]), sample(name))).content, inputs)


@pytest.mark.parametrize("name", INDEX)
def test_each_sample_gives_its_numbers_and_is_offered_to_its_template(name):
    intake = sample(name)
    rows = [row for table in (intake.rows, *intake.other_tables.values()) for row in table]
    numbers = [cell for row in rows for cell in row if isinstance(cell, float)]
    for column, wanted in (("must_hold", True), ("must_not_hold", False)):
        for number in INDEX[name][column].split():
            assert any(math.isclose(it, float(number), rel_tol=1e-3) for it in numbers) == wanted, number
    fitting = fitting_tables(open_data(FILES / name, Hints()), list(map(find_template, template_names())))
    assert INDEX[name]["template"] in [each.template.name for each in fitting[:2]]


@pytest.mark.parametrize(
    ("name", "inputs", "result", "expected"),
    [
        ("flowtracker.dis", {}, "flow", 12 * FOOT**3),
        ("row_per_reading.csv", {}, "flow", 76.5),
        (
            "xyz_section.csv",
            {"survey_flow": 2, "survey_slope": 0.0004, "survey_lining": 0.014},
            "survey_stage",
            100.508,
        ),
        ("nwis_measurements.txt", {}, "rating_exponent", 2),
        ("usgs_rating.txt", {}, "rating_exponent", 2),
        # By trapezoids on Q = 1.38 h^2.5, within the difference of Kindsvater and Shen's equation from that.
        ("hobo_u20.csv", {"structure": "V-notch", "size": 90}, "volume_total", pytest.approx(106.4, rel=0.01)),
    ],
)
def test_the_workbook_gives_the_answer(name, inputs, result, expected):
    book = calculated(name, inputs)
    assert not book.failures
    assert book[result] == (pytest.approx(expected, abs=6e-4) if isinstance(expected, int | float) else expected)


def test_the_examples_value_never_stands_in_for_a_column_of_the_file():
    assert calculated("roughness_n.csv", {})["survey_lining"] is None
    book = calculated("civil3d_profile.csv", {})
    assert book["cover"] is None and 'has "Elevation Design"' in str(book["xlhydro_account"])


def resaved(name, way):
    raw = (FILES / name).read_bytes()
    text = raw.decode("cp1252" if name == "solinst_feet.csv" else "utf-8")
    if way == "utf-16":
        return text.encode(way)
    separator = "\t" if name.endswith(".txt") else ";" if ";" in text else ","
    lines = text.splitlines()
    rows = [line.split() for line in lines] if name.endswith(".dis") else list(csv.reader(lines, delimiter=separator))
    rows = [[cell.strip().replace(",", ".") if separator == ";" else cell.strip() for cell in row] for row in rows]
    if way == "xlsx":
        book, saved = openpyxl.Workbook(), io.BytesIO()
        for row in rows:
            book.active.append([float(it) if it.lstrip("-").replace(".", "", 1).isdecimal() else it for it in row])
        book.save(saved)
        return saved.getvalue()
    width, saved = max(map(len, rows)), io.StringIO()
    commas = [
        [it.replace(".", ",") if it.lstrip("-").replace(".", "", 1).isdecimal() else it for it in row] for row in rows
    ]
    csv.writer(saved, delimiter=";").writerows(row + [""] * (width - len(row)) for row in commas)
    return saved.getvalue().encode("utf-8-sig")


@pytest.mark.parametrize("way", ["utf-16", "xlsx", "european"])
def test_a_sample_gives_the_same_rows_after_a_spreadsheet_has_saved_it(tmp_path, way):
    for name in INDEX:
        (tmp_path / name).write_bytes(resaved(name, way))
        assert (
            sample(name, tmp_path / name, decimal="comma" if way == "european" else None).rows == sample(name).rows
        ), name


@pytest.fixture
def read(tmp_path):
    def read(content, template="weir-calibration", edition="si", **hints):
        (tmp_path / "theirs").write_bytes(content.encode() if isinstance(content, str) else content)
        return read_data(tmp_path / "theirs", find_template(template), edition, Hints(**hints))

    return read


RDB = "agency_cd\tsite_no\tdatetime\ttz_cd\t{}\n5s\t15s\t20d\t6s\t14n\t10s\n"
RECORDS = {
    "HOBO, date and time apart": '"#","Date","Time, GMT+01:00","Sensor Depth, feet (LGR S/N: 1)",'
    '"Stopped (LGR S/N: 1)"\n'
    "1,11/14/21,01:30:00 AM,1.0,\n2,11/14/21,01:45:00 AM,2.0,\n3,11/14/21,01:46:10 AM,,Logged\n",
    "HOBOconnect": "#,Date-Time (EST),Absolute Pressure   (kPa),Water Level   (ft)\n"
    "1,11/14/2021 01:30:00,104,1\n2,11/14/2021 01:45:00,107,2\n",
    "Solinst Gold": "Serial Number\n\t1\nLEVEL\n\tUnit\n\t\tcm\n\tAltitude\n\t\t42 m\nTEMPERATURE\n\tUnit\n\t\tDeg C\n"
    ",Date,Time,100 ms,LEVEL,TEMPERATURE\n1,2021-11-14,01:30:00,0,30.48,8.9\n2,2021-11-14,01:45:00,0,60.96,8.9\n",
    "Solinst .lev": "Data file for DataLogger.\n[CHANNEL 1 from data header]\n  Identification  =LEVEL\n  Unit  =ft\n"
    "[CHANNEL 2 from data header]\n  Identification  =TEMPERATURE\n  Unit  =°C\n[Data]\n2\n"
    "2021/11/14 01:30:00.0   1.0000   7.626\n2021/11/14 01:45:00.0   2.0000   7.625\nEND OF DATA FILE\n",
    "Solinst .xle": '<?xml version="1.0" ?>\n<Body_xle><Ch1_data_header><Identification>LEVEL</Identification>'
    "<Unit>cm</Unit></Ch1_data_header><Data><Log><Date>2021/11/14</Date><Time>01:30:00</Time><ch1>30,48</ch1></Log>"
    "<Log><Date>2021/11/14</Date><Time>01:45:00</Time><ch1>60,96</ch1></Log></Data></Body_xle>",
    "TOA5": "TOA5,a\nTIMESTAMP,RECORD,Stage_Avg,Stage_Max\nTS,RN,mm,mm\n,,Avg,Max\n2021-11-14 01:30:00,0,304.8,400\n"
    "2021-11-14 01:40:00,1,7999,7999\n2021-11-14 01:45:00,2,609.6,700\n",
    "USGS, as the clocks go back": "# notes\n"
    + RDB.format("1_00060\t1_00060_cd\t2_00065\t2_00065_cd")
    + "USGS\t01\t2021-11-14 01:30\tEDT\t9\tP\t1.00\tP\nUSGS\t01\t2021-11-14 01:35\tEDT\t9\tP\tEqp\tP\n"
    "USGS\t01\t2021-11-14 00:45\tEST\t9\tP\t2.00\tP\n",
    "USGS Water Data, unsorted": "time_series_id,monitoring_location_id,parameter_code,time,value,unit_of_measure\n"
    "a,USGS-01,00065,2021-11-14 01:45:00+00:00,2,ft\nb,USGS-01,00060,2021-11-14 01:45:00+00:00,90,ft^3/s\n"
    "a,USGS-01,00065,2021-11-14 01:30:00+00:00,1,ft\n",
    "Water Office": " ID,Date,Parameter/Paramètre,Value/Valeur,Qualifier/Qualificatif\n"
    "00X,2021-11-14T01:30:00Z,46,0.3048,\n"
    "00X,2021-11-14T01:30:00Z,47,8.1,\n00X,2021-11-14T01:45:00Z,46,0.6096,\n",
    "flood monitoring": "dateTime,measure,value\n2021-11-14T01:45:00Z,id/E1-level-stage-i-15_min-mASD,0.6096\n"
    "2021-11-14T01:45:00Z,id/E1-flow--i-15_min-m3_s,7\n2021-11-14T01:30:00Z,id/E1-level-stage-i-15_min-mASD,0.3048\n",
    "a unit after a comma": 'Date time;"Water level, ft"\n2021-11-14 01:30;1\n2021-11-14 01:45;2\n',
    "a unit above": "Rainfall in mm\nLevels are in feet\nDate time,Level\n2021-11-14 01:30,1\n2021-11-14 01:45,2\n",
}


@pytest.mark.parametrize("form", RECORDS)
def test_other_forms_of_a_level_record(read, form):
    assert read(RECORDS[form]).rows == [
        [datetime(2021, 11, 14, 1, 30), FOOT],
        [datetime(2021, 11, 14, 1, 45), 2 * FOOT],
    ]


def test_a_daily_record_gives_its_levels_and_not_its_flows(read):
    text = "Daily Discharge and Water Level\n ID,PARAM,Date,Value,SYM\n00X,1,2000/01/01,1080,\n00X,2,2000/01/01,3.5,\n"
    assert read(text).rows == [[datetime(2000, 1, 1), 3.5]]


def test_one_station_of_several_is_asked_for_and_read_by_its_own_header(read):
    text = RDB.format("1_00065\t1_00060") + "USGS\t01\t2021-11-14 01:30\tEST\t1\t50\n# next\n"
    text += RDB.format("2_00060\t2_00065") + "USGS\t02\t2021-11-14 01:30\tEST\t70\t2\n"
    with pytest.raises(Question, match='--only "01" or "02"'):
        read(text)
    assert read(text, only="02").rows[0][1] == 2 * FOOT


@pytest.mark.parametrize(
    ("content", "template", "cause"),
    [
        ('"#","Date Time, GMT+00:00","Abs Pres, kPa (LGR S/N: 1)"\n1,07/25/21 11:30,103\n', "", "Abs Pres.*compensate"),
        ("LEVEL\nUNIT: kPa\nDate,Time,ms,LEVEL\n7/25/2021,11:30,0,100.5\n", "", "measures a pressure"),
        (RDB.format("1_00060\t1_00060_cd") + "USGS\t01\t2021-11-14 01:30\tEST\t9\tP\n", "", "download water levels"),
        ("measure,dateTime,value\na-flow-i-900-m3s-qualified,2021-07-25T00:00,3\n", "", "with no levels"),
        ((FILES / "flowtracker.dis").read_text(), "", "FlowTracker summary, which this template has no table"),
        ("Pegel 3\nZeit;Pegel in cm;Q gemessen\n1;2,5;3\n", "", '"Zeit", "Pegel in cm", "Q gemessen"'),
        ("station,depth,v\n0,0,0\n1,1,0.5\n1,1,0.3\n2,0,0\n", "flow-gauging", "line 4 repeats a vertical"),
        ("station,depth,obs,v\n0,0,,0\n1,1,0.2,0.5\n1,1,0.5,0.3\n", "flow-gauging", "line 3 is not read once each"),
    ],
    ids=lambda value: value[:20],
)
def test_what_cannot_be_used_is_refused_with_its_cause(read, content, template, cause):
    with pytest.raises(UserError, match=cause):
        read(content, template or "weir-calibration")


def test_a_field_book_with_a_row_for_each_count(read):
    text = "dist,depth,obs,revs,time\n0,0,,,\n1,1.2,.2,50,40\n,,.8,30,41\n2,0.5,.6,20,42\n3,0,,,\n"
    rows = read(text, "flow-gauging").rows
    assert [row[5:11] for row in rows[1:3]] == [[50, 40, None, None, 30, 41], [None, None, 20, 42, None, None]]
    assert len(rows) == 4


def test_a_flowtracker_keeps_its_own_means_and_is_checked_against_its_total(read):
    head = "Total_Discharge  {} m^3/s\n\nSt Clock Loc Depth IceD %Dep Vel MeanV\n() () (m) (m) (m) (*D) (m/s) (m/s)\n"
    rows = ("0 0.4 0 0.0 0 0.3", "1 1.0 0 0.2 0.8 0.6", "1 1.0 0 0.8 0.4 0", "2 1.0 0.2 0.5 0.5 0.44", "3 0 0 0 0 0")
    body = "".join(f"0 10:00 {row}\n" for row in rows)
    intake = read(head.format(0.06 + 0.6 + 0.352) + body, "flow-gauging")
    assert [row[1:5] for row in intake.rows[:3]] == [
        [0.4, None, 0.3, None],
        [1, 0.8, None, 0.4],
        [0.8, None, 0.44, None],
    ]
    assert intake.account[-1].endswith("agrees")
    assert "DIFFERS" in read(head.format(1.2) + body, "flow-gauging").account[-1]


@pytest.mark.parametrize("header", ["Head (psi)", "Pressure [psi]", "H"])
def test_a_pumps_head_as_a_pressure(read, header):
    mark = " psi" * (header == "H")
    rows = read(f"Flow (gpm),{header}\n0,100{mark}\n50,90{mark}\n", "pump-system", "us").rows
    assert rows[0][1] == pytest.approx(100 * 144 / 62.316, rel=1e-4)


def test_a_pressure_is_never_given_a_unit_unasked(read):
    with pytest.raises(Question, match='"Pressure" has no unit'):
        read("Flow (L/s),Pressure\n0,4\n", "pump-system")


def test_a_surveys_diameters_take_the_place_of_the_examples_pipes(read):
    intake = read("ch,level,Dia (mm),material\n0,9,200,pvc\n50,8,,\n90,7,150,pvc\n", "pipeline-profile")
    assert [row[5] for row in intake.rows] == ["200 mm pvc", None, "150 mm pvc"]
    assert [row[:3] for row in intake.other_tables["pipes"]] == [["200 mm pvc", 200, "pvc"], ["150 mm pvc", 150, "pvc"]]


def test_units_that_disagree_above_the_table_are_asked_about(read):
    with pytest.raises(Question, match="has no unit"):
        read("Horizontal units: m\nVertical units: ft\nstation,level\n0,1\n", "channel-design")


@pytest.mark.parametrize("name", ["eccc_realtime.csv", "row_per_reading.csv", "hobo_u20.csv"])
def test_an_export_is_known_with_its_columns_in_another_order_and_a_total_added(tmp_path, name):
    rows = [row for row in csv.reader((FILES / name).read_text("utf-8").splitlines()) if len(row) > 1]
    with (tmp_path / name).open("w", encoding="utf-8") as file:
        csv.writer(file).writerows([*((row + [""] * 9)[: len(rows[0])][::-1] for row in rows), ["Total"]])
    assert sample(name, tmp_path / name).rows == sample(name).rows


@pytest.mark.parametrize(
    ("template", "content", "fault"),
    [
        ("storm-sewer", "Duration (min),Depth (mm)\n5,9\n30,about 23\n60,29\n", '"Depth (mm)" is not a number'),
        (
            "flow-gauging",
            "Station (m),Depth (m),Ice (m),Velocity (m/s)\n0,1,0.1,0.2\n1,1,about 0.1,0.3\n2,1,0.1,0.2\n",
            '"Ice (m)" is not a number, and was taken as blank',
        ),
        (
            "weir-calibration",
            "Stage (m),Flow (L/s),Uncertainty (%)\n0.1,4,5\n0.2,25,#DIV/0!\n0.3,70,5\n",
            '"Uncertainty (%)" is not a number, and was taken as blank',
        ),
    ],
)
def test_an_unreadable_cell_that_stands_in_for_another_is_named(read, template, content, fault):
    assert f"Mend in the sheet, line 3: {fault}" in read(content, template).account
