from xlhydro.cells.values import *  # noqa: F403  # SHIM
