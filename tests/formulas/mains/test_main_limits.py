"""The surge allowance in the sheet formulas, and the sizes past which a pipeline is refused at once."""

import math

import pytest

from tests.support.calls import columns, refusal, report, warnings
from xlhydro.formulas import evaluate

STUDY = "PIPELINE_DESIGN_STUDY"
PIPES = [["name", "diameter", "rating", "material", "wall", "price"], ["A", 0.2, "10 bar", "steel", 0.005, 9]]
# At 1 m/s in 2,000 m, Michaud's rise is 3 bar on top of a static 9 bar.
FLOW, SOURCE, CLOSURE = math.pi / 100, 9e5 / (998.207 * 9.80665), 2 * 998.207 * 2000 / 3e5


def study(part, allowance=0, survey=(("station", "ground"), (0, 0), (2000, 0)), **more):
    settings = {"design flow": FLOW, "source water level": SOURCE, "delivery water level": 5, "cover": 0} | more
    settings |= {"max velocity": 2, "closure time": CLOSURE, "surge allowance": allowance}
    return STUDY, [*map(list, survey)], PIPES, [*map(list, settings.items())], None, None, part


@pytest.mark.parametrize(("allowance", "over"), [(0, "2 bar"), (0.15, "0.5 bar"), (0.21, None)])
def test_the_peak_may_pass_the_rating_by_the_surge_allowance(allowance, over):
    check = report(*study("checks", allowance), None, None, None, "pressure=bar")["Surge peak"]
    assert check.startswith(f"The peak is {over} more than is allowed" if over else "OK")
    assert ("surge too high" in columns(*study("grade line", allowance))["note"][-1]) == bool(over)
    limits = [["closure time", CLOSURE], ["surge allowance", allowance]]
    why = warnings(
        "PIPELINE_DESIGN",
        [["station", "elevation"], [0, 0], [2000, 0]],
        FLOW,
        SOURCE,
        5,
        PIPES,
        limits,
        None,
        "pressure=bar",
    )
    assert f"the surge peak is {over} more than is allowed" in why if over else "surge" not in why


def test_a_length_on_the_last_row_gets_a_warning_in_a_design_as_in_a_check():
    survey = (("station", "ground", "length"), (0, 0, 2000), (2000, 0, 500))
    for task in ("Check mine", "Design it for me"):
        assert "no pipe leaves it" in report(*study("checks", survey=survey, task=task))["Friction and fittings"]


def test_a_study_refuses_a_survey_whose_grade_line_would_not_fit_in_a_result():
    rows = [[at, 0] for at in range(130_001)]
    assert "thin it to 130,000" in refusal(
        *study("verdict", survey=[("station", "ground"), *rows])[:-1], code="#VALUE!"
    )
    settings = [["upstream water level", 5]]
    assert "thin it to 130,000" in refusal("HGL_STUDY", [["station", "elevation"], *rows], settings, code="#VALUE!")


def test_a_range_is_limited_by_the_runs_of_one_pipe_rather_than_by_the_rows():
    header, flows = ["station", "elevation", "diameter", "friction_factor"], [[0.01]] * 1001
    uniform, varied = ([header, *([at, 0, 0.2 + step * at, 0.02] for at in range(2001))] for step in (0, 1e-5))
    assert evaluate("PIPELINE_HL", [uniform, flows])[-1] == pytest.approx([200 * (1 / math.pi) ** 2 / (2 * 9.80665)])
    for name, args in (("PIPELINE_HL", [varied, flows]), ("PIPELINE_Q", [varied, flows, 0])):
        assert "at most 1,000 cells" in evaluate(name, args)[0][0].why
    sizes = [[0.1 + at / 1e4] for at in range(5000)]
    assert (
        "at most 1,000 cells"
        in evaluate("PIPELINE_SIZE", [flows, 9, 99, 0, sizes, 0, None, None, "spare_head"])[0][0].why
    )
