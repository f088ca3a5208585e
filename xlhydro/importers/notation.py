"""Numbers and dates as files write them. A column's other cells settle what 1,250 or 01/02/2024 means."""

import math
import re
from collections.abc import Iterable, Sequence
from datetime import date, datetime, time, timedelta, timezone
from typing import Any

import numpy as np

from xlhydro.cells.dimensions import Dimension
from xlhydro.cells.quantities import read_quantity, tidy
from xlhydro.cells.units import Unit
from xlhydro.cells.values import DAY_ZERO, LIKELY_DATES, Refusal
from xlhydro.hydraulics.numerics.arrays import Array

POINT, COMMA = ".", ","

_FIGURES = re.compile(r"(?<![\d+.,])(\d+\+)?([\d.,]*\d)")
_EITHER = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")
_PLAIN = re.compile(r"-?\d{1,15}(\.\d+)?", re.ASCII)
_SWISS_GROUP = re.compile(r"(?<=\d)['’](?=\d{3}(?!\d))")
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_AS_IN_ACCOUNTS = re.compile(r"\(([\d.,]+)\)|([\d.,]+)-")
_SIDED = re.compile(
    r"(?P<before>[lr]t?)? ?-?(?P<size>[\d.,]+ ?(?:'|m|ft)?) ?(?P<after>[lr]t?|left|right)?", re.IGNORECASE
)
_DEGREES = re.compile(r"""[-+NSEW]? ?\d[\d.,:°º'′’"″” ]*[NSEW]?""")
_NOTHING = {"", "-", "--", "---", "—", "–", "na", "n/a", "n.a.", "nan", "null", "none", "nd", "#n/a", "\\n"}
_NO_READING = re.compile(r"-9{3,}([.,](0*|9*))?")

_MONTHS = "january february march april may june july august september october november december".split()  # noqa: SIM905
_ZONES: dict[str, float] = {"utc": 0, "gmt": 0, "z": 0}
_ZONES |= {"est": -5, "edt": -4, "cst": -6, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7}
_ZONES |= {"bst": 1, "cet": 1, "cest": 2, "aest": 10, "aedt": 11, "nzst": 12, "nzdt": 13}
_ZONES |= {"akst": -9, "akdt": -8, "hst": -10, "ast": -4, "adt": -3, "nst": -3.5, "ndt": -2.5}
_CLOCK = re.compile(
    r"""(?:(?<=\d)t|(?<![\d:]))(?P<hour>\d{1,2}):(?P<minute>\d\d)(?::(?P<second>\d\d(?:[.,]\d+)?))?
    [ ]?(?:(?P<half>[ap])\.?m\.?)?
    [ ]?[(\[]?(?P<zone>"""
    + "|".join(_ZONES)
    + r""")?(?:(?P<sign>[+-])(?P<hours>\d\d?):?(?P<minutes>\d\d)?)?[)\]]?$""",
    re.VERBOSE,
)
_COMPACT = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)(?:[t ]?(\d\d)(\d\d)(\d\d)?(z?))?")
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_UNIX_SECONDS = (3e8, 4e9)
_CENTURY_TURNS = 50
_DURATION = re.compile(r"(\d{1,4}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
_MINUTE = timedelta(minutes=1)
_DAY = 1440  # minutes


def narrowed(text: str) -> str:
    """With the full-width figures and brackets of East Asian keyboards as ordinary ones."""
    return text if text.isascii() else text.translate(_FULL_WIDTH)


def with_leading_minus(cell: Any) -> Any:
    """(1.5) and 1.5- as -1.5."""
    negative = _AS_IN_ACCOUNTS.fullmatch(cell.strip()) if isinstance(cell, str) else None
    return f"-{negative[1] or negative[2]}" if negative else cell


def is_missing(cell: Any) -> bool:
    """Blank, or one of the marks that loggers and programs write for no reading."""
    text = "" if cell is None else str(cell).strip()
    return text.casefold() in _NOTHING or _NO_READING.fullmatch(text) is not None


def with_side_as_sign(cell: Any) -> Any:
    """An offset of 6.0 L as -6.0."""
    sided = _SIDED.fullmatch(cell.strip()) if isinstance(cell, str) else None
    if not sided or not (side := sided["before"] or sided["after"]):
        return cell
    return f"-{sided['size']}" if side[0] in "lL" else sided["size"]


def read_degrees(cell: Any) -> float | None:
    """A latitude or longitude, decimal or in degrees, minutes and seconds, with a sign or a compass letter."""
    text = repr(cell) if isinstance(cell, float) else tidy(str(cell)).upper()
    if _PLAIN.fullmatch(text) or isinstance(cell, float):
        return float(text)
    parts = [float(it.replace(COMMA, POINT)) for it in re.findall(r"\d+(?:[.,]\d+)?", text)]
    if not _DEGREES.fullmatch(text) or not 0 < len(parts) <= 3 or any(part >= 60 for part in parts[1:]):
        return None
    size = sum(part / 60**place for place, part in enumerate(parts))
    return -size if re.search("[-SW]", text) else size


def doubtful_mark(cell: Any) -> str | None:
    """The one point or comma of a number in which it could equally mark thousands."""
    figures = _FIGURES.search(cell) if isinstance(cell, str) else None
    either = figures and not figures[1] and not re.search(r"\d[eE]", cell) and _EITHER.fullmatch(figures[2])
    return either[1] if either else None


def decimal_marks(cells: Iterable[Any]) -> set[str]:
    """The marks that some number shows beyond doubt to be decimal."""
    marks = set()
    for cell in cells:
        figures = _FIGURES.match(cell.strip().lstrip("+-−")) if isinstance(cell, str) else None
        if figures and not doubtful_mark(cell) and (seen := re.findall("[.,]", figures[2])):
            if seen.count(seen[-1]) == 1:
                marks.add(seen[-1])
            elif re.fullmatch(r"\d{1,3}([.,]\d{3})+", figures[2]):
                marks.add(COMMA if seen[-1] == POINT else POINT)
    return marks


def read_number(cell: Any, decimal: str, dimension: Dimension, theirs: Unit, ours: Unit) -> float | None:
    if isinstance(cell, str):
        cell = _SWISS_GROUP.sub("", tidy(cell).removeprefix("'"))
        if mark := doubtful_mark(cell):
            cell = cell.replace(mark, POINT if mark == decimal else "", 1)
    elif isinstance(cell, bool) or not isinstance(cell, int | float):
        return None
    try:
        is_plain = not isinstance(cell, str) or _PLAIN.fullmatch(cell)
        number = ours.from_si(theirs.to_si(float(cell)) if is_plain else read_quantity(cell, dimension, theirs))
    except (Refusal, OverflowError):
        return None
    # Converting leaves noise in the last figures.
    return float(f"{number:.14g}") if math.isfinite(number) else None


def read_duration(cell: Any) -> float | None:
    """Hours and minutes, such as 26:30, in days."""
    # A workbook that shows only the clock of 26:30 holds it as a date at the start of its calendar.
    text = str(cell.time() if isinstance(cell, datetime) and cell.year <= 1900 else cell).strip()
    parts = _DURATION.fullmatch(text)
    return parts and sum(float(part) / 60**place for place, part in enumerate(parts.groups("0"))) / 24


def in_minutes(moments: Sequence[object]) -> Array:
    """Dates or times of day as minutes, with NaN for anything else. Times of day run on through midnight."""
    if any(isinstance(it, datetime) for it in moments):
        return np.array([(it - DAY_ZERO) / _MINUTE if isinstance(it, datetime) else np.nan for it in moments])
    minutes = np.array([it * _DAY if isinstance(it, float) else np.nan for it in moments])
    known = np.flatnonzero(np.isfinite(minutes))
    steps = np.diff(minutes[known])
    # A clock that goes back further than midnight explains starts another record.
    minutes[known[1:]] += _DAY * np.cumsum((steps < 0) & (steps + _DAY <= 2 * steps.max(initial=60)))
    return minutes


def read_date(cell: Any, order: str) -> datetime | float | None:
    """None where it is no date in that order. A time of day alone is a fraction of a day, as in a sheet."""
    if isinstance(cell, datetime):
        return cell if cell.year >= 1900 else None
    if isinstance(cell, date):
        return datetime.combine(cell, time())
    if isinstance(cell, timedelta):
        return cell / timedelta(days=1)
    # A workbook holds 20210314 as a float.
    text = f"{cell:.15g}" if isinstance(cell, float) else " ".join(str(cell).lower().replace("−", "-").split())
    # HEC-DSS writes its clock with no colon.
    text = re.sub(r"(?<=[a-z])( ?\d{4},? \d\d)(\d\d)$", r"\1:\2", text)
    if compact := _COMPACT.fullmatch(text):
        text = "{}-{}-{} {}:{}:{}".format(*compact.groups("00")[:6]) + (compact[7] or "")
    try:
        is_number = re.fullmatch(r"\d+([.,]\d+)?", text)
        return _date_from_number(float(text.replace(",", "."))) if is_number else _date_from_text(text, order)
    except (ValueError, OverflowError):
        return None


def likely_orders(cells: Sequence[Any], *, from_a_logger: bool = False) -> list[str]:
    """The orders in which most of the column can be read, leaving out any that gives what another does.

    The one that spans least time comes first. A logger's program may put a two-figure year first, whatever the marks.
    """
    texts = {cell for cell in cells if isinstance(cell, str) and re.match(r"\s*\d\d?\D+\d\d?\D", cell)}
    usual = ["dmy"] if all(re.match(r"\s*\d+\.", text) for text in texts) else ["dmy", "mdy"]
    mark = r"\W" if from_a_logger else "-"
    if any(re.match(rf"\s*\d\d{mark}\d\d{mark}\d\d(?!\d)", text) for text in texts):
        usual.append("ymd")
    readings = {order: tuple(read_date(text, order) for text in texts) for order in usual}
    fewest = min(dates.count(None) for dates in readings.values())
    distinct = {dates: order for order, dates in readings.items() if dates.count(None) == fewest}
    return [distinct[dates] for dates in sorted(distinct, key=_days_spanned)]


def _days_spanned(dates: Sequence[object]) -> int:
    days = [each.toordinal() for each in dates if isinstance(each, datetime)]
    return max(days, default=0) - min(days, default=0)


def _date_from_number(number: float) -> datetime | None:
    if LIKELY_DATES[0] <= number <= LIKELY_DATES[1]:
        return DAY_ZERO + timedelta(seconds=round(number * 86_400))
    for seconds in (number, number / 1000):
        if _UNIX_SECONDS[0] <= seconds <= _UNIX_SECONDS[1]:
            return datetime.fromtimestamp(seconds, timezone(timedelta()))
    return None


def _date_from_text(text: str, order: str) -> datetime | float | None:
    since_midnight, zone = timedelta(), None
    if clock := _CLOCK.search(text):
        hour, minute = int(clock["hour"]), int(clock["minute"])
        second = float((clock["second"] or "0").replace(",", "."))
        if minute > 59 or second > 60 or hour * 60 + minute > (779 if clock["half"] else 1440):
            return None
        if clock["half"]:
            hour = hour % 12 + (12 if clock["half"] == "p" else 0)
        since_midnight = timedelta(hours=hour, minutes=minute, seconds=second)
        if clock["sign"]:
            offset = timedelta(hours=int(clock["hours"]), minutes=int(clock["minutes"] or 0))
            zone = timezone(-offset if clock["sign"] == "-" else offset)
        elif clock["zone"]:
            zone = timezone(timedelta(hours=_ZONES[clock["zone"]]))
        text = text[: clock.start()].removesuffix("at ")
        if not text.strip():
            return since_midnight / timedelta(days=1)
    day = _day(_WEEKDAY.sub("", text), order)
    return day and day.replace(tzinfo=zone) + since_midnight


def _day(text: str, order: str) -> datetime | None:
    parts = re.findall(r"\d+|[a-z]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", text))
    if len(parts) != 3:
        return None
    if parts[0].isdecimal() and len(parts[0]) == 4:
        order = "ymd"
    elif parts[0].isalpha() or (parts[1].isalpha() and order == "mdy"):
        order = "mdy" if parts[0].isalpha() else "dmy"
    day, month, year = (parts[order.index(letter)] for letter in "dmy")
    if month.isalpha():
        month = next((str(n) for n, name in enumerate(_MONTHS, 1) if len(month) > 2 and name.startswith(month)), "0")
    full_year = int(year) + (0 if len(year) != 2 else 2000 if int(year) < _CENTURY_TURNS else 1900)
    return datetime(full_year, int(month), int(day)) if 1900 <= full_year < 2200 else None
