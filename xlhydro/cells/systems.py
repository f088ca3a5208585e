"""The `units` argument: "SI" or "US", with overrides such as "US; flow=gpm; diameter=in"."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache, lru_cache
from typing import Protocol

from xlhydro.cells.dimensions import Dimension, misfit
from xlhydro.cells.units import Unit, readings
from xlhydro.cells.values import VALUE, Refusal
from xlhydro.cells.wording import either, quoted
from xlhydro.spelling import nearest

RESULT = "result"

# "K=0.5" is a fitting, not an override: a unit never starts with a digit.
_UNITS_TEXT = re.compile(r"\s*(?:(?:si|us)\s*(?:[;,]|$)|[a-z][a-z_ ]*=\s*[^\s\d.,+-])", re.IGNORECASE)

# What else an engineer would call a quantity, so that `time=min` reaches closure_time.
_LEVEL = ("level", "elevation")
_LOSS = ("head_loss", "head")
_KINDS = "area cover depression depth diameter flow freeboard head height length pressure time velocity volume width"
# The overrides that reach a quantity which has this word in its name, where their unit fits.
_BY_WORD = {word: (word,) for word in _KINDS.split()} | {
    **dict.fromkeys(("level", "invert", "rim", "ground"), _LEVEL),
    **dict.fromkeys(("headwater", "tailwater", "npsh", "hgl", "egl", "lift"), ("head",)),
    **dict.fromkeys(("loss", "losses", "friction", "fittings"), _LOSS),
    **dict.fromkeys(("offtake", "rate"), ("flow",)),
    "distance": ("length",),
    "duration": ("time",),
    "elevation": ("elevation", "level"),
    "opening": ("height",),
    "speed": ("velocity",),
    "stage": ("stage", *_LEVEL),
    "station": ("station", "length"),
    "storage": ("volume",),
}
# Names whose words mislead, or say too little.
_BY_NAME = {
    "flow_per_person": (),
    "initial_level": ("level",),
    "max_level": ("level",),
    "min_level": ("level",),
    "diameter_or_span": (),
    # The road-drainage workbook says "depth=mm" for its gutters, and has these in metres.
    "fixed_tailwater_depth": ("tailwater",),
    "tailwater_depth": ("tailwater",),
    "width_or_diameter": (),
    "top_of_bank": _LEVEL,
    "top_of_pipe": _LEVEL,
    **dict.fromkeys(("change_of_size", "entrance_or_exit"), _LOSS),
    **dict.fromkeys(("allowable_headwater_level", "headwater_level", "tailwater_level"), _LEVEL),
}
_WIDTHS = ("width", "width_or_diameter", "diameter_or_span")


class Variable(Protocol):
    """An argument, a table column or an output."""

    @property
    def name(self) -> str: ...
    @property
    def also(self) -> tuple[str, ...]: ...
    @property
    def dimension(self) -> Dimension: ...


@dataclass(frozen=True, eq=False)
class Units:
    us: bool = False
    overrides: Mapping[str, str] = field(default_factory=dict)
    names_system: bool = False  # "SI" or "US" was written
    is_round: bool = False  # the section is a circle

    def of(self, item: Variable) -> Unit:
        """What a bare number means for this argument, or the unit in which this output is given."""
        if not self.overrides:
            return item.dimension.us_unit if self.us else item.dimension.si_unit
        return self.named(item.dimension, item.name, *item.also, *self.by_kind(item))

    def by_kind(self, item: Variable) -> tuple[str, ...]:
        """The override, if any, that reaches the item as one of a kind, where none has a name of its own."""
        for kind in kinds_of(item.name, item.also, self.is_round):
            if kind in self.overrides and item.dimension.si and not misfit(item.dimension, self.overrides[kind]):
                return (kind,) if self.overrides.keys().isdisjoint((item.name, *item.also)) else ()
        return ()

    def named(self, dimension: Dimension, *names: str) -> Unit:
        """The first override among `names`, else the system's own unit."""
        for name in names:
            if name in self.overrides:
                try:
                    return dimension.unit(self.overrides[name])
                except Refusal as refusal:
                    raise Refusal(VALUE, f"has the wrong unit in units ({name}): {refusal}") from None
        return dimension.us_unit if self.us else dimension.si_unit


SI = Units()


@cache
def kinds_of(name: str, also: tuple[str, ...], is_round: bool = False) -> tuple[str, ...]:
    """The overrides that reach a quantity besides its own names. A round section's width is its diameter."""
    if is_round and name in _WIDTHS:
        return ("diameter",)
    if name in _BY_NAME:
        return _BY_NAME[name]
    # A longer form of the name tells more, as tailwater_level does of tailwater. The last word is the noun.
    words = "_".join([name, *(other for other in also if other.startswith(f"{name}_"))]).split("_")
    kinds = (kind for word in words[::-1] for kind in _BY_WORD.get(word, ()))
    return tuple(kind for kind in dict.fromkeys(kinds) if kind not in (name, *also))


def looks_like_units(cell: object) -> bool:
    return isinstance(cell, str) and _UNITS_TEXT.match(cell) is not None


def could_be_unit(text: str) -> bool:
    return text.strip()[:1].isalpha() or text.strip()[:1] == "°"


def is_unit(text: str) -> bool:
    try:
        return could_be_unit(text) and bool(readings(text)[0][1])
    except Refusal:
        return False


@lru_cache(maxsize=256)
def read_units(text: str, known_names: frozenset[str]) -> Units:
    """`known_names` are those of all formulas, so that one cell can serve a whole sheet."""
    systems = set()
    overrides: dict[str, str] = {}
    for part in filter(None, (part.strip() for part in re.split("[;,\n]", text))):
        typed, equals, unit = (piece.strip() for piece in part.partition("="))
        name = "_".join(typed.lower().split())
        if not equals and name in ("si", "us"):
            systems.add(name)
        elif not equals and is_unit(part):
            if overrides.setdefault(RESULT, part) != part:
                advice = 'only the result\'s may be; write like "flow=L/s"'
                raise Refusal(VALUE, f"units has {quoted(part)} alone, and {advice}")
        elif not equals or not unit:
            raise Refusal(VALUE, f'units {quoted(part)} is not understood; write "SI", "US" or like "US; result=in"')
        elif name != RESULT and name not in known_names:
            close = nearest(name, sorted(known_names), most=2)
            advice = f"; did you mean {either(close)}?" if close else ""
            raise Refusal(VALUE, f"units names {quoted(typed)}, which is no formula's argument or output{advice}")
        else:
            try:
                readings(unit)
            except Refusal as refusal:
                raise Refusal(VALUE, f"units cannot be read for {name}: {refusal}") from None
            if overrides.setdefault(name, unit) != unit:
                raise Refusal(VALUE, f"units gives {name} two different units")
    if len(systems) > 1:
        raise Refusal(VALUE, 'units says both "SI" and "US"; choose one')
    return Units("us" in systems, overrides, bool(systems))
