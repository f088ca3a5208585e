import gc
import os

import pytest

# As xlhydro's own processes have it: more threads only spin, on cores that other tests need.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def pytest_collection_finish():
    """Otherwise each full collection of garbage walks through every test and module."""
    gc.freeze()
    gc.set_threshold(100_000)


@pytest.fixture(scope="session")
def calc_present():
    from tests.support.calc import uno_python

    if uno_python() is None:
        reason = "LibreOffice Calc with Python support is not installed"
        if os.environ.get("XLHYDRO_REQUIRE_CALC") == "1":
            pytest.fail(reason)
        pytest.skip(reason)


@pytest.fixture(scope="session")
def calc(calc_present):
    """Real headless Calc with the extension installed; tests/support/calc.py says how to use it."""
    from tests.support.calc import Calc

    with Calc() as running:
        yield running


@pytest.fixture(scope="module")
def calc_without_extension(calc_present):
    from tests.support.calc import Calc

    with Calc(extension=False) as running:
        yield running
