from xlhydro.cells.running import *  # noqa: F403  # SHIM
