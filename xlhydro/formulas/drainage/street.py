"""A run of inlets down one gutter, each receiving what the one above let by."""

from typing import Any

import numpy as np

from xlhydro.cells import dimensions as dim
from xlhydro.cells.call import Call
from xlhydro.cells.declaration import Example
from xlhydro.cells.outputs import Output, Rows
from xlhydro.cells.parameters import Parameter
from xlhydro.cells.tables import Table, TableData
from xlhydro.cells.values import VALUE, Cell, Refusal
from xlhydro.formulas._declare import DRAINAGE, formula
from xlhydro.formulas.drainage.grate_arguments import CLOGGING, GRATE, OPENING_RATIO, SPLASH_VELOCITY
from xlhydro.formulas.drainage.gutters import (
    CROSS_SLOPE,
    DEPRESSION,
    GUTTER_FLOW,
    GUTTER_WIDTH,
    HEC_22,
    PAVEMENT_N,
    SPREAD_RESULT,
    STREET_SLOPE,
)
from xlhydro.formulas.drainage.inlets import (
    CAUGHT,
    CURB_LENGTH,
    LOCAL_DEPRESSION,
    combination_inlet,
    curb_inlet,
    grate_inlet,
)
from xlhydro.formulas.drainage.sags import INLET_LENGTH, INLET_TYPE, INLET_WIDTH, OPENING_HEIGHT, need, sag_inlet
from xlhydro.hydraulics.numerics.arrays import Array

INLETS = Table(
    "inlets",
    "A row for each inlet, from the top of the street: runoff, slope (0 in a sag), cross_slope, inlet_type, length "
    "and, as needed, label, width, grate, curb_length, height, local_depression, clogging, splash_velocity, "
    "opening_ratio.",
    (
        Parameter("label", "", default=None, also=("name", "id", "inlet")),
        GUTTER_FLOW.but(name="runoff", also=("flow", "q", "inflow", "local_flow")),
        STREET_SLOPE.but(above=-np.inf, at_least=0, also=("grade", "street_slope", "longitudinal_slope")),
        CROSS_SLOPE,
        INLET_TYPE.but(also=("type",)),
        INLET_LENGTH,
        INLET_WIDTH,
        GRATE.but(default=None),
        CURB_LENGTH.but(default=None, also=()),
        OPENING_HEIGHT.but(also=("opening_height",)),
        LOCAL_DEPRESSION.but(also=()),
        CLOGGING,
        SPLASH_VELOCITY.but(also=()),
        OPENING_RATIO,
    ),
)
INLET_ROWS = Rows(
    Output("label"),
    Output("flow", dim.FLOW, "The runoff and the bypass from above."),
    SPREAD_RESULT,
    Output("depth", dim.LENGTH, "Depth at the curb."),
    *CAUGHT,
    Output("note", help="Any warning about that inlet."),
)
TWO_GRATES: list[list[Cell]] = [
    ["label", "runoff", "slope", "cross_slope", "inlet_type", "length", "width", "grate"],
    ["A", 0.095, 0.03, 0.04, "grate", 0.9, 0.6, "P-50x100"],
    ["B", 0.051, 0.03, 0.04, "grate", 0.9, 0.6, "P-50x100"],
]


@formula(
    DRAINAGE,
    INLETS,
    PAVEMENT_N,
    GUTTER_WIDTH,
    DEPRESSION,
    INLET_ROWS.output,
    result=INLET_ROWS,
    equation="Flow at an inlet = its own runoff + the bypass of the row above. Each acts as in CURB_INLET, "
    "GRATE_INLET, COMBINATION_INLET or SLOTTED_INLET; where slope is 0, as in SAG_INLET",
    validity="One gutter, with peaks that coincide. A sag takes all its flow: add what comes from its other side to "
    "its runoff. A grate on a grade gets no credit for a local depression.",
    source=f"{HEC_22}, section 4.4.6.",
    examples=[Example((TWO_GRATES, 0.016), 0.078, "HEC-22's example of inlet spacing", rel_tol=0.01, at=(2, 1))],
    vectorised=False,
)
def street_inlets(call: Call, inlets: TableData, n: Array, gutter_width: Array, depression: Array) -> dict[str, Any]:
    """Spread, catch and bypass at each of a table of inlets down a street, with the bypass carried on to the next."""
    rows, bypass = [], np.float64(0)
    for index in range(len(inlets)):
        row = {name: _given(column[index]) for name, column in inlets.columns.items()}
        row |= {"flow": row["runoff"] + bypass, "n": n, "gutter_width": gutter_width, "depression": depression}
        own = Call({column.name: column for column in INLETS.columns}, row, call.units, checking=True)
        try:
            result = _in_sag(own, row) if row["slope"] == 0 else _on_grade(own, row)
        except Refusal as refusal:
            raise Refusal(refusal.error.code, f"{inlets.where(index)}: {refusal}") from None
        note = "; ".join(own.warnings.get(0, []))
        call.warn(bool(note), "{place}: {note}", place=inlets.where(index), note=note)
        rows.append(result | {"label": row["label"] or str(inlets.rows[index]), "flow": row["flow"], "note": note})
        bypass = result["bypass"]
    return {output.name: [row[output.name] for row in rows] for output in INLET_ROWS.outputs}


def _given(value: Any) -> Any:
    return None if isinstance(value, float) and np.isnan(value) else value


def _pick(row: dict[str, Any], names: str) -> dict[str, Any]:
    return {name: row[name] for name in f"flow cross_slope length gutter_width clogging {names}".split()}


def _in_sag(call: Call, row: dict[str, Any]) -> dict[str, Array]:
    given = _pick(row, "inlet_type width height grate curb_length opening_ratio")
    pond = sag_inlet(call, depression=row["depression"] + row["local_depression"], **given)
    return pond | {"efficiency": 1.0, "intercepted": row["flow"], "bypass": 0.0}


def _on_grade(call: Call, row: dict[str, Any]) -> dict[str, Array]:
    kind = row["inlet_type"]
    call.refuse(kind == "ditch", 'inlet_type is "ditch", but on a grade that needs DITCH_INLET', VALUE)
    if kind in ("curb", "slotted"):
        return curb_inlet(call, **_pick(row, "n slope depression local_depression"))
    need(kind, width=row["width"], grate=row["grate"])
    given = _pick(row, "n slope depression width grate splash_velocity")
    if kind == "grate":
        return grate_inlet(call, **given)
    curb_length = row["curb_length"] or row["length"]
    return combination_inlet(call, curb_length=curb_length, local_depression=row["local_depression"], **given)
