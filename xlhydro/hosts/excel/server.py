"""The process that the add-in starts, and the calls with which it answers HYDRO_WHY and the ribbon."""

import sys
from collections.abc import Callable, Sequence

from xlhydro import process
from xlhydro.cells.values import Argument, Cell, Result
from xlhydro.cells.variants import NOT_READ, for_xlwings
from xlhydro.commands import menu
from xlhydro.hosts.excel.harmless_xlwings import import_xlwings


def _references_in(formula: str) -> str:
    """What the add-in must fetch for `explain_cell`, one a line."""
    from xlhydro.hosts.embedded.explain import references

    return "\n".join(references(formula))


def _known(formula: str, values: Sequence[Argument]) -> dict[str, Argument]:
    from xlhydro.hosts.embedded.explain import references

    return {each: value for each, value in zip(references(formula), values, strict=True) if value is not NOT_READ}


def _explain_cell(formula: str, shown: Cell, row: int, column: int, *values: Argument) -> str:
    from xlhydro.hosts.embedded.explain import explain

    return explain(formula, _known(formula, values), shown, (row, column))


def _size_of_cell(formula: str, shown: Cell, row: int, column: int, *values: Argument) -> Result:
    from xlhydro.hosts.embedded.single_formula import size_of_result

    return [[*size_of_result(formula, _known(formula, values))]]


def _begin(command: str) -> Result:
    # A row of one would reach VBA as no array.
    return [[*menu.begin(command), ""]]


def _resume(answer: str) -> Result:
    return [[*menu.resume(answer), ""]]


_CALLS: dict[str, Callable[..., Result]] = {
    "references_in": _references_in,
    "explain_cell": _explain_cell,
    "size_of_cell": _size_of_cell,
    "begin_command": _begin,
    "resume_command": _resume,
}


def __getattr__(name: str) -> Callable[..., Result]:
    if name not in _CALLS:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return for_xlwings(_CALLS[name])


def _serve(class_id: str) -> None:
    process.use_one_thread()
    xlwings = import_xlwings()
    from xlhydro.formulas import catalogue

    # A broken installation then fails to start, which the user is told, instead of failing in every cell.
    catalogue()
    xlwings.serve(class_id)


if __name__ == "__main__":
    _serve(sys.argv[1])
