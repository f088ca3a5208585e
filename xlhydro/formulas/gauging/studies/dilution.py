"""A gauging by salt or dye."""

import numpy as np

from xlhydro.cells.values import VALUE
from xlhydro.formulas.gauging.arguments.times import DURATION, elapsed
from xlhydro.formulas.gauging.volumes import CONCENTRATION, INJECTION_RATE, TRACER_MASS, dilution_q
from xlhydro.formulas.kit import WEIRS, Example, Output, Quantity, dim, formula
from xlhydro.formulas.structures.arguments import named_choice
from xlhydro.formulas.table_kit import Findings, Settings, SettingValues, Study, Table, TableData, consult

_READING = Quantity("reading", "Of the meter: a conductivity, or a concentration.", at_least=0)
_SAMPLES = Table(
    "samples",
    "With a header row: reading, and for a slug, time. List a slug's whole passage, or only a constant rate's plateau.",
    (DURATION.but(help="From any start.", above=-np.inf, default=None), _READING),
    least_rows=0,
)
_SETTINGS = Settings(
    "settings",
    "Names and values: injection; tracer mass, or injection rate and solution reading; background reading; and "
    "concentration per unit.",
    (
        named_choice("injection", '"slug" or "constant rate".', ("slug", "constant rate")),
        TRACER_MASS,
        INJECTION_RATE,
        _READING.but(name="solution_reading", help="Constant rate only."),
        _READING.but(name="background_reading", help="In the clean stream."),
        Quantity("concentration_per_unit", "Of reading; 1 if the meter reads mg/L.", CONCENTRATION, above=0),
    ),
)
_MIXED = Output("concentration", CONCENTRATION)
_STUDY = Study(
    Output("flow", dim.FLOW),
    Output("peak_concentration", CONCENTRATION),
    checks=("Samples",),
    tables={"samples": (_MIXED,)},
    curves=dict.fromkeys(("measured", "background"), (Output("time", dim.TIME), _MIXED)),
    uses="DILUTION_Q",
)


@formula(
    WEIRS,
    _SAMPLES,
    _SETTINGS,
    result=_STUDY,
    equation="As DILUTION_Q, with each reading multiplied by the concentration per unit",
    validity="Steady flow, full mixing above the sampling point, and no tracer lost.",
    source="USBR Water Measurement Manual, equation 12-2.",
    examples=[
        Example(
            (
                (("time", "reading"), (0, 20), (60, 180), (120, 100), (180, 40), (240, 20)),
                (("tracer mass", "2 kg"), ("background reading", 20), ("concentration per unit", 0.5)),
                *("results", "flow"),
            ),
            0.25641026,
            "2000 g over an area of 7800 g s/m3",
        )
    ],
)
def dilution_study(found: Findings, samples: TableData, settings: SettingValues) -> None:
    """Stream flow from a meter's readings of salt or dye, with checks. It is the Dilution sheet of the flow-gauging
    template."""
    found.call.refuse(not len(samples), "samples is empty: enter the readings", VALUE)
    scale, times = settings["concentration_per_unit"], samples["time"]
    mixed, background = scale * samples["reading"], scale * settings["background_reading"]
    found.draw("measured", times, mixed)
    found.draw("background", [np.fmin.reduce(times), np.fmax.reduce(times)], background)
    if settings["injection"] == "slug":
        found.call.refuse(np.isnan(times).all(), "a slug's samples need their times", VALUE)
        # Calc hands over a clock time as a fraction of a day.
        found.call.refuse(np.nanmax(times) < 1, "the times are all under a second; give seconds, not clock times")
        dose = {"dose": f"{settings['tracer_mass']:.17g} kg", "times": elapsed(samples.spaced(times))}
    else:
        dose = {"dose": f"{settings['injection_rate']:.17g} m3/s", "strength": scale * settings["solution_reading"]}
    flow = consult(
        found.check("Samples"), dilution_q, concentrations=samples.spaced(mixed), background=background, **dose
    )
    found.results |= {"flow": flow, "peak_concentration": mixed.max()}
    found.tables["samples"] = samples.beside(concentration=mixed)
