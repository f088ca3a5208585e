"""WATER_NETWORK, from cells to cells, beside EPANET's own run of the same file."""

import contextlib
import io
import tempfile
from pathlib import Path

from tests.benchmarks.timing import best_times
from tests.support.epanet import MODELS, cells_of, options_among, own_run, workbook_of
from xlhydro.formulas import evaluate
from xlhydro.formulas.networks.water.operation import OPTIONS
from xlhydro.hydraulics.networks.epanet import engine


def ratios():
    with tempfile.TemporaryDirectory() as folder, contextlib.redirect_stdout(io.StringIO()):
        tables, settings, units = cells_of(workbook_of(MODELS / "Net6.inp", Path(folder)))
    options = options_among(settings)
    assert len(options) > len(OPTIONS.columns) / 2

    def shown(table):
        assert len(evaluate("WATER_NETWORK", [*tables, options, table, "extremes", None, units])) > 3000

    def first():
        engine._solved.forget()
        shown("junctions")

    ours, again, theirs = best_times(
        first, lambda: shown("pipes"), lambda: own_run(MODELS / "Net6.inp", heads=False), repeat=5
    )
    yield f"Net6 for 96 h: {ours:.2f} s, over EPANET's own run", ours / theirs
    yield "another output of it, over that run", again / theirs
