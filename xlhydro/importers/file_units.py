"""The unit of each column: as the user, its header or the lines above it say, or else as is safe to assume."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from xlhydro.cells.dimensions import FLOW, LENGTH, VELOCITY, Dimension, dimension_of
from xlhydro.cells.headers import Heading
from xlhydro.cells.names import name_key, words
from xlhydro.cells.parameters import Quantity
from xlhydro.cells.systems import Units, read_units
from xlhydro.cells.units import Unit, is_us_unit
from xlhydro.cells.wording import quoted
from xlhydro.importers import questions
from xlhydro.importers.columns import BRACKETS, Layout
from xlhydro.importers.hints import Hints, Question
from xlhydro.importers.wanted import WantedColumn, as_parameter, is_unit, our_unit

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


class ColumnUnit(NamedTuple):
    unit: Unit
    account: str  # follows the column's name
    source: str  # "user", "file", "others" or "assumed"; empty for a plain number that has no unit
    question: Question | None = None  # to be asked unless the numbers bear the unit out


class FileUnits:
    def __init__(self, layout: Layout, hints: Hints) -> None:
        self._ask = hints.ask_units
        names = frozenset(name for column in layout.table.with_sources() for name in _names(column))
        self._said = read_units(hints.units or "", names)
        above = list(_statements(layout))
        self._stated: dict[str, tuple[str, str]] = {}  # by key: the unit, and where it is from
        self._unclear: set[str] = set()
        for column in layout.columns():
            if isinstance(parameter := as_parameter(column), Quantity):
                self._settle(column, parameter.dimension, layout.headings[column.key].unit, above)
        elsewhere = [match[1] for header in layout.headers if (match := BRACKETS.search(header)) and is_unit(match[1])]
        self._systems = {_system_of(unit) for unit in [unit for unit, _ in self._stated.values()] or elsewhere} - {None}

    def _settle(self, column: WantedColumn, kind: Dimension, headed: str | None, above: list[tuple[str, str]]) -> None:
        told = next((self._said.overrides[name] for name in _names(column) if name in self._said.overrides), headed)
        if told is None and self._said.names_system and kind.si:
            told = Units(us=self._said.us).named(kind).label
        if told is not None:
            self._stated[column.key] = told, ""
            return
        fitting = [(what, unit) for what, unit in above if kind.si and dimension_of(unit) is kind]
        own = {word for name in _names(column) for word in words(name)[-1:]}
        general = {unit for what, unit in fitting if not what and _is_usual_for(column, unit)}
        units = {kind.unit(unit)[1:]: unit for unit in {unit for what, unit in fitting if what in own} or general}
        if len(units) == 1:
            self._stated[column.key] = units.popitem()[1], ", as it says above the table"
        elif units:
            self._unclear.add(column.key)

    @property
    def edition(self) -> str:
        """That of the file's own units, or SI."""
        if self._said.names_system:
            return "us" if self._said.us else "si"
        return "us" if self._systems == {"us"} else "si"

    def of(self, column: WantedColumn, heading: Heading, edition: str) -> ColumnUnit:
        """For a measured column of that edition. Raises a Question."""
        parameter, ours = as_parameter(column), our_unit(column)
        assert isinstance(parameter, Quantity)
        told, whence = self._stated.get(column.key, ("", ""))
        source = "file" if told else ""
        if not self._said.overrides.keys().isdisjoint(_names(column)):
            source = "user"
        verb = ""
        if not told and parameter.dimension.si:
            verb, told = "TAKEN TO BE ", self._like_the_others(column, parameter.dimension)
            whence, source = (", like the others", "others") if told else ("", "assumed")
            mixed = not self._systems <= {edition}
            if column.key in self._unclear or not (told or (column.usual_unit and not (mixed or self._ask))):
                unlike = ", unlike other columns" if mixed else ""
                question = questions.which_unit(f"{quoted(heading.text)} has no unit{unlike}", column, heading.position)
                if mixed or self._ask or edition == "us" or column.key not in _POND_SIZES:
                    raise question
                return ColumnUnit(ours, f", {verb}in {column.unit}, as its areas and volumes agree", source, question)
        theirs = parameter.dimension.unit(told) if told else ours
        if theirs[1:] == ours[1:]:
            return ColumnUnit(theirs, f", {verb}in {column.unit}{whence}" if column.unit else "", source)
        how = f"{verb}in {told}{whence}, and converted" if whence else f"converted from {told}"
        return ColumnUnit(theirs, f", {how} to {column.unit or 'a plain number'}", source)

    def _like_the_others(self, column: WantedColumn, kind: Dimension) -> str:
        """A survey whose levels are in feet has its stations in feet. Its diameters may well be in inches."""
        if self._systems == {"us"} and (column.key, column.unit) in _IN_A_US_FILE and not self._ask:
            return _IN_A_US_FILE[column.key, column.unit]
        if len(self._systems) != 1 or not _is_plain(column.unit):
            return ""
        return next((it for it, _ in self._stated.values() if dimension_of(it) is kind and _is_plain(it)), "")


def _is_plain(unit: str) -> bool:
    kind = dimension_of(unit)
    return kind in (LENGTH, VELOCITY) and kind.unit(unit)[1:] in (kind.si_unit[1:], kind.us_unit[1:])


def _is_usual_for(column: WantedColumn, unit: str) -> bool:
    """ "Units: m" over a survey is not meant for its diameters."""
    return dimension_of(unit) is not LENGTH or _is_plain(column.unit) or not _is_plain(unit)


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


def _system_of(unit: str) -> str | None:
    if dimension_of(unit) not in (LENGTH, FLOW, VELOCITY):
        return None
    return "us" if is_us_unit(unit) else "si"
