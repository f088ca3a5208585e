"""A short system between two reservoirs, or to a free jet: every loss, and the grade lines with their steps."""

from xlhydro.hydraulics.data.fittings import FITTINGS
from xlhydro.hydraulics.data.materials import ROUGHNESS
from xlhydro.workbooks.kit import Axis, Book, Chart, Check, Column, Input, Panels, Result, Series, Template
from xlhydro.workbooks.kit.declaration import NOTE, Example, numbers, text

_POINTS = 20
_ENTRANCE = next(fitting.name for fitting in FITTINGS if fitting.name.startswith("entrance"))
# The table of points stands under the inputs and the results, and so sets their columns.
_PANELS = Panels(
    (104, 72, 76, 72, 130, 172, 72, 62, 8, 464), inputs=(0, 2, 4, 5), results=(5, 6, 7, 8), signatures=(0, 1, 3, 4, 5)
)
_MATERIALS = [material.name for material in ROUGHNESS]
_EXAMPLE: Example = (
    ("Sump", 0, (1, 3), (200, 8), "commercial steel"),
    ("Pump", (8, 25), (1, 3), (150, 6), None, "swing check", (7, 23)),
    ("Valve", (16, 50), (1, 3), None, None, "gate valve; elbow 45"),
    ("Bend", (19, 60), (4, 13), None, None, "elbow 45"),
    ("Enlargement", (34, 110), (4, 13), (200, 8)),
    ("Control valve", (46, 150), (4, 13), None, None, "globe valve"),
    ("Tank", (56, 185), (4, 13)),
)
_METHOD = {
    "Losses": "The entrance and the exit are added for you; at a free jet the exit loss is the velocity head that the "
    "jet carries away. Fittings act on the velocity of the pipe that leaves their point, and a change of size on that "
    "of the smaller pipe. Fittings that stand close together are taken not to affect one another.",
    "Lengths": "Each pipe runs straight from its point to the next, unless a length is typed.",
    "Pump": "A pump adds the head typed, whatever the flow. Its suction pressure is that of the pipe which arrives.",
    "Siphons": "Where the pipe's centre is above the HGL the pressure is below the atmosphere's. Air comes out of "
    "solution at about 8 m (26 ft) of suction; vapour pressure is judged at sea level.",
}


def _system(book: Book) -> None:
    book.study("HGL_STUDY", "points", "settings")
    pick, level = book.pick, book.level
    m, mm = pick(("m", "mm"), ("ft", "in"))
    sheet = book.panels("System", panels=_PANELS)
    sheet.inputs(
        Input("upstream_level", f"Upstream water {level}", pick(4, 13)),
        Input("entrance", "Entrance", _ENTRANCE),
        Input("outlet", "Outlet", "Reservoir"),
        Input("downstream_level", f"Downstream water {level}", pick(5.5, 18), "Not used for a free jet."),
        Input("given_flow", "Flow", None, "Leave it empty to have it found."),
        Input("cone", "Cone angle", 180, "At changes of size; 180 is sudden."),
        Input("temperature", "Water temperature", pick(20, 68)),
    )
    sheet.results(
        Result("flow", "Flow", 2, main=True),
        Result("head", "Available head", 2),
        Result("friction_loss", "Friction loss", 2),
        Result("local_loss", "Minor losses", 2),
        Result("spare_head", "Residual head", 2),
        Result("lowest_head", "Minimum pressure head", 2),
    )
    above = "Empty: as in the row above."
    columns = [
        text("label", "Point"),
        Column("station", "Distance", m, help="In plan. Repeat it for a vertical pipe or a nozzle."),
        Column("level", level.capitalize(), m, help="Of the pipe's centre."),
        Column("diameter", "Diameter", mm, help=f"Inside, of the pipe that leaves this point. {above}"),
        text("wall", "Material or roughness", mm, options=_MATERIALS, strict=False, help=above),
        text("fittings", "Fittings", help='A K, or a list such as "gate valve; 2 x elbow 90".'),
        Column("pump", "Pump head", m),
        Column("length", "Length", m, help="Of pipe to the next point, if longer than the straight line."),
    ]
    table = sheet.input_table("points", columns, _EXAMPLE, rows=_POINTS, at=(sheet.below_inputs + 1, 0))
    steps = 2 * table.rows + 1
    series = [
        Series("Pipe", table.rows, look=0),
        Series("EGL", steps, look=2, solid=True),
        Series("HGL", steps, look=1),
        Series("Water level", 2, "water levels", style="points", look=1),
        Series("Siphon", steps, style="points", look=2),
        Series("Points", curve="labels", style="labels", pieces=10),
    ]
    sheet.main_chart(Chart("Grade lines", Axis("Distance"), Axis(level.capitalize()), series))
    sheet.checks(Check("Friction and fittings", name="hydraulics_check"), Check("Head and levels", name="head_check"))


def _losses(book: Book) -> None:
    sheet = book.sheet("Losses", "Losses and grade lines", [110, *[74] * 9])
    items = [
        text("label", "Point"),
        Column("diameter", "Diameter", digits="General"),
        Column("length", "Length to next", digits=1),
        *numbers(2, velocity="Velocity", k="Total K"),
        *numbers(3, ends="Entrance or exit", change="Change of size", fittings="Fittings", friction="Friction to next"),
        Column("factor", "Darcy factor", digits=4),
    ]
    sheet.section("Losses")
    sheet.result_table("losses", "losses", items, rows=book.tables["points"].rows, short=True)
    lines = [
        text("label", "Point"),
        Column("station", "Distance", digits=1),
        *numbers(2, level=f"Pipe {book.level}", velocity="Velocity"),
        *numbers(3, egl="EGL", hgl="HGL", head="Pressure head"),
        NOTE,
    ]
    sheet.section("Grade lines, before and after each step")
    sheet.result_table("lines", "grade lines", lines, rows=2 * book.tables["points"].rows + 1, short=True)


TEMPLATE = Template(
    title="Energy and hydraulic grade lines",
    summary="a short system between reservoirs or to a jet: its flow, every loss, and the EGL and HGL",
    use=(
        "Enter the water levels, and a row for each point where the pipe bends, changes size or has a fitting or pump.",
        "Leave the flow empty to have it found, or enter it to see the head that it needs.",
        "See that the verdict reads OK. The Losses sheet itemises every loss.",
    ),
    sheets=(_system, _losses),
    method=_METHOD,
    units=("SI; flow=L/s; diameter=mm; roughness=mm", "US; flow=gpm; diameter=in; roughness=in"),
)
