"""The arguments of WEIR_STUDY, and the structure that they describe."""

from collections.abc import Callable

import numpy as np

from xlhydro.formulas.channels.arguments.prismatic import SIDE_SLOPE
from xlhydro.formulas.gauging.arguments.readings import AS_FLOW, AS_HEAD, FLOWS, INCLUDE, SEGMENTS, UNCERTAINTIES
from xlhydro.formulas.gauging.arguments.times import DURATION, TIMES
from xlhydro.formulas.gauging.arguments.varying_dimension import VaryingQuantity
from xlhydro.formulas.gauging.calibration import BASE_HEIGHT, SIZE, SIZES, STRUCTURES
from xlhydro.formulas.kit import Array, Call, Choice, Parameter, Quantity, dim
from xlhydro.formulas.structures.arguments import named_choice
from xlhydro.formulas.structures.gates import orifice_q
from xlhydro.formulas.structures.weirs import crests, parshall, rectangular, sutro, trapezoidal, vnotch
from xlhydro.formulas.table_kit import Settings, SettingValues, Table, consult
from xlhydro.hydraulics.gauging.calibration import LAWS, MeasuringWeir

NATURAL, NOTCH = "natural control", "V-notch"
BY_RATING, BY_CD, BY_STANDARD = "fitted rating", "fitted cd", "standard equation"

_STANDARD: dict[str, Callable[..., Array]] = {
    NOTCH: vnotch.vnotch_q,
    "rectangular": rectangular.rect_weir_q,
    "contracted rectangular": rectangular.rect_weir_q,
    "Cipolletti": trapezoidal.cipolletti_q,
    "trapezoidal": trapezoidal.trap_weir_q,
    "Sutro": sutro.sutro_q,
    "broad-crested": crests.broad_weir_q,
    "ogee": crests.ogee_q,
    "Parshall": parshall.parshall_q,
    "orifice": orifice_q,
}
STANDARD_FORMULAS = " ".join(dict.fromkeys(body.__name__.upper() for body in _STANDARD.values()))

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
    return named_choice(name, f"{', '.join(options)}.", options)


SETTINGS = Settings(
    "settings",
    "Names and values: any of structure, size, gauge zero, rating segments, rating to use, and the table's range and "
    "step. HYDRO_HELP lists them.",
    (
        _choice("structure", NATURAL, *_STANDARD),
        SIZE,
        VaryingQuantity("side_slope_or_base_height", "Of a trapezoidal or a Sutro weir.", (SIDE_SLOPE, BASE_HEIGHT)),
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


class Weir:
    """The structure that the settings describe. A gauge reading that its own formula refuses has a flow of NaN."""

    def __init__(self, call: Call, settings: SettingValues) -> None:
        self.name, kind = settings["structure"], STRUCTURES.get(settings["structure"])
        law, self.second = LAWS[kind], {}
        size = settings["size"].read_as(call, SIZES[law.size])
        if law.also_needs:
            meaning = {"side_slope": SIDE_SLOPE, "base_height": BASE_HEIGHT}[law.also_needs]
            self.second[meaning.name] = settings["side_slope_or_base_height"].read_as(call, meaning)
        self.structure = MeasuringWeir(kind, size, settings["gauge_zero"] or 0.0, **self.second)
        self._arguments = {law.size: size, **self.second, **({"contractions": 2} if "contracted" in kind else {})}

    def standard(self, call: Call, heads: Array) -> Array:
        return consult(call, _STANDARD[self.name], head=heads - self.structure.zero_head, **self._arguments)

    def accepted(self, call: Call, heads: Array) -> Array:
        """The gauge readings, with NaN for those that the structure's own formula refuses."""
        return np.where(np.isnan(self.standard(call, heads)), np.nan, heads)

    def with_cd(self, call: Call, cd: float, heads: Array) -> Array:
        return self.structure.flow(self.accepted(call, heads), cd)

    def describe(self, call: Call) -> str:
        length, zero = call.unit("head"), self.structure.zero_head
        size = (call.unit(dim.ANGLE) if self.name == NOTCH else length).show(self.structure.size)
        return f"{self.name}, size {size}, zero at {length.show(zero)}" if zero else f"{self.name}, size {size}"
