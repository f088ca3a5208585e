"""The weir-calibration template in real Calc, and users' files read into it."""

from datetime import datetime, timedelta

import numpy as np
import pytest
from scipy import stats

from tests.support.gaugings import STATIONS, down, gaugings, gaugings_file
from tests.support.workbooks import column, laid_out, opened, said
from xlhydro.cli import main
from xlhydro.commands.intake import read_data
from xlhydro.formulas import evaluate
from xlhydro.hydraulics.gauging.rating import Rating, RatingForm
from xlhydro.importers.hints import Hints
from xlhydro.workbooks.templates import find_template

NAME = "weir-calibration"
START = datetime(2025, 1, 1)


def printed_flows(book):
    """Each head of the rating table, worked out as its reader would, and the flow that stands for it."""
    step, heads = book["step"], book["rating_head"]
    return {
        round(head + at * step, 6): flow
        for at in range(10)
        for (head,), (flow,) in zip(heads, book[f"rating_plus_{at}"], strict=True)
        if flow != ""
    }


@pytest.mark.parametrize("station", STATIONS)
def test_real_gaugings_go_to_the_runs(station):
    intake = read_data(gaugings_file(station), find_template(NAME), None, Hints())
    assert intake.table == "runs"
    assert pytest.approx(gaugings(station)) == np.array([row[1:3] for row in intake.rows]).T
    assert (intake.rows[0][5] is not None) == (station not in ("krokfors", "mahurangi_artificial"))


@pytest.mark.parametrize(
    ("text", "table", "first"),
    [
        ("Timestamp,Level (mm)\n2025-01-01 00:00,120\n2025-01-01 00:15,125\n", "logger", [START, 0.12]),
        ("Date,Time,Stage (m)\n2025-01-01,00:00,0.12\n2025-01-01,00:15,0.13\n", "logger", [START, 0.12]),
        ("Time,Head (m)\n2025-01-01 00:00,0.12\n2025-01-01 00:15,0.13\n", "logger", [START, 0.12]),
        ("Head (mm),Volume (L),Time (s)\n65,50,32.6\n80,100,39.4\n", "runs", [None, 0.065, None, 50, 32.6]),
    ],
)
def test_a_file_finds_its_own_sheet(tmp_path, text, table, first):
    (path := tmp_path / "theirs.csv").write_text(text)
    intake = read_data(path, find_template(NAME), None, Hints())
    assert (intake.table, list(intake.rows[0][: len(first)])) == (table, first)


@pytest.mark.calc
def test_the_mahurangi_gaugings_are_rated_in_three_segments(calc, tmp_path):
    path = tmp_path / "mahurangi.xlsx"
    assert main(["new", NAME, str(path), "--data", str(gaugings_file("mahurangi_artificial"))]) == 0
    heads, flows = gaugings("mahurangi_artificial")
    rating = Rating(heads, flows, RatingForm(None, 3))
    with opened(calc, path) as book:
        assert "another segment" in book["rating_check"] and book["fitted_cd"] == ""
        book["segments"] = 3
        assert book["rating_check"].startswith("The curve misses its highest gaugings")
        assert "rows 10, 22" in book["audit_check"] and book["table_check"] != "OK"
        assert column(book, "runs_deviation") == pytest.approx(100 * (flows / rating.flow(heads) - 1), abs=1e-4)
        table = printed_flows(book)
        assert (min(table), max(table), len(table)) == (0.23, 2.57, 235)
        assert list(table.values()) == pytest.approx(rating.flow(np.array(list(table))), rel=1e-6)
        # Below 0.6 m the water is in the 90 degree notch alone.
        book["structure"], book["size"] = "V-notch", 90
        book["runs_include"] = down(np.where(heads < 0.6, "yes", "no"))
        cds = (flows / (8 / 15 * np.sqrt(2 * 9.80665) * heads**2.5))[heads < 0.6]
        assert book["fitted_cd"] == pytest.approx(stats.gmean(cds)) == pytest.approx(0.56, abs=0.02)


@pytest.mark.calc
def test_every_structure_gives_its_runs_cd_its_table_and_its_volume(calc):
    heads = np.linspace(0.3, 1, 8)
    logger = [(START + timedelta(hours=hour), 2.7) for hour in range(3)]
    with opened(calc, NAME, "us", gauge_zero=2, logger=logger, runs=[(None, head + 2) for head in heads]) as book:
        for structure, sizes, name, args in (
            ("V-notch", (60, None), "VNOTCH_Q", (60, 0.6)),
            ("rectangular", (4, None), "RECT_WEIR_Q", (4, 0.6)),
            ("contracted rectangular", (4, None), "RECT_WEIR_Q", (4, 0.6, 2)),
            ("Cipolletti", (4, None), "CIPOLLETTI_Q", (4, 0.6)),
            ("trapezoidal", (4, 0.5), "TRAP_WEIR_Q", (4, 0.5, 0.6)),
            ("Sutro", (1, 0.1), "SUTRO_Q", (1, 0.1, 0.6)),
            ("broad-crested", (4, None), "BROAD_WEIR_Q", (4, 0.6)),
            ("ogee", (4, None), "RECT_WEIR_Q", (4, 0.6)),
            ("orifice", (0.2, None), "ORIFICE_Q", (0.2, 0.6)),
            ("Parshall", (1, None), "PARSHALL_Q", (1,)),
        ):
            book["structure"], (book["size"], book["second_size"]) = structure, sizes
            book["runs_flow"] = evaluate(name, (down(heads), *args, "US"))
            cd, flow = 1 if structure == "Parshall" else 0.6, evaluate(name, (0.7, *args, "US"))
            assert [book["fitted_cd"], *column(book, "runs_cd")] == pytest.approx([cd] * 9), structure
            assert (printed_flows(book)[2.7], book["volume_total"]) == pytest.approx((flow, 7200 * flow)), structure


@pytest.mark.calc
def test_two_thousand_runs_and_readings_are_all_used(calc):
    rng = np.random.default_rng(0)
    heads = rng.uniform(0.3, 2, 2000)
    flows = 3 * (heads - 0.1) ** 2 * np.exp(rng.normal(0, 0.02, 2000))
    flows[-1] *= 10
    times = [START + timedelta(minutes=15 * at) for at in range(2000)]
    runs, logger = list(zip(times, heads.tolist(), flows.tolist(), strict=True)), [(at, 1.1) for at in times]
    with opened(calc, NAME, structure="natural control", basis="fitted rating", runs=runs, logger=logger) as book:
        assert book["audit_check"] == "Off the trend: row 2006" and "flagged" in book["flows_check"]
        book["runs_include"] = down([None] * 1999 + ["no"])
        assert book["volume_total"] == pytest.approx(3 * 1999 * 900, rel=0.002)
        assert said(book, NAME) == {}


@pytest.mark.calc
def test_no_check_reads_ok_beside_a_missing_or_suspect_number(calc):
    with opened(calc, NAME) as book:
        assert {book[name] for name in laid_out(NAME).checks} == {"OK"}
        book["table_to"] = 0.5
        assert "extrapolated" in book["table_check"]
        book["table_step"] = 0.0005
        assert "larger step" in book["table_check"]
        book["table_to"] = book["table_step"] = None
        book["logger_head"] = [[0.4]]
        assert "1 of the heads" in book["flows_check"] and book["logger_note"][0] == ["extrapolated"]
        book["logger_head"] = [["fault"]]
        assert book["volume_total"] == "" and 'Logger row 7: head "fault"' in book["verdict"]
        book["logger_head"], book["runs_time"] = [[0.1]], [[None]]
        assert book["measured_check"] == "Runs row 7: give a flow, or a volume and its time"
        book["runs_volume"], book["runs_flow"] = [[None]], [[0]]
        assert "Flows row 7 is 0" in book["cd_check"] and book["table_check"] == "Not checked"
        assert book["fitted_cd"] == book["volume_total"] == "" and not printed_flows(book)
        book["basis"] = "standard equation"
        assert printed_flows(book)[0.2] == pytest.approx(0.02469, rel=2e-3) and book["table_check"] == "OK"
        book["size"] = None
        assert "Size is empty" in book["verdict"] and not printed_flows(book)
        book["structure"] = "natural control"
        assert "choose a structure" in book["verdict"] and book["volume_total"] == ""
