"""Users' files, however they were saved, give the same rows or a refusal that names the way out."""

import codecs
import io
import subprocess
import sys
import zipfile
from datetime import datetime
from pathlib import Path

import openpyxl
import pytest

from tests.support.sample_template import TEMPLATE
from xlhydro.commands.intake import read_data
from xlhydro.importers.hints import Hints, Question
from xlhydro.problems import UserError
from xlhydro.workbooks.templates import find_template

CLEAN = """date,stage,q,name
2021-03-14 09:30,0.25,1.5,Café
2021-11-02 15:05,1.125,1250.75,=A1
"""
ROWS = [[datetime(2021, 3, 14, 9, 30), 0.25, 1.5, "Café"], [datetime(2021, 11, 2, 15, 5), 1.125, 1250.75, "=A1"]]
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")


@pytest.fixture
def read(tmp_path):
    def read(content, edition=None, template=TEMPLATE, **hints):
        path = tmp_path / "theirs.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_data(path, template, edition, Hints(**hints))

    return read


def dated(first, second):
    return CLEAN.replace("2021-03-14 09:30", first).replace("2021-11-02 15:05", second)


def headed(header):
    return CLEAN.replace("date,stage,q,name", header)


def workbook(**sheets):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        for cell in (cell for row in sheet.iter_rows() for cell in row if cell.data_type == "f"):
            cell.data_type = "s"
    book.save(saved)
    return saved.getvalue()


SAME = {
    "clean": CLEAN,
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")},
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", " | "),
    "aligned": CLEAN.replace(",", "    "),
    "spaces": dated("2021-03-14T09:30", "2021-11-02T15:05").replace(",", " "),
    "decimal comma": EUROPEAN,
    "thousands": EUROPEAN.replace("1250", "1.250"),
    "quoted thousands": CLEAN.replace("1250.75", '"1,250.75"'),
    "swiss thousands": CLEAN.replace("1250", "1'250"),
    "full-width": CLEAN.replace("0.25", "０.２５"),
    "decomposed accent": CLEAN.replace("é", "e\u0301"),
    "titles": "sep=,\nRiver gaugings, 2021\nFlow (see notes)\n\n" + CLEAN,
    "blank rows": CLEAN.replace("\n", "\n,,,\n\n"),
    "comments and totals": "# Site 12\n" + CLEAN + "# 2021-12-01,3,4,old\nTotal,1.375,1252.25,\n",
    "capitals and units": headed(" DATE , Stage [m],Discharge_m3/s,Label"),
    "units row": headed("date,stage,q,name\n,m,m³/s,"),
    "other units": headed("date,Head (mm),Q (L/s),name")
    .replace("0.25,1.5", "250,1500")
    .replace("1.125,1250.75", "1125,1250750"),
    "units in cells": CLEAN.replace("0.25", "25 cm"),
    "day first": dated("14/03/2021 09:30", "02/11/2021 15:05"),
    "month first": dated("3/14/21 9:30 AM", "11/2/21 3:05 PM"),
    "dots": dated("14.03.2021 9:30:00", "2.11.2021 15:05:00"),
    "month names": dated("14-Mar-2021 09:30", '"Tuesday, November 2nd, 2021 3:05 p.m."'),
    "compact": dated("20210314T093000", "202111021505"),
    "serials": dated("44269.3958333", "44502.6284722"),
    "zones": dated("2021-03-14 09:30:00 [UTC-07:00]", "2021-11-02T22:05Z"),
    "date and time apart": dated("2021-03-14,09:30", "2021-11-02,15:05").replace("date,", "Date,Time,"),
    "xlsx": workbook(notes=[["Gaugings"]], data=[["Site 12"], [], ["date", "stage", "q", "name"], *ROWS]),
}


@pytest.mark.parametrize("way", SAME)
def test_the_same_rows_however_they_were_saved(read, way):
    intake = read(SAME[way])
    assert (intake.edition, intake.rows) == ("si", ROWS)


@pytest.mark.parametrize(
    ("content", "refusal", "hints", "first_row"),
    [
        ('h,q\n2,"1,250"\n', "1.250 or 1250; say --decimal", {"decimal": "comma"}, [None, 2, 1.25]),
        ("h;q\n2;1.250\n", "--decimal", {"decimal": "comma"}, [None, 2, 1250]),
        ("date,h,q\n01/02/2024,1,2\n", "--dates dmy or mdy", {"dates": "mdy"}, [datetime(2024, 1, 2), 1, 2]),
        ("date,h,q\n21-05-18,1,2\n", "--dates dmy or ymd", {"dates": "ymd"}, [datetime(2021, 5, 18), 1, 2]),
        ("stage,level,q\n1,2,3\n", "two columns for head.*--column", {"columns": {"head": "Level"}}, [None, 2, 3]),
        ("a_mm,b\n500,2\n", "--column head=1", {"columns": {"head": "a_mm", "flow": "b"}}, [None, 0.5, 2]),
        ("7,0.5\n8,0.6\n", "--column head=1", {"columns": {"head": "2", "flow": "1"}}, [None, 0.5, 7]),
        ("h (cm over zero),q\n50,2\n", "--data-units", {"units": "head=cm"}, [None, 0.5, 2]),
        (workbook(a=[["h", "q"], [1, 2]], b=[["h", "q"], [3, 4]]), "--sheet", {"sheet": "B"}, [None, 3, 4]),
    ],
    ids=lambda value: value[:24] if isinstance(value, str) else "",
)
def test_what_is_ambiguous_is_refused_with_the_option_that_settles_it(read, content, refusal, hints, first_row):
    with pytest.raises(UserError, match=refusal):
        read(content)
    assert read(content, **hints).rows[0][: len(first_row)] == first_row


@pytest.mark.parametrize(
    ("label", "encoding"),
    [
        *((it, "cp1252") for it in ("Café", "Mühle", "Écluse", "Peña", "20 °C", "5 m³", "Ø300", "600×400", "1 à 2")),
        ("Мост", "cp1251"),
        ("Київ", "cp1251"),
    ],
)
@pytest.mark.parametrize("more_rows", [3, 500])
def test_a_file_keeps_its_letters_in_a_windows_code_page_and_in_unicode(read, label, encoding, more_rows):
    text = f"h,q,name\n1,2,{label}\n" + "1.25,3.5,\n" * more_rows
    intake = read(text.encode(encoding))
    assert intake.rows[0] == [None, 1, 2, label] and f"in the code page {encoding}" in intake.account[-1]
    assert read(text.encode()).rows == read(text.encode("utf-16")).rows == intake.rows


def test_utf_8_with_odd_labels_is_not_taken_for_a_code_page(read):
    text = "h (m),q (m³/s),name\n" + "".join(f"{at},2,{at if at % 5 else '井1'}\n" for at in range(60))
    assert read(text.encode()).rows[0] == [None, 0, 2, "井1"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16-le"])
def test_unicode_is_kept_however_many_of_its_letters_have_accents(read, encoding):
    text = "Stage (m);Discharge (L/s);Name\n" + "".join(f"{at};99.86;{'' if at % 5 else 'Łódź'}\n" for at in range(40))
    assert read(text.encode(encoding)).rows[0][3] == "Łódź"


@pytest.mark.parametrize("label", ["К1", "ПК1", "ВК-2", "т.1", "Ст", "12а", "Колодец 3"])
@pytest.mark.parametrize("more_rows", [3, 500])
def test_a_short_cyrillic_name_comes_in_right_or_is_asked_about(read, label, more_rows):
    content = (f"h,q,name\n1,2,{label}\n" + "1.25,3.5,\n" * more_rows).encode("cp1251")
    try:
        assert read(content).rows[0][3] == label
    except Question as question:
        assert question.choices[f"{label}  (cp1251)"] == {"encoding": "cp1251"}


@pytest.mark.parametrize(
    ("label", "encoding"),
    [("Φρεάτιο", "cp1253"), ("Δεξαμενή", "cp1253"), ("取水口", "cp932"), ("水源", "cp932"), ("检查井", "cp936")],
)
def test_a_label_that_reads_as_neither_western_nor_cyrillic_is_asked_about(read, label, encoding):
    with pytest.raises(Question) as asked:
        read(f"h,q,name\n1,2,{label}\n".encode(encoding))
    assert asked.value.choices[f"{label}  ({encoding})"] == {"encoding": encoding}


def test_a_short_file_in_a_code_page_is_not_taken_for_utf_16(read):
    assert read("h,q,name\n1,2,Київ\n".encode("cp1251")).rows[0][3] == "Київ"


def test_any_other_code_page_is_named(read):
    assert read("h,q,name\n1,2,Łódź\n".encode("cp1250"), encoding="cp1250").rows[0][3] == "Łódź"
    with pytest.raises(UserError, match="the encoding polish is not known"):
        read("h,q\n1,2\n", encoding="polish")


def test_the_edition_follows_the_files_units_and_any_other_converts(read):
    feet = "Stage (ft),Q (cfs)\n1,100\n"
    assert (read(feet).edition, read(feet).rows[0][1:3]) == ("us", [1, 100])
    assert read(feet, "si").rows[0][1:3] == [0.3048, 2.8316846592]
    assert read("h,q\n1,100\n", "si", units="US").rows[0][1:3] == [0.3048, 2.8316846592]
    assert read("h,q\n1,100\n", units="US").edition == "us"
    with pytest.raises(UserError, match='"q" has no unit'):
        read("Stage (ft),q\n1,100\n", "si")


def test_says_what_it_took_assumed_and_left_out(read):
    intake = read("Stage (mm),q,q_sigma\n100,2,1\n200,n/a,1\ndry,3,1\n-9999,4,1\n(50),5,1\n")
    assert [row[1] for row in intake.rows] == [0.1, -0.05]
    account = "\n".join(intake.account)
    for words in (
        "Took 2 rows",
        '"Stage (mm)", converted from mm to m',
        '"q", TAKEN TO BE in m³/s',
        'not used: "q_sigma"',
        'Left out line 3: "q" has no value',
        'Left out line 4: "Stage (mm)" is not a number',
        'Left out line 5: "Stage (mm)" has no value',
        'Read "(50)" in line 6',
    ):
        assert words in account


@pytest.mark.parametrize("units", ["US; head=mm", "head=mm;; us", "; US; head=mm", "head=mm\nUS"])
def test_the_files_system_counts_wherever_it_is_said(read, units):
    assert read("h,q\n500,100\n", "si", units=units).rows[0][1:3] == [0.5, 2.8316846592]


@pytest.mark.parametrize("header", ["h ({}),q", "h_{},q", "h,q\n{},m3/s"])
def test_a_header_that_comes_again_must_keep_its_units(read, header):
    def joined(second):
        return f"{header.format('m')}\n1,2\n\n{header.format(second)}\n3,4\n"

    assert [row[1:3] for row in read(joined("m")).rows] == [[1, 2], [3, 4]]
    with pytest.raises(UserError, match=r"line [45] starts another table, with head in ft"):
        read(joined("ft"))


def test_one_column_is_not_taken_for_two(read):
    with pytest.raises(UserError, match="head and flow"):
        read("h,q\n1,2\n", columns={"head": "1", "flow": "1"})


def test_a_date_of_eight_figures_is_read_from_a_workbook_as_from_text(read):
    rows = [[datetime(2024, 1, 2), 1, 2, None]]
    assert read("date,h,q\n20240102,1,2\n").rows == rows
    assert read(workbook(a=[["date", "h", "q"], [20240102, 1, 2]])).rows == rows


def test_a_date_that_lacks_its_time_is_reported(read):
    intake = read("date,time,h,q\n2024-01-02,09:30,1,2\n2024-01-02,,1,2\n")
    assert [row[0] for row in intake.rows] == [datetime(2024, 1, 2, 9, 30), datetime(2024, 1, 2)]
    assert 'Mend in the sheet, line 3: "time" has no value, so midnight was taken' in intake.account


def test_the_headers_choose_the_table(read):
    both = find_template("weir-calibration")
    gaugings = "date,head,flow\n2024-01-02,1,2\n"
    assert read(gaugings, template=both).table == "runs"
    assert read("date,head\n2024-01-02,1\n", template=both).table == "logger"
    assert read(gaugings, template=both, table="logger").rows == [[datetime(2024, 1, 2), 1]]
    with pytest.raises(UserError, match="two columns for flow"):
        read("date,head,flow,Flow\n2024-01-02,1,2,3\n", template=both)


@pytest.mark.parametrize(
    ("header", "cell", "units"),
    [
        ("eff (%)", "75", None),
        ("eff", "75", None),
        ("eff", "75%", None),
        ("eff", "0.75", None),
        ("eff", "0.75", "efficiency=-"),
    ],
)
def test_a_percentage_stays_one(read, header, cell, units):
    template = find_template("pump-system")
    assert read(f"q,h,{header}\n1,2,{cell}\n", template=template, units=units).rows == [[1, 2, 75, None]]


def zipped(name, pieces):
    saved = io.BytesIO()
    with zipfile.ZipFile(saved, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive, archive.open(name, "w") as part:
        for piece in pieces:
            part.write(piece)
    return saved.getvalue()


BROKEN = {
    "empty": (lambda: b"", "is empty"),
    "header only": (lambda: b"h,q\n", "no usable rows"),
    "open quote": (lambda: b'h,q,name\n1,2,"weir\n3,4,b\n', "line 2 opens a quote"),
    "unquoted decimal commas": (lambda: b"h,q\n0,5,1,5\n", "line 2 has 4 values under 2 headers"),
    "a gap between spaces": (lambda: b"n h q\n1 2 3\n2 4\n", "line 3 has 2 values under 3 headers"),
    "cut workbook": (lambda: SAME["xlsx"][:2000], "cut short"),
    "cut utf-16": (lambda: codecs.BOM_UTF16_LE + b"h\0,", "neither text nor a workbook"),
    "picture": (lambda: b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "neither text nor a workbook"),
    "pdf": (lambda: b"%PDF-1.7", "a PDF"),
    "old workbook": (lambda: bytes.fromhex("d0cf11e0a1b11ae1") + bytes(600), "damaged, cut short or no workbook"),
    "other zip": (lambda: zipped("a.txt", [b"a"]), "not an .xlsx workbook"),
    "zip bomb": (lambda: zipped("xl/worksheets/sheet1.xml", [bytes(2**20)] * 300), "too large"),
    "one endless line": (lambda: b"h,q\n" + b"1," * 500_000, "longer ones"),
    "too many rows": (lambda: b"h,q\n" + b"1,2\n" * 200_001, "more than 200,000 rows"),
    "too many bytes": (lambda: b"h,q\n" + b"1,2\n" * 10_000_001, "larger than 40 MB"),
}


@pytest.mark.parametrize("kind", BROKEN)
def test_a_broken_file_is_refused_in_one_line(read, kind):
    make, cause = BROKEN[kind]
    with pytest.raises(UserError, match=rf"\Atheirs\.csv: .*{cause}.*\Z"):
        read(make())


CAPPED = """
import resource, sys
from pathlib import Path
from tests.support.sample_template import TEMPLATE
from xlhydro.cli import main
import xlhydro.workbooks.kit.build, xlhydro.workbooks.templates as templates
templates.find_template = lambda name: TEMPLATE
mapped = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (mapped + 250 * 2**20,) * 2)
print([main(["new", "sample", sys.argv[1], "--data", theirs]) for theirs in sys.argv[2:]])
"""


@pytest.mark.skipif(sys.platform != "linux", reason="the memory cap is Linux's")
def test_oversized_files_are_refused_under_a_memory_cap(tmp_path):
    files = [tmp_path / kind for kind in ("zip bomb", "one endless line", "too many bytes")]
    for file in files:
        file.write_bytes(BROKEN[file.name][0]())
    command = [sys.executable, "-c", CAPPED, tmp_path / "out.xlsx", *files]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120, cwd=Path(__file__).parents[2])
    assert done.stdout == "[2, 2, 2]\n", done.stderr
    assert done.stderr.count("xlhydro: ") == 3 and "Traceback" not in done.stderr
    assert not (tmp_path / "out.xlsx").exists()
