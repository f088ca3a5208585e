from xlhydro.cells.units import *  # noqa: F403  # SHIM
