"""A stock pipe, and the schedule or class that it belongs to. All is in SI."""

import math
from collections.abc import Callable, Iterable
from dataclasses import KW_ONLY, dataclass
from fractions import Fraction
from functools import cached_property
from typing import Literal, NamedTuple

from xlhydro.hydraulics.data.materials import WALLS

MM, BAR = 0.001, 1e5
# From NPS 4 up, DN is 25 times NPS.
_SMALL_DN = {0.125: 6, 0.25: 8, 0.375: 10, 0.5: 15, 0.75: 20, 1: 25, 1.25: 32, 1.5: 40, 2: 50, 2.5: 65, 3: 80, 3.5: 90}
# The name by which each material's roughness and modulus are tabulated, and a round figure for its density.
_MATERIALS = {
    "steel": ("commercial steel", 7850.0),
    "stainless steel": ("stainless steel", 8000.0),
    "ductile iron": ("ductile iron, cement lined", 7050.0),
    "copper": ("copper", 8940.0),
    "concrete": ("concrete", 2400.0),
    "PVC": ("pvc", 1400.0),
    "CPVC": ("pvc", 1550.0),
    "PE": ("pe", 960.0),
}


class Size(NamedTuple):
    number: float
    outside_diameter: float
    wall: float
    rating: float = math.nan
    lining: float = 0.0


@dataclass(frozen=True, eq=False)
class Schedule:
    label: str  # as it is written after a size: "sch 40", "PE100 SDR11"
    material: str
    standard: str
    table: Callable[[], Iterable[Size]]  # smallest first
    _: KW_ONLY
    # What a size is: a nominal one in inches, with or without a DN of its own; or in mm, nominal or outside.
    series: Literal["NPS or DN", "NPS", "inch", "DN", "OD"] = "NPS"
    family: str = ""  # the classes among which a design may choose
    also: tuple[str, ...] = ()
    evidence: str = ""

    def __str__(self) -> str:
        return self.name

    @property
    def is_metric(self) -> bool:
        return self.series in ("DN", "OD")

    @property
    def name(self) -> str:
        """With no size beside it, a label that both series have says which it is."""
        if self.family == "PVC IPS":
            return self.label.replace("PVC", self.family)
        shared = self.is_metric and ("SDR" in self.label or self.material == "concrete")
        return f"metric {self.label}" if shared else self.label.removeprefix("sch ")

    @cached_property
    def pipes(self) -> tuple["StockPipe", ...]:
        return tuple(
            StockPipe(float(it.number), round(it.outside_diameter, 9), round(it.wall, 9), it.rating, it.lining, self)
            for it in self.table()
        )


class StockPipe(NamedTuple):
    """A standard pipe, with its name, inside_diameter, outside_diameter and wall [m], and its rating [Pa]."""

    number: float
    outside_diameter: float
    wall: float
    rating: float  # of the barrel, for cold water; NaN where it has none
    lining: float
    schedule: Schedule

    @property
    def inside_diameter(self) -> float:
        return round(self.outside_diameter - 2 * (self.wall + self.lining), 9)

    @property
    def material(self) -> str:
        return _MATERIALS[self.schedule.material][0]

    @property
    def elastic_modulus(self) -> float:
        """NaN where its material has none tabulated."""
        return next((wall.elastic_modulus for wall in WALLS if wall.name == self.material), math.nan)

    @property
    def mass(self) -> float:
        """The mass [kg] of a metre, without sockets or lining."""
        return math.pi * (self.outside_diameter - self.wall) * self.wall * _MATERIALS[self.schedule.material][1]

    @property
    def nps(self) -> float | None:
        return None if self.schedule.is_metric else self.number

    @property
    def dn(self) -> float | None:
        if self.schedule.series == "NPS or DN":
            return _SMALL_DN.get(self.number, round(25 * self.number))
        return self.number if self.schedule.is_metric else None

    @property
    def size(self) -> str:
        if self.schedule.is_metric:
            return f"DN{self.number:g}" if self.schedule.series == "DN" else f"{self.number:g}"
        inches = "-".join(str(number) for number in divmod(Fraction(self.number), 1) if number)
        return f"{inches} in" if self.schedule.series == "inch" else f"NPS {inches}"

    @property
    def name(self) -> str:
        """A designation that `find_stock_pipe` reads back."""
        return f"{self.size} {self.schedule.label}"
