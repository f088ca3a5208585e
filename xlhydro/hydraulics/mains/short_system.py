from xlhydro.hydraulics.mains.steady import *  # noqa: F403  # SHIM
