from xlhydro.hydraulics.data.materials import *  # noqa: F403  # SHIM
