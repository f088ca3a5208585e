"""The least that a template can be: one study, with one table that a user's file can fill."""

from xlhydro.workbooks.kit import Book, Column, Input, Result, Template

COLUMNS = {
    units: [
        Column("date", "Date", kind="date"),
        Column("head", "Head", m, required=True, synonyms=["stage", "level", "w", "h"]),
        Column("flow", "Flow", q, required=True, synonyms=["q", "discharge"]),
        Column("label", "Reason", kind="text", synonyms=["name"]),
    ]
    for units, m, q in (("si", "m", "m³/s"), ("us", "ft", "cfs"))
}


def lay_out(book: Book) -> None:
    book.study("WEIR_STUDY", "runs", "logger", "settings")
    sheet = book.panels("Notch")
    inputs = [Input("structure", "Structure", "V-notch"), Input("size", "Size", 90, unit="deg", with_data=60)]
    sheet.inputs(*inputs)
    sheet.results(Result("fitted_cd", "Fitted cd"))
    example = [(None, head, 1.38 * head**2.5, "example") for head in (0.1, 0.15, 0.2, 0.25, 0.3)]
    runs = book.sheet("Runs", "Runs", [140] * 5)
    runs.input_table("runs", COLUMNS[book.edition], example, results=[Column("cd", "cd")], from_file="runs")
    logger = [Column("time", "Time", kind="date"), Column("head", "Head", book.pick("m", "ft"))]
    book.sheet("Logger", "Logger", [140] * 5).input_table("logger", logger, [], rows=5)


TEMPLATE = Template(
    name="sample",
    title="Sample calculation",
    summary="a notch and its runs",
    use=("Fill in the yellow cells.", "Paste the runs on the Runs sheet.", "See that the verdict reads OK."),
    sheets=(lay_out,),
)
