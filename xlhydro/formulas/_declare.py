from xlhydro.formulas.kit import *  # noqa: F403  # SHIM
