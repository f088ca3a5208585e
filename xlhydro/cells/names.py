"""Looking up what people type by name, whatever its case, spacing or punctuation."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Generic, TypeVar

from xlhydro.cells.values import NOT_AVAILABLE, Refusal
from xlhydro.cells.wording import either, quoted
from xlhydro.spelling import name_key, nearest, words

T = TypeVar("T")

_SHORT_LIST = 8


@dataclass(eq=False)
class Names(Generic[T]):
    """Entries by name or alias. A near match is offered, never used. `unlisted` says why a known thing is not here."""

    what: str
    entries: Mapping[str, T]
    aliases: Mapping[str, str] | None = None
    listed_in: str = ""
    unlisted: Mapping[str, str] | None = None

    def __post_init__(self) -> None:
        self._unlisted = {name_key(name): why for name, why in (self.unlisted or {}).items()}
        self._spellings = {**{name: name for name in self.entries}, **(self.aliases or {})}
        self._by_key: dict[str, str] = {}
        self._by_words: dict[tuple[str, ...], str | None] = {}
        for spelling, name in self._spellings.items():
            if self._by_key.setdefault(name_key(spelling), name) != name:
                raise ValueError(f"{spelling!r} would name more than one {self.what}")
            any_order = tuple(sorted(words(spelling)))
            if self._by_words.setdefault(any_order, name) != name:
                self._by_words[any_order] = None

    def __iter__(self) -> Iterator[str]:
        return iter(self.entries)

    def find(self, text: str) -> T | None:
        name = self._spellings.get(text) or self._by_key.get(name_key(text))
        name = name or self._by_words.get(tuple(sorted(words(text))))
        return None if name is None else self.entries[name]

    def get(self, text: str) -> T:
        found = self.find(text)
        if found is None:
            why = self._unlisted.get(name_key(text)) or f"is not a known {self.what}{self._advice(text)}"
            raise Refusal(NOT_AVAILABLE, f"{quoted(text)} {why}")
        return found

    def _advice(self, text: str) -> str:
        close = list(dict.fromkeys(self._spellings[match] for match in nearest(text, self._spellings, most=6)))[:3]
        if close:
            return f"; did you mean {either(map(quoted, close))}?"
        if self.listed_in and len(self.entries) > _SHORT_LIST:
            return f'; =HYDRO_LIST("{self.listed_in}") shows the names'
        return f"; use {either(map(quoted, self.entries))}" if len(self.entries) <= 3 * _SHORT_LIST else ""
