"""How a network is run: its options, patterns, curves and controls."""

from collections.abc import Sequence

import numpy as np

from xlhydro.cells.values import NOT_AVAILABLE, NUM, VALUE, Refusal
from xlhydro.cells.wording import quoted
from xlhydro.formulas.general.arguments.ids import id_text
from xlhydro.formulas.kit import Call
from xlhydro.formulas.networks.water.amounts import Amounts
from xlhydro.formulas.networks.water.places import Places
from xlhydro.formulas.networks.water.tables import CURVE_COLUMNS
from xlhydro.formulas.pipes.arguments.pipe_tables import refuse_row
from xlhydro.formulas.table_kit import SettingValues, TableData, at_row
from xlhydro.hydraulics.networks.epanet.controls import Element, Reader, Statement
from xlhydro.hydraulics.networks.epanet.model import NONE, VALVE_SETTINGS, VISCOSITY, Curve, Options
from xlhydro.problems import HydraulicError

# The engine needs the two pressures of pressure-driven demand 0.1 psi apart, or in SI 0.1 m.
_LEAST_RANGE = 0.1
_MOST_STEPS, _MOST_RULE_STEPS = 200_000, 5e6


def read_options(call: Call, given: SettingValues, friction: str, patterns: Places) -> Options:
    gravity, driven, step = given["specific_gravity"], given["demand_model"], given["hydraulic_step"]
    low = high = given["no_demand_pressure"].head(gravity) if driven else 0.0
    if driven:
        call.refuse(
            given["full_demand_pressure"] is None, "pressure-driven demand needs its full demand pressure", VALUE
        )
        high = given["full_demand_pressure"].head(gravity)
        call.refuse(
            low < 0 or high <= low + _LEAST_RANGE / 2, "the full demand pressure must be above the no demand pressure"
        )
    try:
        usual = NONE if given["default_pattern"] is None else patterns.get(given["default_pattern"])
    except Refusal as refusal:
        raise Refusal(NOT_AVAILABLE, f"the default pattern {refusal}") from None
    duration, steps = given["duration"], (step, given["pattern_step"], given["report_step"] or step)
    too_many = duration / min(steps) > _MOST_STEPS or duration / (given["rule_step"] or duration + 1) > _MOST_RULE_STEPS
    call.refuse(too_many, "the duration is over 200,000 steps: shorten it, or lengthen the steps")
    times = (duration, *steps, given["pattern_start"], given["start_time"], given["rule_step"] or 0)
    numbers = "accuracy trials extra_trials check_frequency max_check damp_limit"
    return Options._make(
        (
            *(round(each) for each in times),
            *(friction, usual, given["demand_multiplier"], driven, low, max(high, low + _LEAST_RANGE * 1.001)),
            *(given[name] for name in ("pressure_exponent", "emitter_exponent", "emitter_backflow")),
            *(gravity, given["viscosity"] or VISCOSITY, *(given[name] for name in numbers.split())),
            *(given[name] or 0.0 for name in ("max_head_error", "max_flow_change")),
        )
    )


def _grouped(table: TableData) -> tuple[Places, list[list[int]]]:
    """The rows of each id. A blank one repeats that above."""
    refuse_row(table, [each is None for each in table["id"][:1]], "the first row needs an id", VALUE)
    groups: dict[str, list[int]] = {}
    for row, typed in enumerate(table["id"]):
        if typed is not None:
            rows = groups.setdefault(id_text(typed), [])
        rows.append(row)
    return Places([table], [(table, rows[0]) for rows in groups.values()]), list(groups.values())


def read_patterns(table: TableData) -> tuple[Places, list[list[float]]]:
    places, groups = _grouped(table)
    return places, [table["multiplier"][rows].tolist() for rows in groups]


def read_curves(call: Call, table: TableData) -> tuple[Places, list[Curve]]:
    places, groups = _grouped(table)
    curves = []
    for name, rows in zip(places.ids, groups, strict=True):
        pair = next((it for it in CURVE_COLUMNS if np.isfinite(table[it[0]][rows] + table[it[1]][rows]).all()), None)
        with at_row(call, table, rows[0]):
            if pair is None:
                pairs = ", or ".join(map(" and ".join, CURVE_COLUMNS))
                raise Refusal(VALUE, f"each point of curve {quoted(name)} needs its {pairs}")
            x, y = (table[column][rows][np.argsort(table[pair[0]][rows])] for column in pair)
            if np.any(np.diff(x) <= 0):
                raise Refusal(NUM, f"curve {quoted(name)} has two points at the same {pair[0]}; keep one")
        curves.append(Curve(CURVE_COLUMNS[pair], x.tolist(), y.tolist()))
    return places, curves


def read_controls(
    call: Call, table: TableData, nodes: Places, links: Places, link_kinds: Sequence[str], amounts: Amounts
) -> list[Statement]:
    def find(is_node: bool, name: str) -> Element:
        place = (nodes if is_node else links).get(name)
        return Element(is_node, place, nodes.kind(place).upper() if is_node else link_kinds[place])

    reader = Reader(find, amounts.measure, VALVE_SETTINGS)
    statements: list[Statement] = []
    for row, cell in enumerate(table["control"]):
        with at_row(call, table, row):
            try:
                statements += [statement for line in cell.splitlines() for statement in reader.read(line)]
                if row == len(table) - 1:
                    reader.finish()
            except HydraulicError as fault:
                raise Refusal(VALUE, str(fault)) from None
    return statements
