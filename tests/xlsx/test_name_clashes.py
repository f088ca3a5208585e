import re

import pytest

from tests.support.books import build, notch_flow, prefixed, sheet_of
from tests.support.earlier import EARLIER, earlier
from xlhydro.cli import main
from xlhydro.hosts.embedded import calculate_book
from xlhydro.xlsx import open_package, read_book
from xlhydro.xlsx.name_clashes import name_clashes

CALL = "=IFERROR(2*VNOTCH_Q(0.2,90,0.6),0)"


def clashes(content):
    return name_clashes(read_book(open_package(content)))


def hidden(content):
    return [re.search(r"the function (\w+)", sentence)[1] for sentence in clashes(content)]


@pytest.mark.parametrize("prefix", ["", "ORG.XLHYDRO.FUNCTIONS.", "_xludf."])
@pytest.mark.parametrize("name", ["vnotch_q", "VNotch_Q", "S!vnotch_q"])
def test_a_name_that_is_also_called(name, prefix):
    [sentence] = clashes(prefixed(sheet_of({"B2": CALL}, {name: "=S!$A$1"}), prefix))
    assert all(words in sentence for words in ("name called vnotch_q", "function VNOTCH_Q", "S!B2", "Name Manager"))


def test_a_call_inside_another_name():
    [sentence] = clashes(sheet_of({"A1": "=flow"}, {"flow": CALL, "vnotch_q": "=3"}))
    assert "the name flow" in sentence


def test_a_table_hides_a_function_too():
    def fill(workbook):
        sheet = workbook.add_worksheet()
        sheet.add_table("A1:B3", {"name": "Freeboard"})
        sheet.write("D1", "=FREEBOARD(10)")

    [sentence] = clashes(build(fill))
    assert "table called freeboard" in sentence


def test_names_that_do_no_harm():
    def fill(workbook):
        workbook.add_worksheet("One").write("A1", CALL)
        workbook.add_worksheet("Two").write("A1", '=froude&"FROUDE(1)"&MY_FROUDE(1)')
        workbook.define_name("Two!vnotch_q", "=1")
        workbook.define_name("froude", "=1")

    assert clashes(build(fill)) == []


def test_the_users_own_function_is_never_answered_by_ours():
    own = "=_xlfn.LAMBDA(_xlpm.v,_xlpm.d,_xlpm.v*_xlpm.d)"
    local = "=_xlfn.LET(froude,_xlfn.LAMBDA(v,d,v*d),froude(2,3))"
    content = sheet_of({"A1": "=REYNOLDS(2,3)", "A2": local}, {"REYNOLDS": own})
    book = calculate_book(content)
    [failure] = book.failures
    assert (failure.cell, book["A2"]) == ("A1", 6)
    assert "REYNOLDS is the workbook's own LAMBDA" in failure.error.why
    assert clashes(content) == []


@pytest.mark.parametrize("options", [[], ["--json"]])
def test_recalc_says_so_and_still_calculates(tmp_path, capsys, options):
    path = tmp_path / "weir.xlsx"
    path.write_bytes(sheet_of({"A1": CALL}, {"vnotch_q": "=3"}))
    assert main(["recalc", str(path), *options]) == 0
    assert "Warning: this workbook has a name called vnotch_q" in capsys.readouterr().err
    assert calculate_book(path)["A1"] == pytest.approx(2 * notch_flow(0.2))


def test_the_released_templates_that_have_one():
    paths = [path for path in EARLIER if path.parent.name == "format-1"]
    assert {path.stem: found for path in paths if (found := hidden(path))} == {
        "hgl-plot-us": ["VELOCITY_HEAD"],
        "pipe-design-charts-si": ["REYNOLDS"],
        "pipe-forces-si": ["WAVE_SPEED"],
        "pipeline-profile-si": ["PUMP_POWER"],
        "weir-calibration-si": ["RATING_FIT", "TOTAL_VOLUME"],
    }
    assert "xlhydro upgrade" in clashes(earlier(1, "hgl-plot"))[0]
