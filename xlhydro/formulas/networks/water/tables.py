"""The arguments that describe a water network."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from xlhydro.cells.headers import Heading
from xlhydro.cells.systems import Units
from xlhydro.cells.values import Cell
from xlhydro.formulas.general.arguments.fluids import VISCOSITY
from xlhydro.formulas.general.arguments.ids import Id
from xlhydro.formulas.general.arguments.materials import C_FACTOR, MANNING_N, ROUGHNESS
from xlhydro.formulas.general.arguments.switches import SWITCH
from xlhydro.formulas.kit import Choice, Names, Parameter, Quantity, dim
from xlhydro.formulas.networks.arguments import NETWORK_NODES, NETWORK_PIPES, STATUS_WORDS
from xlhydro.formulas.networks.water.amounts import MOMENT, STEP, PressureOrHead
from xlhydro.formulas.pipes.arguments.pipe_tables import FITTINGS, LEVEL, PRESSURE_RATING, UnitAliasTable
from xlhydro.formulas.pipes.arguments.pipes import DIAMETER, PIPE_LENGTH
from xlhydro.formulas.table_kit import Settings, Table, TableData
from xlhydro.hydraulics.networks.epanet import model

_OWN = {column.name: column for column in (*NETWORK_NODES.columns, *NETWORK_PIPES.columns)}
_ENDS = (_OWN["from"], _OWN["to"])
_DESCRIPTION = Parameter("description", "", default=None, also=("comment", "comments"))
_PLACE = (
    Quantity("x", "For the plan.", default=None, also=("easting",)),
    Quantity("y", "", default=None, also=("northing",)),
)
_ELEVATION = LEVEL.but(name="elevation", also=("elev", "ground_level", "z"))
_PATTERN = Id("pattern", "The id of its multipliers.", default=None, also=("pattern_id", "demand_pattern"))
_FLOW = Quantity("flow", "", dim.FLOW, at_least=0, usual=(0, 50), default=None)
_LEVEL = Quantity("level", "Above the tank's floor.", dim.LENGTH, at_least=0, usual=(0, 600))
_VOLUME = Quantity("volume", "", dim.VOLUME, at_least=0, default=None)
_SHARE = Quantity("", "", at_least=0, at_most=1, default=None)
_DEMAND = _OWN["demand"].but(help="Its base demand; negative for an inflow.", usual=(0, 5))
FIRE_FLOW = _FLOW.but(
    name="fire_flow",
    help="Required here, in place of the usual; 0 if it is not tried.",
    usual=(0, 1.5),
    also=("required_flow", "flow"),
)


@dataclass(frozen=True, eq=False)
class _TankTable(Table):
    """ "diameter=mm" is meant for pipes."""

    def read(self, cell: Any, units: Units) -> TableData | None:
        return super().read(cell, _for_tanks(units))

    def warnings(self, value: TableData | None, units: Units) -> Iterator[tuple[int, str]]:
        return super().warnings(value, _for_tanks(units))


@dataclass(frozen=True, eq=False)
class _JunctionTable(Table):
    """`flow=L/s` sets the unit of all its flows, but a column headed "Flow" is the demand."""

    def _headings(self, headers: Sequence[Cell], units: Units) -> dict[str, Heading]:
        headings = super()._headings(headers, units)
        return {name: it for name, it in headings.items() if name == "demand" or it != headings.get("demand")}


def _for_tanks(units: Units) -> Units:
    return replace(units, overrides={name: unit for name, unit in units.overrides.items() if name != "diameter"})


def _table(name: str, kind: str, help: str, *columns: Parameter, needed: bool = False) -> Table:
    identity = Id("id", "", also=(kind, f"{kind}_id", "name", "label", "node" if kind == "junction" else "element"))
    table = {"tank": _TankTable, "junction": _JunctionTable, "pipe": UnitAliasTable}.get(kind, Table)(
        name, f"A table with a header row: {help}.", (identity, *columns, _DESCRIPTION), least_rows=int(needed)
    )
    return table if needed else table.but(default=None)


def _statuses(*names: str) -> Names[str]:
    return Names("status", {it: it for it in names}, {word: it for word, it in STATUS_WORDS.items() if it in names})


JUNCTIONS = _table(
    "junctions",
    "junction",
    "id, elevation, and any of demand, pattern, emitter, fire_flow, x and y",
    _ELEVATION,
    _DEMAND,
    _PATTERN,
    _FLOW.but(
        name="emitter",
        help="The flow of a nozzle or leak at the option emitter pressure.",
        also=("emitter_coeff", "emitter_flow", "flow"),
    ),
    FIRE_FLOW,
    *_PLACE,
    needed=True,
)
RESERVOIRS = _table(
    "reservoirs",
    "reservoir",
    "id, head, and any pattern for it",
    LEVEL.but(name="head", also=("total_head", "level", "water_level", "elevation")),
    _PATTERN.but(also=("head_pattern",)),
    *_PLACE,
)
TANKS = _table(
    "tanks",
    "tank",
    "id, elevation (of its floor), initial_level, min_level, max_level, diameter or curve, and any overflow",
    _ELEVATION.but(also=("elev", "floor", "floor_level", "base_elevation")),
    _LEVEL.but(name="initial_level", also=("init_level", "start_level", "initial_depth")),
    _LEVEL.but(name="min_level", default=0, also=("minimum_level", "min_depth")),
    _LEVEL.but(name="max_level", also=("maximum_level", "max_depth")),
    Quantity(
        "diameter",
        "A unit in `units` for diameters does not reach it.",
        dim.LENGTH,
        above=0,
        usual=(0.3, 400),
        default=None,
    ),
    _VOLUME.but(name="min_volume", help="Held under its minimum level.", also=("min_vol", "minimum_volume")),
    Id("curve", "Of level and volume.", default=None, also=("volume_curve", "vol_curve")),
    SWITCH.but(
        name="overflow",
        help="yes if it spills when full, instead of closing its inlet.",
        default="no",
        also=("can_overflow",),
    ),
    *_PLACE,
)
PIPES = _table(
    "pipes",
    "pipe",
    "id, from, to, length, diameter, one of material, c_factor, roughness and n, and any of fittings, status and "
    "pressure_rating",
    *_ENDS,
    PIPE_LENGTH.but(above=0, usual=(0, 1e5)),
    DIAMETER.but(usual=(0.005, 5), unreal=30),
    Parameter("material", "It gives the C, roughness or n that is left empty.", default=None),
    C_FACTOR.but(default=None, usual=(20, 200)),
    ROUGHNESS.but(default=None),
    MANNING_N.but(default=None, usual=(0.007, 0.04)),
    FITTINGS,
    _OWN["k_minor"],
    Choice("status", "open, closed or check valve.", _statuses("open", "closed", "check valve"), default="open"),
    Quantity("leak_area", "As in EPANET 2.3: mm2 in each 100 m (US: 100 ft).", at_least=0, default=0),
    Quantity("leak_expansion", "The mm2 that each metre of head adds to that.", at_least=0, default=0),
    PRESSURE_RATING.but(help="Left empty: that of a stock pipe.", default=None, also=("pressure",)),
    needed=True,
)
PUMPS = _table(
    "pumps",
    "pump",
    "id, from, to, curve or power, and any of speed, pattern and status",
    *_ENDS,
    Id(
        "curve",
        'The id of a curve, or its points, like "50 L/s @ 40 m".',
        default=None,
        also=("pump_curve", "head_curve"),
    ),
    Quantity("power", "Given to the liquid, at every flow.", dim.POWER, above=0, usual=(100, 2e7), default=None),
    Quantity(
        "speed", "Over that of its curve.", at_least=0, at_most=10, usual=(0.2, 2), default=1, also=("relative_speed",)
    ),
    _PATTERN.but(help="Of its speed.", also=("speed_pattern",)),
    Choice("status", "open or closed, at the start.", _statuses("open", "closed"), default="open"),
)
_VALVE_WORDS = {"PRV": "pressure reducing", "PSV": "pressure sustaining", "PBV": "pressure breaker"}
_VALVE_WORDS |= {
    "FCV": "flow control",
    "TCV": "throttle control",
    "PCV": "positional control",
    "GPV": "general purpose",
}
VALVE_TYPES = Names(
    "type of valve",
    {name: name for name in model.VALVE_SETTINGS},
    {words + valve: name for name, words in _VALVE_WORDS.items() for valve in ("", " valve")},
)
VALVES = _table(
    "valves",
    "valve",
    "id, from, to, diameter, type (PRV, PSV, PBV, FCV, TCV, PCV or GPV), setting, and any of curve, fittings and "
    "status",
    *_ENDS,
    DIAMETER.but(usual=(0.005, 30), unreal=40),
    Choice("type", "", VALVE_TYPES, also=("kind",)),
    Parameter(
        "setting",
        "A pressure (bare: m, or psi); a flow for an FCV; K for a TCV; per cent open for a PCV.",
        default=None,
    ),
    Id("curve", "Of a GPV's loss, or a PCV's capacity.", default=None),
    FITTINGS,
    _OWN["k_minor"],
    Choice("status", "active, or held open or closed.", _statuses("active", "open", "closed"), default="active"),
)
PATTERNS = Table(
    "patterns",
    "A table with a header row: id and multiplier, a row for each pattern step. A blank id repeats that above.",
    (
        Id("id", "", default=None, also=("pattern", "pattern_id", "name")),
        Quantity("multiplier", "", also=("factor", "multipliers", "value")),
        _DESCRIPTION,
    ),
    least_rows=0,
    default=None,
)
CURVE_COLUMNS = {
    ("flow", "head"): model.HEAD_CURVE,
    ("flow", "efficiency"): model.EFFICIENCY_CURVE,
    ("level", "volume"): model.VOLUME_CURVE,
    ("opening", "capacity"): model.VALVE_CURVE,
}
CURVES = Table(
    "curves",
    "A table with a header row and a row for each point: id, then flow and head (a pump's, or a GPV's loss), level and "
    "volume (a tank's), or opening and capacity (a PCV's). A blank id repeats that above.",
    (
        Id("id", "", default=None, also=("curve", "curve_id", "name")),
        _FLOW.but(also=("q",)),
        Quantity("head", "", dim.LENGTH, usual=(0, 3000), default=None, also=("head_loss", "pump_head")),
        _SHARE.but(name="efficiency", help="Not used here, but kept for EPANET."),
        _LEVEL.but(default=None, also=("depth",)),
        _VOLUME,
        _SHARE.but(name="opening", help='Like "50%".'),
        _SHARE.but(name="capacity", help="Of the flow when it is wide open."),
        _DESCRIPTION,
    ),
    least_rows=0,
    default=None,
)
CONTROLS = Table(
    "controls",
    'A column headed control, with EPANET\'s controls and rules, like "PUMP P1 OPEN IF TANK T1 BELOW 2". A number may '
    "have a unit; bare times are hours, and bare pressures m or psi.",
    (Parameter("control", "", also=("controls", "rule", "rules", "statement", "controls_and_rules")),),
    least_rows=0,
    default=None,
)
DEMANDS = Table(
    "demands",
    "Further demands, with a header row: junction, demand, and any of pattern and category. They add to a "
    "junction's own.",
    (Id("junction", "", also=("id", "node")), _DEMAND, _PATTERN, Parameter("category", "", default=None)),
    least_rows=0,
    default=None,
)
TABLES = (JUNCTIONS, RESERVOIRS, TANKS, PIPES, PUMPS, VALVES, PATTERNS, CURVES, CONTROLS, DEMANDS)

FRICTION_LAWS = Names(
    "friction law",
    {"Hazen-Williams": model.HAZEN_WILLIAMS, "Darcy-Weisbach": model.DARCY_WEISBACH, "Manning": model.MANNING},
    {"H-W": "Hazen-Williams", "D-W": "Darcy-Weisbach", "C-M": "Manning", "Chezy-Manning": "Manning"},
)
_COUNT = Quantity("", "", at_least=1, at_most=10_000, integer=True)
OPTIONS = Settings(
    "options",
    'Two columns, of names and values, such as duration ("24 h") and pattern step. HYDRO_HELP lists them.',
    (
        MOMENT.but(name="duration", help="0 is one steady moment.", usual=(3700, 3.2e7), default=0, also=("time",)),
        STEP.but(name="hydraulic_step", default="1 h"),
        STEP.but(name="pattern_step", help="For which each multiplier holds.", default="1 h"),
        STEP.but(name="report_step", help="Between the rows of a series. Left out: the hydraulic step.", default=None),
        MOMENT.but(name="pattern_start", help="How far into the patterns the run starts.", default=0, also=("time",)),
        MOMENT.but(name="start_time", help='On the clock, like "6 AM".', below=86_400, default=0, also=("time",)),
        STEP.but(
            name="rule_step",
            help="Left out: a tenth of the hydraulic step.",
            usual=(0, 86_400),
            possible=(0, 1e9),
            default=None,
        ),
        Choice(
            "friction",
            "Hazen-Williams, Darcy-Weisbach or Manning. Left out: as the pipes' columns say.",
            FRICTION_LAWS,
            default=None,
        ),
        Id("default_pattern", "For demands that have none.", default=None),
        Quantity("demand_multiplier", "Of every demand, as for the maximum day.", above=0, usual=(0.01, 20), default=1),
        Choice(
            "demand_model",
            '"demand-driven", or "pressure-driven" for less where the pressure is low.',
            Names(
                "demand model",
                {"demand-driven": False, "pressure-driven": True},
                {"DDA": "demand-driven", "PDA": "pressure-driven"},
            ),
            default="demand-driven",
        ),
        PressureOrHead("no_demand_pressure", "Pressure-driven: under which nothing is drawn.", default="0 m"),
        PressureOrHead("full_demand_pressure", "Pressure-driven: above which all is drawn.", default=None),
        Quantity(
            "pressure_exponent", "Pressure-driven: of the pressure between those.", above=0, at_most=10, default=0.5
        ),
        PressureOrHead(
            "emitter_pressure", "At which an emitter gives its flow. Left out: 1 m, or 1 psi.", default=None
        ),
        Quantity("emitter_exponent", "", at_least=0.1, at_most=5, default=0.5),
        SWITCH.but(name="emitter_backflow", help="yes or no: whether one draws water in under suction.", default="yes"),
        Quantity("specific_gravity", "", at_least=0.1, at_most=20, default=1),
        VISCOSITY.but(help="Left out: EPANET's, 1.022e-6 m2/s.", at_least=1e-8, default=None),
        Quantity(
            "accuracy",
            "The change in flows, over their sum, at which it has balanced.",
            at_least=1e-5,
            at_most=0.1,
            usual=(0, 0.011),
            default=0.001,
        ),
        _COUNT.but(name="trials", default=200),
        _COUNT.but(name="extra_trials", help="With the links' statuses held.", at_least=0, default=10),
        _COUNT.but(name="check_frequency", help="EPANET's CHECKFREQ.", default=2),
        _COUNT.but(name="max_check", help="EPANET's MAXCHECK.", default=10),
        Quantity("damp_limit", "EPANET's DAMPLIMIT.", at_least=0, default=0),
        Quantity("max_head_error", "In any link, if it is to have balanced.", dim.LENGTH, at_least=0, default=None),
        Quantity(
            "max_flow_change",
            "In any link, if it is to have balanced.",
            dim.FLOW,
            at_least=0,
            default=None,
            also=("flow",),
        ),
    ),
    default=None,
    aliases={f"{kind}_time_step": f"{kind}_step" for kind in ("hydraulic", "pattern", "report", "rule")}
    | {
        "time_step": "hydraulic_step",
        "headloss": "friction",
        "pattern": "default_pattern",
        "required_pressure": "full_demand_pressure",
    },
)
