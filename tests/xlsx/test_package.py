import io
import random
import struct
import subprocess
import sys
import zipfile

import numpy as np
import pytest

from tests.support.books import edited, parts_of, sheet_of, zipped
from xlhydro.hosts.embedded import calculate_book
from xlhydro.problems import UserError
from xlhydro.xlsx import open_package, read_book

GOOD = sheet_of({"A1": 1, "A2": "text", "B1": "=A1*2", "C1:C2": "=A1"}, {"One": "=S!$A$1"})
SHEET = "xl/worksheets/sheet1.xml"
COMPOUND_FILE = bytes.fromhex("d0cf11e0a1b11ae1") + bytes(600)
ENTITIES = '<!DOCTYPE w [<!ENTITY a "aaaaaaaa"><!ENTITY b "&a;&a;&a;&a;">]><worksheet '


def bomb(stated_size=None):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive, archive.open(SHEET, "w") as part:
        for _ in range(21):
            part.write(bytes(10 * 2**20))
    data = bytearray(file.getvalue())
    if stated_size:
        struct.pack_into("<I", data, data.rindex(b"PK\x01\x02") + 24, stated_size)
    return bytes(data)


def wide_entities():
    parts = parts_of(edited(GOOD, "<worksheet ", ENTITIES))
    return zipped(parts | {SHEET: parts[SHEET].decode().replace("UTF-8", "UTF-16").encode("utf-16")})


BAD_FILES = {
    "empty": (lambda: b"", "is empty"),
    "truncated": (lambda: GOOD[: len(GOOD) // 2], "cut short"),
    "csv": (lambda: b"a,b\n1,2\n", "csv"),
    "xls": (lambda: COMPOUND_FILE, r"old \.xls"),
    "password": (lambda: COMPOUND_FILE + "EncryptedPackage".encode("utf-16-le"), "password"),
    "ods": (lambda: zipped({"mimetype": b"application/vnd.oasis.opendocument.spreadsheet"}), r"\.ods"),
    "other zip": (lambda: zipped({"a.txt": b"a"}), "not an .xlsx"),
    "bomb": (bomb, "unpacks to more"),
    "bomb that understates": (lambda: bomb(1000), "damaged"),
    "many parts": (lambda: zipped({str(n): b"" for n in range(10_001)}), "parts"),
    "many tags": (lambda: edited(GOOD, "<sheetData>", "<sheetData>" + "<row/>" * 12_000_001), "tags"),
    "many rows": (lambda: edited(GOOD, "<sheetData>", "<sheetData>" + "<row/>" * 2_000_001), "entries"),
    "endless tag": (lambda: edited(GOOD, "<sheetData", "<sheetData" + ' a="1"' * 200_000), "megabyte"),
    "entities": (lambda: edited(GOOD, "<worksheet ", ENTITIES), "entities"),
    "entities in UTF-16": (wide_entities, "entities"),
    "entities after padding": (
        lambda: edited(GOOD, parts_of(GOOD)[SHEET].decode()[:55], " " * 5000 + ENTITIES),
        "entities",
    ),
    "far cell": (lambda: edited(GOOD, 'r="A2"', 'r="XFD1048576"'), "XFD1048576"),
    "far row": (lambda: edited(GOOD, 'r="A2"', 'r="A2000000"'), "damaged"),
    "huge array": (lambda: edited(GOOD, 'ref="C1:C2"', 'ref="C1:XFD1048576"'), "array formulas"),
    "broken XML": (lambda: edited(GOOD, "</sheetData>", ""), "damaged"),
    "missing sheet": (lambda: zipped({k: v for k, v in parts_of(GOOD).items() if k != SHEET}), "damaged"),
}


@pytest.mark.parametrize("kind", BAD_FILES)
def test_a_bad_file_is_refused_in_one_line(kind):
    make, words = BAD_FILES[kind]
    with pytest.raises(UserError, match=words) as refusal:
        read_book(open_package(make()))
    assert "\n" not in str(refusal.value)


@pytest.mark.skipif(sys.platform != "linux", reason="the memory cap is set as Linux does it")
@pytest.mark.parametrize("kind", ["bomb", "bomb that understates", "far cell"])
def test_refusal_needs_little_memory(kind, tmp_path):
    (tmp_path / "book.xlsx").write_bytes(BAD_FILES[kind][0]())
    capped = "import resource, runpy; resource.setrlimit(resource.RLIMIT_DATA, (200 << 20,) * 2); "
    command = [sys.executable, "-c", capped + "runpy.run_module('xlhydro', run_name='__main__')", "recalc", "book.xlsx"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=60)
    assert (run.returncode, run.stderr.count("\n")) == (2, 1), run.stderr


def test_a_huge_stated_size_with_few_cells_is_harmless():
    data = edited(GOOD, '<dimension ref="A1:C2"/>', '<dimension ref="A1:XFD1048576"/>')
    data = edited(data, "</sheetData>", '<row r="1048576"><c r="XFD1048576" s="0"/></row></sheetData>')
    assert read_book(open_package(data)).sheets[0].rows() == [[1, 0, 0], ["text", None, 0]]


def test_a_copy_is_refused_rather_than_lose_one_of_two_rows_of_the_same_number():
    book = calculate_book(edited(GOOD, "</sheetData>", '<row r="2"><c r="D2"><v>5</v></c></row></sheetData>'))
    with pytest.raises(UserError, match="damaged"):
        book.to_bytes()


def test_a_copy_stores_every_figure_of_a_numpy_input_and_its_result():
    stored = calculate_book(GOOD).to_bytes()
    copy = calculate_book(stored, {"One": np.float64(1 + 1e-13)}).to_bytes()
    assert read_book(open_package(copy)).sheets[0].rows()[0][:2] == [1 + 1e-13, 2 * (1 + 1e-13)]


def test_damage_anywhere_gives_a_result_or_a_refusal():
    generator, outcomes = random.Random(7), set()
    for _ in range(400):
        parts = parts_of(GOOD)
        name = generator.choice([SHEET, SHEET, "xl/workbook.xml", *parts])
        content = bytearray(parts[name])
        content[generator.randrange(len(content))] = generator.choice(b'019AZa-:"<!$ ')
        try:
            book = calculate_book(zipped(parts | {name: bytes(content)}))
            outcomes.add(bool(book.to_bytes()) and isinstance(book.failures, list))
        except UserError:
            outcomes.add("refused")
    assert outcomes == {True, "refused"}
