"""The process that the add-in starts, and the calls with which it answers HYDRO_WHY, the status bar and the ribbon.

Whatever loads numpy is imported inside a function, as the number of threads must be set before that.
"""

import sys
from collections.abc import Callable, Sequence

from xlhydro import process
from xlhydro.cells.values import Argument, Cell, Result
from xlhydro.cells.variants import NOT_READ, for_xlwings
from xlhydro.commands import menu
from xlhydro.hosts.excel.harmless_xlwings import import_xlwings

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


def _describe_cell(formula: str, shown: Cell, row: int, column: int, *values: Argument) -> Result:
    """The rows and the columns that it gives, and how it was read."""
    from xlhydro.hosts.embedded.single_formula import describe_entry

    size, reading = describe_entry(formula, _known(formula, values))
    return [[*size, reading]]


def _call_from_cell(*values: Argument) -> Result:
    """A function's arguments, its name, and the address of the calling cell."""
    from xlhydro.hosts.recent_calls import recent_calls

    *args, name, place = values
    _suspects.pop(str(place), None)
    return recent_calls.evaluate(str(name), args, str(place))


def _next_suspect(cleared: str, studies: bool) -> str:
    """The address of a cell whose latest call had an error or a warning, or "". `cleared` has been found sound."""
    from xlhydro.hosts.recent_calls import recent_calls

    troubled = []
    while recent_calls:
        troubled += [call for call in recent_calls.oldest(studies) if call.is_troubled()]
    _suspects.update(dict.fromkeys(call.place for call in reversed(troubled)))
    _suspects.pop(cleared, None)
    return next(reversed(_suspects), "")


_CALLS: dict[str, Callable[..., Result]] = {
    "references_in": lambda formula: "\n".join(_references(formula)),
    "explain_cell": _explain_cell,
    "describe_cell": _describe_cell,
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
