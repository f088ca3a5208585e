"""Matching a header row to the columns that a formula or a template wants.

A header is read as a quantity, an end and a unit, in any order and bracketing.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from functools import lru_cache
from string import digits
from typing import NamedTuple

from xlhydro.cells.dimensions import misfit
from xlhydro.cells.parameters import Parameter, Quantity
from xlhydro.cells.values import VALUE, Refusal
from xlhydro.cells.wording import quoted
from xlhydro.spelling import name_key, nearest, words

# "U/S IL", "Invert (Start)" and "Start Invert Elevation" all mean {up, invert}.
# Each word, and the others that mean the same. Those of "" say nothing about the quantity.
_SPELLINGS = {
    "up": "upstream us upper start starting begin from",
    "down": "downstream ds dn lower end ending stop to",
    "node": "structure struct manhole mh junction pit chamber",
    "pipe": "sewer swr conduit",
    "id": "no number name label ref",
    "level": "elevation elev el lvl rl",
    "invert": "inv il ie fl flowline",
    "ground": "gl grd gnd ngl ogl",
    "length": "len",
    "diameter": "dia diam ø",
    "inside": "inner internal",
    "slope": "gradient grade grad",
    "manning": "mannings",
    "coeff": "coefficient coef",
    "volume": "vol storage stor store",
    "surface": "surf",
    "total": "tot cumulative cum cumul accumulated accum",
    "added": "incremental increment incr inc",
    "efficiency": "eff",
    "pressure": "press",
    "drainage": "drng",
    "flow": "streamflow",
    "year": "years yr yrs",
    "value": "val",
    "unit": "units",
    "": "of at the plan unified calculated defined provided souls",
}
# These are ends only beside another word, and where no other word is an end.
_OTHER_ENDS = {"inlet": "up", "1": "up", "outlet": "down", "2": "down"}
# Headers in capitals run these together, as in FROMNODE.
_END = "|".join(["up", "down", *_SPELLINGS["up"].split(), *_SPELLINGS["down"].split()])
_AT_AN_END = "il|gl|cl|mh|inv|invert|node|structure|manhole"
_PHRASES = {
    r"\b([ud]) ?[/.] ?s\b": r"\1s",
    rf"\b({_END})({_AT_AN_END})(level|elevation)?\b": r"\1 \2",
    rf"\b({_AT_AN_END})(?:level|elevation)?({_END})\b": r"\1 \2",
    r"\b([igc])\.([le])\b": r"\1\2",
    r"^\W*(cum|cumulative|accumulated)\W*$": "total volume",
    r"['’]s\b|\b2d\b|\bcent(er|re)\W+to\W+cent(er|re)\b|\bor width\b|\bhold (start|end)\b": "",
    r"\b3d\b": "scaled",
    r"\b(avg|average)\W+end\b": "trapezoidal",
}
# What may stand beside a word in a header that still names the same quantity. A pipe's diameter is the diameter, but a
# manhole's is not, and a total area is not the area that joins at one inlet.
_QUALIFIERS = {
    **dict.fromkeys(("up", "down"), "node id"),
    "node": "id",
    "length": "pipe line scaled user shape",
    **dict.fromkeys(("diameter", "size"), "pipe line inside nominal"),
    "slope": "pipe line",
    "shape": "pipe cross sectional section",
    "n": "pipe manning roughness coeff value",
    "manning": "roughness coeff",
    "invert": "pipe",
    "ground": "existing natural surface node",
    "rim": "insertion node ground",
    **dict.fromkeys(("flow", "inflow", "outflow"), "rate"),
    "discharge": "rate total measured",
    "level": "pond pool reservoir",
    "distance": "up left bank horizontal",
    "depth": "rain rainfall precipitation",
    **dict.fromkeys(("period", "interval", "ari", "rp", "tr", "frequency"), "year"),
    **dict.fromkeys(("stage", "height"), "mean"),
    "area": "pond",
    "volume": "pond conic trapezoidal",
}
_USUAL = {spelling: word for word, spellings in _SPELLINGS.items() for spelling in spellings.split()}
_CAMEL_HUMP = r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})"

BRACKETED = re.compile(r"([^(\[]*)[(\[](.*)[)\]]")
_BRACKETS = re.compile(r"[(\[]((?:[^()\[\]]|\([^()]*\))*)[)\]]")
_GAP = re.compile(rf"[ _,/]+(?:in )?|(?=[%‰°\"']$)|{_CAMEL_HUMP}")
_LONGEST_HEADER = 80
_LABELS = "id name label no number point pt ref code note notes comment comments remark remarks description desc"
_ANY_QUALIFIER = frozenset(" ".join(_QUALIFIERS.values()).split())
# How closely a header names a column, best first. Beside a running total, a plain volume is only a slice.
_RUNNING_TOTAL, _OWN_NAME, _SYNONYM, _SAME_MEANING = range(4)


class Heading(NamedTuple):
    """Where a column stands, and the unit text in its header, if any."""

    position: int
    text: str
    unit: str | None


class HeaderError(Refusal):
    """A column has two headers, or one header whose unit cannot be used."""

    def __init__(self, why: str, column: str, headings: Sequence[Heading]) -> None:
        super().__init__(VALUE, why)
        self.column, self.headings = column, headings


class _Match(NamedTuple):
    rank: tuple[int, int, bool]  # its closeness, its count of spare words, and whether it is by a synonym
    fault: str  # why its unit cannot be used
    column: str
    heading: Heading


def spaced(name: str) -> str:
    """In lower case, with a space for each underscore and camel hump."""
    return re.sub(f"{_CAMEL_HUMP}|_", " ", name).casefold()


@lru_cache(maxsize=8192)
def meaning(name: str) -> frozenset[str]:
    """The words of a name, each in its usual spelling and in no order."""
    text = spaced(name)
    for phrase, plain in _PHRASES.items():
        text = re.sub(phrase, plain, text)
    found = frozenset(_USUAL.get(word, word) for word in words(text)) - {""}
    if len(found) > 1 and not found & {"up", "down"}:
        found = frozenset(_OTHER_ENDS.get(word, word) for word in found)
    # These are levels whether or not the header says so.
    return found - {"level"} if found & {"invert", "ground", "rim"} else found


def match_headers(headers: Sequence[object], columns: Sequence[Parameter]) -> dict[str, Heading]:
    """The heading of each column that is present. Its own name wins over a synonym, and both over other words."""
    texts = tuple(it if isinstance(it, str) and len(it) <= _LONGEST_HEADER else None for it in headers)
    return dict(_headings(texts, tuple(columns)))


@lru_cache(maxsize=64)
def _headings(headers: tuple[str | None, ...], columns: tuple[Parameter, ...]) -> dict[str, Heading]:
    """The result is kept, as every edit of a table has it read again under the same headers."""
    names, matches = _names(tuple((column.name, column.also) for column in columns)), defaultdict(list)
    for position, text in enumerate(headers):
        for match in _best_matches(position, " ".join(text.split()), columns, names) if text else ():
            matches[match.column].append(match)
    found = {}
    for name in (column.name for column in columns if column.name in matches):
        best, *others = sorted(matches[name])
        if best.fault:
            why = f"has a column {quoted(best.heading.text)} whose unit cannot be used: {best.fault}"
            raise HeaderError(why, name, [best.heading])
        if rivals := [other.heading for other in others if other.rank == best.rank and not other.fault]:
            both = f"{quoted(best.heading.text)} and {quoted(rivals[0].text)}"
            why = f"has two columns for {name}, {both}; rename the one that is not meant"
            raise HeaderError(why, name, [best.heading, *rivals])
        found[name] = best.heading
    return found


class _Name(NamedTuple):
    column: int
    is_synonym: bool
    meaning: frozenset[str]
    qualifiers: frozenset[str]


@lru_cache(maxsize=256)
def _names(columns: tuple[tuple[str, tuple[str, ...]], ...]) -> dict[object, list[_Name]]:
    """Every name of every column, under its letters and again under the words that no header of it can lack."""
    names: dict[object, list[_Name]] = defaultdict(list)
    for index, (own, synonyms) in enumerate(columns):
        for text in (own, *synonyms):
            qualifiers = frozenset(word for it in meaning(text) for word in _QUALIFIERS.get(it, "").split())
            for key in (name_key(text), meaning(text) - _ANY_QUALIFIER):
                names[key].append(_Name(index, text != own, meaning(text), qualifiers))
    return dict(names)


def _best_matches(
    position: int, header: str, columns: Sequence[Parameter], names: dict[object, list[_Name]]
) -> list[_Match]:
    """A header serves the first of the columns that it names most closely, with a unit that can be used.

    It also serves any that differ from that only in a number, as one velocity does at 0.2, 0.6 and 0.8 of the depth.
    """
    matches = []
    for text, unit, in_brackets in _splits(header):
        said = meaning(text)
        ranks = {it: _SAME_MEANING for it in names.get(said - _ANY_QUALIFIER, ()) if said and it.meaning <= said}
        ranks = {it: rank for it, rank in ranks.items() if said - it.meaning <= it.qualifiers}
        spelt = names.get(name_key(text), ())
        if own := [it for it in spelt if not it.is_synonym]:
            ranks = dict.fromkeys(own, _OWN_NAME)
        else:
            ranks |= dict.fromkeys(spelt, _SYNONYM)
        for name, rank in ranks.items():
            column = columns[name.column]
            is_quantity = isinstance(column, Quantity)
            fault = misfit(column.dimension, unit) if unit and isinstance(column, Quantity) else ""
            # "q_sigma" is some other column, but "Q (furlongs)" is this one with a unit that we cannot use.
            if unit and (fault or not is_quantity) and (not in_brackets or getattr(column, "shares_name", False)):
                continue
            if said == {"total", "volume"}:
                rank = _RUNNING_TOTAL
            spare = len(said - name.meaning) if rank == _SAME_MEANING else 0
            heading = Heading(position, header, unit if is_quantity else None)
            matches.append((name.column, _Match((rank, spare, name.is_synonym), fault, column.name, heading)))
    ranked = [match for _, match in sorted(matches, key=lambda it: (bool(it[1].fault), it[1].rank, it[0]))]
    alike = (it for it in ranked if it.column.rstrip(digits) == ranked[0].column.rstrip(digits))
    return list({it.column: it for it in reversed(list(alike)) if it[:2] == ranked[0][:2]}.values())


def _splits(header: str) -> Iterator[tuple[str, str | None, bool]]:
    """Each way to read a header as a name and a unit, and whether brackets mark the unit as one."""
    brackets = list(_BRACKETS.finditer(header))
    for each in reversed(brackets):
        unit = each[1].strip()
        yield f"{header[: each.start()]} {header[each.end() :]}", unit if unit not in ("", "-") else None, True
    if header.startswith(("%", "‰")):
        yield header[1:], header[0], False
    elif not header.endswith(("%", "‰", "°", '"', "'")) and all(name_key(each[1]) for each in brackets):
        yield header, None, False
    outside, inside = _BRACKETS.sub(" ", header).strip(), " ".join(each[1] for each in brackets)
    for gap in _GAP.finditer(outside):
        if unit := _unit_text(outside[gap.end() :]):
            yield f"{outside[: gap.start()]} {inside}", unit, False


def _unit_text(tail: str) -> str:
    """An underscore divides, as in l_s, except in the likes of ac_ft and cu_m."""
    return re.sub(r"(?i)\b(ac|acre|cu|cubic|sq|square|ha)_", r"\1 ", tail).replace("_per_", "/").replace("_", "/")


def heads_labels(header: str) -> bool:
    """Whether a column only names its rows or remarks on them, as "Point no." does."""
    return header.strip() == "#" or not set(words(header)[-1:]).isdisjoint(_LABELS.split())


def overlooked(header: str, columns: Sequence[Parameter], found: Collection[str]) -> str | None:
    """The column that an unused header may have been meant for, since losing one would change the answer unseen."""
    text = " ".join(header.split())
    if not text or len(text) > _LONGEST_HEADER:
        return None
    bracketed = BRACKETED.fullmatch(text)
    name, unit = (bracketed[1], bracketed[2].strip()) if bracketed else (text, "")
    absent = [column for column in columns if column.name not in found]
    for column in columns:
        if name_key(name) in map(name_key, column.also):
            return column.name
    for column in absent:
        spelt_alike = nearest(name_key(name), [name_key(column.name)])
        if spelt_alike or {column.name, *column.also}.intersection(words(name)):
            return column.name
    # A spare column of lengths is commonplace; a spare column of flows or pressures is not.
    for column in absent if unit else ():
        if isinstance(column, Quantity) and column.dimension.si not in ("", "m") and not misfit(column.dimension, unit):
            return column.name
    return None
