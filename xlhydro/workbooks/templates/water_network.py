"""A water network through the day, on EPANET's engine, with its plan and fire flows."""

from xlhydro.formulas.networks.water.study import MOST_NAMES, MOST_TANKS, TANK_POINTS
from xlhydro.workbooks.kit import Axis, Book, Chart, Check, Drawing, Input, Result, Series, Template
from xlhydro.workbooks.kit.declaration import NOTE, text
from xlhydro.workbooks.templates._network_tables import carried_lines, network_tables, number, pressure, widths

_TABLES = "junctions reservoirs tanks pipes pumps valves patterns curves controls demands"
_LEAST_LINKS_DRAWN, _MOST_LINKS_DRAWN = 300, 15_000
_TIME = Axis("Time", low=0)


def _plan(links: int) -> Drawing:
    series = [
        Series("Pipes", 2 * links + 1, style="path", look=0, legend=False),
        Series("Reservoir", 20, "reservoirs", style="points", look=3),
        Series("Tank", 50, "tanks", style="points", look=1),
        Series("Pump", 70, "pumps", style="points", look=0),
        Series("Valve", 50, "valves", style="points", look=5),
        Series("Node fails", max(100, links // 2), "failing nodes", style="points", look=2),
        Series("Pipe fails", max(100, links // 4), "failing pipes", style="points", look=4),
        Series("Names", pieces=MOST_NAMES, style="guide"),
    ]
    return Drawing("Plan", series)


def _front(book: Book) -> None:
    book.study("NETWORK_STUDY", *_TABLES.split(), "settings")
    links = sum(len(book.filling.tables.get(name, ())) for name in ("pipes", "pumps", "valves"))
    drawn = min(max(_LEAST_LINKS_DRAWN, links + 100), _MOST_LINKS_DRAWN)
    pick, m = book.pick, book.pick("m", "psi")
    sheet = book.panels("Network")
    sheet.inputs(
        Input("duration", "Duration", 24, "0: one moment", help="In hours, like 24: not 24:00."),
        Input("default_pattern", "Default pattern", "Day"),
        Input("demand_multiplier", "Demand multiplier", 1, "For the maximum day"),
        Input("friction", "Friction", "Hazen-Williams"),
        Input("demand_model", "Demand model", "demand-driven"),
        Input("results_at", "Results at", None, "Empty: peak demand"),
        Input("followed", "Element to follow", "Pump1", "On the Element sheet", with_data=None),
        "Limits",
        Input("min_pressure", "Minimum pressure", pick(25, 35), "At demands", unit=m),
        Input("max_pressure", "Maximum pressure", pick(70, 100), "With no draw too", unit=m),
        Input("max_velocity", "Maximum velocity", pick(2, 6.5)),
        Input("required_fire_flow", "Fire flow", pick(30, 500), "Empty: not checked", with_data=None),
        Input("fire_pressure", "Fire pressure", pick(14, 20), "At every demand", unit=m),
        Input("fire_velocity", "Fire velocity", pick(3, 10), "Empty: no limit", with_data=None),
        "Times",
        Input("hydraulic_step", "Hydraulic step", 60, unit="min"),
        Input("pattern_step", "Pattern step", 60, unit="min"),
        Input("report_step", "Report step", None, "Empty: hydraulic", unit="min"),
        "Further options",
        Input("start_time", "Start time", 0, "On the clock"),
        Input("pattern_start", "Pattern start", 0),
        Input("rule_step", "Rule step", None, "Empty: a tenth", unit="min"),
        Input("no_demand_pressure", "No demand pressure", 0, "If pressure-driven", unit=m),
        Input("full_demand_pressure", "Full demand pressure", pick(20, 30), "If pressure-driven", unit=m),
        Input("pressure_exponent", "Pressure exponent", 0.5, "If pressure-driven"),
        Input("emitter_pressure", "Emitter pressure", 1, "For emitters' flows", unit=m),
        Input("emitter_exponent", "Emitter exponent", 0.5),
        Input("emitter_backflow", "Emitter backflow", "yes"),
        Input("specific_gravity", "Specific gravity", 1),
        Input("viscosity", "Viscosity", None, "Empty: EPANET's"),
        Input("accuracy", "Accuracy", 0.001),
        Input("trials", "Trials", 200),
        Input("extra_trials", "Extra trials", 10, "With statuses held"),
        Input("check_frequency", "Check frequency", 2, "CHECKFREQ"),
        Input("max_check", "Max check", 10, "MAXCHECK"),
        Input("damp_limit", "Damp limit", 0, "DAMPLIMIT"),
        Input("max_head_error", "Maximum head error", None),
        Input("max_flow_change", "Maximum flow change", None),
        Input("export_units", "Export units", pick("LPS", "GPM"), "Of an EPANET file"),
    )
    head, digits = pick((" head", 1), ("", 0))
    sheet.results(
        Result("lowest_pressure", f"Lowest pressure{head}", 1, main=True),
        Result("lowest_at", "Lowest at", text=True),
        Result("highest_pressure", f"Highest pressure{head}", 1),
        Result("highest_static_pressure", f"Highest static pressure{head}", 1),
        Result("highest_velocity", "Highest velocity", 2),
        Result("fastest_pipe", "Fastest pipe", text=True),
        Result("smallest_fire_flow", "Smallest fire flow", digits, main=True),
        Result("weakest_junction", "Weakest junction", text=True),
        Result("fire_flow_limit", "Fire flow limit", text=True),
        Result("peak_demand", "Peak demand", digits),
        Result("time_shown", "Time shown", 2),
        Result("junction_count", "Junctions", 0),
        Result("link_count", "Links", 0),
    )
    sheet.main_chart(_plan(drawn))
    sheet.checks(
        Check("Pressure", 3),
        Check("Tanks", 1, name="tank_check"),
        Check("Fire flow", name="fire_check"),
        Check("Display", 1),
    )
    about = f"Up to {drawn:,} links are drawn, each straight. For more, choose Make room in the xlhydro menu."
    book.sheet("Plan", "Plan", [1020], about).chart(_plan(drawn), rows=28)


def _period(book: Book) -> None:
    q, z, kind, depth = book.pick(("L/s", 2, "pressure head", "Level"), ("gpm", 1, "pressure", "Depth"))
    totals = [number(it, it.capitalize(), q, z) for it in ("demand", "outflow", "inflow")]
    lowest = [pressure(book, "lowest", "Min pressure"), text("lowest_at", "Min pressure at")]
    sheet = book.sheet("Charts", "Through the period", [1020], f"The first {MOST_TANKS} tanks are drawn.")
    levels = [Series("Tanks", TANK_POINTS, "tank levels", pieces=MOST_TANKS, level_labels=True)]
    pressures = [
        Series("Lowest", 170, f"lowest {kind}", look=1, solid=True),
        Series("Minimum", 2, f"required {kind}", look=2),
    ]
    flows = [Series("Demand", 170, look=0), Series("Supply", 170, look=1)]
    sheet.chart(
        Chart(f"{depth} in tanks", _TIME, Axis(depth, low=0), levels),
        Chart("Lowest pressure", _TIME, Axis(kind.capitalize()), pressures),
        Chart("Demand and supply", _TIME, Axis("Flow"), flows),
        rows=18,
    )
    about = "Outflow is from the reservoirs, and inflow is into the tanks."
    sheet = book.sheet("Period", "The whole system through the period", [*[110] * 5, 150], about)
    sheet.result_table("period", "system", [number("time", "Time", "h", 2), *totals, *lowest], rows=700)


def _ratings(book: Book) -> None:
    unit, z = book.pick(("bar", 2), ("psi", 1))
    titles = {"running": "Max pressure", "static": "Static pressure", "rating": "Pressure rating"}
    columns = [text("id", "ID"), *(number(*it, unit, z) for it in titles.items()), NOTE]
    about = "Each pipe at its worse end: the highest pressure over the period, and with no draw. Surge is not counted."
    sheet = book.sheet("Ratings", "Pipe ratings", [130, 110, 110, 110, 240], about)
    sheet.result_table("ratings", "ratings", columns, rows=book.tables["pipes"].rows)


def _fire_flow(book: Book) -> None:
    columns = [
        text("id", "ID"),
        *(number(it, f"{it.capitalize()} flow", digits=book.pick(1, 0)) for it in ("required", "available")),
        text("limited_by", "Limited by"),
        *(pressure(book, it, f"{it.capitalize()} pressure") for it in ("residual", "lowest")),
        text("lowest_at", "Lowest at"),
        number("fastest", "Highest velocity", digits=2),
        NOTE,
    ]
    about = (
        "One fire at a time, on top of the demands at the time shown on the first sheet. The available flow leaves the "
        "fire pressure there and at every demand. The pressures and the velocity are at the required flow."
    )
    sheet = book.sheet("Fire flow", "Fire flow", [*widths(columns)[:-1], 260], about)
    sheet.result_table("fire", "fire", columns, rows=book.tables["junctions"].rows)


def _element(book: Book) -> None:
    m, q, z = book.pick(("m", "L/s", 2), ("ft", "gpm", 1))
    columns = [
        *(number("time", "Time", "h", 2), number("head", "Head", m, 2), pressure(book, "pressure", "Pressure")),
        *(number(it, it.capitalize(), q, z) for it in ("demand", "inflow", "outflow", "flow")),
        *(number("velocity", "Velocity", f"{m}/s", 2), number("head_loss", "Head loss", m, 2)),
        *(number("pump_head", "Pump head", m, 2), text("state", "Status")),
    ]
    about = "The element to follow is chosen on the first sheet. Columns that do not apply to it are empty."
    sheet = book.sheet("Element", "One element through the period", widths(columns), about)
    sheet.result_table("element", "element", columns, rows=700)


TEMPLATE = Template(
    title="Water network",
    summary="a town's pipes, tanks, pumps and valves through the day, on EPANET's engine, with fire flows",
    use=(
        "List the network on the sheets from Junctions to Demands, or open an EPANET file with New from my file.",
        "Set the period and your limits here. Each table has its results beside it.",
        "See that the verdict reads OK, and look at the Plan, Charts, Ratings and Fire flow.",
    ),
    sheets=(_front, _period, network_tables, _ratings, _fire_flow, _element, carried_lines),
    method={"Plan": "It shows the largest connected part whose nodes have coordinates."},
    units=("SI; flow=L/s; time=h", "US; flow=gpm; time=h"),
)
