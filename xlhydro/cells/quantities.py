"""Quantities as people type them: "1 1/2 in", "1,5 m", "2 ft 6 in", "1+250", "1 in 500"."""

import math
import re
import unicodedata
from numbers import Real

from xlhydro.cells.dimensions import ANGLE, LENGTH, SLOPE, Dimension, dimension_of
from xlhydro.cells.units import Unit, is_us_unit
from xlhydro.cells.values import NUM, VALUE, Refusal
from xlhydro.cells.wording import quoted

_GLYPHS = "¼½¾⅓⅔⅛⅜⅝⅞"
_MAGNITUDE = rf"""
    (?:(?P<whole>[0-9]+)[ -])?(?P<top>[0-9]+)[/⁄](?P<bottom>[0-9]+)
  | (?P<units>[0-9]*)[ ]?(?P<glyph>[{_GLYPHS}])
  | (?P<station>[0-9]+\+[0-9]{{2,3}}(?:[.,][0-9]+)?)
  | (?P<digits>[1-9][0-9]{{0,2}}(?:[ ][0-9]{{3}})+(?:[.,][0-9]+)?|[.,]?[0-9][0-9.,]*)
    (?:e(?P<exponent>[+-]?[0-9]+)|[ ]?[x×*·][ ]?10\^(?P<power>[+-]?[0-9]+))?
"""
_NUMBER = re.compile(rf"(?P<sign>[+-]?)[ ]?(?:{_MAGNITUDE})", re.VERBOSE | re.IGNORECASE)
_SECOND_PART = re.compile(rf"""([a-z]+\.?(?= )|['′’])[ -]*([0-9{_GLYPHS}].*)""", re.IGNORECASE)
# As in "a 24-hr storm". NOAA ends each with a colon.
_HYPHENATED = re.compile(r"^-([a-z]+):?$", re.IGNORECASE)
_RAISED_POWER = re.compile(r"(?<=10)[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_LOWERED = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789")
_RATIO = re.compile(r"(.+?) ?([hv]?) ?(:|(?<= )(?:in|to|on)(?= )) ?([-+.0-9].*?) ?([hv]?)", re.IGNORECASE)
_LONGEST_QUANTITY = 100


def tidy(text: str) -> str:
    return " ".join(text.replace("−", "-").replace("–", "-").split())


def starts_with_number(text: str) -> bool:
    return _NUMBER.match(tidy(text)) is not None


def is_bare_number(cell: object) -> bool:
    """A number with no unit of its own."""
    return _NUMBER.fullmatch(tidy(cell)) is not None if isinstance(cell, str) else isinstance(cell, Real)


def split_quantity(text: str, bare: str = "") -> tuple[float, str]:
    """The number in `text` and the unit text after it, which is empty for a bare number, whose unit is `bare`."""
    clean = _RAISED_POWER.sub(lambda raised: "^" + raised[0].translate(_LOWERED), tidy(text))
    match = _NUMBER.match(clean) if len(clean) <= _LONGEST_QUANTITY else None
    if match is None:
        raise Refusal(VALUE, f'{quoted(text)} is not a number; write it like 0.2 or "200 mm"')
    unit = _HYPHENATED.sub(r"\1", clean[match.end() :]).strip()
    parts = _SECOND_PART.fullmatch(unit)
    size = _magnitude(match, text, parts[1] if parts else unit or bare)
    if parts:
        unit = parts[1]
        size += _second_part(parts[2], unit, text)
    elif unit and not (unit[0].isalpha() or unit[0] in "%‰°º˚℃℉'′’\"″”"):
        raise Refusal(VALUE, f"{quoted(text)} is not one number with a unit; do any arithmetic in the formula")
    if not math.isfinite(size):
        raise Refusal(VALUE, f"{quoted(text)} is too large a number")
    return -size if match["sign"] == "-" else size, unit


def read_number(text: str) -> float:
    number, unit = split_quantity(text)
    if unit:
        raise Refusal(VALUE, f"{quoted(text)} must be a plain number")
    return number


def read_quantity(text: str, dimension: Dimension, bare: Unit) -> float:
    """The SI value of `text`; a number with no unit of its own is in the unit `bare`."""
    if dimension is SLOPE and (ratio := read_ratio(text, rise_first=True)):
        rise, run = ratio
        if run == 0:
            raise Refusal(NUM, f"{quoted(text)} is vertical")
        return rise / run
    number, unit = split_quantity(text, bare.label)
    if dimension is not LENGTH and re.search(r"[0-9]\+", text):
        raise Refusal(VALUE, f"{quoted(text)} reads as a station, which is a length, not {dimension.name}")
    if not unit:
        return bare.to_si(number)
    try:
        if dimension is SLOPE and dimension_of(unit) is ANGLE:
            angle = ANGLE.unit(unit).to_si(number)
            if abs(angle) >= math.pi / 2:
                raise Refusal(NUM, "a slope must be less than 90 deg")
            return math.tan(angle)
        return dimension.unit(unit).to_si(number)
    except Refusal as refusal:
        raise Refusal(refusal.error.code, f"{quoted(text)} cannot be used: {refusal}") from None


def read_ratio(text: str, *, rise_first: bool) -> tuple[float, float] | None:
    """Rise and run from "1 in 500" or "2H:1V". With no letters, a bed is 1:run and a bank is run:1."""
    match = _RATIO.fullmatch(tidy(text)) if len(text) <= _LONGEST_QUANTITY else None
    if match is None:
        return None
    first, second = read_number(match[1]), read_number(match[4])
    letters = (match[2] + match[5]).lower()
    if letters == "hv":
        return second, first
    if letters == "vh" or (not letters and match[3].lower() in ("in", "on")):
        return first, second
    if not letters and rise_first and abs(first) == 1:
        return first, second
    if not letters and not rise_first and second == 1:
        return second, first
    raise Refusal(VALUE, f'{quoted(text)} does not say which figure is horizontal; write it like "2H:1V" or "1V:2H"')


def _magnitude(match: re.Match[str], text: str, unit: str) -> float:
    if match["top"]:
        top, bottom = float(match["top"]), float(match["bottom"])
        if bottom == 0 or (match["whole"] and top >= bottom):
            raise Refusal(VALUE, f"{quoted(text)} is not a proper fraction")
        return float(match["whole"] or 0) + top / bottom
    if match["glyph"]:
        return float(match["units"] or 0) + unicodedata.numeric(match["glyph"])
    if match["station"]:
        return float(match["station"].replace("+", "").replace(",", "."))
    return float(f"{_with_decimal_point(match['digits'], text, unit)}e{match['exponent'] or match['power'] or 0}")


def _with_decimal_point(digits: str, text: str, unit: str) -> str:
    if re.fullmatch(r"[1-9][0-9]{0,2},[0-9]{3}", digits):
        # Those who use US units write a decimal point.
        if is_us_unit(unit):
            return digits.replace(",", "")
        small, large = f"{float(digits.replace(',', '.')):g}", digits.replace(",", "")
        raise Refusal(VALUE, f"{quoted(text)} could mean {small} or {large}; write one of those")
    if re.fullmatch(r"[0-9 ]*[.,]?[0-9]*", digits):
        return digits.replace(" ", "").replace(",", ".")
    for thousands, point in (",.", ".,"):
        if re.fullmatch(rf"[1-9][0-9]{{0,2}}(\{thousands}[0-9]{{3}})+(\{point}[0-9]*)?", digits):
            return digits.replace(thousands, "").replace(point, ".")
    raise Refusal(VALUE, f"{quoted(text)} has its points and commas in places that make no number")


def _second_part(part: str, first_unit: str, text: str) -> float:
    """The "6 in" of "2 ft 6 in", in feet."""
    number, unit = split_quantity(part)
    if unit:
        dimension = dimension_of(first_unit)
        larger, smaller = dimension.unit(first_unit), dimension.unit(unit)
        if smaller.to_si(1.0) < larger.to_si(1.0) and not (larger.zero or smaller.zero):
            return larger.from_si(smaller.to_si(number))
    raise Refusal(VALUE, f'{quoted(text)} is not one quantity; write it like "2.5 ft" or "2 ft 6 in"')
