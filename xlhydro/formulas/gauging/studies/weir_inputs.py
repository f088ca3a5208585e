"""The arguments of WEIR_STUDY, and the structure that they describe."""

import numpy as np

from xlhydro.formulas._declare import DECLARED
from xlhydro.formulas.channels.arguments.choices import named_choice
from xlhydro.formulas.channels.arguments.prismatic import SIDE_SLOPE
from xlhydro.formulas.gauging.arguments.readings import AS_FLOW, AS_HEAD, FLOWS, HEAD, INCLUDE, SEGMENTS, UNCERTAINTIES
from xlhydro.formulas.gauging.arguments.times import DURATION, TIMES
from xlhydro.formulas.gauging.arguments.varying_dimension import VaryingQuantity
from xlhydro.formulas.gauging.calibration import BASE_HEIGHT, SIZE, SIZES, STRUCTURES
from xlhydro.formulas.kit import Array, Call, Parameter, Quantity, dim
from xlhydro.formulas.table_kit import Settings, SettingValues, Table, consult
from xlhydro.hydraulics.gauging.calibration import LAWS, MeasuringWeir

NATURAL, NOTCH = "natural control", "V-notch"
BY_RATING, BY_CD, BY_STANDARD = "fitted rating", "fitted cd", "standard equation"

_STANDARD = {
    NOTCH: "VNOTCH_Q",
    "rectangular": "RECT_WEIR_Q",
    "contracted rectangular": "RECT_WEIR_Q",
    "Cipolletti": "CIPOLLETTI_Q",
    "trapezoidal": "TRAP_WEIR_Q",
    "Sutro": "SUTRO_Q",
    "broad-crested": "BROAD_WEIR_Q",
    "ogee": "OGEE_Q",
    "Parshall": "PARSHALL_Q",
    "orifice": "ORIFICE_Q",
}
STANDARD_FORMULAS = " ".join(dict.fromkeys(_STANDARD.values()))

_LEVEL = HEAD.but(default=None, also=AS_HEAD)
RUNS = Table(
    "runs",
    "The measured runs, with a header row: head, and flow or else volume and time; and any of date, uncertainty and "
    'include ("no" leaves a run out).',
    (
        TIMES.item.but(name="date", default=None),
        HEAD.but(default=None),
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
    (TIMES.item.but(also=("date_and_time", "date")), HEAD),
    least_rows=0,
    default=None,
)


SETTINGS = Settings(
    "settings",
    "Names and values: any of structure, size, gauge zero, rating segments, rating to use, and the table's range and "
    "step. HYDRO_HELP lists them.",
    (
        named_choice("structure", (NATURAL, *_STANDARD)),
        SIZE,
        VaryingQuantity("side_slope_or_base_height", "Of a trapezoidal or a Sutro weir.", (SIDE_SLOPE, BASE_HEIGHT)),
        _LEVEL.but(
            name="gauge_zero", help="The reading at no flow. Left out: the rating fits it, and cd takes it as 0."
        ),
        SEGMENTS.but(name="rating_segments"),
        *(_LEVEL.but(name=f"segment_{number}_starts_at", help="Left out: fitted.") for number in (2, 3)),
        named_choice("rating_to_use", (BY_RATING, BY_CD, BY_STANDARD)),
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
        body = DECLARED[_STANDARD[self.name]].body
        return consult(call, body, head=heads - self.structure.zero_head, **self._arguments)

    def accepted(self, call: Call, heads: Array) -> Array:
        """The gauge readings, with NaN for those that the structure's own formula refuses."""
        return np.where(np.isnan(self.standard(call, heads)), np.nan, heads)

    def with_cd(self, call: Call, cd: float, heads: Array) -> Array:
        return self.structure.flow(self.accepted(call, heads), cd)

    def describe(self, call: Call) -> str:
        length, zero = call.unit("head"), self.structure.zero_head
        size = (call.unit(dim.ANGLE) if self.name == NOTCH else length).show(self.structure.size)
        return f"{self.name}, size {size}, zero at {length.show(zero)}" if zero else f"{self.name}, size {size}"
