"""The menu's commands, as either host takes their steps."""

import io
import tempfile
from pathlib import Path

import openpyxl
import pytest

from tests.support.menu import run_command
from tests.support.workbooks import column
from xlhydro.cli import main
from xlhydro.commands import menu
from xlhydro.formulas import catalogue
from xlhydro.hosts.embedded import calculate_book
from xlhydro.hosts.embedded.freezing import FROZEN
from xlhydro.shipped import shipped

pytestmark = pytest.mark.filterwarnings("ignore:Print area cannot be set")


def commands(items):
    for item in items:
        yield from commands(item.items) if item.items else [item.command]


def test_each_template_opens_from_a_folder_that_is_then_removed():
    for command in (it for it in commands(menu.items()) if it.endswith((":si", ":us", "self-test"))):
        menu.begin(command)
        kind, path = menu.resume("")
        assert (kind, Path(path).read_bytes()) == ("open", shipped(*command.split(":")))
        assert menu.resume("") == ("end",) and not Path(path).parent.exists()


def test_a_failure_is_a_sentence_and_leaves_nothing(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    assert "has no template called 'gone'" in run_command("gone:si").said
    assert run_command("check").said == "Nothing was done: open the workbook first"
    menu.begin("help")
    run_command("self-test:none")
    assert not list(tmp_path.iterdir())


def test_the_help_lists_every_function_with_a_link_to_its_page():
    book = openpyxl.load_workbook(io.BytesIO(run_command("help", '="DARCY_HL("&SUM(A1)').content))
    assert book.active.title == "Functions"
    links = {cell.value: cell.hyperlink.location for cell in book["Functions"]["A"] if cell.hyperlink}
    assert list(links) == list(catalogue())
    for name, place in links.items():
        heading = book["Help"][place.removeprefix("Help!")]
        assert (heading.value, heading.offset(1, 1).value) == (name, catalogue()[name].signature)
    assert not [cell for sheet in book for row in sheet for cell in row if cell.data_type == "f"]


@pytest.fixture
def job(tmp_path):
    (tmp_path / "levels.csv").write_text("time,level (m)\n2024-03-14 09:00,0.2\n2024-03-14 10:00,0.3\n")
    assert main(["new", "weir-calibration", str(tmp_path / "job.xlsx"), "--data", str(tmp_path / "levels.csv")]) == 0
    book = calculate_book(tmp_path / "job.xlsx", {"structure": "V-notch", "size": 90})
    (tmp_path / "job.xlsx").write_bytes(book.to_bytes())
    return tmp_path / "job.xlsx"


def test_a_clients_copy_needs_no_add_in_says_so_and_replaces_nothing(job):
    before = job.read_bytes()
    seen = run_command("freeze", job, job.with_name("theirs"), workbook=job)
    assert (
        seen.questions[0][1] == str(job.with_name("job for client.xlsx")) and "never replaced" in seen.questions[1][0]
    )
    copy = calculate_book(job.with_name("theirs.xlsx"))
    assert seen.said.startswith("Saved") and job.read_bytes() == before
    assert not copy.calculation.calling_ours and not copy.failures
    assert copy["volume_total"] == pytest.approx(calculate_book(job)["volume_total"])
    assert [name for name, cells in copy.values.items() if FROZEN in cells.values()] == ["Calibration"]


def test_more_rows_carries_the_inputs_the_account_and_what_was_pasted_past_the_end(job):
    rows = [[45_000 + at / 96, 0.2] for at in range(2300)]
    pasted = openpyxl.load_workbook(job)
    top = next(pasted.defined_names["logger_time"].destinations)[1].split(":")[0]
    for row, cells in enumerate(rows, int(top.rpartition("$")[2])):
        for place, cell in enumerate(cells, 1):
            pasted["Logger"].cell(row, place, cell)
    pasted["Calibration"]["L3"] = "mine"
    pasted.save(job)
    assert "past a table's end" in calculate_book(job)["verdict"]
    book = run_command("more-rows", "5,000", workbook=job).book
    assert (len(book["logger_head"]), len(column(book, "logger_head")), book["size"]) == (5000, 2300, 90)
    assert book["duration"] == pytest.approx(2299 / 4) and "levels.csv" in book["xlhydro_account"][0][0]
    assert book["Calibration!L3"] == "mine"


def test_the_command_line_makes_room_too(job, capsys):
    assert main(["upgrade", str(job), "--out", str(job.with_name("long.xlsx")), "--rows", "3000"]) == 0
    assert "Upgrade notes" not in capsys.readouterr().out
    assert len(calculate_book(job.with_name("long.xlsx"))["runs_head"]) == 3000
