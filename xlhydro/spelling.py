"""Comparing names whatever their case, spacing or punctuation, and suggesting the one that was meant."""

import re
from collections.abc import Iterable
from contextvars import ContextVar
from functools import lru_cache

# Marks between digits belong to the word, so that "1/2" and "1.2" are not "12".
_WORD = re.compile(r"\d+(?:[./]\d+)*|[^\W\d_]+")

# A suggestion costs a thousand readings, so a long range that is full of mistakes goes without them.
suggesting = ContextVar("suggesting", default=True)


def words(text: str) -> list[str]:
    return _WORD.findall(text.casefold())


@lru_cache(maxsize=4096)
def name_key(text: str) -> str:
    return "".join(words(text))


def nearest(text: str, names: Iterable[str], most: int = 3) -> list[str]:
    """The names that `text` misspells or is a part of, likeliest first. A word that only looks alike is not one."""
    typed = words(text[:80])
    typed = typed[:-1] if typed[1:] and typed[-1] == "pipe" else typed
    if not suggesting.get() or not typed:
        return []
    return _ranked(tuple(typed), tuple(names))[:most]


@lru_cache(maxsize=256)
def _ranked(typed: tuple[str, ...], names: tuple[str, ...]) -> list[str]:
    key, ranks = "".join(typed), {}
    known = {part for name in names for part in _parts(name)[0]}
    meant = [{part for part in known if _stands_for(word, part)} for word in typed]
    for name in names:
        parts, whole = _parts(name)
        if _misspells(key, whole):
            ranks[name] = (0, _edits(key, whole))
        elif not any(each.isdisjoint(parts) for each in meant):
            ranks[name] = (2 - set(typed).issubset(parts), len(whole))
    return sorted(ranks, key=ranks.__getitem__)


@lru_cache(maxsize=20_000)
def _parts(name: str) -> tuple[list[str], str]:
    return words(name), name_key(name)


def _stands_for(word: str, part: str) -> bool:
    return word == part or (len(word) > 3 and word.isalpha() and part.startswith(word)) or _misspells(word, part)


def _misspells(typed: str, meant: str) -> bool:
    """Figures must agree. Three letters are an abbreviation, where one other letter means another thing."""
    allowed = 1 + (len(meant) > 7)
    # An edit brings in one new letter at most, which rules out nearly every name at little cost.
    if abs(len(typed) - len(meant)) > allowed or len(set(typed).difference(meant)) > allowed:
        return False
    if [*filter(str.isdigit, typed)] != [*filter(str.isdigit, meant)]:
        return False
    if min(len(typed), len(meant)) <= 3 or (len(meant) == 4 and typed[0] != meant[0]):
        return set(typed) == set(meant) and _edits(typed, meant) <= 1
    return _edits(typed, meant) <= allowed


@lru_cache(maxsize=4096)
def _edits(one: str, other: str) -> int:
    """How many letters must be added, dropped, changed or swapped with the next."""
    earlier, last = [0], list(range(len(other) + 1))
    for i, letter in enumerate(one):
        row = [i + 1]
        for j, wanted in enumerate(other):
            swapped = [earlier[j - 1] + 1] if i and j and (letter, one[i - 1]) == (other[j - 1], wanted) else []
            row.append(min(row[j] + 1, last[j + 1] + 1, last[j] + (letter != wanted), *swapped))
        earlier, last = last, row
    return last[-1]
