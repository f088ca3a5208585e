"""A storm sewer's design sheet, grade lines and profile."""

from xlhydro.hydraulics.data.runoff import RUNOFF_COEFFICIENTS
from xlhydro.workbooks.kit import Book, Column, Input, Result, Template
from xlhydro.workbooks.kit.declaration import Example, text
from xlhydro.workbooks.templates import _rain, _sewers

_STRUCTURES: Example = (
    ("CB1", (106.4, 349.0), (0.45, 1.1), 0.55, 10),
    ("CB2", (105.5, 346.0), (0.4, 1.0), 0.55, 10),
    ("MH3", (104.9, 344.0), (0.3, 0.75), 0.6, 8),
    ("CB4", (106.1, 348.0), (0.35, 0.85), "asphalt", 6),
    ("CB5", (105.4, 345.7), (0.5, 1.25), "single-family", 12),
    ("MH6", (104.2, 341.8), (0.55, 1.35), 0.6, 10),
    ("CB7", (104.6, 343.0), (0.6, 1.5), "apartments", 8),
    ("MH8", (102.6, 336.5), (0.25, 0.6), 0.7, 6),
    ("Outfall", (101.4, 332.6)),
)
_PIPES: Example = (
    ("CB1", "CB2", (80, 260), 0),
    ("CB2", "MH3", (75, 250), 0),
    ("CB4", "CB5", (60, 200), 30),
    ("CB5", "MH3", (55, 180), 90),
    ("MH3", "MH6", (90, 300), 0),
    ("CB7", "MH6", (40, 130), 90),
    ("MH6", "MH8", (95, 310), 45),
    ("MH8", "Outfall", (45, 150)),
)


def _front(book: Book) -> None:
    book.study("STORM_SEWER_STUDY", "pipes", "structures", "idf", "criteria")
    pick, tailwater = book.pick, f"Tailwater {book.level}"
    whole_area = '"whole area" is always C i A of all upstream.'
    sheet = book.panels("Sewer", panels=_sewers.PANELS)
    sheet.inputs(
        Input("tailwater", tailwater, pick(100.6, 330), "Empty: a free outfall", digits=2, with_data=None),
        *_sewers.RUN,
        "Criteria",
        _rain.DESIGN_STORM,
        Input("min_time", "Minimum time", 5, "Of concentration"),
        Input("rational_flow", "Rational flow", "highest", "Of any storm's duration", help=whole_area),
        _sewers.sizes(book, pick(("metric concrete", "uPVC SN8"), ("RCP", "PVC SDR 35"))),
        Input("min_diameter", "Minimum diameter", pick(300, 12)),
        Input("pipe_n", "Manning's n", 0.013, "If a pipe has none"),
        Input("min_cover", "Minimum cover", pick(0.9, 3), "Rim to inside of crown"),
        Input("max_depth", "Maximum depth", pick(5, 16), "Rim to invert"),
        Input("min_velocity", "Minimum velocity", pick(0.9, 3), "Running full"),
        Input("max_velocity", "Maximum velocity", pick(4.5, 15), "At the design flow"),
        Input("min_slope", "Minimum slope", 0.2, unit="%"),
        Input("max_depth_ratio", "Maximum depth ratio", 1, "1: up to its full flow"),
        Input("allow_surcharge", "Allow surcharge", "yes", "HGL above a crown"),
        Input("min_freeboard", "Minimum freeboard", pick(0.3, 1), "Rim to structure EGL"),
        "Further criteria",
        *_sewers.further_criteria(book, "HEC-22"),
        *_rain.EQUATION,
    )
    sheet.results(
        Result("outfall_flow", "Outfall flow", pick(3, 2), main=True),
        Result("largest_pipe", "Largest pipe", 0, main=True),
        Result("pipe_count", "Number of pipes", 0),
        Result("total_length", "Total length", 0),
        Result("total_area", "Total area", 2),
        Result("longest_time", "Longest time", 1),
        Result("highest_velocity", "Highest velocity", 2),
        Result("deepest_invert", "Deepest invert", 2),
        Result("smallest_freeboard", "Smallest freeboard", 2),
        Result("tightest", "Tightest structure", text=True),
        Result("run_shown", "Run shown", text=True),
    )
    sheet.main_chart(_sewers.profile(book, 40))
    sheet.checks(*_sewers.CHECKS)


def _tables(book: Book) -> None:
    ha, q = book.pick(("ha", "m³/s"), ("ac", "cfs"))
    surfaces = list(RUNOFF_COEFFICIENTS)
    loads = [
        Column("area", "Area", ha, usual_unit=False, help="That drains to this inlet."),
        text("runoff_coeff", "Runoff coeff", options=surfaces, strict=False, help="C, or a surface."),
        Column("inlet_time", "Inlet time", "min", help="Empty: the minimum time."),
        Column("flow", "Known flow", q, help="It adds to every pipe below."),
        Column("efficiency", "Efficiency", "%", help="The share that this inlet catches. Empty: all."),
        text("bypass_to", "Bypass to", help="The inlet that the rest runs on to."),
    ]
    about = "Give what enters at each structure, not running totals. An outfall is a structure that no pipe leaves."
    _sewers.tables(book, loads, _STRUCTURES, _PIPES, about)
    _rain.rain_sheet(book)
    z = book.pick(3, 2)
    _sewers.tabulation(
        book,
        "Design",
        "Storm sewer design sheet",
        f"Flow = storm CA × storm intensity {book.pick('/ 360', '× 1.008')} + known flow, for the storm that gives "
        "most here or in a pipe above. An area that is slower than the storm counts in proportion to the duration. "
        "The drop is from a pipe's lower invert to the next pipe's upper.",
        *(("From", 66), ("To", 66), ("Length", 1), ("Area", 2), ("Total area", 2), ("Runoff coeff", 3), ("CA", 3)),
        *(("Total CA", 3), ("Inlet time", 1), ("System time", 2), ("Storm duration", 2), ("Storm CA", 3)),
        *(("Storm intensity", 4 - z), ("Known flow", z), ("Flow", z), ("Diameter", 4 - z), ("Slope", 3)),
        *(("Full flow", z), ("Full velocity", 2), ("Velocity", 2), ("Depth ratio", 2), ("Travel time", 2)),
        *(("Invert up", z), ("Invert down", z), ("Drop", z)),
    )


TEMPLATE = Template(
    title="Storm sewer",
    summary="rational flows, pipe sizes and inverts, grade lines and a profile for a branched storm drain",
    use=(
        "List the structures and the pipes on their sheets, and your IDF curve on the Rain sheet.",
        "Set your authority's criteria here. Empty sizes and inverts are designed; typed ones are checked.",
        "See that the verdict reads OK, then print Design, Grade line, Losses and Profile.",
    ),
    sheets=(_front, _tables, _sewers.grade_sheets),
    method=_sewers.METHOD,
    units=("SI; diameter=mm; area=ha; time=min; intensity=mm/h", "US; diameter=in; area=ac; time=min; intensity=in/h"),
    together=("pipes", "structures", "idf"),
)
