"""Unit text to a conversion factor. We read the words; pint knows their sizes and dimensions."""

import math
import re
from collections import defaultdict
from fractions import Fraction
from functools import cache, lru_cache
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from xlhydro.cells.values import VALUE, Refusal
from xlhydro.cells.wording import either, figure, quoted
from xlhydro.spelling import nearest

# Powers of the base units; two units convert when these are equal.
Powers: TypeAlias = frozenset[tuple[str, float]]

# The unit words that engineers write, in any case, each under its pint expression. The list is closed on purpose: left
# to itself pint reads "C" as coulombs and "cms" as centimetres.
SPELLINGS = {
    "meter": "m meter meters metre metres masl mamsl maod mahd",
    "millimeter": "mm millimeter millimeters millimetre millimetres",
    "centimeter": "cm centimeter centimeters centimetre centimetres",
    "decimeter": "dm",
    "kilometer": "km kilometer kilometers kilometre kilometres",
    "micrometer": "um μm micron microns",
    "foot": "ft foot feet '",
    "inch": 'in inch inches "',
    "millifoot": "millifoot millifeet",
    "1000 * foot": "kft",
    "yard": "yd yard yards",
    "mile": "mi mile miles",
    "hectare": "ha hectare hectares",
    "43560 * foot**2": "ac acre acres",
    "foot**2": "sf",
    "liter": "l liter liters litre litres",
    "milliliter": "cc milliliter milliliters millilitre millilitres",
    "kiloliter": "kl",
    "megaliter": "megaliter megaliters megalitre megalitres",
    "gallon": "gal gallon gallons usgal",
    "1000 * gallon": "kgal",
    "imperial_gallon": "impgal",
    "1e6 * meter**3": "mcm",
    "foot**3": "cf",
    "43560 * foot**3": "acreft af",
    "second": "s sec secs second seconds",
    "minute": "min mins minute minutes",
    "hour": "h hr hrs hour hours",
    "day": "d day days",
    "year": "yr year years",
    "meter**3 / second": "cms cumec cumecs",
    "meter**3 / hour": "cmh",
    "meter**3 / day": "cmd",
    "liter / second": "lps",
    "liter / minute": "lpm",
    "liter / hour": "lph",
    "megaliter / day": "mld",
    "foot**3 / second": "cfs cusec cusecs",
    "foot**3 / minute": "cfm",
    "gallon / minute": "gpm usgpm",
    "gallon / hour": "gph",
    "gallon / day": "gpd",
    "1e6 * gallon / day": "mgd",
    "imperial_gallon / minute": "igpm",
    "1e6 * imperial_gallon / day": "imgd",
    "meter / second": "mps",
    "foot / second": "fps",
    "mile / hour": "mph",
    "kilogram": "kg kilogram kilograms",
    "gram": "g gram grams",
    "milligram": "mg",
    "microgram": "ug μg",
    # By mass, in fresh water.
    "milligram / liter": "ppm",
    "microgram / liter": "ppb",
    "metric_ton": "t tonne tonnes",
    "pound": "lb lbs lbm pound pounds",
    "slug": "slug slugs",
    "newton": "n newton newtons",
    "kilonewton": "kn",
    "meganewton": "mn",
    "force_pound": "lbf",
    "kip": "kip kips",
    "force_kilogram": "kgf",
    "pascal": "pa pascal pascals",
    "hectopascal": "hpa",
    "kilopascal": "kpa",
    "megapascal": "mpa",
    "gigapascal": "gpa",
    "bar": "bar bars barg",
    "millibar": "mbar",
    "atmosphere": "atm",
    "psi": "psi psig",
    "ksi": "ksi",
    "force_pound / foot**2": "psf",
    "pound / foot**3": "pcf",
    "meter_H2O": "mwater mwc mca mce",
    "meter_H2O / 1000": "mmwater",
    "foot_H2O": "ftwater",
    "foot_H2O / 12": "inwater",
    "millimeter_Hg": "mmhg",
    "inch_Hg": "inhg",
    "watt": "w watt watts",
    "kilowatt": "kw",
    "megawatt": "mw",
    "horsepower": "hp bhp horsepower",
    "joule": "j",
    "kilojoule": "kj",
    "kilowatt_hour": "kwh",
    "stokes": "st stokes",
    "centistokes": "cst centistokes",
    "poise": "poise",
    "centipoise": "cp centipoise",
    "degree": "deg degree degrees °",
    "radian": "rad radian radians",
    "percent": "% percent pct",
    "permille": "‰ permille",
}

# Finds the US and imperial units among the keys.
_US_UNIT = re.compile("foot|inch|yard|mile|gallon|pound|slug|kip|[pk]si|horsepower")

# Where the case of one letter is a factor of a billion.
CASE_SENSITIVE = {
    "mL": "milliliter",
    "ml": "milliliter",
    "ML": "megaliter",
    "Ml": "megaliter",
    "mPa": "millipascal",
    "mN": "millinewton",
    "mW": "milliwatt",
    "Mg": "metric_ton",
    "MG": "1e6 * gallon",
}

# Patterns for units written as several words, and the one word that stands for each.
_PHRASES = {
    r"\b(?:imp(?:erial)?|uk)\.? ?gal(?:lons?)?\b": "impgal",
    r"\b(?:imp(?:erial)?|uk)\.? ?gpm\b": "igpm",
    r"\b(?:imp(?:erial)?|uk)\.? ?mgd\b": "imgd",
    r"\bus (gal|gallons?|gpm|mgd)\b": r"\1",
    r"\bac(?:res?)?[- .·]?(?:ft|foot|feet)\b": "acreft",
    r"\b(m|mm|ft|in) ?(?:h2o|(?:of )?water)\b": r"\1water",
    r"\b(mm|in) hg\b": r"\1hg",
    r"\b(m|ft) ?(?:a\.?s\.?l\.?|a?msl|a?od|a[hs]d|navd ?(?:88)?|ngvd ?(?:29)?)$": r"\1",
    r"\b(kpa|bar|psi) ?(?:g|gauge|\(g\))$": r"\1",
    r"\bmpa[ .·*-]?s\b": "cP",
    r"(?-i:\bMm)\^?3|\bhm\^?3|^(?:x ?)?(?:10\^6|million) ?m\^?3": "mcm",
    # A column's name in a program cannot have a slash.
    r"^(m3|ft3|l)p?(s|sec|min|h|hr|d|day)$": r"\1/\2",
    r"^(mm|in)p?(h|hr)$": r"\1/\2",
    r"^iph$": "in/h",
    r"\bper cent\b": "%",
    r"\bper\b": "/",
}

# Spellings, the reading at 0 C, and degrees to one kelvin.
TEMPERATURES = (("c celsius centigrade", 0.0, 1.0), ("f fahrenheit", 32.0, 1.8), ("k kelvin", 273.15, 1.0))

_LONGEST_UNIT = 40
_PINT_NAMES = {word: name for name, words in SPELLINGS.items() for word in words.split()}
_AS_FORCE = {"pound": "force_pound", "kilogram": "force_kilogram"}
_PLAIN_SIGNS = str.maketrans("⁰¹²³⁴⁻−₂µº˚″”“′’‘ℓ⋅×", "01234--2μ°°\"\"\"'''l··")
_TERM = re.compile(
    r"""[ ·*.-]*(?:(?P<square>sq(?:uare)?)|(?P<cubic>cu(?:bic)?)(?![ms]ec))?[ ._-]*
    (?P<word>[^\W\d_]+|[%‰°'"])
    (?:(?:\^|\*\*)?\(?(?P<power>0\.5|1/2|-?[1-4])\)?(?![\d.]?\d))?\.?""",
    re.VERBOSE | re.IGNORECASE,
)
_TEMPERATURE = re.compile(r"(?:°|deg(?:rees?)?\.?)? ?([a-z]+)")
_ONE_IN = re.compile(r"1[ /]?(?:(?i:in|on)|[:/])[ /]?(?:[nxNXSL]|[.…_]+)?")
_THOUSANDS = re.compile(r"[x·]? ?(?:1,?000|10\^?3|thou(?:sand)?) ?(?=[a-z])", re.IGNORECASE)


class Unit(NamedTuple):
    """A factor kept as a ratio, so that 12 in and 1 ft come to the very same float."""

    label: str
    times: float = 1.0
    over: float = 1.0
    zero: float = 0.0

    def to_si(self, value: Any) -> Any:
        return (value - self.zero) * self.times / self.over

    def from_si(self, value: Any) -> Any:
        return value * self.over / self.times + self.zero

    def heading(self, name: str) -> str:
        return f"{name} ({self.label})" if self.label else name

    def show(self, si_value: float) -> str:
        return f"{figure(self.from_si(si_value))} {self.label}".rstrip()


class OneIn(Unit):
    """A slope given as the run for a fall of one. A run of 0 is how a sheet shows a level pipe."""

    def to_si(self, value: Any) -> Any:
        with np.errstate(divide="ignore"):
            return np.where(value == 0, 0.0, np.divide(1.0, value))[()]

    from_si = to_si


def is_us_unit(text: str) -> bool:
    """Whether it is made of US or imperial units, with any of time."""
    try:
        names = {name for name, _ in _terms(text.translate(_PLAIN_SIGNS), text)} - {"second", "minute", "hour", "day"}
    except Refusal:
        return False
    return bool(names) and all(map(_US_UNIT.search, names))


@lru_cache(maxsize=1024)
def readings(typed: str) -> tuple[tuple[Unit, Powers], ...]:
    """What the unit text can mean: as written, then with lb or kg as a force (lb/ft2, kg/cm2)."""
    if len(typed) > _LONGEST_UNIT:
        raise Refusal(VALUE, f"{quoted(typed)} is not a unit")
    label = " ".join(typed.split())
    text = label.translate(_PLAIN_SIGNS).replace("''", '"').replace("℃", "C").replace("℉", "F")
    if text in ("", "-"):
        return ((Unit(""), frozenset()),)
    if _ONE_IN.fullmatch(text):
        # No other unit has this ratio, so that none is taken for the same.
        return ((OneIn(label, times=0.0), frozenset()),)
    if scale := _TEMPERATURE.fullmatch(text.lower()):
        for spellings, zero, degrees in TEMPERATURES:
            if scale[1] in spellings.split():
                return ((Unit(label, 1.0, degrees, zero), frozenset({("kelvin", 1.0)})),)
    if re.fullmatch(r"ml ?/ ?d(ay)?", text):
        raise Refusal(VALUE, f"{quoted(label)} could be megalitres or millilitres; write ML/d or mL/d")
    terms = _terms(text, label)
    as_force = [(_AS_FORCE.get(name, name), power) for name, power in terms]
    return tuple(_combine(label, each) for each in ([terms] if as_force == terms else [terms, as_force]))


def _terms(text: str, label: str) -> list[tuple[str, float]]:
    for phrase, word in _PHRASES.items():
        text = re.sub(phrase, word, text, flags=re.IGNORECASE)
    terms = []
    if thousands := _THOUSANDS.match(text):
        terms, text = [("1000", 1.0)], text[thousands.end() :]
    # All that follows a slash divides, as in kg/m s.
    for place, part in enumerate(re.split(r"(?<!\^1)(?<!\(1)/", text)):
        part = part.strip()
        if place and part.startswith("(") and part.endswith(")"):
            part = part[1:-1]
        position = 0
        # Only the first part may be empty, as in a price "per m3".
        while position < len(part) or (place and not position):
            term = _TERM.match(part, position)
            if term is None:
                raise Refusal(VALUE, f"{quoted(label)} is not a unit")
            power = float(Fraction(term["power"] or 1)) * (2 if term["square"] else 3 if term["cubic"] else 1)
            terms.append((_pint_name(term["word"], label), -power if place else power))
            position = term.end()
    return terms


def _pint_name(word: str, label: str) -> str:
    name = CASE_SENSITIVE.get(word) or _PINT_NAMES.get(word.lower())
    if word.lower() in ("psia", "bara", "kpaa", "abs", "absolute"):
        raise Refusal(VALUE, f"{quoted(label)} is absolute; give it as gauge, unless the help says absolute")
    if name is None:
        close = nearest(word, _PINT_NAMES, most=2)
        advice = f"did you mean {either(close)}?" if close else '=HYDRO_LIST("units") shows them'
        raise Refusal(VALUE, f"{quoted(label)} is not a known unit; {advice}")
    return name


def _combine(label: str, terms: list[tuple[str, float]]) -> tuple[Unit, Powers]:
    factor = 1.0
    powers: defaultdict[str, float] = defaultdict(float)
    for name, power in terms:
        quantity = _registry().Quantity(name).to_base_units()
        factor *= quantity.magnitude**power
        for base, exponent in quantity.unit_items():
            powers[base] += exponent * power
    return Unit(label, *_as_ratio(factor)), frozenset((base, power) for base, power in powers.items() if power)


def _as_ratio(factor: float) -> tuple[float, float]:
    """pint's foot is 0.30479999999999996 m; recover the defined value where there is a short one."""
    for times, over in (Fraction(factor).limit_denominator(100_000).as_integer_ratio(), (float(f"{factor:.12g}"), 1)):
        if math.isclose(times / over, factor, rel_tol=2e-15):
            return float(times), float(over)
    return factor, 1.0


@cache
def _registry() -> Any:
    # A quarter of a second that a sheet of bare SI numbers never pays.
    import pint

    return pint.UnitRegistry()
