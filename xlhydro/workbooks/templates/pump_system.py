"""A pump on a rising main: its duty, power and NPSH margin at every pairing of low and high levels."""

from xlhydro.formulas.pipes.pumps import ALL_PUMPS, EACH_PUMP
from xlhydro.hydraulics.data.materials import ROUGHNESS
from xlhydro.importers.stand_ins.conversions import head_as_pressure
from xlhydro.importers.stand_ins.series import one_of_several
from xlhydro.workbooks.kit import Axis, Book, Chart, Check, Column, Input, Result, Series, Template
from xlhydro.workbooks.kit.declaration import numbers, text

_PIPE_ROWS, _MOST_RUNNING = 8, 6
_MATERIALS = [material.name for material in ROUGHNESS]
_FLOW = Axis("Flow", low=0)
_SERVES = (
    "With pumps in parallel: has each pump a pipe like this, or is it common to all? Empty: short pipes at the pumps "
    "are each pump's own."
)
_METHOD = {
    "System": "The pumps lift from one open water surface to another. A pipe that serves each pump carries one "
    "pump's flow, and one that serves all pumps carries the whole flow. No loss is added unless it is listed as a "
    "fitting.",
    "Pipework": "Where Serves is empty, a pipe of up to 50 m (164 ft) serves each pump if it is next to the pump, has "
    "a check valve or foot valve, or follows such pipes and is narrower than the main. The main is the delivery pipe "
    "that holds the most water. The Pipes sheet lists how each pipe was taken.",
    "Levels": "The duty is found for all four pairings of the low and high levels, and for each number of pumps that "
    "may run. The flows are those of all the pumps; the other results and the checks are the worst of every case.",
    "Power": "Shaft power is for one pump, at the worst level from low to high. Energy is the shaft power of "
    "all the pumps, over the motor's efficiency and the flow. A motor needs a margin on top, and may have to cover the "
    "end of the curve.",
    "Limits": "The limits on velocity, NPSH margin and efficiency are yours to set; they follow no code.",
}


def _pump(book: Book) -> None:
    book.study("PUMP_STUDY", "curve", "suction", "delivery", "settings")
    pick, level = book.pick, book.level
    sheet = book.panels("Pump")
    sheet.inputs(
        Input("supply_low", f"Supply low {level}", pick(100, 330), "Water in the sump"),
        Input("supply_high", f"Supply high {level}", pick(102, 336)),
        Input("delivery_low", f"Delivery low {level}", pick(128, 420), "Or a higher outlet"),
        Input("delivery_high", f"Delivery high {level}", pick(132, 435)),
        Input("pump_level", f"Pump inlet {level}", pick(102.5, 338)),
        Input("altitude", "Altitude", pick(100, 330), "Sets the air pressure"),
        Input("temperature", "Water temperature", pick(20, 68)),
        Input("in_parallel", "Pumps in parallel", 1, "Without the standby"),
        Input("least_running", "Minimum pumps running", 1, "Of those in parallel"),
        Input("in_series", "Pumps in series", 1),
        Input("speed", "Speed", 100, "Of the curve's speed", unit="%"),
        Input("motor_efficiency", "Motor efficiency", 92, unit="%"),
        "Limits",
        Input("flow_needed", "Required flow", pick(45, 700)),
        Input("margin_needed", "Required NPSH margin", pick(1, 3)),
        Input("most_velocity", "Maximum velocity", pick(2.5, 8)),
        Input("efficiency_drop", "Maximum efficiency drop", 10, "Points below the best", unit="%"),
    )
    sheet.results(
        Result("least_flow", "Minimum flow", pick(1, 0), main=True),
        Result("greatest_flow", "Maximum flow", pick(1, 0)),
        Result("greatest_head", "Maximum head", 1),
        Result("greatest_power", "Maximum shaft power", 1),
        Result("greatest_energy", "Maximum energy use"),
        Result("least_margin", "Minimum NPSH margin", 2, main=True),
    )
    heads = [
        Series("All pumps running", 61, "pumps", look=0),
        Series("System, maximum lift", 41, "maximum lift", look=1),
        Series("Minimum lift", 41, look=3),
        Series("Duty", 4, "duty points", style="points", look=2),
    ]
    sheet.main_chart(Chart("Pump and system curves", _FLOW, Axis("Head"), heads))
    sheet.checks(
        Check("Inputs", name="inputs_check"),
        Check("Duty points", 3, name="duty_check"),
        Check("NPSH margin", name="npsh_check"),
    )


def _pipes(book: Book) -> None:
    m, small = book.pick(("m", "mm"), ("ft", "in"))
    walls = "Give a roughness or a Hazen-Williams C, not both: a number, or a material from the list."
    columns = [
        text("fittings", "Fittings", help='A total K, or names: "entrance; 2 x elbow 90".'),
        text("roughness", "Roughness", small, options=_MATERIALS, strict=False, help=walls),
        Column("c_factor", "C factor", help=walls),
        Column("length", "Length", m),
        Column("diameter", "Inside diameter", small),
        text("serves", "Serves", options=[EACH_PUMP, ALL_PUMPS], help=_SERVES),
    ]
    velocity = [Column("velocity", "Maximum velocity", digits=2)]
    suction = [("entrance; elbow 90; gate valve open", "commercial steel", None, *book.pick((12, 250), (40, 10)))]
    delivery = [
        ("swing check; gate valve open", "commercial steel", None, *book.pick((15, 200), (50, 8))),
        ("4 x elbow 90; exit", *book.pick((0.15, None, 1800, 250), (None, 130, 6000, 10))),
    ]
    side = [200, 104, 62, 58, 88, 68, 78]
    sheet = book.sheet("Pipes", "Pipes", [*side, 12, *side])
    sheet.line([], height=8)
    towards, away = "Suction, towards the pumps (none if submersible)", "Delivery, from the pumps"
    sheet.line([(0, 7, "section", towards), (8, 15, "section", away)])
    top = sheet.rows
    for name, example, left in (("suction", suction, 0), ("delivery", delivery, 8)):
        sheet.input_table(name, columns, example, results=velocity, rows=_PIPE_ROWS, keep_example=True, at=(top, left))
    taken = [text("pipe", "Pipe"), text("serves", "Serves"), Column("diameter", "Diameter", digits="General")]
    taken += numbers(2, all_running="Velocity with all running", velocity="Maximum velocity")
    sheet.section("How each pipe was taken")
    rows = book.tables["suction"].rows + book.tables["delivery"].rows
    sheet.result_table("pipework", "pipework", taken, rows=rows, short=True)


def _curve(book: Book) -> None:
    m, heads = book.pick("m", "ft"), ["h", "tdh", "total head", "total dynamic head", "pump head"]
    curves = one_of_several("pump curves", "pump curve model impeller trim", "flow")
    pressures = head_as_pressure(m, heads)
    columns = [
        Column("flow", "Flow", book.pick("L/s", "gpm"), required=True, synonyms=["volume flow"], stand_ins=[curves]),
        Column("head", "Head", m, required=True, synonyms=heads, shares_name=True, stand_ins=pressures),
        Column("efficiency", "Efficiency", "%", synonyms=["η", "eta pump", "pump efficiency", "hydraulic efficiency"]),
        Column("npsh", "NPSH required", m),
    ]
    efficiencies = (0, 38, 62, 76, 81, 78, 66)
    si = (range(0, 91, 15), (48, 47.5, 46, 43, 38, 31, 22), efficiencies, (None, 1.8, 2, 2.5, 3.4, 4.8, 6.8))
    us = (range(0, 1501, 250), (158, 156, 151, 141, 125, 102, 72), efficiencies, (None, 6, 6.5, 8, 11, 16, 22))
    sheet = book.sheet("Curve", "The maker's curve", [175] * 4, "One pump, at the curve's own speed.")
    example = list(zip(*book.pick(si, us), strict=True))
    sheet.input_table("curve", columns, example, rows=100, from_file="a pump's curve")


def _duty(book: Book) -> None:
    about = "Flow and head are of the pumps together, and power is of one. Unless it says otherwise, all are running."
    sheet = book.sheet("Duty", "Duty points", [200, *[102] * 8], about)
    columns = [
        text("case", "Water levels"),
        Column("lift", "Static lift", digits=1),
        Column("flow", "Flow", digits=book.pick(1, 0)),
        *numbers(1, head="Head", efficiency="Efficiency", power="Shaft power"),
        *(Column(name, f"NPSH {name}", digits=2) for name in ("available", "required", "margin")),
    ]
    sheet.result_table("duty", "duty points", columns, rows=4)
    worst = [
        Column("count", "Pumps running", digits=0),
        *numbers(book.pick(1, 0), least_flow="Minimum flow", greatest_flow="Maximum flow"),
        *numbers(1, head="Maximum head", efficiency="Minimum efficiency", power="Maximum shaft power"),
        *numbers(2, margin="Minimum NPSH margin", velocity="Maximum velocity"),
    ]
    sheet.section("The worst of the levels, for each number of pumps running")
    sheet.result_table("running", "pumps running", worst, rows=_MOST_RUNNING)
    suction = [
        Series("Available, supply low", 41, "npsh available", look=1),
        Series("Required", 50, "npsh required", look=0),
        Series("Duty", 4, "npsh at duty", style="points", look=2),
    ]
    efficiency = [
        Series("Curve", 50, "efficiency", look=0),
        Series("Duty", 4, "efficiency at duty", style="points", look=2),
    ]
    sheet.chart(
        Chart("NPSH", _FLOW, Axis("NPSH", low=0), suction),
        Chart("Efficiency", _FLOW, Axis("Efficiency", low=0, high=100), efficiency),
    )


TEMPLATE = Template(
    title="Pump and system",
    summary="pump and system curves at low and high levels, with the duty point, power and NPSH margin",
    use=(
        "Fill in the yellow cells here, the pipes on the Pipes sheet and the maker's curve on the Curve sheet.",
        "The flows are of all the pumps. Power is of one, and like the checks is the worst however many of them run.",
        "See that the verdict reads OK.",
    ),
    sheets=(_pump, _pipes, _curve, _duty),
    method=_METHOD,
    units=("SI; flow=L/s; diameter=mm; roughness=mm; power=kW", "US; flow=gpm; diameter=in; roughness=in"),
)
