"""What the storm-sewer and sanitary-sewer templates share."""

from collections.abc import Sequence
from dataclasses import replace

from xlhydro.hydraulics.sewers.access_holes import BENCHES
from xlhydro.importers.stand_ins import sewers
from xlhydro.workbooks.kit import Axis, Book, Chart, Check, Column, Input, Panels, Series
from xlhydro.workbooks.kit.declaration import Example, key_of, narrow, text

PANELS = Panels((168, 104, 52, 136, 8, 150, 76, 46, 8, 490))
CHECKS = [Check("Flows", name="flow_check"), Check("Cover and depth", name="cover_check"), Check("Profile", 1)]
RUN = [
    Input("profile_from", "Profile from", None, "Empty: the longest run"),
    Input("profile_to", "Profile to", None, "Empty: its outfall"),
]
_TEXTS = ("From", "To", "State", "Control", "Note")
_PER_CENT = ("Slope", "Full friction slope", "Capacity used")
METHOD = {"Cover": "From the rim to the inside of the crown, at structures only, and not at an outfall."}


def profile(book: Book, structures: int) -> Chart:
    """With room for a run of so many structures; a longer one is thinned."""
    series = [
        Series("Ground", structures, look=3, solid=True),
        Series("Invert", 3 * structures, look=0),
        Series("Crown", 2 * structures, style="guide"),
        Series("HGL", 4 * structures, "HGL", look=1),
        Series("EGL", 4 * structures, "EGL", look=2),
        Series("Structures", pieces=20, style="labels", look=0),
    ]
    return Chart("Profile", Axis(book.pick("Distance", "Station"), low=0), Axis(book.level.capitalize()), series)


def further_criteria(book: Book, losses: str) -> list[Input | str]:
    mm = book.pick("mm", "in")
    return [
        Input("min_drop", "Minimum drop", book.pick(0.03, 0.1), "Across a structure"),
        Input("match", "Match", "crowns", "Where the size changes"),
        Input("losses", "Structure losses", losses, "Or type one K", options=("HEC-22", "none")),
        Input("bench", "Bench", "flat", "For HEC-22's losses"),
        Input("wall_roughness", "Roughness", None, "ks, in place of n", unit=mm, help="For Colebrook-White."),
    ]


def sizes(book: Book, families: Sequence[str]) -> Input:
    like = book.pick("Like 300; 375; 450 mm", "Like 12; 15; 18 in")
    return Input("pipe_sizes", "Pipe sizes", "usual", "Or type a list", options=("usual", *families), help=like)


def tables(book: Book, loads: Sequence[Column], structures: Example, pipes: Example, about: str) -> None:
    m, mm = book.pick(("m", "mm"), ("ft", "in"))
    rim = Column("rim", "Rim", m, required=True, may_be_blank=True, digits=2, synonyms=("cl",))
    columns = [
        text("id", "ID", required=True, stand_ins=sewers.label_beside_a_number()),
        rim,
        *loads,
        text("bench", "Bench", options=list(BENCHES), help="Empty: that of the criteria."),
        Column("k", "Loss coefficient", help="K V²/2g of the outflow, in place of the criteria's losses."),
        text("bolted", "Bolted", options=("yes", "no"), help="Its cover holds pressure."),
        Column("tailwater", f"Tailwater {book.level}", m, digits=2, help="Of this outfall, where there are several."),
    ]
    widths = [112 if column.key in ("id", "runoff_coeff") else 82 for column in columns]
    sheet = book.sheet("Structures", "Structures and outfalls, in any order", widths, about)
    sheet.input_table("structures", columns, structures, from_file="a sewer's structures, with their rims")
    also = {column.name: column.also for column in book.calculations[-1].items("structures")}
    rims = ("rim", *also["rim"], *rim.synonyms)
    upper = replace(rim, synonyms=(*rims, *(f"{name} up" for name in rims)))
    lower = Column("lower_rim", "Lower rim", m, synonyms=[f"{name} down" for name in rims])
    # In a design sheet, Q is the pipe's own flow, which is worked out again.
    names = {key: (*it, *(f"upstream inlet {name}" for name in (key, *it))) for key, it in also.items()}
    added = [replace(it, synonyms=names[it.key]) for it in loads if it.key != "flow"]
    lengths, sizes, falls = sewers.user_defined_length(m), sewers.span_and_rise(mm), sewers.slope_as_a_fall()
    designed = "Inside, or a stock pipe. Empty: designed."
    shapes = 'Empty: round. Or "egg", or with its rise, like "box 1.2 m".'
    columns = [
        text("from", "From", required=True, stand_ins=sewers.structures_beside_pipes(upper, lower, added)),
        text("to", "To", required=True),
        Column("length", "Length", m, required=True, may_be_blank=True, synonyms=("l",), stand_ins=lengths),
        Column("angle", "Angle", "deg", help="The turn at its lower end; 0 is straight on."),
        Column("diameter", "Diameter", mm, synonyms=("d", "pipe width"), stand_ins=sizes, help=designed),
        *(Column(f"invert_{end}", f"Invert {end}", m, digits=book.pick(3, 2)) for end in ("up", "down")),
        Column("slope", "Slope", "%", synonyms=("s",), stand_ins=falls, help="In place of an invert, or of both."),
        Column("n", "Manning's n", help="Empty: that of the criteria."),
        Column("roughness", "Roughness", mm, usual_unit=False, confused_with="n", help="ks, for Colebrook-White."),
        text("shape", "Shape", synonyms=("section type",), help=shapes),
    ]
    about = "An empty diameter or invert is designed; what you type is kept. One pipe leaves each structure."
    sheet = book.sheet("Pipes", "Pipes, in any order", [96, 96, 72, 64, 132, 82, 82, 64, 82, 82, 110], about)
    sheet.input_table("pipes", columns, pipes, from_file="a sewer's pipes, or its whole design sheet")


def tabulation(book: Book, name: str, title: str, about: str, *columns: tuple[str, int]) -> None:
    """A column of numbers is given as its title and decimals, and one of text as its title and width in pixels."""
    study, shown, widths = book.calculations[-1], [], []
    for heading, size in columns:
        if heading in _TEXTS:
            shown.append(replace(narrow(heading), kind="text"))
            widths.append(size)
        else:
            column = study.with_unit("sheet", narrow(heading, size, "%" if heading in _PER_CENT else ""))
            shown.append(column)
            widths.append(max(54, 12 + 6 * max(map(len, column.header.split()))))
    book.sheet(name, title, widths, about).result_table(key_of(name), "sheet", shown, rows=book.tables["pipes"].rows)


def grade_sheets(book: Book) -> None:
    z = book.pick(3, 2)
    tabulation(
        book,
        "Grade line",
        "Grade lines, from each pipe's lower end to its upper",
        "EGL down is the water below plus the exit loss, or the pipe's own uniform flow if that is higher. A full pipe "
        "loses its full friction slope times its length. Structure EGL is at the upper end, and is the water below for "
        "the pipes that enter it.",
        *(("From", 66), ("To", 66), ("Normal depth", z), ("Critical depth", z), ("Full velocity head", z)),
        ("Full friction slope", 3),
        *((name, z) for name in ("Water down", "Exit loss", "EGL down", "HGL down", "Pipe loss", "EGL up", "HGL up")),
        *(("State", 88), ("Structure EGL", z), ("Rim up", 2), ("Freeboard", 2), ("Cover up", 2), ("Cover down", 2)),
        ("Note", 270),
    )
    tabulation(
        book,
        "Losses",
        "Losses in the structure at each pipe's upper end",
        "By HEC-22, in heights above the outflow's invert: pipe energy is Ei, the first estimate Eai and the added "
        "loss Ha. Each loss is its coefficient times the entrance loss, Eai - Ei. Empty where HEC-22's losses are not "
        "used. Head kept is what a smaller flow or a lower tailwater would add to these, and it stands.",
        *(("From", 66), ("Pipe energy", z), ("Discharge intensity", 3), ("Control", 96), ("First estimate", z)),
        *(("Entrance loss", z), ("Bench coeff", 2), ("Angle coeff", 2), ("Plunge coeff", 2)),
        *((f"{name} loss", z) for name in ("Bench", "Angle", "Plunge", "Added")),
        *(("Head kept", z), ("Structure loss", z), ("Structure EGL", z)),
    )
    sheet = book.sheet("Profile", "Profile of the run chosen on the first sheet", [1020])
    sheet.chart(profile(book, 60), rows=30)
