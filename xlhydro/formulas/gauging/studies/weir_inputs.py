"""The arguments of WEIR_STUDY, and the structure that they describe."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from xlhydro.cells import dimensions as dim
from xlhydro.cells.call import Call
from xlhydro.cells.names import Names
from xlhydro.cells.parameters import Choice, Parameter, Quantity
from xlhydro.cells.settings import Settings, SettingValues
from xlhydro.cells.tables import Table
from xlhydro.formulas._consult import consult
from xlhydro.formulas.channels.arguments.prismatic import SIDE_SLOPE
from xlhydro.formulas.gauging.arguments.readings import AS_FLOW, AS_HEAD, FLOWS, INCLUDE, SEGMENTS, UNCERTAINTIES
from xlhydro.formulas.gauging.arguments.times import DURATION, TIMES
from xlhydro.formulas.gauging.arguments.varying_dimension import Either
from xlhydro.formulas.gauging.calibration import BASE_HEIGHT, SIZE, STRUCTURES
from xlhydro.formulas.structures.gates import orifice_q
from xlhydro.formulas.structures.weirs import crests, parshall, rectangular, sutro, trapezoidal, vnotch
from xlhydro.hydraulics.numerics.arrays import Array

NATURAL, NOTCH = "natural control", "V-notch"
BY_RATING, BY_CD, BY_STANDARD = "fitted rating", "fitted cd", "standard equation"

# Each structure's own formula, the argument that its size is, and any others that set it apart.
_STANDARD: dict[str, tuple[Callable[..., Array], str, dict[str, int]]] = {
    NOTCH: (vnotch.vnotch_q, "angle", {}),
    "rectangular": (rectangular.rect_weir_q, "width", {}),
    "contracted rectangular": (rectangular.rect_weir_q, "width", {"contractions": 2}),
    "Cipolletti": (trapezoidal.cipolletti_q, "width", {}),
    "trapezoidal": (trapezoidal.trap_weir_q, "width", {}),
    "Sutro": (sutro.sutro_q, "width", {}),
    "broad-crested": (crests.broad_weir_q, "width", {}),
    "ogee": (crests.ogee_q, "width", {}),
    "Parshall": (parshall.parshall_q, "throat", {}),
    "orifice": (orifice_q, "diameter", {}),
}
STANDARD_FORMULAS = " ".join(dict.fromkeys(body.__name__.upper() for body, _, _ in _STANDARD.values()))

_HEAD = Quantity("head", "", dim.LENGTH, also=("stage",))
_LEVEL = _HEAD.but(default=None, also=AS_HEAD)
RUNS = Table(
    "runs",
    "The measured runs, with a header row: head, and flow or else volume and time; and any of date, uncertainty and "
    'include ("no" leaves a run out).',
    (
        TIMES.item.but(name="date", default=None),
        _HEAD.but(default=None),
        FLOWS.item.but(default=None),
        Quantity("volume", "Collected in the time.", dim.VOLUME, above=0, default=None, also=("collected",)),
        DURATION.but(default=None),
        UNCERTAINTIES.item.but(default=None, also=AS_FLOW[:1]),
        INCLUDE.item.but(name="include", default=None),
        Parameter("reason", "For the record only.", default=None),
    ),
    least_rows=0,
    default=None,
)
LOGGER = Table(
    "logger",
    "A record of heads, with a header row: time (with its date) and head.",
    (TIMES.item.but(also=("date_and_time", "date")), _HEAD),
    least_rows=0,
    default=None,
)


def _choice(name: str, *options: str) -> Choice:
    return Choice(
        name, f"{', '.join(options)}.", Names(name.replace("_", " "), {it: it for it in options}), default=options[0]
    )


SETTINGS = Settings(
    "settings",
    "Names and values: any of structure, size, gauge zero, rating segments, rating to use, and the table's range and "
    "step. HYDRO_HELP lists them.",
    (
        _choice("structure", NATURAL, *_STANDARD),
        SIZE,
        Either("side_slope_or_base_height", "Of a trapezoidal or a Sutro weir.", (SIDE_SLOPE, BASE_HEIGHT)),
        _LEVEL.but(
            name="gauge_zero", help="The reading at no flow. Left out: the rating fits it, and cd takes it as 0."
        ),
        SEGMENTS.but(name="rating_segments"),
        *(_LEVEL.but(name=f"segment_{number}_starts_at", help="Left out: fitted.") for number in (2, 3)),
        _choice("rating_to_use", BY_RATING, BY_CD, BY_STANDARD),
        _LEVEL.but(name="table_from_head", help="Left out: the lowest run."),
        _LEVEL.but(name="table_to_head", help="Left out: the highest run."),
        _LEVEL.but(name="table_step", help="Left out: chosen to fit a page.", above=0),
    ),
)


@dataclass(frozen=True)
class Weir:
    """Heads are gauge readings, and a head that its equation refuses has a flow of NaN."""

    kind: str
    crest: float
    size: float
    second: dict[str, float]

    @classmethod
    def of(cls, call: Call, settings: SettingValues) -> "Weir":
        structure = STRUCTURES.get(settings["structure"])
        size, second = settings["size"].read_as(call, structure.size), {}
        if structure.also_needs:
            meaning = {"side_slope": SIDE_SLOPE, "base_height": BASE_HEIGHT}[structure.also_needs]
            second[meaning.name] = settings["side_slope_or_base_height"].read_as(call, meaning)
        return cls(settings["structure"], settings["gauge_zero"] or 0.0, size, second)

    def standard(self, call: Call, heads: Array, **more: Any) -> Array:
        body, size_name, others = _STANDARD[self.kind]
        return consult(call, body, head=heads - self.crest, **{size_name: self.size}, **others, **self.second, **more)

    def with_cd(self, call: Call, heads: Array, cd: float) -> Array:
        """Only a V-notch's standard equation is more than a constant times its plain one."""
        standard_cd = STRUCTURES.get(self.kind).standard_cd
        if standard_cd is None:
            return self.standard(call, heads, cd=1.0) * cd
        return self.standard(call, heads) * cd / standard_cd

    def describe(self, call: Call) -> str:
        length = call.unit("head")
        size = call.unit(dim.ANGLE) if self.kind == NOTCH else length
        return f"{self.kind}, size {size.show(self.size)}" + f", zero at {length.show(self.crest)}" * bool(self.crest)


def breaks_of(settings: SettingValues) -> Array:
    return np.array([settings[f"segment_{number}_starts_at"] for number in (2, 3)], float)
