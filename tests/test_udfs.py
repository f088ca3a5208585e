import inspect
import math
import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from tests.support.excel_com import call_udf
from xlhydro import udfs
from xlhydro.cells.values import CellError
from xlhydro.formulas import catalogue


def test_the_public_names_are_the_catalogues():
    imported = {}
    exec("from xlhydro.udfs import *", imported)
    assert set(imported) - {"__builtins__"} == set(dir(udfs)) == set(catalogue())
    assert [name for name in vars(udfs) if not name.startswith("_")] == []
    assert not hasattr(udfs, "NO_SUCH_FORMULA")


@pytest.mark.parametrize("name", catalogue())
def test_examples_hold_by_position_and_by_keyword(name):
    function = getattr(udfs, name)
    for example in catalogue()[name].examples:
        result = function(*example.args)
        assert example.holds(result)
        assert function(**dict(zip(inspect.signature(function).parameters, example.args, strict=False))) == result


def test_a_failure_is_returned_with_its_reason():
    result = udfs.DARCY_HL(flow=0.1, length=100, roughness=0)
    assert isinstance(result, CellError)
    assert result.code == "#VALUE!"
    assert "diameter" in result.why


def test_a_misspelled_keyword_is_not_ignored():
    with pytest.raises(TypeError, match="kminor"):
        udfs.DARCY_HL(0.1, 0.2, 100, 0, kminor=5)


def test_importing_loads_nothing_slow():
    code = "import sys, xlhydro.udfs; print(sorted({'xlwings', 'numpy', 'scipy', 'pint'} & set(sys.modules)))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"


PIPES = {"Length (m)": [800, 200], "Diameter (mm)": [500, 250], "friction_factor": [0.02, 0.02], "k_minor": [None, 1]}
PIPES_LOSS = sum(k * (0.2 / (math.pi * d * d / 4)) ** 2 / 19.6133 for k, d in [(32, 0.5), (17, 0.25)])


@pytest.mark.parametrize(
    "table",
    [
        PIPES,
        pd.DataFrame(PIPES),
        pd.DataFrame(PIPES).convert_dtypes(),
        pd.DataFrame(PIPES).set_index("Length (m)"),
        pd.DataFrame(PIPES).fillna(0).to_records(index=False),
    ],
    ids=["mapping", "frame", "nullable", "index", "records"],
)
def test_a_table_is_read_by_its_column_names(table):
    assert udfs.SERIES_HL(0.2, table) == pytest.approx(PIPES_LOSS)


@pytest.mark.parametrize("kind", [np.array, pd.Series, pd.Index, pd.DataFrame, lambda it: np.array(it, object)])
def test_a_column_gives_a_column(kind):
    assert udfs.PIPE_VELOCITY(kind([math.pi, 2 * math.pi]), np.int64(2)) == [[pytest.approx(1)], [pytest.approx(2)]]


def test_a_missing_value_of_pandas_is_a_blank_and_numpys_nan_an_error():
    assert udfs.PIPE_VELOCITY(pd.Series(["0 L/s", None]), 2) == [[0], [""]]
    assert udfs.PIPE_VELOCITY(np.array([0, np.nan]), 2)[1][0].code == "#NUM!"


DAYS = pd.date_range("2024-01-01", periods=3, unit="ns")


@pytest.mark.parametrize(
    "times",
    [DAYS, DAYS.to_numpy(), DAYS.to_series(), DAYS.tz_localize("UTC"), DAYS - DAYS[0], (DAYS - DAYS[0]).to_numpy()],
)
def test_times_are_never_counted_in_nanoseconds(times):
    assert udfs.TOTAL_VOLUME(times, np.ones(3)) == pytest.approx(2 * 86400)


@pytest.mark.parametrize("kind", [dict, pd.Series, lambda it: pd.DataFrame(it.items(), columns=["name", "value"])])
def test_settings_are_read_by_name(kind):
    study = catalogue()["PART_FULL_STUDY"].examples[0]
    assert study.holds(udfs.PART_FULL_STUDY(kind(dict(study.args[0])), *study.args[1:]))


def test_a_function_and_its_error_cross_to_another_process():
    code = "import pickle, sys; f = pickle.load(sys.stdin.buffer); pickle.dump([f(1, -1), f], sys.stdout.buffer)"
    done = subprocess.run([sys.executable, "-c", code], input=pickle.dumps(udfs.PIPE_VELOCITY), capture_output=True)
    error, function = pickle.loads(done.stdout)
    assert error.code == "#NUM!" and function is udfs.PIPE_VELOCITY


# COM's mark for an argument that was left out. A blank cell in a range arrives as None.
OMITTED = -2147352572


def test_an_error_of_coms_own_is_never_a_number():
    assert call_udf("xlhydro.udfs", "VNOTCH_Q", [((OMITTED,),), 90.0]) == 2015


def as_com(value):
    if isinstance(value, list | tuple):
        return tuple(map(as_com, value))
    return float(value) if type(value) is int else value


@pytest.mark.parametrize("name", catalogue())
def test_examples_hold_through_the_real_call_udf(name):
    for example in catalogue()[name].examples:
        answer = call_udf("xlhydro.udfs", name, [OMITTED if arg is None else as_com(arg) for arg in example.args])
        is_flat_row = isinstance(answer, list) and not isinstance(answer[0], list)
        assert example.holds([answer] if is_flat_row else answer)


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has the real pywin32")
def test_the_stand_ins_for_pywin32_do_not_outlive_a_call():
    call_udf("xlhydro.udfs", "HYDRO_VERSION", ())
    assert not {"pythoncom", "win32com", "xlwings.udfs"} & set(sys.modules)
