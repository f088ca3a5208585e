"""Sewers, ponds, storms, pumps and ratings in the layouts of design programs and agencies, with invented values."""

import io
from datetime import datetime, time, timedelta

import openpyxl
import pytest

from xlhydro.cells.tables import columns_of
from xlhydro.commands.intake import read_data, read_more
from xlhydro.importers.hints import Hints, Question
from xlhydro.problems import UserError
from xlhydro.workbooks.kit.build import lay_out
from xlhydro.workbooks.templates import find_template

FOOT = 0.3048


@pytest.fixture
def read(tmp_path):
    """Gives the columns that hold something, like {"pipes.slope": [0.4, 0.5]}."""

    def read(template, *contents, edition="si", **hints):
        template, intake = find_template(template), None
        for content in contents:
            (path := tmp_path / "theirs").write_bytes(content.encode() if isinstance(content, str) else content)
            intake = (
                read_more(intake, path, template, Hints())
                if intake
                else read_data(path, template, edition, Hints(**hints))
            )
        tables = lay_out(template, intake.edition).tables
        return {
            f"{name}.{column.key}": list(cells)
            for name, rows in {intake.table: intake.rows, **intake.other_tables}.items()
            for column, cells in zip(tables[name].columns, zip(*rows, strict=True), strict=True)
            if set(cells) != {None}
        }

    return read


def workbook(formats=(), **sheets):
    """`formats` has the number format of a column by its letter."""
    book, saved = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        for letter, code in dict(formats).items():
            for cell in sheet[letter]:
                cell.number_format = code
    book.save(saved)
    return saved.getvalue()


PIPES = {
    "pipes.from": ["A", "B"],
    "pipes.to": ["B", "C"],
    "pipes.length": [50, 80],
    "pipes.diameter": [300, 375],
    "pipes.invert_up": [20.2, 19.9],
    "pipes.invert_down": [20, 19.5],
    "pipes.slope": [0.4, 0.5],
}
RIMS = {"structures.id": ["A", "B", "C"], "structures.rim": [22.5, 22.1, 21.6]}
BODY = "A,B,50,300,{},22.5,22.1,20.2,20\nB,C,80,375,{},22.1,21.6,19.9,19.5\n"
DESIGN_SHEETS = {
    "FlexTable": "FlexTable: Conduit Table\n\nStart Node,Stop Node,Length (Unified) (m),Diameter (mm),"
    "Slope (Calculated) (m/km),Elevation Ground (Start) (m),Elevation Ground (Stop) (m),Invert (Start) (m),"
    "Invert (Stop) (m)\n" + BODY.format(4, 5),
    "British": "US MH,DS MH,Length (m),Pipe Dia (mm),Gradient (1 in),US CL (m),DS CL (m),U/S IL [m],D/S IL [m]\n"
    + BODY.format(250, 200),
    "ratios in the cells": "From,To,Length,Dia,Grade,GL 1,GL 2,IL 1,IL 2\n" + BODY.format("1 in 250", "1:200"),
    "groups over ends": "Manhole,,Length,Dia,Slope,Ground level (m),,Invert level (m),\n"
    "From,To,(m),(mm),(1 in),U/S,D/S,U/S,D/S\n" + BODY.format(250, 200),
    "three rows and numbers": "Sewer design\nNode,,Pipe details,,,Ground level,,Invert level,\n"
    "Start,End,Length,Dia,Slope,Start,End,Start,End\n,,m,mm,1 in,m,m,m,m\n1,2,3,4,5,6,7,8,9\n" + BODY.format(250, 200),
    "words split over rows": "From,To,Line,Pipe,Pipe,Rim,Rim,Invert,Invert\nMH,MH,Length,Size,Slope,Up,Dn,Up,Dn\n"
    ",,(m),(mm),(%),(m),(m),(m),(m)\n" + BODY.format(0.4, 0.5),
    "ends over groups": "Upstream,,,Downstream,,,Length,Dia,Slope\nMH,GL,IL,MH,GL,IL,,,\n"
    "A,22.5,20.2,B,22.1,20,50,300,0.4\nB,22.1,19.9,C,21.6,19.5,80,375,0.5\n",
}


@pytest.mark.parametrize("layout", DESIGN_SHEETS)
def test_a_design_sheet_gives_its_pipes_and_rims(read, layout):
    assert read("sanitary-sewer", DESIGN_SHEETS[layout]) == PIPES | RIMS


def test_civil_3ds_pipes_and_structures(read):
    pipes = (
        "Name,Start Structure,End Structure,3D Length,2D Length,Inner Diameter,Outer Diameter,Slope,"
        "Start Invert Elevation,End Invert Elevation,Start Crown Elevation\n"
        "Pipe - (1),A,B,50.001m,50.000m,0.3,0.36,-0.40%,20.200m,20.000m,20.500m\n"
        "Pipe - (2),B,C,80.001m,80.000m,0.375,0.44,-0.50%,19.900m,19.500m,20.275m\n"
    )
    structures = "Name,Insertion Rim Elevation,Sump Elevation\nA,22.500m,20.1m\nB,22.100m,19.8m\nC,21.600m,19.4m\n"
    assert read("storm-sewer", pipes, structures) == PIPES | RIMS
    feet = 'Start Structure,End Structure,2D Length,Inner Diameter\nA,B,100.00\',"12.000"""\n'
    assert [*read("storm-sewer", feet).values()][2:] == [[30.48], [304.8]]


def test_a_flextables_lengths_and_inlets(read):
    header = "Start Node,Stop Node,Has User Defined Length?,Length (User Defined) (ft),Length (Scaled) (ft),Diameter,"
    header += "Elevation Ground (Start) (ft),Upstream Inlet Area (ha),Upstream Inlet C,System Area (ha)\n"
    found = read("storm-sewer", header + "A,B,True,100,7,12,30,0.4,0.7,0.4\nB,C,False,50,200,15,29,0.2,0.9,0.6\n")
    assert (found["pipes.length"], found["pipes.diameter"]) == ([30.48, 60.96], [304.8, 381])
    assert (found["structures.area"], found["structures.runoff_coeff"]) == ([0.4, 0.2, None], [0.7, 0.9, None])


def test_a_cell_that_cannot_be_read_is_copied_for_mending(read):
    found = read("sanitary-sewer", "From,To,Length,US GL,People\nA,B,about 50,see plan,12 or so\n")
    assert [found[key][0] for key in ("pipes.length", "structures.rim", "structures.population")] == [
        "about 50",
        "see plan",
        "12 or so",
    ]


def test_flextables_of_each_kind_of_structure_are_joined_by_their_labels(read):
    header = ["ID", "Label", "Elevation (Ground) (m)", "Elevation (Rim) (m)", "Elevation (Invert) (m)"]
    sheets = workbook(
        Manholes=[header, [31, "A", 22.4, 22.5, 20.2], [32, "B", 22, 22.1, 19.9]],
        Outfalls=[header[:3], [33, "C", 21.6]],
    )
    assert read("storm-sewer", sheets) == RIMS
    areas = read("storm-sewer", DESIGN_SHEETS["British"], "MH No,Rim (m),Area (ha)\nb,1,0.5\n")
    assert areas == PIPES | RIMS | {"structures.area": [None, 0.5, None]}


@pytest.mark.parametrize("slopes", [(0.4, 0.5), (0.004, 0.005), (250, 200), (4, 5)])
def test_levels_and_lengths_settle_a_slope_with_no_unit(read, slopes):
    sheet = "From,To,Length,Dia,Slope,US GL,DS GL,US IL,DS IL\n" + BODY.format(*slopes)
    assert read("storm-sewer", sheet) == PIPES | RIMS


def test_with_no_levels_a_bare_slope_is_asked_about_unless_only_one_reading_is_possible(read):
    def slopes(header, *cells, **hints):
        sheet = f"From,To,Length,{header}\n" + "".join(f"{n},{n + 1},50,{it}\n" for n, it in enumerate(cells))
        return read("storm-sewer", sheet, **hints)["pipes.slope"]

    assert slopes("Slope", 0.004, 0.02) == slopes("Slope", 250, 50) == slopes("Slope (%)", 0.4, 2) == [0.4, 2]
    assert slopes("Slope (%)", 0.02, 0.025) == slopes("Slope", 0.02, 0.025, units="slope=%") == [0.02, 0.025]
    with pytest.raises(Question, match="could be per cent, a fraction"):
        slopes("Slope", 0.4, 2)


@pytest.mark.parametrize("header", ["Slope", "Slope (%)"])
def test_a_cell_that_shows_a_percentage_is_that_percentage(read, header):
    rows = [["From", "To", "Length", header], ["A", "B", 50, 0.015], ["B", "C", 50, 0.01125]]
    for code in ("0.00%", "0.0%"):
        assert read("storm-sewer", workbook({"D": code}, a=rows), decimal="comma")["pipes.slope"] == [1.5, 1.125]
    only_a_sign = workbook({"D": '0.00"%"'}, a=[["From", "To", "Length", "Slope (%)"], ["A", "B", 50, 1.5]])
    assert read("storm-sewer", only_a_sign)["pipes.slope"] == [1.5]


def test_percentages_of_efficiency_and_uncertainty(read):
    curve = workbook({"C": "0%"}, a=[["Q (L/s)", "H (m)", "Efficiency (%)"], [0, 30, 0], [10, 25, 0.72]])
    assert read("pump-system", curve)["curve.efficiency"] == [0, 72]
    runs = workbook({"C": "0.0%"}, a=[["Stage", "Q", "Uncertainty"], [0.3, 2, 0.05], [0.5, 8, 0.025]])
    assert read("weir-calibration", runs)["runs.uncertainty"] == [0.1, 0.2]


POND = {"pond.stage": [100, 101, 102], "pond.storage": [0, 1200, 2900]}
AREAS, OUTFLOWS = {"pond.area": [1000, 1400, 2000]}, {"pond.outflow": [0, 1.5, 4]}
PONDS = {
    "HEC-HMS": ("Elevation (FT),Storage (FT3),Discharge (CFS)\n100,0,0\n101,1200,1.5\n102,2900,4\n", OUTFLOWS),
    "HydroCAD": (
        "Elevation   Surf.Area    Inc.Store     Cum.Store\n   (feet)     (sq-ft)  (cubic-feet)  (cubic-feet)\n"
        "   100.00       1,000             0             0\n   101.00       1,400         1,200         1,200\n"
        "   102.00       2,000         1,700         2,900\n",
        AREAS,
    ),
    "Hydraflow": (
        "Stage (ft),Elevation (ft),Contour area (sqft),Incr. Storage (cuft),Total storage (cuft),Total Q (cfs)\n"
        "0,100,1000,0,0,0\n1,101,1400,1200,1200,1.5\n2,102,2000,1700,2900,4\n",
        AREAS | OUTFLOWS,
    ),
    "Hydraflow's outflows": (
        "Stage  Storage  Elevation  Clv A  Total\nft  cuft  ft  cfs  cfs\n0  0  100  0  0\n1  1200  101  1  1.5\n"
        "2  2900  102  2  4\n",
        OUTFLOWS,
    ),
    "depths beside levels": ("stage_ft,elev_ft,storage_cf\n0,100,0\n1,101,1200\n2,102,2900\n", {}),
    "Civil 3D": (
        "Contour Elevation,Contour Area (sq. ft),Depth (ft),Incremental Volume Avg. End (cu. ft),"
        "Cumulative Volume Avg. End (cu. ft)\n100',1000,N/A,N/A,0\n101',1400,1,1200,1200\n102',2000,1,1700,2900\n",
        AREAS,
    ),
    "slices beside totals": ("Elev ft,Volume cf,Cumulative volume cf\n100,0,0\n101,1200,1200\n102,1700,2900\n", {}),
    "totals under a title": (
        "Elevation,Volume (cf),\n(ft),Incremental,Cumulative\n100,0,0\n101,1200,1200\n102,1700,2900\n",
        {},
    ),
    "slices alone": ("Elev (ft),Incremental volume (cf)\n100,\n101,1200\n102,1700\n", {}),
    "slices above their stages": ("Elev (ft),Inc. Vol (cf)\n100,1200\n101,1700\n102,\n", {}),
}


@pytest.mark.parametrize("layout", PONDS)
def test_a_ponds_storage_is_the_total_below_each_stage(read, layout):
    text, more = PONDS[layout]
    assert read("detention-pond", text, edition=None) == POND | more


def storm(header, *times):
    return f"{header},Flow (m3/s)\n" + "".join(f"{it},{flow}\n" for it, flow in zip(times, (1, 5, 2), strict=True))


def storm_sheet(code, *times):
    return workbook({"A": code}, a=[["Time", "Flow (m3/s)"], *zip(times, (1, 5, 2), strict=True)])


STORMS = {
    "from 00:00": (storm("Time", "00:00", "00:15", "00:30"), [0, 15, 30]),
    "from 00:15": (storm("Time (hh:mm)", "00:15", "00:30", "00:45"), [15, 30, 45]),
    "past midnight": (storm("Time", "23:30", "23:45", "00:00"), [0, 15, 30]),
    "past 24:00": (storm("Time (h)", "0:00", "12:00", "36:30"), [0, 720, 2190]),
    "minutes and seconds": (storm("Time (mm:ss)", "00:00", "07:30", "15:00"), [0, 7.5, 15]),
    "HEC-HMS": (storm("Date,Time", "31Jan2000,23:00", "31Jan2000,24:00", "01Feb2000,01:00"), [0, 60, 120]),
    "either order of day": (
        storm("Date/Time", "8/1/2019 11:00 PM", "8/2/2019 12:00 AM", "8/2/2019 2:00 AM"),
        [0, 60, 180],
    ),
    "date once a day": (storm("Date,Time", "2019-08-01,22:00", ",23:00", "2019-08-02,00:30"), [0, 60, 150]),
    "hours beside dates": (storm("Date,Time (h)", "2019-08-01,0", "2019-08-01,0.5", "2019-08-01,2"), [0, 30, 120]),
    "a clock with no colon": (storm("Date,Time", "1Jan2000,0945", "1Jan2000,1000", "1Jan2000,1030"), [0, 15, 45]),
    "no colon, and no zero": (storm("Date,Time", "1Jan2000,900", "1Jan2000,1000", "1Jan2000,1100"), [0, 60, 120]),
    "no colon, from midnight": (storm("Date,Time", "1Jan2000,0", "1Jan2000,30", "1Jan2000,100"), [0, 30, 60]),
    "no colon, past midnight": (storm("Date,Time", "1Jan2000,2345", "2Jan2000,0", "2Jan2000,15"), [0, 15, 30]),
    "no colon, as it says": (storm("Date,Time (hhmm)", "1Jan2000,0", "1Jan2000,100", "1Jan2000,200"), [0, 60, 120]),
    "no colon, and a total": (
        storm("Date,Time", "1Jan2000,0945", "1Jan2000,1000", "1Jan2000,1015") + "\nTotal,,8\n",
        [0, 15, 30],
    ),
    **{
        f"{header} past midnight": (storm(f"Date,{header}", "1Jan2000,23", "2Jan2000,00", "2Jan2000,01"), [0, 60, 120])
        for header in ("Hour", "Hr", "Hours", "Time (h)")
    },
    "half hours": (storm("Date,Time (h)", "1Jan2000,23.5", "2Jan2000,0", "2Jan2000,0.5"), [0, 30, 60]),
    "a routed pond": (
        storm("Time (h),Elevation (m),Storage (m3),Outflow (L/s)", "0,9,0,0", "1,9.5,80,1", "2,9.2,30,1").replace(
            ",Flow", ",Inflow"
        ),
        [0, 60, 120],
    ),
    "HEC-DSSVue": (
        "Ordinate,Date / Time,FLOW\n,,RUN 1\nUnits,,L/S\nType,,INST-VAL\n"
        + "".join(f'{at},"01 Jan 2000, 0{at}:00",{flow}000\n' for at, flow in enumerate((1, 5, 2), 1)),
        [0, 60, 120],
    ),
    "sheet of clock times": (storm_sheet("h:mm", time(0), time(12), datetime(1900, 1, 1, 1)), [0, 720, 1500]),
    "sheet of durations": (storm_sheet("[h]:mm", *(timedelta(hours=it) for it in (0, 0.25, 26))), [0, 15, 1560]),
}


@pytest.mark.parametrize("layout", STORMS)
def test_a_hydrographs_times_become_minutes(read, layout):
    content, minutes = STORMS[layout]
    assert read("detention-pond", content) == {"inflow.time": minutes, "inflow.flow": [1, 5, 2]}


def test_a_hydrograph_with_no_rows_is_not_asked_for_a_unit(read):
    with pytest.raises(UserError, match="no usable rows"):
        read("detention-pond", "Date,Time,Flow (m3/s)\n")


def test_numbers_beside_dates_that_may_be_elapsed_time_are_not_taken_for_a_clock(read):
    with pytest.raises(UserError, match='"Time" has no unit'):
        read("detention-pond", storm("Date,Time", "1Jan2000,0", "1Jan2000,120", "1Jan2000,240"))
    two_storms = "".join(f"{day}Jan2000,{hour},1\n" for day in (1, 9) for hour in (0, 12, 24))
    with pytest.raises(UserError, match="2 hydrographs"):
        read("detention-pond", "Date,Time (h),Flow (m3/s)\n" + two_storms)


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Pressure (kPa)", "200"),
        ("Head (psi)", "29.0075"),
        ("Delivery pressure (barg)", "2"),
        ("Suction pressure (kPa),Discharge pressure (kPa)", "-20,180"),
        ("Discharge pressure (bar),Differential pressure (bar)", "3,2"),
    ],
)
def test_a_pumps_head_from_its_pressures(read, header, cells):
    curve = read("pump-system", f"Flow rate (L/min),{header}\n600,{cells}\n")
    assert curve == {"curve.flow": [10], "curve.head": [pytest.approx(200_000 / 998.2 / 9.80665, rel=1e-4)]}


def test_an_n_of_zero_is_as_before(read):
    assert read("channel-design", "Sta,Elev,n Val\n0,5,0.05\n4,1,0\n8,5,0.03\n")["survey.n"] == [0.05, None, 0.03]


@pytest.mark.parametrize(("comment", "size"), [("", FOOT), ("Gage height in feet", FOOT), ("Gage height (m)", 1)])
def test_a_shifted_usgs_rating(read, comment, size):
    text = f'# //RATING_INDEP ROUNDING="????" PARAMETER="{comment}"\nINDEP\tSHIFT\tDEP\tSTOR\n16N\t16N\t16N\t1S\n'
    runs = read("weir-calibration", text + "2.00\t-0.05\t10.0\t*\n3.00\t-0.02\t40.0\n")
    assert runs["runs.head"] == pytest.approx([2 * size, 3 * size])
    assert runs["runs.flow"] == pytest.approx([10 * FOOT**3, 40 * FOOT**3])


def test_gaugings_with_two_stages_and_their_units_in_columns(read):
    text = "Stage start,Stage end,Stage units,Flow,Units\n1.0,1.2,m,500,l/s\n10,,ft,2,m^3/s\n"
    runs = read("weir-calibration", text)
    assert (runs["runs.head"], runs["runs.flow"]) == ([1.1, 3.048], [0.5, 2])


SECTION = ("0,5", "4,1", "9,5"), ("0,7", "3,2", "6,7")
STACKED = {
    "a column of names": ("channel-design", "XS,Station,Elevation", "{name},{row}", SECTION, "B"),
    "names in any column": ("channel-design", "Station,Elevation,Where", "{row},{name}", SECTION, "B"),
    "names in first rows": ("channel-design", "River Sta,Station,Elevation", "{first},{row}", SECTION, "B"),
    "titles": ("channel-design", "Station,Elevation", "{title}{row}", SECTION, "Section B"),
    "no names": ("channel-design", "Station,Elevation", "{row}", SECTION, "2"),
    "coordinates": (
        "channel-design",
        "X,Y,Z",
        "{row}",
        (("100,50,5", "104,50,1", "109,50,5"), ("100,80,7", "103,80,2", "106,80,7")),
        "2",
    ),
    "routes": ("pipeline-profile", "Route,Chainage,Ground", "{name},{row}", SECTION, "b"),
    "pumps": ("pump-system", "Flow,Head,Speed", "{row},{name}", SECTION, "B"),
    "storms": ("detention-pond", "Storm,Time (min),Flow", "{name},{row}", SECTION, "B"),
    "ponds one above another": (
        "detention-pond",
        "Stage,Storage (m3),Pond",
        "{row},{name}",
        (("-9,0", "-8,50", "-7,90"), ("0,7", "3,20", "6,70")),
        "B",
    ),
    "sites": ("weir-calibration", "Site,Stage,Flow", "{name},{row}", SECTION, "B"),
}


@pytest.mark.parametrize("layout", STACKED)
def test_several_in_one_file_are_never_taken_for_one(read, layout):
    template, header, form, blocks, only = STACKED[layout]
    lines = [
        form.format(name=name, row=row, first="" if at else name, title="" if at else f"Section {name}\n")
        for name, rows in zip("AB", blocks, strict=True)
        for at, row in enumerate(rows)
    ]
    text = "\n".join([header, *lines])
    with pytest.raises(Question, match=r"it holds 2 .*--only"):
        read(template, text)
    assert [0, 3, 6] in read(template, text, only=only).values()
    assert {len(column) for column in read(template, text, only="all").values()} == {6}


@pytest.mark.parametrize(
    "text",
    [
        "Section,Station,Elevation\nLeft,0,5\nLeft,4,4\nMain,4,1\nMain,8,1\nRight,8,4\nRight,12,5\n",
        "Station,Elevation\n0,5\n0,1\n8,1\n8,5\n",
        "Station,Elevation\n0,5\n4,4\n6,3\n5.5,2\n7,1\n9,5\n",
        "Station,Elevation\n12,5\n8,4\n6,3\nStation,Elevation\n4,2\n2,1\n0,5\n",
        "Station,Elevation\n0,5\n10,4\n20,3\n3,2\n40,1\n50,5\n",
    ],
    ids=["panels", "walls", "overhang", "header again", "one slip"],
)
def test_one_section_is_not_taken_for_several(read, text):
    assert len(read("channel-design", text)["survey.station"]) == sum(it[-1].isdigit() for it in text.split())


def test_clock_times_that_start_again_are_another_storm(read):
    text = storm("Time", "00:00", "00:15", "00:30") + "00:00,2\n00:10,9\n00:20,3\n"
    assert read("detention-pond", text, only="2") == {"inflow.time": [0, 10, 20], "inflow.flow": [2, 9, 3]}


@pytest.mark.parametrize(("name", "table"), [("detention-pond", "pond"), ("storm-sewer", "structures")])
def test_a_header_that_the_formula_takes_is_never_dropped(read, name, table):
    book = lay_out(find_template(name), "si")
    [study] = book.calculations
    parameters = columns_of(study.formula.parameters[study.arguments.index(table)])
    columns = {it.key: it for it in book.tables[table].columns}
    for parameter in (it for it in parameters if it.name in columns):
        for synonym in parameter.also:
            names = {key: key for key, it in columns.items() if it.required} | {parameter.name: synonym}
            header = ",".join(f"{text} ({columns[key].unit})" for key, text in names.items())
            text = f"{header},Remark\n{'2,' * len(names)}\n"
            assert read(name, text, table=table)[f"{table}.{parameter.name}"] == [2], synonym


LAYOUTS = [
    (
        "detention-pond",
        "Elevation (m),Area (m2),Volume (m3)\n100,400,0\n101,600,500\n102,800,700\n",
        "pond.storage",
        [0, 500, 1200],
    ),
    (
        "detention-pond",
        "Elevation (m),Volume (m3),Cumulative (m3)\n100,0,0\n101,500,500\n102,700,1200\n",
        "pond.storage",
        [0, 500, 1200],
    ),
    (
        "detention-pond",
        "Elevation,Area,Volume,Cumulative volume\n100,400,0,0\n101,600,500,500\n102,800,700,1200\n",
        "pond.storage",
        [0, 500, 1200],
    ),
    (
        "detention-pond",
        "Elevation (m),Storage (Mm3),Outflow (m3/s)\n100,0,0\n101,.0005,.2\n102,.0012,.5\n",
        "pond.storage",
        [0, 500, 1200],
    ),
    (
        "detention-pond",
        "Elevation (m),Storage (m3),Storage (ac-ft),Discharge (L/s)\n100,0,0,0\n101,500,.405,200\n102,1200,.973,500\n",
        "pond.storage",
        [0, 500, 1200],
    ),
    (
        "detention-pond",
        "Elevation (m),Area (m²),Volume (m³),Cumulative Volume (m³)\n100,400,,\n101,600,500,500\n102,800,700,1200\n",
        "pond.storage",
        [0, 500, 1200],
    ),
    (
        "detention-pond",
        "Stage (m),Area (m2),Storage (m3)\n0,0,0\n1,100,50\n2,200,200\n3,300,450\n",
        "pond.storage",
        [0, 50, 200, 450],
    ),
    (
        "detention-pond",
        "Elevation,Storage (acre-feet),Discharge (cfs)\n800,0,0\n801,1,1\n",
        "pond.stage",
        [243.84, 244.1448],
    ),
    (
        "detention-pond",
        "Ordinate,Date / Time,FLOW\n"
        "1,01 Jan 2000 2400,0\n2,02 Jan 2000 0015,0.4\n3,02 Jan 2000 0030,0.9\n4,02 Jan 2000 0045,0.3\n",
        "inflow.time",
        [0, 15, 30, 45],
    ),
    ("detention-pond", "Hours,Flow (L/s)\n0,0\n.25,400\n.5,900\n.75,300\n", "inflow.time", [0, 15, 30, 45]),
    (
        "pump-system",
        "Flow_m3h,Head_m,Efficiency_pct,Power_kW,NPSH_m,Notes\n0,40,0,1,.5,Shutoff\n36,36,60,2,1,\n72,28,70,3,2,\n",
        "curve.flow",
        [0, 10, 20],
    ),
    ("pump-system", "Q (m3/h),0,36,72\nH (m),40,36,28\n", "curve.head", [40, 36, 28]),
    ("pump-system", "Q [m3/h],H [m],P2 [kW],P1 [kW]\n18,40,1,2\n36,36,2,3\n72,28,3,4\n", "curve.flow", [5, 10, 20]),
    (
        "sanitary-sewer",
        "Manhole,,Length,Dia,Ground Level,,Invert Level,\n"
        "From,To,(m),(mm),Start,End,Start,End\nA,B,50,300,12,11.8,10,9.6\nB,C,40,375,11.8,11,9.5,9.3\n",
        "structures.rim",
        [12, 11.8, 11],
    ),
    (
        "storm-sewer",
        "From,To,Length (m),Pipe Dia. (mm),Upstream I.E.,Downstream I.E.\nA,B,50,300,10,9.6\nB,C,40,375,9.5,9.3\n",
        "pipes.invert_up",
        [10, 9.5],
    ),
    (
        "sanitary-sewer",
        "From MH,To MH,Length (m),Dia (mm),Grade (1 in ...)\nA,B,50,300,80\nB,C,40,375,50\n",
        "pipes.slope",
        [1.25, 2],
    ),
    (
        "storm-sewer",
        "Inner Diameter,2D Length,Slope,Start Structure,End Structure,Start Invert Elevation,End Invert Elevation\n"
        "1.25,100.00',1%,A,B,100.00',99.00'\n1.5,50.00',1%,B,C,98.90',98.40'\n",
        "pipes.diameter",
        [381, 457.2],
    ),
]


@pytest.mark.parametrize(("template", "text", "column", "expected"), LAYOUTS)
def test_a_layout_is_read_with_no_option(read, template, text, column, expected):
    assert read(template, text)[column] == pytest.approx(expected)


def test_a_box_keeps_its_span_and_rise(read):
    text = "From,To,Length (m),Section Type,Diameter (mm),Span (m),Rise (m)\nA,B,50,Circle,300,,\nB,C,40,Box,,0.9,0.6\n"
    pipes = read("storm-sewer", text)
    assert (pipes["pipes.diameter"], pipes["pipes.shape"]) == ([300, 900], ["Circle", "Box 600 mm"])


def test_sewers_that_are_too_small_for_millimetres_are_asked_about(read):
    text = "From,To,Length,Diameter\nA,B,100,12\nB,C,50,15\n"
    with pytest.raises(Question, match='--data-units "diameter=in"'):
        read("storm-sewer", text)
    assert read("storm-sewer", text, units="diameter=in; length=ft")["pipes.diameter"] == pytest.approx([304.8, 381])


def test_areas_that_do_not_give_the_volumes_are_asked_about(read):
    with pytest.raises(Question, match='"Area" has no unit'):
        read("detention-pond", "Elevation,Area,Volume\n100,.04,0\n101,.06,500\n102,.08,1200\n")


@pytest.mark.parametrize(
    ("clock", "rows"),
    [("Time", "01Jan2000,2300|01Jan2000,2400|02Jan2000,0100"), ("Hour", "2020-01-01,23|2020-01-02,0|2020-01-02,1")],
)
def test_a_plain_number_beside_a_date_is_the_time_of_day(read, clock, rows):
    content = f"Date,{clock},Flow (m3/s)\n" + "".join(f"{row},1\n" for row in rows.split("|"))
    assert read("detention-pond", content)["inflow.time"] == [0, 60, 120]


def test_a_size_loses_its_description(read):
    content = "From,To,Length (ft),Size\nA,B,100,12 inch Concrete Pipe\n"
    assert read("storm-sewer", content)["pipes.diameter"] == ["12 inch"]
