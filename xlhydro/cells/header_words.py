from xlhydro.cells.headers import *  # noqa: F403  # SHIM
