"""Names that hide one of our functions. Excel takes NAME( as the name, where Calc and `recalc` take the function."""

from collections.abc import Iterator

from xlhydro.xlsx.addresses import Area
from xlhydro.xlsx.reading import Book
from xlhydro.xlsx.syntax import UnreadableFormula, functions_in, is_lambda, our_name


def name_clashes(book: Book) -> list[str]:
    """A sentence for each defined name or table that is also a function which the workbook calls."""
    suspects = {name for name in (*(name for _, name in book.names), *book.tables) if our_name(name) == name}
    found: dict[str, str] = {}
    for sheet, place, formula in _formulas(book) if suspects else ():
        for name in suspects - found.keys():
            if name in formula.upper() and _is_hidden(book, name, sheet) and _calls(formula, name):
                found[name] = place
    advice = "Rename it (Formulas > Name Manager), then type the function's name again wherever it is called."
    if ("", "XLHYDRO_TEMPLATE") in book.names:
        advice += " If the name is the template's own, `xlhydro upgrade` does that for you."
    return [
        f"this workbook has a {'table' if name in book.tables else 'name'} called {name.lower()}, which in Excel hides "
        f"the function {name}: expect #REF! there, first in {place}. {advice}"
        for name, place in sorted(found.items())
    ]


def _formulas(book: Book) -> Iterator[tuple[str, str, str]]:
    """The sheet that each formula's names are looked up on, where it stands, and its text."""
    for sheet in book.sheets:
        for position, formula in sheet.formulas.items():
            yield sheet.name, str(Area(sheet.name, *position, *position)), formula.text
    for (owner, name), definition in book.names.items():
        yield owner, f"the name {name.lower()}", definition


def _is_hidden(book: Book, name: str, sheet: str) -> bool:
    definition = book.definition(name, sheet)
    # A LAMBDA is meant to be called.
    return name in book.tables if definition is None else not is_lambda(definition)


def _calls(formula: str, name: str) -> bool:
    try:
        return name in map(our_name, functions_in(formula))
    except UnreadableFormula:
        return False
