"""Units that a column's own numbers settle: those of slopes, efficiencies, diameters, durations and ponds."""

from dataclasses import replace

import numpy as np

from xlhydro.cells.dimensions import SLOPE, dimension_of
from xlhydro.cells.quantities import is_bare_number
from xlhydro.cells.wording import either, figure
from xlhydro.hydraulics.numerics.arrays import Array
from xlhydro.importers.extract import Extract
from xlhydro.importers.file_units import ColumnUnit
from xlhydro.importers.hints import Question
from xlhydro.importers.questions import which_unit
from xlhydro.importers.stand_ins.ponds import areas_give_volumes
from xlhydro.importers.wanted import WantedColumn, our_unit

_SLOPE_UNITS = {"%": "per cent", "-": "a fraction", "1 in": "1 in N", "m/km": "per thousand"}
# Levels are rounded, and may be those of the structures. The nearest readings of a slope differ tenfold.
_AGREEMENT = 2.0
# In per cent, a typical slope under the first is flatter than pipes and streets are laid, and over the last is a cliff.
_FLATTEST, _STEEPEST = 0.03, 100.0
# A pipe in mm is over the first. A sewer is over the second, and over the third in inches.
_SMALLEST_PIPE, _SMALLEST_SEWER, _SMALLEST_US_SEWER = 10.0, 100.0, 4.0
# A table of design rain in mm or mm/h has some figure above this.
_LEAST_RAIN = 20.0


def evident_unit(extract: Extract, column: WantedColumn, unit: ColumnUnit) -> ColumnUnit | None:
    """The unit that the bare numbers must be in, where that is not `unit`. Raises a Question."""
    if unit.question and not areas_give_volumes(extract):
        raise unit.question
    key, is_stated, is_rain = column.key, unit.source == "file", "duration" in extract.values
    if unit.source == "user" or not (unit.unit.label == "%" or (not is_stated and (is_rain or key == "diameter"))):
        return None
    numbers = np.where(list(map(is_bare_number, extract.typed[key])), abs(extract.numbers(key)), np.nan)
    if not len(sizes := unit.unit.from_si(our_unit(column).to_si(numbers[numbers > 0]))):
        return None
    if column.is_slope:
        name, why = _slope_unit(extract, key, numbers, is_stated=is_stated)
        return ColumnUnit(SLOPE.unit(name), f", read as {_SLOPE_UNITS[name]}, {why}", "file") if why else None
    if column.unit != "%":
        name = _size_unit(extract, column, unit.unit.label, sizes)
        account = f", read as {name}, as it is too small for {unit.unit.label}"
        return ColumnUnit(dimension_of(name).unit(name), account, "file") if name else None
    if sizes.max() > 1:
        return None
    if key == "efficiency":
        return ColumnUnit(SLOPE.unit("-"), ", read as a fraction, as none is above 1", "file")
    if is_stated and not extract.grid.hides_percentages:
        return None
    choices = {"5%": {"units": f"{key}=-"}, "0.05%": {"units": f"{key}=%"}}
    option = f'say --data-units "{key}=-" for a fraction, or "{key}=%"'
    raise Question(f"{extract.named(key)} is nowhere above 1", option, "What would 0.05 mean in it?", choices)


def _size_unit(extract: Extract, column: WantedColumn, assumed: str, sizes: Array) -> str:
    """A larger unit for durations, diameters or rain that are too small for the assumed one. Raises a Question."""
    key, largest, is_sewer = column.key, sizes.max(), "from" in extract.values
    if key == "duration":
        return "h" if sizes.min() <= 3 and np.isin((5, 10, 15, 30, 60), sizes).sum() < 2 else ""
    if assumed == "in":
        return "ft" if is_sewer and largest < _SMALLEST_US_SEWER else ""
    if key == "diameter" and largest < _SMALLEST_PIPE:
        return "m"
    if assumed.startswith("mm") and largest < (_SMALLEST_SEWER if is_sewer else _LEAST_RAIN):
        fault = f"{extract.named(key)} has no unit, and is too small for {assumed}"
        raise which_unit(fault, replace(column, unit=assumed.replace("mm", "in")), extract.positions[key])
    return ""


def _slope_unit(extract: Extract, key: str, numbers: Array, *, is_stated: bool) -> tuple[str, str]:
    """The unit, and the reason for it where the header does not give it."""
    with np.errstate(all="ignore"):
        slopes = abs(extract.numbers("invert_up") - extract.numbers("invert_down")) / extract.numbers("length")
    if (known := (numbers > 0) & (slopes > 0) & np.isfinite(slopes)).any():
        ratios = {it: SLOPE.unit(it).to_si(numbers[known]) / slopes[known] for it in _SLOPE_UNITS}
        errors = {it: np.median(abs(np.log(ratio))) for it, ratio in ratios.items()}
        if errors[best := min(errors, key=errors.__getitem__)] < np.log(_AGREEMENT):
            return best, "" if is_stated and best == "%" else "as its inverts and lengths show"
    typical = float(np.median(numbers[numbers > 0]))
    if typical < _FLATTEST and (not is_stated or extract.grid.hides_percentages):
        return "-", f"as {figure(typical)}% would be all but level"
    if is_stated:
        return "%", ""
    if typical >= _STEEPEST:
        return "1 in", f"as {figure(typical)}% would be a cliff"
    choices = {
        f"{words.capitalize()}: {figure(100 * SLOPE.unit(it).to_si(typical))}%": {"units": f"{key}={it}"}
        for it, words in _SLOPE_UNITS.items()
    }
    option = "say which with --data-units " + either(f'"{key}={it}"' for it in _SLOPE_UNITS)
    fault = f"{extract.named(key)} has no unit, and could be {either(_SLOPE_UNITS.values())}"
    raise Question(fault, option, f"What does {figure(typical)} mean in it?", choices)
