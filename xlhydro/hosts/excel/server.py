"""The process that the add-in starts, and the calls with which it answers HYDRO_WHY, the status bar and the ribbon."""

import sys
from collections.abc import Callable, Sequence
from functools import cache
from typing import TYPE_CHECKING

from xlhydro import process
from xlhydro.cells.values import Argument, Cell, Result
from xlhydro.cells.variants import NOT_READ, for_xlwings
from xlhydro.commands import menu
from xlhydro.hosts.excel.harmless_xlwings import import_xlwings

if TYPE_CHECKING:
    from xlhydro.hosts.recent_calls import RecentCalls

_suspects: dict[str, None] = {}  # the newest last


def _references(formula: str) -> list[str]:
    """What the add-in must fetch before it asks about a cell."""
    from xlhydro.hosts.embedded.single_formula import references

    return references(formula)


def _known(formula: str, values: Sequence[Argument]) -> dict[str, Argument]:
    return {each: value for each, value in zip(_references(formula), values, strict=True) if value is not NOT_READ}


def _explain_cell(formula: str, shown: Cell, row: int, column: int, *values: Argument) -> str:
    from xlhydro.hosts.embedded.single_formula import explain

    return explain(formula, _known(formula, values), shown, (row, column))


def _entry(formula: str, values: Sequence[Argument]) -> tuple[tuple[int, int], str]:
    from xlhydro.hosts.embedded.single_formula import describe_entry

    return describe_entry(formula, _known(formula, values))


def _size_of_cell(formula: str, shown: Cell, row: int, column: int, *values: Argument) -> Result:
    return [[*_entry(formula, values)[0]]]


def _read_cell_back(formula: str, shown: Cell, row: int, column: int, *values: Argument) -> str:
    return _entry(formula, values)[1]


@cache
def _recent_calls() -> "RecentCalls":
    from xlhydro.hosts.recent_calls import RecentCalls

    return RecentCalls()


def _call_from_cell(*values: Argument) -> Result:
    """A function's arguments, its name, and the address of the calling cell."""
    *args, name, place = values
    _suspects.pop(str(place), None)
    return _recent_calls().evaluate(str(name), args, str(place))


def _next_suspect(cleared: str, studies: bool) -> str:
    """The address of a cell whose latest call had an error or a warning, or "". `cleared` has been found sound."""
    troubled = []
    while _recent_calls():
        troubled += [call for call in _recent_calls().oldest(studies) if call.is_troubled()]
    _suspects.update(dict.fromkeys(call.place for call in reversed(troubled)))
    _suspects.pop(cleared, None)
    return next(reversed(_suspects), "")


_CALLS: dict[str, Callable[..., Result]] = {
    "references_in": lambda formula: "\n".join(_references(formula)),
    "explain_cell": _explain_cell,
    "size_of_cell": _size_of_cell,
    "read_cell_back": _read_cell_back,
    "call_from_cell": _call_from_cell,
    "next_suspect": _next_suspect,
    # Each ends with an empty item, as a row of one would reach VBA as no array.
    "begin_command": lambda command: [[*menu.begin(command), ""]],
    "resume_command": lambda answer: [[*menu.resume(answer), ""]],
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
