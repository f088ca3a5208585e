import math
import random

import numpy as np
import pytest

from tests.support.calls import columns, number, over, refusal, report, warnings
from tests.support.sewers import RAIN, swmm_pond
from xlhydro.formulas import evaluate

# HEC-22's example 8-9.
STORAGES = "0 35 72 109 155 199 248 299 353 414 470 540 600 672 744 824 902 986 1075 1160 1264"
OUTFLOWS = "0 6 11 18 24 28 32 35 38 171 303 378 418 464 503 530 587 1150 1771 2069 2284"
INFLOWS = "0 4 7 12 18 33 49 67 81 88 86 79 69 57 48 39 32 26 22 18 15 11 9 5 3" + " 0" * 14
PRINTED = "0 0 0 1 1 2 3 4 21 38 45 49 51 52 52 51 50 48 45 42 39 34 28 20 14 7 6 5 4 4 4 4 4 4 3 3 3 3 3"
POND = [
    ["stage", "storage", "outflow (L/s)"],
    *zip(np.linspace(10, 12, 21).tolist(), STORAGES.split(), OUTFLOWS.split(), strict=True),
]
INFLOW = [["time (h)", "flow"], *([0.057 * at, int(it) / 100] for at, it in enumerate(INFLOWS.split()))]
BASIN = [["stage", "area"], [10, 400], [11, 700], [13, 1600]]
OUTLET = [["type", "level", "width"], ["orifice", 10, 0.2]]
TRIANGLE = [["time (min)", "flow"], [0, 0], [20, 0.5], [60, 0]]


def test_hec_22s_routing():
    routed = columns("POND_ROUTE", INFLOW, POND)
    assert routed["outflow"] == pytest.approx(np.array(PRINTED.split(), float) / 100, abs=0.03)
    assert (max(routed["outflow"]), max(routed["storage"])) == pytest.approx((0.518, 787), rel=5e-3)
    assert max(routed["stage"]) == pytest.approx(11.46, abs=0.01) and warnings("POND_ROUTE", INFLOW, POND) == "OK"


def test_hec_22s_orifice_and_riser():
    """Its stages are steps of 0.2 m, rounded to 0.1 ft."""
    stages = [[it] for it in (33.5, 34.1, 34.8, 35.4, 35.73, 36.1, 36.7, 37.4, 38.1, 38.7, 39.4)]
    orifice, riser = (
        over("POND_OUTLET_Q", stages, [OUTLET[0], row], "US")
        for row in (["orifice", 32.8, 0.49], ["riser", 35.4, 1.74])
    )
    assert np.delete(orifice, 4) == pytest.approx(
        [0.61, 0.93, 1.20, 1.39, 1.59, 1.74, 1.89, 2.04, 2.16, 2.29], abs=0.03
    )
    assert riser == pytest.approx([0, 0, 0, 0, 3.5, 9.18, 13.07, 15.89, 18.72, 20.84, 22.60], rel=0.045)


def _random_pond(seed):
    rng = random.Random(seed)
    floor, peak, rise = rng.uniform(200, 3000), rng.uniform(0.3, 1.2), rng.uniform(600, 2400)
    areas = [(depth, floor * (1 + 0.5 * depth) ** 2) for depth in (0, 0.5, 1, 2, 4)]
    inflow = [(0, 0), (0.6 * rise, 0.3 * peak), (rise, peak), (1.6 * rise, 0.45 * peak), (3.5 * rise, 0)]
    bore, slot, crest, length = rng.uniform(0.1, 0.3), rng.uniform(0.2, 0.5), rng.uniform(0.6, 1.2), rng.uniform(0.5, 2)
    outlets = [
        ["type", "level", "width", "height", "side_slope", "weir_coeff"],
        ["orifice", 10, bore, None, None, None],
    ]
    outlets += [["orifice", 10.4, slot, 0.15, None, None], ["weir", 10 + crest, length, None, None, 1.84]]
    links = [
        "[ORIFICES]",
        "A POND O1 SIDE 10 0.6",
        "B POND O2 SIDE 10.4 0.6",
        "[WEIRS]",
        f"C POND O3 TRANSVERSE {10 + crest} 1.84",
    ]
    sections = [f"A CIRCULAR {bore} 0 0 0", f"B RECT_CLOSED 0.15 {slot} 0 0", f"C RECT_OPEN 3 {length} 0 0"]
    ours = [["time", "flow"], *inflow], [["stage", "area"], *((10 + depth, area) for depth, area in areas)], outlets
    return ours, (inflow, areas, links, sections)


@pytest.mark.parametrize("seed", range(10))
def test_peaks_are_swmms_and_no_water_is_lost(seed, tmp_path):
    (inflow, pond, outlets), theirs = _random_pond(seed)
    peaks = [number("POND_ROUTE", inflow, pond, name, outlets) for name in ("peak_outflow", "peak_stage")]
    assert (peaks[0], peaks[1] - 10) == pytest.approx(swmm_pond(tmp_path, *theirs), rel=0.01)
    routed = columns("POND_ROUTE", inflow, pond, None, outlets, None, None, 20, "12 h")
    came, left = np.trapezoid(*np.array(inflow[1:]).T[::-1]), np.trapezoid(routed["outflow"], routed["time"])
    assert left + routed["storage"][-1] == pytest.approx(came, rel=1e-3)


def test_a_pond_that_holds_next_to_nothing_passes_its_inflow():
    routed = columns(
        "POND_ROUTE", TRIANGLE, [["stage", "area", "outflow"], [0, 0.01, 0], [1, 0.01, 1]], None, None, None, None, 7
    )
    assert routed["outflow"] == pytest.approx(routed["inflow"], abs=2e-3) and min(routed["outflow"]) >= 0


def test_a_full_pond_drains_as_a_tank_does():
    still, tank = [["time", "flow"], [0, 0], [3000, 0]], [["stage", "area"], [10, 300], [14, 300]]
    fall = 0.6 * math.pi * 0.01 * math.sqrt(2 * 9.80665) / 600 * 3000
    assert over("POND_ROUTE", still, tank, "stage", OUTLET, 13.1)[1] == pytest.approx(
        10.1 + (3**0.5 - fall) ** 2, abs=1e-4
    )


def test_each_opening_follows_its_own_formula():
    def flow(tailwater=None, **row):
        return number("POND_OUTLET_Q", 10.8, [["level", *row], [10, *row.values()]], tailwater)

    assert flow(type="V-notch", angle=60) == pytest.approx(number("VNOTCH_Q", 0.8, 60, 0.58))
    assert flow(type="spillway", width=5, side_slope=3, weir_coeff=1.5) == pytest.approx(
        1.5 * (5 + 0.8 * 3 * 0.8) * 0.8**1.5
    )
    assert flow(10.7, type="orifice", width=0.3, height=0.2, count=2) == pytest.approx(0.072 * math.sqrt(1.96133))
    assert flow(10.4, type="weir", width=2) == pytest.approx(flow(type="weir", width=2) * (1 - 0.5**1.5) ** 0.385)
    assert flow(11, type="weir", width=2) == 0
    culvert = number("CULVERT_Q", 0.8, 0.45, "circle", 20, 0.01, 0.013, "concrete square edge headwall")
    assert flow(type="barrel", width=0.45, length=20, slope=0.01, n=0.013) == pytest.approx(culvert, rel=1e-3)


@pytest.mark.parametrize("tailwater", [None, 10.5])
def test_a_barrel_takes_control_from_its_riser_with_no_step(tailwater):
    head = ["type", "level", "width", "length", "slope", "n"]
    free = [head, ["orifice", 10, 0.15, None, None, None], ["riser", 11, 1.2, None, None, None]]
    held, stages = [*free, ["barrel", 9.8, 0.45, 20, 0.01, 0.013]], np.linspace(9.9, 13, 621)[:, None].tolist()
    alone, flows = (over("POND_OUTLET_Q", stages, it, tailwater) for it in (free, held))
    barrel = over("POND_OUTLET_Q", stages, [head, held[-1]], tailwater)
    assert np.all(flows <= np.minimum(alone, barrel) * 1.001 + 1e-6) and flows[-1] > 0.99 * barrel[-1]
    assert np.diff(flows).min() >= 0 and np.diff(flows).max() < 0.025
    assert flows[200] == pytest.approx(alone[200], rel=0.01)


def test_the_study_finds_the_storm_that_fills_the_pond_most():
    settings = [["inflow from", "modified rational"], ["catchment area", "2 ha"], ["runoff coefficient", 0.7]]
    settings += [["time of concentration", "12 min"], ["allowable outflow", 0.1]]
    results = report("POND_STUDY", BASIN, OUTLET, None, RAIN, settings)
    minutes = range(12, 300, 6)
    storms = (evaluate("MODIFIED_RATIONAL", [0.7, "2 ha", "12 min", f"{it} min", RAIN]) for it in minutes)
    storages = [number("POND_ROUTE", storm, BASIN, "peak_storage", OUTLET) for storm in storms]
    assert results["peak_storage"] == pytest.approx(max(storages), rel=3e-3) and max(storages) > 1.3 * storages[0]
    short = [["duration (min)", "intensity (mm/h)"], [10, 127], [30, 75]]
    assert "a longer may be worse" in evaluate("POND_STUDY", [BASIN, OUTLET, None, short, settings, "verdict"])


def test_what_is_wrong_with_a_pond_is_named():
    assert "peaks between these rows" in warnings("POND_ROUTE", TRIANGLE, BASIN, None, OUTLET)
    assert "still rising" in warnings("POND_ROUTE", TRIANGLE[:3], BASIN, None, OUTLET)
    assert 'like "time (min)"' in warnings("POND_ROUTE", [["time", "flow"], *TRIANGLE[1:]], BASIN, None, OUTLET)
    assert "rises above its highest stage, 11 m" in refusal("POND_ROUTE", TRIANGLE, BASIN[:3], None, OUTLET)
    assert "row 3: its time is not after" in refusal("POND_ROUTE", [*TRIANGLE[:3], [20, 0]], POND)
    assert "row 3: its storage is no more" in refusal("POND_ROUTE", TRIANGLE, [*POND[:3], (10.2, 30, 11)])
    assert "clear one" in refusal("POND_ROUTE", TRIANGLE, POND, None, OUTLET, code="#VALUE!")
    assert "share its datum" in refusal("POND_ROUTE", TRIANGLE, BASIN, None, [OUTLET[0], ["orifice", 110, 0.2]])
    assert "row 1: this barrel needs its length" in refusal(
        "POND_OUTLET_Q", 11, [OUTLET[0], ["barrel", 10, 0.4]], code="#VALUE!"
    )


def test_a_wet_pond_starts_at_its_pool():
    wet = [OUTLET[0], ["orifice", 10.5, 0.2]]
    left_out, full, empty = (number("POND_ROUTE", TRIANGLE, BASIN, "peak_stage", wet, it) for it in (None, 10.5, 10))
    assert left_out == pytest.approx(full) and full > empty + 0.15
    assert "taken to start at 10.5 m" in warnings("POND_ROUTE", TRIANGLE, BASIN, None, wet)
    sealed = [["stage", "area", "outflow"], [0, 1000, 0], [2, 1000, 0]]
    assert number("POND_ROUTE", TRIANGLE, sealed, "peak_stage") == pytest.approx(0.9)


def _pyramid(rows, storage=lambda volumes: volumes):
    """A basin with a floor of 20 m square and sides of 4 to 1, with its exact volumes."""
    depths = np.linspace(0, 3, rows)
    volumes = ((20 + 8 * depths) ** 3 - 20**3) / 24
    return [["stage", "area", "storage"], *np.c_[10 + depths, (20 + 8 * depths) ** 2, storage(volumes)].tolist()]


@pytest.mark.parametrize("rows", [2, 4, 31, 301])
def test_storage_that_fits_the_areas_is_taken_though_it_is_rounded_or_has_a_sump_below(rows):
    for storage in (np.round, lambda volumes: 1.04 * volumes, lambda volumes: volumes + 500):
        assert warnings("POND_ROUTE", TRIANGLE, _pyramid(rows, storage), "peak_stage", OUTLET) == "OK"


@pytest.mark.parametrize(
    ("rows", "storage", "words"),
    [
        (4, lambda volumes: np.r_[0, np.diff(volumes)], "row 3: its storage is 1029"),
        (4, lambda volumes: volumes / 0.3048**3, "row 2: its storage is"),
        (301, lambda volumes: 0.4 * volumes, "but the areas give about"),
        (31, lambda volumes: volumes + 200 * (volumes > 2900), "row 30: its storage is"),
    ],
)
def test_storage_that_contradicts_the_areas_is_refused_by_its_row(rows, storage, words):
    pond = _pyramid(rows, storage)
    assert words in refusal("POND_ROUTE", TRIANGLE, pond, None, OUTLET)
    assert words in evaluate("POND_STUDY", [pond, OUTLET, TRIANGLE, None, [["allowable outflow", 1]], "verdict"])


def test_the_drain_time_of_a_linear_pond():
    """Its depth falls as exp(-t / 2000 s) to 25 mm."""
    pond, still = [["stage", "area", "outflow"], [0, 1000, 0], [2, 1000, 1]], [["time", "flow"], [0, 0], [600, 0]]
    settings = [["allowable outflow", 1], ["initial stage", 1.5]]
    found = number("POND_STUDY", pond, None, still, None, settings, "results", "drain time")
    assert found == pytest.approx(2000 * math.log(1.5 / 0.025), rel=1e-3)


@pytest.mark.parametrize("seed", range(6))
def test_a_larger_storm_never_lowers_the_peak_or_shortens_the_drain_time(seed):
    (inflow, pond, outlets), _ = _random_pond(seed)
    storms = ([inflow[0], *([time, flow * scale] for time, flow in inflow[1:])] for scale in (0.1, 0.3, 0.6, 1, 1.5, 2))
    results = [report("POND_STUDY", pond, outlets, it, None, [["allowable outflow", 9]]) for it in storms]
    for name in ("peak_outflow", "peak_stage", "drain_time"):
        assert np.diff([each[name] for each in results]).min() > 0, name


@pytest.mark.parametrize(
    ("pond", "outlets", "inflow", "words", "kept"),
    [
        (BASIN, [OUTLET[0], ["orifice", 10, -0.2]], TRIANGLE, "Outlets row 1: width", "inflow storage"),
        (BASIN, [*OUTLET, ["barrel", 10, 0.4]], TRIANGLE, "Outlets row 2: this barrel needs", "inflow storage"),
        ([*BASIN[:3], [13, "tbc"]], OUTLET, TRIANGLE, "Pond row 3: area", "inflow outflow"),
        ([*BASIN[:3], [11, 1600]], OUTLET, TRIANGLE, "Pond row 3: that stage is there twice", "inflow"),
        (BASIN, OUTLET, [*TRIANGLE[:3], [60, "-"]], "Inflow row 3: flow", "storage outflow"),
        (BASIN, OUTLET, [*TRIANGLE[:3], [20, 0]], "Inflow row 3: its time", "storage outflow"),
    ],
)
def test_a_bad_cell_leaves_the_parts_of_the_study_that_do_not_need_it(pond, outlets, inflow, words, kept):
    given = pond, outlets, inflow, None, [["allowable outflow", 1]]
    checks, rating = dict(evaluate("POND_STUDY", [*given, "checks"])), columns("POND_STUDY", *given, "rating")
    assert words in checks.pop("Inputs") and set(checks.values()) == {"Not checked"}
    assert evaluate("POND_STUDY", [*given, "verdict"]).startswith(f"Not OK. Inputs: {words}")
    results = evaluate("POND_STUDY", [*given, "results", [["peak inflow", "inflow volume", "peak stage"]]])
    *of_inflow, stage = results[0]
    assert stage.why.lower().startswith(words.lower())
    assert of_inflow == ([0.5, 900] if "inflow" in kept else [stage, stage])
    orifice = [0.6 * math.pi * 0.01 * math.sqrt(2 * 9.80665 * head) for head in (0, 0.9, 2.9)]
    for name, values in (("storage", [0, 550, 2850]), ("outflow", orifice)):
        assert [it for it in rating[name] if it != ""] == pytest.approx(values if name in kept else [])
