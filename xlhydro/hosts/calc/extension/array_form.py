"""The form in which a formula is entered so that Calc treats our arrays as it does its own, and the way back.

Calc does not compare the text of an add-in's array until it has been joined to "", and it refuses a whole range
that holds one error. Both forms are plain spreadsheet formulas, so they give the same results in Excel.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from typing import NamedTuple

from . import syntax

_ONE_RANGE = re.compile(r"[\w.$:]+")
_SPARED = re.compile(r'IF\(ISERROR\((.+)\)(?:\+ISBLANK\(\1\))?;"";\1\)', re.DOTALL)
# These take an array even in a formula that is not one.
_LOOK_UP = ("VLOOKUP", "HLOOKUP", "LOOKUP", "MATCH", "COM.MICROSOFT.XLOOKUP", "COM.MICROSOFT.XMATCH")


class Function(NamedTuple):
    """What the extension knows of one of the catalogue's formulas."""

    answer: str  # the Calculator's method
    several: bool  # it can give a table
    spreads: list[int]  # the arguments in which a range gives a result for each cell
    passes_on: int  # where the arguments of the formula that it names begin, or 0


def for_array(formula: str, functions: Mapping[str, Function], is_range: Callable[[str], bool]) -> str:
    """`is_range` says whether a defined name stands for several cells."""
    arrays: list[str] = []

    def has_range(text: str) -> bool:
        bare = re.sub(syntax.QUOTED, "", text)
        return ":" in bare or "{" in bare or any(map(is_range, re.findall(r"[^\W\d]\w*(?![\w.(])", bare)))

    def is_array(arg: str) -> bool:
        for array in reversed(arrays):
            arg = arg.replace(array, "A1:A2")
        # What one of Calc's own functions makes of a range cannot be told.
        return has_range(syntax.rewritten(arg, lambda name, args: name and "0"))

    def change(name: str, args: list[str]) -> str:
        function = _ours(name, functions)
        if function is None:
            return ""
        places = [at for at in _spreads(function, args, functions) if at < len(args) and has_range(args[at])]
        if not any(is_array(args[at]) for at in places):
            return _compared(_call(name, args)) if function.several or function.answer == "text" else ""
        arrays.append(_row_by_row(name, args, places, function.answer == "text"))
        return arrays[-1]

    return syntax.rewritten(formula, change)


def for_cell(formula: str, functions: Mapping[str, Function], shows_text: bool) -> str:
    """A formula that is no array changes only where it looks text up in one of our tables, or picks it from one."""

    def is_table(arg: str) -> bool:
        function = _ours((syntax.call_of(arg) or ("",))[0], functions)
        return function is not None and function.several

    def change(name: str, args: list[str]) -> str:
        if name in _LOOK_UP and any(map(is_table, args[1:])):
            return _call(name, [args[0], *(_compared(arg) if is_table(arg) else arg for arg in args[1:])])
        return _compared(_call(name, args)) if name == "INDEX" and shows_text and is_table(args[0]) else ""

    return syntax.rewritten(formula, change)


def as_typed(formula: str, before: str = "") -> str:
    """Without either form or an array's braces. Of copies of a call that differ, it takes the one not in `before`."""

    def change(name: str, args: list[str]) -> str:
        if name != "IF" or len(args) != 3 or syntax.PREFIX not in args[2].upper():
            return ""
        test, then, otherwise = args
        if test.startswith("ISTEXT(") and then.endswith('&""') and syntax.call_of(otherwise):
            copies = {test[len("ISTEXT(") : -1], then[: -len('&""')], otherwise}
            edited = [copy for copy in copies if len(copies) == 1 or copy not in before]
            return edited[0] if len(edited) == 1 else ""
        inner, given = syntax.call_of(otherwise) or ("", [])
        spared = {at: match[1] for at, match in enumerate(map(_SPARED.fullmatch, given)) if match}
        given = [spared.get(at, arg) for at, arg in enumerate(given)]
        same = inner.startswith(syntax.PREFIX) and _row_by_row(inner, given, list(spared)) == _call(name, args)
        return _call(inner, given) if same else ""

    return syntax.rewritten(formula[1:-1] if formula.startswith("{") else formula, change)


def _ours(name: str, functions: Mapping[str, Function]) -> Function | None:
    return functions.get(name[len(syntax.PREFIX) :]) if name.startswith(syntax.PREFIX) else None


def _spreads(function: Function, args: list[str], functions: Mapping[str, Function]) -> list[int]:
    named = functions.get(args[0].strip('"').upper()) if function.passes_on else None
    return function.spreads + [function.passes_on + at for at in (named.spreads if named else ())]


def _call(name: str, args: list[str]) -> str:
    return f"{name}({';'.join(args)})"


def _compared(call: str) -> str:
    return f'IF(ISTEXT({call});{call}&"";{call})'


def _row_by_row(name: str, args: list[str], places: list[int], gives_text: bool = False) -> str:
    """The test for an unused row also passes on that row's error, which the function itself is spared.

    IFERROR would be shorter, but inside an IF it takes Calc a time that grows with the square of the rows.
    """
    several = len(places) > 1
    # Excel's IF makes 0 of a blank, which matters only in a row that is otherwise in use.
    form = 'IF(ISERROR({0})+ISBLANK({0});"";{0})' if several else 'IF(ISERROR({0});"";{0})'
    spared = {at: form.format(args[at]) for at in places}
    call = _call(name, [spared.get(at, arg) for at, arg in enumerate(args)])
    blanks = [f'{args[at]}=""' if _ONE_RANGE.fullmatch(args[at]) else f'({args[at]})=""' for at in places]
    unused = "*".join(f"({blank})" if several else blank for blank in blanks)
    return f'IF({unused};"";{_compared(call) if gives_text else call})'
