"""Numbers as files hold them. Whether 1,250 is about one or about a thousand is settled by its neighbours."""

import math
import re
from collections.abc import Iterable
from typing import Any

from xlhydro.cells.dimensions import Dimension
from xlhydro.cells.quantities import read_quantity, tidy
from xlhydro.cells.units import Unit
from xlhydro.cells.values import Refusal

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
