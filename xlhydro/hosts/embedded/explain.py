"""HYDRO_WHY for Excel and Calc: the host reads the cell, and its formula is worked out again here."""

from collections.abc import Iterator, Mapping

from xlhydro.cells.single_cell import OK
from xlhydro.cells.values import Argument, Cell, CellError
from xlhydro.hosts.embedded.single_formula import explain_formula
from xlhydro.hosts.embedded.trace import typed_error
from xlhydro.xlsx.syntax import Expression, UnreadableFormula, builtin_name, local_names, parse


def references(formula: str) -> list[str]:
    """The cells, ranges and defined names in a formula in .xlsx syntax, as written, each once. A spill is "A1#"."""
    try:
        return list(dict.fromkeys(_references(parse(formula), set())))
    except UnreadableFormula:
        return []


def _references(expression: Expression, local: set[str]) -> Iterator[str]:
    for index, part in enumerate(expression):
        if part.kind == "reference" and part.text.upper() not in local:
            spills = index + 1 < len(expression) and expression[index + 1].text == "#"
            yield f"{part.text}#" if spills else part.text
        for argument in part.inner:
            found = _references(argument, local | local_names(part))
            yield from (f"{text}#" if builtin_name(part.name) == "ANCHORARRAY" else text for text in found)


def explain(formula: str, values: Mapping[str, Argument], shown: Cell, at: tuple[int, int] = (0, 0)) -> str:
    """Why a cell shows what it does: its error's reason, else its warnings, else "OK".

    `formula` is "" for a constant. `values` holds what each of `references(formula)` stands for now, with an empty
    cell as None. `at` is the cell's offset in its array or spill. With a negative row the answer is about the
    whole result, and is OK where nothing can be told.
    """
    if not formula.strip():
        return typed_error(shown) if isinstance(shown, CellError) else OK
    return explain_formula(formula, values, shown, at)
