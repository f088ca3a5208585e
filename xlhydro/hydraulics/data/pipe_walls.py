"""The stiffness of pipe walls under a pressure wave, at room temperature.

Cast iron, concrete, asbestos cement and GRP are left out: their moduli differ too much from one make to the next.
"""

from typing import NamedTuple

from xlhydro.hydraulics.data.constants import PSI

_MILLION_PSI = 1e6 * PSI
_MECHANICS = "Multimedia Engineering Mechanics (eCourses), table of material properties"


class Wall(NamedTuple):
    name: str
    elastic_modulus: float
    source: str


WALLS = (
    Wall("commercial steel", 29 * _MILLION_PSI, f"{_MECHANICS}: A36"),
    Wall("stainless steel", 28 * _MILLION_PSI, f"{_MECHANICS}: AISI 302"),
    Wall("copper", 16 * _MILLION_PSI, f"{_MECHANICS}: hard copper"),
    Wall("aluminium", 10 * _MILLION_PSI, f"{_MECHANICS}: 6061-T6"),
    Wall("ductile iron, cement lined", 165e9, "the default of an open-source surge program; not confirmed at source"),
    Wall("pvc", 0.42 * _MILLION_PSI, "makers' data sheets, ASTM D638 at 73 F (second-hand)"),
    Wall("pe", 1.2e9, "a maker's data sheet for PE100, short-term (second-hand); other grades are softer"),
)
