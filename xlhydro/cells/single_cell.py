from xlhydro.cells.call import *  # noqa: F403  # SHIM
