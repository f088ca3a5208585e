"""xlhydro as Install.cmd leaves it, under Wine. All is real but Excel, whose part the VBA interpreter plays."""

import math
import shutil
from datetime import datetime

import pytest

from tests.support.excel import excel_results
from tests.support.wine.pc import Pc
from xlhydro import formulas
from xlhydro.cells.values import CellError
from xlhydro.hosts.embedded import calculate_book
from xlhydro.workbooks.templates import template_names
from xlhydro.xlsx import open_package

pytestmark = pytest.mark.wine
DEPTH = pytest.approx(1.225, abs=5e-4)


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    with Pc(tmp_path_factory.mktemp("wine")) as pc:
        scripts = pc.download()
        printed = pc.double_click(scripts / "Install.cmd")
        shutil.rmtree(scripts.parents[1])
        yield pc, printed


@pytest.fixture
def pc(installed):
    yield installed[0]
    assert installed[0].kills() == []


@pytest.fixture
def excel(pc):
    with pc.excel() as running:
        yield running


def depth(excel):
    return excel.call("NORMAL_DEPTH", 10, 0.014, 0.0004, 4, 2)


def alike(ours, theirs):
    if isinstance(ours, list) and isinstance(theirs, list):
        return len(ours) == len(theirs) and all(map(alike, ours, theirs))
    if isinstance(theirs, CellError):
        return ours == CellError(theirs.code)
    if isinstance(ours, str) and isinstance(theirs, str) and len(theirs) > 255:
        return ours in (theirs, theirs[:252] + "...")
    return ours == (pytest.approx(theirs, rel=1e-6, abs=1e-9) if isinstance(theirs, float) else theirs)


def test_the_install_ends_with_a_check_through_the_dll(installed, pc):
    assert "OK       Excel's link to Python" in installed[1] and "Found no fault." in installed[1]
    assert [path.name for path in pc.addin.parents[1].rglob("*") if path.is_file()] == ["xlhydro.xlam"]


def test_the_four_headline_formulas(excel):
    assert depth(excel) == DEPTH
    assert excel.call("DARCY_HL", "75 gpm", "NPS 2 sch 40", 300, "cast iron", "US") == pytest.approx(43.4, abs=0.05)
    assert excel.call("VNOTCH_Q", "200 mm", 90, "flow=L/s") == pytest.approx(24.69, abs=0.005)
    assert excel.call("ECON_TRAPEZOID", 10, 0.014, 0.0004, 1.5, "width") == pytest.approx(1.130, abs=5e-4)


def test_every_example(excel):
    examples = [(name, example) for name, formula in formulas.catalogue().items() for example in formula.examples]
    results = excel_results([(name, example.args) for name, example in examples], excel)
    assert [each.text(name) for (name, each), got in zip(examples, results, strict=True) if not each.holds(got)] == []
    assert len(excel.dll.calls) == len(examples) > 250


def test_errors_blanks_dates_and_signs_cross_com_whole(excel):
    heads = excel.fill("A1", [[0.2], [None], [CellError("#DIV/0!")], ["3 kg"], [True], [datetime(2024, 3, 1)]])
    flow = pytest.approx(8 / 15 * 0.6 * math.sqrt(2 * 9.80665) * 0.2**2.5)
    refused = [[CellError(code)] for code in ("#DIV/0!", "#VALUE!", "#VALUE!", "#VALUE!")]
    assert excel.call("VNOTCH_Q", heads, 90, 0.6) == [[flow], [""], *refused]
    assert excel.call("VNOTCH_Q", [[0.2, 0.2]], 90, 0.6) == [[flow, flow]]
    times = excel.fill("C1", [[datetime(2024, 3, 30, 6)], [datetime(2024, 3, 31, 6)]])
    assert excel.call("TOTAL_VOLUME", times, [[0.5], [1.5]]) == pytest.approx(86400)
    assert excel.call("HYDRO_CONVERT", "3.6 m³/h", "L/s") == pytest.approx(1)
    excel.range("E1").vba_set("Formula", "=VNOTCH_Q(A4,90)")
    excel.range("E1").vba_get("Value2")
    excel.sheet.sheet.cell(1, 5).value = excel.run("VNOTCH_Q", "3 kg", 90.0)
    assert "kg" in excel.call("HYDRO_WHY", excel.range("E1"))


@pytest.mark.parametrize("edition", ["si", "us"])
@pytest.mark.parametrize("name", template_names())
def test_every_call_of_a_template_is_answered_as_on_linux(pc, server, monkeypatch, name, edition):
    calls, evaluate = [], formulas.evaluate

    def recording(function, args):
        calls.append((function, args, evaluate(function, args)))
        return calls[-1][2]

    monkeypatch.setattr(formulas, "evaluate", recording)
    calculate_book(pc.documents / f"{name}-{edition}.xlsx")
    monkeypatch.undo()
    assert len(calls) > 5
    for function, args, answer in calls:
        assert alike(server.call(function, *args), answer), function


@pytest.fixture(scope="module")
def server(installed):
    with installed[0].excel() as running:
        yield running


def test_a_killed_server_is_started_again(excel):
    killed = set()
    for _ in range(2):
        assert depth(excel) == DEPTH
        killed.add(excel.dll.ask("kill_server"))
    assert depth(excel) == DEPTH
    assert (len(killed), len(excel.dll.commands)) == (2, 3)


@pytest.mark.parametrize("command", ["self-test", "pipeline-profile:us", "help"])
def test_the_buttons_get_their_workbooks(pc, server, command):
    assert depth(server) == DEPTH
    kind, path, _ = steps(server, command, *[""] * (1 + (command == "help")))
    assert kind == "open" and open_package(pc.linux_path(path)).parts


def steps(server, command, *answers):
    """The step that follows those answers."""
    step = server.dll.answer("xlhydro.hosts.excel.server", "begin_command", (command,))
    for answer in answers:
        step = server.dll.answer("xlhydro.hosts.excel.server", "resume_command", (answer,))
    return step


def test_an_ods_with_positions_in_degrees_becomes_a_long_section(pc, server, calc):
    assert depth(server) == DEPTH
    with calc.open() as book:
        book["A1"] = [["lat", "lon", "level (m)"], [0, 30, 12], [0, 30.001, 10]]
        book.save(pc.documents / "route é.ods")
    theirs = "C:\\" + str(pc.documents / "route é.ods").partition("drive_c/")[2].replace("/", "\\")
    kind, path, _ = steps(server, "from-file", "", theirs, "", "", "1", "", "", "")
    assert kind == "open" and calculate_book(pc.linux_path(path))["survey_station"][1] == [111.319]


def test_a_server_that_cannot_start_is_found_and_told(pc):
    module = pc.environment / "Lib" / "site-packages" / "xlhydro" / "hosts" / "excel" / "server.py"
    sound = module.read_text()
    # It fails after xlwings has been imported, and so ends as the exit handler would want it to.
    module.write_text(sound.replace("    catalogue()\n", "    sys.exit(1)\n"))
    try:
        printed = pc.double_click(pc.documents / "Check xlhydro.cmd", status=1)
        assert "FAULT    Excel's link to Python" in printed and "Python process exited" in printed
        with pc.excel() as excel:
            assert depth(excel) == CellError("#VALUE!")
            assert "Python process exited" in excel.run("PythonFailure")
    finally:
        module.write_text(sound)


def test_the_doctor_reads_policies_from_the_registry(pc):
    rule = "D4F940AB-401B-4EFC-AADC-AD5F3C50688A"
    defender = r"HKLM\Software\Policies\Microsoft\Windows Defender"
    cloud = r"HKCU\Software\Policies\Microsoft\Cloud"
    pc.run("reg", "add", rf"{defender}\Windows Defender Exploit Guard\ASR\Rules", "/v", rule, "/d", "1")
    pc.run("reg", "add", rf"{cloud}\Office\16.0\excel\security", "/v", "requireaddinsig", "/t", "REG_DWORD", "/d", "1")
    try:
        printed = pc.double_click(pc.documents / "Check xlhydro.cmd", status=1)
    finally:
        for key in (defender, cloud):
            pc.run("reg", "delete", key, "/f")
    assert "Found 2 faults" in printed and "Cloud Policy" in printed
    assert rule.lower() in printed and r"\xlhydro\xlhydro-*\Scripts\python.exe" in printed


def test_nothing_is_changed_under_an_open_excel(pc, excel):
    before = pc.addin.read_bytes()
    excel.dll.ask("hold", pc.windows_path(pc.addin))
    for script in ("Repair xlhydro.cmd", "Uninstall xlhydro.cmd"):
        assert "Excel is open" in pc.double_click(pc.documents / script, status=2)
    assert pc.addin.read_bytes() == before and depth(excel) == DEPTH
