from xlhydro.hydraulics.hydrology.ponds import *  # noqa: F403  # SHIM
