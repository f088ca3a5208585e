"""A live Moody diagram, and head loss against flow for a family of pipe sizes."""

from xlhydro.hydraulics.data.materials import ROUGHNESS
from xlhydro.hydraulics.pipes.stock.names import SCHEDULES
from xlhydro.workbooks.kit import Axis, Book, Chart, Check, Column, Input, Panels, Result, Series, Template
from xlhydro.workbooks.kit.declaration import numbers, text

_MATERIALS = [material.name for material in ROUGHNESS]
_SIZES = 10
_WIDE_CHART = Panels((130, 125, 44, 105, 8, 136, 72, 40, 8, 564))
_WITH_TABLE = Panels((140, 125, 100, 100, 100, 130, 8, 529), inputs=(0, 1, 2, 3), results=(3, 4, 5, 6))
_METHOD = {
    "Moody diagram": "Every line is calculated as by FRICTION_FACTOR. Between Re 2000 and 4000 the flow may be "
    "laminar or turbulent, and the straight line there is only a bridge.",
    "Sizes": "Friction in straight pipe only: add fittings, and allow for the roughness of an old pipe.",
}


def _moody(book: Book) -> None:
    pick = book.pick
    book.study("MOODY_STUDY", "pipe")
    sheet = book.panels("Moody", panels=_WIDE_CHART)
    sheet.inputs(
        Input("flow", "Flow", pick(25, 400)),
        Input("diameter", "Inside diameter", pick(150, 6)),
        Input("length", "Length", pick(500, 1500)),
        Input("material", "Material", "cast iron", "Or a roughness", options=_MATERIALS),
        Input("temperature", "Water temperature", pick(20, 68)),
        Input("own_viscosity", "Kinematic viscosity", None, "For another fluid"),
    )
    sheet.results(
        Result("velocity", "Velocity", 2),
        Result("reynolds_number", "Reynolds number", "#,##0"),
        Result("regime", "Flow regime", text=True),
        Result("rel_roughness", "Relative roughness", 6),
        Result("factor", "Darcy friction factor", 4, main=True),
        Result("loss", "Friction loss", 2, main=True),
    )
    series = [
        Series("Relative roughness", 25, "roughness lines", style="guide", pieces=11),
        Series("Factors", curve="factor marks", style="guide", pieces=7),
        Series("Laminar, 64/Re", 2, "laminar", look=0),
        Series("Transition", 2, look=3),
        Series("Your roughness", 25, "this roughness", look=1),
        Series("Your point", curve="this pipe", style="points", look=2),
    ]
    across = Axis("Reynolds number", log=True, low=100, high=1e9, digits="0E+0")
    up = Axis("Darcy friction factor", log=True, low=0.005, high=0.1)
    sheet.main_chart(Chart("Moody diagram, with lines of relative roughness", across, up, series))
    sheet.checks(Check("Friction law", name="pipe_check"), Check("On the diagram", 1, name="chart_check"))


def _sizes(book: Book) -> None:
    small = book.pick("mm", "in")
    about = "For the flow and the fluid of the Moody sheet."
    about += book.pick("", " A loss in ft/kft is in feet per 1,000 ft.")
    book.study("PIPE_SIZES_STUDY", "sizes", "pipe", "settings")
    sheet = book.panels("Sizes", "Choosing a size", about, _WITH_TABLE)
    sheet.inputs(
        Input("family", "Schedule", "sch 40", options=[schedule.label for schedule in SCHEDULES]),
        Input("family_material", "Material", "commercial steel", "Or type a roughness.", options=_MATERIALS),
        Input("most_velocity", "Maximum velocity", book.pick(2, 6.5)),
        Input("most_gradient", "Maximum friction loss", 10),
    )
    sheet.results(Result("design_flow", "Flow", None), Result("smallest", "Smallest size", None, main=True, text=True))
    columns = [
        text("name", "Size", help='Like "NPS 4" or "DN 100"; any name if you give its diameter.'),
        Column("own", "Own diameter", small, help="Inside, for a pipe that is not in the schedule."),
    ]
    losses = numbers(2, velocity="Velocity", gradient="Friction loss")
    results = [Column("bore", "Inside diameter", digits=book.pick(1, 3)), *losses, text("fits", "At this flow")]
    si = [(f"DN {size}",) for size in (50, 80, 100, 150, 200, 250, 300, 400)]
    us = [(f"NPS {size}",) for size in (2, 3, 4, 6, 8, 10, 12, 16)]
    sheet.input_table("sizes", columns, book.pick(si, us), results=results, rows=_SIZES, at=(sheet.below_inputs + 1, 0))
    series = [
        Series("Velocities", 9, style="guide", pieces=4),
        Series("Sizes", 9, look=1, solid=True, pieces=book.tables["sizes"].rows),
        Series("Your flow", book.tables["sizes"].rows, "this flow", style="points", look=2),
    ]
    axes = Axis("Flow", log=True), Axis("Friction loss", log=True, high=1e4)
    sheet.main_chart(Chart("Friction loss by size", *axes, series))
    sheet.checks(
        Check("Inputs", name="size_entries"),
        Check("Stock sizes", name="stock_check"),
        Check("Friction law", name="loss_check"),
        Check("Choice", 1),
    )


TEMPLATE = Template(
    title="Pipe design charts",
    summary="a live Moody diagram with your point on it, and loss against flow for a family of stock sizes",
    use=(
        "Fill in the yellow cells, and find your pipe on the Moody diagram.",
        "On the Sizes sheet, choose a schedule and limits, and read the smallest size that will do.",
        "See that each sheet's verdict reads OK.",
    ),
    sheets=(_moody, _sizes),
    method=_METHOD,
    units=("SI; flow=L/s; diameter=mm; roughness=mm", "US; flow=gpm; diameter=in; roughness=in"),
)
