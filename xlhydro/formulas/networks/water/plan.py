from xlhydro.formulas.networks.water.study import *  # noqa: F403  # SHIM
