"""The unit of each column: as the user, its header, the lines above it or its numbers say, or as is safe to assume."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from xlhydro.cells.dimensions import FLOW, LENGTH, SLOPE, VELOCITY, dimension_of
from xlhydro.cells.names import name_key, words
from xlhydro.cells.quantities import is_bare_number
from xlhydro.cells.systems import Units, read_units
from xlhydro.cells.units import Unit, is_us_unit
from xlhydro.cells.wording import either, figure, quoted
from xlhydro.hydraulics.numerics.arrays import Array
from xlhydro.importers.columns import BRACKETS, Layout, which_unit
from xlhydro.importers.hints import Question
from xlhydro.importers.stand_ins.conversions import areas_give_volumes
from xlhydro.importers.wanted import Extract, WantedColumn, as_parameter, is_measured, is_unit, our_dimension, our_unit

_POND_SIZES = ("area", "storage", "slice")
_IN_A_US_FILE = {("diameter", "mm"): "in", ("stage", "m"): "ft", ("elevation", "m"): "ft"}
_STATEMENT = re.compile(
    r"(?P<what>[a-z]*)[ _]?(?:\bunits?\b|unit_system|measure standard|(?<= )(?:are |is )?in\b)[\s:=]*(?:are |in )?"
    r"(?:us survey |us |international |decimal )?(?P<unit>[^\s,;)]+)",
    re.IGNORECASE,
)
_SYSTEMS = dict.fromkeys(("si", "metric"), ("m", "m/s"))
_SYSTEMS |= dict.fromkeys(("us", "english", "imperial", "customary", "sae"), ("ft", "ft/s"))
# A statement about these is one about every column.
_GENERAL = "all are dimension measurement value length linear data coordinate project drawing file horizontal vertical"
_SLOPE_UNITS = {"%": "per cent", "-": "a fraction", "1 in": "1 in N", "m/km": "per thousand"}
# Levels are rounded, and may be those of the structures. The nearest readings of a slope differ tenfold.
_AGREEMENT = 2.0
# In per cent, a typical slope under the first is flatter than pipes and streets are laid, and over the last is a cliff.
_FLATTEST, _STEEPEST = 0.03, 100.0
# A pipe in mm is over the first. A sewer is over the second, and over the third in inches.
_SMALLEST_PIPE, _SMALLEST_SEWER, _SMALLEST_US_SEWER = 10.0, 100.0, 4.0
# A table of design rain in mm or mm/h has some figure above this.
_LEAST_RAIN = 20.0


class ColumnUnit(NamedTuple):
    unit: Unit
    account: str  # follows the column's name
    source: str  # "user", "file", "others" or "assumed"; empty for a plain number that has no unit
    question: Question | None = None  # to be asked unless the numbers bear the unit out


class FileUnits:
    def __init__(self, layout: Layout) -> None:
        self._headings, self._ask = layout.headings, layout.hints.ask_units
        names = frozenset(name for column in layout.table.with_sources() for name in _names(column))
        self._said = read_units(layout.hints.units or "", names)
        above = list(_statements(layout))
        self._stated: dict[str, tuple[str, str]] = {}  # by key: the unit, and where it is from
        self._unclear: set[str] = set()
        for column in filter(is_measured, layout.columns()):
            self._settle(column, above)
        elsewhere = [match[1] for header in layout.headers if (match := BRACKETS.search(header)) and is_unit(match[1])]
        units = [unit for unit, _ in self._stated.values()] or elsewhere
        telling = (unit for unit in units if dimension_of(unit) in (LENGTH, FLOW, VELOCITY))
        self._systems = {"us" if is_us_unit(unit) else "si" for unit in telling}
        is_us = self._said.us if self._said.names_system else self._systems == {"us"}
        self.edition = "us" if is_us else "si"

    def _settle(self, column: WantedColumn, above: list[tuple[str, str]]) -> None:
        kind, headed = our_dimension(column), self._headings[column.key].unit
        told = next((self._said.overrides[name] for name in _names(column) if name in self._said.overrides), headed)
        if told is None and self._said.names_system and kind.si:
            told = Units(us=self._said.us).named(kind).label
        if told is not None:
            self._stated[column.key] = told, ""
            return
        fitting = [(what, unit) for what, unit in above if kind.si and dimension_of(unit) is kind]
        own = {word for name in _names(column) for word in words(name)[-1:]}
        # "Units: m" over a survey is not meant for its diameters.
        takes_any = kind is not LENGTH or _is_plain(column.unit)
        general = {unit for what, unit in fitting if not what and (takes_any or not _is_plain(unit))}
        units = {kind.unit(unit)[1:]: unit for unit in {unit for what, unit in fitting if what in own} or general}
        if len(units) == 1:
            self._stated[column.key] = units.popitem()[1], ", as it says above the table"
        elif units:
            self._unclear.add(column.key)

    def of(self, column: WantedColumn, edition: str) -> ColumnUnit:
        """For a measured column of that edition. Raises a Question."""
        heading, kind, ours = self._headings[column.key], our_dimension(column), our_unit(column)
        told, whence = self._stated.get(column.key, ("", ""))
        source = "file" if told else ""
        if not self._said.overrides.keys().isdisjoint(_names(column)):
            source = "user"
        verb = ""
        if not told and kind.si:
            verb, told = "TAKEN TO BE ", self._like_the_others(column)
            whence, source = (", like the others", "others") if told else ("", "assumed")
            mixed = not self._systems <= {edition}
            if column.key in self._unclear or not (told or (column.usual_unit and not (mixed or self._ask))):
                unlike = ", unlike other columns" if mixed else ""
                question = which_unit(f"{quoted(heading.text)} has no unit{unlike}", column, heading.position)
                if mixed or self._ask or edition == "us" or column.key not in _POND_SIZES:
                    raise question
                return ColumnUnit(ours, f", {verb}in {column.unit}, as its areas and volumes agree", source, question)
        theirs = kind.unit(told) if told else ours
        if theirs[1:] == ours[1:]:
            return ColumnUnit(theirs, f", {verb}in {column.unit}{whence}" if column.unit else "", source)
        how = f"{verb}in {told}{whence}, and converted" if whence else f"converted from {told}"
        return ColumnUnit(theirs, f", {how} to {column.unit or 'a plain number'}", source)

    def _like_the_others(self, column: WantedColumn) -> str:
        """A survey whose levels are in feet has its stations in feet. Its diameters may well be in inches."""
        if self._systems == {"us"} and (column.key, column.unit) in _IN_A_US_FILE and not self._ask:
            return _IN_A_US_FILE[column.key, column.unit]
        alike = (it for it, _ in self._stated.values() if dimension_of(it) is our_dimension(column) and _is_plain(it))
        return next(alike, "") if len(self._systems) == 1 and _is_plain(column.unit) else ""


def _is_plain(unit: str) -> bool:
    kind = dimension_of(unit)
    return kind in (LENGTH, VELOCITY) and kind.unit(unit)[1:] in (kind.si_unit[1:], kind.us_unit[1:])


def _statements(layout: Layout) -> Iterator[tuple[str, str]]:
    """Each unit that is stated above the header, after the word for what has it; "" for everything."""
    for line, cells in layout.grid.opening:
        if line >= layout.header_line or list(cells) == list(layout.own_headers):
            break
        for match in _STATEMENT.finditer(" ".join(cells)):
            what, unit = name_key(match["what"]).removesuffix("s"), match["unit"].rstrip(".")
            units = _SYSTEMS.get(unit.lower(), [unit] if is_unit(unit) else [])
            yield from (("" if what in _GENERAL.split() else what, it) for it in units)


def _names(column: WantedColumn) -> list[str]:
    return ["_".join(name.lower().split()) for name in (column.key, *as_parameter(column).also)]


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
