"""Matching a table's header row to the columns that a formula wants."""

import re
from collections.abc import Collection, Iterator, Sequence
from difflib import get_close_matches
from functools import lru_cache
from typing import NamedTuple, TypeAlias

from xlhydro.cells.names import name_key, words
from xlhydro.cells.parameters import Parameter, Quantity
from xlhydro.cells.values import VALUE, Refusal
from xlhydro.cells.wording import quoted

BRACKETED = re.compile(r"([^(\[]*)[(\[](.*)[)\]]")
_LONGEST_HEADER = 80
_LABELS = "id name label no number point pt ref code note notes comment comments remark remarks description desc"
# Each header's position and text, with the key, unit and certainty of each way to read it.
_Readings: TypeAlias = list[tuple[int, str, list[tuple[str, str | None, bool]]]]


class Heading(NamedTuple):
    """Where a column stands, and the unit text in its header, if any."""

    position: int
    text: str
    unit: str | None


def match_headers(headers: Sequence[object], columns: Sequence[Parameter]) -> dict[str, Heading]:
    """The heading of each column that is present. A column's own name wins over its synonyms."""
    texts = tuple(it if isinstance(it, str) and len(it) <= _LONGEST_HEADER else None for it in headers)
    return dict(_matched(texts, tuple(columns)))


@lru_cache(maxsize=64)
def _matched(headers: tuple[str | None, ...], columns: tuple[Parameter, ...]) -> dict[str, Heading]:
    """Kept, as every edit of a table has it read again under the same headers."""
    own_names = {name_key(column.name) for column in columns}
    found, readings = {}, _readings(headers)
    for column in columns:
        synonyms = {name_key(name) for name in column.also} - own_names
        matches = _matches(readings, column, {name_key(column.name)}) or _matches(readings, column, synonyms)
        if len(matches) > 1:
            both = " and ".join(quoted(match.text) for match in matches[:2])
            raise Refusal(VALUE, f"has two columns for {column.name}, {both}; rename the one that is not meant")
        if matches:
            found[column.name] = matches[0]
    return found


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
        spelt_alike = get_close_matches(name_key(name), [name_key(column.name)], cutoff=0.8)
        if spelt_alike or {column.name, *column.also}.intersection(words(name)):
            return column.name
    # A spare column of lengths is commonplace; a spare column of flows or pressures is not.
    for column in absent if unit else ():
        telling = isinstance(column, Quantity) and column.dimension.si not in ("", "m")
        if telling and _unit_fits(column, unit, text, certain=False):
            return column.name
    return None


def _readings(headers: Sequence[str | None]) -> _Readings:
    texts = {at: " ".join(it.split()) for at, it in enumerate(headers) if it is not None}
    return [
        (at, text, [(name_key(name), unit, certain) for name, unit, certain in _splits(text)])
        for at, text in texts.items()
    ]


def _matches(readings: _Readings, column: Parameter, keys: set[str]) -> list[Heading]:
    matches = []
    for position, text, splits in readings:
        for key, unit, certain in splits:
            if key in keys and _unit_fits(column, unit, text, certain):
                matches.append(Heading(position, text, unit if isinstance(column, Quantity) else None))
                break
    return matches


def _splits(header: str) -> Iterator[tuple[str, str | None, bool]]:
    """Each way to read a header as a name and a unit, and whether brackets mark the unit as one."""
    if bracketed := BRACKETED.fullmatch(header):
        unit = bracketed[2].strip()
        yield bracketed[1], unit if unit not in ("", "-") else None, True
        return
    if header[-1:] in ("%", "‰", "°", '"', "'"):
        yield header[:-1], header[-1], False
    else:
        yield header, None, False
    for gap in re.finditer(r"[ _,/]+(?:in )?", header):
        yield header[: gap.start()], header[gap.end() :].replace("_per_", "/").replace("_", "/"), False


def _unit_fits(column: Parameter, unit: str | None, header: str, certain: bool) -> bool:
    if unit is None:
        return True
    if not isinstance(column, Quantity):
        return certain
    try:
        column.dimension.unit(unit)
    except Refusal as refusal:
        # "q_sigma" is some other column, but "Q (furlongs)" is this one with a unit that we cannot use.
        if certain and not column.shares_name:
            raise Refusal(VALUE, f"has a column {quoted(header)} whose unit cannot be used: {refusal}") from None
        return False
    return True
