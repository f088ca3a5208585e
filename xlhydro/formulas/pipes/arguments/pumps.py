"""A pump's curve, as a table or as text in one cell, and how the pumps are run."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from xlhydro.cells.quantities import split_quantity
from xlhydro.cells.systems import Units
from xlhydro.cells.values import NUM, VALUE, Refusal
from xlhydro.cells.wording import quoted
from xlhydro.formulas.kit import Array, Call, Choice, Names, Parameter, Quantity, dim
from xlhydro.formulas.table_kit import Table, TableData
from xlhydro.hydraulics.pipes.pumps import NoDutyPoint, PumpCurve
from xlhydro.problems import HydraulicError

PUMP_FLOW = Quantity(
    "flow", "Flow delivered.", dim.FLOW, at_least=0, usual=(0, 500), also=("q", "discharge", "capacity")
)
HEAD_ADDED = Quantity(
    "head", "Total head that the pump adds.", dim.LENGTH, at_least=0, usual=(0, 3000), also=("pump_head", "tdh", "h")
)
_EFFICIENCY = Quantity("efficiency", "", at_least=0, at_most=1, default=None, also=("eff", "eta"))
_NPSH = Quantity("npsh_required", "", dim.LENGTH, at_least=0, default=None, also=("npshr", "npsh", "npsh3", "head"))

PUMP_CURVE = Table(
    "pump_curve",
    "One pump's curve, with a header row: flow and head, and optionally efficiency and npsh_required. Points are "
    "joined by straight lines; three that start at no flow, or one alone, make a smooth curve.",
    (PUMP_FLOW, HEAD_ADDED, _EFFICIENCY, _NPSH),
)
SPEED = Quantity(
    "speed",
    'Running speed over the speed of the curve, like 0.9 or "90%".',
    above=0,
    at_most=10,
    usual=(0.3, 1.5),
    default=1,
)
PERCENT_EFFICIENCY = Quantity("efficiency", 'Like 0.75 or "75%".', above=0, at_most=1, usual=(0.1, 1))
IN_PARALLEL = Quantity("in_parallel", "Like pumps side by side.", at_least=1, integer=True, usual=(1, 30), default=1)
IN_SERIES = Quantity("in_series", "Like pumps one after another.", at_least=1, integer=True, usual=(1, 50), default=1)
EACH_PUMP, ALL_PUMPS = "Each pump", "All pumps"
SERVES = Choice(
    "serves",
    'With pumps in parallel: "each pump" has such a pipe, or it is common to "all pumps". Left empty, the short pipes '
    "at the pumps are each pump's own.",
    Names("answer", {EACH_PUMP: True, ALL_PUMPS: False}, {"own": EACH_PUMP, "common": ALL_PUMPS}),
    default=None,
)

_CHECK_VALVE = re.compile(r"check|foot|non.?return|nrv", re.IGNORECASE)
_WITHIN_POINT = re.compile(r"@|\bat\b|,\s|:", re.IGNORECASE)
_LIKE = 'write points like "0 @ 60 m; 50 L/s @ 50 m; 90 L/s @ 30 m"'


def tabled_curve(call: Call, table: TableData) -> PumpCurve:
    call.warn(
        len(table) == 1,
        "pump_curve has one point, so its shape is assumed (4/3 of that head at no flow); give the maker's curve",
    )
    return PumpCurve(*(table[column.name] for column in PUMP_CURVE.columns))


def why_no_duty(call: Call, problem: NoDutyPoint) -> str:
    return problem.explain(call.unit("flow").show, call.unit("head").show)


def warn_duty(call: Call, flow: Array, other_flow: Array) -> None:
    hunting = "the curves also meet at {other}: the pump may hunt between the two, or fail to open its check valve"
    call.warn(not np.isnan(other_flow), hunting, other=(other_flow, "flow"))
    call.warn(flow == 0, "the pump only holds the static head, and delivers nothing")


def check_valves(table: TableData) -> Array:
    """The rows whose fittings name a check valve or a foot valve."""
    listed = (table.typed.get(name, [""] * len(table)) for name in ("fittings", "k_minor"))
    return np.array([bool(_CHECK_VALVE.search(str(cells))) for cells in zip(*listed, strict=True)])


@dataclass(frozen=True)
class TypedCurve:
    curve: PumpCurve
    has_bare_numbers: bool

    def __str__(self) -> str:
        points = zip(self.curve.flows, self.curve.heads, strict=True)
        return ", ".join(f"{flow:.6g} m3/s @ {head:.6g} m" for flow, head in points)


@dataclass(frozen=True, eq=False)
class CurveText(Parameter):
    """A curve in one cell: "flow @ head; flow @ head"."""

    def from_text(self, text: str, units: Units) -> TypedCurve:
        pairs = [_WITHIN_POINT.split(point) for point in re.split("[;\n]", text) if point.strip()]
        if not pairs or any(len(pair) != 2 for pair in pairs):
            raise Refusal(VALUE, f"{quoted(text)} is not a curve; {_LIKE}")
        points = np.array([(PUMP_FLOW.read(flow, units), HEAD_ADDED.read(head, units)) for flow, head in pairs])
        try:
            curve = PumpCurve(*points.T)
        except HydraulicError as problem:
            raise Refusal(NUM, str(problem).removeprefix("pump_curve ")) from None
        if curve.rises:
            raise Refusal(NUM, "rises with flow, which can give a network two answers; start it at its highest point")
        typed = [split_quantity(part) for pair in pairs for part in pair]
        return TypedCurve(curve, any(number and not unit for number, unit in typed))

    def unit_names(self) -> Iterator[str]:
        return iter((*PUMP_FLOW.unit_names(), *HEAD_ADDED.unit_names()))
