"""Maximum mean velocities that unlined and grassed channels bear without scour."""

from xlhydro.hydraulics.data.constants import FOOT

SOURCE = "USACE EM 1110-2-1601, Table 2-5"
# Grass bears more than this [m/s] only with a good, maintained cover.
PLAIN_GRASS = 5 * FOOT

_FEET_A_SECOND = {
    "fine sand": 2.0,
    "coarse sand": 4.0,
    "fine gravel": 6.0,
    "sandy silt": 2.0,
    "silt clay": 3.5,
    "clay": 6.0,
    "bermuda grass on sandy silt": 6.0,
    "bermuda grass on silt clay": 8.0,
    "kentucky bluegrass on sandy silt": 5.0,
    "kentucky bluegrass on silt clay": 7.0,
    "poor rock": 10.0,
    "soft sandstone": 8.0,
    "soft shale": 3.5,
    "good rock": 20.0,
}
PERMISSIBLE_VELOCITIES = {material: velocity * FOOT for material, velocity in _FEET_A_SECOND.items()}
