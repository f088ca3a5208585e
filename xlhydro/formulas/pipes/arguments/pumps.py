from xlhydro.formulas.pipes.pumps import *  # noqa: F403  # SHIM
