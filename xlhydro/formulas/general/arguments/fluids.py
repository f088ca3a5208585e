from xlhydro.formulas.general.water import *  # noqa: F403  # SHIM
