"""Design and grade lines on seeded trees, and what is refused or flagged."""

import math
import random

import numpy as np
import pytest

from tests.support.calls import columns, number, over, refusal, warnings
from tests.support.sewers import RAIN, as_built, random_system, swmm_steady, typed_in
from xlhydro.cells.values import result_rows
from xlhydro.formulas import evaluate
from xlhydro.formulas.drainage.street import TWO_GRATES

NO_LOSSES, WHOLE_AREA = [["structure losses", "none"]], [["rational flow", "whole area"]]
PIPES = [["from", "to", "length", "n"], ["A", "B", 80, 0.013], ["B", "C", 80, 0.013], ["C", "Out", 40, 0.013]]
STRUCTURES = [["id", "rim", "flow"], ["A", 103, 0.05], ["B", 102, 0.05], ["C", 101, 0.05], ["Out", 100.5, None]]


def beside(table, header, *column):
    return [[*row, cell] for row, cell in zip(table, [header, *column], strict=True)]


def storm(pipes, structures, tailwater=None, criteria=None):
    """Any column by name."""
    return lambda name: over("STORM_SEWER", pipes, structures, RAIN, tailwater, criteria, name)


def one_pipe(flow, slope, length=60, diameter=0.6, shape=None):
    pipes = [["from", "to", "length", "n", "diameter", "shape", "invert_up", "invert_down"]]
    return [*pipes, ["A", "B", length, 0.013, diameter, shape, 10 + slope * length, 10]], [
        STRUCTURES[0],
        ["A", 40, flow],
        ["B", 40, None],
    ]


@pytest.mark.parametrize("seed", range(12))
def test_a_design_keeps_every_criterion_in_the_smallest_size(seed):
    rng = random.Random(seed)
    cover, drop, slowest, fastest, ratio = (
        rng.uniform(0.6, 2),
        rng.choice([0, 0.03]),
        rng.uniform(0.6, 1),
        rng.uniform(3, 4),
        rng.choice([0.6, 0.8, 1]),
    )
    names = ("min cover", "min drop", "min velocity", "max velocity", "max depth ratio")
    criteria = [*zip(names, (cover, drop, slowest, fastest, ratio), strict=True)]
    pipes, structures = random_system(seed, 40, fall=(-0.01, 0.02 if seed % 2 else 0.12))
    of = storm(pipes, structures, None, criteria)
    size, up, down, slope, flow = map(of, ("diameter", "invert_up", "invert_down", "slope", "flow"))
    n, length = (np.array([row[at] for row in pipes[1:]]) for at in (3, 2))
    below = np.array([int(row[1][1:]) - 1 for row in pipes[1:]])[1:]
    rims = np.array([row[1] for row in structures[1:]])
    depth = over("NORMAL_DEPTH", *([[it] for it in each] for each in (flow, n, slope, size)), "circle")
    area = over("CHANNEL_GEOMETRY", [[it] for it in depth], [[it] for it in size], "circle", "area")
    full_velocity = (size / 4) ** (2 / 3) * np.sqrt(slope) / n
    assert slope * length == pytest.approx(up - down) and of("normal_depth") == pytest.approx(depth, rel=3e-4)
    assert np.all(rims[1:] - up - size > cover - 1e-9) and np.all(
        rims[np.r_[0, below + 1]] - down - size > cover - 1e-9
    )
    assert np.all(size[below] >= size[1:]) and np.all(down[1:] + size[1:] - up[below] - size[below] > drop - 1e-9)
    assert np.all(full_velocity > slowest - 1e-9) and np.all(flow / area < fastest * 1.001)
    assert np.all(depth / size < min(ratio, 0.82) + 1e-3)
    for pipe in rng.sample(range(40), 3):
        smaller = 0.075 * (round(size[pipe] / 0.075) - 1)
        if max([0.3, *size[1:][below == pipe]]) <= smaller + 1e-9 and smaller < 0.9:
            typed = [smaller if at == pipe else None for at in range(40)]
            tried = storm(beside(pipes, "diameter", *typed), structures, None, criteria)
            deeper = tried("invert_down")[pipe] < rims[np.r_[0, below + 1]][pipe] - cover - smaller - 1e-6
            assert deeper or tried("depth_ratio")[pipe] > ratio or tried("capacity_used")[pipe] > 1


@pytest.mark.parametrize("seed", range(4))
def test_shuffling_rows_changes_nothing_and_a_design_typed_in_stays(seed):
    pipes, structures = random_system(seed, 60)
    rng, sheet = random.Random(seed), evaluate("STORM_SEWER", [pipes, structures, RAIN, 99.5])
    mixed = [[table[0], *rng.sample(table[1:], len(table) - 1)] for table in (pipes, structures)]
    again = evaluate("STORM_SEWER", [*mixed, RAIN, 99.5])
    assert sorted(again) == sorted(sheet) and [row[0] for row in again[1:]] == [row[0] for row in mixed[0][1:]]
    typed = storm(typed_in(pipes, columns("STORM_SEWER", pipes, structures, RAIN, 99.5)), structures, 99.5)
    assert typed("structure_egl") == pytest.approx(storm(pipes, structures, 99.5)("structure_egl"), abs=1e-6)


@pytest.mark.parametrize("seed", range(6))
def test_surcharged_grade_lines_are_swmms(seed, tmp_path):
    pipes, structures = as_built(*random_system(seed, 25, fall=(0.001, 0.008)))
    structures = [structures[0], *([name, 500, flow * (1 + seed % 3 / 2)] for name, _, flow in structures[1:])]
    tailwater = max(row[-2] + row[-3] for row in pipes[1:]) + 0.2
    heads, _ = swmm_steady(tmp_path, pipes, structures, tailwater)
    ours = storm(pipes, structures, tailwater, NO_LOSSES)("hgl_up")
    assert ours == pytest.approx([heads[row[0]] for row in pipes[1:]], abs=0.02) and ours.max() > tailwater + 0.5


@pytest.mark.parametrize(("shape", "depth"), [(None, 0.42), ("egg", 0.6), ("box 0.6", 0.42), ("ellipse 0.45", 0.42)])
def test_a_backed_up_pipe_follows_the_backwater_curve(shape, depth):
    top = storm(*one_pipe(0.06, 0.002, shape=shape), 10 + depth, NO_LOSSES)("hgl_up")[0] - 10.12
    distance = number("BACKWATER_DISTANCE", 0.06, 0.013, 0.002, depth, top, 0.6, shape or "circle")
    assert abs(distance) == pytest.approx(60, rel=3e-3)


@pytest.mark.parametrize(
    ("flow", "slope"), [(0.05, 0.002), (0.26, 0.002), (0.4, 0.002), (0.2, 0.03), (0.1, 0), (0.1, -0.002)]
)
def test_the_grade_line_rises_steadily_with_the_tailwater(flow, slope):
    tailwaters = np.linspace(10, 13, 301)
    levels = np.array([storm(*one_pipe(flow, slope), it, NO_LOSSES)("hgl_up")[0] for it in tailwaters])
    # A steep pipe's top leaps from normal to critical depth as the jump reaches it.
    assert np.diff(levels).min() > -1e-4 and np.diff(levels).max() < (0.17 if slope == 0.03 else 0.03)
    assert levels[-1] == pytest.approx(13 + 60 * (flow * 0.013 / (math.pi * 0.09 * 0.15 ** (2 / 3))) ** 2)


def test_the_losses_add_up():
    of = storm(*random_system(3, 40), 100.5)
    added = np.maximum(of("bench_loss") + of("angle_loss") + of("plunge_loss"), 0)
    assert of("added_loss") == pytest.approx(added) and added.max() > 0.02
    in_structure = of("entrance_loss") + added + of("head_kept")
    assert of("structure_egl") == pytest.approx(of("egl_down") + of("pipe_loss") + in_structure)
    with_k = storm(*one_pipe(0.3, 0.002), 12, [["structure losses", 1.5]])
    assert with_k("structure_egl") - with_k("hgl_up") == pytest.approx(1.5 * (0.3 / (math.pi * 0.09)) ** 2 / 19.6133)


def test_above_a_flooded_rim_the_grade_line_starts_from_the_rim_unless_it_is_bolted():
    pipes = beside(PIPES, "diameter", 0.3, 0.3, 0.3)
    assert 'structure "C": floods; pipes above it are graded from the rim' in warnings(
        "STORM_SEWER", pipes, STRUCTURES, RAIN, 100.4
    )
    spilling, bolted = (
        storm(pipes, beside(STRUCTURES, "bolted", None, None, it, None), 100.4, NO_LOSSES) for it in ("no", "yes")
    )
    assert spilling("hgl_down")[1] == pytest.approx(101) and bolted("hgl_down")[1] == pytest.approx(bolted("hgl_up")[2])
    assert spilling("structure_egl")[2] > 101.2 and list(spilling("flow")) == list(bolted("flow"))


def test_a_falling_flow_is_told_or_kept():
    structures = [
        ["id", "rim", "area (ha)", "c"],
        ["A", 103, 1, 0.8],
        ["B", 102, None, None],
        ["C", 101, None, None],
        ["Out", 100, None, None],
    ]
    assert np.all(np.diff(storm(PIPES, structures, None, WHOLE_AREA)("flow")) < 0)
    assert '"B to C", "C to Out": the rational flow falls' in warnings(
        "STORM_SEWER", PIPES, structures, RAIN, None, WHOLE_AREA
    )
    kept = columns("STORM_SEWER", PIPES, structures, RAIN)
    assert (
        kept["flow"] == pytest.approx([0.8e4 * 1200 / 15**0.75 / 3.6e6] * 3) and "flow above is kept" in kept["note"][1]
    )


def test_a_quick_part_of_the_area_can_govern():
    pipes = PIPES[:3]
    structures = [
        ["id", "rim", "area (ha)", "c", "tc (min)"],
        ["A", 103, 1, 0.2, 60],
        ["B", 102, 1, 0.9, 6],
        ["C", 101, None, None, None],
    ]
    assert "a quicker part of the area gives more flow" in warnings(
        "STORM_SEWER", pipes, structures, RAIN, None, WHOLE_AREA
    )
    of = storm(pipes, structures)
    assert of("flow")[1] == pytest.approx(1200 / 16**0.75 / 360 * (0.9 + 0.2 * 360 / of("system_time")[1]))


def test_street_inlets_feed_it_by_their_catch_or_their_efficiency():
    street = columns("STREET_INLETS", TWO_GRATES, 0.016)
    caught = beside([row[:2] for row in STRUCTURES], "intercepted", *street["intercepted"], street["bypass"][1], None)
    runoff = beside([row[:2] for row in STRUCTURES], "runoff", 0.095, 0.051, None, None)
    runoff = beside(runoff, "efficiency", *street["efficiency"], None, None)
    expected = [street["intercepted"][0], sum(street["intercepted"]), 0.146]
    assert storm(PIPES, caught)("flow") == pytest.approx(expected)
    assert storm(PIPES, beside(runoff, "bypass to", "b", "c", None, None))("flow") == pytest.approx(expected)
    assert 'bypass of structures "A", "B" is in no pipe' in warnings("STORM_SEWER", PIPES, runoff, RAIN)
    assert "in a loop" in refusal("STORM_SEWER", PIPES, beside(runoff, "bypass to", "B", "A", None, None), RAIN)


def test_typed_inverts_and_slopes_are_kept():
    pipes = beside(beside(PIPES, "invert_up", 101, None, None), "invert_down", None, None, 98)
    of = storm(beside(pipes, "slope", None, "2%", None), STRUCTURES)
    assert (of("invert_up")[0], of("slope")[1], of("invert_down")[2]) == (101, 0.02, 98)


@pytest.mark.parametrize(
    ("sizes", "units", "chosen"),
    [
        ("250; 350; 500 mm", "SI", 0.35),
        ("12, 16 in, 20 in", "US", 0.4064),
        ("uPVC SN8", "SI", 0.3766),
        (None, "US", 0.381),
    ],
)
def test_sizes_are_chosen_from_the_list(sizes, units, chosen):
    pipes, structures = (
        [PIPES[0], ["A", "B", "80 m", 0.013]],
        [STRUCTURES[0], ["A", "103 m", "140 L/s"], ["B", "102 m", None]],
    )
    found = number(
        "STORM_SEWER", pipes, structures, RAIN, None, sizes and [["sizes", sizes]], "diameter", f"{units}; result=m"
    )
    assert found == pytest.approx(chosen, abs=1e-4)


@pytest.mark.parametrize(
    ("pipes", "structures", "code", "words"),
    [
        ([*PIPES[:3], ["C", "A", 40, 0.013]], STRUCTURES, "#NUM!", 'loop, through structures "A", "B", "C"'),
        ([*PIPES, ["A", "C", 40, 0.013]], STRUCTURES, "#NUM!", 'row 4: the flow splits at "A", to structures "B", "C"'),
        ([*PIPES, ["B", "Sea", 9, 0.013]], [*STRUCTURES, ["Sea", 99, None]], "#NUM!", "to one outfall"),
        ([*PIPES, PIPES[1]], STRUCTURES, "#NUM!", 'row 4: the pipe from "A" to "B" is there twice'),
        (
            [*PIPES[:3], ["C", "Outt", 40, 0.013]],
            STRUCTURES,
            "#N/A",
            '"Outt" is not in structures; did you mean "Out"?',
        ),
        (PIPES, [*STRUCTURES, [" b", 99, None]], "#VALUE!", 'id "b" is already that of row 2'),
        (PIPES, [STRUCTURES[0], ["A", None, 1], *STRUCTURES[2:]], "#VALUE!", "row 1: give its rim"),
        (beside(PIPES, "slope", None, -0.01, None), STRUCTURES, "#NUM!", "row 2: it is level or runs uphill"),
        ([row[:3] for row in PIPES], STRUCTURES, "#VALUE!", "row 1: give its n"),
        (PIPES, beside(STRUCTURES, "area", 0.3, None, None, None), "#NUM!", '"(ha)" in its header'),
        (PIPES, beside(STRUCTURES, "area (ha)", 0.3, None, None, None), "#VALUE!", "give its runoff_coeff"),
    ],
)
def test_what_cannot_be_solved_is_refused_by_name(pipes, structures, code, words):
    error = result_rows(evaluate("STORM_SEWER", [pipes, structures, RAIN, None, None, "structure_egl"]))[0][0]
    assert error.code == code and words in error.why


@pytest.mark.parametrize(
    ("column", "criteria", "words"),
    [
        ({}, None, "OK"),
        ({"diameter": (0.3, 0.45, 0.45), "slope": (-0.001, None, None)}, None, 'pipe "A to B": runs uphill'),
        ({"diameter": (0.6, 0.45, None)}, None, 'pipe "B to C": smaller than a pipe above'),
        ({"diameter": (0.25, None, None)}, None, "under the minimum diameter"),
        ({"invert_up": (None, 101, None)}, None, 'pipe "A to B": ends below the next pipe'),
        ({"invert_up": (102.2, None, None)}, None, 'pipe "A to B": cover under the minimum'),
        ({"slope": (0.001, None, None)}, None, "full velocity under the minimum"),
        ({"slope": (0.2, None, None)}, [["greatest velocity", 3]], "velocity over the maximum"),
        ({"slope": (0.2, None, None)}, [["greatest depth", 6]], "deeper than the maximum"),
        ({}, [["sizes", "300 mm"], ["max velocity", 1.5]], "flow over its capacity"),
        ({"invert_up": (101.8, None, None)}, [["min freeboard", 2]], "freeboard under the minimum"),
    ],
)
def test_what_is_outside_the_criteria_is_flagged_by_name(column, criteria, words):
    pipes = PIPES
    for header, cells in column.items():
        pipes = beside(pipes, header, *cells)
    said = warnings("STORM_SEWER", pipes, STRUCTURES, RAIN, None, [["allow surcharge", "yes"], *(criteria or ())])
    assert words in said and (words == "OK") == (said == "OK")


def test_a_missing_pipe_and_a_depth_for_a_level_are_warned_of():
    assert 'no pipe leaves structures "B", "Out"' in warnings("STORM_SEWER", [*PIPES[:2], PIPES[3]], STRUCTURES, RAIN)
    assert "a level, not a depth" in warnings("STORM_SEWER", PIPES, STRUCTURES, RAIN, 1.2)


def test_one_chain_of_5000_pipes():
    of = storm(*random_system(1, 5000, branching=0, area=(0.005, 0.02)))
    assert len(levels := of("hgl_up")) == 5000 and np.isfinite(levels).all()


PEOPLE = [["id", "rim", "people"], ["A", 100, 40], ["B", 100, 4000], ["C", 100, 9000], ["Out", 100, None]]
SIZED = beside(PIPES, "diameter", 0.2, 0.45, 0.75)


def test_a_sanitary_sewer_is_laid_for_its_tractive_stress():
    criteria = [
        ["min tractive stress", 1],
        ["min velocity", 0],
        ["flow per person", "250 L/d"],
        ["low flow share", 0.5],
    ]

    def of(name):
        return over("SANITARY_SEWER", SIZED, PEOPLE, None, criteria, name)

    assert of("low_flow") == pytest.approx([0.0015, *of("flow")[1:] / 2])
    wanted = over("SEWER_MIN_SLOPE", *([[it] for it in of(name)] for name in ("low_flow", "diameter")), 0.013, 1)
    assert of("min_slope") == pytest.approx(wanted, rel=1e-3)
    assert of("slope") * of("length") == pytest.approx(np.ceil(100 * wanted * of("length")) / 100)
    assert warnings("SANITARY_SEWER", PIPES, PEOPLE, None, criteria) == "OK"
    exact = over("SANITARY_SEWER", beside(SIZED, "slope", *wanted), PEOPLE, None, criteria, "tractive_stress")
    assert exact == pytest.approx(1, 1e-3)
    assert "is assumed" in warnings("SANITARY_SEWER", PIPES, PEOPLE)


def test_colebrook_white_gives_the_channel_formulas_flow():
    pipes = beside([[*row[:3], row[4]] for row in SIZED], "ks (mm)", 1.5, 0.6, 0.15)
    slopes = over("SANITARY_SEWER", pipes, PEOPLE, None, [["min velocity", 0.75]], "min_slope")
    sheet = columns("SANITARY_SEWER", beside(pipes, "slope", *slopes), PEOPLE)
    assert sheet["full_velocity"] == pytest.approx([0.75] * 3)
    for at, ks in enumerate((0.0015, 0.0006, 0.00015)):
        size, slope = sheet["diameter"][at], sheet["slope"][at]
        assert number("DARCY_CHANNEL_Q", size * sheet["depth_ratio"][at], ks, slope, size, "circle") == pytest.approx(
            sheet["flow"][at], rel=1e-3
        )


def test_an_area_flow_is_peaked_as_people_and_a_point_flow_is_not():
    structures = [
        ["id", "rim", "area (ha)", "area flow (L/s/ha)", "flow (L/s)"],
        ["A", 100, 10, 0.5, 7],
        ["B", 99, None, None, None],
    ]
    criteria = [["flow per person", "432 L/d"], ["infiltration", "0.1 L/s/ha"]]
    assert number("SANITARY_SEWER", PIPES[:2], structures, None, criteria, "flow", "L/s") == pytest.approx(
        5 * 3.8 + 1 + 7
    )


@pytest.mark.parametrize("name", ["peak factor", "peaking"])
def test_a_fixed_peak_factor_serves_every_pipe_whatever_the_limits(name):
    criteria = [[name, 6], ["min peak factor", 2], ["flow per person", "432 L/d"]]
    flows = over("SANITARY_SEWER", PIPES, PEOPLE, None, [*criteria, ["max peak factor", 4]], "flow", "L/s")
    assert flows == pytest.approx([6 * 0.005 * people for people in (40, 4040, 13_040)])
    assert warnings("SANITARY_SEWER", PIPES, PEOPLE, None, criteria) == "OK"
    assert "at least 1" in refusal("SANITARY_SEWER", PIPES, PEOPLE, None, [[name, 0.4]])


@pytest.mark.parametrize(
    ("a", "b", "units"),
    [("1500 mm/h", 10, "SI"), (1500, "10 min", "SI"), (1500 / 25.4, 10, "US"), (150, 10, "intensity=cm/h")],
)
def test_a_study_takes_the_rains_coefficients_with_no_table(a, b, units):
    pipes = [PIPES[0], ["A", "B", "20 m", 0.013]]
    structures = [["id", "rim (m)", "area (ha)", "c", "tc (min)"], ["A", 100.5, 0.15, 0.9, 10], ["B", 100, *[None] * 3]]
    settings = [["idf a", a], ["idf b", b], ["idf c", 0.8]]
    found = number(
        "STORM_SEWER_STUDY", pipes, structures, None, settings, "results", "outfall flow", f"{units}; flow=m3/s"
    )
    assert found == pytest.approx(0.9 * 0.15 * 1500 / 20**0.8 / 360)
