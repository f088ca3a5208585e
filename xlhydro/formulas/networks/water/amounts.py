"""Amounts whose kind depends on their row, such as a valve's setting; and times as a modeller writes them."""

import re
from dataclasses import dataclass
from typing import NamedTuple

from xlhydro.cells.customary import Customary
from xlhydro.cells.quantities import is_bare_number, read_number, split_quantity
from xlhydro.cells.systems import Units
from xlhydro.cells.values import NUM, VALUE, Refusal
from xlhydro.cells.wording import quoted
from xlhydro.formulas.kit import Parameter, Quantity, dim
from xlhydro.formulas.table_kit import TableData
from xlhydro.hydraulics.networks.epanet.controls import seconds_of
from xlhydro.hydraulics.networks.epanet.model import OUT_OF_REACH, liquid_head
from xlhydro.problems import HydraulicError

_ON_THE_CLOCK = re.compile(r"[\d:.]+ ?[ap]m|\d+(:\d\d){1,2}", re.IGNORECASE)
# No main holds more [m].
_GREATEST_HEAD = 2000
_PLAIN = {
    "length": Quantity("level", "", dim.LENGTH),
    "flow": Quantity("flow", "", dim.FLOW),
    "number": Quantity("number", ""),
}


def _on_the_clock(text: str, units: Units) -> float | None:
    try:
        return seconds_of([text]) if _ON_THE_CLOCK.fullmatch(text) else None
    except HydraulicError:
        raise Refusal(VALUE, f'{quoted(text)} is not a time; write it like "6:30", "6.5 h" or "10 PM"') from None


MOMENT = Customary(
    "time", "", dim.TIME, at_least=0, at_most=3.2e8, possible=(100, float("inf")), meant=("h", "h"), names=_on_the_clock
)
STEP = MOMENT.but(at_least=1, usual=(60, 7 * 86_400), possible=(30, float("inf")), meant=("min", "min"))


class Pressure(NamedTuple):
    value: float
    is_head: bool

    def head(self, specific_gravity: float) -> float:
        return self.value if self.is_head else liquid_head(self.value, specific_gravity)


@dataclass(frozen=True, eq=False)
class PressureOrHead(Parameter):
    """With either kind of unit. A bare number is as in EPANET, m of head or psi, unless `units` names a pressure's."""

    greatest_head: float = _GREATEST_HEAD

    def from_text(self, text: str, units: Units) -> Pressure:
        number, unit = split_quantity(text)
        unit = unit or units.overrides.get("pressure") or ("psi" if units.us else "m")
        is_head = dim.dimension_of(unit) is dim.LENGTH
        pressure = Pressure((dim.LENGTH if is_head else dim.PRESSURE).unit(unit).to_si(number), is_head)
        if abs(pressure.head(1)) > self.greatest_head:
            raise Refusal(NUM, f'is {number:g} {unit}, which no main holds; write it like "30 m" or "300 kPa"')
        return pressure


_PRESSURE = PressureOrHead("pressure", "", greatest_head=OUT_OF_REACH)


class Amounts:
    """A bare one is in the call's units, and so is refused where the tables' headers have others."""

    def __init__(self, units: Units, junctions: TableData, specific_gravity: float) -> None:
        self._units, self._specific_gravity = units, specific_gravity
        self._unclear: set[str] = set()
        for column, kinds in (("elevation", ("length", "pressure")), ("demand", ("flow",))):
            item, heading = _PLAIN[kinds[0]], junctions.headings.get(column)
            if heading and heading.unit and item.dimension.unit(heading.unit)[1:] != units.of(item)[1:]:
                self._unclear.update(kinds)

    def refuse_unclear(self, what: str, *measures: str) -> None:
        if self._unclear.intersection(measures):
            raise Refusal(VALUE, f"the units in headers do not reach {what}; write the unit there too")

    def measure(self, measures: str, text: str) -> float:
        if is_bare_number(text) and read_number(text):
            self.refuse_unclear(f"the {text} here", measures)
        if measures == "pressure":
            return float(_PRESSURE.read(text, self._units).head(self._specific_gravity))
        if measures == "percent":
            return read_number(text.rstrip("% ")) / 100
        return float(_PLAIN[measures].read(text, self._units))
