from xlhydro.hydraulics.channels.surveyed import *  # noqa: F403  # SHIM
