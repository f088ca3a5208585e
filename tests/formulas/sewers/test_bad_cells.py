"""One bad cell leaves standing every result that does not depend on it, and no other."""

import random

import pytest

from tests.support.calls import columns, report, warnings
from tests.support.sewers import RAIN, random_system, typed_in
from xlhydro.cells.values import CellError
from xlhydro.formulas import evaluate

PIPES = [["from", "to", "length", "n"], *([*ends, 60, 0.013] for ends in ("AC", "BC", "CD", "DO", "XY"))]
STRUCTURES = [
    ["id", "rim", "area (ha)", "c", "tailwater"],
    *([name, rim, 0.2, 0.7, None] for name, rim in zip("ABCDX", (104, 104, 103, 102, 104), strict=True)),
    ["O", 101, None, None, 99],
    ["Y", 103, None, None, 99],
]
SETTINGS = [["min cover", 1]]
BUILT = typed_in(PIPES, columns("STORM_SEWER", PIPES, STRUCTURES, RAIN, None, SETTINGS))


def spoilt(table, row, header, cell):
    copy = [list(each) for each in table]
    copy[row][table[0].index(header)] = cell
    return copy


def known(column):
    return "".join("." if cell == "" else "x" for cell in column)


@pytest.mark.parametrize(
    ("pipes", "structures", "words", "shown"),
    [
        (
            BUILT,
            spoilt(STRUCTURES, 1, "rim", "see plan"),
            "Structures row 1: rim",
            ("xxxxx", "xxxxx", "xxxxx", ".xxxx"),
        ),
        (
            BUILT,
            spoilt(STRUCTURES, 3, "rim", None),
            "Structures row 3: give its rim",
            ("xxxxx", "xxxxx", "xxxxx", "...xx"),
        ),
        (BUILT, spoilt(STRUCTURES, 1, "c", 7), "row 1: runoff coeff is 7", (".x..x", ".x..x", "xxxxx", "....x")),
        (spoilt(BUILT, 3, "length", -60), STRUCTURES, "Pipes row 3: length", ("xxxxx", "xxx.x", "xx.xx", "....x")),
        (PIPES, spoilt(STRUCTURES, 4, "rim", CellError("#REF!")), "rim is #REF!", ("xxxxx", "xx..x", "....x", "....x")),
        (spoilt(PIPES, 5, "n", None), STRUCTURES, "Pipes row 5: give its n", ("xxxxx", "xxxxx", "xxxx.", "xxxx.")),
    ],
)
def test_what_does_not_depend_on_a_bad_cell_is_kept(pipes, structures, words, shown):
    given = pipes, structures, RAIN, SETTINGS
    sheet, checks = (
        columns("STORM_SEWER_STUDY", *given, "sheet"),
        dict(evaluate("STORM_SEWER_STUDY", [*given, "checks"])),
    )
    assert tuple(known(sheet[name]) for name in ("total_ca", "flow", "diameter", "structure_egl")) == shown
    assert words in checks["Inputs"] and str(checks).count(" row ") == 1 and checks["Flooding"] == "Not checked"
    assert evaluate("STORM_SEWER_STUDY", [*given, "verdict"]).startswith("Not OK. Inputs:")
    results = report("STORM_SEWER_STUDY", *given)
    assert ("outfall_flow" in results) == (shown[1] == "xxxxx") and "smallest_freeboard" not in results


def test_a_flow_is_not_known_below_a_pipe_whose_slope_is_designed():
    pipes, structures = [row[:-2] for row in BUILT], spoilt(STRUCTURES, 4, "rim", "?")
    assert known(columns("STORM_SEWER_STUDY", pipes, structures, RAIN, SETTINGS, "sheet")["flow"]) == "xx..x"


def test_no_grade_line_is_known_above_a_bad_tailwater():
    sheet = columns("STORM_SEWER_STUDY", BUILT, spoilt(STRUCTURES, 6, "tailwater", "?"), RAIN, SETTINGS, "sheet")
    assert (known(sheet["velocity"]), known(sheet["hgl_down"])) == ("xxxxx", "....x")


def test_a_profile_has_no_line_across_what_is_not_known():
    def drawn(start, curve):
        given = BUILT, spoilt(STRUCTURES, 1, "c", 7), RAIN, [*SETTINGS, ["profile from", start]]
        return bool(evaluate("STORM_SEWER_STUDY", [*given, "curves", curve]))

    assert (drawn("A", "ground"), drawn("A", "invert"), drawn("A", "HGL"), drawn("X", "HGL")) == (
        True,
        True,
        False,
        True,
    )


def test_the_formula_gives_the_cells_error_in_what_depends_on_it():
    structures = spoilt(STRUCTURES, 1, "c", CellError("#REF!"))
    flows = [flow for (flow,) in evaluate("STORM_SEWER", [PIPES, structures, RAIN, None, None, "flow"])]
    assert [getattr(flow, "code", None) for flow in flows] == ["#REF!", None, "#REF!", "#REF!", None]
    assert flows[1] == pytest.approx(0.7 * 0.2 * 1200 / 15**0.75 / 360)
    assert "structures row 1" in warnings("STORM_SEWER", PIPES, structures, RAIN, None, None, "length")


@pytest.mark.parametrize("header", ["from", "to"])
def test_nothing_is_known_without_the_layout(header):
    given = spoilt(PIPES, 1, header, CellError("#REF!")), STRUCTURES, RAIN, SETTINGS
    assert evaluate("STORM_SEWER_STUDY", [*given, "verdict"]).startswith("No results. Pipes row 1")


# Two sound values for each column.
VALUES = {
    "length": (30, 90),
    "n": (0.011, 0.02),
    "angle": (0, 90),
    "diameter": (0.3, 0.9),
    "invert_up": (99, 98.6),
    "slope": (0.004, 0.03),
    "rim": (99.6, 104),
    "area (ha)": (0.1, 3),
    "runoff_coeff": (0.2, 0.9),
    "inlet_time (min)": (5, 40),
    "efficiency": (0.3, 1),
    "people": (100, 30_000),
    "flow": (0, 0.4),
    "k": (0, 3),
    "bench": ("flat", "improved"),
    "bolted": ("yes", "no"),
}


@pytest.mark.parametrize("seed", range(96))
def test_whatever_is_shown_is_the_same_for_any_value_of_the_bad_cell(seed):
    rng, header = random.Random(seed), list(VALUES)[seed % len(VALUES)]
    storm = header in ("runoff_coeff", "inlet_time (min)", "efficiency") or (header != "people" and seed // 16 % 3)
    pipes, structures = random_system(seed, 7, branching=0.7, fall=(0, 0.01))
    pipes = [[*row, None] for row in typed_in(pipes, columns("STORM_SEWER", pipes, structures, RAIN))]
    pipes[0][-1], pipes[2][1] = "slope", rng.choice(["S1", "Sea"])
    for row in pipes[1:]:
        if rng.random() < (0.05, 0.5)[seed // 48]:
            row[5:] = rng.choice([None, row[5]]), rng.choice([None, row[6]]), None, rng.choice([None, 0.01])
    structures = [[*row, *[None] * 7] for row in [*structures, ["Sea", 99, None, None, None]]]
    structures[0][5:] = "efficiency", "bypass_to", "people", "flow", "k", "bench", "bolted"
    for at, row in enumerate(structures[3:-1], 2):
        row[5:8] = 0.7, f"S{rng.randrange(1, at)}", 4000
    structures = [row[:7] + row[8:] if storm else row[:3] + row[7:] for row in structures]
    name, others = ("STORM_SEWER_STUDY", [RAIN]) if storm else ("SANITARY_SEWER_STUDY", [])
    row, settings = rng.randint(2, 7), [["tailwater level", rng.choice([None, 99.7])], ["losses", "HEC-22"]]

    def parts(cell):
        tables = [spoilt(it, row, header, cell) if header in it[0] else it for it in (pipes, structures)]
        return [evaluate(name, [*tables, *others, settings, part]) for part in ("sheet", "results")]

    sheet, results = parts("bad")
    for value in VALUES[header]:
        sound_sheet, sound_results = parts(value)
        for cells, sound in zip(sheet[1:], sound_sheet[1:], strict=True):
            assert not [
                it for it in zip(sheet[0], cells, sound, strict=True) if it[1] not in ("", it[2]) and it[0] != "note"
            ]
        assert all(each in sound_results for each in results)


@pytest.mark.parametrize(
    ("above", "words", "shown"),
    [(0.2, None, "xxxxx"), (0.01, "Structures row 3: more flow is taken out", "xx..x"), ("?", "row 1: flow", ".x..x")],
)
def test_taking_out_too_much_blanks_only_the_pipes_below(above, words, shown):
    flows = (above, 0.05, -0.1, None, 0.05, None, None)
    structures = [["id", "rim", "flow", "tailwater"]]
    structures += [[*row[:2], flow, row[4]] for row, flow in zip(STRUCTURES[1:], flows, strict=True)]
    given = PIPES, structures, None, SETTINGS
    sheet, verdict = columns("STORM_SEWER_STUDY", *given, "sheet"), evaluate("STORM_SEWER_STUDY", [*given, "verdict"])
    assert known(sheet["flow"]) == shown and "flow is taken out at its upper end" in sheet["note"][2]
    assert words in verdict and "more under" not in verdict if words else verdict.startswith("OK")
    assert ("more flow is taken out" in warnings("STORM_SEWER_STUDY", *given)) == (above == 0.01)
