"""Published roughness of pipes and channels, and stiffness of pipe walls, by name.

Low and high are the least and greatest number, so for Hazen-Williams C the low value is the rough one. Pipes are new
and clean unless the name says otherwise. A surface has the same name in every table that has a source for it.
"""

from typing import NamedTuple

from xlhydro.hydraulics.data.constants import PSI


class Material(NamedTuple):
    name: str
    low: float
    typical: float
    high: float
    source: str
    aliases: tuple[str, ...] = ()


_EPANET = "EPANET 2.2 manual, Table 3.2"
_SWMM = "ASCE Manual 60 (second-hand, from the SWMM manual)"
_CHOW = "Chow (1959), Open-Channel Hydraulics (second-hand, from the fluids library)"
_IDELCHIK = "Idelchik, Handbook of Hydraulic Resistance (second-hand, from the fluids library)"
_FARSHAD = "Farshad and Rieke (2006) (second-hand, from the fluids library)"
_BINDER = "Binder (1973) (second-hand, from eFunda)"
_MILLER = "Idelchik and Miller (second-hand, from the Modelica Standard Library)"
_WALLINGFORD = "a table of good, normal and poor values (second-hand; probably HR Wallingford's, not confirmed)"
_TOOLBOX = "The Engineering ToolBox (a compilation that names no source)"
_WEB = "web compilations that name no source"
_HEC_22 = "FHWA HEC-22 (second-hand, from AJ Designer)"
_STAINLESS = f"low from {_WEB}; high is bare 13% chromium pipe, {_FARSHAD}"
_MIDDLE = "; typical is the middle of the range"
_GEOMETRIC = "; typical is the geometric mean of the range, rounded"

# Other names for the same surface, in whichever table it appears.
_ALIASES = {
    "aluminium": ("aluminum",),
    "asbestos cement": ("ac", "acp"),
    "brick": ("brickwork",),
    "cast iron": ("ci", "cast iron, new", "cast iron, uncoated"),
    "cast iron, asphalted": ("asphalted cast iron", "cast iron, coated"),
    "commercial steel": ("steel", "carbon steel", "mild steel", "welded steel", "cs", "ms"),
    "concrete": ("concrete pipe", "rcp", "rc", "rcb", "rcbc", "reinforced concrete", "reinforced concrete pipe"),
    "concrete, prestressed": ("pccp",),
    "concrete, finished": ("finished concrete",),
    "concrete, trowel finish": ("concrete, troweled", "concrete, trowelled"),
    "concrete, unfinished": ("unfinished concrete",),
    "corrugated metal": ("cmp", "corrugated steel", "csp", "corrugated metal pipe"),
    "ductile iron, cement lined": ("ductile iron", "di", "dicl", "dip", "cldi"),
    "galvanised steel": ("galvanized steel", "galvanised iron", "galvanized iron", "galvanised", "galvanized", "gi"),
    "grp": ("frp", "fibreglass", "fiberglass"),
    "gunite": ("shotcrete", "sprayed concrete"),
    "pe": ("hdpe", "mdpe", "polyethylene", "pe80", "pe100", "ldpe"),
    "pe, corrugated bore": ("hdpe, corrugated bore",),
    "pvc": ("upvc", "pvc-u", "cpvc", "mpvc", "pvc-m", "opvc", "pvc-o"),
    "riveted steel": ("steel, riveted",),
    "stainless steel": ("stainless", "ss"),
    # Not plain "clay", which to a canal designer is a soil, and much rougher.
    "vitrified clay": ("clay pipe", "clayware", "vcp", "vc"),
}


def _row(name: str, low: float, typical: float, high: float, source: str) -> Material:
    return Material(name, low, typical, high, source, _ALIASES.get(name, ()))


def _mm(name: str, low: float, typical: float, high: float, source: str) -> Material:
    return _row(name, round(low / 1000, 12), round(typical / 1000, 12), round(high / 1000, 12), source)


# Equivalent sand roughness [m], written here in millimetres.
ROUGHNESS: tuple[Material, ...] = (
    _mm("pvc", 0.0015, 0.0015, 0.06, f"{_EPANET}, plastic; high is with socket joints, from {_WALLINGFORD}"),
    _mm("pe", 0.0015, 0.0015, 0.007, f"{_EPANET}, plastic; high from {_WEB}"),
    _mm("plastic", 0.0015, 0.0015, 0.007, f"{_EPANET}; high from {_WEB}"),
    _mm("grp", 0.038, 0.038, 0.038, f"{_FARSHAD}, glass-fibre lining"),
    _mm("glass", 0.0015, 0.0015, 0.01, f"{_IDELCHIK}; typical is the drawn-tube value of {_BINDER}"),
    _mm("copper", 0.0015, 0.0015, 0.01, f"{_BINDER}; range from {_IDELCHIK}"),
    _mm("brass", 0.0015, 0.0015, 0.01, f"{_BINDER}; range from {_IDELCHIK}"),
    _mm("aluminium", 0.0015, 0.0025, 0.01, f"{_MILLER}; range from {_IDELCHIK}"),
    _mm("stainless steel", 0.002, 0.01, 0.055, _STAINLESS + _GEOMETRIC),
    _mm("commercial steel", 0.02, 0.045, 0.1, f"{_BINDER}; range from {_IDELCHIK}"),
    _mm("steel, epoxy lined", 0.03, 0.06, 0.15, _WALLINGFORD),
    _mm("steel, moderately corroded", 0.3, 0.4, 0.7, _IDELCHIK),
    _mm("steel, heavily rusted", 0.8, 1.0, 1.5, f"{_MILLER}; range from {_IDELCHIK}"),
    _mm("galvanised steel", 0.06, 0.15, 0.3, f"{_EPANET}; range from {_WALLINGFORD}"),
    _mm("riveted steel", 0.9, 3.0, 9.0, _BINDER + _GEOMETRIC),
    _mm("wrought iron", 0.03, 0.045, 0.15, f"{_BINDER}; range from {_WALLINGFORD}"),
    _mm("cast iron", 0.15, 0.26, 0.6, f"{_EPANET}; range from {_WALLINGFORD}"),
    _mm("cast iron, asphalted", 0.06, 0.12, 0.3, f"{_BINDER}; range from {_WALLINGFORD}"),
    _mm("cast iron, corroded", 1.0, 1.4, 1.5, _IDELCHIK),
    _mm("cast iron, slight tuberculation", 0.6, 1.5, 3.0, _WALLINGFORD),
    _mm("cast iron, moderate tuberculation", 1.5, 3.0, 6.0, _WALLINGFORD),
    _mm("cast iron, severe tuberculation", 15, 30, 60, _WALLINGFORD),
    _mm("ductile iron, cement lined", 0.03, 0.1, 0.1, f"{_MILLER}, mortar lining; low from {_WALLINGFORD}"),
    _mm("ductile iron, polyurethane lined", 0.015, 0.03, 0.06, _WALLINGFORD),
    _mm("asbestos cement", 0.05, 0.07, 0.1, _IDELCHIK + _GEOMETRIC),
    _mm("concrete", 0.3, 1.0, 3.0, _EPANET + _GEOMETRIC),
    _mm("concrete, precast", 0.06, 0.15, 0.6, _WALLINGFORD),
    _mm("concrete, prestressed", 0.03, 0.06, 0.15, _WALLINGFORD),
    _mm("concrete, steel forms", 0.3, 0.6, 1.5, _WALLINGFORD),
    _mm("concrete, rough forms", 0.6, 1.5, 1.5, f"{_WALLINGFORD}; no poor value is given"),
    _mm("vitrified clay", 0.03, 0.06, 0.15, f"{_WALLINGFORD}, sleeve joints"),
    _mm("brick", 1.5, 3.0, 6.0, f"{_WALLINGFORD}, well pointed"),
    _mm("wood stave", 0.18, 0.4, 0.9, _BINDER + _GEOMETRIC),
    _mm("rock, unlined tunnel", 200, 400, 700, _IDELCHIK + _GEOMETRIC),
)

HAZEN_WILLIAMS: tuple[Material, ...] = (
    _row("pvc", 140, 150, 150, f"{_EPANET}, plastic; typical from {_TOOLBOX}"),
    _row("pe", 140, 140, 150, f"{_EPANET}, plastic; typical from {_TOOLBOX}"),
    _row("plastic", 140, 145, 150, _EPANET + _MIDDLE),
    _row("grp", 150, 150, 150, _TOOLBOX),
    _row("glass", 130, 130, 130, _TOOLBOX),
    _row("copper", 130, 135, 140, _TOOLBOX + _MIDDLE),
    _row("brass", 130, 135, 140, _TOOLBOX + _MIDDLE),
    _row("aluminium", 130, 140, 150, _TOOLBOX + _MIDDLE),
    _row("commercial steel", 140, 145, 150, _EPANET + _MIDDLE),
    _row("galvanised steel", 120, 120, 120, _EPANET),
    _row("riveted steel", 90, 100, 110, _TOOLBOX + _MIDDLE),
    _row("wrought iron", 100, 100, 100, _TOOLBOX),
    _row("corrugated metal", 60, 60, 60, _TOOLBOX),
    _row("cast iron", 130, 130, 140, f"{_EPANET}; typical from {_TOOLBOX}"),
    _row("cast iron, 10 years old", 107, 110, 113, _TOOLBOX + _MIDDLE),
    _row("cast iron, 20 years old", 89, 94.5, 100, _TOOLBOX + _MIDDLE),
    _row("cast iron, 30 years old", 75, 82.5, 90, _TOOLBOX + _MIDDLE),
    _row("cast iron, 40 years old", 64, 73.5, 83, _TOOLBOX + _MIDDLE),
    _row("ductile iron, cement lined", 120, 130, 140, f"{_EPANET}, concrete lined{_MIDDLE}"),
    _row("asbestos cement", 140, 140, 140, _TOOLBOX),
    _row("concrete", 120, 130, 140, _EPANET + _MIDDLE),
    _row("concrete, steel forms", 140, 140, 140, _TOOLBOX),
    _row("concrete, old", 100, 105, 110, _TOOLBOX + _MIDDLE),
    _row("vitrified clay", 110, 110, 110, _EPANET),
    _row("brick", 90, 95, 100, _TOOLBOX + _MIDDLE),
    _row("wood stave", 110, 115, 120, _TOOLBOX + _MIDDLE),
)

_SMOOTH_PLASTIC = f"{_SWMM}, smooth plastic sewers, whose least value is taken as typical; low from {_WEB}"

MANNING: tuple[Material, ...] = (
    # Pipes and culverts
    _row("pvc", 0.009, 0.011, 0.015, _SMOOTH_PLASTIC),
    _row("pe", 0.009, 0.011, 0.015, _SMOOTH_PLASTIC),
    _row("plastic", 0.009, 0.011, 0.015, _SMOOTH_PLASTIC),
    _row("pe, corrugated bore", 0.018, 0.0215, 0.025, _WEB + _MIDDLE),
    _row("acrylic", 0.008, 0.009, 0.010, _CHOW),
    _row("glass", 0.009, 0.010, 0.013, _CHOW),
    _row("copper", 0.011, 0.011, 0.011, _WEB),
    _row("brass", 0.009, 0.010, 0.013, _CHOW),
    _row("commercial steel", 0.010, 0.012, 0.014, _CHOW),
    _row("galvanised steel", 0.013, 0.016, 0.017, _CHOW),
    _row("riveted steel", 0.013, 0.016, 0.017, _CHOW),
    _row("wrought iron", 0.012, 0.014, 0.015, _CHOW),
    _row("cast iron", 0.011, 0.014, 0.016, _CHOW),
    _row("cast iron, asphalted", 0.010, 0.013, 0.014, _CHOW),
    _row("ductile iron, cement lined", 0.011, 0.013, 0.015, f"{_SWMM}, cement-lined iron{_MIDDLE}"),
    _row("corrugated metal", 0.021, 0.024, 0.030, _CHOW),
    _row("corrugated metal, paved invert", 0.018, 0.020, 0.022, _SWMM + _MIDDLE),
    _row("asbestos cement", 0.011, 0.013, 0.015, _SWMM + _MIDDLE),
    _row("concrete", 0.011, 0.013, 0.015, f"{_SWMM}, concrete pipe{_MIDDLE}"),
    _row("concrete culvert, straight", 0.010, 0.011, 0.013, _CHOW),
    _row("concrete culvert, bends and debris", 0.011, 0.013, 0.014, _CHOW),
    _row("concrete sewer with manholes", 0.013, 0.015, 0.017, _CHOW),
    _row("vitrified clay", 0.011, 0.014, 0.017, _CHOW),
    _row("clay drain tile", 0.011, 0.013, 0.017, _CHOW),
    _row("sewer, slimed", 0.012, 0.013, 0.016, _CHOW),
    _row("wood stave", 0.010, 0.012, 0.014, _CHOW),
    # Linings
    _row("concrete, finished", 0.011, 0.012, 0.014, _CHOW),
    _row("concrete, unfinished", 0.014, 0.017, 0.020, _CHOW),
    _row("concrete, trowel finish", 0.011, 0.013, 0.015, _CHOW),
    _row("concrete, float finish", 0.013, 0.015, 0.016, _CHOW),
    _row("concrete, steel forms", 0.012, 0.013, 0.014, _CHOW),
    _row("concrete, rough forms", 0.015, 0.017, 0.020, _CHOW),
    _row("gunite", 0.016, 0.019, 0.023, _CHOW),
    _row("gunite, wavy", 0.018, 0.022, 0.025, _CHOW),
    _row("neat cement", 0.010, 0.011, 0.013, _CHOW),
    _row("cement mortar", 0.011, 0.013, 0.015, _CHOW),
    _row("brick", 0.012, 0.015, 0.018, _CHOW),
    _row("brick, glazed", 0.011, 0.013, 0.015, _CHOW),
    _row("masonry, dressed stone", 0.013, 0.015, 0.017, _CHOW),
    _row("masonry, cemented rubble", 0.017, 0.025, 0.030, _CHOW),
    _row("masonry, dry rubble", 0.023, 0.032, 0.035, _CHOW),
    _row("riprap sides, concrete bed", 0.020, 0.030, 0.035, _CHOW),
    _row("riprap sides, gravel bed", 0.023, 0.033, 0.036, _CHOW),
    _row("wood, planed", 0.010, 0.012, 0.014, _CHOW),
    _row("wood, unplaned", 0.011, 0.013, 0.015, _CHOW),
    # Roads and gutters
    _row("asphalt, smooth", 0.013, 0.013, 0.013, _CHOW),
    _row("asphalt, rough", 0.016, 0.016, 0.016, _CHOW),
    _row("gutter, concrete", 0.012, 0.012, 0.012, f"{_WEB}, trowel finish"),
    _row("gutter, concrete with rough asphalt", 0.015, 0.015, 0.015, _HEC_22),
    # Excavated channels: straight and uniform unless the name says otherwise
    _row("earth, new", 0.016, 0.018, 0.020, _CHOW),
    _row("earth, clean", 0.018, 0.022, 0.025, _CHOW),
    _row("earth, gravel", 0.022, 0.025, 0.030, _CHOW),
    _row("earth, short grass", 0.022, 0.027, 0.033, _CHOW),
    _row("earth, winding", 0.023, 0.025, 0.030, _CHOW),
    _row("earth, winding, some weeds", 0.025, 0.030, 0.033, _CHOW),
    _row("earth, winding, dense weeds", 0.030, 0.035, 0.040, _CHOW),
    _row("earth, winding, stony bed", 0.025, 0.035, 0.040, _CHOW),
    _row("earth, winding, cobble bed", 0.030, 0.040, 0.050, _CHOW),
    _row("earth, dredged", 0.025, 0.028, 0.033, _CHOW),
    _row("earth, dredged, light brush", 0.035, 0.050, 0.060, _CHOW),
    _row("earth, unmaintained, brush on sides", 0.040, 0.050, 0.080, _CHOW),
    _row("earth, unmaintained, dense weeds", 0.050, 0.080, 0.120, _CHOW),
    _row("earth, unmaintained, dense brush", 0.080, 0.100, 0.140, _CHOW),
    _row("rock cut, smooth", 0.025, 0.035, 0.040, _CHOW),
    _row("rock cut, jagged", 0.035, 0.040, 0.050, _CHOW),
    # Natural streams under 30 m wide in flood
    _row("stream, clean, straight", 0.025, 0.030, 0.033, _CHOW),
    _row("stream, straight, stones and weeds", 0.030, 0.035, 0.040, _CHOW),
    _row("stream, clean, winding", 0.033, 0.040, 0.045, _CHOW),
    _row("stream, winding, stones and weeds", 0.035, 0.045, 0.050, _CHOW),
    _row("stream, sluggish, deep pools", 0.050, 0.070, 0.080, _CHOW),
    _row("stream, very weedy", 0.075, 0.100, 0.150, _CHOW),
    _row("mountain stream, gravel and cobbles", 0.030, 0.040, 0.050, _CHOW),
    _row("mountain stream, boulders", 0.040, 0.050, 0.070, _CHOW),
    # Flood plains
    _row("flood plain, short grass", 0.025, 0.030, 0.035, _CHOW),
    _row("flood plain, high grass", 0.030, 0.035, 0.050, _CHOW),
    _row("flood plain, no crop", 0.020, 0.030, 0.040, _CHOW),
    _row("flood plain, row crops", 0.025, 0.035, 0.045, _CHOW),
    _row("flood plain, field crops", 0.030, 0.040, 0.050, _CHOW),
    _row("flood plain, scattered brush", 0.035, 0.050, 0.070, _CHOW),
    _row("flood plain, light brush, winter", 0.035, 0.050, 0.060, _CHOW),
    _row("flood plain, light brush, summer", 0.040, 0.060, 0.080, _CHOW),
    _row("flood plain, dense brush, winter", 0.045, 0.070, 0.110, _CHOW),
    _row("flood plain, dense brush, summer", 0.070, 0.100, 0.160, _CHOW),
    _row("flood plain, tree stumps", 0.030, 0.040, 0.050, _CHOW),
    _row("flood plain, heavy timber", 0.080, 0.100, 0.120, _CHOW),
    _row("flood plain, heavy timber, into branches", 0.100, 0.120, 0.160, _CHOW),
    _row("flood plain, dense willows", 0.110, 0.150, 0.200, _CHOW),
)

_MILLION_PSI = 1e6 * PSI
_MECHANICS = "Multimedia Engineering Mechanics (eCourses), table of material properties"


class Wall(NamedTuple):
    name: str
    elastic_modulus: float
    source: str


# Under a pressure wave, at room temperature. Cast iron, concrete, asbestos cement and GRP are left out: their moduli
# differ too much from one make to the next.
WALLS = (
    Wall("commercial steel", 29 * _MILLION_PSI, f"{_MECHANICS}: A36"),
    Wall("stainless steel", 28 * _MILLION_PSI, f"{_MECHANICS}: AISI 302"),
    Wall("copper", 16 * _MILLION_PSI, f"{_MECHANICS}: hard copper"),
    Wall("aluminium", 10 * _MILLION_PSI, f"{_MECHANICS}: 6061-T6"),
    Wall("ductile iron, cement lined", 165e9, "the default of an open-source surge program; not confirmed at source"),
    Wall("pvc", 0.42 * _MILLION_PSI, "makers' data sheets, ASTM D638 at 73 F (second-hand)"),
    Wall("pe", 1.2e9, "a maker's data sheet for PE100, short-term (second-hand); other grades are softer"),
)
