"""The exports that are recognised. To add one, declare it here and put a sample in tests/importers/files."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import partial


@dataclass(frozen=True)
class Format:
    """Patterns ignore case, and take a space for an underscore. One for a column must fit its whole header."""

    name: str
    headers: Sequence[str]  # that its header row has, in any order
    # Their header, and ours; "" for a column that is never taken. Any other keeps its header.
    columns: Mapping[str, str]
    _: KW_ONLY
    tables: Sequence[str]  # that it can fill, likeliest first
    without: str = ""  # a header that marks some other export
    # {unit} in our header is the group `unit` of the column's pattern, of `unit_above`, or the cell in the units row.
    # In `unit_above`, {header} is their header; what it finds also replaces a unit that our header has.
    unit_above: str = ""
    units_row: bool = False
    not_data: str = ""  # is found in rows under the header that describe the columns, with the cells joined by "|"
    gaps: Sequence[str] = ()  # its own marks for no reading
    series: str = ""  # columns that tell one station or sensor from another
    only: tuple[str, str] = ("", "")  # a column, and its value in the rows that hold levels
    zone: str = ""  # the column with the time zone of the one that becomes "Date time"
    poor_mark: tuple[str, str] = ("", "")  # a column, and the value that marks a poor reading
    total_flow: str = ""  # above the header; its one group
    notes: Sequence[str] = ()
    lacking: str = ""  # what to do if it has no column that can be used


_ZERO = "Levels count from the gauge's own zero: give its reading at no flow as the gauge zero"
_AIR = "Unless it was compensated for air pressure, a Levelogger reads some 10 m too high"
_RDB_WIDTHS = r"\b\d+[sdn]\|\d+[sdn]\b"
_TOA5_LEVEL = r"(water_?)?(lvl|level|stage|depth|wl|head)(_?(?P<unit>ft|m|cm|mm|in))?(_?\d|_avg|_corr[a-z]*)*"

_levels = partial(Format, tables=("logger", "runs"), notes=(_ZERO,))
_download = partial(_levels, lacking="download water levels, as a record of flows needs no rating")
_gaugings = partial(Format, tables=("runs",))
_verticals = partial(Format, tables=("verticals",))

SOLINST = _levels(
    "a Solinst export",
    ("date", "time", "(100 )?ms"),
    {"level": "Level ({unit})"},
    unit_above=r"level\W*$(?s:.*?)\bunit:?\s+(?P<unit>\w+)",
    notes=(_AIR, _ZERO),
)

FORMATS = (
    _levels(
        "a HOBO export",
        (r"(date )?time, gmt[+-].*|.*\(lgr s/n.*|date-time \([a-z ]+\)",),
        {
            r"date.?time\b.*": "Date time",
            r"time, gmt.*": "Time",
            r"(ch: ?\d+ - )?(water level|sensor depth)\W+(?P<unit>[a-z]+).*": "Level ({unit})",
        },
        lacking="if it holds only pressures, compensate them for air pressure in HOBOware, and export the water level",
    ),
    SOLINST,
    _levels(
        "a Campbell TOA5 table",
        ("timestamp", "record"),
        {_TOA5_LEVEL: "Level ({unit})"},
        units_row=True,
        not_data=r"^\W*((smp|avg|min|max|tot|std|tmn|tmx|wvc|hst)\W*)+$",
        gaps=("7999", "-7999", "-6999"),
    ),
    _gaugings(
        "a list of USGS field measurements",
        ("measurement_dt", "gage_height_va"),
        {
            "measurement_dt": "Date time",
            "gage_height_va": "Stage (ft)",
            "discharge_va": "Discharge (cfs)",
            "q_meas_used_fg": "Include",
        },
        not_data=_RDB_WIDTHS,
        series="site_no",
        zone="tz_cd",
        poor_mark=("measured_rating_diff", "poor"),
    ),
    _gaugings(
        "a USGS rating",
        ("indep", "dep"),
        {"indep": "Stage (ft)", "dep": "Discharge (cfs)", "stor": ""},
        unit_above=r'rating_{header}\b.*parameter="[^"]*(?:\(| in )(?P<unit>[^)"]+)',
        not_data=_RDB_WIDTHS,
        notes=("Its rows are points on a rating, not gaugings, so the fit's scatter says nothing of their accuracy",),
    ),
    _gaugings(
        "an AQUARIUS list of gaugings",
        ("locationidentifier", "measurementstartdatetime", "discharge"),
        {"measurementstartdatetime": "Date time"},
        series="locationidentifier",
    ),
    _download(
        "a USGS series",
        ("site_no", "datetime"),
        {"datetime": "Date time", r"\d+_00065(_\d{5})?": "Stage (ft)", r"\d+_00060(_\d{5})?": "Discharge (cfs)"},
        not_data=_RDB_WIDTHS,
        series="site_no",
        zone="tz_cd",
    ),
    _download(
        "a USGS series",
        ("monitoring_location_id", "parameter_code", "time", "value"),
        {"time": "Date time", "value": "Stage (ft)"},
        without="field_visit_id",
        series="monitoring_location_id|time_series_id",
        only=("parameter_code", "0*65"),
    ),
    _levels(
        "an Environment Canada series",
        ("water level / niveau.*",),
        {r"water level / .*": "Level (m)", r"discharge / .*": "Discharge (m3/s)"},
        series="id",
    ),
    _download(
        "an Environment Canada series",
        ("parameter/.*", "value/valeur"),
        {"value/valeur": "Level (m)"},
        series="id|parameter/.*",
        only=("parameter/.*", "46|3"),
    ),
    _download(
        "an Environment Canada daily record",
        ("id", "param", "date", "value"),
        {"value": "Level (m)"},
        series="id",
        only=("param", "2"),
    ),
    _download(
        "an Environment Agency series",
        ("measure", "date ?time", "value"),
        {"date ?time": "Date time", "date": "", "value": "Level (m)"},
        series="measure",
        only=("measure", r".*-level-.*-m(asd|aod)?(-[a-z]+)?"),
        poor_mark=("quality", "suspect"),
    ),
    _verticals(
        "a FlowTracker summary",
        ("loc", "depth", "%dep"),
        {
            "loc": "Station ({unit})",
            "iced": "Ice ({unit})",
            "%dep": "Reading depth",
            "vel": "Velocity ({unit})",
            "meanv": "Mean velocity ({unit})",
        },
        units_row=True,
        total_flow=r"^total_discharge\s+(.+)",
    ),
    _verticals(
        "an AquaCalc gauging",
        ("dist", "tdpth"),
        {
            "dist": "Station",
            "tdpth": "Depth",
            "idrft": "Ice",
            "obs": "Reading depth",
            "ovel": "Velocity",
            "vvel": "Mean velocity",
            "time|revs": "",
        },
        total_flow=r"^section q:\s+(.+)",
    ),
)
