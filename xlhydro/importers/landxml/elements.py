"""The numbers, units and names of a LandXML file's elements."""

import math
from collections.abc import Mapping
from typing import TypeVar
from xml.etree.ElementTree import Element

from xlhydro.cells.wording import either, quoted
from xlhydro.hydraulics.data.constants import FOOT, INCH
from xlhydro.importers.hints import MOST_OFFERED, Question
from xlhydro.problems import UserError

T = TypeVar("T")

SIZES = {"mm": 1e-3, "cm": 1e-2, "m": 1.0, "km": 1e3, "in": INCH, "ft": FOOT, "mi": 5280 * FOOT}
# A survey foot is 2 parts in a million longer than a foot. Converting it would only spoil the levels that were typed.
_UNITS = {"millimeter": "mm", "centimeter": "cm", "meter": "m", "kilometer": "km", "inch": "in", "mile": "mi"}
_UNITS |= {"foot": "ft", "feet": "ft", "ussurveyfoot": "ft", "miles": "mi"}
_LARGEST = 1e12


class Units:
    """Those that the first of the elements declares; a list of pipes or structures may have its own."""

    def __init__(self, *elements: Element | None) -> None:
        found = (system for each in elements if each is not None for system in each.iterfind("{*}Units/*"))
        if (system := next(found, None)) is None or "linearUnit" not in system.attrib:
            raise UserError("it does not give its linear unit in a Units element; export it again")
        self._declared, self.us = system.attrib, system.tag.endswith("Imperial")
        self.linear = self.declared("linearUnit")
        self.length, self.level = SIZES[self.linear], SIZES[self.declared("elevationUnit") or self.linear]

    def declared(self, attribute: str) -> str:
        """The unit's symbol, or empty text if the file does not give it."""
        if (name := self._declared.get(attribute, "")) and name.lower() not in _UNITS:
            raise UserError(f"its {attribute}, {quoted(name)}, is not one of LandXML's")
        return _UNITS.get(name.lower(), "")


def tag_of(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def numbers(element: Element, attribute: str = "") -> list[float]:
    """Those in an attribute, or else in the element's text."""
    found = []
    for word in (element.get(attribute, "") if attribute else element.text or "").split():
        try:
            found.append(float(word))
        except ValueError:
            found.append(math.nan)
        if not abs(found[-1]) < _LARGEST:
            where = f"{tag_of(element)} {element.get('name', '')} {attribute}"
            raise UserError(f"its {' '.join(where.split())} has {quoted(word)} where a number belongs")
    return found


def number(element: Element, attribute: str, unit: float = 1.0) -> float | None:
    return next((it * unit for it in numbers(element, attribute)), None)


def by_name(elements: list[Element]) -> dict[str, Element]:
    """An element with no name, or with the name of an earlier one, gets its place in the list too."""
    named: dict[str, Element] = {}
    for place, element in enumerate(elements, 1):
        name = " ".join(element.get("name", "").split())
        named[name if name and name not in named else f"{name} {place}".strip()] = element
    return named


def one_of(named: Mapping[str, T], wanted: str | None, what: str, column: str = "") -> T:
    """The one that is wanted, or the only one. It is named with --only, or with --column if it fills a column."""
    fitting = [name for name in named if wanted is None or name.casefold() == wanted.casefold()]
    if len(fitting := [name for name in fitting if name == wanted] or fitting) == 1:
        return named[fitting[0]]
    names = list(named)[:MOST_OFFERED]
    fault = f"it has no {what} called {quoted(wanted)}" if wanted else f"it has more than one {what}"
    option = f"say which with {f'--column {column}=' if column else '--only '}{either(map(quoted, names))}"
    choices = {name: {"columns": {column: name}} if column else {"only": name} for name in names}
    raise Question(fault, option, "Which is wanted?", choices)
