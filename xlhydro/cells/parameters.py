"""The arguments that a formula can declare, and how each reads one cell."""

import math
from collections.abc import Callable, Iterator
from dataclasses import KW_ONLY, dataclass, field, replace
from datetime import date, time, timedelta
from decimal import Decimal
from functools import cached_property
from numbers import Real
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import NDArray

from xlhydro.cells.dimensions import NUMBER, Dimension
from xlhydro.cells.names import Names
from xlhydro.cells.quantities import is_bare_number, read_quantity, split_quantity
from xlhydro.cells.systems import SI, Units
from xlhydro.cells.units import Unit
from xlhydro.cells.values import MAX_TEXT, NUM, VALUE, Cell, CellError, Refusal, is_blank
from xlhydro.cells.wording import figure

REQUIRED: Any = object()
RANGE_TYPES = (list, tuple, np.ndarray)

# A quantity in one of these SI units is refused at ten times its usual most. With each are the smaller SI and US
# units in which such a number was probably meant.
_BEYOND_USUAL = 10
_SMALLER_UNITS = {
    "m": ("mm", "in"),
    "m3/s": ("L/s", "gpm"),
    "m/s": ("mm/s", "in/s"),
    "m2/s": ("cSt", "cSt"),
    "kg/m3": ("kg/m3", "lb/ft3"),
    "Pa": ("Pa", "psf"),
}


@dataclass(frozen=True, eq=False)
class Parameter:
    """An argument that is any text, such as a label. Subclasses read other things.

    `default` is a cell value in SI, or None to hand None to the formula. `also` lists other names that
    head its column in a table or set its unit in the `units` argument.
    """

    name: str
    help: str
    _: KW_ONLY
    default: Any = REQUIRED
    also: tuple[str, ...] = ()

    # True where a range is one value (a table), False where it is broadcast.
    takes_range: ClassVar[bool] = False

    @property
    def optional(self) -> bool:
        return self.default is not REQUIRED

    def spreads(self, argument: Any) -> bool:
        """Whether the argument is a range that gives a result for each of its cells."""
        return isinstance(argument, RANGE_TYPES) and not self.takes_range

    def but(self, **changes: Any) -> Self:
        return replace(self, **changes)

    def read(self, cell: Any, units: Units) -> Any:
        """The value that the formula is given, or a Refusal that names this argument."""
        if is_blank(cell):
            return self.when_blank
        if isinstance(cell, CellError):
            raise Refusal(cell.code, cell.why or f"{self.name} is {cell.code}; mend the cell that it comes from")
        try:
            if isinstance(cell, str):
                if len(cell) > MAX_TEXT:
                    raise Refusal(VALUE, f"is longer than {MAX_TEXT} characters")
                return self.from_text(cell.strip(), units)
            if isinstance(cell, float | Real | Decimal) and not isinstance(cell, bool):
                if not math.isfinite(cell):
                    raise Refusal(NUM, "is not a finite number")
                return self.from_number(float(cell), units)
            return self.from_other(cell)
        except Refusal as refusal:
            raise Refusal(refusal.error.code, f"{self.name} {refusal}") from None

    @cached_property
    def when_blank(self) -> Any:
        if not self.optional:
            raise Refusal(VALUE, f"{self.name} is blank or missing; it is needed")
        return None if is_blank(self.default) else self.read(self.default, SI)

    # Refusals raised by the next three are worded to follow the argument's name.

    def from_text(self, text: str, units: Units) -> Any:
        return text

    def from_number(self, number: float, units: Units) -> Any:
        return self.from_text(f"{number:.15g}", units)

    def from_other(self, cell: object) -> Any:
        if isinstance(cell, bool | np.bool_):
            raise Refusal(VALUE, f"is {str(cell).upper()}, which it cannot be")
        if isinstance(cell, date | time | timedelta):
            raise Refusal(VALUE, 'is a date or time; if the sheet made one of an entry like 1/2, type it as "1/2"')
        raise Refusal(VALUE, "is neither a number nor text")

    def warnings(self, value: Any, units: Units) -> Iterator[tuple[int, str]]:
        """What looks like a slip in a value that was read, by its position in an array."""
        return iter(())

    def unit_names(self) -> Iterator[str]:
        """The names by which the `units` argument can refer to it."""
        return iter(())

    @property
    def gives_shape(self) -> bool:
        return self.name == "shape"

    def makes_round(self, cell: Any, units: Units) -> bool:
        """For an argument that gives the shape: whether it is a circle, whose width `diameter=` reaches."""
        return self.read(cell, units) == "circle"

    def settle(self, call: Any, typed: Callable[[str], Any]) -> Any:
        """What the formula is given, once all the arguments have been read."""
        return call.inputs[self.name]

    def describe(self) -> str:
        shown = figure(self.default) if isinstance(self.default, int | float) else self.default
        return f"{self.help} Default: {shown}." if self.optional and self.default is not None else self.help


@dataclass(frozen=True, eq=False)
class Choice(Parameter):
    """One of a few names; the formula is given the entry that it names."""

    options: Names[Any]

    def from_text(self, text: str, units: Units) -> Any:
        return self.options.get(text)


@dataclass(frozen=True, eq=False)
class Quantity(Parameter):
    """A number, or text with a unit; the formula is given it in SI.

    Outside `above`, `at_least`, `below` and `at_most` it is refused; outside `usual` it has a warning. From
    `unreal` up no real works could have it, and it is refused as a slip. All are in the sheet's SI units, so angles
    are in degrees. `names` gives the SI value of text such as "cast iron", or None for text that is no name.
    """

    dimension: Dimension = NUMBER
    _: KW_ONLY
    above: float = -math.inf
    at_least: float = -math.inf
    below: float = math.inf
    at_most: float = math.inf
    integer: bool = False
    usual: tuple[float, float] = (0.0, math.inf)
    # Unless it is above `usual`, `least_unreal` follows from that.
    unreal: float = 0.0
    names: Callable[[str, Units], float | None] | None = None
    # A bare pressure under this is more likely in kPa or bar.
    least_pascals: float = 0.0
    # A column of this name in another kind of unit is some other quantity, not a slip.
    shares_name: bool = False

    def build(self, number: Any) -> Any:
        """What the formula is given for an SI number, or for an array of them."""
        return number

    def from_number(self, number: float, units: Units) -> Any:
        return self.build(self.checked(units.of(self).to_si(number), units))

    def from_text(self, text: str, units: Units) -> Any:
        number = self.names(text, units) if self.names else None
        if number is None:
            number = read_quantity(text, self.dimension, units.of(self))
        return self.build(self.checked(number, units))

    @cached_property
    def least_unreal(self) -> float:
        """In SI. A limit that the user sets may be as high as they like, to switch it off."""
        if self.dimension.si not in _SMALLER_UNITS or self.name.startswith(("max_", "allowable_")):
            return math.inf
        return self.unreal if self.unreal > self.usual[1] else _BEYOND_USUAL * self.usual[1]

    @cached_property
    def bounds(self) -> tuple[float, float]:
        """The least and greatest SI values allowed."""
        to_si = self.dimension.si_unit.to_si
        return (
            max(math.nextafter(to_si(self.above), math.inf), to_si(self.at_least)),
            min(math.nextafter(min(to_si(self.below), self.least_unreal), -math.inf), to_si(self.at_most)),
        )

    def checked(self, number: float, units: Units) -> np.float64:
        low, high = self.bounds
        if low <= number <= high and (not self.integer or number == round(number)):
            # numpy's float gives inf or NaN where Python's would raise or turn complex.
            return np.float64(number)
        unit, to_si = units.of(self), self.dimension.si_unit.to_si
        if self.least_unreal <= number < math.inf:
            raise Refusal(NUM, self._why_unreal(number, unit, units))
        limits = {"more than": self.above, "at least": self.at_least, "less than": self.below, "at most": self.at_most}
        rules = [f"{word} {unit.show(to_si(limit))}" for word, limit in limits.items() if math.isfinite(limit)]
        rule = " and ".join(["a whole number", *rules] if self.integer else rules) or "a finite number"
        if 1 in (self.at_most, self.below) and 1 < number <= 100 and not unit.label and not self.integer:
            rule += f'; if it is a percentage, write "{figure(number)}%"'
        raise Refusal(NUM, f"is {unit.show(number)}, but must be {rule}")

    def _why_unreal(self, number: float, unit: Unit, units: Units) -> str:
        typed = unit.from_si(number)
        others = units.named(self.dimension), self.dimension.unit(_SMALLER_UNITS[self.dimension.si][units.us])
        meant = next((other.label for other in others if self.is_usual(other.to_si(typed))), None)
        advice = f'if {meant} is meant, write "{figure(typed)} {meant}" or put "{self.name}={meant}" in units'
        beyond = f"is {unit.show(number)}, but in real works it is under {unit.show(self.least_unreal)}"
        return f"{beyond}; {advice if meant else 'check its unit'}"

    def in_bulk(self, label: str | None, sample: Cell, units: Units) -> tuple[Unit, Callable[[Any], Any]] | None:
        """The unit and builder that read at once all cells like `sample`: numbers, or text that ends in `label`.

        None where they must be read one by one, as they must wherever a subclass reads them in its own way.
        """
        own = type(self)
        if own.read is not Quantity.read or own.from_number is not Quantity.from_number:
            return None
        if isinstance(sample, str) and (
            own.from_text is not Quantity.from_text or (self.names and self.names(sample, units) is not None)
        ):
            return None
        return self.dimension.unit(label) if label else units.of(self), self.build

    def allows(self, numbers: NDArray[np.float64]) -> NDArray[np.bool_]:
        low, high = self.bounds
        within = (numbers >= low) & (numbers <= high)
        return within & (numbers == np.round(numbers)) if self.integer else within

    def is_usual(self, numbers: Any) -> Any:
        """Zero and a blank always are."""
        low, high = (self.dimension.si_unit.to_si(limit) for limit in self.usual)
        sizes = np.abs(numbers)
        return ~((sizes > high) | ((sizes < low) & (sizes > 0)))

    def warnings(self, value: Any, units: Units) -> Iterator[tuple[int, str]]:
        if not isinstance(value, float | np.ndarray) or (isinstance(value, float) and self.is_usual(value)):
            return
        numbers = np.atleast_1d(value)
        for position in np.flatnonzero(~self.is_usual(numbers)).tolist():
            how = "large" if abs(numbers[position]) > self.dimension.si_unit.to_si(self.usual[1]) else "small"
            advice = "check its unit" if self.dimension.si else "check it"
            yield position, f"{self.name} {units.of(self).show(numbers[position])} is unusually {how}: {advice}"

    def unit_names(self) -> Iterator[str]:
        return iter((self.name, *self.also))

    def describe(self) -> str:
        text = f"{self.help} {self.dimension.describe()}".strip()
        if not self.optional or self.default is None:
            return text
        shown = self.default if isinstance(self.default, str) else f"{figure(self.default)} {self.dimension.si}"
        return f"{text} Default: {shown.strip()}."


@dataclass(frozen=True, eq=False)
class Customary(Quantity):
    """A bare number keeps its meaning, but outside `possible` it is refused, naming the `meant` SI or US unit."""

    possible: tuple[float, float] = field(kw_only=True)
    meant: tuple[str, str] = field(kw_only=True)

    def from_number(self, number: float, units: Units) -> Any:
        unit, (low, high) = units.of(self), self.possible
        if number > 0 and units.overrides.keys().isdisjoint(self.unit_names()) and not low < unit.to_si(number) < high:
            typed, meant = figure(number), self.meant[units.us]
            why = f"has no unit, so it is {typed} {unit.label}, which can hardly be meant"
            advice = f'"{typed} {meant}", or put "({meant})" in its header or "{self.name}={meant}" in units'
            raise Refusal(NUM, f"{why}; write it like {advice}")
        return super().from_number(number, units)

    def from_text(self, text: str, units: Units) -> Any:
        if not is_bare_number(text):
            return super().from_text(text, units)
        return self.from_number(split_quantity(text, units.of(self).label)[0], units)
