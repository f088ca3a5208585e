"""The kinds of quantity, each with the unit that a bare number has in SI and in US units."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

from xlhydro.cells.units import Powers, Unit, readings
from xlhydro.cells.values import VALUE, Refusal
from xlhydro.cells.wording import quoted


@dataclass(frozen=True, eq=False)
class Dimension:
    name: str
    si: str = ""
    us: str = ""
    # Solvers work in radians where sheets hold degrees.
    to_solver: float = 1.0

    @cached_property
    def si_unit(self) -> Unit:
        return Unit(self.si, self.to_solver)

    @cached_property
    def us_unit(self) -> Unit:
        return self.si_unit if self.us == self.si else self.unit(self.us)

    @cached_property
    def powers(self) -> Powers:
        return readings(self.si)[0][1]

    def describe(self) -> str:
        return "" if not self.si else f"In {self.si}." if self.us == self.si else f"In {self.si} (US: {self.us})."

    def unit(self, text: str) -> Unit:
        """The unit that `text` names, which must be of this dimension."""
        return _unit_of(self, text)


NUMBER = Dimension("a plain number")
SLOPE = Dimension("a slope")
ANGLE = Dimension("an angle", "deg", "deg", math.pi / 180)
LENGTH = Dimension("a length", "m", "ft")
AREA = Dimension("an area", "m2", "ft2")
VOLUME = Dimension("a volume", "m3", "ft3")
TIME = Dimension("a time", "s", "s")
VELOCITY = Dimension("a velocity", "m/s", "ft/s")
FLOW = Dimension("a flow", "m3/s", "cfs")
MASS = Dimension("a mass", "kg", "lb")
DENSITY = Dimension("a density", "kg/m3", "slug/ft3")
PRESSURE = Dimension("a pressure", "Pa", "psi")
FORCE = Dimension("a force", "N", "lbf")
POWER = Dimension("a power", "W", "hp")
TEMPERATURE = Dimension("a temperature", "C", "F")
VISCOSITY = Dimension("a kinematic viscosity", "m2/s", "ft2/s")
DYNAMIC_VISCOSITY = Dimension("a dynamic viscosity", "Pa s", "lbf s/ft2")
ROOT_LENGTH_PER_TIME = Dimension("a Chezy or weir coefficient", "m^0.5/s", "ft^0.5/s")

DIMENSIONS = tuple(value for value in list(globals().values()) if isinstance(value, Dimension))

# For results that are read in these units whatever the system.
PERCENT = Dimension("a percentage", "%", "%", 0.01)
HOURS = Dimension("a time", "h", "h", 3600)
DAYS = Dimension("a time", "d", "d", 86_400)


def dimension_of(text: str) -> Dimension:
    """The dimension of a unit; one that no formula uses is named after the unit itself."""
    for _, powers in readings(text):
        for dimension in DIMENSIONS:
            if dimension.powers == powers:
                return dimension
    return Dimension(f"a quantity in {text}", text, text, readings(text)[0][0].to_si(1.0))


@lru_cache(maxsize=1024)
def _unit_of(dimension: Dimension, text: str) -> Unit:
    for unit, powers in readings(text):
        if powers == dimension.powers:
            return unit
    if dimension is VISCOSITY and dimension_of(text) is DYNAMIC_VISCOSITY:
        advice = "; divide it by the density"
    else:
        advice = f" such as {' or '.join(dict.fromkeys([dimension.si, dimension.us]))}" if dimension.si else ""
    raise Refusal(VALUE, f"{quoted(text)} measures {dimension_of(text).name}, not {dimension.name}{advice}")


@lru_cache(maxsize=1024)
def misfit(dimension: Dimension, text: str) -> str:
    """Why `text` is no unit of this dimension, or empty text if it is one."""
    try:
        dimension.unit(text)
    except Refusal as refusal:
        return str(refusal)
    return ""
