"""The water-network template's tables, in the units that EPANET has for L/s or for gpm, and their example."""

from collections.abc import Sequence

from xlhydro.formulas.networks.water.tables import VALVE_TYPES
from xlhydro.workbooks.kit import Book, Column
from xlhydro.workbooks.kit.declaration import NOTE, Example, text

_MATERIALS = ("ductile iron", "cast iron", "pvc", "pe", "commercial steel", "concrete", "asbestos cement", "copper")
_WIDTHS = {"description": 120, "note": 110, "material": 92, "control": 620, "line": 620, "category": 200, "state": 116}
_WIDTHS |= {"limited_by": 150, "c_factor": 52, "leak_area": 52, "x": 78, "y": 78, "diameter": 78}
# ID, level, demand, x and y.
_JUNCTIONS = (
    ("J1", (102, 335), None, 200, 500),
    ("J2", (106, 348), (3, 48), 600, 500),
    ("J3", (110, 361), (4, 64), 600, 900),
    ("J4", (114, 374), (3.5, 55), 1100, 900),
    ("J5", (108, 354), (6, 95), 1100, 500),
    ("J6", (118, 387), (2.5, 40), 1550, 900),
    ("J7", (112, 367), (3, 48), 1550, 500),
    ("J8", (96, 315), None, 1100, 330),
    ("J9", (96, 315), None, 1100, 210),
    ("J10", (84, 276), (2.5, 40), 1100, 0),
    ("J11", (80, 262), (2, 32), 650, 0),
    ("J12", (82, 269), (2, 32), 1550, 0),
)
# From, to, length and diameter.
_PIPES = (
    ("J1", "J2", (400, 1300), (250, 10)),
    ("J2", "J3", (400, 1300), (200, 8)),
    ("J2", "J5", (500, 1650), (200, 8)),
    ("J3", "J4", (500, 1650), (150, 6)),
    ("J4", "J5", (400, 1300), (150, 6)),
    ("J4", "J6", (450, 1500), (200, 8)),
    ("J5", "J7", (450, 1500), (200, 8)),
    ("J6", "J7", (400, 1300), (200, 8)),
    ("J6", "Tower", (320, 1050), (250, 10)),
    ("J5", "J8", (170, 550), (200, 8)),
    ("J9", "J10", (210, 700), (200, 8)),
    ("J10", "J11", (450, 1500), (150, 6)),
    ("J10", "J12", (450, 1500), (150, 6)),
)
_MORNING = (0.4, 0.35, 0.3, 0.3, 0.4, 0.7, 1.3, 1.7, 1.5, 1.2, 1.1, 1.1)
_DAY = (*_MORNING, 1.2, 1.1, 1, 1, 1.2, 1.5, 1.8, 1.5, 1.2, 0.9, 0.7, 0.55)


def number(key: str, title: str, unit: str = "", digits: int | None = None, help: str = "") -> Column:
    return Column(key, title, unit, digits=digits, help=help, stacked=True)


def pressure(book: Book, key: str, title: str) -> Column:
    """As a head in SI, and in psi in US units."""
    return number(key, book.pick(f"{title} head", title), book.pick("m", "psi"), book.pick(2, 1))


def widths(columns: Sequence[Column]) -> list[int]:
    return [_WIDTHS.get(it.key, 92 if it.kind == "text" else 66) for it in columns]


def _small_town(book: Book) -> dict[str, Example]:
    """A well and a tower serve a town, and a valve its lower part."""
    pick, scale = book.pick, book.pick(1, 3.3)
    curve = pick(((0, 72), (40, 60), (65, 40)), ((0, 236), (630, 197), (1030, 131)))
    tower = pick((148, 3.5, 0.5, 6, 12), (486, 11.5, 1.5, 20, 40))
    return {
        "junctions": [
            (name, level, demand, None, None, None, round(x * scale), round(y * scale))
            for name, level, demand, x, y in _JUNCTIONS
        ],
        "reservoirs": [("Well", pick(98, 322), None, 0, round(500 * scale))],
        "tanks": [("Tower", *tower, None, None, None, round(1800 * scale), round(1100 * scale))],
        "pipes": [(f"P{at}", *row, "ductile iron") for at, row in enumerate(_PIPES, 1)],
        "pumps": [("Pump1", "Well", "J1", "Duty")],
        "valves": [("PRV1", "J8", "J9", pick(150, 6), "PRV", pick(28, 40))],
        "patterns": [("Day", multiplier, f"From {hour}:00") for hour, multiplier in enumerate(_DAY)],
        "curves": [("Duty", *point) for point in curve],
        "controls": [
            (f"PUMP Pump1 OPEN IF TANK Tower BELOW {pick(3, 10)}",),
            (f"PUMP Pump1 CLOSED IF TANK Tower ABOVE {pick(5.6, 18.5)}",),
        ],
        "demands": [("J5", pick(2, 32), None, "School")],
    }


def network_tables(book: Book) -> None:
    example = _small_town(book)

    def sheet(
        name: str, title: str, about: str, columns: Sequence[Column], results: Sequence[Column] = (), rows: int = 2000
    ) -> None:
        if results:
            about += " Results are at the time shown on the first sheet; minima and maxima are over the period."
        sizes = widths([*columns, *results])
        spare = [700 - sum(sizes)] if sum(sizes) < 660 else []
        page = book.sheet(name.capitalize(), title, sizes + spare, about)
        page.input_table(name, columns, example.get(name, ()), results=results, rows=rows)

    m, mm, q, ks, kw = book.pick(("m", "mm", "L/s", "mm", "kW"), ("ft", "in", "gpm", "millifoot", "hp"))
    depth, z = book.pick(("level", 2), ("depth", 1))
    name, description = text("id", "ID"), text("description", "Description")
    place = number("x", "X"), number("y", "Y")
    ends, pattern = (name, text("from", "From"), text("to", "To")), text("pattern", "Pattern")
    head, flow, state = number("total_head", "Head", m, 2), number("flow", "Flow", q, z), text("state", "Status")
    fittings = text("fittings", "Fittings", help='K, or like "2 x elbow 90; gate valve".')
    diameter = number("diameter", "Diameter", mm, help="Inside, or a stock pipe.")
    flows = [flow, number("velocity", "Velocity", f"{m}/s", 2), number("head_loss", "Head loss", m, 2)]
    elevation, curve = number("elevation", "Elevation", m), text("curve", "Curve")

    draws = [
        number("demand", "Demand", q, help="Its base; negative for an inflow."),
        pattern,
        number("emitter", "Emitter", q, help="The flow of a nozzle or leak at the emitter pressure."),
        number("fire_flow", "Fire flow", q, help="In place of the usual; 0 where there is no hydrant."),
    ]
    now = [number("drawn", "Demand", q, z), head, pressure(book, "pressure", "Pressure")]
    lowest = [pressure(book, "lowest", "Min pressure"), number("lowest_time", "Time of min", "h", 1)]
    highest = [pressure(book, "highest", "Max pressure"), pressure(book, "static", "Static pressure")]
    about = "A demand with no pattern follows the default one. X and Y are only for the plan."
    columns = [name, elevation, *draws, *place, description]
    sheet("junctions", "Junctions", about, columns, [*now, *lowest, *highest, NOTE])

    columns = [name, number("head", "Head", m), pattern, *place, description]
    results = [head, number("outflow", "Outflow", q, z)]
    sheet("reservoirs", "Reservoirs", "Sources whose level holds, whatever is drawn.", columns, results, rows=100)

    shape = [
        *(number(f"{it}_level", f"{it.capitalize()} {depth}", m) for it in ("initial", "min", "max")),
        number("diameter", "Diameter", m),
        number("min_volume", "Min volume", f"{m}³"),
        text("curve", "Curve", help="Of its volume, in place of the diameter."),
        text("overflow", "Overflow", options=("yes", "no")),
    ]
    extremes = [number("min_head", "Min head", m, 2), number("max_head", "Max head", m, 2)]
    results = [head, number("inflow", "Inflow", q, z), *extremes]
    about = f"The elevation is that of the floor, and each {depth} is above it."
    sheet("tanks", "Tanks", about, [name, elevation, *shape, *place, description], results, rows=100)

    friction = [number("c_factor", "C factor"), number("roughness", "Roughness", ks), number("n", "Manning's n")]
    columns = [
        *ends,
        number("length", "Length", m),
        diameter,
        text("material", "Material", options=_MATERIALS, strict=False),
        *friction,
        fittings,
        text("status", "Status", options=("open", "closed", "check valve")),
        number("leak_area", "Leak area", help=f"mm² in each 100 {m}, as in EPANET 2.3."),
        number("leak_expansion", "Leak expansion", help="The mm² that each metre of head adds."),
        description,
        number("pressure_rating", "Pressure rating", book.pick("bar", "psi"), help="Left empty: that of a stock pipe."),
    ]
    about = "Give a material, or the figure for the friction law on the first sheet."
    sheet("pipes", "Pipes", about, columns, [*flows, number("max_velocity", "Max velocity", f"{m}/s", 2)])

    speed = [number("speed", "Speed", help="Over that of its curve."), text("pattern", "Pattern", help="Of its speed.")]
    status = text("status", "Status", help="At the start.", options=("open", "closed"))
    columns = [*ends, curve, number("power", "Power", kw), *speed, status, description]
    results = [flow, number("pump_head", "Pump head", m, 2), state, number("max_flow", "Max flow", q, z)]
    about = f'Give the id of a curve, or its points like "40 {q} @ 60 {m}", or else a power.'
    sheet("pumps", "Pumps", about, columns, results, rows=100)

    kind = text("type", "Type", options=list(VALVE_TYPES))
    status = text("status", "Status", help="To hold it so.", options=("active", "open", "closed"))
    columns = [*ends, diameter, kind, text("setting", "Setting"), curve, fittings, status, description]
    about = (
        f"The setting is in {book.pick('m', 'psi')} for a PRV, PSV or PBV and {q} for an FCV. It is K for a TCV, "
        "and per cent open for a PCV. A GPV has a curve."
    )
    sheet("valves", "Control valves", about, columns, [*flows, state], rows=100)

    multipliers = [name, number("multiplier", "Multiplier"), description]
    sheet("patterns", "Patterns", "A row for each pattern step, in order. An empty ID repeats that above.", multipliers)
    columns = [name, number("flow", "Flow", q), number("head", "Head", m), number("efficiency", "Efficiency", "%")]
    columns += [number("level", depth.capitalize(), m), number("volume", "Volume", f"{m}³")]
    columns += [number("opening", "Opening", "%"), number("capacity", "Capacity", "%"), description]
    about = (
        f"A row for each point: flow and head for a pump or a GPV's loss, {depth} and volume for a tank, opening "
        "and capacity for a PCV."
    )
    sheet("curves", "Curves", about, columns)
    language = (
        "In EPANET's words, like PUMP P1 CLOSED AT CLOCKTIME 10 PM, or RULE 1 IF TANK T1 LEVEL ABOVE 4 THEN VALVE V1 "
        f"SETTING IS 30. Bare numbers are in {m}, {q}, {book.pick('m of pressure', 'psi')} and hours."
    )
    sheet("controls", "Controls and rules", language, [text("control", "Control")])
    demands = [text("junction", "Junction"), number("demand", "Demand", q), pattern, text("category", "Category")]
    sheet("demands", "Further demands", "These add to a junction's own.", demands)


def carried_lines(book: Book) -> None:
    about = "Lines of an EPANET file that are not modelled, such as quality, vertices and tags. An export has them."
    columns = [text("section", "Section"), text("line", "Line")]
    book.sheet("Carried", "Carried from EPANET", widths(columns), about).input_table("carried", columns, ())
