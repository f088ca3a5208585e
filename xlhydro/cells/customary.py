from xlhydro.cells.parameters import *  # noqa: F403  # SHIM
