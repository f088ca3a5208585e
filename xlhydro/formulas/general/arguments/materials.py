from xlhydro.formulas.general.materials import *  # noqa: F403  # SHIM
