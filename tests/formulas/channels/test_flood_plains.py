"""Surveyed sections are divided at their banks unasked. The expected flows are worked here, panel by panel."""

import math
import re
from itertools import pairwise
from pathlib import Path
from random import Random

import numpy as np
import pytest

from tests.support.calls import columns, number, over, warnings
from xlhydro.formulas import evaluate
from xlhydro.hosts.embedded import calculate

RIVERS = Path(__file__).parents[4] / "shared" / "data" / "rivers"
RIVER = [(0, 104), (0, 102), (100, 102), (102, 100), (110, 100), (112, 102), (212, 102), (212, 104)]
N = 0.03


def table(points, marks=()):
    return [["station", "elevation", "panel"], *([x, z, "x" if x in marks else None] for x, z in points)]


def conveyances(points, stages, marks=()):
    return over("XSECTION_Q", [[float(each)] for each in stages], table(points, marks), 0.0001, N) * 100


def by_hand(points, stage, cuts=(), cut_at_dry_ground=False):
    """Conveyance, with a new panel at each of the stations in `cuts`."""
    panels = [[0, 0]]
    for (x1, z1), (x2, z2) in pairwise(points):
        if x1 in cuts or (cut_at_dry_ground and z1 >= stage):
            panels.append([0, 0])
        deep, shallow = stage - min(z1, z2), stage - max(z1, z2)
        if deep > 0:
            wet = 1 if shallow >= 0 else deep / (deep - shallow)
            panels[-1][0] += wet * abs(x2 - x1) * (deep + max(shallow, 0)) / 2
            panels[-1][1] += wet * math.hypot(x2 - x1, z2 - z1)
    return sum(area ** (5 / 3) / perimeter ** (2 / 3) for area, perimeter in panels if area) / N


def valley(random):
    """Points, the stations of the breaks in its ground, and the height of its lower bank, over a bed at 0."""
    height, sides, breaks = random.uniform(0.8, 4), [], []
    for way in (-1, 1):
        x, z = height * random.uniform(1, 8), 0
        side = [(x, z)]

        def go(run, rise, is_break=False, side=side, way=way):
            side.append((side[-1][0] + run, side[-1][1] + rise))
            breaks.extend([way * side[-1][0]] * is_break)

        bank = height * random.uniform(1, 1.3)
        go(bank * random.uniform(0.3, 3), bank, True)
        for kind in random.sample(["plain", "levee", "terrace", "channel"], random.randint(0, 3)):
            step = height * random.uniform(0.3, 0.8)
            if kind == "levee":
                go(2 * step, step, True), go(3, 0), go(3 * step, -1.2 * step)
            elif kind != "plain":
                go(run := height * random.uniform(8, 30), run * random.choice([0, 0.002]), kind == "channel")
                if kind == "channel":
                    go(2 * step, -step), go(height * random.uniform(1, 5), 0)
                go(2 * step, step, True)
            go(run := height * random.uniform(8, 30), run * random.choice([0, 0.002, 0.02]))
        go(run := height * random.uniform(8, 30), run * random.choice([0, 0.005, 0.05]))
        go(height * 8, height * 4)
        sides.append([(way * x, z) for x, z in side])
    return sides[0][::-1] + sides[1], breaks, height


def surveyed(points, random, spacing, noise):
    """With more points between those given, and levels that are a little out and written to the centimetre."""
    x, z = np.array(points).T
    stations = np.unique(np.r_[x, np.arange(x[0], x[-1], spacing)])
    return [(float(at), round(np.interp(at, x, z) + random.gauss(0, noise), 2)) for at in stations]


def test_a_river_just_over_its_banks():
    for stage in (101, 102, 102.001, 102.05, 102.2, 103, 104):
        assert conveyances(RIVER, [stage]) == pytest.approx(by_hand(RIVER, stage, (100, 112)))
    assert number("XSECTION_Q", 102.05, table(RIVER), 0.001, N) == pytest.approx(29.99, abs=0.005)
    assert number("XSECTION_STAGE", 29.99, table(RIVER), 0.001, N) == pytest.approx(102.05, abs=1e-4)
    assert warnings("XSECTION_Q", 102.05, table(RIVER), 0.001, N) == "OK"


def test_the_banks_are_named_once_the_water_is_over_them():
    notes = columns("XSECTION_TABLE", table(RIVER), 0.001, N, [[101], [102], [102.05]])["note"]
    assert notes == ["", "", "divided at 100, 112 m"]
    settings = (("flow", 30), ("bed slope", 0.001), ("surface", N))
    assert evaluate("XSECTION_STUDY", [table(RIVER), settings, "results", "divided at banks"]) == "100, 112 m"
    assert len(evaluate("XSECTION_STUDY", [table(RIVER), settings])) == 6
    points = '{"station","z";' + ";".join(f"{x},{z}" for x, z in RIVER) + "}"
    steps = calculate(f'=HYDRO_STEPS("XSECTION_Q",102.05,{points},0.001,0.03,"US")')
    assert any("100, 112 ft" in row for row in steps)


@pytest.mark.parametrize("seed", range(40))
def test_a_higher_stage_always_carries_more(seed):
    random = Random(seed)
    points, _, height = valley(random)
    if seed % 2:
        points = surveyed(points, random, height * random.uniform(0.7, 3), random.choice([0.005, 0.02, 0.08]))
    rows = table(points, [x for x, _ in random.sample(points, seed % 3)])
    rough = [random.choice([0.02, 0.1] + [None] * len(points)) for _ in points]
    rows = [[*row, n] for row, n in zip(rows, ["n", N, *rough[1:]], strict=True)]
    levels = np.array([z for _, z in points])
    stages = np.r_[np.linspace(levels.min(), levels.max() + 1, 300), levels, levels + 1e-4]
    stages = np.unique(stages.round(6))[1:, None].tolist()
    flows = over("XSECTION_Q", stages, rows, 0.001)
    assert (np.diff(flows) > 0).all()
    assert over("XSECTION_STAGE", flows[::9, None].tolist(), rows, 0.001) == pytest.approx(np.ravel(stages[::9]))


def misses(noise):
    for seed in range(60):
        random = Random(seed)
        points, breaks, height = valley(random)
        points = surveyed(points, random, 2 * height, noise) if noise else points
        stages = height * np.array([0.5, 0.9, 1.05, 1.2, 1.35, 1.5, 1.8, 2.2])
        yield conveyances(points, stages) / [by_hand(points, stage, breaks) for stage in stages] - 1


@pytest.mark.parametrize("noise", [0, 0.02])
def test_the_flow_is_that_of_panels_marked_at_every_break_in_the_ground(noise):
    errors = np.array(list(misses(noise)))
    assert abs(errors.mean()) < 0.01 and np.percentile(abs(errors), 95) < 0.04 and abs(errors).max() < 0.1


@pytest.mark.parametrize("seed", range(10))
def test_the_order_and_spacing_of_the_points_do_not_matter(seed):
    points, _, height = valley(Random(seed))
    stages = height * np.linspace(0.3, 2.5, 12)
    x, z = np.array(points).T
    closer = [(at, np.interp(at, x, z)) for at in np.unique(np.r_[x, np.linspace(x[0], x[-1], 300)]).tolist()]
    assert conveyances(points[::-1], stages) == pytest.approx(conveyances(points, stages), rel=0.01)
    assert conveyances(closer, stages) == pytest.approx(conveyances(points, stages), rel=0.01)


@pytest.mark.parametrize("half_width", [1, 5, 40, 400])
@pytest.mark.parametrize(
    "level",
    [abs, np.square, lambda x: 1 - np.sqrt(1 - x * x), lambda x: np.maximum(1.25 * abs(x) - 0.25, 0), lambda x: x**4],
    ids=["triangle", "parabola", "ellipse", "trapezoid", "dish"],
)
def test_a_single_channel_is_never_divided(level, half_width):
    points = [(half_width * x, 2 * float(level(x))) for x in np.linspace(-1, 1, 81).tolist()]
    stages = np.linspace(0.01, 2, 25)
    assert conveyances(points, stages) == pytest.approx([by_hand(points, stage) for stage in stages], rel=1e-9)


@pytest.mark.parametrize("seed", range(10))
def test_the_grain_of_a_survey_does_not_divide_a_canal(seed):
    random = Random(seed)
    bank = 2 * random.uniform(1, 4)
    points = surveyed([(0, 2), (bank, 0), (bank + 6, 0), (2 * bank + 6, 2)], random, 0.5, 0.02)
    stages = np.linspace(0.5, 1.9, 15)
    assert conveyances(points, stages) == pytest.approx([by_hand(points, stage) for stage in stages], rel=0.005)


def test_the_users_panels_stand_and_a_bank_that_was_left_out_is_added():
    assert conveyances(RIVER, [102.3], (100,)) == pytest.approx(by_hand(RIVER, 102.3, (100, 112)))
    assert conveyances(RIVER, [102.3], (102, 110)) >= by_hand(RIVER, 102.3, (102, 110))
    barred = [(0, 4), (4, 2.2), (50, 2), (52, 0), (60, 0), (62, 1), (70, 1.6), (71, 2), (120, 2.2), (124, 4)]
    for stage in (1.3, 2, 3):
        assert conveyances(barred, [stage], (50, 71)) == pytest.approx(by_hand(barred, stage, (50, 71)))


def test_a_narrow_berm_is_divided_only_while_the_water_on_it_is_shallow():
    bermed = [(0, 6), (6, 0), (10, 0), (12, 2), (15, 2), (19, 6)]
    assert conveyances(bermed, [2.3, 5]) == pytest.approx([by_hand(bermed, 2.3, (12,)), by_hand(bermed, 5)])


def hec_ras_sections():
    """Points, and the stations that the modeller chose for the banks."""

    def fields(text, count):
        lines = text.splitlines()[1:]
        return [line[at : at + 8] for line in lines for at in range(0, len(line.rstrip()), 8)][:count]

    for name in ("white-river/14320639.g01", "beaver-creek-bridge/BEAVCREK.g01"):
        for block in (RIVERS / name).read_text("latin-1").split("#Sta/Elev=")[1:]:
            values = [float(each) for each in fields(block, 2 * int(block.split()[0]))]
            banks = [float(each) for each in re.search("Bank Sta=(.*)", block)[1].split(",")]
            yield list(zip(values[::2], values[1::2], strict=True)), banks


@pytest.mark.skipif(not RIVERS.exists(), reason="the rivers are not beside the repository")
def test_real_rivers_carry_more_at_every_stage_and_about_what_their_modellers_banks_give():
    found, marked = [], []
    for points, banks in hec_ras_sections():
        levels = np.unique([z for _, z in points])
        assert (np.diff(conveyances(points, np.sort(np.r_[levels, levels + 0.001]))) > 0).all()
        height = min(z for x, z in points if x in banks) - levels[0]
        stages = levels[0] + height * np.array([0.6, 0.9, 1.05, 1.2, 1.5, 2])
        # HEC-RAS also cuts wherever dry ground parts the water.
        theirs = np.array([by_hand(points, stage, banks, cut_at_dry_ground=True) for stage in stages])
        found += list(conveyances(points, stages) / theirs - 1)
        marked += list(conveyances(points, stages, banks) / theirs - 1)
    # The high ones have bars, terraces or side channels, which the modeller left undivided.
    assert len(found) == 114 and abs(np.median(found)) < 0.04 and min(found) > -0.1 and max(found) < 0.35
    assert abs(np.median(marked)) < 0.01 and min(marked) > -0.05 and max(marked) < 0.35
