"""A weir's cd and a fitted rating from measured runs, a rating table, and a logger's record as flows."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from xlhydro.cells.days import LIKELY_DATES
from xlhydro.cells.values import VALUE
from xlhydro.formulas.gauging.arguments.readings import AS_FLOW, AS_HEAD
from xlhydro.formulas.gauging.arguments.times import seconds_of
from xlhydro.formulas.gauging.studies import weir_inputs as inputs
from xlhydro.formulas.gauging.studies.weir_fits import Fits
from xlhydro.formulas.gauging.studies.weir_inputs import BY_CD, BY_RATING, BY_STANDARD, Weir
from xlhydro.formulas.gauging.volumes import flow_record
from xlhydro.formulas.kit import WEIRS, Array, Call, Example, Output, dim, formula
from xlhydro.formulas.table_kit import Findings, SettingValues, Study, TableData
from xlhydro.hydraulics.gauging.rating_table import round_step, table_heads

_TABLE_LINES = 35
_SLACK = 1e-8
_FITS = ("Runs", "Fitted cd", "Fitted rating", "Outliers and drift")


def _head(name: str, about: str = "") -> Output:
    return Output(name, dim.LENGTH, about, also=AS_HEAD)


def _flow(name: str, about: str = "") -> Output:
    return Output(name, dim.FLOW, about, also=AS_FLOW)


_HEAD, _FLOW, _DEVIATION = _head("head"), _flow("flow"), Output("deviation", dim.PERCENT)
_RUNS = ("measured", "flagged")
_STUDY = Study(
    Output("fitted_cd"),
    *(Output(f"cd_{end}", help=f"The {end} end of its 95% interval.") for end in ("low", "high")),
    Output("standard_cd", help="At the heads of the runs."),
    Output("difference_from_standard", help="Fitted over standard cd, less 1."),
    Output("rating_c", help="Of Q = C (h − h0)^m in your units, where the rating has one segment."),
    _head("rating_h0"),
    Output("rating_m"),
    Output("scatter_about_rating", help="Root mean square of the residuals in ln Q."),
    Output("runs_used"),
    Output("equation", help="That of the table and the logger."),
    _head("table_step"),
    Output("total_volume", dim.VOLUME, "Of the logger's record."),
    Output("duration", dim.HOURS),
    _flow("mean_flow"),
    _flow("peak_flow"),
    checks=(*_FITS, "Standard equation", "Rating table", "Logger flows", "Logger volume"),
    tables={
        "runs": (_flow("flow_used"), Output("cd"), _DEVIATION, _flow("estimate"), Output("audit")),
        "segments": (
            *(Output("segment"), _head("from_head"), Output("c"), _head("h0"), Output("m")),
            *(_head("h0_low"), _head("h0_high"), Output("m_low"), Output("m_high")),
        ),
        "rating table": (_HEAD, *(_flow(f"plus_{steps}") for steps in range(10))),
        "logger": (_FLOW, Output("note")),
    },
    curves={
        **dict.fromkeys((*_RUNS, "fitted", "standard", "lower limit", "upper limit"), (_HEAD, _FLOW)),
        **{f"log {name}": (_HEAD, _FLOW) for name in (*_RUNS, "left out", "fitted", "standard")},
        **{f"residual {name}": (_HEAD, _DEVIATION) for name in (*_RUNS, "zero")},
        **dict.fromkeys(("cd measured", "cd flagged", "fitted cd", "standard cd"), (_HEAD, Output("cd"))),
        **{f"drift {name}": (Output("days", dim.DAYS), _DEVIATION) for name in (*_RUNS, "median")},
        "hydrograph": (Output("hours", dim.HOURS), _FLOW),
    },
    uses=f"WEIR_CALIBRATE RATING_FIT GAUGING_AUDIT TIMED_Q TOTAL_VOLUME {inputs.STANDARD_FORMULAS}",
)


@formula(
    WEIRS,
    inputs.RUNS,
    inputs.LOGGER,
    inputs.SETTINGS,
    result=_STUDY,
    equation="The fitted cd scales the structure's own equation; the fitted rating is Q = C (h − h0)^m, which assumes "
    "no structure. The table and the logger use whichever is chosen",
    validity="Free flow over an unchanged control, within the range of the runs. Both fits use every run that is "
    "switched on, flagged or not.",
    source="As WEIR_CALIBRATE, RATING_FIT and GAUGING_AUDIT.",
    examples=[
        Example(
            (
                (("head", "flow"), (0.1, 0.0044), (0.15, 0.012), (0.2, 0.0248), (0.25, 0.043)),
                None,
                (("structure", "V-notch"), ("size", 90), ("gauge zero", 0)),
                *("results", "fitted cd"),
            ),
            0.5853979,
            "the geometric mean of the runs' cd, worked separately",
        )
    ],
)
def weir_study(found: Findings, runs: TableData | None, logger: TableData | None, settings: SettingValues) -> None:
    """A weir's cd and rating from measured runs, with their audit, a rating table and a logger's flows and volume. It
    is the weir-calibration template's calculation."""
    call, basis = found.call, settings["rating_to_use"]
    weir = None if settings["structure"] == inputs.NATURAL else Weir(call, settings)
    call.refuse(
        not weir and basis != BY_RATING, f"a natural control has no {basis}: choose a structure, or the {BY_RATING}"
    )
    call.refuse(
        not runs and basis != BY_STANDARD,
        f"there are no runs: enter them, or choose a structure and its {BY_STANDARD}",
        VALUE,
    )
    fits = Fits(found, runs, settings, weir) if runs else None
    found.skip(*() if fits else _FITS, *() if weir else ("Fitted cd",))
    if weir and fits and np.isfinite(fits.ends).all():
        with found.attempt("Standard equation") as check:
            _vet_heads(check, weir, fits.ends)
    else:
        found.skip("Standard equation")
    if basis == BY_RATING and fits and fits.rating:
        equation, flows = fits.equation, fits.rating.flow
    elif basis == BY_CD and weir and fits and fits.cd:
        equation, flows = f"{weir.describe(call)}, cd {fits.cd:.4f}", partial(weir.with_cd, found.quiet, fits.cd)
    elif basis == BY_STANDARD and weir:
        equation, flows = weir.describe(call), partial(weir.standard, found.quiet)
    else:
        return
    found.results["equation"] = f"By the {basis}: {equation}"
    rating = _RatingInUse(found, basis, flows, weir, fits)
    _tabulate(found, rating, settings)
    if logger:
        _convert(found, rating, logger)
    else:
        found.skip("Logger flows", "Logger volume")


def _vet_heads(call: Call, weir: Weir, heads: Array) -> None:
    for head in np.unique([np.nanmin(heads), np.nanmax(heads)]):
        weir.standard(call, head)


@dataclass
class _RatingInUse:
    """The equation that the user has chosen for the table and the logger."""

    found: Findings
    basis: str
    equation: Callable[[Array], Array]
    weir: Weir | None
    fits: Fits | None

    def flows(self, heads: Array) -> Array:
        return np.where(np.isnan(heads), np.nan, self.equation(heads))

    def extrapolated(self, heads: Array) -> Array:
        low, high = self.fits.ends if self.fits and self.basis != BY_STANDARD else (-np.inf, np.inf)
        return (heads < low - _SLACK) | (heads > high + _SLACK)

    def vet(self, call: Call, heads: Array, flows: Array) -> None:
        """The check passes only if every head has a flow, from an equation that holds there without a warning."""
        lacking = (np.isnan(flows) & ~np.isnan(heads)).any()
        if self.weir and (self.basis == BY_STANDARD or lacking):
            _vet_heads(call, self.weir, heads)
        call.refuse(lacking, "some heads have no flow")
        if self.fits and self.basis != BY_STANDARD:
            call.warn(not self.found.passes(self.basis.capitalize()), f"the {self.basis} has not passed its own check")
            call.warn(self.fits.flagged.any(), "the fit includes runs that the audit has flagged")
        outside = self.extrapolated(heads).sum()
        call.warn(outside > 0, f"{outside:,} of the heads are outside the range of the runs: extrapolated")


def _tabulate(found: Findings, rating: _RatingInUse, settings: SettingValues) -> None:
    given = np.array([settings["table_from_head"], settings["table_to_head"]], float)
    if rating.fits is None and np.isnan(given).all():
        found.skip("Rating table")
        return
    with found.attempt("Rating table") as call:
        # In the printed unit, where the heads are round.
        unit = call.unit("head")
        low, high = unit.from_si(np.where(np.isnan(given), rating.fits.ends if rating.fits else np.nan, given))
        call.refuse(not low <= high, "give the table a first head that is below its last")
        typed = settings["table_step"]
        step = round(unit.from_si(typed), 12) if typed else round_step(low, high, _TABLE_LINES)
        firsts, heads = map(unit.to_si, table_heads(low, high, step, _TABLE_LINES))
        call.refuse(np.isnan(heads).all(), "no step of the table lies within its range of heads")
        flows = rating.flows(heads.ravel()).reshape(heads.shape)
        found.results["table_step"] = unit.to_si(step)
        found.tables["rating table"] = {"head": firsts} | {f"plus_{at}": flows[:, at] for at in range(10)}
        call.refuse(
            unit.from_si(firsts[0]) + 10 * _TABLE_LINES * step <= high, "the page ends too soon: use a larger step"
        )
        rating.vet(call, heads, flows)


def _convert(found: Findings, rating: _RatingInUse, logger: TableData) -> None:
    heads, days = logger["head"], np.array([moment.number for moment in logger["time"]])
    flows = rating.flows(heads)
    if rating.fits is None:
        along = np.linspace(heads.min(), heads.max())
        found.draw("standard", along, rating.flows(along))
    notes = np.select([np.isnan(flows), rating.extrapolated(heads)], ["no flow could be found", "extrapolated"], "")
    found.tables["logger"] = logger.beside(flow=flows, note=notes)
    with found.attempt("Logger flows") as call:
        rating.vet(call, heads, flows)
    with found.attempt("Logger volume") as call:
        call.refuse(days.min() < LIKELY_DATES[0] and days.max() >= 1, "give dates with the times")
        seconds = seconds_of(found.quiet, "times", logger["time"], None)
        found.draw("hydrograph", seconds - seconds.min(), flows)
        # A reading with no flow would be bridged, and the total would look right.
        call.refuse(np.isnan(flows).any(), "there is no total until every reading has a flow")
        record = flow_record(call, logger.spaced(logger["time"], None).tolist(), logger.spaced(flows))
        found.results |= {"total_volume": record.volume, "duration": record.duration}
        found.results |= {"mean_flow": record.mean_flow, "peak_flow": record.peak_flow}
