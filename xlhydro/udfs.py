"""Every spreadsheet function under its sheet name, for xlwings and for Python.

    from xlhydro.udfs import NORMAL_DEPTH
    NORMAL_DEPTH(10, 0.014, 0.0004, 4, shape=2)

Arguments are cell values. A range is a list of rows, a numpy array or a pandas table.
A failure is returned as a CellError, not raised.
"""

import functools as _functools
import inspect as _inspect
import keyword as _keyword
import typing as _typing

from xlhydro.cells import variants as _variants


def _catalogue() -> _typing.Mapping[str, _typing.Any]:
    from xlhydro.formulas import catalogue

    return catalogue()


@_functools.cache
def _function(name: str) -> _typing.Any:
    from xlhydro.cells.python_values import as_cells
    from xlhydro.formulas import evaluate

    formula = _catalogue()[name]
    names = [each.name + "_" * _keyword.iskeyword(each.name) for each in formula.arguments]
    parameters = dict(zip(names, formula.parameters, strict=False))
    # All default to None, so that a missing argument gets the same error as it does in a cell.
    signature = _inspect.Signature(
        [_inspect.Parameter(each, _inspect.Parameter.POSITIONAL_OR_KEYWORD, default=None) for each in names]
    )

    def function(*args: _typing.Any, **keywords: _typing.Any) -> _typing.Any:
        given = signature.bind(*args, **keywords).arguments
        return evaluate(
            name, [as_cells(given[each], parameters.get(each)) if each in given else None for each in names]
        )

    function.__name__ = function.__qualname__ = name
    function.__doc__ = "\n".join([formula.summary, "", *(f"{each.name}: {each.help}" for each in formula.arguments)])
    function.__signature__ = signature  # type: ignore[attr-defined]
    return function


def __getattr__(name: str) -> _typing.Any:
    if name == "__all__":
        return list(_catalogue())
    if name.isupper() and name in _catalogue():
        return _variants.for_xlwings(_function(name))
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(_catalogue())
