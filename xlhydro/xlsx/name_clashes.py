"""Names that hide one of our functions. Excel takes NAME( as the name, where Calc and `recalc` take the function."""

from xlhydro.xlsx.addresses import cell_at
from xlhydro.xlsx.reading import Book
from xlhydro.xlsx.syntax import our_functions, our_name


def name_clashes(book: Book) -> list[str]:
    """A sentence for each defined name or table that is also a function which the workbook calls."""
    suspects = {name for name in (*(name for _, name in book.names), *book.tables) if our_name(name) == name}
    advice = "Rename it (Formulas > Name Manager), then type the function's name again wherever it is called."
    if ("", "XLHYDRO_TEMPLATE") in book.names:
        advice += " If the name is the template's own, `xlhydro upgrade` does that for you."
    return [
        f"this workbook has a {'table' if name in book.tables else 'name'} called {name.lower()}, which in Excel hides "
        f"the function {name}: expect #REF! there, first in {place}. {advice}"
        for name in sorted(suspects)
        if (place := _first_hidden_call(book, name))
    ]


def _first_hidden_call(book: Book, name: str) -> str | None:
    def is_hidden(formula: str, sheet: str) -> bool:
        # A LAMBDA is meant to be called.
        hides = name in book.tables if book.definition(name, sheet) is None else not book.is_lambda(name, sheet)
        return hides and name in formula.upper() and name in our_functions(formula)

    for sheet in book.sheets:
        for position, formula in sheet.formulas.items():
            if is_hidden(formula.text, sheet.name):
                return str(cell_at(sheet.name, position))
    return next((f"the name {it.lower()}" for (owner, it), text in book.names.items() if is_hidden(text, owner)), None)
