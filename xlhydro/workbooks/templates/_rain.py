"""The design rain of the storm-sewer and detention-pond templates."""

from xlhydro.formulas.hydrology.arguments.catchment import INTENSITY
from xlhydro.workbooks.kit import Book, Column, Input
from xlhydro.workbooks.kit.calculation import Calculation

_MINUTES = (5, 10, 15, 20, 30, 45, 60, 90, 120, 180, 360)
_SI = (150, 122, 104, 91, 73, 57, 47, 35, 28, 21, 12)
_US = (5.9, 4.8, 4.1, 3.6, 2.9, 2.25, 1.85, 1.4, 1.1, 0.82, 0.48)

EQUATION = [
    Input("rain_a", "IDF a", None, "i = a/(t + b)^c, in place"),
    Input("rain_b", "IDF b", None, "of the Rain sheet,", unit=""),
    Input("rain_c", "IDF c", None, "with t in minutes"),
]


def rain_sheet(book: Book, study: Calculation, about: str = "") -> None:
    mm = book.pick("mm", "in")
    columns = [
        Column("duration", "Duration", "min", required=True, synonyms=("storm duration",)),
        Column("intensity", "Intensity", f"{mm}/h", required=True, synonyms=INTENSITY.also),
    ]
    about += (
        "One return period, from your own IDF curve. Or clear this table, and give IDF a, b and c on the first sheet."
    )
    sheet = book.sheet("Rain", study, "Rainfall intensity and duration", [110, 110, 480], about)
    rows = list(zip(_MINUTES, book.pick(_SI, _US), strict=True))
    sheet.input_table("idf", columns, rows, rows=30, from_file="an IDF table of durations and intensities")
