from xlhydro.cells.systems import *  # noqa: F403  # SHIM
