"""Metric, iron, sewer, concrete and copper pipes, by the names under which they are ordered."""

import csv
from pathlib import Path

import pytest

from tests.support.calls import columns, number, refusal, warnings
from tests.support.workbooks import calculated
from xlhydro.formulas import evaluate

TABLES = Path(__file__).parents[4] / "shared" / "pipe-tables"
PSI = 0.0689476


@pytest.mark.parametrize(
    ("name", "bore", "wall", "bar"),
    [
        ("32 PE100 SDR11", 26, 3, 16),
        ("Ø315 PE 100 SDR-17", 277.6, 18.7, 10),
        ("HDPE PE100 160 SDR 11 PN16", 130.8, 14.6, 16),
        ("90 PE100 PN12,5", 76.6, 6.7, 12.5),
        ("OD110 PE80 PN10", 93.8, 8.1, 10),
        ("63 PVC-U PN10", 57, 3, 10),
        ("110 uPVC PN10", 101.6, 4.2, 10),
        ("DN 400 ductile iron K-9", 402.8, 8.1, 42),
        ("DN300 DI C40", 307.6, 6.2, 40),
        ('12" DIP CL 52', 12.46 * 25.4, 0.37 * 25.4, 350 * PSI),
        ("8 in CLDI PC350", 8.425 * 25.4, 0.25 * 25.4, 350 * PSI),
        ("24 in C900 DR 32.5", 24.212 * 25.4, 0.794 * 25.4, 125 * PSI),
        ("22 mm copper", 20.2, 0.9, 51),
        ("1 in copper type M", 1.055 * 25.4, 0.035 * 25.4, 330 * PSI),
        ("200 PVC SN8", 188.2, 5.9, None),
        ("8 in SDR 35", 7.92 * 25.4, 0.24 * 25.4, None),
        ("24 in RCP", 609.6, 76.2, None),
        ("DN600 concrete", 600, 76.2, None),
    ],
)
def test_each_knows_its_bore_wall_and_rating(name, bore, wall, bar):
    assert [number(f"PIPE_{it}", name, None, "mm") for it in ("ID", "WALL")] == pytest.approx([bore, wall])
    if bar:
        assert number("PIPE_RATING", name, None, "bar") == pytest.approx(bar, rel=1e-5)
    else:
        assert "no tabulated rating" in refusal("PIPE_RATING", name, code="#N/A")


@pytest.mark.skipif(not TABLES.exists(), reason="the makers' figures are not beside the checkout")
@pytest.mark.parametrize(
    ("file", "names", "bore", "unit"),
    [
        ("pe100_iso4427", ("{od_mm} PE100 SDR{sdr}", "PE100 {od_mm} PN{pn_bar}"), "id_mm", "mm"),
        ("pvcu_iso1452", ("{od_mm} uPVC SDR {sdr}", "{od_mm} uPVC PN{pn_bar}"), "id_mm", "mm"),
        ("pvcu_sewer_iso4435", ("{od_mm} PVC {class}",), "id_mm", "mm"),
        ("ductile_iron_iso2531", ("DN{dn} DI {class}",), "id_lined_mm", "mm"),
        ("ductile_iron_awwa_c151", ("{size_in} in DI {class}",), "id_unlined_in", "in"),
        ("pvc_awwa_c900", ("{size_in} in C900 DR{dr}",), "id_in", "in"),
    ],
)
def test_every_bore_is_as_tabulated_elsewhere(file, names, bore, unit):
    rows = list(csv.DictReader((TABLES / f"{file}.csv").read_text().splitlines()))
    for name in names:
        ours = evaluate("PIPE_ID", [[[name.format_map(row)] for row in rows], None, unit])
        assert [cell for (cell,) in ours] == pytest.approx([float(row[bore]) for row in rows], abs=0.0021)


# ISO 4427 gives 32 mm SDR 11 a 3 mm wall; an inch pipe from 14 in up is its size across, with an eleventh for its wall.
@pytest.mark.parametrize(
    ("name", "schedule", "system", "bore"),
    [
        ("32 HDPE SDR11", None, "SI", 26),
        (32, "PE DR 11", "SI", 26),
        ("32 HDPE SDR11", None, "US", 32 * 25.4 * 9 / 11),
        ("32 PE100 SDR11", None, "US", 26),
        (32, "PE100 SDR11", "US", 26),
        ("160 HDPE SDR11", None, "US", 130.8),
        *(
            (name, None, "SI", 32 * 25.4 * 9 / 11)
            for name in ("NPS 32 HDPE SDR11", "32 in PE DR 11", "32 IPS PE DR 11")
        ),
        ("32 PE4710 DR 11", None, "SI", 32 * 25.4 * 9 / 11),
        ("1 1/2 HDPE SDR11", None, "SI", 1.9 * 25.4 * 9 / 11),
        ("4 sch 40", None, "SI", 4.026 * 25.4),
        ("100 sch 40", None, "SI", 4.026 * 25.4),
        ("8 sch 40", None, "SI", 7.981 * 25.4),
        ("8 C900 DR 18", None, "SI", 9.05 * 25.4 * 16 / 18),
        ("24 RCP", None, "US", 24 * 25.4),
        ("600 RCP", None, "SI", 600),
    ],
)
def test_a_bare_size_is_in_the_systems_unit_unless_its_name_tells(name, schedule, system, bore):
    assert number("PIPE_ID", name, schedule, f"{system}; mm") == pytest.approx(bore, rel=2e-3)
    assert warnings("PIPE_ID", name, schedule, system) == "OK"


@pytest.mark.parametrize("name", ["16 HDPE SDR11", "6 PE100 SDR11", "32 HDPE SDR 13.5", "12 PVC SDR 21", "24 RCP"])
def test_a_bare_size_in_si_is_never_taken_for_inches(name):
    why = refusal("PIPE_VELOCITY", 0.01, name, code="#N/A")
    assert "a bare size is in mm" in why
    assert number("PIPE_ID", why.split('"')[-2]) == pytest.approx(0.3048 * number("PIPE_ID", name, None, "US"))


@pytest.mark.parametrize("size", [20, 32])
def test_a_bare_size_that_is_both_a_dn_and_an_nps_is_refused_in_si(size):
    for call in (("PIPE_VELOCITY", 0.5, f"{size} sch 40"), ("PIPE_ID", size, 40)):
        assert f'"DN {size}" for mm, or "NPS {size}"' in refusal(*call, code="#N/A")
    assert warnings("PIPE_VELOCITY", 15, "20 sch 40", "US") == warnings("PIPE_VELOCITY", 0.5, "NPS 20 sch 40") == "OK"


@pytest.mark.parametrize(
    ("schedule", "in_si", "in_us"),
    [
        ("PE100 SDR11", "125 PE100 SDR11", "125 PE100 SDR11"),
        ("HDPE SDR11", "125 PE100 SDR11", "NPS 5 PE DR 11"),
        ("PE DR 11", "NPS 5 PE DR 11", "NPS 5 PE DR 11"),
        ("PVC SDR 21", "125 uPVC SDR21", "NPS 4 PVC SDR 21"),
    ],
)
def test_the_next_size_is_of_the_series_that_is_meant(schedule, in_si, in_us):
    assert [evaluate("NEXT_PIPE_NAME", ["100 mm", schedule, system]) for system in ("SI", "US")] == [in_si, in_us]


@pytest.mark.parametrize("system", ["SI", "US"])
def test_every_listed_name_reads_back_in_either_system(system):
    _, *pipes = evaluate("HYDRO_LIST", ["pipe sizes"])
    bores = evaluate("PIPE_ID", [[row[:1] for row in pipes], None, f"{system}; mm"])
    assert [bore for (bore,) in bores] == pytest.approx([row[4] for row in pipes])
    _, *schedules = evaluate("HYDRO_LIST", ["schedules"])
    smallest = evaluate("NEXT_PIPE_NAME", ["1 mm", [row[:1] for row in schedules], system])
    assert [name for (name,) in smallest] == list({row[1]: row[0] for row in pipes[::-1]}.values())[::-1]


@pytest.mark.parametrize(("system", "meant"), [("SI", "32 PE100 SDR17"), ("US", "NPS 32 PE DR 17")])
def test_a_table_reads_a_bare_size_in_its_own_system(system, meant):
    def lines(name):
        profile = [["station", "elevation", "diameter"], [0, 0, name], [500, -20, None]]
        return [
            columns("PIPELINE_HGL", profile, "0.5 L/s", 5, system),
            evaluate("PIPELINE_HGL", [profile, "0.5 L/s", 5, None, None, "pressure_rating", system]),
        ]

    assert lines("32 HDPE SDR17") == lines(meant)


def test_in_a_table_a_stock_pipe_brings_its_roughness_and_rating():
    profile = [
        ["station", "elevation", "diameter"],
        [0, 0, "160 PE100 PN6"],
        [500, -70, "DN150 DI K9"],
        [900, -75, None],
    ]
    lines = columns("PIPELINE_HGL", profile, 0.02, 5)
    losses = [number("DARCY_HL", 0.02, *it) for it in ((0.1476, 500, "pe"), (0.152, 400, "ductile iron"))]
    assert lines["egl"][-1] == pytest.approx(5 - sum(losses))
    assert ["exceeds rating" in note for note in lines["note"]] == [False, True, False, False]


def test_in_a_template_too_unless_another_pipes_figures_are_left():
    book = calculated("pipe-forces", diameter="315 PE100 SDR11", wall=None, material=None, rating=None)
    assert book["celerity"] == pytest.approx(number("WAVE_SPEED", 0.2578, 0.0286, "pe", "water 15 C", "water 15 C"))
    assert "not that of 315 PE100 SDR11" in calculated("pipe-forces", diameter="315 PE100 SDR11")["verdict"]
    picked = calculated("pipe-design-charts", diameter="DN150 DI K9", material=None)
    assert picked["loss"] == pytest.approx(number("DARCY_HL", 0.025, 0.152, 500, "ductile iron"))
