"""A storm's return period as it is written: "10-yr", "T = 10", "1% AEP", "1 in 200" or "4EY"."""

import re
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from xlhydro.cells.systems import Units
from xlhydro.cells.values import Refusal
from xlhydro.formulas.kit import Parameter, Quantity, dim
from xlhydro.hydraulics.hydrology import rain

_NUMBER = r"(?<![\d.,])(?P<number>\d{1,5}(?:[.,]\d{1,3})?)"
# The mark in "1,000-yr" or "1 in 10 000". In "1.000%" it is decimal.
THOUSANDS = re.compile(r"(?<![\d.,])([1-9]\d?)[.,'\s](?=000(?! ?(?:\d|%|ey\b)))")
_ONE_IN = re.compile(rf"(?<![\d.,])1 ?(?:in|/|:) ?{_NUMBER}")
_PER_CENT = re.compile(rf"{_NUMBER} ?%")
_A_YEAR = re.compile(rf"{_NUMBER} ?ey\b")  # Australia's exceedances a year
_YEARS = re.compile(rf"{_NUMBER}[ .-]?(?:y|yrs?|years?|a|ans?|anos?|años?|anni|jahre?|ari)\b")
_AFTER_ITS_NAME = re.compile(rf"\b(?:t|tr|rp|ari|i|p|yr|year|return period)[ =-]*{_NUMBER}(?![\d.,])")
_RAIN_UNIT = re.compile(
    r"(?<![a-z])(mm|millimet(?:er|re)s|cm|inch(?:es)?|i(?=ph)|in(?! ?\d| (?:mm|min|mill|inch|cm|year|hour)))"
    r"(?: ?(?:/|per|p)? ?(h|hr|hour|min))?(?![a-z])"
)


def years_in(text: str) -> float | None:
    """Returns the return period that a text names. That of an annual exceedance probability is its reciprocal."""
    plain = THOUSANDS.sub(r"\1", text[:80].casefold().replace("_", " "))
    for pattern in (_ONE_IN, _YEARS, _PER_CENT, _A_YEAR, _AFTER_ITS_NAME):
        if (found := pattern.search(plain)) and (number := float(found["number"].replace(",", "."))):
            if pattern is _A_YEAR:
                return float(f"{rain.return_period(number):.3g}")
            return float(f"{100 / number:.3g}") if pattern is _PER_CENT else number
    return None


def rain_unit_in(text: str) -> str:
    """Returns the unit of depth or intensity that a header or title names, or empty text."""
    plain = text[:200].casefold().replace("_", " ")
    if bracketed := re.search(r"[(\[]([^()\[\]]+/[^()\[\]]+)[)\]]\s*$", text[:200]):
        with suppress(Refusal):
            return dim.VELOCITY.unit(bracketed[1]).label
    if re.search(r"\bl ?/? ?\(?(s\W*ha|ha\W*s)\b", plain):
        return "L/s/ha"
    if not (found := _RAIN_UNIT.findall(plain)):
        return ""
    depth, time = max(found, key=lambda each: (bool(each[1]), each[0] != "in"))
    depth = "in" if depth.startswith("i") else "cm" if depth == "cm" else "mm"
    return f"{depth}/{'min' if time == 'min' else 'h'}" if time else depth


@dataclass(frozen=True, eq=False)
class _ReturnPeriod(Quantity):
    def from_text(self, text: str, units: Units) -> Any:
        years = years_in(text)
        return super().from_text(text, units) if years is None else self.from_number(years, units)


_ABOUT = 'The design storm, where idf has several: its years, or like "10-yr" or "1% AEP".'
DESIGN_STORM = _ReturnPeriod("design_storm", _ABOUT, above=0, default=None)


@dataclass(frozen=True, eq=False)
class _CurveName(Parameter):
    """The years are kept as text, so that the rows of a range are solved one return period at a time."""

    def from_number(self, number: float, units: Units) -> str:
        return repr(float(DESIGN_STORM.from_number(number, units)))

    def from_text(self, text: str, units: Units) -> str:
        return repr(float(DESIGN_STORM.from_text(text, units)))


RETURN_PERIOD = _CurveName("return_period", _ABOUT, default=None)
