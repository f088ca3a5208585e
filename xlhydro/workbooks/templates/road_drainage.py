"""Gutter spread and inlets down a street, and a culvert with its performance curve."""

from xlhydro.hydraulics.data.grates import GRATES
from xlhydro.hydraulics.drainage.culvert_inlets import CULVERT_INLETS
from xlhydro.workbooks.kit import Axis, Book, Chart, Check, Column, Input, Panels, Result, Series, Template
from xlhydro.workbooks.kit.declaration import NOTE, Example, numbers, text

_INLETS: Example = (
    ("A1", (0.045, 1.6), 3, 2, "grate", (0.9, 3), (0.6, 2), "P-50x100", None, None, None, 10),
    ("A2", (0.035, 1.2), 3, 2, "grate", (0.9, 3), (0.6, 2), "curved vane", None, None, None, 10),
    ("A3", (0.035, 1.2), 2, 2, "combination", (0.9, 3), (0.6, 2), "curved vane", (2.4, 8), None, None, 10),
    ("A4", (0.035, 1.2), 1, 2, "curb", (3, 10), None, None, None, None, (25, 1)),
    ("A5", (0.025, 0.9), 0.5, 2, "curb", (3, 10), None, None, None, None, (25, 1)),
    ("Sag", (0.04, 1.4), 0, 2, "combination", (1.2, 4), (0.6, 2), "P-50x100", (2.4, 8), (0.15, 0.5), None, 50),
)
# Entrances have long names.
_CULVERT_PANELS = Panels((186, 190, 44, 112, 8, 150, 64, 48, 8, 422))
_METHOD = {
    "Runoff": "Each inlet's runoff is yours to find, by the rational method or any other.",
    "Depth": "It is checked against the curb height, both from the lowest line of the gutter. A local depression "
    "deepens a sag's pond on the Results sheet, but the curb is as much taller there, so the check leaves it out.",
    "Tailwater": "The one depth given, at every flow, or normal depth in a channel whose bed is at the outlet's "
    "invert.",
}


def _street(book: Book) -> None:
    book.study("STREET_STUDY", "inlets", "street")
    pick, points = book.pick, book.points("inlets", 60)
    sheet = book.panels("Street")
    sheet.inputs(
        Input("pavement_n", "Manning's n", 0.016, "0.013 smooth asphalt"),
        Input("gutter_width", "Gutter width", pick(0.6, 2)),
        Input("depression", "Gutter depression", pick(25, 1), "At the curb; 0 if none"),
        "Limits",
        Input("allowed_spread", "Allowable spread", pick(2.5, 8), "From the curb"),
        Input("curb_height", "Curb height", pick(150, 6), "Above the gutter"),
        Input("allowed_bypass", "Allowable bypass", 0, "Past the last inlet"),
    )
    sheet.results(
        Result("widest", "Maximum spread", 2, main=True),
        Result("widest_at", "Inlet with maximum spread", text=True),
        Result("deepest", "Maximum depth", pick(0, 1)),
        Result("deepest_at", "Inlet with maximum depth", text=True),
        Result("caught", "Total intercepted", pick(3, 2)),
        Result("escaping", "Bypass at last inlet", pick(3, 2)),
    )
    spread = [Series("Spread", points, style="both", look=1, solid=True), Series("Allowable", 2, look=2)]
    along = Axis("Inlet, counted from the top", low=0, digits=0)
    sheet.main_chart(Chart("Spread at each inlet", along, Axis("Spread", low=0), spread))
    flows = [
        Series("Arriving", points, "flow", style="both", look=1, solid=True),
        Series("Bypass", points, style="both", look=2),
    ]
    sheet.second_chart(Chart("Flow at each inlet", along, Axis("Flow", low=0), flows))
    sheet.checks(Check("Inlets", 4, name="run_check"), Check("Depth", 1, name="curb_check"), Check("Bypass", 1))


def _inlets(book: Book) -> None:
    m, mm, q = book.pick(("m", "mm", "m³/s"), ("ft", "in", "cfs"))
    about = (
        "Runoff is what joins the gutter since the inlet above; its bypass is added for you. A slope of 0 marks a sag: "
        "add the flow from its other side to its runoff, and give the height of any curb opening. Length and width are "
        "the grate's, if there is one."
    )
    kinds = ["grate", "curb", "combination", "slotted"]
    whole = "Of a combination: the whole opening, beside the grate and upstream of it."
    makers = 'From the maker; needed only for a grate of the kind "other".'
    columns = [
        text("label", "Label"),
        Column("runoff", "Runoff", q, required=True),
        Column("slope", "Slope", "%", required=True, help="Along the street."),
        Column("cross_slope", "Cross slope", "%", required=True),
        text("inlet_type", "Inlet type", required=True, options=kinds),
        Column("length", "Length", m, required=True, help="Of the grate, or else the opening or slot."),
        Column("width", "Width", m, help="Of the grate, or of a slot in a sag."),
        text("grate", "Grate", options=list(GRATES)),
        Column("curb_length", "Curb length", m, help=whole),
        Column("height", "Opening height", m, help="Of a curb opening in a sag."),
        Column("local_depression", "Local depression", mm, help="Below the gutter, at this inlet only."),
        Column("clogging", "Clogging", "%", help="Of the grate, or else of the opening."),
        Column("splash_velocity", "Splash velocity", f"{m}/s", help=makers),
        Column("opening_ratio", "Opening ratio", help=makers),
    ]
    widths = [80, 66, 58, 70, 100, 62, 56, 100, 76, 80, 112, 74, 96, 70]
    sheet = book.sheet("Inlets", "Inlets, from the top of the street down", widths, about)
    sheet.input_table("inlets", columns, _INLETS, from_file="the inlets along a street")


def _spread(book: Book) -> None:
    digits = book.pick(4, 2)
    columns = [
        text("label", "Label"),
        Column("flow", "Flow", digits=digits),
        Column("spread", "Spread", digits=2),
        Column("depth", "Depth", digits=book.pick(0, 1)),
        Column("efficiency", "Efficiency", digits="0%"),
        *numbers(digits, intercepted="Intercepted", bypass="Bypass"),
        NOTE,
    ]
    sheet = book.sheet("Results", "Spread and bypass at each inlet", [100, *[92] * 6, 420])
    sheet.result_table("results", "inlets", columns, rows=book.tables["inlets"].rows)


def _culvert(book: Book) -> None:
    book.study("CULVERT_STUDY", "crossing")
    pick, level = book.pick, book.level
    about = "A pipe or box culvert at its design flow. This sheet stands alone; Performance lists other flows."
    sheet = book.panels("Culvert", "Culvert", about, _CULVERT_PANELS)
    sheet.inputs(
        Input("design_flow", "Design flow", pick(5, 180)),
        Input("shape", "Shape", "circle"),
        Input("span", "Diameter or span", pick(1.2, 4), "Inside"),
        Input("rise", "Rise", None, "Not for a circle"),
        Input("barrels", "Number of barrels", 2),
        Input("barrel_length", "Barrel length", pick(25, 80)),
        Input("barrel_n", "Manning's n", 0.012, "0.024 if corrugated"),
        Input("entrance", "Entrance", CULVERT_INLETS[0].name),
        Input("inlet_invert", f"Inlet invert {level}", 100, digits=2),
        Input("outlet_invert", f"Outlet invert {level}", pick(99.8, 99.4), digits=2),
        Input("allowed_level", f"Allowable headwater {level}", pick(101.8, 106), digits=2),
        Input("allowed_velocity", "Allowable outlet velocity", pick(4, 13)),
        "Tailwater",
        Input("tail_from", "Tailwater from", "channel"),
        Input("tail_depth", "Fixed tailwater depth", None, "0 for a free outlet", help="Above the outlet's invert."),
        Input("channel_width", "Channel bed width", pick(3, 10)),
        Input("channel_banks", "Channel side slope", 2, "H : 1V"),
        Input("channel_slope", "Channel bed slope", 0.8, unit="%"),
        Input("channel_n", "Channel Manning's n", 0.035),
        "Road",
        Input("road_level", f"Road crest {level}", pick(102.2, 107), "Empty: no overflow", digits=2),
        Input("road_length", "Road crest length", pick(30, 100), "That can overflow"),
        Input("road_width", "Road width", pick(10, 32)),
        Input("road_surface", "Road surface", "paved"),
        Input("top_flow", "Maximum flow to plot", None, "Empty: 2 x design"),
    )
    sheet.results(
        Result("head_level", f"Headwater {level}", 2, main=True),
        Result("control", "Control", text=True),
        Result("flow_type", "Flow type", text=True),
        Result("inlet_level", f"Inlet control {level}", 2),
        Result("outlet_level", f"Outlet control {level}", 2),
        Result("head_ratio", "Headwater ratio", 2),
        Result("tail_used", "Tailwater depth", 2),
        Result("exit_velocity", "Outlet velocity", 2),
        Result("overflow", "Road flow", 2),
    )
    series = [
        Series("Headwater", 61, "headwater level", look=0),
        Series("Inlet control", 61, "inlet control level", look=1),
        Series("Outlet control", 61, "outlet control level", look=3),
        Series("Allowable", 2, look=2),
        Series("Road", 2, style="guide"),
        Series("Design flow", style="points", look=2),
    ]
    sheet.main_chart(Chart("Performance curve", Axis("Flow", low=0), Axis(level.capitalize()), series))
    sheet.checks(
        Check("Inputs", name="crossing_check"),
        Check("Method", 3, name="culvert_check"),
        Check("Headwater", 1, name="level_check"),
        Check("Outlet velocity", 1, name="velocity_check"),
    )


def _performance(book: Book) -> None:
    levels = {"inlet": "Inlet control", "outlet": "Outlet control", "level": "Headwater"}
    columns = numbers(2, flow="Flow", tailwater="Tailwater depth")
    columns += [Column(key, f"{title} {book.level}", digits=2) for key, title in levels.items()]
    columns += numbers(2, through="Culvert flow", over="Road flow", velocity="Outlet velocity")
    sheet = book.sheet("Performance", "Culvert performance", [96] * 8)
    sheet.result_table("performance", "performance", columns, rows=10)


TEMPLATE = Template(
    title="Road drainage",
    summary="gutter spread and inlets down a street, and a culvert's performance curve",
    use=(
        "For a street, fill in the yellow cells here and list its inlets, from the top down, on the Inlets sheet.",
        "See that the verdict reads OK, and read the spread and bypass at each inlet on the Results sheet.",
        "The Culvert sheet stands alone, with a verdict of its own.",
    ),
    sheets=(_street, _inlets, _spread, _culvert, _performance),
    method=_METHOD,
    units=("SI; depression=mm; depth=mm", "US; depression=in; depth=in"),
)
