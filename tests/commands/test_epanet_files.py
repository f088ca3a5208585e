"""From an EPANET file to a workbook, and back."""

import io
from pathlib import Path

import numpy as np
import openpyxl
import pytest

from tests.formulas.networks.test_water_network import FLOWS, HEADS
from tests.support.epanet import MODELS, export_of, greatest_difference, own_run, run_by_2_2, workbook_of, written
from tests.support.menu import run_command
from tests.support.workbooks import built, calculated, column, opened
from xlhydro.cli import main
from xlhydro.commands import export
from xlhydro.commands.export.cells import Cells
from xlhydro.commands.export.epanet import network_of
from xlhydro.commands.model_files import open_model
from xlhydro.formulas.networks.water.warnings import run_network
from xlhydro.hosts.embedded import calculate_book
from xlhydro.importers.epanet.network import read_network
from xlhydro.importers.hints import Hints

EVERY_FEATURE = Path(__file__).parents[1] / "support" / "every_feature.inp"
TUTORIAL = """[JUNCTIONS]\n2 0 0\n3 710 650\n4 700 150\n5 695 200\n6 700 150\n[RESERVOIRS]\n1 700
[TANKS]\n7 850 5 0 15 70 0\n[PIPES]\n1 2 3 3000 12 100\n2 3 6 5000 12 100\n3 3 4 5000 8 100\n4 4 5 5000 8 100
5 5 6 5000 8 100\n6 6 7 7000 10 100\n[PUMPS]\n7 1 2 HEAD 1\n[PATTERNS]\n1 0.5 1.3 1 1.2\n[CURVES]\n1 1000 200
[TIMES]\nDuration 24:00\nPattern Timestep 6:00\n"""


def heads_of(cells):
    network, _ = network_of(cells)
    run = run_network(network)
    return network.nodes.ids, dict(zip(run.times.tolist(), run.heads, strict=True))


def test_the_tutorial_from_its_file_agrees_to_the_last_digit(tmp_path):
    path = workbook_of(written(tmp_path, TUTORIAL), tmp_path)
    for hour, heads in reversed(list(enumerate(HEADS.values()))):
        book = calculate_book(path, {"results_at": [[hour]]})
        assert np.round(column(book, "junctions_total_head") + column(book, "tanks_total_head"), 2).tolist() == heads
    assert np.round(column(book, "pipes_flow") + column(book, "pumps_flow"), 2).tolist() == FLOWS


@pytest.fixture(scope="module", params=["Net1", "Net2", "Net3", "ky4", "ky10", "Net6"])
def real_model(request):
    path = MODELS / f"{request.param}.inp"
    return path, own_run(path)


@pytest.mark.parametrize("edition", ["us", "si"])
def test_real_models_keep_their_heads(real_model, edition, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (original, heads), exported = real_model, tmp_path / "exported.inp"
    book = workbook_of(original, tmp_path, "--units", edition)
    assert greatest_difference(heads, heads_of(Cells(book))) < 0.01
    exported.write_bytes(export.exported(book).content)
    assert greatest_difference(heads, own_run(exported)) < 0.01
    assert greatest_difference(run_by_2_2(original), run_by_2_2(exported)) < 0.01


@pytest.mark.parametrize(
    ("edition", "changes"),
    [
        ("si", {}),
        ("us", {}),
        ("us", {"Units LPS": "Units LPS\nDemand Model PDA\nMinimum Pressure 5\nRequired Pressure 45"}),
        ("si", {"LPS": "LPS\nPressure kPa", "V 20": "V 200", "V 39": "V 390", "W 37": "W 370", "E 46": "E 460"}),
        ("us", {"H-W": "D-W", "  100\n": "  0.5\n", "  100  0 ": "  0.5  0 ", "120": "0.1", "110": "1", "130": "0.05"}),
    ],
)
def test_every_feature_keeps_its_heads(edition, changes, tmp_path):
    text = EVERY_FEATURE.read_text()
    for old, new in changes.items():
        text = text.replace(old, new)
    heads, book = own_run(path := written(tmp_path, text)), workbook_of(path, tmp_path, "--units", edition)
    assert greatest_difference(heads, heads_of(Cells(book))) < 0.001
    assert greatest_difference(heads, own_run(export_of(book))) < 0.001


@pytest.mark.filterwarnings("ignore:Print area cannot be set")
def test_what_is_not_modelled_is_listed_and_carried_and_text_stays_text(tmp_path, capsys):
    book = workbook_of(EVERY_FEATURE, tmp_path)
    assert "title (1), tags (2), energy (2), quality (1), vertices (1)" in capsys.readouterr().out
    cells = {cell.value: cell.data_type for row in openpyxl.load_workbook(book)["Junctions"] for cell in row}
    assert [cells[text] for text in ("007", "1e3", "=B2", "+cmd")] == ["s"] * 4
    lines = export_of(book).read_text().splitlines()
    kept = ("LINK 2 Old", "2  450.5  300", "Quality Chlorine mg/L", "Well 1.0", '=HYPERLINK("x") is only text')
    assert set(lines) >= {*kept, "Eff 10 60", "M 0.5  ;works", "A 10 0 ;after the pumps"}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("ending", ["\r\n", "\r", " \t\n\n"])
def test_a_file_reads_the_same_however_it_was_saved(encoding, ending, tmp_path):
    text = EVERY_FEATURE.read_text().replace("after the pumps", "après")
    (tmp_path / "saved.inp").write_bytes(text.replace("\n", ending).encode(encoding))
    assert open_model(tmp_path / "saved.inp", Hints()).readers["water-network"](None) == read_network(text, None)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (TUTORIAL.replace("3000", "3,000"), "line 12, '1 2 3 3,000 12 100', has '3,000' where a number belongs"),
        (TUTORIAL + "[CONTROLS]\nLINK 9 OPEN AT TIME 2", "9 is not in the file"),
        (TUTORIAL + "[DMANDS]\n3 90", "'[DMANDS]', heads no section that EPANET has; did you mean [DEMANDS]?"),
        (TUTORIAL + "[OPTIONS]\nUnts LPS", "'Unts LPS', is none of EPANET's [OPTIONS]"),
        (TUTORIAL + "Period 48", "'Period 48', is none of EPANET's [TIMES]"),
        (TUTORIAL + "[STATUS]\n3 Shut", "must end in Open, Closed or a setting"),
        (
            "[JUNCTIONS]\nA 1\n[CONDUITS]\n",
            "is a SWMM model, which fills storm-sewer or sanitary-sewer, and not water-network",
        ),
        ("id,elevation\nA,1\n", "is not an EPANET input file"),
    ],
)
def test_a_bad_file_is_refused_by_its_line(text, words, tmp_path, capsys):
    assert main(["new", "water-network", str(tmp_path / "new.xlsx"), "--data", str(written(tmp_path, text))]) != 0
    assert words in capsys.readouterr().err and not (tmp_path / "new.xlsx").exists()


def test_the_example_exports_but_never_over_a_file(tmp_path, capsys):
    (book := tmp_path / "town.xlsx").write_bytes(built("water-network"))
    ids, heads = own_run(exported := export_of(book))
    example = calculated("water-network")
    assert heads[example["time_shown"] * 3600][:12] == pytest.approx(column(example, "junctions_total_head"), abs=0.001)
    assert ids[-2:] == ["Well", "Tower"]
    assert main(["export", str(book), "--out", str(exported)]) != 0 and "exists already" in capsys.readouterr().err
    book.write_bytes(built("hgl-plot"))
    assert main(["export", str(book), "--out", str(tmp_path / "other.inp")]) != 0
    assert "was not made from a template that can be exported" in capsys.readouterr().err


@pytest.mark.filterwarnings("ignore:Print area cannot be set")
def test_an_id_that_epanet_cannot_read_is_changed_and_said(tmp_path, capsys):
    theirs = openpyxl.load_workbook(io.BytesIO(built("water-network")))
    for cell in (cell for sheet in theirs for row in sheet for cell in row if cell.value == "J2"):
        cell.value = "High St; north"
    theirs.save(tmp_path / "town.xlsx")
    assert "High_St__north" in own_run(export_of(tmp_path / "town.xlsx"))[0]
    assert '"High St; north" to "High_St__north"' in capsys.readouterr().out


@pytest.mark.filterwarnings("ignore:Print area cannot be set")
def test_an_input_that_is_a_formula_with_no_stored_value_is_calculated_for_the_export(tmp_path):
    theirs = openpyxl.load_workbook(io.BytesIO(built("water-network")))
    [(sheet, cells)] = theirs.defined_names["junctions_elevation"].destinations
    theirs[sheet][cells][0][0].value = "=100+23.25"
    theirs.save(tmp_path / "town.xlsx")
    lines = export_of(tmp_path / "town.xlsx").read_text().partition("[JUNCTIONS]")[2].splitlines()
    assert next(line for line in lines if line.startswith("J1 ")).split()[1] == "123.25"


def test_the_menu_opens_a_model_and_exports_it(tmp_path):
    seen = run_command("from-file", MODELS / "Net1.inp", "SI")
    (tmp_path / "net.xlsx").write_bytes(seen.content)
    said = run_command("export", tmp_path / "out", workbook=tmp_path / "net.xlsx").said
    assert "11 nodes and 13 links, in LPS" in said
    assert greatest_difference(own_run(MODELS / "Net1.inp"), own_run(tmp_path / "out.inp")) < 0.01


def test_a_model_survives_calc_and_making_room(calc, tmp_path):
    with opened(calc, workbook_of(EVERY_FEATURE, tmp_path)) as book:
        saved = book.save(tmp_path / "saved.xlsx")
    assert main(["upgrade", str(saved), "--out", str(tmp_path / "roomy.xlsx"), "--rows", "3000"]) == 0
    first, *others = (export_of(tmp_path / f"{name}.xlsx").read_text() for name in ("model", "saved", "roomy"))
    assert others == [first, first]


@pytest.mark.parametrize(("project", "title"), [("Phase 2", ["Phase 2"]), (None, []), ("[Draft]", ["Project [Draft]"])])
def test_an_edited_project_is_the_title(project, title, tmp_path):
    book = workbook_of(written(tmp_path, f"[TITLE]\nOld name\nSecond line\n{TUTORIAL}"), tmp_path)
    assert export_of(book).read_text().split("\n\n")[0].splitlines() == ["[TITLE]", "Old name", "Second line"]
    (edited := tmp_path / "edited.xlsx").write_bytes(calculate_book(book, {"project": [[project]]}).to_bytes())
    assert export_of(edited).read_text().split("\n\n")[0].splitlines() == ["[TITLE]", *title, "Second line"]


@pytest.mark.parametrize("count", [60, 250])
def test_a_long_description_is_written_whole_and_epanet_still_reads_the_file(count, tmp_path, capsys):
    book = calculated("water-network", junctions_description=["высота " * count])
    (tmp_path / "town.xlsx").write_bytes(book.to_bytes())
    model = export_of(tmp_path / "town.xlsx")
    assert model.read_text("utf-8").count("высота") == count and len(own_run(model)[0]) == 14
    assert "1 description of over 255 characters" in capsys.readouterr().out
