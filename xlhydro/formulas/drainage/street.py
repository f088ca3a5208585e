"""A run of inlets down one gutter, each receiving what the one above let by."""

from dataclasses import fields
from typing import Any

import numpy as np

from xlhydro.cells.values import VALUE, Cell
from xlhydro.formulas.drainage import gutters
from xlhydro.formulas.drainage.grate_arguments import CLOGGING, GRATE, OPENING_RATIO, SPLASH_VELOCITY
from xlhydro.formulas.drainage.gutters import CROSS_SLOPE, GUTTER, GUTTER_FLOW, HEC_22, PAVEMENT_N, STREET_SLOPE
from xlhydro.formulas.drainage.inlets import CAPTURE, CURB_LENGTH, LOCAL_DEPRESSION, record_capture, refuse_incomplete
from xlhydro.formulas.drainage.sags import INLET_LENGTH, INLET_TYPE, INLET_WIDTH, OPENING_HEIGHT, record_pond
from xlhydro.formulas.kit import DRAINAGE, Array, Call, Example, Output, Parameter, Rows, dim, formula
from xlhydro.formulas.table_kit import Table, TableData, at_row
from xlhydro.hydraulics.drainage.inlets import DrainInlet, SagPond, StreetInlet
from xlhydro.hydraulics.drainage.inlets import street_inlets as solve_street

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
    gutters.SPREAD_RESULT,
    Output("depth", dim.LENGTH, "Depth at the curb."),
    *CAPTURE,
    Output("note", help="Any warning about that inlet."),
)
# It stands for an inlet that has a bad cell, so that what it catches, and all that follows from that, is NaN.
_UNKNOWN_INLET = DrainInlet("slotted", length=np.nan, width=np.nan)
TWO_GRATES: list[list[Cell]] = [
    ["label", "runoff", "slope", "cross_slope", "inlet_type", "length", "width", "grate"],
    ["A", 0.095, 0.03, 0.04, "grate", 0.9, 0.6, "P-50x100"],
    ["B", 0.051, 0.03, 0.04, "grate", 0.9, 0.6, "P-50x100"],
]


@formula(
    DRAINAGE,
    INLETS,
    PAVEMENT_N,
    *GUTTER,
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
    named, row_calls, sites = {column.name: column for column in INLETS.columns}, [], []
    for index in range(len(inlets)):
        row = {name: column[index] for name, column in inlets.columns.items()}
        row_calls.append(Call(named, row, call.units, checking=True))
        bad_cells = [name for name in row if name != "label" and (index, name) in inlets.faults]
        with at_row(call, inlets, index):
            sites.append(_street_inlet(row_calls[-1], bad_cells, gutter_width, depression))
    rows = []
    for index, (own, site, result) in enumerate(zip(row_calls, sites, solve_street(n, sites), strict=True)):
        with at_row(call, inlets, index):
            if isinstance(result, SagPond):
                record_pond(own, site.gutter, site.inlet, result)
            else:
                record_capture(own, site.gutter, site.inlet, result)
            note = "; ".join(own.warnings.get(0, []))
            call.warn(bool(note), "{note}", note=note)
        label = inlets["label"][index] or str(inlets.rows[index])
        rows.append({"label": label, "note": note, "street_depth": result.depth} | vars(result))
    return {name: [row[name] for row in rows] for name in ("street_depth", *(it.name for it in INLET_ROWS.outputs))}


def _street_inlet(call: Call, bad_cells: list[str], gutter_width: Array, depression: Array) -> StreetInlet:
    row = call.inputs
    given = {name: value for name, value in row.items() if not (isinstance(value, float) and np.isnan(value))}
    inlet, in_sag = DrainInlet(**{each.name: given.get(each.name) for each in fields(DrainInlet)}), row["slope"] == 0
    if any(inlet.uses(name, in_sag=in_sag) for name in bad_cells):
        inlet = _UNKNOWN_INLET
    ditch_on_grade = inlet.inlet_type == "ditch" and not in_sag
    call.refuse(ditch_on_grade, 'inlet_type is "ditch", but on a grade that needs DITCH_INLET', VALUE)
    refuse_incomplete(call, inlet, in_sag=in_sag)
    local = inlet.local_depression if inlet.uses("local_depression", in_sag=in_sag) else 0.0
    gutter = gutters.gutter_of(call, row["cross_slope"], gutter_width, depression, local)
    return StreetInlet(row["runoff"], row["slope"], gutter, inlet)
