"""One gutter and its inlets, against limits on spread, depth and bypass."""

import numpy as np

from xlhydro.cells.outputs import NO_ANSWER
from xlhydro.cells.values import VALUE
from xlhydro.formulas.drainage.gutters import DEPRESSION, GUTTER_WIDTH, HEC_22, PAVEMENT_N
from xlhydro.formulas.drainage.street import INLET_ROWS, INLETS, TWO_GRATES, street_inlets
from xlhydro.formulas.kit import DRAINAGE, Example, Output, Quantity, dim, formula
from xlhydro.formulas.table_kit import Findings, Settings, SettingValues, Study, TableData, consult

_SETTINGS = Settings(
    "settings",
    "Names and values: Manning's n, allowable spread and curb height, and any gutter width, gutter depression and "
    "allowable bypass.",
    (
        PAVEMENT_N.but(name="mannings_n", also=()),
        GUTTER_WIDTH.but(default=None),
        DEPRESSION.but(name="gutter_depression", default=None, also=("depression",)),
        Quantity("allowable_spread", "From the curb.", dim.LENGTH, above=0, usual=(0, 20), also=("spread",)),
        Quantity(
            "curb_height",
            "Above the gutter, between the inlets.",
            dim.LENGTH,
            above=0,
            usual=(0.02, 0.5),
            also=("depth",),
        ),
        Quantity("allowable_bypass", "Past the last inlet.", dim.FLOW, at_least=0, default=0, also=("flow",)),
    ),
)
_PLACE = Output("place")
_STUDY = Study(
    Output("max_spread", dim.LENGTH, also=("spread",)),
    Output("inlet_with_max_spread"),
    Output("max_depth", dim.LENGTH, "At the curb, without any local depression.", also=("depth",)),
    Output("inlet_with_max_depth"),
    Output("total_intercepted", dim.FLOW, also=("flow",)),
    Output("bypass_at_last_inlet", dim.FLOW, also=("flow",)),
    checks=("Inlets", "Spread", "Depth", "Bypass"),
    tables={"inlets": INLET_ROWS.outputs},
    curves={
        **dict.fromkeys(("spread", "allowable"), (_PLACE, Output("spread", dim.LENGTH))),
        **dict.fromkeys(("flow", "bypass"), (_PLACE, Output("flow", dim.FLOW))),
    },
    uses="STREET_INLETS GUTTER_SPREAD CURB_INLET GRATE_INLET COMBINATION_INLET SAG_INLET",
)
_EXAMPLE = (TWO_GRATES, (("Manning's n", 0.016), ("allowable spread", 2), ("curb height", 0.15)))


@formula(
    DRAINAGE,
    INLETS.but(least_rows=0, by_row=True),
    _SETTINGS,
    result=_STUDY,
    equation="Flow at an inlet = its own runoff + the bypass of the one above, as in STREET_INLETS",
    validity="One gutter, with peaks that coincide. Each inlet's runoff is yours to find.",
    source=f"{HEC_22}, section 4.4.6.",
    examples=[Example((*_EXAMPLE, "results", "max spread"), 1.83, "HEC-22's example of inlet spacing", rel_tol=0.01)],
)
def street_study(found: Findings, inlets: TableData, settings: SettingValues) -> None:
    """Spread, depth and bypass at the inlets down a street, against their limits. It is the first sheet of the
    road-drainage template."""
    found.call.refuse(not len(inlets), "inlets is empty: list them, from the top of the street down", VALUE)
    gutter = {"gutter_width": settings["gutter_width"], "depression": settings["gutter_depression"]}
    run = found.tables["inlets"] = consult(
        found.check("Inlets"), street_inlets, inlets=inlets, n=settings["mannings_n"], **gutter
    )
    bad_labels = {index for index, name in inlets.faults if name == "label"}
    run["label"] = [f"in row {label}" if at in bad_labels else label for at, label in enumerate(run["label"])]
    too_wide = "too wide at inlet {at}: add or enlarge inlets above it, or enlarge it if in a sag"
    for name, values, limit, message in (
        ("spread", run["spread"], "allowable_spread", too_wide),
        ("depth", run["street_depth"], "curb_height", "the water is above the curb at inlet {at}"),
    ):
        worst = np.argmax(np.nan_to_num(values))
        with found.attempt(name.capitalize()) as call:
            call.warn(values[worst] > settings[limit], message, at=run["label"][worst])
        if not np.isnan(values).any():
            found.results[f"max_{name}"] = values[worst]
            found.results |= {} if worst in bad_labels else {f"inlet_with_max_{name}": run["label"][worst]}
    totals = {"total_intercepted": sum(run["intercepted"]), "bypass_at_last_inlet": run["bypass"][-1]}
    found.results |= {name: total for name, total in totals.items() if not np.isnan(total)}
    with found.attempt("Bypass") as call:
        passing = run["bypass"][-1] > settings["allowable_bypass"]
        call.warn(passing, "more than is allowed passes the last inlet: enlarge it, or add another")
    needs = {"Spread": run["spread"], "Depth": run["depth"], "Bypass": run["bypass"][-1]}
    needs["Inlets"] = [run["spread"], run["bypass"]]
    for title, values in needs.items():
        if np.isnan(values).any():
            found.call.refuse(not inlets.faults, NO_ANSWER.why)
            found.unfinished(title)
    for name in ("spread", "flow", "bypass"):
        found.draw(name, np.arange(len(inlets)) + 1, run[name])
    found.draw("allowable", [0, len(inlets) + 1], settings.get("allowable_spread") or np.nan)
