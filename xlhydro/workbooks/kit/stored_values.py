"""The values to store in a laid-out book, from calculating its own formulas."""

from datetime import date, time

from xlhydro.cells.days import DAY_ZERO, day_count
from xlhydro.cells.values import Cell
from xlhydro.hosts.embedded.calculation import Calculation
from xlhydro.workbooks.kit.book import Book
from xlhydro.workbooks.kit.page import Page
from xlhydro.xlsx import addresses, reading


def calculate(book: Book) -> dict[str, dict[addresses.Position, Cell]]:
    """By sheet, then by row and column from 1.

    Unused rows are most of a template. Left out, they read as blank until the first calculation.
    """
    sheets = list(map(as_if_read, book.pages))
    names = {("", name.upper()): str(meaning) for name, meaning in (*book.names.items(), *book.moving_names.items())}
    unsaved = reading.Book(sheets, names, tables={}, from_1904=False, iteration=None, stored_results_stale=True)
    calculation = Calculation(unsaved, set())
    return {sheet.name: {at: it for at, it in calculation.results(sheet) if it != ""} for sheet in sheets}


def as_if_read(page: Page) -> reading.Sheet:
    """The page's constants and formulas, as reading its file would give them."""
    sheet = reading.Sheet(page.name, "", page.hidden, DAY_ZERO)
    for area, _, value, formula, _ in page.entries:
        position = area.row + 1, area.column + 1
        if formula:
            sheet.formulas[position] = reading.Formula(formula)
        elif isinstance(value, date | time):
            sheet.dates.add(position)
            sheet.values[position] = day_count(value)
        elif value is not None and value != "":
            sheet.values[position] = float(value) if type(value) is int else value
    for area, formula in page.arrays:
        cells = addresses.Area(page.name, *(corner + 1 for corner in area.corners))
        sheet.formulas[cells.top, cells.left] = reading.Formula(formula, "array", cells)
    return sheet
