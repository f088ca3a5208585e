"""The units of an EPANET input file, which all follow from that of its flows."""

from xlhydro.hydraulics.data.constants import FOOT, INCH, PSI, US_GALLON

_DAY = 86_400
# EPANET's 0.4333 psi for a foot of water [Pa/m]. With any other, a valve that is set in psi would hold another head.
WATER_WEIGHT = 0.4333 * PSI / FOOT
HORSEPOWER = 745.6998715822701
SI_FLOWS = {"LPS": 1e-3, "LPM": 1e-3 / 60, "MLD": 1e3 / _DAY, "CMH": 1 / 3600, "CMD": 1 / _DAY, "CMS": 1.0}
US_FLOWS = {
    "GPM": US_GALLON / 60,
    "CFS": FOOT**3,
    "MGD": 1e6 * US_GALLON / _DAY,
    "IMGD": 4546.09 / _DAY,
    "AFD": 43_560 * FOOT**3 / _DAY,
}
FLOWS = SI_FLOWS | US_FLOWS
PRESSURES = ("PSI", "KPA", "BAR", "METERS", "FEET")


def input_units(flow: str, specific_gravity: float, pressure: str = "", *, in_2_2: bool = False) -> dict[str, float]:
    """The SI size of its unit for each kind of amount, with pressures as heads of the liquid.

    EPANET 2.3 takes any unit of pressure, its metres are of the liquid, and an emitter's is always m or psi. 2.2 has
    only psi with US flows, and kPa or metres of water with SI flows, for emitters too. Both lift water with a power,
    whatever the liquid.
    """
    us, psi = flow in US_FLOWS, PSI / (WATER_WEIGHT * specific_gravity)
    length, usual = (FOOT, psi) if us else (1.0, 1.0)
    heads = dict(zip(PRESSURES, (psi, psi / 6.895, psi / 0.068948, 1.0, FOOT), strict=True))
    if in_2_2:
        usual, heads = psi if us else heads["KPA"] if pressure == "KPA" else 1 / specific_gravity, {}
    return {
        "flow": FLOWS[flow],
        "length": length,
        "diameter": INCH if us else 1e-3,
        "roughness": length / 1000,
        "volume": length**3,
        "power": (HORSEPOWER if us else 1e3) * specific_gravity,
        "pressure": heads.get(pressure, usual),
        "emitter pressure": usual,
        "percent": 0.01,
        "number": 1.0,
    }
