from xlhydro.importers.wanted import *  # noqa: F403  # SHIM
