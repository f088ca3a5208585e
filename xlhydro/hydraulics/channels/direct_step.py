from xlhydro.hydraulics.channels.backwater import *  # noqa: F403  # SHIM
