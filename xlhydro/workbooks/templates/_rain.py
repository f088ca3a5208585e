"""The design rain of the storm-sewer and detention-pond templates."""

from xlhydro.importers.stand_ins.conversions import periods_as_probabilities
from xlhydro.importers.wanted import StandIn
from xlhydro.workbooks.kit import Book, Column, Input
from xlhydro.workbooks.kit.declaration import text

_MINUTES = (5, 10, 15, 20, 30, 45, 60, 90, 120, 180, 360)
_SI = (150, 122, 104, 91, 73, 57, 47, 35, 28, 21, 12)
_US = (5.9, 4.8, 4.1, 3.6, 2.9, 2.25, 1.85, 1.4, 1.1, 0.82, 0.48)
_YEARS = (1, 2, 5, 10, 20, 25, 50, 100)
_ONE_CURVE = "It may be empty if the Rain sheet has only one curve."
_PERIOD_NAMES = ("t", "t years", "aep", "annual exceedance probability")

DESIGN_STORM = Input(
    "design_storm", "Design storm", 10, "Years, from Rain", options=_YEARS, help=_ONE_CURVE, with_data=None
)
EQUATION = [
    Input("rain_a", "IDF a", None, "i = a/(t + b)^c, in place"),
    Input("rain_b", "IDF b", None, "of the Rain sheet,", unit=""),
    Input("rain_c", "IDF c", None, "with t in minutes"),
]


def rain_sheet(book: Book, about: str = "") -> None:
    mm = book.pick("mm", "in")
    depth = Column("depth", "Depth", mm, help="Of rain in that time, in place of the intensity.")
    # A file needs one of the two, and its depths stay as they are.
    either = [StandIn([depth], lambda extract: None)]
    chances, years = periods_as_probabilities(), "In years. An empty cell repeats the one above."
    columns = [
        Column("duration", "Duration", "min", required=True, synonyms=("storm duration", "rain duration", "d")),
        Column("intensity", "Intensity", f"{mm}/h", required=True, may_be_blank=True, stand_ins=either),
        depth,
        text("return_period", "Return period", synonyms=_PERIOD_NAMES, stand_ins=chances, help=years),
    ]
    about += (
        "List your IDF curves one under another, and choose the design storm on the first sheet. Or clear this table, "
        "and give IDF a, b and c there."
    )
    sheet = book.sheet("Rain", "Rainfall intensity and duration", [110, 110, 110, 110, 260], about)
    rows = [(minutes, intensity, None, 10) for minutes, intensity in zip(_MINUTES, book.pick(_SI, _US), strict=True)]
    sheet.input_table("idf", columns, rows, rows=500, from_file="rainfall for each duration and return period")
