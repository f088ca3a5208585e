"""A full recalculation in real Calc, in seconds and beside the same work done without it."""

import math

from tests.benchmarks.timing import best_times
from tests.support.calc import Calc
from tests.support.workbooks import calculated, laid_out, opened
from xlhydro.cells.values import CellError
from xlhydro.formulas import evaluate

_CELLS, _STATIONS = 10_000, 2_000
_TEMPLATE = "pipeline-profile"


def ratios() -> list[tuple[str, float]]:
    with Calc() as calc:
        timed = {
            (f"{_CELLS:,} single-cell DARCY_HL formulas", "a Python loop over the same calls"): _single_cells(calc),
            (f"{_TEMPLATE}, {_STATIONS:,} rows", "the embedded engine, which also loads it"): _pipeline(calc),
        }
    return [
        figure
        for (work, peer), (inside, outside) in timed.items()
        for figure in ((f"{work}: seconds", inside), (f"  over the time of {peer}", inside / outside))
    ]


def _single_cells(calc):
    flows = [0.01 + row * 1e-5 for row in range(_CELLS)]

    def outside():
        return [[evaluate("DARCY_HL", [flow, 0.2, 100, 0.00026])] for flow in flows]

    with calc.open() as book:
        book["A1"] = [[flow, f"=DARCY_HL(A{row},0.2,100,0.00026)"] for row, flow in enumerate(flows, 1)]
        times = best_times(book.recalculate, outside, repeat=3)
        assert book[f"B1:B{_CELLS}"] == outside()
    return times


def filled_down():
    with Calc() as calc:
        for rows in (100, 1_000, _CELLS):
            with _filled(calc, rows, None) as empty, _filled(calc, rows, 0.01) as full:
                times = best_times(empty.recalculate, full.recalculate, repeat=5)
                assert empty[f"B{rows}"] == CellError("#VALUE!")
            yield f"{rows:,} rows beside empty inputs, over filled ones", times[0] / times[1]


def _filled(calc, rows, flow):
    book = calc.open()
    book["A1"] = [[flow and flow + row * 1e-5, f"=DARCY_HL(A{row},0.3,100,0.0001)"] for row in range(1, rows + 1)]
    return book


def _pipeline(calc):
    """A line that falls 60 m in 10 km over rolling ground, in the first pipe of the worked example."""
    example = calculated(_TEMPLATE)
    pipe, top = example["pipes_name"][0][0], example["source_level"] - 5
    rows = [[None, 5 * row, top - 0.03 * row + math.sin(row / 40)] for row in range(_STATIONS)]
    rows[0] += [None, None, pipe]
    assert laid_out(_TEMPLATE).tables["survey"].rows >= _STATIONS
    with opened(calc, _TEMPLATE, survey=rows) as book:
        results = []
        times = best_times(book.recalculate, lambda: results.append(calculated(_TEMPLATE, survey=rows)), repeat=3)
        assert book["total_length"] >= rows[-1][1]
        assert math.isclose(book["head_loss"], results[-1]["head_loss"], rel_tol=1e-6)
    return times
