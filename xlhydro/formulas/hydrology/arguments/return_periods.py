from xlhydro.formulas.hydrology.arguments.idf import *  # noqa: F403  # SHIM
