"""What the storm-sewer and sanitary-sewer templates share."""

from collections.abc import Sequence
from dataclasses import replace

from xlhydro.hydraulics.sewers.access_holes import BENCHES
from xlhydro.importers.stand_ins import sewers
from xlhydro.workbooks.kit import Axis, Book, Chart, Check, Column, Input, Panels, Series
from xlhydro.workbooks.kit.calculation import Calculation
from xlhydro.workbooks.kit.declaration import Rows

PANELS = Panels((168, 104, 52, 136, 8, 150, 76, 46, 8, 490))
CHECKS = [
    Check("entry_check", "Inputs"),
    Check("layout_check", "Layout"),
    Check("flow_check", "Flows"),
    Check("capacity_check", "Capacity"),
    Check("velocity_check", "Velocity"),
    Check("cover_check", "Cover and depth"),
    Check("surcharge_check", "Surcharge"),
    Check("flooding_check", "Flooding"),
    Check("profile_check", "Profile", 1),
]
RUN = [
    Input("profile_from", "Profile from", None, "Empty: the longest run"),
    Input("profile_to", "Profile to", None, "Empty: its outfall"),
]


def profile(book: Book, structures: int) -> Chart:
    """With room for a run of so many structures; a longer one is thinned."""
    series = [
        Series("Ground", "ground", structures, look=3, solid=True),
        Series("Invert", "invert", 3 * structures, look=0),
        Series("Crown", "crown", 2 * structures, style="guide"),
        Series("HGL", "HGL", 4 * structures, look=1),
        Series("EGL", "EGL", 4 * structures, look=2),
        Series("Structures", "structures", pieces=20, style="labels", look=0),
    ]
    return Chart(
        "Profile", Axis(book.pick("Distance", "Station"), low=0), Axis(book.pick("Level", "Elevation")), series
    )


def further_criteria(book: Book, losses: str) -> list[Input | str]:
    return [
        Input("min_drop", "Minimum drop", book.pick(0.03, 0.1), "Across a structure"),
        Input("match", "Match", "crowns", "Where the size changes"),
        Input("losses", "Structure losses", losses, "Or type one K", options=("HEC-22", "none")),
        Input("bench", "Bench", "flat", "For HEC-22's losses"),
        Input(
            "wall_roughness",
            "Roughness",
            None,
            "ks, in place of n",
            unit=book.pick("mm", "in"),
            help="For Colebrook-White.",
        ),
    ]


def sizes(book: Book, families: Sequence[str]) -> Input:
    typed = book.pick("300; 375; 450 mm", "12; 15; 18 in")
    return Input(
        "pipe_sizes", "Pipe sizes", "usual", "Or type a list", options=("usual", *families), help=f"Like {typed}"
    )


def tables(book: Book, study: Calculation, loads: Sequence[Column], structures: Rows, pipes: Rows, about: str) -> None:
    m, mm, level = book.pick(("m", "mm", "level"), ("ft", "in", "elevation"))
    rim = Column("rim", "Rim", m, required=True, may_be_blank=True, digits=2, synonyms=("cl",))
    columns = [
        Column("id", "ID", kind="text", required=True, stand_ins=sewers.label_beside_a_number()),
        rim,
        *loads,
        Column("bench", "Bench", kind="text", options=list(BENCHES), help="Empty: that of the criteria."),
        Column("k", "Loss coefficient", help="K V²/2g of the outflow, in place of the criteria's losses."),
        Column("bolted", "Bolted", kind="text", options=("yes", "no"), help="Its cover holds pressure."),
        Column("tailwater", f"Tailwater {level}", m, digits=2, help="Of this outfall, where there are several."),
    ]
    widths = [112 if column.key in ("id", "runoff_coeff") else 82 for column in columns]
    sheet = book.sheet("Structures", study, "Structures and outfalls, in any order", widths, about)
    sheet.input_table("structures", columns, structures, from_file="a sewer's structures, with their rims")
    also = {column.name: column.also for column in study.items("structures")}
    rims = ("rim", *also["rim"], *rim.synonyms)
    upper = replace(rim, synonyms=(*rims, *(f"{name} up" for name in rims)))
    lower = Column("lower_rim", "Lower rim", m, synonyms=[f"{name} down" for name in rims])
    # In a design sheet, Q is the pipe's own flow, which is worked out again.
    names = {key: (*it, *(f"upstream inlet {name}" for name in (key, *it))) for key, it in also.items()}
    added = [replace(it, synonyms=names[it.key]) for it in loads if it.key != "flow"]
    lengths, sizes = sewers.user_defined_length(m), sewers.span_and_rise(mm)
    columns = [
        Column(
            "from",
            "From",
            kind="text",
            required=True,
            stand_ins=sewers.structures_beside_pipes(upper, lower, added),
        ),
        Column("to", "To", kind="text", required=True),
        Column("length", "Length", m, required=True, may_be_blank=True, synonyms=("l",), stand_ins=lengths),
        Column("angle", "Angle", "deg", help="The turn at its lower end; 0 is straight on."),
        Column(
            "diameter",
            "Diameter",
            mm,
            synonyms=("d", "pipe width"),
            stand_ins=sizes,
            help="Inside, or a stock pipe. Empty: designed.",
        ),
        *(Column(f"invert_{end}", f"Invert {end}", m, digits=book.pick(3, 2)) for end in ("up", "down")),
        Column(
            "slope",
            "Slope",
            "%",
            synonyms=("s",),
            stand_ins=sewers.slope_as_a_fall(),
            help="In place of an invert, or of both.",
        ),
        Column("n", "Manning's n", help="Empty: that of the criteria."),
        Column("roughness", "Roughness", mm, usual_unit=False, confused_with="n", help="ks, for Colebrook-White."),
        Column(
            "shape",
            "Shape",
            kind="text",
            synonyms=("section type",),
            help='Empty: round. Or "egg", or with its rise, like "box 1.2 m".',
        ),
    ]
    about = "An empty diameter or invert is designed; what you type is kept. One pipe leaves each structure."
    sheet = book.sheet("Pipes", study, "Pipes, in any order", [96, 96, 72, 64, 132, 82, 82, 64, 82, 82, 110], about)
    sheet.input_table("pipes", columns, pipes, from_file="a sewer's pipes, or its whole design sheet")


def tabulation(
    book: Book, study: Calculation, name: str, title: str, about: str, *columns: tuple[str, str, int]
) -> None:
    """Each column is its title, unit and decimals; a text column has its width in pixels for those."""
    texts = ("From", "To", "State", "Control", "Note")
    shown = [
        Column(
            it.lower().replace(" ", "_"),
            it,
            unit,
            stacked=True,
            kind="text" if it in texts else "number",
            digits=None if it in texts else digits,
        )
        for it, unit, digits in columns
    ]
    widths = [
        digits if it in texts else max(54, 12 + 6 * max(map(len, f"{it} ({unit})".split())))
        for it, unit, digits in columns
    ]
    sheet = book.sheet(name, study, title, widths, about)
    sheet.result_table(name.lower().replace(" ", "_"), "sheet", shown, rows=book.tables["pipes"].rows)


def grade_sheets(book: Book, study: Calculation) -> None:
    m, z = book.pick(("m", 3), ("ft", 2))
    tabulation(
        book,
        study,
        "Grade line",
        "Grade lines, from each pipe's lower end to its upper",
        "EGL down is the water below plus the exit loss, or the pipe's own uniform flow if that is higher. A full pipe "
        "loses its full friction slope times its length. Structure EGL is at the upper end, and is the water below for "
        "the pipes that enter it.",
        *(("From", "", 66), ("To", "", 66), ("Normal depth", m, z), ("Critical depth", m, z)),
        *(("Full velocity head", m, z), ("Full friction slope", "%", 3), ("Water down", m, z), ("Exit loss", m, z)),
        *((name, m, z) for name in ("EGL down", "HGL down", "Pipe loss", "EGL up", "HGL up")),
        *(("State", "", 88), ("Structure EGL", m, z), ("Rim up", m, 2), ("Freeboard", m, 2)),
        *(("Cover up", m, 2), ("Cover down", m, 2), ("Note", "", 270)),
    )
    tabulation(
        book,
        study,
        "Losses",
        "Losses in the structure at each pipe's upper end",
        "By HEC-22, in heights above the outflow's invert: pipe energy is Ei, the first estimate Eai and the added "
        "loss Ha. Each loss is its coefficient times the entrance loss, Eai - Ei. Empty where HEC-22's losses are not "
        "used. Head kept is what a smaller flow or a lower tailwater would add to these, and it stands.",
        *(("From", "", 66), ("Pipe energy", m, z), ("Discharge intensity", "", 3), ("Control", "", 96)),
        *(("First estimate", m, z), ("Entrance loss", m, z)),
        *((f"{name} coeff", "", 2) for name in ("Bench", "Angle", "Plunge")),
        *((f"{name} loss", m, z) for name in ("Bench", "Angle", "Plunge", "Added")),
        *(("Head kept", m, z), ("Structure loss", m, z), ("Structure EGL", m, z)),
    )
    sheet = book.sheet("Profile", study, "Profile of the run chosen on the first sheet", [1020])
    sheet.chart(profile(book, 60), rows=30)
    book.method("Cover", "From the rim to the inside of the crown, at structures only, and not at an outfall.")
