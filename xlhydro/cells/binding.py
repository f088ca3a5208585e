from xlhydro.cells.evaluation import *  # noqa: F403  # SHIM
