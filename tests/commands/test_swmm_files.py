"""From a SWMM model to a sewer workbook."""

import re
from functools import partial
from pathlib import Path

import pytest

from tests.support.epanet import MODELS, written
from tests.support.menu import run_command
from tests.support.swmm import filled, imported, swmm_run
from tests.support.workbooks import column
from xlhydro.cli import main
from xlhydro.commands.model_files import open_model, read_file
from xlhydro.importers.hints import Hints, Question
from xlhydro.importers.swmm import read_sewers
from xlhydro.problems import UserError
from xlhydro.workbooks.templates import find_template

ESTATE = (Path(__file__).parents[1] / "support" / "estate.inp").read_text()
RAIN = "Duration (min),Intensity (mm/h)\n5,150\n60,47\n"


def changed(*pairs, more=""):
    text = re.sub(r" +", " ", ESTATE)
    for old, new in pairs:
        assert old in text
        text = text.replace(old, new)
    return text + more


def read(text, storm=True):
    """Its pipes and its structures by name, in SI, and its notes."""
    contents = read_sewers(text, None, storm=storm)
    pipes, structures = contents.tables["pipes"], contents.tables["structures"]
    return {it["name"]: it for it in pipes}, {it["id"]: it for it in structures}, "\n".join(contents.notes)


def test_a_model_and_a_rain_file_fill_a_storm_sewer_in_either_order(tmp_path):
    (rain := tmp_path / "rain.csv").write_text(RAIN)
    for first, second in ((model := written(tmp_path, ESTATE), rain), (rain, model)):
        book = imported("storm-sewer", first, "--data", second)
        expected = {
            "structures_id": ["A", "B", "C", "Leat"],
            "structures_rim": [14, 13.75, 13.8],
            "structures_area": [0.8, 0.5],
            # HEC-22 has 0.80 to 0.95 for concrete, and 0.18 to 0.22 or if steep 0.25 to 0.35 for a lawn.
            "structures_runoff_coeff": [round((0.2 * 0.875 + 0.6 * 0.2) / 0.8, 3), round(0.4 * 0.875 + 0.6 * 0.3, 3)],
            "structures_flow": [0.0025, None, 0.012],
            "structures_tailwater": [None, None, None, 11.05],
            "pipes_length": [64, 41.5, 70],
            "pipes_diameter": [300, 300, 700],
            "pipes_shape": [None, "egg", "box 0.5 m"],
            "pipes_invert_up": [12.45, 12.1, 11.5],
            "pipes_invert_down": [11.7, 11.8, 10.9],
            "pipes_n": [0.012, 0.013, 0.015],
            "pipes_angle": [0, 45],
        }
        assert {name: filled(book, name) for name in expected} == expected
        assert book.one("project") == "Mill Estate" and book.one("total_area") == pytest.approx(1.3)


@pytest.mark.parametrize(
    ("unit", "flow", "length", "area"),
    [
        ("CFS", 0.0283168, 0.3048, 4046.86),
        ("GPM", 6.30902e-5, 0.3048, 4046.86),
        ("MGD", 0.0438126, 0.3048, 4046.86),
        ("CMS", 1, 1, 1e4),
        ("lps", 1e-3, 1, 1e4),
        ("MLD", 0.0115741, 1, 1e4),
        (None, 0.0283168, 0.3048, 4046.86),
    ],
)
def test_the_flow_units_set_all_the_others(unit, flow, length, area):
    pipes, nodes, _ = read(changed(("FLOW_UNITS LPS", f"flow_units {unit}" if unit else "")))
    ours = (
        nodes["C"]["flow"],
        nodes["B"]["area"],
        nodes["A"]["rim"],
        nodes["Leat"]["tailwater"],
        pipes["P3"]["diameter"],
    )
    assert ours == pytest.approx((12 * flow, 0.5 * area, 14 * length, 11.05 * length, 0.7 * length), rel=1e-5)
    assert pipes["P3"]["shape"] == f"box 0.5 {'m' if length == 1 else 'ft'}"


@pytest.mark.parametrize(
    "pairs",
    [
        [],
        [("DEPTH", "ELEVATION"), ("0.05 0.2 ", "12.45 11.7 "), ("0 0.3 ", "* 11.8 "), ("0 0.1 ", "11.2 * ")],
        [("0.05 0.2 ", "-0.3 0.2 ")],
        [
            ("P1 A B 64 0.012 0.05 0.2", "P1 B A 64 0.012 0.2 0.05"),
            ("P3 B Leat 70 0.015 0 0.1", "P3 Leat B 70 0.015 0.1 0"),
        ],
    ],
)
def test_each_pipe_has_the_slope_that_swmm_gives_it(pairs, tmp_path):
    text = changed(*pairs, more="[REPORT]\nINPUT YES\n")
    table = swmm_run(written(tmp_path, text)).report.partition("Link Summary")[2].splitlines()[4:7]
    pipes, _, notes = read(text)
    slopes = [100 * (it["invert_up"] - it["invert_down"]) / it["length"] for it in pipes.values()]
    assert slopes == pytest.approx([abs(float(line.split()[-2])) for line in table], abs=2e-4)
    assert [it["to"] for it in pipes.values()] == ["B", "B", "Leat"]
    assert [round(pipes[name]["angle"], 3) for name in ("P1", "P2")] == [0, 0.785]
    assert ('turned round: "P3", "P1"' in notes) == ("P1 B A" in text)


def test_an_uphill_pipe_that_leads_to_the_outfall_stays_as_it_is():
    pipes, _, notes = read(changed(("0.05 0.2 ", "0.05 1.2 "), ("0 0.1 ", "0 0.9 ")))
    assert [it["to"] for it in pipes.values()] == ["B", "B", "Leat"] and "turned" not in notes


def test_a_rising_overflow_to_a_second_outfall_is_a_split():
    more = "[OUTFALLS]\nDitch 13 FIXED 0\n[CONDUITS]\nP4 B Ditch 9 0.01 0 0\n[XSECTIONS]\nP4 CIRCULAR 1 0 0 0"
    pipes, nodes, notes = read(changed(more=more))
    assert pipes["P4"]["to"] == "Ditch" and nodes["Ditch"]["tailwater"] is None and "splits" in notes


def test_water_that_is_taken_out_counts_at_its_least():
    more = "[DWF]\nB FLOW -2 Draw\n[PATTERNS]\nDraw DAILY 1 1 0.25 1 3 1 1\n"
    more += "[INFLOWS]\nB FLOW Tap FLOW 1 -1\n[TIMESERIES]\nTap 0 1.5 1 0.5 2 4\n"
    assert read(changed(more=more))[1]["B"]["flow"] == pytest.approx(-(2 * 0.25 + 0.5) / 1000)


def test_a_rising_pipe_to_a_weir_is_not_turned_round():
    pairs = [("Leat 10.8 FIXED 11.05", "Sea 9 FREE"), ("C 12.1", "Leat 13 2\nC 10")]
    pipes, _, _ = read(changed(*pairs, more="[WEIRS]\nSpill Leat Sea TRANSVERSE 1 1.7"))
    assert [it["to"] for it in pipes.values()] == ["B", "B", "Leat"]


@pytest.mark.parametrize("name", ["Выпуск", "К1", "Ст", "т.1", "12а", "В-2"])
def test_a_cyrillic_name_comes_in_right_or_is_asked_about(tmp_path, name):
    (model := tmp_path / "model.inp").write_bytes(ESTATE.replace("Leat", name).encode("cp1251"))
    read_with = partial(read_file, model, find_template("sanitary-sewer"), None)
    try:
        intake = read_with(Hints())
    except Question as question:
        intake = read_with(Hints().answered(question.choices[f"{name}  (cp1251)"]))
    assert any(name in row for rows in (intake.rows, *intake.other_tables.values()) for row in rows)


@pytest.mark.parametrize("name", ["Rivière", "Müller_1", "Ø300"])
def test_a_western_name_is_not_asked_about(tmp_path, name):
    (model := tmp_path / "model.inp").write_bytes(ESTATE.replace("Leat", name).encode("cp1252"))
    assert filled(imported("sanitary-sewer", model), "design_to")[-1] == name


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_model_reads_the_same_however_it_was_written(encoding, tmp_path):
    pairs = [("[JUNCTIONS]", "[junc]"), ("[XSECTIONS]", " [XSect] ;sizes"), ("P1 A B", '"P1"\t"a"  b'), ("EGG", "egg")]
    (tmp_path / "model.txt").write_bytes(changed(*pairs).replace("\n", " \r\n").encode(encoding))
    assert open_model(tmp_path / "model.txt", Hints()).readers["storm-sewer"]("si") == read_sewers(
        ESTATE, None, storm=True
    )


def test_flows_and_stages_that_vary_are_taken_at_their_peaks():
    more = """[PATTERNS]\nDay HOURLY 0.5 1.8\nDay 1.1\nEnd WEEKEND 2 1\nYear MONTHLY 1.25 1
[TIMESERIES]\nQ 03/04/2024 0:00 1 0:30 7\nQ MAR-04-2024 11:00 3\nQ 20.5 0\n[CURVES]\nTide TIDAL 0 10.9 18 11.4
Tide 23 11\n[DWF]\nA TSS 90\n"""
    pairs = [("A FLOW 2.5", 'A FLOW 2.5 "Year" "" "Day" "End"'), ('"" FLOW 1.0 1.0 12', "Q FLOW 1.0 2 12 Day")]
    _, nodes, notes = read(changed(*pairs, ("FIXED 11.05", "TIDAL Tide"), more=more), storm=False)
    assert (nodes["A"]["flow"], nodes["C"]["flow"]) == pytest.approx((2.5e-3 * 1.25 * 2, 2 * 7e-3 + 12e-3 * 1.8))
    assert nodes["Leat"]["tailwater"] == 11.4 and "area" not in nodes["A"] and 'not used: "SUBCATCHMENTS"' in notes


def test_losses_go_to_the_upper_structure():
    pipes, nodes, _ = read(changed(more="[LOSSES]\np3 0.5 1 0.25 NO 0\n"))
    assert [nodes[name]["k"] for name in "ABC"] == [0, 1.75, 0] and "angle" not in pipes["P2"]


def test_an_angle_follows_the_bends():
    assert read(changed(more="[VERTICES]\nP2 -30 0\n"))[0]["P2"]["angle"] == pytest.approx(1.5708, abs=1e-4)


@pytest.mark.parametrize(
    ("pairs", "more", "named", "verdict"),
    [
        ([("B 11.5 2.25", "B 11.5 0")], "", r'no rim .*: "B"', "give its rim level"),
        ([("0.3 0 0 0 1", "0.3 0 0 0 2")], "", r'2 barrels.*: "P1"', "2 barrels"),
        ([("EGG 0.45 0", "TRAPEZOIDAL 1 1")], "", r'TRAPEZOIDAL.*: "P2"', "TRAPEZOIDAL"),
        ([("EGG 0.45 0", "ARCH 12 0")], "", r'size code.*: "P2"', "size code"),
        ([], "[CONDUITS]\nP4 A C 30 0.01 0 0\n[XSECTIONS]\nP4 CIRCULAR 1 0 0 0", r'splits .*: "A"', 'splits at "A"'),
        (
            [],
            "[STORAGE]\nWell 9 4 0 FUNCTIONAL 0 0 9\n[PUMPS]\nLift Well C *",
            r'no pumps.*: "Lift"',
            "pump Lift + 12",
        ),
        ([('"" FLOW', "Q FLOW")], '[TIMESERIES]\nQ FILE "q.dat"', r'other files.*: "C"', "its time series"),
    ],
)
def test_what_cannot_be_modelled_is_named_and_stops_what_depends_on_it(pairs, more, named, verdict, tmp_path, capsys):
    book = imported("sanitary-sewer", written(tmp_path, changed(*pairs, more=more)))
    assert re.search(named, capsys.readouterr().out)
    assert verdict in book.one("verdict") and book.one("smallest_freeboard") in (None, "")
    assert main(["export", str(next(tmp_path.glob("*.xlsx"))), "--out", str(tmp_path / "out.inp")]) == 2
    assert verdict in capsys.readouterr().err


def test_a_pond_at_the_end_is_the_outfall_and_a_divider_a_structure():
    more = """[STORAGE]\nLeat 10.8 3 0 FUNCTIONAL 0 0 90\n[WEIRS]\nSpill Leat Sea TRANSVERSE 1 1.7
[DIVIDERS]\nC 12.1 P2 WEIR 0 1 1.7 1.9 0 5 0"""
    _, nodes, notes = read(changed(("Leat 10.8 FIXED 11.05", "Sea 9 FREE"), ("C 12.1 1.7 0 0 0", ""), more=more))
    assert (nodes["C"]["rim"], nodes["C"]["bolted"], nodes["Leat"]["rim"]) == (14, "yes", 13.8)
    assert 'no storage: "Leat"' in notes and 'left out: "Spill"' in notes and "TO DO" not in notes


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("41.5", "41,5", "has '41,5' where a number belongs"),
        ("P2 C B", "P2 D B", "names a node that is not in the file"),
        ("LPS", "CMH", "must have one of CFS, GPM"),
        ("[DWF]", "[DWX]", "heads no section that SWMM has"),
        ("Lawn Gauge a", "Lawn Gauge Roofs", "round in a loop"),
        ("Lawn Gauge a", "Lawn Gauge Z", "names a node or subcatchment"),
        ("C 12.1", "a 12.1", "has the name of an earlier node"),
        ("P2 EGG", "P9 EGG", r"no line in \[XSECTIONS"),
        (" 0.1 0 0\n", "\n", "is cut short"),
    ],
)
def test_a_bad_model_is_refused_by_its_line(old, new, words):
    with pytest.raises(UserError, match=rf"line \d+, .*{words}"):
        read(changed((old, new)))


def test_a_model_for_another_template_is_sent_to_the_right_one(tmp_path, capsys):
    for template, model, advice in [
        ("storm-sewer", MODELS / "Net1.inp", "an EPANET model, which fills water-network"),
        ("detention-pond", written(tmp_path, ESTATE), "a SWMM model, which fills storm-sewer or sanitary-sewer"),
    ]:
        assert main(["new", template, str(tmp_path / "new.xlsx"), "--data", str(model)]) != 0
        assert advice in capsys.readouterr().err


def test_the_menu_opens_a_model_and_asks_for_the_rain(tmp_path):
    (rain := tmp_path / "rain.csv").write_text(RAIN)
    seen = run_command("from-file", written(tmp_path, ESTATE), "Storm sewer, US", "Yes", rain)
    assert seen.questions[0][1] == "Storm sewer, SI units"
    assert column(seen.book, "design_diameter") == pytest.approx([300 / 25.4, 300 / 25.4, 700 / 25.4])
